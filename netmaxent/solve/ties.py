"""Takes out of a finished fit the rounding that would decide its draws.

A draw sorts the nodes by their multipliers and cuts them into tasks (see `ensemble.skipping`). Both depend on
the last digits wherever theory has a tie, and those vary with the processor and with the number of BLAS
threads. The ties are settled here and not in the sampler, so that a saved model keeps its draws.
"""

from __future__ import annotations

import numpy as np

from netmaxent.ensemble.groups import averaged
from netmaxent.ensemble.skipping import TASK_EDGES
from netmaxent.ensemble.terms import Predictor
from netmaxent.families.base import Family
from netmaxent.solve.dual import Dual

#: Multipliers that differ by less than this share differ by rounding alone.
_TIE = 1e-13
#: Rounding moves a sum of expected degrees by less than this share.
_ROUNDING = 8e-16
#: The share by which all expected degrees are lowered, if rounding would decide where a task ends.
_SHORTFALL = 1e-12


def settled(dual: Dual, x: np.ndarray, error: float, tol: float) -> tuple[np.ndarray, float]:
    """The multipliers with their ties settled, and their error; as they are, if that would miss ``tol``."""
    result = without_ties(dual.family, dual.predictor, x)
    if error < _SHORTFALL and _rounding_may_end_a_task(dual, x, tol):
        result[0, dual.predictor.rows] -= _SHORTFALL
    if np.array_equal(result, x):
        return x, error
    point = dual.evaluate(result, tol / 20)
    if point is None or not point.error <= tol:
        return x, error
    return result, point.error


def without_ties(family: Family, predictor: Predictor, x: np.ndarray) -> np.ndarray:
    """With the multipliers of nodes made equal where they differ by rounding alone.

    Ties are between the rows of equal out-degree where loops are allowed, between real strengths that differ
    in their last digit, and with 0, where two of the sampler's bands meet.
    """
    result = x.copy()
    for own, part in zip(result, family.parts, strict=True):
        for side in predictor.distinct_sides:
            nodes = predictor.sides[side]
            size = np.abs(own[nodes])
            if not part.needs_negative_theta:  # only the differences count, so 0 has no more digits than 1
                size = np.maximum(size, 1)
            own[nodes] = tied(own[nodes], _TIE * size)
    return result


def tied(values: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Each run of values that are within their ``slack`` of the next as its mean, and as 0 if so near 0."""
    if not len(values):
        return values
    order = np.argsort(values)
    slack = slack[order]
    rising = np.where(np.abs(values[order]) <= slack, 0, values[order])
    is_apart = rising[1:] - rising[:-1] > slack[1:]
    if not is_apart.all():
        run = np.concatenate([[0], np.cumsum(is_apart)])
        rising = averaged(rising, run, run[-1] + 1)
    result = np.empty_like(values)
    result[order] = rising
    return result


def _rounding_may_end_a_task(dual: Dual, x: np.ndarray, tol: float) -> bool:
    """A task ends after so many expected edges, which with whole degrees can fall just between two rows.

    What the fit has left of its error then decides which task gets the next row, unless that is as small as
    rounding in the sum over the rows before it.
    """
    rows = dual.predictor.rows
    total = dual.targets[0, rows].sum()
    has_whole_degrees = dual.family.parts[0].bounded
    if not has_whole_degrees or total <= TASK_EDGES:
        return False
    point = dual.evaluate(x, tol / 20)
    if point is None:
        return False
    marks = np.arange(TASK_EDGES, total, max(TASK_EDGES, total / dual.predictor.counts[0].sum()))
    order = np.argsort(-x[0, rows])
    edges = np.cumsum([0, *dual.targets[0, rows][order]])
    excess = np.cumsum([0, *point.gradient[0, rows][order]])
    return bool(np.any(np.abs(np.interp(marks, edges, excess)) < _ROUNDING * marks))
