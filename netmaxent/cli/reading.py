"""FILE, and the flags that say how to read it."""

from __future__ import annotations

import argparse
from typing import Any

import netmaxent as nm
from netmaxent.cli import priors
from netmaxent.cli.common import given, refuse
from netmaxent.io.names import FORMATS
from netmaxent.network.frame import DOMAINS

INPUT_FLAGS = ("format", "weight", "domain", "directed", "bipartite", "self_loops")
DIALECT_FLAGS = ("delimiter", "header", "decimal", "encoding")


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


def read_input(args: argparse.Namespace) -> Any:
    """FILE as a `Network` with its weights chosen; with ``--categorical``, as a dict of columns."""
    if getattr(args, "categorical", False):
        refuse(given(args, INPUT_FLAGS), "does not go with --categorical")
        return priors.categorical_table(args.file, given(args, DIALECT_FLAGS))
    return nm.read(args.file, **given(args, INPUT_FLAGS + DIALECT_FLAGS))
