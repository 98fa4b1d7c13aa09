"""``netmaxent test``."""

from __future__ import annotations

import argparse
from typing import Any

import netmaxent as nm
from netmaxent._util.display import columns_of, whole_text
from netmaxent.cli import common, fitting, pictures, reading
from netmaxent.cli.tiles import support
from netmaxent.errors import InputError
from netmaxent.inference.result import ALTERNATIVES
from netmaxent.statistics.built_in import BUILT_IN

_STATISTICS = (*BUILT_IN, "itemsets")
_FIELDS = ("observed", "mean", "std", "z", "pvalue", "low", "high", "zeros", "undefined", "absent")


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "test whether a statistic is more or less than the degrees explain"
    parser = subparsers.add_parser("test", help=summary, description=summary)
    reading.add_input(parser)
    parser.add_argument(
        "--statistic",
        choices=_STATISTICS,
        metavar="NAME",
        help=f"{', '.join(_STATISTICS)} (default: triangles, or butterflies if bipartite)",
    )
    parser.add_argument(
        "--min-support",
        type=support,
        metavar="N",
        help="for itemsets, which counts the closed ones by size: a count of rows, or a fraction",
    )
    parser.add_argument(
        "--null",
        choices=("maxent", "swap"),
        default="maxent",
        help="keep the degrees on average (default), or exactly",
    )
    parser.add_argument("--samples", type=int, default=999, metavar="N", help="default: %(default)s")
    parser.add_argument(
        "--alternative", choices=ALTERNATIVES, default="two-sided", help="default: %(default)s"
    )
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use; -1 for all (default: 1)")
    common.add_seed(parser)
    fitting.add_fit_options(parser)
    common.add_output(parser, "write the table as CSV")
    pictures.add_plot(parser, "the null distribution")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    """Fit, sample and report."""
    min_support = args.min_support
    if (args.statistic == "itemsets") != (min_support is not None):
        raise InputError("--statistic itemsets and --min-support go together")

    def itemsets(network: nm.Network) -> Any:
        return nm.closed_itemsets(network, min_support).count_by_size()

    if args.null == "swap":
        fitting.refuse_options(args, "--null swap fits nothing")
    data = reading.read_input(args)
    model = nm.SwapModel(data) if args.null == "swap" else fitting.fit_model(args, data)
    statistic = args.statistic or ("butterflies" if model.bipartite else "triangles")
    result = nm.significance(
        data,
        itemsets if statistic == "itemsets" else statistic,
        model=model,
        samples=args.samples,
        alternative=args.alternative,
        seed=args.seed,
        workers=args.workers,
    )
    facts = {name: getattr(result, name) for name in ("statistic", *_FIELDS, "samples", "alternative")}
    text = whole_text(result)
    pictures.draw(args, lambda ax: nm.plot.significance(result, ax=ax))
    common.emit_table(args, columns_of(result), facts | {"null": args.null, "seed": args.seed}, text)
