"""Newton's direction where the listed cells make the Hessian ill-conditioned.

Jacobi's preconditioner fails in two ways. Where the cells form a long chain or band, news of a change travels
one cell an iteration; but such a matrix is cheap to factor whole. And where a few cells outweigh all others,
their ends must move together; a spanning tree of the heaviest cells ties them, and factors with no fill.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netmaxent.solve.masked.dual import MaskedHessian
from netmaxent.solve.objective import Curvature, Point, Preconditioner, jacobi
from netmaxent.solve.solvers import Newton

#: Jacobi's preconditioner gets so many iterations.
_PATIENCE = 80
#: A matrix is factored whole if its band holds at most so many times its entries.
_FILL = 30
_RIDGE = 1e-13


class MaskedNewton(Newton):
    """It turns to a factor for good, once Jacobi's preconditioner has been slow."""

    def __init__(self, tol: float) -> None:
        super().__init__(tol)
        self._has_failed = False
        self._band_order: np.ndarray | None = None

    def iterated(
        self, point: Point, hessian: Curvature, movable: np.ndarray, limit: int
    ) -> tuple[np.ndarray, bool]:
        if not isinstance(hessian, MaskedHessian) or not hessian.listed.nnz:
            return super().iterated(point, hessian, movable, limit)
        if not self._has_failed:
            step, solved = super().iterated(point, hessian, movable, _PATIENCE)
            if solved:
                return step, solved
            self._has_failed = True
            self._band_order = _band_order(hessian.listed_pairs())
        return super().iterated(point, _Factored(hessian, self._band_order), movable, limit)


def _band_order(pairs: sparse.csr_array) -> np.ndarray | None:
    """An order of the unknowns that keeps the pairs near the diagonal, if there is one."""
    both_ways = sparse.csr_array(pairs + pairs.T)
    order = csgraph.reverse_cuthill_mckee(both_ways, symmetric_mode=True)
    place = np.argsort(order)
    first, second = (place[ends] for ends in both_ways.nonzero())
    width = np.zeros(len(order), np.intp)
    np.maximum.at(width, first, first - second)
    return order if width.sum() <= _FILL * pairs.nnz else None


class _Factored:
    """The same `Curvature`, preconditioned by its diagonal with all listed cells or a tree of them."""

    def __init__(self, hessian: MaskedHessian, band_order: np.ndarray | None) -> None:
        self.diagonal = hessian.diagonal
        self.times = hessian.times
        self.dense = hessian.dense
        self._hessian = hessian
        self._band_order = band_order

    def preconditioner(self, movable: np.ndarray) -> Preconditioner:
        from scipy.sparse.linalg import splu

        pairs = self._hessian.listed_pairs()
        order = self._band_order
        if order is None:
            pairs = -sparse.csr_array(csgraph.minimum_spanning_tree(-pairs))
            order = _leaves_first(pairs)
        scale = np.sqrt(jacobi(self.diagonal, movable))[0]
        scaled = sparse.diags(scale) @ (pairs + pairs.T) @ sparse.diags(scale)
        matrix = sparse.csr_array(scaled + (1 + _RIDGE) * sparse.eye(len(scale)))
        in_order = sparse.csc_matrix(matrix[order][:, order])
        factor = splu(in_order, "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})

        def precondition(residual: np.ndarray) -> np.ndarray:
            result = np.empty(len(scale))
            result[order] = factor.solve((scale * residual[0])[order])
            return (scale * result)[None]

        return precondition


def _leaves_first(forest: sparse.csr_array) -> np.ndarray:
    """A breadth-first order backwards, in which each node has at most one neighbour after it."""
    return csgraph.reverse_cuthill_mckee(sparse.csr_array(forest + forest.T), symmetric_mode=True)
