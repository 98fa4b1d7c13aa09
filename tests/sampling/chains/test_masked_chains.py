"""Chains with forbidden pairs and baselines, against enumeration."""

import contextlib
import itertools
from collections import Counter
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse, special, stats

import netmaxent as nm
from netmaxent._util import seeds
from netmaxent.models import swap_masks
from netmaxent.models.swap_model import allowed_of, data_of, with_loops_in_place
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.sampling.chains import class_chain
from netmaxent.sampling.chains.count_swaps import CountSwaps
from netmaxent.sampling.chains.worm_chain import WormChain
from tests.sampling.chains.swap_spaces import LAYOUTS, as_data, as_matrix, margins_of, space, uniformity
from tests.sampling.chains.test_class_chain import SMALL, drawn, model_of, outcomes

#: Binary networks with room to move. An undirected one is its upper triangle.
BINARY = {
    "undirected": np.eye(6, k=1, dtype=int),
    "undirected+loops": np.diag([1, 0, 0, 0, 0]) + np.diag([0, 1, 1, 1], 1),
    "directed": np.eye(5, k=1, dtype=int) + np.eye(5, k=-3, dtype=int),
    "directed+loops": np.eye(4, dtype=int) + np.eye(4, k=2, dtype=int),
    "bipartite": np.array([[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 0, 1, 1]]),
}
CLASSES = {
    "undirected": np.diag([2, 1, 1, 1, 2], 1),
    "undirected+loops": np.diag([2, 0, 0, 0, 0]) + np.diag([1, 1, 2, 1], 1),
    "directed": np.diag([1, 2, 1, 2], 1) + np.diag([1, 1], -3),
    "directed+loops": np.eye(4, dtype=int) + 2 * np.eye(4, k=2, dtype=int),
    "bipartite": np.array([[1, 2, 0, 0, 0], [0, 1, 2, 0, 0], [0, 0, 0, 1, 2]]),
}
COUNTS = {
    "undirected": np.diag([2, 1, 2, 1], 1),
    "undirected+loops": np.diag([1, 0, 0, 0]) + np.diag([1, 2, 1], 1),
    "directed": np.diag([2, 1, 2], 1) + np.eye(4, k=-3, dtype=int),
    "directed+loops": np.diag([3, 2, 2]),
    "bipartite": np.array([[3, 0, 0, 1], [0, 2, 0, 0], [0, 0, 1, 0]]),
}


def moves(name):
    """A context in which small data gets worms, as by default, or the blind swaps of large data."""
    if name == "worms":
        return contextlib.nullcontext()
    if name == "worms alone":  # with no δ-swaps between
        return mock.patch.object(swap_masks, "_AFFORDABLE_EACH", 0)
    return mock.patch.object(swap_masks, "_worms_suit", return_value=False)


def random_mask(layout, matrix, every, seed=0):
    """Forbidden cells that rule out a third of the outcomes or more, and leave at least three."""
    random = np.random.default_rng(seed)
    for _ in range(100):
        forbidden = (random.random(matrix.shape) < 0.2) & (matrix == 0)
        if layout.startswith("undirected"):
            forbidden = np.triu(forbidden) | np.triu(forbidden).T
        left = [x for x in every if not x[forbidden].any()]
        if 3 <= len(left) <= 2 * len(every) / 3:
            return forbidden, left
    raise AssertionError("too few outcomes")


def random_baseline(layout, forbidden):
    baseline = np.random.default_rng(1).lognormal(0, 0.5, forbidden.shape) * ~forbidden
    return as_data(layout, np.triu(baseline)) if layout.startswith("undirected") else baseline


def agreement(model, expected, weights):
    """The chi-square p-value of draws against a law with these weights, outside which none may be."""
    chances = np.array(weights, float) / np.sum(weights)
    draws = drawn(model, max(12 * len(expected), 200))
    counts = Counter(matrix.tobytes() for matrix in draws)
    observed = [counts.pop(matrix.tobytes(), 0) for matrix in expected]
    assert not counts
    return stats.chisquare(observed, chances * len(draws)).pvalue


def test_thirteen_permutation_matrices():
    forbidden = np.eye(5, dtype=bool) | np.roll(np.eye(5, dtype=bool), 1, axis=1)
    every = [np.eye(5, dtype=int)[list(order)] for order in itertools.permutations(range(5))]
    expected = [x for x in every if not x[forbidden].any()]
    assert len(expected) == 13
    assert uniformity(drawn(model_of("bipartite", expected[0], forbidden=forbidden), 390), expected) > 1e-3


