"""What is written reads back equal, opens elsewhere, and is whole."""

import csv
import json
import os
import re

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import netmaxent as nm
from netmaxent.io.base.atomic import all_or_none, atomic_write
from netmaxent.io.write import write_edge_chunks, write_table
from netmaxent.network.frame import frame_of
from tests.io.helpers import contents, edges

ENDINGS = ["csv", "tsv", "txt", "graphml", "gml", "mtx", "json"]
AWKWARD = ["=1+1", "+a", "-b", "@c", "a;=b", "\t=d", ' "q" ', "a,b", "a b", "#x", "%y", "", "007", "7", 7, -2]
AWKWARD += [
    "source",
    "<&amp;>",
    "two\nlines",
    "é\0",
    "[]",
    (1, "a"),
    2.5,
    "{}",
    "sep=;",
    "graph [",
    "?>",
    "*x",
]


def ring(labels, kind=nx.Graph):
    graph = kind()
    graph.add_nodes_from(["alone", *labels])
    nx.add_cycle(graph, labels, weight=1e-7)
    return nm.as_network(graph, weight=True)


@st.composite
def networks(draw):
    labels = st.sampled_from(AWKWARD) | st.integers(-3, 9) | st.text(max_size=4)
    nodes = draw(st.lists(labels, unique=True, max_size=6) | st.integers(0, 5).map(range))
    layout = draw(st.sampled_from(["undirected", "directed", "sides", "matrix"]))
    domain = draw(st.sampled_from(["binary", "integer", "real"]))
    weights = st.floats(1e-200, 1e200) | st.just(2.0) if domain == "real" else st.integers(1, 10**12)
    if layout == "matrix":
        cells = draw(st.lists(st.just(0) | weights, min_size=6, max_size=6))
        return nm.as_network(np.reshape(cells, (2, 3)), domain=domain)
    graph = nx.DiGraph() if layout == "directed" else nx.Graph()
    graph.add_nodes_from(nodes)
    rows, columns = (nodes[:2], nodes[2:]) if layout == "sides" else (nodes, nodes)
    if len(columns):
        graph.add_weighted_edges_from(
            draw(st.lists(st.tuples(st.sampled_from(rows), st.sampled_from(columns), weights), max_size=8))
        )
    options = (
        {"bipartite": rows} if layout == "sides" else {"self_loops": draw(st.sampled_from([None, True]))}
    )
    return nm.as_network(graph, weight=True, domain=domain, **options)


@pytest.mark.long
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ENDINGS)
@settings(max_examples=60)
@given(network=networks())
def test_round_trip(tmp_path, ending, network):
    network.write(tmp_path / f"x.{ending}")
    back = nm.read(tmp_path / f"x.{ending}", weight=network.weight is not None)
    assert contents(back) == contents(network)


@pytest.mark.parametrize("ending", [*ENDINGS, "csv.gz", "gml.bz2", "mtx.xz", "graphml.zip"])
def test_all_awkward_labels_at_once(tmp_path, ending):
    network = ring(AWKWARD, nx.DiGraph)
    network.write(tmp_path / f"x.{ending}")
    assert contents(nm.read(tmp_path / f"x.{ending}", weight=True)) == contents(network)


@pytest.mark.filterwarnings("ignore:One or more unknown entities")
@pytest.mark.parametrize("ending", ["graphml", "gml"])
def test_networkx_and_igraph_open_graph_files(tmp_path, ending):
    network, path = ring(AWKWARD, nx.DiGraph), str(tmp_path / f"x.{ending}")
    network.write(path)
    matrix = network.to_scipy().toarray()
    assert np.array_equal(nx.to_numpy_array(getattr(nx, f"read_{ending}")(path)), matrix)
    assert np.array_equal(igraph.read(path).get_adjacency(attribute="weight").data, matrix)


@pytest.mark.parametrize("ending", ["graphml", "gml"])
def test_names_attributes_and_sides_survive(tmp_path, ending):
    for graph in (nx.davis_southern_women_graph(), nx.relabel_nodes(nx.karate_club_graph(), "n{}".format)):
        nm.as_network(graph).write(tmp_path / f"x.{ending}")
        ours = nm.read(tmp_path / f"x.{ending}").to_networkx()
        for back in (ours, getattr(nx, f"read_{ending}")(tmp_path / f"x.{ending}")):
            assert nx.utils.edges_equal(back.edges, graph.edges)
            assert all(graph.nodes[node].items() <= back.nodes[node].items() for node in graph)


