"""`SwapModel`, `rewire` and `mixing` as users meet them."""

import copy
import pickle

import igraph
import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from netmaxent.sampling.chains import length


def cells(network):
    weight = np.ones(len(network.source)) if network.weight is None else network.weight
    return dict(zip(zip(network.source.tolist(), network.target.tolist(), strict=True), weight, strict=True))


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (nx.karate_club_graph(), {}),
        (nx.davis_southern_women_graph(), {}),
        (nx.les_miserables_graph(), {"weight": "weight"}),
        (nx.les_miserables_graph(), {"weight": "weight", "keep": "degree"}),
        (nx.gnp_random_graph(30, 0.8, seed=1, directed=True), {}),
    ],
)
def test_nodes_and_degrees_are_kept_and_the_input_is_not_changed(graph, options):
    before = copy.deepcopy(graph)
    result = nm.rewire(graph, seed=1, **options)
    weight = None if "keep" in options else options.get("weight")
    assert nx.utils.graphs_equal(graph, before)
    assert type(result) is type(graph) and list(result.nodes(data=True)) == list(graph.nodes(data=True))
    assert dict(result.degree(weight=weight)) == dict(graph.degree(weight=weight))
    assert set(result.edges) != set(graph.edges) and nx.number_of_selfloops(result) == 0


def test_igraph_comes_back_as_igraph():
    graph = igraph.Graph.Famous("Zachary")
    graph.vs["name"] = [f"member {k}" for k in range(34)]
    result = nm.rewire(graph, seed=1)
    assert result.degree() == graph.degree() and result.vs["name"] == graph.vs["name"] and result.is_simple()


@pytest.mark.filterwarnings("ignore:merged")
@pytest.mark.parametrize(
    ("name", "weight", "options"),
    [
        ("undirected/as-22july06.gml.gz", None, {}),
        ("undirected/football.gml", None, {"method": "curveball"}),
        ("directed/polblogs.gml", None, {}),
        ("bipartite/finches.csv", None, {}),
        ("text/groceries.csv", None, {"method": "curveball", "sweeps": 10}),
        ("weighted/celegansneural.gml", True, {"sweeps": 20}),
        ("weighted/foodweb-baydry.konect", True, {"sweeps": 20}),
        ("weighted/netscience.gml", True, {"keep": "degree"}),
    ],
)
def test_real_networks(data, name, weight, options):
    network = nm.read(data / name, weight=weight)
    before = cells(network)
    result = nm.rewire(network, seed=1, **options)
    assert cells(network) == before and cells(result) != before and len(cells(result)) == len(result.source)
    assert (result.rows, result.columns) == (network.rows, network.columns)
    assert result._frame.origin.attributes == network._frame.origin.attributes
    if "keep" in options:
        assert sorted(result.weight) == sorted(network.weight)
        network, result = (nm.as_network(x, domain="binary") for x in (network, result))
    assert np.allclose(np.hstack(result.degrees()), np.hstack(network.degrees()), rtol=1e-12, atol=0)


