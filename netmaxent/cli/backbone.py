"""``netmaxent backbone``."""

from __future__ import annotations

import argparse
from typing import Any

import netmaxent as nm
from netmaxent._util.display import columns_of
from netmaxent.cli import common, fitting, pictures, reading
from netmaxent.errors import warn
from netmaxent.inference.correction import CORRECTIONS, checked_level
from netmaxent.inference.edges import significant_edges
from netmaxent.io.atomic import check_writable
from netmaxent.io.write import format_for, write_table


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "keep the edges that are heavier than the strengths of their ends explain"
    parser = subparsers.add_parser("backbone", help=summary, description=summary)
    reading.add_input(parser)
    add_level(parser)
    parser.add_argument("--pvalues", metavar="PATH", help="also write every edge's p-value as CSV")
    fitting.add_fit_options(parser)
    common.add_output(parser, "write to an edge list, .graphml, .gml or .mtx file (default: print the edges)")
    common.add_note(parser)
    pictures.add_plot(parser, "observed against expected weights")
    parser.set_defaults(run=run)


def add_level(parser: argparse.ArgumentParser) -> None:
    """Add the options that `level` reads."""
    parser.add_argument("--alpha", type=float, default=0.05, help="default: %(default)s")
    parser.add_argument(
        "--correction",
        choices=[name or "none" for name in CORRECTIONS],
        default="fdr",
        help="for the many tests (default: fdr, Benjamini-Hochberg)",
    )


def level(args: argparse.Namespace) -> dict[str, Any]:
    """The checked ``alpha`` and ``correction``."""
    correction = None if args.correction == "none" else args.correction
    return {"alpha": checked_level(args.alpha, correction), "correction": correction}


def run(args: argparse.Namespace) -> None:
    """Fit, test every edge, and write those that pass."""
    options = level(args)
    if args.output:
        format_for(args.output)
    if args.pvalues:
        check_writable(args.pvalues)
    data = reading.read_input(args)
    model = fitting.fit_model(args, data)
    if args.domain is None and (args.categorical or data.weight is None):
        warn("the data was read without weights; if it has any, add --weighted or --weight NAME")
    edges = nm.edge_pvalues(data, model=model)
    pictures.draw(args, lambda ax: nm.plot.edges(edges, **options, ax=ax))
    if args.pvalues:
        write_table(columns_of(edges), args.pvalues)
    common.emit_network(args, significant_edges(edges, **options), {**options, "tests": edges.tests})
