"""Finds a file's format, and has it read."""

from __future__ import annotations

import os
from dataclasses import replace

from netmaxent._util.checks import one_of
from netmaxent.errors import InputError
from netmaxent.io.formats import BY_ENDING, FORMATS, parquet, xlsx
from netmaxent.io.formats.foreign import refuse_foreign
from netmaxent.io.formats.format import Format
from netmaxent.io.request import SHAPES, Request
from netmaxent.io.source import Source, lists_nodes, load, naming
from netmaxent.io.tables.dialect import table_of
from netmaxent.io.tables.nodes import Nodes, array_nodes, text_nodes, with_nodes
from netmaxent.io.text import decoded
from netmaxent.network.origin import Origin
from netmaxent.network.records import Records


def file_records(path: str | os.PathLike[str], request: Request) -> Records:
    """The records of a file. An error's message starts with the file's name."""
    one_of("format", request.format, [None, *FORMATS])
    with naming(path):
        source, beside = load(path)
        format, source = _opened(source, request)
        request.refuse_all_but(
            format.options, "a table of text" if format.name in SHAPES else f"the format {format.name}"
        )
        records = format.read(source, request)
        origin = Origin(attributes=records.origin.attributes, order=records.origin.order)
        records = replace(records, listed=True, reading=records.reading or format.name, origin=origin)
        if beside is not None and request.nodes is None:
            return with_nodes(records, nodes_in(beside, records, request), os.path.basename(beside.name))
        return records


def _opened(source: Source, request: Request) -> tuple[Format, Source]:
    """The format, by the user's word, the contents or the ending; and the contents, decoded if text."""
    told = None if request.format is None else FORMATS[request.format]
    binary = next((x for x in FORMATS.values() if x.binary and x.recognises(source.data)), None)
    if told is not None and told.name not in SHAPES:
        binary = told if told.binary else None
    if binary is not None:
        return binary, source
    try:
        source = replace(source, data=decoded(source.data, request.encoding))
    except InputError:
        refuse_foreign(source.data, source.ending)
        raise
    if format := told or next(
        (x for x in FORMATS.values() if not x.binary and x.recognises(source.data)), None
    ):
        return format, source
    refuse_foreign(source.data, source.ending)
    format = BY_ENDING.get(source.ending)
    is_table = (
        format is None or format.binary or (request.source is not None and "source" not in format.options)
    )
    return FORMATS["edgelist"] if is_table or format is None else format, source


def nodes_in(source: Source, records: Records, request: Request) -> Nodes:
    """The nodes in a file: a table of text, of Parquet, or on a workbook's sheet of nodes or its first."""
    format, source = _opened(source, Request(encoding=request.encoding))
    if format is parquet.FORMAT:
        return array_nodes(*parquet.table_of(source), records)
    if format is xlsx.FORMAT:
        sheets = xlsx.sheets_of(source)
        return text_nodes(
            sheets[next((name for name in sheets if lists_nodes(name)), next(iter(sheets)))], records
        )
    if format.name not in SHAPES:
        raise InputError(f"the nodes must be a table, and this file has the format {format.name}")
    table = table_of(source.data, Request())
    if table.delimiter == " " and b"\t" not in source.data:
        lines = table_of(source.data, Request(delimiter="\t"))  # one name a line, which may hold blanks
        if any(" " in name and name in records.labels.index for name in lines.texts(lines.column(0))):
            table = lines
    return text_nodes(table, records)
