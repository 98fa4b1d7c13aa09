"""Reads the files behind ``--blocks``, ``--attribute``, ``--known`` and ``--categorical``."""

from __future__ import annotations

import json
import os
from contextlib import suppress
from typing import Any

from netmaxent.errors import InputError
from netmaxent.io.base.request import Request
from netmaxent.io.base.source import load, naming
from netmaxent.io.base.text import decoded
from netmaxent.io.tables.dialect import table_of
from netmaxent.io.tables.table import sample
from netmaxent.io.tables.text import TextTable
from netmaxent.io.tables.titles import count_titles
from netmaxent.messages import Hint, Option
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network


def text_table(path: str, request: Request) -> TextTable:
    """The rows of a file of delimited text."""
    return table_of(decoded(load(path)[0].data, request.encoding), request)


def blocks(name: str, network: Network) -> Any:
    """A node attribute's name as it is, or the block of each node from a file of node,label rows."""
    if _is_attribute("blocks", name, network):
        return name
    with naming(name):
        table = text_table(name, Request())
        found: dict[str, str] = {}
        for k, row in enumerate(table.rows()):
            if len(row) < 2 or not all(row[:2]):
                raise InputError(f"line {table.lines[k]} needs a node and its block")
            if found.setdefault(row[0], row[1]) != row[1]:
                raise InputError(f"line {table.lines[k]} puts {row[0]!r} in a second block")
        if missing := [node for node in network.nodes if str(node) not in found]:
            raise InputError(f"the node {missing[0]!r} has no block ({len(missing):,} have none)")
    return {node: found[str(node)] for node in network.nodes}


def attribute(name: str, network: Network) -> Any:
    """As `blocks`, but the file may leave nodes out, and its values are numbers if they all can be."""
    if _is_attribute("attribute", name, network):
        return name
    with naming(name):
        table = text_table(name, Request())
        found: dict[str, str] = {}
        for line, row in zip(table.lines, table.rows(), strict=True):
            if any(row[2:]):
                raise InputError(
                    f"line {line} has more than a node and its value; give such a table to "
                    + Option(nodes=...)
                )
            if len(row) > 1 and row[1] and found.setdefault(row[0], row[1]) != row[1]:
                raise InputError(f"line {line} gives {row[0]!r} a second value")
    values = {node: found[str(node)] for node in network.nodes if str(node) in found}
    for number in (int, float):
        with suppress(ValueError):
            return {node: number(text) for node, text in values.items()}
    return values


def _is_attribute(option: str, name: str, network: Network) -> bool:
    """Whether a flag names an attribute of the nodes, and not a file."""
    attributes = frame_of(network).origin.attributes
    if name not in attributes and not os.path.exists(name):
        have = ", ".join(map(repr, attributes)) or "none; " + Hint(nodes=...) + " FILE gives them some"
        raise InputError(
            Option(**{option: name}) + " is neither a file nor a node attribute; the nodes have " + have
        )
    return name in attributes


def _label(value: Any) -> Any:
    if isinstance(value, dict):
        raise InputError("a label must be text, a number or a list of them")
    return tuple(map(_label, value)) if isinstance(value, list) else value


def known(path: str) -> list[tuple[list[Any], list[Any]]]:
    """``(rows, columns)`` of each pattern that ``tiles --json`` or ``subgraphs --json`` printed."""
    with naming(path):
        try:
            patterns = json.loads(decoded(load(path)[0].data, None))
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is not the JSON that tiles or subgraphs prints: {error}") from error
        if isinstance(patterns, dict):
            patterns = patterns.get("tiles", patterns.get("subgraphs"))
        if not isinstance(patterns, list):
            raise InputError('expected a list of patterns, alone or under "tiles" or "subgraphs"')
        pairs = []
        for number, pattern in enumerate(patterns, 1):
            fields = pattern if isinstance(pattern, dict) else {}
            rows, columns = (fields.get(side, fields.get("nodes")) for side in ("rows", "columns"))
            if not (isinstance(rows, list) and isinstance(columns, list)):
                raise InputError(f'pattern {number} needs the lists "rows" and "columns", or "nodes"')
            pairs.append((list(map(_label, rows)), list(map(_label, columns))))
    return pairs


def categorical_table(path: str, request: Request) -> dict[str, list[str]]:
    """Each column of a table by its name. Values stay text, and an empty cell is a value like any other."""
    with naming(path):
        table = text_table(path, request)
        if len(table) and request.header is not False:
            table = table[count_titles(table, sample(table)[1]) :]
        rows = table.rows()
        if not rows:
            raise InputError("the table has no rows")
        width = int(table.filled.max())
        for line, row in zip(table.lines, rows, strict=True):
            if len(row) < width or (len(row) > len(rows[0]) and any(row[len(rows[0]) :])):
                raise InputError(f"line {line} has {len(row)} fields, and the longest row has {width}")
        names = list(map(str, range(width))) if request.header is False else rows.pop(0)[:width]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(
                f"two columns are called {repeated[0]!r}; rename one, or pass " + Hint(header=False)
            )
    return {name: [row[k] for row in rows] for k, name in enumerate(names)}
