"""Models with forbidden pairs or a baseline. Sums and draws are linear in the nodes and listed pairs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from netmaxent.ensemble.ensemble import CellFunction, Ensemble, Sampler
from netmaxent.ensemble.grouped import GroupedEnsemble
from netmaxent.ensemble.groups import group
from netmaxent.ensemble.saved import Arrays, Saved, prefixes, require
from netmaxent.ensemble.skipping import TASK_EDGES, CellRule, Edges
from netmaxent.ensemble.split import Split
from netmaxent.families.base import Family, Law
from netmaxent.network.allowed import Allowed, CellList

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

#: The random streams of the listed cells are numbered from here, past all those of the bulk.
_FIRST_TASK = 2**40


class MaskedEnsemble(Ensemble):
    """The listed cells of a `Split` have a θ each, and the others that are allowed follow ``bulk``.

    The bulk has no edge at a node that is outside it. Each node is a group of its own.
    """

    allowed: Allowed
    file_version = 4

    def __init__(
        self,
        family: Family,
        split: Split,
        theta: np.ndarray,
        bulk: GroupedEnsemble | None,
        node_multipliers: tuple[np.ndarray, np.ndarray],
    ) -> None:
        m, n = split.listed.shape
        super().__init__(family, split.listed.layout, (np.arange(m), np.arange(n)))
        self.allowed = split.allowed
        self.split = split
        self.theta = theta
        self.bulk = bulk
        self.node_multipliers = node_multipliers

    def group_law(self, g: Any, h: Any) -> Law:
        g, h = np.broadcast_arrays(g, h)
        if self.bulk is None:
            return self.family(self._theta_or_empty[self.split.listed.find(g, h)][None])
        theta = np.where(self.allowed.forbids(g, h), -np.inf, self.bulk.law(g, h).theta)
        if len(self.theta):
            place = self.split.listed.find(g, h)
            theta = np.where(place >= 0, self.theta[place], theta)
        return self.family(theta)

    def merged_groups(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The nodes of the bulk that are in no forbidden pair are alike if their multipliers are."""
        if self.bulk is None:
            return None
        forbidden = self.allowed.listed.margins()
        keys = []
        for side, parameters in enumerate(self.bulk.parameters.sides):
            is_apart = self.split.outside[side] | (forbidden[side] > 0)
            own = parameters.take(self.bulk.groups[side])
            keys.append([np.cumsum(is_apart) * is_apart, own.block, *own.recession, *own.multipliers])
        if self.layout.bipartite:
            return group(keys[0]).codes, group(keys[1]).codes
        codes = group(keys[0] + keys[1]).codes
        return codes, codes

    @cached_property
    def _theta_or_empty(self) -> np.ndarray:
        """The place -1, of a cell that is not listed, finds an empty cell."""
        return np.append(self.theta, -np.inf)

    def _corrections(self) -> list[tuple[int, CellList, Law]]:
        """What a sum has beyond the bulk's: the sign, the cells and the law of each list."""
        corrections = [(1, self.split.listed, self.family(self.theta[None]))]
        if self.bulk is not None:
            removed = self.split.removed
            corrections.append((-1, removed, self.bulk.law(removed.source, removed.target)))
        return corrections

    def total(self, function: CellFunction) -> float:
        total = 0.0 if self.bulk is None else self.bulk.total(function)
        for sign, _, law in self._corrections():
            total += sign * float(np.sum(function(law)))
        return total

    def _group_sums(self, function: CellFunction) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = map(np.zeros, self.shape) if self.bulk is None else self.bulk.node_sums(function)
        for sign, cells, law in self._corrections():
            by_row, by_column = cells.margins(np.asarray(function(law), float))
            rows = rows + sign * by_row
            columns = columns + sign * by_column
        return rows, columns

    def mean_operator(self) -> LinearOperator:
        from scipy import sparse
        from scipy.sparse.linalg import aslinearoperator

        means = sum(sign * cells.matrix(law.mean) for sign, cells, law in self._corrections())
        if self.layout.symmetric:
            means = means + sparse.triu(means, 1).T
        operator = aslinearoperator(means)
        return operator if self.bulk is None else operator + self.bulk.mean_operator()

    def multipliers(self) -> tuple[np.ndarray, np.ndarray]:
        free = self.node_sums(lambda law: np.isfinite(law.theta[0]))
        full = self.node_sums(lambda law: law.theta[0] == np.inf)
        rows, columns = (
            np.where(free[side] > 0.5, own, np.where(full[side] > 0.5, np.inf, -np.inf))
            for side, own in enumerate(self.node_multipliers)
        )
        return rows, columns

    def sampler_above(self, min_weight: float) -> Sampler:
        least = self.family.least_above(min_weight)
        edges = self.total(lambda law: law.chance_from(least))
        of_bulk = None if self.bulk is None else self.bulk.sampler_above(min_weight)
        return _MaskedSampler(self, least, of_bulk, max(edges, 0.0))

    def to_arrays(self) -> Arrays:
        arrays = {} if self.bulk is None else self.bulk.to_arrays()
        arrays["listed_value"] = self.theta
        for side, prefix in enumerate(prefixes(self.layout)):
            arrays[f"{prefix}_listed"] = self.split.outside[side]
            arrays[f"{prefix}_multiplier"] = self.node_multipliers[side]
        return arrays

    @classmethod
    def from_saved(cls, saved: Saved) -> MaskedEnsemble:
        assert saved.allowed is not None
        names = prefixes(saved.frame.layout)
        outside = [saved.arrays[f"{prefix}_listed"].astype(bool) for prefix in names]
        multipliers = [saved.reals(f"{prefix}_multiplier") for prefix in names]
        for sides in (outside, multipliers):
            require((*sides[0].shape, *sides[-1].shape) == saved.frame.shape, "nodes and listed pairs")
        split = Split(saved.allowed, (outside[0], outside[-1]))
        require(saved.allowed.lists_forbidden or not split.has_bulk, "nodes and listed pairs")
        theta = saved.reals("listed_value")
        require(theta.shape == (len(split.listed),) and not np.isnan(theta).any(), "listed pairs and values")
        bulk = GroupedEnsemble.from_saved(saved) if split.has_bulk else None
        return cls(saved.family, split, theta, bulk, (multipliers[0], multipliers[-1]))


