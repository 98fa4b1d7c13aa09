import _thread
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import netmaxent as nm
from netmaxent.patterns.tiles import mining


def by_intersection(matrix, support):
    """Closed itemsets are the intersections of sets of rows."""
    rows = [frozenset(np.flatnonzero(row).tolist()) for row in matrix]
    closed = set()
    for row in rows:
        closed |= {row, *(row & other for other in closed)}
    counted = ((tuple(sorted(items)), sum(items <= row for row in rows)) for items in closed if items)
    return sorted(pair for pair in counted if pair[1] >= support)


@given(arrays(bool, st.tuples(st.integers(0, 9), st.integers(0, 9)), fill=st.nothing()), st.integers(1, 4))
def test_equals_brute_force(matrix, support):
    assert sorted(nm.closed_itemsets(matrix, support)) == by_intersection(matrix, support)


@pytest.mark.parametrize(
    ("m", "n", "density"), [(10, 64, 0.7), (10, 65, 0.7), (11, 400, 0.75), (60, 200, 0.1), (300, 10, 0.6)]
)
@pytest.mark.parametrize("support", [1, 3])
def test_wide_and_long_data_equal_brute_force(m, n, density, support):
    matrix = np.random.default_rng(n).random((m, n)) < density
    matrix[:, 3], matrix[:, 5] = True, matrix[:, 7]
    assert sorted(nm.closed_itemsets(matrix, support)) == by_intersection(matrix, support)


def test_search_resumes_after_every_task(monkeypatch):
    monkeypatch.setattr(mining, "_EFFORT_PER_CALL", 1)
    matrix = np.random.default_rng(0).random((9, 150)) < 0.7
    assert sorted(nm.closed_itemsets(matrix, 1)) == by_intersection(matrix, 1)


def test_graphs_are_mined_as_adjacency_matrices():
    assert len(nm.closed_itemsets(nx.davis_southern_women_graph(), 1)) == 63
    for graph in nx.karate_club_graph(), nx.gnp_random_graph(15, 0.3, seed=1, directed=True):
        graph.add_edge(2, 2)
        assert sorted(nm.closed_itemsets(graph, 2)) == by_intersection(nx.to_numpy_array(graph), 2)


@pytest.mark.parametrize(
    ("name", "support", "count"),
    [
        ("retail.dat.gz", 9, 189_077),
        ("connect.dat.gz", 40_534, 68_349),
        ("T10I4D100K.dat.gz", 100, 26_806),
        ("mushroom.dat", 81, 51_672),
    ],
)
def test_public_baskets(data, name, support, count):
    assert len(nm.closed_itemsets(data / "fimi" / name, support)) == count


def test_result_has_labels_and_reads_as_a_sequence():
    table = pd.DataFrame([[1, 1, 0], [1, 1, 1], [0, 1, 1], [1, 1, 0]], columns=["tea", "milk", "<jam>"])
    found = nm.closed_itemsets(table, 2)
    assert dict(found) == {("milk",): 4, ("tea", "milk"): 3, ("milk", "<jam>"): 2}
    assert found[-1] == list(found)[-1] and found[1:] == list(found)[1:]
    assert found.count_by_size() == Counter(len(items) for items, _ in found)
    assert sorted(found.to_pandas()["support"]) == [2, 3, 4]
    assert "tea, milk" in repr(found) and "&lt;jam&gt;" in found._repr_html_()
    assert "43 more rows" in repr(nm.closed_itemsets(nx.davis_southern_women_graph(), 1))


@pytest.mark.parametrize(("support", "count"), [(0.07, 7), (0.071, 8), (1.0, 100), (1, 1), (1e-9, 1)])
def test_a_float_is_a_fraction(support, count):
    found = nm.closed_itemsets(np.tri(100, 101), support)
    assert found.min_support == found.supports.min() == count


@pytest.mark.parametrize("support", [0, -1, 0.0, 2.0, float("nan"), "3", True])
def test_bad_support(support):
    with pytest.raises(nm.InputError, match="min_support"):
        nm.closed_itemsets(np.eye(3), support)


def test_too_many_itemsets_suggests_the_lowest_support_that_fits():
    matrix = np.random.default_rng(1).random((40, 60)) < 0.3
    chosen = nm.closed_itemsets(matrix, None, max_itemsets=500)
    assert len(chosen) <= 500 < len(nm.closed_itemsets(matrix, chosen.min_support - 1))
    with pytest.raises(nm.TooLargeError, match=f"min_support={chosen.min_support} gives {len(chosen)}"):
        nm.closed_itemsets(matrix, 1, max_itemsets=500)
    assert len(nm.closed_itemsets(matrix, chosen.min_support, max_itemsets=len(chosen))) == len(chosen)


def test_chosen_support_also_bounds_the_size_of_the_tiles(monkeypatch):
    matrix = np.random.default_rng(1).random((640, 8)) < 0.6
    assert nm.closed_itemsets(matrix, None).min_support == 1
    monkeypatch.setattr(mining, "_MOST_WORDS", 2000)
    assert 0 < 10 * nm.closed_itemsets(matrix, None).sizes.sum() <= 2000


def test_ctrl_c_stops_a_search_that_would_not_end(monkeypatch):
    from netmaxent.patterns.tiles import mining_kernels

    search = mining_kernels.search

    def interrupted(*arguments):
        left = search(*arguments)
        if left <= 0:
            _thread.interrupt_main()
        return left

    monkeypatch.setattr(mining_kernels, "search", interrupted)
    monkeypatch.setattr(mining, "_EFFORT_PER_CALL", 10_000)
    with pytest.raises(KeyboardInterrupt):
        nm.closed_itemsets(1 - np.eye(60), 1)
