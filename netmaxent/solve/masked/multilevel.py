"""A preconditioner for a sparse Hessian whose unknowns must move together, in long chains or heavy clusters.

Each unknown joins the one that it is most strongly tied to, with the sign that leaves their cell unchanged.
The resulting *aggregates* are the unknowns of a coarser matrix, Pᵀ H P, and so on until one is small enough
to factor. The preconditioner adds up Jacobi's step on each level, and the exact step on the last:

    M⁻¹ = diag(H)⁻¹ + P (M⁻¹ of the coarser matrix) Pᵀ.

It takes a few operations for each unknown, and none for a cell.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from netmaxent.ensemble.groups import group, least_of_each

_COARSEST = 1000
#: A coarse diagonal is a difference of large numbers. This share of the finest keeps it positive.
_RIDGE = 1e-14


class _Matrix(NamedTuple):
    """A symmetric matrix: its diagonal, and each other entry once."""

    diagonal: np.ndarray
    ties: sparse.coo_array


class Multilevel:
    """M⁻¹ for a positive diagonal, and the ``ties`` above it."""

    def __init__(self, diagonal: np.ndarray, ties: sparse.coo_array) -> None:
        matrix = _Matrix(diagonal * (1 + _RIDGE), ties)
        #: For each level but the last, its diagonal and its P.
        self._levels: list[tuple[np.ndarray, sparse.csr_array]] = []
        while len(matrix.diagonal) > _COARSEST:
            prolongation, coarser = _coarsened(matrix)
            self._levels.append((matrix.diagonal, prolongation))
            matrix = coarser
        self._scale = matrix.diagonal**-0.5
        upper = matrix.ties.toarray() * self._scale * self._scale[:, None]
        self._factor = _cholesky(upper + upper.T)

    def __call__(self, residual: np.ndarray) -> np.ndarray:
        steps = []
        for diagonal, prolongation in self._levels:
            steps.append(residual / diagonal)
            residual = prolongation.T @ residual
        result = residual
        if len(residual):
            result = self._scale * linalg.cho_solve(self._factor, self._scale * residual, check_finite=False)
        for step, (_, prolongation) in zip(steps[::-1], self._levels[::-1], strict=True):
            result = step + prolongation @ result
        return result


def _cholesky(ties: np.ndarray) -> tuple[np.ndarray, bool]:
    """The factor of I + ``ties``, with the least ridge that outweighs their rounding."""
    ridge = _RIDGE
    while True:
        factor, failed = linalg.lapack.dpotrf(ties + (1 + ridge) * np.eye(len(ties)), lower=True)
        if not failed or ridge > 1:
            return factor, True
        ridge *= 100


def _coarsened(matrix: _Matrix) -> tuple[sparse.csr_array, _Matrix]:
    """P and Pᵀ H P. An unknown with no tie needs no coarser level, and has an empty row in P."""
    size = len(matrix.diagonal)
    ties = matrix.ties
    root, sign = _aggregates(ties, size)
    tied = np.flatnonzero(np.bincount(root, minlength=size)[root] > 1)
    if not len(tied):
        return sparse.csr_array((size, 0)), _Matrix(np.zeros(0), sparse.coo_array((0, 0)))
    codes, count = group([root[tied]])
    prolongation = sparse.csr_array((sign[tied], (tied, codes)), (size, count))

    aggregate = np.zeros(size, ties.row.dtype)
    aggregate[tied] = codes
    first = aggregate[ties.row]
    second = aggregate[ties.col]
    values = ties.data * sign[ties.row] * sign[ties.col]
    is_inner = first == second
    outer = np.bincount(codes, matrix.diagonal[tied], count)
    diagonal = np.maximum(outer + 2 * np.bincount(first[is_inner], values[is_inner], count), _RIDGE * outer)
    ends = np.minimum(first, second)[~is_inner], np.maximum(first, second)[~is_inner]
    merged = sparse.csr_array((values[~is_inner], ends), (count, count))
    return prolongation, _Matrix(diagonal, merged.tocoo())


def _aggregates(ties: sparse.coo_array, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The root that each unknown reaches by following the strongest ties, and its sign beside that root."""
    # Of equal ties the last wins at both its ends, so they close no cycle but that of two.
    interleaved = np.column_stack([ties.row, ties.col]).ravel()
    strongest = least_of_each(np.repeat(-np.abs(ties.data), 2), interleaved, size)
    has_tie = strongest < len(interleaved)
    parent = np.arange(size)
    parent[has_tie] = interleaved[strongest[has_tie] ^ 1]
    sign = np.ones(size)
    sign[has_tie] = np.where(ties.data[strongest[has_tie] // 2] > 0, -1, 1)

    is_root = (parent[parent] == np.arange(size)) & (parent >= np.arange(size))
    parent[is_root] = np.flatnonzero(is_root)
    sign[is_root] = 1
    while np.any(parent[parent] != parent):
        sign = sign * sign[parent]
        parent = parent[parent]
    return parent, sign
