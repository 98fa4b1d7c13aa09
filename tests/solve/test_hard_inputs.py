"""Fits near the boundary, and with weights over many orders of magnitude."""

import re

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from benchmarks.hard_fits import hard_fit, largest_error, tiny_fit
from tests.frequencies import draws_agree

WIDE = np.array([[0, 460972154, 7, 0], [460972154, 0, 26, 1182553865], [7, 26, 0, 0], [0, 1182553865, 0, 0]])


@pytest.mark.long
def test_a_short_run_of_hard_inputs():
    assert max(map(largest_error, range(600))) < 1e-9


@pytest.mark.parametrize("heavy", [1e10, 1e15, 1e20, 1e100])
@pytest.mark.parametrize("options", [{}, {"domain": "real"}, {"directed": True}, {"law": "poisson"}])
def test_a_light_cell_beside_a_giant_hub(heavy, options, tmp_path):
    model = nm.fit(np.array([[0, heavy, heavy], [heavy, 0, 1], [heavy, 1, 0]]), **options)
    model.save(tmp_path / "model.nmx")
    assert model.mean(1, 2) == nm.load(tmp_path / "model.nmx").mean(1, 2) == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize("heavy", [1e10, 1e15, 1e20, 1e100])
@pytest.mark.parametrize("options", [{"blocks": [0, 0, 1]}, {"constraints": "degree+strength"}])
@pytest.mark.mostly_long
def test_an_observed_edge_is_never_ruled_out(heavy, options):
    matrix = np.array([[0, heavy, heavy], [heavy, 0, 1], [heavy, 1, 0]])
    model = nm.fit(matrix, **options)
    assert model.probability(1, 2) > 0 and model.mean_matrix().sum(axis=1) == pytest.approx(
        matrix.sum(axis=1), rel=1e-9
    )


@pytest.mark.parametrize("e", [1e-6, 1e-9])
def test_fractional_degrees_near_a_face(e):
    sums = [e, 2 - 2 * e, 2 * e], [1, 2 * e, 1 - e]
    means = nm.fit_degrees(*sums).mean_matrix()
    assert np.r_[means.sum(axis=1), means.sum(axis=0)] == pytest.approx(np.ravel(sums), rel=1e-9, abs=0)


def test_a_fit_that_ends_on_the_table_is_a_model_like_any_other(tmp_path):
    model = nm.fit(WIDE, constraints="degree+strength", blocks=[0, 0, 1, 2])
    assert model.report.strategy == "table" and model.mean_matrix() == pytest.approx(WIDE, rel=1e-6)
    model.save(tmp_path / "model.nmx")
    assert np.array_equal(nm.load(tmp_path / "model.nmx").sample(seed=1), model.sample(seed=1))
    assert draws_agree(model, count=300) and np.isfinite(model.aic(WIDE))


def test_nearly_nested_data_takes_few_steps():
    triangle = np.triu(np.ones((400, 400), int))
    triangle[0, -1], triangle[-1, 0] = 0, 1
    assert nm.fit(triangle, bipartite=True).report.iterations < 30


def test_the_advice_of_a_failed_fit_helps():
    with pytest.raises(nm.ConvergenceError, match="more steps will not help") as caught:
        hard_fit(16072)[1]()
    assert (
        hard_fit(16072)[1](tol=float(re.search(r"but tol=(\S+)", str(caught.value))[1])).report.error < 1e-5
    )
    with pytest.raises(nm.ConvergenceError, match="ran out of steps, so pass max_iter=200"):
        nm.fit(nx.karate_club_graph(), max_iter=2)


@pytest.mark.parametrize(
    ("strategy", "call"),
    [
        ("direct", lambda: nm.fit(nx.karate_club_graph())),
        ("formula", lambda: nm.fit(nx.davis_southern_women_graph(), constraints="in-degree")),
        ("coarse start", lambda: nm.fit_degrees(np.linspace(1, 9, 20_000))),
        ("stages", lambda: nm.fit(nx.ring_of_cliques(33, 4), blocks=np.arange(132) // 3)),
    ],
)
def test_the_report_names_the_strategy(strategy, call):
    assert call().report.strategy == strategy


def test_huge_options_give_the_natural_result_or_a_refusal():
    karate, huge = nx.karate_club_graph(), 10**30
    assert nm.fit(karate, bins=huge).report.binning_error == 0
    assert nm.rank_tiles(karate, top=huge) == nm.rank_tiles(karate, top=None)
    assert not nm.fit(karate, weight=True).sample(min_weight=1e19, seed=1).size()
    for call in (
        lambda: nm.as_network([(0, 1)], nodes=range(huge)),
        lambda: nm.SwapModel(nx.path_graph(5000), sweeps=10**9),
        lambda: nm.dense_subgraphs(karate, null_samples=huge),
        lambda: nm.project(np.eye(3), model="swap", samples=huge),
    ):
        with pytest.raises(nm.TooLargeError, match="limit"):
            call()


@pytest.mark.parametrize("directed", [False, True])
def test_the_multipliers_of_a_fit_that_ends_on_the_table_give_its_means(directed, tmp_path):
    weights = np.zeros((5, 5))
    weights[0, 1:4] = 3e-6, 3e-8, 3
    weights[2, 3] = 8e-5
    weights += weights.T
    model = nm.fit(weights, constraints="degree+strength", directed=directed)
    model.save(tmp_path / "model.nmx")
    i, j = np.nonzero(weights)
    assert model.report.strategy == "table"
    for each in (model, nm.load(tmp_path / "model.nmx")):
        sides = np.atleast_2d(each.multipliers)
        assert -1 / (sides[0, i] + sides[-1, j]) == pytest.approx(weights[i, j], rel=1e-6, abs=0)
        assert np.all(sides[:, 4] == -np.inf)


def test_multipliers_that_cannot_give_the_means_are_refused():
    """On the table, the heaviest cell's θ can be as small as the last digits of its nodes' multipliers."""
    refused = 0
    for heaviest in (3e3, 1e4, 3e4, 3e5):
        weights = np.zeros((4, 4))
        weights[0, 1:] = 3e-6, 3e-8, heaviest
        weights[2, 3] = 8e-5
        model = nm.fit(weights + weights.T, constraints="degree+strength")
        try:
            multipliers = model.multipliers
        except nm.NetMaxEntError as error:
            assert "use mean(u, v)" in str(error)
            refused += 1
        else:
            i, j = np.nonzero(weights)
            assert -1 / (multipliers[i] + multipliers[j]) == pytest.approx(model.mean(i, j), rel=1e-6, abs=0)
    assert refused


@pytest.mark.parametrize("seed", [9, 851])
def test_a_tiny_fit_that_meets_rounding_soon_turns_to_the_table(seed):
    fit = tiny_fit(seed)
    model = fit()
    assert model.report.strategy == "table"
    assert model.report.iterations < 100
    assert np.hstack([model.expected_degrees()]) == pytest.approx(np.hstack([model.degrees]), rel=1e-9)
