"""Arranges the cells of a model into tasks that can be drawn by jumping from edge to edge."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from netmaxent.ensemble.groups import group
from netmaxent.ensemble.parameters import Parameters, Side
from netmaxent.network.frame import DOMAINS

Edges = tuple[np.ndarray, np.ndarray, "np.ndarray | None"]

#: Rows share a task while their log-probabilities differ by less than this, and their edges are fewer.
_SPREAD, _TASK_EDGES = 0.1, 2**16


class Plan(Protocol):
    """A draw in independent parts, which concatenate to the same network however many there are."""

    @property
    def expected_edges(self) -> float:
        """The mean number of edges in a draw."""

    def draw(self, state: np.ndarray, part: int = 0, parts: int = 1) -> Edges:
        """The source, target and weight of the edges in one part."""


class Lineup(NamedTuple):
    """The nodes of a side by stratum, and within it by falling probability.

    A run is one group's stretch of the line. All runs of a stratum have one kind and the same levels.
    """

    nodes: np.ndarray
    runs: np.ndarray  #: the run at each place
    run_starts: np.ndarray
    kind: np.ndarray  #: by run
    level: np.ndarray  #: statistics x runs
    value: np.ndarray  #: statistics x runs
    stratum_starts: np.ndarray  #: the first run of each stratum
    stratum_peaks: np.ndarray  #: the largest multiplier of the last statistic in each stratum


@dataclass(frozen=True)
class JumpPlan:
    """The `Plan` of independent cells. A task is a stretch of rows, with a random stream of its own."""

    rows: Lineup
    columns: Lineup
    block_level: np.ndarray
    block_value: np.ndarray
    task_starts: np.ndarray
    loads: np.ndarray  #: about how many edges the tasks before each one draw
    expected_edges: float
    domain: str
    symmetric: bool
    hollow: bool
    min_weight: float

    def draw(self, state: np.ndarray, part: int = 0, parts: int = 1) -> Edges:
        from netmaxent.sampling.jumps import draw_tasks

        first, last = (
            len(self.loads) - 1
            if k == parts
            else int(np.searchsorted(self.loads, self.loads[-1] * k / parts))
            for k in (part, part + 1)
        )
        room = min(1.25 * (self.loads[last] - self.loads[first]), self.expected_edges)
        while True:
            room = int(room + 8 * room**0.5 + 16)
            source, target = np.empty(room, np.int32), np.empty(room, np.int32)
            weight = np.empty(0 if self.domain == "binary" else room)
            count = draw_tasks(
                tuple(self.rows),
                tuple(self.columns),
                (self.block_level, self.block_value),
                (DOMAINS.index(self.domain), self.symmetric, self.hollow, self.min_weight),
                (self.task_starts, first, last, state),
                (source, target, weight),
            )
            if count >= 0:
                dtype = np.int64 if self.domain == "integer" else np.float64
                return (
                    source[:count],
                    target[:count],
                    weight[:count].astype(dtype, copy=False) if len(weight) else None,
                )
            room *= 2  # the same stream again, with more room


def plan_draws(
    parameters: Parameters, groups: tuple[np.ndarray, np.ndarray], edges: np.ndarray, min_weight: float
) -> JumpPlan:
    """The plan for the cells above ``min_weight``, of which a node of row group g expects ``edges[g]``."""
    layout, domain = parameters.layout, parameters.law.domain
    rows, order = _lineup(parameters.rows, groups[0])
    columns = rows if layout.symmetric else _lineup(parameters.columns, groups[1])[0]
    slope = 1.0 if len(rows.value) > 1 else min_weight if domain == "real" else np.floor(min_weight) + 1
    band = np.floor(rows.value[0] * slope / _SPREAD)
    new_band = np.flatnonzero(band[1:] != band[:-1]) + 1
    before = np.concatenate([[0], np.cumsum(np.maximum(edges * parameters.rows.count, 0)[order])])
    marks = np.arange(0, before[-1], max(_TASK_EDGES, before[-1] / max(len(rows.nodes), 1)))
    by_load = np.interp(marks, before, rows.run_starts).astype(np.int64)
    starts = np.unique(
        np.concatenate([rows.run_starts[new_band], rows.run_starts[rows.stratum_starts], by_load])
    )
    loads = np.interp(starts, rows.run_starts, before)
    if layout.symmetric and before[-1] > 0:  # a row draws only its edges to later nodes
        loads -= loads**2 / (2 * before[-1])
    return JumpPlan(
        rows,
        columns,
        np.array(parameters.block_level, order="C"),
        np.array(parameters.block_value, order="C"),
        starts,
        loads,
        float(before[-1]) / (2 if layout.symmetric else 1),
        domain,
        layout.symmetric,
        layout.hollow,
        min_weight,
    )


def _lineup(side: Side, groups: np.ndarray) -> tuple[Lineup, np.ndarray]:
    """The line of a side's nodes, and the group of each run."""
    keys = [side.kind, *side.level]
    if len(side.value) > 1 and len(side):  # a line has one order, so the second multiplier splits strata
        gap = side.value[1].max() - side.value[1]
        keys.append(np.floor(2 * np.log(gap + max(np.quantile(gap, 0.01), 1e-300))))
    stratum, size = group(keys)
    order = np.lexsort([-side.value[0], stratum])
    run_of = np.empty(len(side), np.uint16 if len(side) <= 2**16 else np.int32)  # 16 bits sort by counting
    run_of[order] = np.arange(len(side))
    starts = np.searchsorted(stratum[order], np.arange(size + 1))
    value = np.ascontiguousarray(side.value[:, order])
    lineup = Lineup(
        np.argsort(run_of[groups], kind="stable").astype(np.int32),
        np.repeat(np.arange(len(side), dtype=np.int32), side.count[order]),
        np.concatenate([[0], np.cumsum(side.count[order])]).astype(np.int64),
        side.kind[order].astype(np.int64),
        np.ascontiguousarray(side.level[:, order]),
        value,
        starts.astype(np.int64),
        np.maximum.reduceat(value[-1], starts[:-1]) if size else np.zeros(0),
    )
    return lineup, order
