"""Tells a matrix of correlations from other weighted data.

If a goes with b, and b with c, then a must go with c to some extent: the matrix has no negative eigenvalue.
A null that moves its cells breaks that law, so it finds clustering and balance among independent series.
"""

from __future__ import annotations

import math

import numpy as np

from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network

#: Fewer nodes can pass by chance. Of more, only the first are looked at: any part of such a matrix is one.
_FEWEST_NODES = 8
_MOST_NODES = 300
#: The least share of the pairs that have a value. Some are 0 by rounding.
_FILLED = 0.9
#: Rounding n x n cells to two decimals lowers an eigenvalue by up to about 0.006 √n.
_ROUNDING = 0.01


def looks_like_correlations(network: Network) -> bool:
    """Whether the weights could be the correlations of some series, their Fisher's z, or their covariances.

    Any small weights could, so the data must also have negative ones, or ones on its diagonal.
    """
    frame = frame_of(network)
    weight = network.weight
    if weight is None or not frame.layout.symmetric or frame.size < _FEWEST_NODES:
        return False
    is_loop = network.source == network.target
    cells = weight[~is_loop]
    if len(cells) < _FILLED * math.comb(frame.size, 2) or np.all(cells == np.round(cells)):
        return False
    diagonal = np.zeros(frame.size)
    diagonal[network.source[is_loop]] = weight[is_loop]
    if cells.min() > 0 and not np.allclose(diagonal, 1):
        return False
    size = min(frame.size, _MOST_NODES)
    inside = (network.source < size) & (network.target < size)
    matrix = np.zeros((size, size))
    matrix[network.source[inside], network.target[inside]] = weight[inside]
    matrix += matrix.T
    if np.allclose(diagonal, 0):  # subtracting the identity leaves its rounding there
        return _can_be_correlations(matrix) or _can_be_correlations(np.tanh(matrix))
    if diagonal.min() <= 0:
        return False
    deviations = np.sqrt(diagonal[:size])
    return _can_be_correlations(matrix / np.outer(deviations, deviations))


def _can_be_correlations(matrix: np.ndarray) -> bool:
    """Whether it has no negative eigenvalue, with ones on its diagonal."""
    matrix = np.where(np.eye(len(matrix), dtype=bool), 1, matrix)
    return bool(np.linalg.eigvalsh(matrix)[0] > -_ROUNDING * math.sqrt(len(matrix)))
