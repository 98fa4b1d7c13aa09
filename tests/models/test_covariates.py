import networkx as nx
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import netmaxent as nm
from tests import dense
from tests.frequencies import draws_agree

KARATE = nx.karate_club_graph()
APART = np.abs(np.arange(34)[:, None] - np.arange(34))
GLM = {
    "binary": sm.families.Binomial(),
    "poisson": sm.families.Poisson(),
    "integer": sm.families.NegativeBinomial(sm.families.links.NegativeBinomial(1.0), 1.0, check_link=False),
    "real": sm.families.Gamma(check_link=False),
}


def example(layout, law, n=24):
    rng, shape = np.random.default_rng(1), (n, n + 5 * (layout == "bipartite"))
    covariates = {"far": rng.random(shape) * 100 + 1e4, "alike": 1.0 * (rng.random(shape) < 0.4)}
    mean = np.exp(0.5 * covariates["alike"] - 0.01 * (covariates["far"] - 1e4)) * rng.uniform(0.8, 2, (n, 1))
    matrix = {"binary": rng.random(shape) < mean / (1 + mean), "real": rng.exponential(mean)}.get(
        law, rng.poisson(mean)
    )
    mirrored = layout.replace("undirected", "undirected-loops") if layout == "undirected" else layout
    return dense.shaped(layout, 1.0 * matrix), {
        name: dense.shaped(mirrored, x) for name, x in covariates.items()
    }


@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
@pytest.mark.filterwarnings("ignore:The .* link function")
def test_the_fit_equals_a_glm_with_a_dummy_for_each_node(layout, law):
    (matrix, covariates), options = example(layout, law), dense.LAWS[law] | dense.LAYOUTS[layout]
    model, cells = nm.fit(matrix, **options, covariates=covariates), dense.cell_mask(layout, matrix.shape)
    dummies = dense.degree_constraints(layout, matrix.shape)[not layout.startswith("undirected") :]
    design = np.vstack([covariates["far"][cells] - 1e4, covariates["alike"][cells], dummies]).T
    # The GLM's steps have no safeguard against negative means, so it must start near the answer.
    near = 0.9 * model.mean_matrix() + 0.1 * nm.fit(matrix, **options).mean_matrix()
    start = np.linalg.lstsq(design, GLM[law].link(near[cells]), rcond=None)[0]
    glm = sm.GLM(matrix[cells], design, GLM[law]).fit(start, tol=1e-13, tol_criterion="params", scale=1.0)
    assert glm.mu.min() > 0
    sign = -1 if law == "real" else 1  # its link is 1 / mean
    assert list(model.coefficients.values()) == pytest.approx(sign * glm.params[:2], rel=1e-6)
    assert list(model.standard_errors.values()) == pytest.approx(glm.bse[:2], rel=1e-6)
    robust = glm.model.fit(glm.params, scale=1.0, cov_type="HC0")
    assert list(model.robust_standard_errors.values()) == pytest.approx(robust.bse[:2], rel=1e-6)
    assert model.mean_matrix()[cells] == pytest.approx(glm.mu, rel=1e-6)
    assert model.log_likelihood(matrix) == pytest.approx(dense.log_likelihood(law, matrix[cells], glm.mu))
    assert model.entropy() == pytest.approx(dense.entropy(law, glm.mu))
    assert model.aic(matrix) / 2 + model.log_likelihood(matrix) == pytest.approx(design.shape[1])
    vector = np.cos(np.arange(matrix.shape[1]))
    assert model.mean_operator() @ vector == pytest.approx(model.mean_matrix() @ vector)
    assert np.hstack(model.expected_degrees()) == pytest.approx(np.hstack(model.degrees), rel=1e-9)


@pytest.mark.parametrize(("layout", "law"), [x for x in dense.FAMILIES if x[0] != "directed-loops"])
@pytest.mark.mostly_long
def test_draws_follow_the_model(layout, law):
    matrix, covariates = example(layout, law, 12)
    model = nm.fit(matrix, **dense.LAWS[law], **dense.LAYOUTS[layout], covariates=covariates)
    assert draws_agree(model, count=600)
    assert law == "binary" or draws_agree(model, min_weight=1.5, count=600)


