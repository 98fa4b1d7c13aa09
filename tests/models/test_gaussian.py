"""The Gaussian law: its fit against a dense solver, its draws, and all that uses or refuses it."""

import json
import warnings
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, sparse, stats

import netmaxent as nm
from netmaxent.cli.main import main
from tests import dense

pytestmark = pytest.mark.filterwarnings("error::netmaxent.NetMaxEntWarning")
every_layout = pytest.mark.parametrize("layout", dense.LAYOUTS)


def noise(layout, size=9, seed=1):
    """Nodes that differ in mean and in spread."""
    random = np.random.default_rng(seed)
    shape = (size, size + 2 * (layout == "bipartite"))
    spread = random.uniform(0.5, 2, (shape[0], 1)) * random.uniform(0.5, 2, shape[1])
    return dense.shaped(layout, random.normal(size=(shape[0], 1)) + spread * random.normal(size=shape))


def fitted(layout, matrix, **options):
    return nm.fit(matrix, domain="signed", **dense.LAYOUTS[layout], **options)


def all_cells(model):
    """The means and the variances, as matrices."""
    rows, columns = np.indices(model.mean_matrix().shape)
    return model.mean(rows, columns), model.variance(rows, columns)


def most_entropy(constraints, weights):
    """The means and variances of most entropy, by Newton's method on each cell's first two moments.

    It starts from the data with a little variance, and then only moves in ways that keep the constraints.
    """
    free = linalg.null_space(constraints)
    mean = weights - free @ free.T @ weights
    gap = weights**2 - mean**2
    square = mean**2 + gap - free @ free.T @ gap
    slack = max(1 - (square - mean**2).min(), 0)  # the variances get this much extra, which shrinks to 0
    basis = linalg.block_diag(free, free)
    for _ in range(400):
        variance = square - mean**2 + slack
        gradient = np.r_[-2 * mean / variance, 1 / variance]
        by_mean, by_square = np.diag(-2 * mean / variance), np.diag(1 / variance)
        jacobian = np.hstack([by_mean, by_square])
        curvature = jacobian.T @ jacobian + np.diag(np.r_[2 / variance, 0 * variance])
        step = basis @ np.linalg.solve(basis.T @ curvature @ basis, basis.T @ gradient)
        size = np.sqrt(abs(step @ gradient))
        if size < 1e-11 and not slack:
            return mean, variance
        mean = mean + step[: len(mean)] / (1 + size)
        square = square + step[len(mean) :] / (1 + size)
        if size < 0.5:
            slack = max(slack - (square - mean**2 + slack).min() / 2, 0)
    raise AssertionError("the dense solver did not converge")


def test_a_table_with_a_known_answer():
    table = [[1.5, -2, 0.5, 3, -1], [0, 1, -1.5, 2, 2.5], [-3, 0.5, 1, -0.5, 2], [2, 2.5, -1, 0, -2]]
    for options in ({"domain": "signed"}, {"law": "gaussian"}):
        means, variances = all_cells(nm.fit(np.array(table), **options))
        assert means[0] == pytest.approx([0.128341, 0.532747, -0.285435, 1.206571, 0.417776], abs=1e-6)
        assert variances[0] == pytest.approx([4.222046, 2.858721, 1.089341, 2.213929, 4.103849], abs=1e-6)


def check_against_dense(layout, matrix, model, allowed):
    cells = dense.cell_mask(layout, matrix.shape)
    constraints = dense.degree_constraints(layout, matrix.shape)[:, allowed[cells]]
    cells &= allowed
    mean, variance = most_entropy(constraints, matrix[cells])
    means, variances = all_cells(model)
    assert means[cells] == pytest.approx(mean, abs=1e-7)
    assert variances[cells] == pytest.approx(variance, rel=1e-7)
    is_cell = cells | cells.T if layout.startswith("undirected") else cells
    assert not means[~is_cell].any() and not variances[~is_cell].any()
    assert np.array_equal(model.probability(*np.indices(matrix.shape)), is_cell)

    law = stats.norm(mean, np.sqrt(variance))
    log_likelihood = law.logpdf(matrix[cells]).sum()
    parameters = 2 * np.linalg.matrix_rank(constraints)
    assert model.log_likelihood(matrix) == pytest.approx(log_likelihood)
    assert model.entropy() == pytest.approx(law.entropy().sum())
    assert model.aic(matrix) == pytest.approx(2 * parameters - 2 * log_likelihood)
    assert model.bic(matrix) == pytest.approx(parameters * np.log(cells.sum()) - 2 * log_likelihood)
    assert model.moments("weight") == pytest.approx((mean.sum(), np.sqrt(variance.sum())))
    assert model.moments("edges") == (cells.sum(), 0)
    assert np.hstack(model.expected_degrees()) == pytest.approx(constraints @ matrix[cells], abs=1e-7)
    vector = np.arange(matrix.shape[1])
    assert model.mean_operator() @ vector == pytest.approx(means @ vector)
    rows, columns = model.multipliers if not layout.startswith("undirected") else [model.multipliers] * 2
    assert (rows[:, None] + columns)[cells] == pytest.approx(mean / variance, abs=1e-6)


