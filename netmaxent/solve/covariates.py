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

import numpy as np
from scipy import sparse

from netmaxent.ensemble.covariates import CovariateEnsemble, Covariates
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.ensemble.walked import row_strips
from netmaxent.errors import InputError
from netmaxent.network.network import Network, margins_of, weights_of
from netmaxent.solve.objective import Point, Preconditioner, jacobi
from netmaxent.solve.report import Report, checked_report
from netmaxent.solve.settings import SolverSettings
from netmaxent.solve.solvers import conjugate_gradients, minimise
from netmaxent.solve.steps import StraightSteps

#: The degrees explain a covariate if they leave less than this share of its variance.
_EXPLAINED = 1e-11
#: β has settled if a Newton step changes no θ by this share. Under separation, each changes some by about 1.
_SETTLED = 1e-2
_MORE_STEPS = 5


def fit_covariates(
    network: Network,
    base: Ensemble,
    names: list[Hashable],
    values: np.ndarray,
    settings: SolverSettings,
) -> tuple[CovariateEnsemble, Report]:
    """The model whose expected total of each covariate over the weights is the data's."""
    began = time.perf_counter()
    with np.errstate(all="ignore"):
        dual = _Dual(network, base, values)
        rule = StraightSteps(base.family)
        _require_identified(dual, names)
        x, history = minimise(
            dual, rule, np.zeros_like(dual.targets), settings.solver, settings.tol, settings.steps
        )
        report = checked_report(history, dual.nodes, 0.0, began, settings, "direct")
        x, covariance, directions = _settled(dual, x, names, settings.tol)
        robust_variances = dual.sandwich(x, covariance @ directions, network)
    coefficients = x[0, dual.nodes :] / dual.scales
    errors = np.sqrt(covariance.diagonal()) / dual.scales
    robust_errors = np.sqrt(robust_variances) / dual.scales
    covariates = Covariates(names, values, coefficients, errors, robust_errors)
    rows, columns = (x[0, side] - coefficients @ dual.centres / 2 for side in dual.sides)
    return CovariateEnsemble(base, (rows, columns), covariates), report


def _require_identified(dual: _Dual, names: list[Hashable]) -> None:
    """Refuse the first covariate of which the degrees and those before it leave nothing."""
    hessian = dual.hessian_of_ones()
    information = hessian.schur()[0]
    raw = hessian.diagonal[0, dual.nodes :]
    alone = information.diagonal().copy()
    for k, name in enumerate(names):
        if not information[k, k] > _EXPLAINED * raw[k] > 0:
            cause = "the degrees and the covariates before it already explain"
            if not alone[k] > _EXPLAINED * raw[k] > 0:
                cause = "the degrees already explain"
            raise InputError(
                f"{cause} the covariate {name!r}, as they do any sum of a value of each end, so it has no "
                "coefficient; leave it out"
            )
        information = information - np.outer(information[k], information[k]) / information[k, k]


def _settled(dual: _Dual, x: np.ndarray, names: list[Hashable], tol: float) -> tuple[np.ndarray, ...]:
    """The solution, the covariance of β, and the directions of `_Hessian.schur`.

    A small error may hide that β is still on its way to infinity.
    """
    point = dual.evaluate(x, tol)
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


