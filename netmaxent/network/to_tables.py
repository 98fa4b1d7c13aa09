"""Edge arrays as edge tables, and as Python's own pairs, dicts and baskets."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from netmaxent._util.checks import optional, require_memory
from netmaxent.errors import InputError, caller_takes
from netmaxent.messages import Hint, Text
from netmaxent.network.edge_attributes import EdgeAttributes, edge_dicts, named_apart
from netmaxent.network.frame import Frame
from netmaxent.network.labels import Labels

Edges = tuple[np.ndarray, np.ndarray, np.ndarray | None]

#: Peak bytes for a parallel edge, in the output that needs most.
_BYTES_A_REPEAT = 500


def _compact() -> Text:
    """The way out that a function with ``output`` has."""
    return "ask for the compact " + Hint(output="network") if caller_takes("output") else ""


def _repeated(source: np.ndarray, target: np.ndarray, weight: np.ndarray) -> Edges:
    count = int(weight.sum())
    way_out = _compact() or "use a smaller network"
    require_memory(_BYTES_A_REPEAT * count, f"{count:,} parallel edges", way_out)
    return np.repeat(source, weight), np.repeat(target, weight), None


def as_they_came(
    frame: Frame, output: str, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None
) -> Edges:
    """The edges, repeated where the data had this form and its weights counted repeats."""
    if weight is not None and frame.origin.multiplicities and frame.origin.output == output and frame.counts:
        return _repeated(source, target, weight)
    return source, target, weight


def with_attributes_as_they_came(
    frame: Frame,
    output: str,
    source: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray | None,
    attributes: EdgeAttributes,
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None, EdgeAttributes]:
    """`as_they_came`, with the attributes repeated alike."""
    source, target, left = as_they_came(frame, output, source, target, weight)
    if weight is not None and left is None:
        attributes = {name: np.repeat(values, weight) for name, values in attributes.items()}
    return source, target, left, attributes


def data_frame(columns: Mapping[Hashable, Any], library: str | None) -> Any:
    """Columns, which are lists or arrays, as a table of one of `origin.LIBRARIES`."""
    if library in (None, "pandas"):
        return optional("pandas", "pandas").DataFrame(columns)
    if library in ("columns", "records"):
        lists = {name: x.tolist() if isinstance(x, np.ndarray) else x for name, x in columns.items()}
        rows = zip(*lists.values(), strict=True)
        return lists if library == "columns" else [dict(zip(lists, row, strict=True)) for row in rows]
    import narwhals

    backend = optional(str(library), "parquet" if library == "pyarrow" else "polars")
    return narwhals.from_dict({str(name): x for name, x in columns.items()}, backend=backend).to_native()


def edge_table(
    frame: Frame,
    source: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray | None,
    library: str | None,
    attributes: EdgeAttributes,
) -> Any:
    """One row an edge, under the names that the data's columns had."""
    names = (
        frame.origin.label_columns
        if frame.origin.library and frame.origin.lists_edges
        else ("source", "target")
    )
    columns: dict[Hashable, Any] = {
        name: _column(side, end, library)
        for name, side, end in zip(names, (frame.rows, frame.columns), (source, target), strict=True)
    }
    if weight is not None:
        columns[frame.origin.weight_name if frame.origin.weight_name not in columns else "weight"] = weight
    for name, values in named_apart(attributes, list(columns)):
        # pandas would turn a list of whole numbers with a gap into floats
        is_exact = values.dtype != object or (library in (None, "pandas") and any(x is None for x in values))
        columns[name] = values if is_exact else values.tolist()
    return data_frame(columns, library)


def _column(labels: Labels, positions: np.ndarray, library: str | None) -> Any:
    """The labels at some positions, in the form from which a table is made fastest."""
    if labels.integers is not None:
        return labels.integers.take(positions)
    if library in (None, "pandas") and len(positions) > len(labels):
        return data_frame({0: list(labels.values)}, library)[0].array.take(positions)
    return labels.take(positions) or labels.array()[:0]  # an empty list would have no type


