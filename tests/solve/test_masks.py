"""Fits with forbidden pairs and baselines, against the dense solver and sums over the whole matrix."""

from contextlib import nullcontext
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import netmaxent as nm
from benchmarks import bench_masks
from netmaxent.ensemble import split
from netmaxent.models.model import draws_of, ensemble_of
from netmaxent.solve.masked import fit, forced, multilevel
from tests import dense
from tests.frequencies import draws_agree
from tests.solve.test_against_dense import assert_agrees, fit_sums

#: Small problems, made to take the ways of large ones.
FORMS = {
    "listed": nullcontext,
    "listed, with no flow if it can": lambda: mock.patch.object(fit, "FEW_CELLS", 0),
    "in bulk": lambda: mock.patch.multiple(split, FEW_CELLS=0, _PER_FORBIDDEN=0),
}


def random_mask(draw, layout, shape):
    random = np.random.default_rng(draw.draw(st.integers(0, 2**32)))
    share = draw.draw(st.sampled_from([0.1, 0.3, 0.6]))
    return dense.shaped(layout, random.random(shape) < share) > 0


def dense_solution(layout, law, forbidden, targets, log_baseline=None):
    """As `dense.solve`, with the forbidden cells among the forced ones."""
    is_allowed = ~forbidden[dense.cell_mask(layout, forbidden.shape)]
    constraints = dense.degree_constraints(layout, forbidden.shape)[:, is_allowed]
    solution = dense.solve(constraints, targets, law, 0 if log_baseline is None else log_baseline[is_allowed])
    if solution is None:
        return None
    means = np.zeros(len(is_allowed))
    is_forced = np.ones(len(is_allowed), bool)
    means[is_allowed], entropy, is_forced[is_allowed] = solution
    return means, entropy, is_forced


def sums_of(layout, matrix):
    return dense.degree_constraints(layout, matrix.shape) @ matrix[dense.cell_mask(layout, matrix.shape)]


@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
@settings(max_examples=25)
@given(st.data())
@pytest.mark.mostly_long
def test_a_fit_of_data_equals_the_dense_solver(layout, law, draw):
    matrix = draw.draw(dense.matrices(layout, law))
    forbidden = random_mask(draw, layout, matrix.shape)
    matrix = matrix * ~forbidden
    cells = dense.cell_mask(layout, matrix.shape)
    solution = dense_solution(layout, law, forbidden, sums_of(layout, matrix))
    likelihood = dense.log_likelihood(law, matrix[cells], solution[0])
    constraints = dense.degree_constraints(layout, matrix.shape)[:, ~forbidden[cells]]
    vector = np.arange(matrix.shape[1]) - 0.3
    for form in ("listed", "in bulk"):
        with FORMS[form]():
            model = nm.fit(matrix, **dense.LAWS[law], **dense.LAYOUTS[layout], forbidden=forbidden)
        assert_agrees(model, layout, matrix.shape, solution)
        assert np.hstack(model.expected_degrees()) == pytest.approx(sums_of(layout, matrix), abs=1e-8)
        assert model.mean_operator() @ vector == pytest.approx(model.mean_matrix() @ vector, abs=1e-9)
        assert model.log_likelihood(matrix) == pytest.approx(likelihood, rel=1e-7, abs=1e-7)
        if forbidden.any() and constraints.size:
            penalty = np.linalg.matrix_rank(constraints) * np.log(constraints.shape[1])
            assert model.bic(matrix) + 2 * likelihood == pytest.approx(penalty, abs=1e-5)


@pytest.mark.long
@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
@settings(max_examples=25)
@given(st.data())
def test_sums_are_fitted_or_refused_as_a_linear_program_says(layout, law, draw):
    """They are those of a network with little weight in the forbidden cells, so many barely fit or fail."""
    matrix = draw.draw(dense.matrices(layout, law))
    forbidden = random_mask(draw, layout, matrix.shape)
    leak = draw.draw(st.sampled_from([0, 1 / 64, 1]))
    targets = sums_of(layout, matrix * np.where(forbidden, leak, 1))
    solution = dense_solution(layout, law, forbidden, targets)
    for form in FORMS.values():
        with form(), pytest.raises(nm.InfeasibleError) if solution is None else nullcontext():
            model = fit_sums(layout, law, targets, matrix.shape, forbidden=forbidden)
            assert_agrees(model, layout, matrix.shape, solution)


