"""Fits `CovariateEnsemble`, from the fit of the degrees alone.

The unknowns are a shift for each node and the coefficients β. This is a generalised linear model with a fixed
effect for each node. Its Hessian has the blocks H (nodes), B (nodes x covariates) and C (covariates). The
Schur complement S = C - Bᵀ H⁻¹ B is the information on β that the degrees leave, and S⁻¹ is the covariance of
its estimate. S is singular if the degrees explain a covariate, and tends to it if one separates the edges.

S⁻¹ trusts the law's variances. Let z be what the degrees leave of a cell's covariates, x - Bᵀ H⁻¹ (its two
ends). The *sandwich* (HC0) takes the squared residuals in their place: S⁻¹ (Σ (w - mean)² z zᵀ) S⁻¹.
"""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from netmaxent._util.arrays import keep_freed_memory, outer_sum
from netmaxent.ensemble.covariates import CovariateEnsemble, Covariates
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.ensemble.grouped import GroupedEnsemble
from netmaxent.ensemble.walked import patches
from netmaxent.errors import InputError
from netmaxent.network.network import Network, margins_of, weights_of
from netmaxent.solve.covariate_start import sampled_start
from netmaxent.solve.objective import Point, Preconditioner, jacobi
from netmaxent.solve.report import Report, checked_report
from netmaxent.solve.settings import SolverSettings
from netmaxent.solve.solvers import conjugate_gradients, descend
from netmaxent.solve.steps import StraightSteps

#: The degrees explain a covariate if they leave less than this share of its variance.
_EXPLAINED = 1e-11
#: β has settled if a Newton step changes no θ by this share. Under separation, each changes some by about 1.
_SETTLED = 1e-2
_MORE_STEPS = 5
#: With more cells, a fit starts from a sample of them, and saves memory where it costs some digits of H.
_MANY_CELLS = 2**21


def fit_covariates(
    network: Network,
    base: Ensemble,
    names: list[Hashable],
    values: np.ndarray,
    settings: SolverSettings,
) -> tuple[CovariateEnsemble, Report]:
    """The model whose expected total of each covariate over the weights is the data's."""
    began = time.perf_counter()
    keep_freed_memory()
    with np.errstate(all="ignore"):
        dual = _Dual(network, base, values)
        rule = StraightSteps(base.family)
        _require_identified(dual, names)
        point, history = descend(dual, rule, dual.start(), settings.solver, settings.tol, settings.steps)
        report = checked_report(history, dual.nodes, 0.0, began, settings, "direct")
        assert point is not None
        x, covariance, directions = _settled(dual, point, names, settings.tol)
        robust_variances = dual.sandwich(x, covariance @ directions, network)
    coefficients = x[0, dual.nodes :] / dual.scales
    errors = np.sqrt(covariance.diagonal()) / dual.scales
    robust_errors = np.sqrt(robust_variances) / dual.scales
    covariates = Covariates(names, values, coefficients, errors, robust_errors)
    rows, columns = (x[0, side] - coefficients @ dual.centres / 2 for side in dual.sides)
    return CovariateEnsemble(base, (rows, columns), covariates), report


def _require_identified(dual: _Dual, names: list[Hashable]) -> None:
    """Refuse the first covariate of which the degrees and those before it leave nothing.

    More cells only leave more, and no cell adds over 1 to a covariate's squares. So a patch often tells.
    """
    if len(dual.patches) > 1:
        of_one_patch = dual.hessian_of_ones(dual.patches[:1]).schur()[0]
        if _first_explained(of_one_patch, np.full(len(names), dual.values[0].size)) is None:
            return
    hessian = dual.hessian_of_ones(dual.patches)
    information = hessian.schur()[0]
    squares = hessian.diagonal[0, dual.nodes :]
    k = _first_explained(information, squares)
    if k is None:
        return
    cause = "the degrees and the covariates before it already explain"
    if not information[k, k] > _EXPLAINED * squares[k] > 0:
        cause = "the degrees already explain"
    raise InputError(
        f"{cause} the covariate {names[k]!r}, as they do any sum of a value of each end, so it has no "
        "coefficient; leave it out"
    )


def _first_explained(information: np.ndarray, squares: np.ndarray) -> int | None:
    """The first covariate that has no information of its own, given those before it."""
    for k, own in enumerate(squares):
        if not information[k, k] > _EXPLAINED * own > 0:
            return k
        information = information - np.outer(information[k], information[k]) / information[k, k]
    return None


