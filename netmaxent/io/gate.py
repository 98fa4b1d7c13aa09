"""The input gate: any supported data, in memory or in a file, becomes a `Network`."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent.errors import InputError, public
from netmaxent.io.base.request import Request
from netmaxent.io.base.source import naming
from netmaxent.io.memory.frames import is_frame
from netmaxent.io.memory.objects import object_records, refuse_shape
from netmaxent.io.nodes import with_given_nodes
from netmaxent.io.read import file_records
from netmaxent.messages import Option
from netmaxent.network.adapters import igraph_degrees, is_instance, networkx_degrees
from netmaxent.network.admitted import refuse_allowed_gaps, refuse_forbidden_edges
from netmaxent.network.allowed import Allowed, CellList
from netmaxent.network.assemble import assemble
from netmaxent.network.blanks import Blanks, Gaps
from netmaxent.network.categories import is_table, one_hot
from netmaxent.network.directions import with_repeats_as_weights
from netmaxent.network.edge_attributes import attributes_of
from netmaxent.network.export import OUTPUTS
from netmaxent.network.frame import Frame, frame_of
from netmaxent.network.labels import Labels
from netmaxent.network.network import Network, blanks_of, read_as, with_blanks
from netmaxent.network.records import Options, Records
from netmaxent.network.sides import marked_columns


@public
def as_network(
    data: Any,
    *,
    format: str | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    nodes: Any = None,
    relation: Mapping[Hashable, Any] | str | int | None = None,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
) -> Network:
    """Turn a graph, a matrix, a table or a file into a `Network`. The data is never changed.

    Parameters
    ----------
    data : graph, matrix, table, collection, Network or path
        A networkx or igraph graph; a SciPy, NumPy or pandas matrix, or a nested list; an edge table of
        pandas, polars or Arrow; pairs, weighted triples or ``G.edges``; a dict of dicts or of lists; baskets.
    format : {"edgelist", "matrix", "baskets"}, optional
        What a table is. By default its names and values tell, with a warning where they leave a doubt.
    source, target : str or int, optional
        The columns of the ends, by name or by position from 0. They imply ``format="edgelist"``.
        With another ``format``, ``source`` alone is the column that names the rows. An index of pandas
        that has no name has no position.
    nodes : collection, table or path, optional
        All the nodes in their order, those without edges too: their labels, or a table whose first column
        has the labels and whose others are attributes.
    relation : dict, str or int, optional
        The rows of an edge table to keep: those with these values, as in ``{"type": "reported"}`` or
        ``{"year": [2019, 2020]}``, or those with any value in the column of numbers that is named. For a file
        with several relations, one of them by name or by position from 0.
    weight : str or True, optional
        The edge attribute or column that holds the weights. ``True`` finds it: ``weight`` or ``value`` in
        any case, a table's column of numbers that are no times or ids, or the repeats of edges. By default
        a graph or an edge table is unweighted.
        The values of a matrix or a Network always count.
    domain : {"binary", "integer", "real", "signed"}, optional
        By default binary without weights or for a 0/1 matrix, integer if all weights are whole, else real.
        Only ``"signed"`` takes negative weights. It implies ``weight=True``, which also finds ``sign``.
    directed : bool, optional
        By default the graph's own setting; a matrix that equals its transpose counts as undirected.
    bipartite : bool or collection of row nodes, optional
        By default true if every node has networkx's ``bipartite`` or igraph's ``type`` and every edge
        crosses, and for a matrix whose rows and columns differ.
    self_loops : bool, optional
        By default allowed if the data has any. ``False`` drops them, with a warning.

    Returns
    -------
    Network
        Its ``reading`` says which format, columns, weights and direction were taken.

    Raises
    ------
    InputError
        If the data cannot be read, or the options do not suit it.

    Warns
    -----
    NetMaxEntWarning
        If the data can be read in two ways, or edges were merged or dropped.

    See Also
    --------
    read : The same for a file, with options for its delimiter, header and sheet.
    fit : Fits a model to the result, or to the data itself.

    Notes
    -----
    Every function that takes data reads it in this way. Call this one to see how, or to give an option that
    the other lacks.

    A repeated edge counts once, with the sum of its weights, and a warning says so. A weight of 0 is no
    edge. Weights must be finite. A negative one is refused unless the domain is signed, since it is as often
    a code for a missing value.

    Examples
    --------
    >>> import netmaxent as nm, numpy as np
    >>> nm.as_network(np.array([[0, 2, 1], [1, 0, 0]]))
    <Network: bipartite, integer; 2 rows x 3 columns, 3 edges>
    >>> nm.as_network([("Ada", "Bo", 3), ("Bo", "Cy", 1)], weight=True).reading
    "edgelist, with the ends in the columns 0 and 1; integer weights from 'weight'; undirected"
    """
    options = Options(weight, domain, directed, bipartite, self_loops)
    return requested_network(data, Request(options, format, source, target, nodes, relation))


def network_of(data: Any, options: Options) -> Network:
    """`as_network`, for an entry point that has made the record of its input options."""
    return requested_network(data, Request(options))


def bare_degrees(data: Any, options: Options) -> tuple[Frame, tuple[np.ndarray, np.ndarray]] | None:
    """The frame and the margins of `as_network`'s result, if a graph can tell them without its edges."""
    if options.weight is not None or options.domain not in (None, "binary") or options.wants_sides:
        return None
    readers = ("networkx", networkx_degrees), ("igraph", igraph_degrees)
    found = next((reader(data) for module, reader in readers if is_instance(data, module, "Graph")), None)
    if found is None:
        return None
    records, rows, columns = found
    changed = options.directed not in (None, records.directed) or (
        records.self_loops and options.self_loops is False
    )
    if changed or (options.bipartite is None and marked_columns(records) is not None):
        return None
    return frame_of(assemble(records, options)), (rows, columns)