@pytest.mark.parametrize("layout", dense.LAYOUTS)
@pytest.mark.parametrize("law", ["binary", "poisson"])
@settings(max_examples=15)
@given(st.data())
@pytest.mark.mostly_long
def test_a_baseline_gives_the_nearest_model_in_cross_entropy(layout, law, draw):
    matrix = draw.draw(dense.matrices(layout, law))
    forbidden = random_mask(draw, layout, matrix.shape)
    matrix = matrix * ~forbidden
    values = dense.shaped(layout, np.random.default_rng(matrix.size).lognormal(0, 2, matrix.shape))
    logs = np.log(values[dense.cell_mask(layout, matrix.shape)])
    solution = dense_solution(layout, law, forbidden, sums_of(layout, matrix), logs)
    model = nm.fit(matrix, **dense.LAWS[law], **dense.LAYOUTS[layout], baseline=values * ~forbidden)
    assert_agrees(model, layout, matrix.shape, solution)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("law", ["poisson", "real"])
def test_sums_at_the_edge_of_what_the_pairs_can_carry(form, law):
    """Row 0 may use column 0 alone, so the other rows share what it leaves of that."""

    def left_in_column_0(room):
        options = dense.LAWS[law] | {"domain": "real", "forbidden": [(0, 1), (0, 2)]}
        with FORMS[form]():
            model = nm.fit_margins([0.3, 1, 2], [0.1 + 0.2 + room, 1.5 - room, 1.5], **options)
        return model.mean_matrix()[1:, 0].sum()

    assert left_in_column_0(1e-5) == pytest.approx(1e-5, abs=1e-9)
    assert left_in_column_0(0) == 0
    with pytest.raises(nm.InfeasibleError, match="row 0 needs 0.3, .* with column 0, can carry only 0.2999"):
        left_in_column_0(-1e-8)


def test_the_error_names_a_set_of_nodes_that_no_single_one_gives_away():
    habitats = [(bird, plant) for bird in ("wren", "tit") for plant in ("fir", "yew")]
    with pytest.raises(
        nm.InfeasibleError,
        match="rows 'tit', 'wren' need, together, 7, .* with column 'oak', can carry only 5",
    ):
        birds = {"wren": 3, "tit": 4, "jay": 9}
        nm.fit_margins(birds, {"oak": 5, "fir": 6, "yew": 5}, domain="integer", forbidden=habitats)


def test_the_error_names_the_few_hubs_at_fault():
    with pytest.raises(nm.InfeasibleError, match="nodes 0, 1 need, together, 96,"):
        nm.fit_degrees([48, 48] + [1.5] * 48, forbidden=[(0, 2)])


@pytest.mark.parametrize("bounded", [True, False])
@pytest.mark.parametrize("layout", dense.LAYOUTS)
def test_a_sparse_problem_needs_no_search_for_forced_cells(layout, bounded):
    random = np.random.default_rng(1)
    matrix = dense.shaped(layout, random.random((60, 60)) < 0.1)
    forbidden = (dense.shaped(layout, random.random((60, 60)) < 0.1) > 0) & (matrix == 0)
    with FORMS["in bulk"](), mock.patch.object(forced, "_search") as search:
        nm.fit(matrix, domain="binary" if bounded else "real", **dense.LAYOUTS[layout], forbidden=forbidden)
    assert not search.called


