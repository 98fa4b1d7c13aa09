"""The law of the number of neighbours that two nodes of one side share under a fitted model (SDSM)."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from netmaxent.ensemble.ensemble import AlikeNodes, Ensemble
from netmaxent.errors import warn
from netmaxent.inference.projections.pairs import PairTest, Tails
from netmaxent.messages import A_FIT, Hint, Option, Text, Worded

_TABLE_CELLS = 2**22
#: A mean that is too high by so many standard deviations turns a lower tail of 5% into one of 13%.
_MOST_DEVIATIONS = 0.5


class FittedLaw:
    """Nodes i and j share a node k of the other side with the chance p(i, k) p(j, k), independently over k.

    Their overlap is therefore Poisson-binomial: a sum of one binomial for each group of the other side.

    References
    ----------
    F. Saracco and others (2017), Inferring monopartite projections of bipartite networks: an entropy-based
    approach, New Journal of Physics 19, 053022.
    """

    def __init__(self, ensemble: Ensemble, method: str, test: PairTest) -> None:
        axis = test.axis
        self._ensemble = ensemble
        self._axis = axis
        self._method = method
        self._test = test
        self._alike = AlikeNodes(ensemble)
        self.group = self._alike.groups[axis]
        self._sizes = self._alike.counts[1 - axis].astype(np.int64)
        groups = np.arange(self.group.max(initial=-1) + 1)
        self._rows_at_once = max(_TABLE_CELLS // max(len(self._sizes), 1), 1)
        self._table = self._compute(groups) if len(groups) <= self._rows_at_once else None
        if ensemble.exclusive is not None and axis == 0:
            # All rows are alike, and two agree on at most one value of an attribute: one trial for each.
            agree = np.add.reduceat(self._compute(groups) ** 2, ensemble.exclusive[:-1], axis=1)
            self._table = np.sqrt(np.minimum(agree, 1))
            self._sizes = np.ones(agree.shape[1], np.int64)

    def _compute(self, groups: np.ndarray) -> np.ndarray:
        pair = groups[:, None], np.arange(len(self._sizes))[None, :]
        law = self._alike.group_law(pair[self._axis], pair[1 - self._axis])
        return np.ascontiguousarray(law.probability)

    def _probabilities(self, groups: np.ndarray) -> np.ndarray:
        return self._compute(groups) if self._table is None else self._table[groups]

    def total_overlap(self) -> float:
        """The mean of the sum of all pairs' overlaps: Σ ((Σ p)² - Σ p²) / 2 over the other side's nodes."""
        counts = np.bincount(self.group)
        sums = np.zeros(len(self._sizes))
        squares = np.zeros(len(self._sizes))
        for start in range(0, len(counts), self._rows_at_once):
            groups = np.arange(start, min(start + self._rows_at_once, len(counts)))
            table = self._probabilities(groups)
            sums += counts[groups] @ table
            squares += counts[groups] @ table**2
        return float(self._sizes @ (sums**2 - squares)) / 2

    def tails(self, g: int, second: np.ndarray, shared: np.ndarray) -> Tails:
        """As in `OverlapLaw`. A tail is 1 where the test does not need it."""
        from netmaxent.inference.projections.tails import poisson_binomial

        own = self._probabilities(np.array([g]))[0]
        sizes = self._sizes
        test = self._test
        mean, upper, lower = np.ones((3, len(second)))
        groups, row = np.unique(second, return_inverse=True)
        for start in range(0, len(groups), self._rows_at_once):
            table = self._probabilities(groups[start : start + self._rows_at_once])
            starts = self._ensemble.exclusive
            if self._axis and starts is not None:
                attribute = np.searchsorted(starts, groups[start : start + len(table)], "right")
                apart = attribute != np.searchsorted(starts, g, "right")  # one attribute's values never meet
                table = table * apart[:, None]
            part = np.arange(*np.searchsorted(row, [start, start + len(table)]))
            mean[part] = (table @ (own * sizes))[row[part] - start]
            # Both laws have at least half their mass at or above the mean rounded down.
            high = part[((shared[part] > mean[part]) | (test.alpha >= 0.5)) & test.upper]
            low = part[((shared[part] < mean[part]) | (test.alpha >= 0.5)) & test.lower]
            if self._method == "poisson":
                upper[high] = np.where(shared[high] > 0, special.gammainc(shared[high], mean[high]), 1)
                lower[low] = special.gammaincc(shared[low] + 1, mean[low])
                continue
            upper[high] = poisson_binomial(sizes, own, table, row[high] - start, shared[high])
            if len(low):  # the upper tail of the neighbours that are not shared
                low = low[np.lexsort([-shared[low], row[low]])]
                lower[low] = poisson_binomial(
                    sizes, np.ones(len(own)), 1 - own * table, row[low] - start, sizes.sum() - shared[low]
                )
        return Tails(mean, upper, lower)


def warn_if_too_high(law: FittedLaw, own: np.ndarray, other: np.ndarray, masked: bool) -> None:
    """Warn if the law expects much more overlap than the data's degrees allow.

    ``own`` and ``other`` are the ends of the edges. A neighbour of degree k is shared by k (k - 1) / 2 pairs,
    and in a fitted model by about k² / 2. If node a has the overlap o(a) with all others, a pair has about
    o(a) o(b) / Σ o. Averaged over the shared neighbours that is (Σ o²)² / (Σ o)³, and its root is about the
    standard deviation of such a pair.
    """
    by_node = np.bincount(own, np.bincount(other)[other] - 1.0)
    possible = by_node.sum() / 2
    if not possible:
        return
    excess = law.total_overlap() / possible - 1
    typical = (by_node @ by_node) ** 2 / by_node.sum() ** 3
    deviations = excess * math.sqrt(typical)
    if deviations > _MOST_DEVIATIONS:
        way_out: Text
        if masked:
            way_out = "A SwapModel with the same " + Option(forbidden=...) + " or " + Option(baseline=...)
            way_out = Worded(python=way_out, shell=Option(model="swap")) + " has no such bias"
        else:
            way_out = "The default null has no such bias: pass "
            way_out += Hint(model="conditional").with_no("method", A_FIT)
        warn(
            f"the fitted model expects {excess:.0%} more shared neighbours than these degrees allow, or "
            f"about {deviations:.1f} standard deviations for a typical pair. So it misses pairs that go "
            "together, and finds pairs that avoid each other in noise. " + way_out
        )
