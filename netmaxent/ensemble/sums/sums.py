"""One function's sums between all groups, in a form that is linear in their number."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from netmaxent.ensemble.sums.pairs import Values
    from netmaxent.ensemble.sums.points import Points
    from netmaxent.ensemble.terms import Predictor


@dataclass
class Sums(ABC):
    """The matrix S whose entry (g, h) is a function's sum over the cells between groups g and h.

    It is held as S = B F Bᵀ + diag(D). The package's notes explain that, and have the numbered equations.
    Side 0 is the rows and side 1 the columns.
    """

    predictor: Predictor
    points: Points
    #: D: what F gets wrong about the interpolated groups with themselves.
    diagonal: np.ndarray | None
    #: F itself, if it was kept. Only products need it.
    values: Values | None

    @abstractmethod
    def segment_sums(self, side: int) -> np.ndarray:
        """R of the segments of a side (4)."""

    def _margin_at_points(self, side: int) -> np.ndarray:
        return self._at_points(self.segment_sums(side), side)

    def _at_points(self, values: np.ndarray, side: int) -> np.ndarray:
        """For each point, the sum of some values of its segments."""
        return np.bincount(self.points.segments[side].point, values, len(self.points.bases[side].points))

    def margin(self, side: int = 0) -> np.ndarray:
        """The sum for each group of a side (5)."""
        result = self.points.bases[side].spread(self._margin_at_points(side))
        return result if self.diagonal is None else result + self.diagonal

    def total(self) -> float:
        """The sum of the whole matrix."""
        at_points = self.points.bases[0].mass @ self._margin_at_points(0)
        return float(at_points + (0 if self.diagonal is None else self.diagonal.sum()))

    @cached_property
    def by_pair(self) -> np.ndarray:
        """The sum for each open pair of blocks (6)."""
        return self.weighted_by_pair(1, self.points.bases[0].mass, 0)

    def weighted_by_pair(self, vector: Any, gathered: np.ndarray, side: int) -> np.ndarray:
        """`by_pair` with a factor for each group of a side. ``gathered`` is `Basis.gather` of the factors."""
        point, pair = self.points.segments[side]
        term = self.predictor.block_term
        result = np.bincount(pair, self.segment_sums(side) * gathered[point], len(term.pairs) + 1)
        if self.diagonal is not None:
            result += np.bincount(term.own_pairs, self.diagonal * vector, len(result))
        return result[:-1]

    def dot(self, vector: np.ndarray, side: int, gathered: Any = None, by_pair: Any = None) -> np.ndarray:
        """For each group of a side, the product with a vector over the other side (7).

        A caller that has `Basis.gather` of the vector passes it. ``by_pair`` has a number for each pair of
        blocks, which each of its cells adds to the vector's.
        """
        assert self.values is not None
        bases = self.points.bases
        if gathered is None:
            gathered = bases[1 - side].gather(vector)
        at_points = self.values.times(gathered, side)
        if by_pair is not None:
            pair = self.points.segments[side].pair
            at_points += self._at_points(self.segment_sums(side) * by_pair[pair], side)
        result = bases[side].spread(at_points)
        if self.diagonal is not None:
            own = 0 if by_pair is None else by_pair.take(self.predictor.block_term.own_pairs)
            result += self.diagonal * (vector + own)
        return result

    def explicit(self) -> np.ndarray:
        """The matrix itself."""
        assert self.values is not None
        left, right = self.points.bases
        by_row_group = left.spread_rows(self.values.dense().T).T  # B F
        result = right.spread_rows(by_row_group)
        return result if self.diagonal is None else result + np.diag(self.diagonal)

    def by_constraint(self, side: int) -> np.ndarray:
        """The sums for each constraint on blocks (first axis) and each group of a side."""
        pair = self.points.segments[side].pair
        basis = self.points.bases[side]
        term = self.predictor.block_term
        covers = term.table(np.eye(term.size))  # 1 where a constraint has a pair of blocks
        at_points = [self._at_points(row[pair] * self.segment_sums(side), side) for row in covers]
        result = basis.spread_rows(np.array(at_points))
        return result if self.diagonal is None else result + covers[:, term.own_pairs] * self.diagonal


@dataclass
class StreamedSums(Sums):
    """Sums whose segments were added up as the pairs passed."""

    by_segment: tuple[np.ndarray, np.ndarray]

    def segment_sums(self, side: int) -> np.ndarray:
        return self.by_segment[side]


@dataclass
class StoredSums(Sums):
    """Sums from a table of all pairs of points, for few blocks.

    In a small model the rounding of these sums settles the constants that change no cell, and through them
    the order of a draw. So the order of their operations is part of what a seed gives.
    """

    values: Values

    def _margin_at_points(self, side: int) -> np.ndarray:
        return self.values.times(self.points.bases[1 - side].mass, side)

    def segment_sums(self, side: int) -> np.ndarray:
        return self._segment_sums[-1 if side else 0]

    @cached_property
    def _segment_sums(self) -> list[np.ndarray]:
        table = self.values.dense()
        by_side = []
        for side in self.predictor.distinct_sides:
            mass_by_block = self.points.members[1 - side].toarray() * self.points.bases[1 - side].mass
            from_other_side = table if side else table.T
            by_side.append((mass_by_block @ from_other_side).ravel())
        return by_side


class DirectSums(StoredSums):
    """`StoredSums` whose points are the groups, so that the table of sums itself is at hand."""

    def _by_block(self, side: int) -> np.ndarray:
        """The sums for each block of the other side (first axis) and each group of this one."""
        return self.points.members[1 - side] @ (self.explicit() if side else self.explicit().T)

    @cached_property
    def by_pair(self) -> np.ndarray:
        return (self.points.members[0] @ self._by_block(0).T).ravel()

    def by_constraint(self, side: int) -> np.ndarray:
        term = self.predictor.block_term
        group, pair = self.points.segments[side]
        by_pair = np.zeros((len(term.pairs), group[-1] + 1))
        by_pair[pair, group] = self._by_block(side).ravel()
        return term.design @ by_pair