@every_layout
@pytest.mark.parametrize("solver", ["newton", "gradient"])
def test_against_a_dense_solver(layout, solver):
    matrix = noise(layout)
    matrix[1, 2] = matrix[2, 1] = 0  # a measured zero
    check_against_dense(layout, matrix, fitted(layout, matrix, solver=solver), np.ones(matrix.shape, bool))


@every_layout
@pytest.mark.parametrize("given_as", ["forbidden", "missing", "baseline"])
def test_forbidden_cells_against_a_dense_solver(layout, given_as, tmp_path):
    matrix = noise(layout, 12)
    forbidden = dense.shaped(layout, np.random.default_rng(3).random(matrix.shape) < 0.2)
    forbidden[5] = forbidden[:, 5] = True  # nodes with no cell at all
    forbidden = dense.shaped(layout, forbidden)
    matrix[forbidden] = np.nan
    options = {
        "forbidden": {"forbidden": forbidden},
        "missing": {"forbidden": "missing"},
        "baseline": {"baseline": 1.0 * ~forbidden},
    }[given_as]
    fitted(layout, matrix, **options).save(tmp_path / "model.nmx")
    model = nm.load(tmp_path / "model.nmx")
    check_against_dense(layout, matrix, model, ~forbidden)
    assert np.array_equal(model.sample(seed=1) != 0, all_cells(model)[1] > 0)


def test_a_cell_that_the_sums_determine_is_named():
    """It alone joins two blocks, so it holds what one block's rows have beyond its columns."""
    allowed = np.kron(np.eye(2), np.ones((8, 9))) > 0
    allowed[2, 12] = True
    matrix = np.random.default_rng(1).normal(size=allowed.shape) * allowed
    with pytest.raises(nm.InputError, match=r"leave the cell \(2, 12\) no variance"):
        nm.fit(matrix, domain="signed", forbidden=~allowed)


@every_layout
def test_a_large_fit_keeps_each_sum_and_sum_of_squares(layout):
    matrix = noise(layout, 190)  # it has several strips, a start by sweeps, and too many unknowns to factor
    means, variances = all_cells(fitted(layout, matrix))
    twice = 1 + np.eye(*matrix.shape) * layout.startswith("undirected")
    for axis in (0, 1):
        assert (twice * means).sum(axis) == pytest.approx((twice * matrix).sum(axis), abs=1e-6)
        assert (twice * (means**2 + variances)).sum(axis) == pytest.approx((twice * matrix**2).sum(axis))


@settings(max_examples=25)
@given(st.sampled_from(list(dense.LAYOUTS)), st.integers(-140, 140), st.sampled_from([0, 1e6, -1e9]))
def test_the_unit_and_the_origin_do_not_matter(layout, exponent, offset):
    matrix = noise(layout)
    unit = 10.0**exponent
    plain = fitted(layout, matrix)
    moved = dense.shaped(layout, (matrix + offset) * unit)
    model = fitted(layout, moved)
    cells = dense.cell_mask(layout, matrix.shape)
    (means, variances), (plain_means, plain_variances) = all_cells(model), all_cells(plain)
    rounding = 1e-8 + 1e-14 * abs(offset)
    assert means[cells] / unit - offset == pytest.approx(plain_means[cells], abs=rounding)
    assert variances[cells] / unit / unit == pytest.approx(plain_variances[cells], rel=rounding)
    log_likelihood = model.log_likelihood(moved) + cells.sum() * np.log(unit)
    assert log_likelihood == pytest.approx(plain.log_likelihood(matrix), abs=100 * rounding)


