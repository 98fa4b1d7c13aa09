"""Draws the data itself for `netmaxent.plot`: a matrix with its tiles, and a graph with its subgraphs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.plot import canvas

_WHOLE_SIDE = 60
_PIXELS = 800
_MOST_NODES = 300
_MOST_NAMES = 40


def matrix(
    ax: Any,
    network: Network,
    tiles: Sequence[tuple[np.ndarray, np.ndarray]],
    side_names: tuple[str, str] = ("row", "column"),
) -> None:
    """The non-zero cells, reordered, in the colour of the first of the ``(rows, columns)`` that has them."""
    from matplotlib.colors import to_rgba_array

    frame = frame_of(network)
    ends = [network.source, network.target]
    if frame.layout.symmetric:
        other = ends[0] != ends[1]
        ends = [np.concatenate([ends[side], ends[1 - side][other]]) for side in (0, 1)]
    orders = []
    for side, (axis, labels) in enumerate(((ax.yaxis, frame.rows), (ax.xaxis, frame.columns))):
        order = _ordered([tile[side] for tile in tiles], np.bincount(ends[side], minlength=len(labels)))
        part = f"{len(order):,} of " if len(order) < len(labels) else ""
        axis.set_label_text(f"{part}{len(labels):,} {side_names[side]}s")
        canvas.name_ticks(axis, labels.take(order))
        orders.append(order)
    m, n = map(len, orders)
    if not m * n:
        return
    places = [_places(order, size) for order, size in zip(orders, frame.shape, strict=True)]
    i, j = (place[end] for place, end in zip(places, ends, strict=True))
    in_view = (i >= 0) & (j >= 0)
    i = i[in_view]
    j = j[in_view]
    owner = np.full(len(i), len(tiles))
    for k, (rows, columns) in reversed(list(enumerate(tiles))):
        owner[np.isin(i, places[0][rows]) & np.isin(j, places[1][columns])] = k
    # A side with more cells than pixels is averaged.
    down, across = (np.arange(size) * min(size, _PIXELS) // size for size in (m, n))
    cells = np.outer(np.bincount(down), np.bincount(across))
    ink = 1 - to_rgba_array([*map(canvas.color, range(len(tiles))), canvas.GREY])[:, :3]
    pixel = down[i] * cells.shape[1] + across[j]
    image = [1 - np.bincount(pixel, part[owner], cells.size).reshape(cells.shape) / cells for part in ink.T]
    extent = (-0.5, n - 0.5, m - 0.5, -0.5)
    ax.imshow(np.dstack(image).clip(0, 1), extent=extent, aspect="auto", interpolation="nearest")
    ax.spines[:].set_visible(True)


def _ordered(sets: Sequence[np.ndarray], degrees: np.ndarray) -> np.ndarray:
    """The members of each set in turn, with those of two sets between them; then, if few, the others."""
    size = len(degrees)
    key = np.zeros(size, np.int64)
    placed = np.zeros(size, bool)
    for members in sets:  # each set splits the classes so far, and draws its members towards the new ones
        inside = np.zeros(size, bool)
        inside[members] = True
        key = 2 * np.unique(key, return_inverse=True)[1] + (inside == placed)
        placed |= inside
    order = np.lexsort([-degrees, key])
    return order[placed[order]] if size > _WHOLE_SIDE and placed.any() else order


def _places(order: np.ndarray, size: int) -> np.ndarray:
    places = np.full(size, -1)
    places[order] = np.arange(len(order))
    return places


def graph(ax: Any, network: Network, sets: Sequence[np.ndarray], seed: int) -> None:
    """A spring layout, with each node and edge in the colour of the first of the sets that holds it.

    Negative edges are dashed, and pull no nodes together.
    """
    import networkx as nx
    from matplotlib.collections import LineCollection

    frame = frame_of(network)
    size = frame.size
    u = network.source
    v = network.target + (len(frame.rows) if network.bipartite else 0)
    proper = u != v
    u = u[proper]
    v = v[proper]
    is_negative = weights_of(network)[proper] < 0
    owner = np.full(size, len(sets))
    edge_owner = np.full(len(u), len(sets))
    for k, members in reversed(list(enumerate(sets))):
        owner[members] = k
        edge_owner[np.isin(u, members) & np.isin(v, members)] = k
    member = owner < len(sets)
    both = np.concatenate([u, v])
    partner = np.concatenate([v, u])
    degree = np.bincount(both, minlength=size)
    ties = np.bincount(both, member[partner], size)
    order = np.lexsort([-degree, -ties / np.sqrt(degree + 1), owner])
    order = order[(member | (degree > 0))[order]][:_MOST_NODES]
    places = _places(order, size)
    kept = (places[u] >= 0) & (places[v] >= 0)
    pairs = np.column_stack([places[u[kept]], places[v[kept]]])
    edge_owner = edge_owner[kept]
    is_negative = is_negative[kept]
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    if len(order) < size:
        ax.set_xlabel(f"{len(order):,} of {size:,} nodes")
    if not len(order):
        ax.text(0.5, 0.5, "no edges", ha="center", transform=ax.transAxes)
        return
    drawn = nx.empty_graph(len(order))
    drawn.add_edges_from(pairs[~is_negative].tolist())
    # Weak springs to an unseen centre keep the components in view.
    drawn.add_edges_from(((node, len(order)) for node in range(len(order))), weight=0.15)
    found = nx.spring_layout(drawn, k=3 / len(order) ** 0.5, iterations=200, seed=seed)
    points = np.array([found[node] for node in range(len(order))])
    tints = np.array([*map(canvas.color, range(len(sets))), canvas.GREY])
    inside = edge_owner < len(sets)
    bold = 2.5 if len(order) <= _MOST_NAMES else 1
    for chosen, width in ((~inside, 0.5 * bold), (inside, 0.9 * bold)):
        lines = list(points[pairs[chosen]])
        dashes = np.where(is_negative[chosen], "dashed", "solid").tolist() or "solid"
        ax.add_collection(
            LineCollection(lines, colors=tints[edge_owner[chosen]], lw=width, linestyles=dashes, alpha=0.55)
        )
    colors = tints[owner[order]] if len(sets) else canvas.color(0)
    sizes = bold * np.where(member[order], 36, 12)
    ax.scatter(*points.T, s=sizes, c=colors, edgecolors="white", lw=0.4, zorder=3)
    if len(order) <= _MOST_NAMES:
        for point, name in zip(points, canvas.short_apart(frame.nodes.take(order)), strict=True):
            options = {"textcoords": "offset points", "ha": "center", "fontsize": 8, **canvas.PLAIN}
            ax.annotate(name, point, (0, 6), **options)
        ax.margins(0.08)
