"""The chain of δ-swaps, which keeps strengths."""

from __future__ import annotations

import numpy as np

from netmaxent._util.checks import require_memory
from netmaxent.messages import Hint
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import Frame, frame_of
from netmaxent.network.network import Network, margins_of
from netmaxent.sampling.chains.chain import Chain, as_state, totals_in_words
from netmaxent.sampling.chains.mask import Mask

_BYTES_PER_CELL = 80
#: Each tier has a third of the rows and columns before it, down to four.
_SHRINK = 3
_SMALLEST = 4
_TIER_WORK = 0.35  # a tier may cost this share of a full round ...
_ROUNDS_PER_NODE = 4  # ... and gains little from more rounds than this


class StrengthChain(Chain):
    """Uniform on all non-negative weights, whole or real, that have the data's strengths.

    That is the geometric or the exponential model given its strengths, whose probability or density depends
    on the strengths alone (De Bie, 2010).
    """

    keep = "strength"

    def __init__(self, data: Network, allowed: Allowed | None = None) -> None:
        self.start = data
        self._mask = Mask.of(allowed)
        layout = frame_of(data).layout
        rows, columns = margins_of(data)
        self.rigid = _is_rigid(data)
        self.words = strengths_in_words(frame_of(data))
        self._whole = rows.dtype.kind == "i"
        room = np.where(rows > 0, np.count_nonzero(columns), 0)
        if self._whole:
            room = np.minimum(room, rows)
        self._offsets = np.concatenate([[0], np.cumsum(room)]).astype(np.int64)
        orders = [np.argsort(-side, kind="stable") for side in (rows, columns)]
        self._by_strength = orders[0][: np.count_nonzero(rows)].astype(np.int32)
        self._ranks = np.argsort(orders[0]), np.argsort(orders[1])
        self._tiers = _tiers(room[self._by_strength], int(np.count_nonzero(columns)))
        # Swaps can turn a triangle only with the help of an edge that leaves it and is about as heavy.
        # A triangle that lacks one is on the three strongest nodes.
        turns = layout.directed and layout.hollow
        self._corners = np.argsort(-(rows + columns), kind="stable")[:3] if turns else np.empty(0, np.int64)
        if allowed is not None and allowed.forbids(*_cells_among(self._corners)).any():
            self._corners = np.empty(0, np.int64)
        cells = int(self._offsets[-1])
        if layout.symmetric:
            cells = (cells + len(self._by_strength)) // 2
        self.edges = len(data.source) if self.rigid else cells
        require_memory(
            self.edges * _BYTES_PER_CELL,
            f"a uniform draw with these strengths is dense, with up to {self.edges:,} edges, and",
            "use " + Hint(keep="degree") + ", which keeps the number of edges, or fit a MaxEnt model",
        )

    def advance(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        from netmaxent.sampling.chains.delta_kernels import CellKind, Edges, Schedule, Store, delta_sweeps

        frame = frame_of(network)
        count = len(network.source)
        source, target = np.empty((2, self.edges), np.int32)
        weight = np.empty(self.edges)
        source[:count] = network.source
        target[:count] = network.target
        weight[:count] = network.weight
        edges = Edges(source, target, weight)
        store = Store(self._offsets, np.empty(self._offsets[-1], np.int32), np.empty(self._offsets[-1]))
        schedule = Schedule(self._by_strength, *self._ranks, self._tiers, self._corners)
        kind = CellKind(bool(frame.layout.symmetric), bool(frame.layout.hollow), self._whole, self._mask)
        count, moves, attempts = delta_sweeps(edges, count, store, schedule, kind, sweeps, state)
        return as_state(frame, *(values[:count].copy() for values in edges)), moves, attempts


def strengths_in_words(frame: Frame) -> str:
    """The law of `StrengthChain`."""
    return f"exact {totals_in_words(frame, 'strengths')}, uniform on all weights with them"


def _cells_among(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The arcs of a triangle, both ways."""
    return np.tile(corners, 2), np.concatenate([np.roll(corners, 1), np.roll(corners, -1)])


def _tiers(room: np.ndarray, width: int) -> np.ndarray:
    """The blocks that a sweep visits, as (rows, columns, rounds): everything once, then the strongest again.

    The cells among hubs are heavy and change in light steps, so they need many more rounds, and are few.
    """
    height = len(room)
    work = room.sum() * _TIER_WORK
    tiers = [(height, width, 1)]
    while max(height, width) >= _SHRINK * _SMALLEST:
        height, width = (max(size // _SHRINK, min(size, _SMALLEST)) for size in (height, width))
        rounds = min(work // np.minimum(room[:height], width).sum(), _ROUNDS_PER_NODE * min(height, width))
        if rounds:
            tiers.append((height, width, int(rounds)))
    return np.array(tiers, np.int64)


def _is_rigid(data: Network) -> bool:
    """Whether the data is a star that no swap can change. Any other rigid data has at most three nodes."""
    source = data.source
    target = data.target
    layout = frame_of(data).layout
    if len(source) == 0:
        return True
    if layout.hollow:
        return any(((source == hub) | (target == hub)).all() for hub in (source[0], target[0]))
    return not layout.symmetric and bool((source == source[0]).all() or (target == target[0]).all())
