"""Small spaces of networks, by enumeration, and a test that a sampler is uniform on one."""

import itertools
from collections import Counter, defaultdict

import numpy as np
from scipy import stats

LAYOUTS = {
    "undirected": {"directed": False, "bipartite": False, "self_loops": False},
    "undirected+loops": {"directed": False, "bipartite": False, "self_loops": True},
    "directed": {"directed": True, "bipartite": False, "self_loops": False},
    "directed+loops": {"directed": True, "bipartite": False, "self_loops": True},
    "bipartite": {"bipartite": True},
}


def cells_of(layout, shape):
    return [
        (i, j)
        for i, j in np.ndindex(shape)
        if (i <= j or not layout.startswith("undirected"))
        and (i != j or layout not in ("undirected", "directed"))
    ]


def margins_of(layout, matrix):
    """Row sums, then column sums. An undirected graph is an upper triangle here, and has one list."""
    rows, columns = matrix.sum(axis=1), matrix.sum(axis=0)
    return (tuple(rows + columns),) if layout.startswith("undirected") else (tuple(rows), tuple(columns))


def space(layout, rows, columns=None, top=1):
    """Every matrix with these sums and cells from 0 to ``top``."""
    shape = len(rows), len(columns or rows)
    cells, shift = cells_of(layout, shape), 0 if columns is None else len(rows)
    left, matrix, found = [*rows, *(columns or ())], np.zeros(shape, int), []

    def fill(k):
        if k == len(cells):
            if not any(left):
                found.append(matrix.copy())
            return
        i, j = cells[k]
        if any(left[:i]):
            return
        for value in range(min(top, left[i]) + 1):
            matrix[i, j] = value
            left[i] -= value
            left[j + shift] -= value
            if min(left) >= 0:
                fill(k + 1)
            left[i] += value
            left[j + shift] += value
        matrix[i, j] = 0

    fill(0)
    return found


def all_spaces(layout, shape, top=1):
    """The spaces of all matrices of a shape, one for each list of sums up to the order of the nodes."""
    cells, spaces = cells_of(layout, shape), defaultdict(list)
    for values in itertools.product(range(top + 1), repeat=len(cells)):
        matrix = np.zeros(shape, int)
        matrix[tuple(zip(*cells, strict=True))] = values
        sums = margins_of(layout, matrix)
        lists = sums if layout == "bipartite" else [tuple(zip(*sums, strict=True))]
        if all(list(side) == sorted(side) for side in lists):
            spaces[sums].append(matrix)
    return spaces


def as_data(layout, matrix):
    return matrix + np.triu(matrix, 1).T if layout.startswith("undirected") else matrix


def as_matrix(network):
    matrix = np.zeros(
        (len(network.rows), len(network.columns)), float if network.domain in ("real", "signed") else int
    )
    np.add.at(matrix, (network.source, network.target), 1 if network.weight is None else network.weight)
    return matrix


def uniformity(matrices, outcomes):
    """The chi-square p-value of draws against the uniform law on ``outcomes``, outside which none may be."""
    counts = Counter(matrix.tobytes() for matrix in matrices)
    observed = [counts.pop(matrix.tobytes(), 0) for matrix in outcomes]
    assert not counts, "a draw has other degrees"
    return stats.chisquare(observed).pvalue if len(observed) > 1 else 1.0
