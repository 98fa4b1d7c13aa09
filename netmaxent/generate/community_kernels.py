"""The kernels of community graphs."""

from __future__ import annotations

import numpy as np

from netmaxent._util.compiled import kernel, random_below


@kernel
def place_nodes(room: np.ndarray, places: np.ndarray, state: np.ndarray) -> None:
    """Give node k a random free place among the first ``room[k]``, which rises, or the first free one."""
    for k in range(len(places)):
        other = k + random_below(state, max(room[k] - k, 1))
        places[k], places[other] = places[other], places[k]


@kernel
def sum_within(starts: np.ndarray, count: np.ndarray, x: np.ndarray, y: np.ndarray, sums: np.ndarray) -> None:
    """For each group g, the sums of p = x y / (1 + x y) and of p (1 - p) over the nodes of its community.

    The groups of community c are those from ``starts[c]`` to ``starts[c + 1]``.
    """
    for c in range(len(starts) - 1):
        part = slice(starts[c], starts[c + 1])
        own, mean, variance = x[part], sums[0, part], sums[1, part]
        for h in range(starts[c], starts[c + 1]):
            factor, nodes = y[h], count[h]
            for g in range(len(own)):
                absent = 1 / (1 + own[g] * factor)
                expected = nodes * own[g] * factor * absent
                mean[g] += expected
                variance[g] += expected * absent
