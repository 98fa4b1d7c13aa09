"""The cells of a layout that are part of a model, and how a baseline favours each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netmaxent.network.cells import cell_sums
from netmaxent.network.layout import Layout


@dataclass(frozen=True, eq=False)
class CellList:
    """Distinct cells of a layout, sorted by row and then by column. In a triangle, row <= column."""

    layout: Layout
    shape: tuple[int, int]
    source: np.ndarray
    target: np.ndarray

    @classmethod
    def of(cls, layout: Layout, shape: tuple[int, int], source: np.ndarray, target: np.ndarray) -> CellList:
        """From pairs in any order, with any repeats. Loops that the layout lacks are left out."""
        if layout.symmetric:
            source, target = np.minimum(source, target), np.maximum(source, target)
        if layout.hollow:
            is_cell = source != target
            source = source[is_cell]
            target = target[is_cell]
        source, target, _ = cell_sums(source, target, None)
        return cls(layout, shape, source, target)

    def __len__(self) -> int:
        return len(self.source)

    def take(self, which: np.ndarray) -> CellList:
        """The cells that a mask picks."""
        if which.all():
            return self
        return CellList(self.layout, self.shape, self.source[which], self.target[which])

    def find(self, i: Any, j: Any) -> np.ndarray:
        """The place in the list of the cells at broadcasting positions, or -1 if they are not in it."""
        if self.layout.symmetric:
            i, j = np.minimum(i, j), np.maximum(i, j)
        wanted = self._key(i, j)
        place = np.searchsorted(self._keys, wanted)
        return np.where(self._keys[place] == wanted, place, -1)

    def _key(self, i: Any, j: Any) -> np.ndarray:
        return np.asarray(i, np.int64) * self.shape[1] + j

    @cached_property
    def _keys(self) -> np.ndarray:
        """They end with one beyond all cells, so that every search finds a place."""
        return np.append(self._key(self.source, self.target), np.iinfo(np.int64).max)

    def margins(self, values: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Each row's and each column's sum of a value of the cells, or their number."""
        return self.layout.margins(self.shape, self.source, self.target, values)

    def matrix(self, values: np.ndarray) -> sparse.csr_array:
        """A value of each cell as a sparse matrix; of a triangle, the upper half."""
        return sparse.csr_array((values, self.target, self._row_starts), self.shape)

    def pattern(self) -> sparse.csr_array:
        """`matrix` of ones."""
        return self.matrix(np.ones(len(self)))

    def times(self, matrix: sparse.csr_array, vector: np.ndarray, side: int) -> np.ndarray:
        """For each node of a side, the sum over its cells of a `matrix` times a value of the other end."""
        if self.layout.symmetric:
            return matrix @ vector + matrix.T @ vector
        return (matrix.T if side else matrix) @ vector

    @cached_property
    def _row_starts(self) -> np.ndarray:
        starts = np.searchsorted(self.source, np.arange(self.shape[0] + 1))
        return starts.astype(self.target.dtype) if len(self) < 2**31 else starts

    def others(self, rows: np.ndarray | None = None, columns: np.ndarray | None = None) -> CellList:
        """The cells that are not in the list: all, or those of some rows and those of some columns."""
        m, n = self.shape
        if rows is None or len(rows) == m:
            return self._all_others()
        columns = np.zeros(0, int) if columns is None else columns
        source = np.concatenate([np.repeat(rows, n), np.tile(np.arange(m), len(columns))])
        target = np.concatenate([np.tile(np.arange(n), len(rows)), np.repeat(columns, m)])
        every = CellList.of(self.layout, self.shape, source, target)
        return every.take(self.find(every.source, every.target) < 0)

    def _all_others(self) -> CellList:
        is_other = Allowed(self, lists_forbidden=True).dense()
        if self.layout.symmetric:
            is_other = np.triu(is_other)
        source, target = (ends.astype(np.int32) for ends in np.nonzero(is_other))
        return CellList(self.layout, self.shape, source, target)


