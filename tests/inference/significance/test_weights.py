"""The default null of weighted data: what it keeps, what it says, and whether its advice works."""

import re

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from benchmarks.calibration import mean_disparity
from benchmarks.noise import noise

NOVEL = nx.les_miserables_graph()
COUNTS = nx.to_numpy_array(NOVEL)
#: Each weight is ten times the one before, so that no two share a class.
SKEWED = np.geomspace(1, 1e11, 12).reshape(3, 4).round()
pytestmark = pytest.mark.filterwarnings("error::netmaxent.NetMaxEntWarning")


def advised_models(message, data):
    """The models that a message names, made as it spells them."""
    calls = re.findall(r"model=(nm\.SwapModel\(.*?\))", str(message))
    return [eval(call, {"nm": nm, "data": data}) for call in calls]


def test_a_weighted_built_in_finds_the_weights_and_keeps_the_strengths():
    result = nm.significance(NOVEL, "weighted_clustering", samples=99, seed=1)
    model = nm.SwapModel(NOVEL, weight="weight", keep="degree+strength")
    reference = nm.significance(NOVEL, "weighted_clustering", model=model, samples=99, seed=1)
    assert result.observed == pytest.approx(nx.average_clustering(NOVEL, weight="weight"))
    assert result.null == reference.null
    assert result.mean == pytest.approx(reference.mean, abs=result.std / 2)
    for data, model in [(nx.path_graph(4), None), (COUNTS > 0, None), (NOVEL, nm.fit(NOVEL))]:
        with pytest.raises(nm.InputError, match="needs weights"):
            nm.significance(data, "weighted_clustering", model=model)


def test_a_function_of_weights_gets_the_same_null():
    def clustering(matrix):
        return nx.average_clustering(nx.from_numpy_array(matrix), weight="weight")

    own = nm.significance(COUNTS, clustering, samples=9, seed=1)
    built_in = nm.significance(COUNTS, "weighted_clustering", samples=9, seed=1)
    assert own.calibrated and own.null_values == pytest.approx(built_in.null_values)


def test_the_named_nulls_keep_strengths_alone():
    def totals(matrix):
        return [matrix[0].sum(), np.count_nonzero(matrix)]

    fitted = nm.significance(COUNTS, totals, model="maxent", samples=9, seed=1)
    exact = nm.significance(COUNTS, totals, model="swap", samples=9, seed=1)
    assert not fitted.calibrated
    assert exact.std[0] == 0 and exact.mean[1] > exact.observed[1] and "exact strengths" in exact.null
    for result in (fitted, exact, nm.significance(COUNTS, "triangles", samples=3)):
        assert result.moved is None and result.strength_error is None


@pytest.mark.parametrize("ratio", [1, 2])
def test_the_result_says_what_moved_and_how_well_the_strengths_held(ratio):
    model = nm.SwapModel(COUNTS, weight_ratio=ratio)
    result = nm.significance(COUNTS, "weighted_clustering", model=model, samples=9, seed=1)
    samples = np.array(list(model.samples(9, seed=1)))

    def classes(matrix):
        return matrix if ratio == 1 else np.frexp(matrix)[1]  # 1; 2 and 3; 4 to 7; and so on

    assert result.moved == pytest.approx(np.mean((classes(samples) != classes(COUNTS))[samples > 0]))
    assert result.strength_error == pytest.approx(np.abs(samples.sum(axis=1) / COUNTS.sum(axis=0) - 1).max())
    assert f"{result.moved:.0%} of the edges have moved" in repr(result)
    assert ("every strength is exact" in " ".join(repr(result).split())) == (ratio == 1)


def test_workers_give_the_same_result():
    one, two = (nm.significance(NOVEL, "weighted_rich_club", samples=19, seed=1, workers=n) for n in (1, 2))
    assert repr(one) == repr(two) and (one.moved, one.strength_error) == (two.moved, two.strength_error)


def test_a_pollinator_table_and_its_transpose(data):
    web = nm.read(data / "bipartite/M_PL_025.csv", weight=True).to_scipy().toarray()
    with pytest.warns(nm.NetMaxEntWarning, match="can move only"):
        upright, turned = (nm.significance(x, "weighted_nodf", samples=199, seed=1) for x in (web, web.T))
    assert upright.pvalue == turned.pvalue > 0.05


@pytest.mark.long
def test_a_null_that_cannot_move_names_those_that_can():
    with pytest.warns(nm.NetMaxEntWarning, match="can move only 0% of the edges") as caught:
        stuck = nm.significance(SKEWED / 7, "weighted_nodf", samples=19, seed=1)
    assert (stuck.moved, stuck.pvalue) == (0, 1)
    assert [model.keep for model in advised_models(caught[0].message, SKEWED / 7)] == ["topology"]

    counts = (noise("log-normal weights", "bipartite", 200, 1).to_scipy().toarray() * 1000).round()
    exact = nm.SwapModel(counts, weight_ratio=1)
    with pytest.warns(nm.NetMaxEntWarning, match="can move only.*Patefield") as caught:
        stuck = nm.significance(counts, "weighted_nodf", model=exact, samples=19, seed=1)
    for model in advised_models(caught[0].message, counts):
        assert nm.significance(counts, "weighted_nodf", model=model, samples=19, seed=1).std > 2 * stuck.std
    assert "weight_ratio=1.5" in str(caught[0].message)


@pytest.mark.parametrize("name", ["log-normal weights", "Poisson weights"])
def test_a_statistic_that_the_null_fixes_is_warned_of(name):
    network = noise(name, "undirected", 600, 1)
    with pytest.warns(nm.NetMaxEntWarning, match="all but fixes mean_disparity") as caught:
        fixed = nm.significance(network, mean_disparity, samples=39, seed=1)
    shuffled = advised_models(caught[0].message, network)[0]
    assert nm.significance(network, mean_disparity, model=shuffled, samples=39, seed=1).std > 5 * fixed.std


def test_mutual_ties_are_noted_with_a_null_that_keeps_them():
    mutual = NOVEL.to_directed()
    result = nm.significance(mutual, "weighted_clustering", samples=39, seed=1)
    assert "254 mutual ties" in result.note
    (model,) = advised_models(result.note, mutual)
    assert set(model.sample(seed=1).edges) == set(mutual.edges)


@pytest.mark.long
def test_samples_that_fall_apart_are_noted_with_a_null_that_does_not():
    tree = nx.random_labeled_tree(200, seed=1)
    nx.set_edge_attributes(tree, {(u, v): 1 + (u + v) % 2 for u, v in tree.edges}, "weight")
    for statistic in ("path_length", "weighted_path_length"):
        result = nm.significance(tree, statistic, samples=19, seed=1)
        assert "samples fall into" in result.note
        assert advised_models(result.note, tree)[0].mixing(sweeps=1).distance[-1] > 0


def test_keeping_strengths_needs_weights():
    with pytest.raises(nm.InputError, match='pass weight="weight"'):
        nm.rewire(NOVEL, keep="strength")
