"""Degree and strength on more groups than a table of all their pairs is kept for."""

import igraph
import numpy as np
import pytest

import netmaxent as nm
from benchmarks.strengths import direct_error_of_both, sparse_weights
from netmaxent.ensemble.sums import points
from tests import dense


def graph(n):
    rng = np.random.default_rng(1)
    activity = (1 + rng.pareto(1.5, n)).clip(max=n**0.6)
    edges = rng.choice(n, (3 * n, 2), p=activity / activity.sum())
    return igraph.Graph(n=n, edges=edges.tolist()).simplify()


def fitted(network, **options):
    return nm.fit(network, constraints="degree+strength", **options)


@pytest.mark.long
@pytest.mark.parametrize("layout", dense.LAYOUTS)
@pytest.mark.parametrize("whole", [False, True])
def test_every_layout_and_law_by_direct_summation(layout, whole, monkeypatch):
    monkeypatch.setattr(points, "DIRECT_PAIRS", (0, 0))
    matrix = sparse_weights(graph(2500), not layout.startswith("undirected"), 0.5, whole=whole).to_scipy()
    network = nm.as_network(matrix, **dense.LAYOUTS[layout])
    model = fitted(network)
    assert direct_error_of_both(model, network, nodes=300) < 1e-9
    vector = np.cos(np.arange(2500)) + 2
    product = model.mean(np.arange(0, 2500, 50)[:, None], np.arange(2500)) @ vector
    assert (model.mean_operator() @ vector)[::50] == pytest.approx(product, rel=1e-10)
    assert model.log_likelihood(network) == pytest.approx(-model.entropy(), rel=1e-8)


@pytest.mark.parametrize("options", [{"sigma": 3}, {"hub": 1000}, {"hub": 1000, "directed": True}])
@pytest.mark.long
def test_wide_weights_and_a_dominant_hub(options):
    network = sparse_weights(graph(3000), **options)
    model = fitted(network)
    assert direct_error_of_both(model, network, nodes=300) < 1e-9
    assert model.report.iterations < 40


def test_the_sums_follow_the_tolerance():
    network = sparse_weights(graph(3000), sigma=0.3)
    for tol in (1e-3, 1e-6, 1e-12):
        assert direct_error_of_both(fitted(network, tol=tol), network, nodes=300) < tol


@pytest.mark.long
def test_forty_thousand_groups_fit_draw_and_score():
    network = sparse_weights(graph(45_000))
    model = fitted(network)
    assert model.report.groups > 40_000
    assert direct_error_of_both(model, network, nodes=40) < 1e-9
    draw, edges = model.sample(seed=1), len(network.source)
    assert abs(len(draw.source) - edges) < 4 * edges**0.5
    assert draw.weight.sum() == pytest.approx(network.weight.sum(), rel=0.03)
    assert len(nm.edge_pvalues(network, model=model)) == edges


def test_bins_make_fewer_groups():
    network = sparse_weights(graph(3000))
    model = fitted(network, bins=8)
    assert model.report.groups <= 65
    assert model.expected_degrees().sum() == pytest.approx(network.degrees().sum())
