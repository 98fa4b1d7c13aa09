"""Edge lists: SNAP, KONECT, Gephi, spreadsheets, networkx's and netmaxent's own."""

from __future__ import annotations

import ast
import re
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.formats.listing import with_directions
from netmaxent.io.limits import claimed_nodes
from netmaxent.io.note import Note
from netmaxent.io.tables import headers
from netmaxent.io.tables.table import Table, split
from netmaxent.io.words import INTEGER, typed
from netmaxent.network.labels import Labels
from netmaxent.network.records import Options, Records, attribute_columns

#: With this many records, two columns that share no label are no accident.
_SURELY_TWO_SIDED = 100
_NOT_WEIGHTS = ("", "id", "type", "label", "timeset", "timestamp", "interval")
_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+(\w+)", re.IGNORECASE)
_DIRECTION = re.compile(r"\b(un\W?|not )?directed\b(?:\s*[:=]\s*(false|no|0)\b)?", re.IGNORECASE)
_WITH_DICT = re.compile(rb"(?m)^(\S+[ ,;\t]\S+)[ ,;\t](\{.*\}) *$")


class _Columns(Mapping[Hashable, Any]):
    """The other columns by name, each parsed only if it is asked for."""

    def __init__(self, table: Table, places: dict[Hashable, int]) -> None:
        self._table, self._places = table, places

    def __getitem__(self, name: Hashable) -> Any:
        return self._table.numbers(self._table.column(self._places[name]))

    def __contains__(self, name: object) -> bool:
        return name in self._places

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


def declares_edges(comments: list[str]) -> bool:
    """Whether the comments are those of a KONECT or SNAP edge list."""
    return any(_KONECT.match(line) or "fromnodeid" in line.lower() for line in comments[:20])


def written_delimiter(data: bytes) -> str | None:
    """The delimiter of an edge list that starts with netmaxent's note; None for any other file."""
    if not data.startswith(b"# netmaxent:"):
        return None
    body = re.search(rb"(?m)^[^#\n].*", data)
    if body and body[0] == b"graph [" and data.startswith(b"\n  directed", body.end()):
        return None
    header = body and re.fullmatch(rb'"?source"?([,;\t])"?target[^ ]*', body[0])
    return header[1].decode() if header else " "


def without_dicts(data: bytes) -> tuple[bytes, list[bytes] | None]:
    """Set aside the ``{'weight': 2}`` that networkx writes after each edge."""
    if not re.match(rb"\s*\S+[ ,;\t]\S+[ ,;\t]\{(\}|'.*\}) *\n", data):
        return data, None
    return _WITH_DICT.sub(rb"\1", data), [found[2] for found in _WITH_DICT.finditer(data)]


def dict_values(dicts: list[bytes], table: Table) -> dict[Hashable, Any]:
    """The edge attributes that `without_dicts` set aside."""
    if len(dicts) != len(table):
        raise InputError("some edges are followed by their attributes in braces and others are not")
    parsed = {}
    for k, text in enumerate(dicts):
        if text not in parsed:
            try:
                parsed[text] = dict(ast.literal_eval(re.sub(r"np\.\w+\(", "(", text.decode())))
            except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError) as error:
                raise InputError(f"line {table.lines[k]} has attributes that are not plain values") from error
    return attribute_columns([parsed[text] for text in dicts], None)


def read_edges(table: Table, options: Options, header: bool | None, strict: bool) -> Records:
    """The records of an edge list. ``strict`` refuses uneven rows, a sign that it is something else."""
    note = Note(table.comments)
    table, names = _data_and_names(table, header)
    ends = _end_columns(table, names)
    _check_rows(table, names, ends, strict)
    places = _other_columns(table, names, ends, options.weight)
    default = _default_weight(table, places)
    if options.weight is None and default is not None:
        _warn_of_zeros(table, places[default], default)
    fields = table.column(ends[0]), table.column(ends[1])
    konect = next(filter(None, map(_KONECT.match, table.comments[:20])), None)
    kind = konect[1].lower() if konect else None
    directed = kind == "asym" if kind else _stated_direction(table.comments)
    records = Records(
        Labels(()),
        *fields,
        directed,
        values=_Columns(table, places),
        default_weight=default,
        line_of=lambda k, lines=table.lines: int(lines[k]),  # type: ignore[misc]
    )
    if note:
        return note.restore(_joined(replace(records, directed=note.directed), table, note), options)
    if options.bipartite is True or (kind == "bip" and options.bipartite is None and not options.directed):
        records = _two_sided(records, table)
    elif kind == "bip":
        raise InputError("the header says bip, and each side numbers its own nodes; read it as bipartite")
    else:
        records = _joined(records, table, note)
    if konect:
        records = _with_konect_isolates(records, table.comments)
    if records.column_labels is not None:
        return records
    if (arcs := _gephi_directions(table, places)) is not None:
        return with_directions(records, arcs, options)
    undecided = all(x is None for x in (directed, options.directed, options.bipartite))
    if undecided and not options.self_loops and _sides_apart(records):
        return _two_sided(replace(records, source=fields[0], target=fields[1]), table)
    return records


