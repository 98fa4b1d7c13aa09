"""Is a network a small world, beyond its degrees?"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from netmaxent._util import seeds
from netmaxent._util.checks import whole_number
from netmaxent._util.display import Tabular
from netmaxent.errors import InputError, public, warn
from netmaxent.inference.inputs import read_as_model
from netmaxent.inference.null_choice import check_model
from netmaxent.inference.nulls import null_for
from netmaxent.inference.significance.monte_carlo import MonteCarloOptions, monte_carlo
from netmaxent.inference.significance.result import Significance, null_in_lines
from netmaxent.inference.significance.statistic import named_statistic
from netmaxent.io.gate import network_of
from netmaxent.messages import Hint, Text, Without, joined
from netmaxent.models.null import NullModel
from netmaxent.network.dyads import require_connected
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.network.records import Options


@dataclass(frozen=True, eq=False, repr=False)
class SmallWorld(Tabular):
    """What `small_world` returns.

    Attributes
    ----------
    sigma : float
        (C / Cr) / (L / Lr): the clustering and the path length, each over its mean in the samples.
    clustering, path_length : Significance
    """

    sigma: float
    clustering: Significance
    path_length: Significance

    def _title(self) -> Text:
        title = f"Small-world sigma {self.sigma:.3g}, against {self.clustering.samples:,} samples."
        return joined("\n", [title, *null_in_lines(self.clustering)])

    def _columns(self) -> dict[str, Any]:
        tests = self.clustering, self.path_length
        return {
            name: [getattr(test, name) for test in tests]
            for name in ("statistic", "observed", "mean", "std", "z", "pvalue")
        }


@public
def small_world(
    data: Any,
    *,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    model: NullModel | str | None = None,
    samples: int = 99,
    seed: Any = None,
) -> SmallWorld:
    """The small-world coefficient σ, against connected graphs with exactly the data's degrees.

    σ is noisy where triangles are rare, so read it with the p-value of the clustering.

    Parameters
    ----------
    data : connected graph, matrix, Network or path
    weight : str or True, optional
        With it, the statistics are ``"weighted_clustering"`` and ``"weighted_path_length"``, and the samples
        nearly keep the strengths too. Without it only the presence of edges counts, in a matrix as well.
    domain, directed, bipartite, self_loops : optional
        As in `as_network`, but loops are dropped by default, since those of the samples would use up edges.
    model : {"swap", "maxent"}, Model or SwapModel, optional
        Another null, as in `significance`. If its samples fall apart, only the pairs with a path count.
    samples : int
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional

    Returns
    -------
    SmallWorld
        ``sigma``, and the tests ``clustering`` and ``path_length``.

    See Also
    --------
    significance : Tests one statistic.

    Notes
    -----
    σ = (C / Cr) / (L / Lr). C is the mean of the nodes' local clustering coefficients, L is the mean length
    of a shortest path, and Cr and Lr are their means in the samples.

    References
    ----------
    M. D. Humphries and K. Gurney (2008), Network 'small-world-ness', PLoS ONE 3, e2051.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> result = nm.small_world(nx.connected_watts_strogatz_graph(200, 6, 0.1, seed=1), seed=1)
    >>> result.sigma > 10, result.clustering.pvalue
    (True, 0.02)
    """
    settings = MonteCarloOptions(whole_number("samples", samples, 1))
    root = seeds.root(seed)
    check_model(model)
    names = ["clustering", "path_length"]
    if weight is not None:
        names = ["weighted_clustering", "weighted_path_length"]
    given = model if isinstance(model, NullModel) else None
    if given is None:
        self_loops = self_loops or False
    options = Options(weight, domain, directed, bipartite, self_loops)
    network = network_of(data, options) if given is None else read_as_model(data, given, options)
    _require_graph(network)
    if weight is not None and network.weight is None:
        raise InputError("the data was read as binary; leave out " + Without(weight=weight))
    if weight is not None and network.domain == "signed":
        raise InputError(
            "weighted clustering and path length have no meaning for signed weights; to use the edges "
            "whatever their signs, leave out " + Without(weight=weight)
        )
    statistic = named_statistic(names[0], network)
    chain = {"connected": True} if model is None else {}
    null = null_for(network, model, statistic.weighted, self_loops, **chain)
    clustering = monte_carlo(network, statistic, null, root, settings)
    paths = monte_carlo(network, named_statistic(names[1], network), null, root, settings)
    if not clustering.mean:
        warn(
            "no sample has a triangle, so sigma is not defined; raise "
            + Hint(samples=...)
            + ", or read the two tests alone"
        )
    ratio = clustering.observed / clustering.mean if clustering.mean else math.nan
    return SmallWorld(float(ratio * paths.mean / paths.observed), clustering, paths)


def _require_graph(network: Network) -> None:
    if network.bipartite or network.directed:
        name = frame_of(network).layout.name
        option = "bipartite" if network.bipartite else "directed"
        raise InputError(
            f"small_world needs an undirected graph, and this data is {name}; pass " + Hint(**{option: False})
        )
    if frame_of(network).size < 3:
        raise InputError("small_world needs at least three nodes")
    require_connected(network, "small_world")
