"""The endings that a command's output may have, so that no file gets another format than its name says."""

from __future__ import annotations

import argparse
import re
from typing import NamedTuple

from netmaxent.errors import InputError, warn
from netmaxent.io.base.atomic import is_stream
from netmaxent.io.base.names import endings
from netmaxent.io.formats.endings import (
    EDGE_LISTS,
    FOR_NETWORKS,
    FOR_TABLES,
    NEUTRAL,
    cannot_be_written,
    names_a_format,
)
from netmaxent.io.formats.registry import BY_ENDING


class _Contents(NamedTuple):
    """What a file holds, the endings to advise for it, and those that are taken as well."""

    name: str
    written_as: str  #: under an ending that is not known
    usual: tuple[str, ...]
    others: tuple[str, ...]


_MODEL_NAMES = (".model", ".mdl", ".mod", ".fit", ".bin", ".maxent", ".netmaxent")
_TABLE_NAMES = (".tab", ".table", ".tbl")

# Of the formats that are read, the writer itself refuses those that it lacks, and ``fit`` warns of them all.
_NETWORK = _Contents("a network", "an edge list", FOR_NETWORKS, (*EDGE_LISTS.split(), *BY_ENDING))
_MODEL = _Contents("a model", "a model file", (".nmx",), (*_MODEL_NAMES, *FOR_TABLES, *BY_ENDING))
_RESULT = _Contents("a table", "delimited text", (*FOR_TABLES, ".json"), _TABLE_NAMES)
_TABLE = _Contents("a table", "delimited text", FOR_TABLES, _TABLE_NAMES)
_MEMBERS = _Contents(
    "the communities",
    "delimited text",
    (".csv", ".txt"),
    (".tsv", ".nmc", ".cmty", ".comm", ".com", ".labels"),
)

#: By command, what each of its options writes.
_WRITTEN = {
    "fit": {"output": _MODEL},
    "sample": {"output": _NETWORK},
    "rewire": {"output": _NETWORK},
    "test": {"output": _RESULT},
    "backbone": {"output": _NETWORK, "pvalues": _TABLE},
    "project": {"output": _NETWORK},
    "tiles": {"output": _RESULT},
    "subgraphs": {"output": _RESULT},
    "generate": {"output": _NETWORK, "communities": _MEMBERS},
}
#: The last part of ``run.3``, of ``mixing0.25`` or of a temporary file's name is no ending.
_ENDING = re.compile(r"\.[a-z][a-z0-9]{0,8}")


def check_endings(args: argparse.Namespace) -> None:
    """Refuse a file whose ending names another format than is written, and warn of an unknown one."""
    for option, contents in _WRITTEN.get(args.command, {}).items():
        path = getattr(args, option)
        if not path or is_stream(path):
            continue
        ending = endings(path)[0]
        if not _ENDING.fullmatch(ending) or ending in (*contents.usual, *contents.others, *NEUTRAL.split()):
            continue
        if names_a_format(ending):
            raise InputError(f"{path}: {cannot_be_written(contents.name, ending, contents.usual)}")
        usual = ", ".join(contents.usual)
        warn(f"{path} gets {contents.written_as}, since the ending {ending} is not known; use {usual}")
