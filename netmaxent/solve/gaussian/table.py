"""The data as a dense table, with the mean and the spread of each node's weights."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from netmaxent.ensemble.walked import row_strips
from netmaxent.errors import InputError
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of

#: Weights that differ by less than this share of their size are equal but for rounding.
_ROUNDING = 1e-14
#: A variance must be a float in the data's unit, and so must its square in the working unit.
_WIDEST = 1e150
_NARROWEST = 1e-150
_NARROWEST_SHARE = 1e-60


class DenseTable:
    """A triangle is mirrored, so that a node's cells are those of its row.

    Values of nodes come as one array: the rows, and then the columns unless they are the same nodes.

    Attributes
    ----------
    weights : rows x columns
        In the working ``unit``, a power of two near the largest.
    counts : rows x columns
        How often each cell counts in the sums of its row: 0 if it is no part of the model, and 2 for an
        undirected loop.
    sizes, centres, squares : by node
        The number of its cells, their mean, and the sum of their squared distances from it.
    """

    def __init__(self, network: Network, allowed: Allowed | None) -> None:
        self.frame = frame_of(network)
        self.layout = self.frame.layout
        m, n = self.frame.shape
        self.nodes = m if self.layout.symmetric else m + n
        #: Where the rows and the columns stand among the values of nodes.
        self.sides = (slice(0, m), slice(self.nodes - n, self.nodes))
        self.counts = _counts(network, allowed)

        weight = weights_of(network)
        largest = max(weight.max(initial=0), -weight.min(initial=0))
        self.unit = float(np.ldexp(0.5, np.frexp(largest)[1]))
        self.weights = np.zeros((m, n))
        self.weights[network.source, network.target] = weight
        if self.layout.symmetric:
            self.weights[network.target, network.source] = weight
        self.weights /= self.unit

        self.sizes = np.zeros(self.nodes)
        sums = np.zeros(self.nodes)
        for rows, counts in self.strips():
            self.add(self.sizes, rows, counts, counts)
            counted = counts * self.weights[rows]
            self.add(sums, rows, counted, counted)
        self.centres = sums / np.maximum(self.sizes, 1)
        self.squares = np.zeros(self.nodes)
        for rows, counts in self.strips():
            from_row, from_column = self.deviations(rows)
            self.add(self.squares, rows, counts * from_row**2, counts * from_column**2)

    @property
    def variances(self) -> np.ndarray:
        """That of each node's weights; 1 for a node with no cell."""
        return np.divide(self.squares, self.sizes, out=np.ones(self.nodes), where=self.sizes > 0)

    def strips(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Runs of rows, with their ``counts``."""
        for rows in row_strips(*self.weights.shape):
            yield rows, self.counts[rows].astype(float)

    def ends(self, values: np.ndarray, rows: slice) -> tuple[np.ndarray, np.ndarray]:
        """A value of nodes, as those of the row and of the column in each cell of a strip."""
        return values[rows, None], values[self.sides[1]]

    def deviations(self, rows: slice) -> tuple[np.ndarray, np.ndarray]:
        """The weights of a strip less their row's centre, and less their column's."""
        row_centre, column_centre = self.ends(self.centres, rows)
        return self.weights[rows] - row_centre, self.weights[rows] - column_centre

    def add(self, totals: np.ndarray, rows: slice, to_row: np.ndarray, to_column: np.ndarray) -> None:
        """Add what a strip's cells give their nodes. In a triangle, the mirror image gives the column's."""
        totals[rows] += to_row @ np.ones(to_row.shape[1])
        if not self.layout.symmetric:
            totals[self.sides[1]] += np.ones(len(to_column)) @ to_column

    def require_spread(self) -> None:
        """Refuse the first node whose weights have no variance, or none that floating point can work with."""
        is_single = (self.sizes > 0) & (self._cells() == 1)
        if is_single.any():
            raise InputError(
                f"{self._name(is_single)} has only one cell, and a Gaussian fit keeps both the mean and the "
                f"variance of its cells{self._others(is_single)}"
            )
        spread = np.sqrt(self.variances)
        is_equal = self._ranges() <= _ROUNDING * np.abs(self.centres)
        is_equal &= self.sizes > 0
        if is_equal.any():
            value = self.centres[is_equal.argmax()] * self.unit
            raise InputError(
                f"all the cells of {self._name(is_equal)} are {value:g}, so they have no variance for a "
                f"Gaussian fit to keep{self._others(is_equal)}"
            )
        spread = spread[self.sizes > 0]
        if spread.min(initial=1) < _NARROWEST_SHARE:
            raise InputError(
                f"the weights of some nodes are over {1 / _NARROWEST_SHARE:.0e} times those of others, which "
                "is more than a Gaussian fit can hold in floating point; bring them to similar units"
            )
        if np.any(spread > _WIDEST / self.unit):
            raise InputError("the weights' variances are too large for floating point; scale them down")
        if np.any(spread * self.unit < _NARROWEST):
            raise InputError("the weights' variances are too small for floating point; scale them up")

    def _cells(self) -> np.ndarray:
        """Each node's number of cells, with a loop counted once."""
        if not self.layout.symmetric:
            return self.sizes
        return self.sizes - (self.counts.diagonal() > 0)

    def _ranges(self) -> np.ndarray:
        """Each node's greatest weight less its least."""
        exists = self.counts > 0
        ranges = []
        for axis in (1,) if self.layout.symmetric else (1, 0):
            greatest = self.weights.max(axis, initial=-np.inf, where=exists)
            least = self.weights.min(axis, initial=np.inf, where=exists)
            ranges.append(greatest - least)
        return np.concatenate(ranges)

    def _name(self, among: np.ndarray) -> str:
        """The first of these nodes."""
        frame = self.frame
        node = int(among.argmax())
        if self.layout.symmetric:
            return f"the node {frame.rows[node]!r}"
        if node < len(frame.rows):
            return f"the row {frame.rows[node]!r}"
        return f"the column {frame.columns[node - len(frame.rows)]!r}"

    def _others(self, among: np.ndarray) -> str:
        """The end of a message about the first of these nodes."""
        others = np.count_nonzero(among) - 1
        return f"; leave it out, and the {others:,} more like it" if others else "; leave it out"


def _counts(network: Network, allowed: Allowed | None) -> np.ndarray:
    frame = frame_of(network)
    layout = frame.layout
    counts = np.ones(frame.shape, np.int8) if allowed is None else allowed.dense().view(np.int8)
    if not layout.bipartite:
        np.fill_diagonal(counts, counts.diagonal() * layout.diagonal)
    return counts
