"""Draws of categorical tables: one value of each attribute in every row."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from netmaxent.sampling.plan import Edges

_TASK_CELLS = 2**16


@dataclass(frozen=True)
class CategoricalPlan:
    """A `Plan`. The columns of attribute k are ``starts[k]`` to ``starts[k + 1]``, seen ``counts`` times."""

    rows: int
    starts: np.ndarray
    counts: np.ndarray

    @property
    def expected_edges(self) -> float:
        return self.rows * (len(self.starts) - 1)

    def draw(self, state: np.ndarray, part: int = 0, parts: int = 1) -> Edges:
        attributes, ends = len(self.starts) - 1, np.cumsum(self.counts)
        height = max(_TASK_CELLS // attributes, 1)
        tasks = -(-self.rows // height)
        first, last = tasks * part // parts, tasks * (part + 1) // parts
        rows = np.arange(min(first * height, self.rows), min(last * height, self.rows), dtype=np.int32)
        target = np.empty((len(rows), attributes), np.int32)
        for task in range(first, last):
            block = target[(task - first) * height :][:height]
            picks = np.random.default_rng([*state.tolist(), task]).integers(self.rows, size=block.shape)
            block[:] = np.searchsorted(ends, picks + self.rows * np.arange(attributes), "right")
        return np.repeat(rows, attributes), target.ravel(), None
