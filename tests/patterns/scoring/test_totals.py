import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, optimize, special, stats

from netmaxent.families import default_family, with_hurdle
from netmaxent.patterns.scoring import totals
from netmaxent.patterns.scoring.totals import Total


def cells(domain, present, theta=-np.inf):
    """Cells that are present with these probabilities, and whose weight then has this parameter."""
    present, theta = np.broadcast_arrays(np.array(present, float), theta)
    family, odds = default_family(domain), special.logit(present)
    if not family.weighted:
        return family(odds[None])
    return with_hurdle(family)(np.array([odds - family.moments(theta[None]).log_partition, theta]))


def convolved_tail(law, counts, observed):
    """Carry the distribution below the observed value, and add up what leaves it."""
    below, tail, values = np.eye(1, observed)[0], 0.0, np.arange(observed)[:, None]
    pmf, sf = np.exp(law.log_pmf(values)), np.exp(law.log_sf(observed - values))
    for k in np.repeat(np.arange(len(counts)), counts):
        tail += below @ sf[:, k]
        below = np.convolve(below, pmf[:, k])[:observed]
    return np.log(tail)


chances = st.floats(1e-6, 1 - 1e-6) | st.just(1.0)


@given(st.lists(st.tuples(chances, st.integers(1, 6)), min_size=1, max_size=5), st.data())
def test_binary_tail_is_exact(laws, draw):
    present, counts = map(np.array, zip(*laws, strict=True))
    observed = draw.draw(st.integers(max(1, int(counts[present == 1].sum())), int(counts.sum())))
    law = cells("binary", present)
    expected = convolved_tail(law, counts, observed)
    assert Total(law, counts, observed).test()[0] == pytest.approx(expected, abs=1e-8)


@given(
    st.lists(st.tuples(chances, st.floats(-6, -0.05), st.integers(1, 4)), min_size=1, max_size=4), st.data()
)
def test_integer_tail_is_exact(laws, draw):
    present, theta, counts = map(np.array, zip(*laws, strict=True))
    observed = draw.draw(st.integers(max(1, int(counts[present == 1].sum())), 80))
    law = cells("integer", present, theta)
    expected = convolved_tail(law, counts, observed)
    assert Total(law, counts, observed).test()[0] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("observed", [1, 900, 1000, 1100, 2000, 9999])
def test_large_binary_tail_is_exact(observed):
    expected = special.logsumexp(stats.binom.logpmf(np.arange(observed, 10_001), 10_000, 0.1))
    found = Total(cells("binary", [0.1, 0.1]), np.array([3000, 7000]), observed).test()[0]
    assert found == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("observed", [60, 100, 101, 150, 400])
def test_saddle_point_on_whole_numbers(monkeypatch, observed):
    monkeypatch.setattr(totals, "EXACT_UP_TO", 0)
    binary = Total(cells("binary", [0.1]), np.array([1000]), observed).test()[0]
    assert binary == pytest.approx(stats.binom.logsf(observed - 1, 1000, 0.1), abs=0.01)
    integer = Total(cells("integer", [0.8], np.log(0.8)), np.array([25]), observed).test()[0]
    assert integer == pytest.approx(stats.nbinom.logsf(observed - 1, 25, 0.2), abs=0.01)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
@pytest.mark.parametrize("observed", [0.5, 4, 7.5, 12, 100])
def test_real_tail_is_near_the_phase_type_law(observed, unit):
    means = np.array([0.5, 1, 1, 2, 3])
    generator = np.diag(-1 / means) + np.diag(1 / means[:-1], 1)
    expected = np.log(linalg.expm(generator * observed)[0].sum())
    law = cells("real", np.ones(5), -1 / (means * unit))
    assert Total(law, np.ones(5, int), observed * unit).test()[0] == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("observed", [0.3, 3, 30, 300])
@pytest.mark.parametrize("present", [1e-5, 0.01, 0.5])
def test_real_tail_where_cells_may_be_absent(present, observed):
    k = np.arange(1, 7)
    expected = special.logsumexp(stats.binom.logpmf(k, 6, present) + stats.gamma.logsf(observed, k))
    found = Total(cells("real", [present], -1.0), np.array([6]), observed).test()[0]
    assert found == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("ones", [1, 3, 5])
def test_likelihood_ratio_is_that_of_the_best_shift(ones):
    present = np.array([0.1, 0.2, 0.3, 0.5, 0.6, 0.9])

    def loss(shift):
        return -stats.bernoulli.logpmf(
            np.arange(6) < ones, special.expit(special.logit(present) + shift)
        ).sum()

    expected = loss(0) - optimize.minimize_scalar(loss).fun
    assert Total(cells("binary", present), np.ones(6, int), ones).test()[1] == pytest.approx(expected)


def test_certain_cells_carry_nothing():
    assert Total(cells("binary", [0, 1]), np.array([3, 4]), 4).test() == (0, 0)
    assert Total(cells("binary", [0, 1, 0.5]), np.array([3, 4, 2]), 4).test() == (0, pytest.approx(np.log(4)))
