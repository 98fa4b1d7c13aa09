"""Depth-first search of a graph in which some nodes list the arcs that they lack."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netmaxent._util.compiled import kernel, subroutine


class Graph(NamedTuple):
    """The nodes from ``first`` to before ``last`` have the arcs that they list.

    Every other node has an arc to each of those, but for the ones that it lists, in order.
    """

    starts: np.ndarray
    lists: np.ndarray
    first: int
    last: int


class Search(NamedTuple):
    """The state of a search, with an entry for each node."""

    tree: np.ndarray  #: the place among the roots of the one that reached it, or -1
    ahead: np.ndarray  #: itself if not reached, or else a later node with only reached ones between
    place: np.ndarray  #: how far it has come in its list
    candidate: np.ndarray  #: if it lists what it lacks, the first node that it has yet to try
    stack: np.ndarray
    finished: np.ndarray  #: the nodes in the order in which the search left them


@kernel
def depth_first(graph: Graph, roots: np.ndarray, search: Search) -> None:
    """Search from each root in turn, in time nearly linear in the nodes and the lists."""
    done = 0
    for k in range(len(roots)):
        node = roots[k]
        if search.tree[node] >= 0:
            continue
        depth = 0
        while True:
            if node >= 0:
                search.tree[node] = k
                search.ahead[node] = node + 1
                search.stack[depth] = node
                depth += 1
            else:
                depth -= 1
                search.finished[done] = search.stack[depth]
                done += 1
                if depth == 0:
                    break
            top = search.stack[depth - 1]
            if graph.first <= top < graph.last:
                node = _next_listed(graph, search, top)
            else:
                node = _next_unlisted(graph, search, top)


@subroutine
def _next_listed(graph: Graph, search: Search, node: int) -> int:
    """The next node in its list that is not reached, or -1."""
    while search.place[node] < graph.starts[node + 1]:
        other = graph.lists[search.place[node]]
        search.place[node] += 1
        if search.tree[other] < 0:
            return other
    return -1


@subroutine
def _next_unlisted(graph: Graph, search: Search, node: int) -> int:
    """The next node that is neither reached nor in its list, or -1."""
    end = graph.starts[node + 1]
    while True:
        other = search.candidate[node]
        while search.ahead[other] != other:  # each visit halves the way for the next
            search.ahead[other] = search.ahead[search.ahead[other]]
            other = search.ahead[other]
        if other >= graph.last:
            return -1
        search.candidate[node] = other + 1
        while search.place[node] < end and graph.lists[search.place[node]] < other:
            search.place[node] += 1
        if search.place[node] == end or graph.lists[search.place[node]] != other:
            return other
