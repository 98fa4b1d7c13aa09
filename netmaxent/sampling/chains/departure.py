"""How far a weighted sample lies from the data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, margins_of, weights_of
from netmaxent.sampling.chains.weight_classes import WeightClasses

#: Sums of real weights differ by so much with their order.
_ROUNDING = 1e-12


class Departure(NamedTuple):
    """An edge has moved unless the data has an edge of its class in the same place."""

    moved: float  #: the share of the edges
    weight_moved: float  #: the share of the total |weight| that is on those edges
    strength_error: float  #: the largest relative error of a node's strength, positive or negative
    most: float = 1.0  #: the share of the edges that a null with no constraint would move

    @classmethod
    def overall(cls, samples: Sequence[Departure]) -> Departure:
        """The mean shares, and the largest error."""
        moved, weight_moved, strength_error, most = np.transpose(samples)
        return cls(
            float(moved.mean()), float(weight_moved.mean()), float(strength_error.max()), float(most[0])
        )


class Yardstick:
    """Measures networks with the data's nodes and weights. Loops that stay count in strengths alone."""

    def __init__(
        self, data: Network, classes: WeightClasses, loops_stay: bool = False, edges_stay: bool = False
    ) -> None:
        from netmaxent.sampling.chains.edge_set import edge_set

        self.classes = classes
        self._loops_stay = loops_stay
        self._edges = edge_set(data.source, data.target)
        self._codes = np.append(classes.of(weights_of(data)), -1)  # an edge that is not found reads the last
        self._is_signed = data.domain == "signed"
        self._strengths = self._strengths_of(data)
        self._most = 1.0
        if self._is_signed and edges_stay and len(classes.level) > 1:
            # Most edges may have one sign. A blind shuffle then leaves them with it, by the chance Σ share².
            self._most = 1 - float(np.sum((np.bincount(classes.codes) / len(classes.codes)) ** 2))

    def _strengths_of(self, network: Network) -> np.ndarray:
        if not self._is_signed:
            return np.concatenate(margins_of(network))
        parts = (np.maximum(sign * weights_of(network), 0) for sign in (1, -1))
        halves = (Network(frame_of(network), network.source, network.target, part) for part in parts)
        return np.concatenate([side for half in halves for side in margins_of(half)])

    def is_free(self, network: Network) -> np.ndarray:
        """Which edges the null may move."""
        return (network.source != network.target) | (not self._loops_stay)

    def has_moved(self, network: Network, codes: np.ndarray) -> np.ndarray:
        """Which edges, of these classes, have moved."""
        from netmaxent.sampling.chains.edge_set import find_all

        return self._codes[find_all(*self._edges, network.source, network.target)] != codes

    def __call__(self, sample: Network) -> Departure:
        free = self.is_free(sample)
        if not free.any():
            return Departure(0.0, 0.0, 0.0)
        weight = weights_of(sample)
        moved = self.has_moved(sample, self.classes.of(weight))[free]
        weight_moved = np.average(moved, weights=np.abs(weight[free]))
        used = self._strengths > 0
        errors = np.abs(self._strengths_of(sample)[used] / self._strengths[used] - 1)
        error = errors.max() if errors.max() > _ROUNDING else 0
        return Departure(float(moved.mean()), float(weight_moved), float(error), self._most)
