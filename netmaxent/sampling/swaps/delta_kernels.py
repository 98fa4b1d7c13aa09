"""δ-swaps, which keep every strength, as a chain whose stationary law is uniform.

In a round the rows pair off. Each pair of rows pairs off the columns in which it has any weight, and every
such 2 x 2 block gets a δ drawn uniformly from its allowed interval. A δ-swap keeps the two rows' total in each
column, so a choice of blocks that looks only at those totals needs no Hastings correction.

Weights of both domains are float64, which holds the integers exactly.
"""

from __future__ import annotations

import numpy as np

from netmaxent.compiled import kernel, random_below, random_bits, random_unit
from netmaxent.sampling.swaps.trade_kernels import shuffle

_SCALES = 16


@kernel
def _delta(down: float, up: float, whole: bool, state: np.ndarray) -> float:
    """A uniform number from ``-down`` to ``up``."""
    if down + up == 0:
        return 0.0
    if whole:
        return random_below(state, int(down + up) + 1) - down
    return min(random_unit(state) * (down + up) - down, up)


@kernel
def _swap(rows: np.ndarray, j: int, k: int, whole: bool, state: np.ndarray) -> bool:
    """One δ-swap on the columns j and k of two rows, which are stored column by column."""
    delta = _delta(min(rows[j, 0], rows[k, 1]), min(rows[j, 1], rows[k, 0]), whole, state)
    rows[j, 0] += delta
    rows[k, 1] += delta
    rows[j, 1] -= delta
    rows[k, 0] -= delta
    return delta != 0


@kernel
def _mix_rows(
    rows: np.ndarray, columns: np.ndarray, count: int, waiting: np.ndarray, whole: bool, state: np.ndarray
) -> tuple[int, int]:
    """Swap among ``columns[:count]`` of two rows. Returns the moves and the attempts."""
    if count < 2:
        return 0, 0
    shuffle(columns, 0, count, state)
    moves = 0
    way = random_below(state, 3)
    if way == 0:
        for k in range(0, count - 1, 2):
            moves += _swap(rows, columns[k], columns[k + 1], whole, state)
        return moves, count // 2
    heaviest, top = 0, 0.0
    for k in range(count):
        total = rows[columns[k], 0] + rows[columns[k], 1]
        if total > top:
            heaviest, top = k, total
    if way == 1:  # the heaviest column meets all others, and so can shed or gather weight quickly
        for k in range(count):
            if k != heaviest:
                moves += _swap(rows, columns[k], columns[heaviest], whole, state)
        return moves, count - 1
    # The lighter column limits δ, so here columns meet their like.
    waiting[:] = -1
    for k in range(count):
        j = columns[k]
        ratio = np.float64(top / (rows[j, 0] + rows[j, 1]))
        scale = min(((ratio.view(np.int64) >> 52) - 1023) >> 1, _SCALES - 1)  # floor(log4(ratio))
        if waiting[scale] < 0:
            waiting[scale] = j
        else:
            moves += _swap(rows, j, waiting[scale], whole, state)
            waiting[scale] = -1
    single = -1
    for j in waiting:
        if j >= 0 and single >= 0:
            moves += _swap(rows, j, single, whole, state)
            single = -1
        elif j >= 0:
            single = j
    return moves, count // 2


@kernel
def _pair_off(order: np.ndarray, by_strength: np.ndarray, state: np.ndarray) -> None:
    """Shuffle the rows: freely, or among rows of like strength, since only a hub can move a hub's weight."""
    n = len(order)
    for k in range(n):
        order[k] = by_strength[k]
    start, size = 0, 2 + random_below(state, 4) if random_bits(state) & np.uint64(1) else n
    while start < n:
        shuffle(order, start, min(start + size, n), state)
        start += size
        size = start


