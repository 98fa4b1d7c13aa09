"""Sorts a list of cells, and merges its repeats."""

from __future__ import annotations

import numpy as np
from scipy import sparse


def cell_sums(
    source: np.ndarray, target: np.ndarray, weights: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """The distinct cells, sorted, with the weights of repeats added up in their order."""
    if np.all((source[1:] > source[:-1]) | ((source[1:] == source[:-1]) & (target[1:] > target[:-1]))):
        return source.copy(), target.copy(), None if weights is None else weights.copy()
    if weights is None:
        return *_distinct_cells(source, target), None
    shape = int(source.max()) + 1, int(target.max()) + 1
    if shape[0] <= 4 * len(source):  # SciPy sorts the rows by counting
        cells = sparse.csr_array((weights, (source, target)), shape)
        if cells.nnz == len(source):
            rows = np.repeat(np.arange(shape[0], dtype=source.dtype), np.diff(cells.indptr))
            return rows, cells.indices, cells.data
    keys = source.astype(np.int64) * shape[1] + target
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return source[order[starts]], target[order[starts]], np.add.reduceat(weights[order], starts)


def _distinct_cells(source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell is sorted as one number, whose high half is its row and whose low half is its column."""
    keys = np.left_shift(source, 32, dtype=np.int64)
    keys |= target
    keys.sort()
    is_new = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=is_new[1:])
    keys = keys[is_new]
    columns = keys.astype(np.int32).astype(target.dtype, copy=False)
    keys >>= 32
    return keys.astype(source.dtype), columns
