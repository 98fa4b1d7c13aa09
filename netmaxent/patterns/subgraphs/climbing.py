"""The search for dense subgraphs: cheap starts at every node, and full climbs from the best of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from netmaxent._util.threads import interruptibly
from netmaxent.patterns.scoring.evidence import Code, Evidence
from netmaxent.patterns.subgraphs.expectation import expectation_of, pair_means

_SPROUT_SIZE = 8
_SPROUT_REACH = 48
_NEAR = 100  # nodes looked at beside a set
_SEEDS_PER_CALL = 5000  # after which Python sees Ctrl-C
#: What each round may spend on full climbs, in the kernels' steps.
_WORK_PER_EDGE = 40
_LEAST_WORK = 1_000_000
_WORK_PER_CALL = 2000


class Adjacency(NamedTuple):
    """Lists of neighbours, with the most surprising edges first, and both directions added up."""

    first: np.ndarray  #: each node's first edge
    neighbour: np.ndarray
    weight: np.ndarray  #: 0 once the edge is covered
    surprise: np.ndarray  #: -log P(the edge weighs as much)


class Objective(NamedTuple):
    """The compression ratio of a set, with Chernoff's bound in place of its information."""

    chernoff: int  #: the address of the family's formula
    weighted: bool  #: whether the bound depends on the dispersion
    cells_per_pair: int
    fixed_bits: float
    bits_per_node: float


class Scratch(NamedTuple):
    """Room for one climb."""

    place: np.ndarray  #: by node: its row of ``adds``, or a negative mark; all -1 between climbs
    frontier: np.ndarray  #: the neighbours of the set
    adds: np.ndarray  #: what each of them would add to the set, or what each member adds to the rest


