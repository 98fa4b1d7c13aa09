"""Monte Carlo tests: their arithmetic, their calibration, and results of every form."""

import collections
import gc
import io
import itertools
import math
import sys
import weakref

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import sparse, stats

import netmaxent as nm
from netmaxent._util import progress

KARATE = nx.karate_club_graph()
pytestmark = pytest.mark.filterwarnings("ignore:the statistic gets the edges without")


def scripted(observed, null, **options):
    """The result for a statistic that returns these values in turn."""
    values = iter([observed, *null])
    return nm.significance(
        nx.path_graph(4), lambda _: next(values), model="maxent", samples=len(null), seed=0, **options
    )


def count_triangles(graph):
    return sum(nx.triangles(graph).values()) // 3


def test_karate_triangles():
    result = nm.significance(KARATE, "triangles", model="maxent", samples=4000, seed=1)
    assert result.observed == 45
    assert result.mean == pytest.approx(52.849301, abs=4 * result.std / math.sqrt(4000))
    assert result.z == pytest.approx((45 - result.null_values.mean()) / result.null_values.std(ddof=1))
    assert "triangles against 4,000 samples" in repr(result)


@pytest.mark.parametrize("null", [nm.fit, nm.SwapModel])
def test_samples_are_the_models_own(null):
    model = null(KARATE)
    expected = [count_triangles(graph) for graph in model.samples(30, seed=5)]
    for statistic in ("triangles", count_triangles):
        assert (
            nm.significance(KARATE, statistic, model=model, samples=30, seed=5).null_values.tolist()
            == expected
        )


@pytest.mark.parametrize(("alternative", "pvalue"), [("greater", 0.4), ("less", 0.9), ("two-sided", 0.8)])
def test_ties_count(alternative, pvalue):
    assert scripted(7, [1, 2, 3, 4, 5, 6, 7, 7, 9], alternative=alternative).pvalue == pvalue


def test_rounding_ties_but_large_counts_do_not():
    assert scripted(0.1 + 0.2, [0.3] * 9, alternative="greater").pvalue == 1
    assert scripted(10**15 + 1, [10**15] * 9, alternative="greater").pvalue == 0.1
    assert scripted(2e-30, [1e-30] * 9, alternative="greater").pvalue == 0.1


def test_the_band():
    result = scripted(0, list(range(100, -1, -1)))
    assert (result.low, result.high) == (5, 95)


@pytest.mark.filterwarnings("error")
def test_constant_and_infinite_statistics():
    for result in (
        nm.significance(KARATE, len, domain="binary", samples=20),
        scripted(0.3, [0.1 + 0.2, 0.3] * 5),
    ):
        assert (result.pvalue, result.std) == (1, 0)
        assert math.isnan(result.z)
    assert scripted(0.2, [0.1] * 19).z == math.inf
    result = scripted(math.inf, [1, 2, math.inf], alternative="greater")
    assert (result.pvalue, result.high, result.undefined) == (0.5, math.inf, 0)
    assert math.isnan(scripted(1, [2]).std)


def test_zeros_and_undefined_values_are_reported():
    with pytest.warns(nm.NetMaxEntWarning, match="undefined in 2 of 5 samples"):
        result = scripted(3, [0, None, math.nan, 0, 6], alternative="greater")
    assert (result.zeros, result.undefined, result.mean, result.pvalue) == (2, 2, 2, 0.5)
    assert len(result.null_values) == 5
    assert "undefined" in repr(result) and "zeros" in repr(result)
    with pytest.warns(nm.NetMaxEntWarning, match="on the data"):
        assert math.isnan(scripted(math.nan, [1, 2]).pvalue)
    with pytest.warns(nm.NetMaxEntWarning, match="2 of 2"):
        assert math.isnan(scripted(1, [None, None]).pvalue)
    with pytest.warns(nm.NetMaxEntWarning, match="1 of 2"):
        assert scripted({"a": 1, "b": 1}, [None, {"a": 4}]).undefined == {"a": 1, "b": 1}


