"""Reads a file of any format."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace

from netmaxent._util.checks import one_of
from netmaxent.io.base.request import SHAPES, Request
from netmaxent.io.base.source import Source, load, naming
from netmaxent.io.formats import parquet
from netmaxent.io.formats.detect import opened
from netmaxent.io.formats.format import Format
from netmaxent.io.formats.registry import FORMATS
from netmaxent.io.nodes import file_nodes, is_folder
from netmaxent.io.tables.nodes import with_nodes
from netmaxent.network.origin import Origin
from netmaxent.network.records import Records


def file_records(
    path: str | os.PathLike[str],
    request: Request,
    settle: Callable[[Format, Source, Request], Request] | None = None,
) -> Records:
    """The records of a file, or of a folder of Parquet files. An error's message starts with its name.

    ``settle`` may add to the request once the format and the contents are known.
    """
    one_of("format", request.format, [None, *FORMATS])
    with naming(path):
        if is_folder(path):
            return _of_a_file(parquet.read_folder(path, request))
        source, beside = load(path)
        format, source = opened(source, request)
        if settle is not None:
            request = settle(format, source, request)
        request.refuse_all_but(
            format.options, "a table of text" if format.name in SHAPES else f"the format {format.name}"
        )
        records = format.read(source, request)
        records = _of_a_file(replace(records, reading=records.reading or format.name))
        if beside is not None and request.nodes is None:
            return with_nodes(
                records, file_nodes(beside, records, request.encoding), os.path.basename(beside.name)
            )
        return records


def _of_a_file(records: Records) -> Records:
    """Records that forget the form of their table, since draws for a file are networks."""
    found = records.origin
    origin = Origin(attributes=found.attributes, order=found.order, may_be_baskets=found.may_be_baskets)
    return replace(records, listed=True, origin=origin)
