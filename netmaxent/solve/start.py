"""The multipliers from which a solver starts.

Every model has its family's guess. Strengths whose θ must be negative need more: far from the solution,
Newton's method learns of the wall at θ = 0 one node at a time. So a few Gauss-Seidel passes follow. A pass
solves each row's own equation, given the columns, by inverting one table; the hub's column is solved along
with them. The tables are rough and count loops as cells, which Newton's method then corrects.

In those passes a rate is -θ, and the mean of a cell is exp(-to_smooth(θ)).
"""

from __future__ import annotations

import numpy as np

from netmaxent.families.base import SimpleLaw
from netmaxent.solve.dual import ROUGH, Dual
from netmaxent.solve.problem import Problem

_PASSES, _STEP, _HALVINGS = 3, 0.2, 18


def starting_point(problem: Problem) -> np.ndarray:
    """The family's guess, and for strengths alone a start that is right within a small factor everywhere."""
    dual, hub = problem.dual, problem.hub
    is_star = hub is not None and dual.targets[0, -1] == 0
    x = guess(dual)
    if problem.strengths_alone and not is_star:
        return _gauss_seidel(dual, hub, x)
    if hub is not None and not is_star and (point := dual.evaluate(x, ROUGH)):
        # θ is the logarithm of the mean, so one step meets the total beside the hub.
        x[0, -1] = -np.log1p(point.gradient[0, -1] / dual.targets[0, -1])
    return x


def guess(dual: Dual) -> np.ndarray:
    """Multipliers that spread each node's target about evenly over its free cells."""
    return _from_means(dual, *_means(dual))


def _from_means(dual: Dual, mean: np.ndarray, overall: np.ndarray) -> np.ndarray:
    x = np.zeros_like(dual.targets)
    x[:, dual.predictor.nodes] = dual.family.start(mean, overall)
    return x


def _means(dual: Dual) -> tuple[np.ndarray, np.ndarray]:
    """The arguments of the family's ``start``."""
    predictor, nodes = dual.predictor, dual.predictor.nodes
    wanted = dual.free_targets[:, nodes]
    cells = np.ones_like(wanted)
    if dual.may_force_full:
        cells[0] = np.maximum(dual.full_and_free[1][nodes], 1)
    else:
        for side in predictor.distinct_sides:
            partners = predictor.counts[1 - side][dual.targets[0, predictor.sides[1 - side]] > 0].sum()
            cells[0, predictor.sides[side]] = predictor.counts[side] * max(partners, 1)
    edges = dual.targets[0, nodes]
    cells[1:] = np.where(edges > 0, edges, 1)  # a second statistic is spread over the edges alone
    live = wanted > 0
    overall = np.array(
        [
            [own[mask].sum() / size[mask].sum() if mask.any() else 0.5]
            for own, size, mask in zip(wanted, cells, live, strict=True)
        ]
    )
    return np.where(live, wanted / cells, overall), overall


def guess_by_block(dual: Dual) -> np.ndarray:
    """`guess` for communities of very different densities.

    A block's nodes start as if its densest pair were the whole network, and each pair's multiplier then
    thins it to its own density. For sparse binary data this is the degree-corrected block model.
    """
    predictor, term, first = dual.predictor, dual.predictor.block_term, dual.family.parts[0]
    wanted, free = dual.free_targets[0], dual.full_and_free[1]
    live, fullest = (wanted > 0) & (free > 0), 0.9 if first.bounded else np.inf
    density = np.minimum(np.where(live, wanted / free, 0), fullest)[predictor.blocks]
    density[term.communities :] = 0
    (mean, overall), (used,) = _means(dual), np.nonzero(density)
    overall, densest = overall.repeat(mean.shape[1], axis=1), []
    for side in predictor.distinct_sides:
        part, block, top = predictor.sides[side], term.blocks[side], np.zeros(term.pairs.shape[side])
        np.maximum.at(top, term.pairs.ends[side], term.table(density[None])[0, :-1])
        densest.append(top)
        count = predictor.counts[side] * live[part]
        average = np.bincount(block, wanted[part]) / np.bincount(block, count)
        overall[0, part] = np.where(top > 0, top, 0.5)[block]
        share = np.where(live[part], wanted[part] / count / average[block], 1)
        mean[0, part] = np.minimum(overall[0, part] * share, fullest)
    x, pair = _from_means(dual, mean, overall), term.design.indices[term.design.indptr[used]]
    ends = densest[0][term.pairs.ends[0][pair]], densest[-1][term.pairs.ends[1][pair]]
    own, left, right = (first.start(means, means) for means in (density[used], *ends))  # half of each θ
    x[0, predictor.blocks][used] = 2 * own - left - right
    return x


