"""The kernel of `worms`, which explains the move and describes the records."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from netmaxent._util.compiled import (
    kernel,
    prefetch,
    random_below,
    random_exponential,
    random_unit,
    subroutine,
)

if TYPE_CHECKING:
    from netmaxent.sampling.chains.worms import Broods, CellLaw, Halves, Limits, Trail

#: Half the numbers in a line of the processor's cache.
_NEAR = 4


@subroutine
def _delta(law: CellLaw, mean: float, state: np.ndarray) -> float:
    """The weight that a worm moves, from a node whose cells have this mean.

    It is mostly near a cell's standard deviation, and sometimes far above or below. That of a Poisson cell is
    only √mean, but the data may lie as far off as the mean itself, so half of its worms take larger steps.
    """
    if law.binary:
        return 1.0
    scale = mean ** max(0.5, random_unit(state)) if law.poisson else mean
    delta = scale * random_exponential(state) / random_exponential(state)
    return 1 + np.floor(delta) if law.whole else delta


@subroutine
def _is_within(limits: Limits, half: int, sign: int) -> bool:
    """Whether the limits let a cell gain its edge, if ``sign`` is 1, or lose it."""
    if len(limits.pair) and sign > 0 and limits.taken[limits.pair[half]]:
        return False
    for trait in range(len(limits.leeway)):
        if abs(limits.excess[trait] + sign * limits.products[half, trait]) > limits.leeway[trait]:
            return False
    return True


@subroutine
def _follow(limits: Limits, half: int, sign: int) -> None:
    """Bring the limits up to date with such a change."""
    if len(limits.pair):
        limits.taken[limits.pair[half]] = sign > 0
    for trait in range(len(limits.leeway)):
        limits.excess[trait] += sign * limits.products[half, trait]


@subroutine
def _is_accepted(law: CellLaw, theta: float, old: float, new: float, state: np.ndarray) -> bool:
    """Metropolis's rule for one cell, whose value w weighs exp(θ w), or exp(θ w) / w! if Poisson."""
    if new < 0 or (law.binary and new > 1):
        return False
    gain = theta * (new - old)
    if law.poisson:
        gain += math.lgamma(old + 1) - math.lgamma(new + 1)
    return gain >= 0 or random_exponential(state) > -gain


@subroutine
def _other_half(halves: Halves, half: int, state: np.ndarray) -> int:
    """A random other half of the same node, or this one if it is alone."""
    first = halves.start[halves.node[half]]
    others = halves.start[halves.node[half] + 1] - first - 1
    if others == 0:
        return half
    drawn = first + random_below(state, others)
    return drawn + (drawn >= half)


@subroutine
def _fetch_around(halves: Halves, trail: Trail, half: int) -> None:
    """Fetch the memory around a half, where the next step will read, so that cache misses overlap."""
    for near in (half - _NEAR, half + _NEAR):
        prefetch(halves.twin, near)
        prefetch(halves.theta, near)
        prefetch(trail.value, near)
        prefetch(trail.net, near)


@subroutine
def _crawl(
    halves: Halves,
    law: CellLaw,
    limits: Limits,
    trail: Trail,
    half: int,
    delta: float,
    longest: int,
    state: np.ndarray,
) -> tuple[bool, int, int]:
    """Run one worm from a half. Returns whether it closed, its steps, and the cells in its trail."""
    tail = halves.node[half]
    first_sign = 2 * random_below(state, 2) - 1
    sign = first_sign
    touched = 0
    for step in range(1, longest + 1):
        old = trail.value[half] + trail.net[half] * delta
        new = trail.value[half] + (trail.net[half] + sign) * delta
        if _is_accepted(law, halves.theta[half], old, new, state) and _is_within(limits, half, sign):
            twin = int(halves.twin[half])
            _fetch_around(halves, trail, twin)
            trail.net[half] += sign
            trail.net[twin] += sign
            _follow(limits, half, sign)
            cell = min(half, twin)
            if not trail.is_touched[cell]:
                trail.is_touched[cell] = True
                trail.touched[touched] = cell
                touched += 1
            if halves.node[twin] == tail and sign != first_sign:
                return True, step, touched
            half = twin
            sign = -sign
        elif step == 1:
            return False, step, touched
        half = _other_half(halves, half, state)
    return False, longest, touched


@subroutine
def _settle(halves: Halves, limits: Limits, trail: Trail, touched: int, delta: float, closed: bool) -> int:
    """Make the changes of a closed worm, or forget those of an open one. Returns the cells that changed."""
    changed = 0
    for half in trail.touched[:touched]:
        twin = halves.twin[half]
        net = trail.net[half]
        if net and closed:
            trail.value[half] += net * delta
            trail.value[twin] = trail.value[half]
            changed += 1
        elif net:
            _follow(limits, half, -net)
        trail.net[half] = 0
        trail.net[twin] = 0
        trail.is_touched[half] = False
    return changed


@kernel
def worm_sweeps(
    halves: Halves,
    law: CellLaw,
    limits: Limits,
    trail: Trail,
    broods: Broods,
    steps: np.ndarray,
    sweeps: int,
    state: np.ndarray,
) -> int:
    """Run each brood in each sweep, and add up its ``steps``. Returns how often a cell changed."""
    changed = 0
    for _ in range(sweeps):
        for brood in range(len(broods.worms)):
            longest = broods.longest[brood]
            for _ in range(broods.worms[brood]):
                half = broods.first[brood] + random_below(state, broods.size[brood])
                delta = _delta(law, halves.mean[halves.node[half]], state)
                closed, made, touched = _crawl(halves, law, limits, trail, half, delta, longest, state)
                changed += _settle(halves, limits, trail, touched, delta, closed)
                steps[brood] += made
    return changed