def two_sided_parts(first: np.ndarray, second: np.ndarray, size: int) -> np.ndarray:
    """Number the connected parts of a graph that have two sides. The nodes of the others get -1.

    Join each end of an edge to a copy of the other. A part has two sides if no node then reaches its copy.
    """
    ends = np.concatenate([first, second]), size + np.concatenate([second, first])
    doubled = sparse.csr_array((np.ones(len(ends[0]), bool), ends), (2 * size, 2 * size))
    own, of_copy = csgraph.connected_components(doubled, directed=False)[1].reshape(2, size)
    has_two_sides = own != of_copy
    part = np.full(size, -1)
    part[has_two_sides] = np.unique(np.minimum(own, of_copy)[has_two_sides], return_inverse=True)[1]
    return part


@dataclass(frozen=True, eq=False)
class Allowed:
    """What ``forbidden`` and ``baseline`` say together: either the forbidden cells, or the allowed ones."""

    listed: CellList
    lists_forbidden: bool
    #: If the allowed cells are listed, the logarithm of the baseline in each; ``None`` if it is 0 in all.
    log_baseline: np.ndarray | None = None

    def forbids(self, i: Any, j: Any) -> np.ndarray:
        """Whether the cells at broadcasting positions are forbidden. A missing loop has no answer."""
        is_listed = self.listed.find(i, j) >= 0
        return is_listed if self.lists_forbidden else ~is_listed

    @property
    def count(self) -> int:
        """The number of allowed cells."""
        return self._all_cells - len(self.listed) if self.lists_forbidden else len(self.listed)

    @property
    def forbidden_count(self) -> int:
        return self._all_cells - self.count

    @property
    def _all_cells(self) -> int:
        return self.listed.layout.cells(*self.listed.shape)

    @cached_property
    def independent_sums(self) -> int:
        """How many of the nodes' sums do not follow from the others.

        One does in each connected part of the allowed pairs that has two sides, as a lone node has.
        """
        m, n = self.listed.shape
        cells = self._spanning_cells()
        first_column = 0 if cells.layout.symmetric else m
        size = first_column + n
        return (
            size - 1 - int(two_sided_parts(cells.source, first_column + cells.target, size).max(initial=-1))
        )

    def _spanning_cells(self) -> CellList:
        """Allowed cells, enough to connect all rows and columns that the allowed cells connect.

        Where the forbidden cells are listed, the column that has fewest of them joins nearly all rows, and
        the best of those rows joins nearly all columns. The few other nodes bring all their cells.
        """
        cells = self.listed
        if self.lists_forbidden and self.count <= len(cells):
            cells = cells.others()
        elif self.lists_forbidden:
            m, n = cells.shape
            by_row, by_column = cells.margins()
            column = np.argmin(by_column)
            is_apart = self.lacks(np.arange(m), column)
            row = np.argmin(np.where(is_apart, np.inf, by_row))
            rows = np.union1d(np.flatnonzero(is_apart), row)
            columns = np.union1d(np.flatnonzero(self.lacks(row, np.arange(n))), column)
            cells = cells.others(rows, columns)
        return cells

    def lacks(self, i: Any, j: Any) -> np.ndarray:
        """Whether the cells at broadcasting positions are forbidden, or are loops that the layout lacks."""
        return self.forbids(i, j) | self.listed.layout.lacks_cell(i, j)

    def dense(self) -> np.ndarray:
        """Whether each cell of the whole matrix exists and is allowed. A triangle is mirrored."""
        cells = self.listed
        is_allowed = np.full(cells.shape, self.lists_forbidden)
        is_allowed[cells.source, cells.target] = not self.lists_forbidden
        if cells.layout.symmetric:
            is_allowed[cells.target, cells.source] = not self.lists_forbidden
        if cells.layout.hollow:
            np.fill_diagonal(is_allowed, False)
        return is_allowed

    @property
    def words(self) -> str:
        """For the description of a model."""
        parts = []
        if self.log_baseline is not None:
            parts.append("a baseline")
        if self.forbidden_count or not parts:
            noun = "pair" if self.forbidden_count == 1 else "pairs"
            parts.append(f"{self.forbidden_count:,} forbidden {noun}")
        return " with ".join(parts)
