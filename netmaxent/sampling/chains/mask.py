"""Forbidden cells and baselines, in the forms that chains need."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netmaxent._util.checks import require_memory
from netmaxent.network.allowed import Allowed, CellList

_BYTES_PER_CELL = 200


class Mask(NamedTuple):
    """An `Allowed` that kernels can search, with `mask_kernels`. By default it forbids nothing."""

    edges: np.ndarray = np.zeros((0, 2), np.int64)  #: the listed cells, as in `edge_set`
    heads: np.ndarray = np.zeros(0, np.int32)
    lists_forbidden: bool = True
    log_baseline: np.ndarray = np.zeros(0)  #: of each listed cell, if there is one

    @classmethod
    def of(cls, allowed: Allowed | None, shift: int = 0) -> Mask:
        """For a kernel that numbers the columns from ``shift``."""
        from netmaxent.sampling.chains.edge_set import edge_set

        if allowed is None:
            return cls()
        edges, heads = edge_set(allowed.listed.source, allowed.listed.target + shift)
        log_baseline = np.zeros(0) if allowed.log_baseline is None else np.array(allowed.log_baseline, float)
        return cls(edges, heads, bool(allowed.lists_forbidden), log_baseline)


def allowed_cells(allowed: Allowed) -> CellList:
    """The list of the allowed cells, in the order of the baseline."""
    require_memory(
        allowed.count * _BYTES_PER_CELL, f"a chain on {allowed.count:,} allowed pairs", "use fewer nodes"
    )
    return allowed.listed.others() if allowed.lists_forbidden else allowed.listed


def log_baseline_at(allowed: Allowed, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The logarithm of the baseline in some cells, which is -inf in forbidden ones."""
    if allowed.log_baseline is None:
        return np.where(allowed.forbids(source, target), -np.inf, 0.0)
    place = allowed.listed.find(source, target)
    return np.where(place < 0, -np.inf, allowed.log_baseline[place])


def turned(allowed: Allowed) -> Allowed:
    """The same for the transpose of a rectangle or a square."""
    listed = allowed.listed
    order = np.lexsort((listed.source, listed.target))
    cells = CellList(listed.layout, listed.shape[::-1], listed.target[order], listed.source[order])
    return _relisted(allowed, cells, order)


def without_diagonal(allowed: Allowed) -> Allowed:
    """The same in the layout that has no loops."""
    listed = allowed.listed
    is_pair = listed.source != listed.target
    cells = replace(listed.take(is_pair), layout=replace(listed.layout, self_loops=False))
    return _relisted(allowed, cells, is_pair)


def _relisted(allowed: Allowed, cells: CellList, taken: np.ndarray) -> Allowed:
    log_baseline = None if allowed.log_baseline is None else allowed.log_baseline[taken]
    return Allowed(cells, allowed.lists_forbidden, log_baseline)