@dataclass(frozen=True)
class _MaskedSampler:
    """A `Sampler` that draws the bulk and drops its removed cells, and then tries each listed cell."""

    model: MaskedEnsemble
    least: float
    of_bulk: Sampler | None
    expected_edges: float

    def draw(self, state: np.ndarray, part: int = 0, parts: int = 1) -> Edges:
        tasks = -(-len(self.model.theta) // TASK_EDGES)
        if self.of_bulk is None:
            return self._listed(state, range(tasks * part // parts, tasks * (part + 1) // parts))
        is_last = part == parts - 1
        source, target, weight = self.of_bulk.draw(state, part, parts)
        more_sources, more_targets, more_weights = self._listed(state, range(tasks if is_last else 0))
        kept = ~self.model.allowed.forbids(source, target)
        source = np.concatenate([source[kept], more_sources])
        target = np.concatenate([target[kept], more_targets])
        if weight is None or more_weights is None:
            return source, target, None
        return source, target, np.concatenate([weight[kept], more_weights])

    def _listed(self, state: np.ndarray, tasks: range) -> Edges:
        """Each task is a run of the listed cells, with a random stream of its own."""
        from netmaxent.ensemble.skipping_kernel import draw_cells

        family = self.model.family
        rule = CellRule.of(family, self.model.layout, self.least)
        first = tasks.start * TASK_EDGES
        weight = self.model.theta[first : tasks.stop * TASK_EDGES].copy()
        for k, task in enumerate(tasks):
            cells = weight[k * TASK_EDGES : (k + 1) * TASK_EDGES]
            draw_cells(cells, rule, _FIRST_TASK + task, state, np.empty_like(state))
        drawn = np.flatnonzero(weight)
        listed = self.model.split.listed
        source = listed.source[first + drawn].astype(np.int32)
        target = listed.target[first + drawn].astype(np.int32)
        if not family.weighted:
            return source, target, None
        return source, target, weight[drawn].astype(np.int64 if family.discrete else float)
