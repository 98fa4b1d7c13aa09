"""Swaps that keep more than the degrees: reciprocity, totals between blocks, connectedness, or covariates.

Each edge is a pair of slots that hold its ends. A move exchanges the nodes of two random slots of one class,
which keeps every node's number of slots in each class. The classes say what else is kept:

- With blocks, a slot's class has its node's block, so each edge stays between the same two blocks.
- With reciprocity, a mutual tie is one undirected edge, whose slots have a class apart from the arcs'.

Any two graphs with the same totals differ by some such exchanges, but the states between them may have
repeated edges or loops. So some attempts are *excursions*: they go on exchanging until the state is valid
again, and are undone if that takes too long. A path and its reverse are proposed equally often, so the
uniform law is invariant, and Metropolis's rule gives it any other weights.

To stay connected, a move that cuts off a small component is refused at once. The whole graph is checked only
after a *window* of attempts, which is undone if the graph has fallen apart. The lengths of windows do not
depend on the chain that is being sampled, since that would bias it.

References
----------
F. Viger and M. Latapy (2005), Efficient and simple generation of random simple connected graphs with
prescribed degree sequence, Computing and Combinatorics, LNCS 3595, 440-449.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netmaxent.ensemble.groups import group
from netmaxent.network.allowed import Allowed
from netmaxent.network.dyads import split_by_reciprocity
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.sampling.chains.chain import Chain, as_state, numpy_generator, totals_in_words
from netmaxent.sampling.chains.dealing import dealing_in_words, with_dealt_weights
from netmaxent.sampling.chains.degree_chain import forced_edges, require_swappable
from netmaxent.sampling.chains.length import sparse_length
from netmaxent.sampling.chains.slots import Neighbours, Rules, Slots, Windows
from netmaxent.sampling.chains.weight_classes import WeightClasses, finest_ratio


@dataclass(frozen=True)
class Kept:
    """What a chain keeps beyond the degrees."""

    reciprocity: bool = False
    connected: bool = False
    #: The block of each node; in bipartite data, of the rows and then of the columns.
    blocks: np.ndarray | None = None
    #: The log-weight of each cell, and the covariates in words.
    weights: np.ndarray | None = None
    covariates: str = ""
    allowed: Allowed | None = None

    @property
    def tells_nodes_apart(self) -> bool:
        """Whether two nodes with the same totals may still differ, by their cells."""
        return self.weights is not None or self.allowed is not None

    @property
    def caveat(self) -> str:
        if self.blocks is not None:
            return "The blocks must not have been found from these edges: such blocks make noise significant."
        if self.covariates:
            return "The coefficients were fitted to these edges, so the test is approximate."
        return ""

    def words(self) -> list[str]:
        words = []
        if self.reciprocity:
            words.append("one-way and mutual ties")
        if self.blocks is not None:
            words.append(f"edges between {len(np.unique(self.blocks)):,} blocks")
        if self.connected:
            words.append("connected")
        if self.covariates:
            words.append(f"weighted by {self.covariates}")
        return words

    def dealing_in_words(self, data: Network) -> str:
        """What becomes of the weights, if they are dealt at random."""
        words = dealing_in_words(data)
        if words and self.covariates:
            return f'{words}, so that they no longer follow {self.covariates} (keep="rank" keeps that)'
        return words


def degrees_in_words(data: Network, kept: Kept) -> str:
    """The degrees, and what else is kept."""
    return ", ".join([f"exact {totals_in_words(frame_of(data), 'degrees')}", *kept.words()])


class SlotChain(Chain):
    """Uniform on the networks that have what is ``kept`` of the data, but for covariates and a baseline."""

    keep = "degree"

    def __init__(self, data: Network, kept: Kept) -> None:
        frame = frame_of(data)
        require_swappable(data)
        self._data = data
        self._kept = kept
        self.edges = len(data.source)
        self.is_blind = kept.blocks is None
        self.keeps_reciprocity = kept.reciprocity
        self.caveat = kept.caveat
        self.words = degrees_in_words(data, kept) + self._dealing_in_words()
        self.start = Network(replace(frame, domain="binary"), data.source, data.target)
        self._rules = Rules.for_layout(frame, self.edges, kept.allowed)
        if kept.reciprocity:
            self._rules = self._rules._replace(unordered=True)
        if kept.weights is not None:
            self._rules = self._rules._replace(weights=kept.weights)
        self.rigid = self._is_rigid()

    def _dealing_in_words(self) -> str:
        return self._kept.dealing_in_words(self._data)

    def _ends(self, network: Network) -> tuple[np.ndarray, np.ndarray]:
        """Each edge's two nodes, and the class of each. Mutual ties come last."""
        ends = np.column_stack([network.source, network.target + self._rules.shift])
        sides = np.broadcast_to([0, 0] if frame_of(network).layout.symmetric else [1, 2], ends.shape)
        if self._kept.reciprocity:
            arcs, ties = split_by_reciprocity(network)
            ends = np.concatenate([arcs, ties])
            sides = np.concatenate([sides[: len(arcs)], 0 * ties])
        if self._kept.blocks is None:
            return ends, np.where(sides == 1, -1, sides)  # to exchange sources is to exchange targets
        return ends, 3 * self._kept.blocks[ends] + sides

    def _is_rigid(self) -> bool:
        """Whether the degrees force every edge, or else each pair of blocks that has an edge is full."""
        blocks = self._kept.blocks
        layout = frame_of(self.start).layout
        if forced_edges(self.start).all():
            return True
        if blocks is None:
            return False
        ends = self._ends(self.start)[0]
        a, b = blocks[ends].T
        sources, targets = (ends, ends) if layout.symmetric else ends.T
        rows = np.bincount(blocks[np.unique(sources)])
        columns = np.bincount(blocks[np.unique(targets)])
        cells = rows[a] * columns[b]
        if layout.symmetric:
            cells = np.where(a == b, (cells + layout.extra_loops * rows[a]) // 2, cells)
        elif layout.hollow:
            missing_loops = np.bincount(blocks[np.intersect1d(sources, targets)], minlength=len(rows))
            cells -= np.where(a == b, missing_loops[a], 0)
        pair = group([np.minimum(a, b), np.maximum(a, b)] if layout.symmetric else [a, b]).codes
        return bool(np.all(np.bincount(pair)[pair] == cells))

    @cached_property
    def _windows(self) -> Windows:
        slots = Slots.of(*self._ends(self.start), self._rules.unordered)
        return Windows.by_trial(slots, self._rules, frame_of(self.start).size, self.edges)

    @property
    def estimated_length(self) -> int | None:
        """Only connectedness is known not to slow a large sparse network down."""
        kept = self._kept
        only_connected = (
            kept.connected and not kept.reciprocity and kept.blocks is None and not kept.tells_nodes_apart
        )
        if not only_connected or (length := sparse_length(self.start)) is None:
            return None
        return math.ceil(length / share) if (share := self._windows.moving) > 0.5 else None

    def advance(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        ends, classes = self._ends(network)
        frame = frame_of(network)
        slots = Slots.of(ends, classes, self._rules.unordered)
        around = None
        if self._kept.connected:
            around = Neighbours.of(slots.node, frame.size, self._rules, *self._windows[:2])
        moves, _ = slots.run(self._rules, sweeps * len(ends), state, around)
        ends = slots.ends
        if self._kept.reciprocity:
            ends = np.concatenate([ends, ends[classes[:, 0] == 0, ::-1]])
        return (
            as_state(frame, ends[:, 0].copy(), ends[:, 1] - self._rules.shift),
            moves,
            sweeps * len(classes),
        )

    @cached_property
    def _alike(self) -> np.ndarray:
        """A number that two nodes share if they have the same totals."""
        ends, classes = self._ends(self.start)
        size = frame_of(self.start).size
        keys = [
            np.bincount(nodes, minlength=size)
            for nodes in (ends.ravel(), *(ends[(classes >= 0) & (classes % 3 == side)] for side in (0, 2)))
        ]
        is_row = np.arange(size) < self._rules.shift
        keys.append(is_row.astype(int))
        return group(keys if self._kept.blocks is None else [*keys, self._kept.blocks]).codes

    def finish(self, network: Network, state: np.ndarray) -> Network:
        """Nodes with the same totals change places at random, which a few exchanges cannot always do."""
        if not self._kept.tells_nodes_apart and not self.rigid:
            order = numpy_generator(state).permutation(len(self._alike))
            shift = self._rules.shift
            image = np.empty_like(order)
            image[np.argsort(self._alike, kind="stable")] = order[
                np.argsort(self._alike[order], kind="stable")
            ]
            network = as_state(
                frame_of(network), image[network.source], image[network.target + shift] - shift
            )
        return with_dealt_weights(self._data, network, state)


class RankChain(SlotChain):
    """A `SlotChain` with covariates, whose weights are dealt by the rank of the first covariate."""

    keep = "rank"

    def __init__(self, data: Network, kept: Kept, name: Hashable, covariate: np.ndarray) -> None:
        self._name = name
        self._covariate = covariate
        super().__init__(data, kept)
        self.classes = WeightClasses(data, finest_ratio(weights_of(data)))

    def _dealing_in_words(self) -> str:
        return f", with the weights dealt by the rank of {self._name!r}"

    def _ranked(self, network: Network, random: np.random.Generator) -> np.ndarray:
        """The edges by rising covariate, with ties in a random order."""
        shuffled = random.permutation(len(network.source))
        return shuffled[np.argsort(self._covariate[network.source, network.target][shuffled])]

    def finish(self, network: Network, state: np.ndarray) -> Network:
        """The k-th shortest edge gets the weight of the data's k-th shortest."""
        random = numpy_generator(state)
        weight = np.empty_like(weights_of(self._data))
        weight[self._ranked(network, random)] = weights_of(self._data)[self._ranked(self._data, random)]
        return Network(frame_of(self._data), network.source, network.target, weight)
