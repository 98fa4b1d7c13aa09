"""Baskets: one row of items a line, or an id, a tab and a text."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.tables import headers
from netmaxent.io.tables.table import Table, split
from netmaxent.io.words import typed
from netmaxent.network.labels import Labels
from netmaxent.network.records import Options, Records

#: Words in the usual second field, above which it is a text and not a node's name.
_LONGEST_NAME = 6


def are_documents(lines: list[str], told: bool) -> bool:
    """Whether lines are an id, a tab and a text. ``told``: they are known to be baskets of some kind."""
    pairs = [line.rstrip().split("\t") for line in lines]
    if not pairs or any(len(pair) > 2 or "\t" not in line for pair, line in zip(pairs, lines, strict=True)):
        return False
    sizes = [len(pair[1].split()) for pair in pairs if len(pair) == 2]
    if not sizes or len({pair[0] for pair in pairs}) < len(pairs):
        return False
    if told:
        return max(sizes) > 1 and not any(" " in pair[0] for pair in pairs)
    return np.median(sizes) > max(_LONGEST_NAME, 2 * np.median([len(pair[0].split()) for pair in pairs]))


def read_documents(data: bytes, options: Options, header: bool | None) -> Records:
    """Rows are named by their ids, and the items are the words between blanks, as they were typed."""
    rows = [(k, line.partition(b"\t")) for k, line in enumerate(data.split(b"\n"), 1) if line.strip()]
    first = [part.decode() for part in rows[0][1][::2]]
    if header or (header is None and all(map(headers.is_kind, first))):
        del rows[0]
    lines: dict[str, int] = {}
    for line, (name, tab, text) in rows:
        if not name.strip() or not tab and b" " in name.strip() or b"\t" in text.strip():
            raise InputError(f"line {line} is not an id, a tab and a text, as the first lines are")
        if (before := lines.setdefault(name.strip().decode(), line)) != line:
            raise InputError(f"line {line} repeats the id of line {before}")
    table = split(b"".join(text + b"\n" for _, (_, _, text) in rows))
    table = replace(table, lines=np.array(list(lines.values())))
    return _records(table, Labels(typed(list(lines))), options)


def read_baskets(table: Table, options: Options, header: bool | None) -> Records:
    """Rows are numbered from 0. Empty lines are not rows."""
    if header is None and len(table):
        names, *rows = headers.sample_rows(table)
        header = headers.is_series(names) and not any(set(names) & set(row) for row in rows)
        header = (
            header and len(names) == table.filled.max() and names[0].lower().startswith(("item", "product"))
        )
    table = table[bool(header) :]
    gaps = int(table.lines[-1] - table.lines[0]) + 1 - len(table) if len(table) else 0
    if gaps > len(table.comments):
        warn("skipped the empty lines between the baskets; they do not count as rows")
    return _records(table, Labels(range(len(table))), options)


def _records(table: Table, rows: Labels, options: Options) -> Records:
    if options.directed or options.self_loops or options.bipartite not in (None, True):
        raise InputError('baskets are always bipartite; leave out the option, or pass format="edgelist"')
    fields, source = table.fields()
    if not (filled := table.length[fields] > 0).all():
        fields, source = fields[filled], source[filled]
    target, distinct = table.distinct(fields)
    return Records(rows, source, target, None, Labels(table.labels(distinct)), multigraph=True)
