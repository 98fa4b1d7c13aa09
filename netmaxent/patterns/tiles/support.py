"""Do a tile's items go together? Its support, beside what the sums of the rows and the columns explain.

The support of some columns is the number of rows that hold them all. Its null is that of a projection on the
columns: each row keeps its sum and picks columns by their weights x, and the tile's own columns keep theirs.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from netmaxent._util.arrays import ranges
from netmaxent.inference.projections.conditional_law import ConditionalLaw
from netmaxent.inference.projections.margins import Margins, Part
from netmaxent.inference.projections.subsets import Subsets
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, margins_of

_MOST_STEPS = 100
_LEAST_FLOAT = 1e-300
#: The saddle point's formula is 0 / 0 at the mean, so it is used at least so many standard deviations away.
_NEAREST = 0.03
#: A lower tail with this much deviance is below the rounding of 1.
_CERTAIN = 80.0


class Support(NamedTuple):
    """The fields of a `Tile` that tell of its support. The defaults are for data that has none."""

    support: int | None = None
    expected_support: float = math.nan
    support_pvalue: float = math.nan


class Supports:
    """Tests any sets of columns of one network. Only binary bipartite data has such a test.

    Its null knows of no forbidden pairs and no baseline, so a ``masked`` model's support is only counted.
    """

    def __init__(self, network: Network, masked: bool = False) -> None:
        frame = frame_of(network)
        self._masked = masked
        # In a categorical table, the margins alone would let a row have two values of one attribute.
        self._suits = frame.layout.bipartite and not frame.weighted and not frame.categorical
        if self._suits:
            row_sums, column_sums = margins_of(network)
            self._margins = Margins(column_sums, row_sums)
            ones = np.ones(len(network.source), bool)
            self._matrix = sparse.csc_array((ones, (network.source, network.target)), frame.shape)

    def of(self, columns: np.ndarray) -> Support:
        """The test of the columns at these positions."""
        if not self._suits:
            return Support()
        starts = self._matrix.indptr
        cells = ranges(starts[columns], starts[columns + 1] - starts[columns])
        held = np.bincount(self._matrix.indices[cells])
        support = int(np.count_nonzero(held == len(columns)))
        if self._masked:
            return Support(support)
        # A column of an earlier part is in every row that has one of a later part, so the last part decides.
        groups = np.sort(self._margins.group[columns])
        part = self._margins.part_of(groups[-1])
        groups = groups[groups >= part.first]
        if len(groups) == 1 or len(groups) > part.sizes.max(initial=0):
            return Support(support, float(support), 1.0)
        if len(groups) == 2:
            tails = ConditionalLaw(self._margins).tails(groups[0], groups[1:], np.array([support]))
            return Support(support, float(tails.mean[0]), float(tails.upper[0]))
        law = _SetLaw(part, groups - part.first)
        return Support(support, part.full + law.mean, law.upper_tail(support - part.full))


class _Moments(NamedTuple):
    """K, its gradient and its Hessian, by the items' log weights and then the tilt of the support."""

    value: float
    mean: np.ndarray
    covariance: np.ndarray
    #: The logarithm of the Hessian's determinant over the differences between items of one group.
    log_contrasts: float


