"""Chooses the moves of `SwapModel` where some pairs are forbidden or favoured, and checks that they move.

Blind swaps take no time for the empty cells, but fail where few are allowed. Worms follow the allowed cells,
and take time for each of them.
"""

from __future__ import annotations

import math

import numpy as np

from netmaxent._util import seeds
from netmaxent.errors import InputError, warn
from netmaxent.messages import Hint, Option
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.sampling.chains.chain import Chain
from netmaxent.sampling.chains.mask import log_baseline_at
from netmaxent.sampling.chains.slot_chain import Kept, SlotChain
from netmaxent.sampling.chains.strength_chain import StrengthChain
from netmaxent.sampling.chains.stub_chain import StubSwapChain
from netmaxent.sampling.chains.worm_chain import WormAndSwapChain, WormChain

#: So few allowed cells always get worms, which reach every network.
_FEW_CELLS = 5000
#: So do up to this many for each edge or pair of stubs, and more as fewer of so many blind swaps succeed.
_CELLS_AN_EDGE = 10
_TRIED_SWAPS = 10_000
#: A node is *tight* if less than this share of its cells is allowed. Data with one gets worms too, ...
_TIGHT = 0.5
#: ... if there are at most so many allowed cells, and so many more for each listed cell and edge.
_AFFORDABLE = 10**6
_AFFORDABLE_EACH = 20
#: Else blind swaps get sweeps enough for even the slowest edges to move so many times, ...
_CHANCES = 5
#: ... but at most this many attempts in all.
_MOST_ATTEMPTS = 10**8
#: Worms alone move Poisson counts of up to this size quickly.
_LIGHT = 20
#: A chain is stuck if it never moves this share of the data in a trial with so many looks.
_STUCK = 0.01
_LOOKS = 32


def masked_chain(data: Network, kept: Kept, keep: str, stubs: bool) -> Chain:
    """The chain that keeps the degrees or the strengths. ``kept`` has the mask, and any covariates."""
    allowed = kept.allowed
    assert allowed is not None
    if keep == "strength" and not stubs:
        _require_no_baseline(data, allowed)
    if _worms_suit(data, allowed, keep, stubs):
        is_light = keep == "degree" or (stubs and weights_of(data).max(initial=0) <= _LIGHT)
        if not is_light and allowed.forbidden_count <= _AFFORDABLE_EACH * allowed.count:
            return WormAndSwapChain(data, kept, stubs)
        return WormChain(data, kept, keep, stubs)
    if keep == "degree":
        return SlotChain(data, kept)
    return StubSwapChain(data, allowed) if stubs else StrengthChain(data, allowed)


def _require_no_baseline(data: Network, allowed: Allowed) -> None:
    if allowed.log_baseline is None or not allowed.log_baseline.any():
        return
    way_out = "to favour edges by it, pass " + Hint(keep="degree+strength")
    if frame_of(data).counts:
        way_out += "; to favour each unit of weight by it, pass " + Hint(law="poisson")
    raise InputError(
        "where samples keep the strengths alone, " + Option(baseline=...) + " must be 0 or 1; " + way_out
    )


def _worms_suit(data: Network, allowed: Allowed, keep: str, stubs: bool) -> bool:
    edges = int(weights_of(data).sum()) if stubs else len(data.source)
    if allowed.count <= _FEW_CELLS:
        return True
    is_slow = allowed.count * _acceptance(data, allowed) <= _CELLS_AN_EDGE * edges
    affordable = _AFFORDABLE + _AFFORDABLE_EACH * (len(allowed.listed) + len(data.source))
    if is_slow and (stubs or keep == "degree") and allowed.count <= max(affordable, _CELLS_AN_EDGE * edges):
        return True
    return allowed.count <= affordable and _least_share(data, allowed, keep) < _TIGHT


def _acceptance(data: Network, allowed: Allowed) -> float:
    """About the share of blind swaps of the data that the forbidden pairs and the baseline let pass."""
    if not len(data.source):
        return 1.0
    i, j = np.random.default_rng(0).integers(len(data.source), size=(2, _TRIED_SWAPS))
    gain = np.zeros(_TRIED_SWAPS)
    for edge, other in ((i, j), (j, i)):
        gain += log_baseline_at(allowed, data.source[edge], data.target[other])
        gain -= log_baseline_at(allowed, data.source[edge], data.target[edge])
    return max(float(np.exp(np.minimum(gain, 0)).mean()), 1 / _TRIED_SWAPS)


def _least_share(data: Network, allowed: Allowed, keep: str) -> float:
    """The least share of its cells that are allowed, at any node that has a choice among them."""
    frame = frame_of(data)
    degrees = frame.layout.margins(frame.shape, data.source, data.target, None)
    least = 1.0
    for degree, listed, others in zip(degrees, allowed.listed.margins(), frame.shape[::-1], strict=True):
        cells = frame.layout.partners(others)
        is_open = cells - listed if allowed.lists_forbidden else listed
        has_choice = (degree > 0) & (is_open > (1 if keep == "strength" else degree))
        least = np.min(is_open[has_choice] / cells, initial=least)
    return float(least)


def check_movement(chain: Chain, data: Network, allowed: Allowed, has_length: bool) -> None:
    """Warn if samples would be the data, or partly so. Unless the chain ``has_length``, set its limits."""
    if not len(data.source) or chain.keep.startswith("topology"):
        return
    if chain.rigid:
        warn("the allowed pairs leave no choice, so every sample has the data's own edges")
        return
    step = max(chain.cheap_sweeps, 1)
    if _is_stuck(chain, step):
        chain.longest = _LOOKS * step
        warn(
            f"less than {_STUCK:.0%} of the data moved in a trial of {_LOOKS * step:,} sweeps, so samples "
            "are the data or nearly so: among the allowed pairs, the moves find few other networks or none"
        )
    elif chain.is_blind and not has_length:
        _wait_for_slow_edges(chain, data, allowed)


def _is_stuck(chain: Chain, step: int) -> bool:
    """By a trial with a seed of its own, which ends as soon as the chain has moved."""
    gauge = chain.gauge()
    state = seeds.state(0)
    network = chain.start
    for _ in range(_LOOKS):
        network = chain.step(network, step, state)[0]
        if gauge(network)[0] >= _STUCK:
            return False
    return True


def _wait_for_slow_edges(chain: Chain, data: Network, allowed: Allowed) -> None:
    """A pilot run would miss a few tight nodes among many others, and take a very slow drift for none."""
    chance = min(_least_share(data, allowed, chain.keep), _acceptance(data, allowed))
    needed = math.ceil(_CHANCES / chance)
    chain.slowest = min(needed, _MOST_ATTEMPTS // chain.edges)
    if chance < _TIGHT and needed > chain.slowest:
        warn(
            f"for some edges, only {100 * chance:.2g}% of the swaps lead to allowed and likely pairs, "
            "so they will mostly stay where the data has them; to move them too, pass " + Hint(sweeps=needed)
        )
