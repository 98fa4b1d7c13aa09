"""The kernels of `slot_chain`, which explains the moves. `slots` describes the records.

Edge k has the slots 2k and 2k + 1. So ``slot >> 1`` is a slot's edge, ``slot & 1`` its side, and ``slot ^ 1``
the edge's other slot. An edge's *key* is the pair of its nodes. A *fault* is an edge whose key is barred, or
a second copy of a key. A state is *valid* if it has no fault and, where components matter, none of the
changed edges lies in a small one.

One attempt of `slot_attempts` has these steps.

1. Draw the most exchanges that its path may have: one, or more for an excursion (`_path_length`).
2. Exchange random pairs of slots until the state is valid, or that number is used up (`_walk`).
3. If it is valid, accept it with the chance min(1, new weight / old weight) (`_is_accepted`).
4. If not, take the exchanges back (`_undo`).

The reverse of a path passes through the same states that are not valid, and so is proposed as often. Step 3
is then Metropolis's rule. A *window* of such attempts is reversible under the same law. So to take it back
whenever it leaves the graph disconnected restricts that law to the connected graphs.
"""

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
from netmaxent.sampling.chains.edge_set import NONE, copies, ends_of, find, home, key_of, move
from netmaxent.sampling.chains.mask_kernels import forbids, log_baseline

if TYPE_CHECKING:
    from netmaxent.sampling.chains.slots import Neighbours, Rules, Slots

#: An excursion may have two exchanges, and a random number more with about this mean.
_MEAN_EXCURSION = 10.0
#: Windows as long as all the slots come so rarely that they add one part in this many to the work.
_LONG_WINDOWS = 8
#: Fewer slots than this stay in the processor's cache.
_CACHED = 2**14


@subroutine
def key_with(slots: Slots, rules: Rules, slot: int, node: int) -> int:
    """The key that the edge of a slot would have with this node in it."""
    own = np.int64(node)
    other = np.int64(slots.node[slot ^ 1])
    source = other if slot & 1 else own
    target = own if slot & 1 else other
    return key_of(source, target, rules.unordered)


@subroutine
def _barred(rules: Rules, key: int) -> bool:
    """Whether no edge may have this key."""
    if forbids(rules.mask, key):
        return True
    a, b = ends_of(key)
    if len(rules.apart):
        return rules.apart[a] == rules.apart[b]
    return rules.hollow and a == b


@subroutine
def _log_weight(rules: Rules, key: int) -> float:
    """What an edge adds to the logarithm of a state's weight."""
    a, b = ends_of(key)
    log_weight = rules.loop_weight if a == b else 0.0
    if len(rules.weights):
        log_weight += rules.weights[a, b - rules.shift]
    return log_weight + log_baseline(rules.mask, key)


@subroutine
def _partner(slots: Slots, place: int, state: np.ndarray) -> int:
    """A random slot of the class at this place of ``movable``."""
    first = slots.class_starts[slots.classes[place]]
    stop = slots.class_starts[slots.classes[place] + 1]
    return slots.movable[first + random_below(state, stop - first)]


@subroutine
def _draw_pairs(slots: Slots, pairs: np.ndarray, state: np.ndarray) -> None:
    """Draw the slots of the next exchanges into the first column of ``pairs``, two rows for each."""
    one_class = slots.class_starts[1] == len(slots.node)  # then a place is its slot
    for k in range(0, len(pairs), 2):
        place = random_below(state, len(slots.movable))
        if one_class:
            pairs[k, 0] = place
            pairs[k + 1, 0] = random_below(state, len(slots.node))
        else:
            pairs[k, 0] = slots.movable[place]
            pairs[k + 1, 0] = _partner(slots, place, state)


@subroutine
def _fetch_ahead(slots: Slots, rules: Rules, around: Neighbours, pairs: np.ndarray) -> None:
    """Fetch the memory that these exchanges will read, so that their cache misses overlap.

    Each loop reads what the one before has fetched. The other two columns of ``pairs`` get the hash chains of
    the key of the slot's edge, before and after the exchange.
    """
    for k in range(len(pairs)):
        slot = pairs[k, 0]
        prefetch(slots.node, slot)
        prefetch(slots.edges, slot & ~1)
        if around.small:
            prefetch(around.place, slot)
    for k in range(len(pairs)):
        slot = pairs[k, 0]
        for is_after in range(2):
            node = slots.node[pairs[k ^ is_after, 0]]  # the slot's own, or its partner's
            chain = home(slots.heads, key_with(slots, rules, slot, node))
            pairs[k, 1 + is_after] = chain
            prefetch(slots.heads, chain)
        if len(rules.mask.heads):
            key = key_with(slots, rules, slot, slots.node[pairs[k ^ 1, 0]])
            prefetch(rules.mask.heads, home(rules.mask.heads, key))
        if around.small:
            prefetch(around.slots, around.place[slot])
            prefetch(around.hubs, slots.node[slot])
            prefetch(around.hubs, slots.node[slot ^ 1])
    for k in range(len(pairs)):
        prefetch(slots.edges, 2 * slots.heads[pairs[k, 1]])
        prefetch(slots.edges, 2 * slots.heads[pairs[k, 2]])


