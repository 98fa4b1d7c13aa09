"""What a report finds, what it says, and the page that it writes."""

import base64
import json
import re
import sys
from html.parser import HTMLParser
from unittest import mock
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from benchmarks.bench_report import findings_in_noise, known_structure
from benchmarks.calibration import Case, most_by_chance
from netmaxent.cli.main import main
from netmaxent.reporting import searches
from netmaxent.reporting.plan import plan_for
from tests.io.helpers import DATASETS

KARATE = nx.karate_club_graph()
QUICK = {"samples": 39, "seed": 1}
SEARCHES = searches._SEARCHES_A_FAMILY
HOSTILE = "<script>$x^$&\x1b"


def sentences(report):
    return " ".join(str(report).split())


def table_of(report):
    return report.to_pandas().set_index("name")


def arcs_with_everything():
    """Directed and weighted, with loops, mutual ties and two attributes."""
    graph = nx.DiGraph(nx.gnp_random_graph(16, 0.25, seed=1, directed=True))
    graph.add_edges_from([(0, 0), (3, 3)])
    nx.set_edge_attributes(graph, {edge: 1 + k % 3 for k, edge in enumerate(graph.edges)}, "weight")
    nx.set_node_attributes(graph, {node: {"team": node % 3, "floor": f"f{node // 8}"} for node in graph})
    return graph


@pytest.fixture(scope="module", autouse=True)
def few_searches():
    """The searches in noise take most of a small report's time. With so few, no pattern is a finding."""
    with mock.patch.object(searches, "_SEARCHES_A_FAMILY", 1):
        yield


@pytest.fixture
def all_searches(monkeypatch):
    monkeypatch.setattr(searches, "_SEARCHES_A_FAMILY", SEARCHES)


@pytest.fixture(scope="module")
def karate(few_searches):
    return nm.report(KARATE, **QUICK)


def test_the_table_and_the_sentences(karate):
    table = karate.to_pandas()
    assert list(table) == ["name", "observed", "mean", "z", "pvalue", "adjusted_pvalue"]
    assert (table.adjusted_pvalue >= table.pvalue).all()
    club = table_of(karate).loc["homophily:club"]
    assert club.observed == pytest.approx(0.717531, abs=1e-6) and club.adjusted_pvalue <= 0.05
    found, ordinary = sentences(karate).split("found ordinary")
    assert re.search('1. Links join nodes of the same "club" 1.[78] times as often as the degrees', found)
    assert "This network: 86%." in found  # 67 of 78
    assert "Triangles: 45, against" in ordinary
    strengths = table.z[table.adjusted_pvalue <= 0.05].dropna().abs().tolist()
    assert strengths == sorted(strengths, reverse=True)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::netmaxent.NetMaxEntWarning")
@pytest.mark.parametrize(
    ("data", "options"),
    [(KARATE, {}), (arcs_with_everything(), {"weight": "weight"}), (DATASETS / "species.csv", {})],
    ids=["undirected", "directed", "bipartite"],
)
def test_its_calls_repeat_every_number(data, options, tmp_path):
    nm.report(data, samples=9, **options).save(tmp_path / "report.json")  # the seed is its own choice
    saved = json.loads((tmp_path / "report.json").read_text())
    names = {"data": data}
    numbers = []
    for call in saved["calls"]:
        if not call.startswith("nm."):
            exec(call, names)
        elif isinstance(result := eval(call, names), dict):
            numbers += result.to_pandas()[["observed", "mean"]].to_numpy().tolist()
        elif call.startswith("nm.rank_tiles"):
            numbers += [[tile.support, tile.expected_support] for tile in result]
        else:
            numbers += [[subgraph.edges, subgraph.expected_edges] for subgraph in result]
    assert len(saved["tests"]) > 6
    assert [test["name"] for test in saved["tests"] if [test["observed"], test["mean"]] not in numbers] == []


def test_a_seed_gives_one_report_with_any_workers():
    women = nx.davis_southern_women_graph()
    assert str(nm.report(women, workers=2, **QUICK)) == str(nm.report(women, workers=1, **QUICK))


@pytest.mark.long
def test_directed_homophily_is_that_of_networkx_and_must_be_more_than_reciprocity():
    graph = arcs_with_everything()
    observed = table_of(nm.report(graph, samples=59, seed=1)).observed["homophily:team"]
    assert observed == pytest.approx(nx.attribute_assortativity_coefficient(graph, "team"))
    # Each tie counts twice, so a lean that is ordinary among ties stands out among arcs.
    mutual = nx.gnm_random_graph(60, 150, seed=1).to_directed()
    for seed in range(99):
        nx.set_node_attributes(mutual, dict(enumerate(np.random.default_rng(seed).integers(2, size=60))), "x")
        if 0.16 < nx.attribute_assortativity_coefficient(mutual, "x") < 0.19:
            break
    row = table_of(nm.report(mutual, samples=99, seed=1)).loc["homophily:x"]
    assert row.pvalue == 0.02 and row.adjusted_pvalue > 0.05


def test_items_that_go_together_are_named(all_searches):
    random = np.random.default_rng(1)
    baskets = [{f"item {k}" for k in random.choice(15, 3)} for _ in range(80)]
    for basket in baskets[:15]:
        basket |= {"gin", "tonic", "lime"}
    claim = re.search(r"The items (.*?) occur together in", sentences(nm.report(baskets, **QUICK)))
    assert set(re.findall(r"\w+", claim[1])) == {"gin", "tonic", "lime", "and"}


