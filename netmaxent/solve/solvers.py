"""Newton's method and preconditioned gradient descent on the dual.

A Newton step solves H d = -g for the Hessian H and the gradient g. H is singular, since adding a constant to
all rows and taking it from all columns changes no cell, but g lies in its range. The gradient method is the
first step of conjugate gradients on the same system: the Jacobi-preconditioned descent of De Bie (2010).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce

import numpy as np
from scipy.linalg import lapack

from netmaxent.solve.objective import Curvature, Objective, Point, Preconditioner, jacobi
from netmaxent.solve.steps import Curve, StepRule

#: Up to this many unknowns Newton's system is factored; above, conjugate gradients solve it.
FACTORED_UNKNOWNS = 300
#: Up to this many, factoring takes over once conjugate gradients have failed.
_FALLBACK_UNKNOWNS = 6000
_RIDGE = 1e-14
#: The r and m of `_shortest`.
_FILTER_RIDGE = 1e-9
_FILTER_POWER = 3
#: The share of the error that its step may leave.
_FILTER_LOSS = 1e-6
#: After so many steps without halving a small error, the steps are damped.
_STALLED = 6
_SMALL = 1e-2
#: The shares of a step that a line search tries.
_LENGTHS = (0.5 ** np.arange(50)).tolist()


class _Damped:
    """A `Curvature` with more on its diagonal.

    Rounding leaves a part of the gradient that no step can remove. A step shares that part among the
    constraints in proportion to the ridge on their diagonals, which should spare those with small targets.
    """

    def __init__(self, hessian: Curvature, ridge: np.ndarray) -> None:
        self._hessian = hessian
        self._ridge = ridge
        self.diagonal = hessian.diagonal + ridge

    def times(self, v: np.ndarray, movable: np.ndarray) -> np.ndarray:
        return self._hessian.times(v, movable) + self._ridge * v

    def preconditioner(self, movable: np.ndarray) -> Preconditioner:
        inverse = jacobi(self.diagonal, movable)
        return lambda residual: residual * inverse

    def dense(self) -> np.ndarray:
        matrix = self._hessian.dense()
        np.fill_diagonal(matrix, matrix.diagonal() + self._ridge.ravel())
        return matrix


def _scaled(point: Point, hessian: Curvature, movable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The Hessian as S H S, with ones on its diagonal, and the diagonal of S."""
    matrix = hessian.dense()
    scale = np.divide(
        1, np.sqrt(np.abs(hessian.diagonal)), out=np.zeros(movable.shape), where=movable
    ).ravel()
    matrix *= scale
    matrix *= scale[:, None]
    held = np.flatnonzero(~movable)
    matrix[held, held] = 1
    return matrix, scale


