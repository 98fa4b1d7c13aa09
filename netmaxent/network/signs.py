"""Signed weights: what is refused for them, and repeated edges whose signs differ."""

from __future__ import annotations

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.messages import Hint, Text
from netmaxent.network.cells import cell_sums
from netmaxent.network.frame import Framed

#: A sum that is this small a share of the sizes of its terms is 0 but for rounding, as 0.1 + 0.2 - 0.3 is.
_ROUNDING = 1e-12


def refuse_signs(data: Framed, what: Text) -> None:
    """Refuse signed data for something that needs weights that are not negative."""
    if data.domain == "signed":
        raise InputError(
            what
            + " has no meaning for signed weights; pass their absolute values or the positive edges alone, "
            "or take every edge alike with " + Hint(domain="binary")
        )


def warn_of_lost_signs() -> None:
    """For an analysis of the edges alone, where the user has not said that their signs do not matter."""
    warn(
        "a negative value counts as an edge here, like a positive one; pass the positive ones alone, or "
        + Hint(domain="binary")
        + " if that is meant"
    )


def signed_sums(
    source: np.ndarray, target: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, str]:
    """`cell_sums` without the cells whose repeats cancel, and words on the signs for a warning of repeats."""
    sizes = cell_sums(source, target, np.abs(weights))[2]
    source, target, sums = cell_sums(source, target, weights)
    assert sizes is not None and sums is not None
    is_mixed = np.abs(sums) < (1 - _ROUNDING) * sizes
    cancels = is_mixed & (np.abs(sums) <= _ROUNDING * sizes)
    words = ""
    if mixed := np.count_nonzero(is_mixed):
        words = f"; the signs differ in {mixed:,} {'pair' if mixed == 1 else 'pairs'}"
    if cancelled := np.count_nonzero(cancels):
        words += f", and in {cancelled:,} they cancel, which leaves no edge"
    return source[~cancels], target[~cancels], sums[~cancels], words
