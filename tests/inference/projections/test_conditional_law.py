"""The law of an overlap given the degrees, against counting, direct convolution and sampled tables."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

import netmaxent as nm
from netmaxent.inference.projections import subsets
from netmaxent.inference.projections.conditional_law import ConditionalLaw
from netmaxent.inference.projections.margins import Margins
from tests.inference.projections.exact_laws import (
    convolved_law,
    counted_law,
    elementary,
    mean_and_tails,
    uneven_table,
)


def margins_of(table):
    return Margins(table.sum(axis=1), table.sum(axis=0))


def computed(margins, pair, overlaps):
    """The mean and both tails, a row each."""
    g, h = np.sort(margins.group[list(pair)])
    return np.array(ConditionalLaw(margins).tails(g, np.full(len(overlaps), h), overlaps))


def beside(margins, pair, law):
    """What is computed and what a law gives, for each possible overlap."""
    overlaps = np.flatnonzero(law)
    return computed(margins, pair, overlaps), np.array([mean_and_tails(law, t) for t in overlaps]).T


@pytest.mark.parametrize("most", [1, 150])
def test_subsets_against_products_of_polynomials(most, monkeypatch):
    rng = np.random.default_rng(most)
    log_weights, counts = rng.normal(0, 2, 8), rng.integers(1, most + 1, 8)
    weights, first = np.repeat(np.exp(log_weights), counts), np.cumsum(counts) - counts
    sizes = np.unique(np.linspace(1, len(weights) - 1, 9).astype(int))
    whole, law = elementary(weights), subsets.Subsets(log_weights, counts, sizes)
    monkeypatch.setattr(subsets, "_AT_ONCE", 100)
    every = subsets.log_normalisers(log_weights, counts, np.arange(-1, len(weights) + 2))
    np.testing.assert_allclose(every, [-np.inf, *np.log(whole).astype(float), -np.inf], atol=1e-8)
    without = elementary(np.delete(weights, first[2]))
    assert law.inclusion[:, 2] == pytest.approx(
        weights[first[2]] * without[sizes - 1] / whole[sizes], rel=1e-7
    )
    x, y = weights[first[[2, 5]]]
    rest = np.pad(elementary(np.delete(weights, first[[2, 5]])), 2)
    states = np.array([rest[sizes + 2], (x + y) * rest[sizes + 1], x * y * rest[sizes]]) / whole[sizes]
    found = law.pair_chances(2, np.array([3, 5]))[1]
    np.testing.assert_allclose(found, states.T.astype(float), rtol=1e-6, atol=1e-14)


@pytest.mark.parametrize("spread", [0.5, 2, 6])
@pytest.mark.parametrize("most", [1, 4, 60])
def test_normalisers_without_some_rows_against_products_of_polynomials(most, spread):
    rng = np.random.default_rng(most)
    log_weights = rng.normal(0, spread, 12)
    counts = rng.integers(1, most + 1, 12)
    normalisers = subsets.Normalisers(log_weights, counts)
    for share in (0.05, 0.2, 0.6):
        taken = rng.binomial(counts, share)
        expected = np.log(elementary(np.repeat(np.exp(log_weights), counts - taken))).astype(float)
        found = normalisers.without(taken, np.arange(-1, len(expected) + 1))
        np.testing.assert_allclose(found, [-np.inf, *expected, -np.inf], rtol=0, atol=1e-8)


def test_the_covariance_is_the_derivative_of_the_means():
    log_weights, counts = np.array([1.0, 0, -2]), np.array([1, 4, 3])
    sizes, repeats = np.array([1, 3, 7]), np.array([5, 2, 1])

    def means(shift):
        return counts * (repeats @ subsets.Subsets(log_weights + shift, counts, sizes).inclusion)

    slopes = [(means(step) - means(-step)) / 2e-5 for step in 1e-5 * np.eye(3)]
    found = subsets.Subsets(log_weights, counts, sizes).covariance(repeats)(np.eye(3))
    np.testing.assert_allclose(found, slopes, rtol=1e-6)


@pytest.mark.parametrize(
    ("shape", "spread", "mean"), [((8, 30), 1, -1), ((40, 40), 2, -2), ((12, 70), 0.5, 0), ((30, 300), 1, -4)]
)
@pytest.mark.long
def test_the_saddle_point_against_direct_convolution(shape, spread, mean):
    table = uneven_table(shape, 1, spread, mean)
    margins = margins_of(table)
    part = margins.part_of(len(margins.degrees) // 2)
    rows = np.flatnonzero(np.isin(margins.group, part.first + np.arange(len(part.degrees))))
    for pair in itertools.combinations(rows[:4], 2):
        g, h = np.sort(margins.group[list(pair)]) - part.first
        chances = part.fitted[1].pair_chances(g, np.array([h]))[0] * np.exp(np.outer(part.push, range(3)))
        chances[chances < 1e-14] = 0
        x, y = np.exp(part.fitted[0][[g, h]])
        law = convolved_law(np.repeat(chances, part.repeats, axis=0), x / (x + y), *part.degrees[[g, h]])
        np.testing.assert_allclose(*beside(margins, pair, np.pad(law, (part.full, 0))), rtol=0.04)


def test_a_tail_far_out_keeps_its_relative_accuracy():
    """Of three rows with 3,000 columns, the law is a ratio of factorials."""
    ones, twos, degrees = 1800, 1200, np.array([1500, 1400, 1300])
    margins = Margins(degrees, np.repeat([1, 2], [ones, twos]))
    t = np.arange(twos + 1)
    # Of the columns with two ones, t lack row 2. Then a - t and b - t columns hold just one of the pair.
    singles = degrees[0] + degrees[1] - 2 * t
    alone = singles - (twos - t)
    possible = (alone >= 0) & (alone <= ones)
    logs = stats.binom.logpmf(t, twos, 0.5) + stats.binom.logpmf(alone, ones, 0.5)
    logs += stats.binom.logpmf(degrees[0] - t, singles, 0.5) + singles * np.log(2)
    law = np.exp(logs - logs.max(), where=possible, out=np.zeros(len(t)))
    law[law < 1e-305] = 0
    found, exact = beside(margins, (0, 1), law / law.sum())
    shown = exact > 1e-290
    assert exact[1][shown[1]].min() < 1e-250 and exact[2][shown[2]].min() < 1e-150
    np.testing.assert_allclose(found[shown], exact[shown], rtol=0.01)


def test_columns_of_one_size_give_nearly_fishers_test():
    """Two rows compete for a column's places, but the less the more rows there are."""
    margins = Margins(np.repeat([400, 250], 500_000), np.full(1000, 325_000))
    overlaps = np.arange(0, 251, 10)
    fisher = stats.hypergeom(1000, 400, 250)
    _, upper, lower = computed(margins, (0, -1), overlaps)
    np.testing.assert_allclose([upper, lower], [fisher.sf(overlaps - 1), fisher.cdf(overlaps)], rtol=0.01)
    assert upper[-1] < 1e-120


