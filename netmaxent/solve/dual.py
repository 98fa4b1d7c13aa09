"""The convex dual of the maximum-entropy problem, with its gradient and Hessian.

The unknowns are, for each statistic of the law: a multiplier for each row group, one for each column
group (none in a triangle), and one for each constraint on blocks.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums.grid import Sums, strata_of
from netmaxent.ensemble.sums.streamed import grid_of


class Dual:
    """The constraints on a model whose groups, kinds and levels are settled.

    ``design`` has a row for each constraint on blocks, which marks its pairs of kinds (in a triangle,
    in both orders). ``targets`` has a row for each statistic, and sums over whole groups.
    """

    def __init__(self, template: Parameters, design: sparse.csr_array, targets: np.ndarray) -> None:
        self.template, self.design, self.targets = template, design, targets
        self.symmetric = template.layout.symmetric
        m, n = len(template.rows), len(template.columns)
        self.rows = slice(0, m)
        self.columns = self.rows if self.symmetric else slice(m, m + n)
        self.parts = self.rows, self.columns
        self.blocks = slice(self.columns.stop, targets.shape[1])
        self._spreading = design.T
        self.blocked = design.shape[0] > 0
        self.half = 0.5 if self.symmetric else 1.0
        self.strata = strata_of(template.rows), strata_of(template.columns)
        #: What the constraints' errors are relative to, and the constraints that the user asked for.
        self.scale = np.where(targets > 0, targets, 1)
        self.checked = slice(None)
        #: The part of the targets that cells forced to 1 supply.
        self.supplied = np.zeros_like(targets)

    def parameters(self, x: np.ndarray) -> Parameters:
        """The model at the unknowns ``x``."""
        rows = replace(self.template.rows, value=x[:, self.rows])
        columns = rows if self.symmetric else replace(self.template.columns, value=x[:, self.columns])
        block = self.block_terms(x) if self.blocked else self.template.block_value
        return replace(self.template, rows=rows, columns=columns, block_value=block)

    def block_terms(self, x: np.ndarray) -> np.ndarray:
        """What the multipliers of the block constraints add to each pair of kinds."""
        return (self._spreading @ x[:, self.blocks].T).T.reshape(-1, *self.template.block_value.shape[1:])

    def joined(self, rows: np.ndarray, columns: np.ndarray, blocks: np.ndarray | None) -> np.ndarray:
        """One entry an unknown, from sums by row group, by column group and by pair of kinds."""
        parts = [rows] if self.symmetric else [rows, columns]
        return np.concatenate(
            parts if blocks is None else [*parts, self.half * (self.design @ blocks.ravel())]
        )

    def totals(self, sums: Sums) -> np.ndarray:
        """The sum over the cells of each constraint."""
        rows = sums.margin(0)
        return self.joined(
            rows, rows if self.symmetric else sums.margin(1), sums.blocks() if self.blocked else None
        )

    def forced_and_free(self) -> tuple[np.ndarray, np.ndarray]:
        """For each constraint on presence, how many cells are certainly present, and how many may be."""
        x = np.zeros_like(self.targets)
        x[1:, : self.blocks.start] = -1
        grid = grid_of(self.parameters(x), self.strata)
        forced = self.totals(grid.sums(lambda cells: cells.log_absent == -np.inf))
        free = self.totals(grid.sums(lambda cells: np.isfinite(cells.log_absent + cells.log_present)))
        return forced.round(), free.round()

    def evaluate(self, x: np.ndarray) -> Point | None:
        """The dual at ``x``, or ``None`` outside its domain."""
        if not np.isfinite(x).all():
            return None
        grid = grid_of(self.parameters(x), self.strata)
        if (moments := grid.moments()) is None:
            return None
        log_partition, means, covariances = moments
        total = self.half * log_partition.total()
        terms = x * (self.targets - self.supplied)
        gradient = np.array([self.totals(mean) for mean in means]) - self.targets
        return Point(
            self,
            x,
            objective=total - float(terms.sum()),
            noise=1e-12 * (abs(total) + float(np.abs(terms).sum())),
            gradient=gradient,
            error=self.relative(gradient) + grid.accuracy,
            covariances=covariances,
        )

    def relative(self, residual: np.ndarray) -> float:
        """The largest relative error of a constraint."""
        return float(np.abs(residual[:, self.checked] / self.scale[:, self.checked]).max(initial=0))


@dataclass
class Point:
    """The dual's value and derivatives at one place."""

    dual: Dual
    x: np.ndarray
    objective: float
    noise: float  #: changes of the objective below this are rounding
    gradient: np.ndarray
    error: float
    covariances: list[Sums]  #: for statistics s and t, at index s + t

    @cached_property
    def _by_kind(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each covariance: `Sums.by_kind` of both sides, and `Sums.blocks`."""
        return [
            (rows := sums.by_kind(0), rows if self.dual.symmetric else sums.by_kind(1), sums.blocks())
            for sums in self.covariances
        ]

    @cached_property
    def _totals(self) -> list[np.ndarray]:
        return [self.dual.totals(sums) for sums in self.covariances]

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
        dual, parts = self.dual, self.dual.parts
        result = self._totals[pair] * v
        for side in range(1 if dual.symmetric else 2):
            result[parts[side]] += self.covariances[pair].dot(v[parts[1 - side]], side)
        if blocks:
            *by_kind, by_block = self._by_kind[pair]
            (terms,) = dual.block_terms(v[None])
            crossed = []
            for side in range(1 if dual.symmetric else 2):
                kind, size = dual.template.sides[side].kind, terms.shape[side]
                crossed.append(
                    np.array([np.bincount(kind, row * v[parts[side]], size) for row in by_kind[side]])
                )
                for row, term in zip(by_kind[side], terms if side else terms.T, strict=True):
                    result[parts[side]] += row * term[kind]
            result[dual.blocks] = dual.half * (
                dual.design @ (crossed[0].T + crossed[-1] + terms * by_block).ravel()
            )
        return result

    def hessian(self) -> np.ndarray:
        """The Hessian as a dense matrix."""
        pairs, size = [self._hessian(pair) for pair in range(len(self.covariances))], len(self.x)
        return pairs[0] if size == 1 else np.block([pairs[s : s + size] for s in range(size)])

    def _hessian(self, pair: int) -> np.ndarray:
        dual = self.dual
        result, cells = np.diag(self._totals[pair]), self.covariances[pair].explicit()
        result[dual.rows, dual.columns] += cells
        if not dual.symmetric:
            result[dual.columns, dual.rows] = cells.T
        if dual.blocked:
            *by_kind, by_block = self._by_kind[pair]
            pairs = np.arange(by_block.size).reshape(by_block.shape)
            for side, part in enumerate(dual.parts):
                index = (pairs.T if side else pairs)[dual.template.sides[side].kind]
                starts = np.arange(len(index) + 1) * index.shape[1]
                spread = sparse.csr_array(
                    (by_kind[side].T.ravel(), index.ravel(), starts), (len(index), pairs.size)
                )
                result[part, dual.blocks] = (spread @ dual.design.T).toarray()
                result[dual.blocks, part] = result[part, dual.blocks].T
            weighted = dual.design.multiply(dual.half * by_block.ravel())
            result[dual.blocks, dual.blocks] = (weighted @ dual.design.T).toarray()
        return result