@pytest.mark.long
def test_a_planted_clique_is_named_and_drawn(all_searches):
    graph = nx.cycle_graph(30)
    graph.add_edges_from(nx.complete_graph(range(0, 30, 5)).edges)
    graph.add_edges_from(nx.complete_graph(["a", "b", "c", "d", "e"]).edges)
    report = nm.report(graph, **QUICK)
    assert "The nodes are a, b, c, d and e. Among them are 10 links" in sentences(report)
    assert "The colours are those of the findings above." in report._repr_html_()


def test_which_attributes_are_tested():
    graph = KARATE.copy()
    nx.set_node_attributes(graph, {node: {"name": f"n{node}", "age": 20 + node / 3} for node in graph})

    def tested(report):
        return [name for name in report.to_pandas().name if name.startswith("homophily")]

    default = nm.report(graph, **QUICK)
    assert tested(default) == ["homophily:club"] and "not tested: name and age" in sentences(default)
    chosen = nm.report(graph, attributes=["age"], **QUICK)
    assert tested(chosen) == ["homophily:age"] and 'Linked nodes are more alike in "age"' in sentences(chosen)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"attributes": ["age"]}, "they have 'club'"),
        ({"attributes": 3}, "list of the names"),
        ({"samples": 0}, "samples"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
    ],
)
def test_wrong_options(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.report(KARATE, **options)


def test_too_few_samples_and_doubts_about_the_reading_are_told(tmp_path):
    (path := tmp_path / "ties.txt").write_text("1 2\n2 1\n2 3\n3 4\n")
    with pytest.warns(nm.NetMaxEntWarning) as caught:
        text = sentences(nm.report(path, samples=5, seed=1))
    assert "samples=39 or more" in str(caught[-1].message) and "nothing can count as a finding" in text
    assert re.search("too few shuffled copies to tell.*Check: .*directed=True", text)


@pytest.mark.parametrize(
    "data",
    [nx.Graph(), nx.empty_graph(3), nx.path_graph(3), nx.cycle_graph(3), np.eye(3), np.array([[1, 0, 1]])],
)
def test_data_too_small_to_show_anything(data):
    report = nm.report(data, **QUICK)
    assert re.search("Nothing stands out|nothing to test", report._repr_html_())
    assert (report.to_pandas().adjusted_pvalue == 1).all()


@pytest.mark.long
def test_large_data_gets_fewer_tests_and_samples():
    network = nm.fit_degrees(np.full(20_000, 6)).sample(seed=1, output="network")
    plan = plan_for(network, [], 999)
    assert plan.too_slow == ["modularity", "path_length", "search"] and plan.batches[0].samples == 199
    text = sentences(nm.report(network, samples=39, seed=1))
    assert re.search("Left out, since they would be slow.*communities.*tight groups", text)


def test_progress(capsys):
    nm.report(nx.path_graph(4), progress=True, **QUICK)
    assert "parts of the report" in capsys.readouterr().err


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = set()
        self.addresses = []
        self.text = ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.text += text


def test_the_page_stands_alone_and_labels_stay_text(tmp_path):
    graph = nx.relabel_nodes(nx.barbell_graph(6, 0), {5: HOSTILE})
    graph.name = HOSTILE
    nx.set_node_attributes(graph, {node: k < 6 for k, node in enumerate(graph)}, HOSTILE)
    report = nm.report(graph, **QUICK)
    report.save(tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert not page.tags & {"script", "link"} and "url(" not in page.text
    assert f'nodes of the same "{HOSTILE[:-1]}' in page.text and "\x1b" not in page.text + str(report)
    assert all(address.startswith("data:image/svg+xml;base64,") for address in page.addresses)
    pictures = [ElementTree.fromstring(base64.b64decode(each.partition(",")[2])) for each in page.addresses]
    assert any(HOSTILE[:-1] in text for picture in pictures for text in picture.itertext())


def test_without_matplotlib_there_is_the_text(karate, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    karate.save(tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert "img" not in page.tags and "times as often" in page.text and "netmaxent[plot]" in page.text


def test_another_ending_is_refused(karate, tmp_path, capsys):
    with pytest.raises(nm.InputError, match=r"\.html or \.json"):
        karate.save(tmp_path / "report.pdf")
    assert main(["report", "absent.csv", "-o", str(tmp_path / "report.csv")]) == 2
    assert ".html or .json" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_the_command(tmp_path, capsys):
    files = [str(DATASETS / "friends.csv"), "--nodes", str(DATASETS / "friends-clubs.csv")]
    options = ["--samples", "39", "--seed", "1", "-o", str(tmp_path / "report.json")]
    assert main(["report", *files, *options]) == 0
    assert capsys.readouterr().out.startswith("What is surprising about friends.csv?")
    saved = json.loads((tmp_path / "report.json").read_text())
    expected = table_of(nm.report(nm.read(files[0], nodes=files[2]), **QUICK)).adjusted_pvalue
    assert {test["name"]: test["adjusted_pvalue"] for test in saved["tests"]} == expected.to_dict()
    assert "homophily:club" in expected


@pytest.mark.long
def test_noise_seldom_has_a_finding(all_searches):
    kinds = [
        Case("loops at half the nodes", "directed", 100),
        Case("a·a·ε, complete", "undirected", 100),
        Case("tall tables", "bipartite", 100),
    ]
    found = [findings_in_noise(case, seed, 59) for case in kinds for seed in range(4)]
    assert sum(map(bool, found)) <= most_by_chance(len(found))


@pytest.mark.long
@pytest.mark.parametrize("what", ["football's conferences", "E. coli's feed-forward loops"])
def test_known_structure_is_found(data, what):
    name, network = known_structure()[what]
    assert table_of(nm.report(network, samples=59, seed=1)).adjusted_pvalue[name] <= 0.05
