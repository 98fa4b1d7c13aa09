"""The pairs of blocks that can hold an edge."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

#: With more blocks on a side, as a search for communities gives, many are tiny and most pairs have no edge.
MANY_BLOCKS = 40
#: Up to this many pairs of blocks, open or not, a pair is found in a table and not by bisection.
_TABLE_PAIRS = 2**22


@dataclass(frozen=True, eq=False)
class BlockPairs:
    """The *open* pairs of a block of rows and a block of columns. All cells of the others are forced empty.

    Nearly all pairs of communities have no edge, so only the open ones are stored, summed and drawn. They are
    numbered by row and then by column, and every closed pair has the number ``len(self)``. In a triangle a
    pair stands in both orders.
    """

    shape: tuple[int, int]  #: how many blocks each side has
    keys: np.ndarray  #: ``row * shape[1] + column``, rising

    @classmethod
    def all(cls, rows: int, columns: int) -> BlockPairs:
        """Every pair is open."""
        return cls((rows, columns), np.arange(rows * columns))

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def complete(self) -> bool:
        return len(self) == self.shape[0] * self.shape[1]

    @property
    def many(self) -> bool:
        """Whether there are more than `MANY_BLOCKS`. Pairs are closed only then."""
        return max(self.shape) > MANY_BLOCKS

    @cached_property
    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The block of rows and the block of columns of each open pair."""
        return np.divmod(self.keys, self.shape[1])

    def find(self, rows: Any, columns: Any) -> np.ndarray:
        """The numbers of the pairs of these broadcasting blocks."""
        keys = rows * self.shape[1] + columns
        if self.complete:
            return keys
        if self.shape[0] * self.shape[1] <= _TABLE_PAIRS:
            return self._table.take(keys)
        found = np.searchsorted(self.keys, keys)
        return np.where(self.keys.take(found, mode="clip") == keys, found, len(self))

    @cached_property
    def _table(self) -> np.ndarray:
        table = np.full(self.shape[0] * self.shape[1], len(self), np.int32)
        table[self.keys] = np.arange(len(self))
        return table

    @cached_property
    def by_block(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each side: the open pairs in the order of its blocks, and where each block's pairs start."""
        orders = [np.argsort(ends, kind="stable") for ends in self.ends]
        return [
            (order, np.searchsorted(ends[order], np.arange(size + 1)))
            for order, ends, size in zip(orders, self.ends, self.shape, strict=True)
        ]
