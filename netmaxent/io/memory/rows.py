"""Records from anything that gives rows: pairs, baskets, nested lists and the edge views of networkx."""

from __future__ import annotations

import numbers
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.base.request import Request
from netmaxent.io.memory.arrays import array_records
from netmaxent.io.tables.arrays import ArrayTable, coded, objects
from netmaxent.io.tables.baskets import basket_records
from netmaxent.io.tables.read import PAIRS, table_records
from netmaxent.io.tables.shape import possible_ends
from netmaxent.io.tables.survey import Survey
from netmaxent.messages import Hint, Without
from netmaxent.network.labels import Labels, is_missing
from netmaxent.network.origin import Origin
from netmaxent.network.records import Records, attribute_columns, edge_columns


def row_records(data: Iterable[Any], request: Request) -> Records:
    """Tuples of two or three are edges, lists of numbers a matrix, and sets or uneven lists baskets."""
    rows = list(data)
    if not rows and request.shape is None:
        raise InputError("the collection is empty; if it is an edge list, pass " + Hint(format="edgelist"))
    examples = {type(row): row for row in rows}.values()
    if rows and all(isinstance(row, Mapping) for row in examples):
        return from_columns(attribute_columns(rows, None), request, "records")
    if wrong := [row for row in examples if not is_collection(row) or isinstance(row, Mapping)]:
        raise InputError(
            f"cannot read a {type(data).__name__} that holds {wrong[0]!r} as a network; each item must "
            "be a pair, a basket or a row of a matrix (for degrees, use fit_degrees)"
        )
    if not all(isinstance(row, tuple | list | Set) for row in examples):
        rows = [row.tolist() if hasattr(row, "tolist") else list(row) for row in rows]
    return _from_rows(rows, any(isinstance(row, Set) for row in examples), request)


def _from_rows(rows: list[Any], has_sets: bool, request: Request) -> Records:
    """The records of tuples, lists or sets."""
    first = rows[0] if rows else ()
    widths = set(map(len, rows))
    if widths <= {2, 3} and any(isinstance(x, Mapping) for row in rows[:100] for x in row):
        return _from_pairs_with_dicts(rows, request, None)
    if request.source is None and (request.shape == "baskets" or _are_baskets(rows, widths, request)):
        origin = Origin("baskets", container_of(first))
        records = from_baskets(Labels(range(len(rows))), rows, request, origin)
        if request.shape is None and not request.options.wants_sides:
            _warn_of_neighbours(records)
        return records
    if len(widths) > 1:
        k = next(k for k, row in enumerate(rows) if len(row) != len(first))
        raise InputError(f"row {k} has {len(rows[k])} items and row 0 has {len(first)}")
    if has_sets:
        rows = [tuple(_ordered(row)) for row in rows]
    return _from_even_rows(rows, request)


def is_collection(value: Any) -> bool:
    """Whether a value holds several others. Text does not."""
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def container_of(value: Any) -> type:
    """The plain class in which a draw gives back a collection such as this."""
    return next((plain for plain in (tuple, set, frozenset) if isinstance(value, plain)), list)


def _ordered(items: Collection[Any]) -> Collection[Any]:
    """A set's order differs from run to run, and a seed must not."""
    return sorted(items, key=repr) if isinstance(items, set | frozenset) else items


def _are_numbers(rows: Sequence[Any], or_none: bool = False) -> bool:
    types = set(map(type, chain.from_iterable(rows)))
    if or_none:
        types.discard(type(None))
    return all(issubclass(t, numbers.Real | np.bool_) for t in types)


def _are_baskets(rows: list[Any], widths: set[int], request: Request) -> bool:
    """Whether rows are sets, single names, or differ in length as no matrix or edge list with a slip does."""
    if request.shape is not None or isinstance(rows[0], Set):
        return request.shape is None
    if len(widths) == 1:
        return widths == {0} or (widths == {1} and not _are_numbers(rows))
    if widths == {2, 3} and isinstance(rows[0], tuple):
        raise InputError(
            "the tuples have two or three items; pass " + Hint(format="baskets") + ", or give each a weight"
        )
    has_repeats = _are_numbers(rows) and any(len(set(row)) < len(row) for row in rows)
    if has_repeats and request.options.weight is None:
        raise InputError(
            "the rows of the matrix differ in length; for baskets, pass " + Hint(format="baskets")
        )
    return True


def _warn_of_neighbours(baskets: Records) -> None:
    """Warn where the items number the rows and no row holds itself, as in igraph's ``get_adjlist``."""
    items = baskets.column_labels or Labels(())
    count = len(baskets.labels)
    are_rows = count > 3 and 2 * len(items) > count and set(items.values) <= set(range(count))
    if are_rows and not np.any(np.array(items.values)[baskets.target] == baskets.source):
        warn(
            "the lists were read as baskets; if list k has the neighbours of node k, pass "
            "dict(enumerate(lists)), and otherwise " + Hint(format="baskets")
        )


