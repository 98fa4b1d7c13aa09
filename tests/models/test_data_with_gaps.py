"""Surveys, stacked tables and matrices with an odd diagonal, in the forms in which people hold them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netmaxent as nm

pytestmark = pytest.mark.filterwarnings("error")
NAMES = ["Di", "Ada", "Ed", "Cy", "Bo", "Flo", "Gus", "Hal"]
SECTORS = ["farms", "mills", "shops"]
LAST_YEAR = pd.DataFrame([[20, 55, 0], [15, 40, 70], [5, 25, 30]], SECTORS, SECTORS)


def survey():
    """Who names whom, as a matrix with gaps and as a table with a row for each pair."""
    random = np.random.default_rng(1)
    cells = np.where(random.random((8, 8)) < 0.15, np.nan, random.random((8, 8)) < 0.4)
    np.fill_diagonal(cells, 0)
    rows = [(a, b, cells[i, j]) for i, a in enumerate(NAMES) for j, b in enumerate(NAMES) if i != j]
    return pd.DataFrame(cells, NAMES, NAMES), pd.DataFrame(rows, columns=["source", "target", "tie"])


def test_a_table_of_answers_with_gaps_has_the_model_of_its_matrix():
    matrix, table = survey()
    expected = nm.fit(matrix, forbidden="missing")
    for data, word in ((table, "missing"), (table.dropna(), "unlisted")):
        model = nm.fit(data, weight="tie", directed=True, forbidden=word)
        assert model.domain == "binary"
        assert model.probability("Di", NAMES[1:]) == pytest.approx(expected.probability("Di", NAMES[1:]))
        assert model.log_likelihood(data) == pytest.approx(expected.log_likelihood(matrix))
    assert nm.fit(table, weight="tie", directed=True, forbidden="missing", law="poisson").domain == "integer"


def test_answers_that_are_taken_for_counts_get_a_warning():
    table = survey()[1].fillna(0)
    with pytest.warns(nm.NetMaxEntWarning, match="taken for counts"):
        assert nm.fit(table, weight="tie", directed=True).domain == "integer"
    nm.fit(nm.as_network(table, weight="tie", directed=True, domain="integer"))
    nm.fit(nm.as_network(table, weight="tie", directed=True), domain="binary")
    nm.fit(table[table.tie > 0], weight="tie", directed=True)


def test_a_poisson_fit_names_the_pairs_that_a_table_with_zeros_lacks():
    table = survey()[1]
    with pytest.warns(nm.NetMaxEntWarning, match=f"no row for {table.tie.isna().sum()} pairs"):
        nm.fit(table.dropna(), weight="tie", directed=True, law="poisson")
    nm.fit(table[table.tie > 0], weight="tie", directed=True, law="poisson")


def test_a_test_of_data_with_gaps_says_where_the_model_goes():
    with pytest.raises(nm.InputError, match="which you can then pass as model="):
        nm.significance(survey()[0], "triangles")


@pytest.mark.parametrize("form", ["array", "frame", "file", "infinite"])
def test_a_diagonal_that_is_dropped_may_hold_no_numbers(form, tmp_path):
    clean = np.corrcoef(np.random.default_rng(1).normal(size=(8, 20)))
    np.fill_diagonal(clean, 0)

    def read(cells):
        data = cells
        if form == "frame":
            data = pd.DataFrame(cells, NAMES, NAMES).iloc[:, ::-1]
        if form == "file":
            data = tmp_path / "matrix.csv"
            pd.DataFrame(cells, NAMES, NAMES).to_csv(data, na_rep="NA")
        return nm.as_network(data, domain="signed", self_loops=False)

    cells = np.where(np.eye(8), np.inf if form == "infinite" else np.nan, clean)
    with pytest.warns(nm.NetMaxEntWarning, match="dropped 8 self-loops"):
        network = read(cells)
    assert not network.directed
    assert np.allclose(network.weight, clean[np.triu_indices(8, 1)])
    assert not np.isfinite(cells.diagonal()).any()
    cells[0, 1] = cells[0, 0]
    with pytest.raises(nm.InputError, match="must be finite"):
        read(cells)


@pytest.mark.parametrize(
    "stacked",
    [LAST_YEAR.stack(), LAST_YEAR.stack().reset_index(), LAST_YEAR.stack().reset_index(name="usd")],
    ids=["series", "unnamed", "named"],
)
def test_a_stacked_table_is_the_same_baseline(stacked):
    sold = dict(zip(SECTORS, [80, 140, 60], strict=True))
    bought = dict(zip(SECTORS, [45, 120, 115], strict=True))
    found, expected = (nm.fit_margins(sold, bought, law="poisson", baseline=b) for b in (stacked, LAST_YEAR))
    assert np.allclose(found.mean_matrix(), expected.mean_matrix())


def test_the_signs_of_a_multigraph_are_found():
    graph = nx.MultiGraph([(0, 1, {"sign": -1}), (1, 2, {"sign": 1})])
    assert nm.as_network(graph, domain="signed").weight.tolist() == [-1, 1]


def test_balance_without_enemies_says_that_there_is_nothing_to_test():
    with pytest.warns(nm.NetMaxEntWarning, match="no two edges differ in sign"):
        assert nm.significance(1 - np.eye(5), "balance", domain="signed", samples=9, seed=1).pvalue == 1
