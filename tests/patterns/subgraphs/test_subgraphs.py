from collections import Counter
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from benchmarks import small_graphs
from benchmarks.harness import power_law_graph
from netmaxent.patterns.subgraphs import expectation


def tail_bits(graph, model, pairs):
    """-log2 P(the pairs hold at least their weight), by convolving Bernoulli or geometric laws."""
    weighted = model.domain == "integer"
    observed = sum(graph.edges[pair]["weight"] if weighted else 1 for pair in pairs if graph.has_edge(*pair))
    law, values = np.ones(1), np.arange(3 * observed + 400)
    for mean in model.mean(*map(list, zip(*pairs, strict=True))):
        cell = (mean / (1 + mean)) ** values / (1 + mean) if weighted else [1 - mean, mean]
        law = np.convolve(law, cell)[: len(values)]
    return -np.log2(law[observed:].sum())


@pytest.mark.parametrize(("size", "share"), [(12, 1), (30, 0.6)])
def test_set_planted_in_a_power_law_graph_ranks_first(size, share):
    graph, random = power_law_graph(20_000), np.random.default_rng(size)
    nodes = sorted(random.choice(np.flatnonzero(np.array(graph.degree()) <= 4), size, replace=False).tolist())
    pairs = random.permutation(list(combinations(nodes, 2)))
    graph.add_edges(pairs[: round(share * len(pairs))].tolist())
    first, second = nm.dense_subgraphs(graph.simplify(), top=2, seed=1)
    assert first.nodes == nodes and first.ratio > 2 * second.ratio


def test_football_conferences(data):
    graph = nx.read_gml(data / "undirected/football.gml")
    conferences, sizes = [], Counter(dict(graph.nodes(data="value")).values())
    for subgraph in nm.dense_subgraphs(graph, top=8, seed=1):
        conference, teams = Counter(graph.nodes[team]["value"] for team in subgraph.nodes).most_common(1)[0]
        assert teams >= 0.8 * max(len(subgraph.nodes), sizes[conference])
        conferences.append(conference)
    assert len(set(conferences)) == 8


@pytest.mark.long
@pytest.mark.parametrize("weight", [None, "weight"])
@pytest.mark.parametrize("directed", [False, True])
def test_scores_count_only_uncovered_pairs(directed, weight):
    graph = nx.karate_club_graph()
    if directed:
        graph = graph.to_directed()
        graph.remove_edges_from(list(graph.edges)[::5])
    graph.add_edge(0, 0, weight=2)
    model, covered, overlaps = nm.fit(graph, weight=weight), set(), 0
    found = nm.dense_subgraphs(graph, model=model, top=20, p=0.1, seed=1)
    for each in found:
        pairs = set((permutations if directed else combinations)(each.nodes, 2))
        assert each.edges == sum(graph.has_edge(*pair) for pair in pairs) == round(each.density * len(pairs))
        assert each.expected_edges == pytest.approx(sum(model.probability(*pair) for pair in pairs))
        assert each.description_length == pytest.approx(len(each.nodes) * np.log2(9) - 34 * np.log2(0.9))
        assert each.self_information == pytest.approx(tail_bits(graph, model, pairs))
        assert each.added_information == pytest.approx(tail_bits(graph, model, pairs - covered))
        overlaps += bool(pairs & covered)
        covered |= pairs
    assert len(found) == 20 and overlaps


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_first_is_the_best_of_all_sets(seed):
    graph = nx.gnm_random_graph(11, 18, seed=seed)
    model = nm.fit(graph)
    best = max(
        tail_bits(graph, model, list(combinations(nodes, 2))) / (size * np.log2(4) - 11 * np.log2(0.8))
        for size in range(2, 12)
        for nodes in combinations(graph, size)
    )
    assert nm.dense_subgraphs(graph, top=1, p=0.2, seed=1)[0].ratio == pytest.approx(best)


