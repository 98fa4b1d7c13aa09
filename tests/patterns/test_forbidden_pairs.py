"""Edges, projections, patterns and moments under a model with forbidden pairs, against dense sums."""

import itertools
import json
import tracemalloc

import numpy as np
import pytest
from scipy import sparse, stats

import netmaxent as nm
from netmaxent.cli.main import main
from netmaxent.ensemble import split
from netmaxent.ensemble.ensemble import AlikeNodes
from netmaxent.models.model import ensemble_of
from netmaxent.patterns.scoring import search_test
from netmaxent.patterns.subgraphs import expectation
from tests import dense

pytestmark = pytest.mark.filterwarnings("ignore::netmaxent.NetMaxEntWarning")
every_layout = pytest.mark.parametrize("layout", dense.LAYOUTS)
GRAPHS = [layout for layout in dense.LAYOUTS if layout != "bipartite"]


@pytest.fixture(params=["listed", "bulk", "baseline"])
def form(request, monkeypatch):
    """A small model lists its cells, and a large one keeps a bulk, in which some nodes are alike."""
    if request.param == "bulk":
        monkeypatch.setattr(split, "FEW_CELLS", 0)
        monkeypatch.setattr(split, "_PER_FORBIDDEN", 0)
    return request.param


def masked(layout, form, size=24, law=None):
    """Data with NaN in its forbidden cells, which are all among the first nodes; those; and its model."""
    random = np.random.default_rng(1)
    shape = (size, size + 3 * (layout == "bipartite"))
    matrix = dense.shaped(layout, 1.0 * (random.poisson(2, shape) if law else random.random(shape) < 0.35))
    forbidden = np.zeros(shape, bool)
    forbidden[:7, :7] = random.random((7, 7)) < 0.35
    forbidden = dense.shaped(layout, forbidden)
    matrix[forbidden] = np.nan
    options = {"forbidden": forbidden}
    if form == "baseline":
        options = {"baseline": dense.shaped(layout, random.uniform(0.5, 2, shape)) * ~forbidden}
    return matrix, forbidden, nm.fit(matrix, law=law, **dense.LAYOUTS[layout], **options)


def sum_of_bernoullis(chances):
    """Its probabilities, from 0 up."""
    law = np.ones(1)
    for chance in chances:
        law = np.convolve(law, [1 - chance, chance])
    return law


@every_layout
def test_forbidden_cells_are_no_tests(layout, form):
    matrix, forbidden, model = masked(layout, form, law="poisson")
    cells = dense.cell_mask(layout, matrix.shape) & ~forbidden
    pvalues = stats.poisson.sf(matrix[cells] - 1, model.mean_matrix()[cells])
    adjusted = stats.false_discovery_control(pvalues)
    edges = nm.edge_pvalues(matrix, model=model)
    assert edges.tests == cells.sum()
    assert edges.pvalue == pytest.approx(np.sort(pvalues[matrix[cells] > 0]))
    assert edges.adjusted_pvalue == pytest.approx(np.sort(adjusted[matrix[cells] > 0]))
    kept = nm.backbone(matrix, model=model, correction=None)
    assert np.array_equal(kept[cells] > 0, pvalues <= 0.05) and not kept[forbidden].any()


@every_layout
def test_a_tile_has_only_its_allowed_cells(layout, form):
    matrix, forbidden, model = masked(layout, form)
    inside = np.zeros(matrix.shape, bool)
    inside[:16, 3:20] = True
    if layout.startswith("undirected"):
        inside |= inside.T
    inside &= dense.cell_mask(layout, matrix.shape) & ~forbidden
    chances = model.mean_matrix()[inside]
    edges = int(matrix[inside].sum())
    tile = nm.score_tile(matrix, range(16), range(3, 20), model=model)
    assert (tile.edges, tile.density) == (edges, edges / inside.sum())
    assert tile.expected_edges == pytest.approx(chances.sum())
    assert tile.log_pvalue == pytest.approx(np.log(sum_of_bernoullis(chances)[edges:].sum()), rel=1e-6)

    row, column = np.argwhere(forbidden)[0]
    nothing = nm.score_tile(matrix, [row], [column], model=model)
    assert (nothing.edges, nothing.expected_edges, nothing.self_information) == (0, 0, 0)


def test_mined_tiles_are_those_of_the_greedy_cover(form):
    matrix, forbidden, model = masked("bipartite", form)
    ones = matrix == 1
    p = ones.sum() / (~forbidden).sum()
    worth = -np.log2(np.where(ones, model.mean_matrix(), 1))
    candidates = [(ones[:, list(items)].all(axis=1), list(items)) for items, _ in nm.closed_itemsets(ones, 2)]
    tiles = nm.rank_tiles(matrix, model=model, min_support=2, top=4)
    assert tiles.p == pytest.approx(p)
    for tile in tiles:
        lengths = [
            (rows.sum() + len(items)) * np.log2((1 - p) / p) - sum(ones.shape) * np.log2(1 - p)
            for rows, items in candidates
        ]
        gains = [worth[rows][:, items].sum() for rows, items in candidates]
        assert tile.added_ratio == pytest.approx(np.max(np.divide(gains, lengths)))
        worth[np.ix_(tile.rows, tile.columns)] = 0
        assert tile.support == len(tile.rows) and np.isnan([tile.expected_support, tile.support_pvalue]).all()
    assert "is not tested" in " ".join(str(tiles).split())
    assert nm.plot.tiles(matrix, tiles, model=model).get_ylabel() == "24 rows"
    assert nm.plot.degrees(model, matrix).get_ylabel() == "observed degree"


