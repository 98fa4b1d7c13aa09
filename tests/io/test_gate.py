import copy

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import netmaxent as nm
from netmaxent.network.frame import frame_of
from tests import dense


def matrix_of(data, **options):
    return nm.as_network(data, **options).to_scipy().toarray().tolist()


@pytest.mark.parametrize("layout", dense.LAYOUTS)
@given(st.data())
@pytest.mark.mostly_long
def test_every_type_gives_the_same_network(layout, draw):
    domain = draw.draw(st.sampled_from(["binary", "integer", "real"]))
    matrix, options = draw.draw(dense.matrices(layout, domain)), {**dense.LAYOUTS[layout], "domain": domain}
    network = nm.as_network(matrix, **options)
    weight = None if domain == "binary" else "weight"
    for form in (
        network,
        network.to_networkx(),
        network.to_igraph(),
        network.to_scipy(),
        pd.DataFrame(matrix),
    ):
        assert matrix_of(form, weight=weight, **options) == matrix.tolist()
    if layout.startswith("undirected"):
        assert network.degrees().tolist() == [d for _, d in network.to_networkx().degree(weight="weight")]


class Friends(nx.Graph):
    pass


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph, Friends])
def test_networkx_samples_keep_class_nodes_attributes_and_weight_name(kind):
    graph = kind()
    graph.add_nodes_from([("z", {"age": 3}), ("lonely", {"age": None}), "b"])
    graph.add_weighted_edges_from([("z", "b", 30), ("b", 7, 20), (7, "z", 40)], "Value")
    before = copy.deepcopy(graph)
    draw = nm.fit(graph, weight=True).sample(seed=1)
    assert type(draw) is kind
    assert list(draw.nodes(data=True)) == list(graph.nodes(data=True))
    assert {name for *_, values in draw.edges(data=True) for name in values} == {"Value"}
    draw.nodes["z"]["age"] = 4
    assert nx.utils.graphs_equal(graph, before)


def test_a_view_gives_a_plain_graph():
    draw = nm.fit(nx.karate_club_graph().subgraph(range(8))).sample(seed=1)
    assert not nx.is_frozen(draw)
    assert draw.nodes[3] == {"club": "Mr. Hi"}


def test_igraph_samples_keep_names_types_and_order():
    graph = igraph.Graph(
        [(0, 1), (2, 1), (2, 3)], vertex_attrs={"name": list("axby"), "type": [False, True] * 2}
    )
    model = nm.fit(graph)
    assert (model.rows, model.columns) == (["a", "b"], ["x", "y"])
    draw = model.sample(seed=1)
    assert (draw.vs["name"], draw.vs["type"]) == (graph.vs["name"], graph.vs["type"])
    assert sorted(draw.get_edgelist()) == sorted(graph.get_edgelist())


@pytest.mark.parametrize("form", [np.array, sparse.csc_matrix, sparse.coo_array, pd.DataFrame])
def test_matrices_come_back_in_kind(form):
    matrix = form(np.array([[1, 0, 1], [0, 0, 0]]))
    draw = nm.fit(matrix).sample(seed=1)
    assert type(draw) is type(matrix)
    assert matrix_of(draw) == [[1, 0, 1], [0, 0, 0]]


def test_a_frame_with_the_same_labels_in_another_order_is_a_graph():
    frame = pd.DataFrame([[1, 0], [0, 1]], index=["a", "b"], columns=["b", "a"])
    assert list(nm.as_network(frame).to_networkx().edges) == [("a", "b")]
    assert nm.as_network(frame.set_axis(["x", "y"], axis=1)).bipartite


def test_sides_come_from_the_attribute_when_they_interleave():
    graph = nx.Graph([("x", "a"), ("b", "y")])
    with pytest.raises(nm.InputError, match="disconnected"):
        nm.as_network(graph, bipartite=True)
    assert nm.as_network(graph, bipartite={"x", "b"}).columns == ["a", "y"]
    nx.set_node_attributes(graph, {"a": 0, "b": 0, "x": 1, "y": 1}, "bipartite")
    model = nm.fit(graph)
    assert (model.rows, model.columns) == (["a", "b"], ["x", "y"])
    assert list(model.sample(seed=1).nodes(data=True)) == list(graph.nodes(data=True))
    graph.add_edge("a", "b")
    assert not nm.as_network(graph).bipartite
    with pytest.raises(nm.InputError, match="joins two nodes of one side"):
        nm.as_network(graph, bipartite=True)


