"""The models whose θ is a sum of terms for groups and blocks. Their sums and draws take linear time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from netmaxent.ensemble.block_pairs import BlockPairs
from netmaxent.ensemble.ensemble import CellFunction, Ensemble, Sampler
from netmaxent.ensemble.hub import plain_multipliers
from netmaxent.ensemble.parameters import Parameters, Side
from netmaxent.ensemble.saved import Arrays, Saved, prefixes, require
from netmaxent.ensemble.skipping import SkipSampler
from netmaxent.ensemble.sums.summation import Summation
from netmaxent.ensemble.tabled import is_tabled, node_multipliers
from netmaxent.families.base import Law

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


class GroupedEnsemble(Ensemble):
    """The `Ensemble` of some `Parameters`."""

    def __init__(self, parameters: Parameters, groups: tuple[np.ndarray, np.ndarray]) -> None:
        super().__init__(parameters.family, parameters.layout, groups)
        self.parameters = parameters

    def group_law(self, g: Any, h: Any) -> Law:
        dimensions = max(np.ndim(g), np.ndim(h))
        g, h = (np.array(groups, ndmin=dimensions) for groups in (g, h))
        theta = self.parameters.natural(g, h)
        self._empty_missing(theta, g, h, self.parameters.rows.count)
        return self.family(theta)

    def node_parts(self) -> tuple[np.ndarray, np.ndarray] | None:
        """For one statistic: a value for each row and column, if every cell's θ is the sum of its two."""
        p = self.parameters
        tops = [side.recession.max(initial=-np.inf) for side in p.sides]
        if p.predictor.block_term.size or sum(tops) != 0:
            return None
        # No cell is forced full, and one is free only if both its nodes have the top recession of their side.
        parts = []
        for side, top in zip(p.sides, tops, strict=True):
            parts.append(np.where(side.recession[0] < top, -np.inf, side.multipliers[0]))
        return self._by_node(*parts)

    def node_blocks(self) -> list[np.ndarray] | None:
        if self.exclusive is not None:
            return None
        return [side.block[groups] for side, groups in zip(self.parameters.sides, self.groups, strict=True)]

    def total(self, function: CellFunction) -> float:
        return self.parameters.predictor.cell_share * Summation(self.parameters).sums(function).total()

    def _group_sums(self, function: CellFunction) -> tuple[np.ndarray, np.ndarray]:
        sums = Summation(self.parameters).sums(function)
        predictor = self.parameters.predictor
        sides = [term.adjoint(sums) / term.count for term in predictor.node_terms]
        return sides[0], sides[-1]

    def mean_operator(self) -> LinearOperator:
        from netmaxent.ensemble.operator import MeanOperator  # SciPy's module of operators is slow to import

        return MeanOperator(self.parameters, self.groups)

    def multipliers(self) -> tuple[np.ndarray, np.ndarray]:
        free = self._group_sums(lambda law: np.isfinite(law.theta[-1]))
        means = self._group_sums(lambda law: law.mean)
        result = []
        for value, cells, mean in zip(self._group_multipliers(), free, means, strict=True):
            result.append(np.where(cells > 0.5, value, np.where(mean > 0, np.inf, -np.inf)))
        return self._by_node(*result)

    def _group_multipliers(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of the last statistic, out of whichever form the fit has left them in."""
        p = self.parameters
        if is_tabled(p):
            every_pair = self.group_law(*np.indices((len(p.rows), len(p.columns))))
            return node_multipliers(p, every_pair.theta[-1])
        if p.predictor.block_term.about_hub:
            return plain_multipliers(p)
        return p.rows.multipliers[-1], p.columns.multipliers[-1]

    def sampler_above(self, min_weight: float) -> Sampler:
        least = self.family.least_above(min_weight)
        edges, _ = self._group_sums(lambda law: law.chance_from(least))
        return SkipSampler(self.parameters, self.groups, edges, least)

    @property
    def file_version(self) -> int:
        return 1 if self.parameters.predictor.block_term.pairs.complete else 3

    def to_arrays(self) -> Arrays:
        parameters = self.parameters
        pairs = parameters.predictor.block_term.pairs
        shape = pairs.shape if pairs.complete else (len(pairs),)
        arrays = {
            "block_level": parameters.block_recession[:, :-1].reshape(-1, *shape),
            "block_value": parameters.block_multipliers[:, :-1].reshape(-1, *shape),
        }
        if not pairs.complete:
            arrays["block_count"] = np.array(pairs.shape)
            arrays["block_pair"] = np.array(pairs.ends)
        for side, prefix in enumerate(prefixes(self.layout)):
            own = parameters.sides[side]
            arrays[f"{prefix}_group"] = self.groups[side]
            arrays[f"{prefix}_kind"] = own.block
            arrays[f"{prefix}_level"] = own.recession
            arrays[f"{prefix}_value"] = own.multipliers
        return arrays

    @classmethod
    def from_saved(cls, saved: Saved) -> GroupedEnsemble:
        layout = saved.frame.layout
        statistics = len(saved.family.parts)
        pairs = _read_pairs(saved)
        recession = saved.reals("block_level")
        multipliers = saved.reals("block_value")
        require(recession.shape == multipliers.shape and len(multipliers) == statistics, "the blocks")
        recession = recession.reshape(statistics, len(pairs))
        multipliers = multipliers.reshape(statistics, len(pairs))
        require(np.isfinite([recession, multipliers]).all(), "the blocks")
        require(not layout.symmetric or pairs.shape[0] == pairs.shape[1], "the blocks")

        sides = [_read_side(saved, side, pairs.shape[side]) for side in range(len(prefixes(layout)))]
        rows, row_groups = sides[0]
        columns, column_groups = sides[-1]
        require(layout.bipartite or np.array_equal(row_groups, column_groups), "row and column groups")
        about_hub = saved.plain_groups and pairs.shape != (1, 1)
        parameters = Parameters.from_tables(
            saved.family, layout, (rows, columns), pairs, multipliers, recession, about_hub
        )
        return GroupedEnsemble(parameters, (row_groups, column_groups))


def _read_pairs(saved: Saved) -> BlockPairs:
    if "block_pair" not in saved.arrays:
        return BlockPairs.all(*saved.arrays["block_value"].shape[1:])
    count = saved.indices("block_count")
    ends = saved.indices("block_pair")
    m, n = count.tolist()
    rows, columns = ends
    require(np.all(count <= saved.frame.shape), "blocks and pairs")
    require(np.all((ends.T >= 0) & (count > ends.T)), "blocks and pairs")
    keys = rows * n + columns
    require(len(keys) and np.all(np.diff(keys) > 0), "the pairs of blocks")
    if saved.frame.layout.symmetric:
        require(np.array_equal(keys, np.sort(columns * n + rows)), "the pairs")
    return BlockPairs((m, n), keys)


def _read_side(saved: Saved, side: int, blocks: int) -> tuple[Side, np.ndarray]:
    """The groups of a side that has so many blocks, and the group of each of its nodes."""
    prefix = prefixes(saved.frame.layout)[side]
    group = saved.indices(f"{prefix}_group")
    block = saved.indices(f"{prefix}_kind")
    recession = saved.reals(f"{prefix}_level")
    multipliers = saved.reals(f"{prefix}_value")
    require(group.shape == (saved.frame.shape[side],) and np.all(group < len(block)), f"{prefix}s and groups")
    count = np.bincount(group, minlength=len(block))
    shape = (len(saved.family.parts), *block.shape)
    require(count.all() and recession.shape == multipliers.shape == shape, f"{prefix} groups")
    require(np.all((block >= 0) & (block < blocks)), f"{prefix}s and blocks")
    require(np.isfinite([recession, multipliers]).all(), f"{prefix} multipliers")
    return Side(count, block, recession, multipliers), group