def _gauss_seidel(dual: Dual, hub: int | None, x: np.ndarray) -> np.ndarray:
    """Improve the multipliers ``x`` in place. With a hub the result is in the form about it."""
    family, predictor = dual.family.parts[0], dual.predictor
    counts = list(predictor.counts)
    degrees = [dual.targets[0, part] / count for part, count in zip(predictor.sides, counts, strict=True)]
    live = [side > 0 for side in degrees]
    own = [0.0, 0.0]
    if hub is not None:
        own = [side[hub] for side in degrees]
        live[0][hub] = live[1][hub] = False
    rates = [-x[0, part][mask] for part, mask in zip(predictor.sides, live, strict=True)]
    counts, degrees = (
        [side[mask] for side, mask in zip(pair, live, strict=True)] for pair in (counts, degrees)
    )
    beside, offset = 0.0 if hub is None else dual.targets[0, -1] / predictor.cell_share, 0.0
    for turn in range(2 * _PASSES):
        near, far = turn % 2, 1 - turn % 2
        ratio = own[far] / beside if own[far] else 0.0
        least = rates[far].min()
        rates[near], shift = _solved(
            family, degrees[near], counts[near], rates[far] - least, counts[far], ratio
        )
        offset = shift - least
    if hub is None:  # any split of the offset gives the same cells; this one keeps all rates positive
        rates = [side - side.min() + (rates[0].min() + rates[1].min() + offset) / 2 for side in rates]
    else:
        x[0, -1] = -offset
        for side in (0, 1):  # toward a hub with no strength there is no cell to measure from
            if not own[1 - side]:
                rates[side] = rates[side] + abs(offset)
                x[0, -1] += abs(offset)
    if predictor.layout.symmetric:
        rates = [(rates[0] + rates[1]) / 2] * 2
    for part, mask, side in zip(predictor.sides, live, rates, strict=True):
        x[0, part][mask] = -side
        if hub is not None:
            x[0, part][hub] = 0
    return x


def _condensed(values: np.ndarray, places: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean value and the number of nodes in each narrow bin of ``places``."""
    bins = ((places - places.min()) * (4 / _STEP)).astype(np.intp)
    sizes = np.bincount(bins, count)
    return np.bincount(bins, count * values)[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0]


def _solved(
    family: type[SimpleLaw],
    degrees: np.ndarray,
    count: np.ndarray,
    rates: np.ndarray,
    partners: np.ndarray,
    ratio: float,
) -> tuple[np.ndarray, float]:
    """Rates r and a shift such that each degree is met by the cells r + shift + ``rates``, and by a cell r
    with the hub. The hub's cells take ``ratio`` times as much weight as the others; at 0 there are none.
    """
    logs = np.log(degrees)
    places = np.arange(-logs.max() - 2, np.log(partners.sum()) - logs.min() + 4, _STEP)
    grid = -family.from_smooth(places)
    rates, partners = _condensed(rates, family.to_smooth(-rates - grid[0]), partners)
    spread = np.log(np.exp(places[:, None] - family.to_smooth(-grid[:, None] - rates)) @ partners)
    if not ratio:
        return -family.from_smooth(np.interp(-logs, places - spread, places)), 0.0

    def tables(shift: float) -> tuple[np.ndarray, np.ndarray]:
        """The log of the weight to the hub, and of all other weight, at each point of the grid."""
        others = family.to_smooth(-grid - max(shift, 0))
        return -family.to_smooth(-grid + min(shift, 0)), np.interp(others, places, spread) - others

    few, sizes = _condensed(degrees, logs, count)
    wanted, middle, reach = -np.log(few), 0.0, places[-1] - places[0] + 40 + max(np.log(ratio) - 30, 0)
    for _ in range(_HALVINGS):  # the shift may have either sign and any order of magnitude
        shift = float(np.copysign(family.from_smooth(np.array(places[0] - 3 + abs(middle))), middle))
        table = tables(shift)
        total = -np.logaddexp(*table)
        to_hub, to_others = (np.exp(np.interp(wanted, total, part)) @ sizes for part in table)
        reach /= 2
        middle += reach if to_hub < ratio * to_others else -reach
    return -family.from_smooth(np.interp(-logs, total, places)) - min(shift, 0), shift
