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
    shape = int(source.max()) + 1, int(target.max()) + 1
    if shape[0] <= 4 * len(source):  # SciPy sorts the rows by counting
        values = np.ones(len(source), bool) if weights is None else weights
        cells = sparse.csr_array((values, (source, target)), shape)
        if weights is None or cells.nnz == len(source):
            rows = np.repeat(np.arange(shape[0], dtype=source.dtype), np.diff(cells.indptr))
            return rows, cells.indices, None if weights is None else cells.data
    keys = source.astype(np.int64) * shape[1] + target
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sums = None if weights is None else np.add.reduceat(weights[order], starts)
    return source[order[starts]], target[order[starts]], sums
