import random

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import netmaxent as nm
from netmaxent._util import seeds
from netmaxent.models.model import ensemble_of
from tests import dense
from tests.frequencies import draws_agree


def varied_model(layout, domain):
    """Groups of several nodes, groups close enough to share a task, and forced cells."""
    rng = np.random.default_rng(5)
    matrix = (rng.random((14, 14)) < np.linspace(0.15, 0.7, 14)) * (
        1 if domain == "binary" else rng.integers(20, 24, (14, 14))
    )
    matrix[0], matrix[:, 1], matrix[1] = 1, 0, 0
    return nm.fit(dense.shaped(layout, matrix), domain=domain, **dense.LAYOUTS[layout])


@pytest.mark.parametrize(("layout", "domain"), dense.MODELS)
def test_draws_follow_the_model(layout, domain):
    assert draws_agree(varied_model(layout, domain))


@pytest.mark.parametrize(("layout", "domain"), [m for m in dense.MODELS if m[1] != "binary"])
def test_draws_above_a_weight_follow_the_tail(layout, domain):
    assert draws_agree(varied_model(layout, domain), min_weight=12.5)


def test_fractional_degrees_that_share_tasks():
    assert draws_agree(nm.fit_degrees(np.linspace(1, 2.5, 40)))


@pytest.mark.parametrize("domain", ["binary", "integer", "real"])
def test_the_check_fails_on_a_wrong_sampler(domain):
    model = varied_model("directed", domain)
    wrong = ensemble_of(model).sampler_above(0)
    wrong.rows = wrong.rows._replace(multipliers=wrong.rows.multipliers * 1.15)
    assert not draws_agree(model, sampler=wrong)


def test_cells_are_independent():
    model = nm.fit_degrees(np.linspace(1, 9, 60))
    counts = [len(draw.source) for draw in model.samples(3000, seed=1)]
    variance = np.triu(model.variance(np.arange(60)[:, None], np.arange(60))).sum()
    assert np.var(counts) == pytest.approx(variance, rel=0.1)


def test_cell_indices_beyond_32_bits():
    n = 200_000
    draw = nm.fit_degrees(np.full(n, 2)).sample(seed=1)
    assert len(draw.source) == pytest.approx(n, abs=5 * n**0.5)
    assert len(np.unique(draw.source.astype(np.int64) * n + draw.target)) == len(draw.source)
    assert stats.kstest((draw.target / n) ** 2, "uniform").pvalue > 1e-3


def test_parts_concatenate_to_the_whole_draw():
    model = nm.fit_degrees(np.arange(50_000) % 9, domain="integer")
    sampler, state = ensemble_of(model).sampler, seeds.state(7, 0)
    parts = [sampler.draw(state, k, 5) for k in range(5)]
    assert all(len(part[0]) for part in parts)
    for whole, pieces in zip(sampler.draw(state), zip(*parts, strict=True), strict=True):
        assert np.array_equal(whole, np.concatenate(pieces))


@pytest.mark.parametrize(
    "seed", [int, np.random.default_rng, np.random.RandomState, np.random.SeedSequence, random.Random]
)
def test_a_draw_depends_on_the_seed_and_its_index_alone(seed):
    model, before = nm.fit(nx.karate_club_graph()), (np.random.get_state()[1].copy(), random.getstate())
    few, many = ([sorted(g.edges) for g in model.samples(count, seed=seed(3))] for count in (2, 4))
    assert few == many[:2]
    assert few[0] == sorted(model.sample(seed=seed(3)).edges) != few[1]
    assert few[0] != sorted(model.sample(seed=seed(4)).edges)
    assert np.array_equal(before[0], np.random.get_state()[1])
    assert before[1] == random.getstate()


def test_what_cannot_fit_in_memory_is_refused():
    model = nm.fit_degrees(np.ones(10**6), domain="real")
    with pytest.raises(nm.TooLargeError, match="min_weight"):
        model.sample(seed=1)
    with pytest.raises(nm.TooLargeError, match="mean_operator"):
        model.mean_matrix()
    with pytest.raises(nm.TooLargeError, match="numpy output"):
        model.sample(seed=1, min_weight=2e-5, output="numpy")
    assert model.sample(seed=1, min_weight=2e-5).weight.min() > 2e-5


@pytest.mark.parametrize("options", [{"seed": "x"}, {"seed": -1}, {"output": "gml"}, {"min_weight": 1}])
def test_bad_options_are_named(options):
    with pytest.raises(nm.InputError, match=next(iter(options))):
        nm.fit_degrees([1, 1, 1]).sample(**options)
