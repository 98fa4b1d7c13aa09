"""Edges as pairs of slots that hold their ends, in the records that `slot_kernels` works on."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netmaxent._util import seeds
from netmaxent.ensemble.groups import group
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import Frame
from netmaxent.sampling.chains.mask import Mask

_NO_NODES = np.zeros(0, np.int32)
#: So many attempts of a sweep are excursions. Among many edges they hardly ever come back.
_EXCURSIONS = 50
_SMALLEST_COMPONENT = 8
_TRIAL_WINDOWS = 3


class Slots(NamedTuple):
    """Edge k has the slots 2k and 2k + 1, for its source and target. Slots of one class exchange nodes."""

    node: np.ndarray  #: in each slot
    edges: np.ndarray  #: as in `edge_set`
    heads: np.ndarray
    movable: np.ndarray  #: the slots that have a class, in the order of the classes
    classes: np.ndarray  #: the class at each place of ``movable``
    class_starts: np.ndarray

    @classmethod
    def of(cls, ends: np.ndarray, classes: np.ndarray, unordered: bool) -> Slots:
        """From a row for each edge with its two nodes, and another with their classes, or -1 for none."""
        from netmaxent.sampling.chains.edge_set import edge_set

        node = ends.astype(np.int32).ravel()
        flat = classes.ravel()
        source = node[::2]
        target = node[1::2]
        if unordered:
            source, target = np.minimum(source, target), np.maximum(source, target)
        movable = np.flatnonzero(flat >= 0)
        codes, size = group([flat[movable]])
        order = np.argsort(codes.astype(np.min_scalar_type(size)), kind="stable")
        starts = np.concatenate([[0], np.cumsum(np.bincount(codes, minlength=size))]).astype(np.int64)
        listed = movable[order].astype(np.int32), codes[order].astype(np.int32)
        return cls(node, *edge_set(source, target), *listed, starts)

    @property
    def ends(self) -> np.ndarray:
        return self.node.reshape(-1, 2)

    def run(
        self, rules: Rules, attempts: int, state: np.ndarray, around: Neighbours | None = None
    ) -> tuple[int, int]:
        """Make so many attempts in place. Returns the moves that were kept, and those that a window undid."""
        from netmaxent.sampling.chains.slot_kernels import slot_attempts

        if not len(self.movable):
            return 0, 0
        log = np.empty((2 * len(self.node) + 1024, 2), np.int32)
        pairs = np.empty((64, 3), np.int64)
        return slot_attempts(self, rules, around or Neighbours(0, 0), log, pairs, attempts, state)


class Rules(NamedTuple):
    """Which states are valid, and what they weigh."""

    unordered: bool  #: a pair of nodes has room for one edge, whichever its direction
    hollow: bool
    apart: np.ndarray = _NO_NODES  #: if given, an edge must join nodes that differ in this number
    weights: np.ndarray = np.zeros((0, 0))  #: if given, the log-weight of each cell
    shift: int = 0  #: the number of the first column among the nodes
    loop_weight: float = 0.0
    excursions: float = 0.0  #: the chance that an attempt may pass through states that are not valid
    mask: Mask = Mask()
    #: For each node and trait, a number x as a source and another as a target. The sum of x_i x_j over the
    #: edges must stay within the trait's ``leeway`` of some value. Moves update its distance, ``excess``.
    traits: np.ndarray = np.zeros((0, 0, 2))
    leeway: np.ndarray = np.zeros(0)
    excess: np.ndarray = np.zeros(0)

    @classmethod
    def for_layout(cls, frame: Frame, edges: int, allowed: Allowed | None) -> Rules:
        """The rules under which networks with this frame and so many edges differ by their baseline alone."""
        layout = frame.layout
        shift = len(frame.rows) if layout.bipartite else 0
        return cls(
            unordered=layout.symmetric,
            hollow=not layout.self_loops,
            shift=shift,
            # An undirected edge stands in its slots in two ways, and a loop in one.
            loop_weight=math.log(2) if layout.symmetric else 0.0,
            excursions=min(_EXCURSIONS / max(edges, 1), 0.5),
            mask=Mask.of(allowed, shift),
        )


class Neighbours(NamedTuple):
    """Each node's slots, with which a chain stays connected."""

    small: int  #: no move may leave a component of fewer nodes; 0 if components do not matter
    window: int  #: the mean number of attempts between two checks of the whole graph
    start: np.ndarray = _NO_NODES  #: each node's first place in ``slots``
    slots: np.ndarray = _NO_NODES
    place: np.ndarray = _NO_NODES  #: of each slot
    hubs: np.ndarray = _NO_NODES  #: twice a node's edges to hubs, plus 1 if it is one
    queue: np.ndarray = _NO_NODES
    seen: np.ndarray = np.zeros(0, bool)

    @classmethod
    def of(cls, node: np.ndarray, size: int, rules: Rules, small: int, window: int) -> Neighbours:
        """For so many nodes, each of which is in some slot."""
        slots = np.argsort(node).astype(np.int32)
        place = np.empty(len(node), np.int32)
        place[slots] = np.arange(len(node))
        degree = np.bincount(node, minlength=size)
        small = min(small, size)
        # A hub is sure to have small - 1 neighbours, even with a loop and with arcs both ways.
        per_neighbour = 1 if rules.unordered else 2
        of_a_loop = 0 if rules.hollow else 2
        is_hub = degree >= (small - 1) * per_neighbour + of_a_loop
        other_end = node.reshape(-1, 2)[:, ::-1].ravel()
        edges_to_hubs = np.bincount(node[is_hub[other_end]], minlength=size)
        hubs = is_hub + 2 * edges_to_hubs
        start = np.r_[0, np.cumsum(degree)].astype(np.int32)
        hubs = hubs.astype(np.int32)
        return cls(small, window, start, slots, place, hubs, np.empty(size, np.int32), np.zeros(size, bool))


class Windows(NamedTuple):
    """How a chain checks that it stays connected."""

    small: int  #: as in `Neighbours`
    window: int
    moving: float  #: the share of the attempts that then move

    @classmethod
    def by_trial(cls, slots: Slots, rules: Rules, size: int, edges: int) -> Windows:
        """While most moves are undone, take the cheaper remedy: longer searches or shorter windows.

        The trial has a seed of its own, and changes the slots and the excess.
        The network has ``size`` nodes.
        """
        small = _SMALLEST_COMPONENT
        window = max(edges // 2, 1)
        state = seeds.state(0)
        while True:
            around = Neighbours.of(slots.node, size, rules, small, window)
            attempts = _TRIAL_WINDOWS * window + 500
            kept, undone = slots.run(rules, attempts, state, around)
            if 2 * undone <= kept or (window == 1 and 2 * small >= size):
                return cls(small, window, kept / attempts)
            if window == 1 or (2 * small < size and small * window < 16 * edges):
                small *= 2
            else:
                window //= 2
