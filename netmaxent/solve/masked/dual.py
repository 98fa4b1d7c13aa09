"""The dual of `solve.dual` on the allowed cells: that of the bulk, less its removed cells, plus the listed.

The unknown is a *change* of the multipliers from some `Anchor`. A listed cell adds the change to a θ of its
own, so that a heavy cell keeps its digits where its θ is a tiny sum of large multipliers.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.split import Split
from netmaxent.ensemble.sums.points import PointChoice
from netmaxent.ensemble.sums.summation import Summation
from netmaxent.ensemble.terms import Predictor
from netmaxent.families.base import Family, OutsideError
from netmaxent.network.allowed import CellList
from netmaxent.solve.dual import Dual
from netmaxent.solve.hessian import Hessian
from netmaxent.solve.objective import Point, Preconditioner, jacobi


class Anchor(NamedTuple):
    """The multipliers, with one row, and the θ that they give to the listed cells that are free."""

    x: np.ndarray
    theta: np.ndarray


class CellTerm:
    """The map A from the multipliers of the nodes to some cells."""

    def __init__(self, predictor: Predictor, cells: CellList) -> None:
        self.cells = cells
        self._predictor = predictor
        #: Where the multipliers of each cell's two ends stand.
        self.ends = cells.source.astype(np.intp), predictor.columns.start + cells.target.astype(np.intp)

    def value(self, x: np.ndarray) -> np.ndarray:
        """A x."""
        return x[0].take(self.ends[0]) + x[0].take(self.ends[1])

    def across(self, matrix: sparse.csr_array, v: np.ndarray) -> np.ndarray:
        """For each node, the sum over its cells of a `CellList.matrix` times ``v`` at the other end."""
        rows, columns = self._predictor.sides
        result = np.zeros(len(v))
        result[rows] = matrix @ v[columns]
        result[columns] += matrix.T @ v[rows]
        return result

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        """Aᵀ f."""
        return self.across(self.cells.matrix(values), np.ones(self._predictor.size))


class MaskedDual:
    """An `Objective`. ``forced`` is 0 in the listed cells that are free, and the θ of the others.

    ``bulk`` is the model of the bulk, with its forced cells and any multipliers.
    """

    def __init__(
        self, family: Family, split: Split, forced: np.ndarray, bulk: Parameters | None, targets: np.ndarray
    ) -> None:
        self.family = family
        self.split = split
        self.forced = forced
        self.bulk = bulk
        self.targets = targets
        listed = split.listed
        self.predictor = Predictor.on_nodes(listed.layout, listed.shape)
        self.listed = CellTerm(self.predictor, listed.take(forced == 0))
        self.removed = CellTerm(self.predictor, split.removed)
        self.anchor = Anchor(np.zeros_like(targets), np.zeros(len(self.listed.cells)))
        self._scale = np.where(targets > 0, targets, 1)

        #: For each node, its cells that are free, and those that are forced full.
        self.free = self._count(self.listed.cells)
        self._full = self._count(listed.take(forced > 0))
        self._full_in_bulk = np.zeros_like(self._full)
        #: The nodes that have a free cell in the bulk, removed or not.
        self.in_bulk = np.zeros(self.predictor.size, bool)
        if bulk is not None:
            self._points = PointChoice(bulk)
            self._full_in_bulk, free_in_bulk = Dual(bulk, targets).full_and_free
            self.in_bulk = free_in_bulk > 0
            theta = bulk.natural(split.removed.source, split.removed.target)[0]
            self.removed = CellTerm(self.predictor, split.removed.take(np.isfinite(theta)))
            self.free += free_in_bulk - self._count(self.removed.cells)
            self._full += self._full_in_bulk - self._count(split.removed.take(theta == np.inf))
        #: The targets, less what the cells that are forced full supply.
        self.free_targets = targets - self._full

    def _count(self, cells: CellList) -> np.ndarray:
        by_side = cells.margins()
        return np.concatenate([by_side[side] for side in self.predictor.distinct_sides]).astype(float)

    def moved(self, change: np.ndarray) -> Anchor:
        """The model at a change from the anchor."""
        return Anchor(self.anchor.x + change, self.anchor.theta + self.listed.value(change))

    def relative(self, residual: np.ndarray) -> float:
        return float(np.abs(residual / self._scale).max(initial=0))

    def evaluate(self, x: np.ndarray, wanted: float) -> Point | None:
        if not np.isfinite(x).all():
            return None
        multipliers, theta = self.moved(x)
        lists = [(1, self.listed, theta)]
        if self.bulk is not None:
            lists.append((-1, self.removed, self.removed.value(multipliers)))
        if not all(self.family.admits(own[None]) for _, _, own in lists):
            return None

        log_partition = 0.0
        totals = np.zeros(x.shape[1])
        accuracy = 0.0
        variances = []
        of_bulk = None
        if self.bulk is not None:
            try:
                summation = Summation(replace(self.bulk, multipliers=multipliers), self._points, wanted)
                of_bulk = summation.moments()
            except OutsideError:
                return None
            log_partition = self.predictor.cell_share * of_bulk.log_partition.total()
            totals = self.predictor.adjoint(of_bulk.means[0])
            accuracy = summation.points.accuracy * max(self.relative(totals), 1)
            totals -= self._full_in_bulk
        for sign, term, own in lists:
            logs, (mean,), (variance,) = self.family.moments(own[None])
            log_partition += sign * float(logs.sum())
            totals += sign * term.adjoint(mean)
            variances.append((sign, term, variance))

        def hessian() -> MaskedHessian:
            return MaskedHessian(self.free > 0, of_bulk and Hessian(of_bulk.covariances), variances)

        gradient = totals - self.free_targets
        return Point.at(self, x, log_partition, self.free_targets, gradient, hessian, accuracy)


class MaskedHessian:
    """A `Curvature`: that of any bulk, and for each list of cells ± Aᵀ diag(variances) A."""

    def __init__(
        self, has_free: np.ndarray, of_bulk: Hessian | None, variances: list[tuple[int, CellTerm, np.ndarray]]
    ) -> None:
        self.of_bulk = of_bulk
        self._lists = [(term, term.cells.matrix(sign * values)) for sign, term, values in variances]
        ones = np.ones(len(has_free))
        self._margins = sum(term.across(matrix, ones) for term, matrix in self._lists)
        diagonal = self._margins if of_bulk is None else self._margins + of_bulk.diagonal[0]
        self.diagonal = np.where(has_free, diagonal, 0)[None]

    @cached_property
    def listed(self) -> sparse.coo_array:
        """The variance of each listed cell, between the unknowns of its two ends."""
        term, matrix = self._lists[0]
        return sparse.coo_array((matrix.data, term.ends), (self.diagonal.size, self.diagonal.size))

    def times(self, v: np.ndarray, movable: np.ndarray) -> np.ndarray:
        result = self._margins * v
        for term, matrix in self._lists:
            result[0] += term.across(matrix, v[0])
        if self.of_bulk is not None:
            result += self.of_bulk.times(v, movable)
        return result

    def preconditioner(self, movable: np.ndarray) -> Preconditioner:
        inverse = jacobi(self.diagonal, movable)
        return lambda residual: residual * inverse

    def dense(self) -> np.ndarray:
        result = np.diag(self._margins)
        for term, matrix in self._lists:
            result[term.ends] += matrix.data
            result[term.ends[::-1]] += matrix.data
        return result if self.of_bulk is None else result + self.of_bulk.dense()
