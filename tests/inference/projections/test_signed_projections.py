"""Projections with lower tails, and under exact degrees."""

import io
import itertools
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netmaxent as nm
from netmaxent.cli.main import main
from tests.inference.projections.test_projection import planted
from tests.sampling.chains.swap_spaces import space

EVERY_PAIR = {"alpha": 0.999999, "correction": None, "output": "table"}


def both_tails(matrix, probability):
    """Of every pair of rows, adding one column at a time."""
    i, j = np.triu_indices(len(matrix), 1)
    shared = (matrix[i] * matrix[j]).sum(axis=1)
    pmf = np.tile(np.eye(1, shared.max() + 2), (len(i), 1))
    pmf = np.asfortranarray(pmf)
    for column in probability.T:
        moved = pmf[:, :-1] * (column[i] * column[j])[:, None]
        pmf[:, :-1] -= moved
        pmf[:, 1:] += moved
    gap = np.arange(pmf.shape[1]) - shared[:, None]
    return pd.DataFrame(
        {"source": i, "target": j, "upper": (pmf * (gap >= 0)).sum(1), "lower": (pmf * (gap <= 0)).sum(1)}
    )


@pytest.mark.parametrize("alpha", [0.05, 0.9])
@pytest.mark.parametrize("side", ["rows", "columns"])
def test_lower_and_two_sided_tails_against_brute_force(alpha, side):
    matrix = planted()
    matrix[30, :], matrix[30, 25:100] = 0, 1
    tails, data = both_tails(matrix, nm.fit(matrix).mean_matrix()), matrix if side == "rows" else matrix.T
    for alternative, wanted in (
        ("less", tails.lower),
        ("two-sided", 2 * np.minimum(tails.lower, tails.upper)),
    ):
        found = nm.project(
            data,
            model="maxent",
            side=side,
            alternative=alternative,
            alpha=alpha,
            correction=None,
            output="table",
        )
        assert found.pvalue.is_monotonic_increasing and (found.weight == 0).any()
        found = found.sort_values(["source", "target"])
        assert (
            found[["source", "target"]].to_numpy().tolist()
            == tails[wanted <= alpha][["source", "target"]].to_numpy().tolist()
        )
        assert found.pvalue.tolist() == pytest.approx(wanted[wanted <= alpha].tolist(), rel=1e-8, abs=0)
    assert np.array_equal(found["sign"] > 0, (tails.upper <= tails.lower)[wanted <= alpha])


def test_the_poisson_lower_tail():
    found = nm.project(planted(), alternative="less", method="poisson", **EVERY_PAIR)
    assert found.pvalue.tolist() == pytest.approx(stats.poisson.cdf(found.weight, found.expected))


def test_the_values_of_one_attribute_are_not_expected_to_meet():
    table = pd.DataFrame(np.random.default_rng(0).choice(list("xy"), (200, 3)), columns=list("abc"))
    for method in ("exact", "poisson"):
        options = {"model": nm.fit_categorical(table), "method": method}
        assert not nm.project(table, side="columns", alternative="two-sided", **options).size()
    with pytest.raises(nm.InputError, match="no exact null"):
        nm.rank_tiles(table, model=options["model"], null_samples=3)


def test_the_senate(data):
    """R's backbone approximates the tails, and drops 82.9% and 52.7% of the pairs."""
    senate = pd.crosstab(*pd.read_csv(data / "published/senate108.csv.gz").to_numpy().T).to_numpy()
    assert nm.project(senate, model="maxent", correction=None).size() == 850
    signed = nm.project(senate, model="maxent", alternative="two-sided", alpha=0.1, correction=None)
    tails = both_tails(senate, nm.fit(senate).mean_matrix())
    assert signed.size() == np.count_nonzero(np.minimum(tails.lower, tails.upper) <= 0.05)
    assert 1 - signed.size() / 4950 == pytest.approx(0.527, abs=0.005)


