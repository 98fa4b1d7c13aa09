"""Data beside its model: what any block of cells holds, and how surprising that is."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent._util.checks import real_number, require_memory
from netmaxent.errors import InputError
from netmaxent.families.cells import Cells, log1mexp
from netmaxent.inference.inputs import data_and_model
from netmaxent.models.model import Model
from netmaxent.network.frame import Frame, frame_of
from netmaxent.patterns.mining import ones
from netmaxent.patterns.totals import Total

_BYTES_PER_KIND_OF_CELL = 200


@dataclass(frozen=True, eq=False)
class Block:
    """The cells in some rows and columns, given as sorted positions."""

    rows: np.ndarray
    columns: np.ndarray
    loops: bool = True  #: whether the diagonal counts, where the model has one

    @cached_property
    def row_set(self) -> frozenset[int]:
        return frozenset(self.rows.tolist())

    @cached_property
    def column_set(self) -> frozenset[int]:
        return frozenset(self.columns.tolist())


@dataclass(frozen=True)
class Score:
    """What a block holds and what the model expects of it."""

    cells: int
    edges: int
    weight: float
    expected_edges: float
    expected_weight: float
    bits: float
    log_likelihood_ratio: float


@dataclass(frozen=True)
class Code:
    """Describes a pattern by saying of each of ``total`` things whether it takes part, with probability p."""

    p: float
    total: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", real_number("p", self.p, 0, 1))

    @property
    def fixed(self) -> float:
        return -self.total * math.log1p(-self.p) / math.log(2)

    @property
    def each(self) -> float:
        return (math.log1p(-self.p) - math.log(self.p)) / math.log(2)

    def length(self, members: Any) -> Any:
        """The description length in bits."""
        return self.fixed + self.each * members


class Evidence:
    """A network in its model's positions."""

    def __init__(self, data: Any, model: Model | None, weight: Hashable | None = None) -> None:
        self.network, self.model = data_and_model(data, model, weight, cells=True)
        self.frame: Frame = frame_of(self.model)

    @property
    def density(self) -> float:
        """The share of cells that are not zero."""
        return len(self.network.source) / max(self.frame.layout.cells(*self.frame.shape), 1)

    @cached_property
    def matrix(self) -> Any:
        """The data as a CSR array, symmetric if undirected."""
        network = self.network
        weight = np.ones(len(network.source)) if network.weight is None else network.weight.astype(float)
        if self.frame.layout.symmetric:
            weight = np.concatenate([weight, weight[network.source != network.target]])
        return sparse.csr_array((weight, ones(network)), shape=self.frame.shape)

    def overlap(self, a: Block, b: Block) -> bool:
        """Whether two blocks may share a cell."""
        if not (a.column_set.isdisjoint(b.column_set) or a.row_set.isdisjoint(b.row_set)):
            return True
        symmetric = self.frame.layout.symmetric
        return symmetric and not (a.column_set.isdisjoint(b.row_set) or a.row_set.isdisjoint(b.column_set))

    def score(self, block: Block, earlier: Sequence[Block] = ()) -> Score:
        """Score the cells of a block that lie in none of the earlier ones."""
        layout = self.frame.layout
        loops = block.loops and not layout.hollow
        earlier = [other for other in earlier if self.overlap(block, other)]
        rows, columns = self._classes(block, earlier)
        require_memory(
            _BYTES_PER_KIND_OF_CELL * len(rows.nodes) * len(columns.nodes),
            f"scoring a pattern of {len(block.rows):,} x {len(block.columns):,} cells",
            "score a smaller one, or fit with bins=",
        )
        counts = np.outer(rows.sizes, columns.sizes)
        if (
            not layout.bipartite
        ):  # a class that lies in both the rows and the columns is the same on both sides
            _, g, h = np.intersect1d(rows.nodes, columns.nodes, assume_unique=True, return_indices=True)
            counts[g, h] -= rows.sizes[g]
            if layout.symmetric:
                counts[np.ix_(g, h)] = np.triu(counts[np.ix_(g, h)])
                counts[g, h] //= 2
            counts[g, h] += loops * rows.sizes[g]
        for other in earlier:
            counts[np.ix_(_among(rows.nodes, other.rows), _among(columns.nodes, other.columns))] = 0
            if layout.symmetric:
                counts[np.ix_(_among(rows.nodes, other.columns), _among(columns.nodes, other.rows))] = 0

        part = self.matrix[block.rows][:, block.columns].tocoo()
        i, j, g, h = block.rows[part.row], block.columns[part.col], rows.of[part.row], columns.of[part.col]
        counted = counts[g, h] > 0
        if not layout.bipartite:
            counted &= (i != j) | loops
        if layout.symmetric:
            counted &= (i <= j) | (rows.nodes[g] != columns.nodes[h])
        weight = float(part.data[counted].sum())
        filled = np.zeros(counts.shape, bool)
        filled[g[counted], h[counted]] = True

        g, h = np.nonzero(counts)
        row_group, column_group = self.model._groups
        cells = self.model._group_cells(row_group[rows.nodes[g]], column_group[columns.nodes[h]])
        if (filled[g, h] & (cells.log_present == -np.inf)).any():
            self.refuse_impossible(i[counted], j[counted])
        counts = counts[g, h]
        size, expected = int(counts.sum()), (float(counts @ cells.probability), float(counts @ cells.mean))
        if self.frame.categorical:
            attribute = np.searchsorted(self.frame.attribute_starts(), columns.nodes[h], "right")
            cells, counts = _either(cells, counts, g * (self.frame.shape[1] + 1) + attribute)
            if weight > counts.sum():
                raise InputError(
                    "a row has two values of one attribute, which the categorical model rules out"
                )
        log_tail, log_ratio = Total(cells, counts, weight).test()
        return Score(size, int(counted.sum()), weight, *expected, abs(log_tail) / math.log(2), abs(log_ratio))

    def report(self, block: Block, earlier: Sequence[Block]) -> dict[str, Any]:
        """The fields of a `Pattern`, but for its members and description length."""
        whole = self.score(block)
        earlier = [other for other in earlier if self.overlap(block, other)]
        return {
            "edges": whole.edges,
            "expected_edges": whole.expected_edges,
            "weight": whole.weight if self.frame.domain == "real" else int(whole.weight),
            "expected_weight": whole.expected_weight,
            "density": whole.edges / max(whole.cells, 1),
            "self_information": whole.bits,
            "added_information": (self.score(block, earlier) if earlier else whole).bits,
            "likelihood_ratio": 2 * whole.log_likelihood_ratio,
        }

    def refuse_impossible(self, i: np.ndarray, j: np.ndarray) -> None:
        """Raise if the model rules out one of these edges."""
        impossible = self.model._cells(i, j).log_present == -np.inf
        if impossible.any():
            k = impossible.argmax()
            raise InputError(
                f"the model gives the edge {(self.frame.rows[i[k]], self.frame.columns[j[k]])!r} "
                "probability 0, so its information is infinite; fit the model on this data"
            )

    def _classes(self, block: Block, earlier: Sequence[Block]) -> tuple[_Classes, _Classes]:
        """Split the rows and the columns into classes that neither the model nor any block tells apart."""
        row_group, column_group = self.model._groups
        if self.frame.layout.bipartite:
            return (
                _Classes(block.rows, row_group, [other.rows for other in earlier]),
                _Classes(block.columns, column_group, [other.columns for other in earlier]),
            )
        sets = [side for other in (block, *earlier) for side in (other.rows, other.columns)]
        return _Classes(block.rows, row_group, sets), _Classes(block.columns, row_group, sets)


