"""The chains that keep classes of weights, against enumeration and against what they promise."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netmaxent as nm
from benchmarks.noise import noise
from netmaxent.sampling.chains import activity, class_chain
from tests.sampling.chains.swap_spaces import LAYOUTS, as_data, as_matrix, margins_of, space, uniformity

KEEPS = ("degree+strength", "topology+strength")
NOVEL = nx.les_miserables_graph()
#: Small networks with room to move. An undirected one is its upper triangle.
SMALL = {
    "undirected": [[0, 1, 2, 0, 2], [0, 0, 1, 2, 2], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1], [0, 0, 0, 0, 0]],
    "undirected+loops": [[1, 2, 2, 0], [0, 0, 1, 1], [0, 0, 2, 1], [0, 0, 0, 2]],
    "directed": [[0, 1, 2, 0], [2, 0, 0, 1], [1, 2, 0, 2], [0, 2, 1, 0]],
    "directed+loops": [[1, 2, 0], [2, 1, 1], [1, 0, 2]],
    "bipartite": [[1, 2, 0, 3], [2, 1, 3, 0], [0, 0, 1, 2]],
}


def by_weight(layout, matrix, weights):
    """Each node's number of edges of each weight."""
    return [margins_of(layout, 1 * (matrix == weight)) for weight in weights]


def outcomes(layout, matrix, keep):
    """Every matrix in which each node has the same weights: one graph for each weight, with no cell twice."""
    weights = np.unique(matrix[matrix > 0])
    found = [np.zeros_like(matrix)]
    for weight, sums in zip(weights, by_weight(layout, matrix, weights), strict=True):
        graphs = space(layout, *sums)
        found = [x + weight * graph for x in found for graph in graphs if not np.any(x * graph)]
    return [x for x in found if keep == KEEPS[0] or np.array_equal(x > 0, matrix > 0)]


def model_of(layout, matrix, **options):
    return nm.SwapModel(as_data(layout, np.array(matrix)), **LAYOUTS[layout], **options)


def drawn(model, count):
    return [as_matrix(sample) for sample in model.samples(count, seed=1, output="network")]


@pytest.mark.parametrize("keep", KEEPS)
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.mostly_long
def test_the_default_length_is_uniform_on_all_outcomes(layout, keep):
    matrix = np.array(SMALL[layout])
    expected = outcomes(layout, matrix, keep)
    assert len(expected) > 1
    model = model_of(layout, matrix, keep=keep, weight_ratio=1)
    assert uniformity(drawn(model, max(10 * len(expected), 100)), expected) > 1e-3


@pytest.mark.parametrize(
    ("layout", "matrix", "keep"),
    [
        ("bipartite", [[1, 2, 3], [2, 3, 1], [3, 1, 2]], KEEPS[0]),  # a Latin square with no 2 x 2 one
        ("bipartite", [[1, 2, 0], [0, 1, 2], [2, 0, 1]], KEEPS[1]),  # a hexagon
        ("directed", [[0, 1, 2], [2, 0, 1], [1, 2, 0]], KEEPS[0]),
    ],
)
def test_outcomes_that_no_single_move_reaches(layout, matrix, keep):
    expected = outcomes(layout, np.array(matrix), keep)
    assert len(expected) > 1
    assert uniformity(drawn(model_of(layout, matrix, keep=keep), 150), expected) > 1e-3


def reached(layout, matrix, keep):
    """The outcomes that changes of four cells lead to, one after another."""
    every = outcomes(layout, matrix, keep)
    near = nx.Graph(
        (i, j) for i, j in np.ndindex(len(every), len(every)) if np.count_nonzero(every[i] != every[j]) <= 4
    )
    start = next(k for k, outcome in enumerate(every) if np.array_equal(outcome, matrix))
    return [every[k] for k in nx.node_connected_component(near, start)]


