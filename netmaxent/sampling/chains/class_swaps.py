"""Shuffles the nodes within each class of slots, for networks too large for excursions to matter.

It makes the plain exchanges of `slot_kernels`, but takes the slots in turn, as Fisher and Yates's shuffle
does. One pass then mixes each small class, and reads its memory in order. Each exchange is its own inverse,
and a refused one counts as a step, so the uniform law is invariant.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from netmaxent._util.compiled import (
    kernel,
    prefetch,
    random_below,
    random_bits,
    random_exponential,
    subroutine,
)
from netmaxent.sampling.chains.edge_set import NONE, ends_of, find, home, move
from netmaxent.sampling.chains.mask_kernels import forbids, log_baseline
from netmaxent.sampling.chains.slot_kernels import excess_gain, key_with

if TYPE_CHECKING:
    from netmaxent.sampling.chains.mask import Mask
    from netmaxent.sampling.chains.slots import Rules, Slots

_BATCH = 32


def shuffle_slots(slots: Slots, rules: Rules, passes: int, state: np.ndarray) -> int:
    """Make so many passes over the slots, in place. Returns the number of exchanges."""
    return _shuffle(
        slots, rules, passes, np.empty((_BATCH, 2), np.int64), np.empty(4 * _BATCH, np.uint64), state
    )


@subroutine
def _is_loop(key: int) -> bool:
    a, b = ends_of(key)
    return a == b


@subroutine
def _mask_accepts(slots: Slots, mask: Mask, i: int, j: int, one: int, other: int, state: np.ndarray) -> bool:
    """Metropolis's rule by the baseline, for the edges of two slots to get the keys ``one`` and ``other``."""
    if forbids(mask, one) or forbids(mask, other):
        return False
    gain = log_baseline(mask, one) + log_baseline(mask, other)
    gain -= log_baseline(mask, slots.edges[i >> 1, 0]) + log_baseline(mask, slots.edges[j >> 1, 0])
    return gain >= 0 or random_exponential(state) > -gain


@subroutine
def _try_exchange(slots: Slots, rules: Rules, i: int, j: int, state: np.ndarray) -> bool:
    node = slots.node
    one = key_with(slots, rules, i, node[j])
    other = key_with(slots, rules, j, node[i])
    if one == other or (rules.hollow and (_is_loop(one) or _is_loop(other))):
        return False
    for trait in range(len(rules.leeway)):
        if abs(rules.excess[trait] + excess_gain(node, rules.traits, trait, i, j)) > rules.leeway[trait]:
            return False
    if find(slots.edges, slots.heads, one) != NONE or find(slots.edges, slots.heads, other) != NONE:
        return False
    if not _mask_accepts(slots, rules.mask, i, j, one, other, state):
        return False
    if rules.loop_weight and not rules.hollow:  # Metropolis's rule, in which each loop doubles the weight
        lost = 0 + _is_loop(slots.edges[i >> 1, 0]) + _is_loop(slots.edges[j >> 1, 0])
        lost -= 0 + _is_loop(one) + _is_loop(other)
        if lost > 0 and random_bits(state) >> np.uint64(64 - lost):
            return False
    for trait in range(len(rules.leeway)):
        rules.excess[trait] += excess_gain(node, rules.traits, trait, i, j)
    node[i], node[j] = node[j], node[i]
    move(slots.edges, slots.heads, i >> 1, one)
    move(slots.edges, slots.heads, j >> 1, other)
    return True


@kernel
def _shuffle(
    slots: Slots, rules: Rules, passes: int, pairs: np.ndarray, chains: np.ndarray, state: np.ndarray
) -> int:
    moves = 0
    per_node = 2 * len(rules.leeway)
    for _ in range(passes):
        place = 0
        while place < len(slots.movable):
            # Each slot draws itself or an earlier one of its class.
            count = 0
            while count < _BATCH and place < len(slots.movable):
                first = slots.class_starts[slots.classes[place]]
                pairs[count, 0] = slots.movable[place]
                pairs[count, 1] = slots.movable[first + random_below(state, place - first + 1)]
                count += pairs[count, 0] >> 1 != pairs[count, 1] >> 1
                place += 1
            # Fetching a batch's memory ahead lets its cache misses overlap.
            for k in range(2 * count):
                slot = pairs[k >> 1, k & 1]
                partner = pairs[k >> 1, 1 - (k & 1)]
                chains[2 * k] = home(slots.heads, slots.edges[slot >> 1, 0])
                chains[2 * k + 1] = home(slots.heads, key_with(slots, rules, slot, slots.node[partner]))
                prefetch(slots.heads, chains[2 * k])
                prefetch(slots.heads, chains[2 * k + 1])
                prefetch(rules.traits, per_node * slots.node[slot])
                prefetch(rules.traits, per_node * slots.node[slot ^ 1])
            for k in range(4 * count):
                prefetch(slots.edges, 2 * slots.heads[chains[k]])
            for k in range(count):
                moves += _try_exchange(slots, rules, pairs[k, 0], pairs[k, 1], state)
    return moves
