import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netmaxent as nm
from tests import dense


def fit_sums(layout, law, targets, shape, **options):
    first, second = targets[: shape[0]], targets[shape[0] :]
    if layout == "bipartite":
        return nm.fit_margins(first, second, **dense.LAWS[law], **options)
    second = second if layout.startswith("directed") else None
    return nm.fit_degrees(first, second, **dense.LAWS[law], self_loops=layout.endswith("loops"), **options)


def assert_agrees(model, layout, shape, solution):
    means, entropy, forced = solution
    found = model.mean_matrix()
    assert found == pytest.approx(dense.unfolded(layout, shape, means), rel=1e-6, abs=1e-8)
    assert np.array_equal(found[dense.cell_mask(layout, shape)][forced], means[forced])
    assert model.entropy() == pytest.approx(entropy, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
@settings(max_examples=40)
@given(st.data())
@pytest.mark.mostly_long
def test_fit_equals_the_dense_solver(layout, law, draw):
    matrix = draw.draw(dense.matrices(layout, law))
    model = nm.fit(matrix, **dense.LAWS[law], **dense.LAYOUTS[layout])
    constraints = dense.degree_constraints(layout, matrix.shape)
    targets = constraints @ matrix[dense.cell_mask(layout, matrix.shape)]
    solution = dense.solve(constraints, targets, law)
    assert_agrees(model, layout, matrix.shape, solution)
    assert np.hstack(model.expected_degrees()) == pytest.approx(targets, rel=1e-9, abs=0)
    vector = np.arange(matrix.shape[1]) - 0.3
    assert model.mean_operator() @ vector == pytest.approx(model.mean_matrix() @ vector, abs=1e-9)
    likelihood = dense.log_likelihood(law, matrix[dense.cell_mask(layout, matrix.shape)], solution[0])
    assert model.log_likelihood(matrix) == pytest.approx(likelihood, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
@settings(max_examples=40)
@given(st.data())
@pytest.mark.mostly_long
def test_any_sequence_is_fitted_or_refused_as_a_linear_program_says(layout, law, draw):
    m = draw.draw(st.integers(1, 5))
    shape = (m, draw.draw(st.integers(1, 5)) if layout == "bipartite" else m)
    rng = np.random.default_rng(draw.draw(st.integers(0, 2**32)))
    parts = draw.draw(st.sampled_from([1, 2, 4]))
    targets = rng.integers(0, parts * shape[1] + 1, m) / parts
    if not layout.startswith("undirected"):
        others = rng.multinomial(int(targets.sum() * parts), rng.dirichlet(np.full(shape[1], 5))) / parts
        targets = np.r_[targets, others]
    solution = dense.solve(dense.degree_constraints(layout, shape), targets, law)
    if solution is None:
        with pytest.raises(nm.InfeasibleError):
            fit_sums(layout, law, targets, shape)
    else:
        assert_agrees(fit_sums(layout, law, targets, shape), layout, shape, solution)


def test_forced_cells_of_every_digraph_on_four_nodes_equal_enumeration():
    mask = dense.cell_mask("directed", (4, 4))
    graphs = np.array(list(itertools.product([0, 1], repeat=12)))
    degrees = graphs @ dense.degree_constraints("directed", (4, 4)).T
    for sequence in np.unique(degrees[np.all(np.diff(degrees[:, :4]) >= 0, axis=1)], axis=0):
        share = graphs[(degrees == sequence).all(axis=1)].mean(axis=0)
        found = nm.fit_degrees(sequence[:4], sequence[4:]).mean_matrix()[mask]
        assert np.array_equal(found == 0, share == 0)
        assert np.array_equal(found == 1, share == 1)
