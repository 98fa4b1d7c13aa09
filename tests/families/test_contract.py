"""Every family against its definition, P(w) = h(w) exp(θ · T(w)) / Z, summed or integrated over a grid."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import netmaxent as nm
from netmaxent.families import FAMILIES, default_family

_NODES, _WIDTHS = np.polynomial.legendre.leggauss(24)
COUNTS = np.arange(600.0)
#: Gauss's rule on each unit interval, so that a tail from a whole number is a sum over the grid too.
REALS, LOG_WIDTHS = (COUNTS[:, None] + (_NODES + 1) / 2).ravel(), np.tile(np.log(_WIDTHS / 2), len(COUNTS))
ATOM_AND_REALS = np.r_[0, REALS]
#: The same on (-60, 60), with each number beside its negative.
SIGNED, SIGNED_WIDTHS = np.outer(REALS[: 60 * 24], [1, -1]).ravel(), np.repeat(LOG_WIDTHS[: 60 * 24], 2)
#: By family: the grid of weights, log h, the log of each point's width, and the statistics.
DEFINITIONS = {
    "bernoulli": (COUNTS[:2], 0, 0, [COUNTS[:2]]),
    "geometric": (COUNTS, 0, 0, [COUNTS]),
    "exponential": (REALS, 0, LOG_WIDTHS, [REALS]),
    "hurdle-geometric": (COUNTS, 0, 0, [COUNTS > 0, np.maximum(COUNTS - 1, 0)]),
    "hurdle-exponential": (ATOM_AND_REALS, 0, np.r_[0, LOG_WIDTHS], [ATOM_AND_REALS > 0, ATOM_AND_REALS]),
    "poisson": (COUNTS, -special.gammaln(COUNTS + 1), 0, [COUNTS]),
    "gaussian": (SIGNED, 0, SIGNED_WIDTHS, [SIGNED**2, SIGNED]),
}
every_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)


class Defined:
    """One cell of a family at a drawn θ, as the family gives it and as the grid does."""

    def __init__(self, family, draw):
        ranges = [(-3, -0.2) if part.needs_negative_theta else (-4, 4) for part in family.parts]
        self.theta = np.array([draw.draw(st.floats(*ends)) for ends in ranges])
        self.law = family(self.theta[:, None])
        self.weights, log_base, log_width, statistics = DEFINITIONS[family.name]
        self.statistics = np.array(statistics, float)
        exponent = log_base + self.theta @ self.statistics
        self.log_partition = special.logsumexp(exponent + log_width)
        self.log_density = exponent - self.log_partition
        self.mass = np.exp(self.log_density + log_width)


@every_family
@settings(max_examples=15)
@given(st.data())
def test_the_moments_are_those_of_the_statistics(family, draw):
    cell = Defined(family, draw)
    found, means = family.moments(cell.law.theta), cell.statistics @ cell.mass
    covariances = (cell.statistics * cell.mass) @ cell.statistics.T - np.outer(means, means)
    assert family.admits(cell.law.theta)
    assert found.log_partition == pytest.approx([cell.log_partition])
    assert np.ravel(found.means) == pytest.approx(means)
    assert np.ravel(found.covariances) == pytest.approx(covariances[np.triu_indices(len(means))])
    edges = cell.weights != 0
    for measured, defined in zip(family.statistics(cell.weights[edges]), cell.statistics, strict=True):
        assert np.all(defined[edges] == (1 if measured is None else measured))


@every_family
@settings(max_examples=15)
@given(st.data())
def test_a_cell_follows_the_definition(family, draw):
    cell = Defined(family, draw)
    law, weights, mass = cell.law, cell.weights, cell.mass
    assert law.log_pmf(weights[:50]) == pytest.approx(cell.log_density[:50])
    assert law.log_pmf_of_zero == pytest.approx(law.log_pmf(0))
    assert law.probability == pytest.approx([mass[weights != 0].sum()])
    assert np.exp(law.log_present) == pytest.approx(law.probability)
    assert np.exp(law.log_absent) == pytest.approx([mass[weights == 0].sum()])
    assert law.mean == pytest.approx([mass @ weights])
    assert law.variance == pytest.approx([mass @ (weights - law.mean) ** 2])
    assert law.entropy() == pytest.approx([-mass @ cell.log_density])
    for least in (0, 1, 4, *[2.5] * family.discrete):
        assert np.exp(law.log_sf(least)) == pytest.approx([mass[weights >= least].sum()], rel=1e-9, abs=0)
    for most in (1, 4, *[-2] * family.signed):
        assert np.exp(law.log_cdf(most)) == pytest.approx([mass[weights <= most].sum()], rel=1e-9, abs=0)


@every_family
@settings(max_examples=15)
@given(st.data(), st.floats(-2, 0.1))
def test_tilting_follows_the_definition(family, draw, shift):
    cell = Defined(family, draw)
    tilted = cell.mass * np.exp(shift * cell.weights)
    assert shift < cell.law.tilt_limit
    assert cell.law.cumulant(shift) == pytest.approx([np.log(tilted.sum())], abs=1e-9)
    assert cell.law.tilted(shift).mean == pytest.approx([tilted @ cell.weights / tilted.sum()])


@pytest.mark.parametrize("family", [x for x in FAMILIES if not x.signed], ids=lambda family: family.name)
@settings(max_examples=15)
@given(st.data(), st.sampled_from([0, 1, 5]))
def test_the_formulas_for_kernels_bound_the_tail(family, draw, min_weight):
    cell = Defined(family, draw)
    least = family.least_above(min_weight * family.weighted)
    tail = cell.mass[(cell.weights >= least) & (cell.weights > 0)].sum()
    chance = family.exceedance(cell.theta[0], cell.theta[-1], least)
    assert tail * (1 - 1e-9) <= chance <= min(3 * tail, 1)
    assert family.exceedance(cell.theta[0] + 0.3, cell.theta[-1] + 0.3, least) >= chance
    if len(family.parts) == 1:  # one cell attains the bound: it is the Legendre transform of the cumulant
        mean, tilted = cell.law.mean[0], cell.law.tilted(0.1).mean[0]
        bound = family.chernoff(tilted, mean, 1, cell.law.variance[0] / mean)
        assert bound == pytest.approx(0.1 * tilted - cell.law.cumulant(0.1)[0])


@every_family
def test_a_cell_that_is_forced_empty_carries_nothing(family):
    law = family(np.full((len(family.parts), 1), -np.inf))
    zeros = [law.probability, law.mean, law.variance, law.entropy(), law.log_pmf(0), law.log_sf(0)]
    assert not np.any([*zeros, *law.support(), family.moments(law.theta).log_partition])
    assert law.log_sf(1) == law.log_pmf(1) == law.log_present == -np.inf


def test_an_unknown_family_is_refused():
    with pytest.raises(nm.InputError, match='domain="complex" is not known'):
        default_family("complex")
    with pytest.raises(nm.InputError, match='law="zipf" is not known; choose from None, "poisson"'):
        nm.fit_degrees([1, 1], law="zipf")