def _settled(dual: _Dual, last: Point, names: list[Hashable], tol: float) -> tuple[np.ndarray, ...]:
    """The solution, the covariance of β, and the directions of `_Hessian.schur`.

    A small error may hide that β is still on its way to infinity.
    """
    point = dual.evaluate(last.x, tol) if last.hessian is None else last
    for _ in range(_MORE_STEPS):
        assert point is not None
        hessian = point.take_hessian()
        assert isinstance(hessian, _Hessian)
        information, directions = hessian.schur()
        covariance = np.linalg.pinv(information, 1e-300, hermitian=True)
        step = -covariance @ directions @ point.gradient[0]
        change = np.abs(step) / dual.unit_of_theta(point.x)
        if change.max() < _SETTLED and np.all(covariance.diagonal() > 0) and point.error <= tol:
            return point.x, covariance, directions
        point = dual.evaluate(point.x + step @ directions + hessian.on_nodes(-point.gradient), tol)
        if point is None:
            break
    raise InputError(
        f"the covariate {names[int(np.argmax(change))]!r} separates the edges perfectly from the other "
        "cells, at least in part, so its coefficient would be infinite; leave it out, or make it coarser"
    )


class _Patch(NamedTuple):
    """A rectangle of cells."""

    rows: slice
    columns: slice
    ends: tuple[slice, slice]  #: where the shifts of its rows and of its columns stand among the unknowns
    room: np.ndarray  #: for the variances of a Hessian. The solver never needs two, and new memory is slow


def _patches(base: Ensemble, first_column: int) -> list[_Patch]:
    """Their rooms take half the memory of a large covariate: a triangle, or else single precision."""
    m, n = base.shape
    rectangles = patches(m, n, upper=base.layout.symmetric)
    sizes = [(rows.stop - rows.start) * (columns.stop - columns.start) for rows, columns in rectangles]
    is_rounded = not base.layout.symmetric and m * n > _MANY_CELLS
    rooms = np.split(np.empty(sum(sizes), np.float32 if is_rounded else float), np.cumsum(sizes))
    result = []
    for (rows, columns), room in zip(rectangles, rooms, strict=False):
        ends = rows, slice(first_column + columns.start, first_column + columns.stop)
        result.append(_Patch(rows, columns, ends, room.reshape(rows.stop - rows.start, -1)))
    return result


