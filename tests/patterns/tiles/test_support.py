"""A tile's support against counted and sampled tables, and how it is shown."""

import dataclasses
import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from matplotlib.figure import Figure
from scipy import signal

import netmaxent as nm
from tests.inference.projections.exact_laws import counted_law, mean_and_tails, uneven_table


def scored(table, columns):
    return nm.score_tile(table, [0], columns, bipartite=True, p=0.2)


def test_beer_and_bags_do_not_go_together(data, monkeypatch):
    baskets = nm.read(data / "text/groceries.csv", format="baskets")
    tiles = nm.rank_tiles(baskets, min_items=2, min_support=40)
    (tile,) = (each for each in tiles if set(each.columns) == {"canned beer", "shopping bags"})
    assert (tile.support, round(tile.expected_support)) == (112, 109) and tile.support_pvalue > 0.3
    assert tiles[0].support_pvalue < 1e-10
    monkeypatch.setenv("COLUMNS", "80")
    (line,) = (line for line in repr(tiles).splitlines() if "canned beer" in line)
    assert line.split(maxsplit=5)[2:] == ["112", "108.6", "0.37", "canned beer, shopping bags"]
    legend = nm.plot.tiles(baskets, tile, ax=Figure().subplots()).get_legend()
    assert "together in 112; by chance 108.6" in legend.get_texts()[0].get_text()


def test_two_columns_are_tested_as_a_projection_does():
    table = uneven_table((300, 6), 1)
    pairs = nm.project(table, side="columns", alpha=0.9, correction=None, output="table")
    assert len(pairs) > 5
    for source, target, *wanted in pairs[["source", "target", "weight", "expected", "pvalue"]].to_numpy():
        tile = scored(table, [int(source), int(target)])
        assert [tile.support, tile.expected_support, tile.support_pvalue] == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize(("mean", "spread"), [(-1, 1), (2, 0.7), (0, 0)])
@pytest.mark.long
def test_larger_sets_against_sampled_tables(mean, spread):
    table, count = uneven_table((150, 8), 2, spread, mean), 2000
    samples = np.array(list(nm.SwapModel(table, sweeps=20).samples(count, seed=1)))
    for columns in ([0, 1, 2], [2, 3, 5, 7]):
        supports = samples[:, :, columns].all(axis=2).sum(axis=1)
        for place in np.argsort(supports)[[200, 1000, 1800, 1960]]:
            tile, sampled = scored(samples[place], columns), np.mean(supports >= supports[place])
            assert tile.support == supports[place]
            assert tile.expected_support == pytest.approx(supports.mean(), abs=0.1 * supports.std())
            noise = 3 * math.sqrt(sampled * (1 - sampled) / count)
            assert tile.support_pvalue == pytest.approx(sampled, abs=noise + 0.1 * sampled)


def test_a_tiny_pvalue_against_counting():
    """Two teams of three columns, which never meet."""
    table = np.kron(np.eye(2, dtype=int), np.ones((14, 3), int))
    # Each row picks 3 of 6 columns. If all 14 ones of the first team share their rows, the rest is forced.
    ways = {(0,) * 6: 1}
    for _ in range(28):
        before, ways = ways, {}
        for (sums, count), chosen in itertools.product(before.items(), itertools.combinations(range(6), 3)):
            after = tuple(sorted(total + (k in chosen) for k, total in enumerate(sums)))
            if after[-1] <= 14:
                ways[after] = ways.get(after, 0) + count
    exact = math.comb(28, 14) / ways[(14,) * 6]
    found = scored(table, [0, 1, 2]).support_pvalue
    assert exact < 1e-20 and math.log(found) == pytest.approx(math.log(exact), rel=0.1)
    # The null holds only the first team to its sums. A row with j of those has comb(3, j) ways to go on.
    row = np.array([math.comb(3, sum(held)) for held in np.ndindex(2, 2, 2)], float).reshape(2, 2, 2)
    ways_of_team = np.ones((1, 1, 1))
    for _ in range(28):
        ways_of_team = signal.convolve(ways_of_team, row, method="direct")[:15, :15, :15]
    assert found == pytest.approx(math.comb(28, 14) / ways_of_team[14, 14, 14], rel=0.2, abs=0)


@settings(max_examples=60)
@given(arrays(bool, st.tuples(st.integers(1, 7), st.just(5)), fill=st.nothing()), st.integers(1, 5))
def test_small_tables_against_counting(table, size):
    tile, law = scored(table, range(size)), counted_law(table.T, range(size))
    mean, upper, _ = mean_and_tails(law, tile.support)
    assert tile.support == table[:, :size].all(axis=1).sum()
    assert tile.expected_support == pytest.approx(mean, abs=0.25)
    assert upper / 2 < tile.support_pvalue <= min(3 * upper, 1)


def test_one_item_or_one_with_a_full_column_is_as_expected():
    table = np.column_stack([uneven_table((50, 5), 3), np.ones(50, int)])
    for columns in ([2], [2, 5]):
        tile = scored(table, columns)
        assert (tile.expected_support, tile.support_pvalue) == (table[:, 2].sum(), 1)


def test_other_data_has_no_support():
    categories = {"a": list("xxyy"), "b": list("ppqq")}
    for tile in (
        nm.rank_tiles(nx.karate_club_graph(), top=1)[0],
        nm.score_tile(np.arange(12).reshape(3, 4), [0], [1, 2], p=0.2),
        nm.rank_tiles(categories, model=nm.fit_categorical(categories), p=0.2)[0],
    ):
        assert tile.support is None and math.isnan(tile.expected_support) and math.isnan(tile.support_pvalue)
        assert tile == dataclasses.replace(tile, expected_support=float("nan")) and "support" not in repr(
            tile
        )


def test_long_lists_of_items_run_on_and_stay_text(monkeypatch):
    monkeypatch.setenv("COLUMNS", "70")
    names = ["<b>first item</b>", "second, with a comma", "third\x1b[31m item", "x" * 60]
    tiles = nm.rank_tiles(
        [names] * 6 + [[f"other {k}", f"more {k}", "z"] for k in range(30)], top=1, min_items=4
    )
    text = repr(tiles)
    assert max(map(len, text.splitlines())) <= 70 and "\x1b" not in text
    assert all(
        name in text for name in ("<b>first item</b>", '"second, with a comma"', r"third\x1b[31m item")
    )
    assert "&lt;b&gt;first" in tiles._repr_html_()


def test_tiles_take_weights():
    novel, rows, columns = nx.les_miserables_graph(), ["Valjean"], ["Cosette", "Marius"]
    tile = nm.score_tile(novel, rows, columns, weight="weight")
    assert tile.weight == 31 + 19 and tile == nm.score_tile(nm.as_network(novel, weight=True), rows, columns)
    assert nm.rank_tiles(novel, weight=True, candidates=[(rows, columns)]) == [tile]
    with pytest.warns(nm.NetMaxEntWarning, match="weights are ignored"):
        assert nm.rank_tiles(novel, weight=True, top=1) == nm.rank_tiles(novel, top=1)
    with pytest.raises(nm.InputError, match="the model is binary"):
        nm.score_tile(novel, rows, columns, weight="weight", model=nm.fit(novel))


def test_an_idle_seed_is_named():
    with pytest.warns(nm.NetMaxEntWarning, match="seed has no effect"):
        nm.rank_tiles(nx.davis_southern_women_graph(), top=1, seed=1)
