"""Greedy covers: next comes the pattern that gains most, for its cost, on cells not yet covered."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence

import numpy as np

from netmaxent.patterns.evidence import Block, Code, Evidence
from netmaxent.patterns.mining import Mined, ones

_EFFORT_PER_CALL = 10_000_000  # after which Python sees Ctrl-C
_TABLE_PER_RUN = 16  # the most entries of the look-up table that one run pays for


def cover_by_blocks(
    evidence: Evidence, blocks: Sequence[Block], lengths: Sequence[float], area: bool = False
) -> Iterator[Block]:
    """Blocks in greedy order, by bits per description length or by ones covered, while they add any."""
    chosen: list[Block] = []
    # Covering cells can only lower the gain of a full binary block, which may therefore wait its turn.
    # Any other may gain by losing its light cells, and is scored afresh.
    eager = set()
    keys, seen = [0.0] * len(blocks), [0] * len(blocks)
    heap: list[tuple[float, int]] = []

    def refresh(k: int) -> None:
        score = evidence.score(blocks[k], chosen)
        if not area and (score.edges < score.cells or evidence.frame.domain != "binary"):
            eager.add(k)
        keys[k], seen[k] = score.edges if area else score.bits / lengths[k], len(chosen)
        if keys[k] > 0:
            heapq.heappush(heap, (-keys[k], k))

    for k in range(len(blocks)):
        refresh(k)
    while heap:
        key, k = heapq.heappop(heap)
        if -key != keys[k]:
            continue
        if any(evidence.overlap(blocks[k], other) for other in chosen[seen[k] :]):
            refresh(k)
            continue
        yield blocks[k]
        chosen.append(blocks[k])
        keys[k] = 0.0
        eager.discard(k)
        for other in sorted(eager):
            if evidence.overlap(blocks[other], blocks[k]):
                refresh(other)


def cover_by_itemsets(evidence: Evidence, mined: Mined, code: Code, area: bool) -> Iterator[Block]:
    """The same order for the tiles of closed itemsets, of which there may be millions."""
    from netmaxent.patterns import cover_kernels as kernels

    if not len(mined.supports):
        return
    runs = _Runs(evidence, mined.items, area)
    layout = evidence.frame.layout
    cost = np.ones(len(mined.supports)) if area else code.length(mined.supports + np.diff(mined.offsets))
    most = np.zeros(evidence.frame.shape[1])
    np.maximum.at(most, runs.column, runs.worth)
    key = kernels.bounds(mined.items, mined.offsets, most) * mined.supports / cost
    heap, seen = np.argsort(-key, kind="stable"), np.full(len(key), -1)
    mirror = runs.slot if layout.symmetric and layout.self_loops else runs.slot[:0]
    words, bits = np.empty((2, runs.words), np.int64)
    arrays = mined.items, mined.offsets, cost, runs.lists, runs.uncovered, runs.worth, mirror
    for turn in range(len(key)):
        while not kernels.advance(heap, key, seen, turn, *arrays, words, bits, _EFFORT_PER_CALL):
            pass
        if key[heap[0]] <= 0:
            return
        columns = mined.items[mined.offsets[heap[0]] : mined.offsets[heap[0] + 1]]
        size = kernels.rows_of(columns, runs.lists, words, bits)
        k, bit = np.nonzero(bits[:size, None] >> np.arange(64) & 1)
        block = Block(np.sort(runs.row_at[64 * words[k] + bit]), np.sort(columns).astype(np.intp))
        yield block
        runs.cover(block.rows, block.columns)
        if layout.symmetric:
            runs.cover(block.columns, block.rows)


class _Runs:
    """The data's columns in the form that `cover_kernels` describes."""

    def __init__(self, evidence: Evidence, items: np.ndarray, area: bool) -> None:
        row_group, column_group = evidence.model._groups
        m, n = evidence.frame.shape
        sizes, order = np.bincount(row_group), np.argsort(row_group, kind="stable")
        padding = -sizes % 64
        self.words = int((sizes + padding).sum()) // 64
        self.slot = np.empty(m, np.int64)
        self.slot[order] = np.arange(m) + (padding.cumsum() - padding)[row_group[order]]
        self.row_at = np.empty(64 * self.words, np.int32)
        self.row_at[self.slot] = np.arange(m)

        i, j = ones(evidence.network)
        used = np.zeros(n, bool)
        used[items] = True
        cells = np.sort((j.astype(np.int64) * (64 * self.words) + self.slot[i])[used[j]])
        starts = np.flatnonzero(np.diff(cells >> 6, prepend=-1))
        self._place = cells[starts] >> 6
        self.column, word = np.divmod(self._place, self.words)
        first = np.searchsorted(self.column, np.arange(n + 1))
        self.uncovered = np.bitwise_or.reduceat(1 << (cells & 63), starts)
        self._used, long = used, np.diff(first) * _TABLE_PER_RUN >= self.words
        line, tabled = np.where(long, long.cumsum() - 1, -1), np.flatnonzero(long[self.column])
        run_at = np.full((long.sum(), self.words), len(starts), np.uint32)
        run_at[line[self.column[tabled]], word[tabled]] = tabled
        self.lists = first, word, np.append(self.uncovered, 0), line, run_at
        self.worth = np.ones(len(starts))
        if not area:
            groups = row_group[self.row_at[64 * word]], column_group[self.column]
            self.worth = np.abs(evidence.model._group_cells(*groups).log_present) / math.log(2)
            if np.isinf(self.worth).any():
                evidence.refuse_impossible(i, j)

    def cover(self, rows: np.ndarray, columns: np.ndarray) -> None:
        slots = self.slot[rows]
        words, which = np.unique(slots >> 6, return_inverse=True)
        bits = np.zeros(len(words), np.int64)
        np.bitwise_or.at(bits, which, 1 << (slots & 63))
        columns = columns[self._used[columns]]
        self.uncovered[np.searchsorted(self._place, columns[:, None] * self.words + words)] &= ~bits
