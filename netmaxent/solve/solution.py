"""Runs a fit: bins, the problem on groups, the strategies that minimise its dual, and the report.

The first of the `_OPENINGS` that suits the problem makes an attempt. While that misses the tolerance, each of
the `_RESCUES` that suits it makes another. The report names the strategy of the last attempt.
A tiny model first tries a shortcut to the last rescue.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from netmaxent.ensemble.grouped import GroupedEnsemble
from netmaxent.ensemble.parameters import Parameters
from netmaxent.errors import InfeasibleError
from netmaxent.families.base import Family
from netmaxent.network.frame import Frame
from netmaxent.solve.coarse import coarsened, interpolated, worth_coarsening
from netmaxent.solve.constraints import Constraints
from netmaxent.solve.dual import ROUGH, Dual
from netmaxent.solve.elimination import suits_elimination
from netmaxent.solve.independent import Part, independent_parts
from netmaxent.solve.pair_table import ROOT_RIDGES, TABLED_PAIRS, TabledDual
from netmaxent.solve.problem import Problem, formulate, require_feasible
from netmaxent.solve.report import Report, checked_report
from netmaxent.solve.settings import SolverSettings
from netmaxent.solve.solvers import SOLVERS, minimise
from netmaxent.solve.start import guess_by_block, starting_point
from netmaxent.solve.steps import BentSteps, HubSteps, StepRule, StraightSteps
from netmaxent.solve.ties import settled
from netmaxent.solve.walls import WallSteps

#: Among more pairs of groups, straight steps from a plain guess would crawl.
_MANY_PAIRS = 2_500_000
#: The error to which the small problem of a coarse start is solved.
_COARSE_TOL = 1e-4
_TABLED_ROUNDS = 20
_STEPS_A_ROUND = 2
#: Up to so many pairs of groups, a fit with richer priors turns to the table after so many steps.
_TINY_PAIRS = 100
_FEW_STEPS = 60
#: The table then aims at this share of the tolerance, since a light cell may be a difference of heavy sums.
_POLISH = 1e-4


@dataclass(frozen=True)
class _Fit:
    """What a strategy works on. ``problem`` has the forced cells that a quick search finds."""

    frame: Frame
    constraints: Constraints
    settings: SolverSettings
    problem: Problem

    @property
    def pairs_of_groups(self) -> int:
        rows, columns = self.problem.dual.predictor.counts
        return len(rows) * len(columns)


class _Attempt(NamedTuple):
    """Where a strategy ended."""

    problem: Problem
    x: np.ndarray
    history: list[float]  #: as `minimise` gives it; steps that find the start count too
    table: Parameters | None = None  #: the model, if it is no longer that of ``x``


class _Opening(NamedTuple):
    name: str
    suits: Callable[[_Fit], bool]
    run: Callable[[_Fit], _Attempt | None]  #: ``None`` if it finds no start


class _Rescue(NamedTuple):
    name: str
    suits: Callable[[_Fit], bool]
    run: Callable[[_Fit, _Attempt], _Attempt]  #: given the attempt that failed


def solve(
    frame: Frame, family: Family, constraints: Constraints, settings: SolverSettings
) -> tuple[GroupedEnsemble, Report]:
    """The model of this family that meets the constraints. ``frame`` names the nodes in messages."""
    began = time.perf_counter()
    unit = family.working_unit(constraints.degrees[0][-1].max(initial=0))
    with np.errstate(all="ignore"):  # trial steps may overflow; only the checked result counts
        constraints = constraints.in_unit(unit)
        binning_error = 0.0
        if settings.bins is not None:
            constraints, binning_error = _binned(frame, family, constraints, settings.bins)
        fit = _Fit(frame, constraints, settings, formulate(frame, family, constraints))
        strategy, attempt = _last_attempt(fit)
        parameters, history = _finished(attempt, settings.tol)

    groups = len(parameters.rows)
    if frame.layout.bipartite:
        groups += len(parameters.columns)
    report = checked_report(history, groups, binning_error, began, settings, strategy)
    x = family.from_working_unit(parameters.multipliers, unit, parameters.predictor.nodes)
    return GroupedEnsemble(replace(parameters, multipliers=x), attempt.problem.groups), report


def _binned(frame: Frame, family: Family, constraints: Constraints, bins: int) -> tuple[Constraints, float]:
    """`Constraints.binned`, with out- and in-degrees averaged apart where that is feasible."""
    require_feasible(frame, family, constraints)  # an average of infeasible degrees can hide them
    if constraints.plain and frame.layout.directed:
        with suppress(InfeasibleError):
            binned, change = constraints.binned(bins, apart=True)
            require_feasible(frame, family, binned)
            return binned, change
    return constraints.binned(bins, apart=False)  # averages over exchangeable nodes are always feasible


def _last_attempt(fit: _Fit) -> tuple[str, _Attempt]:
    """The first attempt that meets the tolerance, or else the last of all, with the name of its strategy."""
    if _is_tiny_with_priors(fit) and (found := _by_shortcut(fit)) is not None:
        return found
    strategy, attempt = _first_attempt(fit)
    for rescue in _RESCUES:
        if attempt.history[-1] <= fit.settings.tol:
            break
        if rescue.suits(fit):
            strategy = rescue.name
            attempt = rescue.run(fit, attempt)
    return strategy, attempt


def _by_shortcut(fit: _Fit) -> tuple[str, _Attempt] | None:
    """A few direct steps and then the table, if that meets the tolerance.

    A fit that needs longer has mostly met rounding, which neither more steps nor a search would mend.
    """
    tol = fit.settings.tol
    attempt = _stepped(fit.problem, starting_point(fit.problem), fit.settings.solver, tol, _FEW_STEPS)
    if attempt.history[-1] <= tol:
        has_ended = len(attempt.history) <= _FEW_STEPS
        return ("direct", attempt) if has_ended else None
    if not np.isfinite(attempt.history[-1]):
        return None
    attempt = _on_a_table(fit, attempt, _POLISH)
    return ("table", attempt) if attempt.history[-1] <= tol else None


def _first_attempt(fit: _Fit) -> tuple[str, _Attempt]:
    for opening in _OPENINGS:
        attempt = opening.run(fit) if opening.suits(fit) else None
        if attempt is not None:
            return opening.name, attempt
    raise AssertionError("the last opening suits every problem")


def _finished(attempt: _Attempt, tol: float) -> tuple[Parameters, list[float]]:
    """The model of an attempt with its ties settled, and the history that ends at that model."""
    if attempt.table is not None:
        return attempt.table, attempt.history
    dual = attempt.problem.dual
    x = attempt.x
    *earlier, error = attempt.history
    if earlier and error <= tol:  # only steps bring in BLAS's rounding
        x, error = settled(dual, x, error, tol)
    return dual.parameters(x), [*earlier, error]


def _stepped(problem: Problem, start: np.ndarray, solver: str, tol: float, steps: int) -> _Attempt:
    """One run of the solver, with the steps that suit the problem."""
    dual = problem.dual
    x, history = minimise(dual, _step_rule(problem), start, solver, tol, steps, dual.damping)
    return _Attempt(problem, x, history)


def _step_rule(problem: Problem) -> StepRule:
    dual = problem.dual
    if not problem.strengths_alone:
        return StraightSteps(dual.family)
    positive = dual.targets[0] > 0
    return BentSteps(dual.predictor, positive) if problem.hub is None else HubSteps(problem.hub, positive)


def _direct(fit: _Fit) -> _Attempt:
    """From the usual start."""
    settings = fit.settings
    return _stepped(fit.problem, starting_point(fit.problem), settings.solver, settings.tol, settings.steps)


def _from_coarse_start(fit: _Fit) -> _Attempt | None:
    """From the solution of a smaller problem, which may take half of the steps."""
    settings = fit.settings
    smaller, kept = coarsened(fit.constraints)
    try:
        small = formulate(fit.frame, fit.problem.dual.family, smaller)
    except InfeasibleError:
        return None
    coarse = _stepped(small, starting_point(small), settings.solver, _COARSE_TOL, settings.steps // 2)
    earlier = coarse.history[:-1]
    start = interpolated(fit.problem, small, coarse.x, kept)
    fine = _stepped(fit.problem, start, settings.solver, settings.tol, settings.steps - len(earlier))
    if not np.isfinite(fine.history[0]):  # the interpolated start fell outside the domain
        return None
    return fine._replace(history=earlier + fine.history)


def _in_stages(problem: Problem, settings: SolverSettings) -> _Attempt:
    """A richer model starts block by block. Each stage but the last may take half of the steps that are left.

    `WallSteps` come first. Straight steps finish what is left, since forced cells can take away a wall at
    which the others would stop.
    """
    dual = problem.dual
    x = guess_by_block(dual) if dual.predictor.block_term.communities else starting_point(problem)
    earlier: list[float] = []
    if dual.family.parts[-1].needs_negative_theta:
        parts = independent_parts(dual) if len(dual.family.parts) > 1 else []
        if parts:
            x, history = _part_by_part(parts, x, settings)
        else:
            x, history = _along_walls(dual, x, settings)
        if history[-1] <= settings.tol:
            return _Attempt(problem, x, history)
        earlier = history[:-1]

    steps = settings.steps - len(earlier)
    rule = StraightSteps(dual.family)
    x, history = minimise(dual, rule, x, settings.solver, settings.tol, steps, dual.damping)
    return _Attempt(problem, x, earlier + history)


def _along_walls(dual: Dual, x: np.ndarray, settings: SolverSettings) -> tuple[np.ndarray, list[float]]:
    """As `minimise` with `WallSteps`. With two statistics they mostly first run on rough sums."""
    tolerances = [settings.tol]
    is_one_stage = dual.is_direct and suits_elimination(dual.predictor)
    if len(dual.family.parts) > 1 and settings.tol < ROUGH and not is_one_stage:
        tolerances.insert(0, 20 * ROUGH)
    history: list[float] = []
    for tol in tolerances:
        earlier = history[:-1]
        steps = (settings.steps - len(earlier)) // 2
        x, errors = minimise(dual, WallSteps(dual.template), x, settings.solver, tol, steps)
        history = earlier + errors
    return x, history


def _part_by_part(
    parts: list[Part], start: np.ndarray, settings: SolverSettings
) -> tuple[np.ndarray, list[float]]:
    """`_along_walls` in each part. Their steps count as if side by side."""
    x = start.copy()
    histories = []
    for part in parts:
        own, history = _along_walls(part.dual, start[:, part.places], settings)
        x[:, part.places[part.is_own]] = own[:, part.is_own]
        histories.append(history)
    steps = max(map(len, histories))
    errors = np.max([np.pad(history, (0, steps - len(history)), "edge") for history in histories], axis=0)
    return x, errors.tolist()


def _after_thorough_search(fit: _Fit, failed: _Attempt) -> _Attempt:
    """Start again, in stages, since the attempt may have failed at forced cells that were not found."""
    problem = formulate(fit.frame, failed.problem.dual.family, fit.constraints, thorough=True)
    return _in_stages(problem, fit.settings)


def _on_a_table(fit: _Fit, failed: _Attempt, share: float = 1.0) -> _Attempt:
    """Go on with θ held cell by cell. A few steps at a time keep the change small.

    They aim at a ``share`` of the tolerance, but within the tolerance they end once they stop gaining.
    """
    tol = fit.settings.tol
    goal = share * tol
    dual = TabledDual(failed.problem.dual, failed.x)
    history = failed.history
    for ridge in ROOT_RIDGES * _TABLED_ROUNDS:
        rule = StraightSteps(failed.problem.dual.family)
        direction = partial(dual.direction, ridge)
        change, errors = minimise(dual, rule, 0 * failed.x, direction, goal, _STEPS_A_ROUND)
        dual.move(change)
        history = history[:-1] + errors
        if errors[-1] <= goal or errors[0] / 2 < errors[-1] <= tol:
            break
    return failed._replace(history=history, table=dual.parameters())


def _has_priors(fit: _Fit) -> bool:
    return not fit.constraints.plain


def _is_large_with_priors(fit: _Fit) -> bool:
    has_many_blocks = fit.problem.dual.predictor.block_term.pairs.many
    return _has_priors(fit) and (has_many_blocks or fit.pairs_of_groups > _MANY_PAIRS)


def _is_small_with_priors(fit: _Fit) -> bool:
    """A user who chose another solver, or fewer steps, gets no more than that."""
    settings = fit.settings
    has_usual_effort = settings.solver == "newton" and settings.steps >= SOLVERS["newton"].steps
    return _has_priors(fit) and fit.pairs_of_groups <= TABLED_PAIRS and has_usual_effort


def _is_tiny_with_priors(fit: _Fit) -> bool:
    return (
        fit.pairs_of_groups <= _TINY_PAIRS and _is_small_with_priors(fit) and not _is_large_with_priors(fit)
    )


_OPENINGS = [
    _Opening("coarse start", lambda fit: worth_coarsening(fit.problem, fit.constraints), _from_coarse_start),
    _Opening("stages", _is_large_with_priors, lambda fit: _in_stages(fit.problem, fit.settings)),
    _Opening("direct", lambda fit: True, _direct),
]
_RESCUES = [
    _Rescue("thorough search", _has_priors, _after_thorough_search),
    _Rescue("table", _is_small_with_priors, _on_a_table),
]