@pytest.mark.parametrize("keep", KEEPS)
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.mostly_long
def test_the_moves_of_large_networks_are_uniform_too(layout, keep, monkeypatch):
    monkeypatch.setattr(class_chain, "_FEW_EDGES", 0)
    matrix = np.array(SMALL[layout])
    expected = reached(layout, matrix, keep)
    model = model_of(layout, matrix, keep=keep, weight_ratio=1, sweeps=400)
    assert uniformity(drawn(model, max(15 * len(expected), 200)), expected) > 1e-3


@pytest.mark.parametrize("few_edges", [0, 100])
@pytest.mark.long
def test_strata_and_the_sum_of_products_leave_the_law_uniform(few_edges, monkeypatch):
    monkeypatch.setattr(activity, "_FEWEST_EDGES_FOR_STRATA", 0)
    monkeypatch.setattr(class_chain, "_FEW_EDGES", few_edges)
    monkeypatch.setattr(class_chain, "_LEEWAY", 1)
    matrix = np.array([[9, 9, 0, 0, 3], [9, 0, 3, 0, 0], [0, 3, 0, 1, 0], [0, 0, 1, 0, 1], [0, 0, 0, 1, 0]])
    matrix = np.vstack([matrix, [3, 0, 0, 0, 0]])
    model = model_of("bipartite", matrix, weight_ratio=1, sweeps=600)
    classes, leeway = model._chain.classes, model._chain._rules.leeway

    def between_strata(x):
        rows, columns = np.nonzero(x)
        return Counter(zip(classes.stratum[rows], classes.stratum[6 + columns], strict=True))

    def products(x):
        return classes.activity[:6] @ (x > 0) @ classes.activity[6:]

    every = outcomes("bipartite", matrix, KEEPS[0])
    with_strata = [x for x in every if between_strata(x) == between_strata(matrix)]
    allowed = {x.tobytes(): x for x in with_strata if abs(products(x) - products(matrix)) <= leeway}
    draws = drawn(model, 400)
    seen = [allowed[key] for key in {x.tobytes() for x in draws}]
    assert 3 < len(seen) <= len(allowed) < len(with_strata) < len(every)
    assert uniformity(draws, seen) > 1e-3


def test_the_weights_of_a_class_are_dealt_uniformly():
    classes = np.array([[1, 2], [2, 1]])
    matrix = np.array([[10, 100], [101, 11]])
    expected = []
    for outcome in outcomes("bipartite", classes, KEEPS[0]):
        for light, heavy in itertools.product(*map(itertools.permutations, ([10, 11], [100, 101]))):
            expected.append(np.zeros_like(matrix))
            expected[-1][outcome == 1] = light
            expected[-1][outcome == 2] = heavy
    assert uniformity(drawn(model_of("bipartite", matrix, weight_ratio=1.5), 160), expected) > 1e-3


def test_connected_samples_are_uniform_on_the_connected_outcomes():
    path = np.diag([1, 2, 1, 2, 1], 1)
    every = outcomes("undirected", path, KEEPS[0])
    paths = [x for x in every if nx.is_connected(nx.Graph(x + x.T))]
    assert 1 < len(paths) < len(every)
    model = model_of("undirected", path, weight_ratio=1, connected=True)
    assert uniformity(drawn(model, 120), paths) > 1e-3


def test_blocks_keep_the_edges_of_each_weight_between_them():
    matrix = np.array([[1, 2, 2, 1], [2, 1, 0, 2], [0, 2, 1, 2], [2, 0, 2, 1]])

    def between_blocks(x):
        return [np.sort(x[i : i + 2, j : j + 2], axis=None).tolist() for i in (0, 2) for j in (0, 2)]

    every = outcomes("directed+loops", matrix, KEEPS[0])
    expected = [x for x in every if between_blocks(x) == between_blocks(matrix)]
    assert 1 < len(expected) < len(every)
    model = model_of("directed+loops", matrix, weight_ratio=1, blocks=[0, 0, 1, 1])
    assert uniformity(drawn(model, 200), expected) > 1e-3


