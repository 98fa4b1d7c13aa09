"""Reads any table: the one way in for text, workbooks, data frames and lists of rows."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.base.note import Note
from netmaxent.io.base.request import Request
from netmaxent.io.base.words import warn_of_twins
from netmaxent.io.tables import names as naming
from netmaxent.io.tables.arrays import ArrayTable
from netmaxent.io.tables.baskets import read_baskets
from netmaxent.io.tables.columns import edge_columns, first_columns
from netmaxent.io.tables.edges import read_edges
from netmaxent.io.tables.header import body_and_names
from netmaxent.io.tables.matrix import read_matrix
from netmaxent.io.tables.neighbours import read_neighbours
from netmaxent.io.tables.relation import related_rows
from netmaxent.io.tables.shape import shape_of
from netmaxent.io.tables.survey import Survey
from netmaxent.io.tables.table import Table
from netmaxent.io.tables.text import TextTable
from netmaxent.messages import Option
from netmaxent.network.records import Records

#: For ``usual``: the rows are known to be edges, with their ends first and then any weights.
PAIRS = "pairs"

#: What a spreadsheet shows for a formula that failed.
SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")

_READERS = {"matrix": read_matrix, "baskets": read_baskets, "neighbours": read_neighbours}


def table_records(
    table: Table, names: Sequence[Hashable], request: Request, usual: str | None, directed: bool | None = None
) -> Records:
    """The records of a table with these names for its columns, or none.

    ``usual`` is as in `Survey`, or `PAIRS`; ``directed`` is what the source of the table says of its edges.
    The records' origin is an "edge table", a "wide table" or "baskets", with the columns that held labels.
    """
    survey = Survey(table, names, request.options, usual)
    is_edge_list = usual == PAIRS or request.relation is not None
    shape = request.shape or ("edgelist" if is_edge_list else shape_of(survey))
    if shape == "edgelist":
        records = _edge_records(table, survey, request, directed)
    elif request.relation is not None:
        raise InputError(
            Option(relation=...)
            + " keeps some rows of an edge list, and does not go with "
            + Option(format=shape)
        )
    else:
        records = _READERS[shape](table, survey, request)
    may_be_typed = not isinstance(table, ArrayTable) or table.is_frame
    if may_be_typed and not Note(table.comments):
        warn_of_labels(records)
    return records


def _edge_records(table: Table, survey: Survey, request: Request, directed: bool | None) -> Records:
    if isinstance(table, ArrayTable) and table.is_frame:
        table = table.without_empty_rows()
    rows = None
    if request.relation is not None:
        table, rows = related_rows(table, survey, request.relation)
    if survey.usual == PAIRS and request.source is None and len(survey.columns) > 1:
        columns = first_columns(survey, request)
    else:
        columns = edge_columns(survey, request)
    records = read_edges(table, survey, columns, request, directed)
    if rows is not None:
        records.reading += f", of {rows}"
    records.origin = replace(records.origin, may_be_baskets=_may_be_baskets(survey, request))
    return records


def _may_be_baskets(survey: Survey, request: Request) -> bool:
    """Whether nothing but their two fields says that rows are edges."""
    options = request.options
    if request.shape or any(x is not None for x in (options.weight, options.directed, options.bipartite)):
        return False
    is_told = survey.usual in ("edgelist", "baskets") or (survey.usual == PAIRS and not survey.in_memory)
    is_bare = survey.is_unnamed or naming.is_series([column.title for column in survey.columns])
    return len(survey.columns) == 2 and is_bare and not is_told


def warn_of_labels(records: Records) -> None:
    """Warn of labels that look like slips: one name typed in two ways, or the mark of a missing value."""
    for side in (records.labels, records.column_labels):
        if side is None or isinstance(side.values, range):
            continue
        types = set(map(type, side.values))
        if str not in types:
            continue
        texts = side.values if len(types) == 1 else [label for label in side.values if type(label) is str]
        warn_of_twins(texts)
        if marks := {"", *SPREADSHEET_ERRORS}.intersection(texts):
            warn(
                f"{min(marks)!r} stands for a missing value, but was read as one node; "
                "mend or delete its rows if it is none"
            )


def text_records(table: TextTable, request: Request, usual: str | None = None) -> Records:
    """The records of a table of text, which may have titles and a header."""
    if not len(table) and request.shape is None and usual not in (PAIRS, "edgelist"):
        raise InputError("the file has no data, only comments or empty rows")
    table, names = body_and_names(table, request)
    records = table_records(table, names, request, usual)
    is_baskets = records.origin.output == "baskets" and len(table)
    if is_baskets and np.ptp(table.lines) + 1 - len(table) > len(table.comments):
        warn("skipped the empty lines between the baskets; they do not count as rows")
    return records
