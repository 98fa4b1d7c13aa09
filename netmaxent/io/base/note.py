"""The note in a written file, which holds what the format itself cannot.

A format knows a node by a piece of text, its *name*. The note is a few lines of ``key: word word ...`` in
plain ASCII, safe in any format: the layout and domain, the names in order where the format does not list
them, and the labels themselves where reading the names would not give them back. A writer may add *remarks*,
such as which attributes are tuples, or how the network was made.
"""

from __future__ import annotations

import ast
import numbers
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.base.limits import claimed_nodes
from netmaxent.io.base.words import LONG, typed
from netmaxent.network.frame import DOMAINS, Frame
from netmaxent.network.labels import Labels
from netmaxent.network.records import Options, Records

_WORDS_A_LINE = 100
_KEYS = ("netmaxent", "rows", "weight", "names", "labels", "column-labels", "tuples")
_LINE = re.compile(rf"[#%\s]*({'|'.join(_KEYS)}):([^,;\t]*)")


def names_of(frame: Frame, safe: Callable[[str], str]) -> Sequence[Any]:
    """A distinct name for each node, rows first. ``safe`` makes text fit for the format."""
    if not frame.layout.bipartite and isinstance(frame.rows.values, range):
        return frame.rows.values

    def spelled(labels: Labels) -> list[str]:
        return [str(x) if type(x) is int else safe(str(x).strip() or "_") for x in labels.values]

    names = spelled(frame.rows)
    if frame.layout.bipartite:
        columns = spelled(frame.columns)
        names = (names if set(names).isdisjoint(columns) else [f"row_{name}" for name in names]) + columns
    taken = set(names)
    if len(taken) < len(names):
        seen = set()
        for k, name in enumerate(names):
            if name in seen:
                while name in taken:
                    name = f"{name}_{k}"
                names[k] = name
                taken.add(name)
            seen.add(name)
    return names


def _literal(label: Any) -> Any:
    """A label made of text, numbers, None and tuples; anything else becomes its text."""
    if isinstance(label, np.generic):
        label = label.item()
    if label is None or isinstance(label, bool | bytes):
        return label
    if isinstance(label, numbers.Integral):
        return int(label)
    if isinstance(label, float) and np.isfinite(label):
        return float(label)
    return tuple(map(_literal, label)) if isinstance(label, tuple) else str(label)


def _lines(key: str, values: Sequence[Any], spell: Callable[[Any], str]) -> Iterator[str]:
    if isinstance(values, range) and values.step == 1 and len(values):
        yield f"{key}: {values[0]}:{values[-1]}"
        return
    for start in range(0, len(values), _WORDS_A_LINE):
        words = (quote(spell(value), safe="'()") for value in values[start : start + _WORDS_A_LINE])
        yield f"{key}: {' '.join(words)}"


def note_lines(
    frame: Frame, names: Sequence[Any] | None, remarks: Sequence[str] = (), list_names: bool = False
) -> Iterator[str]:
    """The note for nodes with these ``names``, which are ``None`` if the format has only positions."""
    layout = frame.layout
    loops = " self-loops" if layout.self_loops else ""
    yield f"netmaxent: {layout.name} {frame.domain}{loops}"
    yield from remarks
    if layout.bipartite:
        yield f"rows: {len(frame.rows)}"
    if frame.weighted and frame.origin.weight not in (None, "weight"):
        yield from _lines("weight", [frame.origin.weight], str)
    if names is not None and list_names:
        yield from _lines("names", names, str)
    if not isinstance(names, range):
        yield from _label_lines(frame, names)


def _label_lines(frame: Frame, names: Sequence[Any] | None) -> Iterator[str]:
    """The exact labels, unless reading the names gives them back."""
    sides = [frame.rows.values]
    if frame.layout.bipartite:
        sides.append(frame.columns.values)
    if names is not None:
        labels = [label for side in sides for label in side]
        if all(type(a) is type(b) and a == b for a, b in zip(labels, typed(names), strict=True)):
            return
    for key, side in zip(("labels", "column-labels"), sides, strict=False):
        literals = side if isinstance(side, range) else [_literal(label) for label in side]
        if literals is not side and (lost := [a for a, b in zip(side, literals, strict=True) if a != b]):
            if len(set(literals)) < len(literals):
                raise InputError(f"labels such as {lost[0]!r} are not distinct as text; relabel the nodes")
            warn(f"labels such as {lost[0]!r} are written as text, and will read back as text")
        yield from _lines(key, literals, repr)