@pytest.mark.parametrize(("dtype", "top"), [(np.uint8, 400), (np.float32, 400), (bool, 1)])
def test_stored_zeros_and_repeats_equal_the_dense_form(dtype, top):
    matrix = sparse.coo_array((np.array([200, 200, 0, 1], dtype), ([0, 0, 1, 1], [1, 1, 0, 2])), shape=(2, 3))
    assert matrix_of(matrix) == [[0, top, 0], [0, 0, 1]]
    assert matrix.nnz == 4
    assert nm.as_network(np.full((2, 300), 1, dtype)).degrees()[0].tolist() == [300, 300]


def test_repeated_edges_merge():
    graph = nx.MultiGraph([(0, 1), (1, 0), (1, 2)])
    with pytest.warns(nm.NetMaxEntWarning, match="merged 1 repeated edge"):
        assert nm.as_network(graph).degrees().tolist() == [1, 2, 1]
    model = nm.fit(graph, weight=True)
    assert model.degrees.tolist() == [2, 3, 1]
    draw = model.sample(seed=3)
    assert [d for _, d in draw.degree] == model.sample(seed=3, output="network").degrees().tolist()


def test_loops_count_twice_or_are_dropped_with_a_warning():
    graph = nx.Graph([(0, 0), (0, 1)])
    assert nm.as_network(graph).degrees().tolist() == [3, 1]
    assert matrix_of(graph) == [[1, 1], [1, 0]]
    with pytest.warns(nm.NetMaxEntWarning, match="dropped 1 self-loop") as caught:
        assert not nm.as_network(graph, self_loops=False).self_loops
    assert caught[0].filename == __file__


def test_direction_can_be_overruled():
    assert matrix_of(nx.path_graph(2), directed=True) == [[0, 1], [1, 0]]
    assert matrix_of(nx.DiGraph([(1, 0)]), directed=False) == [[0, 1], [1, 0]]


def test_a_weighted_domain_that_ignores_weights_warns_and_reads_alike():
    graph = nx.karate_club_graph()
    with pytest.warns(nm.NetMaxEntWarning, match='weight="weight" uses'):
        model = nm.fit(graph, domain="integer")
        assert model.log_likelihood(graph) == pytest.approx(-model.entropy())


@pytest.mark.parametrize("output", ["networkx", "igraph", "scipy", "numpy", "pandas", "network"])
@pytest.mark.parametrize("data", [np.array([[3, 0, 1], [1, 2, 0]]), nx.les_miserables_graph()])
def test_any_output_is_read_back_by_its_model(data, output):
    model = nm.fit(data, weight=True)
    expected = model.log_likelihood(model.sample(seed=1, output="network"))
    assert model.log_likelihood(model.sample(seed=1, output=output)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([2, 1, 1], {}, "cannot read a list.*fit_degrees"),
        (np.ones(3), {}, "two dimensions"),
        (np.array([[0, 1], [0, 0]]), {"directed": False}, r"cell \(0, 1\) differs"),
        (np.ones((2, 3)), {"directed": True}, "only be bipartite"),
        (np.array([[0, np.nan]]), {}, r"cell \(0, 1\)"),
        (pd.DataFrame({"name": ["a"], "x": [1]}), {}, "not a number"),
        (pd.DataFrame(np.eye(2), index=["a", "a"]), {}, "'a' stands 2 times"),
        (nx.path_graph(2), {"weight": True}, "no attributes"),
        (nx.path_graph(2), {"directed": "yes"}, 'directed="yes"'),
        (nx.cycle_graph(3), {"bipartite": True}, "not bipartite"),
    ],
)
def test_bad_input_names_the_cause(data, options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.as_network(data, **options)


def test_weights_that_go_unused_are_named(tmp_path):
    graph = nx.Graph([(0, 1, {"year": 1999, "Value": 2}), (1, 2, {"year": 2001, "Value": 3})])
    nx.write_gml(graph, tmp_path / "x.gml")
    (tmp_path / "x.csv").write_text("from,to,Value\n0,1,2\n1,2,3\n")
    for data in (graph, igraph.Graph.from_networkx(graph), tmp_path / "x.gml", tmp_path / "x.csv"):
        assert frame_of(nm.as_network(nm.as_network(data))).origin.unused_weight == "Value"
        assert frame_of(nm.as_network(data, weight=True)).origin.unused_weight is None
    for data in (nx.path_graph(3), np.array([[0, 2], [2, 0]])):
        assert frame_of(nm.as_network(data)).origin.unused_weight is None
