"""Checks values that are to be weights."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np

from netmaxent.errors import InputError
from netmaxent.messages import Hint, Text

#: Whole numbers above this are not all distinct in float64.
MAX_INTEGER = 2**53


def checked_weights(
    values: Any, describe: Callable[[int], str], what: str = "weight", signed: bool = False
) -> np.ndarray:
    """Finite float64 values, or an error that names the first bad one by ``describe``.

    Only ``signed`` ones may be negative.
    """
    if np.ma.is_masked(values):
        raise InputError(f"{describe(int(np.ma.getmaskarray(values).argmax()))} has a masked {what}")
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "biuf"):
        values = _numbers(values.tolist() if isinstance(values, np.ndarray) else values, describe, what)
    try:
        weights = np.array(values, np.float64)
    except OverflowError as error:
        raise InputError(f"a {what} is too large for floating point; scale them down") from error
    bad = ~np.isfinite(weights)
    if not signed:
        bad |= weights < 0
    if bad.any():
        k = int(bad.argmax())
        rule = "finite" if signed else "finite and not negative"
        raise InputError(
            f"{describe(k)} has the {what} {weights[k]}; {what}s must be {rule}" + _way_out(weights[k], what)
        )
    with np.errstate(over="ignore"):
        if not np.isfinite(2 * (np.abs(weights) if signed else weights).sum()):
            raise InputError(f"the {what}s add up to more than floating point holds; scale them down")
    return weights


def _numbers(values: Sequence[Any], describe: Callable[[int], str], what: str) -> Sequence[Any]:
    """Python's objects, each of which must be a number or a bare sign."""
    wrong = {t for t in set(map(type, values)) if not issubclass(t, numbers.Real | Decimal | np.bool_)}
    if not wrong:
        return values
    values = [_signed_number(value) if isinstance(value, str) else value for value in values]
    for k, value in enumerate(values):
        if value is None:
            fill = "; if a gap means no edge, fill it with 0" if what == "value" else ""
            raise InputError(f"{describe(k)} has no {what}{fill}")
        if type(value) in wrong:
            raise InputError(f"{describe(k)} has the {what} {value!r}, which is not a number")
    return values


def _signed_number(text: str) -> float | str:
    """+ and - are 1 and -1, and a number may have a typeset minus. Other text stays as it is."""
    sign = text.strip().replace("\N{MINUS SIGN}", "-")
    if sign in ("+", "-"):
        return float(f"{sign}1")
    if "\N{MINUS SIGN}" in text:
        with suppress(ValueError):
            return float(sign)
    return text


def _way_out(value: float, what: str) -> Text:
    """Only the weights of data have one, and degrees have none."""
    if what not in ("weight", "value") or np.isinf(value):
        return ""
    if np.isnan(value):
        return ", so if a gap means no edge, fill it with 0"
    return (
        ", unless "
        + Hint(domain="binary")
        + " takes every one but 0 as an edge, or "
        + Hint(domain="signed")
        + " keeps their signs"
    )
