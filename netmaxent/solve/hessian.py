"""The Hessian of the dual, Aᵀ diag(Cov T) A, as a product and as a matrix.

Let C be the `Sums` of one covariance. Its part of the Hessian has the margins of C on the diagonal, C between
rows and columns, and the sums of C by pair of blocks wherever a constraint on blocks takes part.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netmaxent.ensemble.sums.sums import Sums
from netmaxent.solve.elimination import eliminating, suits_elimination
from netmaxent.solve.objective import Preconditioner, block_jacobi, jacobi


class _Direction(NamedTuple):
    """One statistic's part of a direction."""

    values: np.ndarray
    gathered: list[np.ndarray]  #: `Basis.gather` of each distinct side
    by_pair: np.ndarray | None  #: what it adds to each pair of blocks


class Hessian:
    """A `Curvature`. ``covariances`` has the sums for statistics s and t at the index s + t."""

    def __init__(self, covariances: list[Sums]) -> None:
        self._covariances = covariances
        self._predictor = covariances[0].predictor
        self._bases = covariances[0].points.bases
        self._totals = [self._predictor.adjoint(sums) for sums in covariances]
        self.diagonal = np.array(self._totals[::2])

    @property
    def coupling(self) -> np.ndarray:
        """With two statistics, the covariance of each constraint on one with its twin on the other."""
        return self._totals[1]

    def preconditioner(self, movable: np.ndarray) -> Preconditioner:
        """Jacobi's; with two statistics, by 2 x 2 blocks, as a node's degree and strength go together."""
        if len(self.diagonal) == 1:
            inverse = jacobi(self.diagonal, movable)
            return lambda residual: residual * inverse
        if suits_elimination(self._predictor) and not self._covariances[0].points.accuracy:
            return eliminating(self._covariances, np.array(self._totals), movable)
        return block_jacobi(np.array(self._totals), movable)

    def times(self, v: np.ndarray, movable: np.ndarray) -> np.ndarray:
        predictor = self._predictor
        blocks = movable[:, self._predictor.blocks].any()
        parts = [
            _Direction(
                row,
                [self._bases[side].gather(row[predictor.sides[side]]) for side in predictor.distinct_sides],
                predictor.block_term.table(row[None, predictor.blocks])[0] if blocks else None,
            )
            for row in v
        ]
        return np.array([sum(self._times(s + t, own) for t, own in enumerate(parts)) for s in range(len(v))])

    def _times(self, k: int, v: _Direction) -> np.ndarray:
        predictor = self._predictor
        sums = self._covariances[k]
        result = self._totals[k] * v.values
        sides = predictor.sides
        distinct = predictor.distinct_sides
        for side in distinct:
            result[sides[side]] += sums.dot(v.values[sides[1 - side]], side, v.gathered[-1 - side], v.by_pair)
        if v.by_pair is not None:
            on_pairs = predictor.cell_share * sums.by_pair * v.by_pair[:-1]
            for side in distinct:
                on_pairs += sums.weighted_by_pair(v.values[sides[side]], v.gathered[side], side)
            result[predictor.blocks] = predictor.block_term.design @ on_pairs
        return result

    def dense(self) -> np.ndarray:
        parts = [self._dense(k) for k in range(len(self._covariances))]
        size = len(self.diagonal)
        return parts[0] if size == 1 else np.block([parts[s : s + size] for s in range(size)])

    def _dense(self, k: int) -> np.ndarray:
        predictor = self._predictor
        sums = self._covariances[k]
        term = predictor.block_term
        blocks = predictor.blocks
        cells = sums.explicit()
        if len(cells) == predictor.size:  # a triangle with no blocks
            cells = np.ascontiguousarray(cells)
            cells.ravel()[:: len(cells) + 1] += self._totals[k]
            return cells
        result = np.diag(self._totals[k])
        result[predictor.rows, predictor.columns] += cells
        if not predictor.layout.symmetric:
            result[predictor.columns, predictor.rows] = cells.T
        if term.size:
            for side in predictor.distinct_sides:
                part = predictor.sides[side]
                result[blocks, part] = sums.by_constraint(side)
                result[part, blocks] = result[blocks, part].T
            weighted = term.design.toarray() * (predictor.cell_share * sums.by_pair)
            result[blocks, blocks] = term.design @ weighted.T
        return result
