"""What every family of laws offers to the solvers, the sampler and the scores."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np


def log1mexp(x: np.ndarray) -> np.ndarray:
    """log(1 - exp(x)) for x <= 0, accurate at both ends."""
    with np.errstate(divide="ignore"):
        return np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


class OutsideError(Exception):
    """The family does not admit some cell's θ."""


class Moments(NamedTuple):
    """log Z, its gradient by statistic, and its Hessian by pair of statistics (upper triangle, by rows)."""

    log_partition: np.ndarray
    means: list[np.ndarray]
    covariances: list[np.ndarray]


class Law(ABC):
    """An exponential family, P(w) = h(w) exp(θ · T(w)) / Z(θ), for the weight w of one cell.

    A subclass is a family, and an instance is the law of an array of cells. The first axis of ``theta``
    runs over the statistics T, of which the last measures the weight. A forced cell has an infinite θ, and
    adds nothing to log Z.

    The last three methods are formulas for kernels. They take floats, and may use only `math`, NumPy's
    ufuncs and plain functions of their own module, so that `compiled.formula` can compile them.

    Those three and `start` serve the fits, draws and searches that take weights to be positive. A `signed`
    family has none of the four, and any other must have them all.
    """

    name: ClassVar[str]
    #: The domain of a draw's weights.
    domain: ClassVar[str]
    #: Whether an edge has a weight, and whether weights are whole numbers.
    weighted: ClassVar[bool]
    discrete: ClassVar[bool]
    #: Whether a weight can be negative.
    signed: ClassVar[bool] = False
    #: For each statistic, the family of one statistic that it resembles.
    parts: ClassVar[tuple[type[SimpleLaw], ...]]
    #: How many random numbers `weight_above` reads: none, the exponential one, or both.
    variates: ClassVar[int] = 1

    def __init__(self, theta: np.ndarray) -> None:
        self.theta = theta

    # Fitting

    @classmethod
    def statistics(cls, weight: np.ndarray | None) -> list[np.ndarray | None]:
        """T at the edges with these weights. ``None`` stands for ones. An absent cell has T = 0."""
        return [weight]

    @classmethod
    def admits(cls, theta: np.ndarray) -> bool:
        """Whether Z(θ) is finite in every cell."""
        return not cls.parts[-1].needs_negative_theta or bool(theta[-1].max(initial=-1) < 0)

    @classmethod
    @abstractmethod
    def moments(cls, theta: np.ndarray) -> Moments:
        """log Z(θ) and its first two derivatives, which are the means and covariances of T."""

    @classmethod
    def start(cls, mean: np.ndarray, overall: np.ndarray) -> np.ndarray:
        """First multipliers for nodes whose cells have these means of T, given those of all cells.

        Both arrays have a row for each statistic, and ``overall`` has one column or one for each node.
        """
        raise NotImplementedError

    @classmethod
    def working_unit(cls, largest: float) -> float:
        """The unit of weight in which to fit strengths up to ``largest``."""
        return 1.0

    @classmethod
    def from_working_unit(cls, multipliers: np.ndarray, unit: float, nodes: slice) -> np.ndarray:
        """The multipliers of a fit in `working_unit`, for the data's unit. ``nodes`` picks the nodes' own."""
        return multipliers

    @classmethod
    def to_smooth(cls, theta: np.ndarray) -> np.ndarray:
        """Coordinates in which the moments have no singularity closer than π to the real axes."""
        return theta

    @classmethod
    def from_smooth(cls, coordinate: np.ndarray) -> np.ndarray:
        """The inverse of `to_smooth`."""
        return coordinate

    # Single cells

    @property
    @abstractmethod
    def log_present(self) -> np.ndarray:
        """log P(W ≠ 0)."""

    @property
    @abstractmethod
    def log_absent(self) -> np.ndarray:
        """log P(W = 0)."""

    @property
    def probability(self) -> np.ndarray:
        """P(W ≠ 0)."""
        return np.exp(self.log_present)

    @property
    @abstractmethod
    def mean(self) -> np.ndarray:
        """E W."""

    @property
    @abstractmethod
    def variance(self) -> np.ndarray:
        """Var W."""

    @abstractmethod
    def log_sf(self, weight: Any) -> np.ndarray:
        """log P(W >= weight)."""

    def chance_from(self, least: float) -> np.ndarray:
        """P(W >= least, W > 0): that a draw keeps the cell."""
        return np.exp(self.log_sf(max(least, 5e-324)))

    def log_cdf(self, weight: Any) -> np.ndarray:
        """log P(W <= weight), for a positive weight."""
        return log1mexp(self.log_sf(np.floor(weight) + 1 if self.discrete else weight))

    @abstractmethod
    def log_pmf(self, weight: Any) -> np.ndarray:
        """The log-likelihood of a weight: log P(W = weight), or the log of its density where it has one."""

    @property
    def log_pmf_of_zero(self) -> np.ndarray:
        """`log_pmf` at 0, which a likelihood sums over all cells."""
        return self.log_absent

    @abstractmethod
    def entropy(self) -> np.ndarray:
        """In nats; for a real weight, the differential entropy."""

    def support(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest weight that each cell can have."""
        return np.zeros(self.theta.shape[1:]), np.where(self.theta[-1] > -np.inf, np.inf, 0)

    @classmethod
    def least_above(cls, min_weight: float) -> float:
        """The lower end of the weights above ``min_weight``."""
        return float(np.floor(min_weight)) + 1 if cls.discrete else min_weight

    # Sums of independent cells, none of which is forced

    def pooled(self, counts: np.ndarray) -> tuple[Law, np.ndarray]:
        """The fewest cells, with their numbers, that have the total of ``counts[k]`` copies of each."""
        return self, counts

    def tilted(self, shift: Any) -> Law:
        """The law in proportion to exp(shift · w) P(w)."""
        return type(self)(self.theta + shift)

    @abstractmethod
    def cumulant(self, shift: Any) -> np.ndarray:
        """log E exp(shift · W)."""

    @property
    def tilt_limit(self) -> float:
        """The bound on the shifts for which `tilted` exists in every cell."""
        return -float(self.theta[-1].max(initial=-np.inf)) if self.parts[-1].needs_negative_theta else np.inf

    @property
    def excess_mean(self) -> np.ndarray:
        """The mean of an edge's weight above the least that it can have, which is 1 for whole numbers.

        Tails of totals take that excess to be geometric or exponential, unless the cells are `pooled`.
        """
        raise NotImplementedError(f"the {self.name} family has no such excess")

    # Formulas for kernels

    @staticmethod
    def exceedance(first: float, last: float, least: float) -> float:
        """The chance that the sampler picks a cell, given its first and last θ and the least weight to keep.

        This is P(W >= least, W > 0), or a bound on it if `weight_above` turns the surplus away. It rises
        with each θ, also beyond those that the family admits.
        """
        raise NotImplementedError

    @staticmethod
    def weight_above(last: float, least: float, exponential: float, uniform: float) -> float:
        """The weight of a picked cell, from a standard exponential and a uniform random number.

        0 turns the cell away, and NaN asks for two new numbers.
        """
        raise NotImplementedError

    @staticmethod
    def chernoff(total: float, mean: float, cells: float, dispersion: float) -> float:
        """A lower bound on -log P(some cells hold ``total`` or more), for a total above their ``mean``.

        ``dispersion`` is the largest ratio of variance to mean among them.
        """
        raise NotImplementedError


class SimpleLaw(Law):
    """A family whose one statistic is the weight itself."""

    #: Whether a weight is at most 1, so that a cell can be forced full as well as empty.
    bounded: ClassVar[bool] = False
    #: Whether Z is finite for θ < 0 alone. The mean must then be exp(-to_smooth(θ)).
    needs_negative_theta: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        cls.parts = (cls,)


#: A family, as opposed to the law of given cells.
Family = type[Law]
