"""What all chains share."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from netmaxent.network.frame import Frame
from netmaxent.network.network import Network


class Chain(ABC):
    """A Markov chain on the networks with the degrees of ``start``. Its stationary law is uniform."""

    start: Network
    method: str
    #: No network has more edges than this.
    edges: int
    #: The start is known to be the only network with its degrees.
    rigid: bool

    def begin(self, state: np.ndarray) -> Network:
        """The first state of a run."""
        return self.start

    @abstractmethod
    def advance(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        """A new state, some sweeps after ``network``, with the moves made and the moves attempted."""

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
