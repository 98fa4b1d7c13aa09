"""The law of the total weight of independent cells: its upper tail, and a test of a shared shift."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from netmaxent.families.cells import Cells, log1mexp

#: The most (kinds of cell) x (terms of the Fourier series) for which a tail is exact.
EXACT_UP_TO = 1_000_000


def select(cells: Cells, kept: np.ndarray) -> Cells:
    """The cells at a mask, as flat arrays."""
    arrays = cells.log_present, cells.log_absent, cells.theta
    return Cells(cells.domain, *(np.broadcast_to(array, kept.shape)[kept] for array in arrays))


class Total:
    """The sum of ``counts[k]`` independent copies of each ``cells[k]``, and an observed value of it.

    The observed value must be possible. Cells whose weight is certain are left out, along with that weight.
    """

    def __init__(self, cells: Cells, counts: np.ndarray, observed: float) -> None:
        always = (cells.log_absent == -np.inf) & (cells.theta == -np.inf)
        random = (cells.log_present > -np.inf) & ~always
        self._cells, self._counts = select(cells, random), counts[random].astype(float)
        self._observed = observed - float(counts[always].sum())
        self._real = cells.domain == "real"
        self._never_absent = self._cells.log_absent == -np.inf
        self._least = 0.0 if self._real else float(self._counts[self._never_absent].sum())
        #: Shifts must stay below this, for the weights' means to be finite.
        self._ceiling = -float(self._cells.theta.max(initial=-np.inf))

    def test(self) -> tuple[float, float]:
        """log P(total >= observed), and the log likelihood ratio of the best shared shift of theta."""
        cells, counts, observed = self._cells, self._counts, self._observed
        if not len(counts):
            return 0.0, 0.0
        if observed <= self._least:  # the shift is minus infinity, and every cell takes its least value
            least = cells.log_absent if self._real else cells.log_pmf(self._never_absent.astype(float))
            return 0.0, -float(counts @ least)
        if self._ceiling == math.inf and observed >= counts.sum():
            log_full = float(counts @ cells.log_present)
            return log_full, -log_full
        shift = self._best_shift()
        log_ratio = max(shift * observed - self._shifted(shift)[1], 0.0)
        if counts.sum() == 1:
            return float(cells.log_sf(observed)[0]), log_ratio
        if observed == 1 and not self._real:
            return self._log_positive(cells), log_ratio
        tail = None if self._real else self._exact_tail(max(shift, 0.0))
        return min(self._saddle_point_tail(shift) if tail is None else tail, 0.0), log_ratio

    def _log_positive(self, cells: Cells) -> float:
        """log P(total > 0)."""
        return float(log1mexp(self._counts @ cells.log_absent))

    def _shifted(self, shift: float) -> tuple[Cells, float]:
        """The cells with ``shift`` added to theta, and the total's cumulant function there."""
        cells = self._cells
        theta = cells.theta + shift
        if self._real:
            present = cells.log_present + np.log(cells.theta / theta)
        else:
            present = cells.log_present + shift + log1mexp(cells.theta) - log1mexp(theta)
        scale = np.logaddexp(present, cells.log_absent)
        return Cells(cells.domain, present - scale, cells.log_absent - scale, theta), float(
            self._counts @ scale
        )

    def _best_shift(self, positive: bool = False) -> float:
        """The shift under which the observed total is the expected one, perhaps given that it is positive."""
        from scipy.optimize import brentq  # slow to import

        def shift(x: float) -> float:  # rises with x, from minus infinity to the ceiling
            if self._ceiling == math.inf:
                return x
            return -self._ceiling * math.expm1(-x)

        def excess(x: float) -> float:
            cells = self._shifted(shift(x))[0]
            chance = math.exp(self._log_positive(cells)) if positive else 1.0
            return float(self._counts @ cells.mean) / self._observed - chance

        # Beyond these ends the shift cannot be told from its limit in floating point.
        low, high = (-745.0, 745.0) if self._ceiling == math.inf else (-300.0, 35.0)
        near, far = 0.0, 1.0 if excess(0.0) < 0 else -1.0
        while excess(far) * far < 0:
            if far in (low, high):
                return shift(far)
            near, far = far, min(max(2 * far, low), high)
        return shift(brentq(excess, near, far, xtol=1e-11))

    def _exact_tail(self, shift: float) -> float | None:
        """Invert the characteristic function of the shifted total, which lies near the observed value."""
        cells, log_scale = self._shifted(shift)
        mean, spread = self._counts @ cells.mean, math.sqrt(self._counts @ cells.variance)
        # The total falls outside this window with a probability below exp(-30).
        first = max(0, math.floor(min(mean - 9 * spread - 20, self._observed)))
        last = mean + 9 * spread + 20 + 36 / (self._ceiling - shift)
        size = math.ceil(last - first)
        terms = size // 2 + 1
        if self._ceiling == math.inf and spread > 5:  # binary terms fall as exp(-spread^2 (1 - cos(angle)))
            terms = math.ceil(math.acos(1 - 40 / spread**2) * size / (2 * np.pi))
        if terms * len(self._counts) > EXACT_UP_TO:
            return None
        angle = -2j * np.pi * np.arange(terms) / size
        turn, ratio = np.exp(angle)[:, None], np.exp(cells.theta)
        each = np.exp(cells.log_absent) + cells.probability * turn * (1 - ratio) / (1 - ratio * turn)
        with np.errstate(divide="ignore"):
            log_size = np.log(np.abs(each)) @ self._counts
        mass = np.fft.irfft(np.exp(log_size + 1j * (np.angle(each) @ self._counts) - first * angle), size)
        above = mass[int(self._observed) - first :]
        share = float(above @ np.exp(-shift * np.arange(len(above))))
        return log_scale - shift * self._observed + math.log(share) if share > 1e-12 else None

    def _saddle_point_tail(self, shift: float) -> float:
        """Barndorff-Nielsen's r* form of the Lugannani-Rice tail.

        It is taken given that the total is positive, since a lump of probability at zero would spoil it.
        """
        log_positive = self._log_positive(self._cells)

        def root_and_spread(shift: float) -> tuple[float, float]:
            cells, log_scale = self._shifted(shift)
            log_chance = self._log_positive(cells)
            chance = math.exp(log_chance)
            mean = self._counts @ cells.mean / chance
            variance = self._counts @ cells.variance / chance + mean**2 * math.expm1(log_chance)
            log_ratio = shift * mean - (log_scale + log_chance - log_positive)
            return math.copysign(math.sqrt(2 * max(log_ratio, 0)), shift), math.sqrt(max(variance, 0))

        if self._log_positive(self._shifted(shift)[0]) < -1e-12:
            shift = self._best_shift(positive=True)
        root, spread = root_and_spread(shift)
        near = root
        if abs(root) < 0.01 and spread > 0:  # the correction is 0 / 0 at the mean, so take it just beside
            shift = -0.01 / spread
            near, spread = root_and_spread(shift)
        wald = spread * (shift if self._real else -math.expm1(-shift))
        correction = math.log(wald / near) / near if wald * near > 0 else 0.0
        return log_positive + float(special.log_ndtr(-root - correction))
