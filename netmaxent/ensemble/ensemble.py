"""A fitted model on positions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums.streamed import grid_of
from netmaxent.families.cells import Cells
from netmaxent.families.laws import Law


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The parameters of a model, and the group of each row and each column."""

    parameters: Parameters
    groups: tuple[np.ndarray, np.ndarray]

    @property
    def family(self) -> Law:
        return self.parameters.law

    def law(self, i: Any, j: Any) -> Cells:
        """The law of the cells at broadcasting positions."""
        theta = self.parameters.natural(*np.broadcast_arrays(self.groups[0][i], self.groups[1][j]))
        if self.parameters.layout.hollow:
            np.copyto(theta, -np.inf, where=np.equal(i, j))
        return self.family.cells(theta)

    def expected_edges(self) -> float:
        """The mean number of edges in a draw."""
        total = grid_of(self.parameters).sums(lambda cells: cells.probability).total()
        return total / 2 if self.parameters.layout.symmetric else total
