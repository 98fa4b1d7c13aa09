"""Data beside its model: what any submatrix holds, and how surprising that is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse, special

from netmaxent._util.checks import real_number, require_memory
from netmaxent.ensemble.ensemble import AlikeNodes
from netmaxent.errors import InputError
from netmaxent.families.base import Law
from netmaxent.families.bernoulli import Bernoulli
from netmaxent.messages import Hint, Text, Without
from netmaxent.models.model import Model, ensemble_of, specification_of
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.patterns.scoring.totals import Total

_BYTES_PER_PAIR_OF_CLASSES = 200


@dataclass(frozen=True, eq=False)
class Submatrix:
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
    """What a submatrix holds and what the model expects of it."""

    cells: int
    edges: int
    weight: float
    expected_edges: float
    expected_weight: float
    bits: float
    log_likelihood_ratio: float


@dataclass(frozen=True)
class Code:
    """Describes a pattern by saying of each of ``total`` things whether it takes part, with probability p.

    Naming k of them takes -k log₂ p - (total - k) log₂(1 - p) bits, as in De Bie (2010).
    """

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


def nonzero_cells(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The row and column of each non-zero cell. An undirected edge stands on both sides of the diagonal."""
    source = network.source
    target = network.target
    if not frame_of(network).layout.symmetric:
        return source, target
    off = source != target
    return np.concatenate([source, target[off]]), np.concatenate([target, source[off]])