def _data_and_names(table: Table, header: bool | None) -> tuple[Table, list[str]]:
    rows = headers.sample_rows(table)
    if rows and (header or header is None and headers.heads_edges(rows[0], rows[1:])):
        names, body = rows[0], rows[1:]
        counted = [str(k + 1) for k in range(len(body))] == headers.cells(body, 0)
        if body and counted and all(len(row) == len(names) + 1 for row in body):  # R leaves the corner out
            names = ["", *names]
        return table[1:], names
    for comment in reversed(table.comments[:20] if rows else []):
        names = split(comment.lstrip("#% ").encode() + b"\n", table.delimiter).rows()[0]
        if len(names) == len(rows[0]) and headers.named_ends(names):
            return table, names
    if header is None and len(rows) > 2 and _looks_apart(rows, table.lines):
        warn(f"line {table.lines[0]} was read as an edge; if it names the columns, pass header=True")
    return table, []


def _looks_apart(rows: list[list[str]], lines: np.ndarray) -> bool:
    """Whether the first row is all words that never come again, with some other sign of a heading."""
    later = [word for row in rows[1:] for word in row[:2]]
    if any(headers.numeric([word]) for word in rows[0]) or not set(later).isdisjoint(rows[0]):
        return False
    others_recur = len(rows) > 20 and 4 * len(set(later)) < 3 * len(later)
    set_off = lines[1] - lines[0] > lines[2] - lines[1]
    return bool(others_recur or set_off or any(map(headers.is_kind, rows[0])))


def _end_columns(table: Table, names: list[str]) -> tuple[int, int]:
    if named := headers.named_ends(names):
        return named
    if len(names) > 2:
        rows = headers.sample_rows(table)
        numbers = [headers.numeric(headers.cells(rows, k)) for k in range(3)]
        if not names[0] or headers.is_weight(names[0]) or numbers == [True, False, False] and len(names) > 3:
            if names[0]:
                warn(
                    f"edges run from the column {names[1]!r} to {names[2]!r}; "
                    "to change that, name two columns source and target"
                )
            return 1, 2
    return 0, 1


def _check_rows(table: Table, names: list[str], ends: tuple[int, int], strict: bool) -> None:
    if not len(table):
        return
    way_out = '; if rows are baskets, pass format="baskets"' if strict and not names else ""
    for column, end in zip(ends, ("source", "target"), strict=True):
        if not (lengths := table.length[table.column(column)]).all():
            raise InputError(f"line {table.lines[lengths.argmin()]} has no {end}{way_out}")
    width = len(names) or headers.usual_width(table.filled)
    odd = table.filled > width if names else table.filled != width
    if strict and odd.any():
        k = int(odd.argmax())
        raise InputError(
            f"line {table.lines[k]} has {table.filled[k]} fields where {width} were expected; "
            'quote any name or number that holds the delimiter, or pass format="edgelist" to allow '
            f"uneven rows{way_out}"
        )


def _other_columns(table: Table, names: list[str], ends: tuple[int, int], weight: Any) -> dict[Hashable, int]:
    """Columns by name. Without a header the third is "weight", and the later ones "4", "5" and so on."""
    names = names or ["", "", "weight", *map(str, range(4, min(int(table.filled.max(initial=0)), 100) + 1))]
    if names[2:] == ["weight"] and not names[0] and table.filled.max(initial=0) < 3:
        return {}
    places: dict[Hashable, int] = {}
    for k, name in enumerate(names):
        if name and k not in ends:
            asked = weight is not True and weight not in names and name.lower() == str(weight).lower()
            places.setdefault(weight if asked and weight is not None else name, k)
    return places


def _default_weight(table: Table, places: dict[Hashable, int]) -> Hashable | None:
    names = [name for name in places if str(name).lower() not in _NOT_WEIGHTS]
    rows = headers.sample_rows(table)
    named = [name for name in names if headers.is_weight(str(name))]
    numbers = [name for name in names if headers.numeric(headers.cells(rows, places[name]))]
    return next(iter(named + numbers), None)


