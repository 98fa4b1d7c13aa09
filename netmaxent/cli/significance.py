"""``netmaxent test``."""

from __future__ import annotations

import argparse
import sys
from functools import partial
from typing import Any

import netmaxent as nm
from netmaxent._util.display import columns_of, first_rows, whole_text
from netmaxent.cli import common, fitting, pictures, priors, reading
from netmaxent.cli.flags import in_flags
from netmaxent.cli.rewire import CHAIN, add_chain
from netmaxent.cli.tiles import support
from netmaxent.errors import InputError
from netmaxent.inference.correction import ALTERNATIVES, CORRECTIONS
from netmaxent.inference.null_choice import NAMED, pick_model
from netmaxent.inference.significance.result import keyed_by, note_of
from netmaxent.inference.significance.several import all_columns, tables_of
from netmaxent.inference.significance.statistic import reading_for
from netmaxent.network.frame import frame_of
from netmaxent.statistics.built_in import BUILT_IN

_STATISTICS = (*BUILT_IN, "itemsets")
_FIELDS = (
    *("statistic", "observed", "mean", "std", "z", "pvalue", "adjusted_pvalue", "low", "high", "zeros"),
    *("undefined", "absent", "samples", "effective_samples", "alternative", "correction", "calibrated"),
    *("moved", "strength_error"),
)


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "test whether a statistic is more or less than the degrees explain"
    parser = subparsers.add_parser("test", help=summary, description=summary)
    reading.add_input(parser)
    parser.add_argument(
        "--statistic",
        action="append",
        choices=_STATISTICS,
        metavar="NAME",
        help=f"{', '.join(_STATISTICS)}; may be repeated "
        "(default: triangles; butterflies if bipartite; homophily with --attribute)",
    )
    parser.add_argument(
        "--attribute",
        action="append",
        metavar="NAME|FILE",
        help="for homophily and group_edges: a node attribute, as from --nodes, or a file of node,value rows",
    )
    parser.add_argument(
        "--min-support",
        type=support,
        metavar="N",
        help="for itemsets, which counts the closed ones by size: a count of rows, or a fraction",
    )
    null = parser.add_mutually_exclusive_group()
    null.add_argument(
        "--model",
        choices=NAMED,
        help="exact degrees (the default, unless a flag needs a fit or is --blocks), or a fitted model, "
        "whose p-value is not calibrated",
    )
    null.add_argument(
        "--null",
        choices=NAMED,
        help="as --model, but swap runs a whole chain for each sample, which is slower",
    )
    add_chain(parser, "the chain (each of these gives every sample a chain of its own)")
    parser.add_argument("--samples", type=int, default=999, metavar="N", help="default: %(default)s")
    parser.add_argument(
        "--alternative", choices=ALTERNATIVES, default="two-sided", help="default: %(default)s"
    )
    parser.add_argument(
        "--correction",
        choices=[name or "none" for name in CORRECTIONS],
        help="for a statistic with many entries (default: none)",
    )
    parser.add_argument(
        "--workers", type=int, metavar="N", help="cores to use; -1 for all (default: all, for large data)"
    )
    common.add_seed(parser)
    fitting.add_fit_options(parser)
    common.add_output(parser, "write the table to .csv or .tsv, or all the fields to .json")
    pictures.add_plot(parser, "the null distribution")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    """Fit, sample and report."""
    names = list(dict.fromkeys(args.statistic or (["homophily"] if args.attribute else [])))
    if ("itemsets" in names) != (args.min_support is not None):
        raise InputError("--statistic itemsets and --min-support go together")
    needs_weights = any(name in BUILT_IN and BUILT_IN[name].weighted for name in names)
    signs_only = bool(names) and all(name in BUILT_IN and BUILT_IN[name].signs_only for name in names)
    if needs_weights and "itemsets" in names:
        raise InputError("itemsets ignore weights; test the weighted statistics in a run of their own")
    if needs_weights and not signs_only and args.weight is None and not args.categorical:
        args.weight = True
    with reading_for([name for name in names if name.startswith("weighted_")]):
        data = reading.read_input(args)
    if not names:
        names = ["butterflies" if args.categorical or data.bipartite else "triangles"]
    attribute = _attribute(args, data, names)
    model = _model(args, data, needs_weights, signs_only)
    min_support = args.min_support

    def itemsets(network: nm.Network) -> Any:
        return nm.closed_itemsets(network, min_support).count_by_size()

    # Itemsets ignore weights, as most built-in statistics do.
    presence = "itemsets" in names and (model in (None, "swap") or not frame_of(model).weighted)
    results = nm.significance(
        data,
        [itemsets if name == "itemsets" else name for name in names],
        attribute=attribute,
        domain="binary" if presence else None,
        self_loops=args.self_loops or None,
        model=model,
        samples=args.samples,
        alternative=args.alternative,
        correction=None if args.correction == "none" else args.correction,
        seed=args.seed,
        workers=args.workers,
    )
    _emit(args, list(results.values()), "maxent" if isinstance(model, nm.Model) else "swap")


