"""Benchmark graphs with power-law degrees and planted communities.

References
----------
A. Lancichinetti, S. Fortunato and F. Radicchi (2008), Benchmark graphs for testing community detection
algorithms, Physical Review E 78, 046110.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import true_or_false
from netmaxent.ensemble.skipping import Edges
from netmaxent.errors import InfeasibleError, public, warn
from netmaxent.generate.community_plan import Plan, Request
from netmaxent.generate.exact_wiring import ExactWiring
from netmaxent.generate.expected_wiring import ExpectedWiring
from netmaxent.network import export
from netmaxent.network.cells import cell_sums
from netmaxent.network.frame import Frame, Origin
from netmaxent.network.labels import Labels
from netmaxent.network.layout import Layout
from netmaxent.network.network import Network, exported

#: The mixing is corrected until it is this near, and refused if this far. Small graphs get four edges.
_NEAR, _FAR, _CORRECTIONS = 0.002, 0.008, 5
#: A warning says if the mean of the nodes' own mixing is this far.
_UNEVEN = 0.015


class Wiring(Protocol):
    """The edges of a `Plan`, or their law. It starts with those inside the communities."""

    plan: Plan

    @property
    def mixing(self) -> float:
        """The share of the degrees that is not inside."""

    @property
    def node_mixing(self) -> float:
        """The mean over the nodes of that share of their own (out-)degree."""

    @property
    def expected_edges(self) -> float:
        """The mean number of edges in all."""

    def add_outside(self) -> bool:
        """Add the edges between the communities, and say whether the degrees are met."""

    def chunks(self, state: np.ndarray) -> Iterator[Edges]:
        """One graph, in parts."""


@public
def community_graph(
    n: int,
    *,
    exponent: float = 2.5,
    mean_degree: float = 10,
    max_degree: int | None = None,
    mixing: float = 0.2,
    community_exponent: float = 1.5,
    min_community: int | None = None,
    max_community: int | None = None,
    directed: bool = False,
    exact: bool = True,
    seed: Any = None,
    output: str = "networkx",
) -> Any:
    """A simple graph with power-law degrees and community sizes, as in the LFR benchmark.

    The nodes are 0 to n - 1, in no telling order, and each has the int attribute ``community``.

    Parameters
    ----------
    n : int
    exponent, mean_degree : float
        P(degree d) ~ d ** -exponent, from the least degree that gives this mean. If directed, these are the
        out-degrees, and a community's in-degrees are the same in a random order.
    max_degree : int, optional
        By default the square root of ``n * mean_degree``, but at most n / 5 and what the communities can
        hold.
    mixing : float
        The share of the edges that join two communities. Each node has about that share too, or else a
        warning says so.
    community_exponent : float
        P(size s) ~ s ** -community_exponent.
    min_community, max_community : int, optional
        By default about twice the mean degree, and twice what the largest hub needs.
    directed : bool
    exact : bool
        Every node has exactly its drawn degree, so none is isolated. With ``False``, the edges are
        independent, and a node has its degree inside and outside its community on average.
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
    output : {"networkx", "igraph", "network", "scipy", "numpy", "pandas"}
        A matrix has no room for the communities.

    Raises
    ------
    InfeasibleError
        If the parameters do not go together. The message names one to change.

    Examples
    --------
    >>> import netmaxent as nm
    >>> G = nm.community_graph(1000, mean_degree=12, mixing=0.3, seed=1)
    >>> community = G.nodes(data="community")
    >>> G.number_of_edges(), round(sum(community[u] != community[v] for u, v in G.edges) / 6000, 2)
    (6000, 0.3)
    """
    exact = true_or_false("exact", exact)
    request = Request.checked(
        n,
        exponent,
        mean_degree,
        max_degree,
        mixing,
        community_exponent,
        min_community,
        max_community,
        directed,
    )
    frame = _frame(request, [])
    output, edges = export.resolve(frame, output), request.n * request.mean_degree / (2 - request.directed)
    export.require_room(frame, output, edges, "write it to a file with netmaxent generate")
    return exported(Benchmark.drawn(request, exact, seeds.root(seed)).network(), output)


def _frame(request: Request, communities: list[int]) -> Frame:
    labels = Labels(range(request.n))
    return Frame(
        labels, labels, Layout(request.directed), "binary", Origin(attributes={"community": communities})
    )


@dataclass(frozen=True)
class Benchmark:
    """A graph to give whole or in parts. ``names`` has the final number of each node of the plan."""

    wiring: Wiring
    names: np.ndarray
    root: int

    @classmethod
    def drawn(cls, request: Request, exact: bool, root: int) -> Benchmark:
        """Near the limit of what is feasible, a seed's own plan may fail. Seed 0's then stands in."""
        try:
            wiring = _wired(request, exact, root)
        except InfeasibleError:
            wiring = _wired(request, exact, 0)
        return cls(
            wiring, np.random.default_rng(seeds.state(root, 1)).permutation(request.n).astype(np.int32), root
        )

    def by_name(self, values: np.ndarray) -> np.ndarray:
        """Values of the plan's nodes, in the final order."""
        result = np.empty_like(values)
        result[self.names] = values
        return result

    @property
    def frame(self) -> Frame:
        return _frame(self.wiring.plan.request, self.by_name(self.wiring.plan.community).tolist())

    def chunks(self) -> Iterator[Edges]:
        """The edges in parts, the same each time."""
        for source, target, _ in self.wiring.chunks(seeds.state(self.root, 2)):
            source, target = self.names.take(source), self.names.take(target)
            if not self.wiring.plan.request.directed:
                source, target = np.minimum(source, target), np.maximum(source, target)
            yield source, target, None

    def network(self) -> Network:
        """The whole graph, with its edges sorted, since their order would tell the communities."""
        chunks, none = list(self.chunks()), np.zeros(0, np.int32)
        source = np.concatenate([none, *(chunk[0] for chunk in chunks)])
        target = np.concatenate([none, *(chunk[1] for chunk in chunks)])
        return Network(self.frame, *cell_sums(source, target, None))