def test_other_libraries_open_lists_and_matrices(tmp_path):
    network = ring(AWKWARD)
    for ending in ("txt", "csv", "mtx"):
        network.write(tmp_path / f"x.{ending}")
    assert np.array_equal(scipy.io.mmread(tmp_path / "x.mtx").toarray(), network.to_scipy().toarray())
    assert nx.is_isomorphic(nx.read_weighted_edgelist(tmp_path / "x.txt"), nx.cycle_graph(len(AWKWARD)))
    table = pytest.importorskip("pandas").read_csv(tmp_path / "x.csv", comment="#", keep_default_na=False)
    assert igraph.Graph.DataFrame(table, directed=False, use_vids=False).degree() == [2] * len(AWKWARD)


def test_pandas_and_igraph_keep_the_labels(tmp_path):
    labels = ["C#", "NA", "007", "7", "Le Mans", "1e3"]
    ring(labels).write(tmp_path / "x.csv")
    table = pd.read_csv(
        tmp_path / "x.csv", comment="#", dtype={"source": str, "target": str}, keep_default_na=False
    )
    graph = igraph.Graph.DataFrame(table, directed=False, use_vids=False)
    assert (sorted(graph.vs["name"]), graph.degree()) == (sorted(labels), [2] * 6)


def test_networkx_opens_json(tmp_path):
    nm.as_network(graph := nx.karate_club_graph(), weight=True).write(tmp_path / "x.json")
    back = nx.node_link_graph(json.loads((tmp_path / "x.json").read_text()), edges="edges")
    assert (dict(back.nodes), back.adj) == (dict(graph.nodes), graph.adj)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_file_without_the_note(tmp_path, ending):
    network = nm.as_network(nx.karate_club_graph(), weight=True)
    network.write(path := tmp_path / f"x.{ending}", note=False)
    assert "netmaxent" not in path.read_text() and "#" not in path.read_text()
    assert edges(nm.read(path, weight=True)) == edges(network)


@pytest.mark.parametrize("split_at", ",;\t")
@pytest.mark.parametrize("ending", ["csv", "tsv"])
def test_no_label_is_a_formula(tmp_path, ending, split_at):
    ring(AWKWARD).write(tmp_path / f"edges.{ending}")
    write_table({"=name": AWKWARD, "list": [[x, x] for x in AWKWARD]}, tmp_path / f"table.{ending}")
    for path in tmp_path.iterdir():
        with open(path, newline="", encoding="utf-8") as file:
            cells = [
                cell
                for row in csv.reader((x.replace("\0", "") for x in file), delimiter=split_at)
                for cell in row
            ]
        assert len(cells) > len(AWKWARD)
        assert not [cell for cell in cells if re.match(r"\s*([=+@]|-(?!2))", cell)]


def test_tables_keep_their_numbers(tmp_path):
    write_table({"node": ["a,b", 3], "z": np.array([-1.5, 1e-300]), "none": [None, "x"]}, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == 'node,z,none\n"a,b",-1.5,\n3,1e-300,x\n'


def test_chunks_make_the_same_file(tmp_path):
    network = nm.as_network(nx.karate_club_graph(), weight=True)
    network.write(tmp_path / "whole.txt.gz")
    parts = (np.array_split(x, 5) for x in (network.source, network.target, network.weight))
    write_edge_chunks(frame_of(network), zip(*parts, strict=True), tmp_path / "parts.txt.gz")
    assert (tmp_path / "whole.txt.gz").read_bytes() == (tmp_path / "parts.txt.gz").read_bytes()


def test_an_edge_added_by_hand_counts(tmp_path):
    nm.as_network(nx.path_graph(3)).write(path := tmp_path / "x.csv")
    path.write_text(path.read_text() + "2,7\n")
    assert set(edges(nm.read(path))) == {frozenset(pair) for pair in [(0, 1), (1, 2), (2, 7)]}


def test_the_weights_old_name_still_finds_them(tmp_path):
    nm.as_network(nx.Graph([(0, 1, {"km": 4})]), weight="km").write(tmp_path / "x.gml")
    assert nm.read(tmp_path / "x.gml", weight="km").weight.tolist() == [4]


def test_labels_that_have_no_literal_become_text(tmp_path):
    with pytest.warns(nm.NetMaxEntWarning, match="read back as text"):
        ring([frozenset([1]), 2]).write(tmp_path / "x.csv")
    assert nm.read(tmp_path / "x.csv").nodes == ["alone", "frozenset({1})", 2]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "x.txt").write_text("old")
    with pytest.raises(KeyboardInterrupt), all_or_none():
        ring("abc").write(tmp_path / "first.txt")
        with atomic_write(path) as file:
            file.write(b"half")
            raise KeyboardInterrupt
    assert (os.listdir(tmp_path), path.read_text()) == (["x.txt"], "old")