class _Dual:
    """An `Objective` over the cells that are not forced. Covariates are centred, and scaled to at most 1.

    Each cell is visited once, and adds to the totals of both its ends. So an undirected loop counts twice.
    """

    def __init__(self, network: Network, base: Ensemble, values: np.ndarray) -> None:
        self.base = base
        self.values = values
        layout = base.layout
        m, n = base.shape
        distinct_sides = 1 if layout.symmetric else 2
        #: How many of the unknowns are shifts of nodes, and where those of each side stand. β follows them.
        self.nodes = m if layout.symmetric else m + n
        self.sides = (slice(0, m), slice(self.nodes - n, self.nodes))
        self.patches = _patches(base, self.sides[1].start)
        self._ones = np.ones(max(m, n))
        self._base_parts = base.node_parts() if isinstance(base, GroupedEnsemble) else None

        i = network.source
        j = network.target
        weight = weights_of(network).astype(float)
        self.centres = np.array([table[i, j] @ weight for table in values]) / (weight.sum() or 1)
        least = np.array([table.min(initial=np.inf) for table in values])
        greatest = np.array([table.max(initial=-np.inf) for table in values])
        spans = np.maximum(np.abs(least - self.centres), np.abs(greatest - self.centres))
        self.scales = np.where(np.isfinite(spans) & (spans > 0), spans, 1)
        scaled = self._scaled(values[:, None, i, j])[:, 0]

        free_weight = np.where(np.isfinite(base.law(i, j).theta[0]), weight, 0)
        degrees = layout.margins(base.shape, i, j, free_weight)[:distinct_sides]
        self.targets = np.concatenate([*degrees, scaled @ free_weight])[None]

        # A centred covariate has a total near 0, so its error is measured against the size of its terms.
        covariate_sizes = np.maximum(np.abs(scaled) @ weight, 1e-3 * weight.sum())
        sizes = np.concatenate([*margins_of(network)[:distinct_sides], covariate_sizes])
        self._sizes = np.where(sizes > 0, sizes, 1)

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        """Of covariates x rows x columns."""
        scaled = values - self.centres[:, None, None]
        scaled *= 1 / self.scales[:, None, None]
        return scaled

    def start(self) -> np.ndarray:
        """The model of the degrees alone, or a `sampled_start` where θ is a sum of two nodes' logarithms."""
        x = np.zeros_like(self.targets)
        degrees = self.targets[0, self.sides[0]], self.targets[0, self.sides[1]]
        is_suited = self._base_parts is not None and not self.base.family.parts[0].needs_negative_theta
        if not is_suited or self.values[0].size <= _MANY_CELLS or not degrees[0].any():
            return x
        found = sampled_start(lambda i, j: self._scaled(self.values[:, i[:, None], j]), degrees)
        if found is not None:
            x[0, self.sides[0]], x[0, self.sides[1]], x[0, self.nodes :] = found
        return x

    def _cells(self, x: np.ndarray, patch: _Patch) -> tuple[np.ndarray, np.ndarray]:
        """The θ of a patch's cells, and their covariates. A forced cell is as good as empty."""
        rows = patch.rows
        columns = patch.columns
        layout = self.base.layout
        scaled = self._scaled(self.values[:, rows, columns])
        i = np.arange(rows.start, rows.stop)
        j = np.arange(columns.start, columns.stop)
        if self._base_parts is None:
            theta = self.base.law(i[:, None], j[None]).theta
            theta[theta == np.inf] = -np.inf
            theta += self._added(x[0], patch, scaled)
        else:
            of_rows, of_columns = self._base_parts
            theta = self._added(x[0], patch, scaled, of_rows[rows], of_columns[columns])[None]
        if rows.start < columns.stop and columns.start < rows.stop:
            is_missing = layout.lacks_cell(i[:, None], j)
            if layout.symmetric:
                is_missing = is_missing | (j < i[:, None])
            np.copyto(theta, -np.inf, where=is_missing)
        return theta, scaled

    def _added(
        self, x: np.ndarray, patch: _Patch, scaled: np.ndarray, of_rows: Any = 0.0, of_columns: Any = 0.0
    ) -> np.ndarray:
        """What a vector of the unknowns adds to the θ of a patch, with any further values of its nodes."""
        added = outer_sum(x[patch.ends[0]] + of_rows, x[patch.ends[1]] + of_columns)
        for coefficient, table in zip(x[self.nodes :], scaled, strict=True):
            added += coefficient * table
        return added

    def add_totals(self, totals: np.ndarray, patch: _Patch, table: np.ndarray, scaled: np.ndarray) -> None:
        """Add a patch's values to the total of each constraint."""
        totals[patch.ends[0]] += table @ self._ones[patch.columns]
        totals[patch.ends[1]] += self._ones[patch.rows] @ table
        totals[self.nodes :] += scaled.reshape(len(scaled), -1) @ table.ravel()

    def relative(self, residual: np.ndarray) -> float:
        return float(np.abs(residual / self._sizes).max(initial=0))

    def unit_of_theta(self, x: np.ndarray) -> float:
        """1 where θ is a logarithm. Where it is a rate, the median of a sample of them."""
        if not self.base.family.parts[0].needs_negative_theta:
            return 1.0
        thetas = (self._cells(x, patch)[0] for patch in self.patches)
        rates = [-theta[np.isfinite(theta)][::97] for theta in thetas]
        return float(np.median(np.concatenate(rates)))

    def evaluate(self, x: np.ndarray, wanted: float) -> Point | None:
        family = self.base.family
        log_partition = 0.0
        totals = np.zeros(x.shape[1])
        hessian = _Hessian(self)
        for patch in self.patches:
            theta, scaled = self._cells(x, patch)
            if not family.admits(theta):
                return None
            own, (mean,), (variance,) = family.moments(theta)
            log_partition += float(self._ones[patch.rows] @ own @ self._ones[patch.columns])
            self.add_totals(totals, patch, mean, scaled)
            hessian.add(patch, variance, scaled)
        return Point.at(self, x, log_partition, self.targets, totals - self.targets, lambda: hessian)

    def sandwich(self, x: np.ndarray, influences: np.ndarray, network: Network) -> np.ndarray:
        """The robust variance of each β. ``influences`` are the directions that give the cells S⁻¹ z."""
        variances = np.zeros(len(influences))
        for patch, weights in zip(self.patches, self._weights(network), strict=True):
            theta, scaled = self._cells(x, patch)
            (mean,) = self.base.family.moments(theta).means
            residual = weights - mean
            residual[theta[0] == -np.inf] = 0
            for k, own in enumerate(influences):
                scores = residual * self._added(own, patch, scaled)
                variances[k] += np.vdot(scores, scores)
        return variances

    def _weights(self, network: Network) -> Iterator[np.ndarray]:
        """The data in each patch."""
        edges = network.source, network.target
        if len(self.patches) == 1:  # a sparse matrix would take longer than the rest of the pass
            whole = np.zeros(self.base.shape)
            whole[edges] = weights_of(network)
            yield whole
            return
        weights = sparse.csr_array((weights_of(network), edges), self.base.shape)
        for patch in self.patches:
            yield weights[patch.rows, patch.columns].toarray()

    def hessian_of_ones(self, some: list[_Patch]) -> _Hessian:
        """The Hessian if every free cell of some patches had the variance 1, and all others had none."""
        hessian = _Hessian(self)
        for patch in some:
            theta, scaled = self._cells(np.zeros_like(self.targets), patch)
            hessian.add(patch, np.isfinite(theta[0]).astype(float), scaled)
        return hessian


