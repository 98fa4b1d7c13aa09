"""Exact means and standard deviations of counts of small subgraphs, summed over groups.

A count is a polynomial in the independent pairs. Write each pair's indicator as its probability P plus a
deviation of variance Q = P (1 - P). Products of different sets of deviations are uncorrelated, so the
variance is the sum over those sets of the squared coefficient times the product of their Q (Hoeffding's
decomposition). The usual first-order formula has the sets of one pair alone.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from netmaxent._util.checks import available_memory, require_memory
from netmaxent.ensemble.categorical import CategoricalEnsemble
from netmaxent.ensemble.ensemble import AlikeNodes, Ensemble
from netmaxent.ensemble.reciprocal import ReciprocalEnsemble
from netmaxent.errors import InputError, TooLargeError
from netmaxent.messages import Hint, Text
from netmaxent.network.dyads import IN, MUTUAL, NONE, OUT, REVERSED
from netmaxent.network.triads import TRIADS, triad_name

#: Counts of subgraphs multiply tables of all pairs of groups.
MOST_GROUPS = 5000
_BYTES_A_PAIR = 200.0
#: The tables of so many groups always fit in memory.
_FEW_GROUPS = 400
_SUITED = {
    "undirected": ("edges", "weight", "two_paths", "triangles"),
    "directed": ("edges", "weight", "two_paths", "triangles", "triads"),
    "bipartite": ("edges", "weight", "two_paths", "butterflies"),
}


class MeanAndStd(NamedTuple):
    """What `Model.moments` gives: two floats, or for the triads two dicts."""

    mean: Any
    std: Any


def exact_moments(ensemble: Ensemble, statistic: Any, may_bin: bool) -> MeanAndStd:
    """The moments of the count with this name. ``may_bin`` says whether the model's fit takes ``bins``."""
    layout = ensemble.layout
    if not isinstance(statistic, str) or statistic not in _SUITED[layout.name]:
        names = ", ".join(map(repr, _SUITED[layout.name]))
        raise InputError(
            f"for {layout.name} data, moments knows {names}; for {statistic!r}, use nm.significance"
        )
    if isinstance(ensemble, CategoricalEnsemble):
        mean, variance = _of_categories(ensemble, statistic)
    elif statistic in ("edges", "weight"):
        mean, variance = _of_cells(ensemble, statistic == "weight")
    else:
        mean, variance = _of_subgraphs(ensemble, statistic, may_bin)
    std = np.sqrt(np.maximum(variance, 0))
    if statistic == "triads":
        means = dict(zip(TRIADS, np.ravel(mean).tolist(), strict=True))
        return MeanAndStd(means, dict(zip(TRIADS, std.tolist(), strict=True)))
    return MeanAndStd(float(mean), float(std))


def _of_cells(ensemble: Ensemble, weighted: bool) -> tuple[Any, Any]:
    mean = ensemble.total(lambda law: law.mean if weighted else law.probability)
    variance = ensemble.total(
        lambda law: law.variance if weighted else np.exp(law.log_present + law.log_absent)
    )
    if isinstance(ensemble, ReciprocalEnsemble):  # twice the covariance of a pair's two arcs
        variance += 2 * ensemble.over_pairs(lambda p: p[MUTUAL] * p[NONE] - p[OUT] * p[IN])
    return mean, variance


def _require_few_groups(ensemble: Ensemble, groups: int, may_bin: bool) -> None:
    if groups <= min(_FEW_GROUPS, MOST_GROUPS):
        return
    way_out: Text = "use nm.significance"
    bins = _bins_that_fit(ensemble) if may_bin else 0
    if bins > 0:
        way_out += ", or a model with " + Hint(bins=bins)
    if groups > MOST_GROUPS:
        raise TooLargeError(
            f"exact moments take at most {MOST_GROUPS:,} groups of nodes, and the model has {groups:,}; "
            + way_out
        )
    require_memory(_BYTES_A_PAIR * groups**2, f"the moments of {groups:,} groups", way_out)


def _bins_that_fit(ensemble: Ensemble) -> int:
    """A block has at most (bins + 1)^k groups, if each node has k degrees. The one more is for zeros."""
    groups = min(MOST_GROUPS, math.sqrt(available_memory() / _BYTES_A_PAIR / 2))
    blocks = max(side.max(initial=0) + 1 for side in ensemble.node_blocks() or [np.zeros(0)])
    degrees = len(ensemble.family.parts) * (2 if ensemble.layout.directed else 1)
    return int((groups / blocks) ** (1 / degrees)) - 1


