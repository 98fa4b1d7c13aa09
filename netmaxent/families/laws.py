"""The exponential families that a cell can follow.

A law takes natural parameters ``theta`` whose first axis runs over its statistics. Forced cells have
infinite parameters and add nothing to the log-partition function.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.special import log_expit, logit

from netmaxent.families.cells import Cells, log1mexp

#: Log-odds beyond which a probability is 1 to the last digit, and still far from overflow.
_CERTAIN = 300.0


class Moments(NamedTuple):
    """log Z, its gradient by statistic, and its Hessian by pair of statistics (upper triangle, by rows)."""

    log_partition: np.ndarray
    means: list[np.ndarray]
    covariances: list[np.ndarray]


class Law(ABC):
    """What solvers and scores need to know about a cell."""

    name: str
    domain: str
    #: For each statistic, the law of one statistic that it resembles.
    parts: tuple[SimpleLaw, ...]

    @abstractmethod
    def moments(self, theta: np.ndarray) -> Moments:
        """The log-partition function and its first two derivatives."""

    @abstractmethod
    def cells(self, theta: np.ndarray) -> Cells:
        """The same law as probabilities of presence and weight."""

    def admits(self, theta: np.ndarray) -> bool:
        """Whether every parameter is inside the law's domain."""
        return self.domain == "binary" or bool(theta[-1].max(initial=-1) < 0)


class SimpleLaw(Law):
    """A law whose one statistic is the weight itself."""

    def __init__(self) -> None:
        self.parts = (self,)

    @abstractmethod
    def guess(self, mean: np.ndarray, overall: float) -> np.ndarray:
        """Starting multipliers for nodes whose cells have this mean, given the mean of all cells."""

    @abstractmethod
    def flatten(self, theta: np.ndarray) -> np.ndarray:
        """A coordinate in which the moments have no singularity closer than pi to the real axis."""

    @abstractmethod
    def unflatten(self, coordinate: np.ndarray) -> np.ndarray:
        """The inverse of `flatten`."""


class Bernoulli(SimpleLaw):
    name, domain = "bernoulli", "binary"

    def moments(self, theta: np.ndarray) -> Moments:
        (t,) = theta
        odds = np.exp(np.minimum(t, _CERTAIN))
        absent = 1 / (1 + odds)
        log_partition, mean = np.log1p(odds), odds * absent
        variance = mean * absent
        if t.max(initial=0) > _CERTAIN:
            sure, forced = t > _CERTAIN, t == np.inf
            mean[sure], log_partition[sure] = 1, t[sure]
            variance[forced] = log_partition[forced] = 0
        return Moments(log_partition, [mean], [variance])

    def cells(self, theta: np.ndarray) -> Cells:
        (t,) = theta
        return Cells(self.domain, log_expit(t), log_expit(-t), np.broadcast_to(-np.inf, t.shape))

    def guess(self, mean: np.ndarray, overall: float) -> np.ndarray:
        lowest, highest = 1e-300, 1 - 1e-9
        return logit(np.clip(mean, lowest, highest)) - logit(np.clip(overall, lowest, highest)) / 2

    def flatten(self, theta: np.ndarray) -> np.ndarray:
        return theta

    def unflatten(self, coordinate: np.ndarray) -> np.ndarray:
        return coordinate


class Geometric(SimpleLaw):
    name, domain = "geometric", "integer"

    def moments(self, theta: np.ndarray) -> Moments:
        with np.errstate(over="ignore"):
            mean = 1 / np.expm1(-theta[0])
        return Moments(np.log1p(mean), [mean], [mean * (1 + mean)])

    def cells(self, theta: np.ndarray) -> Cells:
        return Cells(self.domain, theta[0], log1mexp(theta[0]), theta[0])

    def guess(self, mean: np.ndarray, overall: float) -> np.ndarray:
        return -np.log1p(1 / (mean * (1 + np.sqrt(1 + 1 / overall))))

    def flatten(self, theta: np.ndarray) -> np.ndarray:
        return log1mexp(theta) - theta

    def unflatten(self, coordinate: np.ndarray) -> np.ndarray:
        return -np.logaddexp(0, coordinate)


class Exponential(SimpleLaw):
    name, domain = "exponential", "real"

    def moments(self, theta: np.ndarray) -> Moments:
        mean = -1 / theta[0]
        return Moments(np.log(mean, out=np.zeros_like(mean), where=mean > 0), [mean], [mean * mean])

    def cells(self, theta: np.ndarray) -> Cells:
        free = theta[0] > -np.inf
        return Cells(self.domain, np.where(free, 0, -np.inf), np.where(free, -np.inf, 0), theta[0])

    def guess(self, mean: np.ndarray, overall: float) -> np.ndarray:
        return -0.5 / mean

    def flatten(self, theta: np.ndarray) -> np.ndarray:
        return np.log(-theta)

    def unflatten(self, coordinate: np.ndarray) -> np.ndarray:
        return -np.exp(coordinate)


class Hurdle(Law):
    """Presence and weight as two statistics. An integer weight counts by its excess over 1."""

    def __init__(self, weight: SimpleLaw) -> None:
        self.name, self.domain = f"hurdle-{weight.name}", weight.domain
        self.parts = (Bernoulli(), weight)

    def moments(self, theta: np.ndarray) -> Moments:
        log_weight, (mean,), (variance,) = self.parts[1].moments(theta[1:])
        log_partition, (p,), (spread,) = self.parts[0].moments(theta[:1] + log_weight)
        np.copyto(log_partition, log_weight, where=theta[0] == np.inf)
        cross = spread * mean
        return Moments(log_partition, [p, p * mean], [spread, cross, p * variance + cross * mean])

    def cells(self, theta: np.ndarray) -> Cells:
        log_weight = self.parts[1].moments(theta[1:].reshape(1, -1)).log_partition.reshape(theta[1].shape)
        odds = theta[0] + log_weight
        return Cells(self.domain, log_expit(odds), log_expit(-odds), theta[1])


_SIMPLE = {law.domain: law for law in (Bernoulli(), Geometric(), Exponential())}


def law_for(domain: str, statistics: int = 1) -> Law:
    """The maximum-entropy law of a cell when its mean is known, or its mean and its presence."""
    return _SIMPLE[domain] if statistics == 1 else Hurdle(_SIMPLE[domain])
