"""Runs a fit: bins, the problem on groups, the solver, and the check of its result."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from netmaxent._util.checks import one_of, real_number, whole_number
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.errors import ConvergenceError, InfeasibleError
from netmaxent.families.base import Family
from netmaxent.network.frame import Frame
from netmaxent.solve.coarse import coarsened, interpolated, worth_coarsening
from netmaxent.solve.constraints import Constraints
from netmaxent.solve.presolve import QUICK_PAIRS, THOROUGH_PAIRS
from netmaxent.solve.problem import Problem, formulate, require_feasible
from netmaxent.solve.report import Report
from netmaxent.solve.solvers import SOLVERS, minimise
from netmaxent.solve.start import starting_point
from netmaxent.solve.steps import BentSteps, StepRule, StraightSteps


@dataclass(frozen=True)
class Settings:
    """The solver options of `fit`."""

    solver: str
    tol: float
    max_iter: int | None
    bins: int | None

    def __post_init__(self) -> None:
        one_of("solver", self.solver, list(SOLVERS))
        real_number("tol", self.tol, 0, 1)
        if self.max_iter is not None:
            whole_number("max_iter", self.max_iter)
        if self.bins is not None:
            whole_number("bins", self.bins, 1)

    @property
    def steps(self) -> int:
        return SOLVERS[self.solver].steps if self.max_iter is None else self.max_iter


def solve(
    frame: Frame, family: Family, constraints: Constraints, settings: Settings
) -> tuple[Ensemble, Report]:
    """The model of this family that meets the constraints. ``frame`` names the nodes in messages."""
    began = time.perf_counter()
    unit = family.working_unit(constraints.degrees[0][-1].max(initial=0))
    with np.errstate(all="ignore"):  # trial steps may overflow; only the checked result counts
        constraints, binning_error = constraints.in_unit(unit), 0.0
        if settings.bins is not None:
            constraints, binning_error = _binned(frame, family, constraints, settings.bins)
        problem = formulate(frame, family, constraints)
        x, history = _minimised(frame, problem, constraints, settings)
        rows, columns = map(len, problem.dual.predictor.counts)
        failed = not history[-1] <= settings.tol
        if failed and not constraints.plain and QUICK_PAIRS < rows * columns <= THOROUGH_PAIRS:
            problem = formulate(frame, family, constraints, THOROUGH_PAIRS)
            x, history = _minimised(frame, problem, constraints, settings)
    groups = rows + columns * frame.layout.bipartite
    report = Report(
        len(history) - 1, history[-1], groups, tuple(history), binning_error, time.perf_counter() - began
    )
    if not report.error <= settings.tol:
        advice = "raise max_iter or tol" + (', or use solver="newton"' if settings.solver != "newton" else "")
        raise ConvergenceError(
            f"the fit reached a relative error of {report.error:.2g} in {report.iterations} steps, "
            f"not tol={settings.tol:g}; {advice}",
            report,
        )
    x = family.from_working_unit(x, unit, problem.dual.predictor.nodes)
    return Ensemble(problem.dual.parameters(x), problem.groups), report


def _binned(frame: Frame, family: Family, constraints: Constraints, bins: int) -> tuple[Constraints, float]:
    """`Constraints.binned`, with out- and in-degrees averaged apart where that is feasible."""
    require_feasible(frame, family, constraints)  # an average of infeasible degrees can hide them
    if constraints.plain and frame.layout.directed:
        with suppress(InfeasibleError):
            binned, change = constraints.binned(bins, apart=True)
            require_feasible(frame, family, binned)
            return binned, change
    return constraints.binned(bins, apart=False)  # averages over exchangeable nodes are always feasible


def _minimised(
    frame: Frame, problem: Problem, constraints: Constraints, settings: Settings
) -> tuple[np.ndarray, list[float]]:
    """The result of `minimise`. Steps on a coarse problem that finds the start count in its history."""

    def run(problem: Problem, start: np.ndarray, tol: float, steps: int) -> tuple[np.ndarray, list[float]]:
        return minimise(problem.dual, _step_rule(problem), start, settings.solver, tol, steps)

    if worth_coarsening(problem, constraints):
        with suppress(InfeasibleError):
            smaller, kept = coarsened(constraints)
            small = formulate(frame, problem.dual.family, smaller)
            x, (*earlier, _) = run(small, starting_point(small), 1e-4, settings.steps // 2)
            start = interpolated(problem, small, x, kept)
            x, history = run(problem, start, settings.tol, settings.steps - len(earlier))
            if np.isfinite(history[0]):  # else the interpolated start fell outside the domain
                return x, earlier + history
    return run(problem, starting_point(problem), settings.tol, settings.steps)


def _step_rule(problem: Problem) -> StepRule:
    dual = problem.dual
    if problem.strengths_alone:
        return BentSteps(dual.predictor, dual.targets[0] > 0, problem.hub)
    return StraightSteps(capped=not dual.family.parts[0].needs_negative_theta)
