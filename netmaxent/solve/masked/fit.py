"""Runs a fit on the allowed cells: finds the forced ones, and minimises the dual in rounds.

After each round the anchor moves to where the steps ended, and nodes leave the bulk if they must.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netmaxent.ensemble.forced import require_equal_totals
from netmaxent.ensemble.grouped import GroupedEnsemble
from netmaxent.ensemble.masked import MaskedEnsemble
from netmaxent.ensemble.parameters import Parameters, Side
from netmaxent.ensemble.split import FEW_CELLS, Split
from netmaxent.errors import InputError
from netmaxent.families.base import Family
from netmaxent.messages import Hint, Option
from netmaxent.network.allowed import Allowed, CellList
from netmaxent.network.frame import Frame
from netmaxent.network.network import Network, weights_of
from netmaxent.solve.masked.dual import Anchor, MaskedDual
from netmaxent.solve.masked.flow import flow_among, flow_beside_forbidden
from netmaxent.solve.masked.forced import flow_of, forced_among, levels, shown_free, surely_free
from netmaxent.solve.masked.newton import MaskedNewton
from netmaxent.solve.masked.steps import MaskedSteps, balanced, first_anchor, outweighing
from netmaxent.solve.masked.transport import Transport
from netmaxent.solve.report import Report, checked_report
from netmaxent.solve.settings import SolverSettings
from netmaxent.solve.solvers import minimise
from netmaxent.solve.ties import without_ties

_STEPS_A_ROUND = 25
#: The steps that a fit gets to show, by itself, that no cell is forced.
_HOPEFUL_STEPS = 20

_Recession = tuple[np.ndarray, np.ndarray]


class _Run(NamedTuple):
    """The dual with its anchor at the last point, and the history as `minimise` gives it."""

    dual: MaskedDual
    history: list[float]


def fit_masked(
    frame: Frame,
    family: Family,
    sums: tuple[np.ndarray, np.ndarray],
    allowed: Allowed,
    data: Network | None,
    settings: SolverSettings,
) -> tuple[MaskedEnsemble, Report]:
    """The model with these expected sums of the rows and the columns. ``data`` has them, if any is known."""
    began = time.perf_counter()
    if allowed.log_baseline is not None and family.parts[0].needs_negative_theta:
        raise InputError(
            f"under the {family.name} law, "
            + Option(baseline=...)
            + " must be 0 or 1 in every cell; to scale the means by it, pass "
            + Hint(law="poisson")
        )
    rows, columns = (side.astype(float) for side in sums)
    transport = Transport(frame, allowed, (rows, columns), family.parts[0].bounded)
    if data is None:
        require_equal_totals(frame.layout, rows.sum(), columns.sum())
        transport.require_room_for_each()
    unit = family.working_unit(rows.max(initial=0))
    targets = (rows if frame.layout.symmetric else np.concatenate([rows, columns]))[None] / unit
    split = Split.of(allowed)
    with np.errstate(all="ignore"):  # trial steps may overflow; only the checked result counts
        if split.has_bulk:
            run = _with_bulk(transport, family, split, targets, data, settings)
        else:
            run = _all_listed(transport, family, split, targets, data, settings)
    report = checked_report(run.history, frame.size, 0.0, began, settings, "direct")
    return _ensemble(run.dual, unit), report


def _all_listed(
    transport: Transport,
    family: Family,
    split: Split,
    targets: np.ndarray,
    data: Network | None,
    settings: SolverSettings,
) -> _Run:
    """Among many cells a maximum flow takes longer than the fit, so the fit first tries to do without."""
    cells = split.listed
    hopeful = None
    if data is None and len(cells) > FEW_CELLS:
        is_live = (transport.sums[0] > 0)[cells.source] & (transport.sums[1] > 0)[cells.target]
        dual = MaskedDual(family, split, np.where(is_live, 0, -np.inf), None, targets)
        run = _minimised(dual, replace(settings, max_iter=min(settings.steps, _HOPEFUL_STEPS)))
        if run.history[-1] <= settings.tol:
            hopeful = run
            means = family(dual.anchor.theta[None]).mean * family.working_unit(transport.sums[0].max())
            if shown_free(transport, dual.listed.cells, means):
                return run

    of_matrix, place = transport.in_both_orders(cells)
    if data is None:
        flow = flow_among(transport, of_matrix)
    else:
        weight = np.zeros(len(cells))
        weight[cells.find(data.source, data.target)] = weights_of(data)
        flow = flow_of(transport, cells, weight)
    forced = np.empty(len(cells))
    forced[place] = forced_among(flow)
    if hopeful is not None and np.array_equal(forced, hopeful.dual.forced):
        return hopeful
    return _minimised(MaskedDual(family, split, forced, None, targets), settings)


def _with_bulk(
    transport: Transport,
    family: Family,
    split: Split,
    targets: np.ndarray,
    data: Network | None,
    settings: SolverSettings,
) -> _Run:
    recession = _recession(transport, data)
    if not transport.bounded:  # the bulk has no law for a removed cell that the levels would fill
        removed = split.removed
        split = split.without(removed.take(recession[0][removed.source] + recession[1][removed.target] > 0))

    anchor = None
    earlier: list[float] = []
    while True:
        dual = _dual_of(family, split, recession, targets)
        steps = settings.steps - len(earlier)
        history = _minimised(dual, replace(settings, max_iter=steps), anchor).history
        heavy = outweighing(dual, dual.anchor.x)
        if history[-1] <= settings.tol or not len(heavy):
            history[-1] = _settle_ties(dual, history[-1], settings.tol)
            return _Run(dual, earlier + history)
        earlier += history[:-1]
        anchor = dual.anchor.x
        split = split.without(heavy)


def _settle_ties(dual: MaskedDual, error: float, tol: float) -> float:
    """Move the anchor as `solve.ties` does, unless that would miss ``tol``. Returns its error."""
    before = dual.anchor
    dual.anchor = before._replace(x=without_ties(dual.family, dual.predictor, before.x))
    point = dual.evaluate(np.zeros_like(before.x), tol / 20)
    if point is not None and point.error <= tol:
        return point.error
    dual.anchor = before
    return error


def _recession(transport: Transport, data: Network | None) -> _Recession:
    """Of the rows and the columns, where few cells are forbidden."""
    rows, columns = (np.zeros(size) for size in transport.frame.shape)
    if not surely_free(transport):
        if data is None:
            flow = flow_beside_forbidden(transport)
        else:
            edges = CellList.of(transport.layout, transport.frame.shape, data.source, data.target)
            flow = flow_of(transport, edges, np.ones(len(edges)))
        rows, column_levels = levels(transport, flow)
        columns = -column_levels
    if transport.layout.symmetric:
        rows = rows + columns
        columns = rows
    return _closed((rows, columns), [sums == 0 for sums in transport.sums])


def _closed(recession: _Recession, marks: Sequence[np.ndarray]) -> _Recession:
    """With all cells of the marked rows and columns forced empty."""
    below_all = -1 - max(np.abs(side).max() for side in recession)
    rows, columns = (np.where(own, below_all, side) for own, side in zip(marks, recession, strict=True))
    return rows, columns


def _dual_of(family: Family, split: Split, recession: _Recession, targets: np.ndarray) -> MaskedDual:
    listed = split.listed
    direction = recession[0][listed.source] + recession[1][listed.target]
    forced = np.where(direction == 0, 0, np.copysign(np.inf, direction))
    bulk = None
    if split.has_bulk:
        rows, columns = (
            Side(np.ones(len(own), np.intp), np.zeros(len(own), np.intp), own[None], -np.ones((1, len(own))))
            for own in _closed(recession, split.outside)
        )
        bulk = Parameters.of_nodes(family, listed.layout, (rows, columns))
    return MaskedDual(family, split, forced, bulk, targets)


def _minimised(dual: MaskedDual, settings: SolverSettings, start: np.ndarray | None = None) -> _Run:
    """From the usual start or from some multipliers, until a round ends early."""
    dual.anchor = first_anchor(dual) if start is None else Anchor(start, dual.listed.value(start))
    rule = MaskedSteps(dual)
    direction = MaskedNewton(settings.tol) if settings.solver == "newton" else settings.solver
    damping = dual.targets if dual.family.parts[0].bounded else None
    no_change = np.zeros_like(dual.targets)
    earlier: list[float] = []
    while True:
        dual.anchor = balanced(dual, dual.anchor)
        steps = min(_STEPS_A_ROUND, settings.steps - len(earlier))
        change, history = minimise(dual, rule, no_change, direction, settings.tol, steps, damping)
        dual.anchor = dual.moved(change)
        if history[-1] <= settings.tol or len(history) == 1:
            return _Run(dual, earlier + history)
        earlier += history[:-1]


def _ensemble(dual: MaskedDual, unit: float) -> MaskedEnsemble:
    family = dual.family
    predictor = dual.predictor
    x = family.from_working_unit(dual.anchor.x, unit, predictor.nodes)
    theta = dual.forced.copy()
    theta[dual.forced == 0] = family.from_working_unit(dual.anchor.theta[None], unit, slice(0))[0]
    bulk = None
    if dual.bulk is not None:
        m, n = dual.split.listed.shape
        bulk = GroupedEnsemble(replace(dual.bulk, multipliers=x), (np.arange(m), np.arange(n)))
    return MaskedEnsemble(family, dual.split, theta, bulk, (x[0, predictor.rows], x[0, predictor.columns]))
