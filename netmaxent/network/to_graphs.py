"""Edge arrays as the graphs of networkx and igraph."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, repeat
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent._util.collector import collector_paused
from netmaxent.errors import InputError
from netmaxent.network import networkx_internals
from netmaxent.network.edge_attributes import EdgeAttributes, edge_dicts
from netmaxent.network.frame import Frame
from netmaxent.network.origin import Missing
from netmaxent.network.to_tables import with_attributes_as_they_came

#: So many neighbours are entered at a time, so that each object is still in the cache when it is used again.
_AT_ONCE = 2**11


def _graph_edges(
    frame: Frame,
    output: str,
    source: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray | None,
    others: EdgeAttributes,
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None, EdgeAttributes]:
    """Edges as positions in ``frame.nodes``, repeated where weights stood for parallel edges."""
    if frame.layout.bipartite:
        target = target + len(frame.rows)
        if frame.origin.arcs_from == "columns":
            source, target = target, source
    return with_attributes_as_they_came(frame, output, source, target, weight, others)


def _node_attributes(frame: Frame, side: str, marks: tuple[Any, Any]) -> dict[Hashable, Sequence[Any]]:
    """Node attributes in the graph's order. A bipartite graph that needs one gains the mark ``side``."""
    attributes = dict(frame.origin.attributes)
    if frame.layout.bipartite and side not in attributes:
        attributes[side] = [marks[0]] * len(frame.rows) + [marks[1]] * len(frame.columns)
    if frame.origin.order is None:
        return attributes
    order = frame.origin.order.tolist()
    return {name: [values[k] for k in order] for name, values in attributes.items()}


def _graph_labels(frame: Frame) -> Sequence[Hashable]:
    return frame.nodes.values if frame.origin.order is None else frame.nodes.take(frame.origin.order)


def _in_graph_order(frame: Frame, source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends of edges as positions among the `_graph_labels`."""
    if frame.origin.order is None:
        return source, target
    place = np.argsort(frame.origin.order)
    return place[source], place[target]


def _is_directed(frame: Frame) -> bool:
    return frame.layout.directed or frame.origin.arcs_from is not None


def to_networkx(
    frame: Frame, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None, others: EdgeAttributes
) -> Any:
    """A graph of the class that the data had, with its node attributes."""
    import networkx as nx

    graph = nx.DiGraph() if _is_directed(frame) else nx.Graph()
    if container := frame.origin.container_of("networkx"):
        if issubclass(container, nx.MultiGraph):
            graph = nx.MultiDiGraph() if _is_directed(frame) else nx.MultiGraph()
        if issubclass(container, nx.DiGraph) == _is_directed(frame):
            with suppress(TypeError):  # a subclass whose constructor needs arguments gives way to its base
                graph = container()
    source, target, weight, others = _graph_edges(frame, "networkx", source, target, weight, others)
    with collector_paused():
        labels = np.fromiter(_graph_labels(frame), object, frame.size)
        attributes: list[dict[Hashable, Any]] = [{} for _ in labels]
        for name, values in _node_attributes(frame, "bipartite", (0, 1)).items():
            for own, value in zip(attributes, values, strict=True):
                if value is not Missing.VALUE:
                    own[name] = value
        data = edge_dicts(frame.origin.weight_name, weight, others, len(source))
        if None in frame.nodes.values:
            raise InputError("a node has the label None, which networkx does not allow; give it another")
        nodes = zip(labels, attributes, strict=True)
        if networkx_internals.is_plain(graph):
            edges = np.fromiter(data, object, len(data))
            _fill(graph, labels, nodes, *_in_graph_order(frame, source, target), edges)
        else:
            graph.add_nodes_from(nodes)
            graph.add_edges_from(zip(frame.nodes.take(source), frame.nodes.take(target), data, strict=True))
    return graph


def _fill(
    graph: Any,
    labels: np.ndarray,
    nodes: networkx_internals.Items,
    source: np.ndarray,
    target: np.ndarray,
    edges: np.ndarray,
) -> None:
    """Give an empty Graph or DiGraph the inner dicts that ``add_edges_from`` would, each made at once."""
    if graph.is_directed():
        forward = _adjacency(labels, source, target, edges)
        backward = _adjacency(labels, target, source, edges)
        networkx_internals.fill(graph, nodes, forward, backward)
    else:
        near = np.column_stack([source, target]).ravel()
        far = np.column_stack([target, source]).ravel()
        networkx_internals.fill(graph, nodes, _adjacency(labels, near, far, edges))


def _by_node(near: np.ndarray, far: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The stable order of the near ends, the far ends in that order, and how many each node has."""
    if len(near) <= _AT_ONCE:  # a sparse matrix takes longer to set up than so few take to sort
        order = np.argsort(near, kind="stable")
        return order, far[order], np.bincount(near, minlength=nodes)
    # Turning rows into columns is a stable sort by counting.
    starts = np.arange(len(near) + 1, dtype=np.int32 if len(near) < 2**31 - 1 else np.int64)
    by_node = sparse.csr_array((far, near, starts), (len(near), nodes)).tocsc()
    return by_node.indices, by_node.data, np.diff(by_node.indptr)


def _adjacency(labels: np.ndarray, near: np.ndarray, far: np.ndarray, edges: np.ndarray) -> Iterator[Any]:
    """Each node with its dict from neighbours to the edges' data, in the order of the edges.

    ``near`` and ``far`` list each edge once, or else twice in a row.
    """
    order, neighbour, degrees = _by_node(near, far, len(labels))
    edge = order if len(near) == len(edges) else order // 2

    def some_pairs(start: int) -> Iterator[tuple[Any, Any]]:
        part = slice(start, start + _AT_ONCE)
        return zip(labels.take(neighbour[part]).tolist(), edges.take(edge[part]).tolist(), strict=True)

    pairs = chain.from_iterable(map(some_pairs, range(0, len(near), _AT_ONCE)))
    neighbours = map(dict, map(islice, repeat(pairs), degrees.tolist()))
    # Ctrl-C is seen in a generator, and not in a bare zip.
    for label, own in zip(labels, neighbours, strict=True):  # noqa: UP028
        yield label, own


def to_igraph(
    frame: Frame, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None, others: EdgeAttributes
) -> Any:
    """A graph with the data's node attributes, and its labels as ``name``."""
    import igraph

    source, target, weight, others = _graph_edges(frame, "igraph", source, target, weight, others)
    source, target = _in_graph_order(frame, source, target)
    with collector_paused():
        edges = zip(memoryview(source), memoryview(target), strict=True)  # type: ignore[arg-type]
        graph = igraph.Graph(n=frame.size, edges=edges, directed=_is_directed(frame))
    for name, values in _node_attributes(frame, "type", (False, True)).items():
        graph.vs[str(name)] = [None if value is Missing.VALUE else value for value in values]
    if not frame.nodes.positional and (labels := list(_graph_labels(frame))) != list(range(frame.size)):
        graph.vs["name"] = labels
    if weight is not None:
        graph.es[str(frame.origin.weight_name)] = weight.tolist()
    for name, column in others.items():
        graph.es[str(name)] = column.tolist()
    return graph
