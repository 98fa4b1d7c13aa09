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

from netmaxent._util.arrays import outer_sum
from netmaxent.ensemble.walked import row_strips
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
        m, n = table.weights.shape
        self.room = np.empty((m, 2, 2, n))
        #: The last point with its `_sums`. The solver starts where the search for a start has ended.
        self._last: tuple[np.ndarray, float, float, np.ndarray] | None = None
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
            missing = np.flatnonzero(table.counts[rows] == 0)
            precision = outer_sum(row_precision[:, 0], column_precision)
            precision.put(missing, 1)
            if not precision.min(initial=1) > 0:
                raise OutsideError
            variance = 1 / precision
            variance.put(missing, 0)
            from_row, from_column = table.deviations(rows)
            residual = row_precision * from_row
            residual += column_precision * from_column
            residual -= outer_sum(row_slope[:, 0], column_slope)
            residual *= variance
            yield Strip(rows, counts, from_row, from_column, precision, variance, residual)

    def evaluate(self, x: np.ndarray, wanted: float) -> Point | None:
        if self._last is None or not np.array_equal(self._last[0], x):
            try:
                self._last = x.copy(), *self._sums(x)
            except OutsideError:
                return None
        _, squares, logs, gradient = self._last
        share = self.table.layout.cell_share / 2
        noise = 1e-12 * share * (squares + abs(logs))
        error = self._error(gradient, x)
        return Point(self, x, share * (squares - logs), noise, gradient, error, lambda: self._hessian(x))

    def _sums(self, x: np.ndarray) -> tuple[float, float, np.ndarray]:
        """Σ τ e², Σ log τ, and the gradient."""
        table = self.table
        squares = 0.0
        logs = 0.0
        gradient = np.zeros_like(x)
        for rows, counts, from_row, from_column, precision, variance, residual in self.strips(x):
            counted = counts * residual
            counted_squares = counted * residual
            squares += np.vdot(precision, counted_squares)
            logs += np.vdot(counts, np.log(precision))
            table.add(gradient[SLOPE], rows, counted, counted)
            spread = counts * variance
            spread += counted_squares
            spread *= 0.5
            to_row = counted * from_row
            to_row -= spread
            to_column = counted * from_column
            to_column -= spread
            table.add(gradient[PRECISION], rows, to_row, to_column)
        gradient[SLOPE] *= -1
        return squares, logs, gradient

    def _hessian(self, x: np.ndarray) -> _Hessian:
        self._x = x
        return _Hessian(self, x)


class _Hessian:
    """A `Curvature`, from the covariances in all cells."""

    def __init__(self, dual: GaussianDual, x: np.ndarray) -> None:
        table = dual.table
        self._table = table
        #: By row, its statistic, the statistic of the column, and column.
        self._between = dual.room
        #: By two statistics of one node, and node.
        self._within = np.zeros((2, 2, table.nodes))
        for rows, counts, from_row, from_column, _, variance, residual in dual.strips(x):
            between = self._between[rows].transpose(1, 2, 0, 3)
            below_row = residual - from_row  # -p
            below_column = residual - from_column  # -q
            counted = np.multiply(counts, variance, out=between[SLOPE, SLOPE])
            of_row = np.multiply(counted, below_row, out=between[PRECISION, SLOPE])
            of_column = np.multiply(counted, below_column, out=between[SLOPE, PRECISION])
            of_squares = 0.5 * variance * counted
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
        m, _, _, n = self._between.shape
        matrix = self._between.reshape(2 * m, 2 * n)
        of_rows = v[:, rows].T.ravel()
        of_columns = v[:, columns].ravel()
        to_rows = np.empty(2 * m)
        to_columns = np.zeros(2 * n)
        for part in row_strips(2 * m, n // 2):  # the second product finds a strip in the cache
            to_rows[part] = matrix[part] @ of_columns
            if not self._table.layout.symmetric:
                to_columns += of_rows[part] @ matrix[part]
        result[:, rows] += to_rows.reshape(m, 2).T
        result[:, columns] += to_columns.reshape(2, n)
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
            matrix[a, rows, b, columns] += self._between[:, a, b]
            if not self._table.layout.symmetric:
                matrix[b, columns, a, rows] += self._between[:, a, b].T
        return matrix.reshape(2 * nodes, 2 * nodes)
