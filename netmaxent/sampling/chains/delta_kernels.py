"""δ-swaps, which keep every strength, as a chain whose stationary law is uniform.

In a round the rows pair off. Each pair of rows pairs off the columns in which it has any weight, and every
such 2 x 2 block gets a δ drawn uniformly from its allowed interval. A δ-swap keeps the two rows' total in
each column, so a choice of blocks that looks only at those totals needs no Hastings correction: each
δ-swap is a Gibbs step of the uniform law, along a line that does not depend on where on it the state is.

Weights of both domains are float64, which holds the integers exactly.

References
----------
T. De Bie (2010), Maximum entropy models and subjective interestingness, which defines the δ-swap.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netmaxent._util.compiled import (
    allocating_kernel,
    inlined,
    random_below,
    random_bits,
    random_unit,
    subroutine,
)
from netmaxent.sampling.chains.edge_set import key_of
from netmaxent.sampling.chains.mask_kernels import forbids
from netmaxent.sampling.chains.trade_kernels import shuffle

if TYPE_CHECKING:
    from netmaxent.sampling.chains.mask import Mask

_SCALES = 16


class Edges(NamedTuple):
    """A list of edges with room for any state. A separate count says how many are in use."""

    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray


class Store(NamedTuple):
    """The cells by row during a round. Row i may use the places from ``start[i]`` to ``start[i + 1]``."""

    start: np.ndarray
    column: np.ndarray
    weight: np.ndarray


class Schedule(NamedTuple):
    """What a sweep visits."""

    by_strength: np.ndarray  #: the rows that have any weight, strongest first
    row_rank: np.ndarray  #: the place of each row by strength
    column_rank: np.ndarray
    tiers: np.ndarray  #: (rows, columns, rounds) of ever smaller blocks of the strongest, taken in turn
    corners: np.ndarray  #: the nodes of a directed triangle to turn, or none


class CellKind(NamedTuple):
    """Which cells exist, and whether weights are whole."""

    symmetric: bool
    hollow: bool
    whole: bool
    mask: Mask


@inlined
def _delta(down: float, up: float, whole: bool, state: np.ndarray) -> float:
    """A uniform number from ``-down`` to ``up``."""
    if whole:
        return random_below(state, int(down + up) + 1) - down
    return min(random_unit(state) * (down + up) - down, up)


@subroutine
def _is_open(kind: CellKind, u: int, v: int, column: int) -> bool:
    """Whether the rows u and v may both have weight in a column."""
    of_u = key_of(np.int64(u), np.int64(column), kind.symmetric)
    of_v = key_of(np.int64(v), np.int64(column), kind.symmetric)
    return not (forbids(kind.mask, of_u) or forbids(kind.mask, of_v))


@subroutine
def _open_first(kind: CellKind, u: int, v: int, columns: np.ndarray, count: int) -> int:
    """Move the open ones of ``columns[:count]`` to the front, and say how many there are."""
    if not len(kind.mask.heads):
        return count
    found = 0
    for k in range(count):
        if _is_open(kind, u, v, columns[k]):
            columns[k], columns[found] = columns[found], columns[k]
            found += 1
    return found


@subroutine
def _pair_columns(
    rows: np.ndarray,
    columns: np.ndarray,
    count: int,
    pairs: np.ndarray,
    waiting: np.ndarray,
    state: np.ndarray,
) -> int:
    """List pairs among ``columns[:count]``, in one of three ways, and say how many there are."""
    shuffle(columns, 0, count, state)
    way = random_below(state, 3)
    if way == 0 or count == 2:
        for k in range(count // 2):
            pairs[k, 0] = columns[2 * k]
            pairs[k, 1] = columns[2 * k + 1]
        return count // 2
    heaviest = 0
    top = 0.0
    for k in range(count):
        total = rows[columns[k], 0] + rows[columns[k], 1]
        if total > top:
            heaviest = k
            top = total
    if way == 1:  # the heaviest column meets all others, and so can shed or gather weight quickly
        for k in range(count - 1):
            pairs[k, 0] = columns[k + (k >= heaviest)]
            pairs[k, 1] = columns[heaviest]
        return count - 1
    # The lighter column limits δ, so here columns meet their like. Those left over meet the next in size.
    waiting[:] = -1
    listed = 0
    for k in range(count):
        j = columns[k]
        ratio = np.float64(top / (rows[j, 0] + rows[j, 1]))
        scale = min((int(ratio.view(np.int64)) >> 53) - 511, _SCALES - 1)  # about log4(ratio)
        pairs[listed, 0] = j
        pairs[listed, 1] = waiting[scale]
        met = waiting[scale] >= 0
        waiting[scale] = -1 if met else j
        listed += met
    side = 0
    for scale in range(_SCALES):
        if waiting[scale] >= 0:
            pairs[listed, side] = waiting[scale]
            listed += side
            side = 1 - side
    return listed


@subroutine
def _swap_pairs(rows: np.ndarray, pairs: np.ndarray, count: int, whole: bool, state: np.ndarray) -> int:
    """One δ-swap on each pair of columns of two rows. Counts those with δ other than 0."""
    moves = 0
    for pair in range(count):
        j = np.uint32(pairs[pair, 0])
        k = np.uint32(pairs[pair, 1])
        delta = _delta(min(rows[j, 0], rows[k, 1]), min(rows[j, 1], rows[k, 0]), whole, state)
        rows[j, 0] += delta
        rows[k, 1] += delta
        rows[j, 1] -= delta
        rows[k, 0] -= delta
        moves += delta != 0
    return moves


@subroutine
def _pair_off(order: np.ndarray, by_strength: np.ndarray, state: np.ndarray) -> None:
    """Shuffle the rows: freely, or among rows of like strength, since only a hub can move a hub's weight."""
    n = len(order)
    for k in range(n):
        order[k] = by_strength[k]
    start = 0
    size = 2 + random_below(state, 4) if random_bits(state) & np.uint64(1) else n
    while start < n:
        shuffle(order, start, min(start + size, n), state)
        start += size
        size = start


