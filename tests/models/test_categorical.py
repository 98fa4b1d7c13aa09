import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize
from scipy.special import xlogy

import netmaxent as nm

TABLE = pd.DataFrame(
    {"cap": ["flat", "bell", "flat", None, "flat"], "rings": [1, 1, 2, np.nan, 2], "kingdom": ["fungi"] * 5},
    index=list("vwxyz"),
)


def test_it_is_the_law_of_most_entropy_on_whole_rows():
    model = nm.fit_categorical(TABLE)
    assert model.columns[:3] == [("cap", "flat"), ("cap", "bell"), ("cap", None)]
    states = np.array([np.bincount(row, minlength=7) for row in itertools.product([0, 1, 2], [3, 4, 5], [6])])
    shares = np.array([3, 1, 1, 2, 2, 1, 5]) / 5
    kept = [0, 1, 3, 4, 6]  # the others follow from these
    best = minimize(
        lambda p: xlogy(p, p).sum(),
        np.full(9, 1 / 9),
        bounds=[(1e-9, 1)] * 9,
        constraints={"type": "eq", "fun": lambda p: (p @ states - shares)[kept]},
        tol=1e-12,
    )
    assert model.entropy() == pytest.approx(-5 * best.fun)
    assert model.mean_matrix() == pytest.approx(np.tile(shares, (5, 1)))
    assert model.log_likelihood(TABLE.iloc[::-1]) == pytest.approx(-model.entropy())
    assert model.aic(TABLE) == pytest.approx(2 * 4 + 2 * model.entropy())
    draws = np.concatenate(list(model.samples(1000, seed=1, output="numpy")))
    seen = [(draws == state).all(axis=1).sum() for state in states]
    assert sum(seen) == 5000
    assert stats.chisquare(seen, best.x / best.x.sum() * 5000).pvalue > 1e-3
    assert stats.chisquare(seen).pvalue < 1e-3


@pytest.mark.parametrize(
    "table",
    [TABLE, TABLE.to_dict("list"), TABLE.to_numpy(), TABLE.to_numpy().tolist(), np.eye(4, 3, dtype=int)],
)
def test_draws_are_tables_like_the_input(table):
    model = nm.fit_categorical(table)
    draw = model.sample(seed=1)
    assert type(draw) is type(table)
    assert pd.DataFrame(draw).shape == pd.DataFrame(table).shape
    for output in ("numpy", "pandas", "network", "networkx"):
        assert model.log_likelihood(model.sample(seed=1, output=output)) == pytest.approx(
            model.log_likelihood(draw)
        )


def test_a_row_with_two_values_is_impossible():
    model = nm.fit_categorical(TABLE)
    assert model.log_likelihood(np.ones((5, 7))) == -np.inf


def test_significance_finds_dependent_attributes():
    table = pd.DataFrame({"a": [0, 1] * 20, "b": [0, 1] * 20})
    model = nm.fit_categorical(table)
    result = nm.significance(table, lambda t: (t["a"] == t["b"]).mean(), model=model, samples=99, seed=1)
    assert (result.observed, result.pvalue) == (1, 0.02)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "empty"),
        ([[1, 2], [1]], "row 1 has 1"),
        ({"a": [1], "b": [1, 2]}, "'b' has 2"),
        ("x.csv", "DataFrame"),
        ({"a": [[1]]}, "category"),
    ],
)
def test_bad_tables_name_the_cause(table, message):
    with pytest.raises(nm.InputError, match=message):
        nm.fit_categorical(table)
