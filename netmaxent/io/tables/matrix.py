"""Reads a table as a matrix, with or without the names of its rows and columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.base.request import Request
from netmaxent.io.base.words import typed
from netmaxent.io.tables import names as naming
from netmaxent.io.tables.survey import ENOUGH_FOR_A_FRAME, Column, Role, Survey
from netmaxent.io.tables.table import Table, usual_width
from netmaxent.messages import Hint, Text
from netmaxent.network.blanks import Gaps, if_unobserved
from netmaxent.network.labels import Labels
from netmaxent.network.matrices import from_matrix
from netmaxent.network.origin import Origin
from netmaxent.network.records import Options, Records

_TRUTH = {"true": 1.0, "false": 0.0}


def read_matrix(table: Table, survey: Survey, request: Request) -> Records:
    """The records of a matrix. An empty cell of text is 0, unless gaps are meant."""
    if not len(table):
        raise InputError("the matrix has no rows of numbers")
    width = _checked_width(table, survey)
    ids = _row_names(survey) if request.source is None else survey.find("source", request.source)
    columns = _number_columns(survey, ids, width, request)
    matrix = _cells(table, columns, request.options)
    rows = None if table.index is None else table.index.tolist()
    if ids is not None:
        codes, distinct = table.nodes([ids.position])
        rows = Labels(distinct).take(codes)
    matrix, rows = _without_total(matrix, rows, "row")
    flipped, names = _without_total(matrix.T, [c.name for c in columns] if survey.names else None, "column")
    if not table.in_memory:
        rows, names = (side and typed(list(map(str, side))) for side in (rows, names))
    labels = _both_sides(
        flipped.T,
        _labels(rows, "row", table.place, table.in_memory),
        _labels(names, "column", lambda k: f"column {columns[k].position + 1}", table.in_memory),
        request.options,
        table.in_memory,
    )
    origin = Origin("wide table", label_columns=(ids.name,) if ids is not None and ids.title else ())
    records = from_matrix(flipped.T, request.options, origin, labels)
    if origin.label_columns:
        records.reading += f", with the rows' names in the column {origin.label_columns[0]!r}"
    return records


def _checked_width(table: Table, survey: Survey) -> int:
    widest = min(int(table.filled.max()), int(table.widths.min()))  # of the rows that empty cells make up
    width = len(survey.names) or max(usual_width(table.filled), widest)
    if (odd := (table.widths < width) | (table.filled > width)).any():
        k = int(odd.argmax())
        raise InputError(f"{table.place(k)} has {table.filled[k]} fields where {width} were expected")
    return width


def _row_names(survey: Survey) -> Column | None:
    """The column that names the rows. Text with repeats is taken too, to be refused by its line."""
    first = survey.columns[0]
    if survey.row_names is not None or first.is_text:
        return survey.row_names or first
    if survey.in_memory and (survey.is_unnamed or survey.count < ENOUGH_FOR_A_FRAME):
        return None
    if first.title and survey.count > 3 and first.counts_rows:
        warn(f"the column {first.name!r} counts the rows, so it was read as their names")
        return first
    return None


def _number_columns(survey: Survey, ids: Column | None, width: int, request: Request) -> list[Column]:
    """The columns of cells. One that has a single number is kept, so that its mistakes are named."""
    index = survey.columns[0] if survey.columns[0].role is Role.ROW_NUMBER else None
    others = [column for column in survey.columns[:width] if column is not ids and column is not index]
    skipped = {c: None for c in others if c.labels and not c.is_numeric and (c.is_date or not len(c.numbers))}
    skipped |= {column: None for column in others[:100] if column.describes_rows}
    if len(skipped) == len(others):
        raise InputError("the matrix has no column of numbers; a table of categories needs fit_categorical")
    if skipped:
        _warn_of_skipped(list(skipped), request)
    return [column for column in others if column not in skipped]


def _warn_of_skipped(skipped: list[Column], request: Request) -> None:
    """A user who has chosen the column of the rows' names needs no advice."""
    first = skipped[0]
    count = "1 column" if len(skipped) == 1 else f"{len(skipped)} columns"
    message: Text = f"skipped {count} of text, times or places, first {first.called!r}"
    if request.source is None:
        message += "; if rows are edges, pass " + Hint(format="edgelist")
        if first.is_distinct:
            message += ", and if it names them, " + Hint(format="matrix", source=first.called)
    warn(message)


