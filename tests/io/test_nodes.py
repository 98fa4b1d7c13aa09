"""``nodes=``, and the table of nodes in an archive or a workbook."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import netmaxent as nm
from tests.io.helpers import edges, workbook, zipped

pytestmark = pytest.mark.filterwarnings("error")

EDGES = "source,target\nkim,lou\nlou,max\n"
NODES = {"name": ["max", "ned", "lou", "kim"], "age": [30, 41, 25, 52], "team": ["b", None, "a", "a"]}
TEXT = pd.DataFrame(NODES).to_csv(index=False)


def check(network):
    assert network.nodes == NODES["name"] and network.degrees().tolist() == [1, 0, 2, 1]
    nodes = network.to_networkx().nodes
    assert (nodes["max"], nodes["ned"]) == ({"age": 30, "team": "b"}, {"age": 41})


@pytest.mark.parametrize(
    "nodes",
    [
        pd.DataFrame(NODES),
        pd.DataFrame(NODES).set_index("name"),
        pd.DataFrame(NODES, index=[7, 3, 9, 8]),
        pl.DataFrame(NODES),
        TEXT,
        TEXT.replace(",", ";"),
        "# " + TEXT,
        pd.DataFrame(NODES).to_csv(),
    ],
)
def test_a_table_of_nodes(read, tmp_path, nodes):
    if isinstance(nodes, str):
        (tmp_path / "people.csv").write_text(nodes)
        nodes = tmp_path / "people.csv"
    check(read(EDGES, nodes=nodes))
    check(nm.as_network([("kim", "lou"), ("lou", "max")], nodes=nodes))


def test_edges_and_nodes_in_one_file(read):
    check(read(zipped({"d/nodes.csv": TEXT, "d/edges.csv": EDGES, "d/about.csv": "a,b"}), "x.zip"))
    check(read(zipped({"crew.csv": EDGES, "crew-vertices.csv": TEXT}), "x.zip"))
    sheets = {
        "Nodes": [list(NODES), *zip(*NODES.values(), strict=True)],
        "Edges": [x.split(",") for x in EDGES.split()],
    }
    check(read(workbook(sheets), "x.xlsx"))


def test_labels_alone(read, tmp_path):
    assert read("2 1\n", nodes=range(4)).degrees().tolist() == [0, 1, 1, 0]
    assert read("2 1\n", nodes=["x", "1", "2"]).nodes == ["x", "1", "2"]
    assert nm.as_network(np.eye(2)[::-1], nodes=["kim", "lou"]).to_pandas().to_numpy().tolist() == [
        ["kim", "lou"]
    ]
    (tmp_path / "towns.txt").write_text("Le Mans\nRome\nSt Ives\n")
    assert read("Rome,Le Mans\n", nodes=tmp_path / "towns.txt").nodes == ["Le Mans", "Rome", "St Ives"]


def test_nodes_of_two_sides():
    pairs, nodes = [("kim", "figs"), ("lou", "figs")], ["lou", "figs", "kim", "nuts"]
    network = nm.as_network(
        pairs, bipartite=True, nodes=pd.DataFrame({"id": nodes, "bipartite": [0, 1, 0, 1]})
    )
    assert (network.rows, network.columns, set(edges(network))) == (
        ["lou", "kim"],
        ["figs", "nuts"],
        set(pairs),
    )
    with pytest.raises(nm.InputError, match="'nuts' has no edge, so its side is not known"):
        nm.as_network(pairs, bipartite=True, nodes=nodes)


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        (["kim", "lou"], "'max' is not in"),
        (["kim", "lou", "max", "kim"], "'kim' stands 2 times"),
        (3, "nodes must be"),
        ("absent.csv", "absent.csv: cannot read"),
    ],
)
def test_wrong_nodes(read, nodes, message):
    with pytest.raises(nm.InputError, match=message):
        read(EDGES, nodes=nodes)


def test_labels_that_stand_elsewhere_than_in_the_first_column(tmp_path):
    graph = nx.karate_club_graph()
    table = pd.DataFrame.from_dict(dict(graph.nodes(data=True)), orient="index")
    table.assign(id=table.index).to_csv(tmp_path / "nodes.csv", index=False)
    for nodes in (table, graph.nodes(data=True), tmp_path / "nodes.csv"):
        found = nm.as_network(list(graph.edges), nodes=nodes).to_networkx()
        assert list(found.nodes(data=True)) == list(graph.nodes(data=True))
