"""Pictures of what was found in the data: heavy edges, pairs, tiles and subgraphs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import whole_number
from netmaxent.errors import InputError
from netmaxent.inference.backbones.backbone import Cut
from netmaxent.inference.backbones.edges import EdgePValues
from netmaxent.inference.projections.projection import strongest_first
from netmaxent.io.gate import as_network, conform, network_of
from netmaxent.models.model import Model, ensemble_of
from netmaxent.network.adapters import is_instance
from netmaxent.network.edge_attributes import attributes_of
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.network.records import Options
from netmaxent.patterns.scoring.results import Subgraph, Tile
from netmaxent.plot import canvas, diagrams

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def edges(
    pvalues: EdgePValues,
    *,
    alpha: float = 0.05,
    correction: str | None = "fdr",
    fraction: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Observed against expected weights from `edge_pvalues`, with the edges of the `backbone` marked.

    Parameters
    ----------
    pvalues : EdgePValues
    alpha, correction, fraction : optional
        Which edges to mark, as in `backbone`.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    netmaxent.edge_pvalues : Makes ``pvalues``.
    netmaxent.backbone : The network of the marked edges.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> nm.plot.edges(nm.edge_pvalues(nx.les_miserables_graph(), weight="weight")).get_title()
    '7 of 254 edges are significantly heavy'
    """
    canvas.require(pvalues, EdgePValues, "edge_pvalues")
    kept = np.arange(len(pvalues)) < Cut(alpha, correction, fraction).count(pvalues)
    kind = {"greater": "heavy", "less": "light", "two-sided": "heavy or light"}[pvalues.alternative]
    title = f"{kept.sum():,} of {len(kept):,} edges are " + ("kept" if fraction else f"significantly {kind}")
    ax = canvas.axes(ax, title, "expected weight", "observed weight")
    kinds = ("explained", canvas.GREY, ~kept), ("backbone", canvas.color(1), kept)
    canvas.against(ax, [(name, tint, pvalues.expected[k], pvalues.weight[k]) for name, tint, k in kinds])
    return ax


