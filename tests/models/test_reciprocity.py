import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

import netmaxent as nm
from netmaxent._util import seeds
from netmaxent.models.model import draws_of


def fitted(matrix, **options):
    return nm.fit(matrix, directed=True, self_loops=False, constraints="reciprocity", **options)


def digraph(n, seed, density=0.3):
    rng = np.random.default_rng(seed)
    chance, off = density * 2 * np.outer(*rng.random((2, n))), ~np.eye(n, dtype=bool)
    mutual = np.triu(rng.random((n, n)) < chance)
    return 1 * (((rng.random((n, n)) < chance) | mutual | mutual.T) & off)


def states(model):
    """For each ordered pair: none, out, in and mutual."""
    nodes = np.arange(len(model.nodes))
    p, mutual = model.mean_matrix(), model.mutual_probability(nodes[:, None], nodes)
    return np.array([1 - p - p.T + mutual, p - mutual, p.T - mutual, mutual])


def ties(matrix):
    return np.array([matrix * (1 - matrix.T), matrix.T * (1 - matrix), matrix * matrix.T]).sum(axis=2)


def by_pairs(matrix):
    """A variable for each state of each pair: linear programs for those that are ruled out, then BFGS."""
    n, wanted = len(matrix), ties(matrix).ravel()
    pairs = list(itertools.combinations(range(n), 2))
    counts = np.zeros((len(pairs), 4, 3, n))
    for k, (i, j) in enumerate(pairs):
        counts[k, [1, 1, 2, 2, 3, 3], [0, 1, 1, 0, 2, 2], [i, j] * 3] = 1
    counts = counts.reshape(len(pairs), 4, -1)
    equal = np.vstack([counts.reshape(-1, 3 * n).T, np.kron(np.eye(len(pairs)), np.ones(4))])
    totals = np.r_[wanted, np.ones(len(pairs))]
    most = [-optimize.linprog(-unit, A_eq=equal, b_eq=totals).fun for unit in np.eye(4 * len(pairs))]
    possible = np.reshape(most, (-1, 4)) > 1e-7

    def chances(x):
        return special.softmax(np.where(possible, counts @ x, -np.inf), axis=1)

    def dual(x):
        value = special.logsumexp(np.where(possible, counts @ x, -np.inf), axis=1).sum() - x @ wanted
        return value, np.einsum("ks,ksc->c", chances(x), counts) - wanted

    return chances(optimize.minimize(dual, 0.0 * wanted, jac=True, options={"gtol": 1e-10}).x), possible


@settings(max_examples=60)
@given(st.integers(2, 6), st.integers(0, 2**32), st.sampled_from([0.2, 0.5, 1.2]))
@pytest.mark.long
def test_the_fit_and_its_forced_states_equal_a_solver_on_single_pairs(n, seed, density):
    matrix = digraph(n, seed, density)
    model, (wanted, possible), upper = fitted(matrix), by_pairs(matrix), np.triu_indices(n, 1)
    groups = nm.models.model.ensemble_of(model).groups[0]
    found = nm.models.model.ensemble_of(model).pair_states(groups[upper[0]], groups[upper[1]]).T
    assert found == pytest.approx(wanted, abs=1e-6) and np.array_equal(found > 0, possible)
    assert pytest.approx(found, abs=1e-12) == states(model)[:, upper[0], upper[1]].T
    entropy = -special.xlogy(wanted, wanted).sum()
    assert (model.entropy(), -model.log_likelihood(matrix)) == pytest.approx((entropy, entropy), abs=1e-5)


def test_many_groups_with_hubs_joined_to_all():
    matrix = digraph(400, 1, 0.15)
    matrix[1, 2:] = matrix[2:, 1] = matrix[0, 1] = matrix[1, 0] = matrix[0, 2:] = 1
    model, vector = fitted(matrix), np.cos(np.arange(400))
    assert model.report.groups > 300
    found = states(model)
    assert found[1:].sum(axis=2) == pytest.approx(ties(matrix), rel=1e-9, abs=1e-10)
    assert np.all(model.mutual_probability(1, range(2, 400)) == 1)
    assert np.hstack(model.expected_degrees()) == pytest.approx(np.r_[matrix.sum(1), matrix.sum(0)])
    assert model.mean_operator() @ vector == pytest.approx(model.mean_matrix() @ vector)
    assert model.mean_operator().T @ vector == pytest.approx(vector @ model.mean_matrix())


