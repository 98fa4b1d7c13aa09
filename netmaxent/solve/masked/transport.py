"""The sums as a problem of transport: each row sends its sum to the columns, through the allowed cells.

An undirected graph is taken as a matrix with each cell in both orders, where a loop holds twice its weight.
The mean of a solution and its transpose is a solution again, so nothing is lost by that.

A set S of rows can send column j no more than its sum c(j), nor than room(j), which is what the allowed cells
between them hold: one each if binary, and else any weight. By the theorem of maximum flow and minimum cut, a
network with the sums exists if and only if, for every S,

    Σ r(i) over S  <=  Σ min(c(j), room(j)) over all columns.                                         (1)
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netmaxent.ensemble.forced import ROUNDING
from netmaxent.errors import InfeasibleError
from netmaxent.network.allowed import Allowed, CellList
from netmaxent.network.frame import Frame
from netmaxent.network.layout import Layout

_NAMED = 5


class Flow(NamedTuple):
    """Cells of the matrix, and whether the weight of each can fall, and can rise, in some solution."""

    cells: CellList
    can_fall: np.ndarray
    can_rise: np.ndarray

    def residual_graph(self) -> sparse.csr_array:
        """Rows, then columns. An arc leads to the column of a cell that can rise, and back if it can fall."""
        forward = self.cells.take(self.can_rise).pattern()
        backward = self.cells.take(self.can_fall).pattern()
        return arcs_between(forward, backward)


def arcs_between(forward: sparse.csr_array, backward: sparse.csr_array) -> sparse.csr_array:
    """The graph on rows and then columns, from two matrices of cells: arcs to the column, and to the row."""
    m, n = forward.shape
    back = backward.T.tocsr()
    starts = np.concatenate([forward.indptr[:-1], forward.nnz + back.indptr])
    heads = np.concatenate([forward.indices + m, back.indices])
    return sparse.csr_array((np.ones(len(heads)), heads, starts), (m + n, m + n))


@dataclass(frozen=True, eq=False)
class Transport:
    """``frame`` names the nodes in messages."""

    frame: Frame
    allowed: Allowed
    sums: tuple[np.ndarray, np.ndarray]  #: of the rows and of the columns
    bounded: bool  #: whether a cell holds at most 1

    @property
    def layout(self) -> Layout:
        return self.frame.layout

    def in_both_orders(self, cells: CellList) -> tuple[CellList, np.ndarray]:
        """The cells of the matrix that some cells stand for, and the place of each among those."""
        places = np.arange(len(cells))
        if not self.layout.symmetric:
            return cells, places
        upper = cells.matrix(places + 1)
        both = sparse.csr_array(upper + sparse.triu(upper, 1).T)
        both.sort_indices()
        entries = both.tocoo()
        square = Layout(directed=True, self_loops=self.layout.self_loops)
        return CellList(square, cells.shape, entries.row, entries.col), entries.data - 1

    @cached_property
    def given(self) -> CellList:
        """The cells of the matrix that `allowed` lists."""
        return self.in_both_orders(self.allowed.listed)[0]

    def capacity(self, cells: CellList) -> np.ndarray:
        """What each of some cells of the matrix can hold."""
        if not self.bounded:
            return np.full(len(cells), np.inf)
        if self.layout.bipartite:
            return np.ones(len(cells))
        return np.where(cells.source == cells.target, float(self.layout.diagonal), 1.0)

    def cells_with(self, side: int, inside: np.ndarray) -> np.ndarray:
        """For each node of the other side, how many cells its sum has with some nodes of this one."""
        listed = self.allowed.listed.times(self._pattern, inside.astype(float), 1 - side)
        if not self.allowed.lists_forbidden:
            return listed
        count = np.count_nonzero(inside)
        return (count if self.layout.bipartite else self.layout.partners(count, inside)) - listed

    @cached_property
    def _pattern(self) -> sparse.csr_array:
        return self.allowed.listed.pattern()

    def _room(self, cells: np.ndarray) -> np.ndarray:
        return cells if self.bounded else np.where(cells > 0, np.inf, 0)

    def require_room_for_each(self) -> None:
        """Refuse a node whose own allowed cells, with partners that have any sum, cannot hold its sum."""
        for side, sums in enumerate(self.sums):
            room = self._room(self.cells_with(1 - side, self.sums[1 - side] > 0))
            is_short = sums > room * (1 + 4 * ROUNDING)
            if is_short.any():
                self.require_room(side, np.arange(len(sums)) == np.argmax(is_short))

    def require_room(self, side: int, inside: np.ndarray) -> None:
        """Refuse the sums if (1) fails for these nodes of a side."""
        need = self.sums[side][inside].sum()
        supplies = np.minimum(self.sums[1 - side], self._room(self.cells_with(side, inside)))
        if need - supplies.sum() <= 4 * ROUNDING * need:
            return
        largest = self._largest(side, inside)
        for count in range(1, len(largest)):  # a few of them may be at fault by themselves
            self.require_room(side, np.isin(np.arange(len(inside)), largest[:count]))
        verb = "needs" if np.count_nonzero(inside) == 1 else "need, together,"
        if supplies.any():
            partners = self._named(1 - side, supplies > 0)
            cause = f"the allowed pairs, with {partners}, can carry only {supplies.sum():.10g}"
        else:
            cause = "no pair is allowed with a partner that has any"
        raise InfeasibleError(
            f"no network on the allowed pairs has these sums: {self._named(side, inside)} {verb} "
            f"{need:.10g}, and {cause}; allow more pairs there, or change the sums"
        )

    def _largest(self, side: int, inside: np.ndarray) -> np.ndarray:
        """The first few of some nodes, by falling sum."""
        nodes = np.flatnonzero(inside)
        return nodes[np.argsort(-self.sums[side][nodes], kind="stable")[:_NAMED]]

    def _named(self, side: int, inside: np.ndarray) -> str:
        """Some nodes of a side in words."""
        frame = self.frame
        nodes = np.flatnonzero(inside)
        labels = (frame.rows, frame.columns)[side]
        names = ", ".join(repr(labels[int(node)]) for node in self._largest(side, inside))
        if len(nodes) > _NAMED:
            names += f" and {len(nodes) - _NAMED:,} more"
        noun = frame.side_names[side] if len(nodes) == 1 else f"{frame.side_names[side]}s"
        direction = (" (outward)", " (inward)")[side] if self.layout.directed else ""
        return f"{noun} {names}{direction}"
