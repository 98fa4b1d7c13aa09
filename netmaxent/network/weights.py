"""Finds the weights of edge records, checks them, and names their domain."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable
from decimal import Decimal
from typing import Any

import numpy as np

from netmaxent.errors import InputError
from netmaxent.network.records import Options, Records

#: Whole numbers above this are not all distinct in float64.
MAX_INTEGER = 2**53


def checked_weights(values: Any, describe: Callable[[int], str], what: str = "weight") -> np.ndarray:
    """Finite, non-negative float64 values, or an error that names the first bad one by ``describe``."""
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "biuf"):
        values = values.tolist() if isinstance(values, np.ndarray) else values
        wrong = {t for t in set(map(type, values)) if not issubclass(t, numbers.Real | Decimal | np.bool_)}
        if wrong:
            k = next(k for k, value in enumerate(values) if type(value) in wrong)
            problem = (
                f"no {what}" if values[k] is None else f"the {what} {values[k]!r}, which is not a number"
            )
            raise InputError(f"{describe(k)} has {problem}")
    try:
        weights = np.array(values, np.float64)
    except OverflowError as error:
        raise InputError(f"a {what} is too large for floating point; scale them down") from error
    bad = ~(np.isfinite(weights) & (weights >= 0))
    if bad.any():
        k = int(bad.argmax())
        raise InputError(
            f"{describe(k)} has the {what} {weights[k]}; {what}s must be finite and not negative"
        )
    with np.errstate(over="ignore"):
        if not np.isfinite(2 * weights.sum()):
            raise InputError(f"the {what}s add up to more than floating point holds; scale them down")
    return weights


def usual_weight(records: Records) -> Hashable | None:
    """The key of ``records.values`` that looks like the weights, if any does."""
    for wanted in ("weight", "value"):
        if found := [name for name in records.values if str(name).lower() == wanted]:
            return wanted if wanted in found else found[0]
    return records.default_weight


def weight_name(records: Records, weight: Hashable) -> Hashable | None:
    """The key of ``records.values`` that the option means; ``None`` stands for multiplicities."""
    names = list(records.values)
    if weight is True:
        if (name := usual_weight(records)) is not None or records.multigraph:
            return name
    elif weight in records.values:
        return weight
    have = f"the edges have {', '.join(map(repr, names))}" if names else "the edges have no attributes"
    raise InputError(f"weight={weight!r} finds no weights: {have}")


def domain_of(records: Records, weights: np.ndarray | None, options: Options) -> str:
    """The domain that the user asked for, checked, or else the narrowest that holds the weights."""
    if weights is None or options.domain in ("binary", "real"):
        return options.domain or "binary"
    fractional = weights != np.floor(weights)
    exact = 2 * weights.sum() < MAX_INTEGER
    if options.domain is None:
        if records.entries is not None and np.all((weights == 0) | (weights == 1)):
            return "binary"
        return "integer" if exact and not fractional.any() else "real"
    if fractional.any():
        k = int(fractional.argmax())
        raise InputError(
            f'domain="integer", but {records.describe(k)} has the fractional weight {weights[k]}; '
            'use domain="real" or round the weights'
        )
    if not exact:
        raise InputError('integer weights must add up to less than 2**52; use domain="real"')
    return "integer"
