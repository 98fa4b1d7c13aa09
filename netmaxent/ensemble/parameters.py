"""The numbers that define a model, and the natural parameters that they give to every cell."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent._util.arrays import outer_sum
from netmaxent.ensemble.block_pairs import BlockPairs
from netmaxent.ensemble.groups import Grouping, group
from netmaxent.ensemble.terms import BlockTerm, Predictor, Term, sum_of_terms
from netmaxent.families.base import Family
from netmaxent.network.layout import Layout


@dataclass(frozen=True)
class Side:
    """The groups of rows or of columns. ``recession`` and ``multipliers`` have a row for each statistic."""

    count: np.ndarray  #: the nodes in each group
    block: np.ndarray
    recession: np.ndarray
    multipliers: np.ndarray

    def __len__(self) -> int:
        return len(self.count)

    def take(self, groups: np.ndarray) -> Side:
        """Some of the groups, in the given order."""
        return Side(
            self.count[groups],
            self.block[groups],
            self.recession.take(groups, axis=1),
            self.multipliers.take(groups, axis=1),
        )

    def strata(self) -> Grouping:
        """Sets of groups with one block and one recession, which differ only by their multipliers."""
        return group([self.block, *self.recession])


@dataclass(frozen=True, eq=False)
class Parameters:
    """θ = A (multipliers + t · recession) as t grows without end, where A is the sum of the terms.

    Where the constraints force cells, the dual has no minimum and falls for ever along a *direction of
    recession*. That direction, in whole numbers, says which cells they are: a cell is full where
    A · recession is positive, empty where it is negative, and free where it is 0.

    References
    ----------
    C. J. Geyer (2009), Likelihood inference in exponential families and directions of recession, Electronic
    Journal of Statistics 3, 259-289.
    """

    family: Family
    predictor: Predictor
    multipliers: np.ndarray  #: statistics x the predictor's size
    recession: np.ndarray  #: likewise

    @classmethod
    def from_tables(
        cls,
        family: Family,
        layout: Layout,
        sides: tuple[Side, Side],
        pairs: BlockPairs,
        block_multipliers: np.ndarray,
        block_recession: np.ndarray,
        about_hub: bool = False,
    ) -> Parameters:
        """The model with these `sides`, and with a multiplier of its own for each open pair of blocks."""
        design = sparse.csr_array(sparse.eye(len(pairs)))
        term = BlockTerm((sides[0].block, sides[1].block), pairs, design, about_hub)
        return cls._joined(family, layout, sides, term, block_multipliers, block_recession)

    @classmethod
    def without_blocks(cls, family: Family, layout: Layout, sides: tuple[Side, Side]) -> Parameters:
        """`from_tables` for a family of one statistic, whose θ is the sum of two nodes' multipliers alone."""
        zeros = np.zeros((1, 1))
        return cls.from_tables(family, layout, sides, BlockPairs.all(1, 1), zeros, zeros)

    @classmethod
    def of_nodes(cls, family: Family, layout: Layout, sides: tuple[Side, Side]) -> Parameters:
        """As `without_blocks`, with no multiplier but those of the nodes."""
        term = BlockTerm.empty(len(sides[0]), len(sides[1]))
        return cls._joined(family, layout, sides, term, np.zeros((1, 0)), np.zeros((1, 0)))

    def with_sides(self, rows: Side, columns: Side) -> Parameters:
        """Other groups under the same terms for blocks."""
        term = self.predictor.block_term
        part = self.predictor.blocks
        term = replace(term, blocks=(rows.block, columns.block))
        return self._joined(
            self.family,
            self.layout,
            (rows, columns),
            term,
            self.multipliers[:, part],
            self.recession[:, part],
        )

    @classmethod
    def _joined(
        cls,
        family: Family,
        layout: Layout,
        sides: tuple[Side, Side],
        block_term: BlockTerm,
        multipliers: np.ndarray,
        recession: np.ndarray,
    ) -> Parameters:
        predictor = Predictor(layout, [side.count for side in sides], block_term)
        distinct = [sides[k] for k in predictor.distinct_sides]
        return cls(
            family,
            predictor,
            np.hstack([*(side.multipliers for side in distinct), multipliers]),
            np.hstack([*(side.recession for side in distinct), recession]),
        )

    @property
    def layout(self) -> Layout:
        return self.predictor.layout

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        """The rows and the columns. In a triangle they are one object."""
        p = self.predictor
        sides = [
            Side(p.counts[k], p.block_term.blocks[k], self.recession[:, part], self.multipliers[:, part])
            for k, part in enumerate(p.parts[: len(p.node_terms)])
        ]
        return sides[0], sides[-1]

    @property
    def rows(self) -> Side:
        return self.sides[0]

    @property
    def columns(self) -> Side:
        return self.sides[1]

    @cached_property
    def block_multipliers(self) -> np.ndarray:
        """What each pair of blocks adds to θ, as a `BlockTerm.table`."""
        return self.predictor.block_term.table(self.multipliers[:, self.predictor.blocks])

    @cached_property
    def block_recession(self) -> np.ndarray:
        """What each pair of blocks adds to the recession of its cells, likewise."""
        return self.predictor.block_term.table(self.recession[:, self.predictor.blocks], -np.inf)

    def natural(self, g: Any, h: Any) -> np.ndarray:
        """θ for broadcasting arrays of groups of equal dimension; infinite where a cell is forced."""
        total = sum_of_terms(self._terms, g, h)
        if not self._forces:
            return total
        statistics = len(self.multipliers)
        return _forced(total[:statistics], total[statistics:])

    def natural_in_block(self, g: np.ndarray, h: np.ndarray) -> np.ndarray:
        """`natural` between rows of one block and any columns, each of which thus has one pair of blocks."""
        pair = self.predictor.block_term.pair(g[:1], h)
        theta = np.empty((len(self.multipliers), len(g), len(h)))
        of_rows = self.rows.multipliers.take(g, axis=1)
        of_columns = self.columns.multipliers.take(h, axis=1)
        of_pairs = self.block_multipliers.take(pair, axis=1)
        for own, row, column in zip(theta, of_rows, of_columns + of_pairs, strict=True):
            own[:] = outer_sum(row, column)
        if not self._forces:
            return theta
        of_rows = self.rows.recession.take(g, axis=1)
        of_columns = self.columns.recession.take(h, axis=1) + self.block_recession.take(pair, axis=1)
        if (of_rows == of_rows[:, :1]).all():  # then whole columns are forced, and mostly none
            of_rows = of_rows[:, :1]
        recession = of_rows[:, :, None] + of_columns[:, None]
        return _forced(theta, recession) if recession.any() else theta

    @cached_property
    def _terms(self) -> list[tuple[Term, np.ndarray]]:
        """The terms that add anything, with their tables. Any recession stands in further rows."""
        predictor = self.predictor
        terms: list[tuple[Term, np.ndarray]] = []
        for term, part in zip(predictor.terms, predictor.parts, strict=True):
            if term is predictor.block_term and not self._blocks_add:
                continue
            table = term.table(self.multipliers[:, part])
            if self._forces:
                table = np.vstack([table, term.table(self.recession[:, part], closed=-np.inf)])
            terms.append((term, table))
        return terms

    @cached_property
    def _blocks_add(self) -> bool:
        term = self.predictor.block_term
        if not term.pairs.complete:
            return True
        return term.size > 0 and bool(self.block_multipliers.any() or self.block_recession[:, :-1].any())

    @cached_property
    def _forces(self) -> bool:
        return not self.predictor.block_term.pairs.complete or bool(np.count_nonzero(self.recession))


def _forced(theta: np.ndarray, recession: np.ndarray) -> np.ndarray:
    """θ, made infinite in place where the recession is not 0."""
    np.copyto(theta, np.inf, where=recession > 0)
    np.copyto(theta, -np.inf, where=recession < 0)
    if len(theta) > 1:  # an absent cell has no weight
        np.copyto(theta[1:], -np.inf, where=recession[:1] < 0)
    return theta
