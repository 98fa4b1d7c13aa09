"""UCINET's DL: a header of keywords, and then one matrix or several, in full or as lists.

igraph reads only one relation among one set of nodes, and no half matrices, so the format is parsed here.
UCINET turns every label to upper case. Here a node keeps its first spelling, and matches in any case.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
from scipy import sparse

from netmaxent.errors import InputError
from netmaxent.io.base.limits import check_unnamed
from netmaxent.io.base.request import Request, chosen, listing
from netmaxent.io.base.source import Source
from netmaxent.io.base.words import typed
from netmaxent.io.formats.dl_header import Header, header_and_body
from netmaxent.io.formats.format import Format, signature
from netmaxent.io.formats.name_lines import name_lines
from netmaxent.io.tables.text import TextTable
from netmaxent.messages import Hint
from netmaxent.network.labels import Labels
from netmaxent.network.matrices import arcs_unless_mirrored, from_matrix
from netmaxent.network.origin import Origin
from netmaxent.network.records import Records


def read(source: Source, request: Request) -> Records:
    """The records of the file's only matrix, or of the one that ``relation`` names."""
    header, body = header_and_body(source.data)
    names = header.labels.get("matrix", [])
    if request.relation is None and header.matrices > 1:
        choices = listing(names) or f"0 to {header.matrices - 1}"
        raise InputError(
            f"the file holds {header.matrices:,} relations; choose one with "
            + Hint(relation=...)
            + f": {choices}"
        )
    if header.matrices > len(body):
        raise InputError(
            f"the header declares {header.matrices:,} matrices, and the data is too short for them"
        )
    k = chosen("relation", request.relation or 0, names or [""] * header.matrices, "relation of the file")
    if b"," in body:
        body = re.sub(rb'("[^"\n]*")|,', lambda found: found[1] or b" ", body)
    reader = _list_records if "list" in header.layout else _matrix_records
    records = reader(name_lines(body, " "), header, k, request)
    if header.matrices == 1:
        return replace(records, reading="dl")
    return replace(records, reading=f"dl, with the relation {names[k] if names else k!r}")


def _labels(names: list[str] | None, count: int) -> Labels:
    return Labels.checked(typed(names), "labels") if names else Labels(range(1, count + 1))


def _respelled(names: list[str], known: list[str]) -> list[str]:
    """Each name as ``known`` spells it, or else as it is first spelled."""
    exact = set(known)
    spellings = {name.upper(): name for name in reversed(known)}
    return [name if name in exact else spellings.setdefault(name.upper(), name) for name in names]


def _cell_count(header: Header) -> int:
    """How many cells of one matrix stand in the file."""
    m, n = header.shape
    cells = m * n if header.layout == "fullmatrix" else n * (n + 1) // 2
    return cells - n if m == n and not header.diagonal else cells


def _matrix_records(table: TextTable, header: Header, k: int, request: Request) -> Records:
    """A full or half matrix. Its numbers may break into lines anywhere."""
    m, n = header.shape
    fields = table.fields()[0]
    above = n if "col" in header.embedded else 0  # labels above the matrix
    beside = 1 if "row" in header.embedded else 0  # and before each row
    size = above + beside * m + _cell_count(header)
    if len(fields) != size * header.matrices:
        raise InputError(
            f"the header calls for {size * header.matrices:,} fields of data, and there are {len(fields):,}"
        )
    fields = fields[k * size : (k + 1) * size]
    row = np.arange(m)
    gap = 1 if m == n and not header.diagonal else 0  # the cells that a row lacks
    widths = {"lowerhalf": row + 1, "upperhalf": n - row}.get(header.layout, np.full(m, n)) - gap
    starts = above + np.cumsum(widths + beside) - widths
    rows = np.repeat(row, widths)
    columns = np.arange(len(rows)) - np.repeat(np.cumsum(widths) - widths, widths)
    cells = fields[starts[rows] + columns]
    values = request.options.weights(
        table.numbers(cells), lambda c: f"line {table.line_of(cells[c])}", "value"
    )
    if header.layout == "upperhalf":
        columns += rows + gap  # each row starts at the diagonal, or just after it
    elif gap:
        columns[columns >= rows] += 1  # step over the absent diagonal
    matrix = sparse.coo_array((values, (rows, columns)), shape=(m, n)).tocsr()
    if header.layout != "fullmatrix":
        matrix = matrix + (sparse.triu(matrix, 1) + sparse.tril(matrix, -1)).T
    row_names = table.texts(fields[starts - 1]) if beside else header.labels.get("row", [])
    column_names = table.texts(fields[:above]) or header.labels.get("col", [])
    if not header.two_mode:
        row_names = row_names or column_names
        column_names = _respelled(column_names, row_names) or row_names
    return from_matrix(matrix, request.options, Origin(), (_labels(row_names, m), _labels(column_names, n)))