@public
def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    nodes: Any = None,
    relation: Mapping[Hashable, Any] | str | int | None = None,
    sheet: str | int | None = None,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a network, a matrix or baskets from a file, which may be compressed or in an archive.

    What is left out is told from the file. Where it can be read two ways, the error or the warning names
    the option that settles it.

    Parameters
    ----------
    path : str or path
        A file, or a folder of Parquet files.
    format : str, optional
        "edgelist", "matrix" or "baskets" for a table, also one in a workbook, Parquet or an array. Otherwise
        "gml", "graphml", "gexf", "json", "pajek", "dl", "sif", "adjlist", "metis", "mtx", "npy", "npz",
        "parquet" or "xlsx".
    source, target, nodes, relation, weight, domain, directed, bipartite, self_loops : optional
        As in `as_network`. In an edge list, ``bipartite=True`` takes the sources as the rows.
    sheet : str or int, optional
        One of a workbook's sheets, by name or by position from 0.
    delimiter : str, optional
        The character between the fields of a table; ``" "`` stands for any run of spaces and tabs.
    header : bool, optional
        Whether the first row of a table names its columns.
    decimal : {".", ","}, optional
        The decimal mark in a table.
    encoding : str, optional
        Needed only for text that is not Unicode or Windows-1252.

    Returns
    -------
    Network
        Its labels are ints if all of them are plain whole numbers, and else the text as it was typed.

    Raises
    ------
    InputError
        If the file cannot be read. The message starts with its name.

    Warns
    -----
    NetMaxEntWarning
        If the file can be read in two ways, or lines were skipped, or edges were merged or dropped.

    See Also
    --------
    as_network : The same for data in memory.
    Network.write : Writes a file.

    Notes
    -----
    Without ``format``, the contents tell the format, and failing that the file's ending. Any other text is
    read as a table. A file that does not say whether its edges have a direction is read as undirected,
    unless it holds a matrix that differs from its transpose.

    Examples
    --------
    >>> import netmaxent as nm, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "trade.csv")
    ...     _ = path.write_text("From;To;Tonnes\\nNA;ZA;1,5\\nZA;BW;4\\n")
    ...     network = nm.read(path, weight="Tonnes", directed=True)
    >>> network.nodes, network.weight.tolist()
    (['NA', 'ZA', 'BW'], [1.5, 4.0])
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not a {type(path).__name__}; for data in memory use as_network")
    options = Options(weight, domain, directed, bipartite, self_loops)
    request = Request(
        options, format, source, target, nodes, relation, sheet, delimiter, header, decimal, encoding
    )
    return requested_network(path, request)


