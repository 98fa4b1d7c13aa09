"""Compiled sums of the hurdle law's moments over all pairs of groups, with no table of pairs."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from netmaxent._util.compiled import inlined, kernel


@inlined
def _moment(which: int, rate: float, ratio: float, against: float) -> float:
    """The two means, then the three covariances, from 1. A present cell's mean is ratio / rate."""
    p = 1 / (1 + rate * against)
    mean, spread = ratio / rate, p * p * rate * against
    if which <= 2:
        return p if which == 1 else p * mean
    if which <= 4:
        return spread if which == 3 else spread * mean
    return p * mean / rate + spread * mean * mean


@kernel
def moment_sums(which: int, integer: bool, near: Any, far: Any, blocks: Any, weights: Any) -> np.ndarray:
    """For each near group, the weighted sum of a moment over the far groups; moment 0 is log Z.

    The near groups stand by stratum. Exponentials factor over the two ends, so the inner loop has none.
    """
    starts, near_kind, near_level, near_value = near
    far_kind, far_level, far_value = far
    block_level, block_value = blocks
    weight, mate, mate_weight = weights
    against = np.exp(-near_value[0])
    gap = -np.expm1(near_value[1]) if integer else -near_value[1]
    ratio = np.exp(near_value[1]) if integer else np.ones(len(gap))
    result = np.zeros(len(gap))
    for h in range(len(weight)):
        for stratum in range(len(starts) - 1):
            first, end = starts[stratum], starts[stratum + 1]
            a, b = near_kind[first], far_kind[h]
            level = near_level[0, first] + far_level[0, h] + block_level[0, a, b]
            if level < 0 or weight[h] == 0:
                continue
            odds = 0.0 if level > 0 else math.exp(-far_value[0, h] - block_value[0, a, b])
            theta = far_value[1, h] + block_value[1, a, b]
            if near_level[1, first] + far_level[1, h] + block_level[1, a, b] < 0:
                base, factor, shared = 1.0, 0.0, 0.0
            elif integer:
                base, factor, shared = -math.expm1(theta), math.exp(theta), math.exp(theta)
            else:
                base, factor, shared = -theta, 1.0, 1.0
            own = min(max(mate[h], first), end)
            after = own + 1 if own == mate[h] and own < end else own
            for low, high, w in (
                (first, own, weight[h]),
                (own, after, mate_weight[h]),
                (after, end, weight[h]),
            ):
                if w == 0:
                    continue
                sums, gaps, ratios, others = (
                    result[low:high],
                    gap[low:high],
                    ratio[low:high],
                    against[low:high],
                )
                if which == 0:
                    for g in range(high - low):
                        rate = base + factor * gaps[g]
                        term = -math.log(rate) if level > 0 else math.log1p(1 / (rate * odds * others[g]))
                        sums[g] += w * term if rate > 0 else math.nan
                else:
                    for g in range(high - low):
                        sums[g] += w * _moment(
                            which, base + factor * gaps[g], shared * ratios[g], odds * others[g]
                        )
    return result