@every_layout
@pytest.mark.parametrize("kind", ["scales", "offsets", "additive", "heavy tails"])
def test_nodes_that_differ_by_orders_of_magnitude(layout, kind):
    random = np.random.default_rng(2)
    errors = random.normal(size=(30, 30))
    scale = np.geomspace(1e-6, 1e6, 30)
    effect = random.normal(size=30)
    matrix = {
        "scales": errors * scale[:, None],
        "offsets": errors + 1e6 * effect[:, None],
        "additive": errors + 1e4 * (effect[:, None] + effect),
        "heavy tails": random.standard_cauchy((30, 30)),
    }[kind]
    if kind == "scales" and layout.startswith("undirected"):
        matrix = errors * np.minimum(scale[:, None], scale)
    matrix = dense.shaped(layout, matrix)
    means, variances = all_cells(fitted(layout, matrix))
    counts = (variances > 0) * (1 + np.eye(30) * layout.startswith("undirected"))
    for axis in (0, 1):  # each node in its own scale, and about its own mean
        size = counts.sum(axis, keepdims=True)
        centre = (counts * matrix).sum(axis, keepdims=True) / size
        squares = (counts * (matrix - centre) ** 2).sum(axis)
        assert (counts * ((means - centre) ** 2 + variances)).sum(axis) == pytest.approx(squares, rel=1e-8)
        assert np.all(np.abs((counts * (means - matrix)).sum(axis)) < 1e-7 * np.sqrt(squares))
    cells = dense.cell_mask(layout, matrix.shape)
    assert np.mean((matrix - means)[cells] ** 2 / variances[cells]) == pytest.approx(1)


@every_layout
def test_draws_follow_the_law(layout):
    model = fitted(layout, noise(layout))
    means, variances = all_cells(model)
    cells = dense.cell_mask(layout, means.shape)
    draws = np.array(list(model.samples(300, seed=1)))
    assert np.array_equal(draws[0] != 0, variances > 0)
    scores = (draws[:, cells] - means[cells]) / np.sqrt(variances[cells])
    assert stats.kstest(scores.ravel(), "norm").pvalue > 1e-3
    assert np.abs(scores.mean(axis=0)).max() < 4.5 / np.sqrt(300)
    assert np.abs(np.corrcoef(scores.T) - np.eye(cells.sum())).max() < 5 / np.sqrt(300)
    assert np.array_equal(model.sample(seed=1, min_weight=0.5), np.where(draws[0] > 0.5, draws[0], 0))


@pytest.mark.long
def test_every_output_holds_the_same_draw():
    model = fitted("undirected", noise("undirected", 260))
    matrix = model.sample(seed=1)
    assert matrix.min() < 0 and np.array_equal(matrix, matrix.T)
    scores = (matrix - model.mean_matrix())[[0, 115], 200:] / np.sqrt(
        model.variance([[0], [115]], range(200, 260))
    )
    assert abs(np.corrcoef(scores)[0, 1]) < 0.5  # the first rows of two strips
    for output in ("networkx", "igraph", "scipy", "pandas", "network"):
        draw = nm.as_network(model.sample(seed=1, output=output), domain="signed")
        assert np.array_equal(draw.to_scipy().toarray(), matrix)
    table = model.sample_dask(seed=1, partitions=2).compute(scheduler="sync")
    assert np.array_equal(
        sparse.coo_array((table.weight, (table.source, table.target)), (260, 260)).toarray(), np.triu(matrix)
    )


def test_counts_may_be_fitted_and_their_draws_are_signed():
    counts = np.random.default_rng(1).poisson(2, (8, 12))
    expected = nm.fit(counts, domain="signed").mean_matrix()
    for options in ({}, {"domain": "integer"}):
        model = nm.fit(counts, law="gaussian", **options)
        draw = model.sample(seed=1)
        assert np.array_equal(model.mean_matrix(), expected)
        assert draw.min() < 0 and np.isfinite(model.log_likelihood(draw))


def test_a_loop_that_the_model_lacks_is_impossible():
    matrix = noise("undirected")
    assert nm.fit(matrix, domain="signed").log_likelihood(matrix + np.eye(9)) == -np.inf


@every_layout
def test_a_saved_model_is_the_same(layout, tmp_path):
    matrix = noise(layout)
    model = fitted(layout, 1e100 * matrix)
    model.save(tmp_path / "model.nmx")
    loaded = nm.load(tmp_path / "model.nmx")
    assert json.loads(zipfile.ZipFile(tmp_path / "model.nmx").read("netmaxent-model.json"))["version"] == 4
    assert repr(loaded) == repr(model) and "gaussian law" in repr(model)
    assert np.array_equal(loaded.sample(seed=1), model.sample(seed=1))


