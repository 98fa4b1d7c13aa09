"""Curveball: in each round the rows pair off, and each pair deals its unshared neighbours out anew."""

from __future__ import annotations

import numpy as np

from netmaxent.compiled import kernel, random_below


@kernel
def shuffle(values: np.ndarray, start: int, stop: int, state: np.ndarray) -> None:
    """Put ``values[start:stop]`` in a uniformly random order."""
    for k in range(start + 1, stop):
        other = start + random_below(state, k - start + 1)
        values[k], values[other] = values[other], values[k]


@kernel
def _trade(
    held: np.ndarray,
    one: tuple[int, int, int],
    other: tuple[int, int, int],
    mark: np.ndarray,
    state: np.ndarray,
) -> bool:
    """Trade between two stretches of ``held``, each given as (start, stop, a value that it must keep)."""
    if one[1] - one[0] > other[1] - other[0]:
        one, other = other, one
    (a, a_stop, a_keeps), (b, b_stop, b_keeps) = one, other
    for k in range(a, a_stop):
        mark[held[k]] = 1
    for k in range(b, b_stop):  # what cannot be traded goes to the front of its stretch
        node = held[k]
        if mark[node] or node == b_keeps:
            mark[node] = 0
            held[k], held[b] = held[b], node
            b += 1
    for k in range(a, a_stop):
        node = held[k]
        if not mark[node] or node == a_keeps:
            held[k], held[a] = held[a], node
            a += 1
        mark[node] = 0
    changed = False
    if b < b_stop:
        for k in range(a, a_stop):
            pick = k + random_below(state, a_stop - k + b_stop - b)
            across = pick >= a_stop
            pick += across * (b - a_stop)
            held[k], held[pick] = held[pick], held[k]
            changed |= across
    return changed


@kernel
def trade_rows(
    start: np.ndarray, held: np.ndarray, columns: int, hollow: bool, rounds: int, state: np.ndarray
) -> int:
    """Trade in place in a matrix whose row i is ``held[start[i]:start[i + 1]]``. Counts the changes."""
    order = np.flatnonzero(start[1:] > start[:-1]).astype(np.int32)
    mark = np.zeros(columns, np.uint8)
    moves = 0
    for _ in range(rounds):
        shuffle(order, 0, len(order), state)
        for k in range(0, len(order) - 1, 2):
            u, v = order[k], order[k + 1]
            one = start[u], start[u + 1], v if hollow else -1
            other = start[v], start[v + 1], u if hollow else -1
            moves += _trade(held, one, other, mark, state)
    return moves


@kernel
def trade_nodes(
    source: np.ndarray, target: np.ndarray, degree: np.ndarray, rounds: int, state: np.ndarray
) -> int:
    """Trade in place in an undirected graph without loops. Counts the changes.

    Nodes are numbered by their turn in the round. An edge waits with the end that trades first and is then
    sent on to the other, so no list of neighbours is ever searched.
    """
    order = np.flatnonzero(degree).astype(np.int32)
    n = len(order)
    turn = np.empty(len(degree), np.int32)
    turn[order] = np.arange(n).astype(np.int32)
    for k in range(len(source)):
        source[k], target[k] = turn[source[k]], turn[target[k]]
    size = degree[order].astype(np.int32)
    before = np.empty(n, np.int32)
    filled = np.empty(n, np.int64)
    held = np.empty(2 * len(source), np.int32)
    mark = np.zeros(n, np.uint8)
    moves = 0
    for _ in range(rounds):
        for k in range(n):
            before[k] = k
        shuffle(before, 0, n, state)
        order, size = order[before], size[before]
        total = 0
        for k in range(n):
            turn[before[k]], filled[k] = k, total
            total += size[k]
        for k in range(len(source)):
            a, b = turn[source[k]], turn[target[k]]
            first = min(a, b)
            held[filled[first]] = max(a, b)
            filled[first] += 1
        done = total = 0
        for u in range(0, n, 2):
            v = min(u + 1, n - 1)
            starts = total, total + size[u]
            total = starts[1] + size[v]
            if u < v:
                moves += _trade(held, (starts[0], filled[u], v), (starts[1], filled[v], u), mark, state)
            for node in range(u, v + 1):
                for k in range(starts[node - u], filled[node]):
                    other = held[k]
                    if other > v:
                        held[filled[other]] = node
                        filled[other] += 1
                    else:
                        source[done], target[done] = node, other
                        done += 1
    for k in range(len(source)):
        source[k], target[k] = order[source[k]], order[target[k]]
    return moves
