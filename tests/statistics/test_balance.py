"""Signed triangles against enumeration, and which matrices pass for correlations."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import netmaxent as nm
from netmaxent.statistics.balance import agreeing_pairs, balance, signed_triangles
from netmaxent.statistics.correlations import looks_like_correlations


def enumerated(matrix, directed):
    """One triangle for each way to pick an edge for each of the three pairs."""
    counts = dict.fromkeys(["+++", "++-", "+--", "---"], 0)
    for trio in itertools.combinations(range(len(matrix)), 3):
        pairs = itertools.combinations(trio, 2)
        edges = [[matrix[i, j], matrix[j, i]] if directed else [matrix[i, j]] for i, j in pairs]
        for weights in itertools.product(*edges):
            if all(weights):
                counts["".join(sorted("+" if weight > 0 else "-" for weight in weights))] += 1
    return counts


@settings(max_examples=40)
@given(
    arrays(float, (6, 6), elements=st.sampled_from([0, 1, -1, 0.001, -7.5]), fill=st.nothing()), st.booleans()
)
def test_the_counts_agree_with_enumeration(matrix, directed):
    if not directed:
        matrix = np.triu(matrix) + np.triu(matrix, 1).T
    network = nm.as_network(matrix, domain="signed", directed=directed, self_loops=True)
    counts = enumerated(matrix, directed)
    assert signed_triangles(network) == counts
    total = sum(counts.values())
    share = (counts["+++"] + counts["+--"]) / total if total else math.nan
    assert balance(network) == pytest.approx(share, nan_ok=True)
    assert agreeing_pairs(network) == directed * np.count_nonzero(np.triu(matrix * matrix.T, 1) > 0)


@pytest.mark.parametrize(
    ("file", "counts"), [("tribes.csv", [19, 2, 40, 7]), ("bitcoin-alpha.csv", [16_351, 1963, 1315, 73])]
)
def test_the_counts_of_public_data(data, file, counts):
    assert list(signed_triangles(nm.read(data / "signed" / file, domain="signed")).values()) == counts


def is_taken_for_correlations(matrix):
    return looks_like_correlations(nm.as_network(matrix, domain="signed" if matrix.min() < 0 else None))


@pytest.mark.parametrize(("series", "length"), [(12, 100), (40, 10), (320, 50)])
def test_correlations_are_recognised(series, length):
    random = np.random.default_rng(1)
    values = random.normal(size=(series, length))
    matrix = np.corrcoef(values)
    assert is_taken_for_correlations(matrix)
    assert is_taken_for_correlations(np.round(matrix, 2) - np.eye(series))
    assert is_taken_for_correlations(np.corrcoef(values + 5 * values[0]))
    assert is_taken_for_correlations(matrix - np.eye(series))  # with rounding on its diagonal
    assert is_taken_for_correlations(np.arctanh(matrix - np.eye(series)))
    assert is_taken_for_correlations(np.cov(values * random.uniform(1, 50, (series, 1))))


def test_other_matrices_are_not():
    random = np.random.default_rng(1)
    upper = np.triu(random.uniform(-1, 1, (20, 20)), 1)
    camps = random.choice([-1.0, 1.0], 20)
    assert not is_taken_for_correlations(upper + upper.T + np.eye(20))
    assert not is_taken_for_correlations(np.abs(upper + upper.T) / 100)
    assert not is_taken_for_correlations(upper + upper.T)
    assert not is_taken_for_correlations(np.outer(camps, camps))
    assert not is_taken_for_correlations(np.outer(camps, camps) * (1 - np.eye(20)))
    assert not is_taken_for_correlations(np.outer(camps, camps) * np.ceil(10 * np.abs(upper + upper.T)))
    assert not is_taken_for_correlations(random.uniform(-0.01, 0.01, (20, 20)))