def test_a_file_of_version_4_opens():
    loaded = nm.load(Path(__file__).parent / "saved" / "version-4-gaussian.nmx")
    model = fitted("bipartite", noise("bipartite"))
    assert np.array(all_cells(loaded)) == pytest.approx(np.array(all_cells(model)), rel=1e-6)


@pytest.mark.parametrize("damage", [np.negative, lambda x: x[:, 1:], lambda x: x * np.nan])
def test_a_damaged_file_is_refused(damage, tmp_path):
    fitted("undirected", noise("undirected")).save(tmp_path / "good.nmx")
    with zipfile.ZipFile(tmp_path / "good.nmx") as good, zipfile.ZipFile(tmp_path / "bad.nmx", "w") as bad:
        for name in good.namelist():
            with bad.open(name, "w") as member:
                if name == "row_value.npy":
                    np.save(member, damage(np.load(good.open(name))))
                else:
                    member.write(good.read(name))
    with pytest.raises(nm.InputError, match="damaged"):
        nm.load(tmp_path / "bad.nmx")


def with_row(value):
    matrix = noise("bipartite")
    matrix[3] = value
    return matrix


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (with_row(0.1), "all the cells of the row 3 are 0.1"),
        (with_row(0).T, "all the cells of the column 3 are 0"),
        (with_row([0.3, 0.1 + 0.2] * 5 + [0.3]), "all the cells of the row 3 are 0.3"),
        (np.array([[1.0, -2, 3, 5]]), "the column 0 has only one cell.*the 3 more like it"),
        (np.array([[0, -2], [-2, 0]]), "the node 0 has only one cell"),
        (np.array([[0, 1, -2], [1, 0, 4], [-2, 4, 0]]), r"leave the cell \(\d, \d\) no variance"),
        (np.arange(1.0, 31).reshape(5, 6), "no variance"),
        (np.outer(np.arange(1, 200), np.arange(1, 190)), "no variance"),
        (noise("bipartite") * 1e200, "scale them down"),
        (noise("bipartite") * 1e-200, "scale them up"),
        (with_row(1e-80 * np.arange(11)), "similar units"),
    ],
)
def test_data_with_no_finite_fit_is_refused(matrix, words):
    with pytest.raises(nm.InputError, match=words):
        nm.fit(matrix, domain="signed")


def test_a_fit_that_runs_out_of_steps_says_so():
    with pytest.raises(nm.ConvergenceError, match="max_iter=") as caught:
        fitted("directed", noise("directed"), max_iter=2)
    assert caught.value.report.iterations == 2


@pytest.mark.long
def test_sparse_data_is_warned_of_and_a_huge_graph_refused():
    graph = nx.cycle_graph(20)
    nx.set_edge_attributes(graph, {edge: (-1) ** k * (k + 1) for k, edge in enumerate(graph.edges)}, "weight")
    with pytest.warns(nm.NetMaxEntWarning, match="170 of the 190 pairs.*measured weight of 0.*SwapModel"):
        nm.fit(graph, domain="signed")
    with pytest.raises(nm.TooLargeError, match="SwapModel"):
        nm.fit(-sparse.eye_array(10**6, k=1), domain="signed")


def test_sums_alone_cannot_be_fitted():
    with pytest.raises(nm.InputError, match="sum of squares"):
        nm.fit_margins([1, 2], [2, 1], law="gaussian")
    with pytest.raises(nm.InputError, match="sums of squares"):
        nm.fit_degrees([1, 2, 2], domain="signed")


@every_layout
def test_edge_pvalues_are_the_normal_tails(layout):
    matrix = noise(layout)
    model = fitted(layout, matrix)
    for alternative in ("greater", "less", "two-sided"):
        edges = nm.edge_pvalues(matrix, model=model, alternative=alternative)
        ends = edges.source, edges.target
        scores = (matrix[ends] - model.mean(*ends)) / np.sqrt(model.variance(*ends))
        tails = {"greater": scores, "less": -scores, "two-sided": np.abs(scores)}[alternative]
        assert edges.pvalue == pytest.approx(stats.norm.sf(tails) * (2 if alternative == "two-sided" else 1))
        assert edges.tests == dense.cell_mask(layout, matrix.shape).sum()
    assert np.array_equal(edges.sign, np.sign(scores))


