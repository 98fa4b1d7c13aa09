"""The terms whose sum is the parameter of a cell: θ(i, j) = λ(i) + μ(j) + β(their blocks) + any covariates.

A term is a linear map A from its multipliers x to the cells. Its constraints say that Aᵀ E[T] equals
Aᵀ T(data), where T is a statistic of the family. A term acts on single nodes, or on groups of nodes that
no term tells apart. Arrays of multipliers and of totals have a row for each statistic.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from netmaxent.ensemble.block_pairs import BlockPairs
from netmaxent.ensemble.groups import Grouping, per_group
from netmaxent.network.layout import Layout

if TYPE_CHECKING:
    from netmaxent.ensemble.sums.sums import Sums

_ONE_PAIR = BlockPairs.all(1, 1)
_NO_CONSTRAINTS = sparse.csr_array((0, 1))


class Term(ABC):
    """One summand of θ. Side 0 is the rows and side 1 the columns."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of multipliers, and of constraints, for each statistic."""

    def table(self, multipliers: np.ndarray, closed: float = 0.0) -> np.ndarray:
        """The multipliers x in the form that `value` reads. ``closed`` is the value of cells it rules out."""
        return multipliers

    @abstractmethod
    def value(self, table: np.ndarray, g: Any, h: Any) -> np.ndarray:
        """A x, as a new array: what the term adds to θ between broadcasting rows ``g`` and columns ``h``."""


def sum_of_terms(terms: Iterable[tuple[Term, np.ndarray]], g: Any, h: Any) -> np.ndarray:
    """The sum of some terms, each with its `Term.table`, between broadcasting rows and columns."""
    values = (term.value(table, g, h) for term, table in terms)
    total = next(values)
    for value in values:
        if value.shape == total.shape:
            total += value
        else:
            total = total + value
    return total


class GroupTerm(Term):
    """A term that treats many nodes alike, so that its totals come from `Sums` between groups."""

    @abstractmethod
    def adjoint(self, sums: Sums) -> np.ndarray:
        """Aᵀ f: for each constraint, the total of a function f over its cells."""

    @abstractmethod
    def observed(self, source: np.ndarray, target: np.ndarray, statistic: np.ndarray | None) -> np.ndarray:
        """Aᵀ T(data), from the value of a statistic at each edge. ``None`` stands for ones."""

    @abstractmethod
    def keys(self, side: int, totals: np.ndarray) -> list[np.ndarray]:
        """What two nodes of a side must have in common for this term to treat them alike."""

    @abstractmethod
    def grouped(self, groups: Sequence[Grouping]) -> GroupTerm:
        """The same term on the groups of each side, which must respect `keys`."""


@dataclass(frozen=True, eq=False)
class NodeTerm(GroupTerm):
    """A multiplier for each node or group, which keeps its degree."""

    ends: tuple[int, ...]  #: the sides on which it acts: one, or both in a triangle
    count: np.ndarray  #: the nodes that share each multiplier

    @property
    def size(self) -> int:
        return len(self.count)

    def value(self, table: np.ndarray, g: Any, h: Any) -> np.ndarray:
        values = [table.take((g, h)[end], axis=1) for end in self.ends]
        return sum(values[1:], values[0])

    def adjoint(self, sums: Sums) -> np.ndarray:
        return sums.margin(self.ends[0])

    def observed(self, source: np.ndarray, target: np.ndarray, statistic: np.ndarray | None) -> np.ndarray:
        totals = [np.bincount((source, target)[end], statistic, self.size) for end in self.ends]
        return sum(totals[1:], totals[0])

    def keys(self, side: int, totals: np.ndarray) -> list[np.ndarray]:
        return list(totals) if side in self.ends else []

    def grouped(self, groups: Sequence[Grouping]) -> NodeTerm:
        codes, size = groups[self.ends[0]]
        return NodeTerm(self.ends, np.bincount(codes, minlength=size))


