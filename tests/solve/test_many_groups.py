"""Fits with more groups than a dense solver takes, checked by direct summation."""

import numpy as np
import pytest

import netmaxent as nm
from benchmarks.strengths import CASES, direct_error, fit_case, sequences
from tests import dense


@pytest.mark.parametrize("domain", ["integer", "real"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("n", [60, 5000])
@pytest.mark.mostly_long
def test_hard_strengths_are_exact(n, case, directed, domain):
    model = fit_case(case, n, directed, domain)
    assert direct_error(model) < 1e-9
    assert model.report.iterations <= 30


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("case", CASES)
@pytest.mark.mostly_long
def test_hard_strengths_are_exact_under_the_poisson_law(case, directed):
    for n in (60, 25_000):  # the second starts from a coarse problem
        model = nm.fit_degrees(*sequences(case, n, directed), domain="real", law="poisson")
        assert direct_error(model, nodes=3) < 1e-9
        assert model.report.iterations <= 30


def fractional_matrix(layout, law, n=400):
    rng = np.random.default_rng(3)
    shape = (n, n + 50 * (layout == "bipartite"))
    product = np.outer(rng.pareto(1.5, shape[0]), rng.pareto(1.5, shape[1])) * rng.random(shape)
    return dense.shaped(layout, product / (1 + product) if law == "binary" else product)


def fit_matrix(matrix, layout, law, **options):
    if layout == "bipartite":
        return nm.fit_margins(matrix.sum(1), matrix.sum(0), **dense.LAWS[law], **options)
    sums = (
        (matrix.sum(1), matrix.sum(0)) if layout.startswith("dir") else (matrix.sum(1) + matrix.diagonal(),)
    )
    return nm.fit_degrees(*sums, **dense.LAWS[law], self_loops=layout.endswith("loops"), **options)


@pytest.mark.long
@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
def test_interpolated_sums_equal_sums_over_cells(layout, law):
    model = fit_matrix(fractional_matrix(layout, law), layout, law)
    assert model.report.groups >= 400
    assert direct_error(model, nodes=400) < 1e-9
    means, operator = model.mean_matrix(), model.mean_operator()
    right, left = np.cos(np.arange(means.shape[1])) + 2, np.sin(np.arange(len(means))) + 2
    assert operator @ right == pytest.approx(means @ right, rel=1e-11)
    assert operator.T @ left == pytest.approx(means.T @ left, rel=1e-11)
    cells = means[dense.cell_mask(layout, means.shape)]
    assert model.entropy() == pytest.approx(dense.entropy(law, cells), rel=1e-10)


CLOSED_FORMS = [("directed-loops", "poisson"), ("bipartite", "poisson")]


@pytest.mark.parametrize(("layout", "law"), CLOSED_FORMS)
def test_a_whole_table_of_poisson_cells_needs_no_step(layout, law):
    matrix = fractional_matrix(layout, law, 60)
    model = fit_matrix(matrix, layout, law)
    assert model.report.iterations == 0
    assert model.mean_matrix() == pytest.approx(np.outer(matrix.sum(1), matrix.sum(0)) / matrix.sum())


@pytest.mark.parametrize(("layout", "law"), [pair for pair in dense.FAMILIES if pair not in CLOSED_FORMS])
@pytest.mark.mostly_long
def test_the_two_solvers_agree(layout, law):
    matrix = fractional_matrix(layout, law, 60)
    newton, gradient = (fit_matrix(matrix, layout, law, solver=s) for s in ("newton", "gradient"))
    assert gradient.mean_matrix() == pytest.approx(newton.mean_matrix(), rel=1e-7)
    for report in (newton.report, gradient.report):
        assert len(report.history) == report.iterations + 1
        assert report.history[0] > 1e-9 >= report.history[-1] == report.error
    assert gradient.report.iterations > newton.report.iterations


@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
def test_binned_fits_tend_to_the_exact_one(layout, law):
    matrix = fractional_matrix(layout, law, 150)
    exact = fit_matrix(matrix, layout, law)
    gaps = []
    for bins in (4, 40, 400, 10**7):
        model = fit_matrix(matrix, layout, law, bins=bins)
        change = np.abs(np.hstack(model.expected_degrees()) / np.hstack(exact.degrees) - 1).max()
        assert model.report.binning_error == pytest.approx(change, abs=1e-8)
        assert model.report.groups <= (bins**2 if layout.startswith("dir") else 2 * bins)
        gaps.append(np.abs(model.mean_matrix() - exact.mean_matrix()).sum() / matrix.sum())
    assert gaps == sorted(gaps, reverse=True)
    assert gaps[-1] < 1e-6
    assert exact.report.binning_error == 0


def test_bins_do_not_hide_infeasible_degrees():
    with pytest.raises(nm.InfeasibleError):
        nm.fit_degrees([3, 3, 1, 1], bins=1)


def test_forced_cells_among_many_groups():
    matrix = fractional_matrix("directed", "binary")
    matrix[:50, :50], matrix[300:, 300:], matrix[7], matrix[:, 9] = 1, 0, 1, 0
    model = fit_matrix(dense.shaped("directed", matrix), "directed", "binary")
    assert direct_error(model, nodes=400) < 1e-9
    assert not model.mean_matrix()[:, 9].any()
    assert np.all(np.delete(model.mean_matrix()[7], [7, 9]) == 1)