def weights_by_node(network):
    """The sorted weights at each source, and at each target; if undirected, at each node."""
    one_side = not (network.directed or network.bipartite)
    found = {}
    for side, ends in enumerate((network.source, network.target)):
        for node, weight in zip(ends.tolist(), network.weight.tolist(), strict=True):
            found.setdefault((0 if one_side else side, node), []).append(weight)
    return {node: np.sort(weights) for node, weights in found.items()}


@settings(max_examples=60)
@given(
    layout=st.sampled_from(list(LAYOUTS)),
    keep=st.sampled_from(KEEPS),
    nodes=st.integers(1, 22),
    density=st.sampled_from([0, 0.1, 0.5, 1]),
    ratio=st.sampled_from([None, 1, 1.3, 50]),
    whole=st.booleans(),
    seed=st.integers(0, 99),
)
def test_a_sample_has_what_was_promised(layout, keep, nodes, density, ratio, whole, seed):
    random = np.random.default_rng(seed)
    shape = nodes, nodes + 3 * (layout == "bipartite")
    matrix = (random.random(shape) < density) * random.lognormal(0, 2, shape)
    if layout.startswith("undirected"):
        matrix = as_data(layout, np.triu(matrix))
    if LAYOUTS[layout].get("self_loops") is False:
        np.fill_diagonal(matrix, 0)
    domain = "integer" if whole else "real"
    data = nm.as_network(np.ceil(matrix) if whole else matrix, domain=domain, **LAYOUTS[layout])
    model = nm.SwapModel(data, keep=keep, weight_ratio=ratio, sweeps=12)
    sample = model.sample(seed=seed)
    assert ratio in (None, model.weight_ratio) and model.keep == keep and sample.domain == domain
    assert np.array_equal(np.sort(sample.weight), np.sort(data.weight))
    assert np.count_nonzero(as_matrix(sample)) == len(data.source)
    assert data.self_loops or data.bipartite or not np.any(sample.source == sample.target)
    if keep == "topology+strength":
        assert np.array_equal(as_matrix(sample) > 0, as_matrix(data) > 0)
    before, after = weights_by_node(data), weights_by_node(sample)
    assert before.keys() == after.keys()
    for node, weights in before.items():
        assert np.all(np.abs(np.log(after[node] / weights)) <= np.log(model.weight_ratio) + 1e-12)


@pytest.mark.parametrize("keep", KEEPS)
@pytest.mark.parametrize("layout", ["undirected", "directed", "bipartite"])
@pytest.mark.mostly_long
def test_a_complete_matrix_moves(layout, keep):
    data = noise("a·a·ε, complete", layout, 3000, 1)
    model = nm.SwapModel(data, keep=keep)
    change = as_matrix(model.sample(seed=1))[data.source, data.target] / data.weight
    assert np.mean(np.abs(np.log(change)) > np.log(model.weight_ratio)) > 0.4


@pytest.mark.parametrize("keep", KEEPS)
def test_a_table_and_its_transpose_have_the_same_samples(keep):
    table = noise("Poisson counts", "bipartite", 300, 1).to_scipy().toarray()
    for each in (table, table[:, : len(table)]):
        ours, turned = (nm.rewire(x, bipartite=True, keep=keep, seed=1) for x in (each, each.T))
        assert np.array_equal(ours, turned.T) and not np.array_equal(ours, each)


def test_blocks_of_a_table_that_is_turned():
    table = noise("Poisson counts", "bipartite", 300, 1).to_scipy().toarray()
    rows, columns = (np.arange(size) < 7 for size in table.shape)
    blocks = np.concatenate([rows, columns])
    sample = nm.rewire(table, weight_ratio=1, blocks=blocks, seed=1)
    assert len(rows) < len(columns) and not np.array_equal(sample, table)
    assert sorted(sample[:7, :7].flat) == sorted(table[:7, :7].flat)


