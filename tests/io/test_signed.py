"""``domain="signed"`` through every reader, writer and type in memory."""

import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io, sparse

import netmaxent as nm
from netmaxent.network.network import exported
from tests.io.helpers import workbook

TRIPLES = [(0, 1, 2.0), (0, 2, -1.5), (1, 3, -3.0), (2, 3, 0.25), (3, 4, -1.0)]
GRAPH = nx.Graph([(u, v, {"weight": w}) for u, v, w in TRIPLES])
MATRIX = nx.to_numpy_array(GRAPH)
COLUMNS = dict(zip(("source", "target", "weight"), map(list, zip(*TRIPLES, strict=True)), strict=True))
pytestmark = pytest.mark.filterwarnings("error")


def lines(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def cells(network):
    order = np.argsort(network.nodes)
    return network.to_scipy().toarray()[np.ix_(order, order)].tolist()


OBJECTS = {
    "networkx": GRAPH,
    "igraph": igraph.Graph.from_networkx(GRAPH),
    "edge view": GRAPH.edges(data=True),
    "array": MATRIX,
    "nested list": MATRIX.tolist(),
    "sparse": sparse.csr_array(MATRIX),
    "labelled": pd.DataFrame(MATRIX, list("abcde"), list("abcde")),
    "sparse frame": pd.DataFrame(MATRIX).astype(pd.SparseDtype(float, 0)),
    "pandas": pd.DataFrame(COLUMNS),
    "polars": pl.DataFrame(COLUMNS),
    "arrow": pa.table(COLUMNS),
    "columns": COLUMNS,
    "triples": TRIPLES,
    "dict of pairs": {(u, v): w for u, v, w in TRIPLES},
    "dict of dicts": nx.to_dict_of_dicts(GRAPH),
    "dict of weights": {u: {v: MATRIX[u, v] for v in GRAPH[u]} for u in GRAPH},
}


@pytest.mark.parametrize("data", OBJECTS.values(), ids=OBJECTS)
def test_each_type_goes_in_and_comes_back(data):
    network = nm.as_network(data, domain="signed")
    assert (network.domain, network.weight.dtype, cells(network)) == ("signed", float, MATRIX.tolist())
    assert cells(nm.as_network(exported(network), domain="signed")) == MATRIX.tolist()
    with pytest.raises(nm.InputError, match='domain="signed" keeps their signs'):
        nm.as_network(data, weight=True)


def text(content):
    return lambda path: path.write_text(content)


FROM_ONE = [(u + 1, v + 1, w) for u, v, w in TRIPLES]
FILES = {
    "edges.txt": text(lines(TRIPLES)),
    "edges.csv": text("node1,node2,sign\n" + lines(TRIPLES, ",")),
    "typeset.csv": text("node1,node2,sign\n" + lines(TRIPLES, ",").replace("-", "\N{MINUS SIGN}")),
    "commas.csv": text("from;to;score\n" + lines(TRIPLES, ";").replace(".", ",")),
    "matrix.csv": OBJECTS["labelled"].to_csv,
    "matrix.txt": lambda path: np.savetxt(path, MATRIX),
    "braces.edgelist": lambda path: nx.write_edgelist(GRAPH, path),
    "a.gml": lambda path: nx.write_gml(GRAPH, path),
    "a.graphml": lambda path: nx.write_graphml(GRAPH, path),
    "a.gexf": lambda path: nx.write_gexf(GRAPH, path),
    "edges.net": text("*Vertices 5\n*Edges\n" + lines(FROM_ONE)),
    "matrix.net": text("*Vertices 5\n*Matrix\n" + lines(MATRIX)),
    "full.dl": text("dl n=5\ndata:\n" + lines(MATRIX)),
    "half.dl": text("dl n=5 format=lowerhalf\ndata:\n" + lines(row[: k + 1] for k, row in enumerate(MATRIX))),
    "edges.dl": text(
        "dl n=5 format=edgelist1\ndata:\n" + lines(FROM_ONE + [(v, u, w) for u, v, w in FROM_ONE])
    ),
    "listed.mtx": lambda path: io.mmwrite(path, sparse.coo_array(MATRIX)),
    "dense.mtx": lambda path: io.mmwrite(path, MATRIX),
    "a.npy": lambda path: np.save(path, MATRIX),
    "a.npz": lambda path: sparse.save_npz(path, sparse.csr_array(MATRIX)),
    "a.parquet": OBJECTS["pandas"].to_parquet,
    "a.xlsx": lambda path: path.write_bytes(workbook({"Edges": [tuple(COLUMNS), *TRIPLES]})),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_is_read(name, tmp_path):
    FILES[name](tmp_path / name)
    assert cells(nm.read(tmp_path / name, domain="signed")) == MATRIX.tolist()
    with pytest.raises(nm.InputError, match='domain="signed" keeps their signs'):
        nm.read(tmp_path / name, weight=True)


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"bipartite": True}], ids=str)
@pytest.mark.parametrize("ending", ["csv", "tsv", "txt", "gml", "graphml", "json", "mtx"])
def test_a_written_file_says_that_it_is_signed(ending, options, tmp_path):
    network = nm.as_network(MATRIX * 1e-7, domain="signed", **options)
    network.write(path := tmp_path / f"signed.{ending}")
    again = nm.read(path, weight=True)
    assert repr(again) == repr(network)
    assert np.array_equal(again.to_scipy().toarray(), MATRIX * 1e-7)