def uneven(layout, law, n):
    """Weights of many orders of magnitude, where the heaviest nodes are the likeliest to be kept apart."""
    random = np.random.default_rng(3)
    size = random.lognormal(0, 1.5, n)
    product = np.outer(size, size)
    weights = 1 if law == "binary" else np.ceil(product * random.lognormal(0, 1, (n, n)))
    forbidden = dense.shaped(layout, random.random((n, n)) < product / n) > 0
    is_edge = random.random((n, n)) < 4 * np.sqrt(product) / n
    return dense.shaped(layout, is_edge * weights) * ~forbidden, forbidden


def assert_is_the_fit(model, layout, law, matrix, forbidden):
    """The sums hold, and θ is a sum of two multipliers: together, that is the solution."""
    means = model.mean_matrix()
    assert not means[forbidden].any()
    loops = means.diagonal() if layout.startswith("undirected") else 0
    own_loops = matrix.diagonal() if layout.startswith("undirected") else 0
    for axis in (0, 1):
        assert means.sum(axis) + loops == pytest.approx(matrix.sum(axis) + own_loops, rel=1e-9, abs=0)
    i, j = np.nonzero((means > 0) & ((means < 1) | (law != "binary")))
    rows, columns = [model.multipliers] * 2 if layout.startswith("undirected") else model.multipliers
    theta = -dense.entropy_terms(law, means[i, j])[1]
    assert np.allclose(theta, rows[i] + columns[j], rtol=1e-6, atol=1e-9)


@pytest.mark.long
@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
def test_interpolated_sums_with_heavy_pairs_forbidden(layout, law):
    matrix, forbidden = uneven(layout, law, 750)
    model = nm.fit(matrix, **dense.LAWS[law], **dense.LAYOUTS[layout], forbidden=forbidden)
    assert ensemble_of(model).bulk is not None
    assert_is_the_fit(model, layout, law, matrix, forbidden)


@pytest.mark.parametrize("law", ["integer", "real", "poisson"])
@pytest.mark.parametrize("layout", ["undirected", "directed"])
@pytest.mark.mostly_long
def test_two_giants_that_may_not_meet_leave_the_bulk(layout, law):
    matrix = np.zeros((800, 800))
    matrix[:2, 2:] = np.arange(1, 799) * 1000
    matrix[2, 3] = 10**6
    matrix += matrix.T
    forbidden = np.zeros((800, 800), bool)
    forbidden[[0, 1], [1, 0]] = True
    model = nm.fit(matrix, **dense.LAWS[law], **dense.LAYOUTS[layout], forbidden=forbidden)
    assert 0 < len(ensemble_of(model).theta) < 5 * 800
    assert_is_the_fit(model, layout, law, matrix, forbidden)


def test_forced_cells_among_too_many_to_list():
    """Node 0 needs every partner that it may have."""
    degrees = np.r_[1989, np.full(1999, 3)]
    model = nm.fit_degrees(degrees, forbidden=[(0, k) for k in range(1, 11)])
    assert model.probability(0, np.arange(2000)).tolist() == [0] * 11 + [1] * 1989
    assert model.mean_matrix().sum(1) == pytest.approx(degrees, rel=1e-9)
    with pytest.raises(nm.InfeasibleError, match="node 0 needs 1989, .* 1,983 more, can carry only 1988"):
        nm.fit_degrees(degrees, forbidden=[(0, k) for k in range(1, 12)])


