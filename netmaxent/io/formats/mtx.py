"""MatrixMarket.

SciPy's reader takes "1,5" for 1 and trusts the header's sizes, so the entries go through `TextTable` instead.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from netmaxent.errors import InputError, warn
from netmaxent.io.base.cells import rows_text
from netmaxent.io.base.limits import claimed_nodes
from netmaxent.io.base.note import Note, note_lines
from netmaxent.io.base.request import Request
from netmaxent.io.base.source import Source
from netmaxent.io.formats.format import Format, signature
from netmaxent.io.tables.dialect import without_comments
from netmaxent.io.tables.text import TextTable, split
from netmaxent.messages import Hint, Text
from netmaxent.network.frame import frame_of
from netmaxent.network.matrices import from_matrix
from netmaxent.network.origin import Origin
from netmaxent.network.records import Options, Records
from netmaxent.network.signs import signed_sums

if TYPE_CHECKING:  # Network.write calls the writers
    from netmaxent.network.network import Network

_BANNER = re.compile(
    r"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+(pattern|(?:unsigned-)?integer|real|double)\s+(general|symmetric)\s*"
)


class _Kind(NamedTuple):
    """What the first line says."""

    listed: bool  #: the entries stand with their places
    pattern: bool  #: they have no values
    symmetric: bool  #: each stands for its mirror image too


def read(source: Source, request: Request) -> Records:
    """The records of a MatrixMarket file, whose values count as a matrix's do."""
    data, comments = without_comments(source.data)
    options = request.options
    table = split(data)
    table = table[table.widths > 0]
    kind = _banner(comments) or _without_banner(table, options)
    note = Note(comments)
    if note and options.domain is None and note.domain == "signed":
        options = replace(options, domain=note.domain)
    matrix = _matrix(table, kind, options)
    if not note:
        return replace(from_matrix(matrix, options, Origin()), reading="mtx")
    rows = note.labels("labels")
    columns = note.labels("column-labels") if note.bipartite else rows
    if (len(rows), len(columns)) != matrix.shape:
        raise InputError("the sizes no longer match the note that netmaxent wrote; delete the note")
    if options.bipartite is None and options.directed is None:
        options = replace(
            options, directed=note.directed or None, bipartite=note.bipartite and not options.self_loops
        )
    return note.with_defaults(replace(from_matrix(matrix, options, Origin(), (rows, columns)), reading="mtx"))


def _sizes(table: TextTable, kind: _Kind) -> tuple[int, int, int]:
    """The numbers of rows, columns and entries."""
    sizes = [word for row in table[:1].rows() for word in row]
    if len(sizes) != (3 if kind.listed else 2) or not all(
        re.fullmatch(r"[0-9]{1,30}", word) for word in sizes
    ):
        raise InputError(
            f"after the comments the matrix's sizes belong, not {' '.join(sizes)[:40]!r}; "
            "if the file only lists edges, pass " + Hint(format="edgelist")
        )
    m = claimed_nodes(int(sizes[0]))
    n = claimed_nodes(int(sizes[1]))
    if kind.symmetric and m != n:
        raise InputError(f"a symmetric matrix is square, not {m:,} x {n:,}")
    if kind.listed:
        return m, n, int(sizes[2])
    return m, n, n * (n + 1) // 2 if kind.symmetric else m * n


