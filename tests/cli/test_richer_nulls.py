"""The flags for covariates, reciprocity, strata and connectedness."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netmaxent as nm
from netmaxent.cli.main import main

KARATE = nx.Graph(nx.karate_club_graph().edges)
APART = np.abs(np.arange(34)[:, None] - np.arange(34))
SLOPE = -0.12464885  # of a logistic regression on APART, with a dummy for each node


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(KARATE, "karate.txt", data=False)

    def run(words, status=0):
        assert main(words.split()) == status
        return capsys.readouterr()[status > 0]

    return run


def coefficient(run, words):
    (value,) = json.loads(run(f"fit {words} --json"))["coefficients"].values()
    return value


@pytest.mark.parametrize(
    "style",
    [{}, {"sep": ";", "decimal": ","}, {"index_label": False, "sep": " "}, {"header": False, "index": False}],
)
def test_a_matrix_file(run, style):
    table = pd.DataFrame(APART / 4).mask(APART == 0)
    (table if "header" in style else table.iloc[::-1]).to_csv("apart.csv", na_rep="NA", **style)
    assert coefficient(run, "karate.txt --covariates apart.csv") == pytest.approx(4 * SLOPE)


def test_a_thousands_mark_is_not_guessed(run):
    pd.DataFrame(APART * 1000).map("{:,}".format).to_csv("apart.csv")
    assert "decimal mark or a thousands mark" in run("fit karate.txt --covariates apart.csv", 2)
    assert coefficient(run, "karate.txt --covariates apart.csv --decimal .") == pytest.approx(SLOPE / 1000)


def test_a_column_needs_a_row_for_each_pair(run):
    rows = [(i, j, int(KARATE.has_edge(i, j)), np.exp(j - i)) for j in range(34) for i in range(j)]
    table = pd.DataFrame(rows, columns=["source", "target", "weight", "far"])
    table.to_csv("pairs.csv", index=False)
    assert coefficient(
        run, "pairs.csv --weight weight --domain binary --covariates log:far"
    ) == pytest.approx(SLOPE)
    assert "neither a file nor a column" in run("fit pairs.csv --weight weight --covariates near", 2)
    table[table.weight > 0].to_csv("pairs.csv", index=False)
    assert "'far' is missing between" in run("fit pairs.csv --covariates far", 2)


def test_distances_on_a_plane_and_on_the_earth(run):
    along = np.arange(34)
    places = {"id": along, "x": 0.6 * along, "y": 0.8 * along, "lon": 5, "lat": along}
    pd.DataFrame(places).to_csv("nodes.csv", index=False)
    words = "karate.txt --nodes nodes.csv --covariates distance:"
    assert coefficient(run, words + "x,y") == pytest.approx(SLOPE)
    assert coefficient(run, words + "lon,lat") == pytest.approx(SLOPE / 111.195, rel=1e-5)
    assert "needs the node attribute 'z'" in run(f"fit {words}x,z", 2)


def test_a_model_with_covariates_is_saved_drawn_and_tested(run):
    np.savetxt("apart.txt", APART)
    assert "standard error 0.0219" in run("fit karate.txt --covariates apart.txt -o model.nmx")
    run("sample model.nmx -o draw.txt --seed 1")
    assert len(nm.read("draw.txt").nodes) == 34
    words = "test karate.txt --covariates apart.txt --statistic triangles --samples 19 --seed 1 --json"
    assert json.loads(run(words))["calibrated"]


def test_rewire_keeps_what_the_flags_name(run):
    def rewired(graph, words):
        nx.write_graphml(graph, "in.graphml")
        run(f"rewire in.graphml {words} -o out.graphml --seed 1")
        found = nx.read_graphml("out.graphml", node_type=int)
        assert set(found.edges) != set(graph.edges)
        return found

    assert nx.is_tree(rewired(nx.random_labeled_tree(50, seed=1), "--connected"))
    clubs = nx.karate_club_graph()
    assert nx.attribute_mixing_dict(rewired(clubs, "--blocks club"), "club") == nx.attribute_mixing_dict(
        clubs, "club"
    )
    arcs = nx.gnp_random_graph(20, 0.3, seed=1, directed=True)
    assert nx.reciprocity(rewired(arcs, "--constraints reciprocity"), arcs) == nx.reciprocity(arcs, arcs)
    one_side = rewired(arcs, "--constraints out-degree")
    assert dict(one_side.out_degree) == dict(arcs.out_degree)
    assert dict(one_side.in_degree) != dict(arcs.in_degree)
