import json
import re
import shlex
import tracemalloc
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from netmaxent.cli import generated, generated_files
from netmaxent.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(words, status=0):
        assert main(["generate", "--seed", "1", *words.split()]) == status
        return capsys.readouterr()[status > 0]

    return run


@pytest.mark.long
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
    monkeypatch.setattr(
        generated_files.write, "write_edge_chunks", lambda _, chunks, *__: sum(1 for _ in chunks)
    )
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


@pytest.mark.long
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
        ("--overlapping 5", "--overlapping needs --mixing"),
        ("--sizes 250,250", "--sizes needs --mixing"),
        ("--mixing 0.1 --sizes 250,250 --min-community 5", "--min-community has no use"),
        ("--mixing 0.1 --degrees 2,2,2 --plot g.png", "--degrees follow none"),
        ("--mixing 0 --exact --connected", "no edge joins two communities"),
        ("--mixing 0.3 --exact --connected --mean-degree 2", "fall apart"),
        ("--mixing 0.1 --communities ./g.txt", "a file of its own"),
        ("--mixing 0.1 --count 2 --communities -", "is no file"),
        ("--count 0", "--count"),
        ("--directed -o g.graph", "leave out --directed"),
        ("--mixing 0.1 --max-degree 50 --max-community 20", "raise --max-community"),
    ],
)
def test_flags_that_clash(run, words, message):
    assert message in run(f"--nodes 500 -o g.txt {words}", 2)


def test_the_summary_says_that_the_degrees_of_lfr_are_exact(run, capsys):
    assert "LFR benchmark are --exact" in run("--nodes 300 --mixing 0.3 -o g.txt")
    assert "LFR" not in run("--nodes 300 --mixing 0.3 --exact -o g.txt")
    assert main(["generate", "--nodes", "300", "--mixing", "0.3", "--seed", "1"]) == 0
    printed = capsys.readouterr()
    assert "LFR benchmark are --exact" in printed.err
    assert "LFR" not in printed.out


def test_a_graph_with_communities_can_be_connected(run):
    words = "--nodes 200 --mean-degree 3.2 --mixing 0.3 --exact --count 6 -o g.txt"
    for flag in ("", "--connected"):
        run(f"{words} {flag}")
        connected = [nx.is_connected(nx.read_edgelist(f"g-{number}.txt")) for number in range(1, 7)]
        assert all(connected) == bool(flag)


def memberships_in(path):
    found = {}
    for node, community in np.loadtxt(path, int, delimiter=",", skiprows=1).tolist():
        found[node] = (*found.get(node, ()), community)
    return found


def test_overlaps_are_in_every_form_of_output(run):
    words = "--nodes 300 --mixing 0.2 --overlapping 40 --memberships 3 --exact"
    graph = nm.community_graph(300, overlapping=40, memberships=3, seed=1)
    truth = dict(graph.nodes(data="communities"))
    run(f"{words} -o g.txt")
    assert nx.utils.edges_equal(nx.read_edgelist("g.txt", nodetype=int).edges, graph.edges)
    assert memberships_in("g-communities.csv") == truth
    run(f"{words} -o g.graphml")
    texts = nx.read_graphml("g.graphml", node_type=int).nodes(data="communities")
    assert {node: tuple(map(int, text.split())) for node, text in texts} == truth
    facts = json.loads(run(f"{words} --json"))
    assert dict(enumerate(map(tuple, facts["memberships"]))) == truth
    assert facts["mixing"] == np.mean([set(truth[u]).isdisjoint(truth[v]) for u, v in graph.edges])


def test_metis_and_its_communities_count_the_nodes_from_1(run):
    run("--nodes 300 --mixing 0.2 --overlapping 40 --exact -o g.graph")
    graph = nx.convert_node_labels_to_integers(nm.community_graph(300, overlapping=40, seed=1), 1)
    head, *lines = [line for line in Path("g.graph").read_text().splitlines() if not line.startswith("%")]
    assert head == "300 1500"
    assert [list(map(int, line.split())) for line in lines] == [sorted(graph[node]) for node in graph]
    assert memberships_in("g-communities.csv") == dict(graph.nodes(data="communities"))
    assert nm.read("g.graph").nodes == list(graph)


def run_the_header(path, output):
    """Run the command that a file records."""
    text = Path(path).read_text()
    assert f"version: {nm.__version__}" in text
    command = re.search(r"command: netmaxent (.*? --seed \d+)", text)[1]
    assert main([*shlex.split(command), "-o", output]) == 0


