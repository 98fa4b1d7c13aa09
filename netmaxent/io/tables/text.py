"""Rows of fields, held as spans of the file's bytes so that no field needs a Python object of its own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from netmaxent._util.arrays import are_compact, by_first_appearance, ranges
from netmaxent.errors import InputError, TooLargeError
from netmaxent.io.base import words
from netmaxent.io.base.limits import MAX_FIELD
from netmaxent.io.tables.spans import PADDING, leaders, whole_numbers

_BLOCK = 2**18
_FIELDS_AT_ONCE = 2**16
_NOT_INTEGERS = re.compile(rb"\0(?!(?:0|-?[1-9][0-9]{0,17})\0|\Z)")
_BLANK = np.isin(np.arange(256), list(b" \t\v\f"))


@dataclass(frozen=True)
class TextTable:
    """A `Table` in which field k is ``data[start[k]:start[k] + length[k]]``.

    Field 0 is empty, and stands for absent ones.
    """

    data: bytes
    start: np.ndarray
    length: np.ndarray
    #: For each row: its first field, its number of fields, and its line in the file.
    first: np.ndarray
    widths: np.ndarray
    lines: np.ndarray
    delimiter: str = " "
    decimal: str | None = None
    comments: list[str] = field(default_factory=list)
    in_lines: bool = True
    in_memory: ClassVar[bool] = False
    index: ClassVar[None] = None

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, rows: Any) -> TextTable:
        return replace(self, first=self.first[rows], widths=self.widths[rows], lines=self.lines[rows])

    @cached_property
    def _no_empty_field(self) -> bool:
        return bool(self.length[1:].all())

    @cached_property
    def filled(self) -> np.ndarray:
        """The width of each row without the empty fields at its end."""
        if self._no_empty_field:
            return self.widths
        last = np.maximum.accumulate(np.where(self.length > 0, np.arange(len(self.length)), 0))
        return np.maximum(last[self.first + self.widths - 1] - self.first + 1, 0)

    def column(self, k: int) -> np.ndarray:
        """The k-th field of each row. A row that is too short has field 0 instead."""
        fields = self.first + k
        fields[self.widths <= k] = 0
        return fields

    def fields(self) -> tuple[np.ndarray, np.ndarray]:
        """Every field, and its row."""
        return ranges(self.first, self.widths), np.repeat(np.arange(len(self)), self.widths)

    def rows(self) -> list[list[str]]:
        """Every row as text."""
        texts = self.texts(self.fields()[0])
        ends = np.cumsum(self.widths).tolist()
        return [texts[a:b] for a, b in zip([0, *ends], ends, strict=False)]

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}"

    def blank(self, column: int) -> np.ndarray:
        return column >= self.widths if self._no_empty_field else self.length[self.column(column)] == 0

    def zeros(self, column: int) -> int:
        fields = self.column(column)
        fields = fields[(self._bytes[self.start[fields]] == ord("0")) & (self.length[fields] < 9)]
        codes, distinct = self.distinct(fields)
        zero = [re.fullmatch(r"0[.,]?0*", text) is not None for text in self.texts(distinct)]
        return int(np.array(zero, bool)[codes].sum())

    def values(self, columns: Sequence[int]) -> np.ndarray:
        return self.numbers(self._cells(columns))

    def nodes(self, columns: Sequence[int]) -> tuple[np.ndarray, list[Any]]:
        return self._coded(self._cells(columns))

    def _coded(self, fields: np.ndarray) -> tuple[np.ndarray, list[Any]]:
        numbers = whole_numbers(self.data, self.start, self.length, fields)
        if numbers is not None and are_compact(numbers):
            codes, distinct = by_first_appearance(numbers)
            return codes, distinct.tolist()
        codes, distinct = self.distinct(fields)
        return codes, self.labels(distinct)

    def items(self, first: int, stop: int | None = None) -> tuple[np.ndarray, np.ndarray, list[Any]]:
        widths = self.widths if stop is None else np.minimum(self.widths, stop)
        rest = replace(self, first=self.first + first, widths=np.maximum(widths - first, 0))
        fields, rows = rest.fields()
        if not (filled := self.length[fields] > 0).all():
            fields = fields[filled]
            rows = rows[filled]
        return rows, *self._coded(fields)

    def holds(self, text: str) -> bool:
        """Whether one of the first two fields of any row is this text."""
        wanted = text.encode()
        fields = self._cells([0, 1])
        starts = self.start[fields[self.length[fields] == len(wanted)]]
        for offset in reversed(range(len(wanted))):
            starts = starts[self._bytes[starts + offset] == wanted[offset]]
        return len(starts) > 0

    @property
    def _bytes(self) -> np.ndarray:
        return np.frombuffer(self.data, np.uint8)

    def _cells(self, columns: Sequence[int]) -> np.ndarray:
        return np.column_stack([self.column(k) for k in columns]).ravel()

    def line_of(self, field: int) -> int:
        """The line on which a field stands."""
        return int(self.lines[np.searchsorted(self.first, field, "right") - 1])

    def _joined(self, fields: np.ndarray) -> bytes:
        """The fields, each followed by a zero byte."""
        pieces = []
        data = self._bytes
        for k in range(0, len(fields), _FIELDS_AT_ONCE):
            part = fields[k : k + _FIELDS_AT_ONCE]
            sizes = self.length[part] + 1
            piece = data[ranges(self.start[part], sizes)]
            piece[np.cumsum(sizes) - 1] = 0
            pieces.append(piece.tobytes())
        return b"".join(pieces)

    def texts(self, fields: np.ndarray) -> list[str]:
        """Some fields as text."""
        return self._joined(fields).decode().split("\0")[:-1]

    def labels(self, fields: np.ndarray) -> list[Any]:
        """Some fields as `words.typed` would give them."""
        joined = self._joined(fields)
        if not joined or _NOT_INTEGERS.search(b"\0" + joined):
            return joined.decode().split("\0")[:-1]
        return np.fromstring(joined.replace(b"\0", b" "), np.int64, sep=" ").tolist()

    def numbers(self, fields: np.ndarray) -> np.ndarray:
        """Some fields as `words.numbers` gives them."""
        codes, distinct = self.distinct(fields)
        likely = "," if self.delimiter == ";" else None
        texts = self.texts(distinct)
        return words.numbers(texts, self.decimal, likely, lambda k: self.line_of(distinct[k]))[codes]

    def positions(self, fields: np.ndarray, count: int, what: str) -> np.ndarray:
        """Fields that hold numbers from 1 to ``count``, as positions from 0."""
        codes, distinct = self.distinct(fields)
        values = words.numbers(self.texts(distinct), ".", None, int)
        if values.dtype == object:
            values = np.array([value if type(value) is float else 0 for value in values])
        if (wrong := ~((values >= 1) & (values <= count) & (values == np.floor(values)))).any():
            k = distinct[wrong][:1]
            place = f"line {self.line_of(k[0])} has {self.texts(k)[0]!r}"
            raise InputError(f"{place} where a {what} from 1 to {count:,} belongs")
        return (values.astype(np.int64) - 1)[codes]

    def distinct(self, fields: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A code for each field, in order of first appearance, and the first field with each code."""
        length = self.length[fields]
        if length.max(initial=0) > MAX_FIELD:
            line = self.line_of(fields[length.argmax()])
            raise TooLargeError(f"line {line} has a field longer than the limit of {MAX_FIELD:,} bytes")
        leader = leaders(self.data, self.start[fields], length)
        firsts = np.flatnonzero(leader == np.arange(len(leader), dtype=leader.dtype))
        codes = np.empty_like(leader)
        codes[firsts] = np.arange(len(firsts))
        return codes[leader], fields[firsts]