def test_large_connected_samples():
    for sample in nm.SwapModel(NOVEL, weight="weight", keep=KEEPS[0], connected=True).samples(5, seed=1):
        assert nx.is_connected(sample) and dict(sample.degree) == dict(NOVEL.degree)
        assert len(nx.difference(sample, NOVEL).edges) > 100


def test_a_connectome(data):
    matrix = np.load(data / "weighted/hcp400.npy")
    sample = nm.rewire(matrix, keep="degree+strength", seed=1)
    assert stats.spearmanr(sample.sum(axis=0), matrix.sum(axis=0)).statistic >= 0.999
    assert np.count_nonzero(sample * matrix) < 0.15 * np.count_nonzero(matrix)


@pytest.mark.parametrize("keep", KEEPS)
def test_no_airport_is_off_by_a_tenth(data, keep):
    flights = nm.read(data / "weighted/out.opsahl-usairport", weight=True, directed=True)
    sample = nm.rewire(flights, keep=keep, sweeps=30, seed=1)
    np.testing.assert_allclose(sample.degrees(), flights.degrees(), rtol=0.1)


def test_the_chosen_ratio_can_be_passed_back():
    data = noise("a·a·ε, sparse", "undirected", 600, 1)
    model = nm.SwapModel(data, constraints="degree+strength")
    again = nm.SwapModel(data, weight_ratio=model.weight_ratio)
    assert 1 < model.weight_ratio <= 1.5 and again.keep == "degree+strength"
    assert np.array_equal(*(as_matrix(each.sample(seed=1)) for each in (model, again)))
    assert nm.SwapModel(data, keep="degree").weight_ratio is None
    assert 0.6 < model.mixing(seed=1).distance[-1] < 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": "strength", "weight": None}, 'needs weights.*pass weight="weight"'),
        ({"keep": "degree+strength", "weight": None}, 'needs weights.*pass weight="weight"'),
        ({"weight_ratio": 0.9}, "at least 1"),
        ({"weight_ratio": float("inf")}, "finite number"),
        ({"weight_ratio": 2, "keep": "degree"}, 'keep="degree" together with weight_ratio='),
        ({"weight_ratio": 2, "law": "poisson"}, "weight_ratio= together with law"),
        ({"constraints": "degree+strength", "keep": "degree"}, "not supported"),
        ({"keep": "degree+strength", "constraints": "out-degree"}, "not supported"),
        ({"keep": "degree+strength", "covariates": {}}, "not supported"),
        ({"keep": "degree+strength", "method": "curveball"}, 'use method="swap"'),
        ({"keep": "topology+strength", "connected": True}, "not supported"),
        ({"keep": "rank"}, "pass covariates="),
        ({"connected": True}, r'pass keep="degree\+strength"'),
    ],
)
def test_options_that_do_not_go_together(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.rewire(NOVEL, **{"weight": "weight", **options})


def test_weights_follow_the_rank_of_a_distance():
    random = np.random.default_rng(1)
    points = random.random((40, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    near = random.random(distance.shape) < np.exp(-3 * distance)
    matrix = as_data("undirected", np.triu(near * random.lognormal(-6 * distance, 0.3), 1))
    options = {"covariates": {"distance": distance}, "sweeps": 30}

    def by_length(x):
        edges = np.nonzero(np.triu(x))
        return x[edges][np.argsort(distance[edges])].tolist()

    model = nm.SwapModel(matrix, keep="rank", **options)
    sample = model.sample(seed=1)
    assert by_length(sample) == by_length(matrix) and not np.array_equal(sample > 0, matrix > 0)
    assert np.array_equal(np.count_nonzero(sample, axis=0), np.count_nonzero(matrix, axis=0))
    assert nm.significance(matrix, "weighted_clustering", model=model, samples=3, seed=1).moved > 0.5
    assert "no longer follow the covariate 'distance'" in repr(nm.SwapModel(matrix, keep="degree", **options))
