"""Matrices in delimited text, with or without the names of their rows and columns."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
from scipy import sparse

from netmaxent.errors import InputError, warn
from netmaxent.io.tables import headers
from netmaxent.io.tables.table import Table
from netmaxent.io.words import INTEGER, NUMBER, typed
from netmaxent.network.adapters import from_matrix
from netmaxent.network.frame import Origin
from netmaxent.network.labels import Labels
from netmaxent.network.records import Options, Records
from netmaxent.network.weights import checked_weights

_TOTAL = re.compile(r"(grand |row |column )?(totals?|sums?|all)\W?", re.IGNORECASE)


def read_matrix(table: Table, options: Options, header: bool | None) -> Records:
    """The records of a matrix. An empty cell is 0."""
    rows = headers.sample_rows(table)
    if header is None:
        header = len(rows) > 0 and _is_header(rows, int(table.lines[0]))
    names, body, table = (rows[0], rows[1:], table[1:]) if header and rows else ([], rows, table)
    if not len(table):
        raise InputError("the matrix has no rows of numbers")
    width = max(len(names), headers.usual_width(table.filled))
    if names and names[0] and len(names) == width - 1:  # R leaves the corner out
        names = ["", *names]
    width = len(names) or max(width, min(int(table.filled.max()), int(table.widths.min())))
    if (odd := (table.widths < width) | (table.filled > width)).any():
        k = odd.argmax()
        raise InputError(f"line {table.lines[k]} has {table.filled[k]} fields where {width} were expected")
    label, columns = _columns(body, names, width)
    fields = (table.first[:, None] + np.array(columns, table.first.dtype)).ravel()
    empty = table.length[fields] == 0
    values = np.zeros(len(fields))
    places = np.flatnonzero(~empty)

    def describe(k: int) -> str:
        row, column = divmod(int(places[k]), len(columns))
        return f"column {columns[column] + 1} of line {table.lines[row]}"

    values[places] = checked_weights(table.numbers(fields[places]), describe, "value")
    if empty.any():
        warn(f"read {int(empty.sum()):,} empty cell{'s' * int(empty.sum() > 1)} as 0")
    matrix = values.reshape(len(table), len(columns))
    row_names = None if label is None else table.texts(table.column(label))
    column_names = [names[k] for k in columns] if names else None
    matrix, row_names = _without_total(matrix, row_names, "row")
    flipped, column_names = _without_total(matrix.T, column_names, "column")
    matrix = flipped.T
    row_labels = _labels(row_names, "row", [f"line {line}" for line in table.lines] if row_names else [])
    column_labels = _labels(column_names, "column", [f"column {k + 1}" for k in columns])
    labels = _both_sides(matrix, row_labels, column_labels, options)
    return from_matrix(sparse.coo_array(matrix), options, Origin(), labels)


def _is_header(rows: list[list[str]], line: int) -> bool:
    first = rows[0]
    if not first[0] or not headers.numeric([name for name in first[1:] or first if name]):
        return True
    if NUMBER.fullmatch(first[0]):
        return False
    # A word and then numbers: a row of data, or a header of years or numbered sites.
    if not all(map(INTEGER.fullmatch, first[1:])) or len(set(first[1:])) < len(first[1:]):
        return False
    if headers.is_kind(first[0]) or headers.numeric(headers.cells(rows[1:], 0)):
        return True
    if list(map(int, first[1:])) == sorted(map(int, first[1:])) and len(first) > 3:
        raise InputError(
            f"line {line} may be data or may number the columns; pass header=True or header=False"
        )
    return False


def _columns(body: list[list[str]], names: list[str], width: int) -> tuple[int | None, list[int]]:
    """The column that names the rows, if any does, and the columns of numbers."""
    cells = [headers.cells(body, k) for k in range(width)]
    words = [k for k in range(width) if cells[k] and not any(map(NUMBER.fullmatch, cells[k]))]
    if 0 not in words and (names and not names[0] or not headers.numeric(cells[0]) or _ids(cells[0], names)):
        words.insert(0, 0)
    label = next((k for k in words if len(set(cells[k])) == len(body)), 0 if 0 in words else None)
    if skipped := [k for k in words if k != label]:
        called = repr(names[skipped[0]]) if names else skipped[0] + 1
        warn(f"skipped {len(skipped)} column{'s' * (len(skipped) > 1)} of text, first column {called}")
    return label, [k for k in range(width) if k not in words]


def _ids(first: list[str], names: list[str]) -> bool:
    """Whether a first column of numbers names the rows."""
    if not names or len(set(first)) < len(first):
        return False
    if headers.is_kind(names[0]) or names[0].lower() == "year" or first == names[1:]:
        return True
    if counted := len(first) > 3 and first == [str(k + 1) for k in range(len(first))]:
        warn(f"the column {names[0]!r} counts 1, 2, 3 and so on, so it was read as the names of the rows")
    return counted


def _without_total(
    matrix: np.ndarray, names: list[str] | None, side: str
) -> tuple[np.ndarray, list[str] | None]:
    if names and len(names) > 1 and _TOTAL.fullmatch(names[-1]):
        if np.allclose(matrix[:-1].sum(0), matrix[-1], rtol=1e-3, atol=0):
            warn(f"skipped the {side} {names[-1]!r}, which adds up the others")
            return matrix[:-1], names[:-1]
        warn(f"kept the {side} {names[-1]!r} as data, since it does not add up the others")
    return matrix, names


def _labels(names: list[str] | None, side: str, places: list[str]) -> Labels | None:
    if names is None:
        return None
    counts = Counter(names)
    for name, place in zip(names, places, strict=False):
        if not name or counts[name] > 1:
            problem = f"shares the name {name!r} with another {side}" if name else "has no name"
            raise InputError(
                f'{place} {problem}; name each {side}, or pass format="edgelist" if rows are edges'
            )
    return Labels(typed(names))


def _both_sides(
    matrix: np.ndarray, rows: Labels | None, columns: Labels | None, options: Options
) -> tuple[Labels, Labels] | None:
    """The names of one side serve both where the matrix looks like an adjacency matrix."""
    m, n = matrix.shape
    if rows is not None and columns is not None:
        return rows, columns
    if (named := columns if rows is None else rows) is None:
        return None
    asked = options.directed is not None or options.bipartite not in (None, True)
    if m == n and options.bipartite is not True:
        if asked or not matrix.diagonal().any() or np.array_equal(matrix, matrix.T):
            return named, named
        warn(
            "the square matrix names one side only and was read as bipartite; bipartite=False reads one graph"
        )
    return Labels(range(m)) if rows is None else rows, Labels(range(n)) if columns is None else columns
