"""``netmaxent subgraphs``."""

from __future__ import annotations

import argparse
from typing import Any

import netmaxent as nm
from netmaxent.cli import common, fitting, pictures, reading
from netmaxent.cli.tiles import add_null_samples, emit_ranking


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "find cliques and near-cliques that the degrees do not explain"
    parser = subparsers.add_parser("subgraphs", help=summary, description=summary)
    reading.add_input(parser, "an undirected or directed network")
    parser.add_argument("--top", type=int, default=10, metavar="N", help="the most subgraphs (default: 10)")
    parser.add_argument("--p", type=float, help="a smaller P favours smaller sets (default: the density)")
    fitting.add_fit_options(parser)
    add_null_samples(parser)
    common.add_output(parser, "write the subgraphs as CSV")
    pictures.add_plot(parser, "the subgraphs in their graph")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    """Fit, search and report."""
    data = reading.read_input(args)
    found = nm.dense_subgraphs(
        data,
        model=fitting.fit_model(args, data),
        top=args.top,
        p=args.p,
        null_samples=args.null_samples,
        seed=args.seed,
    )
    pictures.draw(args, lambda ax: nm.plot.subgraphs(data, found, ax=ax), size=pictures.LARGE)
    emit_ranking(args, "subgraphs", found, {})