@pytest.mark.long
@every_layout
def test_edge_pvalues_hold_their_level_on_noise(layout):
    """Draws of a Gaussian model, each tested against its own fit."""
    model = fitted(layout, noise(layout, 40))
    options = {"domain": "signed", "alternative": "two-sided", **dense.LAYOUTS[layout]}
    tables = [nm.edge_pvalues(draw, **options) for draw in model.samples(40, seed=1)]
    pvalues = np.concatenate([edges.pvalue for edges in tables])
    assert 0.04 < np.mean(pvalues <= 0.05) < 0.055
    assert 0.005 < np.mean(pvalues <= 0.01) < 0.012
    assert sum(edges.adjusted_pvalue[0] <= 0.05 for edges in tables) <= 5


def test_a_backbone_finds_edges_of_both_signs():
    matrix = np.random.default_rng(1).normal(size=(300, 250))
    matrix[3, 4], matrix[5, 6] = 8, -8
    kept = nm.backbone(matrix, domain="signed", alternative="two-sided")
    assert np.argwhere(kept).tolist() == [[3, 4], [5, 6]] and kept[5, 6] == -8


@every_layout
def test_a_weight_that_the_fit_explains_away_is_named(layout):
    matrix = noise(layout, 30)
    matrix[3, 4] = 300
    options = {"domain": "signed", **dense.LAYOUTS[layout]}
    with pytest.warns(nm.NetMaxEntWarning, match=r"the edge \(3, 4\) lies so far"):
        nm.edge_pvalues(dense.shaped(layout, matrix), **options)
    edges = nm.edge_pvalues(dense.shaped(layout, matrix), model=fitted(layout, noise(layout, 30)))
    assert (edges.source[0], edges.target[0], edges.pvalue[0]) == (3, 4, 0)


@every_layout
@pytest.mark.parametrize(("unit", "shift"), [(1, 0), (1, -3), (1e-90, 30), (1e90, 3)])
def test_a_tile_is_scored_by_its_normal_total(layout, unit, shift):
    model = fitted(layout, unit * noise(layout))
    means, variances = all_cells(model)
    inside = np.zeros(means.shape, bool)
    inside[:4, 2:7] = True
    if layout.startswith("undirected"):
        inside |= inside.T
    matrix = unit * dense.shaped(layout, noise(layout) + shift * inside)
    inside &= dense.cell_mask(layout, means.shape)
    score = (matrix - means)[inside].sum() / np.sqrt(variances[inside].sum())
    tile = nm.score_tile(matrix, range(4), range(2, 7), model=model, p=0.2)
    assert tile.log_pvalue == pytest.approx(stats.norm.logsf(score))
    assert tile.likelihood_ratio == pytest.approx(score**2)
    assert (tile.weight / unit, tile.expected_weight / unit) == pytest.approx(
        (matrix[inside].sum() / unit, means[inside].sum() / unit)
    )


def test_candidates_are_ranked_and_pictures_drawn():
    matrix = np.random.default_rng(1).normal(size=(30, 40))
    matrix[:5, :5] += 3
    model = nm.fit(matrix, domain="signed")
    candidates = [(range(10, 15), range(10, 15)), (range(5), range(5))]
    tiles = nm.rank_tiles(matrix, model=model, candidates=candidates, p=0.2)
    assert tiles[0].rows == list(range(5)) and "null_samples" not in str(tiles)
    assert nm.plot.degrees(model, model.sample(seed=1)).get_xlim()[0] < 0
    assert nm.plot.edges(nm.edge_pvalues(matrix, model=model)).get_ylim()[0] < 0


def test_the_shell_fits_draws_and_tests(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    matrix = noise("bipartite", 30)
    model = fitted("bipartite", matrix)
    np.savetxt("table.csv", matrix, delimiter=",")
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        assert main(["fit", "table.csv", "--law", "gaussian", "--json", "-o", "model.nmx"]) == 0
        assert json.loads(capsys.readouterr().out)["aic"] == pytest.approx(model.aic(matrix))
        assert main(["sample", "model.nmx", "--seed", "1", "-o", "draw.mtx"]) == 0
        assert nm.read("draw.mtx", domain="signed").to_scipy().toarray() == pytest.approx(
            model.sample(seed=1)
        )
        words = "backbone table.csv --domain signed --alternative two-sided --correction none -o kept.csv"
        assert main(words.split()) == 0
    kept = nm.backbone(matrix, model=model, alternative="two-sided", correction=None)
    assert sorted(nm.read("kept.csv", domain="signed", weight="weight").weight) == sorted(kept[kept != 0])
