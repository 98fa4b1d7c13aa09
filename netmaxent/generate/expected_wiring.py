"""Wires a `Plan` by the MaxEnt model of each node's expected degree inside and outside its community.

An edge has the odds x(i) y(j), with one set of factors inside and one outside. So the model splits into a
small fit for each community, and one outside whose sums are those over all nodes less the node's own
community. Rows and columns are fitted in turn, each by its own Newton step. What a community cannot hold of a
node's degree goes outside. The outside edges are drawn over all pairs, and those within a community dropped.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from netmaxent.ensemble.block_pairs import BlockPairs
from netmaxent.ensemble.groups import group, per_group
from netmaxent.ensemble.parameters import Parameters, Side
from netmaxent.ensemble.skipping import Edges, SkipSampler
from netmaxent.ensemble.sums.summation import Summation
from netmaxent.families.bernoulli import Bernoulli
from netmaxent.generate.community_plan import Plan
from netmaxent.network.layout import Layout

#: For each group, the mean and the variance of its degree, given its own factors and the other side's.
_Sums = Callable[[np.ndarray, np.ndarray], np.ndarray]

_TOLERANCE, _ROUNDS_INSIDE, _ROUNDS_OUTSIDE = 1e-6, 30, 200
#: The outside fit fails if a node's whole expected degree is off by more than this share.
_WORST = 5e-3
_EDGES_AT_ONCE = 2**20


class ExpectedWiring:
    """A `Wiring` on groups with one community and equal degrees. Pairs of arrays are for out and in."""

    def __init__(self, plan: Plan, mixing: float) -> None:
        self.plan, self.layout = plan, Layout(directed=plan.request.directed)
        self.groups = group([plan.community, plan.degree, plan.degree[plan.twin]])
        self.count, self.community = np.bincount(self.groups.codes), per_group(plan.community, *self.groups)
        self._starts = np.searchsorted(self.community, np.arange(len(plan.sizes) + 1))
        self.degrees, wanted = (
            np.array([per_group(side, *self.groups) for side in (values, values[plan.twin])], float)
            for values in (plan.degree, plan.inside(mixing))
        )
        volume = np.bincount(self.community, wanted[0] * self.count)[self.community]
        factors = self._fitted(self._inside_sums, wanted, volume, _ROUNDS_INSIDE)
        for _ in range(_ROUNDS_INSIDE):  # where the fit had no solution, a node may have got more than it has
            self.inside = factors, self._means(self._inside_sums, factors)
            if np.all(self.inside[1] <= self.degrees * (1 + 10 * _TOLERANCE)):
                break
            factors = factors * np.minimum(self.degrees / np.maximum(self.inside[1], 1e-300), 1) ** 4
        self.outside = np.zeros((2, *wanted.shape))

    @property
    def mixing(self) -> float:
        return float(1 - (self.inside[1][0] @ self.count) / (self.degrees[0] @ self.count))

    @property
    def node_mixing(self) -> float:
        return float(1 - np.average(self.inside[1][0] / self.degrees[0], weights=self.count))

    def _within(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """`_Sums` over all nodes of a group's community, the node itself too."""
        from netmaxent.generate.community_kernels import sum_within

        sum_within(self._starts, self.count.astype(float), x, y, sums := np.zeros((2, len(x))))
        return sums

    def _inside_sums(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        absent = 1 / (1 + x * y)
        return np.maximum(self._within(x, y) - x * y * absent * [np.ones(len(x)), absent], 0)

    def _outside_sums(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        moments = Summation(self._parameters(Layout(bipartite=True), np.array([x, y]), False)).moments()
        everywhere = np.array([sums.margin() for sums in (*moments.means, *moments.covariances)]) / self.count
        return np.maximum(everywhere - self._within(x, y), 0)

    def _means(self, sums: _Sums, factors: np.ndarray) -> np.ndarray:
        out = sums(factors[0], factors[1])[0]
        return np.array([out, out if self.layout.symmetric else sums(factors[1], factors[0])[0]])

    def _fitted(self, sums: _Sums, wanted: np.ndarray, volume: np.ndarray, rounds: int) -> np.ndarray:
        factors, error = wanted / np.sqrt(np.maximum(volume, 1e-300)), 0.0
        for turn in range(2 * rounds):
            side = turn % 2
            mean, variance = sums(factors[side], factors[1 - side])
            able = (wanted[side] > 0) & (variance > 0)
            gap = np.log(wanted[side][able] / mean[able].clip(1e-300))
            factors[side][able] *= np.exp(np.clip(gap * mean[able] / variance[able], -1, 1))
            error, before = np.abs(gap).max(initial=0), error
            if turn and max(error, before) < _TOLERANCE:
                break
        return np.sqrt(factors * factors[::-1]) if self.layout.symmetric else factors

    def add_outside(self) -> bool:
        if self.plan.request.mixing == 0:
            return True
        wanted = np.where(
            self.inside[1] < self.degrees * (1 - 10 * _TOLERANCE), self.degrees - self.inside[1], 0
        )
        volumes = np.bincount(self.community, wanted[0] * self.count)
        if (top := volumes.max()) > volumes.sum() - top:  # `Plan.inside` has left little of this excess
            wanted[:, self.community == volumes.argmax()] *= (volumes.sum() - top) / top
        factors = self._fitted(self._outside_sums, wanted, wanted[0] @ self.count, _ROUNDS_OUTSIDE)
        self.outside = np.array([factors, self._means(self._outside_sums, factors)])
        return bool(np.abs((self.inside[1] + self.outside[1]) / self.degrees - 1).max() < _WORST)

    def _parameters(self, layout: Layout, factors: np.ndarray, by_community: bool) -> Parameters:
        blocks = len(self.plan.sizes) if by_community else 1
        rows, columns = (
            Side(
                self.count,
                self.community * by_community,
                -1.0 * (own == 0)[None],
                np.log(own + (own == 0))[None],
            )
            for own in factors
        )
        pairs, zeros = BlockPairs((blocks, blocks), np.arange(blocks) * (blocks + 1)), np.zeros((1, blocks))
        return Parameters.from_tables(Bernoulli, layout, (rows, columns), pairs, zeros, zeros)

    @cached_property
    def expected_edges(self) -> float:
        return float((self.inside[1][0] + self.outside[1][0]) @ self.count) / (1 + self.layout.symmetric)

    def chunks(self, state: np.ndarray) -> Iterator[Edges]:
        community, groups = self.plan.community, (self.groups.codes,) * 2
        for is_inside, (factors, means) in ((True, self.inside), (False, self.outside)):
            edges = means[0] if is_inside else means[0] + self._within(factors[0], factors[1])[0]
            sampler = SkipSampler(self._parameters(self.layout, factors, is_inside), groups, edges, 1.0)
            parts = math.ceil(sampler.expected_edges / _EDGES_AT_ONCE)
            for part in range(parts):
                source, target, _ = sampler.draw(state if is_inside else ~state, part, parts)
                kept = slice(None) if is_inside else community[source] != community[target]
                yield source[kept], target[kept], None