@pytest.mark.parametrize("alternative", ["greater", "less"])
@pytest.mark.parametrize("independent", [False, True])
@pytest.mark.long
def test_exact_degrees_against_enumeration(alternative, independent):
    tables = np.array(space("bipartite", [3, 3, 2, 2], [3, 2, 2, 2, 1]))
    overlaps, data = tables @ tables.transpose(0, 2, 1), tables[0]
    model = nm.SwapModel(data) if independent else "swap"
    found = nm.project(data, model=model, samples=3000, alternative=alternative, seed=1, **EVERY_PAIR)
    gap = (overlaps - overlaps[0]) * (1 if alternative == "greater" else -1)
    wanted = {pair: np.mean(gap[(..., *pair)] >= 0) for pair in itertools.combinations(range(4), 2)}
    assert len(found) == sum(p < 1 for p in wanted.values()) > 1
    for i, j, shared, pvalue, expected in found.itertuples(index=False):
        assert shared == overlaps[0, i, j] and pvalue == pytest.approx(wanted[i, j], abs=0.035)
        assert expected == pytest.approx(overlaps[:, i, j].mean(), abs=0.05)


@pytest.mark.parametrize("alternative", ["greater", "two-sided"])
@pytest.mark.long
def test_exact_degrees_keep_no_more_than_alpha_of_noise(alternative):
    options = {"model": "swap", "samples": 199, "correction": None, "alternative": alternative, "seed": 1}
    shares = [nm.project(nm.rewire(planted(), seed=seed), **options).size() / 780 for seed in range(2, 12)]
    assert 0.01 < np.mean(shares) <= 0.05


@pytest.mark.parametrize("correction", ["fdr", "holm", "bonferroni"])
def test_too_few_samples_say_how_many_are_needed(correction):
    cast, options = (
        np.kron(np.eye(3), np.ones((2, 20))),
        {"model": "swap", "correction": correction, "seed": 1},
    )
    with pytest.warns(nm.NetMaxEntWarning, match="samples=") as caught:
        assert not nm.project(cast, samples=19, **options).size()
    needed = int(re.search(r"samples=(\d+)", str(caught[0].message))[1])
    assert list(nm.project(cast, samples=needed, **options).edges) == [(0, 1), (2, 3), (4, 5)]
    with pytest.warns(nm.NetMaxEntWarning, match="samples="):
        assert not nm.project(cast, samples=needed - 1, **options).size()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": nm.SwapModel(planted(1), sweeps=1)}, "other degrees"),
        ({"samples": 99}, 'needs no samples.*pass model="swap"'),
        ({"model": "swap", "method": "poisson"}, "are sampled"),
        ({"model": "swap", "samples": 0}, "samples"),
        ({"alternative": "two-sided", "output": "scipy"}, "cannot hold signs"),
    ],
)
def test_wrong_options(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.project(planted(), **options)


def test_the_command_writes_a_sorted_signed_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("in.csv", planted(), "%d", ",")
    words = "project in.csv --model swap --samples 199 --seed 1 --alternative two-sided --correction none"
    assert (
        main([*words.split(), "-o", "out.csv", "--plot", "out.png"])
        == main([*words.split(), "-o", "out.graphml"])
        == 0
    )
    same = nm.project(
        planted(), model="swap", samples=199, seed=1, alternative="two-sided", correction=None, output="table"
    )
    pd.testing.assert_frame_equal(pd.read_csv("out.csv"), same, check_dtype=False)
    assert sorted(sign for *_, sign in nx.read_graphml("out.graphml").edges(data="sign")) == sorted(
        same["sign"]
    )


@pytest.mark.parametrize("output", ["networkx", "igraph", "table", "network"])
def test_the_plot_names_the_strongest_pairs(output):
    from matplotlib.figure import Figure

    data = pd.DataFrame(planted(), [f"${k}^$" for k in range(40)])
    table = nm.project(data, alternative="two-sided", output="table")
    ax = nm.plot.projection(
        nm.project(data, alternative="two-sided", output=output), top=5, ax=Figure().subplots()
    )
    ax.figure.savefig(io.BytesIO())
    assert [set(label.get_text().replace("\\", "").split("  +  ")) for label in ax.get_yticklabels()] == [
        set(pair) for pair in table[["source", "target"]][:5].to_numpy()
    ]
    with pytest.raises(nm.InputError, match="what project returns"):
        nm.plot.projection(nx.karate_club_graph())
