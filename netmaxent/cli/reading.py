"""FILE, and the flags that say how to read it."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from typing import Any

from netmaxent.cli import priors
from netmaxent.cli.common import given, refuse, say
from netmaxent.errors import taking
from netmaxent.io.base.request import Request, listing
from netmaxent.io.base.source import STANDARD_INPUT
from netmaxent.io.formats.registry import FORMATS
from netmaxent.models.allowed import requested_with_allowed
from netmaxent.models.gaussian import reading_for
from netmaxent.network.frame import DOMAINS
from netmaxent.network.records import INPUT_OPTIONS, Options

_TABLE_FLAGS = ("format", "source", "target", "nodes", "relation", "sheet")
INPUT_FLAGS = (*_TABLE_FLAGS, *INPUT_OPTIONS)
#: They are read together with FILE, since they say where it may have gaps.
ALLOWED_FLAGS = ("forbidden", "baseline")
DIALECT_FLAGS = ("delimiter", "header", "decimal", "encoding")


def add_input(parser: argparse.ArgumentParser, help: str = "a network, matrix or basket file") -> None:
    """Add FILE and the options that say how to read it."""
    parser.add_argument("file", type=_path, metavar="FILE", help=f"{help}; - is standard input")
    group = parser.add_argument_group("reading the file", "What is left out is told from the file.")
    group.add_argument("--format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    for end in ("source", "target"):
        group.add_argument(
            f"--{end}", metavar="COLUMN", help=f"the edges' {end}s: a name, or a position from 0"
        )
    group.add_argument(
        "--nodes", type=_path, metavar="FILE", help="a table of all nodes: labels, then attributes"
    )
    group.add_argument(
        "--relation",
        action=_Relation,
        metavar="NAME[=VALUE]",
        help="keep the rows with this value in a column (may be repeated), or one of the file's relations",
    )
    group.add_argument("--sheet", metavar="NAME", help="a workbook's sheet: a name, or a position from 0")
    weight = group.add_mutually_exclusive_group()
    weight.add_argument("--weight", metavar="NAME", help="the column or edge attribute with the weights")
    weight.add_argument(
        "--weighted", dest="weight", action="store_const", const=True, help="find the weights and use them"
    )
    group.add_argument(
        "--domain", choices=DOMAINS, help="the type of the weights; only signed ones may be negative"
    )
    direction = group.add_mutually_exclusive_group()
    direction.add_argument("--directed", action="store_const", const=True, help="edges have a direction")
    direction.add_argument(
        "--undirected", dest="directed", action="store_const", const=False, help="edges have none"
    )
    switch = argparse.BooleanOptionalAction
    group.add_argument("--bipartite", action=switch, help="edges join rows to columns")
    group.add_argument("--self-loops", action=switch, help="allow loops, or drop them")
    group.add_argument("--header", action=switch, help="the table's first row names its columns")
    group.add_argument("--delimiter", metavar="CHAR", help="between fields: a character, tab or space")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1251 or shift_jis")


class _Relation(argparse.Action):
    """Gathers ``COLUMN=VALUE`` into a dict of lists. A bare name stands alone."""

    def __call__(self, parser: Any, namespace: Any, text: Any, option_string: str | None = None) -> None:
        name, equals, value = text.partition("=")
        before = namespace.relation
        if isinstance(before, str) or (before and not equals):
            parser.error("--relation can be repeated only in the form COLUMN=VALUE")
        if not equals:
            namespace.relation = name
            return
        namespace.relation = before or {}
        namespace.relation.setdefault(name, []).append(value)


def _path(name: str) -> str:
    return STANDARD_INPUT if name == "-" else name


def request_of(args: argparse.Namespace, *, keep_attributes: bool = False) -> Request:
    """All the flags that say how to read FILE, as one record."""
    options = Options(**given(args, INPUT_OPTIONS), keep_attributes=keep_attributes)
    options = reading_for(getattr(args, "law", None), options)
    return Request(options, **given(args, _TABLE_FLAGS + DIALECT_FLAGS))


def read_input(
    args: argparse.Namespace, *, keep_attributes: bool = False, binary_by_default: bool = False
) -> Any:
    """FILE as a `Network` with its weights chosen; with ``--categorical``, as a dict of columns.

    What `ALLOWED_FLAGS` say is kept as ``args.allowed``.

    How the file was read is kept as ``args.reading``, for the JSON and for standard error. A terminal shows
    it at once. Elsewhere `main` prints it when the command has succeeded, so that a failure stays one line.
    """
    data: Any
    if getattr(args, "categorical", False):
        refuse(given(args, INPUT_FLAGS), "does not go with --categorical")
        data = priors.categorical_table(args.file, request_of(args))
        args.reading = f"categorical table, with the columns {listing(list(data))}"
    else:
        request = request_of(args, keep_attributes=keep_attributes)
        if binary_by_default:
            request = replace(request, options=request.options.binary_by_default())
        forbidden, baseline = (getattr(args, name, None) for name in ALLOWED_FLAGS)
        with taking(vars(args)):
            data, args.allowed = requested_with_allowed(args.file, forbidden, baseline, request)
        args.reading = data.reading
    if sys.stderr.isatty():
        say("reading", args.reading)
    return data