class _Classes:
    """Nodes by group and by the sets they lie in: each class's first node and size, and each node's class."""

    def __init__(self, nodes: np.ndarray, group: np.ndarray, sets: Sequence[np.ndarray]) -> None:
        label = group[nodes].astype(np.int64)
        for k, members in enumerate(sets):
            if k % 30 == 29:  # renumber before the labels overflow
                label = np.unique(label, return_inverse=True)[1]
            label = 2 * label + _among(nodes, members)
        _, first, self.of, self.sizes = np.unique(label, True, True, True)
        self.nodes = nodes[first]


def _either(cells: Cells, counts: np.ndarray, label: np.ndarray) -> tuple[Cells, np.ndarray]:
    """Merge the cells of each label, which exclude each other, into one that is present if any of them is."""
    _, first, merged = np.unique(label, return_index=True, return_inverse=True)
    chance = np.bincount(merged, cells.probability)
    with np.errstate(divide="ignore"):
        log_present = np.log(np.where(chance > 1 - 1e-12, 1, chance))  # all the values, but for rounding
    return Cells("binary", log_present, log1mexp(log_present), cells.theta[first]), counts[first]


def _among(nodes: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Which nodes stand in the sorted array ``members``."""
    return members.take(np.searchsorted(members, nodes), mode="clip") == nodes
