"""The built-in statistics. They look at which edges exist, never at their weights."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from netmaxent.errors import InputError
from netmaxent.network.frame import Frame, frame_of
from netmaxent.network.network import Network, exported

TRIADS = (
    *("003", "012", "102", "021D", "021U", "021C", "111D", "111U"),
    *("030T", "030C", "201", "120D", "120U", "120C", "210", "300"),
)

# A dyad as one of its nodes sees it. The kernels use the same bits.
_OUT, _IN, _MUTUAL = 1, 2, 3
_REVERSED = {_OUT: _IN, _IN: _OUT, _MUTUAL: _MUTUAL}
#: The open triad whose centre has these two dyads.
_OPEN = {
    (_OUT, _OUT): "021D",
    (_IN, _IN): "021U",
    (_OUT, _IN): "021C",
    (_IN, _MUTUAL): "111D",
    (_OUT, _MUTUAL): "111U",
    (_MUTUAL, _MUTUAL): "201",
}


def _graph_ends(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The edges as positions among all nodes, in the one array type that the kernels are compiled for."""
    shift = len(frame_of(network).rows) if network.bipartite else 0
    return np.array(network.source), network.target + np.int32(shift)


def _dyads(network: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    from netmaxent.statistics import counting

    return counting.dyads(frame_of(network).size, *_graph_ends(network), network.directed)


def _triangles(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Triangles by the kinds of their three dyads, and each node's dyads by kind."""
    from netmaxent.statistics import counting

    start, neighbour, kind, per_node = _dyads(network)
    return counting.triangles(start, neighbour, kind), per_node


def triangles(network: Network) -> int:
    """The number of triangles, ignoring directions and loops."""
    return int(_triangles(network)[0].sum())


def transitivity(network: Network) -> float:
    """The share of paths of two edges that are closed, ignoring directions and loops."""
    closed, per_node = _triangles(network)
    degree = per_node[_OUT] + per_node[_IN] + per_node[_MUTUAL]
    paths = int((degree * (degree - 1)).sum()) // 2
    return 3 * int(closed.sum()) / paths if paths else math.nan


def assortativity(network: Network) -> float:
    """The correlation of the degrees at the two ends of an edge; if directed, out-degree with in-degree."""
    from netmaxent.statistics import counting

    return counting.assortativity(frame_of(network).size, *_graph_ends(network), network.directed)


def reciprocity(network: Network) -> float:
    """The share of arcs whose reverse exists, ignoring loops."""
    totals = _dyads(network)[3].sum(axis=1).tolist()
    arcs = totals[_OUT] + totals[_MUTUAL]
    return totals[_MUTUAL] / arcs if arcs else math.nan


def rich_club(network: Network) -> dict[int, float]:
    """For each k, the density among the nodes of degree above k, while there are two. Loops are ignored."""
    proper = network.source != network.target
    source, target = network.source[proper], network.target[proper]
    degree = frame_of(network).layout.margins(frame_of(network).shape, source, target, None)[0]
    nodes = len(degree) - np.cumsum(np.bincount(degree))
    edges = len(source) - np.cumsum(np.bincount(np.minimum(degree[source], degree[target])))
    nodes = nodes[nodes > 1]
    edges = np.concatenate([edges, np.zeros(len(nodes), int)])[: len(nodes)]
    return dict(enumerate((2 * edges / (nodes * (nodes - 1))).tolist()))


def _closed_triad(corners: list[tuple[int, int]]) -> str:
    """The name of a triangle, from the two dyads at each corner."""
    if corners.count((_MUTUAL, _MUTUAL)):
        return "300" if len(set(corners)) == 1 else "210"
    one_way = [corner for corner in corners if _MUTUAL not in corner]
    if len(one_way) == 1:
        return "120" + _OPEN[one_way[0]][-1]
    return "030T" if (_OUT, _OUT) in corners else "030C"


def triads(network: Network) -> dict[str, int]:
    """The census of the 16 directed triads, ignoring loops. Only triangles are enumerated."""
    closed, per_node = _triangles(network)
    n, degree = frame_of(network).size, per_node.sum(axis=0)
    census = dict.fromkeys(TRIADS, 0)
    # Count as if there were no triangles: a dyad (u, v) is then alone with n - degree(u) - degree(v) nodes.
    for name, ends in (("012", per_node[_OUT] + per_node[_IN]), ("102", per_node[_MUTUAL])):
        census[name] = n * (int(ends.sum()) // 2) - int(ends @ degree)
    for (a, b), name in _OPEN.items():
        census[name] = int(per_node[a] @ (per_node[b] - (a == b))) // (1 + (a == b))
    for uv, uw, vw in np.argwhere(closed).tolist():
        count = int(closed[uv, uw, vw])
        seen = (uv, uw), (_REVERSED[uv], vw), (_REVERSED[uw], _REVERSED[vw])
        corners = [(min(pair), max(pair)) for pair in seen]
        census[_closed_triad(corners)] += count
        for corner, dyad in zip(corners, (uv, uw, vw), strict=True):
            census[_OPEN[corner]] -= count
            census["102" if dyad == _MUTUAL else "012"] += count
    census["003"] = math.comb(n, 3) - sum(census.values())
    return census


def butterflies(network: Network) -> int:
    """The number of 2 x 2 submatrices of ones."""
    from netmaxent.statistics import counting

    return counting.four_cycles(frame_of(network).size, *_graph_ends(network))


def nodf(network: Network) -> float:
    """Nestedness by overlap and decreasing fill, from 0 to 100, with rows and columns sorted by degree."""
    from netmaxent.statistics import counting

    pairs = sum(math.comb(size, 2) for size in frame_of(network).shape)
    return (
        100 * counting.nesting(frame_of(network).size, *_graph_ends(network)) / pairs if pairs else math.nan
    )


#: Each statistic with the kinds of data that it is defined on.
BUILT_IN: dict[str, tuple[Callable[[Network], Any], tuple[str, ...]]] = {
    "triangles": (triangles, ("undirected", "directed")),
    "transitivity": (transitivity, ("undirected", "directed")),
    "assortativity": (assortativity, ("undirected", "directed", "bipartite")),
    "reciprocity": (reciprocity, ("directed",)),
    "rich_club": (rich_club, ("undirected",)),
    "triads": (triads, ("directed",)),
    "butterflies": (butterflies, ("bipartite",)),
    "nodf": (nodf, ("bipartite",)),
}


def _on_users_type(statistic: Callable[[Any], Any], frame: Frame, network: Network) -> Any:
    weight = None if network.weight is None else network.weight.copy()  # the statistic may write to its input
    return statistic(exported(Network(frame, network.source.copy(), network.target.copy(), weight)))


def resolve_statistic(statistic: Any, frame: Frame) -> Callable[[Network], Any]:
    """A function of a `Network`: a built-in by name, or a callable fed the type that ``frame`` came from."""
    if callable(statistic):
        return partial(_on_users_type, statistic, frame)
    kind = "bipartite" if frame.layout.bipartite else "directed" if frame.layout.directed else "undirected"
    fitting = ", ".join(repr(name) for name, (_, kinds) in BUILT_IN.items() if kind in kinds)
    if not isinstance(statistic, str) or statistic not in BUILT_IN:
        raise InputError(
            f"statistic must be a function or, for {kind} data, one of {fitting}; not {statistic!r}"
        )
    function, kinds = BUILT_IN[statistic]
    if kind not in kinds:
        raise InputError(
            f"{statistic!r} needs {' or '.join(kinds)} data, and this is {kind}; "
            f"read it as such, or choose from {fitting}"
        )
    return function


def statistic_name(statistic: Any) -> str:
    """What to call a statistic in a table or a plot."""
    name = statistic if isinstance(statistic, str) else getattr(statistic, "__name__", "<lambda>")
    return "statistic" if name == "<lambda>" else str(name)