def requested_network(data: Any, request: Request) -> Network:
    """`as_network` or `read`, with their options as one record."""
    given = request.options
    if isinstance(data, Network):  # its own settings are the defaults
        keeps_loops = given.self_loops is None and data.self_loops and not given.wants_sides
        options = replace(
            given,
            domain=given.domain or data.domain,
            bipartite=data.bipartite and not given.directed if given.bipartite is None else given.bipartite,
            self_loops=True if keeps_loops else given.self_loops,
        )
        request = replace(request, options=options)
    records, request = _with_signs_found(data, request)
    if given.self_loops is not None:
        records.origin = replace(records.origin, unsaid_loops=False)
    if given.domain is not None:
        records.origin = replace(records.origin, unsaid_counts=False)
    with naming(data) if isinstance(data, str | os.PathLike) else nullcontext():
        network = assemble(records, request.options)
    return with_blanks(network, blanks_of(data)) if _has_cells_of(network, data) else network


def _has_cells_of(network: Network, data: Any) -> bool:
    """Whether the data is a Network whose cells stand where those of this one do."""
    if not isinstance(data, Network):
        return False
    new, old = frame_of(network), frame_of(data)
    return new.layout == old.layout and new.rows is old.rows and new.columns is old.columns


def _with_signs_found(data: Any, request: Request) -> tuple[Records, Request]:
    """The records, and the request for them. Signs are weights, so ``domain="signed"`` asks for those."""
    if not request.options.signed or request.options.weight is not None or isinstance(data, Network):
        return listed_records(data, request), request
    weighted = replace(request, options=replace(request.options, weight=True))
    records = listed_records(data, weighted)
    sign = records.called("sign")
    if sign is not None and records.usual_weight() is None:  # a multigraph would count its repeats
        return records, replace(request, options=replace(request.options, weight=sign))
    return records, weighted if records.values else request


def listed_records(data: Any, request: Request) -> Records:
    """The records as the data lists them, before any is merged or dropped."""
    if isinstance(data, str | os.PathLike):
        records = file_records(data, request)
    elif isinstance(data, Network):
        refuse_shape(request, "a Network")
        records = _from_network(data, request.options)
    else:
        records = object_records(data, request)
    if request.nodes is not None:
        records = with_given_nodes(records, request.nodes, request.encoding)
    return with_repeats_as_weights(records, request.options)


def _from_network(network: Network, options: Options) -> Records:
    frame = frame_of(network)
    origin = replace(frame.origin, output="network", container=None)
    records = Records(frame.rows, network.source, network.target, network.directed, origin=origin)
    records.entries = network.weight
    if frame.signed and not options.signed:
        records.entries = options.weights(network.weight, records.describe)
    records.reading = read_as(network)
    records.values = attributes_of(network) if options.keep_attributes else {}
    if network.weight is None and options.weight is not None and len(network.source):
        raise InputError(
            Option(weight=options.weight) + ", but this Network is binary; read it with its weights"
        )
    if network.bipartite and options.bipartite in (None, True):
        records.column_labels = frame.columns
    elif network.bipartite:
        records.labels = frame.nodes
        records.target = network.target + len(frame.rows)
        records.origin = replace(origin, arcs_from=None)
    return records


def conform(
    data: Any,
    frame: Frame,
    weight: Hashable | None = None,
    *,
    any_loops: bool = False,
    keep_attributes: bool = False,
    allowed: Allowed | None = None,
) -> Network:
    """Read data as a model's own data was read, and put its nodes in the model's order.

    The result has the model's labels, layout and domain, and the data's type and node attributes.
    Loops that the model does not allow are refused, unless ``any_loops``. Outside the ``allowed`` cells
    the data must have no edge. It may have gaps there, and on a diagonal that the model lacks.
    """
    layout = frame.layout
    if isinstance(data, Network) and data.domain == "signed" and frame.weighted and not frame.signed:
        raise InputError("the data is signed, and the model has no negative weights; make it of signed data")
    if frame.categorical and is_table(data, frame):
        table = one_hot(data)
        network = conform(table, frame, weight)
        return Network(replace(frame, origin=frame_of(table).origin), network.source, network.target)
    gaps = Gaps.TOLERATED if allowed is not None or layout.hollow else Gaps.REFUSED
    records, options = _records_like(data, frame, Options(weight, keep_attributes=keep_attributes, gaps=gaps))
    _require_direction(records, frame)
    sides = frame.rows, frame.columns
    if layout.bipartite and records.column_labels is None:  # a graph, whose labels are those of frame.nodes
        m = len(frame.rows)
        sides = Labels(frame.nodes.values[:m]), Labels(frame.nodes.values[m:])
        options = replace(options, bipartite=[x for x in sides[0].values if x in records.labels.index])
    network = assemble(records, options)
    if network.self_loops and layout.hollow and not any_loops:
        raise InputError(
            "the data has self-loops and the model has none; drop them, or fit " + Option(self_loops=True)
        )
    found = frame_of(network)
    form = OUTPUTS[found.origin.output]
    rows, columns = (
        _matched(own, wanted, name, form.by_position, complete=not form.may_omit_nodes)
        for own, wanted, name in zip((found.rows, found.columns), sides, frame.side_names, strict=True)
    )
    source = rows[network.source]
    target = columns[network.target]
    if layout.symmetric:
        source, target = np.minimum(source, target), np.maximum(source, target)
    places = np.concatenate([rows, columns + len(frame.rows)]) if layout.bipartite else rows
    missing = blanks_of(network).gaps
    if missing is not None:
        missing = CellList.of(layout, frame.shape, rows[missing.source], columns[missing.target])
    network = Network(
        replace(frame, origin=found.origin.moved(places, frame.size)),
        source,
        target,
        network.weight,
        read_as=records.reading,
        attributes=attributes_of(network),
        blanks=Blanks(gaps=missing),
    )
    if allowed is not None:
        refuse_forbidden_edges(network, allowed, "the model forbids it")
    refuse_allowed_gaps(network, allowed)
    return network


