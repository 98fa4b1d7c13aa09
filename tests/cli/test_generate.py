import json
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from netmaxent.cli import generate, generated
from netmaxent.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(words, status=0):
        assert main(["generate", "--seed", "1", *words.split()]) == status
        return capsys.readouterr()[status > 0]

    return run


@pytest.mark.parametrize("directed", [False, True])
def test_the_file_is_a_simple_graph_of_the_size_asked_for(run, directed):
    facts = json.loads(run("--nodes 20000 --mean-degree 8 -o g.txt --json" + " --directed" * directed))
    graph = nx.read_edgelist("g.txt", create_using=nx.DiGraph if directed else nx.Graph)
    expected = 20000 * 8 / (1 if directed else 2)
    assert facts["expected_edges"] == pytest.approx(expected)
    assert graph.number_of_edges() == facts["edges"] == pytest.approx(expected, abs=5 * expected**0.5)
    assert nx.number_of_selfloops(graph) == 0
    network = nm.read("g.txt")
    assert (len(network.nodes), network.directed) == (20000, directed)


@pytest.mark.parametrize("exponent", [2.5, 3.2])
def test_the_tail_has_the_exponent(run, exponent):
    run(f"--nodes 20000 --minimum 20 --exponent {exponent} -o g.txt")
    degrees = nm.read("g.txt").degrees()
    assert 1 + 1 / np.log(degrees[degrees >= 80] / 79.5).mean() == pytest.approx(exponent, abs=0.2)


@pytest.mark.parametrize("kind", ["", "--directed", "--domain integer", "--domain real --min-weight 0.1"])
def test_one_seed_gives_one_network_however_it_is_written(run, monkeypatch, kind):
    def edges(network):
        weight = [] if network.weight is None else [network.weight.tolist()]
        return sorted(zip(network.source.tolist(), network.target.tolist(), *weight, strict=True))

    listed = sorted(map(tuple, json.loads(run(f"--nodes 300 {kind} --json"))["edge_list"]))
    monkeypatch.setattr(generated, "_EDGES_AT_ONCE", 50)
    for name in ("g.txt", "g.csv.gz", "g.graphml"):
        run(f"--nodes 300 {kind} -o {name}")
        assert edges(nm.read(name, weight=True if "domain" in kind else None)) == listed
    with open("g.txt") as file:
        assert run(f"--nodes 300 {kind}") == file.read()


def test_memory_does_not_grow_with_the_edges(run, monkeypatch):
    def peak(at_once):
        monkeypatch.setattr(generated, "_EDGES_AT_ONCE", at_once)
        tracemalloc.start()
        run("--nodes 5000 --mean-degree 2000 --maximum 2500 -o g.txt")
        result = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return result

    run("--nodes 50")
    monkeypatch.setattr(generate.write, "write_edge_chunks", lambda _, chunks, *__: sum(1 for _ in chunks))
    assert peak(2**17) < 20e6 < 8 * 5e6 < peak(2**30)


def test_tiny_directed_networks_are_always_feasible(run):
    for seed in range(40):
        assert json.loads(run(f"--nodes {2 + seed % 5} --exponent 2 --directed --json --seed {seed}"))[
            "directed"
        ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--nodes 1", "--nodes"),
        ("--nodes 10 --mean-degree 9.5", "no degree is above 9"),
        ("--nodes 10 --mean-degree -1", "--mean-degree"),
        ("--nodes 10 --exponent 0.5", "above 1"),
        ("--nodes 10 --minimum nan", "minimum"),
        ("--nodes 10 --mean-degree 2 --maximum 2.5", "whole number"),
        ("--nodes 10 --min-weight 1", "binary"),
        ("--nodes 1000000 --mean-degree 100000", "limit"),
        ("--nodes 100000000000 --mean-degree 0.0001", "--nodes"),
        ("--nodes 50000 --domain real", "--min-weight"),
    ],
)
def test_bad_requests_leave_no_file(run, tmp_path, words, message):
    assert message in run(f"{words} -o g.txt", status=2)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("flags", ["", "--directed", "--minimum 2 --connected"])
def test_exact_degrees_leave_no_node_alone(run, flags, capsys):
    assert json.loads(run(f"--nodes 2000 --exact {flags} -o g.graphml --json"))["isolated"] == 0
    graph = nx.read_graphml("g.graphml")
    assert len(graph) == 2000 and not list(nx.isolates(graph))
    assert "connected" not in flags or nx.is_connected(graph)


def test_isolated_nodes_are_mentioned(run, capsys):
    assert main(["generate", "--nodes", "2000", "-o", "g.txt"]) == 0
    assert "% of the nodes have no edge" in capsys.readouterr().err


@pytest.mark.parametrize("exact", [False, True])
def test_communities_go_beside_the_edges_or_into_attributes(run, exact):
    words = "--nodes 2000 --mixing 0.2 --mean-degree 12 --max-degree 60" + " --exact" * exact
    facts = json.loads(run(f"{words} -o g.txt.gz --json"))
    run(f"{words} -o g.graphml --plot g.png")
    graph = nx.read_graphml("g.graphml", node_type=int)
    same = nm.community_graph(
        2000, mixing=0.2, mean_degree=12, max_degree=60, exact=exact, seed=1, output="networkx"
    )
    assert nx.utils.edges_equal(graph.edges, same.edges)
    assert nx.utils.edges_equal(graph.edges, nx.read_edgelist("g.txt.gz", nodetype=int).edges)
    truth = dict(np.loadtxt("g-communities.csv", int, delimiter=",", skiprows=1).tolist())
    assert truth == dict(graph.nodes(data="community")) == dict(same.nodes(data="community"))
    assert facts["mixing"] == pytest.approx(np.mean([truth[a] != truth[b] for a, b in graph.edges]))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--min-community 5", "--min-community needs --mixing"),
        ("--exact --domain integer", "have no weights"),
        ("--connected", "needs --exact"),
        ("--mixing 0.1 --max-degree 50 --max-community 20", "raise --max-community"),
    ],
)
def test_flags_that_clash(run, words, message):
    assert message in run(f"--nodes 500 -o g.txt {words}", 2)
