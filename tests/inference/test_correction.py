"""The corrections against SciPy and their definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import netmaxent as nm
from netmaxent.inference.correction import adjusted, significant

levels = st.sampled_from([1e-5, 1e-4, 0.0011, 0.0042, 0.011, 0.021, 0.049, 0.3, 1])


def holm(pvalues, alpha):
    """The largest p-value that the step-down procedure rejects."""
    largest = -1
    for k, pvalue in enumerate(sorted(pvalues)):
        if pvalue > alpha / (len(pvalues) - k):
            break
        largest = pvalue
    return largest


@given(st.lists(st.tuples(levels, st.integers(1, 3)), min_size=1, max_size=8), st.integers(0, 5))
def test_with_repeated_and_unlisted_hypotheses(listed, unlisted):
    pvalue, repeats = map(np.array, zip(*listed, strict=True))
    everyone = np.append(np.repeat(pvalue, repeats), np.ones(unlisted))
    kept = significant(pvalue, len(everyone), 0.05, "holm", repeats)
    assert kept.tolist() == (pvalue <= holm(everyone, 0.05)).tolist()
    expected = stats.false_discovery_control(everyone)[np.cumsum(repeats) - 1]
    assert adjusted(pvalue, len(everyone), "fdr", repeats) == pytest.approx(expected)


def test_holm_in_a_projection():
    rng = np.random.default_rng(1)
    table = np.repeat(rng.random((2, 400)) < 0.4, 6, axis=0) ^ (rng.random((12, 400)) < 0.17)
    pvalues = {
        (u, v): p for u, v, p in nm.project(table, alpha=0.999999, correction=None).edges(data="pvalue")
    }
    everyone = [*pvalues.values(), *[1] * (66 - len(pvalues))]
    gained = 0
    for alpha in [0.99 * 66 * p for p in sorted(everyone)[1:9]]:
        kept = set(nm.project(table, alpha=alpha, correction="holm").edges)
        assert kept == {pair for pair, p in pvalues.items() if p <= holm(everyone, alpha)}
        gained += len(kept) - nm.project(table, alpha=alpha, correction="bonferroni").size()
    assert gained > 0
