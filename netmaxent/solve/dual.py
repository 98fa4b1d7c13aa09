"""The convex dual of the maximum-entropy problem, with its gradient and Hessian.

The law of most entropy under the constraints Aᵀ E[T] = b has independent cells with θ = A x, where A is the
sum of the terms and T is the family's statistic. The multipliers x minimise

    L(x) = Σ log Z(θ) over the cells - x · b,

which is minus the log-likelihood of any data with the totals b, up to a constant. Its gradient is the
residual Aᵀ E[T] - b, and its Hessian is Aᵀ diag(Cov T) A. Cells that are forced leave the sum, and what they
supply leaves b. Nodes of one group share their multipliers, so a group's target is the sum of its nodes'.

References
----------
T. De Bie (2010), Maximum entropy models and subjective interestingness, the section on optimising the
Lagrange multipliers.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from netmaxent.ensemble.hub import checked_constraints
from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums.points import PointChoice
from netmaxent.ensemble.sums.summation import Summation
from netmaxent.families.base import OutsideError
from netmaxent.solve.hessian import Hessian
from netmaxent.solve.objective import Point

#: The relative error of sums that only steer a solver. It slows Newton's last steps to about this factor.
ROUGH = 2e-4


class Dual:
    """The `Objective` L for a model whose groups and forced cells are settled.

    ``template`` is that model, with any multipliers. ``targets`` is b, in the shape of the multipliers.
    """

    def __init__(self, template: Parameters, targets: np.ndarray) -> None:
        self.template = template
        self.targets = targets
        self.family = template.family
        self.predictor = template.predictor
        self._points = PointChoice(template)
        self._checked = checked_constraints(self.predictor, targets)
        self._scale = np.where(targets > 0, targets, 1)[:, self._checked]

    def parameters(self, x: np.ndarray) -> Parameters:
        """The model at the multipliers ``x``."""
        return Parameters(self.family, self.predictor, x, self.template.recession)

    @property
    def is_direct(self) -> bool:
        """Whether each sum visits the groups themselves, so that a rough one is no quicker."""
        return self._points.direct is not None

    @cached_property
    def full_and_free(self) -> tuple[np.ndarray, np.ndarray]:
        """For each constraint on presence, how many of its cells are forced full, and how many are free."""
        x = np.zeros_like(self.targets)
        x[-1, self.predictor.nodes] = -1
        summation = Summation(self.parameters(x), self._points, ROUGH)  # exact for what is constant
        full = self.predictor.adjoint(summation.sums(lambda law: law.theta[0] == np.inf))
        free = self.predictor.adjoint(summation.sums(lambda law: np.isfinite(law.theta[0])))
        return full.round(), free.round()

    @cached_property
    def may_force_full(self) -> bool:
        """Whether the recession of some cell can be positive."""
        tables = [*(side.recession[0] for side in self.template.sides), self.template.block_recession[0]]
        return self.family.parts[0].bounded and sum(table.max(initial=-np.inf) for table in tables) > 0

    @cached_property
    def free_targets(self) -> np.ndarray:
        """The targets, less what the cells that are forced full supply."""
        if not self.may_force_full:
            return self.targets
        return np.vstack([self.targets[0] - self.full_and_free[0], self.targets[1:]])

    def evaluate(self, x: np.ndarray, wanted: float) -> Point | None:
        if not np.isfinite(x).all():
            return None
        try:
            summation = Summation(self.parameters(x), self._points, wanted)
            own_hessian = len(x) == 1 or not 0 < summation.points.accuracy < ROUGH / 10
            moments = summation.moments(own_hessian)
        except OutsideError:
            return None

        def hessian() -> Hessian:
            rough = moments if own_hessian else Summation(self.parameters(x), self._points, ROUGH).moments()
            return Hessian(rough.covariances)

        log_partition = self.predictor.cell_share * moments.log_partition.total()
        gradient = np.array([self.predictor.adjoint(mean) for mean in moments.means]) - self.targets
        accuracy = summation.points.accuracy
        return Point.at(self, x, log_partition, self.free_targets, gradient, hessian, accuracy)

    @cached_property
    def damping(self) -> np.ndarray:
        """A nearly full constraint has a tiny variance, but a residual as rough as its target is large."""
        is_bounded = np.array([part.bounded for part in self.family.parts])
        return np.where(is_bounded[:, None], self.targets, 0.0)

    def relative(self, residual: np.ndarray) -> float:
        return float(np.abs(residual[:, self._checked] / self._scale).max(initial=0))
