"""Splits the allowed cells into those that are visited one by one, and a bulk whose sums are interpolated.

Where few cells are allowed, or a baseline tells them all apart, each is *listed*. Where few are forbidden,
the *bulk* is the whole matrix, and a sum over the allowed cells is

    Σ over the bulk  -  Σ over its forbidden cells, which are *removed*  +  Σ over the listed cells.

The subtraction loses digits if a node's removed cells outweigh its others, and a removed cell may even have a
θ that its family does not admit. Such a node leaves the bulk, and all its allowed cells are listed.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netmaxent._util.checks import require_memory
from netmaxent.network.allowed import Allowed, CellList

#: So many allowed cells are always listed, and so are this many for each forbidden one.
FEW_CELLS = 250_000
_PER_FORBIDDEN = 3
_BYTES_A_CELL = 120


@dataclass(frozen=True, eq=False)
class Split:
    """``outside`` marks the rows, and the columns, that are not in the bulk; in a triangle, the same."""

    allowed: Allowed
    outside: tuple[np.ndarray, np.ndarray]

    @classmethod
    def of(cls, allowed: Allowed) -> Split:
        """With all nodes in the bulk, or none."""
        is_short = allowed.count <= max(FEW_CELLS, _PER_FORBIDDEN * len(allowed.listed))
        lists_all = is_short or not allowed.lists_forbidden
        rows, columns = (np.full(size, lists_all) for size in allowed.listed.shape)
        return cls(allowed, (rows, columns))

    @property
    def has_bulk(self) -> bool:
        return not (self.outside[0].all() or self.outside[1].all())

    @cached_property
    def listed(self) -> CellList:
        given = self.allowed.listed
        if not self.allowed.lists_forbidden:
            return given
        m, n = given.shape
        rows, columns = (np.flatnonzero(side) for side in self.outside)
        count = min(len(rows) * n + len(columns) * m, m * n)
        require_memory(_BYTES_A_CELL * count, f"a model that lists {count:,} pairs", "use fewer nodes")
        return given.others(rows, columns)

    @cached_property
    def removed(self) -> CellList:
        given = self.allowed.listed
        if not self.has_bulk:
            return given.take(np.zeros(len(given), bool))
        return given.take(~(self.outside[0][given.source] | self.outside[1][given.target]))

    def without(self, cells: CellList) -> Split:
        """With one end of each of these cells out of the bulk: the end that has more of them."""
        by_row, by_column = cells.margins()
        takes_row = by_row[cells.source] >= by_column[cells.target]
        rows = self.outside[0].copy()
        columns = rows if cells.layout.symmetric else self.outside[1].copy()
        rows[cells.source[takes_row]] = True
        columns[cells.target[~takes_row]] = True
        return replace(self, outside=(rows, columns))
