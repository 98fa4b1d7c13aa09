"""Tests of signed data: their nulls, their words, and what is refused."""

import json

import networkx as nx
import numpy as np
import pytest
import scipy.linalg

import netmaxent as nm
from benchmarks.calibration import LEVEL, Case, most_by_chance
from netmaxent.cli.main import main
from netmaxent.statistics.built_in import BUILT_IN
from tests.io.helpers import DATASETS

FILE = DATASETS / "alliances.csv"
HOUSES = nm.read(FILE, domain="signed")
SIGNS = HOUSES.to_scipy().toarray()
SIZES = np.triu(np.random.default_rng(1).lognormal(size=SIGNS.shape))
WEIGHTS = SIGNS * (SIZES + SIZES.T)
QUICK = {"samples": 39, "seed": 1}
SIGNED = {"domain": "signed", **QUICK}


def test_balance_is_tested_on_the_own_edges_whatever_the_sizes():
    result = nm.significance(WEIGHTS, ["balance", "signed_triangles"], **SIGNED)
    counts = result["signed_triangles"].null_values
    triangles = np.trace(np.linalg.matrix_power(np.abs(SIGNS), 3)) / 6
    assert np.all(sum(counts.values()) == triangles)
    assert np.allclose(result["balance"].null_values, (counts["+++"] + counts["+--"]) / triangles)
    assert np.array_equal(
        result["balance"].null_values, nm.significance(SIGNS, "balance", **SIGNED).null_values
    )
    assert result["balance"].pvalue == 0.05
    assert "the same edges" in result["balance"].null
    assert "have changed their sign" in " ".join(str(result).split())


def test_each_node_keeps_its_negative_degree():
    """In a complete graph, Goodman's formula gives the triangles of one sign from those degrees alone."""
    upper = np.triu(np.random.default_rng(1).choice([-1, 1], (12, 12)), 1)
    result = nm.significance(upper + upper.T, "signed_triangles", **SIGNED)
    one_sign = result.null_values["+++"] + result.null_values["---"]
    assert np.all(one_sign == result.observed["+++"] + result.observed["---"])
    assert result.std["+++"] > 0


def test_a_function_keeps_signed_degrees_and_the_edges_move():
    def by_sign(matrix):
        return [*(matrix > 0).sum(axis=0), *(matrix < 0).sum(axis=0), np.count_nonzero(matrix * SIGNS)]

    with pytest.warns(nm.NetMaxEntWarning, match="all but fixes"):
        result = nm.significance(2 * SIGNS, by_sign, **SIGNED)
    assert np.all(result.null_values[:, :-1] == result.observed[:-1])
    assert result.mean[-1] < 0.8 * result.observed[-1]


def test_a_list_gives_each_statistic_its_own_null():
    def cubes(network):
        return np.trace(np.linalg.matrix_power(network.to_scipy().toarray(), 3))

    together = nm.significance(HOUSES, ["triangles", "balance", cubes], **QUICK)
    for statistic, result in zip(["triangles", "balance", cubes], together.values(), strict=True):
        assert np.array_equal(result.null_values, nm.significance(HOUSES, statistic, **QUICK).null_values)
    assert len({result.null for result in together.values()}) == 3


@pytest.mark.parametrize("name", ["triangles", "modularity", "pagerank"])
def test_a_statistic_of_edges_takes_both_signs_alike_and_says_so(name):
    signed = nm.significance(WEIGHTS, name, **SIGNED)
    plain = nm.significance(SIGNS != 0, name, **QUICK)
    assert (signed.observed, signed.mean) == (plain.observed, plain.mean)
    assert "ignoring weights and signs" in signed.null and "negative edge counts like" in signed.note
    assert (
        signed.note
        == nm.significance(HOUSES, name, model=nm.SwapModel(HOUSES, domain="binary"), **QUICK).note
    )


@pytest.mark.parametrize("name", [name for name in BUILT_IN if name.startswith("weighted_")])
def test_a_statistic_of_weights_refuses_signs(name):
    with pytest.raises(nm.InputError, match=f"no meaning for signed.*{name.removeprefix('weighted_')}"):
        nm.significance(WEIGHTS[:9] if name == "weighted_nodf" else WEIGHTS, name, **SIGNED)


def test_the_refusal_of_a_negative_weight_says_what_can_then_be_tested(capsys):
    with pytest.raises(nm.InputError, match="keeps their signs. Then test 'clustering'"):
        nm.significance(WEIGHTS, "weighted_clustering")
    assert main(["test", str(FILE), "--statistic", "weighted_clustering"])
    assert "Then test 'clustering'" in capsys.readouterr().err


def test_a_small_world_takes_both_signs_alike_and_says_so():
    world = nm.small_world(WEIGHTS, **SIGNED)
    assert world.sigma == nm.small_world(SIGNS != 0, **QUICK).sigma
    assert "negative edge counts like" in " ".join(str(world).split())


def test_correlations_get_a_note_in_a_test_and_in_a_report():
    matrix = np.corrcoef(np.random.default_rng(1).normal(size=(25, 20)))
    result = nm.significance(matrix, "balance", **SIGNED)
    assert result.pvalue == 0.05 and "transitive by construction" in result.note
    assert "may mean nothing" in " ".join(str(nm.report(matrix, **SIGNED)).split())
    assert not nm.significance(WEIGHTS, "balance", **SIGNED).note


