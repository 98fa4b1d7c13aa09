"""The Gaussian family, of weights of either sign."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from netmaxent.families.base import Law, Moments
from netmaxent.families.exponential import Exponential
from netmaxent.families.poisson import Poisson

_LOG_TWO_PI = math.log(2 * math.pi)


class Gaussian(Law):
    """The density in proportion to exp(θ₀ w² + θ₁ w) on all reals, for θ₀ < 0.

    The variance v is -1 / (2 θ₀), and the mean μ is θ₁ v. A cell that is not forced empty is always present.
    """

    name = "gaussian"
    domain = "signed"
    weighted = True
    discrete = False
    signed = True
    #: The θ of the square must be negative, like an exponential cell's. That of the weight may be any.
    parts = (Exponential, Poisson)

    @classmethod
    def statistics(cls, weight: np.ndarray | None) -> list[np.ndarray | None]:
        return [None if weight is None else np.square(weight), weight]

    @classmethod
    def admits(cls, theta: np.ndarray) -> bool:
        return bool(theta[0].max(initial=-1) < 0)

    @classmethod
    def moments(cls, theta: np.ndarray) -> Moments:
        """Z is 1 over the density at 0. Var W² = 4 μ² v + 2 v², and Cov(W², W) = 2 μ v."""
        law = cls(theta)
        mean = law.mean
        variance = law.variance
        means = [mean**2 + variance, mean]
        covariances = [4 * mean**2 * variance + 2 * variance**2, 2 * mean * variance, variance]
        return Moments(-law.log_pmf_of_zero, means, covariances)

    @property
    def _is_free(self) -> np.ndarray:
        return self.theta[0] > -np.inf

    @property
    def log_present(self) -> np.ndarray:
        return np.where(self._is_free, 0, -np.inf)

    @property
    def log_absent(self) -> np.ndarray:
        return np.where(self._is_free, -np.inf, 0)

    @property
    def mean(self) -> np.ndarray:
        return np.where(self._is_free, self.theta[1], 0) * self.variance

    @property
    def variance(self) -> np.ndarray:
        return -0.5 / self.theta[0]

    def _z_score(self, weight: Any) -> np.ndarray:
        """It has no meaning in an empty cell."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return (weight - self.mean) / np.sqrt(self.variance)

    def log_sf(self, weight: Any) -> np.ndarray:
        if_empty = np.where(np.less_equal(weight, 0), 0, -np.inf)
        return np.where(self._is_free, special.log_ndtr(-self._z_score(weight)), if_empty)

    def log_cdf(self, weight: Any) -> np.ndarray:
        if_empty = np.where(np.greater_equal(weight, 0), 0, -np.inf)
        return np.where(self._is_free, special.log_ndtr(self._z_score(weight)), if_empty)

    def log_pmf(self, weight: Any) -> np.ndarray:
        if_empty = np.where(np.equal(weight, 0), 0, -np.inf)
        with np.errstate(over="ignore"):
            log_density = -(self._z_score(weight) ** 2 + _LOG_TWO_PI + self._log_variance) / 2
        return np.where(self._is_free, log_density, if_empty)

    @property
    def log_pmf_of_zero(self) -> np.ndarray:
        """The law has a density at 0, and no mass."""
        return self.log_pmf(0)

    @property
    def _log_variance(self) -> np.ndarray:
        return np.log(np.where(self._is_free, self.variance, 1))

    def entropy(self) -> np.ndarray:
        """log(2 π e v) / 2."""
        return np.where(self._is_free, (1 + _LOG_TWO_PI + self._log_variance) / 2, 0.0)

    def support(self) -> tuple[np.ndarray, np.ndarray]:
        greatest = np.where(self._is_free, np.inf, 0)
        return -greatest, greatest

    def pooled(self, counts: np.ndarray) -> tuple[Law, np.ndarray]:
        """Their total is Gaussian too, with the sum of the means and the sum of the variances."""
        if not len(counts):
            return self, counts
        mean = counts @ self.mean
        variance = counts @ self.variance
        return Gaussian(np.array([[-0.5 / variance], [mean / variance]])), np.ones(1)

    def tilted(self, shift: Any) -> Law:
        return Gaussian(np.stack(np.broadcast_arrays(self.theta[0], self.theta[1] + shift)))

    def cumulant(self, shift: Any) -> np.ndarray:
        """s μ + s² v / 2."""
        return shift * (self.mean + shift * self.variance / 2)