class Note:
    """The note among a file's comments. It is false if there is none."""

    def __init__(self, comments: Iterable[str]) -> None:
        self._words: dict[str, list[str]] = {}
        for comment in comments:
            if found := _LINE.match(comment):
                self._words.setdefault(found[1], []).extend(found[2].split())
        self._settings = self._words.get("netmaxent", [])
        self.bipartite = "bipartite" in self._settings
        self.directed = "directed" in self._settings
        #: That of the weights, if there are any.
        self.domain = next((word for word in self._settings if word in DOMAINS[1:]), None)

    def __bool__(self) -> bool:
        return self.bipartite or self.directed or "undirected" in self._settings

    def _values(self, key: str, parse: Callable[[str], Any]) -> Sequence[Any]:
        words = self._words.get(key, [])
        if len(words) == 1 and (ends := re.fullmatch(r"(-?[0-9]{1,30}):(-?[0-9]{1,30})", words[0])):
            claimed_nodes(int(ends[2]) + 1 - int(ends[1]))
            return range(int(ends[1]), int(ends[2]) + 1)
        return [parse(unquote(word)) for word in words]

    def names(self) -> Sequence[Any]:
        """The names of all nodes, as text or as a range of numbers."""
        return self._values("names", str)

    def labels(self, key: str) -> Labels:
        """The exact labels of the rows ("labels") or the columns ("column-labels"), if the note has them."""
        return Labels.checked(self._values(key, _parsed), f"{key} in the netmaxent note")

    def with_defaults(self, records: Records) -> Records:
        """Records that carry the domain and the loop setting of the network that was written."""
        return replace(records, domain=self.domain, self_loops="self-loops" in self._settings)

    @property
    def weight(self) -> Hashable | None:
        """What the weights were called before they were written as "weight"."""
        return next(iter(self._values("weight", str)), None)

    def _with_tuples(self, records: Records) -> Records:
        """Records whose attributes of tuples are tuples again."""
        attributes = dict(records.origin.attributes)
        for name in self._words.get("tuples", ()):
            if name in attributes:
                attributes[name] = [_whole_numbers(value) for value in attributes[name]]
        return replace(records, origin=replace(records.origin, attributes=attributes))

    def restore(self, records: Records, options: Options) -> Records:
        """Give one-sided records, whose nodes stand in the written order, their labels and sides."""
        if not self:
            return records
        records = self._with_tuples(self.with_defaults(records))
        if self.weight is not None and self.weight == options.weight and "weight" in records.values:
            records.values = {self.weight: records.values["weight"]}
        rows = self.labels("labels")
        columns = self.labels("column-labels")
        n = len(records.labels)
        count = "".join(self._words.get("rows", []))
        m = int(count) if self.bipartite and re.fullmatch(r"[0-9]{1,12}", count) else n
        crossing = np.all((records.source < m) != (records.target < m)) if self.bipartite else True
        if m > n or not crossing or len(rows) + len(columns) not in (0, n) or len(rows) not in (0, m):
            raise InputError("the nodes no longer match the note that netmaxent wrote; delete the note")
        if not len(rows) + len(columns):
            if not self.bipartite:
                return records
            rows = Labels(records.labels.values[:m])
            columns = Labels(records.labels.values[m:])
        if not self.bipartite:
            return replace(records, labels=rows)
        if options.bipartite not in (None, True) or options.directed or options.self_loops:
            apart = rows.index.keys().isdisjoint(columns.values)
            return replace(records, labels=Labels([*rows.values, *columns.values])) if apart else records
        ends = records.source, records.target
        source = np.minimum(*ends)
        target = np.maximum(*ends) - m
        return replace(records, labels=rows, column_labels=columns, source=source, target=target)


def _whole_numbers(value: Any) -> Any:
    """A list, or whole numbers between blanks, as a tuple. Anything else stays as it is."""
    if isinstance(value, list):
        return tuple(value)
    if isinstance(value, str) and all(map(LONG.fullmatch, value.split())):
        return tuple(map(int, value.split()))
    return value


def _parsed(word: str) -> Any:
    if re.fullmatch(r"'[^'\\]*'", word):
        return word[1:-1]
    try:
        return int(word) if word.isdecimal() else ast.literal_eval(word)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError) as error:
        raise InputError(f"the label {word[:40]!r} in the netmaxent note is damaged") from error