def _lines_of_matrices(table: TextTable, header: Header) -> tuple[TextTable, np.ndarray]:
    """The lines of data, and the matrix of each. A line with only ! or | stands between two matrices."""
    lone = np.flatnonzero(table.widths == 1)
    marks = np.zeros(len(table), bool)
    marks[lone] = np.isin(table.texts(table.column(0)[lone]), ["!", "|"])
    matrix = np.cumsum(marks)[~marks]
    if len(matrix) and (matrix[-1] >= header.matrices or marks.sum() < header.matrices - 1):
        raise InputError(
            f"the header declares {header.matrices:,} matrices, and the data has {matrix[-1] + 1:,}"
        )
    return table[~marks], matrix


def _list_records(table: TextTable, header: Header, k: int, request: Request) -> Records:
    """Edge lists and node lists. A line gives cells of a matrix, so the value 0 is no edge."""
    table, matrix = _lines_of_matrices(table, header)
    fields, rows = table.fields()
    column = fields - table.first[rows]
    is_edge_list = header.layout.startswith("edge")
    is_node = column < 2 if is_edge_list else column >= 0
    fields = fields[is_node]
    is_head = column[is_node] == 0
    rows = rows[is_node][~is_head]
    if header.two_mode:
        heads, labels = _nodes(table, fields[is_head], header, 0)
        others, column_labels = _nodes(table, fields[~is_head], header, 1)
    else:
        nodes, labels = _nodes(table, fields, header, 0)
        heads = nodes[is_head]
        others = nodes[~is_head]
        column_labels = None
    records = Records(
        labels, heads[rows], others, None, column_labels, place_of=lambda e: table.place(rows[e])
    )
    kept = matrix[rows] == k
    if is_edge_list and (table.widths > 2).any():
        weights = np.where(table.blank(2), 1, table.values([2]))[rows]
        records.values = {"weight": weights}
        kept &= weights != 0
    records = records.taken(np.flatnonzero(kept))
    return records if header.two_mode else arcs_unless_mirrored(records, request.options)


def _nodes(table: TextTable, fields: np.ndarray, header: Header, axis: int) -> tuple[np.ndarray, Labels]:
    """The positions of the nodes that some fields name by number or by label, and all labels of that side."""
    side = ("row", "col")[axis]
    count = header.shape[axis]
    listed = header.labels.get(side, [])
    if side not in header.embedded:
        return table.positions(fields, count, "node"), _labels(listed, count)
    codes, distinct = table.distinct(fields)
    found = _respelled(table.texts(distinct), listed)
    names = Labels(list(dict.fromkeys([*listed, *found])))
    if len(names) > count:
        raise InputError(f"the header declares {count:,} nodes, and the data names {len(names):,}")
    check_unnamed(count, len(names))
    taken = names.index
    spare = [number for number in map(str, range(1, count + 1)) if number not in taken]
    unnamed = spare[len(spare) - (count - len(names)) :]  # nodes that no line names take the last numbers
    return names.positions(found)[codes], Labels(typed([*names.values, *unnamed]))


FORMAT = Format(
    "dl",
    read,
    (".dl",),
    signature(rb"(?i)\A\s*dl[\s,:]+(n[rcm]?\s*[=\d]|format|title|labels)"),
    ("relation",),
)
