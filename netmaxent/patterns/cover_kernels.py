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

from netmaxent.compiled import inlined, kernel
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
    first, word, _, line, run_at = lists
    both = np.zeros(len(words) if len(mirror) else 0, np.int64)
    while seen[heap[0]] != turn and key[heap[0]] > 0:
        if effort < 0:
            return False
        top = heap[0]
        columns = items[offsets[top] : offsets[top + 1]]
        size = rows_of(columns, lists, words, bits)
        effort -= (size + 16) * len(columns)
        if len(mirror):
            for j in columns:
                both[mirror[j] >> 6] |= 1 << (mirror[j] & 63)
        gain = 0.0
        for j in columns:
            at, stop, own, own_bit = first[j], first[j + 1], size, 0
            if len(mirror):
                own, own_bit = _seek(words, 0, size, mirror[j] >> 6), 1 << (mirror[j] & 63)
            twice = own < size and words[own] == mirror[j] >> 6 and bits[own] & own_bit != 0
            for k in range(size):
                at = run_at[line[j], words[k]] if line[j] >= 0 else _seek(word, at, stop, words[k])
                cells = bits[k] & uncovered[at]
                gain += worth[at] * bit_count(cells)
                if twice:
                    gain -= worth[at] * bit_count(cells & both[words[k]] & ~(own_bit * (k == own))) / 2
        if len(mirror):
            for j in columns:
                both[mirror[j] >> 6] = 0
        key[top], seen[top], at = gain / cost[top], turn, 0
        while 2 * at + 1 < len(heap):
            child = 2 * at + 1
            child += child + 1 < len(heap) and key[heap[child + 1]] > key[heap[child]]
            if key[heap[child]] <= key[top]:
                break
            heap[at], at = heap[child], child
        heap[at] = top
    return True
