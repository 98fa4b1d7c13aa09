"""The law of the total weight of independent cells: its upper tail, and a test of a shared shift.

Let K(s) = log E exp(s S) be the cumulant function of the total S. *Tilting* by s multiplies the probability
of each total t by exp(s t - K(s)). For an observed t, the best shift ŝ solves K'(ŝ) = t, and the log
likelihood ratio of that shift is ŝ t - K(ŝ). Under it, t is a typical total, so its neighbourhood can be
computed accurately however far out in the tail it lies.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from netmaxent.families.base import Law, log1mexp

#: The most (distinct laws) x (terms of the Fourier series) for which a tail is exact.
EXACT_UP_TO = 1_000_000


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
        self._discrete, self._tilt_limit = law.discrete, self._law.tilt_limit

    def test(self) -> tuple[float, float]:
        """log P(total >= observed), and the log likelihood ratio of the best shared shift of θ."""
        law, counts, observed = self._law, self._counts, self._observed
        if not len(counts):
            return 0.0, 0.0
        least, greatest = law.support()
        if observed <= counts @ least:  # the shift is minus infinity, and every cell takes its least value
            return 0.0, -float(counts @ (law.log_pmf(least) if self._discrete else law.log_absent))
        if observed >= counts @ greatest:  # the shift is infinite, and every cell is full
            log_full = float(counts @ law.log_present)
            return log_full, -log_full
        shift = self._best_shift()
        log_ratio = max(shift * observed - self._cumulant(shift), 0.0)
        if counts.sum() == 1:
            return float(law.log_sf(observed)[0]), log_ratio
        if observed == 1 and self._discrete:
            return self._log_positive(law), log_ratio
        tail = self._exact_tail(max(shift, 0.0)) if self._discrete else None
        return min(self._saddle_point_tail(shift) if tail is None else tail, 0.0), log_ratio

    def _log_positive(self, law: Law) -> float:
        """log P(total > 0)."""
        return float(log1mexp(self._counts @ law.log_absent))

    def _cumulant(self, shift: float) -> float:
        """K(shift)."""
        return float(self._counts @ self._law.cumulant(shift))

    def _best_shift(self, positive: bool = False) -> float:
        """The shift under which the observed total is the expected one, perhaps given that it is positive."""
        from scipy.optimize import brentq  # slow to import

        def shift(x: float) -> float:  # rises with x, from minus infinity to the limit
            if self._tilt_limit == math.inf:
                return x
            return -self._tilt_limit * math.expm1(-x)

        def excess(x: float) -> float:
            law = self._law.tilted(shift(x))
            chance = math.exp(self._log_positive(law)) if positive else 1.0
            return float(self._counts @ law.mean) / self._observed - chance

        # Beyond these ends the shift cannot be told from its limit in floating point.
        low, high = (-745.0, 745.0) if self._tilt_limit == math.inf else (-300.0, 35.0)
        near, far = 0.0, 1.0 if excess(0.0) < 0 else -1.0
        while excess(far) * far < 0:
            if far in (low, high):
                return shift(far)
            near, far = far, min(max(2 * far, low), high)
        return shift(brentq(excess, near, far, xtol=1e-11))

    def _exact_tail(self, shift: float) -> float | None:
        """Invert the characteristic function of the tilted total, whose mass function is q. Then

        P(total >= t) = exp(K(s) - s t) Σ q(t + k) exp(-s k) over k >= 0.
        """
        law, log_scale = self._law.tilted(shift), self._cumulant(shift)
        mean, spread = self._counts @ law.mean, math.sqrt(self._counts @ law.variance)
        # The total falls outside this window with a probability below exp(-30).
        first = max(0, math.floor(min(mean - 9 * spread - 20, self._observed)))
        last = mean + 9 * spread + 20 + 36 / (self._tilt_limit - shift)
        size = math.ceil(last - first)
        terms = size // 2 + 1
        if self._tilt_limit == math.inf and spread > 5:  # the terms fall as exp(-spread² (1 - cos(angle)))
            terms = math.ceil(math.acos(1 - 40 / spread**2) * size / (2 * np.pi))
        if terms * len(self._counts) > EXACT_UP_TO:
            return None
        angle = -2j * np.pi * np.arange(terms) / size
        each = law.generating_function(np.exp(angle)[:, None])
        with np.errstate(divide="ignore"):
            log_size = np.log(np.abs(each)) @ self._counts
        mass = np.fft.irfft(np.exp(log_size + 1j * (np.angle(each) @ self._counts) - first * angle), size)
        above = mass[int(self._observed) - first :]
        share = float(above @ np.exp(-shift * np.arange(len(above))))
        return log_scale - shift * self._observed + math.log(share) if share > 1e-12 else None

    def _saddle_point_tail(self, shift: float) -> float:
        """Barndorff-Nielsen's r* form of the Lugannani-Rice tail.

        The tail is Φ(-r*) with r* = r + log(u / r) / r, where r = sign(ŝ) √(2 (ŝ t - K(ŝ))), and
        u = ŝ √K''(ŝ); for whole numbers, u has 1 - exp(-ŝ) in place of ŝ. It is taken given that the total is
        positive, since a lump of probability at zero would spoil it.

        References
        ----------
        O. E. Barndorff-Nielsen (1991), Modified signed log likelihood ratio, Biometrika 78, page 557.
        """
        log_positive = self._log_positive(self._law)

        def root_and_spread(shift: float) -> tuple[float, float]:
            law, log_scale = self._law.tilted(shift), self._cumulant(shift)
            log_chance = self._log_positive(law)
            chance = math.exp(log_chance)
            mean = self._counts @ law.mean / chance
            variance = self._counts @ law.variance / chance + mean**2 * math.expm1(log_chance)
            log_ratio = shift * mean - (log_scale + log_chance - log_positive)
            return math.copysign(math.sqrt(2 * max(log_ratio, 0)), shift), math.sqrt(max(variance, 0))

        if self._log_positive(self._law.tilted(shift)) < -1e-12:
            shift = self._best_shift(positive=True)
        root, spread = root_and_spread(shift)
        near = root
        if abs(root) < 0.01 and spread > 0:  # the correction is 0 / 0 at the mean, so take it just beside
            shift = -0.01 / spread
            near, spread = root_and_spread(shift)
        wald = spread * (-math.expm1(-shift) if self._discrete else shift)
        correction = math.log(wald / near) / near if wald * near > 0 else 0.0
        return log_positive + float(special.log_ndtr(-root - correction))
