import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netmaxent as nm
from examples.paper.abstracts import bag_of_words
from examples.paper.planted_tiles import plant, planted_rank
from netmaxent.patterns.tiles import cover

DAVIS = nx.davis_southern_women_graph()
LAYOUTS = ["bipartite", "directed", "directed with loops", "undirected", "undirected with loops"]


def random_case(layout, seed, n=8, density=0.45):
    """A matrix, its network and its model."""
    matrix = np.random.default_rng(seed).random((n, n - (layout == "bipartite"))) < density
    if layout.startswith("undirected"):
        matrix = np.triu(matrix) | np.triu(matrix).T
    if layout in ("directed", "undirected"):
        np.fill_diagonal(matrix, False)
    options = {"directed": layout.startswith("directed"), "self_loops": "loops" in layout}
    network = nm.as_network(matrix, **({} if layout == "bipartite" else options))
    return matrix, network, nm.fit(network)


def cells_of(model, rows, columns):
    cells = {(i, j) for i in rows for j in columns if i != j or model.bipartite or model.self_loops}
    return cells if model.bipartite or model.directed else {(min(cell), max(cell)) for cell in cells}


def bits(matrix, chances, cells):
    law = np.ones(1)
    for cell in cells:
        law = np.convolve(law, [1 - chances[cell], chances[cell]])
    return -np.log2(law[sum(int(matrix[cell]) for cell in cells) :].sum())


def assert_greedy(tiles, candidates, matrix, model, measure="compression"):
    """Each tile must be a best one when all are scored afresh, and nothing may be left to gain."""
    chances, covered, p = model.mean_matrix(), set(), tiles.p

    def gain(rows, columns):
        cells, members = cells_of(model, rows, columns) - covered, len(rows) + len(columns)
        length = members * np.log2((1 - p) / p) - sum(matrix.shape) * np.log2(1 - p)
        ratio = bits(matrix, chances, cells) / length
        return sum(int(matrix[cell]) for cell in cells) if measure == "area" else ratio, ratio

    for tile in tiles:
        assert (tile.rows, tile.columns) in candidates
        best = max(gain(*candidate)[0] for candidate in candidates)
        assert gain(tile.rows, tile.columns) == pytest.approx((best, tile.added_ratio), abs=1e-9)
        covered |= cells_of(model, tile.rows, tile.columns)
    assert all(gain(*candidate)[0] < 1e-9 for candidate in candidates)


def closed_tiles(matrix, support):
    itemsets = [list(items) for items, _ in nm.closed_itemsets(matrix, support)]
    return [(np.flatnonzero(matrix[:, items].all(axis=1)).tolist(), items) for items in itemsets]


def test_southern_women():
    tiles = nm.rank_tiles(DAVIS)
    best = tiles[0]
    assert best.rows == ["Katherina Rogers", "Sylvia Avondale", "Nora Fayette"]
    assert best.columns == ["E9", "E10", "E12", "E13", "E14"]
    scores = best.self_information, best.description_length, best.ratio
    assert scores == pytest.approx((18.927412, 27.097614, 0.698490), abs=1e-6)
    assert best.log_pvalue == pytest.approx(-18.927412 * np.log(2))
    assert best.likelihood_ratio == pytest.approx(-2 * best.log_pvalue)
    assert nm.score_tile(DAVIS, best.rows[::-1], set(best.columns)) == best
    assert (len(tiles), tiles.min_support, tiles.p) == (10, 1, 89 / 252)


@settings(max_examples=40)
@given(
    st.sampled_from(LAYOUTS), st.integers(0, 999), st.integers(1, 3), st.sampled_from(["compression", "area"])
)
def test_lazy_cover_equals_plain_greedy(layout, seed, support, measure):
    matrix, network, model = random_case(layout, seed)
    tiles = nm.rank_tiles(network, model=model, min_support=support, top=None, p=0.2, measure=measure)
    assert_greedy(tiles, closed_tiles(matrix, support), matrix, model, measure)


@pytest.mark.parametrize("table", [0, 2, 16])
def test_cover_of_groups_that_span_several_words(monkeypatch, table):
    monkeypatch.setattr(cover, "_TABLE_PER_RUN", table)
    matrix = random_case("bipartite", 1, n=7)[0]
    matrix = matrix.repeat(np.array([70, 64, 1, 130, 63, 2, 9]), axis=0)
    tiles = nm.rank_tiles(matrix, min_support=1, top=None, p=0.2)
    assert_greedy(tiles, closed_tiles(matrix, 1), matrix, nm.fit(matrix))


@settings(max_examples=25)
@given(st.sampled_from(LAYOUTS), st.integers(0, 999), st.sampled_from(["compression", "area"]))
@pytest.mark.long
def test_own_candidates_with_zeros_equal_plain_greedy(layout, seed, measure):
    matrix, network, model = random_case(layout, seed)
    random = np.random.default_rng(seed)
    candidates = closed_tiles(matrix, 2)[:4] + [
        tuple(sorted(random.permutation(size)[: random.integers(1, 6)].tolist()) for size in matrix.shape)
        for _ in range(6)
    ]
    tiles = nm.rank_tiles(network, model=model, candidates=candidates, top=None, p=0.2, measure=measure)
    assert_greedy(tiles, candidates, matrix, model, measure)
    for tile in tiles:
        cells = cells_of(model, tile.rows, tile.columns)
        assert tile.edges == sum(int(matrix[cell]) for cell in cells)
        assert tile.density == tile.edges / len(cells)
        assert tile.expected_edges == pytest.approx(sum(model.probability(*cell) for cell in cells))


