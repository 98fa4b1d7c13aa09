"""Breadth-first search from up to 64 nodes at once, each as one bit of a word."""

from __future__ import annotations

import numpy as np

from netmaxent._util.compiled import bit_count, kernel


@kernel
def add_distances(
    start: np.ndarray, neighbour: np.ndarray, first: int, last: int, room: np.ndarray
) -> tuple[int, int]:
    """The sum of the distances from the nodes ``first`` to ``last - 1``, and the number of pairs with a path.

    ``room`` has five rows of zeros, each as long as the nodes.
    """
    reached, leaving, arriving, frontier, following = room[0], room[1], room[2], room[3], room[4]
    size = last - first
    for k in range(size):
        frontier[k] = first + k
        reached[first + k] = leaving[first + k] = 1 << k
    distance = total = pairs = 0
    while size:
        distance, found = distance + 1, 0
        for k in range(size):
            node = frontier[k]
            for e in range(start[node], start[node + 1]):
                other = neighbour[e]
                new = leaving[node] & ~reached[other]
                if new:
                    if arriving[other] == 0:
                        following[found] = other
                        found += 1
                    arriving[other] |= new
                    reached[other] |= new
        for k in range(found):
            node = frontier[k] = following[k]
            leaving[node], arriving[node] = arriving[node], 0
            pairs += bit_count(leaving[node])
            total += bit_count(leaving[node]) * distance
        size = found
    return total, pairs
