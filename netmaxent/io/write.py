"""Writes networks and tables. Every file is written whole or not at all."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TextIO
from urllib.parse import quote

import numpy as np

from netmaxent._util.checks import one_of
from netmaxent.errors import InputError
from netmaxent.io.atomic import atomic_write, check_writable
from netmaxent.io.formats.write_markup import gml_text, graphml_text
from netmaxent.io.names import BY_ENDING, endings
from netmaxent.io.note import names_of, note_lines
from netmaxent.network.frame import Frame, frame_of

if TYPE_CHECKING:  # Network.write calls the writers
    from netmaxent.network.network import Network

Chunks = Iterable[tuple[np.ndarray, np.ndarray, np.ndarray | None]]

_WRITABLE = ("edgelist", "graphml", "gml", "mtx")
_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_ROWS_AT_ONCE = 2**16
_CONTROLS = r"\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff"
_NOT_IN_CELLS = re.compile(f"[{_CONTROLS}]")
_NOT_IN_WORDS = re.compile(rf'[{_CONTROLS}\s"#]')
#: A spreadsheet may split a line at any of , ; and tab, whatever the file's own delimiter is.
_FORMULA = re.compile(r"""(^|[,;\t\r\n])(?=[\s"]*[-=+@\uff1d\uff0b\uff0d\uff20])|^(?=[\t\r])""")
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]|^[#%\s]')


def format_for(path: str | os.PathLike[str], format: str | None = None) -> str:
    """The format in which ``path`` will be written."""
    one_of("format", format, [None, *_WRITABLE])
    ending = endings(check_writable(path))[0]
    format = format or BY_ENDING.get(ending, "edgelist")
    if format not in _WRITABLE or ending in (".xlsx", ".xls"):
        raise InputError(f"{ending} files cannot be written; use .csv, .tsv, .txt, .graphml, .gml or .mtx")
    return format


def write(network: Network, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write a network as an edge list, GraphML, GML or MatrixMarket."""
    format = format_for(path, format)
    if format == "edgelist":
        _save(_edge_text(frame_of(network), chunks_of(network), _DELIMITERS.get(endings(path)[0], " ")), path)
    else:
        _save({"graphml": graphml_text, "gml": gml_text, "mtx": _mtx_text}[format](network), path)


def write_edge_chunks(frame: Frame, chunks: Chunks, path: str | os.PathLike[str]) -> None:
    """Stream ``(source, target, weight)`` position arrays to an edge list, holding one chunk at a time."""
    if format_for(path) != "edgelist":
        raise InputError(f"{os.fspath(path)}: only an edge list can be written in parts; use .txt or .csv")
    _save(_edge_text(frame, chunks, _DELIMITERS.get(endings(path)[0], " ")), path)


def print_edges(frame: Frame, chunks: Chunks, stream: TextIO) -> None:
    """Write an edge list to an open stream, such as standard output."""
    stream.writelines(_edge_text(frame, chunks, " "))


def chunks_of(network: Network) -> Chunks:
    """A network's edges as one chunk."""
    return [(network.source, network.target, network.weight)]


def write_table(columns: Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    """Write columns as CSV, or with tabs for .tsv. No text in it can act as a spreadsheet formula."""
    delimiter = _DELIMITERS.get(endings(check_writable(path))[0], ",")

    def lines() -> Iterator[str]:
        yield delimiter.join(map(_cell, columns)) + "\n"
        listed = (
            values.tolist() if isinstance(values, np.ndarray) else values for values in columns.values()
        )
        for row in zip(*listed, strict=True):
            yield delimiter.join(map(_cell, row)) + "\n"

    _save(lines(), path)


def _save(text: Iterable[str], path: str | os.PathLike[str]) -> None:
    with atomic_write(path) as file:
        for piece in text:
            file.write(piece.encode(errors="backslashreplace"))


def _cell(value: Any) -> str:
    if value is None or isinstance(value, numbers.Real):
        return "" if value is None else str(value)
    return _quoted(_defused("; ".join(map(str, value)) if isinstance(value, list) else str(value)))


def _defused(text: str) -> str:
    return _FORMULA.sub(r"\1'", text)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _name(text: str, spaced: bool) -> str:
    """With spaces, a name holds nothing that networkx would split at or take for a comment."""
    pattern = _NOT_IN_WORDS if spaced else _NOT_IN_CELLS
    text = pattern.sub(lambda found: quote(found[0], errors="surrogatepass"), text)
    return "_" * text.startswith("%") + text if spaced else _defused(text)


def _rows(template: str, columns: Sequence[np.ndarray], names: np.ndarray | None = None) -> Iterator[str]:
    """Fill in a template for each row. The first two columns point into ``names``, if there are any."""
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        parts = [column[start : start + _ROWS_AT_ONCE] for column in columns]
        flat: list[Any] = [None] * (len(parts) * len(parts[0]))
        for k, part in enumerate(parts):
            flat[k :: len(parts)] = (part if names is None or k > 1 else names[part]).tolist()
        yield template * len(parts[0]) % tuple(flat)


def _edge_text(frame: Frame, chunks: Chunks, delimiter: str) -> Iterator[str]:
    spaced = delimiter == " "
    names = names_of(frame, lambda text: _name(text, spaced))
    for line in note_lines(frame, names, list_names=True):
        yield f"# {line}\n"
    header = ["source", "target", "weight"][: 2 if frame.domain == "binary" else 3]
    if not spaced:
        yield delimiter.join(header) + "\n"
    fields = None
    if names != range(frame.size):
        fields = np.array([str(name) if spaced else _quoted(str(name)) for name in names], object)
    shift = len(frame.rows) * frame.layout.bipartite
    for source, target, weight in chunks:
        columns = [source, target + shift]
        if frame.domain != "binary":
            assert weight is not None
            columns.append(weight.astype(np.int64 if frame.domain == "integer" else np.float64, copy=False))
        yield from _rows(delimiter.join(["%s"] * len(columns)) + "\n", columns, fields)


def _mtx_text(network: Network) -> Iterator[str]:
    frame = frame_of(network)
    field = "pattern" if network.weight is None else frame.domain
    yield f"%%MatrixMarket matrix coordinate {field} {'symmetric' if frame.layout.symmetric else 'general'}\n"
    for line in note_lines(frame, None):
        yield f"% {line}\n"
    yield f"{frame.shape[0]} {frame.shape[1]} {len(network.source)}\n"
    columns: list[np.ndarray] = [network.source + 1, network.target + 1]
    if frame.layout.symmetric:  # the format stores the lower triangle
        columns.reverse()
    if network.weight is not None:
        columns.append(network.weight)
    yield from _rows(" ".join(["%s"] * len(columns)) + "\n", columns)
