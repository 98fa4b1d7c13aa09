"""Edge arrays as networkx, igraph, SciPy, NumPy and pandas objects."""

from __future__ import annotations

import gc
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent._util.checks import one_of, optional, require_memory
from netmaxent.network.frame import Frame, Missing

#: Peak bytes for an edge, a node and a cell of each output, the edge arrays included.
_BYTES = {
    "networkx": (500, 600, 0),
    "igraph": (200, 60, 0),
    "scipy": (100, 8, 0),
    "numpy": (100, 8, 8),
    "pandas": (100, 60, 8),
    "table": (100, 60, 0),
    "network": (32, 0, 0),
}


def resolve(frame: Frame, output: str | None) -> str:
    """Check ``output``, and fill in the default."""
    one_of("output", output, [None, *(kind for kind in _BYTES if kind != "table" or frame.categorical)])
    return output or frame.origin.kind


def require_room(frame: Frame, output: str, edges: float, way_out: str = "use a smaller network") -> None:
    """Refuse a result with this many edges if it cannot fit in memory."""
    per_edge, per_node, per_cell = _BYTES[output]
    size = edges * per_edge + frame.size * per_node + frame.shape[0] * frame.shape[1] * per_cell
    if output != "network":
        way_out += ', or ask for the compact output="network"'
    require_memory(size, f"{output} output with {frame.size:,} nodes and {edges:,.0f} edges", way_out)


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


def _container(frame: Frame, kind: str) -> Any:
    return frame.origin.container if frame.origin.kind == kind else None


def _weight_name(frame: Frame) -> Hashable:
    return "weight" if frame.origin.weight is None else frame.origin.weight


def _graph_edges(
    frame: Frame, kind: str, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Edges as positions in ``frame.nodes``, repeated where weights stood for parallel edges."""
    if frame.layout.bipartite:
        target = target + len(frame.rows)
        if frame.origin.arcs_from == "columns":
            source, target = target, source
    if frame.origin.multiplicities and frame.origin.kind == kind and frame.domain == "integer":
        assert weight is not None
        require_room(frame, kind, int(weight.sum()))
        return np.repeat(source, weight), np.repeat(target, weight), None
    return source, target, weight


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


def _networkx(frame: Frame, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> Any:
    import networkx as nx

    plain = nx.DiGraph if _is_directed(frame) else nx.Graph
    graph = plain()
    if container := _container(frame, "networkx"):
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
            graph.add_weighted_edges_from(zip(*ends, weight.tolist(), strict=True), _weight_name(frame))
    return graph


def _igraph(frame: Frame, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> Any:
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
        graph.es[str(_weight_name(frame))] = weight.tolist()
    return graph


def adjacency(frame: Frame, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> Any:
    """The matrix as a CSR array with sorted indices; an undirected edge stands on both sides."""
    values = np.ones(len(source), np.int64) if weight is None else weight
    if frame.layout.symmetric:
        off = source != target
        source, target = np.concatenate([source, target[off]]), np.concatenate([target, source[off]])
        values = np.concatenate([values, values[off]])
    return sparse.csr_array((values, (source, target)), shape=frame.shape)


def _scipy(frame: Frame, *edges: Any) -> Any:
    return (_container(frame, "scipy") or sparse.csr_array)(adjacency(frame, *edges))


def _numpy(frame: Frame, *edges: Any) -> np.ndarray:
    return adjacency(frame, *edges).toarray()


def _pandas(frame: Frame, *edges: Any) -> Any:
    pandas = optional("pandas", "pandas")
    index, columns = (pandas.Index(side.values, tupleize_cols=False) for side in (frame.rows, frame.columns))
    return pandas.DataFrame(_numpy(frame, *edges), index=index, columns=columns, copy=False)


def _table(frame: Frame, source: np.ndarray, target: np.ndarray, _: None) -> Any:
    """Categorical data as a table of values, of the type that it came in: by default a DataFrame."""
    starts, labels = frame.attribute_starts(), frame.columns.values
    values = np.fromiter((value for _, value in labels), np.object_, len(labels))
    cells = values[target[np.lexsort([target, source])]].reshape(len(frame.rows), len(starts) - 1)
    columns = {labels[start][0]: column.tolist() for start, column in zip(starts[:-1], cells.T, strict=True)}
    container = _container(frame, "table")
    if container in (dict, list):
        return columns if container is dict else cells.tolist()
    if container is np.ndarray:
        return (
            np.array(cells.tolist()) if len({*map(type, values)}) == 1 and np.isscalar(values[0]) else cells
        )
    pandas = optional("pandas", "pandas")
    return pandas.DataFrame(columns, index=pandas.Index(frame.rows.values, tupleize_cols=False))


CONVERTERS: dict[str, Callable[..., Any]] = {
    "networkx": _networkx,
    "igraph": _igraph,
    "scipy": _scipy,
    "numpy": _numpy,
    "pandas": _pandas,
    "table": _table,
}
