"""Local search for node sets with much information per bit. `climbing` and `expectation` have the records."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netmaxent._util.compiled import call, inlined, kernel, subroutine

if TYPE_CHECKING:
    from netmaxent.patterns.subgraphs.climbing import Adjacency, Objective, Scratch
    from netmaxent.patterns.subgraphs.expectation import Expectation

#: The columns of `Scratch.adds`.
_WEIGHT, _MEAN, _PAIRS, _DISPERSION = range(4)
_PATIENCE = 4  # steps taken past the best set so far
_OUTSIDE = -1
_INSIDE = -2


class _Totals(NamedTuple):
    """Over the pairs of a set that are not covered."""

    weight: float
    mean: float
    pairs: float  #: one with a forbidden cell counts for the share that is allowed
    dispersion: float  #: the largest


@subroutine
def _ratio(totals: _Totals, size: int, objective: Objective) -> float:
    """Chernoff's bound on a set's information, per bit of description."""
    weight, mean, pairs, dispersion = totals
    if weight <= mean * (1 + 1e-9) or pairs == 0:
        return 0.0
    cells = pairs * objective.cells_per_pair
    nats = call(objective.chernoff, (weight, max(mean, weight * 1e-30), cells, dispersion))
    return nats / math.log(2) / (objective.fixed_bits + objective.bits_per_node * size)


@subroutine
def _is_open(within: np.ndarray, u: int, v: int) -> bool:
    """Whether no earlier subgraph covers this pair."""
    shared = 0
    for word in range(within.shape[1]):
        shared |= within[u, word] & within[v, word]
    return shared == 0


@subroutine
def _pair(expected: Expectation, u: int, v: int) -> tuple[float, float, float]:
    """The mean and the dispersion of a pair, and the share of its cells that are allowed."""
    first, partner, values = expected.listed
    if len(partner):
        low = first[u]
        high = first[u + 1]
        while low < high:
            middle = (low + high) // 2
            if partner[middle] < v:
                low = middle + 1
            else:
                high = middle
        if low < first[u + 1] and partner[low] == v:
            return values[low, 0], values[low, 1], values[low, 2]
    # Unsigned indices need no test for counting from the end.
    clusters = np.uint64(expected.cluster[np.uint64(u)]), np.uint64(expected.cluster[np.uint64(v)])
    return expected.mean[clusters], expected.dispersion[clusters], expected.share


@inlined
def _best_neighbour(totals: _Totals, size: int, adds: np.ndarray, width: int, objective: Objective) -> int:
    """The row of ``adds`` whose node gives the best set with ``size`` nodes, or -1 if none gives any."""
    at = -1
    top = 0.0
    for k in range(width):
        weight = adds[k, _WEIGHT]
        mean = adds[k, _MEAN]
        pairs = adds[k, _PAIRS]
        dispersion = max(totals.dispersion, adds[k, _DISPERSION])
        alike = at >= 0 and pairs == adds[at, _PAIRS] and dispersion >= adds[at, _DISPERSION]
        if alike and weight <= adds[at, _WEIGHT] and mean >= adds[at, _MEAN]:
            continue  # no better in any way, which spares the logarithms
        grown = _Totals(totals.weight + weight, totals.mean + mean, totals.pairs + pairs, dispersion)
        ratio = _ratio(grown, size, objective)
        if ratio > top:
            at = k
            top = ratio
    return at


@inlined
def _admit(
    members: np.ndarray, count: int, totals: _Totals, width: int, expected: Expectation, scratch: Scratch
) -> tuple[_Totals, int]:
    """Let ``members[count]`` join those before it. Returns the new totals and width of the frontier."""
    weight, mean, pairs, dispersion = totals
    place, frontier, adds = scratch
    u = members[count]
    for k in range(count):
        if _is_open(expected.within, u, members[k]):
            its_mean, its_dispersion, share = _pair(expected, u, members[k])
            mean += its_mean
            dispersion = max(dispersion, its_dispersion)
            pairs += share
    at = place[u]
    place[u] = _INSIDE
    if at >= 0:
        weight += adds[at, _WEIGHT]
        width -= 1
        if at < width:
            frontier[at] = frontier[width]
            place[frontier[width]] = at
            for column in range(4):
                adds[at, column] = adds[width, column]
    return _Totals(weight, mean, pairs, dispersion), width


@inlined
def _widen(
    members: np.ndarray,
    count: int,
    width: int,
    reach: int,
    graph: Adjacency,
    expected: Expectation,
    scratch: Scratch,
) -> int:
    """Bring the frontier up to date with the last of ``count`` members. Returns its new width."""
    place, frontier, adds = scratch
    u = members[count - 1]
    known = width
    for edge in range(graph.first[u], min(graph.first[u + 1], graph.first[u] + reach)):
        v = graph.neighbour[edge]
        if place[v] == _OUTSIDE and graph.weight[edge] > 0:
            place[v] = width
            frontier[width] = v
            for column in range(4):
                adds[width, column] = 0.0
            width += 1
        if place[v] >= 0:
            adds[place[v], _WEIGHT] += graph.weight[edge]
    for member in range(count):  # a new neighbour meets every member, an old one only the last
        v = members[member]
        for k in range(known if v != u else 0, width):
            if _is_open(expected.within, v, frontier[k]):
                mean, dispersion, share = _pair(expected, v, frontier[k])
                adds[k, _MEAN] += mean
                adds[k, _DISPERSION] = max(adds[k, _DISPERSION], dispersion)
                adds[k, _PAIRS] += share
    return width


@subroutine
def _grow(
    members: np.ndarray,
    size: int,
    reach: int,
    graph: Adjacency,
    expected: Expectation,
    objective: Objective,
    scratch: Scratch,
) -> tuple[int, float, int]:
    """Add the best neighbour again and again. Returns the size and ratio of the best set, and the work done.

    Only the first ``reach`` edges of a node are followed, and the set grows until ``members`` is full.
    """
    totals = _Totals(0.0, 0.0, 0.0, 0.0)
    best = 0.0
    best_size = size
    count = 0
    width = 0
    work = 0
    while count < len(members) and count < best_size + _PATIENCE:
        if count >= size:
            at = _best_neighbour(totals, count + 1, scratch.adds, width, objective)
            if at < 0:
                break
            members[count] = scratch.frontier[at]
        totals, known = _admit(members, count, totals, width, expected, scratch)
        count += 1
        ratio = _ratio(totals, count, objective)
        if count == size or (count > size and ratio > best):
            best_size = count
            best = ratio
        width = _widen(members, count, known, reach, graph, expected, scratch)
        work += 2 * width + count * (width - known + 1)
    for k in range(width):
        scratch.place[scratch.frontier[k]] = _OUTSIDE
    for k in range(count):
        scratch.place[members[k]] = _OUTSIDE
    return best_size, best, work


@subroutine
def _widest(members: np.ndarray, size: int, without: int, expected: Expectation) -> tuple[float, int, int]:
    """The largest dispersion among the members other than one, and the two members between which it lies."""
    widest = 0.0
    first = -1
    second = -1
    for a in range(size):
        for b in range(a if a != without else 0):
            dispersion = _pair(expected, members[a], members[b])[1]
            if dispersion > widest and b != without and _is_open(expected.within, members[a], members[b]):
                widest = dispersion
                first = a
                second = b
    return widest, first, second


@subroutine
def _tally(
    members: np.ndarray,
    k: int,
    count: int,
    sign: float,
    graph: Adjacency,
    expected: Expectation,
    scratch: Scratch,
) -> None:
    """Add the pairs of member k to what each of the first ``count`` members adds, or take them away."""
    place = scratch.place
    adds = scratch.adds
    u = members[k]
    for edge in range(graph.first[u], graph.first[u + 1]):
        if place[graph.neighbour[edge]] >= 0:
            adds[place[graph.neighbour[edge]], _WEIGHT] += sign * graph.weight[edge]
    for other in range(count):
        if other != k and _is_open(expected.within, u, members[other]):
            mean, _, share = _pair(expected, u, members[other])
            adds[other, _MEAN] += sign * mean
            adds[other, _PAIRS] += sign * share


@inlined
def _worst_member(
    members: np.ndarray, count: int, adds: np.ndarray, expected: Expectation, objective: Objective
) -> tuple[float, int]:
    """The ratio of the first ``count`` members, and the one without which the ratio is highest."""
    weight = mean = pairs = 0.0
    for k in range(count):
        weight += adds[k, _WEIGHT] / 2
        mean += adds[k, _MEAN] / 2
        pairs += adds[k, _PAIRS] / 2
    dispersion, a, b = _widest(members, count, count, expected) if objective.weighted else (0.0, -1, -1)
    worst = -1
    top = -1.0
    for k in range(count):
        rest = _widest(members, count, k, expected)[0] if k in (a, b) else dispersion
        shrunk = _Totals(weight - adds[k, _WEIGHT], mean - adds[k, _MEAN], pairs - adds[k, _PAIRS], rest)
        ratio = _ratio(shrunk, count - 1, objective)
        if ratio > top:
            worst = k
            top = ratio
    return _ratio(_Totals(weight, mean, pairs, dispersion), count, objective), worst


@kernel
def shrink(
    members: np.ndarray,
    size: int,
    graph: Adjacency,
    expected: Expectation,
    objective: Objective,
    scratch: Scratch,
) -> int:
    """Drop the worst member again and again, moving it to the end. Returns the size of the best set."""
    place, _, adds = scratch
    for k in range(size):
        place[members[k]] = k
        for column in range(4):
            adds[k, column] = 0.0
    for k in range(size):
        _tally(members, k, size, 1.0, graph, expected, scratch)
    best = 0.0
    best_size = size
    count = size
    while count >= 2 and count > best_size - _PATIENCE:
        ratio, worst = _worst_member(members, count, adds, expected, objective)
        if ratio > best:
            best_size = count
            best = ratio
        count -= 1
        members[worst], members[count] = members[count], members[worst]
        place[members[worst]] = worst
        place[members[count]] = count
        for column in range(4):
            adds[worst, column] = adds[count, column]
        _tally(members, count, count, -1.0, graph, expected, scratch)
    for k in range(size):
        place[members[k]] = _OUTSIDE
    return best_size


@inlined
def _best_partner(u: int, reach: int, graph: Adjacency, place: np.ndarray) -> int:
    """The neighbour whose edge is most surprising together with the triangles on it, or -1."""
    first, neighbour, weight, surprise = graph
    stop = min(first[u + 1], first[u] + reach)
    for edge in range(first[u], stop):
        if weight[edge] > 0:
            place[neighbour[edge]] = edge
    partner = -1
    top = 0.0
    for edge in range(first[u], stop):
        v = neighbour[edge]
        total = surprise[edge]
        if weight[edge] > 0:
            for onward in range(first[v], min(first[v + 1], first[v] + reach)):
                if place[neighbour[onward]] >= 0 and weight[onward] > 0:
                    total += surprise[onward] + surprise[place[neighbour[onward]]]
            if total > top:
                partner = v
                top = total
    for edge in range(first[u], stop):
        place[neighbour[edge]] = _OUTSIDE
    return partner


@kernel
def grow(
    rows: np.ndarray,
    size: int,
    reach: int,
    sets: np.ndarray,
    ratios: np.ndarray,
    graph: Adjacency,
    expected: Expectation,
    objective: Objective,
    scratch: Scratch,
) -> tuple[int, int]:
    """`_grow` some rows of ``sets`` from ``size`` nodes. Returns the last one's new size and the work on it.

    From the size 0, row u sprouts from node u and its best partner, and is padded with -1.
    """
    reached = work = 0
    for u in rows:
        start = size
        reached = 0
        ratios[u] = 0.0
        if size == 0:
            sets[u, 0] = u
            sets[u, 1] = _best_partner(u, reach, graph, scratch.place)
            start = 2 if sets[u, 1] >= 0 else 0
        if start:
            reached, ratios[u], work = _grow(sets[u], start, reach, graph, expected, objective, scratch)
        for k in range(reached, sets.shape[1] if size == 0 else 0):
            sets[u, k] = -1
    return reached, work
