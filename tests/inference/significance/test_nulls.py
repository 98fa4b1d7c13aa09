"""Which null a call gets, what it says of it, and how far its samples can be trusted."""

import networkx as nx
import numpy as np
import pytest
from scipy import signal, sparse

import netmaxent as nm
from netmaxent.inference.significance import monte_carlo
from netmaxent.inference.significance.autocorrelation import autocorrelation_times
from netmaxent.models import swap_model

NOVEL = nx.les_miserables_graph()
COUNTS = nx.to_numpy_array(NOVEL)
pytestmark = pytest.mark.filterwarnings("error::netmaxent.NetMaxEntWarning")


@pytest.mark.long
def test_a_random_graph_is_no_finding():
    graph = nx.gnp_random_graph(1000, 0.01, seed=1)
    exact, fitted = (nm.significance(graph, "triangles", model=m, seed=1) for m in (None, "maxent"))
    assert -1 < exact.z < -0.4 and 0.45 < exact.pvalue < 0.7
    assert (exact.null, exact.calibrated, exact.effective_samples) == ("exact degrees", True, 999)
    assert "Null: exact degrees" in repr(exact) and "exact degrees" in exact._repr_html_()
    assert fitted.z < -3 and "not calibrated" in repr(fitted)


def test_only_a_model_of_the_datas_own_degrees_is_not_calibrated():
    model, women = nm.fit(NOVEL), nx.davis_southern_women_graph()
    assert not nm.significance(NOVEL, "triangles", model=model, samples=3).calibrated
    assert not nm.significance(women, "nodf", model=nm.fit(women), samples=3).calibrated
    assert nm.significance(model.sample(seed=1), "triangles", model=model, samples=3).calibrated


def test_a_swap_model_that_does_not_keep_the_datas_degrees_says_so():
    other = nm.SwapModel(nm.fit(NOVEL).sample(seed=1))
    assert "other data" in nm.significance(NOVEL, "triangles", model=other, samples=3).null
    assert nm.significance(other.sample(seed=1), "triangles", model=other, samples=3).null == "exact degrees"
    with pytest.warns(nm.NetMaxEntWarning, match="keeps the strengths but not the degrees"):
        result = nm.significance(NOVEL, "triangles", model=nm.SwapModel(NOVEL, weight=True), samples=3)
    assert "other data" not in result.null


def test_maxent_by_name_is_the_fitted_model():
    for options in ({}, {"weight": "weight"}):
        named, given = (
            nm.significance(NOVEL, "triangles", model=model, samples=9, seed=1, **options).null_values
            for model in ("maxent", nm.fit(NOVEL, **options))
        )
        assert named.tolist() == given.tolist()


@pytest.mark.parametrize("model", [None, "swap"])
def test_a_statistic_of_presence_gives_one_result_for_every_form_of_the_data(model):
    forms = [(NOVEL, None), (NOVEL, "weight"), (COUNTS, None), (sparse.csr_array(COUNTS / 7), None)]
    results = [nm.significance(x, "triangles", weight=w, model=model, samples=49, seed=1) for x, w in forms]
    assert len({repr(result) for result in results}) == 1 and results[0].z > 15


def test_a_square_table_is_read_as_rows_and_columns_but_a_graph_is_not():
    table = np.random.default_rng(1).random((30, 30)) < 0.3
    assert "rows and columns" in nm.significance(table, "nodf", samples=3).null
    for graph in (table | table.T, table & ~np.eye(30, dtype=bool)):
        with pytest.raises(nm.InputError, match="bipartite=True"):
            nm.significance(graph, "nodf")
        assert "rows and columns" in nm.significance(graph, "nodf", bipartite=True, samples=3).null


def test_input_options_beside_a_model():
    looped, model = nx.Graph([*NOVEL.edges, ("Valjean", "Valjean")]), nm.fit(NOVEL)
    with pytest.warns(nm.NetMaxEntWarning, match="dropped 1 self-loop"):
        assert nm.significance(looped, "triangles", model=model, self_loops=False, samples=3).observed == 467
    for options in ({"directed": True}, {"bipartite": True}, {"domain": "real"}, {"self_loops": True}):
        with pytest.raises(nm.InputError, match=f"{next(iter(options))}=.* does not agree"):
            nm.significance(NOVEL, "triangles", model=model, **options)


CHAINS = [range(k, k + 250) for k in range(0, 4000, 250)]


@pytest.mark.parametrize("rho", [0.3, 0.8])
def test_the_autocorrelation_time_of_a_known_process(rho):
    values = signal.lfilter([1], [1, -rho], np.random.default_rng(1).normal(size=(4000, 20)), axis=0)
    assert autocorrelation_times(values, CHAINS).mean() == pytest.approx((1 + rho) / (1 - rho), rel=0.15)


def test_chains_that_never_meet_are_worth_one_sample_each():
    assert autocorrelation_times(np.repeat(np.arange(16.0), 250)[:, None], CHAINS) == pytest.approx(250)


def test_no_column_of_independent_values_looks_slow():
    rng = np.random.default_rng(1)
    odd = rng.choice([0.3, 1, np.nan, np.inf], (4000, 20))
    columns = [rng.random((4000, 300)) < 1e-3, rng.standard_cauchy((4000, 100)), odd, np.full((4000, 1), 0.1)]
    assert autocorrelation_times(np.hstack(columns), CHAINS).max() == 1


@pytest.mark.long
def test_a_slow_statistic_is_thinned_further_and_else_warned_of(monkeypatch):
    """The edges of these two hubs seldom move, since nearly every swap would repeat one of them."""
    graph = nx.complete_bipartite_graph(2, 1000)
    graph.add_edges_from(
        [(0, 1002), (1, 1003), (0, 1004), (1, 1005), *((k, k + 1) for k in range(1006, 1030, 2))]
    )
    network = nm.as_network(graph, bipartite=False)

    def neighbours_of_a_hub(sample):
        return sample.target[sample.source == 0].sum()

    monkeypatch.setattr(swap_model, "_SAMPLES_PER_LENGTH", 100)  # too close together for this statistic
    thinned = nm.significance(network, neighbours_of_a_hub, samples=200, seed=1)
    monkeypatch.setattr(monte_carlo, "_MOST_THINNING", 1)
    with pytest.warns(nm.NetMaxEntWarning, match="mixes slowly.*sweeps="):
        crowded = nm.significance(network, neighbours_of_a_hub, samples=200, seed=1)
    assert crowded.effective_samples < 100 < thinned.effective_samples
    assert f"{crowded.effective_samples} effective samples" in repr(crowded)
