"""Fixes the length of a chain by a pilot run."""

from __future__ import annotations

import math

import numpy as np

from netmaxent._util import seeds
from netmaxent.errors import warn
from netmaxent.messages import Hint, Worded
from netmaxent.network.network import Network, margins_of
from netmaxent.sampling.chains.chain import Chain

_POINTS = 16  # measurements in each half of a pilot
_SAFETY = 4  # the length, in settling times
_PILOT_EDGES = 20_000  # a pilot averages as many runs as hold this many edges ...
_MAX_RUNS = 16  # ... up to this many
_BUDGET = 10**9  # edges times sweeps, past which a pilot gives up ...
_BUDGET_SWEEPS = 256, 2**16  # ... but never before the first number of sweeps, and always at the second


def pilot_length(chain: Chain) -> int:
    """Sweeps enough to forget the start. The pilot has its own seed, so this depends on the data alone.

    The pilot doubles its length until every statistic of the chain's gauge has reached its final level,
    within one standard deviation, in the first quarter of the run.
    """
    if chain.rigid:
        return 0
    if chain.direct:
        return 1
    if (estimate := chain.estimated_length) is not None:
        return estimate
    gauge = chain.gauge()
    edges = len(chain.start.source)
    states = [seeds.state(0, k) for k in range(min(math.ceil(_PILOT_EDGES / chain.edges), _MAX_RUNS))]
    runs = [chain.stir(chain.start, state) for state in states]
    limit = np.clip(_BUDGET // (chain.edges * len(runs)), *_BUDGET_SWEEPS)
    times = [0]
    series = [np.mean([gauge(run) for run in runs], axis=0)]
    stop = 2 * _POINTS
    step = 1
    moves = 0
    while True:
        while times[-1] < stop:
            for k, state in enumerate(states):
                runs[k], made, _ = chain.step(runs[k], step, state)
                moves += made
            times.append(times[-1] + step)
            series.append(np.mean([gauge(run) for run in runs], axis=0))
        settled = times[max(_settling_point(values, chain.slack) for values in np.transpose(series))]
        # A chain that stands still may only be slow, until each move has had many chances.
        if _SAFETY * settled <= stop and (moves >= 8 * _POINTS or stop >= 16 * edges**2):
            return max(_SAFETY * settled, chain.shortest, _pace(stop, runs, moves))
        if chain.longest is not None and stop >= chain.longest:
            return max(stop, chain.slowest)
        if 2 * stop > limit:
            warn(
                f"the chain had not settled after a pilot run of {stop:,} sweeps, so samples may still "
                "resemble the data; look at "
                + Worded(python="mixing()", shell="the plot of netmaxent rewire")
                + " and set "
                + Hint(sweeps=...)
            )
            return stop
        step = stop // _POINTS
        stop *= 2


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


def _settling_point(values: np.ndarray, slack: float) -> int:
    """The first measurement to come within a standard deviation of the final level, or to cross it."""
    level = values[-_POINTS:].mean()
    noise = values[-_POINTS:].std()
    gap = (values - level) * np.sign(values[0] - level)
    return int(np.argmax(gap <= max(noise, slack) + 1e-9 * abs(level)))
