"""The numbers that define a model: one additive formula for the natural parameters of every cell."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent.families.laws import Law
from netmaxent.network.layout import Layout


@dataclass(frozen=True)
class Side:
    """The groups of rows or of columns. ``level`` and ``value`` have a row for each statistic."""

    count: np.ndarray  #: nodes in each group
    kind: np.ndarray  #: each group's row or column in the block terms
    level: np.ndarray
    value: np.ndarray

    def __len__(self) -> int:
        return len(self.count)


@dataclass(frozen=True)
class Parameters:
    """A cell between groups g and h has ``theta = rows.value[g] + columns.value[h] + block_value[kinds]``.

    The levels add up alike and say which cells are forced: to 1 where the sum is positive, to 0 where it
    is negative. Only cells of level 0 are free. In a triangle, ``columns is rows``.
    """

    law: Law
    layout: Layout
    rows: Side
    columns: Side
    block_level: np.ndarray
    block_value: np.ndarray

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.rows, self.columns

    def members(self, side: int) -> sparse.csc_array:
        """Which groups of a side (second axis) are of each kind."""
        kind = self.sides[side].kind
        shape = self.block_value.shape[1 + side], len(kind)
        return sparse.csc_array((np.ones(len(kind)), kind, np.arange(len(kind) + 1)), shape)

    def natural(self, g: Any, h: Any) -> np.ndarray:
        """The natural parameters for broadcasting arrays of groups of equal dimension; infinite if forced."""
        rows, columns = self.rows, self.columns
        theta = rows.value.take(g, axis=1) + columns.value.take(h, axis=1)
        if self._blocked:
            theta += self._of_kinds(self.block_value, g, h)
        if self._levelled:
            level = rows.level.take(g, axis=1) + columns.level.take(h, axis=1)
            if self.block_level.any():
                level += self._of_kinds(self.block_level, g, h)
            np.copyto(theta, np.inf, where=level > 0)
            np.copyto(theta, -np.inf, where=level < 0)
            if len(theta) > 1:  # an absent cell has no weight
                np.copyto(theta[1:], -np.inf, where=level[:1] < 0)
        return theta

    @cached_property
    def _blocked(self) -> bool:
        return bool(self.block_value.any())

    @cached_property
    def _levelled(self) -> bool:
        return bool(self.block_level.any() or self.rows.level.any() or self.columns.level.any())

    def _of_kinds(self, terms: np.ndarray, g: Any, h: Any) -> np.ndarray:
        pair = self.rows.kind[g] * terms.shape[2] + self.columns.kind[h]
        return terms.reshape(len(terms), -1).take(pair, axis=1)