def projection(pairs: Any, *, top: int = 25, ax: Axes | None = None) -> Axes:
    """The strongest pairs of a result of `project`, by name, with their shared and expected neighbours.

    Parameters
    ----------
    pairs : graph, table or Network
        What `project` returns. A matrix lacks the scores.
    top : int, default 25
        How many pairs to draw, from the smallest p-value on.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    netmaxent.project : Makes ``pairs``.

    Examples
    --------
    >>> import netmaxent as nm, numpy as np
    >>> nm.plot.projection(nm.project(np.kron(np.eye(3), np.ones((2, 20)))), top=2).get_title()
    'The strongest 2 of 3 significant pairs'
    """
    top = whole_number("top", top, 1)
    records = _scored_pairs(pairs)
    labels = frame_of(records).rows
    shown = slice(top)
    shared = np.asarray(records.weight)[shown]
    expected = attributes_of(records)["expected"][shown]
    title = f"The strongest {len(shared):,} of {len(records.source):,} significant pairs"
    ax = canvas.axes(ax, title if len(shared) else "No pair is significant", "shared neighbours")
    rows = np.arange(len(shared))
    ax.hlines(rows, expected, shared, color=canvas.GREY, lw=1, zorder=1)
    ax.plot(expected, rows, "o", color="white", mec="black", ms=5, label="expected by chance")
    for name, tint, own in (("more", 1, shared >= expected), ("fewer", 0, shared < expected)):
        if own.any():
            ax.plot(shared[own], rows[own], "o", color=canvas.color(tint), ms=6, label=f"observed: {name}")
    ends = labels.take(records.source[shown]), labels.take(records.target[shown])
    short = canvas.short_apart([*ends[0], *ends[1]])
    names = [f"{u}  +  {v}" for u, v in zip(short[: len(rows)], short[len(rows) :], strict=True)]
    canvas.set_ticks(ax.yaxis, names, fontsize=8)
    ax.set_ylim(max(len(rows), 1) - 0.5, -0.5)
    canvas.legend(ax, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _scored_pairs(pairs: Any) -> Network:
    """A projection in any form that has its scores, the strongest first. Pairs that share nothing stay."""
    if is_instance(pairs, "pandas", "DataFrame") and {"source", "target"} <= set(pairs.columns):
        pairs = [(row.pop("source"), row.pop("target"), row) for row in pairs.to_dict("records")]
    if not isinstance(pairs, Network):
        pairs = network_of(
            pairs, Options(None, "binary", directed=False, bipartite=False, keep_attributes=True)
        )
    given = {"weight": pairs.weight, **attributes_of(pairs)}
    if len(pairs.source) and any(given.get(name) is None for name in ("weight", "expected", "pvalue")):
        raise InputError("expected what project returns, as a graph, a table or a Network")
    shared, expected, pvalue = (
        np.array(given[name] if len(pairs.source) else (), float) for name in ("weight", "expected", "pvalue")
    )
    frame = replace(frame_of(pairs), domain="real")
    return strongest_first(
        Network(
            frame, pairs.source, pairs.target, shared, attributes={"expected": expected, "pvalue": pvalue}
        )
    )


def tiles(
    data: Any, found: Tile | Sequence[Tile], *, model: Model | None = None, ax: Axes | None = None
) -> Axes:
    """Tiles in colour on the data's matrix, whose rows and columns are reordered to bring them together.

    Of more than 60 rows or columns, only those in some tile are shown.

    Parameters
    ----------
    data : matrix, graph, Network or path
    found : Tile or sequence of Tile
    model : Model, optional
        Read the data as this model's was, so with any NaN in its forbidden cells.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    netmaxent.rank_tiles, netmaxent.score_tile : Make ``found``.
    subgraphs : The same for sets of nodes in a graph.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> G = nx.davis_southern_women_graph()
    >>> nm.plot.tiles(G, nm.rank_tiles(G, top=3)).get_ylabel()
    '18 rows'
    """
    network = _network(data, model)
    listed = _patterns(found, Tile, "rank_tiles")
    frame = frame_of(network)
    row, column = frame_of(network).side_names
    places = [(frame.rows.positions(t.rows, row), frame.columns.positions(t.columns, column)) for t in listed]
    ax = canvas.axes(ax)
    diagrams.matrix(ax, network, places)
    canvas.ranking(ax, [(_caption(tile), ()) for tile in listed])
    return ax


def _caption(tile: Tile) -> str:
    caption = f"{len(tile.rows):,} x {len(tile.columns):,}, ratio {tile.ratio:.2f}"
    if math.isnan(tile.expected_support) or len(tile.columns) == 1:
        return caption
    return f"{caption}\ntogether in {tile.support:,}; by chance {tile.expected_support:,.1f}"


def subgraphs(
    data: Any,
    found: Subgraph | Sequence[Subgraph] = (),
    *,
    model: Model | None = None,
    seed: Any = 0,
    ax: Axes | None = None,
) -> Axes:
    """Subgraphs in colour in their graph.

    At most 300 nodes are drawn: the subgraphs' own, then those most tied to them. Isolated ones are left out.

    Parameters
    ----------
    data : graph, matrix, Network or path
    found : Subgraph or sequence of Subgraph
    model : Model, optional
        Read the data as this model's was, so with any NaN in its forbidden cells.
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
        For the layout.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    netmaxent.dense_subgraphs : Makes ``found``.
    tiles : The same for tiles in a matrix.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> G = nx.les_miserables_graph()
    >>> len(nm.plot.subgraphs(G, nm.dense_subgraphs(G, top=2, seed=1)).get_legend().get_texts())
    2
    """
    network = _network(data, model)
    listed = _patterns(found, Subgraph, "dense_subgraphs")
    places = [frame_of(network).nodes.positions(each.nodes) for each in listed]
    root = seeds.root(seed)
    ax = canvas.axes(ax)
    diagrams.graph(ax, network, places, root % 2**32)
    canvas.ranking(ax, [(f"{len(s.nodes):,} nodes, ratio {s.ratio:.2f}", s.nodes) for s in listed])
    return ax


def _network(data: Any, model: Model | None) -> Network:
    if model is None:
        return as_network(data)
    canvas.require(model, Model, "fit")
    return conform(data, frame_of(model), allowed=ensemble_of(model).allowed)


def _patterns(found: Any, kind: type, source: str) -> list[Any]:
    listed = list(found) if isinstance(found, Sequence) else [found]
    for each in listed:
        canvas.require(each, kind, source)
    return listed
