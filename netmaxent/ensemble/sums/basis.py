"""The points over whose pairs a sum runs, and how they stand for the groups of one side."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from netmaxent.ensemble.parameters import Side


class Basis:
    """A matrix B of groups x points, such that the sums between groups are B F Bᵀ for a function's values F.

    Here every group is a point, and B has the groups' sizes on its diagonal. `Panels` has fewer points.
    """

    def __init__(self, side: Side) -> None:
        self.points = side
        self._count = side.count.astype(float)
        #: The point of each group that stands for itself, and -1 for the others.
        self.place = np.arange(len(side))

    def gather(self, vector: np.ndarray) -> np.ndarray:
        """Bᵀ times a vector over the groups."""
        return self._count * vector

    def spread(self, vector: np.ndarray) -> np.ndarray:
        """B times a vector over the points."""
        return self._count * vector

    def spread_rows(self, matrix: np.ndarray) -> np.ndarray:
        """`spread` of each row."""
        return self._count * matrix

    def converted(self, values: np.ndarray) -> np.ndarray:
        """Rows of a stored table of values, in the form that B multiplies."""
        return values

    @cached_property
    def mass(self) -> np.ndarray:
        """How many nodes each point stands for."""
        return self.gather(np.ones(len(self._count)))