def _cells(table: Table, columns: Sequence[Column], options: Options) -> np.ndarray:
    values: Any = table.values([column.position for column in columns])
    if table.in_memory and values.dtype != object:
        return values.reshape(len(table), len(columns))  # `from_matrix` checks those that are not 0
    if not table.in_memory and values.dtype == object:
        values = values.tolist()
        if options.gaps is not Gaps.MEANT and (empty := values.count(None)):
            count = "1 empty cell" if empty == 1 else f"{empty:,} empty cells"
            warn(f"read {count} as 0" + ("" if options.takes_gaps else "; " + if_unobserved()))
            values = [0.0 if x is None else x for x in values]
        values = [_TRUTH.get(x.lower(), x) if type(x) is str else x for x in values]

    def describe(k: int) -> str:
        row, column = divmod(k, len(columns))
        called = repr(columns[column].called) if table.in_memory else columns[column].position + 1
        return f"column {called} of {table.place(row)}"

    if options.self_loops is False and not options.takes_gaps and len(table) == len(columns):
        options = replace(options, gaps=Gaps.TOLERATED)  # `from_matrix` refuses those off the diagonal
    return options.weights(values, describe, "value").reshape(len(table), len(columns))


def _without_total(
    matrix: np.ndarray, names: list[Any] | None, side: str
) -> tuple[np.ndarray, list[Any] | None]:
    if names and len(names) > 1 and naming.is_total(str(names[-1])):
        if np.allclose(np.nansum(matrix[:-1], 0), matrix[-1], rtol=1e-3, atol=0):
            warn(f"skipped the {side} {names[-1]!r}, which adds up the others")
            return matrix[:-1], names[:-1]
        warn(f"kept the {side} {names[-1]!r} as data, since it does not add up the others")
    return matrix, names


def _labels(
    names: list[Any] | None, side: str, place: Callable[[int], str], in_memory: bool
) -> Labels | None:
    if names is None or in_memory:
        return None if names is None else Labels.checked(names, f"{side} labels")
    counts = Counter(names)
    for k, name in enumerate(names):
        if name == "" or counts[name] > 1:
            problem = "has no name" if name == "" else f"shares the name {name!r} with another {side}"
            raise InputError(
                f"{place(k)} {problem}; name each {side}, or pass "
                + Hint(format="edgelist")
                + " if rows are edges"
            )
    return Labels(names)


def _both_sides(
    matrix: np.ndarray, rows: Labels | None, columns: Labels | None, options: Options, in_memory: bool
) -> tuple[Labels, Labels] | None:
    """The names of one side serve both in an adjacency matrix whose other side has none, or numbers."""
    if rows is None and columns is None:
        return None
    m, n = matrix.shape
    both = rows or Labels(range(m)), columns or Labels(range(n))
    if m != n or options.bipartite is True:
        return both
    texts = [list(map(str, side.values)) for side in both]
    only_numbered = list(map(naming.is_automatic, texts))
    if not any(only_numbered) or {*texts[0]} == {text.removeprefix("X") for text in texts[1]}:
        return both
    named = both[1] if only_numbered[0] and (rows is None or not only_numbered[1]) else both[0]
    is_bare = rows is None or columns is None
    if _is_adjacency(matrix, options, in_memory, is_bare, numbers_columns=only_numbered[1]):
        return named, named
    return both


def _is_adjacency(
    matrix: np.ndarray, options: Options, in_memory: bool, is_bare: bool, numbers_columns: bool
) -> bool:
    """Whether a square matrix with names on one side is one graph. A bare one has no other labels."""
    n = len(matrix)
    if options.takes_gaps or options.self_loops is False:
        matrix = np.nan_to_num(matrix)
    near_zero = 1e-6 * np.median(np.abs(matrix[:100, :100])) if options.signed else 0
    is_symmetric = all(
        np.allclose(part, part.T, rtol=1e-6, atol=near_zero) for part in (matrix[:100, :100], matrix)
    )
    signs = not matrix.diagonal().any(), is_symmetric
    is_bare_text = is_bare and not in_memory
    asked = options.directed is not None or options.bipartite is not None
    if asked or (any(signs) and is_bare_text) or (all(signs) and n > 2):
        return True
    is_bare_frame = in_memory and (is_bare or numbers_columns) and n >= ENOUGH_FOR_A_FRAME
    if is_bare_text or is_bare_frame or (any(signs) and n > 2):
        warn(
            "the square matrix names one side only and was read as bipartite; "
            + Hint(bipartite=False)
            + " reads one graph"
        )
    return False
