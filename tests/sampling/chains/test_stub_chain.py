"""Uniform matchings of stubs, against enumeration and SciPy's tables."""

from collections import Counter

import numpy as np
import pytest
from scipy import special, stats
from scipy.spatial.distance import pdist

import netmaxent as nm
from tests.sampling.chains.swap_spaces import LAYOUTS, as_data, as_matrix, space

LEVEL = 1e-4


def draws(layout, start, count, **options):
    model = nm.SwapModel(
        as_data(layout, start), domain="integer", law="poisson", **LAYOUTS[layout], **options
    )
    return list(map(as_matrix, model.samples(count, seed=1, output="network")))


@pytest.mark.parametrize(
    ("layout", "sums"),
    [
        ("bipartite", [(3, 2, 1), (2, 2, 2)]),
        ("directed+loops", [(2, 2, 1), (1, 2, 2)]),
        ("undirected+loops", [(4, 2, 2)]),
        ("undirected", [(3, 3, 2, 2)]),
        ("directed", [(2, 2, 2)] * 2),
        ("directed", [(3, 1, 1, 1), (1, 1, 1, 3)]),
    ],
)
@pytest.mark.mostly_long
def test_a_network_is_as_likely_as_it_has_matchings(layout, sums):
    outcomes = space(layout, *sums, top=99)
    loops = np.array([np.trace(matrix) for matrix in outcomes]) * layout.startswith("undirected")
    chance = 1 / (special.factorial(outcomes).prod(axis=(1, 2)) * 2.0**loops)
    counts = Counter(matrix.tobytes() for matrix in draws(layout, outcomes[0], 300, sweeps=20))
    observed = [counts[matrix.tobytes()] for matrix in outcomes]
    assert sum(observed) == 300
    assert (
        stats.chisquare(observed, 300 * chance / chance.sum()).pvalue
        > LEVEL
        > stats.chisquare(observed).pvalue
    )


def test_heavy_tables_are_patefields():
    table = np.array([[10**6, 3, 0, 500], [0, 2 * 10**5, 7, 0], [40, 0, 10**4, 1]])
    ours = np.array(draws("bipartite", table, 400))
    theirs = stats.random_table(table.sum(axis=1), table.sum(axis=0)).rvs(400, random_state=1)
    assert (ours.sum(axis=1) == table.sum(axis=0)).all() and (ours.sum(axis=2) == table.sum(axis=1)).all()
    assert min(stats.ks_2samp(ours[:, i, j], theirs[:, i, j]).pvalue for i, j in np.ndindex(3, 4)) > LEVEL


def test_a_heavy_triangle_turns():
    """With w one way and n - w the other, P(w) is the cube of a binomial coefficient: variance n / 12."""
    n, start = 10**6, np.roll(np.eye(3, dtype=int), 1, axis=1)
    weights = [matrix[0, 1] for matrix in draws("directed", n * start, 200, sweeps=1)]
    assert stats.kstest(weights, stats.norm(n / 2, (n / 12) ** 0.5).cdf).pvalue > LEVEL


@pytest.mark.parametrize("layout", ["undirected", "directed"])
def test_the_default_length_reaches_the_poisson_models_means(layout):
    """With heavy cells, conditioning on the strengths hardly moves a mean."""
    start = np.triu(np.random.default_rng(1).integers(1, 10, (7, 7)) ** 5, 1)
    drawn = np.mean(draws(layout, start, 10), axis=0)
    data, off = as_data(layout, start), 1 - np.eye(7)
    means = off.copy()
    for _ in range(2000):  # proportional fitting
        for axis in (0, 1):
            means *= data.sum(axis, keepdims=True) / np.maximum(means.sum(axis, keepdims=True), 1e-300)
    assert np.all(np.abs(as_data(layout, drawn) - means) <= 5 * np.sqrt(means / 10))


def test_dune_meadows(data):
    """vegan's figures for the mean Bray-Curtis distance, in the data and under Patefield's tables."""
    table = nm.read(data / "published/dune.csv").to_scipy().toarray()
    model = nm.SwapModel(table, law="poisson")
    result = nm.significance(table, lambda x: pdist(x, "braycurtis").mean(), model=model, seed=1)
    assert result.observed == pytest.approx(0.64565, abs=5e-6)
    assert result.mean == pytest.approx(0.46676, abs=3 * result.std / np.sqrt(99))  # vegan drew 99