@pytest.mark.parametrize("layout", GRAPHS)
def test_the_best_subgraph_is_found_and_scored_on_its_allowed_cells(layout, form):
    matrix, forbidden, model = masked(layout, form, size=9)
    cells = dense.cell_mask(layout, matrix.shape) & ~forbidden & ~np.eye(9, dtype=bool)
    chances = model.mean_matrix()
    ratios = {}
    for nodes in itertools.chain(*(itertools.combinations(range(9), size) for size in range(2, 10))):
        inside = cells & np.outer(*[np.isin(np.arange(9), nodes)] * 2)
        bits = -np.log2(sum_of_bernoullis(chances[inside])[int(matrix[inside].sum()) :].sum())
        ratios[nodes] = bits / (len(nodes) * np.log2(3) - 9 * np.log2(0.75))
    best = nm.dense_subgraphs(matrix, model=model, top=1, p=0.25, seed=1)[0]
    assert best.ratio == pytest.approx(ratios[tuple(best.nodes)], rel=1e-5)
    assert best.ratio == pytest.approx(max(ratios.values()), rel=1e-5)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("clusters", [768, 12])
def test_a_clique_is_found_although_most_of_its_pairs_are_forbidden(directed, clusters, form, monkeypatch):
    """Its allowed pairs are as dense as the rest of the graph would be on all its pairs."""
    monkeypatch.setattr(expectation, "_MOST_CLUSTERS", clusters)
    layout = "directed" if directed else "undirected"
    random = np.random.default_rng(1)
    matrix = 1.0 * (random.random((120, 120)) < 0.25)
    forbidden = np.zeros(matrix.shape, bool)
    forbidden[:24, :24] = random.random((24, 24)) < 0.75
    matrix[:24, :24] = np.where(forbidden[:24, :24], np.nan, 1)
    forbidden = dense.shaped(layout, forbidden)
    matrix = np.where(forbidden, np.nan, dense.shaped(layout, np.nan_to_num(matrix)))
    options = {"baseline": 1.0 * ~forbidden} if form == "baseline" else {"forbidden": forbidden}
    model = nm.fit(matrix, **options)
    found = nm.dense_subgraphs(matrix, model=model, top=1, seed=1)
    assert (found[0].nodes, found[0].density) == (list(range(24)), 1)
    if clusters == 12 and form == "listed":
        assert len(nm.plot.subgraphs(matrix, found, model=model).get_legend().get_texts()) == 1


@pytest.mark.parametrize("law", [None, "poisson"])
def test_the_noise_of_a_search_has_the_same_forbidden_pairs(law, form, monkeypatch):
    matrix, forbidden, model = masked("undirected", form, size=12, law=law)
    if law and form == "baseline":
        with pytest.raises(nm.InputError, match="no exact null for a model that is given a baseline"):
            nm.dense_subgraphs(matrix, model=model, null_samples=3)
        return
    searched = []

    class Recorded(search_test.Evidence):
        def __init__(self, network, model):
            super().__init__(network, model)
            searched.append((network.to_scipy().toarray(), model.mean_matrix()))

    monkeypatch.setattr(search_test, "Evidence", Recorded)
    nm.dense_subgraphs(matrix, model=model, top=1, null_samples=3, seed=1)
    assert len(searched) == 3
    for sample, means in searched:
        assert not sample[forbidden].any() and not means[forbidden].any()
        assert np.array_equal((sample > 0).sum(axis=0), (matrix > 0).sum(axis=0))


@pytest.mark.parametrize("side", ["rows", "columns"])
def test_a_projection_shares_no_forbidden_cell(side, form):
    matrix, _, model = masked("bipartite", form)
    pairs = nm.project(matrix, model=model, side=side, alpha=0.4, correction=None, output="table")
    chances, ones = (x if side == "rows" else x.T for x in (model.mean_matrix(), matrix == 1))
    expected = {}
    for a, b in itertools.combinations(range(len(ones)), 2):
        pvalue = sum_of_bernoullis(chances[a] * chances[b])[np.sum(ones[a] & ones[b]) :].sum()
        if pvalue <= 0.4:
            expected[a, b] = pvalue
    found = dict(zip(zip(pairs.source, pairs.target, strict=True), pairs.pvalue, strict=True))
    assert found == pytest.approx(expected)


