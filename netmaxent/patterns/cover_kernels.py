"""The lazy greedy cover by closed itemsets.

Rows are sorted by group and packed 64 to a word, with one group a word. A column is a sorted list of
*runs*: a word's number, the bits of the rows that hold the column, those not yet covered, and the worth of
one such cell. A tile's gain is then a sum of bit counts.

``lists`` is ``(first, word, held, line, run_at)``. A column with many runs has a ``line`` in the table
``run_at``, which gives its run at each word, or else the last run of all, which is empty.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from netmaxent._util.compiled import inlined, kernel
from netmaxent.patterns.bits import bit_count


@inlined
def _seek(word: np.ndarray, at: int, stop: int, wanted: int) -> int:
    """The first run from ``at`` whose word is not below ``wanted``, by doubling steps and then halving."""
    step = 1
    while at + step < stop and word[at + step] <= wanted:
        at += step
        step *= 2
    while step > 1:
        step //= 2
        if at + step < stop and word[at + step] <= wanted:
            at += step
    return at + (at < stop and word[at] < wanted)


@kernel
def rows_of(columns: np.ndarray, lists: Any, words: np.ndarray, bits: np.ndarray) -> int:
    """Write the rows that hold all ``columns`` to ``words`` and ``bits``, and return how many words."""
    first, word, held, line, run_at = lists
    rarest = columns[0]
    for j in columns:
        if first[j + 1] - first[j] < first[rarest + 1] - first[rarest]:
            rarest = j
    size = first[rarest + 1] - first[rarest]
    for k in range(size):
        words[k], bits[k] = word[first[rarest] + k], held[first[rarest] + k]
    for j in columns:
        if j == rarest:
            continue
        at, stop, kept, own_line = first[j], first[j + 1], 0, line[j]
        if own_line >= 0:
            for k in range(size):
                common = bits[k] & held[run_at[own_line, words[k]]]
                words[kept], bits[kept] = words[k], common
                kept += common != 0
        else:
            for k in range(size):
                at = _seek(word, at, stop, words[k])
                if at < stop and word[at] == words[k]:
                    words[kept], bits[kept] = words[k], bits[k] & held[at]
                    kept += bits[kept] != 0
        size = kept
    return size


@kernel
def _gain(
    columns: np.ndarray,
    lists: Any,
    uncovered: np.ndarray,
    worth: np.ndarray,
    mirror: np.ndarray,
    both: np.ndarray,
    words: np.ndarray,
    bits: np.ndarray,
) -> float:
    """The worth of the uncovered cells in ``columns`` and the rows given by ``words`` and ``bits``."""
    first, word, _, line, run_at = lists
    gain, size = 0.0, len(words)
    for j in columns[: len(mirror)]:
        both[mirror[j] >> 6] |= 1 << (mirror[j] & 63)
    for j in columns:
        at, stop, own_line, own, own_bit = first[j], first[j + 1], line[j], size, 0
        if len(mirror):
            own, own_bit = _seek(words, 0, size, mirror[j] >> 6), 1 << (mirror[j] & 63)
        twice = own < size and words[own] == mirror[j] >> 6 and bits[own] & own_bit != 0
        for k in range(size):
            at = run_at[own_line, words[k]] if own_line >= 0 else _seek(word, at, stop, words[k])
            cells = bits[k] & uncovered[at]
            gain += worth[at] * bit_count(cells)
            if twice:  # column j is a row too, so its cells in rows that are columns too stand twice
                gain -= worth[at] * bit_count(cells & both[words[k]] & ~(own_bit * (k == own))) / 2
    for j in columns[: len(mirror)]:
        both[mirror[j] >> 6] = 0
    return gain


@kernel
def bounds(items: np.ndarray, offsets: np.ndarray, most: np.ndarray) -> np.ndarray:
    """For each itemset, the sum of ``most`` over its items."""
    sums = np.zeros(len(offsets) - 1)
    for k in range(len(sums)):
        for at in range(offsets[k], offsets[k + 1]):
            sums[k] += most[items[at]]
    return sums


@kernel
def advance(
    heap: np.ndarray,
    key: np.ndarray,
    seen: np.ndarray,
    turn: int,
    items: np.ndarray,
    offsets: np.ndarray,
    cost: np.ndarray,
    lists: Any,
    uncovered: np.ndarray,
    worth: np.ndarray,
    mirror: np.ndarray,
    words: np.ndarray,
    bits: np.ndarray,
    effort: int,
) -> bool:
    """Refresh the top of the heap until it is up to date (True) or ``effort`` is spent (False).

    ``key`` bounds each itemset's gain per cost from above, and is exact where ``seen`` equals ``turn``.
    ``mirror`` has the nodes' row slots if a tile can hold both (i, j) and (j, i) as one cell, else is empty.
    """
    first, both = lists[0], np.zeros(len(words) if len(mirror) else 0, np.int64)
    left = np.full(len(first) - 1, -1.0)  # each column's uncovered worth, once it is needed
    while seen[heap[0]] != turn and key[heap[0]] > 0:
        if effort < 0:
            return False
        top = heap[0]
        columns, gain = items[offsets[top] : offsets[top + 1]], 0.0
        for j in columns:
            if left[j] < 0:
                left[j] = 0.0
                for at in range(first[j], first[j + 1]):
                    left[j] += worth[at] * bit_count(uncovered[at])
            gain += left[j]
        effort -= 32
        if gain / cost[top] >= key[top]:  # this cheap bound is no better than the one we have
            size = rows_of(columns, lists, words, bits)
            gain, seen[top] = (
                _gain(columns, lists, uncovered, worth, mirror, both, words[:size], bits[:size]),
                turn,
            )
            effort -= (size + 16) * len(columns)
        key[top], at = gain / cost[top], 0
        while 2 * at + 1 < len(heap):
            child = 2 * at + 1
            child += child + 1 < len(heap) and key[heap[child + 1]] > key[heap[child]]
            if key[heap[child]] <= key[top]:
                break
            heap[at], at = heap[child], child
        heap[at] = top
    return True
