"""The numbers that define a model, and the natural parameters that they give to every cell."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent.ensemble.groups import Grouping, group
from netmaxent.ensemble.terms import BlockTerm, Predictor, Term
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
        block_multipliers: np.ndarray,
        block_recession: np.ndarray,
        about_hub: bool = False,
    ) -> Parameters:
        """The model with these `sides`, and with a multiplier of its own for each pair of blocks."""
        statistics, rows, columns = block_multipliers.shape
        design = sparse.csr_array(sparse.eye(rows * columns))
        term = BlockTerm((sides[0].block, sides[1].block), (rows, columns), design, about_hub)
        flat = (table.reshape(statistics, -1) for table in (block_multipliers, block_recession))
        return cls._joined(family, layout, sides, term, *flat)

    def with_sides(self, rows: Side, columns: Side) -> Parameters:
        """Other groups under the same terms for blocks."""
        term, part = self.predictor.block_term, self.predictor.blocks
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
        """What each pair of blocks adds to θ: statistics x blocks of rows x blocks of columns."""
        return self.predictor.block_term.table(self.multipliers[:, self.predictor.blocks])

    @cached_property
    def block_recession(self) -> np.ndarray:
        """What each pair of blocks adds to the recession of its cells, likewise."""
        return self.predictor.block_term.table(self.recession[:, self.predictor.blocks])

    def natural(self, g: Any, h: Any) -> np.ndarray:
        """θ for broadcasting arrays of groups of equal dimension; infinite where a cell is forced."""
        theta = reduce(np.add, (term.value(table, g, h) for term, table in self._multiplier_tables))
        if self._recession_tables:
            recession = reduce(np.add, (term.value(table, g, h) for term, table in self._recession_tables))
            np.copyto(theta, np.inf, where=recession > 0)
            np.copyto(theta, -np.inf, where=recession < 0)
            if len(theta) > 1:  # an absent cell has no weight
                np.copyto(theta[1:], -np.inf, where=recession[:1] < 0)
        return theta

    @cached_property
    def _multiplier_tables(self) -> list[tuple[Term, np.ndarray]]:
        return self._tables(self.multipliers)

    @cached_property
    def _recession_tables(self) -> list[tuple[Term, np.ndarray]]:
        return self._tables(self.recession) if self.recession.any() else []

    def _tables(self, vector: np.ndarray) -> list[tuple[Term, np.ndarray]]:
        """The terms that add something, each with its table. The node terms stay, to give θ its shape."""
        return [
            (term, term.table(vector[:, part]))
            for term, part in zip(self.predictor.terms, self.predictor.parts, strict=True)
            if term in self.predictor.node_terms or vector[:, part].any()
        ]
