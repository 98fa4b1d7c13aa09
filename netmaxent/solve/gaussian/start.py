"""A start for the Gaussian fit, in the terms of `dual`. Each Newton step that it spares visits all cells.

At first, a cell between two equal nodes has their mean and their variance. In a large table each node then
solves its own two equations, with the others held still and pooled into a few bins of similar precision t.
A partner k adds a(k) u - t(k) u² / 2 to the exponent of a cell, where a(k) = b(k) + t(k) (c(k) - c). So

    the cell's variance is s = 1 / (t + t(k)),   and the mean of u is p = (b + a(k)) s.

The mean of p over the partners must be 0, which gives b. That of p² + s must be the node's variance. Its
inverse is nearly linear in t, so one Newton step on the inverse comes close. Missing cells are ignored here.
"""

from __future__ import annotations

import numpy as np

from netmaxent.solve.gaussian.dual import PRECISION, SLOPE, GaussianDual
from netmaxent.solve.gaussian.table import DenseTable

#: With fewer nodes on a side, Newton's steps are cheaper than the sweeps.
_FEWEST_NODES = 180
_SWEEPS = 14
#: With a smaller error, their result needs no comparing.
_CLOSE = 0.2
#: So many bins have equal sizes, and as many again are finer at the least precisions, which weigh most.
_BINS = 64


def start_of(dual: GaussianDual) -> np.ndarray:
    """The result of the sweeps, unless they have made the dual worse."""
    table = dual.table
    plain = np.zeros((2, table.nodes))
    plain[PRECISION] = np.where(table.sizes > 0, 0.5 / table.variances, 0)
    sides = [np.arange(table.nodes)[side][table.sizes[side] > 0] for side in table.sides]
    if min(map(len, sides)) < _FEWEST_NODES:
        return plain
    x = plain.copy()
    for _ in range(_SWEEPS):
        for own, others in (sides, sides[::-1]):
            solved = _own_solutions(table, x, own, others)
            # In a triangle, both ends of a cell move at once, so each goes half the way.
            x[:, own] = (x[:, own] + solved) / 2 if table.layout.symmetric else solved
    after = dual.evaluate(x, 0)
    if after is None:
        return plain
    if after.error < _CLOSE:
        return x
    before = dual.evaluate(plain, 0)
    return x if before is not None and after.objective < before.objective else plain


def _own_solutions(table: DenseTable, x: np.ndarray, own: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Better b and t for some nodes, given those of their partners."""
    others = others[np.argsort(x[PRECISION, others])]
    places = np.r_[np.linspace(0, len(others), _BINS), np.geomspace(1, len(others), _BINS)]
    edges = np.unique(places.round().astype(int))
    sizes = np.diff(edges)
    shares = sizes / len(others)

    def by_bin(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, edges[:-1]) / sizes

    # a(k) is pull(k) - t(k) c, with all centres measured from that of the most precise partner.
    origin = table.centres[others[-1]]
    pulls = x[SLOPE, others] + x[PRECISION, others] * (table.centres[others] - origin)
    bin_precision = by_bin(x[PRECISION, others])
    bin_pull = by_bin(pulls)
    pull_variance = by_bin((pulls - np.repeat(bin_pull, sizes)) ** 2)
    added = bin_pull - bin_precision * (table.centres[own, None] - origin)

    precision = x[PRECISION, own]
    variance = 1 / (precision[:, None] + bin_precision)
    mean = (_slope(added, variance, shares)[:, None] + added) * variance
    mean_square = mean**2 + pull_variance * variance**2
    found = (mean_square + variance) @ shares
    # How fast that falls with t, while b keeps the mean of p at 0.
    fall = (variance * (2 * mean_square + variance)) @ shares
    fall -= 2 * ((variance * mean) @ shares) ** 2 / (variance @ shares)
    step = found * (found / table.variances[own] - 1) / fall
    room = precision + bin_precision[0]
    precision = precision + np.maximum(step, -0.75 * room)
    return np.array([_slope(added, 1 / (precision[:, None] + bin_precision), shares), precision])


def _slope(added: np.ndarray, variance: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The b at which the mean of p is 0."""
    return -((added * variance) @ shares) / (variance @ shares)
