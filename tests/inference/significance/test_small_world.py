import networkx as nx
import numpy as np
import pytest

import netmaxent as nm


@pytest.mark.long
def test_sigma_is_the_ratio_of_ratios_against_connected_graphs():
    graph = nx.les_miserables_graph()
    result = nm.small_world(graph, samples=200, seed=1)
    references = list(nm.SwapModel(graph, connected=True).samples(100, seed=2))
    c, length = (
        f(graph) / np.mean([*map(f, references)])
        for f in (nx.average_clustering, nx.average_shortest_path_length)
    )
    assert result.sigma == pytest.approx(c / length, rel=0.04)
    assert result.clustering.samples == 200
    assert result.path_length.null == "exact degrees, connected, ignoring weights"
    assert "sigma" in repr(result) and list(result.to_pandas().statistic) == ["clustering", "path_length"]


@pytest.mark.long
def test_noise_is_no_small_world():
    results = [
        nm.small_world(nx.gnm_random_graph(80, 500, seed=seed), samples=39, seed=seed) for seed in range(40)
    ]
    assert np.mean([result.sigma for result in results]) == pytest.approx(1, abs=0.03)
    assert sum(result.clustering.pvalue <= 0.05 for result in results) <= 7


def test_a_tree_has_no_sigma():
    with pytest.warns(nm.NetMaxEntWarning, match="no sample has a triangle"):
        assert np.isnan(nm.small_world(nx.balanced_tree(2, 3), samples=9, seed=1).sigma)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.empty_graph(4), "4 components"),
        (nx.cycle_graph(5, nx.DiGraph), "pass directed=False"),
        (nx.davis_southern_women_graph(), "pass bipartite=False"),
        (nx.path_graph(2), "three nodes"),
    ],
)
def test_data_that_does_not_suit_names_the_way_out(graph, message):
    with pytest.raises(nm.InputError, match=message):
        nm.small_world(graph)


def test_loops_are_dropped():
    graph = nx.Graph(nx.karate_club_graph().edges)
    plain = nm.small_world(graph, seed=1)
    graph.add_edge(0, 0)
    with pytest.warns(nm.NetMaxEntWarning, match="loop"):
        assert nm.small_world(graph, seed=1).sigma == plain.sigma


def test_weights_count_only_if_they_are_named():
    graph = nx.les_miserables_graph()
    plain = nm.small_world(graph, samples=19, seed=1)
    assert plain.clustering.observed == pytest.approx(nx.average_clustering(graph))
    assert "ignoring weights" in repr(plain) and plain.clustering.moved is None

    result = nm.small_world(graph, weight="weight", samples=19, seed=1)
    length = nx.average_shortest_path_length(graph, weight=lambda u, v, edge: 1 / edge["weight"])
    assert result.clustering.observed == pytest.approx(nx.average_clustering(graph, weight="weight"))
    assert result.path_length.observed == pytest.approx(length)
    assert "connected" in result.path_length.null and "strengths" in result.path_length.null
    assert "of the edges have moved" in repr(result) and result.sigma > 1


def test_a_model_gives_the_samples_and_the_weights():
    graph = nx.les_miserables_graph()
    model = nm.SwapModel(graph, weight="weight", keep="topology")
    result = nm.small_world(graph, weight="weight", model=model, samples=9, seed=1)
    expected = [nx.average_clustering(sample, weight="weight") for sample in model.samples(9, seed=1)]
    assert result.clustering.null_values == pytest.approx(expected)
    assert not nm.small_world(graph, model="maxent", samples=9, seed=1).clustering.calibrated
    with pytest.raises(nm.InputError, match="model must be"):
        nm.small_world(graph, model="lattice")
