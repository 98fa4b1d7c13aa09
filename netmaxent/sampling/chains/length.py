"""Measures a chain against its start, and fixes its length by a pilot run."""

from __future__ import annotations

import math

import numpy as np

from netmaxent._util import seeds
from netmaxent.errors import warn
from netmaxent.network.network import Network, margins_of
from netmaxent.sampling.chains.chain import Chain

_POINTS = 16  # measurements in each half of a pilot
_SAFETY = 4  # the length, in settling times
_PILOT_EDGES = 20_000  # a pilot averages as many runs as hold this many edges ...
_MAX_RUNS = 16  # ... up to this many
_BUDGET = 10**9  # edges times sweeps, past which a pilot gives up ...
_BUDGET_SWEEPS = 256, 2**16  # ... but never before the first number of sweeps, and always at the second


class Gauge:
    """Statistics of a state that keep drifting for as long as the chain remembers its start."""

    def __init__(self, start: Network) -> None:
        from netmaxent.sampling.chains.edge_set import edge_set

        self._start = edge_set(start.source, start.target)
        self._total = _weights(start).sum()
        self._weight = np.append(_weights(start) / self._total, 0)  # an edge that is not found reads the last
        self._shares = [side / self._total for side in margins_of(start)]

    def __call__(self, network: Network) -> list[float]:
        """The distance from the start, the same among hubs, the weight among hubs, the edges and the loops.

        With weights, also the distance in which every node counts alike. Weak nodes hold too little weight to
        show in the others, and they are the slowest to forget.
        """
        from netmaxent.sampling.chains.edge_set import find_all

        weight = _weights(network) / self._total
        new = np.maximum(weight - self._weight[find_all(*self._start, network.source, network.target)], 0)
        row, column = self._shares[0][network.source], self._shares[1][network.target]
        hubs = row * column
        loops = 0 if network.bipartite else np.count_nonzero(network.source == network.target)
        values = [new.sum(), (new * hubs).sum(), (weight * hubs).sum(), len(weight), int(loops)]
        return values if network.weight is None else [*values, (new / row + new / column).sum()]


def _weights(network: Network) -> np.ndarray:
    return np.ones(len(network.source)) if network.weight is None else network.weight


def pilot_length(chain: Chain) -> int:
    """Sweeps enough to forget the start. The pilot has its own seed, so this depends on the data alone.

    The pilot doubles its length until every statistic of the `Gauge` has reached its final level, within
    one standard deviation, in the first quarter of the run.
    """
    if chain.rigid:
        return 0
    if chain.direct:
        return 1
    if (estimate := chain.estimated_length) is not None:
        return estimate
    gauge, edges = Gauge(chain.start), len(chain.start.source)
    states = [seeds.state(0, k) for k in range(min(math.ceil(_PILOT_EDGES / chain.edges), _MAX_RUNS))]
    runs = [chain.stir(chain.start, state) for state in states]
    limit = np.clip(_BUDGET // (chain.edges * len(runs)), *_BUDGET_SWEEPS)
    times, series = [0], [np.mean([gauge(run) for run in runs], axis=0)]
    stop, step, moves = 2 * _POINTS, 1, 0
    while True:
        while times[-1] < stop:
            for k, state in enumerate(states):
                runs[k], made, _ = chain.step(runs[k], step, state)
                moves += made
            times.append(times[-1] + step)
            series.append(np.mean([gauge(run) for run in runs], axis=0))
        settled = times[max(map(_settling_point, np.transpose(series)))]
        # A chain that stands still may only be slow, until each move has had many chances.
        if _SAFETY * settled <= stop and (moves >= 8 * _POINTS or stop >= 16 * edges**2):
            return max(_SAFETY * settled, chain.shortest, _pace(stop, runs, moves))
        if 2 * stop > limit:
            warn(
                f"the chain had not settled after a pilot run of {stop:,} sweeps, so samples may still "
                "resemble the data; look at mixing() and set sweeps="
            )
            return stop
        stop, step = 2 * stop, stop // _POINTS


def sparse_length(network: Network) -> int | None:
    """For a large sparse network, the sweeps of swaps after which every edge has probably moved.

    The largest hub's edges are the slowest. A random end belongs to one of its neighbours with about the
    chance r = Σ (k / K) min(1, k · hub / K), where K is the sum of the degrees k. An edge takes part in two
    attempts a sweep, so it moves at a rate of at least 2 (1 - r)². Of m edges, none is left after log m
    such times. ``None`` if the network is small, so that a pilot run is cheap, or if r is not.
    """
    if (edges := len(network.source)) < _PILOT_EDGES:
        return None
    rows, columns = margins_of(network)
    share = [side / side.sum() for side in (rows, columns)]
    taken = max(
        own @ np.minimum(own * other.max(), 1) for own, other in zip(share, (columns, rows), strict=True)
    )
    return max(math.ceil(math.log(edges) / (2 * (1 - taken) ** 2)), 10) if taken < 0.5 else None


def _pace(sweeps: int, runs: list[Network], moves: int) -> int:
    """The sweeps in which a run makes `_POINTS` moves, for chains that seldom make one."""
    return math.ceil(_POINTS * sweeps * len(runs) / moves) if moves else 0


def _settling_point(values: np.ndarray) -> int:
    """The first measurement to come within a standard deviation of the final level, or to cross it."""
    level, noise = values[-_POINTS:].mean(), values[-_POINTS:].std()
    gap = (values - level) * np.sign(values[0] - level)
    return int(np.argmax(gap <= noise + 1e-9 * abs(level)))