@dataclass(frozen=True, eq=False)
class BlockTerm(GroupTerm):
    """A multiplier for each of some sets of cells, which keeps their total.

    The nodes are split into blocks, and each set is a union of pairs of blocks. Communities, known patterns
    and the form about a hub (see `hub`) are all such terms.
    """

    blocks: tuple[np.ndarray, np.ndarray]  #: the block of each row and of each column
    pairs: BlockPairs
    #: Constraints x open pairs of blocks, with ones at a constraint's pairs; in a triangle, in both orders.
    design: sparse.csr_array
    #: The constraints follow from the degrees, and the term is there only for the sake of rounding.
    about_hub: bool = False
    #: So many of the first constraints are pairs of communities, which share out all open pairs of blocks.
    communities: int = 0

    @classmethod
    def empty(cls, rows: int, columns: int) -> BlockTerm:
        """The term of a model with one block and no constraint on it."""
        return cls((np.zeros(rows, np.intp), np.zeros(columns, np.intp)), _ONE_PAIR, _NO_CONSTRAINTS)

    @property
    def size(self) -> int:
        return self.design.shape[0]

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return self.design.T

    def table(self, multipliers: np.ndarray, closed: float = 0.0) -> np.ndarray:
        """What the multipliers add to each open pair of blocks, and then ``closed`` for the others."""
        table = np.full((len(multipliers), len(self.pairs) + 1), closed)
        table[:, :-1] = (self._transposed @ multipliers.T).T if np.count_nonzero(multipliers) else 0
        return table

    def pair(self, g: Any, h: Any) -> np.ndarray:
        """The number of the pair of blocks of these rows and columns."""
        return self.pairs.find(self.blocks[0].take(g), self.blocks[1].take(h))

    @cached_property
    def own_pairs(self) -> np.ndarray:
        """Unless bipartite: `pair` of each node or group with itself."""
        return self.pairs.find(*self.blocks)

    def value(self, table: np.ndarray, g: Any, h: Any) -> np.ndarray:
        return table.take(self.pair(g, h), axis=1)

    def adjoint(self, sums: Sums) -> np.ndarray:
        if not self.size:
            return np.zeros(0)
        return sums.predictor.cell_share * (self.design @ sums.by_pair)

    def observed(self, source: np.ndarray, target: np.ndarray, statistic: np.ndarray | None) -> np.ndarray:
        if not self.size:
            return np.zeros(0)
        return self.design @ np.bincount(self.pair(source, target), statistic, len(self.pairs))

    def keys(self, side: int, totals: np.ndarray) -> list[np.ndarray]:
        return [self.blocks[side]] if self.size else []

    def grouped(self, groups: Sequence[Grouping]) -> BlockTerm:
        if not self.size:
            return BlockTerm.empty(groups[0].size, groups[1].size)
        rows, columns = (per_group(self.blocks[side], *groups[side]) for side in (0, 1))
        return replace(self, blocks=(rows, columns))


@dataclass(frozen=True, eq=False)
class CovariateTerm(Term):
    """A coefficient for each covariate, which keeps its total over the weights. It acts on single nodes."""

    values: np.ndarray  #: covariates x rows x columns

    @property
    def size(self) -> int:
        return len(self.values)

    def value(self, table: np.ndarray, g: Any, h: Any) -> np.ndarray:
        """For one statistic. The rows and the columns may be slices too."""
        (coefficients,) = table
        parts = (beta * values[g, h] for beta, values in zip(coefficients, self.values, strict=True))
        return np.asarray(sum(parts))[None]


class Predictor:
    """The terms of a model, and where each one's multipliers stand in the vector of them all.

    The order is rows, columns, blocks. A triangle has one node term, which serves rows and columns alike.
    """

    def __init__(self, layout: Layout, counts: Sequence[np.ndarray], block_term: BlockTerm) -> None:
        self.layout = layout
        self.block_term = block_term
        ends = [(0, 1)] if layout.symmetric else [(0,), (1,)]
        self.node_terms = [NodeTerm(own, counts[own[0]]) for own in ends]
        self.terms: list[GroupTerm] = [*self.node_terms, block_term]
        self.parts = [slice(*pair) for pair in pairwise([0, *accumulate(term.size for term in self.terms)])]
        self.size = self.parts[-1].stop
        #: The multipliers of the rows and of the columns, those of both together, and those of the blocks.
        self.rows = self.parts[0]
        self.columns = self.parts[-2]
        self.sides = self.rows, self.columns
        self.nodes = slice(0, self.columns.stop)
        self.blocks = self.parts[-1]
        #: The nodes in each group of rows, and of columns.
        self.counts = self.node_terms[0].count, self.node_terms[-1].count
        #: The sides that have multipliers of their own.
        self.distinct_sides = range(len(ends))
        self.cell_share = layout.cell_share

    @classmethod
    def on_nodes(cls, layout: Layout, shape: tuple[int, int], blocks: BlockTerm | None = None) -> Predictor:
        """The terms before any grouping."""
        return cls(layout, [np.broadcast_to(1, size) for size in shape], blocks or BlockTerm.empty(*shape))

    def grouped(self, groups: Sequence[Grouping]) -> Predictor:
        """The same terms on the groups of each side."""
        counts = [term.grouped(groups).count for term in self.node_terms]
        return Predictor(self.layout, counts, self.block_term.grouped(groups))

    def adjoint(self, sums: Sums) -> np.ndarray:
        """For each constraint of every term, the total of a function over its cells."""
        terms = self.terms if self.block_term.size else self.node_terms
        return np.concatenate([term.adjoint(sums) for term in terms])
