"""The convex dual of the maximum-entropy problem, with its gradient and Hessian.

The unknowns are, for each statistic of the law: a multiplier for each row group, one for each column
group (none in a triangle), and one for each constraint on blocks.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from netmaxent.models.parameters import Parameters
from netmaxent.models.sums import Grid, Sums, explicit, strata_of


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
        self.blocks = slice(self.columns.stop, targets.shape[1])
        self.blocked = design.shape[0] > 0
        self.half = 0.5 if self.symmetric else 1.0
        self.strata = strata_of(template.rows), strata_of(template.columns)
        #: Which kind each group has, as one column a kind; a single column where nothing tells kinds apart.
        self.members = [
            np.equal.outer(side.kind, np.arange(size)) * 1.0 if self.blocked else np.ones((len(side), 1))
            for side, size in zip(
                (template.rows, template.columns), template.block_value.shape[1:], strict=True
            )
        ]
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
        return (x[:, self.blocks] @ self.design).reshape(-1, *self.template.block_value.shape[1:])

    def grid(self, x: np.ndarray) -> Grid:
        return Grid(self.parameters(x), self.strata)

    def by_kind(self, sums: Sums) -> tuple[np.ndarray, np.ndarray]:
        """Each row group's sum for each kind of column, and the same for the column groups."""
        rows = sums.dot(self.members[1])
        return rows, rows if self.symmetric else sums.dot(self.members[0], transpose=True)

    def joined(self, rows: np.ndarray, columns: np.ndarray, blocks: np.ndarray | None) -> np.ndarray:
        """One entry an unknown, from sums by row group, by column group and by pair of kinds."""
        parts = [rows] if self.symmetric else [rows, columns]
        return np.concatenate(
            parts if blocks is None else [*parts, self.half * (self.design @ blocks.ravel())]
        )

    def totals(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The sum over the cells of each constraint, from the result of `by_kind`."""
        blocks = self.members[0].T @ rows if self.blocked else None
        return self.joined(rows @ np.ones(rows.shape[1]), columns @ np.ones(columns.shape[1]), blocks)

    def evaluate(self, x: np.ndarray) -> Point | None:
        """The dual at ``x``, or ``None`` outside its domain."""
        if not np.isfinite(x).all():
            return None
        grid = self.grid(x)
        if (moments := grid.moments()) is None:
            return None
        log_partition, means, covariances = moments
        by_group = log_partition.dot(np.ones(len(self.template.columns)))
        terms = x * (self.targets - self.supplied)
        gradient = np.array([self.totals(*self.by_kind(mean)) for mean in means]) - self.targets
        return Point(
            self,
            x,
            objective=float(self.half * by_group.sum() - terms.sum()),
            noise=1e-12 * float(np.abs(by_group).sum() + np.abs(terms).sum()),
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
    def _by_kind(self) -> list[tuple[np.ndarray, np.ndarray]]:
        return [self.dual.by_kind(covariance) for covariance in self.covariances]

    @cached_property
    def _totals(self) -> list[np.ndarray]:
        return [self.dual.totals(*sums) for sums in self._by_kind]

    @property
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

    def times(self, v: np.ndarray) -> np.ndarray:
        """The Hessian times a direction."""
        return np.array([sum(self._times(s + t, v[t]) for t in range(len(v))) for s in range(len(v))])

    def _times(self, pair: int, v: np.ndarray) -> np.ndarray:
        dual, covariance, totals = self.dual, self.covariances[pair], self._totals[pair]
        u, w = v[dual.rows], v[dual.columns]
        rows = totals[dual.rows] * u + covariance.dot(w)
        columns = rows if dual.symmetric else totals[dual.columns] * w + covariance.dot(u, transpose=True)
        if not dual.blocked:
            return dual.joined(rows, columns, None)
        (by_row, by_column), (left, right) = self._by_kind[pair], dual.members
        blocks = (left.T * u) @ by_row + ((right.T * w) @ by_column).T
        if v[dual.blocks].any():
            (terms,) = dual.block_terms(v[None])
            extra = np.einsum("gk,gk->g", by_row, terms[dual.template.rows.kind])
            rows = rows + extra
            columns = columns + np.einsum("gk,gk->g", by_column, terms.T[dual.template.columns.kind])
            blocks += terms * (left.T @ by_row)
        return dual.joined(rows, columns, blocks)

    def hessian(self) -> np.ndarray:
        """The Hessian as a dense matrix."""
        pairs, size = [self._hessian(pair) for pair in range(len(self.covariances))], len(self.x)
        return pairs[0] if size == 1 else np.block([pairs[s : s + size] for s in range(size)])

    def _hessian(self, pair: int) -> np.ndarray:
        dual = self.dual
        sides = dual.template.rows, dual.template.columns
        result = np.diag(self._totals[pair])
        cells = explicit(self.covariances[pair], len(sides[1]))
        result[dual.rows, dual.columns] += cells
        if not dual.symmetric:
            result[dual.columns, dual.rows] = cells.T
        if dual.blocked:
            pairs = np.arange(dual.design.shape[1]).reshape(dual.template.block_value.shape[1:])
            by_row, by_column = self._by_kind[pair]
            for part, sums, index in (
                (dual.rows, by_row, pairs[sides[0].kind]),
                (dual.columns, by_column, pairs.T[sides[1].kind]),
            ):
                spread = sparse.csr_array(
                    (sums.ravel(), index.ravel(), np.arange(len(sums) + 1) * sums.shape[1]),
                    (len(sums), pairs.size),
                )
                result[part, dual.blocks] = (spread @ dual.design.T).toarray()
                result[dual.blocks, part] = result[part, dual.blocks].T
            weighted = dual.design.multiply(dual.half * (dual.members[0].T @ by_row).ravel())
            result[dual.blocks, dual.blocks] = (weighted @ dual.design.T).toarray()
        return result
