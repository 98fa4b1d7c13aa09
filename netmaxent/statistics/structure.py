"""Distances and communities."""

from __future__ import annotations

import math
import random
import threading

import numpy as np
from scipy import sparse

from netmaxent._util.threads import checkpoint, uninterrupted
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.statistics.views import graph_ends

_GENERATOR_LOCK = threading.Lock()  # igraph has one random generator for the whole process
_LEIDEN_PASSES = 4


def path_length(network: Network) -> float:
    """The mean number of edges on a shortest path, over the pairs that have one. Paths follow directions.

    igraph has this too, but an interrupt during it leaves igraph in a state that later crashes Python.
    """
    from netmaxent.statistics.distance_kernel import add_distances

    size, (source, target) = frame_of(network).size, graph_ends(network)
    arcs = sparse.csr_array((np.ones(len(source), bool), (source, target)), (size, size))
    arcs = arcs if network.directed else sparse.csr_array(arcs + arcs.T)
    start, neighbour = arcs.indptr.astype(np.int64), arcs.indices.astype(np.int32)
    total = pairs = 0
    for first in range(0, size, 64):
        checkpoint()
        more = add_distances(start, neighbour, first, min(first + 64, size), np.zeros((5, size), np.int64))
        total, pairs = total + more[0], pairs + more[1]
    return total / pairs if pairs else math.nan


def modularity(network: Network) -> float:
    """The modularity of the best partition that the Leiden method finds, ignoring directions and loops.

    Every search has the same seed. That makes it a fixed function of the graph, as an exact test requires.
    """
    import igraph

    # The edges are sorted, so that the search depends on the graph and not on how it was listed.
    low, high = np.sort(np.array(graph_ends(network), np.int64), axis=0)
    keys = np.unique((low << 32 | high)[low != high])
    edges = zip((keys >> 32).tolist(), (keys & 0xFFFFFFFF).tolist(), strict=True)
    graph = igraph.Graph(n=frame_of(network).size, edges=edges)
    if graph.ecount() == 0:
        return math.nan
    member = None
    with _GENERATOR_LOCK:
        igraph.set_random_number_generator(random.Random(0))
        try:
            for _ in range(_LEIDEN_PASSES):
                checkpoint()
                with uninterrupted():  # an interrupt inside igraph's search can crash Python
                    found = graph.community_leiden("modularity", initial_membership=member, n_iterations=1)
                member = found.membership
        finally:
            igraph.set_random_number_generator(random)  # its default; it cannot be asked which one it had
    return float(graph.modularity(member))
