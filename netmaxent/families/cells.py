"""The law of single cells, in one form that serves every model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


def log1mexp(x: np.ndarray) -> np.ndarray:
    """log(1 - exp(x)) for x <= 0, accurate at both ends."""
    with np.errstate(divide="ignore"):
        return np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


@dataclass(frozen=True)
class Cells:
    """An array of cells. Each is absent or present, and a present one has a weight of this law:

    binary
        1.
    integer
        1 plus a geometric number: P(w) = (1 - exp(theta)) * exp(theta * (w - 1)).
    real
        Exponential with rate ``-theta``.

    ``theta`` is -inf in binary cells and wherever the weight cannot pass its least value.
    """

    domain: str
    log_present: np.ndarray
    log_absent: np.ndarray
    theta: np.ndarray

    @property
    def probability(self) -> np.ndarray:
        """P(weight > 0)."""
        return np.exp(self.log_present)

    def present_moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of the weight, given that the cell is present."""
        if self.domain == "real":
            return -1 / self.theta, (1 / self.theta) ** 2
        excess = np.exp(self.theta) / -np.expm1(self.theta)
        return 1 + excess, excess * (1 + excess)

    @property
    def mean(self) -> np.ndarray:
        with np.errstate(over="ignore"):
            return self.probability * self.present_moments()[0]

    @property
    def variance(self) -> np.ndarray:
        mean, variance = self.present_moments()
        return self.probability * (variance + np.exp(self.log_absent) * mean**2)

    def log_sf(self, weight: np.ndarray | float) -> np.ndarray:
        """log P(W >= weight)."""
        above = np.asarray(weight, float) if self.domain == "real" else np.ceil(weight) - 1
        with np.errstate(invalid="ignore"):
            tail = self.log_present + np.where(above > 0, self.theta * above, 0)
        return np.where(np.greater(weight, 0), tail, 0)

    def log_pmf(self, weight: np.ndarray | float) -> np.ndarray:
        """log P(W = weight); for a positive real weight, the log density."""
        with np.errstate(invalid="ignore"):
            hazard = np.log(-self.theta) if self.domain == "real" else log1mexp(self.theta)
            tail = self.log_sf(weight)
            return np.where(
                np.greater(weight, 0), np.where(tail > -np.inf, tail + hazard, tail), self.log_absent
            )

    def entropy(self) -> np.ndarray:
        """In nats; for a real weight, the differential entropy."""
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = self.present_moments()[0]
            if self.domain == "real":
                weight = 1 + np.log(mean)
            else:
                excess = np.exp(self.theta) * mean
                weight = np.where(self.theta > -np.inf, np.log1p(excess) - self.theta * excess, 0)
            present = np.where(self.log_present > -np.inf, self.probability * (weight - self.log_present), 0)
            return present - np.where(self.log_absent > -np.inf, np.exp(self.log_absent) * self.log_absent, 0)