class Evidence:
    """A network in its model's positions, as `data_and_model` gives them, beside the model's ensemble."""

    def __init__(self, network: Network, model: Model) -> None:
        self.network = network
        self.frame = frame_of(model)
        self.ensemble = ensemble_of(model)
        self.alike = AlikeNodes(self.ensemble)
        self._takes_bins = specification_of(model).takes_bins
        if not self.ensemble.independent:
            raise InputError(
                "scores of patterns need independent cells, and under "
                + Without(constraints="reciprocity")
                + " a cell depends on its mirror image; fit the model without it"
            )

    @property
    def density(self) -> float:
        """The share of the model's cells that are not zero."""
        return len(self.network.source) / max(self.ensemble.cells, 1)

    @cached_property
    def matrix(self) -> Any:
        """The data as a CSR array, symmetric if undirected."""
        network = self.network
        weight = weights_of(network).astype(float)
        if self.frame.layout.symmetric:
            weight = np.concatenate([weight, weight[network.source != network.target]])
        return sparse.csr_array((weight, nonzero_cells(network)), shape=self.frame.shape)

    def overlap(self, a: Submatrix, b: Submatrix) -> bool:
        """Whether two submatrices may share a cell."""
        if not (a.column_set.isdisjoint(b.column_set) or a.row_set.isdisjoint(b.row_set)):
            return True
        symmetric = self.frame.layout.symmetric
        return symmetric and not (a.column_set.isdisjoint(b.row_set) or a.row_set.isdisjoint(b.column_set))

    def score(self, submatrix: Submatrix, earlier: Sequence[Submatrix] = ()) -> Score:
        """Score the cells of a submatrix that lie in none of the earlier ones."""
        layout = self.frame.layout
        ensemble = self.ensemble
        loops = submatrix.loops and not layout.hollow
        earlier = [other for other in earlier if self.overlap(submatrix, other)]
        rows, columns = self._classes(submatrix, earlier)
        way_out: Text = "score a smaller one"
        if self._takes_bins:
            way_out += ", or fit with " + Hint(bins=...)
        require_memory(
            _BYTES_PER_PAIR_OF_CLASSES * len(rows.nodes) * len(columns.nodes),
            f"scoring a pattern of {len(submatrix.rows):,} x {len(submatrix.columns):,} cells",
            way_out,
        )
        counts = self._cell_counts(rows, columns, loops, earlier)

        part = self.matrix[submatrix.rows][:, submatrix.columns].tocoo()
        i = submatrix.rows[part.row]
        j = submatrix.columns[part.col]
        g = rows.of[part.row]
        h = columns.of[part.col]
        counted = counts[g, h] > 0
        if not layout.bipartite:
            counted &= (i != j) | loops
        if layout.symmetric:
            counted &= (i <= j) | (rows.nodes[g] != columns.nodes[h])
        weight = float(part.data[counted].sum())
        filled = np.zeros(counts.shape, bool)
        filled[g[counted], h[counted]] = True

        g, h = np.nonzero(counts)
        row_group, column_group = self.alike.groups
        law = self.alike.group_law(row_group[rows.nodes[g]], column_group[columns.nodes[h]])
        if (filled[g, h] & (law.log_present == -np.inf)).any():
            self.refuse_impossible(i[counted], j[counted])
        counts = counts[g, h]
        size = int(counts.sum())
        expected = (float(counts @ law.probability), float(counts @ law.mean))
        if ensemble.exclusive is not None:
            attribute = np.searchsorted(ensemble.exclusive, columns.nodes[h], "right")
            law, counts = _either(law, counts, g * (self.frame.shape[1] + 1) + attribute)
            if weight > counts.sum():
                raise InputError(
                    "a row has two values of one attribute, which the categorical model rules out"
                )
        log_tail, log_ratio = Total(law, counts, weight).test()
        return Score(size, int(counted.sum()), weight, *expected, abs(log_tail) / math.log(2), abs(log_ratio))

    def _cell_counts(
        self, rows: _Classes, columns: _Classes, loops: bool, earlier: Sequence[Submatrix]
    ) -> np.ndarray:
        """How many cells between each class of rows and each class of columns are allowed and not covered."""
        layout = self.frame.layout
        counts = np.outer(rows.sizes, columns.sizes)
        if not layout.bipartite:  # a class among both the rows and the columns is the same on both sides
            _, g, h = np.intersect1d(rows.nodes, columns.nodes, assume_unique=True, return_indices=True)
            counts[g, h] -= rows.sizes[g]
            if layout.symmetric:
                counts[np.ix_(g, h)] = np.triu(counts[np.ix_(g, h)])
                counts[g, h] //= 2
            counts[g, h] += loops * rows.sizes[g]
        if self.ensemble.allowed is not None:  # both ends of a forbidden pair are classes of their own
            counts[self.ensemble.allowed.forbids(rows.nodes[:, None], columns.nodes)] = 0
        for other in earlier:
            counts[np.ix_(_among(rows.nodes, other.rows), _among(columns.nodes, other.columns))] = 0
            if layout.symmetric:
                counts[np.ix_(_among(rows.nodes, other.columns), _among(columns.nodes, other.rows))] = 0
        return counts

    def report(self, submatrix: Submatrix, earlier: Sequence[Submatrix]) -> dict[str, Any]:
        """The fields of a `Pattern`, but for its members and description length."""
        whole = self.score(submatrix)
        earlier = [other for other in earlier if self.overlap(submatrix, other)]
        is_count = self.network.weight is None or self.network.weight.dtype.kind == "i"
        return {
            "edges": whole.edges,
            "expected_edges": whole.expected_edges,
            "weight": int(whole.weight) if is_count else whole.weight,
            "expected_weight": whole.expected_weight,
            "density": whole.edges / max(whole.cells, 1),
            "self_information": whole.bits,
            "added_information": (self.score(submatrix, earlier) if earlier else whole).bits,
            "likelihood_ratio": 2 * whole.log_likelihood_ratio,
        }

    def refuse_impossible(self, i: np.ndarray, j: np.ndarray) -> None:
        """Raise if the model rules out one of these edges."""
        impossible = self.ensemble.law(i, j).log_present == -np.inf
        if impossible.any():
            k = impossible.argmax()
            raise InputError(
                f"the model gives the edge {(self.frame.rows[i[k]], self.frame.columns[j[k]])!r} "
                "probability 0, so its information is infinite; fit the model on this data"
            )

    def _classes(self, submatrix: Submatrix, earlier: Sequence[Submatrix]) -> tuple[_Classes, _Classes]:
        """Split the rows and the columns into classes that the model and the submatrices treat alike."""
        row_group, column_group = self.alike.groups
        if self.frame.layout.bipartite:
            return (
                _Classes(submatrix.rows, row_group, [other.rows for other in earlier]),
                _Classes(submatrix.columns, column_group, [other.columns for other in earlier]),
            )
        sets = [side for other in (submatrix, *earlier) for side in (other.rows, other.columns)]
        return _Classes(submatrix.rows, row_group, sets), _Classes(submatrix.columns, row_group, sets)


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


def _either(law: Law, counts: np.ndarray, label: np.ndarray) -> tuple[Law, np.ndarray]:
    """Merge the cells of each label, which exclude each other, into one that is present if any of them is."""
    _, first, merged = np.unique(label, return_index=True, return_inverse=True)
    chance = np.bincount(merged, law.probability)
    chance[chance > 1 - 1e-12] = 1  # all the values, but for rounding
    return Bernoulli(special.logit(chance)[None]), counts[first]


def _among(nodes: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Which nodes stand in the sorted array ``members``."""
    return members.take(np.searchsorted(members, nodes), mode="clip") == nodes
