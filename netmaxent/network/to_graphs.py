"""Edge arrays as the graphs of networkx and igraph."""

from __future__ import annotations

import gc
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from netmaxent.network.frame import Frame
from netmaxent.network.origin import Missing
from netmaxent.network.to_tables import as_they_came


@contextmanager
def _without_gc() -> Iterator[None]:
    """Building millions of small containers is several times faster with no collections between."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _graph_edges(
    frame: Frame, output: str, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Edges as positions in ``frame.nodes``, repeated where weights stood for parallel edges."""
    if frame.layout.bipartite:
        target = target + len(frame.rows)
        if frame.origin.arcs_from == "columns":
            source, target = target, source
    return as_they_came(frame, output, source, target, weight)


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


def _is_directed(frame: Frame) -> bool:
    return frame.layout.directed or frame.origin.arcs_from is not None


def to_networkx(frame: Frame, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> Any:
    """A graph of the class that the data had, with its node attributes."""
    import networkx as nx

    plain = nx.DiGraph if _is_directed(frame) else nx.Graph
    graph = plain()
    if container := frame.origin.container_of("networkx"):
        if issubclass(container, nx.MultiGraph):
            graph = nx.MultiDiGraph() if _is_directed(frame) else nx.MultiGraph()
        if issubclass(container, nx.DiGraph) == _is_directed(frame):
            with suppress(TypeError):  # a subclass whose constructor needs arguments gives way to its base
                graph = container()
    source, target, weight = _graph_edges(frame, "networkx", source, target, weight)
    with _without_gc():
        labels = _graph_labels(frame)
        graph.add_nodes_from((label, {}) for label in labels)
        for name, values in _node_attributes(frame, "bipartite", (0, 1)).items():
            for label, value in zip(labels, values, strict=True):
                if value is not Missing.VALUE:
                    graph.nodes[label][name] = value
        ends = frame.nodes.take(source), frame.nodes.take(target)
        if weight is None:
            graph.add_edges_from(zip(*ends, strict=True))
        else:
            graph.add_weighted_edges_from(zip(*ends, weight.tolist(), strict=True), frame.origin.weight_name)
    return graph


def to_igraph(frame: Frame, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> Any:
    """A graph with the data's node attributes, and its labels as ``name``."""
    import igraph

    source, target, weight = _graph_edges(frame, "igraph", source, target, weight)
    if frame.origin.order is not None:
        place = np.argsort(frame.origin.order)
        source, target = place[source], place[target]
    with _without_gc():
        edges = zip(memoryview(source), memoryview(target), strict=True)  # type: ignore[arg-type]
        graph = igraph.Graph(n=frame.size, edges=edges, directed=_is_directed(frame))
    for name, values in _node_attributes(frame, "type", (False, True)).items():
        graph.vs[str(name)] = [None if value is Missing.VALUE else value for value in values]
    if not frame.nodes.positional and (labels := list(_graph_labels(frame))) != list(range(frame.size)):
        graph.vs["name"] = labels
    if weight is not None:
        graph.es[str(frame.origin.weight_name)] = weight.tolist()
    return graph