def _kept(values: np.ndarray, room: np.ndarray) -> np.ndarray:
    """The values in their room, or as they are if some are too small or too large for its precision."""
    try:
        with np.errstate(under="raise", over="raise"):
            room[:] = values
    except FloatingPointError:
        return values
    return room


class _Hessian:
    """A `Curvature`, from the variances of all cells. It holds until the dual makes another.

    All its sums are of the variances as they are kept, and in double precision. So if those are rounded, the
    singular directions still are exactly singular.
    """

    def __init__(self, dual: _Dual) -> None:
        self._dual = dual
        self._variances: list[tuple[_Patch, np.ndarray]] = []
        #: The margins of the variances, and then the Hessian's row of each covariate.
        self._rows = np.zeros((1 + len(dual.values), dual.targets.shape[1]))

    def add(self, patch: _Patch, variances: np.ndarray, scaled: np.ndarray) -> None:
        """Take in a patch."""
        kept = _kept(variances, patch.room)
        self._variances.append((patch, kept))
        variances = kept.astype(float, copy=False)
        self._dual.add_totals(self._rows[0], patch, variances, scaled)
        for totals, table in zip(self._rows[1:], scaled, strict=True):
            self._dual.add_totals(totals, patch, variances * table, scaled)

    @property
    def diagonal(self) -> np.ndarray:
        nodes = self._dual.nodes
        return np.concatenate([self._rows[0, :nodes], self._rows[1:, nodes:].diagonal()])[None]

    def times(self, v: np.ndarray, movable: np.ndarray) -> np.ndarray:
        nodes = self._dual.nodes
        (v,) = v
        result = self._rows[0] * v + v[nodes:] @ self._rows[1:]
        for patch, kept in self._variances:
            rows, columns = patch.ends
            variances = kept.astype(float, copy=False)
            result[rows] += variances @ v[columns]
            result[columns] += v[rows] @ variances
        result[nodes:] = self._rows[1:] @ v
        return result[None]

    def preconditioner(self, movable: np.ndarray) -> Preconditioner:
        inverse = jacobi(self.diagonal, movable)
        return lambda residual: residual * inverse

    def dense(self) -> np.ndarray:
        nodes = self._dual.nodes
        matrix = np.diag(self._rows[0])
        for patch, variances in self._variances:
            rows, columns = patch.ends
            matrix[rows, columns] += variances
            matrix[columns, rows] += variances.T
        matrix[nodes:] = self._rows[1:]
        matrix[:, nodes:] = self._rows[1:].T
        return matrix

    def on_nodes(self, wanted: np.ndarray) -> np.ndarray:
        """H⁻¹ times the nodes' part of a vector."""
        movable = (self.diagonal > 0) & (np.arange(wanted.shape[1]) < self._dual.nodes)
        return conjugate_gradients(self, wanted, movable, lambda _, fall: fall < 1e-20, 2000)[0]

    def schur(self) -> tuple[np.ndarray, np.ndarray]:
        """S, and for each covariate the direction that raises its β by 1 and keeps the degrees."""
        directions = np.vstack([-self.on_nodes(row[None]) for row in self._rows[1:]])
        directions[:, self._dual.nodes :] = np.eye(len(directions))
        images = np.vstack([self.times(direction[None], self.diagonal > 0) for direction in directions])
        return directions @ images.T, directions