def test_the_karate_club():
    model = nm.fit(KARATE, covariates={"apart": APART})
    assert model.coefficients == {"apart": pytest.approx(-0.12464885, abs=1e-8)}
    assert model.standard_errors == {"apart": pytest.approx(0.02193404, abs=1e-8)}
    rows = model.multipliers
    assert np.log(1 / model.probability(3, 20) - 1) == pytest.approx(0.12464885 * 17 - rows[3] - rows[20])
    assert (
        nm.fit(KARATE).coefficients == {} and len(nm.dense_subgraphs(KARATE, model=model, top=2, seed=1)) == 2
    )


def test_gravity_in_trade(data):
    table = pd.read_csv(data / "published/Baci_Gravity_2007.csv.gz")
    distance = np.log(table.pivot(index="iso3_o", columns="iso3_d", values="distw")).iloc[::-1]
    flows = nm.as_network(
        table[table.iso3_o != table.iso3_d],
        source="iso3_o",
        target="iso3_d",
        weight="tradeflow_baci",
        directed=True,
    )
    model = nm.fit(flows, law="poisson", covariates={"distance": distance})
    assert model.coefficients["distance"] == pytest.approx(-1.01530470, abs=1e-8)
    assert nm.fit(flows, covariates={"distance": distance}).coefficients["distance"] < 0


@pytest.mark.parametrize("law", ["binary", "poisson"])
@pytest.mark.parametrize("layout", ["undirected-loops", "directed", "bipartite"])
def test_a_baseline_is_the_offset_of_a_glm_on_the_allowed_cells(layout, law):
    matrix, covariates = example(layout, law)
    random = np.random.default_rng(2)
    baseline = dense.shaped(
        layout, random.lognormal(0, 0.5, matrix.shape) * (random.random(matrix.shape) < 0.8)
    )
    matrix = np.where(baseline > 0, matrix, np.nan)
    covariates = {"far": np.where(baseline > 0, covariates["far"], np.nan)}
    model = nm.fit(
        matrix, **dense.LAWS[law], **dense.LAYOUTS[layout], covariates=covariates, baseline=baseline
    )

    cells = dense.cell_mask(layout, matrix.shape)
    dummies = dense.degree_constraints(layout, matrix.shape)[not layout.startswith("undirected") :]
    design = np.vstack([covariates["far"][cells] - 1e4, dummies]).T[baseline[cells] > 0]
    cells &= baseline > 0
    glm = sm.GLM(matrix[cells], design, GLM[law], offset=np.log(baseline[cells])).fit(
        cov_type="HC0", tol=1e-13
    )
    assert model.coefficients["far"] == pytest.approx(glm.params[0], rel=1e-6)
    assert model.robust_standard_errors["far"] == pytest.approx(glm.bse[0], rel=1e-6)
    assert model.aic(matrix) == pytest.approx(glm.aic)
    assert not model.mean_matrix()[baseline == 0].any()


def test_gravity_on_a_table_that_leaves_pairs_out_is_a_glm_on_its_rows():
    random = np.random.default_rng(1)
    table = pd.DataFrame(
        [(a, b) for a in "ABCDEFGHIJ" for b in "ABCDEFGHIJ" if a != b], columns=["from", "to"]
    )
    table = table.sample(70, random_state=1)
    table["x"] = random.normal(size=70)
    table["flow"] = 1000 * np.exp(random.normal(size=70) - table.x) * (random.random(70) < 0.9)
    flows = nm.as_network(table, source="from", target="to", weight="flow", directed=True)
    options = {"law": "poisson", "covariates": {"x": table.pivot(index="from", columns="to", values="x")}}
    model = nm.fit(flows, **options, forbidden="unlisted")

    design = pd.concat([table.x, pd.get_dummies(table[["from", "to"]], dtype=float).iloc[:, 1:]], axis=1)
    glm = sm.GLM(table.flow, design, GLM["poisson"]).fit(cov_type="HC0", tol=1e-13)
    assert model.coefficients["x"] == pytest.approx(glm.params["x"], rel=1e-6)
    assert model.robust_standard_errors["x"] == pytest.approx(glm.bse["x"], rel=1e-6)
    assert model.robust_standard_errors["x"] > 10 * model.standard_errors["x"]