@pytest.mark.parametrize(("seed", "density"), [(1, 0.3), (2, 1.2)])
@pytest.mark.long
def test_draws_follow_the_states(seed, density):
    matrix = digraph(14, seed, density)
    matrix[0, 1:] = 1
    model, upper = fitted(matrix), np.triu_indices(14, 1)
    draws = np.array(list(model.samples(3000, seed=1)))
    drawn = (draws + 2 * draws.transpose(0, 2, 1))[:, upper[0], upper[1]]
    seen = np.array([(drawn == state).sum(axis=0) for state in range(4)])
    expected = 3000 * states(model)[:, upper[0], upper[1]]
    possible = expected > 1e-9
    assert not seen[~possible].any()
    chi = ((seen - expected)[possible] ** 2 / expected[possible]).sum()
    assert stats.chi2.sf(chi, possible.sum() - len(upper[0])) > 1e-3


def test_a_draw_in_parts_is_the_whole_draw():
    sampler, state = draws_of(fitted(digraph(200, 1))).sampler, seeds.state(1)
    parts = [sampler.draw(state, part, 3) for part in range(3)]
    assert all(np.array_equal(np.concatenate([x[k] for x in parts]), sampler.draw(state)[k]) for k in (0, 1))


def test_the_macaques(data):
    """MaxEntropyGraphs.jl has these figures. Its σ is of first order, with slopes at the arcs' means."""
    path = data / "published/rhesus.csv"
    plain, model = (nm.fit(path, directed=True, constraints=name) for name in (None, "reciprocity"))
    nodes = np.array(plain.nodes)
    assert plain.mutual_probability(nodes[:, None], nodes).sum() / 111 == pytest.approx(0.561, abs=5e-4)
    matrix, p = (
        nm.read(path, directed=True).to_scipy().toarray(),
        model.mutual_probability(nodes[:, None], nodes),
    )
    observed = np.trace(np.linalg.matrix_power(matrix * matrix.T, 3)) / 6
    arcs = model.mean_matrix()
    slope = arcs.T * np.linalg.matrix_power(arcs * arcs.T, 2)
    first_order = np.sqrt((arcs * (1 - arcs) * slope**2 + (p - arcs * arcs.T) * slope * slope.T).sum())
    mean, std = (values["300"] for values in model.moments("triads"))
    assert (observed - mean) / first_order == pytest.approx(-0.281040, abs=1e-6) and std > first_order
    both = nm.fit(path, directed=True, weight=True, constraints="degree+strength")
    assert both.moments("weight").std == pytest.approx(89.302688, abs=1e-5)


def test_triads_say_when_reciprocity_drives_them():
    graph = nx.DiGraph(nx.gnm_random_graph(60, 150, seed=1))
    graph.add_edges_from(nx.gnm_random_graph(60, 100, seed=2, directed=True).edges)
    default, kept = (
        nm.significance(graph, "triads", model=model, samples=39, seed=1)
        for model in (None, nm.SwapModel(graph, constraints="reciprocity"))
    )
    assert 'constraints="reciprocity"' in str(default) and abs(default.z["201"]) > 10
    assert not kept.note and abs(kept.z["201"]) < 4
    assert not nm.significance(
        nx.gnm_random_graph(60, 400, seed=1, directed=True), "triads", samples=39, seed=1
    ).note


def test_what_needs_independent_cells_is_refused():
    model = fitted(matrix := digraph(12, 1))
    assert len(nm.edge_pvalues(matrix, model=model)) == matrix.sum()
    for call in (nm.dense_subgraphs, nm.rank_tiles):
        with pytest.raises(nm.InputError, match="need independent cells"):
            call(matrix, model=model)


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.path_graph(3), {}, "pass directed=True"),
        (nx.DiGraph([(0, 0), (0, 1)]), {}, "pass self_loops=False"),
        (nx.DiGraph([(0, 1, {"weight": 2})]), {"weight": True}, 'pass domain="binary"'),
        (nx.DiGraph([(0, 1)]), {"blocks": [0, 1]}, "with blocks= is not supported"),
        (nx.DiGraph([(0, 1)]), {"law": "poisson"}, 'with law="poisson" is not supported'),
    ],
)
def test_bad_data_names_the_way_out(graph, options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.fit(graph, constraints="reciprocity", **options)
