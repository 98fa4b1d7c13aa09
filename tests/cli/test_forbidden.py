"""``--forbidden`` and ``--baseline``, and the data's gaps from the file to the result."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import netmaxent as nm
from netmaxent.cli.main import main
from tests.advice.gap_cases import GAPS, ROWS

KARATE = nx.Graph(nx.karate_club_graph().edges)
APART = {(u, v) for u, v in map(sorted, nx.non_edges(KARATE)) if v - u >= 20}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(KARATE, "karate.txt", data=False)
    Path("apart.csv").write_text("".join(f"{u},{v}\n" for u, v in sorted(APART)))

    def run(command, status=0):
        assert main(command.split()) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in command else out + err

    return run


def test_a_file_of_pairs_or_a_matrix(run):
    np.savetxt("apart.txt", nx.to_numpy_array(nx.compose(nx.empty_graph(34), nx.Graph(APART))), fmt="%d")
    for name in ("apart.csv", "apart.txt"):
        assert "93 forbidden pairs" in run(f"fit karate.txt --forbidden {name} -o model.nmx")
        assert nm.load("model.nmx").probability([0, 5], [1, 6]) == pytest.approx(
            [0.989726, 0.170997], abs=1e-6
        )


@pytest.mark.parametrize("command", ["sample", "rewire"])
def test_draws_avoid_the_pairs(run, command):
    edges = run(f"{command} karate.txt --forbidden apart.csv --seed 1 --json")["edge_list"]
    drawn = {tuple(sorted(edge)) for edge in edges}
    assert drawn.isdisjoint(APART)
    assert drawn != {tuple(sorted(edge)) for edge in KARATE.edges}


def test_a_baseline_balances_a_table(run):
    table = pd.DataFrame([[5, 4, 0, 1], [10, 0, 4, 6], [10, 11, 8, 0]], [*"abc"], [*"wxyz"])
    baseline = pd.DataFrame([[1, 2, 0, 1], [3, 0, 1, 1], [1, 1, 2, 0]], table.index, table.columns)
    table.to_csv("now.csv")
    baseline.iloc[::-1].to_csv("before.csv")
    baseline.stack().rename_axis(["row", "column"]).rename("value").to_csv("long.csv")
    balanced = baseline.astype(float)
    for _ in range(200):
        balanced = balanced.mul(table.sum(axis=1) / balanced.sum(axis=1), axis=0)
        balanced *= table.sum() / balanced.sum()
    for name in ("before.csv", "long.csv"):
        run(f"fit now.csv --law poisson --baseline {name} -o model.nmx")
        assert nm.load("model.nmx").mean_matrix() == pytest.approx(balanced.to_numpy())


@pytest.mark.parametrize(("rows", "word"), [(ROWS, "missing"), (ROWS.dropna(), "unlisted")])
def test_gravity_is_a_glm_on_the_rows_with_a_flow(run, rows, word):
    rows.to_csv("flows.csv", index=False)
    command = f"fit flows.csv --weight flow --directed --law poisson --covariates km --forbidden {word}"
    found = run(f"{command} --json")
    formula = "flow ~ km + C(source) + C(target)"
    glm = smf.glm(formula, ROWS.dropna(), family=sm.families.Poisson()).fit(cov_type="HC0")
    assert found["coefficients"]["km"] == pytest.approx(glm.params["km"])
    assert found["robust_standard_errors"]["km"] == pytest.approx(glm.bse["km"], rel=1e-4)
    assert found["log_likelihood"] == pytest.approx(glm.llf)
    assert f"robust standard error {glm.bse['km']:.3g}" in run(command)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("law", [None, "poisson"])
@pytest.mark.parametrize("matrix", [GAPS.to_numpy(), np.minimum(GAPS.fillna(1).to_numpy(), 1)])
def test_data_with_gaps_can_meet_its_model_again(matrix, law):
    matrix = matrix + np.diag([np.nan] * len(matrix))
    model = nm.fit(matrix, law=law, forbidden="missing")
    assert model.log_likelihood(matrix) == model.log_likelihood(np.nan_to_num(matrix))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit karate.txt --forbidden karate.txt", "but --forbidden rules it out"),
        ("fit karate.txt --forbidden nowhere.csv", "--forbidden nowhere.csv is no file"),
        ("fit karate.txt --baseline apart.csv", "but --baseline is 0 there"),
        ("fit karate.txt --forbidden apart.csv --bins 3", "--forbidden together with --bins"),
        ("fit apart.csv --categorical --forbidden missing", "--forbidden does not go with --categorical"),
        ("fit karate.txt --forbidden gaps.csv", "the data has one set of nodes"),
        ("report gaps.csv", "--forbidden missing of netmaxent fit or test"),
        ("rewire karate.txt --forbidden apart.csv -o apart.csv", "would replace the data"),
        ("backbone karate.txt --method disparity --baseline apart.csv", "--baseline has no effect"),
    ],
)
def test_refusals(run, command, message):
    Path("gaps.csv").write_text(",w,x,y,z\nash,1,NA,0,0\nelm,0,1,1,0\n")
    assert message in run(command, 2)