@subroutine
def _corner(node: int, second: int, third: int) -> int:
    """Which corner of a triangle a node is."""
    if node == third:
        return 2
    return 1 if node == second else 0


@allocating_kernel
def _turn_triangle(
    edges: Edges, count: int, corners: np.ndarray, whole: bool, state: np.ndarray
) -> tuple[int, bool]:
    """Add δ around a directed triangle and take it from the reverse one. Returns the new count of edges."""
    source, target, weight = edges
    cells = np.zeros((3, 3))
    a = corners[0]
    b = corners[1]
    c = corners[2]
    for k in range(count - 1, -1, -1):
        u = source[k]
        v = target[k]
        if u in (a, b, c) and v in (a, b, c):
            cells[_corner(u, b, c), _corner(v, b, c)] = weight[k]
            count -= 1
            source[k] = source[count]
            target[k] = target[count]
            weight[k] = weight[count]
    down = min(cells[0, 1], cells[1, 2], cells[2, 0])
    up = min(cells[1, 0], cells[2, 1], cells[0, 2])
    delta = _delta(down, up, whole, state)
    for i in range(3):
        for step in (1, 2):
            j = (i + step) % 3
            value = cells[i, j] + (delta if step == 1 else -delta)
            if value > 0:
                source[count] = corners[i]
                target[count] = corners[j]
                weight[count] = value
                count += 1
    return count, delta != 0


@inlined
def _file_by_row(
    edges: Edges, count: int, store: Store, filled: np.ndarray, turn: np.ndarray, symmetric: bool
) -> None:
    """Put each edge in its row. An undirected edge waits with the end whose turn comes first."""
    for k in range(count):
        u = edges.source[k]
        other = edges.target[k]
        if symmetric and turn[other] < turn[u]:
            u, other = other, u
        store.column[filled[u]] = other
        store.weight[filled[u]] = edges.weight[k]
        filled[u] += 1


@inlined
def _swap_loops(rows: np.ndarray, u: int, v: int, whole: bool, state: np.ndarray) -> bool:
    """Add δ to both loops and take 2δ from the edge between them, which is left in column u of row v."""
    rows[u, 1] = rows[v, 0]
    rows[v, 0] = 0.0
    half = np.floor(rows[u, 1] / 2) if whole else rows[u, 1] / 2
    delta = _delta(min(rows[u, 0], rows[v, 1]), half, whole, state)
    rows[u, 0] += delta
    rows[v, 1] += delta
    rows[u, 1] = max(rows[u, 1] - 2 * delta, 0.0)
    return delta != 0