def test_other_programs_read_the_written_files(tmp_path):
    network = nm.as_network(GRAPH, domain="signed")
    network.write(tmp_path / "a.mtx")
    network.write(tmp_path / "a.graphml")
    assert np.array_equal(io.mmread(tmp_path / "a.mtx").toarray(), MATRIX)
    assert np.array_equal(nx.to_numpy_array(nx.read_graphml(tmp_path / "a.graphml")), MATRIX)
    with pytest.raises(nm.InputError, match="METIS holds only positive"):
        nm.as_network(np.sign(MATRIX), domain="signed").write(tmp_path / "a.graph")


def test_signs_are_found_by_their_name_and_may_be_bare(tmp_path):
    (tmp_path / "a.csv").write_text("source,target,Sign\na,b,+\nb,c,-\n")
    graph = nx.Graph([("a", "b", {"sign": 1, "since": 2001}), ("b", "c", {"sign": -1, "since": 2002})])
    for data in (tmp_path / "a.csv", graph):
        assert nm.as_network(data, domain="signed").weight.tolist() == [1, -1]


@pytest.mark.parametrize("domain", ["signed", "binary"])
def test_a_dash_among_numbers_is_no_sign(domain, tmp_path):
    (tmp_path / "a.csv").write_text(",a,b,c\na,-,1,-1\nb,1,-,0\nc,-1,0,-\n")
    with pytest.raises(nm.InputError, match="'-', which is not a number"):
        nm.read(tmp_path / "a.csv", domain=domain)


def test_signs_beside_the_weights_are_not_passed_over():
    graph = nx.Graph([("a", "b", {"sign": 1, "weight": 2}), ("b", "c", {"sign": -1, "weight": 3})])
    with pytest.warns(nm.NetMaxEntWarning, match='weight="sign"'):
        nm.as_network(graph, domain="signed")


def test_a_graph_without_weights_is_all_positive():
    assert nm.as_network(nx.path_graph(3), domain="signed").weight.tolist() == [1, 1]
    with pytest.raises(nm.InputError, match="the edges have 'trust'; name one with weight="):
        nm.as_network(nx.Graph([(0, 1, {"trust": -1})]), domain="signed")


def test_a_signed_network_changes_its_domain_only_to_binary():
    network = nm.as_network(MATRIX, domain="signed")
    assert cells(nm.as_network(network)) == MATRIX.tolist()
    assert cells(nm.as_network(network, domain="binary")) == (MATRIX != 0).tolist()
    with pytest.raises(nm.InputError, match="not negative"):
        nm.as_network(network, domain="real")


def test_what_counts_edges_alone_says_that_it_drops_the_signs():
    votes = np.random.default_rng(1).choice([-1, 0, 1], (8, 12))
    network = nm.as_network(votes, domain="signed")
    for call in (
        lambda: nm.project(votes),
        lambda: nm.project(network),
        lambda: nm.closed_itemsets(network, 2),
    ):
        with pytest.warns(nm.NetMaxEntWarning) as caught:
            call()
        assert "a negative value counts as an edge" in str(caught[0].message)
    with pytest.raises(nm.InputError, match="the model has no negative weights"):
        nm.fit(np.abs(votes) * 1.5).log_likelihood(network)


def test_repeats_that_cancel_are_reported(tmp_path):
    rows = [(1, 2, 0.1), (1, 2, 0.2), (1, 2, -0.3), (2, 3, 1), (2, 3, -3), (1, 3, -1), (1, 3, -1)]
    (tmp_path / "a.mtx").write_text("%%MatrixMarket matrix coordinate real general\n3 3 7\n" + lines(rows))
    for data in (rows, tmp_path / "a.mtx"):
        with pytest.warns(nm.NetMaxEntWarning, match="merged 4 .* differ in 2 pairs, and in 1 they cancel"):
            network = nm.as_network(data, domain="signed", directed=True)
        assert network.weight.tolist() == [-2, -2]


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(-2, 2)), min_size=1))
def test_any_list_adds_up_as_a_dense_matrix_does(rows):
    expected = np.zeros((4, 4))
    for u, v, weight in rows:
        expected[u, v] += weight
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)
        network = nm.as_network(
            rows, format="edgelist", weight=True, domain="signed", directed=True, nodes=range(4)
        )
    assert np.array_equal(network.to_scipy().toarray(), expected)
    assert network.weight.all()


def test_correlations_are_symmetric_up_to_rounding():
    matrix = np.corrcoef(np.random.default_rng(1).normal(size=(8, 30)))
    matrix[0, 1] = 1e-13
    matrix[1, 0] = -1e-13
    network = nm.as_network(matrix, domain="signed")
    assert (network.directed, network.self_loops, len(network.source)) == (False, True, 36)
    matrix[2, 3] *= -1
    assert nm.as_network(matrix, domain="signed").directed


@pytest.mark.parametrize(
    "call",
    [
        lambda: nm.fit_degrees([1, 1], domain="signed"),
        lambda: nm.fit_margins([1], [1], domain="signed"),
        lambda: nm.power_law_degrees(10, domain="signed"),
    ],
)
def test_sums_alone_have_no_signed_domain(call):
    with pytest.raises(nm.InputError, match='domain="signed" is not known|sums of squares'):
        call()
