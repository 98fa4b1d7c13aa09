"""The degrees and the communities of a benchmark graph, before it has any edge."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from netmaxent._util.checks import real_number, require_memory, true_or_false, whole_number
from netmaxent.errors import InfeasibleError, InputError, TooLargeError
from netmaxent.network.frame import MAX_NODES

_BYTES_A_NODE = 300.0
_LARGEST_SHARE = 0.45


@dataclass(frozen=True)
class Request:
    """The parameters of `community_graph`, checked, and with their defaults filled in."""

    n: int
    exponent: float
    mean_degree: float
    max_degree: int
    mixing: float
    community_exponent: float
    min_community: int
    max_community: int
    directed: bool

    @classmethod
    def checked(
        cls,
        n: Any,
        exponent: Any,
        mean_degree: Any,
        max_degree: Any,
        mixing: Any,
        community_exponent: Any,
        min_community: Any,
        max_community: Any,
        directed: Any,
    ) -> Request:
        """Refuse what no graph can meet, naming the parameter to change."""
        n, mean = whole_number("n", n, 2), real_number("mean_degree", mean_degree, 0)
        exponent = real_number("exponent", exponent, 1)
        sizes = real_number("community_exponent", community_exponent)
        directed = true_or_false("directed", directed)
        if not 0 <= real_number("mixing", mixing) <= 1:
            raise InputError(f"mixing is the share of edges between communities, from 0 to 1, not {mixing!r}")
        if n > MAX_NODES:
            raise TooLargeError(f"n={n:,} passes the limit of {MAX_NODES:,} nodes")
        require_memory(_BYTES_A_NODE * n, f"a graph of {n:,} nodes", "lower n")
        given = {"max_degree": max_degree, "min_community": min_community, "max_community": max_community}
        top, least, most = (None if x is None else whole_number(name, x, 1) for name, x in given.items())
        inside = 1 - float(mixing)
        if top is None:
            top = _default_top(n, exponent, mean, max(inside, 0.01), most)
        if most is None:
            most = min(
                max(math.ceil(2 * inside * top), 2 * (least or 0), math.ceil(5 * mean)), math.ceil(n / 2)
            )
            most = max(most, least or 0)
        if least is None:
            least = min(math.ceil(2 * mean) + 1, math.ceil(most / 2))
        request = cls(n, exponent, mean, top, float(mixing), sizes, least, most, directed)
        request._require_feasible()
        return request

    def _require_feasible(self) -> None:
        n, top, least, most = self.n, self.max_degree, self.min_community, self.max_community
        inside, lowest = (1 - self.mixing) * top, float(_means_from(self.exponent, min(top, n))[0])
        for wrong, reason in (
            (
                self.mean_degree > n - 1,
                f"mean_degree={self.mean_degree:g} needs more than n={n:,} nodes; lower it",
            ),
            (top > n - 1, f"max_degree={top:,} needs more than n={n:,} nodes; lower it"),
            (
                self.mean_degree > top,
                f"mean_degree={self.mean_degree:g} is above max_degree={top:,}; raise that",
            ),
            (
                self.mean_degree < lowest * (1 - 1e-9),
                f"degrees from 1 to {top:,} with exponent={self.exponent:g} have the mean {lowest:.3g}; "
                "raise mean_degree or the exponent, or lower max_degree",
            ),
            (least > min(most, n), f"min_community={least:,} is above max_community or n; lower it"),
            (
                -(-n // most) > n // least,
                f"no communities of {least:,} to {most:,} nodes add up to n={n:,}; lower min_community or "
                "raise max_community",
            ),
            (
                self.mixing > 0 and n // least < 2,
                f"mixing needs two communities; lower min_community={least:,}",
            ),
            (
                inside > min(most, n) - 1,
                f"a node of max_degree={top:,} has {inside:.4g} neighbours in its community, which "
                f"max_community={most:,} cannot hold; raise max_community, or lower max_degree",
            ),
            (
                top - inside > n - least,
                f"a node of max_degree={top:,} has more neighbours outside its community than there are "
                "nodes; lower max_degree",
            ),
        ):
            if wrong:
                raise InfeasibleError(reason)


@dataclass(frozen=True)
class Plan:
    """Nodes in the order of their communities. A community's in-degrees are its out-degrees, shuffled."""

    request: Request
    degree: np.ndarray
    sizes: np.ndarray
    community: np.ndarray
    #: Whose degree each node has as its in-degree.
    twin: np.ndarray

    @classmethod
    def drawn(cls, request: Request, state: np.ndarray, random: np.random.Generator) -> Plan:
        """Draw degrees and sizes, and give each node a random place in a community that can hold it."""
        from netmaxent.generate.community_kernels import place_nodes

        degree, sizes = _degrees(request, random), _sizes(request, random)
        community, n = np.repeat(np.arange(len(sizes)), sizes), request.n
        large_enough = np.searchsorted(-sizes, -(1 - request.mixing) * degree - 1, "right")
        places = np.arange(n)
        place_nodes(np.concatenate([[0], np.cumsum(sizes)])[large_enough], places, state)
        placed = np.empty_like(degree)
        placed[places] = degree
        twin = np.argsort(community + random.random(n)) if request.directed else np.arange(n)
        return cls(request, placed, sizes, community, twin)

    def inside(self, mixing: float) -> np.ndarray:
        """Each node's degree in its community, as far as that can hold it and the rest can take the others.

        No community can have more than half of the ends of the edges between communities. If the largest
        would, its mixing is lowered and that of the others is raised.
        """
        volume, own = np.bincount(self.community, self.degree), np.full(len(self.sizes), mixing)
        share, most = volume.max() / volume.sum(), 0.5 if len(volume) == 2 else _LARGEST_SHARE
        if most < share < 1:
            own = np.minimum(
                np.where(np.arange(len(volume)) == volume.argmax(), most / share, (1 - most) / (1 - share))
                * mixing,
                1,
            )
        size = self.sizes[self.community]
        return np.clip((1 - own[self.community]) * self.degree, self.degree - (len(size) - size), size - 1)


