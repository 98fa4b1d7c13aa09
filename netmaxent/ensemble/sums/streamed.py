"""Sums over pairs of groups that are computed as they are needed: quadratic time, but linear memory.

A law of two statistics has two multipliers a node, which interpolation in one variable cannot follow.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums.grid import Grid, Strata, Sums, strata_of
from netmaxent.errors import TooLargeError
from netmaxent.families.cells import Cells

#: Up to this many pairs of groups a table is kept, which needs no compiler.
TABLE_PAIRS = 2_500_000
MOST_GROUPS = 25_000
_CHUNK = 2**17


def grid_of(parameters: Parameters, strata: Strata | None = None) -> Grid | Stream:
    """The way to sum over the cells of this model."""
    m, n = map(len, parameters.sides)
    if len(parameters.law.parts) == 1 or m * n <= TABLE_PAIRS:
        return Grid(parameters, strata)
    if m * n > MOST_GROUPS**2:
        raise TooLargeError(
            f"degree and strength tell {m:,} x {n:,} groups of nodes apart, and the limit is "
            f"{MOST_GROUPS:,} x {MOST_GROUPS:,}; use bins=, or fit the strengths alone"
        )
    return Stream(parameters)


@dataclass
class Stream:
    """Serves as a `Grid` does."""

    parameters: Parameters
    accuracy = 0.0

    def moments(self) -> tuple[Sums, list[Sums], list[Sums]] | None:
        sums: list[Sums] = [_Compiled(self.parameters, which) for which in range(6)]
        return (sums[0], sums[1:3], sums[3:]) if np.isfinite(sums[0].total()) else None

    def sums(self, function: Callable[[Cells], np.ndarray]) -> Sums:
        return _Chunked(self.parameters, function)


@dataclass
class _Compiled(Sums):
    parameters: Parameters
    which: int
    _total: float | None = None

    def total(self) -> float:
        if self._total is None:
            self._total = super().total()
        return self._total

    def explicit(self) -> np.ndarray:
        moments = Grid(self.parameters).moments()
        assert moments is not None
        return [moments[0], *moments[1], *moments[2]][self.which].explicit()

    def dot(self, vector: np.ndarray, side: int = 0) -> np.ndarray:
        from netmaxent.ensemble.sums.hurdle_kernel import moment_sums

        p = self.parameters
        near, far, extra = p.sides[side], p.sides[1 - side], p.layout.diagonal - 1
        stratum, size = strata_of(near)
        order = np.argsort(stratum, kind="stable")
        place = np.argsort(order)
        starts = np.searchsorted(stratum[order], np.arange(size + 1))
        near = replace(near, kind=near.kind[order], level=near.level[:, order], value=near.value[:, order])
        blocks = (terms.transpose(0, 2, 1) if side else terms for terms in (p.block_level, p.block_value))
        result = moment_sums(
            self.which,
            p.law.domain == "integer",
            _contiguous(starts, near.kind, near.level, near.value),
            _contiguous(far.kind, far.level, far.value),
            _contiguous(*blocks),
            (far.count * vector, place if extra else np.full(len(far), -1), (far.count + extra) * vector),
        )
        return near.count * result[place]


def _contiguous(*arrays: np.ndarray) -> tuple[np.ndarray, ...]:
    return tuple(np.array(array, order="C") for array in arrays)


@dataclass
class _Chunked(Sums):
    parameters: Parameters
    function: Callable[[Cells], np.ndarray]

    def dot(self, vector: np.ndarray, side: int = 0) -> np.ndarray:
        p = self.parameters
        near, far, extra = p.sides[side], p.sides[1 - side], p.layout.diagonal - 1
        result, everyone = [], np.arange(len(far))[None, :]
        for chunk in np.array_split(np.arange(len(near))[:, None], len(near) * len(far) // _CHUNK + 1):
            theta = p.natural(everyone, chunk) if side else p.natural(chunk, everyone)
            partners = far.count + extra * (chunk == everyone)
            theta[:, partners == 0] = -np.inf
            result.append((self.function(p.law.cells(theta)) * partners) @ vector)
        return near.count * np.concatenate(result)
