"""Finds the allowed cells that the sums force.

Two solutions of a `Transport` differ by flows around cycles of the residual graph of either. So a cell is
free if its row and its column lie in one strong component of that graph, and is otherwise the same in every
solution. Number the components so that all arcs between them lead upward, and call that number a node's
*level*. A cell is forced full if its row's level is above its column's, and empty if below. So the levels are
a direction of recession, as in `Parameters`.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netmaxent.ensemble.forced import ROUNDING
from netmaxent.network.allowed import CellList
from netmaxent.solve.masked.transport import Flow, Transport, arcs_between

#: A bound must clear its inequality by this share of all weight, since it comes from long sums.
_CLEAR = 1e-9


def forced_among(flow: Flow) -> np.ndarray:
    """For a flow on all the allowed cells: -inf where one is forced empty, inf where full, and 0 if free."""
    is_free = _within(flow.cells, _components(flow))
    return np.where(is_free, 0, np.where(flow.can_rise, -np.inf, np.inf))


def _components(flow: Flow) -> np.ndarray:
    return csgraph.connected_components(flow.residual_graph(), connection="strong")[1]


def _within(cells: CellList, component: np.ndarray) -> np.ndarray:
    return component[cells.source] == component[cells.shape[0] + cells.target]


def shown_free(transport: Transport, cells: CellList, means: np.ndarray) -> bool:
    """Whether fitted means show that none of their cells is forced, although they miss the sums a little.

    The forced cells cross a cut, and their means differ from the forced values by at most the residuals on
    either side of it. A strong component lies on one side, so the residuals outside the largest are enough.
    """
    sums = np.concatenate(transport.sums)
    residual = np.abs(np.concatenate(cells.margins(means)) - sums) + ROUNDING * sums
    doubt = residual.sum()
    while True:
        flow = flow_of(transport, cells, means, doubt)
        component = _components(flow)
        if _within(flow.cells, component).all():
            return True
        by_component = np.bincount(component, residual)
        outside = np.delete(by_component, np.argmax(by_component)).sum()
        if not outside < doubt / 2:
            return False
        doubt = outside


def surely_free(transport: Transport) -> bool:
    """Where few cells are forbidden: whether a quick bound shows that no cut is tight or violated.

    Leave out the nodes with no sum. For rows S and columns U, the slack of the cut between them is

        what the cells between S and U can hold + the total - Σ r over S - Σ c over U.

    The bound takes the worst sets of each size. It holds for nearly all large, sparse problems.
    """
    live = [sums > 0 for sums in transport.sums]
    sums = [own[is_live] for own, is_live in zip(transport.sums, live, strict=True)]
    lacks = [
        (np.count_nonzero(live[1 - side]) - transport.cells_with(1 - side, live[1 - side]))[live[side]]
        for side in (0, 1)
    ]
    lacks = [np.maximum(own, 0) for own in lacks]  # a loop may count twice
    total = sums[0].sum()
    if total == 0:
        return True
    if transport.bounded:
        heaviest = max(_heaviest_bounded(sums[k] + lacks[k], sums[1 - k]) for k in (0, 1))
    else:
        heaviest = _heaviest_unbounded(sums, lacks)
    return bool(heaviest < total * (1 - _CLEAR))


def _largest_sums(values: np.ndarray) -> np.ndarray:
    """The sum of the k largest values, for k from 0."""
    return np.concatenate([[0], np.cumsum(np.sort(values)[::-1])])


def _heaviest_bounded(own: np.ndarray, others: np.ndarray) -> float:
    """A bound on Σ r + Σ c - what the cells hold, among the cuts with s <= u nodes of one side and the other.

    The cells hold at least s u, less the pairs that the s nodes lack. ``own`` has each one's sum and lack.
    A further node of the other side adds its sum and takes s, so the worst u has all whose sum is above s.
    """
    s = np.arange(1, min(len(own), len(others)) + 1)
    above = len(others) - np.searchsorted(np.sort(others), s, "right")
    u = np.maximum(s, above)
    return float(np.max(_largest_sums(own)[s] + _largest_sums(others)[u] - s * u))


def _heaviest_unbounded(sums: list[np.ndarray], lacks: list[np.ndarray]) -> float:
    """A bound on Σ r + Σ c among the cuts with no allowed cell, as any other holds without bound.

    With u columns, each of the s rows then lacks u pairs or more, and each column s.
    """
    u = np.arange(1, int(lacks[0].max()) + 1)
    rows_that_lack = len(lacks[0]) - np.searchsorted(np.sort(lacks[0]), u)
    least_lack = np.sort(lacks[1])[::-1][u - 1].astype(np.intp)
    s = np.minimum(rows_that_lack, least_lack)
    weights = _largest_sums(sums[0])[s] + _largest_sums(sums[1])[u]
    return float(weights[s > 0].max(initial=0))


def levels(transport: Transport, flow: Flow) -> tuple[np.ndarray, np.ndarray]:
    """Those of the rows and of the columns, where few cells are forbidden. Nodes with no sum get 0.

    A row has an arc to nearly every column, so it lists those that it lacks. The components come from two
    searches, of which the second runs on the reversed graph (Kosaraju's method).
    """
    m, n = transport.frame.shape
    lacking = transport.given.pattern() + flow.cells.take(~flow.can_rise).pattern()
    if transport.layout.hollow:
        lacking = lacking + sparse.eye(m)
    lists = arcs_between(sparse.csr_array(lacking), flow.cells.take(flow.can_fall).pattern())
    is_live = np.concatenate(transport.sums) > 0
    _, finished = _search(lists, range(m, m + n), np.flatnonzero(is_live))
    tree, _ = _search(lists.T.tocsr(), range(m), finished[::-1])

    # Components of rows alone have no arcs among them, and so share a level while they follow each other.
    # So do those of columns alone. That leaves few levels, and so few strata in the sums.
    _, component = np.unique(tree[is_live], return_inverse=True)
    is_row = np.flatnonzero(is_live) < m
    has_rows = np.bincount(component, is_row) > 0
    has_columns = np.bincount(component, ~is_row) > 0
    side = has_rows.astype(int) - has_columns
    shares = (side[1:] == side[:-1]) & (side[1:] != 0)
    level = np.zeros(m + n)
    level[is_live] = np.concatenate([[0], np.cumsum(~shares)])[component]
    return level[:m], level[m:]


def _search(lists: sparse.csr_array, listing: range, roots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node's tree, and the order in which they finish. Only the ``roots`` take part."""
    from netmaxent.solve.masked.components_kernel import Graph, Search, depth_first

    lists.sort_indices()
    size = lists.shape[0]
    starts = lists.indptr.astype(np.int64)
    tree = np.full(size, size)
    tree[roots] = -1
    ahead = np.append(np.arange(size) + (tree >= 0), size)
    stack, finished = np.empty((2, len(roots)), np.int64)
    search = Search(tree, ahead, starts[:-1].copy(), np.full(size, listing.start), stack, finished)
    graph = Graph(starts, lists.indices.astype(np.int64), listing.start, listing.stop)
    depth_first(graph, np.ascontiguousarray(roots, np.int64), search)
    return tree, finished


def flow_of(transport: Transport, cells: CellList, weight: np.ndarray, doubt: float = 0.0) -> Flow:
    """The `Flow` of these weights in some cells. It counts only changes by more than ``doubt``."""
    of_matrix, place = transport.in_both_orders(cells)
    can_rise = weight < 1 - doubt if transport.bounded else np.ones(len(cells), bool)
    return Flow(of_matrix, (weight > doubt)[place], can_rise[place])
