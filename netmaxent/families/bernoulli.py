"""The Bernoulli family, of binary data."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from netmaxent.families.base import Moments, SimpleLaw

#: Log-odds beyond which a probability is 1 to the last digit, and still far from overflow.
_CERTAIN = 300.0


class Bernoulli(SimpleLaw):
    """An edge is present with the log-odds θ, which may be any number.

    Z = 1 + e^θ, the mean is p = e^θ / Z, and the variance is p (1 - p). The models are the binary
    configuration models: UBCM, DBCM and BiCM.
    """

    name = "bernoulli"
    domain = "binary"
    weighted = False
    discrete = True
    bounded = True
    variates = 0

    @classmethod
    def moments(cls, theta: np.ndarray) -> Moments:
        (t,) = theta
        has_sure = not t.max(initial=0) <= _CERTAIN
        odds = np.exp(np.minimum(t, _CERTAIN) if has_sure else t)
        absent = 1 / (1 + odds)
        log_partition = np.log1p(odds)
        mean = odds * absent
        variance = mean * absent
        if has_sure:
            sure = t > _CERTAIN
            mean[sure] = 1
            log_partition[sure] = t[sure]
            forced = t == np.inf
            variance[forced] = 0
            log_partition[forced] = 0
        return Moments(log_partition, [mean], [variance])

    @classmethod
    def start(cls, mean: np.ndarray, overall: np.ndarray) -> np.ndarray:
        """A node's cell with an average node, whose multiplier is logit(overall) / 2, gets its mean."""
        lowest = 1e-300
        highest = 1 - 1e-9
        return logit(np.clip(mean, lowest, highest)) - logit(np.clip(overall, lowest, highest)) / 2

    @cached_property
    def log_present(self) -> np.ndarray:
        return log_expit(self.theta[0])

    @cached_property
    def log_absent(self) -> np.ndarray:
        return log_expit(-self.theta[0])

    @property
    def mean(self) -> np.ndarray:
        return self.probability

    @property
    def variance(self) -> np.ndarray:
        return expit(self.theta[0]) * expit(-self.theta[0])

    def log_sf(self, weight: Any) -> np.ndarray:
        up_to_one = np.where(np.greater(weight, 0), self.log_present, 0)
        return np.where(np.greater(weight, 1), -np.inf, up_to_one)

    def log_pmf(self, weight: Any) -> np.ndarray:
        return np.where(np.greater(weight, 0), self.log_sf(weight), self.log_absent)

    def entropy(self) -> np.ndarray:
        """-p log p - (1 - p) log(1 - p)."""
        with np.errstate(invalid="ignore"):
            terms = self.probability * self.log_present + np.exp(self.log_absent) * self.log_absent
        return np.where(np.isfinite(self.theta[0]), -terms, 0)

    def support(self) -> tuple[np.ndarray, np.ndarray]:
        is_certain = self.theta[0] == np.inf
        is_possible = self.theta[0] > -np.inf
        return np.where(is_certain, 1.0, 0.0), np.where(is_possible, 1.0, 0.0)

    def cumulant(self, shift: float) -> np.ndarray:
        """E exp(s W) = p e^s + 1 - p."""
        return np.logaddexp(self.log_present + shift, self.log_absent)

    @property
    def excess_mean(self) -> np.ndarray:
        return np.zeros(self.theta.shape[1:])

    @staticmethod
    def exceedance(first: float, last: float, least: float) -> float:
        return 1 / (1 + math.exp(-first))

    @staticmethod
    def weight_above(last: float, least: float, exponential: float, uniform: float) -> float:
        return 1.0

    @staticmethod
    def chernoff(total: float, mean: float, cells: float, dispersion: float) -> float:
        """That of a binomial law, t log(t / m) + (n - t) log((n - t) / (n - m)): equal cells vary most."""
        nats = total * math.log(total / mean)
        if total < cells:
            nats += (cells - total) * math.log((cells - total) / (cells - mean))
        return nats
