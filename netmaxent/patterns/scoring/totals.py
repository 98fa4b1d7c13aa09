"""The law of the total weight of independent cells: its upper tail, and a test of a shared shift.

Let K(s) = log E exp(s S) be the cumulant function of the total S. *Tilting* by s multiplies the probability
of each total t by exp(s t - K(s)). For an observed t, the best shift ŝ solves K'(ŝ) = t, and the log
likelihood ratio of that shift is ŝ t - K(ŝ). Under it, t is a typical total, so its neighbourhood can be
computed accurately however far out in the tail it lies.

That fails where a heavy cell is rarely present: it then bounds the shift, and t is typical under none. The
tail is then split by which cell is the heaviest of those present, and each part is tilted on its own.
"""

from __future__ import annotations

import math

import numpy as np

from netmaxent.families.base import Law
from netmaxent.patterns.scoring.inversion import inverted_tail

#: An integral is trusted if the magnitudes that cancel in it are at most this many times the tail.
_LOG_CANCELLATION = math.log(1e3)


class Total:
    """The sum of ``counts[k]`` independent copies of the k-th cell of ``law``, and an observed value of it.

    The observed value must be possible. Cells whose weight is certain are left out, along with that weight.
    """

    def __init__(self, law: Law, counts: np.ndarray, observed: float) -> None:
        least, greatest = law.support()
        random = least < greatest
        self._observed = observed - float(counts[~random] @ least[~random])
        whole = float(np.round(self._observed))
        if law.discrete and math.isclose(self._observed, whole, rel_tol=1e-14):
            self._observed = whole  # a sum of real weights must not gain a count by rounding
        self._law, self._counts = type(law)(law.theta[:, random]).pooled(counts[random].astype(float))

    def test(self) -> tuple[float, float]:
        """log P(total >= observed), and the log likelihood ratio of the best shared shift of θ."""
        law = self._law
        counts = self._counts
        observed = self._observed
        if not len(counts):
            return 0.0, 0.0
        if law.signed:  # the cells are pooled into one Gaussian, whose best shift is (t - μ) / v
            z_score = (observed - law.mean[0]) / math.sqrt(law.variance[0])
            return float(law.log_sf(observed)[0]), float(z_score**2 / 2)
        least, greatest = law.support()
        if observed <= counts @ least:  # the shift is minus infinity, and every cell takes its least value
            return 0.0, -float(counts @ (law.log_pmf(least) if law.discrete else law.log_absent))
        if observed >= counts @ greatest:  # the shift is infinite, and every cell is full
            log_full = float(counts @ law.log_present)
            return log_full, -log_full
        shift = _best_shift(law, counts, observed)
        log_ratio = max(shift * observed - float(counts @ law.cumulant(shift)), 0.0)
        if counts.sum() == 1:
            return float(law.log_sf(observed)[0]), log_ratio
        log_tail, log_size = inverted_tail(law, counts, observed, shift, 0)
        if not log_size <= log_tail + _LOG_CANCELLATION:
            log_tail = self._tail_in_parts()
        return min(log_tail, 0.0), log_ratio

    def _tail_in_parts(self) -> float:
        """Sum over ranges of the cells, heaviest first, of the chance that the first present one is there."""
        order = np.argsort(-self._law.excess_mean, kind="stable")
        theta = self._law.theta[:, order]
        counts = self._counts[order]
        observed = self._observed
        log_none = np.concatenate([[0], np.cumsum(counts * self._law.log_absent[order])])
        ranges = [(0, len(order))]
        log_tail = -math.inf
        while ranges:
            first, stop = ranges.pop()
            law = type(self._law)(theta[:, first:])
            rest = counts[first:]
            if log_none[first] == -math.inf:
                continue
            most = rest @ law.support()[1]
            if observed > most:
                continue
            if observed == most:
                log_value = log_size = float(rest @ law.log_present)
            else:
                shift = _best_shift(law, rest, observed, stop - first)
                log_value, log_size = inverted_tail(law, rest, observed, shift, stop - first)
            log_sum = float(np.logaddexp(log_tail, log_none[first] + log_value))
            if stop - first == 1 or log_none[first] + log_size <= log_sum + _LOG_CANCELLATION:
                log_tail = log_sum
            else:
                ranges += [((first + stop) // 2, stop), (first, (first + stop) // 2)]
        return log_tail


def _best_shift(law: Law, counts: np.ndarray, observed: float, needed: int = 0) -> float:
    """The shift that makes ``observed`` the mean, given that one of the first ``needed`` cells is present."""
    from scipy.optimize import brentq  # slow to import

    limit = law.tilt_limit

    def shift(x: float) -> float:  # rises with x, from minus infinity to the limit
        return x if limit == math.inf else -limit * math.expm1(-x)

    def excess(x: float) -> float:
        tilted = law.tilted(shift(x))
        means = counts * tilted.mean / observed
        if needed:
            chance = -math.expm1(counts[:needed] @ tilted.log_absent[:needed])
            if chance < 1e-300:  # so far down, the least positive total is all that is left
                return -1.0
            means[:needed] /= chance
        return float(means.sum()) - 1

    # Beyond these ends the shift cannot be told from its limit in floating point.
    low, high = (-745.0, 745.0) if limit == math.inf else (-300.0, 35.0)
    near = 0.0
    far = 1.0 if excess(0.0) < 0 else -1.0
    while excess(far) * far < 0:
        if far in (low, high):
            return shift(far)
        near = far
        far = min(max(2 * far, low), high)
    return shift(brentq(excess, near, far, xtol=1e-11))
