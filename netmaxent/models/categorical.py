"""The model of a table of categorical attributes."""

from __future__ import annotations

import time
from typing import Any

import numpy as np
from scipy.special import logit, xlogy

from netmaxent.ensemble.parameters import Parameters, Side
from netmaxent.families.laws import law_for
from netmaxent.io.gate import conform
from netmaxent.models.fitted import Fitted
from netmaxent.models.model import Model
from netmaxent.network.categories import one_hot
from netmaxent.network.frame import frame_of
from netmaxent.network.network import margins_of
from netmaxent.sampling.categories import CategoricalPlan
from netmaxent.sampling.plan import Plan
from netmaxent.solve.priors import Knowledge
from netmaxent.solve.report import Report


class CategoricalModel(Model):
    """Each row takes one value of each attribute, with the value's frequency in the data.

    A cell alone follows a Bernoulli law, but those of one row and attribute exclude each other.
    """

    @property
    def _starts(self) -> np.ndarray:
        return self._frame.attribute_starts()

    def entropy(self) -> float:
        counts = self._fitted.degrees[1]
        return float(-xlogy(counts, counts / len(self._frame.rows)).sum()) + 0.0

    def log_likelihood(self, data: Any) -> float:
        network, starts = conform(data, self._frame), self._starts
        attribute = np.searchsorted(starts, network.target, "right") - 1
        taken = np.bincount(network.source.astype(np.int64) * (len(starts) - 1) + attribute)
        if len(taken) != self._whole_plan.expected_edges or np.any(taken != 1):
            return -np.inf
        return float(self._cells(network.source, network.target).log_present.sum())

    def _free_parameters(self) -> int:
        return len(self._frame.columns) - (len(self._starts) - 1)

    def _observations(self) -> int:
        return len(self._frame.rows)

    def _new_plan(self, min_weight: float) -> Plan:
        return CategoricalPlan(len(self._frame.rows), self._starts, self._fitted.degrees[1])


def fit_categorical(table: Any) -> Model:
    """Fit the maximum-entropy model of a categorical table: one categorical law for each attribute.

    The model is bipartite and binary. Its rows are the table's, and its columns are ``(attribute, value)``
    pairs; missing values are the value ``None``. A draw has one value of each attribute in every row. It is
    a table like the input (``output="table"``); the other outputs give the bipartite form. Wherever the
    model meets data, the data may be in either form.

    Parameters
    ----------
    table : DataFrame, 2-D array, list of rows, or dict of columns

    Examples
    --------
    >>> import netmaxent as nm
    >>> model = nm.fit_categorical({"cap": ["flat", "bell", "flat", None], "safe": [True, True, True, False]})
    >>> model.columns
    [('cap', 'flat'), ('cap', 'bell'), ('cap', None), ('safe', True), ('safe', False)]
    >>> round(model.probability(0, ("cap", "flat")), 2)
    0.5
    """
    began = time.perf_counter()
    network = one_hot(table)
    (m, n), targets = frame_of(network).shape, margins_of(network)
    share = targets[1] / m
    certain = share == 1
    rows = Side(np.array([m]), np.zeros(1, np.intp), np.zeros((1, 1)), np.zeros((1, 1)))
    columns = Side(
        np.ones(n, np.intp),
        np.zeros(n, np.intp),
        certain[None] * 1.0,
        np.where(certain, 0, logit(share))[None],
    )
    blocks = np.zeros((1, 1, 1))
    parameters = Parameters(law_for("binary"), frame_of(network).layout, rows, columns, blocks, blocks)
    error = float(np.abs(parameters.law.cells(parameters.natural([0], np.arange(n))).mean / share - 1).max())
    report = Report(0, error, 1 + n, (error,), 0.0, time.perf_counter() - began)
    knowledge = Knowledge(f"one value for each of {targets[0][0]:,} attributes")
    groups = np.zeros(m, np.intp), np.arange(n)
    return CategoricalModel(Fitted(frame_of(network), targets, parameters, groups, report, knowledge))
