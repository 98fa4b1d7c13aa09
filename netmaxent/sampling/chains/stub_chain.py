"""Uniform matchings of stubs: the Poisson model conditioned on its strengths.

A node of strength s has s stubs, and a cell's weight w counts the pairs of stubs that join its two nodes.
The matchings that give a network number

    constant / (prod over cells of w!  *  prod over undirected loops of 2^w).

With rows and columns this is the law of a contingency table with given margins. Independent Poisson cells
give the same law once the strengths are fixed, since their multipliers cancel, but without the factor 2^w:
the fitted model gives an undirected loop the mean exp(2 λ), where matchings give it half of that.

References
----------
W. M. Patefield (1981), Algorithm AS 159: an efficient method of generating R x C tables with given row and
column totals, Applied Statistics 30, 91-97. Its tables have this law.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import gammaln

from netmaxent._util.checks import require_memory
from netmaxent.errors import TooLargeError
from netmaxent.messages import Worded
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import Frame, frame_of
from netmaxent.network.network import Network, margins_of, weights_of
from netmaxent.sampling.chains.chain import Chain, as_state, numpy_generator, totals_in_words
from netmaxent.sampling.chains.mask import log_baseline_at

_Edges = tuple[np.ndarray, np.ndarray, np.ndarray]  # source, target, weight

_MAX_STUBS = 10**9 - 1  # NumPy's limit for hypergeometric draws
_BYTES_PER_EDGE = 120
_ROW_COST = 200  # a call of NumPy costs about as much as this many stubs
#: A share of about this of all exchanges is refused, so that a chain of them has no period.
_LAZINESS = 0.1


class StubChain(Chain):
    """Where loops are allowed or cannot occur, one sweep matches all stubs anew.

    Otherwise the law is that of the matchings without a loop, and a sweep is a Gibbs step: it cuts the nodes
    into two random halves, and matches anew the stubs of the edges that cross, among which no loop can form.
    That includes every swap on four nodes. Directed data also needs turns of a triangle, as in δ-swaps.
    """

    keep = "strength"

    def __init__(self, data: Network) -> None:
        frame = frame_of(data)
        rows, columns = margins_of(data)
        stubs = int(rows.sum())
        require_few_stubs(data)
        self.start = data
        self.direct = not frame.layout.hollow
        self.words = matchings_in_words(frame)
        cells = int(np.minimum(rows, np.count_nonzero(columns)).sum())
        self.edges = min(cells, stubs // 2) if frame.layout.symmetric else cells
        self.rigid = self.edges == 0
        require_memory(
            self.edges * _BYTES_PER_EDGE,
            f"a matching with up to {self.edges:,} edges",
            "count in larger units",
        )
        turns = frame.layout.directed and frame.layout.hollow
        self._corners = np.argsort(-(rows + columns), kind="stable")[:3] if turns else np.empty(0, np.int64)

    @property
    def shortest(self) -> int:
        """However small the network, a sweep redraws about half of it."""
        return 64

    def advance(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        random = numpy_generator(state)
        moves = 0
        for _ in range(1 if self.direct else sweeps):
            parts = [_matching(network, random)] if self.direct else _across_a_cut(network, random)
            before = network
            network = _joined(network, parts)
            if len(self._corners) == 3:
                network = _turn_triangle(network, self._corners, random)
            moves += not all(map(np.array_equal, _edges(before), _edges(network)))
        return network, moves, 1 if self.direct else sweeps


class StubSwapChain(Chain):
    """The law of `StubChain` within allowed cells, of which there are many more than stubs.

    In a sweep the matched pairs of stubs pair off, and each two exchange ends by Metropolis's rule.
    """

    keep = "strength"

    def __init__(self, data: Network, allowed: Allowed) -> None:
        self.start = data
        self.words = matchings_in_words(frame_of(data))
        self.edges = int(weights_of(data).sum())
        self.rigid = self.edges < 2
        self._allowed = allowed
        require_memory(
            self.edges * _BYTES_PER_EDGE, f"a matching of {2 * self.edges:,} stubs", "count in larger units"
        )

    def _log_weight(self, source: np.ndarray, target: np.ndarray) -> np.ndarray:
        is_missing = self._allowed.listed.layout.lacks_cell(source, target)
        return np.where(is_missing, -np.inf, log_baseline_at(self._allowed, source, target))

    def advance(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        random = numpy_generator(state)
        source = np.repeat(network.source, weights_of(network))
        target = np.repeat(network.target, weights_of(network))
        pairs = self.edges // 2
        moves = 0
        for _ in range(sweeps):
            if frame_of(network).layout.symmetric:
                backward = random.random(self.edges) < 0.5
                source, target = np.where(backward, target, source), np.where(backward, source, target)
            i, j = random.permutation(self.edges)[: 2 * pairs].reshape(2, pairs)
            gain = self._log_weight(source[i], target[j]) + self._log_weight(source[j], target[i])
            gain -= self._log_weight(source[i], target[i]) + self._log_weight(source[j], target[j])
            accepted = random.exponential(size=pairs) > _LAZINESS - np.minimum(gain, 0)
            i = i[accepted]
            j = j[accepted]
            target[i], target[j] = target[j], target[i]
            moves += len(i)
        return _joined(network, [(source, target, np.ones(self.edges, np.int64))]), moves, sweeps * pairs


def require_few_stubs(data: Network) -> None:
    """Refuse more stubs than NumPy draws from, and than log-factorials keep their digits for."""
    stubs = int(margins_of(data)[0].sum())
    if stubs > _MAX_STUBS:
        raise TooLargeError(
            f"the strengths add up to {stubs:,}, and matchings take at most {_MAX_STUBS:,} stubs; "
            "count in larger units, or use the fitted model of "
            + Worded(python="nm.fit", shell="netmaxent sample")
        )


def matchings_in_words(frame: Frame) -> str:
    """The law of `StubChain`."""
    words = f"exact {totals_in_words(frame, 'strengths')}, uniform on the matchings of stubs"
    return f"{words} (Patefield's tables)" if frame.layout.bipartite else words


def _edges(network: Network, which: np.ndarray | slice = slice(None)) -> _Edges:
    assert network.weight is not None
    return network.source[which], network.target[which], network.weight[which]


def _joined(like: Network, parts: list[_Edges]) -> Network:
    """The network of all these edges, in order, with the weights of repeats added up."""
    listed = as_state(frame_of(like), *map(np.concatenate, zip(*parts, strict=True)))
    keys, cell = np.unique(listed.source.astype(np.int64) << 32 | listed.target, return_inverse=True)
    weight = np.bincount(cell, listed.weight, len(keys))
    keys = keys[weight > 0]
    weight = weight[weight > 0]
    return Network(frame_of(like), keys >> 32, keys & 0xFFFFFFFF, weight)


def _table(row_sums: np.ndarray, column_sums: np.ndarray, random: np.random.Generator) -> _Edges:
    """A uniform matching of the rows' stubs with the columns', in time linear in the stubs or the cells."""
    rows = np.flatnonzero(row_sums)
    columns = np.flatnonzero(column_sums)
    if row_sums.sum() <= len(rows) * (len(columns) + _ROW_COST):
        source = np.repeat(rows, row_sums[rows])
        target = np.repeat(columns, column_sums[columns])
        return source, random.permutation(target), np.ones(len(source), np.int64)
    left = column_sums[columns]
    parts = []
    for row in rows:  # each row draws its stubs, without replacement, from those that are left
        taken = random.multivariate_hypergeometric(left, row_sums[row])
        left = left - taken
        hit = np.flatnonzero(taken)
        parts.append((np.full(len(hit), row), columns[hit], taken[hit]))
    source, target, weight = map(np.concatenate, zip(*parts, strict=True))
    return source, target, weight


def _matching(network: Network, random: np.random.Generator) -> _Edges:
    """A uniform matching of all stubs. If undirected, a random half of them is matched with the other."""
    rows, columns = margins_of(network)
    if frame_of(network).layout.symmetric:
        rows = random.multivariate_hypergeometric(columns, columns.sum() // 2)
        columns = columns - rows
    return _table(rows, columns, random)


def _across_a_cut(network: Network, random: np.random.Generator) -> list[_Edges]:
    """The edges inside two random halves of the nodes, and new ones between the halves."""
    frame = frame_of(network)
    half = random.permutation(frame.size) < frame.size // 2
    leaves = half[network.source]
    enters = half[network.target]
    parts = [_edges(network, leaves == enters)]
    for crossing in [leaves != enters] if frame.layout.symmetric else [leaves > enters, leaves < enters]:
        source, target, weight = _edges(network, crossing)
        if frame.layout.symmetric:
            source, target = np.where(half[source], source, target), np.where(half[source], target, source)
        rows, columns = (np.bincount(ends, weight, frame.size).astype(np.int64) for ends in (source, target))
        parts.append(_table(rows, columns, random))
    return parts


def _turn_triangle(network: Network, corners: np.ndarray, random: np.random.Generator) -> Network:
    """Add δ to the weights a around a triangle, and take it from the weights b around its reverse.

    P(δ) is proportional to 1 / (prod (a + δ)!  prod (b - δ)!).
    """
    onward = np.roll(corners, 1)
    source = np.concatenate([corners, onward])
    target = np.concatenate([onward, corners])
    held = (network.source == source[:, None]) & (network.target == target[:, None])
    a, b = (held @ _edges(network)[2]).reshape(2, 3)
    low = -int(a.min())
    high = int(b.min())
    # log P is concave, with second differences below -4 / (high - low + 2). Beyond `reach` from the mode,
    # P is therefore under exp(-50) of its peak.
    reach = 5 * math.isqrt(high - low + 2) + 6
    first = low
    last = high
    while first < last:
        middle = (first + last) // 2
        rising = math.prod((b - middle).tolist()) > math.prod((a + middle + 1).tolist())
        first, last = (middle + 1, last) if rising else (first, middle)
    delta = np.arange(max(low, first - reach), min(high, first + reach) + 1)
    log_chance = -(gammaln(a[:, None] + delta + 1) + gammaln(b[:, None] - delta + 1)).sum(axis=0)
    chosen = delta[np.argmax(log_chance + random.gumbel(size=len(delta)))]
    if chosen == 0:
        return network
    return _joined(network, [_edges(network), (source, target, np.repeat([chosen, -chosen], 3))])