def test_a_masked_projection_is_never_sent_to_the_null_that_has_no_mask():
    table = np.kron(np.eye(3), np.ones((2, 20)))
    forbidden = [(0, 59)]
    for model, options in [(nm.fit, {}), (nm.SwapModel, {"samples": 9, "seed": 1})]:
        with pytest.warns(nm.NetMaxEntWarning) as caught:
            nm.project(table, model=model(table, forbidden=forbidden), **options)
        text = " ".join(str(warning.message) for warning in caught)
        assert (
            "SwapModel with the same forbidden=" in text or "samples=" in text
        ) and "conditional" not in text


@pytest.mark.parametrize("layout", ["undirected", "directed-loops", "bipartite"])
def test_moments_are_those_of_the_cells(layout, form):
    """A count's mean is a sum over its places. Its variance is checked against that of draws made here."""
    matrix, _, model = masked(layout, form, size=16)
    chances = model.mean_matrix()
    cells = chances[dense.cell_mask(layout, matrix.shape)]
    assert model.moments("edges") == pytest.approx((cells.sum(), np.sqrt(cells @ (1 - cells))))
    draws = np.random.default_rng(1).random((4000, *chances.shape)) < chances * dense.cell_mask(
        layout, chances.shape
    )
    if layout == "bipartite":
        name = "two_paths"
        mean = (chances.sum(axis=0) ** 2 - (chances**2).sum(axis=0)).sum() / 2
        counts = (draws.sum(axis=1) * (draws.sum(axis=1) - 1)).sum(axis=1) / 2
    else:
        name = "triangles"
        joined = chances if layout == "undirected" else 1 - (1 - chances) * (1 - chances.T)
        joined = joined * (1 - np.eye(16))
        mean = np.trace(joined @ joined @ joined) / 6
        draws = (draws | draws.transpose(0, 2, 1)) * (1 - np.eye(16))
        counts = (draws @ draws * draws).sum(axis=(1, 2)) / 6
    found = model.moments(name)
    assert found.mean == pytest.approx(mean)
    assert found.std == pytest.approx(counts.std(), rel=0.05)
    if form == "bulk" and layout == "undirected":
        assert len(AlikeNodes(ensemble_of(model)).counts[0]) < 16


@pytest.mark.long
def test_a_large_model_with_few_forbidden_pairs_needs_no_table_of_all_pairs():
    n = 12_000
    random = np.random.default_rng(1)
    table = sparse.random_array((n, n), density=3 / n, rng=random, format="lil", dtype=float) != 0
    table = sparse.lil_array(table)
    table[:6, :6] = True
    table.setdiag(False)
    table[0, 9] = table[9, 0] = False
    table = sparse.csr_array(table)
    table.eliminate_zeros()
    graph = nm.fit(table, forbidden=[(0, 9), (9, 0)])
    sides = nm.fit(table, bipartite=True, forbidden=[(0, 9), (9, 0)])
    calls = [
        lambda: nm.edge_pvalues(table, model=graph).tests == n * (n - 1) - 2,
        lambda: nm.dense_subgraphs(table, model=graph, top=1, seed=1)[0].nodes == list(range(6)),
        lambda: nm.score_tile(table, range(n), range(n), model=graph).edges == table.nnz,
        lambda: graph.moments("triangles").mean > 0,
        lambda: set(nm.rank_tiles(table, model=sides, min_support=2, top=1)[0].columns) <= set(range(6)),
        lambda: nm.project(table, model=sides, correction="bonferroni").has_edge(0, 1),
    ]
    assert all(call() for call in calls)
    tracemalloc.start()
    try:
        for call in calls:
            call()
        assert tracemalloc.get_traced_memory()[1] < n * n  # less than a byte a pair
    finally:
        tracemalloc.stop()


def test_the_commands_take_forbidden_pairs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(words):
        assert main([*words.split(), "--forbidden", "missing", "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    matrix, forbidden, model = masked("bipartite", "listed")
    np.savetxt("table.csv", matrix, delimiter=",")
    assert run("backbone table.csv")["tests"] == (~forbidden).sum()
    assert run("tiles table.csv --top 1")["tiles"][0]["ratio"] == pytest.approx(
        nm.rank_tiles(matrix, model=model)[0].ratio
    )
    loose = {"alpha": 0.3, "correction": None, "output": "table"}
    swaps = {"model": nm.SwapModel(matrix, forbidden="missing"), "samples": 19, "seed": 1}
    for flags, options in [("", {"model": model}), ("--model swap --samples 19 --seed 1", swaps)]:
        found = run(f"project table.csv --alpha 0.3 --correction none {flags}")
        assert sorted(found["expected"]) == pytest.approx(
            sorted(nm.project(matrix, **loose, **options).expected)
        )
    matrix, _, model = masked("undirected", "listed")
    np.savetxt("graph.csv", matrix, delimiter=",")
    best = nm.dense_subgraphs(matrix, model=model, top=1, seed=1)[0]
    assert run("subgraphs graph.csv --top 1 --seed 1")["subgraphs"][0]["ratio"] == pytest.approx(best.ratio)
