"""Writes networks and tables. Every file is written whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from netmaxent._util.checks import one_of
from netmaxent.errors import InputError
from netmaxent.io.base.atomic import atomic_write, check_writable
from netmaxent.io.base.cells import DELIMITERS, cell
from netmaxent.io.base.names import endings
from netmaxent.io.formats.edge_text import Chunks, edge_text
from netmaxent.io.formats.endings import FOR_NETWORKS, cannot_be_written
from netmaxent.io.formats.foreign import foreign_by_ending
from netmaxent.io.formats.registry import BY_ENDING, FORMATS
from netmaxent.network.frame import Frame

if TYPE_CHECKING:  # Network.write calls the writers
    from netmaxent.network.network import Network

_WRITERS = {name: format.write for name, format in FORMATS.items() if format.write is not None}


def format_for(path: str | os.PathLike[str], format: str | None = None) -> str:
    """The format in which ``path`` will be written."""
    one_of("format", format, [None, *_WRITERS])
    ending = endings(check_writable(path))[0]
    named = BY_ENDING.get(ending, FORMATS["edgelist"]).name
    is_foreign = format is None and (named not in _WRITERS or foreign_by_ending(ending))
    if is_foreign or ending in (".xlsx", ".xls"):
        raise InputError(cannot_be_written("a network", ending, FOR_NETWORKS))
    return format or named


def write(
    network: Network,
    path: str | os.PathLike[str],
    format: str | None = None,
    note: bool = True,
    remarks: Sequence[str] = (),
) -> None:
    """Write a network as an edge list, GraphML, GML, node-link JSON, MatrixMarket or METIS.

    ``remarks`` are further lines for the note, in ASCII that is safe in a comment of any format.
    """
    one_of("note", note, [True, False])
    _save(_WRITERS[format_for(path, format)](network, endings(path)[0], note, remarks), path)


def write_edge_chunks(
    frame: Frame, chunks: Chunks, path: str | os.PathLike[str], note: bool = True, remarks: Sequence[str] = ()
) -> None:
    """Stream ``(source, target, weight)`` position arrays to an edge list, holding one chunk at a time."""
    if format_for(path) != "edgelist":
        raise InputError(f"{os.fspath(path)}: only an edge list can be written in parts; use .txt or .csv")
    _save(edge_text(frame, chunks, endings(path)[0], note, remarks), path)


def print_edges(
    frame: Frame, chunks: Chunks, stream: TextIO, note: bool = True, remarks: Sequence[str] = ()
) -> None:
    """Write an edge list to an open stream, such as standard output."""
    stream.writelines(edge_text(frame, chunks, "", note, remarks))


def chunks_of(network: Network) -> Chunks:
    """A network's edges as one chunk."""
    return [(network.source, network.target, network.weight)]


def write_table(columns: Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    """Write columns as CSV, or with tabs for .tsv. No text in it can act as a spreadsheet formula."""
    ending = endings(check_writable(path))[0]
    delimiter = DELIMITERS.get(ending, ",")

    def lines() -> Iterator[str]:
        yield delimiter.join(map(cell, columns)) + "\n"
        listed = (
            values.tolist() if isinstance(values, np.ndarray) else values for values in columns.values()
        )
        for row in zip(*listed, strict=True):
            yield delimiter.join(map(cell, row)) + "\n"

    _save(lines(), path)


def _save(text: Iterable[str], path: str | os.PathLike[str]) -> None:
    with atomic_write(path) as file:
        for piece in text:
            file.write(piece.encode(errors="backslashreplace"))
