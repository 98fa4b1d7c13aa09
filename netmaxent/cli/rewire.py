"""``netmaxent rewire``."""

from __future__ import annotations

import argparse
from typing import Any

import netmaxent as nm
from netmaxent.cli import common, fitting, pictures, reading
from netmaxent.io.write import format_for
from netmaxent.models.swap_chains import CONSTRAINTS, KEEPS, LAWS, METHODS
from netmaxent.models.swap_model import SwapModel

CHAIN = ("method", "sweeps", "keep", "weight_ratio", "connected")


def register(subparsers: Any) -> None:
    """Add the command."""
    summary = "draw a uniformly random network with exactly the degrees of a network"
    parser = subparsers.add_parser("rewire", help=summary, description=summary)
    reading.add_input(parser)
    fitting.add_knowledge(add_chain(parser, "the chain"), CONSTRAINTS)
    parser.add_argument(
        "--law", choices=LAWS, help="uniform on the matchings of stubs; the draw holds counts"
    )
    common.add_seed(parser)
    common.add_output(parser, "write to an edge list, .graphml, .gml or .mtx file (default: print the edges)")
    common.add_note(parser)
    pictures.add_plot(parser, "how a chain of twice the length mixes")
    parser.set_defaults(run=run)


def add_chain(parser: argparse.ArgumentParser, title: str) -> Any:
    """Add the `CHAIN` flags, and return their group."""
    group = parser.add_argument_group(title)
    group.add_argument("--method", choices=METHODS, help="default: the faster that applies")
    group.add_argument("--sweeps", type=int, metavar="N", help="its length (default: fixed by a pilot run)")
    group.add_argument(
        "--keep",
        choices=KEEPS,
        metavar="WHAT",
        help="with weights: strength, which gives a far denser network (the default of rewire); "
        "degree+strength, which nearly keeps each node's own weights (the default of test, and for signs); "
        "topology+strength, the same on the data's edges; degree or topology, with the weights shuffled; "
        "or rank, with the weights in the order of the first of --covariates",
    )
    group.add_argument(
        "--weight-ratio",
        type=float,
        metavar="R",
        help="the factor within which a node keeps its weights, under --keep degree+strength or "
        "topology+strength; 1 keeps the strengths exactly (default: chosen from the data)",
    )
    group.add_argument("--connected", action="store_const", const=True, help="only connected networks")
    return group


def run(args: argparse.Namespace) -> None:
    """Run one chain, and write where it ends."""
    if args.output:
        format_for(args.output)
    data = reading.read_input(args)
    model = SwapModel(data, **common.given(args, (*CHAIN, "law")), **fitting.knowledge(args, data))
    network = model.sample(seed=args.seed, output="network")
    facts = {"method": model.method, "sweeps": model.sweeps, "keep": model.keep, "seed": args.seed}
    if model.weight_ratio is not None:
        facts["weight_ratio"] = model.weight_ratio
    pictures.draw(
        args, lambda ax: nm.plot.mixing(model.mixing(sweeps=2 * model.sweeps or 1, seed=args.seed), ax=ax)
    )
    common.emit_network(args, network, facts)