def _from_even_rows(rows: list[Any], request: Request) -> Records:
    first: Any = rows[0] if rows else (0, 0)
    table = ArrayTable([objects([row[k] for row in rows]) for k in range(len(first))])
    if (
        request.shape in (None, "matrix")
        and request.source is None
        and _are_numbers(rows, or_none=request.options.takes_gaps)
    ):
        is_matrix = request.shape == "matrix" or _is_matrix(table, first, request)
        if is_matrix:
            return replace(array_records(np.array(rows), request), origin=Origin("nested list"))
    if not first:
        raise InputError("the rows are empty")
    are_pairs = len(first) == 2 or (len(first) == 3 and not isinstance(first[2], str))
    records = table_records(table, (), request, PAIRS if are_pairs else None)
    forms = {"edge table": "pairs", "wide table": "nested list", "baskets": "baskets"}
    origin = Origin(forms[records.origin.output], container_of(first))
    return replace(records, origin=replace(origin, may_be_baskets=records.origin.may_be_baskets))


def _is_matrix(table: ArrayTable, first: Any, request: Request) -> bool:
    """Whether equally long rows of numbers are a matrix, and not pairs or triples."""
    if len(first) not in (2, 3):
        return True
    survey = Survey(table)
    if not all(column.is_whole for column in survey.columns[:2]):
        return True
    if isinstance(first, tuple):
        cells = np.column_stack([column.values for column in survey.columns])
        is_square = cells.shape == (3, 3) and not cells.diagonal().any() and request.options.weight is None
        return len(first) == 3 and len(cells) > 2 and (is_square or bool(np.isin(cells, (0, 1)).all()))
    pairs = Survey(ArrayTable(table.columns[:2]))
    if (len(first) == 2 or request.options.weight is not None) and possible_ends(pairs, fewest=3):
        warn(
            "the lists of numbers were read as edges; "
            + Hint(format="matrix")
            + " reads them as the rows of a matrix"
        )
        return False
    return True


def from_baskets(rows: Labels, baskets: Sequence[Any], request: Request, origin: Origin) -> Records:
    """The records of named collections of items."""
    target, items = coded(list(chain.from_iterable(map(_ordered, baskets))))
    source = np.repeat(np.arange(len(baskets)), list(map(len, baskets)))
    if missing := [k for k, item in enumerate(items) if is_missing(item)]:
        row = source[target == missing[0]][0]
        raise InputError(f"basket {rows[row]!r} holds {items[missing[0]]!r}; leave it out")
    return replace(basket_records(rows, source, target, items, request.options), origin=origin)


def _from_pairs_with_dicts(rows: Sequence[Any], request: Request, directed: bool | None) -> Records:
    """``(u, v)`` and ``(u, v, attributes)``."""
    if request.shape not in (None, "edgelist") or request.source is not None or request.relation is not None:
        given = request.given("format", "source", "target", "relation")
        raise InputError("pairs with dicts of attributes are edges; leave out " + Without(**given))
    dicts = [row[2] if len(row) > 2 else {} for row in rows]
    if wrong := [k for k, attributes in enumerate(dicts) if not isinstance(attributes, Mapping)]:
        raise InputError(f"row {wrong[0]} has no dict of attributes, as other rows have")
    table = ArrayTable([objects([row[k] for row in rows]) for k in (0, 1)])
    records = table_records(table, (), request, PAIRS, directed)
    return replace(records, values=edge_columns(dicts), origin=Origin("pairs with dicts"))


def view_records(view: Any, request: Request) -> Records:
    """``G.edges`` and ``G.edges(data=...)``, whose classes tell the direction."""
    if "Edge" not in type(view).__name__:
        raise InputError(
            f"a {type(view).__name__} holds no edges; pass the graph (for degrees, use fit_degrees)"
        )
    directed = type(view).__name__.startswith(("Out", "In"))
    rows = list(view)
    if getattr(view, "keys", None) is True:  # they only tell parallel edges apart
        rows = [(*row[:2], *row[3:]) for row in rows]
    if isinstance(view, Mapping):
        records = _from_pairs_with_dicts(list(view.data()), request, directed)  # type: ignore[attr-defined]
        records.origin = Origin("pairs", tuple)
    elif rows and isinstance(rows[0][-1], Mapping):
        records = _from_pairs_with_dicts(rows, request, directed)
    else:
        columns = [objects([row[k] for row in rows]) for k in range(len(rows[0]) if rows else 2)]
        records = table_records(ArrayTable(columns), (), request, PAIRS, directed)
        records.origin = Origin("pairs", tuple)
    return replace(records, listed=False, multigraph="Multi" in type(view).__name__)


def from_columns(columns: Mapping[Any, Any], request: Request, library: str) -> Records:
    """The records of a table that is given as its columns by name."""
    table = ArrayTable([objects(list(column)) for column in columns.values()])
    if len(set(map(len, table.columns))) > 1:
        raise InputError("the columns of the table differ in length")
    records = table_records(table, list(columns), request, None)
    return replace(records, origin=replace(records.origin, library=library))
