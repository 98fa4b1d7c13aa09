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


def varied_model(layout, law):
    """Groups of several nodes, groups close enough to share a task, and forced cells."""
    rng = np.random.default_rng(5)
    matrix = (rng.random((14, 14)) < np.linspace(0.15, 0.7, 14)) * (
        1 if law == "binary" else rng.integers(20, 24, (14, 14))
    )
    matrix[0], matrix[:, 1], matrix[1] = 1, 0, 0
    return nm.fit(dense.shaped(layout, matrix), **dense.LAWS[law], **dense.LAYOUTS[layout])


@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
@pytest.mark.mostly_long
def test_draws_follow_the_model(layout, law):
    assert draws_agree(varied_model(layout, law))


@pytest.mark.parametrize(("layout", "law"), [m for m in dense.FAMILIES if m[1] != "binary"])
@pytest.mark.mostly_long
def test_draws_above_a_weight_follow_the_tail(layout, law):
    assert draws_agree(varied_model(layout, law), min_weight=12.5)


def test_fractional_degrees_that_share_tasks():
    assert draws_agree(nm.fit_degrees(np.linspace(1, 2.5, 40)))


@pytest.mark.parametrize("law", dense.LAWS)
@pytest.mark.long
def test_the_check_fails_on_a_wrong_sampler(law):
    model = varied_model("directed", law)
    wrong = ensemble_of(model).sampler_above(0)
    wrong.rows = wrong.rows._replace(multipliers=wrong.rows.multipliers * 1.15)
    assert not draws_agree(model, sampler=wrong)


@pytest.mark.parametrize("mean", [1e-3, 0.8, 9.9, 10.1, 45, 3e3, 1e9, 1e13])
@pytest.mark.parametrize("deviations", [None, -1, 0.3, 2])
@pytest.mark.mostly_long
def test_poisson_counts_of_any_size_follow_their_law(mean, deviations):
    sums = np.linspace(1, 1 + min(0.3, mean**-0.5), 6) * 6 * mean
    model = nm.fit_margins(sums, sums, domain="real", law="poisson")
    cut = None if deviations is None else max(mean + deviations * mean**0.5, 0)
    assert draws_agree(model, min_weight=cut, count=1000)


@pytest.mark.parametrize("min_weight", [None, 3, 60])
def test_poisson_draws_among_many_groups_have_the_expected_edges(min_weight):
    strengths = 40 * (1 + np.random.default_rng(1).pareto(1.2, 1500))
    model = nm.fit_degrees(strengths, domain="real", law="poisson")
    chance = stats.poisson.sf(min_weight or 0, model.mean_matrix()[np.triu_indices(1500, 1)])
    edges = [len(draw.source) for draw in model.samples(40, seed=1, min_weight=min_weight)]
    assert np.mean(edges) == pytest.approx(chance.sum(), abs=4 * (chance @ (1 - chance) / 40) ** 0.5)
    assert ensemble_of(model).sampler_above(min_weight or 0).expected_edges == pytest.approx(
        chance.sum(), rel=0.01
    )


@pytest.mark.parametrize("law", ["integer", "real", "poisson"])
def test_no_weight_is_above_a_huge_one(law):
    assert varied_model("directed", law).sample(seed=1, min_weight=1e19).sum() == 0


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
