"""How a solver moves along a direction without leaving the dual's domain.

Notes
-----
The form about a hub. Some families need θ(i, j) = λ(i) + μ(j) < 0 in every cell. Without loops one node h,
the hub, can have λ(h) + μ(h) > 0, since that cell does not exist. Its heavy cells then have a θ near 0 that
is the difference of two large numbers, and loses its digits. So such a model is held as

    λ'(i) = λ(i) + μ(h),   μ'(j) = μ(j) + λ(h),   λ'(h) = μ'(h) = 0,   β = -λ(h) - μ(h).

Then θ(i, h) = λ'(i) and θ(h, j) = μ'(j) with no subtraction, and θ(i, j) = λ'(i) + μ'(j) + β among the
others. β is the last multiplier, that of a `BlockTerm`, whose target follows from the strengths.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from netmaxent.ensemble.terms import Predictor
from netmaxent.families.base import Family
from netmaxent.solve.objective import Curvature

Curve = Callable[[float], np.ndarray]

#: The most that one step changes a logarithm.
_LONGEST = 8.0
#: A node with this share of all variance is held still, which keeps the Newton system well conditioned.
_DOMINANT = 1e-2


class StepRule(ABC):
    """Turns a direction into the points that a line search tries."""

    def normalised(self, x: np.ndarray) -> np.ndarray:
        """The same model in the form that loses least to rounding."""
        return x

    def movable(self, x: np.ndarray, hessian: Curvature) -> np.ndarray:
        """The unknowns that a step from ``x`` may change."""
        return hessian.diagonal > 0

    @abstractmethod
    def curves(self, x: np.ndarray, direction: np.ndarray, hessian: Curvature) -> list[Curve]:
        """The ways to follow a direction from ``x``. Each gives the point at any length of step."""


class StraightSteps(StepRule):
    """For any model. They are capped if the first θ is a logarithm, of odds or of a mean.

    In nearly nested data the multipliers spread over hundreds, so the cap doubles while such steps succeed.
    """

    def __init__(self, family: Family) -> None:
        self.capped = not family.parts[0].needs_negative_theta
        self._end, self._successes = np.zeros(0), 0

    def curves(self, x: np.ndarray, direction: np.ndarray, hessian: Curvature) -> list[Curve]:
        if self.capped:
            self._successes = self._successes + 1 if np.array_equal(x, self._end) else 0
            cap, longest = _LONGEST * 2.0 ** max(self._successes - 2, 0), np.abs(direction[0]).max()
            direction = direction * (cap / max(longest, cap))
            self._end = x + direction if longest > cap else np.zeros(0)
        return [lambda length: x + length * direction]


def bent(value: np.ndarray, change: np.ndarray) -> np.ndarray:
    """A step that never reaches 0: toward 0 it is straight in 1 / value, as the means nearly are."""
    ratio = np.divide(change, value, out=np.zeros_like(value), where=value != 0)
    return value * np.where(ratio < 0, 1 / (1 + np.abs(ratio)), 1 + ratio)


class BentSteps(StepRule):
    """For strengths alone, where every free cell needs a negative θ.

    The multipliers are in the plain form, where all are negative, or in the form about the ``hub``.
    ``positive`` marks the targets that are not 0.
    """

    def __init__(self, predictor: Predictor, positive: np.ndarray, hub: int | None) -> None:
        self.predictor, self.hub = predictor, hub
        self.parts, self.symmetric = predictor.sides, predictor.layout.symmetric
        self.live = [positive[part] for part in self.parts]
        self.others = [mask.copy() for mask in self.live]
        if hub is not None:
            self.others[0][hub] = self.others[1][hub] = False
        self.star = hub is not None and not positive[-1]

    def _leaders(self, x: np.ndarray, among: list[np.ndarray]) -> list[int]:
        """The unknowns of the largest multiplier on each side."""
        return [
            p.start + int(np.argmax(np.where(m, x[0, p], -np.inf)))
            for p, m in zip(self.parts, among, strict=True)
        ]

    def _heaviest_beside(self, x: np.ndarray) -> list[int]:
        """The three unknowns whose sum is the largest parameter of a cell away from the hub."""
        first = self._leaders(x, self.others)
        g = first[0]
        if g == first[1] - self.predictor.columns.start and self.predictor.counts[0][g] == 1:
            rest = [mask & (np.arange(len(mask)) != g) for mask in self.others]
            second = self._leaders(x, rest)
            options = [second[0], first[1]], [first[0], second[1]]
            pairs = [pair for pair, left in zip(options, rest, strict=True) if left.any()]
            first = max(pairs, key=lambda pair: x[0, pair].sum(), default=first)
        return [*first, -1]

    def _about_hub(self, x: np.ndarray) -> np.ndarray:
        assert self.hub is not None
        result, own = x.copy(), [x[0, part][self.hub] for part in self.parts]
        for side in self.predictor.distinct_sides:
            result[0, self.parts[side]] += own[1 - side]
            result[0, self.parts[side]][self.hub] = 0
        result[0, -1] -= own[0] + own[1]
        return result

    def _plain_form(self, x: np.ndarray) -> np.ndarray:
        """The plain form: the block term goes into the multipliers."""
        result, term = x.copy(), x[0, -1]
        if term:
            for part in self.parts[: len(self.predictor.node_terms)]:
                result[0, part] += term / 2
                result[0, part][self.hub] -= term
            result[0, -1] = 0
        return result

    def _balanced(self, x: np.ndarray, leaders: list[int]) -> np.ndarray:
        """The same cells, with the two leaders' multipliers equal, and so both negative."""
        result, shift = x.copy(), (x[0, leaders[1]] - x[0, leaders[0]]) / 2
        result[0, self.predictor.rows] += shift
        result[0, self.predictor.columns] -= shift
        return result

    def _in_hub_form(self, x: np.ndarray) -> bool:
        return self.hub is not None and x[0, self.hub] == 0 and x[0, self.predictor.columns][self.hub] == 0

    def normalised(self, x: np.ndarray) -> np.ndarray:
        if self.hub is not None:
            about = self._about_hub(x)
            if self.star or self.symmetric:
                return about
            unreachable = about[0, self._leaders(about, self.others)].sum() + about[0, -1] >= 0
            if unreachable or about[0, -1] < -8 * about[0, self._heaviest_beside(about)].sum():
                return about
            x = self._plain_form(x)  # the hub's form would cancel
        return x if self.symmetric else self._balanced(x, self._leaders(x, self.live))

    def movable(self, x: np.ndarray, hessian: Curvature) -> np.ndarray:
        result, variance = super().movable(x, hessian), hessian.diagonal[0]
        held = []
        if self.hub is not None and self._in_hub_form(x):
            held = [
                k for part in self.parts if variance[k := part.start + self.hub] >= _DOMINANT * variance[-1]
            ]
        result[0, self.predictor.blocks] &= len(held) == 2
        if not held and not self.symmetric:
            rows = variance[self.predictor.rows]
            held = [int(rows.argmax())] if rows.max() > _DOMINANT * rows.sum() else []
        result[0, held] = False
        return result

    def curves(self, x: np.ndarray, direction: np.ndarray, hessian: Curvature) -> list[Curve]:
        if self._in_hub_form(x):
            cell = self._heaviest_beside(x)
            if self.star or x[0, -1] <= -0.05 * x[0, cell].sum():
                return [self._curve_about_hub(x, self._about_hub(direction), cell)]
            # The hub is far from 0, like any node.
            x, direction = self._plain_form(x), self._plain_form(direction)
        if not self.symmetric:
            leaders = self._leaders(x, self.live)
            x, direction = self._balanced(x, leaders), self._balanced(direction, leaders)
        return [lambda length: bent(x, length * direction)]

    def _curve_about_hub(self, x: np.ndarray, direction: np.ndarray, cell: list[int]) -> Curve:
        """Bends each cell of the hub, and the heaviest cell beside it, which must all stay negative."""

        def along(length: float) -> np.ndarray:
            result = bent(x, length * direction)
            if not self.star:
                heaviest = bent(x[:, cell].sum(axis=1), length * direction[:, cell].sum(axis=1))
                result[:, -1] = heaviest - result[:, cell[:2]].sum(axis=1)
            return result

        return along
