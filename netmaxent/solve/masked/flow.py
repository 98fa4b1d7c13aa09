"""One network with some sums on the allowed cells, by maximum flow; or the nodes that rule it out."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netmaxent._util.checks import require_memory
from netmaxent._util.threads import interruptibly
from netmaxent.ensemble.forced import ROUNDING
from netmaxent.network.allowed import CellList
from netmaxent.solve.masked.transport import Flow, Transport

_BYTES_A_CELL = 300
#: Rounding in large sums has *starved* a small one that misses this share of itself.
_STARVED = 1e-9


def flow_among(transport: Transport, cells: CellList) -> Flow:
    """A solution, where ``cells`` are all the allowed cells of the matrix."""
    return _maximum_flow(transport, cells)[0]


def flow_beside_forbidden(transport: Transport) -> Flow:
    """A solution, where the allowed cells are too many to list.

    The flow runs on a random choice of them. If it falls short, its minimum cut tells between which rows and
    columns more cells would help, and it runs again with those. Which cells are forced does not depend on
    the choice.
    """
    random = np.random.default_rng(0)
    live = [np.flatnonzero(sums) for sums in transport.sums]
    cells = _with_more(transport, None, live[0], live[1], random)
    while True:
        flow, cut = _maximum_flow(transport, cells)
        if cut is None:
            return flow
        more = _with_more(transport, cells, cut[0], cut[1], random)
        if len(more) == len(cells):  # only rounding is missing
            return flow
        cells = more


def _with_more(
    transport: Transport,
    cells: CellList | None,
    rows: np.ndarray,
    columns: np.ndarray,
    random: np.random.Generator,
) -> CellList:
    """The cells, and allowed ones between some rows and columns: all if they are few, or else a sample."""
    given = transport.given
    known = 0 if cells is None else len(cells)
    if len(rows) * len(columns) <= 4 * (known + len(given)):
        source = np.repeat(rows, len(columns))
        target = np.tile(columns, len(rows))
    else:  # most pairs are new and allowed
        row_ends, row_partners = _partners(transport, 0, rows, columns, random)
        column_ends, column_partners = _partners(transport, 1, columns, rows, random)
        source = np.concatenate([row_ends, column_partners, random.choice(rows, known // 2 + 100)])
        target = np.concatenate([row_partners, column_ends, random.choice(columns, known // 2 + 100)])
    is_allowed = given.find(source, target) < 0
    source = source[is_allowed]
    target = target[is_allowed]
    if cells is not None:
        source = np.concatenate([cells.source, source])
        target = np.concatenate([cells.target, target])
    return CellList.of(given.layout, given.shape, source, target)


def _partners(
    transport: Transport, side: int, nodes: np.ndarray, others: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of each node with a few more of the others than it needs, drawn in proportion to their sums."""
    needed = transport.sums[side][nodes] if transport.bounded else np.ones(len(nodes))
    counts = np.ceil(needed).astype(np.int64) + 2
    _require_room(2 * int(counts.sum()))
    sums = transport.sums[1 - side][others]
    return np.repeat(nodes, counts), random.choice(others, counts.sum(), p=sums / sums.sum())


def _require_room(cells: int) -> None:
    require_memory(_BYTES_A_CELL * cells, f"checking these sums on {cells:,} pairs", "use fewer nodes")


def _maximum_flow(transport: Transport, cells: CellList) -> tuple[Flow, tuple[np.ndarray, np.ndarray] | None]:
    """The flow; and if it falls short, the rows that could send more and the columns beyond them."""
    rows, columns = transport.sums
    scale = np.minimum(rows[cells.source], columns[cells.target])
    capacity = transport.capacity(cells)
    weight = _weights(transport, cells, np.minimum(capacity, scale))
    flow = Flow(cells, weight > ROUNDING * scale, weight < capacity * (1 - ROUNDING))

    missing = [sums - carried for sums, carried in zip(transport.sums, cells.margins(weight), strict=True)]
    is_short = [lack > ROUNDING * sums for lack, sums in zip(missing, transport.sums, strict=True)]
    if not (is_short[0].any() or is_short[1].any()):
        return flow, None
    residual = flow.residual_graph()
    m = len(rows)
    onward = _reached(residual, np.flatnonzero(is_short[0]))
    backward = _reached(residual.T.tocsr(), m + np.flatnonzero(is_short[1]))
    cuts = [(0, onward[:m]), (1, backward[m:])]
    for side, inside in sorted(cuts, key=lambda cut: np.count_nonzero(cut[1])):
        transport.require_room(side, inside)

    starved = [lack > _STARVED * sums for lack, sums in zip(missing, transport.sums, strict=True)]
    is_of_starved = (starved[0][cells.source] | starved[1][cells.target]) & (scale > 0)
    flow = flow._replace(can_fall=flow.can_fall | is_of_starved)
    return flow, (np.flatnonzero(onward[:m]), np.flatnonzero(~onward[m:] & (columns > 0)))


def _weights(transport: Transport, cells: CellList, capacity: np.ndarray) -> np.ndarray:
    """The flow through each cell, from a source before all rows to a sink behind all columns."""
    import igraph

    _require_room(len(cells))
    m, n = cells.shape
    source = m + n
    sink = source + 1
    tails = np.concatenate([cells.source, np.full(m, source), m + np.arange(n)])
    heads = np.concatenate([m + cells.target, np.arange(m), np.full(n, sink)])
    graph = igraph.Graph(sink + 1, zip(tails.tolist(), heads.tolist(), strict=True), directed=True)
    capacities = np.concatenate([capacity, *transport.sums]).tolist()
    flow = interruptibly(graph.maxflow, source, sink, capacities).flow
    return np.array(flow[: len(cells)], float)


def _reached(graph: sparse.csr_array, starts: np.ndarray) -> np.ndarray:
    """Which nodes have a path from any of some."""
    if not len(starts):
        return np.zeros(graph.shape[0], bool)
    return np.isfinite(csgraph.dijkstra(graph, indices=starts, unweighted=True, min_only=True))