class Climber:
    """Finds node sets that are locally best by Chernoff's bound, on the pairs not yet covered."""

    def __init__(self, evidence: Evidence, code: Code, random: np.random.Generator) -> None:
        from netmaxent._util.compiled import formula

        network = evidence.network
        ensemble = evidence.ensemble
        n = evidence.frame.size
        self._random = random
        law = ensemble.law(network.source, network.target)
        bits = -law.log_sf(1.0 if network.weight is None else network.weight)
        if np.isinf(bits).any():
            evidence.refuse_impossible(network.source, network.target)
        # Weight and surprise ride in one complex matrix, so that both are summed over the two directions.
        values = (1.0 if network.weight is None else network.weight) + 1j * bits
        off = network.source != network.target
        half = sparse.csr_array((values[off], (network.source[off], network.target[off])), shape=(n, n))
        pairs = (half + half.T).tocsr()
        self._owner = np.repeat(np.arange(n), np.diff(pairs.indptr))
        order = interruptibly(np.lexsort, (random.random(pairs.nnz), -pairs.data.imag, self._owner))
        self._graph = Adjacency(
            pairs.indptr.astype(np.int64),
            pairs.indices[order].astype(np.int64),
            pairs.data.real[order],
            pairs.data.imag[order],
        )
        self._ensemble = ensemble
        self._expected = expectation_of(ensemble)
        family = ensemble.family
        cells = 1 + ensemble.layout.directed
        self._objective = Objective(
            formula(family.chernoff).address, family.weighted, cells, code.fixed, code.each
        )
        self._scratch = Scratch(np.full(n, -1), np.empty(n, np.int64), np.empty((n, 4)))
        self._members = np.empty(n, np.int64)
        self._sprouts = np.empty((n, _SPROUT_SIZE), np.int64)
        self._ratios = np.zeros(n)
        self._sprout(np.arange(n))
        self._covered = 0
        #: The local optima that no covering has touched since they were found, with their ratios.
        self._optima: dict[tuple[int, ...], float] = {}
        self._touched: list[np.ndarray] = []
        self._tried = np.zeros(n, bool)

    def _sprout(self, seeds: np.ndarray) -> None:
        from netmaxent.patterns.subgraphs.climbing_kernels import grow

        state = self._graph, self._expected, self._objective, self._scratch
        for at in range(0, len(seeds), _SEEDS_PER_CALL):
            grow(seeds[at : at + _SEEDS_PER_CALL], 0, _SPROUT_REACH, self._sprouts, self._ratios, *state)

    def _climb(self, start: np.ndarray) -> tuple[np.ndarray, int]:
        """Climb until no pass gains, and note the optimum. Return it and the work done."""
        from netmaxent.patterns.subgraphs.climbing_kernels import grow, shrink

        size = len(start)
        best = -1.0
        total = 0
        row = np.zeros(1, np.intp)
        ratios = np.zeros(1)
        self._members[:size] = start
        state = self._graph, self._expected, self._objective, self._scratch
        while True:
            size, work = grow(row, size, len(self._members), self._members[None], ratios, *state)
            total += work + size * size + _WORK_PER_CALL
            size = shrink(self._members, size, *state)
            ratio = float(ratios[0])
            nodes = np.sort(self._members[:size])
            if tuple(nodes.tolist()) in self._optima:
                return nodes, total
            if ratio <= best * (1 + 1e-9):
                break
            best = ratio
        if ratio > 0:
            self._optima[tuple(nodes.tolist())] = ratio
        return nodes, total

    def search(self, count: int) -> list[np.ndarray]:
        """Climb from more starts, within work that is linear in the edges. Return the best optima known."""
        budget = _LEAST_WORK + _WORK_PER_EDGE * len(self._owner)
        left = budget // 4
        for start in self._touched:
            if left > 0:
                left -= self._climb(start)[1]
        left = budget
        self._touched = []
        reached = np.zeros(len(self._tried) + 1, bool)  # the last entry serves the sprouts' padding
        reached[-1] = True
        seeds = np.flatnonzero((self._ratios > 0) & ~self._tried)
        for seed in seeds[np.argsort(-self._ratios[seeds], kind="stable")]:
            if left < 0:
                break
            sprout = self._sprouts[seed]
            left -= _WORK_PER_CALL // 4
            if not reached[sprout].all():
                nodes, work = self._climb(sprout[sprout >= 0])
                reached[nodes] = reached[sprout] = self._tried[seed] = True
                left -= work
        left = min(left, budget // 4)  # a small graph leaves time for random starts
        edges = np.flatnonzero(self._graph.weight > 0 if left > 0 else [])
        for edge in self._random.permutation(edges)[: left // _WORK_PER_CALL]:
            if left > 0:
                left -= self._climb(np.array([self._owner[edge], self._graph.neighbour[edge]]))[1]
        return [np.array(nodes) for nodes in sorted(self._optima, key=self._optima.__getitem__)[::-1][:count]]

    def surprising_pairs(self, count: int) -> list[np.ndarray]:
        """The ends of the most surprising edges that are not covered."""
        graph = self._graph
        edges = np.flatnonzero((graph.weight > 0) & (self._owner < graph.neighbour))
        if len(edges) > count:
            edges = edges[np.argpartition(-graph.surprise[edges], count)[:count]]
        return list(np.column_stack([self._owner[edges], graph.neighbour[edges]]))

    def is_open(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Which pairs no earlier subgraph covers."""
        return ~(self._expected.within[u] & self._expected.within[v]).any(axis=-1)

    def neighbours(self, nodes: np.ndarray, moves: int) -> list[np.ndarray]:
        """The best ``moves`` sets with one node more, and with one less; none if one node hardly matters."""
        if len(nodes) > _NEAR:
            return []
        first, neighbour, weights, _ = self._graph
        edges = np.concatenate([np.arange(first[u], first[u + 1]) for u in nodes])
        weight = np.bincount(neighbour[edges], weights[edges], len(self._members))
        outside = np.setdiff1d(np.flatnonzero(weight), nodes)
        near = np.concatenate([nodes, outside[np.argsort(-weight[outside], kind="stable")[:_NEAR]]])
        closed = ~self.is_open(near[:, None], nodes) | (near[:, None] == nodes)
        means = pair_means(self._ensemble, self._expected, near[:, None], nodes)
        mean = np.where(closed, 0, means).sum(axis=1)
        order = np.argsort(np.sign(weight[near] - mean) * special.kl_div(weight[near], mean), kind="stable")
        drops = order[order < len(nodes)][: moves if len(nodes) > 2 else 0]
        adds = order[order >= len(nodes)][-moves:]
        return [np.setxor1d(nodes, [near[k]], assume_unique=True) for k in (*drops, *adds)]

    def cover(self, nodes: np.ndarray) -> None:
        """Leave the pairs among ``nodes`` out of all later searches."""
        word, bit = divmod(self._covered, 63)
        self._covered += 1
        within = np.pad(self._expected.within, ((0, 0), (0, int(bit == 0))))
        within[nodes, word] |= 1 << bit
        self._expected = self._expected._replace(within=within)
        inside = np.zeros(len(within) + 1, bool)
        inside[nodes] = True
        self._graph.weight[inside[self._owner] & inside[self._graph.neighbour]] = 0
        members = set(nodes.tolist())
        touched = [optimum for optimum in self._optima if len(members.intersection(optimum)) > 1]
        touched.sort(key=self._optima.pop, reverse=True)
        self._touched = [np.array(optimum) for optimum in touched]
        stale = inside[self._sprouts].sum(axis=1) > 1
        self._sprout(np.flatnonzero(stale))
        self._tried[stale] = False
        for optimum in self._touched:
            self._tried[optimum] = False
