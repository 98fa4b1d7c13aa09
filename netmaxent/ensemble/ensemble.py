"""A fitted model on positions, which is all that inference and patterns know of a model."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.skipping import Edges, SkipSampler
from netmaxent.ensemble.sums.summation import Summation
from netmaxent.families.base import Law

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

#: A smooth function of the law of cells, which is 0 on those that are certainly absent.
CellFunction = Callable[[Law], np.ndarray]


class Sampler(Protocol):
    """A draw in independent parts, which concatenate to the same network however many there are."""

    @property
    def expected_edges(self) -> float:
        """The mean number of edges in a draw; among many groups, a tail that falls steeply makes it rough."""

    def draw(self, state: np.ndarray, part: int = 0, parts: int = 1) -> Edges:
        """The source, target and weight of the edges in one part."""


class Ensemble:
    """Independent cells: the law of given pairs, sums over all pairs, and draws.

    Attributes
    ----------
    family : Family
    layout : Layout
    groups : pair of arrays
        The group of each row and each column. Nodes of one group are exchangeable.
    exclusive : array or None
        Where cells are not independent: a row has exactly one edge among the columns from ``exclusive[k]``
        to ``exclusive[k + 1]``.
    """

    exclusive: np.ndarray | None = None

    def __init__(self, parameters: Parameters, groups: tuple[np.ndarray, np.ndarray]) -> None:
        self.parameters, self.groups = parameters, groups
        self.family, self.layout = parameters.family, parameters.layout
        self.shape = len(groups[0]), len(groups[1])

    def law(self, i: Any, j: Any) -> Law:
        """The law of the cells at broadcasting positions."""
        theta = self.parameters.natural(*np.broadcast_arrays(self.groups[0][i], self.groups[1][j]))
        if self.layout.hollow:
            np.copyto(theta, -np.inf, where=np.equal(i, j))
        return self.family(theta)

    def group_law(self, g: Any, h: Any) -> Law:
        """The law of the cells between two different nodes of these groups; absent if there are no two."""
        g, h = np.broadcast_arrays(g, h)
        theta = self.parameters.natural(g, h)
        if self.layout.hollow:
            np.copyto(theta, -np.inf, where=(g == h) & (self.parameters.rows.count[g] == 1))
        return self.family(theta)

    def total(self, function: CellFunction) -> float:
        """The sum of a function over all cells."""
        return self.parameters.predictor.cell_share * Summation(self.parameters).sums(function).total()

    def node_sums(self, function: CellFunction) -> tuple[np.ndarray, np.ndarray]:
        """The sum of a function over the cells of each row, and of each column."""
        return self._by_node(*self._group_sums(function))

    def _group_sums(self, function: CellFunction) -> tuple[np.ndarray, np.ndarray]:
        sums, predictor = Summation(self.parameters).sums(function), self.parameters.predictor
        sides = [term.adjoint(sums) / term.count for term in predictor.node_terms]
        return sides[0], sides[-1]

    def _by_node(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return rows[self.groups[0]], columns[self.groups[1]]

    def expected_edges(self) -> float:
        """The mean number of edges in a draw."""
        return self.total(lambda law: law.probability)

    def mean_operator(self) -> LinearOperator:
        """The matrix of expected weights, in memory linear in the nodes."""
        from netmaxent.ensemble.operator import MeanOperator  # SciPy's module of operators is slow to import

        return MeanOperator(self.parameters, self.groups)

    def multipliers(self) -> tuple[np.ndarray, np.ndarray]:
        """The multiplier of each row's and each column's weight; infinite if all its cells are forced."""
        parameters = self.parameters
        free = self._group_sums(lambda law: np.isfinite(law.theta[-1]))
        means = self._group_sums(lambda law: law.mean)
        result = []
        for side, cells, mean in zip(parameters.sides, free, means, strict=True):
            value = side.multipliers[-1]
            if parameters.predictor.block_term.about_hub:  # the hub is block 1; see `solve.steps`
                value = value + parameters.block_multipliers[-1, 0] * (0.5 - side.block)
            result.append(np.where(cells > 0.5, value, np.where(mean > 0, np.inf, -np.inf)))
        return self._by_node(*result)

    def entropy(self) -> float:
        """In nats."""
        return self.total(lambda law: law.entropy())

    def log_likelihood(self, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> float:
        """That of the empty network, summed by groups, and then corrected at each of these edges."""
        edges = self.law(source, target)
        certain = np.isneginf(edges.log_pmf_of_zero)
        if certain.sum() < round(self.total(lambda law: np.isneginf(law.log_pmf_of_zero))):
            return -np.inf
        empty = self.total(lambda law: np.nan_to_num(law.log_pmf_of_zero, neginf=0))
        present = edges.log_pmf(1 if weight is None else weight)
        return float(present.sum() + empty - edges.log_pmf_of_zero[~certain].sum())

    @property
    def observations(self) -> int:
        """The number of independent random variables."""
        return self.layout.cells(*self.shape)

    def free_parameters(self, beyond_degrees: int) -> int:
        """The number of independent constraints, if so many a statistic do not follow from the degrees."""
        m, n = self.shape
        degrees = m if self.layout.symmetric else max(m + n - 1, 0)
        return min(degrees + beyond_degrees, self.observations) * len(self.family.parts)

    @cached_property
    def sampler(self) -> Sampler:
        """Draws whole networks."""
        return self.sampler_above(0.0)

    def sampler_above(self, min_weight: float) -> Sampler:
        """Draws the cells that weigh more than ``min_weight``."""
        least = self.family.least_above(min_weight)
        edges, _ = self._group_sums(lambda law: np.exp(law.log_sf(max(least, 5e-324))))
        return SkipSampler(self.parameters, self.groups, edges, least)
