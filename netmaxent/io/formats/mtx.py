"""MatrixMarket.

SciPy's reader takes "1,5" for 1 and trusts the header's sizes, so the entries go through `Table` instead.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
from scipy import sparse

from netmaxent.errors import InputError, warn
from netmaxent.io.limits import claimed_nodes
from netmaxent.io.note import Note
from netmaxent.io.tables.dialect import without_comments
from netmaxent.io.tables.table import split
from netmaxent.network.adapters import from_matrix
from netmaxent.network.frame import Origin
from netmaxent.network.records import Options, Records
from netmaxent.network.weights import checked_weights

_BANNER = re.compile(
    r"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+(pattern|integer|real|double)\s+(general|symmetric)\s*"
)


def read_mtx(data: bytes, options: Options) -> Records:
    """The records of a MatrixMarket file, whose values count as a matrix's do."""
    data, comments = without_comments(data)
    if not (banner := next(filter(None, (_BANNER.fullmatch(x.lower()) for x in comments[:20])), None)):
        raise InputError(
            "the file must start with %%MatrixMarket matrix, then coordinate or array, then pattern, integer "
            "or real, then general or symmetric; complex and skew-symmetric matrices are not networks"
        )
    listed, symmetric = banner[1] == "coordinate", banner[3] == "symmetric"
    table = split(data)
    table = table[table.widths > 0]
    sizes = [word for row in table[:1].rows() for word in row]
    if len(sizes) != 2 + listed or not all(re.fullmatch(r"[0-9]{1,30}", word) for word in sizes):
        raise InputError(f"after the comments the matrix's sizes belong, not {' '.join(sizes)[:40]!r}")
    m, n = claimed_nodes(int(sizes[0])), claimed_nodes(int(sizes[1]))
    if symmetric and m != n:
        raise InputError(f"a symmetric matrix is square, not {m:,} x {n:,}")
    table, width = table[1:], 1 if not listed else 2 if banner[2] == "pattern" else 3
    if (odd := table.widths != width).any():
        k = odd.argmax()
        raise InputError(f"line {table.lines[k]} has {table.widths[k]} fields where {width} were expected")
    count = int(sizes[2]) if listed else n * (n + 1) // 2 if symmetric else m * n
    if len(table) != count:
        raise InputError(f"the header declares {count:,} entries and the file has {len(table):,}")
    if listed:
        rows, columns = (
            table.positions(table.column(0), m, "row"),
            table.positions(table.column(1), n, "column"),
        )
    else:
        columns, rows = np.triu_indices(n) if symmetric else np.divmod(np.arange(count), max(m, 1))
    entries = np.ones(count) if width == 2 else table.numbers(table.column(width - 1))
    entries = checked_weights(entries, lambda k: f"line {table.lines[k]}")
    if symmetric:
        rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
    matrix = sparse.coo_array((entries, (rows, columns)), shape=(m, n)).tocsr()
    if matrix.nnz < count:
        warn(f"merged {count - matrix.nnz:,} repeated entries{', adding their values' * (width != 2)}")
        matrix.data = np.ones(matrix.nnz) if width == 2 else matrix.data
    if symmetric:
        matrix = matrix + sparse.triu(matrix, 1).T
    if not (note := Note(comments)):
        return from_matrix(matrix, options, Origin())
    labels = note.labels("labels"), note.labels("column-labels" if note.bipartite else "labels")
    if tuple(map(len, labels)) != (m, n):
        raise InputError("the sizes no longer match the note that netmaxent wrote; delete the note")
    if options.bipartite is None and options.directed is None:
        options = replace(
            options, directed=note.directed or None, bipartite=note.bipartite and not options.self_loops
        )
    return note.with_defaults(from_matrix(matrix, options, Origin(), (labels[0], labels[1])))
