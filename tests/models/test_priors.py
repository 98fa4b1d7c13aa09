"""Richer prior knowledge, against solvers that know only a matrix of constraints."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import logsumexp

import netmaxent as nm
from tests import dense
from tests.frequencies import draws_agree

WEIGHTED = [model for model in dense.MODELS if model[1] != "binary"]


def random_priors(rng, layout, shape, patterns):
    """Options for `fit`, and the cells of each constraint as rows."""
    labels = rng.integers(0, 2, sum(shape) if layout == "bipartite" else shape[0])
    known = [
        tuple(np.flatnonzero(rng.random(size) < 0.5).tolist() for size in shape) for _ in range(patterns)
    ]
    masks = [np.outer(labels[: shape[0]] == a, labels[-shape[1] :] == b) for a in (0, 1) for b in (0, 1)]
    masks += [np.outer(np.isin(range(shape[0]), i), np.isin(range(shape[1]), j)) for i, j in known]
    cells = dense.cell_mask(layout, shape)
    rows = [(mask | mask.T if layout.startswith("undirected") else mask)[cells] for mask in masks]
    return {"blocks": labels, "known": known}, np.vstack([dense.degree_constraints(layout, shape), rows])


@pytest.mark.long
@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
@settings(max_examples=15)
@given(st.data())
def test_blocks_and_known_patterns_equal_the_dense_solver(layout, law, draw):
    matrix = draw.draw(dense.matrices(layout, law, 7))
    rng, cells = (
        np.random.default_rng(draw.draw(st.integers(0, 2**32))),
        dense.cell_mask(layout, matrix.shape),
    )
    priors, constraints = random_priors(rng, layout, matrix.shape, draw.draw(st.integers(0, 3)))
    model = nm.fit(matrix, **dense.LAWS[law], **dense.LAYOUTS[layout], **priors)
    targets, found = constraints @ matrix[cells], model.mean_matrix()[cells]
    assert constraints @ found == pytest.approx(targets, rel=1e-9, abs=0)
    assert found == pytest.approx(dense.solve(constraints, targets, law)[0], rel=1e-6, abs=1e-6)
    if matrix.any():
        parameters = (model.aic(matrix) + 2 * model.log_likelihood(matrix)) / 2
        assert parameters == pytest.approx(np.linalg.matrix_rank(constraints))


def weighted_matrix(layout, domain, n=9, seed=0):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 5, (n, n)) if domain == "integer" else rng.exponential(size=(n, n))
    return dense.shaped(layout, weights * (rng.random((n, n)) < 0.55))


def generic_hurdle(constraints, weights, domain):
    """Presence and mean from BFGS on the dual of a law on a grid of weights, with no closed form."""
    if domain == "integer":
        grid, mass = np.arange(400.0), np.ones(400)
    else:
        nodes, widths = np.polynomial.laguerre.laggauss(120)
        grid, mass = np.r_[0, nodes / 3], np.r_[1, np.exp(np.log(widths) + nodes) / 3]
    statistics = np.array([grid > 0, grid])
    targets = np.array([constraints @ (weights > 0), constraints @ weights])

    def cells(x):
        exponents = (x.reshape(2, -1) @ constraints).T @ statistics + np.log(mass)
        log_z = logsumexp(exponents, axis=1)
        return log_z, statistics @ np.exp(exponents - log_z[:, None]).T

    def dual(x):
        log_z, means = cells(x)
        return log_z.sum() - x @ targets.ravel(), (means @ constraints.T - targets).ravel()

    start = np.repeat([0, -0.3], len(constraints))
    return cells(minimize(dual, start, jac=True, method="BFGS", options={"gtol": 1e-9}).x)[1]


@pytest.mark.parametrize(("layout", "domain"), WEIGHTED)
def test_degree_and_strength_equal_a_generic_solver(layout, domain):
    matrix = weighted_matrix(layout, domain)
    cells, constraints = dense.cell_mask(layout, matrix.shape), dense.degree_constraints(layout, matrix.shape)
    model = nm.fit(matrix, constraints="degree+strength", **dense.LAYOUTS[layout])
    present, mean = generic_hurdle(constraints, matrix[cells], domain)
    assert model.probability(*np.nonzero(cells)) == pytest.approx(present, abs=1e-4)
    assert model.mean_matrix()[cells] == pytest.approx(mean, abs=1e-4)
    assert np.hstack(model.expected_neighbors()) == pytest.approx(constraints @ (matrix[cells] > 0), rel=1e-9)
    assert np.hstack(model.expected_degrees()) == pytest.approx(constraints @ matrix[cells], rel=1e-9)
    assert model.log_likelihood(matrix) == pytest.approx(-model.entropy())


@pytest.mark.long
@pytest.mark.parametrize(("layout", "domain"), WEIGHTED)
@settings(max_examples=25)
@given(st.data())
def test_degree_and_strength_on_the_boundary(layout, domain, draw):
    matrix = draw.draw(dense.matrices(layout, domain))
    model = nm.fit(matrix, domain=domain, constraints="degree+strength", **dense.LAYOUTS[layout])
    cells, constraints = dense.cell_mask(layout, matrix.shape), dense.degree_constraints(layout, matrix.shape)
    found = model.probability(*np.nonzero(cells)), model.mean_matrix()[cells]
    for values, wanted in zip(found, (matrix[cells] > 0, matrix[cells]), strict=True):
        assert constraints @ values == pytest.approx(constraints @ wanted, rel=1e-9, abs=0)


def test_a_node_of_unit_weights_and_a_node_joined_to_all():
    matrix = weighted_matrix("undirected", "integer")
    matrix[0, 1:] = matrix[1:, 0] = 3
    matrix[1], matrix[:, 1] = matrix[1] > 0, matrix[1] > 0
    model = nm.fit(matrix, constraints="degree+strength")
    draws = np.array(list(model.samples(200, seed=1)))
    assert np.all(model.probability(0, range(1, 9)) == 1)
    assert draws[:, 0, 1:].min() == draws[:, 1].max() == 1


@pytest.mark.parametrize("layout", ["undirected", "directed-loops", "bipartite"])
@pytest.mark.parametrize(
    ("law", "constraints"),
    [
        ("binary", None),
        ("integer", None),
        ("real", None),
        ("poisson", None),
        ("integer", "degree+strength"),
        ("real", "degree+strength"),
    ],
)
@pytest.mark.mostly_long
def test_draws_follow_richer_models(layout, law, constraints):
    matrix = weighted_matrix(layout, dense.LAWS[law]["domain"], 16)
    priors, _ = random_priors(np.random.default_rng(1), layout, matrix.shape, 1)
    model = nm.fit(matrix, **dense.LAWS[law], constraints=constraints, **dense.LAYOUTS[layout], **priors)
    assert draws_agree(model, count=1000)
    assert law == "binary" or draws_agree(model, min_weight=1.5, count=1000)


def test_empty_and_full_blocks_are_exact():
    graph = nx.disjoint_union(nx.complete_graph(4), nx.cycle_graph(6))
    means = nm.fit(graph, blocks=[0] * 4 + [1] * 6).mean_matrix()
    assert np.array_equal(means[:4], nx.to_numpy_array(graph)[:4])
    assert means[4, 5:] == pytest.approx(0.4)


def test_every_form_of_blocks_gives_one_model():
    graph = nx.karate_club_graph()
    clubs = dict(graph.nodes(data="club"))
    sets = [{node for node in graph if clubs[node] == club} for club in ("Mr. Hi", "Officer")]
    model = nm.fit(graph, blocks="club")
    for form in (clubs, list(clubs.values()), sets):
        assert nm.fit(graph, blocks=form).mean_matrix() == pytest.approx(model.mean_matrix())
    assert "given 2 blocks" in repr(model)
    assert model.bic(graph) == pytest.approx(35 * np.log(561) - 2 * model.log_likelihood(graph))
    assert model.bic(graph) < nm.fit(graph).bic(graph)


def test_a_known_subgraph_carries_no_information():
    graph = nx.les_miserables_graph()
    first = nm.dense_subgraphs(graph, top=1, seed=1)
    model = nm.fit(graph, known=first)
    nodes = np.array(first[0].nodes)
    assert model.mean(nodes[:, None], nodes).sum() / 2 == pytest.approx(first[0].edges)
    assert set(nm.dense_subgraphs(graph, model=model, top=1, seed=1)[0].nodes) != set(nodes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraints": "degree+strength"}, "needs weights"),
        ({"constraints": "strengths"}, "choose from"),
        ({"blocks": "clubs"}, "which have 'club'"),
        ({"blocks": {0: "a"}}, "node 1 has no block"),
        ({"blocks": [0, 1]}, "2 labels, but there are 34"),
        ({"blocks": [{0, 1}, {1, 2}]}, "overlap"),
        ({"known": [[0, 1, 2]]}, r"\(rows, columns\)"),
        ({"known": [([0], [99])]}, "no node 99"),
    ],
)
def test_bad_priors_name_the_cause(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.fit(nx.karate_club_graph(), **options)
