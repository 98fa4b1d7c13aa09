"""Models whose sums visit every pair of groups, some rows at a time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from netmaxent.ensemble.ensemble import CellFunction, Ensemble

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

_STRIP = 30_000
_PATCH_ROWS = 64


def row_strips(rows: int, columns: int) -> list[slice]:
    """Runs of rows whose cells stay in the processor's cache."""
    step = max(_STRIP // max(columns, 1), 1)
    return [slice(top, min(top + step, rows)) for top in range(0, rows, step)]


def patches(rows: int, columns: int, upper: bool) -> list[tuple[slice, slice]]:
    """Rectangles whose cells stay in the processor's cache, and that cover a matrix or its ``upper`` half.

    In that half, the first patch of some rows starts at the diagonal, and so has a few cells below it.
    """
    height = max(_STRIP // max(columns, 1), _PATCH_ROWS)
    width = _STRIP // min(max(rows, 1), _PATCH_ROWS)
    return [
        (slice(top, min(top + height, rows)), slice(left, min(left + width, columns)))
        for top in range(0, rows, height)
        for left in range(top if upper else 0, columns, width)
    ]


def strips_of_part(
    shape: tuple[int, int], upper: bool, part: int, parts: int
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """The number, rows and columns of each strip in one part of a draw. ``upper`` starts at the diagonal."""
    strips = row_strips(*shape)
    for task in range(len(strips) * part // parts, len(strips) * (part + 1) // parts):
        i = np.arange(strips[task].start, strips[task].stop, dtype=np.int32)
        j = np.arange(i[0] if upper else 0, shape[1], dtype=np.int32)
        yield task, i, j


class WalkedEnsemble(Ensemble):
    """An `Ensemble` whose sums need only `group_law`. They take quadratic time, and linear memory."""

    def strips(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Groups of rows, all groups of columns, and their cells. A triangle's count from both their ends."""
        rows, columns = self.counts
        for part in row_strips(len(rows), len(columns)):
            g = np.arange(part.start, part.stop)[:, None]
            h = np.arange(len(columns))[None]
            yield g, h, rows[g] * self.layout.partners(columns.astype(float), g == h)

    def _group_sums(self, function: CellFunction) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = (np.zeros(len(count)) for count in self.counts)
        for g, h, cells in self.strips():
            sums = function(self.group_law(g, h)) * cells
            rows[g[:, 0]] = sums.sum(axis=1)
            columns += sums.sum(axis=0)
        return rows / self.counts[0], columns / self.counts[1]

    def total(self, function: CellFunction) -> float:
        return float(self._group_sums(function)[0] @ self.counts[0]) * self.layout.cell_share

    def mean_operator(self) -> LinearOperator:
        from scipy.sparse.linalg import LinearOperator

        def times(vector: np.ndarray, side: int) -> np.ndarray:
            vector = np.ravel(vector)
            sums = np.zeros(len(self.counts[1 - side]), np.result_type(vector, float))
            np.add.at(sums, self.groups[1 - side], vector)
            result = np.zeros(len(self.counts[side]), sums.dtype)
            for g, h, _ in self.strips():
                means = self.group_law(g, h).mean
                rows = g[:, 0]
                if side == 0:
                    result[rows] += means @ sums
                else:
                    result += sums[rows] @ means
            # The sums took in each node's missing loop.
            own = self.group_law(*self.groups).mean * vector if self.layout.hollow else 0
            return result[self.groups[side]] - own

        return LinearOperator(self.shape, lambda v: times(v, 0), lambda v: times(v, 1), dtype=float)
