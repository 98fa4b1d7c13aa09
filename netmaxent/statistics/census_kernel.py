"""Visits every connected set of four nodes once, by Wernicke's ESU method.

A set a, b, c, d is grown from its least node a. Each further node comes from a list of candidates, which
gains the neighbours that the last node alone has. A node's ``mark`` has two bits for its dyad with each of a,
b and c.
"""

from __future__ import annotations

import numpy as np

from netmaxent._util.compiled import kernel, subroutine

#: The starts of the nodes' lists, their neighbours, and the dyads as the node sees them.
Lists = tuple[np.ndarray, np.ndarray, np.ndarray]


@subroutine
def _toggle(
    lists: Lists, node: int, shift: int, least: int, mark: np.ndarray, waiting: np.ndarray, size: int
) -> int:
    """Set a node's bits in its neighbours' marks, or clear them again. New neighbours join the candidates."""
    start, neighbour, dyad = lists
    for k in range(start[node], start[node + 1]):
        other = neighbour[k]
        if other > least:
            waiting[size] = other
            size += mark[other] == 0
            mark[other] ^= dyad[k] << shift
    return size


@kernel
def count_fours(
    lists: Lists, first: int, effort: int, mark: np.ndarray, waiting: np.ndarray, counts: np.ndarray
) -> int:
    """Count sets by their dyads, from the node ``first`` until ``effort`` is spent. Returns the next node."""
    a = first
    while a < len(mark) and effort > 0:
        ones = _toggle(lists, a, 0, a, mark, waiting, 0)
        for i in range(ones):
            b = waiting[i]
            twos = _toggle(lists, b, 2, a, mark, waiting, ones)
            for j in range(i + 1, twos):
                c = waiting[j]
                threes = _toggle(lists, c, 4, a, mark, waiting, twos)
                known = (mark[b] & 3) | (mark[c] & 15) << 2
                for k in range(j + 1, threes):
                    counts[known | mark[waiting[k]] << 6] += 1
                _toggle(lists, c, 4, a, mark, waiting, threes)
                effort -= threes - j
            _toggle(lists, b, 2, a, mark, waiting, twos)
        _toggle(lists, a, 0, a, mark, waiting, ones)
        a += 1
    return a