def test_forced_cells_stay_forced_and_the_diagonal_is_ignored():
    graph = KARATE.copy()
    graph.add_edges_from((0, node) for node in range(1, 34))
    graph.add_node(34)
    with np.errstate(divide="ignore"):
        logs = np.log(np.abs(np.arange(35)[:, None] - np.arange(35)))
    model = nm.fit(graph, covariates={"log": logs})
    assert np.all(model.probability(0, range(1, 34)) == 1) and not model.mean_matrix()[34].any()
    off = ~np.eye(35, dtype=bool)
    assert model.mean_matrix()[off] @ logs[off] == pytest.approx(
        nx.to_numpy_array(graph, weight=None)[off] @ logs[off]
    )


def with_cell(value, both=True):
    matrix = APART.astype(object)
    matrix[2, 5] = value
    matrix[5, 2] = value if both else matrix[5, 2]
    return matrix


EDGES = nx.to_numpy_array(KARATE, weight=None)


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        ({"x": with_cell(np.nan)}, "'x' is missing between 2 and 5"),
        ({"x": with_cell(None)}, "'x' is missing between 2 and 5"),
        ({"x": np.ma.masked_equal(APART, 33)}, "'x' is missing between 0 and 33"),
        ({"x": with_cell(np.inf)}, "'x' is infinite"),
        ({"x": with_cell(9, both=False)}, "make it symmetric"),
        ({"x": with_cell("far")}, "real numbers"),
        ({"x": APART[1:]}, r"the shape \(33, 34\)"),
        ({"x": pd.DataFrame(APART).iloc[1:]}, "lack the label 0"),
        ({"x": np.ones((34, 34))}, "the degrees already explain the covariate 'x'"),
        (
            {"a": APART, "x": np.add.outer(*[np.sin(np.arange(34))] * 2)},
            "the degrees already explain the covariate 'x'",
        ),
        ({"a": APART, "x": 3 * APART + 1}, "the covariates before it already explain the covariate 'x'"),
        ({"a": APART, "x": EDGES}, "'x' separates the edges"),
        ({"x": (1 - EDGES) * (APART > 25), "a": APART}, "'x' separates the edges"),
        ({"x": EDGES * (APART == 1)}, "'x' separates the edges"),
        ({}, "at least one matrix"),
        (APART, "must be a dict"),
    ],
)
def test_bad_covariates_name_the_cause(covariates, message):
    with pytest.raises(nm.InputError, match=message):
        nm.fit(KARATE, covariates=covariates)


@pytest.mark.parametrize("law", ["poisson", "integer", "real"])
def test_a_covariate_of_empty_cells_alone_separates_under_every_law(law):
    with pytest.raises(nm.InputError, match="'x' separates the edges"):
        nm.fit(
            KARATE, weight=True, **dense.LAWS[law], covariates={"x": (1 - EDGES) * (APART > 25), "a": APART}
        )


def test_limits_and_combinations_are_refused_at_once():
    with pytest.raises(nm.TooLargeError, match="20,000 nodes"):
        nm.fit(nx.path_graph(20_001), covariates={"x": np.broadcast_to(1.0, (20_001, 20_001))})
    for options in ({"blocks": "club"}, {"bins": 3}, {"constraints": "degree+strength"}):
        with pytest.raises(nm.InputError, match="not supported"):
            nm.fit(KARATE, weight=True, covariates={"x": APART}, **options)


def test_values_by_position_are_doubted_where_a_table_reorders_numbered_nodes():
    table = nx.to_pandas_edgelist(KARATE)[["source", "target"]]
    for make in (nm.fit, nm.SwapModel):
        for options in ({"covariates": {"x": APART}}, {"blocks": np.arange(34) % 2}):
            with pytest.warns(nm.NetMaxEntWarning, match="not that of their numbers") as caught:
                make(table, **options)
            assert len(caught) == 1
    labelled = nm.fit(table, covariates={"x": pd.DataFrame(APART)})
    assert labelled.coefficients == pytest.approx(nm.fit(KARATE, covariates={"x": APART}).coefficients)
    with pytest.raises(nm.InputError, match="rows have no labels"):
        nm.fit(KARATE, covariates={"x": pytest.importorskip("polars").DataFrame(APART)})


