"""Who is joined to whom: by degree, and both ways."""

from __future__ import annotations

import math

import numpy as np

from netmaxent.network.dyads import MUTUAL, OUT
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.statistics.views import (
    dyads,
    graph_ends,
)


def assortativity(network: Network) -> float:
    """The correlation of the degrees at the two ends of an edge; if directed, out-degree with in-degree."""
    from netmaxent.statistics import counting

    return counting.assortativity(frame_of(network).size, *graph_ends(network), network.directed)


def reciprocity(network: Network) -> float:
    """The share of arcs whose reverse exists, ignoring loops."""
    totals = dyads(network)[3].sum(axis=1).tolist()
    arcs = totals[OUT] + totals[MUTUAL]
    return totals[MUTUAL] / arcs if arcs else math.nan


def rich_club(network: Network) -> dict[int, float]:
    """For each k, the density among the nodes of degree above k, while there are two. Loops are ignored."""
    proper = network.source != network.target
    source, target = network.source[proper], network.target[proper]
    degree = frame_of(network).layout.margins(frame_of(network).shape, source, target, None)[0]
    nodes = len(degree) - np.cumsum(np.bincount(degree))
    edges = len(source) - np.cumsum(np.bincount(np.minimum(degree[source], degree[target])))
    nodes = nodes[nodes > 1]
    edges = np.concatenate([edges, np.zeros(len(nodes), int)])[: len(nodes)]
    return dict(enumerate((2 * edges / (nodes * (nodes - 1))).tolist()))
