"""``netmaxent project``."""

from __future__ import annotations

import argparse
import math
from typing import Any

import netmaxent as nm
from netmaxent._util.display import ROWS_SHOWN, PValue
from netmaxent.cli import common, fitting, pictures, ranked, reading
from netmaxent.cli.backbone import add_level, check_network_output, emit_tested, level
from netmaxent.errors import InputError
from netmaxent.inference.projections.pairs import PROJECTION_SIDES, PairTest
from netmaxent.inference.projections.projection import (
    METHODS,
    MODELS,
    NO_METHOD,
    null_name,
    projected,
    strongest_first,
)
from netmaxent.io.base.names import endings
from netmaxent.network.edge_attributes import attributes_of
from netmaxent.network.frame import frame_of
from netmaxent.network.network import weights_of
from netmaxent.network.records import Options

_HOW_MANY = {"greater": "more", "less": "fewer", "two-sided": "more or fewer"}
_NULLS = {
    "conditional": "on average in random tables with the same sums of rows and columns",
    "swap": "on average in the sampled tables, which have the same sums of rows and columns",
    "maxent": "on average under the fitted model",
}


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "join the rows, or the columns, that share more neighbours than the degrees explain"
    parser = subparsers.add_parser("project", help=summary, description=summary)
    reading.add_input(parser, "a bipartite network, matrix or basket file")
    parser.add_argument("--side", choices=PROJECTION_SIDES, default="rows", help="default: %(default)s")
    parser.add_argument(
        "--model",
        choices=MODELS,
        help="the null: conditional (the default) keeps the degrees with no sampling, swap samples them, and "
        "maxent fits a model, as --method and any flag of a fit imply",
    )
    parser.add_argument("--method", choices=METHODS, help="the tail under a fitted model (default: exact)")
    parser.add_argument("--samples", type=int, metavar="N", help="with --model swap (default: 999)")
    common.add_seed(parser)
    add_level(parser)
    fitting.add_fit_options(parser)
    common.add_output(
        parser,
        "write the pairs, the smallest p-value first, to .csv or .tsv, or the weighted graph to another "
        "edge list, .graphml, .gml or .mtx (default: a ranked table in a terminal, and the edges in a pipe)",
    )
    common.add_note(parser)
    pictures.add_plot(parser, "the strongest pairs")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    """Test every pair, and write those that pass."""
    test = PairTest(args.side, args.alternative, **level(args))
    check_network_output(args)
    method = args.method or NO_METHOD
    null = null_name(args.model or ("maxent" if fitting.fit_flags(args) else None), method)
    if null != "maxent":
        for_swaps = reading.ALLOWED_FLAGS if null == "swap" else ()
        unused = [flag for flag in fitting.fit_flags(args) if flag not in for_swaps]
        common.refuse(unused, f"has no effect: --model {null} fits nothing")
    if args.bipartite is False:
        raise InputError("a projection needs bipartite data; pass --bipartite, which is its default")
    if not args.categorical:
        args.bipartite = True
    data = reading.read_input(args, binary_by_default=not (args.constraints or args.law))
    model = _model(args, data, null)
    network = projected(data, Options(), test, model, method, args.samples, args.seed, "network")
    facts = {
        "side": args.side,
        "model": null,
        "method": str(method),
        **level(args),
        "tests": math.comb(frame_of(network).size, 2),
    }
    pictures.draw(args, lambda ax: nm.plot.projection(network, ax=ax), size=pictures.LARGE)
    if args.output and endings(args.output)[0] in (".csv", ".tsv"):
        network = strongest_first(network)
        labels = frame_of(network).rows
        ends = {"source": labels.take(network.source), "target": labels.take(network.target)}
        facts = {**common.describe(network), **facts, "output": args.output}
        columns: dict[Any, Any] = {**ends, "weight": network.weight, **attributes_of(network)}
        common.emit_table(args, columns, facts, f"wrote {args.output}: {network!r}")
    elif ranked.is_wanted(args):
        _show(strongest_first(network), test, null, facts["tests"])
    else:
        emit_tested(args, network, facts, ["pvalue", "expected", "sign"])


def _model(args: argparse.Namespace, data: Any, null: str) -> Any:
    """The null's name, unless flags say more of it."""
    if null == "maxent":
        return fitting.fit_model(args, data)
    masks = fitting.knowledge(args, data)
    return nm.SwapModel(data, domain="binary", **masks) if masks else null


def _show(pairs: nm.Network, test: PairTest, null: str, tests: int) -> None:
    """Print the strongest pairs, which come first."""
    others = PROJECTION_SIDES[1 - test.axis]
    count = len(pairs.source)
    title = (
        f"{count:,} of {tests:,} pairs of {test.side} share {_HOW_MANY[test.alternative]} {others} than "
        f"chance explains, {ranked.level_in_words(test.alpha, test.correction)}"
    )
    labels = frame_of(pairs).rows
    scores = attributes_of(pairs)
    first = slice(ROWS_SHOWN)
    columns: dict[str, Any] = {
        "first": labels.take(pairs.source[first]),
        "second": labels.take(pairs.target[first]),
        "shared": weights_of(pairs)[first],
        "expected": scores["expected"][first],
        "pvalue": list(map(PValue, scores["pvalue"][first])),
    }
    if "sign" in scores:
        columns["found"] = ["more" if sign > 0 else "fewer" for sign in scores["sign"][first]]
    note = (
        f"shared: the {others} in which both occur. expected: how many there are {_NULLS[null]}. pvalue: "
        "the chance of so large a gap, before any correction."
    )
    ranked.show(title, columns, count, note)
