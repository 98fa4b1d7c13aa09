"""Weights so extreme that a Gaussian fit explains them.

A cell that holds most of the sum of squares of both its nodes gets a mean and a variance to suit it. Past
some size, its p-value therefore rises again.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.errors import warn
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of

#: An outlier is significant at this level among all cells. The fit hides it if it fails at the second.
_LEVEL = 1e-6
_USUAL_LEVEL = 0.05


def warn_of_hidden_outliers(network: Network, ensemble: Ensemble) -> None:
    """Warn of the edges that are outliers at both their ends, and yet near their means in the model."""
    frame = frame_of(network)
    weight = weights_of(network)
    found = np.flatnonzero(_are_outliers(network, ensemble))
    law = ensemble.law(network.source[found], network.target[found])
    least_score = -special.ndtri(_USUAL_LEVEL / 2 / max(ensemble.cells, 1))
    hidden = found[np.abs(weight[found] - law.mean) < least_score * np.sqrt(law.variance)]
    if len(hidden):
        edge = frame.rows[network.source[hidden[0]]], frame.columns[network.target[hidden[0]]]
        which = f"each of {len(hidden):,} edges, such as {edge!r},"
        if len(hidden) == 1:
            which = f"the edge {edge!r}"
        warn(
            f"{which} lies so far from all other weights of its two nodes that the Gaussian fit bends to "
            "explain it, and its p-value understates it; take it for an outlier, or clip the weights first"
        )


def _are_outliers(network: Network, ensemble: Ensemble) -> np.ndarray:
    """Among k weights with the sum of squares S about their mean c, a Gaussian's (w - c)² k / ((k - 1) S)
    follows the beta law with the parameters 1 / 2 and (k - 2) / 2.
    """
    layout = ensemble.layout
    weight = weights_of(network)
    ends = np.array([network.source, network.target], np.intp)
    sizes = np.concatenate(ensemble.node_sums(lambda law: law.probability))
    if not layout.symmetric:  # a node counts apart as a column, after all the rows
        ends[1] += ensemble.shape[0]

    def by_node(values: np.ndarray) -> np.ndarray:
        return np.bincount(ends.ravel(), np.broadcast_to(values, ends.shape).ravel(), len(sizes))

    centres = by_node(weight) / np.maximum(sizes, 1)
    squares = (weight - centres[ends]) ** 2
    totals = by_node(squares) + (sizes - by_node(np.ones(1))) * centres**2  # with the cells that are 0
    k = np.maximum(sizes, 3)
    share = special.betainccinv(0.5, (k - 2) / 2, _LEVEL / max(ensemble.cells, 1))
    least = np.where(sizes >= 3, share * totals * (k - 1) / k, np.inf)
    return np.all(squares > least[ends], axis=0)
