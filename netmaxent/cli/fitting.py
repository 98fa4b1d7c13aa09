"""The flags that say which model to fit, and what to draw from it."""

from __future__ import annotations

import argparse
from typing import Any

import netmaxent as nm
from netmaxent.cli import covariates, priors
from netmaxent.cli.common import given, refuse
from netmaxent.cli.reading import ALLOWED_FLAGS, DIALECT_FLAGS, INPUT_FLAGS
from netmaxent.families import LAWS
from netmaxent.models.fit import CONSTRAINTS

_FIT = ("law", "solver", "tol", "max_iter", "bins", "constraints", "blocks", "known", "covariates")


def add_law(parser: Any, *, signed: bool = True) -> None:
    """Add ``--law`` to a parser or to a group of its flags. A law of signs needs data, and not only sums."""
    choices = [name for name, family in LAWS.items() if signed or not family.signed]
    parser.add_argument("--law", choices=choices, help="the law of a cell (default: the domain's own)")


def add_fit_options(parser: argparse.ArgumentParser, *, law: bool = True) -> None:
    """Add the options of `fit_model`. A command that needs a binary model takes no ``law``."""
    group = parser.add_argument_group("fitting the model")
    if law:
        add_law(group)
    group.add_argument("--solver", choices=("newton", "gradient"), help="default: newton")
    group.add_argument("--tol", type=float, help="the largest relative error of a degree (default: 1e-9)")
    group.add_argument("--max-iter", type=int, metavar="N", help="the most steps to take")
    group.add_argument("--bins", type=int, metavar="K", help="approximate the degrees by K bins a side")
    add_knowledge(group, CONSTRAINTS)
    group.add_argument(
        "--known", metavar="FILE", help="known patterns, from tiles --json or subgraphs --json"
    )
    group.add_argument("--categorical", action="store_true", help="FILE is a table of categorical columns")


def add_knowledge(group: Any, constraints: tuple[str, ...]) -> None:
    """Add the flags that fits and chains share, which `knowledge` reads."""
    group.add_argument(
        "--constraints", choices=constraints, help="what to keep in place of the degrees alone"
    )
    group.add_argument(
        "--blocks",
        metavar="NAME|FILE",
        help="keep totals between blocks: a node attribute, or node,label rows",
    )
    group.add_argument("--covariates", action="append", metavar="NAME|FILE", help=covariates.HELP)
    group.add_argument(
        "--forbidden",
        metavar="FILE|missing|unlisted",
        help="pairs that are no part of the model: a file of pairs or a 0/1 matrix; missing, for the cells "
        "and rows with no value; or unlisted, for those and the pairs that have no row",
    )
    group.add_argument(
        "--baseline",
        metavar="FILE",
        help="how much each pair is favoured: a matrix, or a table of pairs with values; 0 forbids a pair",
    )


def knowledge(args: argparse.Namespace, data: Any) -> dict[str, Any]:
    """The options that the flags of `add_knowledge` give."""
    options = given(args, ("constraints",))
    if args.blocks is not None:
        options["blocks"] = priors.blocks(args.blocks, data)
    if args.covariates is not None:
        options["covariates"] = covariates.covariates(args, data)
    for name in given(args, ALLOWED_FLAGS):
        if args.allowed is not None:
            options[name] = args.allowed
    return options


def add_min_weight(parser: argparse.ArgumentParser) -> None:
    """Add ``--min-weight``, for the commands that draw from a fitted model."""
    parser.add_argument("--min-weight", type=float, metavar="W", help="keep only the cells above this weight")


def fit_flags(args: argparse.Namespace) -> list[str]:
    """The flags of `add_fit_options` that were given."""
    flags = list(given(args, _FIT + ALLOWED_FLAGS))
    if getattr(args, "categorical", False):
        flags.append("categorical")
    return flags


def refuse_options(args: argparse.Namespace, reason: str, *, reading: bool = False) -> None:
    """Refuse the fit options, and the reading options too if asked, where they would have no effect."""
    flags = fit_flags(args)
    if reading:
        flags += given(args, INPUT_FLAGS + DIALECT_FLAGS)
    refuse(flags, f"has no effect: {reason}")


def fit_options(args: argparse.Namespace, data: Any) -> dict[str, Any]:
    """The values of the `fit_flags`, with the files that they name read for what `read_input` gave."""
    if getattr(args, "categorical", False):
        refuse(given(args, _FIT + ALLOWED_FLAGS), "does not go with --categorical")
        return {"categorical": True}
    options = given(args, _FIT) | knowledge(args, data)
    if "known" in options:
        options["known"] = priors.known(options["known"])
    return options


def fit_model(args: argparse.Namespace, data: Any) -> Any:
    """The model that the fit options ask for."""
    options = fit_options(args, data)
    return nm.fit_categorical(data) if "categorical" in options else nm.fit(data, **options)