def _attribute(args: argparse.Namespace, data: Any, names: list[str]) -> Any:
    """The ``attribute`` of `significance`."""
    takers = [name for name in names if name in BUILT_IN and BUILT_IN[name].by_attribute]
    if args.categorical and takers:
        raise InputError(f"{takers[0]} needs an attribute of the nodes, and does not go with --categorical")
    if args.attribute is None:
        if takers and not frame_of(data).origin.attributes:
            raise InputError(
                f"{takers[0]} needs an attribute of the nodes, which have none; "
                "give a table of them as --nodes FILE, and its column as --attribute NAME"
            )
        return None
    if len(set(args.attribute)) > 1:
        raise InputError("a test takes one --attribute; run one for each")
    return priors.attribute(args.attribute[0], data) if takers else args.attribute[0]


def _emit(args: argparse.Namespace, results: list[nm.Significance], null: str) -> None:
    """Draw, write and print. With several statistics, the JSON has that of each under its name."""
    facts = {}
    for result in results:
        fields = {name: getattr(result, name) for name in _FIELDS}
        fields["note"] = in_flags(note_of(result), args.parser)
        if keyed_by(result) == "groups":  # JSON's keys are text
            fields["pairs"] = list(result.observed)
        facts[result.statistic] = fields | {"null": null, "null_in_words": result.null, "seed": args.seed}
    pictures.draw(args, *(partial(_draw, result) for result in results))
    text = "\n\n".join(_text(args, table) for table in tables_of(results))
    if len(results) == 1:
        common.emit_table(args, columns_of(results[0]), facts[results[0].statistic], text)
    else:
        common.emit_table(args, all_columns(results), facts, text)


def _draw(result: nm.Significance, ax: Any) -> None:
    nm.plot.significance(result, ax=ax)


def _text(args: argparse.Namespace, table: Any) -> str:
    """A table of all nodes would push its first rows, which say most, off the screen."""
    by_size = isinstance(table, nm.Significance) and keyed_by(table) is not None
    spell = partial(in_flags, command=args.parser)
    if by_size and sys.stdout.isatty():
        return first_rows(table, spell, args.output or "-o FILE.csv")
    return whole_text(table, spell)


def _model(args: argparse.Namespace, data: Any, needs_weights: bool, signs_only: bool) -> Any:
    """What the flags ask for, as the ``model`` of `significance`."""
    name = args.model or args.null
    options = common.given(args, CHAIN) | fitting.fit_options(args, data)
    if not options and args.null is None and name != "maxent":
        return name  # `significance` then picks for each statistic, and its samples share their chains
    return pick_model(
        data,
        name,
        options,
        weighted=needs_weights,
        self_loops=args.self_loops,
        signs_only=signs_only,
        as_rewire=bool(args.null),
    )