def test_dicts_with_different_keys():
    result = scripted({3: 5, 1: 2}, [{1: 4}, {}, collections.Counter({2: 6, 1: 2})])
    assert result.observed == {1: 2, 2: 0, 3: 5}
    assert list(result.mean.items()) == [(1, 2), (2, 2), (3, 0)]
    assert result.null_values[1].tolist() == [4, 0, 2]
    assert result.absent == {1: 1, 2: 2, 3: 3}
    assert "absent entries count as 0" in repr(result)
    rates = {"a": 0.5}, [{"a": 0.25}, {"b": 1.0}]
    assert scripted(*rates).mean == {"a": 0.25, "b": 1}
    assert "absent entries are undefined" in " ".join(repr(scripted(*rates)).split())
    assert scripted(*rates, missing=0).mean == {"a": 0.125, "b": 0.5}


def test_arrays_of_different_shapes():
    result = scripted([1, 2], [[3], np.array([1, 4, 6]), []])
    assert result.observed.tolist() == [1, 2, 0]
    assert result.null_values.tolist() == [[3, 0, 0], [1, 4, 6], [0, 0, 0]]
    result = scripted(np.eye(2), [np.ones((1, 3)), np.zeros((2, 2))])
    np.testing.assert_array_equal(result.mean, [[0.5, 0.5, 1], [0, 0, np.nan]])
    assert result.null_values.shape == (2, 2, 3)
    assert "(1, 2)" in repr(result)
    assert scripted({}, [{}]).pvalue == {}


@pytest.mark.filterwarnings("ignore:.*undefined")
@pytest.mark.parametrize(
    ("correction", "expected"),
    [
        (None, [0.01, 0.04, 0.03, 0.5]),
        ("bonferroni", [0.04, 0.16, 0.12, 1]),
        ("holm", [0.04, 0.09, 0.09, 0.5]),
        ("fdr", [0.04, 0.16 / 3, 0.16 / 3, 0.5]),
    ],
)
def test_corrections_count_the_defined_entries(correction, expected):
    observed, null = [100, 97, 98, 51, math.nan], [[k] * 5 for k in range(1, 100)]
    options = {"alternative": "greater", "correction": correction}
    result = scripted(observed, null, **options)
    np.testing.assert_allclose(result.adjusted_pvalue, [*expected, math.nan])
    assert ("adjusted_pvalue" in repr(result)) == (correction is not None)
    keyed = scripted(dict(enumerate(observed)), [dict(enumerate(row)) for row in null], **options)
    assert keyed.adjusted_pvalue[1] == pytest.approx(expected[1])


def test_too_few_samples_for_a_correction():
    with pytest.warns(nm.NetMaxEntWarning, match="too few.*samples=399"):
        scripted([1] + [0] * 9, [[0] * 10] * 19, correction="holm")
    assert scripted([1] + [0] * 9, [[0] * 10] * 399, correction="holm").adjusted_pvalue[0] <= 0.05


def test_a_long_table_of_names_starts_with_the_most_surprising():
    names = [f"name{k}" for k in range(30)]
    result = scripted(dict.fromkeys(names, 1) | {"name27": 9}, [dict.fromkeys(names, k) for k in range(3)])
    assert repr(result).split("name")[1].startswith("27")
    assert list(result.observed) == names


def test_a_series_is_matched_by_label():
    pandas = pytest.importorskip("pandas")
    result = scripted(pandas.Series({"a": 1, "b": 2}), [pandas.Series({"b": 5, "a": 3})])
    assert result.mean == {"a": 3, "b": 5}
    assert result.to_pandas()["key"].tolist() == ["a", "b"]


def test_closed_itemsets_by_size():
    rng = np.random.default_rng(0)
    baskets = rng.random((300, 20)) < 0.1
    baskets[:40, :6] = rng.random((40, 6)) < 0.9
    result = nm.significance(baskets, lambda d: nm.closed_itemsets(d, 9).count_by_size(), samples=39, seed=1)
    assert result.observed[5] > result.high[5] == 0
    assert result.pvalue[5] == 0.05
    assert result.low[1] <= result.observed[1] <= result.high[1]


@pytest.mark.long
def test_pvalues_of_null_data_are_uniform():
    graph = nx.gnp_random_graph(25, 0.3, seed=1)
    model = nm.fit(graph)

    def evenness(source):
        pvalues = [
            nm.significance(draw, "assortativity", model=model, samples=9, alternative="less", seed=k).pvalue
            for k, draw in enumerate(source.samples(300, seed=999, output="network"))
        ]
        return stats.chisquare(
            np.bincount(np.rint(10 * np.array(pvalues)).astype(int), minlength=11)[1:]
        ).pvalue

    assert evenness(model) > 0.01
    assert evenness(nm.fit(nx.barabasi_albert_graph(25, 3, seed=1))) < 1e-6


