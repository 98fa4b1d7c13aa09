"""Tells titles and column names from data, in the first rows of a table."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from netmaxent.errors import warn
from netmaxent.io.tables.table import Table
from netmaxent.io.words import INTEGER, NUMBER

_ROWS_SEEN = 300
_FIELDS_SEEN = 100_000
_MOST_TITLES = 10
_SUFFIX = r"(node|vertex)?(id|name|label)?"
_SOURCE = re.compile(rf"(node)?(source|src|from|origin|orig|sender|ego|row){_SUFFIX}")
_TARGET = re.compile(
    rf"(node)?(target|tgt|trg|dst|to|destination|dest|receiver|recipient|alter|col|column){_SUFFIX}"
)
_KIND = re.compile(
    r"(node|vertex|id|name|user|item|product|movie|film|actor|author|paper|person|people|friend|member|group|"
    r"event|species|taxon|taxa|site|plot|island|sample|station|plant|pollinator|host|parasite|predator|prey|"
    r"consumer|resource|gene|protein|disease|drug|country|exporter|importer|reporter|partner|character|comic|"
    r"hero|book|customer|transaction|basket|order|document|doc|word|term|text|abstract|tag|follower|followee|"
    r"club|team|company|school|city|citing|cited|parent|child|head|tail|start|end|left|right)s?(id|name)?"
)
_WEIGHT = re.compile(r"(edge)?(weight|value|count|flow|rating|score|strength|frequency|abundance|amount)s?")


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


def is_kind(name: str) -> bool:
    """Whether a column's name is a usual word for what nodes are, such as "species" or "user id"."""
    return _KIND.fullmatch(_key(name)) is not None


def is_weight(name: str) -> bool:
    """Whether a column's name is a usual word for weights."""
    return _WEIGHT.fullmatch(_key(name)) is not None


def named_ends(row: Sequence[str]) -> tuple[int, int] | None:
    """The columns called source and target, or the like."""
    keys = [_key(name) for name in row[:100]]
    sources, targets = ([k for k, key in enumerate(keys) if p.fullmatch(key)] for p in (_SOURCE, _TARGET))
    return (sources[0], targets[0]) if sources and targets else None


def sample_rows(table: Table) -> list[list[str]]:
    """The first rows as text, without the empty fields at their ends."""
    count = np.searchsorted(np.cumsum(table.widths[:_ROWS_SEEN]), _FIELDS_SEEN)
    head = table[: max(min(int(count), _ROWS_SEEN), _MOST_TITLES + 2)]
    return [row[:filled] for row, filled in zip(head.rows(), head.filled.tolist(), strict=True)]


def cells(rows: Sequence[Sequence[str]], column: int) -> list[str]:
    """The fields of a column that are not empty."""
    return [row[column] for row in rows if column < len(row) and row[column]]


def numeric(texts: Sequence[str]) -> bool:
    """Whether most texts are numbers. A few that are not may be mistakes, which the reader will name."""
    return 2 * sum(NUMBER.fullmatch(text) is not None for text in texts) >= len(texts)


def usual_width(widths: np.ndarray) -> int:
    """The most common width; of two as common, the one that comes first."""
    if widths.min() == widths.max():
        return int(widths[0])
    counts = np.bincount(widths)
    return int(widths[np.argmax(counts[widths] == counts.max())])


def without_titles(table: Table, header: bool | None) -> Table:
    """The table from its header or its first row of data, with a warning of what stood above."""
    rows = sample_rows(table)
    count = _title_rows(table, rows) if header is not False else 0
    if count:
        more = f" and {count - 1} more" * (count > 1)
        warn(f"skipped line {table.lines[0]}{more} as a title: {' '.join(rows[0]).strip()[:60]!r}")
    return table[count:]


def _title_rows(table: Table, rows: list[list[str]]) -> int:
    for k, row in enumerate(rows[:_MOST_TITLES]):
        if named_ends(row) and names_pair(row, rows[k + 1 :] + rows[:k]):
            return k
    if len(rows) < 3:
        return 0
    widths = np.array([len(row) for row in rows])
    width = usual_width(widths[1:])
    for k, row in enumerate(rows[: min(_MOST_TITLES, len(rows) - 2) + 1]):
        rest, words = rows[k + 1 :], [word for word in row if word]
        if numeric(words) or len(rest) < 2 or (words[0] in {word for later in rest for word in later}):
            return k
        set_off = np.flatnonzero(np.diff(table.lines[k : len(rows)]) > 1).tolist() == [0]
        even = width > 1 and np.mean(widths[k + 1 :] == width) >= 0.6
        corner_missing = len(words) == width - 1 > 1 and numeric(rest[0][1:]) and not set_off
        if table.delimiter == " ":
            over_numbers = all(numeric(later) for later in rest[1:])
            title = (len(row) != width and (even or set_off)) or (over_numbers and (set_off or not even))
        else:
            title = (len(words) == 1 and (even or set_off)) or (even and len(words) == 2 < width - 1)
        if not title or corner_missing:
            return k
    return 0


def _recurs(row: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    return not {word for other in rows for word in other[:2]}.isdisjoint(filter(None, row[:2]))


def _stem(name: str) -> str:
    return re.sub(r"[\W_][a-z]$", "", name.lower()).rstrip(" _.0123456789")


def is_series(row: Sequence[str]) -> bool:
    """Whether names differ only in a last number or letter, as site1, site2 and site3 do."""
    return len(set(row)) > 1 and len({_stem(name) for name in row}) == 1 and bool(_stem(row[0]))


def names_pair(row: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether a row names two ends: source and target, user and item, node1 and node2, or u and v."""
    if {"source", "target"} <= set(map(_key, row[:100])):
        return True
    if len(row) < 2 or _recurs(row, rows):
        return False
    if named_ends(row):
        return True
    a, b = (name.lower() for name in row[:2])
    if is_kind(a) and is_kind(b):
        return len(row) < 6
    others = [*row[2:], *(word for other in rows for word in other[:2])]
    if (a, b) in (("u", "v"), ("i", "j")):
        return not any(len(word) == 1 and word.isalpha() and word != "w" for word in others)
    return is_series([a, b]) and _stem(a) not in map(_stem, others)


def heads_edges(row: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether ``row`` holds the names of the columns of an edge list whose data is ``rows``."""
    if names_pair(row, rows) or not row[0] and len(row) > 2 and not numeric(row[1:]):
        return True
    if any(is_weight(name) and numeric(cells(rows, k)) for k, name in enumerate(row[:100]) if k > 1):
        return True
    if _recurs(row, rows) or any(NUMBER.fullmatch(name) for name in row):
        return False
    whole = [bool(cells(rows, k)) and all(map(INTEGER.fullmatch, cells(rows, k))) for k in (0, 1)]
    over_numbers = any(cells(rows, k) and numeric(cells(rows, k)) for k in range(2, len(row)))
    return over_numbers or (any(whole) and not {"na", "nan", "null", "none"} & {x.lower() for x in row[:2]})
