"""The model of each node's sum and sum of squares. No two nodes are alike, and every cell has a weight."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from netmaxent.ensemble.ensemble import Sampler
from netmaxent.ensemble.saved import Arrays, Saved, prefixes, require
from netmaxent.ensemble.skipping import Edges
from netmaxent.ensemble.terms import Predictor, sum_of_terms
from netmaxent.ensemble.walked import WalkedEnsemble, strips_of_part
from netmaxent.families.base import Law
from netmaxent.families.gaussian import Gaussian
from netmaxent.network.allowed import Allowed
from netmaxent.network.layout import Layout


class GaussianEnsemble(WalkedEnsemble):
    """A cell's θ is the sum of its two nodes' multipliers, of the square and then of the weight.

    ``values`` has those of the rows and those of the columns, each as 2 x nodes.
    """

    file_version = 4

    def __init__(
        self, layout: Layout, values: tuple[np.ndarray, np.ndarray], allowed: Allowed | None
    ) -> None:
        super().__init__(Gaussian, layout, (np.arange(values[0].shape[1]), np.arange(values[1].shape[1])))
        self.values = values
        self.allowed = allowed
        node_terms = Predictor.on_nodes(layout, self.shape).node_terms
        self._terms = [(term, values[side]) for side, term in enumerate(node_terms)]

    def group_law(self, g: Any, h: Any) -> Law:
        dimensions = max(np.ndim(g), np.ndim(h))
        g, h = (np.array(nodes, ndmin=dimensions) for nodes in (g, h))
        lacks = self.layout.lacks_cell if self.allowed is None else self.allowed.lacks
        return Gaussian(np.where(lacks(g, h), -np.inf, sum_of_terms(self._terms, g, h)))

    def expected_edges(self) -> float:
        return float(self.cells)

    def multipliers(self) -> tuple[np.ndarray, np.ndarray]:
        cells = self.node_sums(lambda law: law.probability)
        rows, columns = (np.where(cells[side] > 0, self.values[side][1], -np.inf) for side in (0, 1))
        return rows, columns

    def log_likelihood(self, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> float:
        """Cell by cell. To start from the empty network would lose all digits where the means are large."""
        assert weight is not None
        is_absent = _absent_cells(self.shape, source, target)
        total = float(self.law(source, target).log_pmf(weight).sum())
        for g, h, _ in self.strips():
            counted = is_absent[g[:, 0]] & ((g <= h) | (not self.layout.symmetric))
            rows, columns = np.nonzero(counted)
            total += float(self.group_law(g[rows, 0], columns).log_pmf_of_zero.sum())
        return total

    @property
    def sampler(self) -> Sampler:
        return _NormalSampler(self, -np.inf, self.expected_edges())

    def sampler_above(self, min_weight: float) -> Sampler:
        kept = self.total(lambda law: np.exp(law.log_present + law.log_sf(min_weight)))
        return _NormalSampler(self, min_weight, kept)

    def to_arrays(self) -> Arrays:
        return {f"{prefix}_value": self.values[side] for side, prefix in enumerate(prefixes(self.layout))}

    @classmethod
    def from_saved(cls, saved: Saved) -> GaussianEnsemble:
        frame = saved.frame
        sides = [saved.reals(f"{prefix}_value") for prefix in prefixes(frame.layout)]
        values = sides[0], sides[-1]
        require(
            [side.shape for side in values] == [(2, size) for size in frame.shape], "nodes and multipliers"
        )
        require(all(np.isfinite(side).all() for side in values), "the multipliers")
        require(frame.domain == Gaussian.domain, "the domain and the law")
        return cls(frame.layout, values, saved.allowed)


def _absent_cells(shape: tuple[int, int], source: np.ndarray, target: np.ndarray) -> np.ndarray:
    is_absent = np.ones(shape, bool)
    is_absent[source, target] = False
    return is_absent


@dataclass(frozen=True)
class _NormalSampler:
    """A `Sampler` that draws every cell. Each strip of rows has a random stream of its own."""

    model: GaussianEnsemble
    min_weight: float
    expected_edges: float

    def draw(self, state: np.ndarray, part: int = 0, parts: int = 1) -> Edges:
        symmetric = self.model.layout.symmetric
        found = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]
        for task, i, j in strips_of_part(self.model.shape, symmetric, part, parts):
            law = self.model.group_law(i[:, None], j)
            random = np.random.default_rng(np.random.SeedSequence(state.tolist(), spawn_key=(task,)))
            weight = law.mean + np.sqrt(law.variance) * random.standard_normal((len(i), len(j)))
            kept = (weight != 0) & (weight > self.min_weight)  # an empty cell has drawn 0
            if symmetric:
                kept &= i[:, None] <= j
            rows, columns = np.nonzero(kept)
            found.append((i[rows], j[columns], weight[kept]))
        source, target, weights = map(np.concatenate, zip(*found, strict=True))
        return source, target, weights
