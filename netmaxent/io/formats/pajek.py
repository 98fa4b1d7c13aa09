"""Pajek's .net files, with one or two modes."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.formats.listing import all_distinct, with_directions
from netmaxent.io.limits import claimed_nodes
from netmaxent.io.tables.dialect import quoted_words, without_comments
from netmaxent.io.tables.table import Table, from_rows, split
from netmaxent.io.words import typed
from netmaxent.network.frame import Origin
from netmaxent.network.labels import Labels
from netmaxent.network.records import Options, Records

_SECTION = re.compile(rb"(?m)^[ \t]*\*[ \t]*([A-Za-z]*)(.*)")
_EDGE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
#: Words that may follow an edge's ends in place of a weight, to say how it is drawn.
_DRAWING = re.compile(r"[wcpsal]|ap|l[prc]|lphi|la|fos|font|[hak][12]|\[.*")


def read_pajek(data: bytes, options: Options) -> Records:
    """The records of the first network in a Pajek file."""
    data = without_comments(data)[0]
    heads = list(_SECTION.finditer(data))
    n, m, line, counted = -1, 0, 1, 0
    names: dict[int, str] = {}
    parts = []
    for head, stop in zip(heads, [*(later.start() for later in heads[1:]), len(data)], strict=False):
        line, counted = line + data.count(b"\n", counted, head.start()), head.start()
        kind, body = head[1].decode().lower(), data[head.end() : stop]
        if kind == "vertices" and n < 0:
            if not (counts := re.fullmatch(rb"\s*(\d{1,30})(?:\s+(\d{1,30}))?\s*", head[2])):
                raise InputError(f"line {line} must give the number of vertices")
            n, m = claimed_nodes(int(counts[1])), int(counts[2] or 0)
            if m > n:
                raise InputError(f"line {line} puts {m:,} of {n:,} vertices in the first mode")
            table = _from_line(from_rows(quoted_words(body.decode()), " "), line)
            places = table.positions(table.column(0), n, "vertex").tolist()
            names = dict(zip(places, table.texts(table.column(1)), strict=True))
            if len(names) < len(places):
                raise InputError(
                    f"the vertices after line {line} repeat a number; is *Edges or *Arcs missing?"
                )
        elif kind in _EDGE_SECTIONS and n >= 0:
            parts.append(_edges(kind, _from_line(split(body), line), n, m))
        elif kind in ("network", "partition", "vector", "permutation", "cluster", "hierarchy") and n >= 0:
            warn(f"read the first network, and skipped the rest of the project from line {line}")
            break
        elif kind != "network":
            raise InputError(f"line {line} has *{kind} where *Vertices, then *Arcs or *Edges, belongs")
    if n < 0:
        raise InputError("there is no *Vertices line, so this is not a Pajek file; name its format=")
    nothing = (np.zeros(0, np.int64),) * 5
    source, target, weight, lines, arcs = (np.concatenate(x) for x in zip(nothing, *parts, strict=True))
    records = Records(Labels(range(1, n + 1)), source, target, False, line_of=lambda k: int(lines[k]))
    if np.any(weight != -np.inf):
        records.values = {"weight": np.where(weight == -np.inf, 1, weight)}
    texts = [names.get(k) or str(k + 1) for k in range(n)] if any(names.values()) else None
    if m and options.bipartite in (None, True) and not options.directed:
        return _two_mode(records, texts, m)
    if texts and all_distinct(texts, "numbers"):
        records.labels = Labels(typed(texts))
    elif texts:
        records.origin = Origin(attributes={"label": texts})
    return with_directions(records, arcs > 0, options)


def _from_line(table: Table, line: int) -> Table:
    return replace(table, lines=table.lines + (line - 1))[table.widths > 0]


def _edges(kind: str, table: Table, n: int, m: int) -> tuple[np.ndarray, ...]:
    """Source, target, weight (-inf where none is given), line, and whether each is an arc."""
    lines = table.lines
    if kind == "matrix":
        fields, rows = table.fields()
        height, width = (m, n - m) if m else (n, n)
        if len(fields) != height * width:
            raise InputError(f"*Matrix needs {height:,} x {width:,} numbers, and has {len(fields):,}")
        weight = table.numbers(fields)
        if weight.dtype == object:
            k = next(k for k, value in enumerate(weight) if type(value) is not float)
            raise InputError(f"line {lines[rows[k]]} has {weight[k]!r} where a number belongs")
        kept = np.flatnonzero(weight != 0)
        source, target, weight, lines = kept // width, kept % width + m, weight[kept], lines[rows[kept]]
    elif kind.endswith("list"):
        fields, rows = table.fields()
        ends, later = table.positions(fields, n, "vertex"), fields != table.first[rows]
        source, target, lines = ends[~later][rows[later]], ends[later], lines[rows[later]]
        weight = np.full(len(source), -np.inf)
    else:
        if (table.widths < 2).any():
            raise InputError(f"line {lines[table.widths.argmin()]} has no target")
        source, target = (table.positions(table.column(k), n, "vertex") for k in (0, 1))
        weight = table.numbers(table.column(2))
        if weight.dtype == object:
            weight[[x is None or _DRAWING.fullmatch(str(x)) is not None for x in weight]] = -np.inf
    return source, target, weight, lines, np.full(len(source), not kind.startswith("edges"))


def _two_mode(records: Records, texts: list[str] | None, m: int) -> Records:
    source, target = np.minimum(records.source, records.target), np.maximum(records.source, records.target)
    if (within := (source >= m) | (target < m)).any():
        raise InputError(f"{records.describe(int(within.argmax()))} joins two vertices of one mode")
    rows, columns = records.labels.values[:m], records.labels.values[m:]
    if texts and all_distinct(texts[:m], "numbers") and all_distinct(texts[m:], "numbers"):
        rows, columns = tuple(typed(texts[:m])), tuple(typed(texts[m:]))
    elif texts:
        records.origin = Origin(attributes={"label": texts})
    return replace(
        records, labels=Labels(rows), column_labels=Labels(columns), source=source, target=target - m
    )
