"""Records from the graphs of networkx and igraph."""

from __future__ import annotations

import sys
from itertools import chain
from typing import Any

import numpy as np

from netmaxent.network.frame import Missing, Origin
from netmaxent.network.labels import Labels
from netmaxent.network.records import LazyColumns, Options, Records, attribute_columns, edge_columns


def is_instance(data: Any, module: str, name: str) -> bool:
    """``isinstance`` without importing: an object of an unloaded package cannot exist."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def from_networkx(graph: Any, options: Options) -> Records:
    """The records of a networkx graph of any class."""
    labels = Labels(list(graph))
    edges = list(iter(graph.edges(data=True)))
    source, target = (np.fromiter((labels.index[e[k]] for e in edges), np.int64, len(edges)) for k in (0, 1))
    attributes = attribute_columns([values for _, values in graph.nodes(data=True)], Missing.VALUE)
    # Weights are on every edge, so where they go unused the first edge is enough to name them.
    dicts = [edge[2] for edge in (edges[:1] if options.unweighted else edges)]
    return Records(
        labels,
        source,
        target,
        graph.is_directed(),
        values=edge_columns(dicts),
        multigraph=graph.is_multigraph(),
        origin=Origin("networkx", type(graph), attributes=attributes),
        reading="networkx graph",
    )


def from_igraph(graph: Any, options: Options) -> Records:
    """The records of an igraph graph, whose labels are its vertices' names."""
    attributes = {name: graph.vs[name] for name in graph.vs.attributes()}
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64, 2 * graph.ecount())
    return Records(
        Labels.checked(attributes.get("name", range(graph.vcount())), "vertex names"),
        ends[0::2],
        ends[1::2],
        graph.is_directed(),
        values=LazyColumns(graph.es.attributes(), graph.es.get_attribute_values),
        multigraph=options.weight is True and graph.has_multiple(),
        origin=Origin("igraph", attributes=attributes),
        reading="igraph graph",
    )
