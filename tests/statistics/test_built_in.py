"""The built-in statistics against networkx, igraph and their definitions."""

import itertools

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import netmaxent as nm
from netmaxent.statistics.built_in import resolve_statistic

squares = st.integers(1, 9).flatmap(lambda n: arrays(bool, (n, n), fill=st.nothing()))
rectangles = arrays(bool, st.tuples(st.integers(1, 7), st.integers(1, 7)), fill=st.nothing())


def value(name, data, **options):
    network = nm.as_network(data, **options)
    return resolve_statistic(name, network._frame)(network)


def close(expected):
    return pytest.approx(expected, abs=1e-12, nan_ok=True)


def without_loops(graph):
    graph = graph.copy()
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


def check_undirected(graph):
    plain = without_loops(graph)
    assert value("triangles", graph) == sum(nx.triangles(plain).values()) // 3
    assert value("transitivity", graph) == close(igraph.Graph.from_networkx(plain).transitivity_undirected())
    assert value("assortativity", graph) == close(igraph.Graph.from_networkx(graph).assortativity_degree())
    expected = nx.rich_club_coefficient(plain, normalized=False) if plain.size() else {}
    assert value("rich_club", graph) == close(expected)


def check_directed(graph):
    plain = without_loops(graph)
    assert value("triads", graph) == nx.triadic_census(plain)
    assert value("triangles", graph) == sum(nx.triangles(plain.to_undirected()).values()) // 3
    assert value("transitivity", graph) == close(value("transitivity", plain.to_undirected()))
    assert value("reciprocity", graph) == close(nx.reciprocity(plain) if plain.size() else np.nan)
    assert value("assortativity", graph) == close(igraph.Graph.from_networkx(graph).assortativity_degree())


@given(squares)
def test_undirected(matrix):
    check_undirected(nx.from_numpy_array(np.triu(matrix)))


@given(squares)
def test_directed(matrix):
    check_directed(nx.from_numpy_array(matrix, create_using=nx.DiGraph))


def test_larger_graphs():
    graph, arcs = nx.les_miserables_graph(), nx.gnp_random_graph(40, 0.3, seed=1, directed=True)
    check_undirected(graph)
    check_directed(arcs)
    assert min(value("triads", arcs).values()) > 0
    assert value("transitivity", graph) == close(nx.transitivity(graph))
    for each in (graph, arcs, nx.davis_southern_women_graph()):
        assert value("assortativity", each) == close(nx.degree_assortativity_coefficient(each))


@given(rectangles)
def test_bipartite(matrix):
    row_pairs = list(itertools.combinations(matrix, 2))
    shared = [int((a & b).sum()) for a, b in row_pairs]
    assert value("butterflies", matrix, bipartite=True) == sum(k * (k - 1) // 2 for k in shared)
    overlaps = [
        100 * (a & b).sum() / min(a.sum(), b.sum()) if a.sum() != b.sum() and a.any() and b.any() else 0
        for a, b in row_pairs + list(itertools.combinations(matrix.T, 2))
    ]
    assert value("nodf", matrix, bipartite=True) == close(np.mean(overlaps) if overlaps else np.nan)


def test_nodf_spans_0_to_100():
    assert value("nodf", np.tri(5), bipartite=True) == 100
    assert value("nodf", np.eye(5), bipartite=True) == 0


def test_weights_are_ignored():
    graph = nx.les_miserables_graph()
    for name in ("triangles", "transitivity", "assortativity", "rich_club"):
        assert value(name, graph, weight=True) == value(name, graph)


def test_no_nodes():
    assert value("triangles", nx.Graph()) == 0
    assert value("rich_club", nx.Graph()) == {}
    assert np.isnan(value("assortativity", nx.Graph()))
    assert not any(value("triads", nx.DiGraph()).values())


def test_census_of_real_data(data):
    network = nm.read(data / "directed/wiki-Vote.txt.gz", directed=True)
    expected = network.to_igraph().triad_census()
    assert value("triads", network) == {name: expected[name] for name in value("triads", network)}


@pytest.mark.parametrize(
    ("statistic", "message"),
    [("triangle", "one of 'triangles'"), (3, "must be a function"), ("nodf", "needs bipartite data")],
)
def test_wrong_statistic(statistic, message):
    with pytest.raises(nm.InputError, match=message):
        value(statistic, nx.karate_club_graph())