def test_columns_of_a_million_ones():
    """Each of many rows has two of six like columns, so two rows share both in one case of 15."""
    margins = Margins(np.full(3_000_000, 2), np.full(6, 1_000_000))
    assert computed(margins, (0, 1), np.arange(3))[1] == pytest.approx([1, 9 / 15, 1 / 15], rel=1e-3)


@settings(max_examples=60)
@given(arrays(bool, st.tuples(st.integers(2, 3), st.integers(1, 9)), fill=st.nothing()))
def test_up_to_three_rows_the_law_is_exact(table):
    for pair in itertools.combinations(range(len(table)), 2):
        np.testing.assert_allclose(*beside(margins_of(table), pair, counted_law(table, pair)), rtol=0.02)


@settings(max_examples=60)
@given(arrays(bool, st.tuples(st.integers(4, 5), st.integers(1, 6)), fill=st.nothing()))
def test_small_tables_are_within_the_stated_factor(table):
    found, exact = beside(margins_of(table), (0, 1), counted_law(table, (0, 1)))
    assert np.all(found[1:] < 2 * exact[1:]) and np.all(exact[1:] < 2 * found[1:])
    assert found[0, 0] == pytest.approx(exact[0, 0], abs=0.25)


def test_forced_cells_change_nothing():
    """Full and empty rows and columns, and a second table that lies wholly within these columns' ones."""
    upper, lower = uneven_table((6, 30), 1), uneven_table((5, 20), 2)
    nested = np.block([[upper, np.ones((6, 20), int)], [np.zeros((5, 30), int), lower]])
    table = np.pad(np.pad(nested, (0, 1), constant_values=1), (0, 1))
    for alone, first, shift in ((upper, 0, 21), (lower, 6, 1)):
        overlaps = np.array([alone[0] @ alone[1]])
        found = computed(margins_of(table), (first, first + 1), overlaps + shift)
        wanted = computed(margins_of(alone), (0, 1), overlaps) + [[shift], [0], [0]]
        np.testing.assert_allclose(found, wanted, rtol=1e-6)
    for pair in ((0, 6), (0, 11), (0, 12), (11, 12)):
        shared = table[pair[0]] @ table[pair[1]]
        assert computed(margins_of(table), pair, np.array([shared])).ravel().tolist() == [shared, 1, 1]


@pytest.mark.parametrize(
    ("table", "sweeps"),
    [
        (uneven_table((12, 150), 3, 1.5, -1), 120),  # trades are slow to move a row of few ones
        (uneven_table((150, 12), 4), 20),
        (uneven_table((40, 60), 5, 1, -3), 20),
    ],
    ids=["long rows", "short rows", "tiny degrees"],
)
@pytest.mark.long
def test_against_sampled_tables(table, sweeps):
    margins, count = margins_of(table), 3000
    samples = nm.SwapModel(table, sweeps=sweeps).samples(count, seed=1)
    overlaps = np.array([sample[:6] @ sample[:6].T for sample in samples])
    for pair in itertools.combinations(range(6), 2):
        law = np.bincount(overlaps[(..., *pair)].astype(int)) / count
        found, sampled = beside(margins, pair, law)
        assert abs(found[0, 0] - sampled[0, 0]) <= 0.1 * overlaps[(..., *pair)].std()
        noise = 4 * np.sqrt(found[1:] * (1 - found[1:]) / count) + 2 / count
        assert np.all(np.abs(found[1:] - sampled[1:]) <= noise + 0.05 * found[1:])


@pytest.mark.parametrize("seed", range(3))
def test_the_weights_are_found_for_nearly_nested_tables(seed):
    rng = np.random.default_rng(seed)
    table = (np.arange(40)[:, None] < 40 * rng.random(300)) ^ (rng.random((40, 300)) < 0.0005)
    margins = margins_of(table)
    for part in map(margins.part_of, range(len(margins.degrees))):
        if len(part.sizes):
            assert part.repeats @ part.fitted[1].inclusion == pytest.approx(part.degrees, rel=1e-6)
