"""Chains that keep more than the degrees, or less, against enumeration and on noise."""

import itertools
from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import netmaxent as nm
from benchmarks.calibration import most_by_chance, rejections
from netmaxent._util import seeds
from netmaxent.sampling.chains.slot_chain import SlotChain
from netmaxent.sampling.chains.slots import Neighbours, Slots, Windows
from tests.sampling.chains.swap_spaces import LAYOUTS, as_data, as_matrix, space, uniformity

SPACES = {
    "undirected": ([3, 2, 2, 2, 1, 1, 1],),
    "undirected+loops": ([3, 3, 2, 2, 2],),
    "directed": ([2, 1, 1, 1, 1], [1, 1, 2, 1, 1]),
    "directed+loops": ([2, 1, 1, 1], [1, 2, 1, 1]),
    "bipartite": ([2, 2, 2, 2], [3, 2, 2, 1]),
}


@pytest.fixture
def moves_alone(monkeypatch):
    """Without the last shuffle of alike nodes, which could hide a chain that does not move."""
    monkeypatch.setattr(SlotChain, "finish", lambda self, network, state: network)


def draws(model, outcomes, each=25):
    return map(as_matrix, model.samples(each * len(outcomes), seed=1, output="network"))


def model_of(layout, matrix, **options):
    return nm.SwapModel(as_data(layout, matrix), **LAYOUTS[layout], **options)


def is_connected(layout, matrix):
    if layout == "bipartite":
        matrix = np.pad(matrix, ((0, matrix.shape[1]), (len(matrix), 0)))
    return nx.is_connected(nx.from_numpy_array(matrix + matrix.T))


def ties(matrix):
    mutual = (matrix * matrix.T).sum(axis=1)
    return tuple(zip(matrix.sum(axis=1) - mutual, matrix.sum(axis=0) - mutual, mutual, strict=True))


@pytest.mark.parametrize(
    ("degrees", "count"), [([2] * 6, 60), ([3, 2, 2, 1, 1, 1], 12), ([2, 2, 2, 2, 2, 1, 1], 120)]
)
@pytest.mark.long
def test_connected_graphs_are_equally_likely(degrees, count, moves_alone):
    outcomes = [matrix for matrix in space("undirected", degrees) if is_connected("undirected", matrix)]
    assert len(outcomes) == count
    assert uniformity(draws(nm.SwapModel.from_degrees(degrees, connected=True), outcomes), outcomes) > 1e-3


@pytest.mark.long
@pytest.mark.parametrize("layout", SPACES)
def test_connected_in_every_layout(layout, moves_alone):
    everything = space(layout, *SPACES[layout])
    outcomes = [matrix for matrix in everything if is_connected(layout, matrix)]
    assert 1 < len(outcomes) < len(everything) or layout == "bipartite"
    assert uniformity(draws(model_of(layout, outcomes[0], connected=True), outcomes, 15), outcomes) > 1e-3


@pytest.mark.long
def test_windows_that_are_undone_leave_the_law_uniform(moves_alone, monkeypatch):
    """The searches look at two nodes only, so it is the windows that keep the path connected."""
    monkeypatch.setattr(SlotChain, "_windows", Windows(2, 2, 0.0))
    outcomes = [x for x in space("undirected", [2, 2, 2, 2, 2, 1, 1]) if is_connected("undirected", x)]
    assert uniformity(draws(model_of("undirected", outcomes[0], connected=True), outcomes), outcomes) > 1e-3


@pytest.mark.parametrize(
    "graph", [nx.random_labeled_tree(400, seed=1), nx.cycle_graph(300), nx.star_graph(50)]
)
@pytest.mark.long
def test_sparse_graphs_stay_connected_and_move(graph):
    draw = nm.rewire(graph, connected=True, seed=1)
    assert nx.is_connected(draw) and dict(draw.degree) == dict(graph.degree)
    shared = len(nx.intersection(graph, draw).edges)
    assert shared == 50 if len(graph) == 51 else shared < 15


@pytest.mark.parametrize(("n", "own", "count"), [(4, (1, 1, 1), 6), (5, (1, 1, 2), 24)])
@pytest.mark.long
def test_digraphs_with_no_empty_pair(n, own, count):
    outcomes = [x for x in space("directed", *[[own[0] + own[2]] * n] * 2) if set(ties(x)) == {own}]
    assert len(outcomes) == count
    model = model_of("directed", outcomes[0], constraints="reciprocity")
    assert uniformity(draws(model, outcomes), outcomes) > 1e-3