@allocating_kernel
def _rounds(
    edges: Edges,
    count: int,
    store: Store,
    by_strength: np.ndarray,
    width: int,
    kind: CellKind,
    rounds: int,
    state: np.ndarray,
) -> tuple[int, int, int]:
    """Rounds among some rows, to which all the edges belong. Returns the new count, moves and attempts."""
    source, target, weight = edges
    start, held, value = store
    symmetric = kind.symmetric
    hollow = kind.hollow
    whole = kind.whole
    order = by_strength.copy()
    turn = np.zeros(len(start), np.int32)
    filled = start.copy()
    rows = np.zeros((width, 2))
    columns = np.empty(width + 2, np.int32)
    pairs = np.empty((width, 2), np.int32)
    waiting = np.empty(_SCALES, np.int32)
    moves = 0
    attempts = 0
    for _ in range(rounds):
        _pair_off(order, by_strength, state)
        for k in range(len(order)):
            turn[order[k]] = k
            filled[order[k]] = start[order[k]]
        _file_by_row(edges, count, store, filled, turn, symmetric)
        count = 0
        for first in range(0, len(order), 2):
            last = min(first + 1, len(order) - 1)
            u = order[first]
            v = order[last]
            # Spread the two rows out in `rows`, and list the columns that may take part.
            used = 0
            for side in range(last - first + 1):
                node = order[first + side]
                for k in range(start[node], filled[node]):
                    j = np.uint32(held[k])
                    if rows[j, 0] == 0 and not ((symmetric or hollow) and j in (u, v)):
                        columns[used] = j
                        used += 1
                    rows[j, side] = value[k]
            if u != v and symmetric and not hollow and _is_open(kind, u, v, u) and _is_open(kind, u, v, v):
                moves += _swap_loops(rows, u, v, whole, state)
                attempts += 1
                if rows[u, 0] + rows[u, 1] > 0:  # u's loop and the edge from v to u make one more column
                    columns[used] = u
                    used += 1
            usable = _open_first(kind, u, v, columns, used)
            if u != v and usable > 1:
                tried = _pair_columns(rows, columns, usable, pairs, waiting, state)
                moves += _swap_pairs(rows, pairs, tried, whole, state)
                attempts += tried
            if symmetric or hollow:  # listing a column twice is harmless: it is cleared as it is read
                columns[used] = u
                columns[used + 1] = v
                used += 2
            # Gather the cells again. An undirected edge is sent on to its other end, if that has yet to swap.
            for k in range(used):
                j = np.uint32(columns[k])
                onward = symmetric and turn[j] > last
                for side in range(2):
                    if rows[j, side] > 0:
                        node = v if side else u
                        if onward:
                            held[filled[j]] = node
                            value[filled[j]] = rows[j, side]
                            filled[j] += 1
                        else:
                            source[count] = node
                            target[count] = j
                            weight[count] = rows[j, side]
                            count += 1
                        rows[j, side] = 0.0
    return count, moves, attempts


@subroutine
def _park(edges: Edges, parked: int, count: int, schedule: Schedule, tier: int) -> int:
    """Move the edges outside a tier to the front, after those already there. Returns their new number."""
    source, target, weight = edges
    height = schedule.tiers[tier, 0]
    width = schedule.tiers[tier, 1]
    for k in range(parked, count):
        if schedule.row_rank[source[k]] >= height or schedule.column_rank[target[k]] >= width:
            source[k], source[parked] = source[parked], source[k]
            target[k], target[parked] = target[parked], target[k]
            weight[k], weight[parked] = weight[parked], weight[k]
            parked += 1
    return parked


@allocating_kernel
def delta_sweeps(
    edges: Edges, count: int, store: Store, schedule: Schedule, kind: CellKind, sweeps: int, state: np.ndarray
) -> tuple[int, int, int]:
    """Run the chain on the first ``count`` edges, in place. Returns the new count, moves and attempts."""
    width = len(schedule.column_rank)
    moves = 0
    attempts = 0
    for _ in range(sweeps):
        if len(schedule.corners) == 3:
            count, moved = _turn_triangle(edges, count, schedule.corners, kind.whole, state)
            moves += moved
            attempts += 1
        parked = np.int64(0)
        for tier in range(len(schedule.tiers)):
            if tier:
                parked = _park(edges, parked, count, schedule, tier)
            inside = Edges(edges.source[parked:], edges.target[parked:], edges.weight[parked:])
            strongest = schedule.by_strength[: schedule.tiers[tier, 0]]
            rounds = schedule.tiers[tier, 2]
            left, made, tried = _rounds(inside, count - parked, store, strongest, width, kind, rounds, state)
            count = parked + left
            moves += made
            attempts += tried
    return count, moves, attempts