def _factored(matrix: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Solve by Cholesky's method. A tiny ridge settles the directions that change no cell."""
    diagonal = matrix.diagonal().copy()
    for ridge in _RIDGE * 100.0 ** np.arange(8):
        np.fill_diagonal(matrix, diagonal + ridge)
        _, solution, failed = lapack.dposv(matrix, wanted, lower=True)
        if not failed:
            break
    return solution


def _shortest(matrix: np.ndarray, wanted: np.ndarray) -> np.ndarray | None:
    """The solution of A y = b that has no part in the directions that change no cell, if A can be factored.

    `_factored` divides the rounding in those directions by its tiny ridge, which shifts the multipliers by
    about 0.01, and differently on each processor. The model is the same, but its draws are not.

    With a ridge r, the matrix R = r (A + r)⁻¹ keeps those directions, and multiplies one with the eigenvalue
    e by about r / e. So y = (R + R² + ... + Rᵐ) b / r solves the system up to (r / e)ᵐ, and y - Rᵐ y drops
    the rounding.
    """
    ridged = matrix.copy()
    ridged.ravel()[:: len(ridged) + 1] += _FILTER_RIDGE
    factor, failed = lapack.dpotrf(ridged.T, lower=True, overwrite_a=True, clean=False)
    if failed:
        return None

    def powers(vector: np.ndarray) -> list[np.ndarray]:
        products = []
        for _ in range(_FILTER_POWER):
            vector = _FILTER_RIDGE * lapack.dpotrs(factor, vector, lower=True)[0]
            products.append(vector)
        return products

    solution = reduce(np.add, powers(wanted)) / _FILTER_RIDGE
    return solution - powers(solution)[-1]


def conjugate_gradients(
    hessian: Curvature,
    wanted: np.ndarray,
    movable: np.ndarray,
    enough: Callable[[np.ndarray, float], bool],
    limit: int,
) -> tuple[np.ndarray, bool]:
    """Solve H x = ``wanted``. Says if the residual, and the fall of its squared size, became ``enough``."""
    precondition = hessian.preconditioner(movable)
    step = np.zeros_like(wanted)
    residual = wanted.copy()
    search = precondition(residual)
    first = np.vdot(residual, search)
    size = first
    for _ in range(limit):
        image = hessian.times(search, movable)
        curvature = np.vdot(search, image)
        if not curvature > 0:
            break
        step += size / curvature * search
        residual -= size / curvature * image
        scaled = precondition(residual)
        before = size
        size = np.vdot(residual, scaled)
        if enough(residual, size / first):
            return step, True
        search = scaled + size / before * search
    return step, False


def _iterated(
    point: Point, hessian: Curvature, movable: np.ndarray, goal: float, limit: int
) -> tuple[np.ndarray, bool]:
    """The Newton step until it predicts a relative error of ``goal`` at every node, and whether it did."""

    def enough(residual: np.ndarray, fall: float) -> bool:
        return fall < 1e-24 or (fall < 0.01 and point.dual.relative(residual) <= goal)

    return conjugate_gradients(hessian, -point.gradient, movable, enough, limit)


class Newton:
    """Gives the Newton direction at each point."""

    steps = 200

    def __init__(self, tol: float) -> None:
        self.tol = tol
        self.factored_up_to = FACTORED_UNKNOWNS
        self._is_well_conditioned = True

    def __call__(self, point: Point, hessian: Curvature, movable: np.ndarray) -> np.ndarray:
        if point.x.size > self.factored_up_to:
            limit = int(np.clip(point.x.size / 3, 200, 2000))  # about the cost of factoring
            step, solved = self.iterated(point, hessian, movable, limit)
            if solved or point.x.size > _FALLBACK_UNKNOWNS:
                return step
            self.factored_up_to = _FALLBACK_UNKNOWNS
        matrix, scale = _scaled(point, hessian, movable)
        solution = self._solved(point, matrix, scale)
        return (scale * solution).reshape(point.x.shape)

    def iterated(
        self, point: Point, hessian: Curvature, movable: np.ndarray, limit: int
    ) -> tuple[np.ndarray, bool]:
        """By at most ``limit`` conjugate gradients, and whether they were enough to square the error."""
        goal = max(min(point.error, 1) * min(point.error, 0.1), self.tol / 20)
        return _iterated(point, hessian, movable, goal, limit)

    def _solved(self, point: Point, matrix: np.ndarray, scale: np.ndarray) -> np.ndarray:
        """`_shortest`, until it first drops a weak direction that the fit needs."""
        wanted = -scale * point.gradient.ravel()
        solution = _shortest(matrix, wanted) if self._is_well_conditioned else None
        if solution is not None:
            left = np.divide(matrix @ solution - wanted, scale, out=np.zeros(len(scale)), where=scale > 0)
            bearable = max(_FILTER_LOSS * point.error, self.tol / 100)
            if point.dual.relative(left.reshape(point.x.shape)) <= bearable:
                return solution
        self._is_well_conditioned = False
        return _factored(matrix, wanted)


class Gradient:
    """Gives the preconditioned gradient, scaled to the minimum of the local parabola."""

    steps = 20_000

    def __init__(self, tol: float) -> None:
        self.tol = tol

    def __call__(self, point: Point, hessian: Curvature, movable: np.ndarray) -> np.ndarray:
        return _iterated(point, hessian, movable, self.tol, 1)[0]


SOLVERS: dict[str, type[Newton] | type[Gradient]] = {"newton": Newton, "gradient": Gradient}


def minimise(
    dual: Objective,
    rule: StepRule,
    start: np.ndarray,
    solver: str | Callable[[Point, Curvature, np.ndarray], np.ndarray],
    tol: float,
    steps: int,
    damping: np.ndarray | None = None,
) -> tuple[np.ndarray, list[float]]:
    """The last point, and the largest relative error at the start and after each step.

    ``damping`` is the scale of a ridge for each unknown, which comes into use if the steps stall.
    """
    point, history = descend(dual, rule, start, solver, tol, steps, damping)
    return start if point is None else point.x, history


def descend(
    dual: Objective,
    rule: StepRule,
    start: np.ndarray,
    solver: str | Callable[[Point, Curvature, np.ndarray], np.ndarray],
    tol: float,
    steps: int,
    damping: np.ndarray | None = None,
) -> tuple[Point | None, list[float]]:
    """`minimise`, with all that is known at the last point. There is none if the start is outside."""
    direction_at = SOLVERS[solver](tol) if isinstance(solver, str) else solver
    wanted = tol / 20  # the relative error of the sums
    point = dual.evaluate(rule.normalised(start), wanted)
    if point is None:
        return None, [np.inf]
    history = [point.error]
    stalled = False
    for _ in range(steps):
        if _is_done(history, tol):
            break
        hessian = point.take_hessian()
        stalled = stalled or _has_stalled(history)
        system = hessian
        if stalled and damping is not None and damping.any():
            system = _Damped(hessian, _RIDGE * damping)
        direction = direction_at(point, system, rule.movable(point.x, hessian))
        curves = rule.curves(point.x, direction, hessian) if direction.any() else []
        del hessian, system  # the line search makes the next one
        following = _line_search(rule, point, curves, min(history), wanted)
        if following is None or (point.error <= tol and following.error > point.error):
            break
        point = following
        history.append(point.error)
    return point, history


def _is_done(history: list[float], tol: float) -> bool:
    """At a tenth of the tolerance, or after two points within it."""
    return history[-1] <= tol / 10 or (len(history) > 1 and max(history[-2:]) <= tol)


def _has_stalled(history: list[float]) -> bool:
    if len(history) <= _STALLED:
        return False
    best_before = min(history[:-_STALLED])
    return best_before < _SMALL and best_before < 2 * min(history)


def _line_search(
    rule: StepRule, point: Point, curves: list[Curve], best: float, wanted: float
) -> Point | None:
    """Halve the step until the dual falls, or the error drops well below the best so far.

    A later curve is tried only if the earlier ones were halved, and the lowest dual wins.
    """
    found = None
    for curve in curves:
        for length in _LENGTHS:
            trial = point.dual.evaluate(rule.normalised(curve(length)), wanted)
            if trial is None or not math.isfinite(trial.error):
                continue
            if trial.objective <= point.objective + point.noise or trial.error < min(best, 1) / 4:
                if found is None or trial.objective < found.objective:
                    found = trial
                break
        if found is not None and length == 1:
            break
    return found
