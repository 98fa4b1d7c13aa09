"""The XML of GraphML and GEXF, through expat. Namespaces are ignored, since writers disagree on them."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from netmaxent.errors import InputError, warn
from netmaxent.io.base.limits import check_depth
from netmaxent.io.base.request import Request
from netmaxent.io.base.words import LONG, number
from netmaxent.io.formats.listing import ARC, EDGE, MUTUAL, Listing, chosen_graph, with_own_directions
from netmaxent.messages import Hint, Text
from netmaxent.network.records import Records

_TYPES = {"directed": ARC, "dir": ARC, "undirected": EDGE, "undir": EDGE, "mutual": MUTUAL, "mixed": None}
_DIRECTIONS = _TYPES | {"true": ARC, "1": ARC, "false": EDGE, "0": EDGE}
#: Words of the first GEXF. In later files they are an edge's own attribute, which networkx writes there.
_EARLY_TYPES = _TYPES | {"simple": EDGE, "sim": EDGE, "double": MUTUAL, "dou": MUTUAL}
_NUMBERS = ("int", "integer", "long", "short", "byte", "float", "double", "bigdecimal", "biginteger")


def _value(text: str, declared: str) -> Any:
    if declared == "boolean":
        return {"true": True, "1": True, "false": False, "0": False}.get(text.strip().lower(), text)
    if declared not in _NUMBERS:
        return text
    text = text.strip()
    return int(text) if LONG.fullmatch(text) and declared not in ("float", "double") else number(text)


@dataclass
class _Graph:
    """One graph of a file, with those that are nested in its nodes."""

    name: str
    default: str | None
    listing: Listing = field(default_factory=Listing)
    #: What each edge says of its own direction, if anything.
    directions: list[str | None] = field(default_factory=list)


class Markup:
    """Both formats declare attributes, then list nodes and edges; only the words differ.

    Of several graphs it holds the one that the request names.
    """

    def __init__(self, data: bytes, root: str, request: Request) -> None:
        self.notes: list[str] = []
        self._root = root
        self._options = request.options
        self._version = ""
        self._graphs: list[_Graph] = []
        self._tags: list[str] = []
        self._open: list[tuple[str, dict[Hashable, Any]]] = []  # the nodes or the edge being read
        self._keys: dict[tuple[str, str], tuple[str, str]] = {}  # (owner, id) -> (name, type)
        self._defaults: dict[str, dict[Hashable, Any]] = {"node": {}, "edge": {}}
        self._declared: list[tuple[str, str]] = []
        self._owner = "node"
        self._key = ""
        self._text: list[str] = []
        self._doubts: dict[str, Text] = {}  # the first warning of each kind
        parser = expat.ParserCreate("utf-8")
        self._parser = parser
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.ProcessingInstructionHandler = lambda _, text: self.notes.append(text)
        parser.EntityDeclHandler = self._refuse_entity
        parser.SkippedEntityHandler = self._refuse_entity
        self._parse(data)
        for doubt in self._doubts.values():
            warn(doubt)
        self._graph = self._graphs[chosen_graph([graph.name for graph in self._graphs], request)]
        if len(self._graphs) > 1:
            self._borrow_nodes()

    @property
    def nodes(self) -> dict[str, dict[Hashable, Any]]:
        """The attributes of each node, by its id."""
        return self._graph.listing.nodes

    def records(self, label: str | None) -> Records:
        """The records, with the attribute ``label`` as the labels if every node has its own."""
        graph = self._graph
        records = graph.listing.records(None, label)
        if len(self._graphs) > 1 and graph.name:
            records.reading = f"{self._root}, with the graph {graph.name!r}"
        return with_own_directions(records, graph.directions, graph.default, self._options)

    def _borrow_nodes(self) -> None:
        """Ids hold in the whole file, so an edge may end at a node that another graph declares."""
        ends = {end for edge in self._graph.listing.edges for end in edge[:2]}
        for graph in self._graphs:
            for name, attributes in graph.listing.nodes.items():
                if name in ends:
                    self.nodes.setdefault(name, attributes)

    def _parse(self, data: bytes) -> None:
        body = data.lstrip()
        body = re.sub(rb"^<\?xml[^>\n]*>", b"", body, count=1) if len(body) < len(data) else body
        try:
            self._parser.Parse(data[: len(data) - len(data.lstrip())] + body, True)
        except expat.ExpatError as error:
            raise InputError(
                f"line {error.lineno} is not valid XML: {expat.ErrorString(error.code)}"
            ) from error
        if not self._graphs:
            raise InputError("there is no <graph> in the file")

    def _refuse_entity(self, name: str, *_: Any) -> None:
        raise InputError(
            f"line {self._parser.CurrentLineNumber} has the XML entity {name!r}; none is allowed"
        )

    def _direction(self, word: str | None, words: dict[str, str | None]) -> str | None:
        if word is None:
            return None
        if word.strip().lower() not in words:
            raise InputError(f"line {self._parser.CurrentLineNumber} has the unknown direction {word!r}")
        return words[word.strip().lower()]

    def _start(self, tag: str, fields: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        line = self._parser.CurrentLineNumber
        if not self._tags:
            if tag != self._root:
                raise InputError(f"the file starts with <{tag}>, not <{self._root}>")
            self._version = fields.get("version", "")
        check_depth(len(self._tags) + 1)
        self._text.clear()
        if "data" in self._tags:  # a drawing program's own elements; yEd keeps the label among them
            self._tags.append("label" if tag == "NodeLabel" else "")
            self._key = ""
            return
        self._tags.append(tag)
        if tag in ("node", "edge"):
            self._start_item(tag, fields, line)
        elif tag == "data":
            self._key = fields.get("key", "")
        elif tag == "attvalue":
            self._set(fields.get("for", fields.get("id", "")), fields.get("value", ""))
        elif tag == "attributes":
            self._owner = fields.get("class", "node")
        elif tag == "key":
            self._declare(fields.get("for", "all"), fields)
        elif tag == "attribute":
            self._declare(self._owner, fields)
        elif tag == "graph" and not self._open:
            word = fields.get("edgedefault", fields.get("defaultedgetype"))
            self._graphs.append(
                _Graph(fields.get("id", ""), self._direction(word, _DIRECTIONS | _EARLY_TYPES))
            )
        elif tag == "hyperedge":
            raise InputError(f"line {line} has a hyperedge; list its members as a basket instead")

    def _declare(self, owner: str, fields: dict[str, str]) -> None:
        key = fields.get("id", "")
        name = fields.get("attr.name", fields.get("title", key))
        declared = fields.get("attr.type", fields.get("type")) or "string"
        self._declared = [(kind, key) for kind in self._defaults if owner in (kind, "all")]
        self._keys.update(dict.fromkeys(self._declared, (name, declared.lower())))

    def _start_item(self, tag: str, fields: dict[str, str], line: int) -> None:
        if not self._graphs:
            raise InputError(f"the {tag} on line {line} stands in no <graph>")
        add = self._add_node if tag == "node" else self._add_edge
        self._open.append((tag, add(self._graphs[-1], fields, line)))

    def _add_node(self, graph: _Graph, fields: dict[str, str], line: int) -> dict[Hashable, Any]:
        """The node's attributes. As in Gephi and networkx, an id that comes again is the same node."""
        name = fields.get("id")
        if name in graph.listing.nodes:
            attributes = graph.listing.nodes[name]
        else:
            attributes = dict(self._defaults["node"])
            graph.listing.add_node(name, attributes, line)
        if "label" in fields:
            if attributes.get("label") not in (self._defaults["node"].get("label"), fields["label"]):
                doubt = f"line {line} gives the id {name!r} a second label, {fields['label']!r}"
                self._doubts.setdefault("label", f"{doubt}; they were read as one node, with the later label")
            attributes["label"] = fields["label"]
        return attributes

    def _add_edge(self, graph: _Graph, fields: dict[str, str], line: int) -> dict[Hashable, Any]:
        """The edge's attributes."""
        attributes = dict(self._defaults["edge"])
        for name in ("weight", "cardinal"):
            if name in fields:
                attributes[name] = fields[name]
        graph.listing.add_edge(fields.get("source"), fields.get("target"), attributes, line)
        if self._root == "graphml":
            graph.directions.append(self._direction(fields.get("directed"), _DIRECTIONS))
        else:
            graph.directions.append(self._edge_type(fields.get("type", ""), graph.default, line))
        return attributes

    def _edge_type(self, word: str, default: str | None, line: int) -> str | None:
        """The direction that a GEXF edge gives. networkx writes an attribute "type" in the same place."""
        word = word.strip().lower()
        words = _EARLY_TYPES if default is None or self._version == "1.0" else _TYPES
        if word and word not in words and default is None and self._options.directed is None:
            doubt = f"line {line} has the unknown type of edge {word!r}, which was read as undirected"
            self._doubts.setdefault(
                "type", f"{doubt}; pass " + Hint(directed=True) + " or " + Hint(directed=False)
            )
        return words.get(word)

    def _set(self, key: str, text: str) -> None:
        if self._open and key:
            owner, attributes = self._open[-1]
            name, declared = self._keys.get((owner, key), (key, "string"))
            attributes[name] = _value(text, declared)

    def _end(self, _: str) -> None:
        tag = self._tags.pop()
        if tag in ("node", "edge"):
            self._open.pop()
        elif tag == "data":
            self._set(self._key, "".join(self._text))
        elif tag == "label" and self._open:
            self._open[-1][1].setdefault("label", "".join(self._text).strip())
        elif tag == "default":
            for owner, key in self._declared:
                name, declared = self._keys[owner, key]
                self._defaults[owner][name] = _value("".join(self._text), declared)
