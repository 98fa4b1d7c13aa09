"""The hints of tests, backbones, projections, patterns and reports."""

import importlib
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest import mock

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from netmaxent.messages import Call
from tests.advice.following import Case, File, check_advice
from tests.advice.signed_cases import CASES_OF_SIGNS, FEUDS


def edge_file(name, edges):
    rows = [",".join(map(str, edge)) + "\n" for edge in edges]
    header = "source,target,km\n" if rows[0].count(",") == 2 else "source,target\n"
    return File(name, header + "".join(rows))


def table_file(name, table):
    return edge_file(name, [(f"r{i}", f"c{j}") for i, j in np.argwhere(table)])


def patched(module, name, value):
    return partial(mock.patch.object, importlib.import_module(f"netmaxent.{module}"), name, value)


def room_in(module, most):
    """A context in which one module has so many bytes, and all others have what they need."""

    def require_memory(size, what, way_out):
        if size > most:
            raise nm.TooLargeError(f"{what} does not fit; " + way_out)

    return patched(module, "require_memory", require_memory)


def with_model(function, maker, data, statistic=None, **options):
    """Calls a function with a model that is made with the options."""
    model = getattr(nm, maker)(data, **options)
    if statistic is None:
        return getattr(nm, function)(data, model=model)
    return getattr(nm, function)(data, statistic, model=model, samples=9, seed=1)


@pytest.fixture(autouse=True)
def functions_with_models(monkeypatch):
    for function, maker in [("project", "fit"), ("rank_tiles", "fit"), ("significance", "SwapModel")]:
        monkeypatch.setattr(nm, f"{function}_by_model", partial(with_model, function, maker), raising=False)
    monkeypatch.setattr(
        nm, "subgraphs_by_model", partial(with_model, "dense_subgraphs", "fit"), raising=False
    )


RANDOM = np.random.default_rng(1)
KARATE = nx.karate_club_graph()
FRIENDS = edge_file("friends.csv", KARATE.edges)
CONTACTS = edge_file("contacts.csv", KARATE.edges(data="weight"))
MUTUAL = edge_file("mutual.csv", KARATE.to_directed().edges)
LOOPS = edge_file("loops.csv", [*KARATE.edges(data="weight"), *((k, k, 40) for k in KARATE)])
TREE = edge_file("tree.csv", nx.balanced_tree(2, 6).edges)
WEIGHTED_RING = edge_file("weighted_ring.csv", [(k, (k + 1) % 60, 50) for k in range(60)])
BLOCKS = np.kron(np.eye(3), np.ones((2, 20)))
TWINS = table_file("twins.csv", BLOCKS)
NOISE = RANDOM.random((14, 10)) < 0.3
SPARSE = table_file("sparse.csv", NOISE)
WOMEN = table_file("women.csv", nm.as_network(nx.davis_southern_women_graph()).to_scipy().toarray())
SIGNS = edge_file("signs.csv", [(a, b, (-1) ** (a + b) * km) for a, b, km in KARATE.edges(data="weight")])
NORMAL = np.random.default_rng(2).normal(size=(12, 14))
SIDES = {"bipartite": True}
SIGNED = {"domain": "signed"}
SWAPS = {"model": "swap", "seed": 1}


def test_every_hint_of_backbones_works():
    km = {"weight": "km"}
    poisson = {"law": "poisson"}
    cases = [
        Case("backbone", CONTACTS, {**km, "fraction": 0.5, "alpha": 0.01}),
        Case("backbone", WEIGHTED_RING, {**km, "fraction": 0.5}),
        Case("backbone", WEIGHTED_RING, km),
        Case("backbone", CONTACTS, km),
        Case("backbone", WEIGHTED_RING, {**km, "model": Call("fit", km | poisson, flags=poisson)}),
        Case(
            "backbone", KARATE, {"weight": True, "method": "disparity", "model": nm.fit(KARATE, weight=True)}
        ),
        Case("backbone", KARATE),
        Case(
            "backbone", nx.Graph((a, b, {"km": km}) for a, b, km in KARATE.edges(data="weight")), choices=km
        ),
        Case("backbone", LOOPS, km),
        Case("edge_pvalues", NORMAL, SIGNED),
        Case("backbone", NORMAL, {**SIGNED, "alpha": 0.999, "correction": None}),
    ]
    check_advice(cases, "inference/backbones")


