"""The chains' laws, against enumeration, closed forms and the paper's theorems."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netmaxent as nm
from netmaxent.models.swap_model import thinned_draws
from netmaxent.sampling.chains import degree_chain
from tests.sampling.chains.swap_spaces import (
    LAYOUTS,
    all_spaces,
    as_data,
    as_matrix,
    cells_of,
    margins_of,
    space,
    uniformity,
)

LEVEL = 1e-4
BINARY = [(layout, method) for layout in LAYOUTS for method in ("swap", "curveball")]
BINARY.remove(("undirected+loops", "curveball"))


def draws(layout, start, count, **options):
    model = nm.SwapModel(as_data(layout, start), **LAYOUTS[layout], **options)
    return list(map(as_matrix, model.samples(count, seed=1, output="network")))


def pvalue(layout, outcomes, **options):
    return uniformity(draws(layout, outcomes[0], max(150, 12 * len(outcomes)), **options), outcomes)


@pytest.mark.parametrize(
    ("layout", "sums", "size", "method"),
    [
        (*case, method)
        for case in [
            ("undirected", [(3, 3, 2, 2, 2)], 7),
            ("undirected", [(2,) * 6], 70),
            ("undirected+loops", [(2, 2, 2)], 2),
            ("undirected+loops", [(2, 2, 2, 2)], 8),
            ("directed", [(1,) * 3] * 2, 2),
            ("directed", [(1,) * 4] * 2, 9),
            ("bipartite", [(2, 1, 1)] * 2, 5),
        ]
        for method in ("swap", "curveball")
        if (case[0], method) in BINARY
    ],
)
def test_known_binary_spaces(layout, sums, size, method):
    outcomes = space(layout, *sums)
    assert len(outcomes) == size
    assert pvalue(layout, outcomes, method=method) > LEVEL


@pytest.mark.parametrize(
    ("layout", "sums", "size"),
    [
        ("bipartite", [(2, 2, 2)] * 2, 21),
        ("directed+loops", [(2, 2, 2)] * 2, 21),
        ("directed", [(2, 2, 2)] * 2, 3),
        ("undirected", [(3, 3, 2, 2)], 6),
        ("undirected+loops", [(4, 4)], 3),
        ("undirected+loops", [(2, 2, 2)], 5),
    ],
)
@pytest.mark.mostly_long
def test_known_integer_spaces(layout, sums, size):
    outcomes = space(layout, *sums, top=99)
    assert len(outcomes) == size
    assert pvalue(layout, outcomes, domain="integer") > LEVEL


def test_a_heavy_triangle_turns_beside_a_light_arc():
    start = np.zeros((5, 5), int)
    start[0, 1] = start[1, 2] = start[2, 0] = 10**9
    start[3, 4] = 1
    shares = [matrix[0, 1] / 10**9 for matrix in draws("directed", start, 200)]
    assert stats.kstest(shares, "uniform").pvalue > LEVEL


@pytest.mark.parametrize(("layout", "method"), BINARY)
@pytest.mark.mostly_long
def test_small_binary_spaces(layout, method):
    shape = {"undirected": (5, 5), "directed+loops": (3, 3), "bipartite": (3, 4)}.get(layout, (4, 4))
    spaces = list(all_spaces(layout, shape).values())
    for (only,) in (outcomes for outcomes in spaces if len(outcomes) == 1):
        assert np.array_equal(draws(layout, only, 1, method=method, sweeps=5)[0], only)
    several = [outcomes for outcomes in spaces if len(outcomes) > 1]
    assert min(pvalue(layout, outcomes, method=method, sweeps=200) for outcomes in several[::4]) > LEVEL


@pytest.mark.parametrize("layout", LAYOUTS)
def test_small_integer_spaces(layout):
    rng, shape = np.random.default_rng(0), (3, 4) if layout == "bipartite" else (4, 4)
    cells = np.array(cells_of(layout, shape))
    for _ in range(6):
        start = np.zeros(shape, int)
        np.add.at(start, tuple(rng.choice(cells, 5).T), 1)
        assert (
            pvalue(layout, space(layout, *margins_of(layout, start), top=99), domain="integer", sweeps=60)
            > LEVEL
        )


@pytest.mark.parametrize("layout", ["undirected", "bipartite"])
def test_tiers_keep_the_law(layout):
    """Twelve nodes of weight 1 are enough for a tier. Every cell must be as likely as every other."""
    start = np.eye(12, dtype=int) if layout == "bipartite" else np.diag([1, 0] * 5 + [1], 1)
    total = sum(draws(layout, start, 1500, domain="integer", sweeps=40))
    assert stats.chisquare([total[cell] for cell in cells_of(layout, start.shape)]).pvalue > LEVEL


@pytest.mark.parametrize("method", ["swap", "curveball"])
def test_triangles_that_no_swap_can_turn(method):
    """Two directed triangles, each tied in the same way to all other nodes, turn independently."""
    turn = np.roll(np.eye(3, dtype=int), 1, axis=1)
    outcomes = [
        np.block([[first, np.ones((3, 3), int)], [np.zeros((3, 3), int), second]])
        for first, second in itertools.product([turn, turn.T], repeat=2)
    ]
    assert pvalue("directed", outcomes, method=method) > LEVEL


def test_a_chain_that_cannot_turn_triangles_fails(monkeypatch):
    monkeypatch.setattr(degree_chain, "_lone_triangles", lambda network: [])
    assert pvalue("directed", space("directed", (1,) * 3, (1,) * 3)) < LEVEL


def test_counting_only_successes_fails():
    """networkx's swap never stays put, so between two outcomes it is periodic."""
    outcomes = space("undirected", (2, 2, 1, 1))
    graphs = (nx.from_numpy_array(as_data("undirected", outcomes[0])) for _ in range(100))
    swapped = (nx.double_edge_swap(G, 10, 10**4, seed=k) for k, G in enumerate(graphs))
    assert uniformity((np.triu(nx.to_numpy_array(G, dtype=int)) for G in swapped), outcomes) < LEVEL


