"""The processor's bit-counting instructions, for kernels."""

from __future__ import annotations

from typing import Any

from numba import boolean, int64
from numba.extending import intrinsic

_intrinsic: Any = intrinsic


@_intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a non-zero int64."""
    return int64(int64), lambda context, builder, _, args: builder.cttz(
        args[0], context.get_constant(boolean, True)
    )


@_intrinsic
def bit_count(typing: Any, word: Any) -> Any:
    """The number of set bits in an int64."""
    return int64(int64), lambda context, builder, _, args: builder.ctpop(args[0])