def _wired(request: Request, exact: bool, root: int) -> Wiring:
    """Where communities cannot hold all that their hubs ask for, the other nodes make up for it."""
    state, random = seeds.state(root, 0), np.random.default_rng(seeds.state(root, 3))
    plan = Plan.drawn(request, state, random)
    asked = request.mixing
    edge = 2 / (request.n * request.mean_degree)
    for _ in range(_CORRECTIONS):
        wiring: Wiring = (
            ExactWiring.inside(plan, asked, state, random) if exact else ExpectedWiring(plan, asked)
        )
        miss = wiring.mixing - request.mixing
        if abs(miss) <= max(_NEAR, edge) or asked == (asked := float(np.clip(asked - miss, 0, 1))):
            break
    far = max(_FAR, 4 * edge) if request.mixing else 0.02  # without mixing, what is left over is dropped
    hubs = f"lower max_degree={request.max_degree:,}, or raise min_community={request.min_community:,}"
    if request.max_degree < 2 * request.mean_degree:
        hubs = f"lower mean_degree={request.mean_degree:g}, or raise min_community and max_community"
    if miss > far:
        raise InfeasibleError(
            f"communities of {request.min_community:,} to {request.max_community:,} nodes cannot hold these "
            f"degrees: {wiring.mixing:.1%} of the edges would not fit in them; {hubs}"
        )
    if miss < -far or not wiring.add_outside() or abs(wiring.mixing - request.mixing) > far:
        sizes = f"lower mixing={request.mixing:g}, or max_community={request.max_community:,}"
        raise InfeasibleError(
            "one community has so many of the edges that the others cannot take those that leave it; "
            + (sizes if plan.sizes[0] > max(request.n / 3, 5 * request.mean_degree) else hubs)
        )
    if abs((own := wiring.node_mixing) - request.mixing) > _UNEVEN + 1 / request.n**0.5:
        warn(
            f"the share {wiring.mixing:.3f} of the edges joins two communities, but the nodes' own mixing is "
            f"{own:.3f} on average, since the hubs do not fit into their communities; {hubs}"
        )
    return wiring
