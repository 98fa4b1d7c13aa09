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
from netmaxent.network.blanks import if_unobserved
from netmaxent.network.labels import is_missing

#: Whole numbers above this are not all distinct in float64.
MAX_INTEGER = 2**53
#: The ways in which text says that there is no value.
MISSING = frozenset(["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "None", "none", "na"])
#: What messages call the values of data. Degrees have other names, and no option makes a bad one right.
_OF_DATA = ("weight", "value")
_MINUS = "\N{MINUS SIGN}"


def checked_weights(
    values: Any,
    describe: Callable[[int], str],
    what: str = "weight",
    signed: bool = False,
    gaps: bool = False,
) -> np.ndarray:
    """Finite float64 values, or an error that names the first bad one by ``describe``.

    Only ``signed`` ones may be negative. With ``gaps``, a value may be missing, and is then NaN.
    """
    if np.ma.is_masked(values):
        if not gaps:
            k = int(np.ma.getmaskarray(values).argmax())
            raise InputError(f"{describe(k)} has a masked {what}" + _way_out_of_a_gap(what))
        values = values.tolist()  # with None where it is masked
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "biuf"):
        values = _numbers(values.tolist() if isinstance(values, np.ndarray) else values, describe, what, gaps)
    try:
        weights = np.array(values, np.float64)
    except OverflowError as error:
        raise InputError(f"a {what} is too large for floating point; scale them down") from error
    bad = np.isinf(weights) if gaps else ~np.isfinite(weights)
    if not signed:
        bad |= weights < 0
    if bad.any():
        k = int(bad.argmax())
        rule = "finite" if signed else "finite and not negative"
        raise InputError(
            f"{describe(k)} has the {what} {weights[k]}; {what}s must be {rule}" + _way_out(weights[k], what)
        )
    with np.errstate(over="ignore"):
        sizes = np.abs(weights) if signed else weights
        if np.isinf(2 * (np.nansum(sizes) if gaps else sizes.sum())):
            raise InputError(f"the {what}s add up to more than floating point holds; scale them down")
    return weights


def _numbers(values: Sequence[Any], describe: Callable[[int], str], what: str, gaps: bool) -> Sequence[Any]:
    """Python's objects, each of which must be a number or a bare sign."""
    wrong = {t for t in set(map(type, values)) if not issubclass(t, numbers.Real | Decimal | np.bool_)}
    if not wrong:
        return values
    values = _with_signs_read(values)
    for k, value in enumerate(values):
        if type(value) not in wrong:
            continue
        is_gap = value in MISSING if isinstance(value, str) else is_missing(value)
        if is_gap and gaps:
            values[k] = np.nan
        elif value is None:
            raise InputError(f"{describe(k)} has no {what}" + _way_out_of_a_gap(what))
        else:
            way_out = _way_out_of_a_gap(what) if is_gap else ""
            raise InputError(f"{describe(k)} has the {what} {value!r}, which is not a number" + way_out)
    return values


def _with_signs_read(values: Sequence[Any]) -> list[Any]:
    """Numbers with a typeset minus, and + and - as 1 and -1. Among numbers, a dash more often marks a gap."""
    texts = {value for value in values if isinstance(value, str)}
    known = {}
    for text in texts:
        if _MINUS in text:
            with suppress(ValueError):
                known[text] = float(text.replace(_MINUS, "-"))
    has_numbers = any(isinstance(value, numbers.Real) and abs(float(value)) > 0 for value in values)
    if "+" in texts and not has_numbers:
        known |= {"+": 1.0, "-": -1.0, _MINUS: -1.0}
    return [known.get(value, value) if isinstance(value, str) else value for value in values]


def _way_out_of_a_gap(what: str) -> Text:
    return "; if a gap means no edge, fill it with 0, and " + if_unobserved() if what in _OF_DATA else ""


def _way_out(value: float, what: str) -> Text:
    if np.isnan(value):
        return _way_out_of_a_gap(what)
    if what not in _OF_DATA or np.isinf(value):
        return ""
    return (
        ", unless "
        + Hint(domain="binary")
        + " takes every one but 0 as an edge, or "
        + Hint(domain="signed")
        + " keeps their signs"
    )
