"""Cells that richer constraints force, for which there are no ready inequalities.

A verdict gives each constraint a whole number. The numbers of a cell's constraints add up to more than 0
where it is forced to 1, and to less where it is forced to 0.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from netmaxent.solve.dual import Dual

#: Pairs of groups up to which a linear program always completes the search, and does after a failed fit.
QUICK_PAIRS, THOROUGH_PAIRS = 2_500, 100_000
_ROUNDING = 1e-13


def peeled(dual: Dual, pairs: int) -> Dual:
    """Force whatever is empty or full, again and again; then, up to so many ``pairs`` of groups, the rest."""
    verdict = -1.0 * (dual.targets == 0)
    verdict[:, : dual.blocks.start] = 0  # nodes of degree 0 have their levels already
    dual = _ruled(dual, verdict) or dual
    while dual.blocked and dual.template.law.parts[0].domain == "binary":
        ones, free = dual.forced_and_free()
        wanted, verdict = dual.targets[0] - ones, np.zeros_like(verdict)
        verdict[0] = (free > 0) * (1.0 * (wanted >= free * (1 - _ROUNDING)) - (wanted <= 0))
        if (following := _ruled(dual, verdict)) is None:
            break
        dual = following
    if len(dual.template.rows) * len(dual.template.columns) <= pairs:
        for statistic in range(0 if dual.blocked else 1, len(verdict)):
            verdict = np.zeros_like(verdict)
            verdict[statistic] = _supporting_plane(dual, statistic)
            dual = _ruled(dual, verdict) or dual
    return dual


def _ruled(dual: Dual, verdict: np.ndarray) -> Dual | None:
    """Add a verdict to the levels, scaled up so that it counts only on cells that were free.

    ``None`` if it says nothing or the sums would stop being exact; the solver then approaches what is left.
    """
    if not verdict.any():
        return None
    old, terms = dual.template, dual.block_terms(verdict)
    factor = 2 * np.abs(verdict[:, : dual.blocks.start]).max() + np.abs(terms).max() + 1
    if factor * max(np.abs(x).max() for x in (old.rows.level, old.columns.level, old.block_level)) > 2**50:
        return None
    rows, columns = (
        replace(side, level=factor * side.level + verdict[:, part])
        for side, part in zip(old.sides, dual.parts, strict=True)
    )
    columns = rows if dual.symmetric else columns
    template = replace(old, rows=rows, columns=columns, block_level=factor * old.block_level + terms)
    return Dual(template, dual.design, dual.targets)


def _free_pairs(dual: Dual, statistic: int) -> tuple[sparse.csr_array, np.ndarray]:
    """For each pair of groups whose cells are free: the constraints that they are in, and their number."""
    p = dual.template
    g, h = np.indices([len(side) for side in p.sides]).reshape(2, -1)
    cells = p.rows.count[g] * (p.columns.count[h] + (p.layout.diagonal - 1) * (g == h)) * 1.0
    if dual.symmetric:
        cells *= np.sign(h - g) / 2 + 0.5
    free = (cells > 0) & np.isfinite(p.natural(g, h)[statistic])
    g, h, pick = g[free], h[free], sparse.csr_array(sparse.eye(dual.blocks.start))
    blocks = sparse.csr_array(dual.design.T)[p.rows.kind[g] * p.block_value.shape[2] + p.columns.kind[h]]
    return sparse.csr_array(sparse.hstack([pick[g] + pick[dual.columns.start + h], blocks])), cells[free]


def _supporting_plane(dual: Dual, statistic: int) -> np.ndarray:
    """The verdict that forces most, by a linear program; all zeros unless it passes a check in integers.

    A verdict holds if the targets reach the most that the cells can give in its direction.
    """
    from scipy.optimize import linprog

    incidence, cells = _free_pairs(dual, statistic)
    (k, n), bounded = incidence.shape, dual.template.law.parts[statistic].domain == "binary"
    wanted = dual.targets[statistic] - (dual.forced_and_free()[0] if bounded else 0)
    if k == 0 or not wanted.any():
        return np.zeros(n)
    # The unknowns: the verdict; its sum at each pair, as "up" minus "down"; and whether the pair is forced.
    eye, reach = (
        sparse.eye(k),
        np.r_[-wanted, cells * bounded, np.zeros(2 * k)] / np.median(wanted[wanted > 0]),
    )
    result = linprog(
        np.r_[np.zeros(n + 2 * k), -np.ones(k)],
        A_ub=sparse.vstack([sparse.hstack([sparse.csr_array((k, n)), -eye, -eye, eye]), reach[None]]),
        b_ub=np.zeros(k + 1),
        A_eq=sparse.hstack([incidence, -eye, eye, 0 * eye]),
        b_eq=np.zeros(k),
        bounds=[(None, None)] * n + [(0, None if bounded else 0)] * k + [(0, None)] * k + [(0, 1)] * k,
    )
    for denominator in range(1, 121) if result.success and result.fun < -0.5 else ():
        verdict = np.round(result.x[:n] * denominator)
        if np.allclose(verdict, result.x[:n] * denominator, rtol=0, atol=1e-5):
            most = cells @ np.maximum(incidence @ verdict, 0)
            tight = abs(most - verdict @ wanted) <= _ROUNDING * (np.abs(verdict) @ wanted)
            return verdict * (tight and (bounded or most == 0))
    return np.zeros(n)
