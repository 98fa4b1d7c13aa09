"""Runs a fit: bins, the problem on groups, the solver, and the check of its result."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from netmaxent._util.checks import one_of, real_number, whole_number
from netmaxent.ensemble.groups import averaged, group, log_bins
from netmaxent.ensemble.parameters import Parameters
from netmaxent.errors import ConvergenceError, InfeasibleError
from netmaxent.families.laws import Law, law_for
from netmaxent.network.frame import Frame
from netmaxent.solve.coarse import coarsened, interpolated, worth_coarsening
from netmaxent.solve.peeling import QUICK_PAIRS, THOROUGH_PAIRS
from netmaxent.solve.problem import Problem, Targets, pose
from netmaxent.solve.report import Report
from netmaxent.solve.solvers import SOLVERS, minimise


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
    frame: Frame, targets: Targets, settings: Settings
) -> tuple[Parameters, tuple[np.ndarray, np.ndarray], Report]:
    """The fitted parameters, the group of each row and column, and the report."""
    began = time.perf_counter()
    law = law_for(frame.domain, len(targets.sides[0]))
    unit = _unit(targets) if frame.domain == "real" else 1.0
    with np.errstate(all="ignore"):  # trial steps may overflow; only the checked result counts
        problem, targets, binning_error = _posed(frame, law, _in_units(targets, unit), settings.bins)
        x, history = _minimised(frame, problem, targets, settings)
        pairs = np.prod([len(side) for side in problem.path.dual.template.sides])
        if not (history[-1] <= settings.tol or targets.plain) and QUICK_PAIRS < pairs <= THOROUGH_PAIRS:
            problem = pose(frame, law, targets, THOROUGH_PAIRS)
            x, history = _minimised(frame, problem, targets, settings)
    dual = problem.path.dual
    groups = len(dual.template.rows) + len(dual.template.columns) * frame.layout.bipartite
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
    x[-1] /= unit
    x[:-1, : dual.blocks.start] -= np.log(unit) / 2
    return dual.parameters(x), problem.groups, report


def _minimised(
    frame: Frame, problem: Problem, targets: Targets, settings: Settings
) -> tuple[np.ndarray, list[float]]:
    """The result of `minimise`. Steps on a coarse problem that finds the start count in its history."""
    if worth_coarsening(problem, targets):
        with suppress(InfeasibleError):
            smaller, kept = coarsened(frame.layout, targets)
            small = pose(frame, problem.path.dual.template.law, smaller)
            x, (*earlier, _) = minimise(small.path, small.start(), settings.solver, 1e-4, settings.steps // 2)
            start, steps = interpolated(problem, small, x, kept), settings.steps - len(earlier)
            x, history = minimise(problem.path, start, settings.solver, settings.tol, steps)
            if np.isfinite(history[0]):  # else the interpolated start fell outside the domain
                return x, earlier + history
    return minimise(problem.path, problem.start(), settings.solver, settings.tol, settings.steps)


def _unit(targets: Targets) -> float:
    """A power of two by which to divide extreme real weights, so that their squares stay in range."""
    largest = targets.sides[0][-1].max(initial=0)
    return 1.0 if largest == 0 or 1e-50 < largest < 1e50 else 2.0 ** np.floor(np.log2(largest))


def _in_units(targets: Targets, unit: float) -> Targets:
    if unit == 1:
        return targets
    units = np.array([1.0] * (len(targets.sides[0]) - 1) + [unit])[:, None]
    blocks = targets.blocks and replace(targets.blocks, totals=targets.blocks.totals / units)
    return Targets((targets.sides[0] / units, targets.sides[1] / units), blocks)


def _posed(frame: Frame, law: Law, targets: Targets, bins: int | None) -> tuple[Problem, Targets, float]:
    """The problem, its targets, and the largest relative change that bins made to a degree."""
    if bins is None:
        return pose(frame, law, targets), targets, 0.0
    pose(frame, law, targets)  # an average of infeasible degrees can be feasible, and must not hide them
    keys = [[log_bins(row, bins) for row in side] for side in targets.sides]
    if targets.blocks is not None:
        keys = [[kinds, *key] for kinds, key in zip(targets.blocks.kinds, keys, strict=True)]

    def attempt(keys: list[list[np.ndarray]]) -> tuple[Problem, Targets, float]:
        sides = [
            np.array([averaged(row.astype(float), *group(key)) for row in side])
            for side, key in zip(targets.sides, keys, strict=True)
        ]
        change = max(
            float((np.abs(new - old) / np.where(old > 0, old, 1)).max(initial=0))
            for new, old in zip(sides, targets.sides, strict=True)
        )
        binned = replace(targets, sides=(sides[0], sides[1]))
        return pose(frame, law, binned), binned, change

    # Averages over exchangeable nodes are always feasible; in directed data those share both their bins.
    joint = [keys[0] + keys[1]] * 2 if frame.layout.directed else keys
    try:
        return attempt(keys if targets.plain else joint)
    except InfeasibleError:
        return attempt(joint)
