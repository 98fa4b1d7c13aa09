"""Tells whether a table is an edge list, a matrix or baskets, and says so where it cannot."""

from __future__ import annotations

import re
from typing import NoReturn

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.tables import headers
from netmaxent.io.tables.headers import cells, numeric
from netmaxent.io.tables.table import Table
from netmaxent.network.records import Options

_WHAT = {"edgelist": "an edge list", "matrix": "a matrix", "baskets": "baskets"}


def _either(cause: str, *formats: str) -> NoReturn:
    kinds, ways = " or ".join(_WHAT[name] for name in formats), " or ".join(f'format="{x}"' for x in formats)
    raise InputError(f"{cause}, so the file may be {kinds}; pass {ways}")


def _even(widths: np.ndarray) -> bool:
    """Whether rows have one width, but for a few that may be broken."""
    odd = int((widths != headers.usual_width(widths)).sum())
    return odd <= max(1, len(widths) // 10)


def shape_of(table: Table, options: Options, hint: str | None) -> str:
    """Choose "edgelist", "matrix" or "baskets". ``hint`` is what the ending of the name suggests."""
    rows = headers.sample_rows(table)
    if not rows or headers.names_pair(rows[0], rows[1:]) and (_even(table.filled) or not hint):
        return "edgelist"
    head, body, width = rows[0], rows[1:] or rows, max(map(len, rows))
    if hint == "baskets":
        if np.all(table.filled == 2) and not options.wants_sides:
            warn('rows of two fields were read as edges; if they are baskets, pass format="baskets"')
            return "edgelist"
        items = all(len(set(row)) == len(row) for row in rows[:20]) and options.unweighted
        if items or not _even(table.filled) or len(rows) < 2:
            return "baskets"
    if width == 1:
        raise InputError('every row has one field; name the delimiter=, or pass format="baskets"')
    numbers = [k for k in range(width) if numeric(cells(body, k))]
    headed = not head[0] or not numeric([name for name in head[1:] if name])
    if width >= 3 and _even(table.widths[headed:] if len(table) > 1 else table.widths) and len(numbers) >= 2:
        names = cells(body, 0)
        if 0 not in numbers and 1 in numbers:
            if len(set(names)) < len(names) and width <= 4 or width == 3 and headers.is_weight(head[-1]):
                return "edgelist"
            if width == 3 and not headed and options.weight is None:
                _either("each row has a name and two numbers", "edgelist", "matrix")
            return "matrix" if headed or width > 3 else "edgelist"
        if numbers[:3] == [0, 1, 2] and (headed or _even(table.filled)):
            if not head[0]:
                return "matrix" if width > 3 or len(set(names)) == len(names) else "edgelist"
            if headed and headers.is_series(head):
                return "matrix"
            values = [[row[k] for k in numbers if k < len(row)] for row in rows[headed:] or rows]
            return _numeric_shape(values, len(table) - headed, headed, options)
    if not head[0] and headed and _even(table.filled):  # a data frame's index, then the edges
        return "edgelist"
    return _edges_or_baskets(table, rows, hint)


def _edges_or_baskets(table: Table, rows: list[list[str]], hint: str | None) -> str:
    usual, width = headers.usual_width(table.filled), max(map(len, rows))
    first, second, third = (numeric(cells(rows, k)) for k in range(3))
    ends, rest = set(cells(rows, 0) + cells(rows, 1)), {word for row in rows for word in row[2:] if word}
    names_mix = not third and not ends.isdisjoint(rest)
    if np.all(table.filled == usual):
        if names_mix or (len(rows) == 1 and not third):
            _either(f"every row has {usual} names", "edgelist", "baskets")
        return "edgelist"
    if _even(table.filled) and (usual == 2 or (usual > 2 and not names_mix)):
        return "edgelist"  # whose reader names the broken line
    if width > 2 and third and not (first or second):
        return "edgelist"
    if width == 3 and table.filled.min() == 2 and third:
        _either("rows have two or three numbers", "edgelist", "baskets")
    if table.delimiter == " " and not first and hint != "baskets":
        warn(
            'rows differ in length, so each was read as a basket of words; for edges, pass format="edgelist"'
        )
    return "baskets"


def _numeric_shape(rows: list[list[str]], count: int, headed: bool, options: Options) -> str:
    """The shape of ``count`` rows that hold three or more numbers each."""
    width = headers.usual_width(np.array([len(row) for row in rows]))
    values = np.array([[_rough(word) for word in row] for row in rows if len(row) == width])
    if width < 3 or (width == 3 and options.weight is not None and count != 3):
        return "edgelist"
    if np.isin(values, (0, 1)).all() and count > 1 or (values[:, :2] % 1 > 0).any():
        return "matrix"
    square = values.shape == (count, count)
    if square and any(signs := (np.array_equal(values, values.T), not values.diagonal().any())):
        if width == 3 and options.weight is not None and not all(signs):
            _either("three rows have three numbers", "edgelist", "matrix")
        return "matrix"
    zeros = np.mean(values[:, 2:] == 0)
    if width == 3:
        if zeros >= 0.2 and len(np.unique(values[:, :2], axis=0)) < len(values):
            _either("rows hold three numbers, with many zeros and repeated pairs", "edgelist", "matrix")
        return "edgelist"
    if zeros >= 0.1 or headed and width > 5:
        return "matrix"
    if np.all(np.diff(values) > 0) and width > 5:
        return "baskets"
    if width > 5 or count <= width and options.weight is None:
        _either(f"every row has {width} numbers", "edgelist", "matrix", "baskets")
    if options.weight is None:
        warn(f'rows of {width} numbers were read as edges with extra columns; format="matrix" reads a matrix')
    return "edgelist"


def _rough(word: str) -> float:
    """A number's size, with any decimal mark; 0 for anything else."""
    word = word.replace(",", ".")
    return float(word) if re.fullmatch(r"-?[0-9]{1,30}\.?[0-9]*([eE][-+]?[0-9]{1,2})?", word) else 0.0
