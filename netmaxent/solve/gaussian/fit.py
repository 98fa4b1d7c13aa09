"""Fits `GaussianEnsemble`, or says why the data has no such fit.

The dual has no minimum if the constraints fix the weight of some cell. Each Newton step then halves that
cell's variance, and the constraints are met ever better. The gap in `dual` keeps such a fit from ending, and
the steps are taken in rounds, after each of which the least variance is looked at.
"""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from netmaxent._util.arrays import keep_freed_memory
from netmaxent.ensemble.gaussian import GaussianEnsemble
from netmaxent.errors import InputError
from netmaxent.families.gaussian import Gaussian
from netmaxent.network.allowed import Allowed
from netmaxent.network.network import Network
from netmaxent.solve.gaussian.dual import PRECISION, SLOPE, GaussianDual
from netmaxent.solve.gaussian.start import start_of
from netmaxent.solve.gaussian.table import DenseTable
from netmaxent.solve.report import Report, checked_report
from netmaxent.solve.settings import SolverSettings
from netmaxent.solve.solvers import SOLVERS, minimise
from netmaxent.solve.steps import StraightSteps

#: The rounds in a solver's usual number of steps.
_ROUNDS = 20
#: As shares of its nodes' variances: a cell with less has none, or has none if the fit is also stuck.
_NO_VARIANCE = 1e-16
_LITTLE_VARIANCE = 1e-5
#: A round has gained if it changes the error, or the least variance, by this factor.
_GAIN = 4
#: A fit that stalls with a smaller error has only met rounding.
_NEARLY_MET = 1e-7


class _Narrowest(NamedTuple):
    """The cell whose variance is the least share of the smaller of its two nodes' variances in the data."""

    share: float
    row: int
    column: int


def fit_gaussian(
    network: Network, allowed: Allowed | None, settings: SolverSettings
) -> tuple[GaussianEnsemble, Report]:
    """The model in which each node has the data's expected sum and sum of squares."""
    began = time.perf_counter()
    keep_freed_memory()
    table = DenseTable(network, allowed)
    table.require_spread()
    with np.errstate(all="ignore"):
        x, history = _minimised(GaussianDual(table), settings)
    report = checked_report(history, table.nodes, 0.0, began, settings, "direct")
    # b (w - c) - t (w - c)² / 2 is -t w² / 2 + (b + t c) w, but for a constant.
    of_square = -x[PRECISION] / 2 / table.unit / table.unit
    of_weight = (x[SLOPE] + x[PRECISION] * table.centres) / table.unit
    values = np.array([of_square, of_weight])
    rows, columns = (np.ascontiguousarray(values[:, side]) for side in table.sides)
    return GaussianEnsemble(table.layout, (rows, columns), allowed), report


def _minimised(dual: GaussianDual, settings: SolverSettings) -> tuple[np.ndarray, list[float]]:
    """As `minimise`, or the refusal of a cell that is left no variance."""
    x = start_of(dual)
    solver = SOLVERS[settings.solver](settings.tol)
    rule = StraightSteps(Gaussian)
    history: list[float] = []
    share = 1.0
    left = settings.steps
    while True:
        steps = min(solver.steps // _ROUNDS, left)
        x, errors = minimise(dual, rule, x, solver, settings.tol, steps)
        history = history[:-1] + errors
        left -= steps
        if errors[-1] <= settings.tol:
            return x, history
        cell = _narrowest(dual, x)
        has_ended = len(errors) <= steps
        has_gained = errors[-1] * _GAIN < errors[0] or not 1 / _GAIN < cell.share / share < _GAIN
        is_stuck = errors[-1] > _NEARLY_MET and (has_ended or (left > 0 and not has_gained))
        if cell.share < _NO_VARIANCE or (cell.share < _LITTLE_VARIANCE and is_stuck):
            raise InputError(_without_variance(dual.table, cell))
        if has_ended or not left:
            return x, history
        share = cell.share


def _narrowest(dual: GaussianDual, x: np.ndarray) -> _Narrowest:
    variances = dual.table.variances
    found = _Narrowest(np.inf, 0, 0)
    for strip in dual.strips(x):
        shares = strip.variance / np.minimum(*dual.table.ends(variances, strip.rows))
        shares[strip.counts == 0] = np.inf
        row, column = np.unravel_index(shares.argmin(), shares.shape)
        found = min(found, _Narrowest(shares[row, column], strip.rows.start + int(row), int(column)))
    return found


def _without_variance(table: DenseTable, cell: _Narrowest) -> str:
    ends = table.frame.rows[cell.row], table.frame.columns[cell.column]
    return (
        f"the nodes' sums and sums of squares leave the cell {ends!r} no variance, or too little for a "
        "Gaussian fit to compute. That happens if its nodes have too few cells, if the weights follow from "
        "their row and column with no noise, or if one node's weights dwarf all others"
    )
