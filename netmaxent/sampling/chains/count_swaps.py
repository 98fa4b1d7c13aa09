"""δ-swaps under the Poisson law, within allowed cells and with a baseline, in steps of any size.

A round cuts the matrix into blocks of 2 x 2 cells. Given its sums, a block has one free number δ:

    a + δ   b - δ        P(δ) ∝ ψ^δ / ((a + δ)! (b - δ)! (c - δ)! (d + δ)!),
    c - δ   d + δ

where ψ is the odds ratio of the baseline. That is Fisher's noncentral hypergeometric law. A new state is
proposed from a rounded Cauchy law with about its centre and width, which depend on the sums alone, and is
accepted by Metropolis and Hastings's rule. Cauchy's tails are the heavier, so data that lies far out leaves
at once.
"""

from __future__ import annotations

import numpy as np
from scipy.special import gammaln

from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, margins_of
from netmaxent.sampling.chains.chain import numpy_generator
from netmaxent.sampling.chains.mask import log_baseline_at

_SIGNS = np.array([1, -1, -1, 1])[:, None]
#: The proposal's centre takes log ψ to be at most this, so that nothing overflows.
_LARGEST_LOG_ODDS = 100


class CountSwaps:
    """The move, on tables as large as the whole matrix. It changes no undirected loop."""

    def __init__(self, data: Network, allowed: Allowed) -> None:
        self._frame = frame_of(data)
        self._strengths = margins_of(data)
        i, j = np.ogrid[: self._frame.shape[0], : self._frame.shape[1]]
        is_missing = self._frame.layout.lacks_cell(i, j)
        self._log_baseline = np.where(is_missing, -np.inf, log_baseline_at(allowed, i, j))

    def advance(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        """As `Chain.advance`. A sweep is one round."""
        random = numpy_generator(state)
        table = np.zeros(self._frame.shape)
        table[network.source, network.target] = network.weight
        moves = 0
        attempts = 0
        for _ in range(sweeps):
            i, j = self._blocks(random)
            delta = _deltas(table[i, j], (_SIGNS * self._log_baseline[i, j]).sum(axis=0), random)
            table[i, j] += _SIGNS * delta
            moves += int(np.count_nonzero(delta))
            attempts += len(delta)
        source, target = np.nonzero(table)
        return Network(self._frame, source, target, table[source, target]), moves, attempts

    def _blocks(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The rows and the columns of a, b, c and d, for blocks that are allowed and share no cell."""
        # Only a hub can move a hub's weight. So nodes pair off by strength, blurred more or less.
        blur = random.exponential(2.0)
        rows, columns = (_pairs(strength, blur, random) for strength in self._strengths)
        if self._frame.layout.symmetric:
            p, q = np.triu_indices(len(rows), 1)
            columns = rows
        else:
            p, q = np.indices((len(rows), len(columns))).reshape(2, -1)
        i = rows[p].T[[0, 0, 1, 1]]
        j = columns[q].T[[0, 1, 0, 1]]
        if self._frame.layout.symmetric:
            i, j = np.minimum(i, j), np.maximum(i, j)
        is_allowed = np.isfinite(self._log_baseline[i, j]).all(axis=0)
        return i[:, is_allowed], j[:, is_allowed]


def _pairs(strength: np.ndarray, blur: float, random: np.random.Generator) -> np.ndarray:
    """A row for each pair of nodes that have any strength."""
    nodes = np.flatnonzero(strength)
    nodes = nodes[np.argsort(-np.log(strength[nodes]) + blur * random.normal(size=len(nodes)))]
    return nodes[: len(nodes) // 2 * 2].reshape(-1, 2)


def _deltas(cells: np.ndarray, log_odds: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The accepted δ of each block, given as a column a, b, c, d, with its log ψ."""
    lowest = cells - _SIGNS * np.minimum(cells[0], cells[3])  # the same for every state of the block
    centre = _centre(lowest, np.exp(np.clip(log_odds, -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS)))
    width = np.sum(1 / (lowest + _SIGNS * centre + 1), axis=0) ** -0.5

    def log_ratio(x: np.ndarray) -> np.ndarray:
        """log(P / proposal's chance) of the state ``lowest`` moved by x, but for a constant."""
        z = (x - centre) / width
        # The Cauchy law's share of x ± ½ is arctan(z + h) - arctan(z - h), without its cancellation.
        h = 0.5 / width
        proposal = np.arctan2(2 * h, 1 + (z + h) * (z - h))
        return x * log_odds - gammaln(lowest + _SIGNS * x + 1).sum(axis=0) - np.log(proposal)

    old = cells[0] - lowest[0]
    new = np.round(centre + width * random.standard_cauchy(len(old)))
    new = np.where((new >= 0) & (new <= np.minimum(lowest[1], lowest[2])), new, old)
    accepted = random.exponential(size=len(old)) > log_ratio(old) - log_ratio(new)
    return np.where(accepted, new - old, 0)


def _centre(lowest: np.ndarray, odds: np.ndarray) -> np.ndarray:
    """The x at which (a + x)(d + x) = ψ (b - x)(c - x), for blocks in which a d = 0."""
    a, b, c, d = lowest
    linear = a + d + odds * (b + c)
    constant = odds * b * c
    root = np.sqrt(np.maximum(linear**2 + 4 * (1 - odds) * constant, 0))
    x = np.divide(2 * constant, linear + root, out=np.zeros_like(root), where=constant > 0)
    return np.minimum(x, np.minimum(b, c))