def _matrix(table: TextTable, kind: _Kind, options: Options) -> sparse.csr_array:
    m, n, count = _sizes(table, kind)
    table = table[1:]
    has_values = not (kind.listed and kind.pattern)
    width = 2 if kind.listed else 0  # for the row and the column
    if has_values:
        width += 1
    if (odd := table.widths != width).any():
        k = odd.argmax()
        raise InputError(f"line {table.lines[k]} has {table.widths[k]} fields where {width} were expected")
    if len(table) != count:
        raise InputError(f"the header declares {count:,} entries and the file has {len(table):,}")
    if kind.listed:
        rows = table.positions(table.column(0), m, "row")
        columns = table.positions(table.column(1), n, "column")
    elif kind.symmetric:
        columns, rows = np.triu_indices(n)
    else:
        columns, rows = np.divmod(np.arange(count), max(m, 1))
    entries = table.numbers(table.column(width - 1)) if has_values else np.ones(count)
    entries = options.weights(entries, lambda k: f"line {table.lines[k]}")
    if kind.symmetric:
        rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
    matrix = sparse.coo_array((entries, (rows, columns)), shape=(m, n)).tocsr()
    if matrix.nnz < count:
        how = ", adding their values" if has_values else ""
        repeats = count - matrix.nnz
        if options.signed:
            rows, columns, entries, signs = signed_sums(rows, columns, entries)
            matrix = sparse.csr_array((entries, (rows, columns)), shape=(m, n))
            how += signs
        warn(f"merged {repeats:,} repeated entries{how}")
        if not has_values:
            matrix.data = np.ones(matrix.nnz)
    return matrix + sparse.triu(matrix, 1).T if kind.symmetric else matrix


def _banner(comments: list[str]) -> _Kind | None:
    for comment in map(str.lower, comments[:20]):
        if banner := _BANNER.fullmatch(comment):
            return _Kind(banner[1] == "coordinate", banner[2] == "pattern", banner[3] == "symmetric")
        if "matrixmarket" in comment:
            raise InputError(
                "the file must start with %%MatrixMarket matrix, then coordinate or array, then pattern, "
                "integer or real, then general or symmetric; complex and skew-symmetric ones are not read"
            )
    return None


def _without_banner(table: TextTable, options: Options) -> _Kind:
    """`_banner` for a file that has lost it, but still starts with the sizes of a list of entries."""
    sizes = [word for row in table[:1].rows() for word in row]
    if len(sizes) != 3 or sizes[2] != str(len(table) - 1):
        raise InputError(
            "the file has neither the line %%MatrixMarket nor the sizes of a matrix; "
            "if it lists edges, pass " + Hint(format="edgelist")
        )
    rows = table[1:].values([0])
    columns = table[1:].values([1])
    is_half = sizes[0] == sizes[1] and object not in (rows.dtype, columns.dtype)
    is_half = is_half and bool(np.all(rows >= columns) or np.all(rows <= columns))
    symmetric = is_half and not options.directed and not options.wants_sides
    half: Text = ""
    if symmetric and options.directed is None:
        half = ", of which it lists one half; " + Hint(directed=True) + " reads arcs"
    warn(
        f"the line %%MatrixMarket is missing, and {table.place(0)} was read as the sizes of a matrix"
        + half
        + "; "
        + Hint(format="edgelist")
        + " reads it as an edge"
    )
    return _Kind(True, bool(np.all(table.widths[1:] == 2)), symmetric)


def write(network: Network, ending: str, note: bool, remarks: Sequence[str]) -> Iterator[str]:
    """The coordinate form, in pieces."""
    frame = frame_of(network)
    field = {"binary": "pattern", "integer": "integer"}.get(frame.domain, "real")
    yield f"%%MatrixMarket matrix coordinate {field} {'symmetric' if frame.layout.symmetric else 'general'}\n"
    for line in note_lines(frame, None, remarks) if note else ():
        yield f"% {line}\n"
    yield f"{frame.shape[0]} {frame.shape[1]} {len(network.source)}\n"
    columns: list[np.ndarray] = [network.source + 1, network.target + 1]
    if frame.layout.symmetric:  # the format stores the lower triangle
        columns.reverse()
    if network.weight is not None:
        columns.append(network.weight)
    yield from rows_text(" ".join(["%s"] * len(columns)) + "\n", columns)


FORMAT = Format(
    "mtx", read, (".mtx",), signature(rb"(?im)^\s?%+ ?matrixmarket", b"matrixmarket"), write=write
)
