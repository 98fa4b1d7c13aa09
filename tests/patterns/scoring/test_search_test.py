"""Patterns beside the same search in noise, and the options that steer a search."""

import json

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import netmaxent as nm
from netmaxent.cli.main import main
from netmaxent.patterns.scoring.evidence import Evidence
from netmaxent.patterns.scoring.search_test import SearchTest


def weighted(graph, seed, sigma=1):
    """With w = a·a·ε, so that the nodes differ in activity."""
    random = np.random.default_rng(seed)
    activity = random.lognormal(0, sigma, len(graph))
    for u, v, own in graph.edges(data=True):
        own["weight"] = activity[u] * activity[v] * random.lognormal(0, 0.5)
    return graph


def subgraph_of_noise(seed, **fitted):
    graph = weighted(nx.gnp_random_graph(25, 0.2, seed=seed), seed)
    return nm.dense_subgraphs(graph, model=nm.fit(graph, **fitted), top=1, null_samples=3, seed=seed)


SEARCHES = {
    "subgraphs": subgraph_of_noise,
    "blocks": lambda seed: subgraph_of_noise(seed, blocks=np.arange(25) % 2),
    "strengths": lambda seed: subgraph_of_noise(seed, weight=True),
    "degree and strength": lambda seed: subgraph_of_noise(seed, weight=True, constraints="degree+strength"),
    "tiles": lambda seed: nm.rank_tiles(
        np.random.default_rng(seed).random((40, 15)) < 0.2, min_items=2, top=1, null_samples=3, seed=seed
    ),
}


@pytest.mark.filterwarnings("ignore:the null can move only")
@pytest.mark.parametrize("name", SEARCHES)
@pytest.mark.long
def test_on_noise_the_pvalue_is_uniform(name):
    ranks = [round(4 * SEARCHES[name](seed)[0].search_pvalue) for seed in range(48)]
    assert stats.chisquare(np.bincount(ranks, minlength=5)[1:]).pvalue > 0.002


@pytest.mark.long
def test_planted_patterns_get_the_least_value():
    graph = nx.gnp_random_graph(100, 0.05, seed=1)
    graph.add_edges_from(nx.complete_graph(8).edges)
    table = np.random.default_rng(1).random((200, 40)) < 0.1
    table[:10, :6] = True
    for found in (
        nm.dense_subgraphs(graph, top=3, null_samples=19, seed=1),
        nm.rank_tiles(table, top=3, min_items=2, null_samples=19, seed=1),
    ):
        assert found[0].search_pvalue == 0.05 < found[2].search_pvalue
        assert "search_pvalue" in found.to_pandas() and "null_samples" not in repr(found)
    plain = nm.dense_subgraphs(graph, top=3, seed=1)
    assert plain[0].search_pvalue is None and "null_samples=19" in plain._repr_html_()


@pytest.mark.long
def test_a_heavy_group_is_found_among_nodes_that_differ_in_activity():
    graph = nx.gnp_random_graph(80, 0.5, seed=1)
    graph.add_edges_from(nx.complete_graph(12).edges)
    for *_, own in weighted(graph, 1, sigma=0.7).subgraph(range(12)).edges(data=True):
        own["weight"] *= 4
    model = nm.fit(graph, weight=True, law="poisson")
    (best,) = nm.dense_subgraphs(graph, model=model, top=1, null_samples=19, seed=1)
    assert best.search_pvalue == 0.05 and set(best.nodes) == set(range(12))


def test_the_samples_leave_loops_in_place():
    graph = nx.gnm_random_graph(40, 100, seed=1)
    graph.add_edges_from((node, node) for node in range(0, 40, 2))
    model = nm.fit(graph)
    loops = []

    def record(evidence):
        loops.append(set(nx.selfloop_edges(evidence.network.to_networkx())))
        return 0.0

    found = nm.dense_subgraphs(graph, model=model, top=1, seed=1)
    SearchTest(Evidence(nm.as_network(graph), model), model, 3).applied(found, record, 1, False)
    assert loops == [set(nx.selfloop_edges(graph))] * 3


def test_a_model_without_an_exact_null_is_refused():
    graph = nx.karate_club_graph()
    for options in (
        {"weight": True, "blocks": "club"},
        {"covariates": {"x": np.abs(np.subtract.outer(*[range(34)] * 2))}},
    ):
        with pytest.raises(nm.InputError, match="no exact null"):
            nm.dense_subgraphs(graph, model=nm.fit(graph, **options), null_samples=9)


def test_min_items_and_max_frequency_choose_among_the_closed_itemsets():
    table = np.random.default_rng(2).random((60, 12)) < np.linspace(0.1, 0.7, 12)
    rare = table & (table.mean(axis=0) <= 0.5)
    candidates = [
        (np.flatnonzero(table[:, items].all(axis=1)), items)
        for items, _ in nm.closed_itemsets(rare, 3)
        if len(items) >= 3
    ]
    found = nm.rank_tiles(table, min_support=3, min_items=3, max_frequency=0.5, top=5)
    assert len(found) == 5 and found == nm.rank_tiles(table, candidates=candidates, top=5)
    assert not nm.rank_tiles(table, min_items=13) and not nm.rank_tiles(table, max_frequency=0.01)
    for options in (
        {"min_items": 0},
        {"max_frequency": 5},
        {"null_samples": 0},
        {"min_items": 2, "candidates": candidates},
    ):
        with pytest.raises(nm.InputError, match=next(iter(options))):
            nm.rank_tiles(table, **options)


def test_single_items_bring_a_hint(data, capsys):
    assert "min_items=2" in repr(nm.rank_tiles(data / "text/groceries.csv", min_support=20))
    words = "--min-support 10 --min-items 3 --max-frequency 0.1 --null-samples 9 --seed 1 --json"
    assert main(["tiles", str(data / "text/groceries.csv"), *words.split()]) == 0
    best = json.loads(capsys.readouterr().out)["tiles"][1]
    assert set(best["columns"]) == {"white bread", "processed cheese", "ham"} and best["search_pvalue"] == 0.1


def test_labels_with_commas_stay_apart():
    graph = nx.relabel_nodes(nx.ring_of_cliques(6, 4), {0: "Lee, A.", 1: "Wu, B."})
    assert '"Lee, A.", "Wu, B.", 2, 3' in nm.dense_subgraphs(
        graph, top=6, p=0.2, seed=1
    )._repr_html_().replace("&quot;", '"')


def test_the_food_webs_rare_heavy_cells(data):
    web = nm.read(data / "weighted/foodweb-baydry.konect", weight=True)
    model = nm.fit(web, constraints="degree+strength")
    assert np.exp(nm.score_tile(web, [92], [3, 106], model=model).log_pvalue) == pytest.approx(
        0.040238, abs=1e-6
    )
    assert nm.score_tile(web, [15, 19], [15, 19], model=model).self_information == pytest.approx(
        3.67, abs=0.005
    )
