"""A network as the text of a GraphML or GML file, with its node attributes."""

from __future__ import annotations

import html
import numbers
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from netmaxent.io.note import names_of, note_lines
from netmaxent.network.frame import Frame, Missing, frame_of

if TYPE_CHECKING:  # Network.write calls the writers
    from netmaxent.network.network import Network

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_KINDS = {"boolean": bool | np.bool_, "long": numbers.Integral, "double": numbers.Real}


def _legal(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _attributes(frame: Frame) -> dict[str, tuple[str, list[Any]]]:
    """Each node attribute's GraphML type and its values, with None where a node has none."""
    columns: dict[str, Any] = {str(name): values for name, values in frame.origin.attributes.items()}
    if frame.layout.bipartite:
        columns["bipartite"] = [0] * len(frame.rows) + [1] * len(frame.columns)
    found = {}
    for name, values in columns.items():
        values = [None if value is Missing.VALUE else value for value in values]
        types = {type(value) for value in values if value is not None}
        kind = next((k for k, base in _KINDS.items() if all(issubclass(t, base) for t in types)), "string")
        convert: Any = {"boolean": bool, "long": int, "double": float, "string": str}[kind]
        if types:
            found[name] = kind, [None if value is None else convert(value) for value in values]
    return found


def _edges(network: Network) -> Iterator[tuple[int, int, Any]]:
    target = network.target + len(frame_of(network).rows) * network.bipartite
    weights = [None] * len(target) if network.weight is None else network.weight.tolist()
    return zip(network.source.tolist(), target.tolist(), weights, strict=True)


def _xml(value: Any) -> str:
    text = html.escape(_legal(str(value).lower() if isinstance(value, bool) else str(value)))
    return text.replace("\n", "&#10;").replace("\r", "&#13;").replace("\t", "&#9;")


def graphml_text(network: Network) -> Iterator[str]:
    """GraphML, in pieces. A node's id is its name."""
    frame, attributes = frame_of(network), _attributes(frame_of(network))
    if network.bipartite and frame.size:  # igraph's mark
        attributes.setdefault("type", ("boolean", [bool(mark) for mark in attributes["bipartite"][1]]))
    names = names_of(frame, _legal)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for line in note_lines(frame, names):
        yield f"<?netmaxent {line}?>\n"
    for k, (name, (kind, _)) in enumerate(attributes.items()):
        yield f'<key id="d{k}" for="node" attr.name="{_xml(name)}" attr.type="{kind}"/>\n'
    if network.weight is not None:
        kind = "long" if network.domain == "integer" else "double"
        yield f'<key id="weight" for="edge" attr.name="weight" attr.type="{kind}"/>\n'
    yield f'<graph edgedefault="{"directed" if network.directed else "undirected"}">\n'
    ids = [_xml(name) for name in names]
    for node, name in enumerate(ids):
        values = (column[node] for _, column in attributes.values())
        data = "".join(f'<data key="d{k}">{_xml(v)}</data>' for k, v in enumerate(values) if v is not None)
        yield f'<node id="{name}">{data}</node>\n' if data else f'<node id="{name}"/>\n'
    for source, target, weight in _edges(network):
        rest = "/>" if weight is None else f'><data key="weight">{weight}</data></edge>'
        yield f'<edge source="{ids[source]}" target="{ids[target]}"{rest}\n'
    yield "</graph>\n</graphml>\n"


def _gml(value: Any) -> str:
    if isinstance(value, str):
        text = _legal(value).replace("&", "&amp;").replace('"', "&quot;")
        return '"' + re.sub(r"[^ -~]", lambda found: f"&#{ord(found[0])};", text) + '"'
    if isinstance(value, float):  # a real has a point, even before an exponent
        return re.sub(r"^(-?\d+)e", r"\1.0e", repr(value)).upper()
    return str(int(value))


def _gml_name(text: str) -> str:
    return {"()": "(_)", "[]": "[_]"}.get(text) or _legal(text)  # networkx reads these two as containers


def gml_text(network: Network) -> Iterator[str]:
    """GML, in pieces. A node's id is its position, and its label is its name."""
    frame = frame_of(network)
    names = names_of(frame, _gml_name)
    attributes = {}
    for name, (_, values) in _attributes(frame).items():
        key = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"\W", "_", name, flags=re.ASCII))
        while key in ("id", "label") or key in attributes:
            key += "_"
        attributes[key] = values
    for line in note_lines(frame, names):
        yield f"# {line}\n"
    yield f"graph [\n  directed {int(network.directed)}\n"
    for node, label in enumerate(names):
        data = "".join(f" {k} {_gml(v[node])}" for k, v in attributes.items() if v[node] is not None)
        yield f"  node [ id {node} label {_gml(str(label))}{data} ]\n"
    for source, target, weight in _edges(network):
        data = "" if weight is None else f" weight {_gml(weight)}"
        yield f"  edge [ source {source} target {target}{data} ]\n"
    yield "]\n"