def split(data: bytes, delimiter: str = " ") -> TextTable:
    """One row for each line of text that has no quotes. The delimiter " " stands for any run of blanks."""
    index_type = np.int32 if len(data) < 2**31 - 16 else np.int64
    starts = [np.zeros(1, index_type)]
    lengths = [np.zeros(1, index_type)]
    widths = [np.zeros(0, index_type)]
    at = 0
    while at < len(data):
        stop = data.find(b"\n", at + _BLOCK) + 1 or len(data)
        block = np.frombuffer(data, np.uint8, stop - at, at)
        start, end, row_ends = _words(block) if delimiter == " " else _cells(block, ord(delimiter))
        starts.append((start + at).astype(index_type))
        lengths.append((end - start).astype(index_type))
        widths.append(np.diff(row_ends, prepend=0).astype(index_type))
        at = stop
    width = np.concatenate(widths)
    first = np.cumsum(width, dtype=index_type) - width + 1
    lines = np.arange(1, len(width) + 1, dtype=index_type)
    return TextTable(
        data + PADDING, np.concatenate(starts), np.concatenate(lengths), first, width, lines, delimiter
    )


def _words(block: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    gaps = np.flatnonzero(block <= 32)
    marks = block[gaps]
    if not (real := (marks == 32) | ((marks >= 9) & (marks <= 12))).all():
        gaps = gaps[real]
        marks = marks[real]
    start = np.concatenate([[0], gaps[:-1] + 1])
    last = np.flatnonzero(marks == 10)
    if (word := gaps > start).all():
        return start, gaps, last + 1
    return start[word], gaps[word], np.cumsum(word)[last]


def _cells(block: np.ndarray, delimiter: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    end = np.flatnonzero((block == delimiter) | (block == 10))
    start = np.concatenate([[0], end[:-1] + 1])
    row_ends = np.flatnonzero(block[end] == 10) + 1
    if ((np.minimum(block[start], block[end - 1]) <= 32) & (end > start)).any():
        solid = np.concatenate([[-1], np.flatnonzero(~_BLANK[block])])
        start = np.minimum(solid[np.searchsorted(solid, start)], end)
        end = np.maximum(solid[np.searchsorted(solid, end) - 1] + 1, start)
    return start, end, row_ends


def from_rows(rows: Iterable[tuple[int, Sequence[str]]], delimiter: str) -> TextTable:
    """A table from ``(line, fields)`` pairs, for text that needed a real parser."""
    pieces = [""]
    widths = []
    lines = []
    for line, row in rows:
        if row:
            pieces.append("\0".join(map(str.strip, row)))
            widths.append(len(row))
            lines.append(line)
    data = ("\0".join(pieces) + "\0").encode()
    end = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
    start = np.concatenate([[0], end[:-1] + 1])
    width = np.array(widths, np.int64)
    first = np.cumsum(width) - width + 1
    return TextTable(data + PADDING, start, end - start, first, width, np.array(lines, np.int64), delimiter)
