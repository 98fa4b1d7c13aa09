"""The default test finds nothing in noise, and finds what is planted. The benchmarks run this at length."""

from collections import defaultdict
from functools import partial

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from benchmarks.calibration import (
    FUNCTIONS,
    LEVEL,
    NULLS,
    OTHER_TESTS,
    Case,
    cases,
    most_by_chance,
    rejections,
)
from benchmarks.noise import log_weight_inside, with_heavier_groups, with_planted_triangles
from netmaxent.inference.significance import power
from netmaxent.statistics.built_in import BUILT_IN

pytestmark = pytest.mark.long


@pytest.fixture(autouse=True)
def no_advice(monkeypatch):
    """The search for a wider ratio of weights only words a warning, and these tests read p-values."""
    monkeypatch.setattr(power, "_ratio_that_frees", lambda *_: None)


@pytest.mark.parametrize("keep", NULLS)
def test_the_grid(data, keep):
    """Each test sees one network of every noise in every layout that it suits."""
    pvalues = defaultdict(dict)
    for seed, case in enumerate(cases(edges=300, keep=keep)):
        for test, pvalue in case.pvalues(seed, case.tests(keep), keep).items():
            pvalues[test][str(case)] = pvalue
    for test, cells in pvalues.items():
        rejected = [case for case, pvalue in cells.items() if pvalue <= LEVEL]
        assert len(rejected) <= most_by_chance(len(cells)), f"{test}: {rejected}"
    if keep is None:
        assert pvalues.keys() == {*BUILT_IN, *FUNCTIONS, *OTHER_TESTS}


@pytest.mark.parametrize(
    ("case", "statistic"),
    [
        (Case("a·a·ε, sparse", "directed"), "weighted_clustering"),
        (Case("a·a·ε, complete", "undirected", 300), "weighted_clustering"),
        (Case("degree-and-strength draws", "undirected"), "leading_eigenvalue"),
        (Case("Poisson counts", "bipartite", 200), "weighted_nodf"),
    ],
    ids=str,
)
def test_degrees_alone_fail_on_weights_and_the_default_does_not(case, statistic):
    degrees, default = (
        sum(case.pvalues(seed, [statistic], keep)[statistic] <= LEVEL for seed in range(20))
        for keep in ("degree", None)
    )
    assert default <= most_by_chance(20) < degrees


def test_loops_that_move_fail_and_the_default_does_not():
    graphs = [nx.to_numpy_array(nx.gnm_random_graph(60, 180, seed=seed)) + np.eye(60) for seed in range(20)]
    moving, default = (rejections(graphs, "triangles", self_loops=x, samples=39) for x in (True, None))
    assert default <= most_by_chance(20) < moving


def test_weights_that_are_doubled_within_groups_are_found():
    found = 0
    for seed in range(10):
        network, group = with_heavier_groups(seed)
        found += (
            nm.significance(network, partial(log_weight_inside, group), samples=39, seed=seed).pvalue <= LEVEL
        )
    assert found >= 9


def test_modularity_finds_them_unaided_in_a_complete_matrix():
    networks = [with_heavier_groups(seed, density=1)[0] for seed in range(10)]
    assert rejections(networks, "weighted_modularity", samples=39) >= 9


@pytest.mark.parametrize("statistic", ["nodf", "butterflies"])
def test_the_fitted_model_fails_on_random_matrices_and_the_default_does_not(statistic):
    matrices = np.random.default_rng(1).random((30, 200, 200)) < 0.05
    fitted, exact = (rejections(matrices, statistic, model=model, samples=39) for model in ("maxent", None))
    assert exact <= most_by_chance(30) < fitted


def test_the_fitted_model_fails_on_shuffles_and_the_default_does_not(data):
    shuffles = list(nm.SwapModel(data / "undirected/football.gml").samples(100, seed=1))
    fitted, exact = (rejections(shuffles, "triangles", model=model, samples=39) for model in ("maxent", None))
    assert exact <= most_by_chance(100) < fitted


def test_the_rich_club_of_a_shuffled_internet(data):
    shuffled = nm.rewire(data / "undirected/as-22july06.gml.gz", seed=1)
    assert abs(nm.significance(shuffled, "rich_club", samples=39, seed=1).z[2]) < 3


def test_planted_triangles_are_found_as_often_as_by_independent_chains():
    graphs = [with_planted_triangles(12, seed) for seed in range(40)]
    thinned, fitted, independent = (
        rejections(graphs, "triangles", model, samples=39, alternative="greater")
        for model in (None, "maxent", nm.SwapModel)
    )
    assert fitted < 10 < independent and abs(thinned - independent) <= 6
