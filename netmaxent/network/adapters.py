"""Records from objects in memory: networkx, igraph, SciPy, NumPy, pandas and `Network`."""

from __future__ import annotations

import sys
from collections.abc import Hashable
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent.errors import InputError, TooLargeError
from netmaxent.network.frame import MAX_NODES, Missing, Origin
from netmaxent.network.labels import Labels
from netmaxent.network.network import Network
from netmaxent.network.records import LazyColumns, Options, Records, attribute_columns, edge_columns
from netmaxent.network.weights import checked_weights


def is_instance(data: Any, module: str, name: str) -> bool:
    """``isinstance`` without importing: an object of an unloaded package cannot exist."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def records_of(data: Any, options: Options) -> Records:
    """The records of any supported object."""
    if isinstance(data, Network):
        return _from_network(data, options)
    if is_instance(data, "networkx", "Graph"):
        return _from_networkx(data, options)
    if is_instance(data, "igraph", "Graph"):
        return _from_igraph(data, options)
    if is_instance(data, "pandas", "DataFrame"):
        rows, columns = (
            Labels.checked(data.index, "row labels"),
            Labels.checked(data.columns, "column labels"),
        )
        return from_matrix(data.to_numpy(), options, Origin("pandas"), (rows, columns))
    if sparse.issparse(data):
        return from_matrix(data, options, Origin("scipy", type(data)))
    if isinstance(data, np.ndarray):
        if np.ma.is_masked(data):
            raise InputError("the array has masked cells; fill them first, for example with .filled(0)")
        return from_matrix(np.asarray(data), options, Origin("numpy"))
    raise InputError(
        f"cannot read a {type(data).__name__} as a network; pass a networkx or igraph graph, a SciPy sparse "
        "matrix, a 2-D NumPy array, a pandas DataFrame, a Network or a path (for degrees, use fit_degrees)"
    )


def _from_networkx(graph: Any, options: Options) -> Records:
    labels = Labels(list(graph))
    edges = list(iter(graph.edges(data=True)))
    source, target = (np.fromiter((labels.index[e[k]] for e in edges), np.int64, len(edges)) for k in (0, 1))
    attributes = attribute_columns([values for _, values in graph.nodes(data=True)], Missing.VALUE)
    # Weights are on every edge, so where they go unused the first edge is enough to name them.
    dicts = [edge[2] for edge in (edges[:1] if options.unweighted else edges)]
    return Records(
        labels,
        source,
        target,
        graph.is_directed(),
        values=edge_columns(dicts),
        multigraph=graph.is_multigraph(),
        origin=Origin("networkx", type(graph), attributes=attributes),
    )


def _from_igraph(graph: Any, options: Options) -> Records:
    attributes = {name: graph.vs[name] for name in graph.vs.attributes()}
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64, 2 * graph.ecount())
    return Records(
        Labels.checked(attributes.get("name", range(graph.vcount())), "vertex names"),
        ends[0::2],
        ends[1::2],
        graph.is_directed(),
        values=LazyColumns(graph.es.attributes(), graph.es.get_attribute_values),
        multigraph=options.weight is True and graph.has_multiple(),
        origin=Origin("igraph", attributes=attributes),
    )


def _from_network(network: Network, options: Options) -> Records:
    frame = network._frame
    origin = replace(frame.origin, kind="network", container=None)
    records = Records(frame.rows, network.source, network.target, network.directed, origin=origin)
    records.entries = network.weight
    if network.weight is None and options.weight is not None and len(network.source):
        raise InputError(f"weight={options.weight!r}, but this Network is binary; read it with its weights")
    if network.bipartite and options.bipartite in (None, True):
        records.column_labels = frame.columns
    elif network.bipartite:
        records.labels, records.target = frame.nodes, network.target + len(frame.rows)
        records.origin = replace(origin, arcs_from=None)
    return records


def from_matrix(
    matrix: Any, options: Options, origin: Origin, labels: tuple[Labels, Labels] | None = None
) -> Records:
    """The records of a dense or sparse matrix, with its row and column labels if it has any."""
    if matrix.ndim != 2:
        raise InputError(f"a matrix has two dimensions, not {matrix.ndim}; for degrees, use fit_degrees")
    if sum(matrix.shape) > MAX_NODES:
        raise TooLargeError(f"a matrix of shape {matrix.shape} passes the limit of {MAX_NODES:,} nodes")
    rows, columns = labels or (Labels(range(matrix.shape[0])), Labels(range(matrix.shape[1])))
    source, target, entries = _non_zero(matrix)
    records = Records(rows, source, target, None, columns, entries=entries, origin=origin)
    try:
        records.entries = entries = checked_weights(entries, records.describe)
    except InputError as error:
        if entries.dtype.kind not in "OUS":
            raise
        raise InputError(f"{error}; a table of categories needs the model of fit_categorical") from None
    square = len(rows) == len(columns) and (labels is None or rows.index.keys() == columns.index.keys())
    if options.bipartite is True or (options.bipartite is None and not square and not options.directed):
        return records
    if not square:
        raise InputError(
            f"a matrix of {len(rows)} x {len(columns)} whose rows and columns differ can only be bipartite; "
            "leave out directed=True and bipartite=False, or give both sides the same labels"
        )
    if rows.values != columns.values:
        records.target = target = rows.positions(columns.values)[target]
    records.column_labels = None
    uneven = _first_asymmetry(
        source, target, entries != 0 if options.domain == "binary" else entries, len(rows)
    )
    if uneven is not None and options.directed is False:
        pair: tuple[Hashable, ...] = tuple(rows.take(uneven))
        raise InputError(
            f"directed=False, but the cell {pair!r} differs from its mirror image; "
            "symmetrise the matrix (A + A.T) or leave out directed"
        )
    records.directed = uneven is not None or bool(options.directed)
    if not records.directed:
        upper = source <= target
        records.source, records.target, records.entries = source[upper], target[upper], entries[upper]
    return records


def _non_zero(matrix: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if sparse.issparse(matrix):
        listed = matrix.tocoo()
        wide = np.result_type(listed.dtype, np.float64)  # repeated entries must not overflow as they add up
        summed = sparse.coo_array((listed.data.astype(wide), (listed.row, listed.col)), shape=matrix.shape)
        if not listed.has_canonical_format:
            summed = summed.tocsr().tocoo()
        if matrix.dtype == bool:
            summed.data = np.minimum(summed.data, 1)
        kept = summed.data != 0
        return summed.row[kept], summed.col[kept], summed.data[kept]
    present = matrix != 0 if matrix.dtype.kind in "biuf" else np.ones(matrix.shape, bool)
    source, target = np.nonzero(present)
    return source, target, matrix[source, target]


def _first_asymmetry(source: np.ndarray, target: np.ndarray, entries: np.ndarray, n: int) -> list[int] | None:
    matrix = sparse.csr_array((entries, (source, target)), shape=(n, n))
    rows, columns = (matrix != matrix.T).nonzero()
    return [rows[0], columns[0]] if len(rows) else None
