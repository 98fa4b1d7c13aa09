"""What every way of summing over the cells offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netmaxent.ensemble.groups import Grouping
from netmaxent.ensemble.parameters import Parameters
from netmaxent.families.base import Law

#: `Side.strata` of the rows and of the columns.
Strata = tuple[Grouping, Grouping]


def strata_of(parameters: Parameters) -> Strata:
    """The strata of both sides. They do not change with the multipliers."""
    rows = parameters.rows.strata()
    return rows, rows if parameters.layout.symmetric else parameters.columns.strata()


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

    def by_block(self, side: int = 0) -> np.ndarray:
        """The sums for each block of the other side (first axis) and each group of this one."""
        members = self.parameters.predictor.block_term.members(1 - side)
        return np.array([self.dot(marks, side) for marks in members.toarray()])

    def blocks(self) -> np.ndarray:
        """The sum for each pair of blocks."""
        return self.parameters.predictor.block_term.members(0) @ self.by_block().T

    def total(self) -> float:
        """The sum of the whole matrix."""
        return float(self.margin().sum())

    def explicit(self) -> np.ndarray:
        """The matrix itself."""
        return np.array([self.dot(unit) for unit in np.eye(len(self.parameters.columns))]).T


class MomentSums(NamedTuple):
    """The `Sums` of each of the family's `Moments`."""

    log_partition: Sums
    means: list[Sums]
    covariances: list[Sums]


class Summation(ABC):
    """A way to sum over the cells of one model."""

    #: A bound on the relative error of its sums, beyond rounding.
    accuracy = 0.0

    def __init__(self, parameters: Parameters, strata: Strata | None) -> None:
        self.parameters, self._given_strata = parameters, strata

    @cached_property
    def strata(self) -> Strata:
        return self._given_strata or strata_of(self.parameters)

    @abstractmethod
    def moments(self) -> MomentSums | None:
        """The sums that the dual needs, or ``None`` if the family does not admit some cell's θ."""

    @abstractmethod
    def sums(self, function: Callable[[Law], np.ndarray]) -> Sums:
        """Sums of a smooth function of the cells' law, which is 0 on those that are certainly absent."""
