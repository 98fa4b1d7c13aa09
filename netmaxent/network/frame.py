"""All that a network, its model and the model's samples have in common."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from netmaxent.network.labels import MAX_NODES, Labels
from netmaxent.network.layout import Layout
from netmaxent.network.origin import Missing, Origin

__all__ = ["DOMAINS", "MAX_NODES", "UNSIGNED_DOMAINS", "Frame", "Framed", "Missing", "Origin", "frame_of"]

_WEIGHT_TYPES: dict[str, type | None] = {
    "binary": None,
    "integer": np.int64,
    "real": np.float64,
    "signed": np.float64,
}
DOMAINS = tuple(_WEIGHT_TYPES)
#: Those that a degree or a strength alone can describe.
UNSIGNED_DOMAINS = ("binary", "integer", "real")


@dataclass(frozen=True, eq=False)
class Frame:
    """Labels, layout and domain: a network without its edges. Unless bipartite, ``columns is rows``."""

    rows: Labels
    columns: Labels
    layout: Layout
    domain: str
    origin: Origin = field(default_factory=Origin)
    #: The columns are (attribute, value) pairs, those of an attribute together.
    categorical: bool = False

    def attribute_starts(self) -> np.ndarray:
        """In categorical data: the first column of each attribute, and then the number of columns."""
        names = [name for name, _ in self.columns.values]
        return np.array([0, *(k for k in range(1, len(names)) if names[k] != names[k - 1]), len(names)])

    @property
    def weighted(self) -> bool:
        """Whether edges have weights."""
        return _WEIGHT_TYPES[self.domain] is not None

    @property
    def signed(self) -> bool:
        """Whether weights may be negative."""
        return self.domain == "signed"

    @property
    def weight_type(self) -> type:
        """The NumPy type of a cell."""
        return _WEIGHT_TYPES[self.domain] or np.int64

    @property
    def counts(self) -> bool:
        """Whether the weights are whole numbers, and so can stand as parallel edges."""
        return _WEIGHT_TYPES[self.domain] is np.int64

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def size(self) -> int:
        """The number of nodes, on both sides."""
        return sum(self.shape) if self.layout.bipartite else len(self.rows)

    @property
    def side_names(self) -> tuple[str, str]:
        """What messages call a member of each side."""
        return ("row", "column") if self.layout.bipartite else ("node", "node")

    @cached_property
    def nodes(self) -> Labels:
        """All nodes, rows first. Sides that share a label become ``("row", x)`` and ``("column", y)``."""
        if not self.layout.bipartite:
            return self.rows
        if self.rows.index.keys().isdisjoint(self.columns.values):
            return Labels([*self.rows.values, *self.columns.values])
        return Labels(
            [*(("row", x) for x in self.rows.values), *(("column", y) for y in self.columns.values)]
        )

    def among_nodes(self, columns: np.ndarray) -> np.ndarray:
        """Positions in `columns` as positions in `nodes`, where those of bipartite data follow the rows."""
        return columns + len(self.rows) if self.layout.bipartite else columns

    def pair(self, i: Any, j: Any) -> tuple[Any, Any]:
        """The labels of a cell."""
        return self.rows[i], self.columns[j]

    def __str__(self) -> str:
        m, n = self.shape
        size = f"{m:,} rows x {n:,} columns" if self.layout.bipartite else f"{m:,} nodes"
        return f"{self.layout}, {self.domain}; {size}"


class Framed:
    """The public view of a `Frame`, for networks and null models."""

    _frame: Frame

    @property
    def nodes(self) -> list[Any]:
        """The labels in order. In bipartite data: the rows, then the columns."""
        return self._frame.nodes.listed()

    @property
    def rows(self) -> list[Any]:
        """The labels of the rows; the same as `nodes` unless bipartite."""
        return self._frame.rows.listed()

    @property
    def columns(self) -> list[Any]:
        """The labels of the columns; the same as `nodes` unless bipartite."""
        return self._frame.columns.listed()

    @property
    def directed(self) -> bool:
        """Whether edges have a direction. Bipartite data has none."""
        return self._frame.layout.directed

    @property
    def bipartite(self) -> bool:
        """Whether edges join rows to columns."""
        return self._frame.layout.bipartite

    @property
    def self_loops(self) -> bool:
        """Whether a node may be joined to itself."""
        return self._frame.layout.self_loops

    @property
    def domain(self) -> str:
        """What the weights are: "binary", "integer", "real" or "signed"."""
        return self._frame.domain


def frame_of(thing: Framed) -> Frame:
    """The frame of a network or a model. A function, so that it stays out of their public interface."""
    return thing._frame
