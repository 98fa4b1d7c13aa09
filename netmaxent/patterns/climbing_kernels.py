"""Local search for node sets with much information per bit.

``graph`` is ``(first, neighbour, weight)``: adjacency lists with the most surprising edges first, both
directions added up, and covered edges at weight 0. ``law`` is ``(kind, mean, scale, within)``: each node's
kind; by two kinds, a pair's expected weight and its variance-to-mean ratio; and for each node, a bit for
each earlier subgraph that holds it. ``rules`` is ``(domain, cells in a pair, fixed bits, bits a node)``.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from netmaxent._util.compiled import inlined, kernel

BINARY, INTEGER, REAL = range(3)
#: What a node would add to a set, or does add to the rest of it: the columns of ``adds``.
_WEIGHT, _MEAN, _PAIRS, _SCALE = range(4)
_PATIENCE = 4  # steps taken past the best set so far
_OUTSIDE, _INSIDE = -1, -2


@kernel
def _ratio(weight: float, mean: float, pairs: float, scale: float, size: int, rules: np.ndarray) -> float:
    """Chernoff's bound on a set's information, per bit of description.

    Binary cells are all given the mean probability, and weighted ones the largest scale.
    """
    if weight <= mean * (1 + 1e-9) or pairs == 0:
        return 0.0
    mean = max(mean, weight * 1e-30)
    nats, cells = weight * math.log(weight / mean), pairs * rules[1]
    if rules[0] == BINARY:
        if weight < cells:
            nats += (cells - weight) * math.log((cells - weight) / (cells - mean))
    elif rules[0] == REAL:
        nats = (weight - mean - mean * math.log(weight / mean)) / scale
    else:
        shape = mean / max(scale - 1, 1e-6)
        nats -= (weight + shape) * math.log1p((weight - mean) / (mean + shape))
    return nats / math.log(2) / (rules[2] + rules[3] * size)


@inlined
def _is_open(within: np.ndarray, u: int, v: int) -> bool:
    shared = 0
    for word in range(within.shape[1]):
        shared |= within[u, word] & within[v, word]
    return shared == 0


@kernel
def _grow(
    members: np.ndarray,
    size: int,
    reach: int,
    most: int,
    graph: Any,
    law: Any,
    rules: np.ndarray,
    scratch: Any,
) -> tuple[int, float, int]:
    """Add the best neighbour again and again. Return the size and ratio of the best set, and the work done.

    Only the first ``reach`` edges of a node are followed, and the set grows to at most ``most`` nodes.
    """
    (first, neighbour, weights), (kind, means, scales, within), (place, frontier, adds) = graph, law, scratch
    weight = mean = pairs = scale = best = 0.0
    best_size, count, width, work = size, 0, 0, 0
    while count < most and count < best_size + _PATIENCE:
        at = -1
        if count >= size:
            top = 0.0
            for k in range(width):
                w, e, n, s = adds[k, _WEIGHT], adds[k, _MEAN], adds[k, _PAIRS], max(scale, adds[k, _SCALE])
                alike = at >= 0 and n == adds[at, _PAIRS] and s >= adds[at, _SCALE]
                if alike and w <= adds[at, _WEIGHT] and e >= adds[at, _MEAN]:
                    continue  # no better in any way, which spares the logarithms
                ratio = _ratio(weight + w, mean + e, pairs + n, s, count + 1, rules)
                if ratio > top:
                    at, top = k, ratio
            if at < 0:
                break
            members[count] = frontier[at]
        u = members[count]
        for k in range(count):
            if _is_open(within, u, members[k]):
                mean += means[kind[u], kind[members[k]]]
                scale = max(scale, scales[kind[u], kind[members[k]]])
                pairs += 1
        at, place[u] = place[u], _INSIDE
        if at >= 0:
            weight += adds[at, _WEIGHT]
            width -= 1
            if at < width:
                frontier[at], place[frontier[width]] = frontier[width], at
                for column in range(4):
                    adds[at, column] = adds[width, column]
        count += 1
        ratio = _ratio(weight, mean, pairs, scale, count, rules)
        if count == size or (count > size and ratio > best):
            best_size, best = count, ratio
        known = width
        for edge in range(first[u], min(first[u + 1], first[u] + reach)):
            v = neighbour[edge]
            if place[v] == _OUTSIDE and weights[edge] > 0:
                place[v], frontier[width] = width, v
                for column in range(4):
                    adds[width, column] = 0.0
                width += 1
            if place[v] >= 0:
                adds[place[v], _WEIGHT] += weights[edge]
        for member in range(count):  # a new neighbour meets every member, an old one only the last
            v = members[member]
            for k in range(known if v != u else 0, width):
                if _is_open(within, v, frontier[k]):
                    adds[k, _MEAN] += means[kind[v], kind[frontier[k]]]
                    adds[k, _SCALE] = max(adds[k, _SCALE], scales[kind[v], kind[frontier[k]]])
                    adds[k, _PAIRS] += 1
        work += 2 * width + count * (width - known + 1)
    for k in range(width):
        place[frontier[k]] = _OUTSIDE
    for k in range(count):
        place[members[k]] = _OUTSIDE
    return best_size, best, work


@kernel
def _widest(members: np.ndarray, size: int, without: int, law: Any) -> tuple[float, int, int]:
    """The largest scale among the members other than one, and the two members between which it lies."""
    kind, _, scales, within = law
    widest, first, second = 0.0, -1, -1
    for a in range(size):
        for b in range(a if a != without else 0):
            scale = scales[kind[members[a]], kind[members[b]]]
            if scale > widest and b != without and _is_open(within, members[a], members[b]):
                widest, first, second = scale, a, b
    return widest, first, second


@kernel
def _shrink(members: np.ndarray, size: int, graph: Any, law: Any, rules: np.ndarray, scratch: Any) -> int:
    """Drop the worst member again and again, moving it to the end. Return the size of the best set."""
    (first, neighbour, weights), (kind, means, _, within), (place, _, adds) = graph, law, scratch
    for k in range(size):
        place[members[k]] = k
        for column in range(4):
            adds[k, column] = 0.0
    weight = mean = pairs = scale = best = 0.0
    best_size, count, done = size, size, 0
    while count >= 2 and count > best_size - _PATIENCE:
        # Enter every member the first time round, and later take out the one just dropped.
        sign = 1.0 if count == size else -1.0
        for k in range(done, size if count == size else count + 1):
            u = members[k]
            for edge in range(first[u], first[u + 1]):
                if place[neighbour[edge]] >= 0:
                    adds[place[neighbour[edge]], _WEIGHT] += sign * weights[edge]
            for other in range(count):
                if other != k and _is_open(within, u, members[other]):
                    adds[other, _MEAN] += sign * means[kind[u], kind[members[other]]]
                    adds[other, _PAIRS] += sign
        weight = mean = pairs = 0.0
        for k in range(count):
            weight, mean, pairs = (
                weight + adds[k, _WEIGHT] / 2,
                mean + adds[k, _MEAN] / 2,
                pairs + adds[k, _PAIRS] / 2,
            )
        worst = -1
        a = b = np.int64(-1)
        if rules[0] != BINARY:
            scale, a, b = _widest(members, count, a, law)
        ratio, top = _ratio(weight, mean, pairs, scale, count, rules), -1.0
        if ratio > best:
            best_size, best = count, ratio
        for k in range(count):
            rest = _widest(members, count, k, law)[0] if k in (a, b) else scale
            w, e, n = weight - adds[k, _WEIGHT], mean - adds[k, _MEAN], pairs - adds[k, _PAIRS]
            ratio = _ratio(w, e, n, rest, count - 1, rules)
            if ratio > top:
                worst, top = k, ratio
        done = count = count - 1
        members[worst], members[count] = members[count], members[worst]
        place[members[worst]], place[members[count]] = worst, count
        for column in range(4):
            adds[worst, column] = adds[count, column]
    for k in range(size):
        place[members[k]] = _OUTSIDE
    return best_size


@kernel
def climb(
    members: np.ndarray, size: int, graph: Any, law: Any, rules: np.ndarray, scratch: Any
) -> tuple[int, float, int]:
    """One pass of growing and shrinking: the new size, the ratio before the shrinking, and the work done."""
    size, ratio, work = _grow(members, size, len(members), len(members), graph, law, rules, scratch)
    return _shrink(members, size, graph, law, rules, scratch), ratio, work + size * size


@kernel
def sprout(
    seeds: np.ndarray,
    surprise: np.ndarray,
    reach: int,
    sprouts: np.ndarray,
    ratios: np.ndarray,
    graph: Any,
    law: Any,
    rules: np.ndarray,
    scratch: Any,
) -> None:
    """Grow a small set from each seed, in bounded work, into its row of ``sprouts``, padded with -1.

    It starts from the edge that is most surprising together with the triangles on it.
    """
    first, neighbour, weights = graph
    place = scratch[0]
    for u in seeds:
        stop = min(first[u + 1], first[u] + reach)
        for edge in range(first[u], stop):
            if weights[edge] > 0:
                place[neighbour[edge]] = edge
        partner, top = -1, 0.0
        for edge in range(first[u], stop):
            v, total = neighbour[edge], surprise[edge]
            if weights[edge] > 0:
                for onward in range(first[v], min(first[v + 1], first[v] + reach)):
                    if place[neighbour[onward]] >= 0 and weights[onward] > 0:
                        total += surprise[onward] + surprise[place[neighbour[onward]]]
                if total > top:
                    partner, top = v, total
        for edge in range(first[u], stop):
            place[neighbour[edge]] = _OUTSIDE
        size, ratios[u] = 0, 0.0
        if partner >= 0:
            sprouts[u, 0], sprouts[u, 1] = u, partner
            size, ratios[u], _ = _grow(
                sprouts[u], np.int64(2), reach, sprouts.shape[1], graph, law, rules, scratch
            )
        for k in range(size, sprouts.shape[1]):
            sprouts[u, k] = -1