@pytest.mark.parametrize("spread", [1, 5])
def test_a_long_band_is_balanced_back_to_its_table(spread):
    """Its unknowns are too many to factor, and too far apart for Jacobi's preconditioner."""
    random = np.random.default_rng(1)
    n = 4000
    table = sparse.diags([random.lognormal(0, spread, n - abs(k)) for k in (-1, 0, 2)], (-1, 0, 2)).tocsr()
    baseline = sparse.diags(random.lognormal(0, 1, n)) @ table @ sparse.diags(random.lognormal(0, 1, n))
    sums = (np.ravel(table.sum(axis)) for axis in (1, 0))
    with mock.patch.object(multilevel, "_coarsened", wraps=multilevel._coarsened) as coarsened:
        model = nm.fit_margins(*sums, law="poisson", baseline=baseline)
    assert coarsened.called
    assert model.report.iterations < 30
    assert model.mean(np.arange(n), np.arange(n)) == pytest.approx(table.diagonal(), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_unit_of_weights_and_of_a_baseline_changes_nothing(unit):
    baseline = np.array([[1, 2, 0, 1], [3, 0, 1, 1], [1, 1, 2, 0]])
    sums = np.array([10, 20, 30]), np.array([25, 15, 12, 8])
    balanced = nm.fit_margins(*sums, law="poisson", baseline=baseline * unit)
    assert balanced.mean_matrix()[0] == pytest.approx([2.343182, 4.811071, 0, 2.845748], abs=1e-6)
    plain, scaled = (
        nm.fit_margins(sums[0] * own, sums[1] * own, domain="real", forbidden=baseline == 0)
        for own in (1, unit)
    )
    assert scaled.mean_matrix() / unit == pytest.approx(plain.mean_matrix())


def test_the_karate_club_without_its_distant_pairs():
    graph = nx.karate_club_graph()
    model = nm.fit(graph, forbidden=[(i, j) for i, j in nx.non_edges(graph) if abs(i - j) >= 20])
    assert model.probability([0, 5], [1, 6]) == pytest.approx([0.989726, 0.170997], abs=1e-6)
    assert "given 93 forbidden pairs" in repr(model)
    graph.add_edge(0, 33)
    with pytest.raises(nm.InputError, match=r"\(0, 33\)"):
        model.log_likelihood(graph)


def partly_listed(layout, law):
    """Where a law of weights is fitted in bulk, nodes 0 and 1 leave it."""
    random = np.random.default_rng(5)
    matrix = 1.0 * (random.random((14, 14)) < 0.4)
    if law != "binary":
        matrix[:2] *= 300
        matrix[:, :2] *= 300
    forbidden = random.random((14, 14)) < 0.15
    forbidden[:2, :2] = True
    forbidden = dense.shaped(layout, forbidden) > 0
    options = dense.LAWS[law] | dense.LAYOUTS[layout]
    return nm.fit(dense.shaped(layout, matrix) * ~forbidden, **options, forbidden=forbidden)


@pytest.mark.long
@pytest.mark.parametrize("form", ["listed", "in bulk"])
@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
def test_draws_follow_the_model_and_a_saved_one_repeats_them(layout, law, form, tmp_path):
    with FORMS[form]():
        model = partly_listed(layout, law)
    assert draws_agree(model, count=400)
    assert law == "binary" or draws_agree(model, min_weight=1.5, count=400)
    model.save(tmp_path / "model.nmx")
    assert np.array_equal(nm.load(tmp_path / "model.nmx").sample(seed=1), model.sample(seed=1))


@pytest.mark.long
@pytest.mark.parametrize("nodes", [500, 1000])
def test_a_draw_is_the_same_in_any_number_of_parts(nodes):
    strengths = np.r_[1e7, 1e7, np.linspace(1e4, 1e5, nodes - 2) * 400 / nodes]
    sampler = draws_of(nm.fit_degrees(strengths, domain="integer", forbidden=[(0, 1), (5, 6)])).sampler
    state = np.arange(1, 5, dtype=np.uint64)
    parts = [sampler.draw(state, part, 3) for part in range(3)]
    assert np.array_equal(np.hstack(parts), sampler.draw(state))


@pytest.mark.parametrize("option", [{"blocks": "club"}, {"bins": 5}, {"constraints": "reciprocity"}])
def test_other_priors_are_refused_by_name(option):
    with pytest.raises(nm.InputError, match=f"forbidden=.* together with {next(iter(option))}="):
        nm.fit(nx.karate_club_graph(), forbidden=[(0, 33)], **option)


@pytest.mark.parametrize("name", bench_masks.NETWORKS)
def test_the_degrees_do_not_tell_edges_from_matched_non_edges(name, data):
    assert bench_masks.non_edges(name, bench_masks.NETWORKS[name]).value <= 0.04