def test_budget_gives_the_longest_start_that_fits():
    everything = nm.rank_tiles(DAVIS, top=None)
    spent = np.cumsum([tile.description_length for tile in everything])
    assert nm.rank_tiles(DAVIS, top=None, budget=spent[11]) == everything[:12]
    assert nm.rank_tiles(DAVIS, top=None, budget=spent[11] - 0.01) == everything[:11]
    assert nm.rank_tiles(DAVIS, budget=1) == nm.rank_tiles(DAVIS, top=0) == []
    assert nm.rank_tiles(DAVIS, candidates=everything[::-1], top=3) == everything[:3]


def test_known_tiles_carry_no_information():
    first = nm.rank_tiles(DAVIS, top=2)
    model = nm.fit(DAVIS, known=first)
    again = nm.score_tile(DAVIS, first[0].rows, first[0].columns, model=model)
    assert (again.self_information, again.ratio, again.log_pvalue, again.likelihood_ratio) == (0, 0, 0, 0)
    tiles = nm.rank_tiles(DAVIS, model=model, top=None)
    assert np.isfinite(tiles.to_pandas().drop(columns=["rows", "columns"])).all(axis=None)
    for tile in tiles:
        chances = model.probability([[row] for row in tile.rows], tile.columns)
        assert tile.self_information == pytest.approx(-np.log2(chances).sum()) and tile.added_information > 0


def test_values_of_one_attribute_exclude_each_other():
    table = {"cap": list("aaabbbccdd"), "gill": list("xxxxyyyyyz")}
    model = nm.fit_categorical(table)
    tile = nm.score_tile(table, range(5), [("cap", "a"), ("cap", "b")], model=model)
    assert (tile.density, tile.log_pvalue) == (0.5, pytest.approx(5 * np.log(0.6)))
    assert nm.score_tile(table, range(5), model.columns, model=model).self_information == 0
    best = nm.rank_tiles(table, model=model)[0]
    assert (best.rows, best.columns) == ([0, 1, 2], [("cap", "a"), ("gill", "x")])
    assert best.log_pvalue == pytest.approx(3 * np.log(0.3 * 0.4))


def test_weighted_tile_is_judged_by_its_total():
    matrix = np.array([[6, 5, 1, 0], [5, 6, 0, 1], [1, 0, 6, 5], [0, 1, 5, 6]])
    network = nm.as_network(matrix, bipartite=True)
    tile = nm.score_tile(network, [0, 1], [0, 1], p=0.2)
    assert (tile.weight, tile.expected_weight) == (22, pytest.approx(12))
    assert tile.log_pvalue == pytest.approx(stats.nbinom.logsf(21, 4, 1 / 4))
    with pytest.warns(nm.NetMaxEntWarning, match="weights are ignored"):
        assert nm.rank_tiles(matrix, p=0.2) == nm.rank_tiles(matrix > 0, p=0.2)
    with pytest.raises(nm.InputError, match="binary model"):
        nm.rank_tiles(network, model=nm.fit(network), p=0.2)


@pytest.mark.parametrize("matrix", [np.zeros((0, 0)), np.zeros((2, 3)), np.ones((2, 3)), np.tri(3, 4)])
def test_data_that_the_degrees_fix_has_no_tiles(matrix):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)
        tiles = nm.rank_tiles(matrix)
    assert not tiles and repr(tiles).startswith("0 tiles") and tiles.to_pandas().empty


def test_dense_data_warns_about_p():
    matrix = 1 - np.eye(4, 5)
    with pytest.warns(nm.NetMaxEntWarning, match="p=0.25"):
        nm.rank_tiles(matrix)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        nm.rank_tiles(matrix, p=0.25)


def test_an_edge_that_the_model_rules_out_is_named():
    model, matrix = nm.fit_margins([2, 0], [1, 1, 0]), np.array([[1, 0, 0], [0, 1, 0]])
    for call in nm.rank_tiles, lambda data, model: nm.score_tile(data, [0, 1], [0, 1], model=model):
        with pytest.raises(nm.InputError, match=r"\(1, 1\) probability 0"):
            call(matrix, model=model)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"top": -1}, "top"),
        ({"budget": 0}, "budget"),
        ({"p": 1}, "p must"),
        ({"measure": "size"}, "measure"),
        ({"model": DAVIS}, "model must"),
        ({"candidates": 3}, "list of tiles"),
        ({"candidates": ["E1"]}, "a candidate must"),
        ({"candidates": [], "min_support": 2}, "not both"),
        ({"candidates": [([], ["E1"])]}, "empty"),
        ({"candidates": [("Nora Fayette", ["E1"])]}, "collection"),
        ({"candidates": [(["Nora Fayete"], ["E1"])]}, "did you mean"),
        ({"candidates": [(["Nora Fayette"], ["E1", "E1"])]}, "2 times"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.rank_tiles(DAVIS, **options)


def test_ranking_fits_a_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = repr(nm.rank_tiles(DAVIS, top=3)).splitlines()
    assert lines[5].startswith("bits: ") and max(map(len, lines)) <= 80
    assert "min_support=1" in lines[0] and "E9, E10" in lines[2] and "Katherina" in lines[2]


def test_tiles_planted_among_abstracts(data):
    words = bag_of_words(data / "text/kdd_abstracts.tsv").to_numpy()
    for k in 10, 15, 20:
        planted = plant(words, k, seed=k)
        assert planted_rank(planted, k, "compression", min_support=k, depth=1) == 1
        assert planted_rank(planted, k, "area", min_support=k, depth=1) is None


def test_a_set_of_nodes_is_a_candidate_in_a_graph():
    graph = nx.karate_club_graph()
    nodes = [0, 1, 2, 3, 7]
    assert nm.rank_tiles(graph, candidates=[set(nodes)]) == [nm.score_tile(graph, nodes, nodes)]
