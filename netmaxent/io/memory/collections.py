"""Records from Python's own collections: pairs, baskets, nested lists and dicts, and networkx's views."""

from __future__ import annotations

import numbers
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.memory.arrays import array_records
from netmaxent.io.request import Request
from netmaxent.io.tables import names as naming
from netmaxent.io.tables.arrays import ArrayTable, coded, objects
from netmaxent.io.tables.baskets import basket_records
from netmaxent.io.tables.read import PAIRS, table_records
from netmaxent.io.tables.shape import may_be_edges
from netmaxent.io.tables.survey import Survey
from netmaxent.network.labels import Labels
from netmaxent.network.matrices import arcs_unless_mirrored
from netmaxent.network.origin import Origin
from netmaxent.network.records import Records, attribute_columns, edge_columns


def collection_records(data: Iterable[Any], request: Request) -> Records:
    """The records of a dict, or of anything that gives rows one after another."""
    if type(data).__module__ == "networkx.classes.reportviews":
        if "Edge" not in type(data).__name__:
            raise InputError(
                f"a {type(data).__name__} holds no edges; pass the graph (for degrees, use fit_degrees)"
            )
        return _from_edge_view(data, request)
    if isinstance(data, Mapping):
        return _from_dict(data, request)
    rows = [row.tolist() if isinstance(row, np.ndarray) else row for row in data]
    if not rows and request.shape is None:
        raise InputError('the collection is empty; if it is an edge list, pass format="edgelist"')
    if rows and all(isinstance(row, Mapping) for row in rows):
        return _from_columns(attribute_columns(rows, None), request, "records")
    if wrong := [row for row in rows if not _is_collection(row)]:
        raise InputError(
            f"cannot read a {type(data).__name__} that holds {wrong[0]!r} as a network; each item must "
            "be a pair, a basket or a row of a matrix (for degrees, use fit_degrees)"
        )
    return _from_rows(rows, request)


def _is_collection(value: Any) -> bool:
    return type(value) in (tuple, list) or (
        isinstance(value, Collection) and not isinstance(value, str | bytes)
    )


def _container(value: Any) -> type:
    return next((plain for plain in (tuple, set, frozenset) if isinstance(value, plain)), list)


def _ordered(items: Collection[Any]) -> Collection[Any]:
    """A set's order differs from run to run, and a seed must not."""
    return sorted(items, key=repr) if isinstance(items, set | frozenset) else items


def _from_rows(rows: list[Any], request: Request) -> Records:
    """Tuples of two or three are edges, lists of numbers a matrix, and sets or uneven lists baskets."""
    widths, shape = set(map(len, rows)), request.shape
    first = rows[0] if rows else ()
    has_dicts = widths <= {2, 3} and any(
        len(row) == 3 and isinstance(list(row)[2], Mapping) for row in rows[:100]
    )
    if has_dicts and shape in (None, "edgelist"):
        return _from_pairs_with_dicts(rows, request, None)
    if shape is None and (isinstance(first, Set) or len(widths) > 1 or max(widths) < 2):
        if widths == {2, 3} and isinstance(first, tuple):
            raise InputError(
                'the tuples have two or three items; pass format="baskets", or give every edge a weight'
            )
        if (
            _are_numbers(rows)
            and any(len(set(row)) < len(row) for row in rows)
            and request.options.weight is None
        ):
            raise InputError(
                'the rows of the matrix differ in length; if they are baskets, pass format="baskets"'
            )
        shape = "baskets" if widths != {1} or not _are_numbers(rows) or isinstance(first, Set) else "matrix"
    if shape == "baskets" and request.source is None:
        return _from_baskets(Labels(range(len(rows))), rows, request, Origin("baskets", _container(first)))
    if len(widths) > 1:
        k = next(k for k, row in enumerate(rows) if len(row) != len(first))
        raise InputError(f"row {k} has {len(rows[k])} items and row 0 has {len(first)}")
    table = ArrayTable(
        [objects(column) for column in zip(*map(_ordered, rows), strict=True)] or [objects(())] * 2
    )
    if shape == "matrix" or (shape is None and _are_numbers(rows) and _is_matrix(table, first, request)):
        records = array_records(
            np.array(rows) if _are_numbers(rows) else np.column_stack(table.columns), request
        )
        return replace(records, origin=Origin("nested list"))
    is_edges = len(first) <= 2 or (
        len(first) == 3 and not isinstance(first[2] if isinstance(first, Sequence) else 0, str)
    )
    records = table_records(table, (), request, PAIRS if is_edges else None)
    forms = {"edge table": "pairs", "wide table": "nested list", "baskets": "baskets"}
    container = list if isinstance(first, list) else tuple
    return replace(records, origin=Origin(forms[records.origin.output], container))


def _are_numbers(rows: Sequence[Any]) -> bool:
    return all(issubclass(t, numbers.Real | np.bool_) for t in set(map(type, chain.from_iterable(rows))))


def _is_matrix(table: ArrayTable, first: Any, request: Request) -> bool:
    """Whether equally long rows of numbers are a matrix, and not pairs or triples."""
    if len(first) > 3:
        return True
    survey = Survey(table)
    if not all(column.is_whole for column in survey.columns[:2]):
        return True
    if isinstance(first, tuple):
        cells = np.column_stack([column.values for column in survey.columns])
        is_square = cells.shape == (3, 3) and not cells.diagonal().any() and request.options.weight is None
        return len(first) == 3 and len(cells) > 2 and (is_square or bool(np.isin(cells, (0, 1)).all()))
    pairs = Survey(ArrayTable(table.columns[:2]))
    if (len(first) == 2 or request.options.weight is not None) and may_be_edges(pairs, fewest=3):
        warn('the lists of numbers were read as edges; format="matrix" reads them as the rows of a matrix')
        return False
    return True


