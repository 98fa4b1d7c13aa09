"""What all chains share."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np

from netmaxent._util.threads import checkpoint, interruptibly
from netmaxent.network.frame import Frame
from netmaxent.network.network import Network
from netmaxent.sampling.chains.gauge import Drift, Gauge
from netmaxent.sampling.chains.weight_classes import WeightClasses

_MIN_SWEEPS = 30
_MIN_ATTEMPTS = 2000  # tiny networks are cheap, and their pilots are the noisiest
#: The most edges times sweeps in one step.
_WORK_PER_CALL = 2 * 10**7
#: From so many on, a step is long.
_LONG = 2 * 10**6


class Chain(ABC):
    """A Markov chain on the networks that share some totals with ``start``.

    A sample is ``finish(run(stir(start)))``. Each subclass states the law that its moves leave invariant.
    ``state`` is always the state of the random generator, which moves on.
    """

    start: Network
    method = "swap"
    #: What the samples keep, as ``SwapModel(keep=)`` names it.
    keep: str
    #: The invariant law, in words for a result.
    words: str
    #: No network has more edges than this.
    edges: int
    #: The start is known to be the chain's only state.
    rigid = False
    #: One sweep draws from the invariant law, wherever it starts.
    direct = False
    #: Samples have the data's mutual ties at each node.
    keeps_reciprocity = False
    #: Its swaps may lead to any cell, so forbidden pairs and a baseline slow it down.
    is_blind = True
    #: Only the weights move.
    edges_stay = False
    #: What a test against this law must assume.
    caveat = ""
    #: The most by which two weights of one class differ, if the chain keeps classes of weights.
    weight_ratio: float | None = None
    #: If given, a result says how far the samples lie from the data, and these say which weights are alike.
    classes: WeightClasses | None = None
    #: A pilot run takes a value of the `gauge` for settled once it is this near to its final level.
    slack = 0.0
    #: If given, a pilot run ends after about so many sweeps, settled or not.
    longest: int | None = None
    #: Some edges are known to need so many sweeps, although they may be too few for a pilot run to notice.
    slowest = 0

    def gauge(self) -> Gauge:
        """What a pilot run follows."""
        return Drift(self.start)

    @property
    def estimated_length(self) -> int | None:
        """Sweeps enough to forget the start, where that can be told without a pilot run."""
        return None

    @property
    def shortest(self) -> int:
        """The fewest sweeps that a pilot run may choose."""
        return max(_MIN_SWEEPS, self.cheap_sweeps, self.slowest)

    @property
    def cheap_sweeps(self) -> int:
        """So many sweeps cost about as much as handing a sample over."""
        return math.ceil(_MIN_ATTEMPTS / max(len(self.start.source), 1))

    def stir(self, network: Network, state: np.ndarray) -> Network:
        """Make the random choices that no number of sweeps can make. It keeps the invariant law."""
        return network

    @abstractmethod
    def advance(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        """A new state, some sweeps after ``network``, with the moves made and the moves attempted."""

    def step(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        """`advance`, which Ctrl-C can leave if it is long."""
        if sweeps * self.edges < _LONG:
            return self.advance(network, sweeps, state)
        return interruptibly(self.advance, network, sweeps, state)

    def run(self, network: Network, sweeps: int, state: np.ndarray) -> Network:
        """The state after `stir` and some sweeps, which are made in steps that can be interrupted."""
        if self.rigid:
            return network
        network = self.stir(network, state)
        step = max(_WORK_PER_CALL // self.edges, 10)
        for done in range(0, sweeps, step):
            checkpoint()
            network = self.step(network, min(step, sweeps - done), state)[0]
        return network

    def finish(self, network: Network, state: np.ndarray) -> Network:
        """The sample that a state stands for."""
        return network


def as_state(
    frame: Frame, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None = None
) -> Network:
    """A kernel's edges as a Network, in which an undirected edge has its smaller end first."""
    if frame.layout.symmetric:
        source, target = np.minimum(source, target), np.maximum(source, target)
    return Network(frame, source, target, weight)


def numpy_generator(state: np.ndarray) -> np.random.Generator:
    """A NumPy generator seeded by the kernels' generator, which moves on."""
    from netmaxent._util.compiled import random_bits

    return np.random.default_rng(random_bits(state))


def totals_in_words(frame: Frame, noun: str) -> str:
    """What a layout calls its "degrees" or "strengths"."""
    if frame.layout.bipartite:
        return f"{noun} of rows and columns"
    return f"out- and in-{noun}" if frame.layout.directed else noun
