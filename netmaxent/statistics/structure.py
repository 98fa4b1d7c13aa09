"""Distances and communities, by igraph."""

from __future__ import annotations

import math
import random
import threading

from netmaxent.network.network import Network
from netmaxent.statistics.views import (
    simple_igraph,
)

_GENERATOR_LOCK = threading.Lock()  # igraph has one random generator for the whole process
_LEIDEN_PASSES = 4


def path_length(network: Network) -> float:
    """The mean number of edges on a shortest path, over the pairs that have one. Paths follow directions."""
    return float(simple_igraph(network, network.directed).average_path_length(directed=True, unconn=True))


def modularity(network: Network) -> float:
    """The modularity of the best partition that the Leiden method finds, ignoring directions and loops.

    Every search has the same seed. That makes it a fixed function of the graph, as an exact test requires.
    """
    import igraph

    graph = simple_igraph(network, directed=False)
    if graph.ecount() == 0:
        return math.nan
    with _GENERATOR_LOCK:
        igraph.set_random_number_generator(random.Random(0))
        try:
            partition = graph.community_leiden("modularity", n_iterations=_LEIDEN_PASSES)
        finally:
            igraph.set_random_number_generator(random)  # its default; it cannot be asked which one it had
    return float(graph.modularity(partition.membership))