def _of_subgraphs(ensemble: Ensemble, statistic: str, may_bin: bool) -> tuple[Any, Any]:
    if ensemble.covariates is not None:
        raise InputError(
            f"with covariates no nodes are alike, so {statistic!r} has no exact moments; use nm.significance"
        )
    alike = AlikeNodes(ensemble)
    rows, columns = (count.astype(float) for count in alike.counts)
    _require_few_groups(ensemble, max(len(rows), len(columns)), may_bin)
    g, h = alike.ends(np.arange(len(rows))[:, None], np.arange(len(columns))[None])
    if ensemble.layout.bipartite:
        p = ensemble.group_law(g, h).probability
        if statistic == "two_paths":
            return _shared_columns(p, rows, columns)
        return _butterflies(p, rows, columns)
    if ensemble.layout.symmetric:
        joined = ensemble.group_law(g, h).probability
    else:
        states = ensemble.pair_states(g, h)
        if statistic == "triads":
            return _triads([_Matrix.hollow(table, rows) for table in states])
        joined = states[1:].sum(axis=0)
    matrix = _Matrix.hollow(joined, rows)
    return _two_paths(matrix) if statistic == "two_paths" else _triangles(matrix)


@dataclass(frozen=True)
class _Matrix:
    """A matrix over the nodes with a zero diagonal, whose other entries depend on the two groups alone."""

    table: np.ndarray
    count: np.ndarray

    @classmethod
    def hollow(cls, table: np.ndarray, count: np.ndarray) -> _Matrix:
        return cls(np.where(np.diag(count == 1), 0, table), count)

    def __mul__(self, other: _Matrix) -> _Matrix:
        return _Matrix(self.table * other.table, self.count)

    def __matmul__(self, other: _Matrix) -> _Matrix:
        """The product without its diagonal: the sum over third nodes, which are neither of the two ends."""
        a = self.table
        b = other.table
        return _Matrix((a * self.count) @ b - a.diagonal()[:, None] * b - a * b.diagonal(), self.count)

    def variances(self) -> _Matrix:
        return _Matrix(self.table * (1 - self.table), self.count)

    def row_sums(self) -> np.ndarray:
        """For one node of each group."""
        return self.table @ self.count - self.table.diagonal()

    def sum(self) -> float:
        return float(self.count @ self.row_sums())


def _two_paths(p: _Matrix) -> tuple[float, float]:
    """The coefficient of the pair (i, j) is the expected degrees of i and j without it."""
    q = p.variances()
    degree = p.row_sums()
    mean, second = (float(x.count @ (x.row_sums() ** 2 - (x * x).row_sums())) / 2 for x in (p, q))
    slope = _Matrix(degree[:, None] + degree - 2 * p.table, p.count)
    return mean, (q * slope * slope).sum() / 2 + second


def _triangles(p: _Matrix) -> tuple[float, float]:
    """The mean is tr(P³) / 6, and the variance Σ Q∘P²∘P² / 2 + tr(Q Q (P∘P)) / 2 + tr(Q³) / 6."""
    q = p.variances()
    paths = p @ p
    both = q @ q
    variance = (q * paths * paths).sum() / 2 + (both * p * p).sum() / 2 + (both * q).sum() / 6
    return (paths * p).sum() / 6, variance


