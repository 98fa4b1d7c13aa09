"""Sums of a function of the cells over rows and columns of groups, in time linear in the groups."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from netmaxent.checks import require_memory
from netmaxent.models.cells import Cells
from netmaxent.models.groups import group, per_group
from netmaxent.models.panels import ACCURACY, Panels, build_panels
from netmaxent.models.parameters import Parameters, Side

#: Up to this many pairs of groups, every pair is evaluated.
DIRECT_PAIRS = 70_000

#: `strata_of` the rows and of the columns.
Strata = tuple[tuple[np.ndarray, int], tuple[np.ndarray, int]]


class Sums(ABC):
    """The matrix whose entry (g, h) is a function's sum over the cells between groups g and h.

    In a triangle it is symmetric: a cell counts from both its ends, and a loop twice.
    Side 0 is the rows and side 1 the columns.
    """

    parameters: Parameters

    @abstractmethod
    def dot(self, vector: np.ndarray, side: int = 0) -> np.ndarray:
        """For each group of a side, the product with a vector over the other side."""

    def margin(self, side: int = 0) -> np.ndarray:
        """The sum for each group of a side."""
        return self.dot(np.ones(len(self.parameters.sides[1 - side])), side)

    def by_kind(self, side: int = 0) -> np.ndarray:
        """The sums for each kind of the other side (first axis) and each group of this one."""
        return np.array([self.dot(marks, side) for marks in self.parameters.members(1 - side).toarray()])

    def blocks(self) -> np.ndarray:
        """The sum for each pair of kinds."""
        return self.parameters.members(0) @ self.by_kind().T

    def total(self) -> float:
        return float(self.margin().sum())

    def explicit(self) -> np.ndarray:
        """The matrix itself."""
        return np.array([self.dot(unit) for unit in np.eye(len(self.parameters.columns))]).T


@dataclass
class _Direct(Sums):
    parameters: Parameters
    matrix: np.ndarray

    def dot(self, vector: np.ndarray, side: int = 0) -> np.ndarray:
        return vector @ self.matrix if side else self.matrix @ vector

    def by_kind(self, side: int = 0) -> np.ndarray:
        return self.parameters.members(1 - side) @ (self.matrix if side else self.matrix.T)

    def explicit(self) -> np.ndarray:
        return self.matrix


@dataclass
class _Interpolated(Sums):
    parameters: Parameters
    points: Parameters
    panels: tuple[Panels, Panels]
    core: np.ndarray
    diagonal: np.ndarray | None  #: what the core gets wrong about a group with itself

    def _spread(self, gathered: np.ndarray, side: int) -> np.ndarray:
        return self.panels[side].basis @ ((self.core.T if side else self.core) @ gathered)

    def dot(self, vector: np.ndarray, side: int = 0) -> np.ndarray:
        result = self._spread(self.panels[1 - side].transposed @ vector, side)
        if self.diagonal is not None:
            result += self.diagonal * vector
        return result

    def margin(self, side: int = 0) -> np.ndarray:
        result = self._spread(self.panels[1 - side].mass, side)
        return result if self.diagonal is None else result + self.diagonal

    def _mass_by_kind(self, side: int) -> np.ndarray:
        return self.points.members(side).toarray() * self.panels[side].mass

    def by_kind(self, side: int = 0) -> np.ndarray:
        result = np.ascontiguousarray(self._spread(self._mass_by_kind(1 - side).T, side).T)
        if self.diagonal is not None:
            result[self.parameters.sides[1 - side].kind, np.arange(len(self.diagonal))] += self.diagonal
        return result

    def blocks(self) -> np.ndarray:
        result = self._mass_by_kind(0) @ self.core @ self._mass_by_kind(1).T
        if self.diagonal is not None:
            own = self.parameters.rows.kind * result.shape[1] + self.parameters.columns.kind
            result += np.bincount(own, self.diagonal, result.size).reshape(result.shape)
        return result

    def total(self) -> float:
        own = 0 if self.diagonal is None else self.diagonal.sum()
        return float(self.panels[0].mass @ self.core @ self.panels[1].mass + own)


def strata_of(side: Side) -> tuple[np.ndarray, int]:
    """Groups of one kind and level, which differ only by their multipliers."""
    return group([side.kind, *side.level])


class Grid:
    """The natural parameters of all pairs of groups, or of stand-ins for them where groups are many."""

    def __init__(self, parameters: Parameters, strata: Strata | None = None) -> None:
        self.parameters = points = parameters
        rows, columns, layout = parameters.rows, parameters.columns, parameters.layout
        self.panels, self.accuracy = None, 0.0
        self._extra = layout.diagonal - 1  # how much more than once a node meets itself
        selves = np.arange(len(rows) if self._extra else 0)
        places = selves, selves
        if len(rows) * len(columns) > DIRECT_PAIRS and len(parameters.law.parts) == 1:
            self.panels = left, right = _both_panels(
                parameters, strata or (strata_of(rows), strata_of(columns))
            )
            self.accuracy = ACCURACY
            points = replace(parameters, rows=left.points, columns=right.points)
            if self._extra:
                selves = np.flatnonzero((left.place >= 0) & (right.place >= 0))
                places = left.place[selves], right.place[selves]
        self._points = points
        self._shape = m, n = len(points.rows), len(points.columns)
        _require_room(m, n)
        theta = points.natural(np.arange(m)[:, None], np.arange(n)[None, :])
        # A group that stands for itself counts its own pairs exactly: a subtraction could cancel.
        self._places, self._share = places, 1 + self._extra / rows.count[selves]
        theta[:, places[0][self._share == 0], places[1][self._share == 0]] = -np.inf
        #: The parameters of the grid, flattened, and then those of the interpolated groups with themselves.
        self.theta = theta.reshape(len(theta), -1)
        if self._extra and len(selves) < len(rows):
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
            return _Direct(self.parameters, matrix)
        core = self.panels[1].to_coefficients(self.panels[0].to_coefficients(matrix).T).T
        diagonal = self._extra * rows * values[size:] if len(values) > size else None
        return _Interpolated(self.parameters, self._points, self.panels, core, diagonal)


def _require_room(rows: int, columns: int) -> None:
    require_memory(
        80.0 * rows * columns,
        f"a fit that must keep {rows:,} x {columns:,} groups of nodes apart",
        "use bins=, or fewer blocks or known patterns",
    )


def _both_panels(parameters: Parameters, strata: Strata) -> tuple[Panels, Panels]:
    """Panels for rows and columns, measured from the nearest singularity of each stratum."""
    sides, law, layout = parameters.sides, parameters.law.parts[0], parameters.layout
    tops = []
    for side, (stratum, size) in zip(sides[: 1 if layout.symmetric else 2], strata, strict=False):
        best = np.full(size, -np.inf)
        np.maximum.at(best, stratum, side.value[0])
        leading = np.flatnonzero(side.value[0] == best[stratum])
        tops.append(per_group(leading, stratum[leading], size))
    tops = [tops[0], tops[-1]]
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
