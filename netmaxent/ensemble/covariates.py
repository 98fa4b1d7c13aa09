"""Models with covariates of the cells: θ(i, j) gains β · x(i, j), the paper's general linear constraint.

No two nodes are alike any more, so every sum and every draw visits all cells.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netmaxent.ensemble.ensemble import Ensemble, Sampler
from netmaxent.ensemble.grouped import GroupedEnsemble
from netmaxent.ensemble.masked import MaskedEnsemble
from netmaxent.ensemble.saved import Arrays, Saved, prefixes, require
from netmaxent.ensemble.skipping import CellRule, Edges
from netmaxent.ensemble.terms import CovariateTerm, Predictor, Term, sum_of_terms
from netmaxent.ensemble.walked import WalkedEnsemble, strips_of_part
from netmaxent.families.base import Law


@dataclass(frozen=True)
class Covariates:
    """The covariates by name, with their coefficients β and the standard errors of those."""

    names: list[Hashable]
    values: np.ndarray  #: covariates x rows x columns
    coefficients: np.ndarray
    standard_errors: np.ndarray
    robust_standard_errors: np.ndarray | None  #: a file of an earlier release has none

    def effect(self, i: Any, j: Any) -> np.ndarray:
        """β · x at broadcasting positions, or at slices."""
        return CovariateTerm(self.values).value(self.coefficients[None], i, j)[0]


class CovariateEnsemble(WalkedEnsemble):
    """θ is that of ``base``, the model of the degrees alone, plus a shift for each end, plus β · x.

    The base brings the forced cells, the form about a hub, and any forbidden pairs and baseline. Each node is
    a group of its own.
    """

    covariates: Covariates

    def __init__(self, base: Ensemble, shifts: tuple[np.ndarray, np.ndarray], covariates: Covariates) -> None:
        super().__init__(base.family, base.layout, (np.arange(base.shape[0]), np.arange(base.shape[1])))
        self.base = base
        self.allowed = base.allowed
        self.shifts = shifts
        self.covariates = covariates
        node_terms = Predictor.on_nodes(base.layout, base.shape).node_terms
        #: The terms that are added to those of the base, with their tables.
        self._terms: list[tuple[Term, np.ndarray]] = [
            (term, shifts[side][None]) for side, term in enumerate(node_terms)
        ]
        self._terms.append((CovariateTerm(covariates.values), covariates.coefficients[None]))

    def group_law(self, g: Any, h: Any) -> Law:
        return self.family(self.base.law(g, h).theta + sum_of_terms(self._terms, g, h))

    def multipliers(self) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = self.base.multipliers()
        return rows + self.shifts[0], columns + self.shifts[1]

    def sampler_above(self, min_weight: float) -> Sampler:
        least = self.family.least_above(min_weight)
        return _CellSampler(self, least, self.total(lambda law: law.chance_from(least)))

    @property
    def file_version(self) -> int:
        return max(self.base.file_version, 3)

    def to_arrays(self) -> Arrays:
        arrays = self.base.to_arrays()
        for side, prefix in enumerate(prefixes(self.layout)):
            arrays[f"{prefix}_shift"] = self.shifts[side]
        covariates = self.covariates
        arrays["covariate_value"] = covariates.values
        arrays["covariate_estimate"] = np.array([covariates.coefficients, covariates.standard_errors])
        if covariates.robust_standard_errors is not None:
            arrays["covariate_robust_error"] = covariates.robust_standard_errors
        return arrays

    @classmethod
    def from_saved(cls, saved: Saved) -> CovariateEnsemble:
        base = (GroupedEnsemble if saved.allowed is None else MaskedEnsemble).from_saved(saved)
        names = list(saved.covariates)
        values = saved.reals("covariate_value")
        estimates = saved.reals("covariate_estimate")
        shifts = [saved.reals(f"{prefix}_shift") for prefix in prefixes(base.layout)]
        require(values.shape == (len(names), *base.shape), "nodes and covariates")
        require(estimates.shape == (2, len(names)), "nodes and covariates")
        require((*shifts[0].shape, *shifts[-1].shape) == base.shape, "nodes and covariates")
        require(all(np.isfinite(array).all() for array in (values, estimates, *shifts)), "the covariates")
        coefficients, standard_errors = estimates
        robust = None
        if "covariate_robust_error" in saved.arrays:
            robust = saved.reals("covariate_robust_error")
            require(robust.shape == (len(names),) and np.isfinite(robust).all(), "the covariates")
        covariates = Covariates(names, values, coefficients, standard_errors, robust)
        return cls(base, (shifts[0], shifts[-1]), covariates)


@dataclass(frozen=True)
class _CellSampler:
    """A `Sampler` that tries every cell. Each strip of rows has a random stream of its own."""

    model: CovariateEnsemble
    least: float
    expected_edges: float

    def draw(self, state: np.ndarray, part: int = 0, parts: int = 1) -> Edges:
        from netmaxent.ensemble.skipping_kernel import draw_cells

        family = self.model.family
        layout = self.model.layout
        rule = CellRule.of(family, layout, self.least)
        found = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]
        for task, i, j in strips_of_part(self.model.shape, layout.symmetric, part, parts):
            cells = np.ascontiguousarray(self.model.group_law(i[:, None], j).theta[0])
            if layout.symmetric:
                cells[j < i[:, None]] = -np.inf
            draw_cells(cells.ravel(), rule, task, state, np.empty_like(state))
            rows, columns = np.nonzero(cells)
            found.append((i[rows], j[columns], cells[rows, columns]))
        source, target, weight = map(np.concatenate, zip(*found, strict=True))
        if not family.weighted:
            return source, target, None
        return source, target, weight.astype(np.int64 if family.discrete else float)
