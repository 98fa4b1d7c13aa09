"""Corrections for testing many hypotheses, of which most need never be listed."""

from __future__ import annotations

from typing import Any

import numpy as np

from netmaxent._util.checks import one_of, real_number

CORRECTIONS = ("fdr", "bonferroni", None)


def checked_level(alpha: Any, correction: Any) -> float:
    """Check both options, and return ``alpha``."""
    one_of("correction", correction, CORRECTIONS)
    return real_number("alpha", alpha, 0, 1)


def significant(
    pvalue: np.ndarray, tests: int, alpha: float, correction: str | None, repeats: np.ndarray | None = None
) -> np.ndarray:
    """Which p-values are significant among ``tests`` hypotheses, if all those not listed are above ``alpha``.

    ``repeats`` says how many hypotheses share each p-value.
    """
    if correction is None:
        return pvalue <= alpha
    if correction == "bonferroni":
        return pvalue * tests <= alpha
    order = np.argsort(pvalue)
    rank = np.arange(1, len(order) + 1) if repeats is None else np.cumsum(repeats[order])
    ordered = pvalue[order]
    return pvalue <= ordered[ordered * tests <= alpha * rank].max(initial=-1)
