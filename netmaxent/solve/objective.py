"""What the solvers need of a convex function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

Preconditioner = Callable[[np.ndarray], np.ndarray]


class Curvature(Protocol):
    """A Hessian. Directions have the shape of the unknowns, and ``movable`` marks those that may change."""

    @property
    def diagonal(self) -> np.ndarray:
        """The variance of each constraint: the diagonal, within a small factor."""

    def times(self, v: np.ndarray, movable: np.ndarray) -> np.ndarray:
        """The product with a direction. It need only be right at the movable unknowns."""

    def preconditioner(self, movable: np.ndarray) -> Preconditioner:
        """A cheap inverse, which is 0 at the other unknowns."""

    def dense(self) -> np.ndarray:
        """The matrix, for the flattened unknowns."""


class Objective(Protocol):
    """The dual of a maximum-entropy problem, whose gradient is the residual of its constraints."""

    def evaluate(self, x: np.ndarray, wanted: float) -> Point | None:
        """The dual at ``x``, by sums with the ``wanted`` relative error, or ``None`` outside its domain."""

    def relative(self, residual: np.ndarray) -> float:
        """The largest relative error of a constraint."""


def jacobi(diagonal: np.ndarray, movable: np.ndarray) -> np.ndarray:
    """The inverse of a diagonal at the movable unknowns."""
    return np.divide(1, diagonal, out=np.zeros(movable.shape), where=movable)


@dataclass(frozen=True)
class BlockJacobi:
    """The inverse of a 2 x 2 matrix for each constraint, as a `Preconditioner`."""

    inverse: np.ndarray  #: of the diagonal
    cross: np.ndarray
    determinant: np.ndarray  #: over the product of the diagonal

    def __call__(self, residual: np.ndarray) -> np.ndarray:
        return (residual * self.inverse - residual[::-1] * self.cross) / self.determinant

    def at(self, places: np.ndarray) -> BlockJacobi:
        """That of some constraints."""
        return BlockJacobi(self.inverse.take(places, axis=1), self.cross[places], self.determinant[places])


def block_jacobi(covariances: np.ndarray, movable: np.ndarray) -> BlockJacobi:
    """From the first statistic's variance, the covariance, and the second's variance."""
    inverse = jacobi(covariances[::2], movable)
    cross = covariances[1] * inverse[0] * inverse[1]
    return BlockJacobi(inverse, cross, 1 + 1e-9 - np.minimum(cross * covariances[1], 1))


@dataclass
class Point:
    """The dual's value and derivatives at one place."""

    dual: Objective
    x: np.ndarray
    objective: float
    noise: float  #: changes of the objective below this are rounding
    gradient: np.ndarray
    error: float
    hessian: Callable[[], Curvature] | None

    @classmethod
    def at(
        cls,
        dual: Objective,
        x: np.ndarray,
        log_partition: float,
        targets: np.ndarray,
        gradient: np.ndarray,
        hessian: Callable[[], Curvature],
        accuracy: float = 0.0,
    ) -> Point:
        """The value is Σ log Z - x · targets. ``accuracy`` bounds the relative error of the sums."""
        linear = x * targets
        noise = max(1e-12, accuracy / 1000) * (abs(log_partition) + float(np.abs(linear).sum()))
        error = dual.relative(gradient) + accuracy
        return cls(dual, x, log_partition - float(linear.sum()), noise, gradient, error, hessian)

    def take_hessian(self) -> Curvature:
        """The Hessian, which the point then forgets, so that two large ones are never held at once."""
        make = self.hessian
        self.hessian = None
        assert make is not None
        return make()