@pytest.mark.parametrize(
    "data",
    [
        KARATE,
        nx.DiGraph(KARATE),
        igraph.Graph.Famous("Zachary"),
        np.eye(3, 5),
        sparse.csc_matrix(np.eye(3, 5)),
    ],
    ids=lambda data: type(data).__name__,
)
def test_the_statistic_gets_the_users_type(data):
    for model in (None, nm.fit(nm.as_network(data))):
        result = nm.significance(data, lambda x: type(x) is type(data), model=model, samples=3)
        assert result.observed == result.mean == 1


def test_data_and_samples_carry_the_same_attributes():
    def statistic(graph):
        result = [graph.size("weight") - graph.size(), sum(c == "Officer" for _, c in graph.nodes("club"))]
        graph.clear()
        return result

    plain = nm.significance(KARATE, statistic, samples=5, seed=1)
    assert plain.observed.tolist() == plain.mean.tolist() == [0, 17]
    heavy = nm.significance(KARATE, statistic, weight="weight", samples=5, seed=1)
    assert heavy.observed[0] == 231 - 78 and heavy.mean[0] > 0
    assert KARATE.size() == 78


def test_samples_are_not_kept():
    seen = []

    def alive(graph):
        gc.collect(1)
        seen.append(weakref.ref(graph))
        return sum(ref() is not None for ref in seen)

    assert nm.significance(np.eye(4, 6), alive, samples=20).null_values.max() == 1


def test_errors_name_the_sample():
    calls = itertools.count(-1)
    with pytest.raises(nm.NetMaxEntError, match="sample 7: ZeroDivisionError") as caught:
        nm.significance(KARATE, lambda _: 1 / (next(calls) - 7))
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    with pytest.raises(nm.NetMaxEntError, match="on the data: KeyError.*weight="):
        nm.significance(KARATE, lambda graph: graph.edges[0, 1]["weight"])
    with pytest.raises(nm.InputError, match="a number on the data, but a dict on sample 1"):
        scripted(1, [1, {"a": 1}])


@pytest.mark.parametrize("value", ["3", 1j, {"a": [1, 2]}, [[1], [1, 2]], {1, 2}, KARATE, KARATE.degree])
def test_results_that_are_not_numbers(value):
    with pytest.raises(nm.InputError, match="on the data: it must return a number"):
        scripted(value, [1])


@pytest.mark.parametrize(
    "options",
    [
        {"samples": 0},
        {"samples": 9.5},
        {"alternative": "both"},
        {"workers": 0},
        {"executor": "dask"},
        {"model": KARATE},
        {"model": "swaps"},
        {"correction": "sidak"},
        {"seed": "x"},
        {"missing": "drop"},
        {"progress": "yes"},
    ],
)
def test_wrong_options(options):
    with pytest.raises(nm.InputError, match=next(iter(options))):
        nm.significance(KARATE, "triangles", **options)


def test_too_many_samples_are_refused_at_once(monkeypatch):
    monkeypatch.delattr(nm.SwapModel, "_walk")
    with pytest.raises(nm.TooLargeError, match="lower samples="):
        nm.significance(KARATE, "triangles", samples=10**13)


def test_real_weights_warn_for_statistics_of_presence():
    with pytest.warns(nm.NetMaxEntWarning, match="complete graphs"):
        nm.significance(nx.to_numpy_array(KARATE) / 7, "triangles", model="maxent", samples=2)


@pytest.mark.parametrize(
    ("terminal", "show", "long", "shown"),
    [(1, None, 1, True), (1, None, 0, False), (0, None, 1, False), (0, True, 0, True), (1, False, 1, False)],
)
def test_progress_bar(monkeypatch, capsys, terminal, show, long, shown):
    stream = type("Stream", (io.StringIO,), {"isatty": lambda _: bool(terminal)})()
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0 if long else 1e6)
    nm.significance(KARATE, "triangles", samples=5, progress=show)
    assert ("samples" in stream.getvalue()) == shown
    assert capsys.readouterr().out == ""
