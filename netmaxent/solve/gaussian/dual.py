"""The dual of the Gaussian model, in coordinates that lose no digits to large means.

Let c be the mean of a node's weights. Its constraints are on w - c and on -(w - c)² / 2, which say the same
as those on w and w². With the multipliers b and t, a cell has the density in proportion to

    exp(b(i) u + b(j) v - t(i) u² / 2 - t(j) v² / 2),   where u = w - c(i) and v = w - c(j).

Its precision is τ = t(i) + t(j), its variance s = 1 / τ, and its weight in the data passes its mean by

    e = (t(i) u + t(j) v - b(i) - b(j)) s.

The dual is minus the log-likelihood, Σ (τ e² - log τ) / 2, but for a constant. Its gradient is the model's
mean of each statistic less the data's: -Σ e for b(i), and Σ (e u - (e² + s) / 2) for t(i). Its Hessian has
their covariances. With the means p = u - e and q = v - e, a cell's are

                 v            -v² / 2
    u            s            -s q
    -u² / 2      -s p         s p q + s² / 2

between its two nodes, and the same with p for q within its row.

Where the nodes explain nearly all the variance of their weights, the constraints can be met closely while the
cells' variances are still far off. So the error of a point x also includes its *gap*, x · gradient, which is
Σ (τ e² - 1) / 2: the mean square of the cells' z-scores must be 1 within the tolerance.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netmaxent.families.base import OutsideError
from netmaxent.solve.gaussian.table import DenseTable
from netmaxent.solve.objective import Point, Preconditioner

#: The rows of the unknowns: b, and then t.
SLOPE, PRECISION = range(2)
#: A node's two statistics may be all but collinear, and its block must still have an inverse.
_MOST_CORRELATION = 1 - 1e-12


class Strip(NamedTuple):
    """The cells of some rows. Those that are no part of the model have no variance and no residual."""

    rows: slice
    counts: np.ndarray
    from_row: np.ndarray  #: u
    from_column: np.ndarray  #: v
    precision: np.ndarray  #: τ, or 1 if there is no cell
    variance: np.ndarray  #: s
    residual: np.ndarray  #: e


class GaussianDual:
    """An `Objective`. The unknowns are b and t, as 2 x nodes."""

    def __init__(self, table: DenseTable) -> None:
        self.table = table
        # A sum may well be 0, so its error is measured in the standard deviation of the node's weights.
        sizes = np.maximum(table.sizes, 1)
        self._scales = np.array([sizes * np.sqrt(table.variances), sizes * table.variances / 2])
        #: The cells, counted from both their ends.
        self._ends = max(table.sizes.sum(), 1)
        #: For the tables of a Hessian. The solver never holds two, and new memory is slow.
        self.room = np.empty((2, 2, *table.weights.shape))
        #: The last point whose Hessian was taken, from which the solver looks ahead.
        self._x = np.zeros((2, table.nodes))

    def relative(self, residual: np.ndarray) -> float:
        return self._error(residual, self._x)

    def _error(self, residual: np.ndarray, x: np.ndarray) -> float:
        gap = 4 * abs(np.vdot(x, residual)) / self._ends
        return float(np.abs(residual / self._scales).max(initial=gap))

    def strips(self, x: np.ndarray) -> Iterator[Strip]:
        """All cells at the point ``x``, or an `OutsideError` if one has no positive precision."""
        table = self.table
        for rows, counts in table.strips():
            row_slope, column_slope = table.ends(x[SLOPE], rows)
            row_precision, column_precision = table.ends(x[PRECISION], rows)
            is_missing = table.counts[rows] == 0
            precision = row_precision + column_precision
            precision[is_missing] = 1
            if not precision.min(initial=1) > 0:
                raise OutsideError
            variance = 1 / precision
            variance[is_missing] = 0
            from_row, from_column = table.deviations(rows)
            pull = row_precision * from_row + column_precision * from_column - row_slope - column_slope
            yield Strip(rows, counts, from_row, from_column, precision, variance, pull * variance)

    def evaluate(self, x: np.ndarray, wanted: float) -> Point | None:
        table = self.table
        squares = 0.0  # Σ τ e²
        logs = 0.0  # Σ log τ
        gradient = np.zeros_like(x)
        try:
            for rows, counts, from_row, from_column, precision, variance, residual in self.strips(x):
                counted = counts * residual
                counted_squares = counted * residual
                squares += np.vdot(precision, counted_squares)
                logs += np.vdot(counts, np.log(precision))
                table.add(gradient[SLOPE], rows, counted, counted)
                spread = (counted_squares + counts * variance) / 2
                to_row = counted * from_row - spread
                table.add(gradient[PRECISION], rows, to_row, counted * from_column - spread)
        except OutsideError:
            return None
        gradient[SLOPE] *= -1
        share = table.layout.cell_share / 2
        noise = 1e-12 * share * (squares + abs(logs))
        error = self._error(gradient, x)
        return Point(self, x, share * (squares - logs), noise, gradient, error, lambda: self._hessian(x))

    def _hessian(self, x: np.ndarray) -> _Hessian:
        self._x = x
        return _Hessian(self, x)


class _Hessian:
    """A `Curvature`, from the covariances in all cells."""

    def __init__(self, dual: GaussianDual, x: np.ndarray) -> None:
        table = dual.table
        self._table = table
        #: By statistic of the row, statistic of the column, and cell.
        self._between = dual.room
        #: By two statistics of one node, and node.
        self._within = np.zeros((2, 2, table.nodes))
        for rows, counts, from_row, from_column, _, variance, residual in dual.strips(x):
            between = self._between[:, :, rows]
            below_row = residual - from_row  # -p
            below_column = residual - from_column  # -q
            counted = np.multiply(counts, variance, out=between[SLOPE, SLOPE])
            of_row = np.multiply(counted, below_row, out=between[PRECISION, SLOPE])
            of_column = np.multiply(counted, below_column, out=between[SLOPE, PRECISION])
            of_squares = counted * variance / 2
            np.add(of_row * below_column, of_squares, out=between[PRECISION, PRECISION])
            table.add(self._within[SLOPE, SLOPE], rows, counted, counted)
            table.add(self._within[SLOPE, PRECISION], rows, of_row, of_column)
            to_row = of_row * below_row + of_squares
            table.add(self._within[PRECISION, PRECISION], rows, to_row, of_column * below_column + of_squares)
        self._within[PRECISION, SLOPE] = self._within[SLOPE, PRECISION]
        self.diagonal = np.array([self._within[SLOPE, SLOPE], self._within[PRECISION, PRECISION]])

    def times(self, v: np.ndarray, movable: np.ndarray) -> np.ndarray:
        rows, columns = self._table.sides
        result = np.einsum("abk,bk->ak", self._within, v)
        for a, b in np.ndindex(2, 2):
            result[a, rows] += self._between[a, b] @ v[b, columns]
            if not self._table.layout.symmetric:
                result[b, columns] += v[a, rows] @ self._between[a, b]
        return result

    def preconditioner(self, movable: np.ndarray) -> Preconditioner:
        """The inverse of each node's own 2 x 2 block, by way of its correlation r."""
        scale = np.divide(1, np.sqrt(self.diagonal), out=np.zeros(movable.shape), where=movable)
        correlation = self._within[SLOPE, PRECISION] * scale[SLOPE] * scale[PRECISION]
        correlation = np.clip(correlation, -_MOST_CORRELATION, _MOST_CORRELATION)

        def solved(residual: np.ndarray) -> np.ndarray:
            scaled = scale * residual
            return scale * (scaled - correlation * scaled[::-1]) / (1 - correlation**2)

        return solved

    def dense(self) -> np.ndarray:
        rows, columns = self._table.sides
        nodes = self._table.nodes
        matrix = np.zeros((2, nodes, 2, nodes))
        for a, b in np.ndindex(2, 2):
            matrix[a, :, b] += np.diag(self._within[a, b])
            matrix[a, rows, b, columns] += self._between[a, b]
            if not self._table.layout.symmetric:
                matrix[b, columns, a, rows] += self._between[a, b].T
        return matrix.reshape(2 * nodes, 2 * nodes)
