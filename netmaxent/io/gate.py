"""The input gate: any supported data, in memory or in a file, becomes a `Network`."""

from __future__ import annotations

import os
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent.errors import InputError
from netmaxent.network.adapters import records_of
from netmaxent.network.assemble import assemble
from netmaxent.network.categories import is_table, one_hot
from netmaxent.network.frame import Frame, frame_of
from netmaxent.network.labels import Labels
from netmaxent.network.network import Network
from netmaxent.network.records import Options, Records
from netmaxent.network.weights import usual_weight


def as_network(
    data: Any,
    *,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
) -> Network:
    """Turn a graph, a matrix or a file into a `Network`. The data is never changed.

    Parameters
    ----------
    data : networkx or igraph graph, SciPy sparse matrix, 2-D array, DataFrame, Network or path
    weight : str or True, optional
        The edge attribute or column that holds the weights. ``True`` finds it: ``weight`` or ``value`` in
        any case, an edge list's third column, or a multigraph's multiplicities. By default a graph is
        unweighted. The values of a matrix or a Network always count.
    domain : {"binary", "integer", "real"}, optional
        By default binary without weights or for a 0/1 matrix, integer if all weights are whole, else real.
    directed : bool, optional
        By default the graph's own setting; a matrix that equals its transpose counts as undirected.
    bipartite : bool or collection of row nodes, optional
        By default true if every node has networkx's ``bipartite`` or igraph's ``type`` and every edge
        crosses, and for a matrix whose rows and columns differ.
    self_loops : bool, optional
        By default allowed if the data has any. ``False`` drops them, with a warning.

    Examples
    --------
    >>> import netmaxent as nm, numpy as np
    >>> nm.as_network(np.array([[0, 2, 1], [1, 0, 0]]))
    <Network: bipartite, integer; 2 rows x 3 columns, 3 edges>
    """
    options = Options(weight, domain, directed, bipartite, self_loops)
    if isinstance(data, Network):  # its own settings are the defaults
        keeps_loops = self_loops is None and data.self_loops and not options.wants_sides
        options = replace(
            options,
            domain=domain or data.domain,
            bipartite=data.bipartite and not directed if bipartite is None else options.bipartite,
            self_loops=True if keeps_loops else self_loops,
        )
    return assemble(_records(data, options), options)


def _records(data: Any, options: Options) -> Records:
    if isinstance(data, str | os.PathLike):
        from netmaxent.io.read import file_records

        return file_records(data, None, options)
    return records_of(data, options)


def conform(data: Any, frame: Frame, weight: Hashable | None = None, *, any_loops: bool = False) -> Network:
    """Read data as a model's own data was read, and put its nodes in the model's order.

    The result has the model's labels, layout and domain, and the data's type and node attributes.
    Loops that the model does not allow are refused, unless ``any_loops``.
    """
    layout = frame.layout
    if frame.categorical and is_table(data, frame):
        table = one_hot(data)
        network = conform(table, frame, weight)
        return Network(replace(frame, origin=frame_of(table).origin), network.source, network.target)
    if frame.domain == "binary" and weight is not None and frame.origin.weight is None:
        raise InputError(f"weight={weight!r}, but the model is binary; fit it with the weights")
    if weight is None:
        weight = frame.origin.weight
    optional = weight is None and frame.domain != "binary" and not frame.origin.ignored_weights
    if optional:
        weight = True
    options = Options(
        None if isinstance(data, Network) else weight,
        frame.domain,
        None if layout.bipartite else layout.directed,
        layout.bipartite,
        False if frame.origin.dropped_loops else None,
    )
    records = _records(data, options)
    unweighted = usual_weight(records) is None and not records.multigraph
    if (optional and unweighted) or (frame.domain == "binary" and not records.values):
        options = replace(options, weight=None)  # the model does not need weights, and this data has none
    if (
        not layout.bipartite
        and records.directed not in (None, layout.directed)
        and not frame.origin.redirected
    ):
        kinds = ("undirected", "directed")
        raise InputError(
            f"the data is {kinds[not layout.directed]}, but the model is {kinds[layout.directed]}"
        )
    sides = frame.rows, frame.columns
    if layout.bipartite and records.column_labels is None:  # a graph, whose labels are those of frame.nodes
        m = len(frame.rows)
        sides = Labels(frame.nodes.values[:m]), Labels(frame.nodes.values[m:])
        options = replace(options, bipartite=[x for x in sides[0].values if x in records.labels.index])
    network = assemble(records, options)
    if network.self_loops and layout.hollow and not any_loops:
        raise InputError("the data has self-loops and the model has none; drop them, or fit self_loops=True")
    found = frame_of(network)
    by_position = found.origin.kind in ("numpy", "scipy")
    rows, columns = (
        _matched(own, wanted, name, by_position, complete=found.origin.kind != "network")
        for own, wanted, name in zip((found.rows, found.columns), sides, frame.side_names, strict=True)
    )
    source, target = rows[network.source], columns[network.target]
    if layout.symmetric:
        source, target = np.minimum(source, target), np.maximum(source, target)
    places = np.concatenate([rows, columns + len(frame.rows)]) if layout.bipartite else rows
    return Network(
        replace(frame, origin=found.origin.moved(places, frame.size)), source, target, network.weight
    )


def _matched(own: Labels, wanted: Labels, what: str, by_position: bool, complete: bool) -> np.ndarray:
    """Where each of the data's labels stands in the model. An edge list may leave out isolated nodes."""
    if complete and len(own) != len(wanted):
        odd = [] if by_position else list(own.index.keys() ^ wanted.index.keys())[:1]
        example = "".join(f"; only one of them has {label!r}" for label in odd)
        raise InputError(f"the data has {len(own):,} {what}s and the model has {len(wanted):,}{example}")
    if by_position or own.values == wanted.values:
        return np.arange(len(own))
    return wanted.positions(own.values, f"{what} in the model called")
