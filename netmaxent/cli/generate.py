"""``netmaxent generate``: flags, file names and summary.

`generated` makes a graph, and `generated_files` writes it.
"""

from __future__ import annotations

import argparse
import os
import secrets
from collections.abc import Iterator
from itertools import product
from typing import Any

from netmaxent._util import seeds
from netmaxent._util.checks import whole_number
from netmaxent.cli import common, fitting, pictures
from netmaxent.cli.generated import generator
from netmaxent.cli.generated_files import Destination, Written, put
from netmaxent.errors import InputError, warn
from netmaxent.io.base.atomic import all_or_none, is_stream
from netmaxent.io.base.names import endings, numbered
from netmaxent.io.write import format_for
from netmaxent.network.frame import UNSIGNED_DOMAINS

_MANY_ISOLATED = 0.01
#: A seed that is not the user's own has so many bits, which every reader of JSON keeps exactly.
_SEED_BITS = 53
_WITHOUT_ATTRIBUTES = ("edgelist", "mtx", "metis")
_OF_THE_RUN = ("nodes", "directed", "bipartite", "domain", "self_loops", "seed", "version", "parameters")
_NOT_EXACT = "the degrees hold on average only; those of the LFR benchmark are --exact"


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "draw a benchmark network whose degrees follow a power law, with or without communities"
    parser = subparsers.add_parser("generate", help=summary, description=summary)
    parser.add_argument(
        "--nodes", type=int, metavar="N", help="the number of nodes; --degrees may stand for it"
    )
    parser.add_argument("--exponent", type=float, metavar="G", help="P(degree d) ~ d^-G (default: 2.5)")
    scale = parser.add_mutually_exclusive_group()
    scale.add_argument(
        "--mean-degree", type=float, metavar="D", help="the mean (out-)degree (with --mixing: 10)"
    )
    scale.add_argument("--minimum", type=float, metavar="D", help="the lowest degree (default: 1)")
    parser.add_argument(
        "--maximum", "--max-degree", type=float, metavar="D", help="cut the law off at this degree"
    )
    parser.add_argument("--directed", action="store_true", help="in-degrees are the out-degrees, shuffled")
    parser.add_argument(
        "--exact",
        action=argparse.BooleanOptionalAction,
        default=False,
        help="give each node exactly its degree, as the LFR benchmark does, and not just on average",
    )
    parser.add_argument("--connected", action="store_true", help="with --exact: a connected graph")
    parser.add_argument("--domain", choices=UNSIGNED_DOMAINS, default="binary", help="the kind of weight")
    fitting.add_law(parser, signed=False)
    fitting.add_min_weight(parser)
    _add_communities(parser)
    parser.add_argument(
        "--count",
        type=int,
        default=1,
        metavar="N",
        help="draw N independent graphs; -o x.txt gives x-1.txt to x-N.txt",
    )
    common.add_seed(parser)
    common.add_output(
        parser,
        "stream to an edge list, or write .graphml, .gml, .json, .mtx or METIS's .graph (default: print)",
    )
    common.add_note(parser)
    pictures.add_plot(parser, "the degrees against their law")
    parser.set_defaults(run=run)


