"""As many blocks as a search for communities gives, most of them tiny and most of their pairs empty."""

from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg

import netmaxent as nm
from netmaxent.ensemble import block_pairs
from netmaxent.ensemble.sums import bands, points
from netmaxent.solve import elimination, independent, problem, solution
from tests import dense
from tests.frequencies import draws_agree

MODELS = [(law, None) for law in dense.LAWS] + [("integer", "degree+strength"), ("real", "degree+strength")]


def communities(layout, law, seed, blocks=45, largest=12):
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.repeat(np.arange(blocks), np.minimum(rng.zipf(1.6, blocks), largest)))
    n, activity = len(labels), rng.pareto(2, len(labels)) + 0.5
    chance = np.where(labels[:, None] == labels, 0.5, 0.5 / n) * np.outer(activity, activity)
    weights = rng.lognormal(size=(n, n))
    weights = {"binary": 1.0, "real": weights}.get(law, np.ceil(weights))
    return dense.shaped(layout, (rng.random((n, n)) < chance) * weights), labels


def fitted(matrix, labels, layout, law, **options):
    blocks = np.tile(labels, 2) if layout == "bipartite" else labels
    return nm.fit(matrix, **dense.LAWS[law], **dense.LAYOUTS[layout], blocks=blocks, **options)


def constraints_of(layout, labels):
    """The degrees and all pairs of communities, as rows over the cells."""
    shape, values = (len(labels),) * 2, np.unique(labels)
    masks = [np.outer(labels == a, labels == b) for a in values for b in values]
    cells = dense.cell_mask(layout, shape)
    rows = [(mask | mask.T if layout.startswith("undirected") else mask)[cells] for mask in masks]
    return np.vstack([dense.degree_constraints(layout, shape), rows])


def assert_totals(layout, labels, found, wanted):
    members = np.eye(labels.max() + 1)[labels]
    found, wanted = (x + np.diag(x.diagonal()) * layout.startswith("undirected") for x in (found, wanted))
    for total in (lambda x: x.sum(axis=0), lambda x: x.sum(axis=1), lambda x: members.T @ x @ members):
        assert total(found) == pytest.approx(total(wanted), rel=1e-9, abs=0)


@pytest.mark.long
@pytest.mark.parametrize("layout", dense.LAYOUTS)
@pytest.mark.parametrize(("law", "constraints"), MODELS)
def test_every_total_holds_by_direct_summation(layout, law, constraints, tmp_path):
    matrix, labels = communities(layout, law, seed=1)
    known = [(range(9), range(5, 20))] if layout.endswith("loops") else None
    model = fitted(matrix, labels, layout, law, constraints=constraints, known=known)
    means, nodes = model.mean_matrix(), np.arange(len(labels))
    assert_totals(layout, labels, means, matrix)
    if constraints:
        assert_totals(layout, labels, model.probability(nodes[:, None], nodes), 1.0 * (matrix > 0))
    assert model.report.iterations < 40
    assert model.mean_operator() @ np.cos(nodes) == pytest.approx(means @ np.cos(nodes), abs=1e-9)
    model.save(tmp_path / "model.nmx")
    assert np.array_equal(nm.load(tmp_path / "model.nmx").sample(seed=1), model.sample(seed=1))


@pytest.mark.parametrize("layout", ["undirected", "directed", "bipartite"])
@pytest.mark.parametrize(("law", "constraints"), [("binary", None), ("real", "degree+strength")])
@pytest.mark.mostly_long
def test_draws_follow_the_model(layout, law, constraints):
    matrix, labels = communities(layout, law, seed=2)
    assert draws_agree(fitted(matrix, labels, layout, law, constraints=constraints), count=500)