def test_values_by_position_are_doubted_where_a_table_has_names_out_of_order():
    table = nx.to_pandas_edgelist(nx.relabel_nodes(KARATE, "n{:02}".format))[["source", "target"]]
    with pytest.warns(nm.NetMaxEntWarning, match="not that of their names"):
        nm.fit(table, covariates={"x": APART})
    with pytest.raises(nm.InputError, match=r"table.pivot\(.*values='km'"):
        nm.fit(table, covariates={"x": "km"})


def test_a_test_says_what_its_null_assumes():
    for options, words in (
        ({"covariates": {"x": APART}}, "approximate"),
        ({"blocks": "club"}, "must not have been found"),
    ):
        model = nm.SwapModel(KARATE, **options, sweeps=20)
        assert words in str(nm.significance(KARATE, "triangles", model=model, samples=39, seed=1))


@pytest.fixture
def as_if_large(monkeypatch):
    """Makes a small fit take many patches, a sampled start, and single precision where a large one does."""

    def switch():
        monkeypatch.setattr("netmaxent.ensemble.walked._STRIP", 150)
        monkeypatch.setattr("netmaxent.ensemble.walked._PATCH_ROWS", 10)
        monkeypatch.setattr("netmaxent.solve.covariates._MANY_CELLS", 0)

    return switch


@pytest.mark.parametrize(("layout", "law"), dense.FAMILIES)
@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.mostly_long
def test_the_ways_of_a_large_fit_give_the_same_model(layout, law, masked, as_if_large):
    matrix, covariates = example(layout, law)
    matrix[3] = 0
    matrix[:, 3] = 0
    options = dense.LAWS[law] | dense.LAYOUTS[layout] | {"covariates": covariates}
    if masked:
        options["forbidden"] = np.indices(matrix.shape).sum(axis=0) % 7 == 0
        matrix[options["forbidden"]] = 0
    small = nm.fit(matrix, **options)
    as_if_large()
    large = nm.fit(matrix, **options)
    assert large.mean_matrix() == pytest.approx(small.mean_matrix(), rel=1e-7)
    for name in ("coefficients", "standard_errors", "robust_standard_errors"):
        assert getattr(large, name) == pytest.approx(getattr(small, name), rel=1e-6)


def test_a_sampled_start_is_nearer_than_the_degrees_alone(as_if_large):
    random = np.random.default_rng(1)
    places = random.random(200)
    distance = np.abs(places[:, None] - places)
    counts = random.poisson(5 * np.exp(-6 * distance))
    options = {"law": "poisson", "bipartite": True, "covariates": {"distance": distance}}
    plain = nm.fit(counts, **options).report
    as_if_large()
    assert nm.fit(counts, **options).report.iterations < plain.iterations


def test_a_large_fit_keeps_variances_that_are_beyond_single_precision(as_if_large):
    matrix, covariates = example("directed", "real")
    usual = nm.fit(matrix, covariates=covariates)
    as_if_large()
    tiny = nm.fit(matrix * 1e-30, covariates=covariates)
    assert tiny.mean_matrix() * 1e30 == pytest.approx(usual.mean_matrix(), rel=1e-7)


def test_a_large_fit_judges_a_covariate_by_all_its_patches(as_if_large):
    as_if_large()
    ends = np.add.outer(np.arange(34), np.arange(34))
    with pytest.raises(nm.InputError, match="the degrees already explain"):
        nm.fit(KARATE, covariates={"ends": ends})
    with pytest.raises(nm.InputError, match="separates the edges"):
        nm.fit(KARATE, covariates={"edge": nx.to_numpy_array(KARATE, weight=None)})
    late = np.minimum.outer(np.arange(34), np.arange(34)) > 20  # it is 0 all over the first patch
    assert nm.fit(KARATE, covariates={"late": late}).coefficients["late"] > 0