def test_links_and_permissions_are_kept(tmp_path):
    (real := tmp_path / "real.txt").touch(0o600)
    (link := tmp_path / "link.txt").symlink_to(real)
    ring("abc").write(link)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o600 and real.stat().st_size


@pytest.mark.parametrize(
    ("name", "message"), [("x.gexf", "cannot be written"), ("no/x.csv", "no folder"), ("", "a folder")]
)
def test_paths_that_cannot_be_written(tmp_path, name, message):
    with pytest.raises(nm.InputError, match=message):
        ring("abc").write(tmp_path / name)
    assert not os.listdir(tmp_path)


def test_labels_that_only_the_note_could_restore_are_warned_of(tmp_path):
    with pytest.warns(nm.NetMaxEntWarning, match="'C#' as 'C%23'"):
        nm.as_network([("C#", "Go")]).write(tmp_path / "x.txt", note=False)


def fits_metis(network):
    if network.directed or (not network.bipartite and np.any(network.source == network.target)):
        return False
    return network.weight is None or all(weight % 1 == 0 and weight < 2**63 for weight in network.weight)


@pytest.mark.filterwarnings("ignore:weights above")
@settings(max_examples=150)
@given(network=networks())
def test_metis_reads_back_equal_or_is_refused(tmp_path, network):
    path = tmp_path / "x.graph"
    if fits_metis(network):
        network.write(path)
        assert contents(nm.read(path, weight=network.weight is not None)) == contents(network)
    else:
        with pytest.raises(nm.InputError, match=r"METIS holds.*\.graphml"):
            network.write(path)


@pytest.mark.parametrize(
    ("weight", "text"), [(None, "4 2\n3 4\n\n1\n1\n"), (True, "4 2 1\n3 5 4 7\n\n1 5\n1 7\n")]
)
def test_metis_lists_each_nodes_neighbours_from_1(tmp_path, monkeypatch, weight, text):
    monkeypatch.setattr("netmaxent.io.formats.metis._NUMBERS_AT_ONCE", 2)
    graph = nx.empty_graph("abcd")
    graph.add_weighted_edges_from([("d", "a", 7), ("a", "c", 5)])
    nm.as_network(graph, weight=weight).write(tmp_path / "x", format="metis", note=False)
    assert (tmp_path / "x").read_text() == text


def test_weights_that_overflow_metis_are_warned_of(tmp_path):
    with pytest.warns(nm.NetMaxEntWarning, match="64-bit"):
        nm.as_network(nx.Graph([(0, 1, {"weight": 2**31})]), weight=True).write(tmp_path / "x.metis")


@pytest.mark.parametrize(
    ("ending", "written"), [("graphml", ">2 10<"), ("gml", '"2 10"'), ("json", "[2, 10]")]
)
def test_communities_read_back_as_tuples_and_other_tuples_as_text(tmp_path, ending, written):
    graph = nx.Graph([(0, 1)])
    nx.set_node_attributes(graph, {0: (2, 10), 1: (3,)}, "communities")
    nx.set_node_attributes(graph, (1, 2), "position")
    path = tmp_path / f"x.{ending}"
    nm.as_network(graph).write(path)
    assert written in path.read_text()
    back = nm.read(path).to_networkx()
    assert dict(back.nodes(data="communities")) == {0: (2, 10), 1: (3,)}
    assert back.nodes[0]["position"] == "(1, 2)"
