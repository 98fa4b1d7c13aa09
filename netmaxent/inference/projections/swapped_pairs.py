"""Tests of overlaps against samples with exact degrees: the fixed degree sequence model (FDSM)."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from netmaxent._util.checks import require_memory
from netmaxent.errors import warn
from netmaxent.inference.correction import significant
from netmaxent.inference.nulls import Null
from netmaxent.inference.projections.pairs import PairTest, SignificantPairs, neighbour_lists
from netmaxent.inference.resampling.loop import Experiment, measurements, tail_pvalue
from netmaxent.messages import Hint, Text
from netmaxent.models.swap_model import SwapModel, allowed_of
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network

_BYTES_A_PAIR = 120


def swapped_pairs(network: Network, null: Null, test: PairTest, samples: int, root: int) -> SignificantPairs:
    """The pairs that pass. Each pair's samples are counted, and not kept."""
    from netmaxent.inference.projections.overlaps import listed_overlaps

    rows, columns = frame_of(network).shape
    shape = (columns, rows) if test.axis else (rows, columns)
    is_masked = isinstance(null.model, SwapModel) and allowed_of(null.model) is not None
    source, target = _candidates(test.ends(network), shape, test, is_masked)
    first = np.searchsorted(source, np.arange(shape[0] + 1))
    work = np.zeros((2, shape[0]), np.int64)

    def overlaps_in(table: Network) -> np.ndarray:
        found = np.empty(len(target), np.int64)
        listed_overlaps(neighbour_lists(*test.ends(table), shape), first, target, work, found)
        return found

    observed = overlaps_in(network)
    reached, below, total = np.zeros((3, len(target)), np.int64)
    experiment = Experiment(null, root, lambda sample, _: overlaps_in(sample))
    for _, overlaps in measurements(experiment, samples, test.progress):
        total += overlaps
        reached += overlaps >= observed
        below += overlaps <= observed
    pvalue, sign = test.combined(tail_pvalue(reached, samples), tail_pvalue(below, samples))
    tests = math.comb(shape[0], 2)
    kept = significant(pvalue, tests, test.alpha, test.correction)
    if not kept.any():
        _warn_if_too_few(pvalue, tests, test, samples, is_masked)
    return SignificantPairs(
        source[kept], target[kept], observed[kept], total[kept] / samples, pvalue[kept], sign[kept]
    )


def _candidates(
    ends: tuple[np.ndarray, np.ndarray], shape: tuple[int, ...], test: PairTest, is_masked: bool
) -> tuple[np.ndarray, np.ndarray]:
    """In order, all pairs; or for an upper tail alone, those that share a neighbour."""
    count = float(math.comb(shape[0], 2))
    if not test.lower:
        count = min(count, float(np.square(np.bincount(ends[1]), dtype=float).sum()) / 2)
    way_out = "use fewer nodes" if is_masked else _computed_instead() + " stores no pairs"
    require_memory(_BYTES_A_PAIR * count, f"counting {count:,.0f} overlaps", way_out)
    if test.lower:
        source, target = np.triu_indices(shape[0], 1)
    else:
        matrix = sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape)
        source, target = sparse.triu(matrix @ matrix.T, 1, "csr").sorted_indices().nonzero()
    return source.astype(np.int64), target.astype(np.int64)


def _warn_if_too_few(pvalue: np.ndarray, tests: int, test: PairTest, samples: int, is_masked: bool) -> None:
    """Say so if even the pairs that no sample reaches fail for want of samples."""
    tails = 2 if test.alternative == "two-sided" else 1
    extreme = int(np.count_nonzero(pvalue <= tails / (1 + samples)))
    # The least p-value must reach alpha / tests, times the number of pairs that share the level.
    sharing = {"holm": 1, "bonferroni": 1, "fdr": max(extreme, 1), None: tests}[test.correction]
    needed = math.ceil(tails * tests / sharing / test.alpha - 1e-9) - 1
    if needed > samples:
        way_out: Text = Hint(samples=needed)
        if not is_masked:
            way_out += "; " + _computed_instead() + " keeps the degrees too"
        warn(
            f"no pair is kept, and with {samples:,} samples none could be: among {tests:,} pairs, of which "
            f"{extreme:,} lie beyond all samples, that takes at least " + way_out
        )


def _computed_instead() -> Text:
    """That null knows of no forbidden pairs and no baseline."""
    return Hint(model="conditional").with_no("samples", "seed", "method")
