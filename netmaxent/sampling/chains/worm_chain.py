"""The chain of worms on the allowed cells, which keeps degrees or strengths."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.sampling.chains.activity import ends_by_side
from netmaxent.sampling.chains.chain import Chain
from netmaxent.sampling.chains.count_swaps import CountSwaps
from netmaxent.sampling.chains.dealing import with_dealt_weights
from netmaxent.sampling.chains.mask import allowed_cells
from netmaxent.sampling.chains.slot_chain import Kept, degrees_in_words
from netmaxent.sampling.chains.strength_chain import StrengthChain, strengths_in_words
from netmaxent.sampling.chains.stub_chain import matchings_in_words, require_few_stubs
from netmaxent.sampling.chains.worms import BINARY, CellLaw, Worms

_SWEEPS_A_TURN = 8


class WormChain(Chain):
    """The law of `DegreeChain`, `StrengthChain` or, with ``stubs``, `StubChain`, within the allowed cells.

    A baseline multiplies a network's weight by its cell for each edge, or for each pair of stubs.
    So do covariates.
    """

    is_blind = False

    def __init__(self, data: Network, kept: Kept, keep: str, stubs: bool) -> None:
        allowed = kept.allowed
        assert allowed is not None
        frame = frame_of(data)
        if stubs:
            require_few_stubs(data)
        self._data = data
        self._cells = allowed_cells(allowed)
        self.keep = keep
        self.caveat = kept.caveat
        log_baseline = np.zeros(len(self._cells)) if allowed.log_baseline is None else allowed.log_baseline
        if kept.weights is not None:
            log_baseline = log_baseline + kept.weights[self._cells.source, self._cells.target]
        if keep == "degree":
            law = BINARY
            self.start = Network(replace(frame, domain="binary"), data.source, data.target)
            self.edges = len(data.source)
            self.words = degrees_in_words(data, kept) + kept.dealing_in_words(data)
        else:
            law = CellLaw(whole=frame.counts, poisson=stubs)
            self.start = data
            self.edges = len(self._cells)
            if frame.counts:
                self.edges = min(self.edges, int(weights_of(data).sum()))
            self.words = matchings_in_words(frame) if stubs else strengths_in_words(frame)
        if stubs and frame.layout.symmetric:  # two stubs make a loop in one way, and an edge in two
            log_baseline = log_baseline - math.log(2) * (self._cells.source == self._cells.target)
        ends = ends_by_side(Network(frame, self._cells.source, self._cells.target))
        self._worms = Worms(ends, self._values(self.start), law, log_baseline)
        self.rigid = not self._worms.free

    @property
    def cheap_sweeps(self) -> int:
        """A sweep visits the empty cells too."""
        return math.ceil(super().cheap_sweeps * len(self.start.source) / max(self._worms.free, 1)) or 1

    def _values(self, network: Network) -> np.ndarray:
        values = np.zeros(len(self._cells))
        values[self._cells.find(network.source, network.target)] = weights_of(network)
        return values

    def advance(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        values, moves, attempts = self._worms.run(self._values(network), sweeps, state)
        edges = np.flatnonzero(values)
        weight = None if network.weight is None else values[edges]
        moved = Network(frame_of(network), self._cells.source[edges], self._cells.target[edges], weight)
        return moved, moves, attempts

    def finish(self, network: Network, state: np.ndarray) -> Network:
        return with_dealt_weights(self._data, network, state) if self.keep == "degree" else network


class WormAndSwapChain(WormChain):
    """Worms in turn with δ-swaps, for strengths where many cells are allowed.

    A worm's δ is fixed in advance, so it is slow where the weights span many orders of magnitude. A δ-swap
    fits its δ to its cells, but may not reach every network.
    """

    def __init__(self, data: Network, kept: Kept, stubs: bool) -> None:
        super().__init__(data, kept, "strength", stubs)
        assert kept.allowed is not None
        self._swaps = CountSwaps(data, kept.allowed) if stubs else StrengthChain(data, kept.allowed)
        if isinstance(self._swaps, StrengthChain):
            self.rigid |= self._swaps.rigid

    def advance(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        turn = max(_SWEEPS_A_TURN, self.cheap_sweeps)
        moves = 0
        attempts = 0
        for done in range(0, sweeps, turn):
            for advance in (self._swaps.advance, super().advance):
                network, made, tried = advance(network, min(turn, sweeps - done), state)
                moves += made
                attempts += tried
        return network, moves, attempts
