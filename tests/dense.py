"""An independent solver: a variable a cell, linear programs for forced cells, plain Newton for the rest."""

import itertools

import numpy as np
from hypothesis import strategies as st
from scipy import special, stats
from scipy.optimize import linprog

LAYOUTS = {
    "undirected": {"directed": False, "bipartite": False, "self_loops": False},
    "undirected-loops": {"directed": False, "bipartite": False, "self_loops": True},
    "directed": {"directed": True, "bipartite": False, "self_loops": False},
    "directed-loops": {"directed": True, "bipartite": False, "self_loops": True},
    "bipartite": {"bipartite": True},
}
MODELS = list(itertools.product(LAYOUTS, ["binary", "integer", "real"]))
#: The options of a fit under each law, and every law in every layout.
LAWS = {
    **{domain: {"domain": domain} for domain in ("binary", "integer", "real")},
    "poisson": {"domain": "integer", "law": "poisson"},
}
FAMILIES = list(itertools.product(LAYOUTS, LAWS))


def cell_mask(layout, shape):
    mask = np.ones(shape, bool)
    if layout.startswith("undirected"):
        mask = np.triu(mask)
    if layout in ("undirected", "directed"):
        np.fill_diagonal(mask, False)
    return mask


def shaped(layout, matrix):
    """The matrix with what the layout lacks removed, and mirrored if undirected."""
    matrix = matrix * cell_mask(layout, matrix.shape)
    return matrix + np.triu(matrix, 1).T if layout.startswith("undirected") else matrix


def unfolded(layout, shape, values):
    matrix = np.zeros(shape)
    matrix[cell_mask(layout, shape)] = values
    return shaped(layout, matrix)


def degree_constraints(layout, shape):
    i, j = np.nonzero(cell_mask(layout, shape))
    rows, columns = np.eye(shape[0])[:, i], np.eye(shape[1])[:, j]
    return rows + columns if layout.startswith("undirected") else np.vstack([rows, columns])


def cell_ranges(constraints, targets, upper):
    """Which cells are 0, and which are ``upper``, in every solution. None if there is no solution."""
    size = constraints.shape[1]
    low, high = np.ones(size, bool), np.full(size, upper is not None)
    while True:  # push every cell that may still be stuck away from its bound, until none moves
        eye, bounds = np.eye(size), [(0, upper)] * size + [(0, 1e-3 * open_) for open_ in [*low, *high]]
        result = linprog(
            np.r_[np.zeros(size), -np.ones(2 * size)],
            A_ub=np.block([[-eye, eye, 0 * eye], [eye * (upper is not None), 0 * eye, eye]]),
            b_ub=np.r_[np.zeros(size), np.ones(size)],
            A_eq=np.hstack([constraints, np.zeros((len(constraints), 2 * size))]),
            b_eq=targets,
            bounds=bounds,
        )
        if result.status == 2:
            return None
        moved = result.x[size:] > 1e-6
        if not moved.any():
            return low, high
        low, high = low & ~moved[:size], high & ~moved[size:]


def entropy_terms(law, mean):
    """What a fit maximises in cells with these means, and its two derivatives.

    It is their entropy; under the Poisson law, relative to the measure 1 / w!.
    """
    if law == "poisson":
        return mean - mean * np.log(mean), -np.log(mean), -1 / mean
    if law == "real":
        return 1 + np.log(mean), 1 / mean, -1 / mean**2
    sign = 1 if law == "integer" else -1
    other = 1 + sign * mean
    return sign * other * np.log(other) - mean * np.log(mean), np.log(other / mean), -1 / (mean * other)


def entropy(law, means):
    """The entropy of free cells with these means."""
    if law != "poisson":
        return entropy_terms(law, means)[0].sum()
    total = 0.0
    for part in np.array_split(np.sort(means), len(means) // 500 + 1):
        top = part.max(initial=0)
        counts = np.arange(int(top + 10 * top**0.5 + 20))[:, None]
        total += special.entr(stats.poisson.pmf(counts, part)).sum()
    return total


def log_likelihood(law, weights, means):
    """That of cells with these means, some of which may be forced."""
    if law == "poisson":
        return stats.poisson.logpmf(weights, means).sum()
    free = (means > 0) & ((means < 1) | (law != "binary"))
    return -entropy(law, means[free])  # at the maximum of the likelihood


def solve(constraints, targets, law, log_baseline=0):
    """The means, the entropy and the mask of forced cells, by Newton's method on the primal problem."""
    if constraints.shape[1] == 0:
        return None if targets.any() else (np.zeros(0), 0.0, np.zeros(0, bool))
    if (ranges := cell_ranges(constraints, targets, 1 if law == "binary" else None)) is None:
        return None
    free, means = ~(ranges[0] | ranges[1]), ranges[1] * 1.0
    a, b = constraints[:, free], targets - constraints @ means
    x, top = np.full(free.sum(), 0.5), 1 if law == "binary" else np.inf
    for _ in range(500 if free.any() else 0):
        _, slope, curvature = entropy_terms(law, x)
        root = np.sqrt(-1 / curvature)
        ascent = root * (slope + np.broadcast_to(log_baseline, free.shape)[free])
        step = root * (ascent + np.linalg.lstsq(a * root, b - a @ x - (a * root) @ ascent, rcond=1e-11)[0])
        room = np.where(step < 0, x, top - x)
        x = x + step * min(1, 0.5 / max((np.abs(step) / room).max(), 1e-9))
        if np.abs(step / x).max() < 1e-11:
            break
    assert np.allclose(a @ x, b, rtol=1e-9, atol=1e-12)
    means[free] = x
    return means, entropy(law, x), ~free


@st.composite
def matrices(draw, layout, law, largest=6):
    """Small matrices, many of them on the boundary: nested ones and stars, with a few cells changed."""
    m = draw(st.integers(1, largest))
    n = draw(st.integers(1, largest)) if layout == "bipartite" else m
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    rows = rng.integers(-2, 3, m)
    columns = rows if layout.startswith("undirected") else rng.integers(-2, 3, n)
    level = np.add.outer(rows, columns) * draw(st.integers(0, 1))
    present = np.where(level == 0, rng.random((m, n)) < draw(st.sampled_from([0.2, 0.5, 0.8])), level > 0)
    weights = {"binary": 1, "integer": rng.integers(1, 9, (m, n)), "real": rng.integers(1, 200, (m, n)) / 16}
    return shaped(layout, present * weights[LAWS[law]["domain"]])
