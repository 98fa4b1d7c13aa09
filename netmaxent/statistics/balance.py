"""Structural balance: the triangles of signed data, by their signs.

Only the signs count, and not the sizes of the weights. Loops and directions are ignored. Where two nodes have
an arc each way, each arc makes a triangle of its own, so the edges alone fix the number of triangles.
"""

from __future__ import annotations

import math

import numpy as np

from netmaxent.network.network import Network, weights_of
from netmaxent.statistics.views import oriented

#: With 0, 1, 2 and 3 negative edges.
SIGNED_TRIANGLES = ("+++", "++-", "+--", "---")


def signed_triangles(network: Network) -> dict[str, int]:
    """The number of triangles of each kind in `SIGNED_TRIANGLES`."""
    positive = np.maximum(_signs(network), 0)
    balanced, unbalanced = _by_balance(network)
    all_positive = _sum_of_products(network, positive)
    all_negative = _sum_of_products(network, 1 - positive)
    counts = (all_positive, unbalanced - all_negative, balanced - all_positive, all_negative)
    return dict(zip(SIGNED_TRIANGLES, counts, strict=True))


def balance(network: Network) -> float:
    """The share of the triangles that have no negative edge, or two. NaN if there is no triangle."""
    balanced, unbalanced = _by_balance(network)
    return balanced / (balanced + unbalanced) if balanced + unbalanced else math.nan


def agreeing_pairs(network: Network) -> int:
    """How many pairs of nodes have an arc each way, both with the same sign."""
    return int(np.count_nonzero(np.abs(oriented(network, _signs(network)).data) == 2))


def sizes_differ(network: Network) -> bool:
    """Whether the weights differ in more than their signs."""
    sizes = np.abs(weights_of(network))
    return bool(np.any(sizes != sizes.max(initial=0)))


def _signs(network: Network) -> np.ndarray:
    return np.sign(weights_of(network)).astype(float)


def _by_balance(network: Network) -> tuple[int, int]:
    """The balanced triangles and the others. The product of three signs is 1 for the first, and else -1."""
    total = _sum_of_products(network, np.ones(len(network.source)))
    difference = _sum_of_products(network, _signs(network))
    return (total + difference) // 2, (total - difference) // 2


def _sum_of_products(network: Network, values: np.ndarray) -> int:
    """The sum, over the triangles, of the product of their three edges' whole values."""
    from netmaxent.statistics import counting

    pairs = oriented(network, values)
    pairs.eliminate_zeros()
    by_edge = counting.triangles_by_edge(pairs.indptr, pairs.indices, pairs.data)
    return round(by_edge.sum()) // 3
