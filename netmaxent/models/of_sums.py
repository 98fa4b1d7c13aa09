"""Fits a model to the sums of its rows and columns alone, with no network that has them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent._util.checks import one_of
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.errors import InfeasibleError, InputError, NetMaxEntError, message_of, reword
from netmaxent.families import default_family, family_for
from netmaxent.families.base import Family
from netmaxent.families.poisson import Poisson
from netmaxent.messages import Hint
from netmaxent.models.allowed import read_allowed
from netmaxent.models.combinations import check_combination
from netmaxent.models.sequences import Sequences
from netmaxent.models.specification import ModelSpecification
from netmaxent.models.storage import ModelRecord
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import UNSIGNED_DOMAINS
from netmaxent.network.weights import MAX_INTEGER
from netmaxent.solve.constraints import Constraints
from netmaxent.solve.masked.fit import fit_masked
from netmaxent.solve.problem import require_feasible
from netmaxent.solve.report import Report
from netmaxent.solve.settings import SolverSettings
from netmaxent.solve.solution import solve


def record_of_sums(
    sums: Sequences, law: str | None, settings: SolverSettings, forbidden: Any = None, baseline: Any = None
) -> ModelRecord:
    """The model of `fit_degrees` or `fit_margins`."""
    check_combination({"bins": settings.bins, "forbidden": forbidden, "baseline": baseline}, of_swaps=False)
    frame, rows, columns = sums
    if frame.signed:
        raise InputError(
            "a model of signed weights keeps their sums of squares too, so give the weights to fit"
        )
    one_of("domain", frame.domain, UNSIGNED_DOMAINS)
    family = family_for(frame.domain, law)
    if family.weighted and not default_family(frame.domain).weighted:
        frame = replace(frame, domain=family.domain)
    if family.weighted and default_family(frame.domain).discrete and rows.sum(dtype=float) >= MAX_INTEGER:
        raise InputError("integer strengths must add up to less than 2**53; use " + Hint(domain="real"))
    allowed = read_allowed(frame, forbidden, baseline)
    try:
        ensemble, report = _solved(sums, family, allowed, settings)
    except InfeasibleError as error:
        hint = None if family.weighted else _as_strengths(sums, allowed, settings)
        if hint is not None:
            reword(error, message_of(error) + "; for strengths, use " + hint)
        raise
    specification = ModelSpecification(law)
    if allowed is not None:
        specification = replace(specification, masked=True, words=allowed.words)
    return ModelRecord(frame, (rows, columns), ensemble, report, specification)


def _solved(
    sums: Sequences, family: Family, allowed: Allowed | None, settings: SolverSettings
) -> tuple[Ensemble, Report]:
    frame, rows, columns = sums
    if allowed is None:
        return solve(frame, family, Constraints.of_degrees(frame.layout, rows, columns), settings)
    return fit_masked(frame, family, (rows, columns), allowed, None, settings)


def _as_strengths(sums: Sequences, allowed: Allowed | None, settings: SolverSettings) -> Hint | None:
    """The option under which some network has these sums as its strengths, if any does."""
    frame, rows, columns = sums
    constraints = Constraints.of_degrees(frame.layout, rows, columns)
    values = np.hstack(constraints.degrees)
    are_counts = np.all(values == np.floor(values)) and values.sum(dtype=float) < MAX_INTEGER
    domain = "integer" if are_counts else "real"
    has_baseline = allowed is not None and allowed.log_baseline is not None
    try:
        if allowed is None:
            require_feasible(frame, default_family(domain), constraints)
        else:  # all laws of weights have the same cells, and this one is the quickest to fit
            _solved(sums, Poisson, allowed, settings)
    except NetMaxEntError:
        return None
    return Hint(law="poisson") if has_baseline else Hint(domain=domain)
