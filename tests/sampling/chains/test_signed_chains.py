"""Swaps of signed data, against enumeration and against what they promise."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netmaxent as nm
from netmaxent.models.swap_model import yardstick_of
from netmaxent.models.swap_signs import signs_of
from tests.sampling.chains.swap_spaces import LAYOUTS, as_data, uniformity
from tests.sampling.chains.test_class_chain import SMALL, drawn, model_of, outcomes, weights_by_node

KEEPS = ("degree+strength", "topology+strength", "degree")


def with_values(matrix, values):
    """The matrix with ``values[k - 1]`` for each k."""
    return np.array([0.0, *values])[matrix]


def balance(network):
    """The share of the triangles whose signs multiply to 1."""
    signs = network.to_scipy().sign()
    every = abs(signs)
    return 0.5 + (signs @ signs * signs).sum() / (every @ every * every).sum() / 2


@pytest.mark.mostly_long
@pytest.mark.parametrize("keep", KEEPS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_signs_are_uniform_on_all_outcomes(layout, keep):
    classes = np.minimum(SMALL[layout], 2)
    every = outcomes(layout, classes, "degree+strength" if keep == "degree" else keep)
    expected = [with_values(x, [-1, 1]) for x in every]
    assert len(expected) > 1
    model = model_of(layout, with_values(classes, [-1, 1]), domain="signed", keep=keep)
    assert uniformity(drawn(model, max(6 * len(expected), 60)), expected) > 1e-3


def test_classes_have_the_signs_apart_by_default():
    classes = np.array(SMALL["bipartite"])
    values = [-2, 2, 0.5]
    expected = [with_values(x, values) for x in outcomes("bipartite", classes, "degree+strength")]
    model = model_of("bipartite", with_values(classes, values), domain="signed")
    assert model.keep == "degree+strength"
    assert uniformity(drawn(model, 10 * len(expected)), expected) > 1e-3


def test_degrees_alone_leave_each_weight_with_its_row_and_its_sign():
    rows = [[-1.0, -9.0, 5.0], [2.0, 7.0, -3.0]]
    every = [np.array(x) for x in itertools.product(*map(itertools.permutations, rows))]
    expected = [x for x in every if np.all(np.sum(x < 0, axis=0) == 1)]
    model = model_of("bipartite", rows, domain="signed", keep="degree")
    assert model.weight_ratio is None
    assert uniformity(drawn(model, 120), expected) > 1e-3


def test_the_topology_alone_lets_the_signs_go():
    path = nx.Graph([(0, 1, {"w": 1}), (1, 2, {"w": -2}), (2, 3, {"w": 1})])
    samples = nm.SwapModel(path, weight="w", domain="signed", keep="topology").samples(30, seed=1)
    assert {x.edges[0, 1]["w"] for x in samples} == {1, -2}


def test_signs_move_around_a_long_cycle():
    ring = np.diag([1.0, -1] * 99 + [1], 1)
    ring[0, -1] = -1
    model = model_of("undirected", ring, domain="signed", keep="topology+strength")
    assert uniformity(drawn(model, 40), [ring, 0 - ring]) > 1e-3


@settings(max_examples=40)
@given(
    layout=st.sampled_from(list(LAYOUTS)),
    keep=st.sampled_from(KEEPS),
    nodes=st.integers(1, 20),
    density=st.sampled_from([0, 0.1, 0.5, 1]),
    hostility=st.sampled_from([0, 0.3, 1]),
    spread=st.sampled_from([0, 2]),
    seed=st.integers(0, 99),
)
def test_a_signed_sample_has_what_was_promised(layout, keep, nodes, density, hostility, spread, seed):
    random = np.random.default_rng(seed)
    shape = nodes, nodes + 3 * (layout == "bipartite")
    matrix = (random.random(shape) < density) * random.lognormal(0, spread, shape)
    matrix[random.random(shape) < hostility] *= -1
    if layout.startswith("undirected"):
        matrix = as_data(layout, np.triu(matrix))
    if LAYOUTS[layout].get("self_loops") is False:
        np.fill_diagonal(matrix, 0)
    data = nm.as_network(matrix, domain="signed", **LAYOUTS[layout])
    model = nm.SwapModel(data, keep=keep, sweeps=6)
    sample = model.sample(seed=seed)
    assert sample.domain == "signed" and np.array_equal(np.sort(sample.weight), np.sort(data.weight))
    assert len(set(zip(sample.source, sample.target, strict=True))) == len(data.source)
    after = weights_by_node(sample)
    for node, weights in weights_by_node(data).items():
        assert np.array_equal(np.sign(after[node]), np.sign(weights))
        if keep != "degree":
            assert np.all(np.abs(np.log(after[node] / weights)) <= np.log(model.weight_ratio) + 1e-12)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:.*all but fixes")
def test_nodes_with_high_weights_are_not_joined_too_often():
    random = np.random.default_rng(1)
    height = random.normal(size=300)
    weights = height[:, None] + height + random.normal(0.5, 1, (300, 300))
    matrix = as_data("undirected", np.triu(weights * (random.random(weights.shape) < 0.1), 1))

    def assortativity(x):
        mean = x.sum(axis=0) / np.count_nonzero(x, axis=0)
        return np.corrcoef(mean[np.array(np.nonzero(x))])[0, 1]

    assert abs(nm.significance(matrix, assortativity, domain="signed", samples=39, seed=1).z) < 3.5


def test_what_has_moved_counts_signs():
    matrix = np.array([[4.0, -1, 4], [-1, 4, 4]])
    model = nm.SwapModel(matrix, domain="signed", keep="topology+strength")
    yardstick = yardstick_of(model)
    exchanged = yardstick(nm.as_network(matrix[::-1], domain="signed"))
    assert exchanged == pytest.approx((4 / 6, 10 / 18, 0, 1 - (2 / 6) ** 2 - (4 / 6) ** 2))
    # The first row's strengths, 8 and -1, become 4 and -2.
    assert yardstick(nm.as_network([[4, -1, -1], [4, 4, 4]], domain="signed")).strength_error == 1


@pytest.mark.parametrize(
    ("name", "mean", "spread", "samples"), [("tribes", 0.55, 0.06, 200), ("bitcoin-alpha", 0.826, 0.003, 12)]
)
def test_balance_under_the_null_of_signs(data, name, mean, spread, samples):
    network = nm.read(data / f"signed/{name}.csv", domain="signed")
    model = nm.SwapModel(signs_of(network), keep="topology+strength")
    assert "the same edges, and exact positive and negative degrees;" in repr(model)
    values = [balance(sample) for sample in model.samples(samples, seed=1)]
    assert abs(np.mean(values) - mean) < spread and spread / 2 < np.std(values) < 2 * spread


def test_a_matrix_of_correlations(data):
    network = nm.as_network(np.load(data / "signed/haemodynamic.npy") * (1 - np.eye(400)), domain="signed")
    matrix = network.to_scipy().toarray()
    sample = nm.rewire(network, sweeps=10, seed=1, output="numpy")
    for sign in (1, -1):
        assert np.array_equal(np.sum(sign * sample > 0, axis=0), np.sum(sign * matrix > 0, axis=0))
    assert stats.spearmanr(sample.clip(0).sum(axis=0), matrix.clip(0).sum(axis=0)).statistic >= 0.999
    assert np.mean(np.abs(sample - matrix) > 0.01) > 0.5


@pytest.mark.parametrize(
    "options",
    [
        {"keep": "strength"},
        {"law": "poisson"},
        {"method": "curveball", "keep": "degree"},
        {"constraints": "reciprocity", "keep": "degree"},
        {"covariates": {"x": np.ones((3, 3))}, "keep": "rank"},
    ],
)
def test_what_cannot_keep_signs_is_refused(options):
    with pytest.raises(nm.InputError, match=f"{next(iter(options))}=.* not supported for signed data"):
        nm.rewire(np.array([[0, 1, -1], [1, 0, 0], [0, 2, 0]]), domain="signed", **options)
