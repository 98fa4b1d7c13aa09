"""GML.

networkx refuses repeated edges and stray keys, and igraph leaves ``&#233;`` undecoded and names no line for
a bad weight, so the format's small grammar is parsed here.
"""

from __future__ import annotations

import html
import re
from collections.abc import Hashable
from typing import Any

from netmaxent.errors import InputError
from netmaxent.io.formats.listing import Listing
from netmaxent.io.limits import check_depth
from netmaxent.io.note import Note
from netmaxent.io.words import INTEGER, number
from netmaxent.network.records import Options, Records

#: A key with its value or its opening bracket; a closing bracket; a comment; or anything else, an error.
_TOKEN = re.compile(r'([A-Za-z_][\w.-]*)(?:\s*(\[)|\s*"([^"]*)"|\s+([^\s\[\]"]+))|(\])|(#.*)|(\S+)')
_ENTITY = re.compile(r"&(#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|\w{2,8});")


def read_gml(data: bytes, options: Options) -> Records:
    """The records of a GML file. Nested attributes, such as ``graphics``, are skipped."""
    text, listing, comments = data.decode(), Listing(), []
    stack: list[tuple[str, dict[Hashable, Any], int]] = []
    fields: dict[Hashable, Any] = {}
    graph, line, counted = None, 1, 0
    for token in _TOKEN.finditer(text):
        key, opening, quoted, bare, closing, comment, _ = token.groups()
        if bare:
            fields[key] = int(bare) if INTEGER.fullmatch(bare) else bare if key == "label" else number(bare)
        elif quoted is not None:
            fields[key] = (
                _ENTITY.sub(lambda found: html.unescape(found[0]), quoted) if "&" in quoted else quoted
            )
        elif opening:
            line, counted = line + text.count("\n", counted, token.start()), token.start()
            stack.append((key.lower(), fields, line))
            check_depth(len(stack))
            fields = {}
        elif closing and stack:
            kind, outer, opened = stack.pop()
            if len(stack) == 1 and stack[0][0] == "graph":
                if kind == "node":
                    listing.add_node(fields.pop("id", None), fields, opened)
                elif kind == "edge":
                    listing.add_edge(fields.pop("source", None), fields.pop("target", None), fields, opened)
            elif kind == "graph" and not stack:
                if graph is not None:
                    raise InputError(f"a second graph starts on line {opened}; keep one graph in a file")
                graph = outer | fields
            fields = outer
        elif comment:
            comments.append(comment)
        else:
            line += text.count("\n", counted, token.start())
            raise InputError(f"line {line} has {token[0][:40]!r} where GML has a key and its value")
    if stack:
        raise InputError(f"the [ on line {stack[-1][2]} never closes; the file may be cut short")
    if graph is None:
        raise InputError("there is no graph [ ... ] in the file, so it is not GML")
    if (direction := str(graph.get("directed", 0)).lower()) not in ("0", "1", "0.0", "1.0", "false", "true"):
        raise InputError(f"directed must be 0 or 1, not {direction!r}")
    named = any("label" in node for node in listing.nodes.values())
    records = listing.records(direction[0] in "1t", "label" if named else "name", options)
    records.multigraph = graph.get("multigraph") == 1
    return Note(comments).restore(records, options)