@pytest.mark.parametrize(
    ("words", "ending"),
    [
        ("--nodes 200", "txt"),
        ("--nodes 200 --minimum 2 --maximum 30 --exact --connected", "graph"),
        ("--nodes 200 --domain real --min-weight 0.1 --directed", "mtx"),
        ("--nodes 200 --domain integer --law poisson --mean-degree 4.5", "tsv"),
        ("--nodes 200 --mixing 0.25", "gml"),
        ("--nodes 200 --mixing 0.3 --exact --directed --overlapping 20 --memberships 3", "graphml"),
        ("--nodes 200 --mixing 0.3 --sizes 50,50,50,50", "csv"),
        ("--degrees 'my degrees.txt' --mixing 0.3 --exact", "json"),
    ],
)
def test_the_header_makes_a_graph_again_whose_seed_was_chosen_at_random(run, monkeypatch, words, ending):
    monkeypatch.setattr("secrets.randbits", lambda bits: 2**bits - 5)
    Path("my degrees.txt").write_text("4\n8\n" * 100)
    assert main(["generate", *shlex.split(words), "-o", f"g.{ending}"]) == 0
    run_the_header(f"g.{ending}", f"again.{ending}")
    assert Path(f"again.{ending}").read_bytes() == Path(f"g.{ending}").read_bytes()
    assert len(nm.read(f"g.{ending}").nodes) == 200


def test_a_files_name_cannot_break_out_of_the_header(run):
    name = 'a?>\n,=1".txt'
    Path(name).write_text("4\n" * 100)
    assert main(["generate", "--degrees", name, "--mixing", "0.2", "--seed", "1", "-o", "g.graphml"]) == 0
    assert len(nx.read_graphml("g.graphml")) == 100
    assert "--degrees a%3F%3E%0A%2C%3D1%22.txt " in Path("g.graphml").read_text()


def test_count_writes_graphs_that_each_record_their_own_seed(run, tmp_path):
    words = "--nodes 100 --mixing 0.3 --exact"
    facts = json.loads(run(f"{words} --count 10 -o g.txt --json"))
    assert [sample["output"] for sample in facts["samples"]] == [f"g-{k:02}.txt" for k in range(1, 11)]
    assert len(list(tmp_path.glob("g-??-communities.csv"))) == 10
    run(f"{words} -o one.txt")
    assert Path("one.txt").read_bytes() == Path("g-01.txt").read_bytes()
    run_the_header("g-07.txt", "again.txt")
    assert Path("again.txt").read_bytes() == Path("g-07.txt").read_bytes()
    assert Path("again-communities.csv").read_bytes() == Path("g-07-communities.csv").read_bytes()


def test_runs_with_neighbouring_seeds_share_no_graph(run):
    runs = [json.loads(run(f"--nodes 50 --count 4 --json --seed {seed}")) for seed in (1, 2)]
    assert len({str(sample["edge_list"]) for facts in runs for sample in facts["samples"]}) == 8


def test_count_writes_all_files_or_none(run, tmp_path):
    assert "needs -o" in run("--nodes 100 --count 3", status=2)
    (tmp_path / "g-3.txt").mkdir()
    assert "g-3.txt" in run("--nodes 100 --mixing 0.3 --count 3 -o g.txt", status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["g-3.txt"]


def test_own_sequences_give_the_graph_of_community_graph(run):
    degrees = [0, 4, 5, 9] * 30
    Path("degrees.txt").write_text("\n".join(map(str, degrees)))
    run("--degrees degrees.txt --sizes 30,50,40 --mixing 0.3 --exact -o g.gml")
    graph = nm.community_graph(120, degrees=degrees, sizes=[30, 50, 40], mixing=0.3, seed=1)
    assert nx.utils.edges_equal(nx.read_gml("g.gml", label="id").edges, graph.edges)
    assert "would replace" in run("--degrees degrees.txt --mixing 0.3 -o degrees.txt", status=2)


def test_nodes_of_degree_0_are_not_warned_of(run, capsys):
    degrees = ",".join(["0,4"] * 50)
    assert (
        main(["generate", "--degrees", degrees, "--mixing", "0.3", "--exact", "--seed", "1", "-o", "g.txt"])
        == 0
    )
    assert capsys.readouterr().err == ""