def _warn_of_zeros(table: Table, column: int, name: Hashable) -> None:
    fields = table.column(column)
    fields = fields[
        (np.frombuffer(table.data, np.uint8)[table.start[fields]] == 48) & (table.length[fields] < 9)
    ]
    codes, distinct = table.distinct(fields)
    zero = np.array([re.fullmatch(r"0[.,]?0*", text) is not None for text in table.texts(distinct)], bool)
    if count := int(zero[codes].sum()):
        warn(f"the rows with 0 under {name!r} ({count:,}) still count as edges; weight=True leaves them out")


def _stated_direction(comments: list[str]) -> bool | None:
    found = _DIRECTION.search("\n".join(comments[:20]))
    return None if found is None else bool(found[1]) == bool(found[2])


def _gephi_directions(table: Table, places: dict[Hashable, int]) -> np.ndarray | None:
    """Whether each edge is an arc, if a column called Type says."""
    for name, column in places.items():
        if str(name).lower() == "type" and len(table):
            codes, distinct = table.distinct(table.column(column))
            kinds = [text.lower().rstrip(".") for text in table.texts(distinct)]
            known = np.isin(kinds, ("directed", "undirected"))
            if known.all():
                return np.array([kind == "directed" for kind in kinds])[codes]
            if known.any():
                line = table.lines[known[codes].argmin()]
                raise InputError(f"line {line} has a type other than Directed and Undirected")
    return None


def _joined(records: Records, table: Table, note: Note) -> Records:
    """Turn the fields at both ends into positions among one set of labels."""
    codes, distinct = table.distinct(np.column_stack([records.source, records.target]).ravel())
    if not (listed := note.names() if note else []):
        return replace(records, labels=Labels(table.labels(distinct)), source=codes[::2], target=codes[1::2])
    texts = table.texts(distinct)
    if isinstance(listed, range) and all(INTEGER.fullmatch(text) and int(text) in listed for text in texts):
        labels, places = Labels(listed), [int(text) - listed.start for text in texts]
    else:  # edges that were added by hand may bring new nodes
        index = {name: k for k, name in enumerate(dict.fromkeys([*map(str, listed), *texts]))}
        labels, places = Labels(typed(list(index))), [index[text] for text in texts]
    codes = np.array(places, np.int64)[codes]
    return replace(records, labels=labels, source=codes[::2], target=codes[1::2])


def _two_sided(records: Records, table: Table) -> Records:
    """Turn the fields into positions, with the first column as rows and the second as columns."""
    (source, firsts), (target, seconds) = table.distinct(records.source), table.distinct(records.target)
    rows, columns = Labels(table.labels(firsts)), Labels(table.labels(seconds))
    if len(rows) and isinstance(rows[0], str) and (both := [x for x in columns.values if x in rows.index]):
        warn(
            f"{len(both):,} labels such as {both[0]!r} stand in both columns, and each is now a row and a "
            "column; if the file mixes the sides, read it in Python with bipartite=row_nodes"
        )
    return replace(records, labels=rows, column_labels=columns, source=source, target=target, directed=None)


def _sides_apart(records: Records) -> bool:
    """Whether the two columns are surely two kinds of node. Where they only may be, it warns."""
    if np.isin(records.source[:10_000], records.target[:10_000]).any():
        return False
    out, into = (np.bincount(end, minlength=len(records.labels)) for end in (records.source, records.target))
    if np.any((out > 0) & (into > 0)) or min((out > 1).sum(), (into > 1).sum()) < 2:
        return False
    if len(records.source) >= _SURELY_TWO_SIDED:
        warn(
            "the two columns share no label, so they were read as two sides; bipartite=False reads one graph"
        )
        return True
    warn("the two columns share no label; if they hold two kinds of node, pass bipartite=True")
    return False


def _with_konect_isolates(records: Records, comments: list[str]) -> Records:
    """KONECT's second line counts the nodes, which it numbers from 1."""
    counts = re.fullmatch(r"%\s*\d+\s+(\d{1,30})\s+(\d{1,30})\s*", "".join(comments[1:2]))

    def completed(labels: Labels, count: int) -> Labels:
        if len(labels) >= count or not all(type(x) is int and 1 <= x <= count for x in labels.values):
            return labels
        return Labels([*labels.values, *(x for x in range(1, count + 1) if x not in labels.index)])

    if counts:
        records.labels = completed(records.labels, claimed_nodes(int(counts[1])))
        if records.column_labels is not None:
            records.column_labels = completed(records.column_labels, claimed_nodes(int(counts[2])))
    return records
