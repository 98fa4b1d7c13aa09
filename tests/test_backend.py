"""The networkx backend, against networkx itself."""

import random
import re
import subprocess
import sys
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import stats

pytestmark = pytest.mark.filterwarnings("error")
SWAPS = [(nx.double_edge_swap, nx.Graph), (nx.directed_edge_swap, nx.DiGraph)]


def degrees(graph):
    return (dict(graph.in_degree), dict(graph.out_degree)) if graph.is_directed() else dict(graph.degree)


@pytest.mark.parametrize(("swap", "kind"), SWAPS)
def test_swaps_in_place_and_keeps_the_edges_that_do_not_move(swap, kind):
    graph = nx.relabel_nodes(nx.gnm_random_graph(60, 200, 1, kind is nx.DiGraph), lambda k: (k, "x"))
    nx.set_edge_attributes(graph, 7, "weight")
    before = graph.copy()
    assert swap(graph, nswap=1, seed=1, backend="netmaxent") is graph
    assert Counter(w for *_, w in graph.edges(data="weight"))[None] == (3 if graph.is_directed() else 2)
    graph.add_edges_from((u, u) for u in list(graph)[:30])
    before.add_edges_from((u, u) for u in list(graph)[:30])
    swap(graph, nswap=500, max_tries=float("inf"), seed=1, backend="netmaxent")
    assert degrees(graph) == degrees(before) and graph.size() == before.size()


@pytest.mark.parametrize(("swap", "kind"), SWAPS)
def test_the_law_is_that_of_networkx(swap, kind):
    edges = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2), (4, 5)]

    def outcomes(backend):
        graphs = (swap(kind(edges), nswap=1, max_tries=999, seed=k, backend=backend) for k in range(600))
        return Counter(nx.to_numpy_array(graph).tobytes() for graph in graphs)

    ours, theirs = outcomes("netmaxent"), outcomes("networkx")
    assert ours.keys() == theirs.keys() and len(ours) > 2
    assert stats.chi2_contingency([[ours[key], theirs[key]] for key in ours]).pvalue > 1e-3


@pytest.mark.parametrize(
    ("swap", "graph", "options"),
    [
        (nx.double_edge_swap, nx.path_graph(5, nx.DiGraph), {}),
        (nx.double_edge_swap, nx.path_graph(5), {"nswap": 101}),
        (nx.double_edge_swap, nx.path_graph(3), {}),
        (nx.double_edge_swap, nx.empty_graph(5), {}),
        (nx.double_edge_swap, nx.star_graph(5), {}),
        (nx.double_edge_swap, nx.freeze(nx.cycle_graph(9)), {}),
        (nx.directed_edge_swap, nx.path_graph(5), {}),
        (nx.directed_edge_swap, nx.path_graph(3, nx.DiGraph), {}),
        (nx.directed_edge_swap, nx.DiGraph([(0, 1), (2, 3)]), {}),
        (nx.directed_edge_swap, nx.complete_graph(5, nx.DiGraph), {}),
    ],
)
def test_raises_what_networkx_raises(swap, graph, options):
    with pytest.raises(nx.NetworkXException) as theirs:
        swap(graph, seed=1, **options)
    for _ in range(2):  # a second call must not find a cached conversion
        with pytest.raises(theirs.type, match=re.escape(str(theirs.value)[:20])):
            swap(graph, seed=1, backend="netmaxent", **options)


@pytest.mark.parametrize("generator", [int, random.Random, np.random.default_rng, np.random.RandomState])
def test_every_kind_of_seed_repeats(generator):
    a, b, c = (
        set(nx.double_edge_swap(nx.cycle_graph(30), 9, seed=generator(k), backend="netmaxent").edges)
        for k in (1, 1, 2)
    )
    assert a == b != c


def test_multigraphs_are_declined():
    with pytest.raises(NotImplementedError):
        nx.double_edge_swap(nx.cycle_graph(9, nx.MultiGraph), backend="netmaxent")


def test_networkx_loads_nothing_of_ours_unasked():
    code = (
        "import sys, networkx as nx; nx.double_edge_swap(nx.cycle_graph(9), seed=1);"
        "assert 'netmaxent' in nx.config.backends and 'netmaxent' not in sys.modules"
    )
    subprocess.run([sys.executable, "-W", "error", "-c", code], check=True)
