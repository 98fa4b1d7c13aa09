"""Worms for `ClassChain`, whose states hold each edge's class, plus 1, as its weight."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from netmaxent._util.checks import require_memory
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.sampling.chains.activity import ends_by_side
from netmaxent.sampling.chains.mask import allowed_cells
from netmaxent.sampling.chains.worms import BINARY, Limits, Worms

_BYTES_PER_CELL = 200


class TwoClassWorms:
    """Exchanges two classes, such as two signs, on edges that stay where they are and in their order.

    The edges of one class are then a graph with given degrees, whose allowed cells are all the edges.
    """

    def __init__(self, start: Network) -> None:
        self._worms = Worms(ends_by_side(start), weights_of(start) - 1, BINARY)

    def __call__(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int]:
        codes, moves, _ = self._worms.run(weights_of(network) - 1, sweeps, state)
        return Network(frame_of(network), network.source, network.target, codes + 1), moves


class ClassWorms:
    """Moves the edges of each class among the empty allowed pairs.

    Each class has a copy of its nodes, and of the allowed pairs between them. Those copies are the worms'
    cells. For each of the ``traits`` x, the sum of x_i x_j over the edges stays within its ``leeway``.
    """

    def __init__(
        self, start: Network, allowed: Allowed, traits: list[np.ndarray], leeway: np.ndarray
    ) -> None:
        self._pairs = allowed_cells(allowed)
        codes = weights_of(start) - 1
        self._classes = int(codes.max()) + 1
        ends = ends_by_side(Network(frame_of(start), self._pairs.source, self._pairs.target))
        slots = ends_by_side(start).ravel(), np.repeat(codes, 2)
        has_class = sparse.csr_array((np.ones(2 * len(codes), bool), slots), (ends.max() + 1, self._classes))
        copies = int(np.diff(has_class.indptr)[ends].min(axis=1).sum())
        require_memory(
            copies * _BYTES_PER_CELL,
            f"moving {self._classes:,} classes of weights among {len(ends):,} allowed pairs",
            "round the weights, or use fewer nodes",
        )
        pair, code = has_class[ends[:, 0]].multiply(has_class[ends[:, 1]]).nonzero()
        self._keys = np.sort(pair.astype(np.int64) * self._classes + code)
        pair, code = np.divmod(self._keys, self._classes)
        ends = ends[pair]

        products = np.empty((len(pair), len(traits)))
        for column, trait in enumerate(traits):
            products[:, column] = trait[ends].prod(axis=1)
        copy_of_node = np.unique(ends * np.int64(self._classes) + code[:, None], return_inverse=True)[1]
        self._worms = Worms(
            copy_of_node.reshape(-1, 2),
            self._values(start),
            BINARY,
            None if allowed.log_baseline is None else allowed.log_baseline[pair],
            Limits(pair, products, leeway),
        )

    def _values(self, network: Network) -> np.ndarray:
        keys = self._pairs.find(network.source, network.target) * self._classes + weights_of(network) - 1
        values = np.zeros(len(self._keys))
        values[np.searchsorted(self._keys, keys)] = 1
        return values

    def __call__(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int]:
        values, moves, _ = self._worms.run(self._values(network), sweeps, state)
        pair, code = np.divmod(self._keys[values > 0], self._classes)
        return Network(frame_of(network), self._pairs.source[pair], self._pairs.target[pair], code + 1), moves