@pytest.mark.long
def test_every_hint_of_projections_works():
    folder = "inference.projections"
    counts = 2 * BLOCKS
    loose = {"alpha": 0.9, "correction": None}
    cases = [
        Case("project", TWINS, {"model": "conditional", "method": "exact"}),
        Case("project", TWINS, {"model": "swap", "method": "poisson"}),
        Case("project_by_model", np.ones((6, 6)) - np.eye(6)),
        Case("project", BLOCKS, {"bipartite": False, "model": nm.fit(BLOCKS)}),
        Case("project", np.kron(np.eye(3), np.ones((8, 8))), {"bipartite": False}),
        Case("project", counts, {"domain": "integer"}),
        Case("project", BLOCKS, {"model": nm.SwapModel(np.triu(np.ones((6, 60))))}),
        Case("project", NORMAL, {**SIGNED, "model": "maxent"}),
        Case("project", TWINS, {"samples": 99}),
        Case("project", TWINS, {"seed": 1}),
        Case("project", BLOCKS, {"alternative": "less", "output": "scipy"}),
        Case("project", TWINS, {"side": "columns", "alpha": 1e-9}),
        Case("project", TWINS, {**SWAPS, "alpha": 0.001, "samples": 9, "method": "exact"}),
        Case("project", TWINS, {**SWAPS, "samples": 9}, context=room_in(f"{folder}.swapped_pairs", 0)),
        Case("project", WOMEN, loose, {"alpha": 1e-6}, context=room_in(f"{folder}.projection", 1000)),
        Case("project", WOMEN, loose, {"alpha": 1e-6}, context=room_in(f"{folder}.computed_pairs", 1000)),
        Case("project", WOMEN, {"correction": None}),
        Case("project", TWINS, {"model": "maxent", "method": "poisson"}),
        Case("project", WOMEN, context=patched(f"{folder}.margins", "_MOST_STEPS", 0)),
        Case(
            "project",
            WOMEN,
            context=patched(f"{folder}.overlap_kernels", "conditional_tails", lambda *x: x[-1].fill(np.nan)),
        ),
    ]
    check_advice(cases, "inference/projections", "inference/inputs.py")


def first_ends(edges):
    return sum(KARATE.degree(edge[0]) for edge in edges)


def mean_strength_squared(graph):
    return np.mean([strength**2 for _, strength in graph.degree(weight="weight")])


def few_samples(data, statistic, choices=None, context=None, **options):
    """A case of `significance`, with few samples."""
    case = Case("significance", data, {"statistic": statistic, "samples": 19, "seed": 1, **options})
    case.choices = choices or {}
    case.context = context or case.context
    return case


@pytest.mark.long
def test_every_hint_of_significance_works():
    folder = "inference.significance"
    lock = threading.Lock()
    skewed = np.exp(3 * RANDOM.normal(size=(8, 7)))
    counts = RANDOM.integers(1000, 2000, (20, 19)) * (RANDOM.random((20, 19)) < 0.2)
    planted = nx.path_graph(30)
    planted.add_edge(0, 2)
    with ThreadPoolExecutor(1) as threads:
        cases = [
            few_samples(MUTUAL, "triads", directed=True),
            few_samples(KARATE.to_directed(), "weighted_clustering"),
            few_samples(TREE, "path_length"),
            Case("significance_by_model", LOOPS, {"statistic": "triangles"}),
            few_samples(skewed, "weighted_nodf"),
            few_samples(counts, "weighted_nodf", model=nm.SwapModel(counts, weight_ratio=1)),
            few_samples(FRIENDS, "betweenness", samples=99),
            few_samples(nx.lollipop_graph(6, 40), "rich_club", samples=99),
            few_samples(FRIENDS, "local_clustering", samples=19, correction="holm"),
            few_samples(
                FRIENDS,
                "triangles",
                {"sweeps": 100},
                patched(f"{folder}.monte_carlo", "autocorrelation_times", lambda *_: np.array([5.0])),
            ),
            few_samples(FRIENDS, "triangles", {"samples": 5}, room_in(f"{folder}.values", 3000)),
            few_samples(FRIENDS.name, lambda _: lock.locked(), {"executor": threads}, workers=2),
            few_samples(list(KARATE.edges), first_ends),
            few_samples(KARATE, "triangles", attribute="club"),
            few_samples(KARATE, "homophily"),
            few_samples(nx.Graph(KARATE.edges), "homophily", {"attribute": dict(KARATE.nodes(data="club"))}),
            few_samples(KARATE, "weighted_clustering", domain="binary"),
            Case("significance_by_model", KARATE, {"statistic": "weighted_clustering"}),
            few_samples(KARATE, mean_strength_squared),
            few_samples(FRIENDS, "reciprocity"),
            few_samples(FRIENDS, "nodf"),
            few_samples(
                KARATE.to_directed(),
                "motifs4",
                context=patched("statistics.motifs", "_MAX_DIRECTED_MOTIFS", 1),
            ),
            Case("small_world", KARATE, {"weight": True, "domain": "binary", "samples": 9}),
            Case("small_world", KARATE.to_directed(), {"samples": 9}),
            Case("small_world", planted, {"samples": 1, "seed": 1}, {"samples": 99}),
        ]
        check_advice(cases + CASES_OF_SIGNS, "inference/significance", "inference/resampling", "statistics")


