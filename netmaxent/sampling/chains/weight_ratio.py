"""Chooses how wide classes of weights are: narrow ones hold the strengths, and wide ones let edges move."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from netmaxent._util import seeds
from netmaxent.network.network import Network, weights_of
from netmaxent.sampling.chains.activity import ends_by_side
from netmaxent.sampling.chains.class_chain import ClassChain
from netmaxent.sampling.chains.weight_classes import RATIOS, class_codes, finest_ratio

_TRIAL_SWEEPS = 12
#: If a trial moves this share of the edges, wider classes are not tried.
_PLENTY = 0.95
#: A wider ratio must move this share of the edges more.
_GAIN = 0.05
#: The error of a strength that is risked for more movement.
_ERROR = 0.1


def _safe_ratio(data: Network) -> float:
    """The widest ratio that leaves every strength within about `_ERROR`.

    The errors of a node's weights are independent, so that of its strength is theirs times √(Σ w²) / Σ w.
    A node's positive and negative strengths count apart.
    """
    weight = np.repeat(weights_of(data), 2).astype(float)
    node = 2 * ends_by_side(data).ravel().astype(np.int64) + (weight < 0)
    share = weight / np.bincount(node, weight)[node]
    return (1 + _ERROR) ** (1 / math.sqrt(min(np.bincount(node, share**2).max(), 1)))


def chain_at_best_ratio(data: Network, chain_at: Callable[[float], ClassChain]) -> ClassChain:
    """The chain with the narrowest classes that let the edges move, by short trials with a seed of their own.

    From `finest_ratio` the classes are widened until plenty of the edges move, but not past `_safe_ratio`.
    """
    finest = finest_ratio(weights_of(data))
    best = chain_at(finest)
    if best.rigid:
        return best
    safe = _safe_ratio(data)
    wider = [ratio for ratio in RATIOS if finest < ratio <= safe]
    if not wider:
        return best
    best_moved = _moved_in_a_trial(best)
    classes = len(best.classes.level)
    for ratio in wider:
        if best_moved >= _PLENTY:
            break
        if class_codes(weights_of(data), ratio).max() + 1 == classes:  # no classes have merged
            continue
        chain = chain_at(ratio)
        classes = len(chain.classes.level)
        moved = _moved_in_a_trial(chain)
        if moved >= min(best_moved + _GAIN, _PLENTY):
            best = chain
            best_moved = moved
    return best


def _moved_in_a_trial(chain: ClassChain) -> float:
    """The share of the edges that a short run moves. Small networks are cheap and noisy, so they get more."""
    gauge = chain.gauge()
    runs = min(math.ceil(chain.cheap_sweeps / 2), 8)
    sweeps = max(_TRIAL_SWEEPS, chain.cheap_sweeps)
    return float(np.mean([gauge(chain.run(chain.start, sweeps, seeds.state(0, k)))[0] for k in range(runs)]))
