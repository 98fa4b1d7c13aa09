"""The graph that the flags of ``netmaxent generate`` ask for."""

from __future__ import annotations

import argparse
import inspect
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

import netmaxent as nm
from netmaxent._util import seeds
from netmaxent._util.checks import real_number, require_memory, whole_number
from netmaxent.cli.common import given, refuse
from netmaxent.ensemble.skipping import Edges
from netmaxent.families import default_family
from netmaxent.generate.communities import Benchmark
from netmaxent.generate.community_plan import Request
from netmaxent.io.write import chunks_of
from netmaxent.models.model import draws_of
from netmaxent.network.frame import Frame, Framed, frame_of

MAX_EDGES = 10**9
_EDGES_AT_ONCE = 2**20
_SHUFFLES = 200
#: Real strengths are all distinct, so each node is a group of its own in the fit.
_BYTES_A_NODE, _BYTES_A_GROUP = 100, 2000
_SIZES = ("community_exponent", "min_community", "max_community")
_Model = TypeVar("_Model")


@dataclass(frozen=True)
class Generated(Framed):
    """One graph, whole or in parts, with the degrees that were asked of it and the top of their law."""

    _frame: Frame
    network: Callable[[], nm.Network]
    chunks: Callable[[], Iterator[Edges]]
    expected_edges: float
    asked: np.ndarray
    maximum: float | None
    #: The model of which it is a draw, if it has expected degrees and no communities.
    model: Any = None

    @property
    def frame(self) -> Frame:
        return self._frame


def generated(args: argparse.Namespace) -> Generated:
    """Check the flags against each other, and make the graph."""
    if args.exact or args.mixing is not None:
        weighted = [*given(args, ("law", "min_weight")), *["domain"] * (args.domain != "binary")]
        refuse(weighted, "does not go with --exact or --mixing, whose graphs have no weights")
    if args.connected and (args.mixing is not None or not args.exact):
        refuse(["connected"], "needs --exact, and does not go with --mixing")
    if args.mixing is not None:
        refuse(given(args, ("minimum",)), "does not go with --mixing; use --mean-degree")
        return _with_communities(args)
    refuse(given(args, (*_SIZES, "communities")), "needs --mixing")
    random = np.random.default_rng(seeds.root(args.seed))
    degrees = _degrees(args, random)
    return (_with_exact_degrees if args.exact else _with_expected_degrees)(args, degrees, random)


def _with_communities(args: argparse.Namespace) -> Generated:
    """The graph that `community_graph` gives for the same seed."""
    options = {name: own.default for name, own in inspect.signature(nm.community_graph).parameters.items()}
    options |= given(args, ("exponent", "mean_degree", "mixing", "directed", *_SIZES)) | {"n": args.nodes}
    options["max_degree"] = (
        int(args.maximum) if args.maximum is not None and args.maximum.is_integer() else args.maximum
    )
    request = Request.checked(**{name: options[name] for name in Request.__dataclass_fields__})
    _check_edges(request.n * request.mean_degree / (2 - request.directed), weighted=False)
    graph = Benchmark.drawn(request, args.exact, seeds.root(args.seed))
    wiring = graph.wiring
    return Generated(
        graph.frame,
        graph.network,
        graph.chunks,
        wiring.expected_edges,
        wiring.plan.degree,
        request.max_degree,
    )


def _with_exact_degrees(
    args: argparse.Namespace, degrees: np.ndarray, random: np.random.Generator
) -> Generated:
    model = _model_of(nm.SwapModel.from_degrees, degrees, args.directed, random, connected=args.connected)
    network = model.sample(seed=random)
    return Generated(
        frame_of(network),
        lambda: network,
        lambda: iter(chunks_of(network)),
        len(network.source),
        degrees,
        args.maximum,
    )


def _with_expected_degrees(
    args: argparse.Namespace, degrees: np.ndarray, random: np.random.Generator
) -> Generated:
    model = _model_of(nm.fit_degrees, degrees, args.directed, random, domain=args.domain, law=args.law)
    draws, root = draws_of(model, args.min_weight), seeds.root(random)
    edges = draws.sampler.expected_edges
    _check_edges(edges, draws.family.weighted)
    parts = math.ceil(edges / _EDGES_AT_ONCE) or 1

    def chunks() -> Iterator[Edges]:
        return (draws.sampler.draw(seeds.state(root, 0), part, parts) for part in range(parts))

    return Generated(draws.frame, lambda: draws.network(root, 0), chunks, edges, degrees, args.maximum, model)


def _degrees(args: argparse.Namespace, random: np.random.Generator) -> np.ndarray:
    n = whole_number("--nodes", args.nodes, 2)
    mean = None if args.mean_degree is None else real_number("--mean-degree", args.mean_degree, 0)
    family = default_family(args.domain)
    if not family.weighted:
        _check_edges(n * min(mean or args.minimum or 1, n - 1) / (1 if args.directed else 2), weighted=False)
    require_memory(
        (_BYTES_A_NODE if family.discrete else _BYTES_A_GROUP) * n, f"a model of {n:,} nodes", "lower --nodes"
    )
    options = given(args, ("minimum", "maximum", "domain"))
    return nm.power_law_degrees(n, args.exponent, mean=mean, graphical=args.exact, seed=random, **options)


def _model_of(
    make: Callable[..., _Model],
    degrees: np.ndarray,
    directed: bool,
    random: np.random.Generator,
    **options: Any,
) -> _Model:
    if not directed:
        return make(degrees, **options)
    for _ in range(_SHUFFLES):
        try:
            return make(degrees, random.permutation(degrees), **options)
        except nm.InfeasibleError as error:
            if "connected" in str(error):
                raise
    raise nm.InfeasibleError("no shuffle of these degrees gave feasible in-degrees; set a lower --maximum")


def _check_edges(edges: float, weighted: bool) -> None:
    if edges > MAX_EDGES:
        way_out = "raise --min-weight" if weighted else "lower --nodes or the degrees"
        raise nm.TooLargeError(f"about {edges:.2g} edges pass the limit of {MAX_EDGES:,}; {way_out}")
