"""Newton's direction where the listed cells make the Hessian ill-conditioned."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from netmaxent.ensemble.groups import least_of_each
from netmaxent.network.allowed import two_sided_parts
from netmaxent.solve.masked.dual import MaskedHessian
from netmaxent.solve.masked.multilevel import Multilevel
from netmaxent.solve.objective import Curvature, Point, Preconditioner
from netmaxent.solve.solvers import Newton

#: Jacobi's preconditioner gets so many iterations.
_PATIENCE = 80


class MaskedNewton(Newton):
    """It turns to a `Multilevel` preconditioner for good, once Jacobi's has been slow."""

    def __init__(self, tol: float) -> None:
        super().__init__(tol)
        self._held: np.ndarray | None = None

    def iterated(
        self, point: Point, hessian: Curvature, movable: np.ndarray, limit: int
    ) -> tuple[np.ndarray, bool]:
        if not isinstance(hessian, MaskedHessian):
            return super().iterated(point, hessian, movable, limit)
        if self._held is None:
            step, solved = super().iterated(point, hessian, movable, _PATIENCE)
            if solved:
                return step, solved
            self._held = _held(hessian)
        movable = movable.copy()
        movable[0, self._held] = False
        return super().iterated(point, _WithLevels(hessian), movable, limit)


def _held(hessian: MaskedHessian) -> np.ndarray:
    """The unknown of greatest variance in each connected part of the listed cells that has two sides.

    A constant may pass from one side to the other, and an exact step would blow up the rounding in that.
    """
    size = hessian.diagonal.size
    first = hessian.listed.row
    second = hessian.listed.col
    if hessian.of_bulk is not None:  # the bulk holds its nodes as a loop would
        in_bulk = np.flatnonzero(hessian.of_bulk.diagonal[0])
        first = np.concatenate([first, in_bulk])
        second = np.concatenate([second, in_bulk])
    part = two_sided_parts(first, second, size)
    leaders = least_of_each(np.where(part >= 0, -hessian.diagonal[0], np.inf), part, part.max() + 2)
    return leaders[leaders < size]


class _WithLevels:
    """The same `Curvature`, preconditioned by its whole diagonal and its listed cells."""

    def __init__(self, hessian: MaskedHessian) -> None:
        self.diagonal = hessian.diagonal
        self.times = hessian.times
        self.dense = hessian.dense
        self._listed = hessian.listed

    def preconditioner(self, movable: np.ndarray) -> Preconditioner:
        cells = self._listed
        is_tie = movable[0, cells.row] & movable[0, cells.col] & (cells.row != cells.col)
        ties = sparse.coo_array((cells.data[is_tie], (cells.row[is_tie], cells.col[is_tie])), cells.shape)
        levels = Multilevel(np.where(movable, self.diagonal, 1)[0], ties)
        return lambda residual: movable * levels((movable * residual)[0])