@pytest.mark.parametrize("domain", ["integer", "real"])
@pytest.mark.parametrize("clusters", [60, 768])
@pytest.mark.parametrize("directed", [False, True])
def test_heavy_set_is_found(monkeypatch, domain, clusters, directed):
    monkeypatch.setattr(expectation, "_MOST_CLUSTERS", clusters)
    random = np.random.default_rng(3)
    matrix = nm.fit_degrees(random.uniform(300, 600, 150), domain=domain).sample(seed=1, output="numpy")
    matrix[:8] //= 2
    matrix[:, :8] = matrix[:8].T
    matrix[:8, :8] = 25
    if directed:
        matrix[20] = matrix[21]
    np.fill_diagonal(matrix, 0)
    assert nm.dense_subgraphs(matrix, top=1, seed=1)[0].nodes == list(range(8))


def test_known_subgraph_is_not_found_again():
    graph = nx.les_miserables_graph()
    first = nm.dense_subgraphs(graph, top=1, seed=1)[0]
    later = nm.dense_subgraphs(graph, model=nm.fit(graph, known=[first]), top=5, seed=1)
    assert all(len(set(each.nodes) & set(first.nodes)) < len(first.nodes) / 2 for each in later)
    assert np.isfinite(later.to_pandas().drop(columns="nodes")).all(axis=None) and len(later) == 5


def test_known_blocks_explain_their_own_density():
    block = np.arange(160) // 40  # drawn here, as networkx's generator differs between its releases
    chance = np.where(block[:, None] == block, 0.6, 0.03)
    graph = nx.from_numpy_array(np.triu(np.random.RandomState(1).random_sample(chance.shape) < chance, 1))
    nx.set_node_attributes(graph, dict(enumerate(block.tolist())), "block")
    plain = nm.dense_subgraphs(graph, top=1, seed=1)[0]
    assert len({graph.nodes[node]["block"] for node in plain.nodes}) == 1
    aware = nm.dense_subgraphs(graph, model=nm.fit(graph, blocks="block"), top=1, seed=1)[0]
    assert aware.ratio < plain.ratio / 3


@pytest.mark.parametrize("unit", [1, 0.37])
def test_model_of_degrees_and_strengths(unit):
    matrix = nx.to_numpy_array(nx.les_miserables_graph()) * unit
    model = nm.fit(matrix, constraints="degree+strength")
    best = nm.dense_subgraphs(matrix, model=model, top=1, seed=1)[0]
    assert best.weight == pytest.approx(matrix[np.ix_(best.nodes, best.nodes)].sum() / 2)
    assert best.expected_weight == pytest.approx(
        model.mean_matrix()[np.ix_(best.nodes, best.nodes)].sum() / 2
    )
    assert best.weight > 2 * best.expected_weight and 0 < best.ratio < np.inf


def test_more_subgraphs_than_bits_in_a_word():
    found = nm.dense_subgraphs(nx.caveman_graph(70, 4), top=100, seed=1)
    assert sorted(each.nodes for each in found) == np.arange(280).reshape(70, 4).tolist()


def test_seed_fixes_the_result():
    graph = nx.gnm_random_graph(60, 200, seed=1)
    assert nm.dense_subgraphs(graph, seed=5) == nm.dense_subgraphs(graph, seed=5)


@pytest.mark.parametrize(
    "graph", [nx.Graph(), nx.empty_graph(3), nx.star_graph(5), nx.complete_graph(5), nx.Graph([(0, 0)])]
)
def test_graphs_that_the_degrees_fix_have_none(graph):
    assert repr(nm.dense_subgraphs(graph, seed=1)).startswith("0 subgraphs")


def test_bad_input():
    with pytest.raises(nm.InputError, match="rank_tiles"):
        nm.dense_subgraphs(nx.davis_southern_women_graph())
    for name, value in ("top", 1.5), ("p", 0), ("seed", "x"), ("model", 3):
        with pytest.raises(nm.InputError, match=f"{name} must"):
            nm.dense_subgraphs(nx.path_graph(5), **{name: value})


@pytest.mark.long
@pytest.mark.parametrize("kind", small_graphs.KINDS)
def test_small_random_graphs_give_their_best_set(kind):
    assert all(
        small_graphs.finds_the_best(kind, seed) for seed in range(25 if kind.endswith("directed") else 5)
    )
