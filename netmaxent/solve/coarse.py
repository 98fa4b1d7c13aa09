"""A start for fits of very many groups, from a small problem that resembles them.

A multiplier is nearly a smooth function of its node's degree. So the strongest nodes are kept, the others
are averaged in narrow bins, and the fit of that problem is interpolated.
"""

from __future__ import annotations

import numpy as np

from netmaxent.network.layout import Layout
from netmaxent.solve.problem import Problem, Targets

_FEWEST_GROUPS, _KEPT, _BINS = 20_000, 1000, 1500


def worth_coarsening(problem: Problem, targets: Targets) -> bool:
    """Whether there are many groups, with degrees alone as constraints and no forced cells between them."""
    dual = problem.path.dual
    if not targets.plain or dual.targets.size < _FEWEST_GROUPS:
        return False
    levels = (
        side.level[0, dual.targets[0, part] > 0]
        for side, part in zip(dual.template.sides, dual.parts, strict=True)
    )
    return not any(level.any() for level in levels)


def coarsened(layout: Layout, targets: Targets) -> tuple[Targets, list[np.ndarray]]:
    """The small problem, and the nodes of each side that keep their degrees and places in it."""
    degrees = [np.array(side[0], float) for side in targets.sides[: 1 if layout.symmetric else 2]]
    kept = [np.zeros(len(side), bool) for side in degrees]
    for side, mask in zip(degrees, kept, strict=True):
        mask[np.argpartition(side, -min(_KEPT, len(side)))[-_KEPT:]] = True
    if layout.directed:
        kept = [kept[0] | kept[1]] * 2
    rest = [np.sort(side[~mask]) for side, mask in zip(degrees, kept, strict=True)]
    cuts = [_cuts(side) for side in rest]
    if layout.directed:  # out- and in-degrees are paired by rank, which changes only the missing loops
        cuts = [np.union1d(*cuts)] * 2
    for side, mask, values, starts in zip(degrees, kept, rest, cuts, strict=True):
        sizes = np.diff(starts, append=len(values))
        side[~mask] = np.repeat(np.add.reduceat(values, starts) / sizes, sizes)
    return Targets((degrees[0][None], degrees[-1][None])), [np.flatnonzero(mask) for mask in kept]


def _cuts(values: np.ndarray) -> np.ndarray:
    """Where the bins of sorted values start. Zeros, the least value and the greatest stand apart."""
    if len(values) == 0 or values[-1] == 0:
        return np.zeros(min(len(values), 1), np.intp)
    least = values[np.searchsorted(values, 0, "right")]
    edges = np.r_[0, least, np.nextafter(least, np.inf), np.geomspace(least, values[-1], _BINS)]
    return np.unique(np.searchsorted(values, edges).clip(max=len(values) - 1))


def interpolated(problem: Problem, small: Problem, x: np.ndarray, kept: list[np.ndarray]) -> np.ndarray:
    """A start for the whole problem from the solution ``x`` of the small one."""
    dual, coarse, law = problem.path.dual, small.path.dual, problem.path.dual.template.law.parts[0]
    if dual.blocked != coarse.blocked:
        return problem.start()
    start = problem.guess.copy()
    start[0, dual.blocks] = x[0, coarse.blocks]
    for side, nodes in enumerate(kept):
        wanted, known = (d.targets[0, d.parts[side]] / d.template.sides[side].count for d in (dual, coarse))
        values, result = x[0, coarse.parts[side]], start[0, dual.parts[side]]
        smooth = np.flatnonzero((known > 0) & np.isfinite(law.flatten(values)))
        smooth = smooth[np.argsort(known[smooth])]
        result[:] = law.unflatten(
            np.interp(np.log(wanted), np.log(known[smooth]), law.flatten(values[smooth]))
        )
        result[problem.groups[side][nodes]] = values[small.groups[side][nodes]]
    return start