def _from_baskets(rows: Labels, baskets: Sequence[Any], request: Request, origin: Origin) -> Records:
    target, items = coded(list(chain.from_iterable(map(_ordered, baskets))))
    source = np.repeat(np.arange(len(baskets)), list(map(len, baskets)))
    if missing := [item for item in items if item is None or item != item]:
        row = source[target == items.index(missing[0])][0]
        raise InputError(f"basket {rows[row]!r} holds {missing[0]!r}; leave it out")
    return replace(basket_records(rows, source, target, items, request.options), origin=origin)


def _from_pairs_with_dicts(rows: Sequence[Any], request: Request, directed: bool | None) -> Records:
    """``(u, v)`` and ``(u, v, attributes)``."""
    dicts = [row[2] if len(row) > 2 else {} for row in rows]
    if wrong := [k for k, attributes in enumerate(dicts) if not isinstance(attributes, Mapping)]:
        raise InputError(f"row {wrong[0]} has no dict of attributes, as other rows have")
    table = ArrayTable([objects([row[k] for row in rows]) for k in (0, 1)])
    records = table_records(table, (), request, PAIRS, directed)
    return replace(records, values=edge_columns(dicts), origin=Origin("pairs with dicts"))


def _from_edge_view(view: Any, request: Request) -> Records:
    """``G.edges`` and ``G.edges(data=...)``, whose classes tell the direction."""
    directed, rows = type(view).__name__.startswith(("Out", "In")), list(view)
    if isinstance(view, Mapping):
        records = _from_pairs_with_dicts(list(view.data()), request, directed)  # type: ignore[attr-defined]
        records.origin = Origin("pairs", tuple)
    elif rows and isinstance(rows[0][-1], Mapping):
        records = _from_pairs_with_dicts([(*row[:2], row[-1]) for row in rows], request, directed)
    else:
        columns = [objects([row[k] for row in rows]) for k in (0, 1, -1)[: len(rows[0]) if rows else 2]]
        records = table_records(ArrayTable(columns), (), request, PAIRS, directed)
        records.origin = Origin("pairs", tuple)
    return replace(records, listed=False, multigraph="Multi" in type(view).__name__)


def _from_columns(columns: Mapping[Any, Any], request: Request, library: str) -> Records:
    table = ArrayTable([objects(list(column)) for column in columns.values()])
    if len(set(map(len, table.columns))) > 1:
        raise InputError("the columns of the table differ in length")
    records = table_records(table, list(columns), request, None)
    return replace(records, origin=replace(records.origin, library=library))


def _from_dict(data: Mapping[Any, Any], request: Request) -> Records:
    """A dict of neighbours, of columns, or of pairs."""
    values = list(data.values())
    if "nodes" in data and ("links" in data or "edges" in data):
        raise InputError(
            "this dict is in the node-link format; pass networkx.node_link_graph(data), or its file"
        )
    if (
        data
        and all(type(key) is tuple and len(key) == 2 for key in data)
        and not any(map(_is_collection, values))
    ):
        table = ArrayTable([*map(objects, zip(*data, strict=True)), objects(values)])
        return replace(table_records(table, (), request, PAIRS), origin=Origin("dict of pairs"))
    if not values or not all(map(_is_collection, values)):
        raise InputError(
            "each value of the dict must be a node's neighbours or a basket (for degrees, use fit_degrees)"
        )
    nested = all(isinstance(value, Mapping) for value in values)
    if not nested and (
        request.source is not None or (request.shape in (None, "edgelist") and _are_columns(data))
    ):
        return _from_columns(data, request, "columns")
    if request.source is not None:
        raise InputError("source= and target= are for tables, and this is a dict of dicts")
    return _from_neighbours(data, nested, request)


def _are_columns(data: Mapping[Any, Any]) -> bool:
    """Whether the keys name two ends, and are not nodes themselves."""
    if (
        len(data) > 40
        or len(set(map(len, data.values()))) > 1
        or not all(isinstance(key, str) for key in data)
    ):
        return False
    is_named = any(pair.match < naming.Match.NUMBERED for pair in naming.pairs(list(data)))
    return is_named and not any(isinstance(x, str) and x in data for column in data.values() for x in column)


def _from_neighbours(data: Mapping[Any, Any], nested: bool, request: Request) -> Records:
    """``{u: [v]}``, ``{u: {v: attributes}}`` or ``{u: {v: weight}}``: a matrix, row by row."""
    options, keys, lists = request.options, Labels(list(data)), list(data.values())
    cells = [cell for row in lists for cell in row.values()] if nested else []
    has_dicts = all(isinstance(cell, Mapping) for cell in cells)
    form = "dict of lists" if not nested else "dict of dicts" if has_dicts else "dict of weights"
    origin = Origin(form, None if nested else _container(lists[0]))
    records = _from_baskets(keys, lists, Request(), origin)
    records.reading = form
    if nested:
        records.values = edge_columns(cells) if has_dicts else {}
        records.entries = None if has_dicts else options.weights(cells, records.describe)
        records.multigraph = False
    others = records.column_labels or Labels(())
    if request.shape == "baskets" or options.bipartite is True:
        return records
    undecided = options.bipartite is None and options.directed is None and not options.self_loops
    if undecided and len(keys) > 1 and len(others) and keys.index.keys().isdisjoint(others.values):
        warn(
            "no key of the dict is among its values, so they were read as two sides; "
            "bipartite=False reads one graph"
        )
        return records
    nodes = Labels(list(dict.fromkeys([*keys.values, *others.values])))
    target = nodes.positions(others.values)[records.target]
    return arcs_unless_mirrored(replace(records, labels=nodes, column_labels=None, target=target), options)