@pytest.mark.parametrize("flags", [[], ["--sweeps", "50"]])
def test_the_command_has_the_same_null(flags, capsys):
    words = [
        "test",
        str(FILE),
        "--domain",
        "signed",
        "--statistic",
        "balance",
        "--samples",
        "39",
        "--seed",
        "1",
    ]
    assert main([*words, *flags, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    result = nm.significance(HOUSES, "balance", **QUICK)
    assert printed["null_in_words"] == result.null
    assert (printed["mean"] == result.mean) == (not flags)


@pytest.mark.long
def test_the_report_tests_the_signs_and_its_calls_repeat_them(tmp_path):
    report = nm.report(WEIGHTS, domain="signed", samples=59, seed=1)
    table = report.to_pandas().set_index("name")
    assert {"balance", "signed_triangles:+--", "triangles"} <= set(table.index)
    assert not any(name.startswith("weighted") for name in table.index)
    text = " ".join(str(report).split())
    assert "Triangles are balanced" in text and "not their sizes" in text
    report.save(tmp_path / "report.json")
    calls = json.loads((tmp_path / "report.json").read_text())["calls"]
    names = {"data": WEIGHTS}
    exec("\n".join(calls[:2]), names)
    repeated = eval(next(call for call in calls if "balance" in call), names)
    assert repeated["balance"].mean == table["mean"]["balance"]
    assert "Negative links are dashed" in report._repr_html_()


@pytest.mark.long
@pytest.mark.parametrize(
    ("matrix", "reason"), [(SIGNS[:5, 5:12], "two kinds of node has none"), (-np.abs(SIGNS), "have the same")]
)
def test_the_report_says_why_it_tests_no_signs(matrix, reason):
    report = nm.report(matrix, **SIGNED)
    assert reason in " ".join(str(report).split())
    assert "balance" not in set(report.to_pandas().name)


def test_the_picture_of_a_graph_dashes_its_negative_edges():
    from matplotlib.figure import Figure

    from netmaxent.plot import diagrams

    ax = Figure().subplots()
    diagrams.graph(ax, HOUSES, [], seed=0)
    dashed = [pattern is not None for _, pattern in ax.collections[0].get_linestyle()]
    assert dashed == (HOUSES.weight < 0).tolist()


def test_a_graph_with_signs_as_an_attribute():
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 1), (1, 2, -1), (0, 2, -1), (2, 3, 1), (1, 3, 1)], "sign")
    with pytest.warns(nm.NetMaxEntWarning, match="can move only 0%"):
        result = nm.significance(graph, "balance", **SIGNED)
    assert (result.observed, result.pvalue) == (0.5, 1)


def test_a_slight_difference_gets_a_note():
    """Most triangles lie in a clique of friends, where no sign can move."""
    matrix = scipy.linalg.block_diag(SIGNS, 1 - np.eye(30))
    for result in nm.significance(matrix, ["balance", "signed_triangles"], **SIGNED).values():
        assert "under 1% of its triangles" in result.note
    assert not nm.significance(SIGNS, "signed_triangles", **SIGNED).note


def test_the_gaussian_model_is_a_null_and_says_that_it_is_not_calibrated():
    cells = np.random.default_rng(1).normal(size=(8, 12))
    cells -= cells.mean(axis=1, keepdims=True)  # the rows' sums are rounding alone
    model = nm.fit(cells, domain="signed")
    result = nm.significance(cells, lambda matrix: matrix[0, 0], model=model, **QUICK)
    assert np.array_equal(result.null_values, [draw[0, 0] for draw in model.samples(39, seed=1)])
    assert not result.calibrated and "gaussian law" in result.null
    assert nm.significance(model.sample(seed=2), np.sum, model=model, **QUICK).calibrated


def test_a_comparison_has_the_default_null_beside_the_gaussian():
    upper = np.triu(np.random.default_rng(1).normal(size=(12, 12)), 1)
    both = nm.compare_nulls(upper + upper.T, "balance", **SIGNED)
    assert both.swap.null == nm.significance(upper + upper.T, "balance", **SIGNED).null
    assert "gaussian law" in both.maxent.null and not both.swap.note


@pytest.mark.long
def test_hostility_fails_a_plain_shuffle_and_not_the_default():
    case = Case("clustered, signs by hostility", "undirected")
    shuffled, default = (
        sum(case.pvalues(seed, ["balance"], keep)["balance"] <= LEVEL for seed in range(20))
        for keep in ("topology", None)
    )
    assert default <= most_by_chance(20) < shuffled


@pytest.mark.long
@pytest.mark.parametrize(("file", "mean", "std"), [("tribes", 0.55, 0.06), ("bitcoin-alpha", 0.826, 0.003)])
def test_balance_is_found_in_public_data(data, file, mean, std):
    result = nm.significance(data / f"signed/{file}.csv", "balance", **SIGNED)
    assert result.pvalue == 0.05 and result.z > 4
    assert abs(result.mean - mean) < std