def test_a_few_free_edges_among_many_forced_ones():
    graph = nx.star_graph(5000)
    graph.add_edges_from([(1, 2), (3, 4)])
    draws = nm.SwapModel(graph).samples(90, seed=1, output="network")
    partners = [int(network.target[network.source == 1][0]) for network in draws]
    assert stats.chisquare(np.bincount(partners)[2:]).pvalue > LEVEL and set(partners) == {2, 3, 4}


@pytest.mark.parametrize(("layout", "method"), BINARY)
def test_edges_take_their_weights_along(layout, method):
    """Uniform over the graphs, and over the ways to place the weights: within each row, unless undirected."""
    symmetric = layout.startswith("undirected")
    graphs = space(layout, (2, 1, 1, 1, 1)) if symmetric else space(layout, (2, 1, 0, 0), (1, 0, 1, 1))
    if layout == "directed":
        graphs = space(layout, (2, 1, 0, 0, 0), (0, 0, 1, 1, 1))
    orders = list(itertools.permutations([2, 3, 5])) if symmetric else [(2, 3, 5), (3, 2, 5)]
    outcomes = [graph.copy() for graph in graphs for _ in orders]
    for matrix, order in zip(outcomes, itertools.cycle(orders)):
        matrix[matrix > 0] = order
    assert pvalue(layout, outcomes, keep="degree", method=method, sweeps=100) > LEVEL


@pytest.mark.parametrize("keep", ["degree", "topology"])
def test_the_weights_of_a_complete_graph_take_all_their_placings(keep):
    outcomes = [np.zeros((4, 4), int) for _ in range(720)]
    for matrix, order in zip(outcomes, itertools.permutations(range(1, 7)), strict=True):
        matrix[np.triu_indices(4, 1)] = order
    assert pvalue("undirected", outcomes, keep=keep) > LEVEL


def test_the_weights_of_forced_and_free_edges_mix():
    graph = nx.Graph(
        [(0, k, {"weight": 1}) for k in range(1, 5)] + [(1, 2, {"weight": 9}), (3, 4, {"weight": 1})]
    )
    samples = nm.SwapModel(graph, weight=True, keep="degree").samples(600, seed=1)
    on_the_hub = sum(sample.degree(0, "weight") > 4 for sample in samples)
    assert stats.binomtest(on_the_hub, 600, 4 / 6).pvalue > LEVEL


def test_permuted_weights_leave_their_rows_but_not_the_edges():
    outcomes = [np.array([[a, 0, b], [0, c, 0]]) for a, b, c in itertools.permutations([2, 3, 5])]
    assert pvalue("bipartite", outcomes, keep="topology") > LEVEL


@pytest.mark.parametrize("method", ["swap", "curveball"])
@pytest.mark.parametrize(
    ("layout", "sums"),
    [
        ("undirected", [(3, 3, 2, 2, 2)]),
        ("bipartite", [(2, 1, 1)] * 2),
        ("directed", [(1,) * 3] * 2),  # a triangle that no swap can turn
        ("directed", [(1, 1, 1, 1, 0), (1, 1, 1, 0, 1)]),  # and one that swaps break up
    ],
)
def test_samples_along_one_chain_are_uniform(layout, sums, method):
    outcomes = space(layout, *sums)
    start = max(outcomes, key=lambda matrix: np.trace(np.linalg.matrix_power(matrix[:3, :3], 3)))
    model = nm.SwapModel(as_data(layout, start), method=method, **LAYOUTS[layout])
    walk = itertools.islice(thinned_draws(model, 1, 0, "network", 1), 30 * len(outcomes) + 100)
    assert uniformity(map(as_matrix, walk), outcomes) > LEVEL