def _triads(p: list[_Matrix]) -> tuple[np.ndarray, np.ndarray]:
    """Two triads share at most one pair, so the variance is V + Σ (Var I - Σ Var E[I | pair]), over the
    triads' indicators I and their three pairs, where V = Σ Var E[count | pair] is the first-order formula.

    The states a, b and c are those of (i, k), (k, j) and (i, j).
    """
    count = p[0].count
    states = range(4)
    classes = np.zeros((len(TRIADS), 4, 4, 4))
    for a, b, c in itertools.product(states, repeat=3):
        classes[TRIADS.index(triad_name(a, b, c)), a, b, c] = 1
    paths = np.array([[(p[a] @ p[b]).table for b in states] for a in states])
    chances = np.array([x.table for x in p])
    pairs = count[:, None] * count - np.diag(count)
    mean, first = np.zeros((2, len(TRIADS)))
    for k, members in enumerate(classes):
        given = np.tensordot(members, paths, ([0, 1], [0, 1]))
        expected = (chances * given).sum(axis=0)
        mean[k] = np.vdot(pairs, expected) / 6
        first[k] = np.vdot(pairs, (chances * (given - expected) ** 2).sum(axis=0)) / 2
    del paths, given

    # Sums over triples of products of two states' probabilities on each of (i, k) and (k, j), and of one or
    # two on (i, j). Transposing a product gives that of the reversed states.
    twos = list(itertools.combinations_with_replacement(states, 2))
    index = np.array([[twos.index((min(a, b), max(a, b))) for b in states] for a in states])
    turned = [*(index[REVERSED[a], REVERSED[b]] for a, b in twos), *(len(twos) + REVERSED)]
    squares = [p[a] * p[b] for a, b in twos]
    closing = np.array([x.table.ravel() for x in (*squares, *p)])
    sums = np.zeros((len(twos), len(twos), len(closing)))
    for x, y in itertools.product(range(len(twos)), repeat=2):
        if (x, y) <= (turned[y], turned[x]):
            closed = closing @ ((squares[x] @ squares[y]).table * pairs).ravel()
            sums[x, y] = closed
            sums[turned[y], turned[x], turned] = closed
    both = sums[index[:, :, None, None], index]
    squared = np.einsum("kabc,kABC,aAbBcC->k", classes, classes, both[..., index], optimize=True) / 6
    conditional = np.einsum("kabc,kABc,aAbBc->k", classes, classes, both[..., len(twos) :], optimize=True) / 2
    return mean, first + (mean - squared) - (conditional - 3 * squared)


def _shared_columns(p: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> tuple[float, float]:
    """Paths through a column. A cell's coefficient is its column's expected sum without it."""
    q = p * (1 - p)
    mean, second = (float(((rows @ x) ** 2 - rows @ x**2) @ columns) / 2 for x in (p, q))
    return mean, float(rows @ (q * (rows @ p - p) ** 2) @ columns) + second


def _butterflies(p: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> tuple[float, float]:
    """The sets of deviations are: one cell, two in a line, two across, three, and all four."""
    q = p * (1 - p)
    s = p * p
    pairs = rows[:, None] * rows - np.diag(rows)

    def cycles(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> float:
        """The sum of a(i, j) b(i', j) c(i, j') d(i', j') over distinct rows and distinct columns."""
        return float(
            np.vdot(pairs, ((a * columns) @ b.T) * ((c * columns) @ d.T) - (a * c * columns) @ (b * d).T)
        )

    def in_a_column(p: np.ndarray, q: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> float:
        overlap = (p * columns) @ p.T
        terms = [(x * columns) @ x.T for x in (q, q * p, q * p * p)]
        both = terms[0] * overlap**2 - 2 * terms[1] * overlap + terms[2]
        return float(rows @ both @ rows - rows @ both.diagonal()) / 2

    overlap = (p * columns) @ p.T
    slope = (overlap * rows) @ p - overlap.diagonal()[:, None] * p - p * (rows @ s - s)
    variance = (
        float(rows @ (q * slope**2) @ columns)
        + in_a_column(p, q, rows, columns)
        + in_a_column(p.T, q.T, columns, rows)
    )
    variance += cycles(q, s, s, q) / 2 + cycles(q, q, q, s) + cycles(q, q, q, q) / 4
    return cycles(p, p, p, p) / 4, variance


def _of_categories(ensemble: CategoricalEnsemble, statistic: str) -> tuple[float, float]:
    """Rows are independent, and a count is a sum of C(Y, r) over their pairs, where Y is a pair's overlap.

    An attribute agrees between two rows with the chance a, and among three with the chance b. Then
    E C(Y, r) C(Y', r') is the coefficient of u^r v^r' in the product of 1 + a u + a v + b u v, for the
    overlaps of one row with two others; for one overlap twice, b is a.
    """
    m = ensemble.shape[0]
    starts = ensemble.exclusive[:-1]
    if statistic in ("edges", "weight"):
        return m * len(starts), 0
    share = ensemble.law(0, np.arange(ensemble.shape[1])).mean
    r = 1 if statistic == "two_paths" else 2
    two, three = (np.add.reduceat(share**power, starts) for power in (2, 3))
    products = np.zeros((2, r + 1, r + 1))
    products[:, 0, 0] = 1
    for a, b in zip(two, three, strict=True):
        old = products.copy()
        products[:, 1:] += a * old[:, :-1]
        products[:, :, 1:] += a * old[:, :, :-1]
        products[:, 1:, 1:] += np.array([a, b])[:, None, None] * old[:, :-1, :-1]
    mean = products[0, r, 0]
    pairs = math.comb(m, 2)
    own, shared = products[:, r, r] - mean**2
    return pairs * mean, pairs * (own + 2 * (m - 2) * shared)
