"""A start for a large fit with covariates. Each Newton step that it spares visits all cells.

Where a cell's mean is about k(i) k(j) exp(θ), a row's expected degree is its own k(i) times the average of
exp(θ) over partners who are chosen in proportion to their k. A few hundred such partners can stand for all.
If the covariates x are centred on the edges, and the columns' shifts are ignored, the row keeps its degree
with the shift -f(i), and β minimises Σ k(i) f(i), where

    f(i) = log of the average of exp(β · x(i, j)) over the partners j.

The columns' shifts follow likewise. Both sides then have made up for the mean of f, so each gives back half.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

_PARTNERS = 256
#: β is found on so many rows, which are chosen as the partners are.
_ROWS = 256
_STEPS = 8
#: A step may change the θ of the sample by this standard deviation.
_LONGEST = 1.0
#: If β changes it by less, chance has a large part in β, and no start is needed.
_SLIGHT = 0.3


def sampled_start(
    covariates: Callable[[np.ndarray, np.ndarray], np.ndarray], degrees: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """The shifts of the rows and of the columns, and β, if the sample shows a clear and finite effect.

    ``covariates`` gives x between some rows and some columns.
    """
    rows, columns = degrees
    beta = _coefficients(covariates(_chosen(rows, _ROWS), _chosen(columns, _PARTNERS)))
    if beta is None:
        return None
    of_rows = _log_average(beta, covariates(np.arange(len(rows)), _chosen(columns, _PARTNERS)), axis=1)
    of_columns = _log_average(beta, covariates(_chosen(rows, _PARTNERS), np.arange(len(columns))), axis=0)
    half = np.average(of_rows, weights=rows) / 2
    if not np.isfinite(of_rows.sum() + of_columns.sum()):
        return None
    return half - of_rows, half - of_columns, beta


def _chosen(degrees: np.ndarray, count: int) -> np.ndarray:
    """Nodes at even distances along the running sum of the degrees."""
    marks = (np.arange(count) + 0.5) * degrees.sum() / count
    return np.searchsorted(np.cumsum(degrees), marks)


def _log_average(beta: np.ndarray, x: np.ndarray, axis: int) -> np.ndarray:
    """f."""
    return np.log(np.exp(np.tensordot(beta, x, 1)).mean(axis=axis))


def _coefficients(x: np.ndarray) -> np.ndarray | None:
    """By Newton's method. The derivatives of f are the mean and the covariance of x under the tilt."""
    beta = np.zeros(len(x))
    for _ in range(_STEPS):
        tilt = np.exp(np.tensordot(beta, x, 1))
        tilt /= tilt.sum(axis=1, keepdims=True)
        means = (x * tilt).sum(axis=2, keepdims=True)
        deviations = ((x - means) * np.sqrt(tilt)).reshape(len(x), -1)
        covariance = deviations @ deviations.T
        if not np.isfinite(covariance).all():
            return None
        step = -np.linalg.pinv(covariance, hermitian=True) @ means.sum(axis=(1, 2))
        change = np.tensordot(step, x, 1).std()
        beta += step * _LONGEST / max(change, _LONGEST)
        if change < _SLIGHT / 10:
            return beta if np.tensordot(beta, x, 1).std() > _SLIGHT else None
    return None