def _default_top(n: int, exponent: float, mean: float, inside: float, most: int | None) -> int:
    """The structural cut-off, unless the communities, the graph or a low mean leave no room for it."""
    held = ((math.ceil(n / 2) if most is None else most) - 1) / inside
    top = min(math.sqrt(n * mean), n / 5, math.inf if most is None else 0.8 * held)
    top = min(max(math.floor(max(top, min(math.ceil(1.5 * mean), held))), math.ceil(mean)), n - 1)
    degrees = np.arange(1.0, top + 1)
    least_means = np.cumsum(degrees ** (1 - exponent)) / np.cumsum(degrees**-exponent)
    return max(int(np.count_nonzero(least_means <= mean)), 1)


def _means_from(exponent: float, top: int) -> np.ndarray:
    """The mean of the power law on d, d + 1, ..., top, for each d from 1."""
    logs = np.log(np.arange(top, 0, -1))
    first, zeroth = (np.logaddexp.accumulate(power * logs) for power in (1 - exponent, -exponent))
    return np.exp(first - zeroth)[::-1]


def _stratified(
    values: np.ndarray, weights: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    """One draw from each of so many slices of equal probability, falling. Their mean then hardly varies."""
    quantiles = (np.arange(count) + random.random(count)) / count * weights.sum()
    return values[np.searchsorted(np.cumsum(weights), quantiles).clip(max=len(values) - 1)][::-1]


def _degrees(request: Request, random: np.random.Generator) -> np.ndarray:
    """The least degree gets only the part of its weight that gives the law the mean asked for."""
    mean, top = request.mean_degree, request.max_degree
    least = max(int(np.searchsorted(_means_from(request.exponent, top), mean * (1 + 1e-12))), 1)
    values = np.arange(least, top + 1)
    weights = (values / least) ** -request.exponent
    if least < mean:
        weights[0] = np.maximum((values[1:] - mean) @ weights[1:] / (mean - least), 0)
    degree = _stratified(values, weights + (not weights.any()), request.n, random)
    # What the draw lacks of the total is made up by single steps of random nodes. An edge has two ends.
    ends = 1 if request.directed else 2
    while lack := ends * min(round(mean * request.n / ends), top * request.n // ends) - int(degree.sum()):
        able = np.flatnonzero(degree < top if lack > 0 else degree > max(min(least, degree.max() - 1), 1))
        if not len(able):
            raise InfeasibleError(
                f"n={request.n:,} nodes of degree 1 cannot pair off; change n, or raise max_degree"
            )
        degree[random.choice(able, min(abs(lack), len(able)), replace=False)] += np.sign(lack)
    return np.repeat(np.arange(top, -1, -1), np.bincount(degree, minlength=top + 1)[::-1])


def _sizes(request: Request, random: np.random.Generator) -> np.ndarray:
    """Falling sizes from their power law, stretched within their bounds until they add up to n."""
    n, least, most = request.n, request.min_community, min(request.max_community, request.n)
    # The edges that leave a community need more nodes outside it than inside.
    smaller = max(math.floor(_LARGEST_SHARE * n), math.ceil((1 - request.mixing) * request.max_degree) + 1)
    if request.mixing and smaller < most and -(-n // smaller) <= n // least:
        most = smaller
    values = np.arange(least, most + 1)
    logs = -request.community_exponent * np.log(values)
    weights = np.exp(logs - logs.max())
    fewest = max(-(-n // most), 1 + (request.mixing > 0))
    drawn = _stratified(
        values,
        weights,
        int(np.clip(round(n * weights.sum() / (weights @ values)), fewest, n // least)),
        random,
    )
    low, high = 0.0, float(most)
    for _ in range(60):
        factor = (low + high) / 2
        low, high = (factor, high) if np.clip(factor * drawn, least, most).sum() < n else (low, factor)
    exact = np.clip(high * drawn, least, most)
    sizes = np.floor(exact).astype(np.int64)
    sizes[np.argsort(sizes - exact, kind="stable")[: n - sizes.sum()]] += 1
    return -np.sort(-sizes)