@subroutine
def excess_gain(node: np.ndarray, traits: np.ndarray, trait: int, i: int, j: int) -> float:
    """What an exchange of two slots adds to a trait's sum of x_i x_j over the edges.

    The slots are of one side, unless the graph is undirected. A node then has the same x on both.
    """
    side = i & 1
    exchanged = traits[node[j], trait, side] - traits[node[i], trait, side]
    staying = traits[node[i ^ 1], trait, side ^ 1] - traits[node[j ^ 1], trait, side ^ 1]
    return exchanged * staying


@subroutine
def _exchange(slots: Slots, rules: Rules, i: int, j: int, may_clash: bool) -> tuple[int, float]:
    """Exchange the nodes of two slots of different edges.

    Returns the gain in faults, which are counted only if the edges ``may_clash``, and in log-weight.
    """
    for trait in range(len(rules.leeway)):
        rules.excess[trait] += excess_gain(slots.node, rules.traits, trait, i, j)
    node_of_i = slots.node[i]
    node_of_j = slots.node[j]
    faults = 0
    gain = 0.0
    for is_second in range(2):
        slot = j if is_second else i
        node = node_of_i if is_second else node_of_j
        old = slots.edges[slot >> 1, 0]
        new = key_with(slots, rules, slot, node)
        slots.node[slot] = node
        move(slots.edges, slots.heads, slot >> 1, new)
        if may_clash and new != old:
            faults -= _barred(rules, old) or find(slots.edges, slots.heads, old) != NONE
            faults += _barred(rules, new) or copies(slots.edges, slots.heads, new) > 1
        gain += _log_weight(rules, new) - _log_weight(rules, old)
    return faults, gain


@subroutine
def _is_free(slots: Slots, rules: Rules, key: int) -> bool:
    return not _barred(rules, key) and find(slots.edges, slots.heads, key) == NONE


@subroutine
def _leaves_no_fault(slots: Slots, rules: Rules, i: int, j: int) -> bool:
    """Whether an exchange of two slots would move both their edges to free keys."""
    one = key_with(slots, rules, i, slots.node[j])
    other = key_with(slots, rules, j, slots.node[i])
    return one != other and _is_free(slots, rules, one) and _is_free(slots, rules, other)


@subroutine
def _follow(node: np.ndarray, around: Neighbours, i: int, j: int) -> None:
    """Bring each node's slots and hubs up to date with an exchange that was just made."""
    if not around.small:
        return
    around.place[i], around.place[j] = around.place[j], around.place[i]
    around.slots[around.place[i]] = i
    around.slots[around.place[j]] = j
    # The edges a-b and c-d were a-d and c-b. So b has a in the place of c, d the reverse, and so on.
    for side in range(2):
        a_is_hub = around.hubs[node[i ^ side]] & 1
        c_is_hub = around.hubs[node[j ^ side]] & 1
        gain = 2 * (a_is_hub - c_is_hub)
        around.hubs[node[i ^ side ^ 1]] += gain
        around.hubs[node[j ^ side ^ 1]] -= gain


@subroutine
def _is_large(node: np.ndarray, around: Neighbours, slot: int) -> bool:
    """Whether the component of a slot's edge has ``around.small`` nodes, as it does if it has a hub.

    A breadth-first search, which stops as soon as it knows.
    """
    if around.hubs[node[slot]] | around.hubs[node[slot ^ 1]]:
        return True
    queue = around.queue
    seen = around.seen
    queue[0] = node[slot]
    seen[node[slot]] = True
    found = 1
    done = 0
    large = found >= around.small
    while done < found and not large:
        u = queue[done]
        done += 1
        for k in range(around.start[u], around.start[u + 1]):
            v = node[around.slots[k] ^ 1]
            if not seen[v]:
                queue[found] = v
                seen[v] = True
                found += 1
                large |= found >= around.small or around.hubs[v] > 0
    for k in range(found):
        seen[queue[k]] = False
    return large


@subroutine
def _all_are_large(node: np.ndarray, around: Neighbours, log: np.ndarray, first: int, stop: int) -> bool:
    """`_is_large` of both slots of each exchange in these rows of the log."""
    k = 2 * first
    while k < 2 * stop and _is_large(node, around, log[k >> 1, k & 1]):
        k += 1
    return k == 2 * stop


@subroutine
def _is_connected(node: np.ndarray, parent: np.ndarray) -> bool:
    """By Rem's union-find, in which no node's ``parent`` has a higher number."""
    components = len(parent)
    for u in range(components):
        parent[u] = u
    for slot in range(0, len(node), 2):
        u = node[slot]
        v = node[slot + 1]
        while parent[u] != parent[v]:
            if parent[u] < parent[v]:
                u, v = v, u
            above = parent[u]
            parent[u] = parent[v]
            components -= above == u  # a root was hung below another tree
            u = above
    return components == 1