def _add_communities(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("planted communities")
    group.add_argument(
        "--mixing", type=float, metavar="MU", help="the share of edges whose ends share no community"
    )
    group.add_argument(
        "--community-exponent", type=float, metavar="B", help="P(size s) ~ s^-B (default: 1.5)"
    )
    group.add_argument("--min-community", type=int, metavar="N", help="the fewest nodes in a community")
    group.add_argument("--max-community", type=int, metavar="N", help="the most nodes in a community")
    group.add_argument(
        "--overlapping", type=int, metavar="N", help="so many nodes are in several communities"
    )
    group.add_argument(
        "--memberships", type=int, metavar="M", help="the communities of each of those (default: 2)"
    )
    group.add_argument(
        "--degrees",
        metavar="FILE",
        help="your own degrees, one a line or as a list such as 3,2,2,1; with --directed, a line may have an "
        "out-degree and an in-degree",
    )
    group.add_argument("--sizes", metavar="FILE", help="your own sizes of the communities, likewise")
    group.add_argument(
        "--communities",
        type=common.writable,
        metavar="FILE",
        help="write a node,community row for each membership here (default: beside an -o that cannot hold "
        "them, as NAME-communities.csv)",
    )


def run(args: argparse.Namespace) -> None:
    """Make the graphs one after the other, write all of them or none, and sum them up."""
    count = whole_number("--count", args.count, 1)
    format = _format(args)
    _check_files(args, count)
    make = generator(args)
    seed = secrets.randbits(_SEED_BITS) if args.seed is None else args.seed
    written = []
    with all_or_none():
        for number in range(1, count + 1):
            to = _destination(args, format, number)
            written.append(put(args, make(_seed_of(seed, number)), to))
    _report(args, written)


def _format(args: argparse.Namespace) -> str:
    if not args.output:
        return "json" if args.json else "edgelist"
    format = format_for(args.output)
    if format == "metis" and (args.directed or args.domain == "real"):
        flag = "--directed" if args.directed else "--domain real"
        raise InputError(
            f"METIS holds only undirected graphs with whole weights; leave out {flag}, or write .txt or .mtx"
        )
    return format


def _check_files(args: argparse.Namespace, count: int) -> None:
    if count > 1 and not (args.output or args.json):
        raise InputError("--count needs -o, to name the files, or --json")
    if args.communities and args.output and _is_same(args.communities, args.output):
        raise InputError(f"-o and --communities both name {args.output}; give each a file of its own")
    for path in (args.output, args.communities):
        if count > 1 and path and is_stream(path):
            raise InputError(f"--count numbers its files, and {path} is no file; name one")


def _is_same(path: str, other: str) -> bool:
    return os.path.realpath(path) == os.path.realpath(other)


def _seed_of(seed: int, number: int) -> int:
    """The first graph has the seed itself. With seed + 1 for the next, two runs could share their graphs."""
    if number == 1:
        return seed
    return int(seeds.state(seeds.root(seed), number)[0]) % 2**_SEED_BITS


def _destination(args: argparse.Namespace, format: str, number: int) -> Destination:
    output = args.output and numbered(args.output, number, args.count)
    communities = args.communities and numbered(args.communities, number, args.count)
    if args.mixing is not None and not communities and format in _WITHOUT_ATTRIBUTES:
        if output and not is_stream(output):
            communities = output.removesuffix("".join(endings(output))) + "-communities.csv"
        else:
            warn("a printed edge list has no room for the communities; --communities names a file for them")
    for path, read in product((output, communities), (args.degrees, args.sizes)):
        if path and read and _is_same(path, read):
            raise InputError(f"{path} would replace the data that is being read; choose another name")
    return Destination(output, format, communities, plot=bool(args.plot) and number == 1)


def _report(args: argparse.Namespace, written: list[Written]) -> None:
    first = written[0]
    remarks = [_NOT_EXACT] if args.mixing is not None and not args.exact else []
    if args.json:
        common.emit(args, first.facts if len(written) == 1 else _facts_of_all(written), "")
    if args.output and not args.json:
        common.emit(args, None, "\n".join([*_summary(written), *remarks]))
    elif remarks:
        common.say("note", _NOT_EXACT)
    if args.min_weight is None and first.isolated_by_chance > _MANY_ISOLATED:
        way_out = "--exact gives every node its degree" if args.domain == "binary" else "raise the degrees"
        warn(
            f"{first.isolated_by_chance:.0%} of the nodes have no edge, as their degrees hold on average "
            f"only; {way_out}"
        )


def _facts_of_all(written: list[Written]) -> dict[str, Any]:
    """What holds for the whole run, and each graph's own facts under "samples", as ``sample`` has them."""
    samples = [graph.facts for graph in written]
    return {name: samples[0][name] for name in _OF_THE_RUN} | {"samples": samples}


def _summary(written: list[Written]) -> Iterator[str]:
    for graph in written:
        facts = graph.facts
        mixing = f", mixing {facts['mixing']:.3f}" if "mixing" in facts else ""
        yield f"wrote {facts['output']}: {graph.in_words}, {facts['edges']:,} edges{mixing}"
        if "communities_file" in facts:
            yield f"wrote {facts['communities_file']}"
