"""``netmaxent backbone``."""

from __future__ import annotations

import argparse
from typing import Any

import netmaxent as nm
from netmaxent._util.display import ROWS_SHOWN, PValue, columns_of
from netmaxent.cli import common, fitting, pictures, ranked, reading
from netmaxent.errors import InputError
from netmaxent.inference.backbones.backbone import Cut, kept_edges
from netmaxent.inference.backbones.edges import METHODS, EdgePValues, tested_edges, warn_of_no_weights
from netmaxent.inference.backbones.loops import warn_if_loops_spread
from netmaxent.inference.correction import ALTERNATIVES, CORRECTIONS, checked_level
from netmaxent.io.base.atomic import check_writable
from netmaxent.io.write import format_for, write_table
from netmaxent.network.edge_attributes import attributes_of
from netmaxent.network.records import Options

_HOW_HEAVY = {"greater": "heavy", "less": "light", "two-sided": "heavy or light"}
_EXPECTED = {
    "model": "the mean weight between these two nodes under the fitted model",
    "disparity": "the mean weight of the edges at the end where this one stands out most",
}


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "keep the edges that are heavier than the strengths of their ends explain"
    parser = subparsers.add_parser("backbone", help=summary, description=summary)
    reading.add_input(parser)
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="model",
        help="a fitted model (the default) suits dense flows, and the disparity filter sparse data",
    )
    add_level(parser)
    parser.add_argument(
        "--fraction", type=float, metavar="F", help="in place of a test, keep this share of the edges"
    )
    parser.add_argument("--pvalues", metavar="PATH", help="also write every edge's p-value as CSV")
    fitting.add_fit_options(parser)
    common.add_output(
        parser,
        "write to an edge list, .graphml, .gml or .mtx file "
        "(default: a ranked table in a terminal, and the edges in a pipe)",
    )
    common.add_note(parser)
    pictures.add_plot(parser, "observed against expected weights")
    parser.set_defaults(run=run)


def add_level(parser: argparse.ArgumentParser) -> None:
    """Add ``--alternative``, and the options that `level` reads."""
    parser.add_argument("--alternative", choices=ALTERNATIVES, default="greater", help="default: %(default)s")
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
    options = level(args) | common.given(args, ("fraction",))
    cut = Cut(**options)
    check_network_output(args)
    if args.pvalues:
        check_writable(args.pvalues)
    if args.method != "model":
        common.refuse(fitting.fit_flags(args), "has no effect: the disparity filter fits nothing")
    data = reading.read_input(args, keep_attributes=True)
    model = fitting.fit_model(args, data) if args.method == "model" else None
    as_read = Options(domain=data.domain if model is None else None, keep_attributes=True)
    edges = tested_edges(data, model, as_read, args.method, args.alternative, cut.correction)
    if args.domain is None and not args.categorical and data.weight is None:
        warn_of_no_weights(data)
    if model is not None and args.self_loops is None and not args.categorical:
        warn_if_loops_spread(data, model)
    pictures.draw(args, lambda ax: nm.plot.edges(edges, **options, ax=ax))
    if args.pvalues:
        write_table(columns_of(edges), args.pvalues)
    kept = kept_edges(edges, cut)
    if ranked.is_wanted(args):
        _show(edges, cut)
    else:
        emit_tested(args, kept, {**options, "method": args.method, "tests": edges.tests}, ["sign"])


def _show(edges: EdgePValues, cut: Cut) -> None:
    """Print the most surprising of the edges that are kept."""
    count = cut.count(edges)
    if cut.fraction is None:
        level = ranked.level_in_words(cut.alpha, cut.correction)
        how = _HOW_HEAVY[edges.alternative]
        title = f"{count:,} of {len(edges):,} edges are significantly {how}, {level}"
    else:
        title = f"{count:,} of {len(edges):,} edges are kept: the most surprising, with no test"
    first = slice(min(count, ROWS_SHOWN))
    columns: dict[str, Any] = {
        name: getattr(edges, name)[first] for name in ("source", "target", "weight", "expected")
    }
    columns["pvalue"] = list(map(PValue, edges.pvalue[first]))
    if edges.alternative == "two-sided":
        columns["found"] = ["heavy" if sign > 0 else "light" for sign in edges.sign[first]]
    note = (
        f"expected: {_EXPECTED[edges.method]}. pvalue: the chance of so large a gap, before any correction."
    )
    ranked.show(title, columns, count, note)


def check_network_output(args: argparse.Namespace) -> None:
    """Refuse an ``-o`` that cannot hold the result."""
    if args.output and format_for(args.output) == "mtx" and args.alternative == "two-sided":
        raise InputError("a matrix cannot hold the signs of a two-sided test; write .csv, .graphml or .gml")


def emit_tested(
    args: argparse.Namespace, network: nm.Network, facts: dict[str, Any], scores: list[str]
) -> None:
    """`emit_network`. JSON that lists the edges also lists these of their attributes, if they have them."""
    listed = {} if args.output else {name: x for name, x in attributes_of(network).items() if name in scores}
    common.emit_network(args, network, {**facts, "alternative": args.alternative, **listed})
