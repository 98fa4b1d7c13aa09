"""A fitted model on positions, which is all that inference and patterns know of a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from netmaxent.ensemble.saved import Arrays, Saved
from netmaxent.ensemble.skipping import Edges
from netmaxent.families.base import Family, Law
from netmaxent.network.allowed import Allowed
from netmaxent.network.layout import Layout

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

    from netmaxent.ensemble.covariates import Covariates

#: A smooth function of the law of cells, which is 0 on those that are certainly absent.
CellFunction = Callable[[Law], np.ndarray]


class Sampler(Protocol):
    """A draw in independent parts, which concatenate to the same network however many there are."""

    @property
    def expected_edges(self) -> float:
        """The mean number of edges in a draw; among many groups, a tail that falls steeply makes it rough."""

    def draw(self, state: np.ndarray, part: int = 0, parts: int = 1) -> Edges:
        """The source, target and weight of the edges in one part."""


class Ensemble(ABC):
    """The law of given pairs, sums over all pairs, and draws.

    Attributes
    ----------
    family : Family
    layout : Layout
    groups : pair of arrays
        The group of each row and each column. Nodes of one group are exchangeable.
    independent : bool
        False where a cell depends on its mirror image.
    exclusive : array or None
        Where the cells of a row depend on each other: it has exactly one edge among the columns from
        ``exclusive[k]`` to ``exclusive[k + 1]``.
    covariates : Covariates or None
        Those of the cells, with their coefficients.
    allowed : Allowed or None
        The cells that are part of the model, if not all are. The others are certainly empty.
    """

    independent = True
    exclusive: np.ndarray | None = None
    covariates: Covariates | None = None
    allowed: Allowed | None = None

    def __init__(self, family: Family, layout: Layout, groups: tuple[np.ndarray, np.ndarray]) -> None:
        self.family = family
        self.layout = layout
        self.groups = groups
        self.shape = len(groups[0]), len(groups[1])

    @cached_property
    def counts(self) -> tuple[np.ndarray, np.ndarray]:
        """The nodes in each group of rows, and of columns."""
        return np.bincount(self.groups[0]), np.bincount(self.groups[1])

    @abstractmethod
    def group_law(self, g: Any, h: Any) -> Law:
        """The law of the cells between two different nodes of these groups; absent if there are no two."""

    def merged_groups(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Where each node is a group of its own although many are exchangeable: the sets of those."""
        return None

    def node_blocks(self) -> list[np.ndarray] | None:
        """The block of each row and each column, if the model keeps only sums of nodes and of blocks."""
        return None

    def law(self, i: Any, j: Any) -> Law:
        """The law of the cells at broadcasting positions."""
        law = self.group_law(self.groups[0][i], self.groups[1][j])
        self._empty_missing(law.theta, i, j)
        return law

    def _empty_missing(
        self, theta: np.ndarray, g: Any, h: Any, group_sizes: np.ndarray | None = None
    ) -> None:
        """Force θ empty in place, wherever the layout has no cell."""
        missing = self.layout.lacks_cell(g, h, group_sizes)
        if missing.any():
            np.copyto(theta, -np.inf, where=missing)

    def pair_states(self, g: Any, h: Any) -> np.ndarray:
        """If directed: the probability of each state of a pair (first axis), as `dyads` numbers them."""
        there, back = (
            np.exp([law.log_absent, law.log_present]) for law in (self.group_law(g, h), self.group_law(h, g))
        )
        return (back[:, None] * there).reshape(4, *there.shape[1:])

    @abstractmethod
    def total(self, function: CellFunction) -> float:
        """The sum of a function over all cells."""

    @abstractmethod
    def _group_sums(self, function: CellFunction) -> tuple[np.ndarray, np.ndarray]:
        """`node_sums` for one node of each group."""

    def node_sums(self, function: CellFunction) -> tuple[np.ndarray, np.ndarray]:
        """The sum of a function over the cells of each row, and of each column."""
        return self._by_node(*self._group_sums(function))

    def _by_node(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return rows[self.groups[0]], columns[self.groups[1]]

    def expected_edges(self) -> float:
        """The mean number of edges in a draw."""
        return self.total(lambda law: law.probability)

    @abstractmethod
    def mean_operator(self) -> LinearOperator:
        """The matrix of expected weights, in memory linear in the nodes."""

    @abstractmethod
    def multipliers(self) -> tuple[np.ndarray, np.ndarray]:
        """The multiplier of each row's and each column's weight; infinite if all its cells are forced."""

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
    def cells(self) -> int:
        """The number of cells that are part of the model."""
        return self.layout.cells(*self.shape) if self.allowed is None else self.allowed.count

    @property
    def observations(self) -> int:
        """The number of independent random variables."""
        return self.cells

    def free_parameters(self, beyond_degrees: int) -> int:
        """The number of independent constraints, if so many a statistic do not follow from the degrees."""
        m, n = self.shape
        degrees = m if self.layout.symmetric else max(m + n - 1, 0)
        if self.allowed is not None:
            degrees = self.allowed.independent_sums
        return min(degrees + beyond_degrees, self.observations) * len(self.family.parts)

    @cached_property
    def sampler(self) -> Sampler:
        """Draws whole networks."""
        return self.sampler_above(0.0)

    @abstractmethod
    def sampler_above(self, min_weight: float) -> Sampler:
        """Draws the cells that weigh more than ``min_weight``."""

    @property
    @abstractmethod
    def file_version(self) -> int:
        """The oldest version of the model file that has its arrays."""

    @abstractmethod
    def to_arrays(self) -> Arrays:
        """All that a model file holds of it, but its law and the names of its covariates."""

    @classmethod
    @abstractmethod
    def from_saved(cls, saved: Saved) -> Ensemble:
        """The inverse of `to_arrays`."""


class AlikeNodes:
    """The largest groups that an ensemble knows, for code that tabulates their pairs.

    Attributes
    ----------
    groups, counts
        As in `Ensemble`. A node that is in a forbidden pair is a group of its own.
    """

    def __init__(self, ensemble: Ensemble) -> None:
        self._ensemble = ensemble
        merged = ensemble.merged_groups()
        self.groups = merged or ensemble.groups
        self.counts = np.bincount(self.groups[0]), np.bincount(self.groups[1])
        #: If groups are merged: the first node of each group of rows, and the last of each group of columns.
        self._members: tuple[np.ndarray, np.ndarray] | None = None
        if merged is not None:
            first = np.unique(merged[0], return_index=True)[1]
            from_the_end = np.unique(merged[1][::-1], return_index=True)[1]
            self._members = first, ensemble.shape[1] - 1 - from_the_end

    def ends(self, g: Any, h: Any) -> tuple[Any, Any]:
        """The ensemble's own groups for these, which are two different nodes wherever there are two."""
        if self._members is None:
            return g, h
        return self._members[0][g], self._members[1][h]

    def group_law(self, g: Any, h: Any) -> Law:
        """As in `Ensemble`."""
        return self._ensemble.group_law(*self.ends(g, h))