def to_edge_table(frame: Frame, *edges: Any) -> Any:
    """`edge_table` in the data's library."""
    source, target, weight, attributes = with_attributes_as_they_came(frame, "edge table", *edges)
    return edge_table(frame, source, target, weight, frame.origin.library, attributes)


def _rows(frame: Frame, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> Iterator[Any]:
    weights = [] if weight is None else [weight.tolist()]
    return zip(frame.rows.take(source), frame.columns.take(target), *weights, strict=True)


def to_pairs(frame: Frame, *edges: Any) -> list[Any]:
    """Pairs, or triples with the weight, each a tuple or a list as in the data."""
    rows = _rows(frame, *as_they_came(frame, "pairs", *edges))
    return list(map(frame.origin.container_of("pairs") or tuple, rows))


def _with_dicts(
    frame: Frame,
    source: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray | None,
    attributes: EdgeAttributes,
) -> Iterator[Any]:
    dicts = edge_dicts(frame.origin.weight_name, weight, attributes, len(source))
    return zip(frame.rows.take(source), frame.columns.take(target), dicts, strict=True)


def to_pairs_with_dicts(frame: Frame, *edges: Any) -> list[Any]:
    """``(u, v, attributes)``, as networkx lists edges with their data."""
    return list(_with_dicts(frame, *with_attributes_as_they_came(frame, "pairs with dicts", *edges)))


def to_edge_array(frame: Frame, *edges: Any) -> np.ndarray:
    """An array with a row for each pair or triple."""
    source, target, weight = as_they_came(frame, "edge array", *edges)
    columns = [frame.rows.array()[source], frame.columns.array()[target]]
    if weight is not None:  # beside text, numbers would become text too
        columns.append(weight if all(x.dtype.kind in "iuf" for x in columns) else weight.astype(object))
    return np.column_stack(columns)


def _weight_or_one(source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> Edges:
    return source, target, np.ones(len(source), np.int64) if weight is None else weight


def to_dict_of_pairs(frame: Frame, *edges: Any) -> dict[Any, Any]:
    """``{(u, v): weight}``."""
    return {(u, v): weight for u, v, weight in _rows(frame, *_weight_or_one(*edges))}


def _nested(frame: Frame, triples: Iterator[Any]) -> dict[Any, dict[Any, Any]]:
    neighbours: dict[Any, dict[Any, Any]] = {label: {} for label in frame.rows.values}
    for u, v, value in triples:
        neighbours[u][v] = value
        if frame.layout.symmetric:
            neighbours[v][u] = value
    return neighbours


def to_dict_of_dicts(frame: Frame, *edges: Any) -> dict[Any, Any]:
    """``{u: {v: attributes}}``, with an undirected edge at both its ends."""
    return _nested(frame, _with_dicts(frame, *edges))


def to_dict_of_weights(frame: Frame, *edges: Any) -> dict[Any, Any]:
    """``{u: {v: weight}}``, with an undirected edge at both its ends."""
    return _nested(frame, _rows(frame, *_weight_or_one(*edges)))


def to_dict_of_lists(frame: Frame, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> Any:
    """``{u: [v, ...]}``, in which a weight is that many repeats."""
    container = frame.origin.container or list
    if weight is not None:
        if not frame.counts:
            way_out = _compact() or "give the data as a graph or a table"
            raise InputError("lists of neighbours or items cannot hold real weights; " + way_out)
        source, target, _ = _repeated(source, target, weight)
        container = container if container is tuple else list
    neighbours: dict[Any, list[Any]] = {label: [] for label in frame.rows.values}
    order = np.lexsort([target, source])
    for u, v in _rows(frame, source[order], target[order], None):
        neighbours[u].append(v)
        if frame.layout.symmetric and u != v:
            neighbours[v].append(u)
    return {label: container(others) for label, others in neighbours.items()}


def to_baskets(frame: Frame, *edges: Any) -> list[Any]:
    """The items of each row."""
    return list(to_dict_of_lists(frame, *edges).values())
