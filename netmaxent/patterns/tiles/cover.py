"""The greedy cover by the tiles of closed itemsets, of which there may be millions.

A tile of ones gains the sum of -log₂ p over its cells that are not yet covered, and the next tile is the one
with the most gain per bit of description (De Bie, 2010). Covering cells can only lower a gain, so an old gain
is a bound, and only the tile at the top of a heap is scored again.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netmaxent.patterns.scoring.evidence import Code, Evidence, Submatrix, nonzero_cells
from netmaxent.patterns.tiles.mining import Mined

_EFFORT_PER_CALL = 10_000_000  # after which Python sees Ctrl-C
_TABLE_PER_RUN = 16  # the most entries of the look-up table that one run pays for


class Runs(NamedTuple):
    """The data's columns as bits.

    Rows are sorted by group and packed 64 to a word, with one group a word. A column is a sorted list of
    *runs*, one for each word in which it has a row. A tile's gain is then a sum of bit counts.
    """

    first: np.ndarray  #: each column's first run
    word: np.ndarray  #: by run, as are the next three
    held: np.ndarray  #: the bits of the rows that hold the column; a last, empty run follows
    uncovered: np.ndarray  #: those of them that no tile covers yet
    worth: np.ndarray  #: the gain of one such cell
    line: np.ndarray  #: the row of ``run_at`` for a column with many runs, and -1 for the others
    run_at: np.ndarray  #: such a column's run at each word, or else the empty run
    #: The nodes' row slots if a tile can hold both (i, j) and (j, i) as one cell, and otherwise empty.
    mirror: np.ndarray


class Queue(NamedTuple):
    """The itemsets, as in `Mined`, in a heap by their gain per cost."""

    items: np.ndarray
    offsets: np.ndarray
    cost: np.ndarray
    key: np.ndarray  #: bounds the gain per cost from above
    seen: np.ndarray  #: the turn at which the key was exact
    heap: np.ndarray


def cover_by_itemsets(evidence: Evidence, mined: Mined, code: Code, area: bool) -> Iterator[Submatrix]:
    """The tiles in greedy order, by bits per description length or by ones covered, while they add any."""
    from netmaxent.patterns.tiles import cover_kernels as kernels

    if not len(mined.supports):
        return
    packed = _PackedData(evidence, mined.items, area)
    cost = np.ones(len(mined.supports)) if area else code.length(mined.supports + np.diff(mined.offsets))
    most = np.zeros(evidence.frame.shape[1])
    np.maximum.at(most, packed.column, packed.runs.worth)
    key = kernels.bounds(mined.items, mined.offsets, most) * mined.supports / cost
    heap = np.argsort(-key, kind="stable")
    queue = Queue(mined.items, mined.offsets, cost, key, np.full(len(key), -1), heap)
    words, bits = np.empty((2, packed.words), np.int64)
    for turn in range(len(key)):
        while not kernels.advance(queue, turn, packed.runs, words, bits, _EFFORT_PER_CALL):
            pass
        if key[heap[0]] <= 0:
            return
        columns = mined.items[mined.offsets[heap[0]] : mined.offsets[heap[0] + 1]]
        size = kernels.rows_of(columns, packed.runs, words, bits)
        k, bit = np.nonzero(bits[:size, None] >> np.arange(64) & 1)
        submatrix = Submatrix(np.sort(packed.row_at[64 * words[k] + bit]), np.sort(columns).astype(np.intp))
        yield submatrix
        packed.cover(submatrix.rows, submatrix.columns)
        if evidence.frame.layout.symmetric:
            packed.cover(submatrix.columns, submatrix.rows)


class _PackedData:
    """The `Runs` of the columns that some itemset has, and the row at each of their bits."""

    def __init__(self, evidence: Evidence, items: np.ndarray, area: bool) -> None:
        row_group, column_group = evidence.alike.groups
        m, n = evidence.frame.shape
        sizes = np.bincount(row_group)
        order = np.argsort(row_group, kind="stable")
        padding = -sizes % 64
        self.words = int((sizes + padding).sum()) // 64
        self.slot = np.empty(m, np.int64)
        self.slot[order] = np.arange(m) + (padding.cumsum() - padding)[row_group[order]]
        self.row_at = np.empty(64 * self.words, np.int32)
        self.row_at[self.slot] = np.arange(m)

        i, j = nonzero_cells(evidence.network)
        used = np.zeros(n, bool)
        used[items] = True
        cells = np.sort((j.astype(np.int64) * (64 * self.words) + self.slot[i])[used[j]])
        starts = np.flatnonzero(np.diff(cells >> 6, prepend=-1))
        self._place = cells[starts] >> 6
        self.column, word = np.divmod(self._place, self.words)
        first = np.searchsorted(self.column, np.arange(n + 1))
        held = np.append(np.bitwise_or.reduceat(1 << (cells & 63), starts), 0)
        self._used = used
        long = np.diff(first) * _TABLE_PER_RUN >= self.words
        line = np.where(long, long.cumsum() - 1, -1)
        tabled = np.flatnonzero(long[self.column])
        run_at = np.full((long.sum(), self.words), len(starts), np.uint32)
        run_at[line[self.column[tabled]], word[tabled]] = tabled
        worth = np.ones(len(starts))
        if not area:
            groups = row_group[self.row_at[64 * word]], column_group[self.column]
            worth = np.abs(evidence.alike.group_law(*groups).log_present) / math.log(2)
            if np.isinf(worth).any():
                evidence.refuse_impossible(i, j)
        layout = evidence.frame.layout
        mirror = self.slot if layout.symmetric and layout.self_loops else self.slot[:0]
        self.runs = Runs(first, word, held, held.copy(), worth, line, run_at, mirror)

    def cover(self, rows: np.ndarray, columns: np.ndarray) -> None:
        slots = self.slot[rows]
        words, which = np.unique(slots >> 6, return_inverse=True)
        bits = np.zeros(len(words), np.int64)
        np.bitwise_or.at(bits, which, 1 << (slots & 63))
        columns = columns[self._used[columns]]
        self.runs.uncovered[np.searchsorted(self._place, columns[:, None] * self.words + words)] &= ~bits
