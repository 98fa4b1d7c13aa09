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

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums import summation_of
from netmaxent.ensemble.sums.base import Sums, strata_of


class Dual:
    """The function L for a model whose groups and forced cells are settled.

    ``template`` is that model, with any multipliers. ``targets`` is b, in the shape of the multipliers.
    """

    def __init__(self, template: Parameters, targets: np.ndarray) -> None:
        self.template, self.targets = template, targets
        self.family, self.predictor = template.family, template.predictor
        self._strata = strata_of(template)
        self._scale = np.where(targets > 0, targets, 1)
        #: The constraints that the user asked for.
        self._checked = self.predictor.nodes if self.predictor.block_term.about_hub else slice(None)

    def parameters(self, x: np.ndarray) -> Parameters:
        """The model at the multipliers ``x``."""
        return replace(self.template, multipliers=x)

    @cached_property
    def full_and_free(self) -> tuple[np.ndarray, np.ndarray]:
        """For each constraint on presence, how many of its cells are forced full, and how many are free."""
        x = np.zeros_like(self.targets)
        x[1:, self.predictor.nodes] = -1
        summation = summation_of(self.parameters(x), self._strata)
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

    def evaluate(self, x: np.ndarray) -> Point | None:
        """The dual at ``x``, or ``None`` outside its domain."""
        if not np.isfinite(x).all():
            return None
        summation = summation_of(self.parameters(x), self._strata)
        if (moments := summation.moments()) is None:
            return None
        log_partition = self.predictor.cell_share * moments.log_partition.total()
        linear = x * self.free_targets
        gradient = np.array([self.predictor.adjoint(mean) for mean in moments.means]) - self.targets
        return Point(
            self,
            x,
            objective=log_partition - float(linear.sum()),
            noise=1e-12 * (abs(log_partition) + float(np.abs(linear).sum())),
            gradient=gradient,
            error=self.relative(gradient) + summation.accuracy,
            covariances=moments.covariances,
        )

    def relative(self, residual: np.ndarray) -> float:
        """The largest relative error of a constraint."""
        return float(np.abs(residual[:, self._checked] / self._scale[:, self._checked]).max(initial=0))


class _ByBlock(NamedTuple):
    """A covariance summed by block: `Sums.by_block` of the rows and of the columns, and `Sums.blocks`."""

    sides: tuple[np.ndarray, np.ndarray]
    pairs: np.ndarray


@dataclass
class Point:
    """The dual's value and derivatives at one place.

    Let C be the `Sums` of one covariance. Its part of the Hessian has the margins of C on the diagonal, C
    between rows and columns, and the sums of C by block wherever a block constraint takes part.
    """

    dual: Dual
    x: np.ndarray
    objective: float
    noise: float  #: changes of the objective below this are rounding
    gradient: np.ndarray
    error: float
    covariances: list[Sums]  #: for statistics s and t, at index s + t

    @cached_property
    def _by_block(self) -> list[_ByBlock]:
        distinct = self.dual.predictor.distinct_sides
        sides = [[sums.by_block(side) for side in distinct] for sums in self.covariances]
        return [
            _ByBlock((own[0], own[-1]), sums.blocks())
            for own, sums in zip(sides, self.covariances, strict=True)
        ]

    @cached_property
    def _totals(self) -> list[np.ndarray]:
        return [self.dual.predictor.adjoint(sums) for sums in self.covariances]

    @cached_property
    def diagonal(self) -> np.ndarray:
        """The variance of each constraint: the Hessian's diagonal, within a factor of two in a triangle."""
        return np.array(self._totals[::2])

    @property
    def coupling(self) -> np.ndarray:
        """With two statistics, the covariance of each constraint on one with its twin on the other."""
        return self._totals[1]

    def release(self) -> None:
        """Free the Hessian, so that two large ones are never held at once."""
        self.covariances.clear()

    def times(self, v: np.ndarray, blocks: bool) -> np.ndarray:
        """The Hessian times a direction; without ``blocks``, as if there were no block constraints."""
        if len(v) == 1:
            return self._times(0, v[0], blocks)[None]
        return np.array([self._times(s, v[0], blocks) + self._times(s + 1, v[1], blocks) for s in (0, 1)])

    def _times(self, pair: int, v: np.ndarray, blocks: bool) -> np.ndarray:
        predictor = self.dual.predictor
        term, sides = predictor.block_term, predictor.sides
        result = self._totals[pair] * v
        for side in predictor.distinct_sides:
            result[sides[side]] += self.covariances[pair].dot(v[sides[1 - side]], side)
        if blocks:
            sums, (table,) = self._by_block[pair], term.table(v[None, predictor.blocks])
            from_nodes = []
            for side in predictor.distinct_sides:
                block, own = term.blocks[side], v[sides[side]]
                from_nodes.append(
                    np.array([np.bincount(block, row * own, term.shape[side]) for row in sums.sides[side]])
                )
                for row, added in zip(sums.sides[side], table if side else table.T, strict=True):
                    result[sides[side]] += row * added[block]
            by_pair = from_nodes[0].T + from_nodes[-1] + table * sums.pairs
            result[predictor.blocks] = predictor.cell_share * (term.design @ by_pair.ravel())
        return result

    def hessian(self) -> np.ndarray:
        """The Hessian as a dense matrix."""
        pairs, size = [self._hessian(pair) for pair in range(len(self.covariances))], len(self.x)
        return pairs[0] if size == 1 else np.block([pairs[s : s + size] for s in range(size)])

    def _hessian(self, pair: int) -> np.ndarray:
        predictor = self.dual.predictor
        term, blocks = predictor.block_term, predictor.blocks
        result, cells = np.diag(self._totals[pair]), self.covariances[pair].explicit()
        result[predictor.rows, predictor.columns] += cells
        if not predictor.layout.symmetric:
            result[predictor.columns, predictor.rows] = cells.T
        if term.size:
            sums = self._by_block[pair]
            pairs = np.arange(sums.pairs.size).reshape(term.shape)
            for side in predictor.distinct_sides:
                part, index = predictor.sides[side], (pairs.T if side else pairs)[term.blocks[side]]
                starts = np.arange(len(index) + 1) * index.shape[1]
                spread = sparse.csr_array(
                    (sums.sides[side].T.ravel(), index.ravel(), starts), (len(index), pairs.size)
                )
                result[part, blocks] = (spread @ term.design.T).toarray()
                result[blocks, part] = result[part, blocks].T
            weighted = term.design.multiply(predictor.cell_share * sums.pairs.ravel())
            result[blocks, blocks] = (weighted @ term.design.T).toarray()
        return result
