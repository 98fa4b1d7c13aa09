"""``netmaxent project``."""

from __future__ import annotations

import argparse
import math
from typing import Any

import netmaxent as nm
from netmaxent.cli import common, fitting, pictures, reading
from netmaxent.cli.backbone import add_level, level
from netmaxent.inference.projection import METHODS, SIDES, validated_pairs
from netmaxent.io.names import endings
from netmaxent.io.write import format_for
from netmaxent.network.frame import frame_of


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "join the rows, or the columns, that share more neighbours than the degrees explain"
    parser = subparsers.add_parser("project", help=summary, description=summary)
    reading.add_input(parser, "a bipartite network, matrix or basket file")
    parser.add_argument("--side", choices=SIDES, default="rows", help="default: %(default)s")
    parser.add_argument("--method", choices=METHODS, default="exact", help="default: %(default)s")
    add_level(parser)
    fitting.add_fit_options(parser)
    common.add_output(
        parser,
        "write the pairs with their p-values to .csv or .tsv, or the weighted graph to another edge list, "
        ".graphml, .gml or .mtx (default: print the edges)",
    )
    common.add_note(parser)
    pictures.add_plot(parser, "the projected graph")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    """Fit, test every pair, and write those that pass."""
    options = {"side": args.side, "method": args.method, **level(args)}
    if args.output:
        format_for(args.output)
    if not args.categorical:
        args.bipartite = args.bipartite is not False
        args.domain = args.domain or (None if args.constraints or args.law else "binary")
    data = reading.read_input(args)
    network, pvalue = validated_pairs(data, model=fitting.fit_model(args, data), output="network", **options)
    facts = {**options, "tests": math.comb(frame_of(network).size, 2)}
    pictures.draw(args, lambda ax: nm.plot.subgraphs(network, ax=ax), size=pictures.LARGE)
    if args.output and endings(args.output)[0] in (".csv", ".tsv"):
        labels = frame_of(network).rows
        ends = {"source": labels.take(network.source), "target": labels.take(network.target)}
        facts = {**common.describe(network), **facts, "output": args.output}
        columns = {**ends, "weight": network.weight, "pvalue": pvalue}
        common.emit_table(args, columns, facts, f"wrote {args.output}: {network!r}")
    else:
        common.emit_network(args, network, facts if args.output else {**facts, "pvalue": pvalue})