def _records_like(data: Any, frame: Frame, given: Options) -> tuple[Records, Options]:
    """The data's records, and the options with which to assemble them as the model's own were."""
    weight = given.weight
    layout = frame.layout
    if not frame.weighted and weight is not None and frame.origin.weight is None:
        raise InputError(Option(weight=weight) + ", but the model is binary; fit it with the weights")
    if weight is None:
        weight = frame.origin.weight
    optional = weight is None and frame.weighted and not frame.origin.ignored_weights
    if optional:
        weight = True
    options = Options(
        None if isinstance(data, Network) else weight,
        frame.domain,
        None if layout.bipartite else layout.directed,
        layout.bipartite,
        False if frame.origin.dropped_loops else None,
        given.keep_attributes,
        given.gaps,
    )
    records = listed_records(data, _request_like(data, frame, options))
    unweighted = records.usual_weight() is None and not records.multigraph
    if (optional and unweighted) or (not frame.weighted and not records.values):
        options = replace(options, weight=None)  # the model does not need weights, and this data has none
    return records, options


def _require_direction(records: Records, frame: Frame) -> None:
    """Refuse data that says it has another direction, unless the model's own data was overruled too."""
    layout = frame.layout
    if layout.bipartite or frame.origin.redirected or records.directed in (None, layout.directed):
        return
    own = "directed" if records.directed else "undirected"
    raise InputError(f"the data is {own}, but the model is {layout.name}")


def _request_like(data: Any, frame: Frame, options: Options) -> Request:
    """What the model settles about a table, so that a draw is never guessed at."""
    origin = frame.origin
    columns = frame.origin.label_columns
    if is_frame(data) and hasattr(data, "columns"):
        names = list(getattr(data, "column_names", data.columns))
        if origin.lists_edges and origin.library and all(name in names for name in columns):
            return Request(options, "edgelist", columns[0], columns[1])
        named_rows = len(columns) == 1 and names[:1] == list(columns)
        if set(names[named_rows:]) == frame.columns.index.keys():
            return Request(options, "matrix", names[0] if named_rows else None)
    elif isinstance(data, np.ndarray):
        may_be_edges = origin.lists_edges and data.shape[1:] in ((2,), (3,))
        if may_be_edges and (origin.output == "edge array" or data.shape != frame.shape):
            return Request(options, "edgelist")
        if data.shape == frame.shape:
            return Request(options, "matrix")
    elif isinstance(data, list):
        return Request(options, OUTPUTS[origin.output].list_format)
    return Request(options)


def _matched(own: Labels, wanted: Labels, what: str, by_position: bool, complete: bool) -> np.ndarray:
    """Where each of the data's labels stands in the model. An edge list may leave out isolated nodes."""
    if complete and len(own) != len(wanted):
        odd = [] if by_position else list(own.index.keys() ^ wanted.index.keys())[:1]
        example = "".join(f"; only one of them has {label!r}" for label in odd)
        raise InputError(f"the data has {len(own):,} {what}s and the model has {len(wanted):,}{example}")
    if by_position or own.values == wanted.values:
        return np.arange(len(own))
    return wanted.positions(own.values, f"{what} in the model called")
