"""The Poisson family's formulas where they are hard to compute: far tails and large means."""

from decimal import Decimal

import numpy as np
import pytest
from scipy import special, stats

from netmaxent.families import poisson
from netmaxent.families.poisson import Poisson


def with_mean(mean):
    return Poisson(np.log([np.atleast_1d(mean)]))


@pytest.mark.parametrize("mean", [31.5, 4e3, 2.5e4])
@pytest.mark.parametrize("deviations", [-0.2, 0, 4])
def test_the_mass_of_a_large_count_keeps_its_digits(mean, deviations):
    law, count = with_mean(mean), int(mean + deviations * mean**0.5)
    exact = Decimal(law.mean[0])
    mass = (-exact).exp()
    for k in range(1, count + 1):
        mass *= exact / k
    assert law.log_pmf(count)[0] == pytest.approx(float(mass.ln()), rel=1e-13)


@pytest.mark.parametrize("mean", [1e-200, 3, 2e4, 1e8])
@pytest.mark.parametrize("deviations", [0, 3.9, 4.2, 6, 45, 300])
def test_the_tail_is_the_sum_of_its_masses(mean, deviations):
    law, count = with_mean(mean), np.ceil(mean + deviations * max(mean**0.5, 1))
    expected = special.logsumexp(law.log_pmf(count + np.arange(int(12 * mean**0.5) + 200)))
    assert law.log_sf(count)[0] == pytest.approx(expected, rel=1e-10)


def test_the_entropy_is_right_on_both_sides_of_its_series():
    means = np.array([0.01, 1, 50, 99.9, 100.1, 130, 1000])
    expected = special.entr(stats.poisson.pmf(np.arange(2000)[:, None], means)).sum(axis=0)
    assert with_mean(means).entropy() == pytest.approx(expected, rel=1e-11)


def test_no_proposal_is_kept_with_a_chance_above_one():
    points = np.linspace(-0.5, 0.5, 1001)[1:-1]
    for mean in [*np.linspace(10, 30, 101), *np.geomspace(30, 1e15, 30)]:
        assert -0.05 < max(poisson._proposal(np.log(mean), u)[1] for u in points) <= 0
