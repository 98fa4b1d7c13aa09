"""Tests against nulls with forbidden pairs or a baseline."""

import json
import warnings

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from benchmarks.calibration import LEVEL, Case, most_by_chance
from netmaxent.cli.main import main
from tests.advice import following

KARATE = nx.to_numpy_array(nx.karate_club_graph())
#: The non-edges whose ends are far apart in the list.
FAR = (np.abs(np.subtract.outer(range(34), range(34))) >= 20) & (KARATE == 0)
SURVEY = np.where(FAR, np.nan, KARATE > 0)
QUICK = {"samples": 19, "seed": 1}


@pytest.mark.parametrize("make", [nm.SwapModel, nm.fit])
def test_data_with_gaps_is_tested_and_no_sample_fills_them(make):
    def counts(matrix):
        return [matrix[FAR].sum(), np.trace(matrix @ matrix @ matrix) / 6]

    model = make(SURVEY, forbidden="missing")
    result = nm.significance(SURVEY, ["triangles", counts], model=model, **QUICK)
    assert result["counts"].observed.tolist() == [0, 45]
    assert not result["counts"].null_values[:, 0].any()
    assert np.array_equal(result["counts"].null_values[:, 1], result["triangles"].null_values)
    assert "93 forbidden pairs" in result["triangles"].null
    assert result["triangles"].calibrated == (make is nm.SwapModel)


def test_a_gap_or_an_edge_that_the_model_does_not_expect_is_refused():
    model = nm.SwapModel(SURVEY, forbidden="missing")
    other_gap = SURVEY.copy()
    other_gap[15, 16] = other_gap[16, 15] = np.nan
    with pytest.raises(nm.InputError, match="15, 16"):
        nm.significance(other_gap, "triangles", model=model)
    with pytest.raises(nm.InputError, match="forbid"):
        nm.significance(np.nan_to_num(SURVEY, nan=1), "triangles", model=model)


@pytest.mark.parametrize("known", [{"forbidden": "missing"}, {"forbidden": FAR}, {"baseline": 1.0 - FAR}])
def test_both_nulls_of_a_comparison_know_the_pairs(known):
    both = nm.compare_nulls(SURVEY, lambda matrix: [matrix[FAR].sum(), matrix[0, 1]], **known, **QUICK)
    for result in (both.maxent, both.swap):
        assert not result.null_values[:, 0].any() and result.null_values[:, 1].any()
        assert "93 forbidden pairs" in result.null


@pytest.mark.parametrize(("flags", "null"), [([], "swap"), (["--model", "maxent"], "maxent")])
def test_the_flag_leaves_the_choice_of_the_null_as_it_is(flags, null, tmp_path, capsys):
    np.save(tmp_path / "survey.npy", SURVEY)
    words = ["test", str(tmp_path / "survey.npy"), "--forbidden", "missing", "--samples", "9", "--json"]
    assert main([*words, *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["null"] == null and "93 forbidden pairs" in printed["null_in_words"]


def advice_cases():
    """Each provokes advice that makes another model. Its data has gaps, which that must know of."""
    random = np.random.default_rng(1)
    tree = nx.to_numpy_array(nx.balanced_tree(2, 5))
    counts = random.integers(1000, 2000, (20, 19)) * (random.random((20, 19)) < 0.2)
    arcs = {"directed": True, "keep": "degree+strength"}
    for matrix, statistic, options in [
        (tree, "path_length", {}),
        (KARATE, "triangles", {}),
        (KARATE, "weighted_clustering", arcs),
        (counts, "weighted_nodf", {"weight_ratio": 1}),
    ]:
        gaps = np.zeros(matrix.shape, bool)
        gaps[14, 15] = gaps[15, 14] = True
        gaps &= matrix == 0
        data = np.where(gaps, np.nan, matrix)
        baseline = np.where(gaps, 0, 1 + np.add.outer(*map(np.arange, matrix.shape)) % 2)
        choices = {"forbidden": gaps, "baseline": baseline}
        for name in choices if statistic != "triangles" else ["forbidden"]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", nm.NetMaxEntWarning)
                model = nm.SwapModel(data, **options, **{name: choices[name]})
            yield following.Case(
                "significance", data, {"statistic": statistic, "model": model, **QUICK}, choices
            )


@pytest.mark.long
def test_advice_carries_the_forbidden_pairs_on():
    for case in advice_cases():
        assert following.follow_in_python(case)


def test_no_advice_is_given_where_no_null_can_keep_the_pairs():
    model = nm.SwapModel(SURVEY, directed=True, forbidden="missing")
    note = nm.significance(SURVEY, "triads", model=model, **QUICK).note
    assert "mutual ties" in note and "SwapModel" not in note


@pytest.mark.long
def test_a_null_that_is_not_told_rejects_noise_and_one_that_is_does_not():
    case = Case("forbidden pairs", "undirected", 300)
    told, untold = (
        sum(case.pvalues(seed, ["triangles"], told=told)["triangles"] <= LEVEL for seed in range(10))
        for told in (True, False)
    )
    assert told <= most_by_chance(10) < untold
