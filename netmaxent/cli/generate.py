"""``netmaxent generate``."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import netmaxent as nm
from netmaxent._util import seeds
from netmaxent._util.checks import real_number, require_memory, whole_number
from netmaxent.cli import common, fitting, pictures
from netmaxent.ensemble.skipping import Edges
from netmaxent.families import default_family
from netmaxent.generate.power_law import degrees_with_mean
from netmaxent.io import write
from netmaxent.models.model import draws_of
from netmaxent.network.frame import DOMAINS
from netmaxent.plot.models import against_expected

MAX_EDGES = 10**9
_EDGES_AT_ONCE = 2**20
_SHUFFLES = 200
#: Real strengths are all distinct, so each node is a group of its own in the fit.
_BYTES_A_NODE, _BYTES_A_GROUP = 100, 2000
_BYTES_A_JSON_EDGE = 400


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "draw a benchmark network whose expected degrees follow a power law"
    parser = subparsers.add_parser("generate", help=summary, description=summary)
    parser.add_argument("--nodes", type=int, required=True, metavar="N", help="the number of nodes")
    parser.add_argument(
        "--exponent", type=float, default=2.5, metavar="G", help="P(degree d) ~ d^-G (default: 2.5)"
    )
    scale = parser.add_mutually_exclusive_group()
    scale.add_argument("--mean-degree", type=float, metavar="D", help="the mean expected (out-)degree")
    scale.add_argument("--minimum", type=float, default=1, metavar="D", help="the lowest degree (default: 1)")
    parser.add_argument("--maximum", type=float, metavar="D", help="cut the law off at this degree")
    parser.add_argument("--directed", action="store_true", help="in-degrees are the out-degrees, shuffled")
    parser.add_argument("--domain", choices=DOMAINS, default="binary", help="the kind of weight")
    fitting.add_law(parser)
    fitting.add_min_weight(parser)
    common.add_seed(parser)
    common.add_output(parser, "stream to an edge list, or write .graphml, .gml or .mtx (default: print)")
    common.add_note(parser)
    pictures.add_plot(parser, "the drawn against the expected degrees")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    """Draw degrees, fit them, and write one draw of the model."""
    streamed = write.format_for(args.output) == "edgelist" if args.output else not args.json
    random = np.random.default_rng(seeds.root(args.seed))
    model = _model_of(_expected_degrees(args, random), args, random)
    draws, root = draws_of(model, args.min_weight), seeds.root(random)
    sampler, frame = draws.sampler, draws.frame
    _check_edges(sampler.expected_edges, draws.family.weighted)
    facts = {"exponent": args.exponent, "expected_edges": sampler.expected_edges, "seed": args.seed}
    if not streamed:
        if not args.output:
            require_memory(_BYTES_A_JSON_EDGE * sampler.expected_edges, "the JSON", "write the edges with -o")
        network = draws.network(root, 0)
        pictures.draw(args, lambda ax: nm.plot.degrees(model, network, ax=ax))
        common.emit_network(args, network, facts)
        return
    parts, edges = math.ceil(sampler.expected_edges / _EDGES_AT_ONCE) or 1, 0

    def chunks() -> Iterator[Edges]:
        nonlocal edges
        edges = 0
        for part in range(parts):
            chunk = sampler.draw(seeds.state(root, 0), part, parts)
            edges += len(chunk[0])
            yield chunk

    pictures.draw(args, lambda ax: against_expected(model, _drawn_degrees(args, chunks()), ax))
    if not args.output:
        write.print_edges(frame, chunks(), sys.stdout, args.note)
        return
    write.write_edge_chunks(frame, chunks(), args.output, args.note)
    result = common.describe(model) | facts | {"edges": edges, "output": args.output}
    common.emit(args, result, f"wrote {args.output}: {frame}, {edges:,} edges")


def _expected_degrees(args: argparse.Namespace, random: np.random.Generator) -> np.ndarray:
    n = whole_number("--nodes", args.nodes, 2)
    mean = None if args.mean_degree is None else real_number("--mean-degree", args.mean_degree, 0)
    family = default_family(args.domain)
    if not family.weighted:
        _check_edges(n * min(mean or args.minimum, n - 1) / (1 if args.directed else 2), weighted=False)
    require_memory(
        (_BYTES_A_NODE if family.discrete else _BYTES_A_GROUP) * n, f"a model of {n:,} nodes", "lower --nodes"
    )
    if mean is not None:
        return degrees_with_mean(n, args.exponent, mean, args.maximum, args.domain, random)
    return nm.power_law_degrees(
        n, args.exponent, minimum=args.minimum, maximum=args.maximum, domain=args.domain, seed=random
    )


def _model_of(degrees: np.ndarray, args: argparse.Namespace, random: np.random.Generator) -> nm.Model:
    if not args.directed:
        return nm.fit_degrees(degrees, domain=args.domain, law=args.law)
    for _ in range(_SHUFFLES):
        try:
            return nm.fit_degrees(degrees, random.permutation(degrees), domain=args.domain, law=args.law)
        except nm.InfeasibleError:
            continue
    raise nm.InfeasibleError("no shuffle of these degrees gave feasible in-degrees; set a lower --maximum")


def _check_edges(edges: float, weighted: bool) -> None:
    if edges > MAX_EDGES:
        way_out = "raise --min-weight" if weighted else "lower --nodes or the degrees"
        raise nm.TooLargeError(f"about {edges:.2g} edges pass the limit of {MAX_EDGES:,}; {way_out}")


def _drawn_degrees(args: argparse.Namespace, chunks: Iterator[Edges]) -> Any:
    out = np.zeros(args.nodes)
    into = np.zeros(args.nodes) if args.directed else out
    for source, target, weight in chunks:
        for total, ends in ((out, source), (into, target)):
            np.add.at(total, ends, 1.0 if weight is None else weight.astype(float))
    return (out, into) if args.directed else out
