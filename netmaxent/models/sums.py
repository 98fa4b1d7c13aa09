"""Sums of a function of the cells over rows and columns of groups, in time linear in the groups."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from netmaxent.checks import require_memory
from netmaxent.models.cells import Cells
from netmaxent.models.groups import group, per_group
from netmaxent.models.panels import ACCURACY, Panels, build_panels
from netmaxent.models.parameters import Parameters, Side

#: Up to this many pairs of groups, every pair is evaluated.
DIRECT_PAIRS = 70_000


class Sums(Protocol):
    """The matrix whose entry (g, h) is a function's sum over the cells between groups g and h.

    In a triangle it is symmetric: a cell counts from both its ends, and a loop twice.
    """

    def dot(self, vectors: np.ndarray, transpose: bool = False) -> np.ndarray:
        """The product with a vector, or with the columns of a matrix."""


@dataclass(frozen=True)
class _Direct:
    matrix: np.ndarray

    def dot(self, vectors: np.ndarray, transpose: bool = False) -> np.ndarray:
        return (self.matrix.T if transpose else self.matrix) @ vectors


@dataclass(frozen=True)
class _Interpolated:
    panels: tuple[Panels, Panels]
    counts: tuple[np.ndarray, np.ndarray]
    core: np.ndarray
    diagonal: np.ndarray | None

    def dot(self, vectors: np.ndarray, transpose: bool = False) -> np.ndarray:
        if vectors.ndim == 2:
            return np.array([self.dot(vector, transpose) for vector in vectors.T]).T
        near, far = (1, 0) if transpose else (0, 1)
        gathered = self.panels[far].basis.T @ (self.counts[far] * vectors)
        result = self.panels[near].basis @ ((self.core.T if transpose else self.core) @ gathered)
        result *= self.counts[near]
        if self.diagonal is not None:
            result += self.diagonal * vectors
        return result


def explicit(sums: Sums, columns: int) -> np.ndarray:
    """The matrix itself."""
    return sums.matrix if isinstance(sums, _Direct) else sums.dot(np.eye(columns))


def strata_of(side: Side) -> tuple[np.ndarray, int]:
    """Groups of one kind and level, which differ only by their multipliers."""
    return group([side.kind, *side.level])


class Grid:
    """The natural parameters of all pairs of groups, or of stand-ins for them where groups are many."""

    def __init__(
        self, parameters: Parameters, strata: tuple[tuple[np.ndarray, int], ...] | None = None
    ) -> None:
        self.parameters = points = parameters
        rows, columns, layout = parameters.rows, parameters.columns, parameters.layout
        self.panels, self.accuracy = None, 0.0
        self._extra = layout.diagonal - 1  # how much more than once a node meets itself
        own = selves = np.arange(len(rows) if self._extra else 0)
        self._interpolated = own[:0]
        places = own, own
        if len(rows) * len(columns) > DIRECT_PAIRS and len(parameters.law.parts) == 1:
            self.panels = left, right = _both_panels(
                parameters, strata or (strata_of(rows), strata_of(columns))
            )
            self.accuracy = ACCURACY
            points = replace(parameters, rows=left.points, columns=right.points)
            if self._extra:
                exact = (left.place >= 0) & (right.place >= 0)
                selves, self._interpolated = own[exact], own[~exact]
                places = left.place[selves], right.place[selves]
        self._shape = m, n = len(points.rows), len(points.columns)
        _require_room(m, n)
        theta = points.natural(np.arange(m)[:, None], np.arange(n)[None, :])
        # A group that stands for itself counts its own pairs exactly: a subtraction could cancel.
        self._places, self._share = places, 1 + self._extra / rows.count[selves]
        theta[:, places[0][self._share == 0], places[1][self._share == 0]] = -np.inf
        #: The parameters of the grid, flattened, and then those of the interpolated groups with themselves.
        self.theta = theta.reshape(len(theta), -1)
        if len(self._interpolated):
            loops = parameters.natural(slice(None), slice(None))
            loops[:, selves] = -np.inf
            self.theta = np.concatenate([self.theta, loops], axis=1)

    def moments(self) -> tuple[Sums, list[Sums], list[Sums]] | None:
        """Sums of the law's `Moments`, or ``None`` outside its domain."""
        if not self.parameters.law.admits(self.theta):
            return None
        log_partition, means, covariances = self.parameters.law.moments(self.theta)
        return self._sums(log_partition), [*map(self._sums, means)], [*map(self._sums, covariances)]

    def sums(self, function: Callable[[Cells], np.ndarray]) -> Sums:
        """Sums of a smooth function of the cells, which is 0 on those that are certainly absent."""
        return self._sums(np.array(function(self.parameters.law.cells(self.theta)), float))

    def _sums(self, values: np.ndarray) -> Sums:
        rows, columns = self.parameters.rows.count, self.parameters.columns.count
        size = self._shape[0] * self._shape[1]
        matrix = values[:size].reshape(self._shape)
        matrix[self._places] *= self._share
        if self.panels is None:
            matrix *= rows[:, None]
            matrix *= columns
            return _Direct(matrix)
        core = self.panels[1].to_coefficients(self.panels[0].to_coefficients(matrix).T).T
        diagonal = self._extra * rows * values[size:] if len(values) > size else None
        return _Interpolated(self.panels, (rows, columns), core, diagonal)


def _require_room(rows: int, columns: int) -> None:
    require_memory(
        80.0 * rows * columns,
        f"a fit that must keep {rows:,} x {columns:,} groups of nodes apart",
        "use bins=, or fewer blocks or known patterns",
    )


def _both_panels(parameters: Parameters, strata: tuple[tuple[np.ndarray, int], ...]) -> tuple[Panels, Panels]:
    """Panels for rows and columns, measured from the nearest singularity of each stratum."""
    sides, law, layout = (parameters.rows, parameters.columns), parameters.law.parts[0], parameters.layout
    tops = []
    for side, (stratum, size) in zip(sides, strata, strict=True):
        best = np.full(size, -np.inf)
        np.maximum.at(best, stratum, side.value[0])
        leading = np.flatnonzero(side.value[0] == best[stratum])
        tops.append(per_group(leading, stratum[leading], size))
    _require_room(len(tops[0]), len(tops[1]))
    free = np.isfinite(parameters.natural(tops[0][:, None], tops[1][None, :])[0])
    kinds = np.ix_(sides[0].kind[tops[0]], sides[1].kind[tops[1]])
    block = np.where(free, parameters.block_value[0][kinds], -np.inf)
    result = []
    for near in range(1 if layout.symmetric else 2):
        side, far = sides[near], 1 - near
        shift = np.zeros(len(tops[near]))
        if law.domain != "binary":
            reach = ((block.T if near else block) + sides[far].value[0, tops[far]]).max(axis=1)
            shift = np.where(np.isfinite(reach), reach, -side.value[0, tops[near]] - 1)
        own = np.zeros(len(side), bool)
        if layout.hollow:  # only a leading group's missing loop can outweigh the rest of its row
            own[tops[0]] = own[tops[1]] = True
        result.append(build_panels(side, law, strata[near][0], shift, own))
    return result[0], result[-1]