@pytest.mark.long
def test_the_moves_reach_every_digraph_of_four_nodes_with_its_ties(moves_alone):
    spaces, off = defaultdict(list), ~np.eye(4, dtype=bool)
    for arcs in itertools.product([0, 1], repeat=12):
        (matrix := np.zeros((4, 4), int))[off] = arcs
        if list(ties(matrix)) == sorted(ties(matrix)):
            spaces[ties(matrix)].append(matrix)
    several = [outcomes for outcomes in spaces.values() if len(outcomes) > 1]
    models = [model_of("directed", x[0], constraints="reciprocity", sweeps=3000) for x in several]
    pvalues = [uniformity(draws(model, x, 15), x) for model, x in zip(models, several, strict=True)]
    assert len(pvalues) > 20 and min(pvalues) > 1e-4


@pytest.mark.long
def test_reciprocity_on_six_nodes(moves_alone):
    graph = nx.DiGraph([(0, 1), (1, 0), (2, 3), (3, 2), (0, 4), (4, 5), (5, 2), (1, 3), (3, 0)])
    matrix = nx.to_numpy_array(graph, range(6), dtype=int)
    outcomes = [
        x for x in space("directed", list(matrix.sum(1)), list(matrix.sum(0))) if ties(x) == ties(matrix)
    ]
    assert len(outcomes) > 20
    assert (
        uniformity(draws(model_of("directed", matrix, constraints="reciprocity"), outcomes), outcomes) > 1e-3
    )


