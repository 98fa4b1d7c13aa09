"""Wires a `Plan` with exactly its degrees.

The stubs of each community are matched at random, and loops and repeats are swapped away. What a community
cannot hold goes outside, where the stubs are matched alike across communities. Further swaps then take the
bias of that mending out of the communities, which are dense enough for it to matter.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from netmaxent._util.checks import require_memory
from netmaxent.ensemble.skipping import Edges
from netmaxent.generate.community_plan import Plan
from netmaxent.generate.power_law import rounded
from netmaxent.sampling.chains.slots import Rules, Slots

#: Communities are wired in batches of about so many stubs, which stay in the processor's cache.
_BATCH = 30_000
_PATIENCE_INSIDE, _PATIENCE_OUTSIDE, _LAST_ATTEMPTS = 40, 200, 10**6
_SWEEPS = 4
_BYTES_AN_EDGE = 150.0


@dataclass
class ExactWiring:
    """A `Wiring` with the inside edges of a plan, as rows of two nodes."""

    plan: Plan
    ends: np.ndarray
    state: np.ndarray
    random: np.random.Generator

    @classmethod
    def inside(cls, plan: Plan, mixing: float, state: np.ndarray, random: np.random.Generator) -> ExactWiring:
        """Wire as much of each community as it can hold."""
        directed, community = plan.request.directed, plan.community
        require_memory(_BYTES_AN_EDGE * plan.degree.sum() / (2 - directed), "this graph", "use exact=False")
        stubs, starts = rounded(plan.inside(mixing), random), np.concatenate([[0], np.cumsum(plan.sizes)])
        if not directed:  # of an odd number of stubs, one of the community's hub goes outside
            odd = np.flatnonzero(np.add.reduceat(stubs, starts[:-1]) % 2)
            hubs = np.maximum.reduceat(stubs * len(stubs) + np.arange(len(stubs)), starts[:-1]) % len(stubs)
            stubs[hubs[odd]] -= 1
        before = np.concatenate([[0], np.cumsum(stubs)])[starts]
        cuts = np.unique([*np.searchsorted(before, range(0, before[-1], _BATCH)), len(plan.sizes)])
        batches = [np.zeros((0, 2), np.int32)]
        for first, last in pairwise(starts[cuts].tolist()):
            nodes = np.arange(first, last)
            sources = np.repeat(nodes, stubs[nodes])
            targets = _shuffled_within(np.repeat(nodes, stubs[plan.twin[nodes]]), community, random)
            ends = np.column_stack([sources, targets]) if directed else targets.reshape(-1, 2)
            ends, faulty = _untangled(
                ends, community[ends], Rules(not directed, True), _PATIENCE_INSIDE, state
            )
            batches.append(ends[~faulty])
        return cls(plan, np.concatenate(batches), state, random)

    @property
    def mixing(self) -> float:
        """The share of the ends that are not yet in an edge within a community."""
        inside = np.count_nonzero(np.equal(*self.plan.community[self.ends].T))
        return 1 - inside * (2 - self.plan.request.directed) / self.plan.degree.sum()

    @property
    def node_mixing(self) -> float:
        plan = self.plan
        inside = np.equal(*plan.community[self.ends].T)
        sides = self.ends.T[: 2 - plan.request.directed]
        return 1 - float(
            np.mean(sum(np.bincount(side, inside, len(plan.degree)) for side in sides) / plan.degree)
        )

    def add_outside(self) -> bool:
        """Wire the other stubs. The few that fit nowhere else may join a community's own nodes after all."""
        plan, directed, n = self.plan, self.plan.request.directed, self.plan.request.n
        out, into = (np.bincount(ends, minlength=n) for ends in self.ends.T)
        if plan.request.mixing == 0:
            return bool(np.all(out + into > 0))
        if directed:
            stubs = [
                np.repeat(np.arange(n), left) for left in (plan.degree - out, plan.degree[plan.twin] - into)
            ]
            ends = np.column_stack([stubs[0], self.random.permutation(stubs[1])])
        else:
            ends = self.random.permutation(np.repeat(np.arange(n), plan.degree - out - into)).reshape(-1, 2)
        # Edges within a community are matched with those that lie opposite in the order of the communities.
        within = np.flatnonzero(np.equal(*plan.community[ends].T))
        within = within[np.argsort(plan.community[ends[within, 0]], kind="stable")]
        one, other = within[: len(within) // 2], within[len(within) - len(within) // 2 :]
        ends[one, 1], ends[other, 1] = ends[other, 1], ends[one, 1]
        apart = Rules(not directed, True, apart=plan.community.astype(np.int32))
        ends, faulty = _untangled(ends, 0 * ends, apart, _PATIENCE_OUTSIDE, self.state)
        self.ends = np.concatenate([self.ends, ends])
        for _ in range(3):
            if faulty.any():
                patience = max(_LAST_ATTEMPTS // int(faulty.sum()), _PATIENCE_OUTSIDE)
                self.ends, faulty = _untangled(
                    self.ends, 0 * self.ends, Rules(not directed, True), patience, self.state
                )
        return not faulty.any()

    @property
    def expected_edges(self) -> float:
        return len(self.ends)

    def chunks(self, state: np.ndarray) -> Iterator[Edges]:
        """The edges, after swaps within the communities."""
        directed, community = self.plan.request.directed, self.plan.community[self.ends]
        inside = community[:, 0] == community[:, 1]
        order = np.flatnonzero(inside)[np.argsort(community[inside, 0], kind="stable")]
        own, state = community[order, 0], state.copy()
        for first, last in pairwise(
            np.unique([*np.searchsorted(own, own[:: _BATCH // 2]), len(own)]).tolist()
        ):
            ends = self.ends[order[first:last]]
            slots = _slots(ends, self.plan.community[ends], not directed)
            slots.run(Rules(not directed, True), _SWEEPS * len(ends), state)
            yield slots.ends[:, 0], slots.ends[:, 1], None
        yield self.ends[~inside, 0], self.ends[~inside, 1], None


def _shuffled_within(nodes: np.ndarray, community: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Nodes that stand in the order of their communities, in a random order within each."""
    nodes = random.permutation(nodes)
    own = community[nodes] - community[nodes.min(initial=len(community) - 1)]
    return nodes[np.argsort(own.astype(np.min_scalar_type(own.max(initial=0))), kind="stable")]


def _slots(ends: np.ndarray, classes: np.ndarray, unordered: bool) -> Slots:
    """An arc's source stays."""
    return Slots.of(ends, np.where([not unordered, False], -1, classes), unordered)


def _untangled(
    ends: np.ndarray, classes: np.ndarray, rules: Rules, patience: int, state: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    from netmaxent.sampling.chains.slot_kernels import untangle

    slots, faulty = _slots(ends, classes, rules.unordered), np.empty(len(ends), bool)
    untangle(slots, rules, patience, faulty, state)
    return slots.ends, faulty