@pytest.mark.long
def test_every_hint_of_patterns_works():
    pairs = File("pairs.txt", "tea milk\ntea jam\nmilk jam\nbread jam\nbread ham\nham egg\n")
    singles = table_file("singles.csv", np.kron(np.eye(4), np.ones((5, 1))))
    candidates = [([0, 1], [0, 1])]
    cases = [
        Case("subgraphs_by_model", KARATE.to_directed(), {"constraints": "reciprocity"}, then=len),
        Case(
            "score_tile",
            KARATE,
            {"rows": list(KARATE), "columns": list(KARATE)},
            {"bins": 2},
            context=room_in("patterns.scoring.evidence", 3000),
        ),
        Case(
            "dense_subgraphs",
            KARATE,
            {"model": nm.fit(KARATE, weight=True, blocks="club"), "null_samples": 3, "top": 1},
        ),
        Case("dense_subgraphs", SIGNS, {**SIGNED, "top": 1}),
        Case("rank_tiles", singles, SIDES),
        Case("rank_tiles", SPARSE, {**SIDES, "seed": 1}),
        Case("rank_tiles", NOISE, {"candidates": candidates, "min_items": 2}),
        Case("rank_tiles", 2 * NOISE),
        Case("rank_tiles", ~NOISE, {"top": 1}),
        Case("rank_tiles", 2 * NOISE, {"model": nm.fit(2 * NOISE)}, {"candidates": candidates}),
        Case("rank_tiles", SPARSE, {**SIDES, "min_support": 1, "max_itemsets": 12}),
        Case("closed_itemsets", pairs, {"min_support": 1}),
        Case(
            "closed_itemsets",
            RANDOM.random((60, 30)) < 0.5,
            {"min_support": 1},
            {"min_support": 25},
            context=room_in("patterns.tiles.mining", 1e5),
        ),
    ]
    check_advice(cases, "patterns")


def test_null_samples_is_not_advised_for_a_model_that_refuses_it():
    model = nm.fit(KARATE, weight=True, blocks="club")
    assert "null_samples" not in str(nm.dense_subgraphs(KARATE, model=model, top=1))
    with pytest.warns(nm.NetMaxEntWarning, match="leave out seed=$"):
        tiles = nm.rank_tiles(KARATE, model=model, candidates=[([0, 1], [2, 3])], seed=1)
    assert "no exact null" in " ".join(str(tiles).split())


@pytest.mark.long
def test_every_hint_of_reports_works():
    graph = nx.cycle_graph(9)
    nx.set_edge_attributes(graph, 2, "weight")
    nx.set_node_attributes(graph, {k: k / 2 for k in graph}, "age")
    ages = File("ages.gml", partial(nx.write_gml, graph))
    few = {"samples": 5, "seed": 1}
    check_advice([Case("report", ages, few, {"attributes": "age"}), Case("report", FEUDS, few)], "reporting")