@subroutine
def _window_length(slots: Slots, around: Neighbours, state: np.ndarray) -> int:
    """A random number of attempts with about the mean ``around.window``. A few windows are far longer."""
    if not around.small:
        return 1
    if random_unit(state) * _LONG_WINDOWS * len(slots.node) < around.window:
        return len(slots.node)
    return 1 + random_below(state, 2 * around.window)


@subroutine
def _path_length(rules: Rules, state: np.ndarray) -> int:
    if random_unit(state) < rules.excursions:
        return 2 + int(random_exponential(state) * _MEAN_EXCURSION)
    return 1


@subroutine
def _walk(
    slots: Slots,
    rules: Rules,
    around: Neighbours,
    log: np.ndarray,
    logged: int,
    pairs: np.ndarray,
    used: int,
    state: np.ndarray,
) -> tuple[bool, float, int, int]:
    """Make the exchanges of one attempt, and add them to the ``logged`` rows of the log.

    Their slots come from ``pairs``, of which so many rows are ``used``. Returns whether the state is valid,
    its gain in log-weight, and the new values of ``logged`` and ``used``.
    """
    steps = _path_length(rules, state)
    is_excursion = steps > 1
    first = logged
    faults = 0
    gain = 0.0
    for _ in range(steps):
        if logged == len(log):
            break
        if used == len(pairs):
            _draw_pairs(slots, pairs, state)
            if len(slots.node) > _CACHED:
                _fetch_ahead(slots, rules, around, pairs)
            used = 0
        i = pairs[used, 0]
        j = pairs[used + 1, 0]
        used += 2

        if i >> 1 == j >> 1 or slots.node[i] == slots.node[j]:
            if logged == first:  # a path must start with an exchange, as its reverse does
                break
            continue
        if not is_excursion and not _leaves_no_fault(slots, rules, i, j):
            break

        more_faults, more_gain = _exchange(slots, rules, i, j, is_excursion)
        _follow(slots.node, around, i, j)
        faults += more_faults
        gain += more_gain
        log[logged, 0] = i
        log[logged, 1] = j
        logged += 1
        if faults == 0 and (not around.small or _all_are_large(slots.node, around, log, first, logged)):
            return True, gain, logged, used
    return False, gain, logged, used


@subroutine
def _is_accepted(rules: Rules, gain: float, state: np.ndarray) -> bool:
    """Metropolis's rule. A state whose excess lies beyond the leeway weighs nothing."""
    accepted = gain >= 0 or math.log(random_unit(state)) < gain
    for trait in range(len(rules.leeway)):
        accepted &= abs(rules.excess[trait]) <= rules.leeway[trait]
    return accepted


@subroutine
def _undo(slots: Slots, rules: Rules, around: Neighbours, log: np.ndarray, first: int, stop: int) -> None:
    """Take back the exchanges in these rows of the log, last first. Each is its own inverse."""
    for row in range(stop - 1, first - 1, -1):
        i = log[row, 0]
        j = log[row, 1]
        _exchange(slots, rules, i, j, False)
        _follow(slots.node, around, i, j)


@kernel
def slot_attempts(
    slots: Slots,
    rules: Rules,
    around: Neighbours,
    log: np.ndarray,
    pairs: np.ndarray,
    attempts: int,
    state: np.ndarray,
) -> tuple[int, int]:
    """`Slots.run`. ``log`` is room for the exchanges of a window, and ``pairs`` for those drawn ahead."""
    kept = 0
    undone = 0
    used = len(pairs)
    while attempts > 0:
        window = min(_window_length(slots, around, state), attempts)
        attempts -= window
        logged = 0
        moves = 0
        for _ in range(window):
            valid, gain, stop, used = _walk(slots, rules, around, log, logged, pairs, used, state)
            if valid and _is_accepted(rules, gain, state):
                logged = stop
                moves += 1
            else:
                _undo(slots, rules, around, log, logged, stop)

        # A window whose moves fill the log was cut short, and is refused too. The log has room for over twice
        # the longest window, so that takes hundreds of excursions that all succeed.
        must_check = around.small > 0 and moves > 0
        if must_check and (logged == len(log) or not _is_connected(slots.node, around.queue)):
            _undo(slots, rules, around, log, 0, logged)
            undone += moves
        else:
            kept += moves
    return kept, undone


@kernel
def untangle(slots: Slots, rules: Rules, patience: int, faulty: np.ndarray, state: np.ndarray) -> None:
    """Mend repeated and barred edges by exchanges that add no fault, and mark those that remain ``faulty``.

    An edge is given up after ``patience`` attempts. Of the copies of one edge, all but one are faulty.
    """
    for place in range(len(slots.movable)):
        i = np.int64(slots.movable[place])
        for _ in range(patience):
            key = slots.edges[i >> 1, 0]
            if not _barred(rules, key) and copies(slots.edges, slots.heads, key) == 1:
                break
            j = np.int64(_partner(slots, place, state))
            if i >> 1 != j >> 1 and _is_free(slots, rules, key_with(slots, rules, j, slots.node[i])):
                _exchange(slots, rules, i, j, False)
    for edge in range(len(faulty)):
        key = slots.edges[edge, 0]
        faulty[edge] = _barred(rules, key) or find(slots.edges, slots.heads, key) != edge
