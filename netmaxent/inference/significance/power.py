"""Warns where a null with classes of weights leaves so much as it is that a test can show little."""

from __future__ import annotations

import math

import numpy as np

from netmaxent._util import seeds
from netmaxent.errors import warn
from netmaxent.inference.nulls import Null, stuck_in_words, swap_model_call
from netmaxent.inference.significance.statistic import Statistic
from netmaxent.inference.significance.values import Table, Value, line_up
from netmaxent.messages import Hint
from netmaxent.models.null import draw
from netmaxent.models.swap_model import SwapModel, allowed_of, with_loops_in_place, yardstick_of
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.sampling.chains.departure import Departure
from netmaxent.statistics.balance import sizes_differ

#: The values of ``weight_ratio`` that are tried for a null that is stuck.
_WIDER = (1.5, 2, 3, 5, 10)
#: One of them is advised if it moves this share of the edges and of the weight: well above what is warned of.
_ENOUGH = 0.45
#: Each is tried on so many samples that they hold this many edges, but on no more than `_MOST_TRIALS`.
_TRIAL_EDGES = 5000
_MOST_TRIALS = 20
#: So many shuffles within the classes of weights show whether the null fixes a statistic.
_SHUFFLES = 20
#: It does if they give this share of its variance.
_FIXED = 0.4


def check_power(
    network: Network, statistic: Statistic, null: Null, table: Table, departure: Departure, root: int
) -> None:
    """Warn if little moves or the statistic is all but fixed, and name the nulls that can test it."""
    model = null.model
    if not isinstance(model, SwapModel) or model.weight_ratio is None:
        return
    if null.moves_signs_alone and len(np.unique(np.sign(weights_of(network)))) < 2:
        warn(f"no two edges differ in sign, so {statistic.name} is the same in every sample")
        return
    trouble = stuck_in_words(departure)
    ratio = None
    if trouble:
        ratio = _ratio_that_frees(network, model)
    elif statistic.weighted is not False and _is_all_but_fixed(network, statistic, model, table, root):
        own = "signs" if null.moves_signs_alone else "weights"
        trouble = (
            f"this null keeps each node's degree and its own {own}, which all but fixes {statistic.name}, "
            "so the p-value says little"
        )
    else:
        return
    if ratio is None:
        shuffled = swap_model_call(network, null.allowed, True, keep="topology")
        looser = "weights shuffled over the edges, where uneven strengths alone"
        if null.moves_signs_alone:
            looser = "signs shuffled over the edges, where uneven hostility alone"
        way_out = f"For {looser} can be significant, pass " + Hint(model=shuffled).with_no(*shuffled.left_out)
    else:
        wider = swap_model_call(network, null.allowed, True, keep=model.keep, weight_ratio=ratio)
        way_out = "For more movement and looser strengths, pass " + Hint(model=wider)
    if frame_of(network).counts:
        stubs = swap_model_call(network, null.allowed, True, law="poisson")
        way_out += ". For independent counts with the same totals (Patefield's tables), pass "
        way_out += Hint(model=stubs)
    warn(f"{trouble}. " + way_out)


def _ratio_that_frees(network: Network, model: SwapModel) -> float | None:
    """The least of the wider ratios under which enough moves, if there is one."""
    assert model.weight_ratio is not None
    if not sizes_differ(network):  # every ratio gives the same classes
        return None
    trials = min(math.ceil(_TRIAL_EDGES / max(len(network.source), 1)), _MOST_TRIALS)
    for ratio in _WIDER:
        if ratio <= model.weight_ratio:
            continue
        wider = with_loops_in_place(network, keep=model.keep, weight_ratio=ratio, forbidden=allowed_of(model))
        yardstick = yardstick_of(wider)
        assert yardstick is not None
        departure = Departure.overall([yardstick(draw(wider, 0, k, "network")) for k in range(trials)])
        if min(departure.moved, departure.weight_moved) >= _ENOUGH:
            return ratio
    return None


def _is_all_but_fixed(
    network: Network, statistic: Statistic, model: SwapModel, table: Table, root: int
) -> bool:
    """Whether most entries vary about as much when no edge moves, and weights are shuffled within classes.

    Such a statistic depends on the nodes' own weights, and varies only because a class is no single value.
    """
    samples = table.cells[1:]
    tested = np.isfinite(table.cells).all(axis=0)
    if len(samples) < _SHUFFLES - 1 or not tested.any():
        return False
    variance = samples[:, tested].var(axis=0)
    rounding = np.square(1e-12 * np.abs(samples[:, tested]).max(axis=0))
    fixed = variance <= rounding
    yardstick = yardstick_of(model)
    assert yardstick is not None
    if not yardstick.classes.exact and not fixed.all():
        random = np.random.default_rng(seeds.state(root, 0, 0))
        values = [Value(table.cells[0].reshape(table.shape), _keys(table), False)]
        for k in range(_SHUFFLES):
            weight = weights_of(network).copy()
            free = yardstick.is_free(network)
            weight[free] = yardstick.classes.shuffled(weight[free], random)
            shuffle = Network(frame_of(network), network.source, network.target, weight)
            values.append(statistic(shuffle, f"shuffle {k} of the weights"))
        shuffles = line_up(values, table.missing).cells[1:]
        if shuffles.shape[1] == len(tested):  # else they have entries that no sample has
            with np.errstate(invalid="ignore"):
                fixed |= shuffles[:, tested].var(axis=0) >= _FIXED * variance
    return bool(fixed.mean() > 0.5)


def _keys(table: Table) -> tuple | None:
    return None if table.keys is None else tuple(table.keys)