@pytest.mark.mostly_long
@pytest.mark.parametrize("kind", ["worms", "blind"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_binary_data(layout, kind):
    matrix = BINARY[layout]
    forbidden, expected = random_mask(layout, matrix, space(layout, *margins_of(layout, matrix)))
    baseline = random_baseline(layout, forbidden)
    with moves(kind):
        masked = model_of(layout, matrix, forbidden=forbidden, sweeps=60)
        favoured = model_of(layout, matrix, baseline=baseline, sweeps=60)
    assert agreement(masked, expected, [1] * len(expected)) > 1e-3
    assert agreement(favoured, expected, [np.prod(baseline**x) for x in expected]) > 1e-3


@pytest.mark.mostly_long
@pytest.mark.parametrize("kind", ["worms", "worms alone", "blind"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_strengths(layout, kind):
    matrix = COUNTS[layout]
    forbidden, expected = random_mask(layout, matrix, space(layout, *margins_of(layout, matrix), top=9))
    with moves(kind):
        model = model_of(layout, matrix, forbidden=forbidden, sweeps=100)
    assert agreement(model, expected, [1] * len(expected)) > 1e-3


@pytest.mark.long
@pytest.mark.parametrize("kind", ["worms", "blind"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_matchings_of_stubs(layout, kind):
    matrix = COUNTS[layout]
    forbidden, expected = random_mask(layout, matrix, space(layout, *margins_of(layout, matrix), top=9))
    baseline = random_baseline(layout, forbidden)
    with moves(kind):
        model = model_of(layout, matrix, baseline=baseline, law="poisson", sweeps=25)
    ways_of_a_loop = 2 if layout.startswith("undirected") else 1
    weights = [np.prod(baseline**x / special.factorial(x)) / ways_of_a_loop ** np.trace(x) for x in expected]
    assert agreement(model, expected, weights) > 1e-3


@pytest.mark.long
@pytest.mark.parametrize("layout", LAYOUTS)
def test_swaps_of_counts_keep_their_law(layout):
    """From exact draws, two rounds must give exact draws."""
    matrix = np.diag([4, 0, 3], 1) if layout.startswith("undirected") else COUNTS[layout]
    every = space(layout, *margins_of(layout, matrix), top=9)
    baseline = random_baseline(layout, np.zeros(matrix.shape, bool))
    ways_of_a_loop = 2 if layout.startswith("undirected") else 1
    chances = np.array(
        [np.prod(baseline**x / special.factorial(x)) / ways_of_a_loop ** np.trace(x) for x in every]
    )
    chances /= chances.sum()
    model = model_of(layout, matrix, baseline=baseline, law="poisson")
    swaps = CountSwaps(data_of(model), allowed_of(model))
    starts = np.random.default_rng(1).choice(len(every), 1500, p=chances)
    place = {x.tobytes(): k for k, x in enumerate(every)}
    ends = []
    for k, start in enumerate(starts):
        cells = np.nonzero(every[start])
        network = Network(frame_of(model), *cells, every[start][cells])
        ends.append(place[as_matrix(swaps.advance(network, 2, seeds.state(1, k))[0]).tobytes()])
    assert np.mean(starts != ends) > 0.05
    # The rare outcomes count as one.
    kind = np.unique(np.where(chances > 0.005, np.arange(len(every)), -1), return_inverse=True)[1]
    expected = np.bincount(kind, chances) * len(ends)
    assert stats.chisquare(np.bincount(kind[ends], minlength=len(expected)), expected).pvalue > 1e-3


def test_heavy_counts_reach_the_balanced_table():
    random = np.random.default_rng(1)
    baseline = random.lognormal(size=(12, 15)) * (random.random((12, 15)) < 0.8)
    table = random.poisson(random.lognormal(11, 1.5, baseline.shape)) * (baseline > 0)
    means = baseline.copy()
    for _ in range(200):
        means *= table.sum(axis=1, keepdims=True) / means.sum(axis=1, keepdims=True)
        means *= table.sum(axis=0) / means.sum(axis=0)
    sample = nm.rewire(table, baseline=baseline, law="poisson", sweeps=500, seed=1)
    is_cell = baseline > 0
    squares = np.sum((sample - means)[is_cell] ** 2 / means[is_cell])
    assert 1e-3 < stats.chi2.sf(squares, is_cell.sum() - 12 - 15 + 1) < 1 - 1e-3


def test_real_weights_are_uniform_along_a_hexagon():
    matrix = 2.0 * np.eye(3) + 0.5 * np.roll(np.eye(3), 1, axis=1)
    draws = drawn(model_of("bipartite", matrix, forbidden=matrix == 0, sweeps=100), 300)
    assert stats.kstest([x[0, 0] for x in draws], "uniform", (0, 2.5)).pvalue > 1e-3
    np.testing.assert_allclose(np.sum(draws, axis=1), 2.5)


@pytest.mark.mostly_long
@pytest.mark.parametrize("kind", ["worms", "excursions", "shuffles"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_classes_of_weights(layout, kind, monkeypatch):
    monkeypatch.setattr(class_chain, "_FEW_EDGES", 100 if kind == "excursions" else 0)
    monkeypatch.setattr(class_chain, "_FEW_CELLS", 1 if kind == "worms" else 0)
    monkeypatch.setattr(class_chain, "_TINY", 0)
    matrix = CLASSES[layout]
    forbidden, expected = random_mask(layout, matrix, outcomes(layout, matrix, "degree+strength"))
    baseline = random_baseline(layout, forbidden)
    model = model_of(layout, matrix, baseline=baseline, weight_ratio=1, sweeps=80)
    if kind != "excursions":  # moves of one class at a time may not reach them all
        seen = {x.tobytes() for x in drawn(model, 200)}
        expected = [x for x in expected if x.tobytes() in seen]
    assert len(expected) > 1
    assert agreement(model, expected, [np.prod(baseline[x > 0]) for x in expected]) > 1e-3


@pytest.mark.parametrize("options", [{}, {"keep": "degree+strength", "domain": "integer"}])
def test_a_long_allowed_cycle(options):
    identity = np.eye(150, dtype=int)
    shifted = np.roll(identity, 1, axis=1)
    model = model_of("bipartite", identity, baseline=sparse.csr_array(identity + shifted), **options)
    assert uniformity(drawn(model, 40), [identity, shifted]) > 1e-3


def test_two_odd_cycles_with_a_path_between():
    allowed = nx.to_numpy_array(nx.barbell_graph(3, 1), nodelist=range(7), dtype=int)
    every = space("undirected", [2] * 7, top=2)
    expected = [x for x in every if not x[allowed == 0].any()]
    assert len(expected) > 1
    model = model_of("undirected", expected[0], forbidden=allowed == 0, domain="integer")
    assert uniformity(drawn(model, 100), expected) > 1e-3


def test_connected_samples_and_blocks():
    matrix = BINARY["undirected"]
    forbidden, every = random_mask("undirected", matrix, space("undirected", [1, 2, 2, 2, 2, 1]))
    baseline = random_baseline("undirected", forbidden)
    paths = [x for x in every if nx.is_connected(nx.Graph(x + x.T))]
    in_blocks = [x for x in every if x[:3, 3:].sum() == 1]
    for options, expected in (({"connected": True}, paths), ({"blocks": [0, 0, 0, 1, 1, 1]}, in_blocks)):
        assert 1 < len(expected) < len(every)
        model = model_of("undirected", matrix, baseline=baseline, sweeps=200, **options)
        assert agreement(model, expected, [np.prod(baseline**x) for x in expected]) > 1e-3


@pytest.mark.parametrize("kind", ["worms", "blind"])
def test_covariates_and_a_baseline_multiply(kind):
    matrix = BINARY["bipartite"]
    forbidden, expected = random_mask(
        "bipartite", matrix, space("bipartite", *margins_of("bipartite", matrix))
    )
    baseline = random_baseline("bipartite", forbidden)
    x = np.random.default_rng(3).random(matrix.shape) + 0.2 * matrix
    options = {"baseline": baseline, "covariates": {"x": np.where(forbidden, np.nan, x)}}
    favour = baseline * np.exp(nm.fit(matrix, **options).coefficients["x"] * x)
    with moves(kind):
        model = model_of("bipartite", matrix, sweeps=60, **options)
    assert agreement(model, expected, [np.prod(favour**each) for each in expected]) > 1e-3


def test_a_test_of_data_with_gaps():
    matrix = nx.to_numpy_array(nx.karate_club_graph())
    matrix[:8, 24:30] = matrix[24:30, :8] = np.nan
    model = nm.SwapModel(matrix, forbidden="missing", keep="degree+strength")
    result = nm.significance(
        matrix, lambda x: [x[:8, 24:30].sum(), x[:8, :8].sum()], model=model, samples=9, seed=1
    )
    assert "48 forbidden pairs" in result.null and result.moved > 0.4
    assert not result.null_values[:, 0].any() and result.std[1] > 0


def test_loops_stay_beside_forbidden_pairs():
    matrix = BINARY["undirected"] + np.diag([1, 0, 0, 1, 0, 0])
    forbidden, every = random_mask("undirected", matrix, space("undirected", [1, 2, 2, 2, 2, 1]))
    baseline = random_baseline("undirected", forbidden)
    model = with_loops_in_place(nm.as_network(as_data("undirected", matrix)), baseline=baseline, sweeps=60)
    expected = [x + np.diag(np.diag(matrix)) for x in every]
    assert agreement(model, expected, [np.prod(baseline**x) for x in every]) > 1e-3


def test_signs_among_allowed_pairs():
    classes = np.array([[1, 2, 0, 0], [0, 1, 2, 0], [0, 0, 1, 2], [2, 0, 0, 1]])
    forbidden, every = random_mask("bipartite", classes, outcomes("bipartite", classes, "degree+strength"))
    signs = np.array([0.0, -1, 1])
    model = model_of("bipartite", signs[classes], domain="signed", forbidden=forbidden, sweeps=60)
    assert agreement(model, [signs[x] for x in every], [1] * len(every)) > 1e-3


@pytest.mark.long
@settings(max_examples=50)
@given(
    layout=st.sampled_from(list(LAYOUTS)),
    kind=st.sampled_from(["worms", "blind"]),
    options=st.sampled_from(
        [
            {"domain": "binary"},
            {"domain": "integer"},
            {"domain": "real"},
            {"law": "poisson"},
            {"keep": "degree", "domain": "integer"},
            {"keep": "degree+strength", "domain": "integer"},
            {"domain": "signed"},
        ]
    ),
    nodes=st.integers(1, 25),
    share=st.sampled_from([0, 0.15, 0.9]),
    density=st.sampled_from([0, 0.5, 1]),
    seed=st.integers(0, 99),
)
@pytest.mark.filterwarnings("ignore::netmaxent.NetMaxEntWarning")
def test_a_sample_keeps_its_sums_and_stays_in_the_allowed_cells(
    layout, kind, options, nodes, share, density, seed
):
    random = np.random.default_rng(seed)
    shape = nodes, nodes + 3 * (layout == "bipartite")
    allowed = random.random(shape) < share
    matrix = allowed * (random.random(shape) < density) * random.choice([1, 2, 3, 90], shape)
    if layout.startswith("undirected"):
        allowed = as_data(layout, np.triu(allowed))
        matrix = as_data(layout, np.triu(matrix))
    if LAYOUTS[layout].get("self_loops") is False:
        np.fill_diagonal(matrix, 0)
    with moves(kind):
        model = nm.SwapModel(matrix, forbidden=~allowed, sweeps=4, **LAYOUTS[layout], **options)
    sample = as_matrix(model.sample(seed=seed, output="network"))
    data = np.triu(matrix) if layout.startswith("undirected") else matrix
    assert not sample[~allowed].any() and sample.min() >= 0
    if model.keep == "degree":
        sample = sample > 0
        data = data > 0
    for ours, wanted in zip(margins_of(layout, sample), margins_of(layout, data), strict=True):
        np.testing.assert_allclose(ours, wanted)


@pytest.mark.parametrize(
    "options", [{}, {"law": "poisson"}, {"keep": "degree+strength", "domain": "integer"}]
)
def test_few_allowed_pairs_in_a_large_graph(options):
    allowed = nx.to_scipy_sparse_array(nx.random_regular_graph(6, 1000, seed=1))
    random = np.random.default_rng(1)
    upper = sparse.triu(allowed).astype(float)
    upper.data = random.lognormal(size=upper.nnz)
    edges = upper * (random.random(upper.shape) < 0.4)
    data = sparse.csr_array(edges + edges.T).sign()
    sample = nm.rewire(data, baseline=upper + upper.T, sweeps=10, seed=1, **options)
    assert (sample * allowed).sum() == data.sum()
    assert (sample * data).sum() < 0.8 * data.sum()


def test_a_steep_baseline_gets_cycles_or_a_longer_chain():
    distance = np.abs(np.subtract.outer(np.arange(300), np.arange(300)))
    path = 1 * (distance == 1)
    baseline = np.exp(-distance / 2)
    assert isinstance(nm.SwapModel(path, baseline=baseline)._chain, WormChain)
    mild, steep = (
        nm.SwapModel(path, baseline=each, domain="integer", keep="degree+strength")._chain.shortest
        for each in (baseline**0.001, baseline)
    )
    assert steep > 5 * mild


def test_a_mask_that_leaves_one_network_is_told():
    with pytest.warns(nm.NetMaxEntWarning, match="leave no choice"):
        sample = nm.rewire(np.eye(4), bipartite=True, forbidden=np.tri(4, k=-1, dtype=bool), seed=1)
    assert np.array_equal(sample, np.eye(4))
    # Only the parity of the triangles forces the edge between them.
    allowed = nx.to_numpy_array(nx.barbell_graph(3, 0))
    with pytest.warns(nm.NetMaxEntWarning, match="samples are the data"):
        nm.rewire(np.kron(np.eye(3), [[0, 1], [1, 0]]), forbidden=allowed == 0, seed=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraints": "reciprocity", "keep": "degree"}, "together with baseline="),
        ({"constraints": "out-degree"}, "together with baseline="),
        ({"method": "curveball", "keep": "degree"}, "together with baseline="),
        ({"keep": "topology+strength"}, "together with baseline="),
        ({}, 'must be 0 or 1.*law="poisson"'),
    ],
)
def test_what_cannot_take_a_baseline_is_refused(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.rewire(np.array(SMALL["directed"]), baseline=np.arange(1, 17).reshape(4, 4), **options)