class _SetLaw:
    """The support of r > 2 items of one part, given their own frequencies.

    A row of sum k holds j of them with a chance ∝ e(j; the items) e(k - j; all others), where e is as in
    `subsets`. The rows are independent, so the frequencies and the support have the generating function

        K(x, s) = Σ over the rows of log Σ over j of e(j; x) e(k - j; all others) exp(s [j = r]).
    """

    def __init__(self, part: Part, groups: np.ndarray) -> None:
        log_weights = part.fitted[0]
        taken = np.bincount(groups, minlength=len(part.counts))
        own = taken > 0
        self._counts = taken[own]
        self._frequencies = self._counts * part.degrees[own]
        self._repeats = part.repeats
        self._held = np.arange(len(groups) + 1)
        wanted = part.sizes[:, None] - self._held
        self._log_others = part.normalisers.without(taken, wanted)
        self._null = np.append(log_weights[own], 0)
        log_all = taken @ log_weights + self._log_others[:, -1] - part.fitted[1].log_normaliser
        #: By the sum of a row, its chance of holding all the items.
        self._chances = np.minimum(np.exp(log_all), 1)
        self.mean = float(self._repeats @ self._chances)

    def upper_tail(self, support: int) -> float:
        """P(at least this support).

        Above the mean it is the smaller of two approximations. One lets the items' frequencies vary, which
        widens the law, and least so for small supports. The other is the saddle point's, which is close for
        large supports and too high for small ones.
        """
        from netmaxent.inference.projections.tails import poisson_binomial

        if not support:
            return 1.0
        bound = 1.0
        if support - 0.5 > self.mean:
            ones = np.ones(len(self._repeats))
            first = np.zeros(1, np.int64)
            bound = poisson_binomial(self._repeats, ones, self._chances[None], first, np.array([support]))[0]
        if bound < _LEAST_FLOAT:
            return float(bound)
        return float(min(bound, self._saddle_tail(support - 0.5)))

    def _saddle_tail(self, threshold: float) -> float:
        """Skovgaard's P(support > threshold | frequencies), or 1 where there is no saddle point.

        It is Φ(-w - log(u / w) / w), where w² is the deviance, and u = 2 sinh(s / 2) √(det K'' at the saddle
        point / det of K'' by x alone under the null).
        """
        null = self._moments(self._null)
        nuisance = null.covariance[:-1, :-1]
        cross = null.covariance[:-1, -1]
        variance = null.covariance[-1, -1] - cross @ np.linalg.solve(nuisance, cross)
        nearest = _NEAREST * math.sqrt(max(variance, 0))
        if abs(threshold - self.mean) < nearest:
            threshold = self.mean + math.copysign(nearest, threshold - self.mean)
        found = self._saddle_point(null, np.append(self._frequencies, threshold))
        if found is None:
            return 1.0
        tilt, deviance, saddle = found
        w = math.copysign(math.sqrt(deviance), tilt)
        log_ratio = np.linalg.slogdet(saddle.covariance)[1] - np.linalg.slogdet(nuisance)[1]
        log_ratio += saddle.log_contrasts - null.log_contrasts
        log_u = abs(tilt) / 2 + math.log(-math.expm1(-abs(tilt))) + log_ratio / 2
        return float(special.ndtr(-w - (log_u - math.log(abs(w))) / w))

    def _saddle_point(self, null: _Moments, target: np.ndarray) -> tuple[float, float, _Moments] | None:
        """Minimise K - target · (log x, s) by Newton's method: s, twice the fall, and the moments there."""
        point = self._null
        moments = null
        origin = value = null.value - target @ point
        for _ in range(_MOST_STEPS):
            miss = target - moments.mean
            deviation = np.sqrt(np.maximum(moments.covariance.diagonal(), _LEAST_FLOAT))
            correlation = moments.covariance / deviation / deviation[:, None] + 1e-10 * np.eye(len(point))
            step = np.linalg.solve(correlation, miss / deviation) / deviation
            longest = np.abs(step).max()
            if longest < 1e-7:
                return point[-1], 2 * (origin - value), moments
            if target[-1] < self.mean and 2 * (origin - value) > _CERTAIN:
                break
            step *= math.log1p(longest) / longest  # a mean grows with the exponential of its tilt
            for length in 0.5 ** np.arange(12):
                trial = point + length * step
                moments = self._moments(trial)
                if moments.value - target @ trial <= value + 1e-12 * abs(null.value):
                    break
            else:
                break
            point = trial
            value = moments.value - target @ trial
        return None

    def _moments(self, point: np.ndarray) -> _Moments:
        log_weights = point[:-1]
        tilt = point[-1]
        some = Subsets(log_weights, self._counts, self._held[1:-1])
        log_own = np.concatenate([[0], some.log_normaliser, [self._counts @ log_weights + tilt]])
        log_terms = self._log_others + log_own
        log_sums = np.logaddexp.reduce(log_terms, axis=1)
        chances = np.exp(log_terms - log_sums[:, None])  # by a row's sum, and the number j that it holds
        rows = self._repeats @ chances

        # What a row adds on average to the frequencies and to the support, given j, and then given its sum.
        by_held = np.zeros((len(self._held), len(point)))
        by_held[1:-1, :-1] = some.inclusion * self._counts
        by_held[-1] = np.append(self._counts, 1)
        by_sum = chances @ by_held
        covariance = by_held.T @ (rows[:, None] * by_held) - by_sum.T @ (self._repeats[:, None] * by_sum)
        covariance[:-1, :-1] += some.covariance(rows[1:-1])(np.eye(len(log_weights)))
        twins = self._counts > 1
        log_contrasts = 0.0
        if twins.any():
            log_contrasts = (self._counts[twins] - 1) @ np.log(some.contrasts(rows[1:-1])[twins])
        return _Moments(self._repeats @ log_sums, rows @ by_held, covariance, log_contrasts)
