"""Operations on arrays of whole numbers that NumPy lacks, or does by sorting."""

from __future__ import annotations

import numpy as np

#: NumPy copies indices to its own type. So many stay in the processor's cache.
_AT_ONCE = 2**16


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The ranges of whole numbers with these starts and lengths, one after the other."""
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def are_compact(values: np.ndarray) -> bool:
    """Whether numbers are small enough, for how many they are, that whole ones could index a table."""
    return len(values) > 0 and values.min() >= 0 and values.max() <= 4 * len(values) + 4096


def by_first_appearance(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A code for each number, and the distinct numbers in the order in which they first appear."""
    if values.dtype.kind != "i" or not are_compact(values):
        distinct, firsts, inverse = np.unique(values, return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        return np.argsort(order)[inverse], distinct[order]
    index = np.int32 if len(values) < 2**31 else np.int64
    table = np.full(int(values.max()) + 1, len(values), index)
    is_first = np.zeros(len(values) + 1, bool)
    codes = np.arange(len(values), dtype=index)
    starts = range(0, len(values), _AT_ONCE)
    for at in starts:
        np.minimum.at(table, values[at : at + _AT_ONCE], codes[at : at + _AT_ONCE])
    is_first[table] = True
    distinct = values.take(np.flatnonzero(is_first[:-1]))
    table[distinct] = codes[: len(distinct)]
    for at in starts:
        codes[at : at + _AT_ONCE] = table.take(values[at : at + _AT_ONCE])
    return codes, distinct


def outer_sum(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """``rows[:, None] + columns``, as a product of matrices, which is faster where rows are short."""
    left = np.ones((2, len(rows)))
    right = np.ones((2, len(columns)))
    left[0] = rows
    right[1] = columns
    return left.T @ right


def keep_freed_memory() -> None:
    """Call before a loop that makes and drops arrays of some hundred kB, which can halve its time.

    glibc's malloc hands such arrays back to the system, and each page of the next must then be faulted in.
    Once it has freed one larger block, it keeps twice that much. This block is never touched.
    """
    np.empty(2**21)
