"""Sums over a table of all pairs of groups, or of stand-ins for them where groups are many.

With few groups the table is the matrix of `Sums` itself. With many, that matrix is B C Bᵀ plus a diagonal,
where B is the basis of `panels` and C has the function's Chebyshev coefficients. A product then takes time
linear in the groups.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from netmaxent._util.checks import require_memory
from netmaxent.ensemble.groups import per_group
from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums.base import MomentSums, Strata, Summation, Sums
from netmaxent.ensemble.sums.panels import ACCURACY, Panels, build_panels
from netmaxent.families.base import Law

#: Up to this many pairs of groups, every pair is evaluated.
DIRECT_PAIRS = 70_000
_STRIP = 10_000

_Functions = Callable[[np.ndarray], list[np.ndarray]]


@dataclass
class _Direct(Sums):
    parameters: Parameters
    table: np.ndarray  #: the mean over the pairs of nodes of two groups; in a triangle, its upper half counts

    def dot(self, vector: np.ndarray, side: int = 0) -> np.ndarray:
        near, far = self.parameters.sides[side].count, self.parameters.sides[1 - side].count
        if self.parameters.layout.symmetric and len(near):
            return near * blas.dsymv(1.0, self.table.T, far * vector, lower=True)
        return near * ((self.table.T if side else self.table) @ (far * vector))

    def by_block(self, side: int = 0) -> np.ndarray:
        return self.parameters.predictor.block_term.members(1 - side) @ (
            self.explicit() if side else self.explicit().T
        )

    def explicit(self) -> np.ndarray:
        table = self.table
        if self.parameters.layout.symmetric:
            table = np.where(np.tri(len(table), dtype=bool), table.T, table)
        return table * self.parameters.rows.count[:, None] * self.parameters.columns.count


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

    def _mass_by_block(self, side: int) -> np.ndarray:
        return self.points.predictor.block_term.members(side).toarray() * self.panels[side].mass

    def by_block(self, side: int = 0) -> np.ndarray:
        result = np.ascontiguousarray(self._spread(self._mass_by_block(1 - side).T, side).T)
        if self.diagonal is not None:
            result[self.parameters.sides[1 - side].block, np.arange(len(self.diagonal))] += self.diagonal
        return result

    def blocks(self) -> np.ndarray:
        result = self._mass_by_block(0) @ self.core @ self._mass_by_block(1).T
        if self.diagonal is not None:
            own = self.parameters.rows.block * result.shape[1] + self.parameters.columns.block
            result += np.bincount(own, self.diagonal, result.size).reshape(result.shape)
        return result

    def total(self) -> float:
        own = 0 if self.diagonal is None else self.diagonal.sum()
        return float(self.panels[0].mass @ self.core @ self.panels[1].mass + own)


class Grid(Summation):
    """All pairs of groups, or of stand-ins for them where groups are many."""

    def __init__(self, parameters: Parameters, strata: Strata | None) -> None:
        super().__init__(parameters, strata)
        self._points = parameters
        rows, columns = parameters.sides
        self.panels: tuple[Panels, Panels] | None = None
        self._extra = parameters.layout.diagonal - 1  # how much more than once a node meets itself
        selves = np.arange(len(rows) if self._extra else 0)
        self._places = selves, selves
        if len(rows) * len(columns) > DIRECT_PAIRS and len(parameters.family.parts) == 1:
            self.panels = left, right = _both_panels(parameters, self.strata)
            self.accuracy = ACCURACY
            self._points = parameters.with_sides(left.points, right.points)
            if self._extra:
                selves = np.flatnonzero((left.place >= 0) & (right.place >= 0))
                self._places = left.place[selves], right.place[selves]
        _require_room(*map(len, self._points.sides))
        # A group that stands for itself counts its own pairs exactly: a subtraction could cancel.
        self._selves, self._share = selves, 1 + self._extra / rows.count[selves]

    def moments(self) -> MomentSums | None:
        family = self.parameters.family

        def flat(theta: np.ndarray) -> list[np.ndarray]:
            if not family.admits(theta):
                raise _OutsideError
            log_partition, means, covariances = family.moments(theta)
            return [log_partition, *means, *covariances]

        try:
            sums = self._summed(flat, 3 * len(family.parts))
        except _OutsideError:
            return None
        return MomentSums(sums[0], sums[1 : 1 + len(family.parts)], sums[1 + len(family.parts) :])

    def sums(self, function: Callable[[Law], np.ndarray]) -> Sums:
        return self._summed(lambda theta: [function(self.parameters.family(theta))], 1)[0]

    def _summed(self, functions: _Functions, count: int) -> list[Sums]:
        tables = self._tables(functions, count)
        if self.panels is None:
            return [_Direct(self.parameters, table) for table in tables]
        left, right = self.panels
        return [
            _Interpolated(
                self.parameters,
                self._points,
                self.panels,
                right.to_coefficients(left.to_coefficients(table).T).T,
                diagonal,
            )
            for table, diagonal in zip(tables, self._diagonals(functions, count), strict=True)
        ]

    def _tables(self, functions: _Functions, count: int) -> np.ndarray:
        """The functions at all pairs of points, in strips that stay in the processor's cache."""
        m, n = map(len, self._points.sides)
        half = self.panels is None and self.parameters.layout.symmetric
        tables, mate, end = np.empty((count, m, n)), np.full(m, -1), m
        lone = self._share == 0
        mate[self._places[0][lone]] = self._places[1][lone]
        while end > 0:  # the strongest groups come last, and are the first to leave the domain
            top = max(end - _STRIP // (n - end + 100 if half else n + 1) - 1, 0)
            rows, left = np.arange(top, end), top if half else 0
            theta = self._points.natural(rows[:, None], np.arange(left, n)[None])
            alone = rows[mate[rows] >= 0]
            theta[:, alone - top, mate[alone] - left] = -np.inf
            for table, values in zip(tables, functions(theta), strict=True):
                table[top:end, left:] = values
            end = top
        tables[:, self._places[0], self._places[1]] *= self._share
        return tables

    def _diagonals(self, functions: _Functions, count: int) -> list[np.ndarray | None]:
        """What the tables get wrong about the interpolated groups with themselves."""
        rows = self.parameters.rows
        if not self._extra:
            return [None] * count
        diagonals, exact = np.empty((count, len(rows))), np.zeros(len(rows), bool)
        exact[self._selves] = True
        for top in range(0, len(rows), _STRIP):
            part, groups = slice(top, top + _STRIP), np.arange(top, min(top + _STRIP, len(rows)))
            theta = self.parameters.natural(groups, groups)
            theta[:, exact[part]] = -np.inf
            diagonals[:, part] = np.multiply(functions(theta), self._extra * rows.count[part])
        return list(diagonals)


class _OutsideError(Exception):
    """The family does not admit a cell's θ."""


def _require_room(rows: int, columns: int) -> None:
    require_memory(
        80.0 * rows * columns,
        f"a fit that must keep {rows:,} x {columns:,} groups of nodes apart",
        "use bins=, or fewer blocks or known patterns",
    )


def _both_panels(parameters: Parameters, strata: Strata) -> tuple[Panels, Panels]:
    """Panels for rows and columns.

    Where θ must be negative, a multiplier is shifted by the most that a partner and their blocks add to it.
    The singularity of its heaviest cell then lies at 0, where the family's smooth coordinate expects it.
    """
    sides, family, layout = parameters.sides, parameters.family.parts[0], parameters.layout
    tops = []
    for side, (stratum, size) in zip(sides[: 1 if layout.symmetric else 2], strata, strict=False):
        best = np.full(size, -np.inf)
        np.maximum.at(best, stratum, side.multipliers[0])
        leading = np.flatnonzero(side.multipliers[0] == best[stratum])
        tops.append(per_group(leading, stratum[leading], size))
    tops = [tops[0], tops[-1]]
    _require_room(len(tops[0]), len(tops[1]))
    free = np.isfinite(parameters.natural(tops[0][:, None], tops[1][None, :])[0])
    pairs = np.ix_(sides[0].block[tops[0]], sides[1].block[tops[1]])
    block = np.where(free, parameters.block_multipliers[0][pairs], -np.inf)
    result = []
    for near in range(1 if layout.symmetric else 2):
        side, far = sides[near], 1 - near
        shift = np.zeros(len(tops[near]))
        if family.needs_negative_theta:
            reach = ((block.T if near else block) + sides[far].multipliers[0, tops[far]]).max(axis=1)
            shift = np.where(np.isfinite(reach), reach, -side.multipliers[0, tops[near]] - 1)
        own = np.zeros(len(side), bool)
        if layout.hollow:  # only a leading group's missing loop can outweigh the rest of its row
            own[tops[0]] = own[tops[1]] = True
        result.append(build_panels(side, family, strata[near][0], shift, own))
    return result[0], result[-1]
