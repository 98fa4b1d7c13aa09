"""Per-edge p-values and backbones against SciPy's distributions and corrections."""

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import netmaxent as nm
from netmaxent.inference.correction import significant

LAYOUTS = ["undirected", "loops", "directed", "bipartite"]


def weighted(layout, domain):
    """A matrix with a few heavy cells, and a mask of the cells that are tests."""
    rng, shape = np.random.default_rng(1), (30, 40 if layout == "bipartite" else 30)
    matrix = rng.geometric(0.6, shape) - 1 + (rng.random(shape) < 0.02) * rng.integers(10, 60, shape)
    mask = np.ones(shape, bool)
    if layout != "bipartite":
        mask = ~np.eye(30, dtype=bool) if layout == "directed" else np.triu(mask, int(layout == "undirected"))
    matrix = matrix * mask
    if layout in ("undirected", "loops"):
        matrix = np.maximum(matrix, matrix.T)
    return matrix * (0.37 if domain == "real" else 1), mask


def tails(matrix, mean, domain):
    if domain == "real":
        return stats.expon.sf(matrix, scale=mean)
    return stats.geom.sf(matrix, 1 / (1 + mean))  # SciPy's geometric law starts at 1


@pytest.mark.parametrize("domain", ["integer", "real"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_against_all_cells(layout, domain):
    matrix, mask = weighted(layout, domain)
    mean, pvalue = nm.fit(matrix).mean_matrix(), np.ones(matrix.shape)
    pvalue[mask] = tails(matrix[mask], mean[mask], domain)
    edges = nm.edge_pvalues(matrix)
    assert (len(edges), edges.tests) == (np.count_nonzero(matrix[mask]), mask.sum())
    np.testing.assert_allclose(edges.pvalue, pvalue[edges.source, edges.target], rtol=1e-9)
    np.testing.assert_allclose(edges.expected, mean[edges.source, edges.target], rtol=1e-9)
    np.testing.assert_array_equal(edges.weight, matrix[edges.source, edges.target])
    assert np.all(np.diff(edges.pvalue) >= 0)
    p = pvalue[mask]
    for correction, adjusted in (
        ("fdr", stats.false_discovery_control(p)),
        ("bonferroni", p * len(p)),
        (None, p),
    ):
        kept = nm.backbone(matrix, alpha=0.5, correction=correction)[mask]
        np.testing.assert_array_equal(kept, matrix[mask] * (adjusted <= 0.5))
        assert kept.any()


@given(st.lists(st.tuples(st.sampled_from([0, 0.0011, 0.0047, 0.013, 0.031, 0.6]), st.integers(1, 5))))
def test_benjamini_hochberg_with_repeats_and_unlisted_tests(entries):
    pvalue, repeats = np.array([p for p, _ in entries], float), np.array([k for _, k in entries], int)
    full = np.concatenate([np.repeat(pvalue, repeats), np.ones(7)])
    found = significant(pvalue, len(full), 0.0503, "fdr", repeats)
    np.testing.assert_array_equal(
        np.repeat(found, repeats), stats.false_discovery_control(full)[:-7] <= 0.0503
    )


@pytest.mark.parametrize("domain", ["integer", "real"])
@pytest.mark.filterwarnings("ignore:none of the")
@pytest.mark.long
def test_null_data_gives_empty_backbones_at_the_stated_rate(domain):
    model = nm.fit(weighted("directed", domain)[0])
    draws = list(model.samples(300, seed=1))

    def alarms(scale):
        return sum(nm.backbone(draw * scale, model=model, alpha=0.2).any() for draw in draws)

    alternative = "two-sided" if domain == "real" else "greater"  # whole weights make the test conservative
    assert stats.binomtest(alarms(1), 300, 0.2, alternative).pvalue > 0.01
    assert stats.binomtest(alarms(2), 300, 0.2, alternative).pvalue < 1e-9
    if domain == "real":
        assert stats.kstest(nm.edge_pvalues(draws[0], model=model).pvalue, "uniform").pvalue > 0.01


def test_binary_edges_have_their_probability():
    edges = nm.edge_pvalues(nx.karate_club_graph())
    pvalue = dict(zip(zip(edges.source, edges.target, strict=True), edges.pvalue, strict=True))
    assert pvalue[0, 1] == pytest.approx(0.803518, abs=1e-6)
    assert pvalue[0, 11] == pytest.approx(0.170357, abs=1e-6)


def test_the_input_type_and_all_nodes_come_back():
    graph = nx.relabel_nodes(nx.from_numpy_array(weighted("undirected", "integer")[0], edge_attr="w"), str)
    graph.add_node(("lone", 1), colour="red")
    before, kept = graph.copy(), nm.backbone(graph, weight="w", alpha=0.5)
    assert nx.utils.graphs_equal(graph, before)
    assert list(kept.nodes(data=True)) == list(graph.nodes(data=True))
    assert 0 < kept.size() < graph.size()
    assert all(edge == graph.edges[u, v] for u, v, edge in kept.edges(data=True))
    other = nm.backbone(igraph.Graph.from_networkx(graph), weight="w", alpha=0.5)
    assert sorted(other.es["w"]) == sorted(w for *_, w in kept.edges(data="w"))
    empty = nm.backbone(graph, weight="w", alpha=1e-30)
    assert (list(empty), empty.size()) == (list(graph), 0)


def test_the_backbone_of_a_categorical_table_is_its_rare_values():
    table = {"colour": ["red"] * 39 + ["blue"]}
    kept = nm.backbone(table, model=nm.fit_categorical(table), correction=None)
    assert (kept.source.tolist(), kept.columns[kept.target[0]]) == ([39], ("colour", "blue"))


def test_tables():
    edges = nm.edge_pvalues(nx.les_miserables_graph(), weight="weight")
    assert edges.source[0] in repr(edges)
    assert len(nm.edge_pvalues(nx.empty_graph(3))) == 0
    assert len(nm.backbone(nx.Graph())) == 0
    pytest.importorskip("pandas")
    assert list(edges.to_pandas()) == ["source", "target", "weight", "expected", "pvalue", "adjusted_pvalue"]


@pytest.mark.parametrize("correction", ["fdr", "holm", "bonferroni", None])
@pytest.mark.parametrize("method", ["model", "disparity"])
def test_adjusted_pvalues_against_statsmodels(method, correction):
    from statsmodels.stats.multitest import multipletests

    matrix, options = weighted("directed", "integer")[0], {"method": method, "correction": correction}
    edges = nm.edge_pvalues(matrix, **options)
    wanted = np.pad(edges.pvalue, (0, edges.tests - len(edges)), constant_values=1)
    if correction is not None:
        wanted = multipletests(wanted, method=correction.replace("fdr", "fdr_bh"))[1]
    assert edges.adjusted_pvalue == pytest.approx(wanted[: len(edges)])
    assert np.count_nonzero(nm.backbone(matrix, alpha=0.3, **options)) == np.sum(edges.adjusted_pvalue <= 0.3)
    with pytest.raises(nm.InputError, match="correction"):
        nm.edge_pvalues(matrix, correction="BH")


def test_an_edge_that_the_model_forbids():
    model = nm.fit(nx.star_graph(3))
    graph = nx.star_graph(3)
    graph.add_edge(1, 2)
    assert nm.edge_pvalues(graph, model=model).pvalue.tolist() == [0, 1, 1, 1]
    assert list(nm.backbone(graph, model=model).edges) == [(1, 2)]


@pytest.mark.parametrize(
    "options", [{"alpha": 0}, {"alpha": "0.05"}, {"correction": "BH"}, {"weight": "wieght"}]
)
def test_wrong_options(options):
    with pytest.raises(nm.InputError, match=next(iter(options))):
        nm.backbone(nx.les_miserables_graph(), **options)