class _Dual:
    """An `Objective` over the cells that are not forced. Covariates are centred, and scaled to at most 1."""

    def __init__(self, network: Network, base: Ensemble, values: np.ndarray) -> None:
        self.base = base
        self.values = values
        layout = base.layout
        m, n = base.shape
        distinct_sides = 1 if layout.symmetric else 2
        #: How many of the unknowns are shifts of nodes, and where those of each side stand. β follows them.
        self.nodes = m if layout.symmetric else m + n
        self.sides = (slice(0, m), slice(self.nodes - n, self.nodes))
        self.share = layout.cell_share

        i = network.source
        j = network.target
        weight = weights_of(network).astype(float)
        self.centres = np.array([table[i, j] @ weight for table in values]) / (weight.sum() or 1)
        least = np.array([table.min(initial=np.inf) for table in values])
        greatest = np.array([table.max(initial=-np.inf) for table in values])
        spans = np.maximum(np.abs(least - self.centres), np.abs(greatest - self.centres))
        self.scales = np.where(np.isfinite(spans) & (spans > 0), spans, 1)
        scaled = self._scaled(values[:, i, j])

        free_weight = np.where(np.isfinite(base.law(i, j).theta[0]), weight, 0)
        degrees = layout.margins(base.shape, i, j, free_weight)[:distinct_sides]
        self.targets = np.concatenate([*degrees, scaled @ free_weight])[None]

        # A centred covariate has a total near 0, so its error is measured against the size of its terms.
        covariate_sizes = np.maximum(np.abs(scaled) @ weight, 1e-3 * weight.sum())
        sizes = np.concatenate([*margins_of(network)[:distinct_sides], covariate_sizes])
        self._sizes = np.where(sizes > 0, sizes, 1)

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        return ((values.T - self.centres) / self.scales).T

    def _strips(self, x: np.ndarray) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
        """Some rows, with their cells' θ and their covariates. A forced cell is as good as empty."""
        m, n = self.base.shape
        for rows in row_strips(m, n):
            theta = self.base.law(np.arange(m)[rows, None], np.arange(n)).theta
            theta[theta == np.inf] = -np.inf
            scaled = (self.values[:, rows] - self.centres[:, None, None]) / self.scales[:, None, None]
            yield rows, theta + self._added(x[0], rows, scaled), scaled

    def _added(self, x: np.ndarray, rows: slice, scaled: np.ndarray) -> np.ndarray:
        """What a vector of the unknowns adds to the θ of a strip."""
        return x[rows, None] + x[self.sides[1]] + np.tensordot(x[self.nodes :], scaled, 1)

    def _counted(self, rows: slice, table: np.ndarray) -> np.ndarray:
        """A triangle's cells count from both their ends, and so a loop twice."""
        layout = self.base.layout
        if layout.extra_loops <= 0:  # a missing loop is empty already
            return table
        is_loop = np.arange(rows.start, rows.stop)[:, None] == np.arange(table.shape[1])
        return table * layout.partners(1, is_loop)

    def add_totals(self, totals: np.ndarray, rows: slice, table: np.ndarray, scaled: np.ndarray) -> None:
        """Add a strip's values to the total of each constraint."""
        totals[rows] += table.sum(axis=1)
        if not self.base.layout.symmetric:
            totals[self.sides[1]] += table.sum(axis=0)
        totals[self.nodes :] += self.share * (scaled.reshape(len(scaled), -1) @ table.ravel())

    def relative(self, residual: np.ndarray) -> float:
        return float(np.abs(residual / self._sizes).max(initial=0))

    def unit_of_theta(self, x: np.ndarray) -> float:
        """1 where θ is a logarithm. Where it is a rate, the median of a sample of them."""
        if not self.base.family.parts[0].needs_negative_theta:
            return 1.0
        rates = [-theta[np.isfinite(theta)][::97] for _, theta, _ in self._strips(x)]
        return float(np.median(np.concatenate(rates)))

    def evaluate(self, x: np.ndarray, wanted: float) -> Point | None:
        family = self.base.family
        log_partition = 0.0
        totals = np.zeros(x.shape[1])
        hessian = _Hessian(self)
        for rows, theta, scaled in self._strips(x):
            if not family.admits(theta):
                return None
            own, (mean,), (variance,) = family.moments(theta)
            log_partition += self.share * float(self._counted(rows, own).sum())
            self.add_totals(totals, rows, self._counted(rows, mean), scaled)
            hessian.add(rows, self._counted(rows, variance), scaled)
        return Point.at(self, x, log_partition, self.targets, totals - self.targets, lambda: hessian)

    def sandwich(self, x: np.ndarray, influences: np.ndarray, network: Network) -> np.ndarray:
        """The robust variance of each β. ``influences`` are the directions that give the cells S⁻¹ z."""
        weights = sparse.csr_array((weights_of(network), (network.source, network.target)), self.base.shape)
        variances = np.zeros(len(influences))
        for rows, theta, scaled in self._strips(x):
            is_counted = np.isfinite(theta[0])
            if self.base.layout.symmetric:
                is_counted = np.triu(is_counted, rows.start)
            residual = np.where(is_counted, weights[rows].toarray() - self.base.family(theta).mean, 0)
            for k, own in enumerate(influences):
                variances[k] += np.square(residual * self._added(own, rows, scaled)).sum()
        return variances

    def hessian_of_ones(self) -> _Hessian:
        """The Hessian if every free cell had the variance 1."""
        hessian = _Hessian(self)
        for rows, theta, scaled in self._strips(np.zeros_like(self.targets)):
            hessian.add(rows, self._counted(rows, np.isfinite(theta[0]).astype(float)), scaled)
        return hessian


class _Hessian:
    """A `Curvature`, from the variances of all cells."""

    def __init__(self, dual: _Dual) -> None:
        self._dual = dual
        self._variances = np.empty(dual.base.shape)
        #: The margins of the variances, and then the Hessian's row of each covariate.
        self._rows = np.zeros((1 + len(dual.values), dual.targets.shape[1]))

    def add(self, rows: slice, variances: np.ndarray, scaled: np.ndarray) -> None:
        """Take in a strip."""
        self._variances[rows] = variances
        for totals, factor in zip(self._rows, [1, *scaled], strict=True):
            self._dual.add_totals(totals, rows, variances * factor, scaled)

    @property
    def diagonal(self) -> np.ndarray:
        nodes = self._dual.nodes
        return np.concatenate([self._rows[0, :nodes], self._rows[1:, nodes:].diagonal()])[None]

    def times(self, v: np.ndarray, movable: np.ndarray) -> np.ndarray:
        rows, columns = self._dual.sides
        nodes = self._dual.nodes
        (v,) = v
        result = self._rows[0] * v + v[nodes:] @ self._rows[1:]
        result[rows] += self._variances @ v[columns]
        if rows != columns:
            result[columns] += v[rows] @ self._variances
        result[nodes:] = self._rows[1:] @ v
        return result[None]

    def preconditioner(self, movable: np.ndarray) -> Preconditioner:
        inverse = jacobi(self.diagonal, movable)
        return lambda residual: residual * inverse

    def dense(self) -> np.ndarray:
        rows, columns = self._dual.sides
        nodes = self._dual.nodes
        matrix = np.diag(self._rows[0])
        matrix[rows, columns] += self._variances
        if rows != columns:
            matrix[columns, rows] = self._variances.T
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