@pytest.mark.long
@pytest.mark.parametrize(
    ("layout", "start", "cell", "law"),
    [
        ("bipartite", [[1.5, 0], [0, 2.5]], (0, 0), stats.uniform(0, 1.5)),
        # A light row beside a heavy one is uniform on a simplex.
        ("bipartite", [[1.0] + [0] * 13, [7.5] * 14], (0, 0), stats.beta(1, 13)),
        ("directed+loops", [[0, 0.5], [3, 0]], (1, 1), stats.uniform(0, 0.5)),
        ("directed", [[0, 2.5, 0], [0, 0, 2.5], [2.5, 0, 0]], (0, 1), stats.uniform(0, 2.5)),
        # Equal strengths on four nodes are a mixture of the three perfect matchings.
        ("undirected", np.diag([1.0, 0, 1], 1), (0, 1), stats.beta(1, 2)),
        ("undirected+loops", [[0.5, 0], [0, 2]], (0, 1), stats.uniform(0, 1)),
    ],
)
def test_real_weights_with_a_known_law(layout, start, cell, law):
    values = [matrix[cell] for matrix in draws(layout, np.array(start), 600, domain="real")]
    assert stats.kstest(values, law.cdf).pvalue > LEVEL
    assert stats.kstest(np.array(values) * 0.8, law.cdf).pvalue < LEVEL


def test_real_weights_with_loops_against_rejection():
    strengths, rng = np.array([3.0, 2.0, 1.5]), np.random.default_rng(0)
    edges = rng.uniform(0, 2, (40_000, 3))  # 01, 02 and 12; the loops take what is left
    kept = edges[(edges @ [[1, 1, 0], [1, 0, 1], [0, 1, 1]] <= strengths).all(axis=1)]
    drawn = np.array(draws("undirected+loops", np.diag(strengths / 2), 600, domain="real"))
    for k, (i, j) in enumerate([(0, 1), (0, 2), (1, 2)]):
        assert stats.ks_2samp(drawn[:, i, j], kept[:, k]).pvalue > LEVEL


@st.composite
def networks(draw, domains):
    layout, domain = draw(st.sampled_from(list(LAYOUTS))), draw(st.sampled_from(domains))
    size = draw(st.integers(2, 14 if len(domains) > 2 else 3 + (layout == "undirected")))
    rng, matrix = np.random.default_rng(draw(st.integers(0, 2**32))), np.zeros((size, size))
    cells = tuple(np.transpose(cells_of(layout, matrix.shape)))
    values = {
        "binary": 1,
        "integer": rng.integers(1, 3, len(cells[0])),
        "real": rng.lognormal(0, 2, len(cells[0])),
    }
    matrix[cells] = values[domain] * (rng.random(len(cells[0])) < draw(st.sampled_from([0.2, 0.5, 0.8])))
    return layout, domain, matrix


@given(networks(["binary", "integer", "real"]), st.integers(1, 9))
@settings(max_examples=60)
def test_swaps_leave_the_maxent_likelihood_unchanged(case, sweeps):
    layout, domain, matrix = case
    data = nm.as_network(as_data(layout, matrix), domain=domain, **LAYOUTS[layout])
    swapped, model = nm.rewire(data, sweeps=sweeps, seed=1), nm.fit(data)
    assert np.allclose(swapped.degrees(), data.degrees(), rtol=1e-12, atol=0)
    assert model.log_likelihood(swapped) == pytest.approx(model.log_likelihood(data), rel=1e-9, abs=1e-9)


@given(networks(["binary", "integer"]))
@settings(max_examples=25)
def test_maxent_gives_all_networks_with_the_degrees_one_probability(case):
    layout, domain, matrix = case
    model = nm.fit(as_data(layout, matrix), domain=domain, **LAYOUTS[layout])
    outcomes = space(layout, *margins_of(layout, matrix.astype(int)), top=1 if domain == "binary" else 99)
    assert np.ptp([model.log_likelihood(as_data(layout, other)) for other in outcomes[:12]]) < 1e-9


@given(
    st.sampled_from(
        [("undirected", (2, 2, 1, 1)), ("bipartite", (1, 1), (1, 1)), ("directed", (1,) * 3, (1,) * 3)]
    )
)
def test_maxent_draws_that_hit_the_degrees_are_uniform(case):
    layout, *sums = case
    outcomes = space(layout, *sums)
    model = nm.fit(as_data(layout, outcomes[0]), **LAYOUTS[layout])
    drawn = map(as_matrix, model.samples(3000, seed=1, output="network"))
    hits = [matrix for matrix in drawn if margins_of(layout, matrix) == tuple(sums)]
    assert len(hits) > 50 and uniformity(hits, outcomes) > LEVEL