@pytest.mark.parametrize("layout", SPACES)
@pytest.mark.mostly_long
def test_blocks_keep_their_edges(layout, moves_alone):
    everything = space(layout, *SPACES[layout])
    blocks = np.arange(len(everything[0])) % 2
    members = np.eye(2, dtype=int)[blocks]
    spaces = defaultdict(list)
    for matrix in everything:
        totals = members.T @ matrix @ members
        spaces[(totals + totals.T * layout.startswith("undirected")).tobytes()].append(matrix)
    outcomes = max(spaces.values(), key=len)
    assert 1 < len(outcomes) < len(everything)
    model = model_of(layout, outcomes[0], blocks=np.tile(blocks, 1 + (layout == "bipartite")))
    assert uniformity(draws(model, outcomes), outcomes) > 1e-3


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_full_blocks_need_no_chain(kind):
    cliques = kind(nx.caveman_graph(30, 4))
    assert nm.SwapModel(cliques, blocks=np.arange(120) // 4).sweeps == 0


@pytest.mark.long
@pytest.mark.parametrize("layout", SPACES)
def test_covariates_weigh_the_graphs(layout):
    outcomes = space(layout, *SPACES[layout])
    values = np.random.default_rng(2).random(outcomes[0].shape)
    values = as_data(layout, np.triu(values) if layout.startswith("undirected") else values)
    totals = np.array([(values * matrix).sum() for matrix in outcomes])
    data = outcomes[np.argsort(totals)[len(totals) * 4 // 5]]
    beta = nm.fit(as_data(layout, data), **LAYOUTS[layout], covariates={"x": values}).coefficients["x"]
    counts = Counter(
        x.tobytes() for x in draws(model_of(layout, data, covariates={"x": values}), outcomes, 40)
    )
    observed, weights = np.array([counts[matrix.tobytes()] for matrix in outcomes]), np.exp(beta * totals)
    assert stats.chisquare(observed, weights * observed.sum() / weights.sum()).pvalue > 1e-3
    assert stats.chisquare(observed).pvalue < 1e-6


@pytest.mark.mostly_long
@pytest.mark.parametrize("layout", ["directed", "directed+loops", "bipartite"])
@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(("top", "law"), [(1, None), (2, None), (2, "poisson")])
def test_one_side_alone(layout, side, top, law):
    data = np.array([[0, top, 0], [1, 0, 0], [0, 0, 0]])
    cells = np.ones((3, 3), bool) if layout != "directed" else ~np.eye(3, dtype=bool)
    lines = [
        [x for x in itertools.product(range(top + 1), repeat=3) if sum(x) == total and not np.any(x * ~free)]
        for total, free in zip(data.sum(axis=1 - side), cells, strict=True)
    ]
    outcomes = [np.array(x).T.copy() if side else np.array(x) for x in itertools.product(*lines)]
    model = model_of(layout, data, constraints=("out-degree", "in-degree")[side], law=law)
    counts = Counter(x.tobytes() for x in draws(model, outcomes, 60))
    observed = np.array([counts[matrix.tobytes()] for matrix in outcomes])
    weights = np.array([0.5 if law and (matrix == 2).any() else 1 for matrix in outcomes])
    assert stats.chisquare(observed, weights * counts.total() / weights.sum()).pvalue > 1e-3


@pytest.mark.parametrize("keep", ["strength", "degree"])
def test_real_weights_stay_with_their_side(keep):
    data = np.random.default_rng(1).random((6, 9)) * (np.arange(9) % 3 > 0) * (np.arange(6) > 1)[:, None]
    draw = nm.rewire(data, constraints="in-degree", keep=keep, seed=1)
    assert draw.sum(axis=0) == pytest.approx(data.sum(axis=0)) and draw[:2].any()
    assert np.count_nonzero(draw) == (24 if keep == "degree" else 36)


PLACES = np.random.default_rng(1).random((60, 2))
DISTANCE = np.linalg.norm(PLACES[:, None] - PLACES, axis=2)
BLOCKS = np.arange(60) % 3


def with_chances(chances, seed, directed=False):
    drawn = (np.random.default_rng(seed).random((60, 60)) < chances) & ~np.eye(60, dtype=bool)
    return drawn if directed else np.triu(drawn) | np.triu(drawn).T


def giant(seed):
    graph = nx.gnm_random_graph(80, 110, seed=seed)
    return graph.subgraph(max(nx.connected_components(graph), key=len)).copy()


NOISE = {
    "connected": (giant, {"connected": True}, "path_length"),
    "reciprocity": (
        lambda seed: with_chances(0.04, seed, True) | with_chances(0.08, seed + 1000),
        {"constraints": "reciprocity"},
        "triangles",
    ),
    "blocks": (
        lambda seed: with_chances(0.02 + 0.3 * (BLOCKS[:, None] == BLOCKS), seed),
        {"blocks": BLOCKS},
        "triangles",
    ),
    "covariates": (
        lambda seed: with_chances(1 / (1 + np.exp(8 * DISTANCE - 1)), seed),
        {"covariates": {"distance": DISTANCE}},
        "triangles",
    ),
    "one side": (
        lambda seed: with_chances(np.linspace(0.02, 0.4, 60)[:, None], seed, True),
        {"constraints": "out-degree"},
        "triangles",
    ),
}


@pytest.mark.parametrize("name", NOISE)
@pytest.mark.long
def test_each_null_is_calibrated_on_its_own_noise(name):
    make, options, statistic = NOISE[name]
    networks = [make(seed) for seed in range(60)]
    found = rejections(networks, statistic, lambda data: nm.SwapModel(data, **options), samples=39)
    assert found <= most_by_chance(60)
    if name in ("reciprocity", "blocks", "covariates"):  # which the degrees alone do not explain
        assert rejections(networks[:10], statistic, samples=39) > 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraints": "reciprocity"}, "needs directed data"),
        ({"constraints": "out-degree"}, "needs directed or bipartite"),
        ({"constraints": "degree+strength"}, "needs weights"),
        ({"connected": "yes"}, "choose from"),
        ({"connected": True, "weight": "weight"}, 'keep="degree" to move the weights'),
        ({"connected": True, "method": "curveball"}, "not supported"),
        ({"blocks": "club", "law": "poisson"}, "not supported"),
        ({"blocks": "club", "covariates": {}}, "not supported"),
        ({"constraints": "in-degree", "connected": True}, "not supported"),
    ],
)
def test_bad_options_name_the_cause(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.SwapModel(nx.karate_club_graph(), **options)


def test_data_that_is_not_connected_is_refused():
    with pytest.raises(nm.InputError, match="2 components; pass the largest alone, which has 3 of the 5"):
        nm.SwapModel(nx.Graph([(0, 1), (1, 2), (3, 4)]), connected=True)


def test_options_combine_and_weights_move_along():
    graph = nx.karate_club_graph()
    model = nm.SwapModel(graph, weight=True, keep="degree", blocks="club", connected=True)
    draw, clubs = model.sample(seed=1), {node for node in graph if graph.nodes[node]["club"] == "Officer"}
    assert nx.is_connected(draw) and nx.cut_size(draw, clubs) == nx.cut_size(graph, clubs)
    assert sorted(w for *_, w in draw.edges(data="weight")) == sorted(
        w for *_, w in graph.edges(data="weight")
    )
    assert "edges between 2 blocks, connected, with the weights moved" in repr(model)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("loops", [0, 30])
@pytest.mark.long
def test_searches_that_stop_at_hubs_leave_no_small_component(directed, loops):
    graph = nx.barabasi_albert_graph(9000, 1, seed=1)
    graph = nx.DiGraph(graph.edges) if directed else graph
    graph.add_edges_from((node, node) for node in range(100, 100 + loops))
    graph.add_edges_from((node + 1, node) for node in range(3000))
    chain, size = nm.SwapModel(graph, connected=True)._chain, len(graph)
    slots = Slots.of(*chain._ends(chain.start), not directed)
    around = Neighbours.of(slots.node, size, chain._rules, 16, 300)
    kept, undone = slots.run(chain._rules, 50_000, seeds.state(1), around)
    assert kept > 10 * undone and nx.is_connected(nx.Graph(slots.ends.tolist()))
    assert np.array_equal(around.hubs, Neighbours.of(slots.node, size, chain._rules, 16, 300).hubs)