@pytest.mark.long
@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
@settings(max_examples=10)
@given(st.integers(0, 2**32))
def test_the_method_for_many_blocks_equals_the_dense_solver(layout, law, seed):
    matrix, labels = communities(layout, law, seed, blocks=4, largest=3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(block_pairs, "MANY_BLOCKS", 0)
        patch.setattr(block_pairs, "_TABLE_PAIRS", 0)
        patch.setattr(problem, "QUICK_PAIRS", 0)  # no linear program
        model = fitted(matrix, labels, layout, law)
        cells, constraints = dense.cell_mask(layout, matrix.shape), constraints_of(layout, labels)
        means, entropy, _ = dense.solve(constraints, constraints @ matrix[cells], law)
        assert model.mean_matrix()[cells] == pytest.approx(means, rel=1e-6, abs=1e-6)
        assert model.entropy() == pytest.approx(entropy, abs=1e-5)
    if matrix.any():
        parameters = (model.aic(matrix) + 2 * model.log_likelihood(matrix)) / 2
        assert parameters == pytest.approx(np.linalg.matrix_rank(constraints))


@pytest.mark.parametrize("layout", dense.LAYOUTS)
def test_a_pattern_among_many_communities_adds_its_rank(layout):
    matrix, labels = communities(layout, "binary", seed=3, blocks=9, largest=3)
    inside = np.arange(len(labels)) < 3
    model = fitted(matrix, labels, layout, "binary", known=[(range(3), range(3))])
    rows = np.vstack(
        [constraints_of(layout, labels), np.outer(inside, inside)[dense.cell_mask(layout, matrix.shape)]]
    )
    assert model.aic(matrix) / 2 + model.log_likelihood(matrix) == pytest.approx(np.linalg.matrix_rank(rows))


@pytest.mark.parametrize("layout", dense.LAYOUTS)
@pytest.mark.parametrize("law", ["binary", "real"])
def test_panels_within_many_blocks(layout, law, monkeypatch):
    matrix, labels = communities(layout, law, seed=4, blocks=12, largest=80)
    monkeypatch.setattr(points, "DIRECT_PAIRS", (0, 0))
    monkeypatch.setattr(block_pairs, "MANY_BLOCKS", 0)
    assert_totals(layout, labels, fitted(matrix, labels, layout, law).mean_matrix(), matrix)


@pytest.mark.long
@pytest.mark.parametrize("layout", dense.LAYOUTS)
@pytest.mark.parametrize(
    ("law", "constraints", "direct_pairs"), [("binary", None, 0), ("integer", "degree+strength", 10**6)]
)
def test_bands_give_the_sums_of_listed_pairs(layout, law, constraints, direct_pairs, monkeypatch):
    matrix, labels = communities(layout, law, seed=4, blocks=12, largest=30)
    monkeypatch.setattr(points, "DIRECT_PAIRS", (direct_pairs, direct_pairs))
    monkeypatch.setattr(block_pairs, "MANY_BLOCKS", 0)
    monkeypatch.setattr(bands, "_FEWEST_PAIRS", 10)
    monkeypatch.setattr(bands, "_STRIP", 600)
    monkeypatch.setattr(elimination, "_FEWEST_CONSTRAINTS", 0)
    model = fitted(matrix, labels, layout, law, constraints=constraints)
    means = model.mean_matrix()
    assert_totals(layout, labels, means, matrix)
    assert model.report.iterations < 40
    vector = np.cos(np.arange(len(labels)))
    assert model.mean_operator() @ vector == pytest.approx(means @ vector, abs=1e-9)
    assert model.mean_operator().T @ vector == pytest.approx(vector @ means, abs=1e-9)


@pytest.mark.long
@pytest.mark.parametrize("layout", dense.LAYOUTS)
def test_small_components_are_solved_apart(layout, monkeypatch):
    matrix, labels = communities(layout, "real", seed=1)
    matrix = linalg.block_diag(matrix, matrix[:9, :9] + dense.shaped(layout, np.tri(9) + np.tri(9).T))
    labels = np.r_[labels, 45 + np.arange(9) // 5]
    whole = fitted(matrix, labels, layout, "real", constraints="degree+strength")
    monkeypatch.setattr(independent, "_LARGE", 20)
    monkeypatch.setattr(elimination, "_FEWEST_CONSTRAINTS", 0)
    with mock.patch.object(solution, "_part_by_part", wraps=solution._part_by_part) as part_by_part:
        apart = fitted(matrix, labels, layout, "real", constraints="degree+strength")
    assert part_by_part.called
    assert_totals(layout, labels, apart.mean_matrix(), matrix)
    assert apart.mean_matrix() == pytest.approx(whole.mean_matrix(), rel=1e-5, abs=1e-7)


def test_cells_that_small_communities_force_are_exact():
    """A path of four nodes has certain and impossible cells, and a star of weights has no other edges."""
    paths = nx.disjoint_union_all([nx.path_graph(4)] * 50)
    means = nm.fit(paths, blocks=np.arange(200) // 4).mean_matrix()
    assert (means[1, 2], means[0, 3], means[0, 1]) == (1, 0, pytest.approx(0.5))
    stars = nx.disjoint_union_all([nx.star_graph(3)] * 50)
    nx.set_edge_attributes(stars, {edge: 1.5 + k for k, edge in enumerate(stars.edges)}, "weight")
    means = nm.fit(stars, weight=True, blocks=np.arange(200) // 4).mean_matrix()
    assert means == pytest.approx(nx.to_numpy_array(stars), rel=1e-9, abs=0)


@pytest.mark.long
def test_a_ring_of_twenty_thousand_cliques(tmp_path):
    """A table of all pairs of blocks would take 3 GB."""
    ring, blocks = nm.as_network(nx.ring_of_cliques(20_000, 3)), np.arange(60_000) // 3
    model = nm.fit(ring, blocks=blocks)
    assert model.expected_degrees() == pytest.approx(ring.degrees(), rel=1e-9)
    model.save(tmp_path / "ring.nmx")
    assert (tmp_path / "ring.nmx").stat().st_size < 3e6
    draw = nm.load(tmp_path / "ring.nmx").sample(seed=1)
    gaps = (blocks[draw.target] - blocks[draw.source]) % 20_000
    assert np.count_nonzero(gaps == 0) == 60_000
    assert set(gaps.tolist()) <= {0, 1, 19_999}
    assert np.count_nonzero(gaps) == pytest.approx(20_000, abs=600)
