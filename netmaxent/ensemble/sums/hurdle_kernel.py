"""Compiled sums of a hurdle family's moments over pairs of groups. `Hurdle` has the formulas."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from netmaxent._util.compiled import kernel, subroutine

if TYPE_CHECKING:
    from netmaxent.ensemble.sums.streamed import Factors

#: The moments, in the order of `Moments`.
_LOG_PARTITION, _PRESENCE, _EXCESS, _PRESENCE_VARIANCE, _COVARIANCE, _EXCESS_VARIANCE = range(6)


@kernel
def moment_sums(
    moment: int, near: Factors, far: Factors, weight: np.ndarray, place: np.ndarray, own_weight: np.ndarray
) -> np.ndarray:
    """For each near group, the sum of a moment over the far groups, each times its ``weight``.

    Far group h is the near group ``place[h]`` too, unless that is -1. That pair has ``own_weight[h]``.
    """
    size = len(near.against)
    result = np.zeros(size)
    for h in range(len(weight)):
        if far.against[h] < math.inf and weight[h] != 0:
            own, after = (place[h], place[h] + 1) if place[h] >= 0 else (0, 0)
            for low, high, factor in (
                (0, own, weight[h]),
                (own, after, own_weight[h]),
                (after, size, weight[h]),
            ):
                if factor != 0:
                    _add(moment, near, far, h, low, high, factor, result)
    return result


@subroutine
def _add(
    moment: int, near: Factors, far: Factors, h: int, low: int, high: int, factor: float, result: np.ndarray
) -> None:
    """Add far group h to the near groups from ``low`` to ``high``, in loops that can be vectorised."""
    sums, against = result[low:high], near.against[low:high]
    numerator, denominator = near.numerator[low:high], near.denominator[low:high]
    far_against, far_a, far_b = far.against[h], far.numerator[h], far.denominator[h]
    if moment == _LOG_PARTITION:
        for g in range(len(sums)):
            b = far_b + far_a * denominator[g]
            term = -math.log(b) if far_against == 0 else math.log1p(1 / (b * far_against * against[g]))
            sums[g] += factor * term if b > 0 else math.nan
    else:
        for g in range(len(sums)):
            b = far_b + far_a * denominator[g]
            sums[g] += factor * _moment(moment, far_a * numerator[g], b, far_against * against[g])


@subroutine
def _moment(moment: int, a: float, b: float, against: float) -> float:
    p = 1 / (1 + b * against)
    mean, spread = a / b, p * p * b * against
    if moment <= _EXCESS:
        return p if moment == _PRESENCE else p * mean
    if moment <= _COVARIANCE:
        return spread if moment == _PRESENCE_VARIANCE else spread * mean
    return p * mean / b + spread * mean * mean
