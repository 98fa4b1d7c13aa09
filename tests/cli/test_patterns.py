import csv
import json

import networkx as nx
import pytest

import netmaxent as nm
from netmaxent.cli.main import main


@pytest.fixture
def women(tmp_path):
    nx.write_gml(nx.davis_southern_women_graph(), tmp_path / "women.gml")
    return str(tmp_path / "women.gml")


@pytest.fixture
def novel(tmp_path):
    nx.write_gml(nx.les_miserables_graph(), tmp_path / "novel.gml")
    return str(tmp_path / "novel.gml")


def result(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_tiles_as_json_and_csv(women, tmp_path, capsys):
    found = result(capsys, "tiles", women, "--min-support", "0.15", "-o", str(tmp_path / "tiles.csv"))
    assert (len(found["tiles"]), found["min_support"]) == (10, 3)
    assert found["tiles"][0]["columns"] == ["E9", "E10", "E12", "E13", "E14"]
    with open(tmp_path / "tiles.csv", newline="") as file:
        first = next(csv.DictReader(file))
    assert float(first["ratio"]) == pytest.approx(0.698490, abs=1e-6) and "Nora Fayette" in first["rows"]


def test_a_budget_lifts_the_default_top(women, capsys):
    assert len(result(capsys, "tiles", women, "--budget", "1000")["tiles"]) > 10
    assert len(result(capsys, "tiles", women, "--budget", "1000", "--top", "2")["tiles"]) == 2


def test_printed_tiles_can_be_known(women, tmp_path, capsys):
    seen = result(capsys, "tiles", women, "--top", "1")
    (tmp_path / "seen.json").write_text(json.dumps(seen))
    later = result(capsys, "tiles", women, "--known", str(tmp_path / "seen.json"))
    assert seen["tiles"][0]["columns"] not in [tile["columns"] for tile in later["tiles"]]


def test_subgraphs_equal_the_library(novel, capsys):
    found = result(capsys, "subgraphs", novel, "--weighted", "--top", "3", "--seed", "1")["subgraphs"]
    expected = nm.dense_subgraphs(novel, weight=True, top=3, seed=1)
    assert [(each["nodes"], each["weight"]) for each in found] == [(x.nodes, x.weight) for x in expected]


@pytest.mark.parametrize("command", ["tiles", "subgraphs"])
def test_table_shows_every_pattern_within_the_terminal(command, novel, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "72")
    assert main([command, novel, "--top", "22"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert (
        lines[24].startswith("bits: ")
        and "--null-samples 19" in " ".join(lines)
        and max(map(len, lines)) <= 72
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tiles", "--min-support", "2.5"], "fraction"),
        (["tiles", "--min-support", "1", "--max-itemsets", "20"], "--min-support 5 gives"),
        (["subgraphs"], "bipartite"),
    ],
)
def test_bad_input(arguments, message, women, tmp_path, capsys):
    assert main([*arguments, women, "-o", str(tmp_path / "out.csv")]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out.csv").exists()