@pytest.mark.parametrize("options", [{}, {"method": "swap"}, {"domain": "integer"}, {"domain": "real"}])
@pytest.mark.parametrize("graph", [nx.star_graph(20_000), nx.path_graph(2), nx.empty_graph(3), nx.Graph()])
def test_networks_with_one_outcome_need_no_chain(graph, options):
    model = nm.SwapModel(graph, **options)
    assert model.sweeps == 0 and set(model.sample().edges) == set(graph.edges)
    assert not model.mixing().distance.any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": "topology"}, "needs weights.*pass weight="),
        ({"law": "poisson", "keep": "degree"}, 'keep="degree" together with law'),
        ({"law": "normal"}, "poisson"),
    ],
)
def test_options_that_do_not_go_together(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.SwapModel(nx.karate_club_graph(), **options)


def test_matchings_need_counts_within_the_limit():
    with pytest.raises(nm.InputError, match="must be counts"):
        nm.SwapModel(np.full((2, 3), 0.5), law="poisson")
    with pytest.raises(nm.TooLargeError, match="stubs"):
        nm.SwapModel(np.full((2, 3), 10**9), law="poisson")


def test_matchings_of_an_unweighted_graph_hold_counts():
    graph = nx.karate_club_graph()
    model = nm.SwapModel(graph, law="poisson")
    assert dict(model.sample(seed=1).degree(weight="weight")) == dict(graph.degree)
    result = nm.significance(graph, lambda g: g.size("weight"), model=model, samples=5, seed=1)
    assert result.observed == result.mean == 78 and "stubs" in result.null


def test_the_pilot_waits_for_weak_nodes(data):
    flows = nm.read(data / "weighted/gravity_zeros_flows.csv", directed=True, weight=True)
    expected = nm.fit(flows).mean_matrix()

    def memory(model):
        """The correlation of the samples' residuals with the data's, in standard errors."""
        matrices = [flows.to_scipy(), *model.samples(20, seed=1, output="scipy")]
        values = np.corrcoef([x.toarray()[expected > 0] / expected[expected > 0] for x in matrices])[0, 1:]
        return values.mean() / values.std() * np.sqrt(len(values))

    assert abs(memory(nm.SwapModel(flows))) < 3 < memory(nm.SwapModel(flows, sweeps=48))


def test_two_loops_have_one_outcome_though_no_cell_is_forced():
    assert set(nm.rewire(nx.Graph([(0, 0), (1, 1)]), self_loops=True, seed=1).edges) == {(0, 0), (1, 1)}


def test_a_draw_depends_on_its_seed_and_index_alone():
    model = nm.SwapModel(nx.karate_club_graph())
    twin = pickle.loads(pickle.dumps(model))
    same_length = nm.SwapModel(nx.karate_club_graph(), sweeps=model.sweeps)
    three = [set(graph.edges) for graph in model.samples(3, seed=1)]
    assert three[:2] == [set(graph.edges) for graph in twin.samples(2, seed=1)]
    assert three[0] == set(same_length.sample(seed=1).edges) != three[1]


def test_samples_do_not_share_memory_with_the_model():
    model = nm.SwapModel(nx.les_miserables_graph(), weight=True, sweeps=0)
    first = model.sample(output="network")
    before = cells(first)
    first.weight[:] = first.source[:] = 1
    assert cells(model.sample(output="network")) == before


@pytest.mark.parametrize("method", ["swap", "curveball"])
@pytest.mark.parametrize(
    "graph",
    [nx.barabasi_albert_graph(600, 2, seed=1), nx.barbell_graph(25, 2), nx.lollipop_graph(40, 60)],
    ids=["heavy-tailed", "dense", "core"],
)
@pytest.mark.mostly_long
def test_the_default_length_is_as_good_as_a_far_longer_one(graph, method):
    network = nm.as_network(graph)
    start, degree = cells(network), network.degrees()

    def memory(model, seed):
        samples = model.samples(30, seed=seed)
        return np.array([sum(degree[u] + degree[v] for u, v in cells(s) if (u, v) in start) for s in samples])

    default = nm.SwapModel(network, method=method)
    short, usual, long = (
        memory(nm.SwapModel(network, method=method, sweeps=sweeps), sweeps)
        for sweeps in (1, default.sweeps, 5 * default.sweeps)
    )
    error = long.std() * np.sqrt(2 / 30)
    assert abs(usual.mean() - long.mean()) < 4 * error < short.mean() - long.mean()


def test_a_pilot_that_does_not_settle_warns(monkeypatch):
    monkeypatch.setattr(length, "_BUDGET_SWEEPS", (32, 32))
    with pytest.warns(nm.NetMaxEntWarning, match="had not settled"):
        assert nm.SwapModel(nx.barabasi_albert_graph(3000, 2, seed=1), method="curveball").sweeps == 32


def test_the_default_method_follows_the_degrees():
    assert nm.SwapModel(nx.random_regular_graph(10, 100, seed=1)).method == "curveball"
    assert nm.SwapModel(nx.barabasi_albert_graph(3000, 2, seed=1)).method == "swap"
    assert nm.SwapModel(nx.cycle_graph(100), self_loops=True).method == "swap"


@pytest.mark.parametrize("density", [0.1, 0.9])
def test_mixing_levels_off_at_the_distance_of_independent_graphs(density):
    graph = nx.random_regular_graph(10, 101, seed=1)
    graph = graph if density < 0.5 else nx.complement(graph)
    mixing = nm.SwapModel(graph, method="swap").mixing(sweeps=30, seed=1)
    assert mixing.sweep.tolist() == list(range(1, 31))
    assert mixing.distance[0] < mixing.distance[-1] == pytest.approx(1 - density, rel=0.05)
    assert mixing.acceptance.mean() == pytest.approx(0.81, abs=0.06)  # both new cells must be free
    assert "acceptance" in repr(mixing) and list(mixing.to_pandas()) == ["sweep", "distance", "acceptance"]


def test_a_dense_draw_that_cannot_fit_is_refused():
    ring = nm.as_network(igraph.Graph.Ring(500_000), domain="real")
    with pytest.raises(nm.TooLargeError, match='keep="degree"'):
        nm.SwapModel(ring)


def test_light_integer_weights_stay_sparse():
    ring = nm.as_network(igraph.Graph.Ring(100_000), domain="integer")
    result = nm.rewire(ring, sweeps=2, seed=1)
    assert np.array_equal(result.degrees(), ring.degrees()) and cells(result) != cells(ring)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "shuffle"}, "curveball"),
        ({"keep": "weights"}, "strength"),
        ({"sweeps": -1}, "sweeps"),
        ({"sweeps": 2.5}, "sweeps"),
        ({"sweeps": 10**30}, "limit"),
        ({"method": "curveball", "self_loops": True}, "loops"),
        ({"method": "curveball", "weight": True}, "strengths"),
        ({"output": "graph"}, "networkx"),
        ({"seed": "x"}, "seed"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.rewire(nx.karate_club_graph(), **options)