@kernel
def _turn_triangle(
    source: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray,
    count: int,
    corners: np.ndarray,
    whole: bool,
    state: np.ndarray,
) -> tuple[int, bool]:
    """Add δ around a directed triangle and take it from the reverse one. Returns the new count of edges."""
    cells = np.zeros((3, 3))
    a, b, c = corners[0], corners[1], corners[2]
    for k in range(count - 1, -1, -1):
        u, v = source[k], target[k]
        if u in (a, b, c) and v in (a, b, c):
            cells[(u == b) + 2 * (u == c), (v == b) + 2 * (v == c)] = weight[k]
            count -= 1
            source[k], target[k], weight[k] = source[count], target[count], weight[count]
    down, up = min(cells[0, 1], cells[1, 2], cells[2, 0]), min(cells[1, 0], cells[2, 1], cells[0, 2])
    delta = _delta(down, up, whole, state)
    for i in range(3):
        for step in (1, 2):
            j = (i + step) % 3
            value = cells[i, j] + (delta if step == 1 else -delta)
            if value > 0:
                source[count], target[count], weight[count] = corners[i], corners[j], value
                count += 1
    return count, delta != 0


@kernel
def delta_rounds(
    source: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray,
    count: int,
    start: np.ndarray,
    by_strength: np.ndarray,
    corners: np.ndarray,
    width: int,
    symmetric: bool,
    hollow: bool,
    whole: bool,
    rounds: int,
    state: np.ndarray,
) -> tuple[int, int, int]:
    """Run the chain on the first ``count`` edges, in place. Returns the new count, moves and attempts.

    Row i never has more than ``start[i + 1] - start[i]`` cells, and the edge arrays have room for all.
    An undirected edge waits with the end that comes first in the round, and is then sent on to the other.
    """
    held, value = np.empty(start[-1], np.int32), np.empty(start[-1])
    order, turn = by_strength.copy(), np.zeros(len(start) - 1, np.int32)
    rows, columns = np.zeros((width, 2)), np.empty(width + 2, np.int32)
    waiting = np.empty(_SCALES, np.int32)
    moves = attempts = 0
    for _ in range(rounds):
        if len(corners) == 3:
            count, moved = _turn_triangle(source, target, weight, count, corners, whole, state)
            moves, attempts = moves + moved, attempts + 1
        _pair_off(order, by_strength, state)
        for k in range(len(order)):
            turn[order[k]] = k
        filled = start[:-1].copy()
        for k in range(count):
            u, j = source[k], target[k]
            if symmetric and turn[j] < turn[u]:
                u, j = j, u
            held[filled[u]], value[filled[u]] = j, weight[k]
            filled[u] += 1
        count = 0
        for first in range(0, len(order), 2):
            last = min(first + 1, len(order) - 1)
            u, v = order[first], order[last]
            used = 0
            for side in range(last - first + 1):
                node = order[first + side]
                for k in range(start[node], filled[node]):
                    j = held[k]
                    if rows[j, 0] == 0 and not ((symmetric or hollow) and j in (u, v)):
                        columns[used] = j
                        used += 1
                    rows[j, side] = value[k]
            if u != v:
                if symmetric and not hollow:  # u's loop and the edge from v to u make one more column
                    rows[u, 1], rows[v, 0] = rows[v, 0], 0.0
                    half = np.floor(rows[u, 1] / 2) if whole else rows[u, 1] / 2
                    delta = _delta(min(rows[u, 0], rows[v, 1]), half, whole, state)  # both loops at once
                    rows[u, 0] += delta
                    rows[v, 1] += delta
                    rows[u, 1] = max(rows[u, 1] - 2 * delta, 0.0)
                    moves, attempts = moves + (delta != 0), attempts + 1
                    if rows[u, 0] + rows[u, 1] > 0:
                        columns[used] = u
                        used += 1
                made, tried = _mix_rows(rows, columns, used, waiting, whole, state)
                moves, attempts = moves + made, attempts + tried
            if symmetric or hollow:  # listing a column twice is harmless: it is cleared as it is read
                columns[used], columns[used + 1] = u, v
                used += 2
            for k in range(used):
                j = columns[k]
                onward = symmetric and turn[j] > last
                for side in range(2):
                    if rows[j, side] > 0:
                        node = v if side else u
                        if onward:
                            held[filled[j]], value[filled[j]] = node, rows[j, side]
                            filled[j] += 1
                        else:
                            source[count], target[count], weight[count] = node, j, rows[j, side]
                            count += 1
                        rows[j, side] = 0.0
    return count, moves, attempts
