"""Flags and output that the commands share.

A command calls the ``add_*`` functions on its parser. When it runs, it gets its data from `read_input` and
its model from `fit_model`, and ends with `emit`, `emit_table` or `emit_network`.
"""

from __future__ import annotations

import argparse
import dataclasses
import json
import math
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

import netmaxent as nm
from netmaxent.cli import priors
from netmaxent.errors import InputError
from netmaxent.files import write
from netmaxent.files.atomic import atomic_write, check_writable
from netmaxent.files.formats import FORMATS, endings
from netmaxent.network.frame import DOMAINS, Framed
from netmaxent.network.network import Network

_INPUT = ("format", "weight", "domain", "directed", "bipartite", "self_loops")
_DIALECT = ("delimiter", "header", "decimal", "encoding")
_FIT = ("solver", "tol", "max_iter", "bins", "constraints", "blocks", "known")


def add_input(parser: argparse.ArgumentParser, help: str = "a network, matrix or basket file") -> None:
    """Add FILE and the options that say how to read it."""
    parser.add_argument("file", metavar="FILE", help=help)
    group = parser.add_argument_group("reading the file", "What is left out is told from the file.")
    group.add_argument("--format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    weight = group.add_mutually_exclusive_group()
    weight.add_argument("--weight", metavar="NAME", help="the column or edge attribute with the weights")
    weight.add_argument(
        "--weighted", dest="weight", action="store_const", const=True, help="find the weights and use them"
    )
    group.add_argument("--domain", choices=DOMAINS, help="the kind of weight")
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


def add_fit_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of `fit_model`."""
    group = parser.add_argument_group("fitting the model")
    group.add_argument("--solver", choices=("newton", "gradient"), help="default: newton")
    group.add_argument("--tol", type=float, help="the largest relative error of a degree (default: 1e-9)")
    group.add_argument("--max-iter", type=int, metavar="N", help="the most steps to take")
    group.add_argument("--bins", type=int, metavar="K", help="approximate the degrees by K bins a side")
    group.add_argument("--constraints", choices=("degree+strength",), help="fit both at once")
    group.add_argument(
        "--blocks",
        metavar="NAME|FILE",
        help="keep totals between blocks: a node attribute, or node,label rows",
    )
    group.add_argument(
        "--known", metavar="FILE", help="known patterns, from tiles --json or subgraphs --json"
    )
    group.add_argument("--categorical", action="store_true", help="FILE is a table of categorical columns")


def add_seed(parser: argparse.ArgumentParser) -> None:
    """Add ``--seed``."""
    parser.add_argument("--seed", type=int, metavar="N", help="makes the result repeatable")


def add_output(parser: argparse.ArgumentParser, help: str = "write the result to this file") -> None:
    """Add ``-o``, as ``args.output``, and ``--json``. A path that cannot be written is refused at once."""
    parser.add_argument("-o", "--output", type=_writable, metavar="PATH", help=help)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def _writable(path: str) -> str:
    try:
        check_writable(path)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    return path


def _given(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def refuse_options(args: argparse.Namespace, reason: str, *, reading: bool = False) -> None:
    """Refuse the fit options, and the reading options too if asked, where they would have no effect."""
    given = [*_given(args, _FIT + (_INPUT + _DIALECT) * reading)]
    if getattr(args, "categorical", False):
        given.append("categorical")
    if given:
        raise InputError(f"--{given[0].replace('_', '-')} has no effect: {reason}")


def read_input(args: argparse.Namespace) -> Any:
    """FILE as a `Network` with its weights chosen; with ``--categorical``, as a dict of columns."""
    if getattr(args, "categorical", False):
        if given := [*_given(args, _INPUT + _FIT)]:
            raise InputError(f"--{given[0].replace('_', '-')} does not go with --categorical")
        return priors.categorical_table(args.file, _given(args, _DIALECT))
    return nm.read(args.file, **_given(args, _INPUT + _DIALECT))


def fit_model(args: argparse.Namespace, data: Any) -> Any:
    """The model that the fit options ask for, of what `read_input` gave."""
    if getattr(args, "categorical", False):
        return nm.fit_categorical(data)
    options = _given(args, _FIT)
    if "blocks" in options:
        options["blocks"] = priors.blocks(options["blocks"], data)
    if "known" in options:
        options["known"] = priors.known(options["known"])
    return nm.fit(data, **options)


def describe(thing: Framed) -> dict[str, Any]:
    """The size and kind of a network or a model, for ``--json``."""
    frame = thing._frame
    facts: dict[str, Any] = {"nodes": frame.size}
    if thing.bipartite:
        facts["rows"], facts["columns"] = frame.shape
    if isinstance(thing, Network):
        facts["edges"] = len(thing.source)
    return facts | {name: getattr(thing, name) for name in ("directed", "bipartite", "domain", "self_loops")}


def plain(value: Any) -> Any:
    """A value as JSON can hold it. NaN and the infinities become null, and unknown objects their text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if dataclasses.is_dataclass(value):
        value = {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.name[0] != "_"}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | set | frozenset):
        return [plain(item) for item in value]
    return str(value)


def rows_of(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A table as one dict a row."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def emit(args: argparse.Namespace, result: Any, text: object) -> None:
    """Print ``result`` under ``--json``, and else ``text``."""
    print(json.dumps(plain(result), allow_nan=False) if args.json else text)


def emit_table(args: argparse.Namespace, columns: Mapping[str, Any], result: Any, text: object) -> None:
    """Write ``columns`` to ``-o`` if it is given, or ``result`` if that ends in .json; then `emit`."""
    if args.output and endings(args.output)[0] == ".json":
        with atomic_write(args.output) as file:
            file.write(json.dumps(plain(result), allow_nan=False).encode() + b"\n")
    elif args.output:
        write.write_table(columns, args.output)
    emit(args, result, text)


def edge_rows(network: Network) -> list[Any]:
    """Edges as ``(source, target)`` or ``(source, target, weight)``, by label."""
    columns = [network._frame.rows.take(network.source), network._frame.columns.take(network.target)]
    if network.weight is not None:
        columns.append(network.weight.tolist())
    return list(zip(*columns, strict=True))


def emit_network(args: argparse.Namespace, network: Network, extra: Mapping[str, Any] | None = None) -> None:
    """Write a network to ``-o`` and print a summary, or else print it as an edge list.

    The JSON holds `describe`, ``extra``, and either ``output`` or ``edge_list``.
    """
    result = {**describe(network), **(extra or {})}
    if args.output:
        network.write(args.output)
        emit(args, result | {"output": args.output}, f"wrote {args.output}: {network!r}")
    elif args.json:
        emit(args, result | {"edge_list": edge_rows(network)}, "")
    else:
        write.print_edges(network._frame, write.chunks_of(network), sys.stdout)
