"""Edges as pairs of slots that hold their ends, in the records that `slot_kernels` works on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netmaxent.ensemble.groups import group

_NO_NODES = np.zeros(0, np.int32)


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

        node, flat = ends.astype(np.int32).ravel(), classes.ravel()
        source, target = node[::2], node[1::2]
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
        log, pairs = np.empty((2 * len(self.node) + 1024, 2), np.int32), np.empty((64, 3), np.int64)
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
        slots, place = np.argsort(node).astype(np.int32), np.empty(len(node), np.int32)
        place[slots] = np.arange(len(node))
        degree, small = np.bincount(node, minlength=size), min(small, size)
        # A hub is sure to have small - 1 neighbours, even with a loop and with arcs both ways.
        hub = degree >= (small - 1) * (1 if rules.unordered else 2) + 2 * (not rules.hollow)
        hubs = hub + 2 * np.bincount(node[hub[node].reshape(-1, 2)[:, ::-1].ravel()], minlength=size)
        start, hubs = np.r_[0, np.cumsum(degree)].astype(np.int32), hubs.astype(np.int32)
        return cls(small, window, start, slots, place, hubs, np.empty(size, np.int32), np.zeros(size, bool))
