"""The model that keeps one side's sums alone. A node's cells have one mean, so it needs no solver."""

from __future__ import annotations

import time

import numpy as np

from netmaxent.ensemble.grouped import GroupedEnsemble
from netmaxent.ensemble.groups import group, per_group
from netmaxent.ensemble.parameters import Parameters, Side
from netmaxent.families.base import SimpleLaw
from netmaxent.network.frame import Frame
from netmaxent.solve.report import Report


def fit_one_side(
    frame: Frame, family: type[SimpleLaw], sums: np.ndarray, side: int
) -> tuple[GroupedEnsemble, Report]:
    """The model whose rows, or columns, have these expected sums."""
    began, layout, (codes, size) = time.perf_counter(), frame.layout, group([sums])
    mean = per_group(sums, codes, size)[None] / max(frame.shape[1 - side] - layout.hollow, 1)
    recession = 1.0 * (family.bounded & (mean == 1)) - (mean == 0)
    free = np.where(recession == 0, mean, 0.5)
    own = Side(np.bincount(codes), np.zeros(size, np.intp), recession, 2 * family.start(free, free))
    other_codes = np.zeros(frame.shape[1 - side], np.intp) if layout.bipartite else codes
    count = np.bincount(other_codes)
    other = Side(count, np.zeros(len(count), np.intp), *np.zeros((2, 1, len(count))))
    sides, groups = ((other, own), (other_codes, codes)) if side else ((own, other), (codes, other_codes))
    ensemble = GroupedEnsemble(Parameters.without_blocks(family, layout, sides), groups)
    errors = np.abs(ensemble.node_sums(lambda law: law.mean)[side] - sums) / np.where(sums > 0, sums, 1)
    error = float(errors.max(initial=0))
    return ensemble, Report(0, error, size, (error,), 0.0, time.perf_counter() - began)
