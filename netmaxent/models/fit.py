"""The public ways to fit a model: to data, to degrees, to the margins of a table, or to its categories."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent._util.checks import one_of
from netmaxent.ensemble.categorical import CategoricalEnsemble
from netmaxent.errors import InputError
from netmaxent.families import default_family, family_for, with_hurdle
from netmaxent.io.gate import as_network, bare_degrees
from netmaxent.models.model import Model
from netmaxent.models.priors import Knowledge, read_priors
from netmaxent.models.storage import ModelRecord
from netmaxent.network.adapters import is_instance
from netmaxent.network.categories import one_hot
from netmaxent.network.frame import DOMAINS, Frame, frame_of
from netmaxent.network.labels import Labels
from netmaxent.network.layout import Layout
from netmaxent.network.network import margins_of
from netmaxent.network.records import Options
from netmaxent.network.weights import MAX_INTEGER, checked_weights
from netmaxent.solve.constraints import Constraints
from netmaxent.solve.report import Report
from netmaxent.solve.solution import Settings, solve


def fit(
    data: Any,
    *,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    law: str | None = None,
    solver: str = "newton",
    tol: float = 1e-9,
    max_iter: int | None = None,
    bins: int | None = None,
    constraints: str | None = None,
    blocks: Any = None,
    known: Any = None,
) -> Model:
    """Fit the maximum-entropy model whose expected degrees are those of the data.

    Parameters
    ----------
    data : graph, matrix, DataFrame, Network or path
    weight, domain, directed, bipartite, self_loops
        As in `as_network`.
    law : {"poisson"}, optional
        Poisson cells in place of the domain's own law. Their means are those of proportional fitting. Real
        weights may be fitted, an edge without a weight counts 1, and draws are counts.
    solver : {"newton", "gradient"}
        Newton's method, or Jacobi-preconditioned gradient descent.
    tol : float
        The largest relative error that any node's expected degree may have.
    max_iter : int, optional
        The most steps to take: by default 200 for Newton and 20,000 for gradient descent.
    bins : int, optional
        Replace each degree by the mean of its bin, among this many logarithmic bins a side.
    constraints : {"degree+strength"}, optional
        Keep each node's number of neighbours as well as its strength, so that draws stay sparse.
    blocks : str, mapping, sequence or list of sets, optional
        Keep the total between each pair of communities too. They are given as a node attribute's name,
        a mapping from nodes, one label a node, or sets of nodes.
    known : iterable of Tile, Subgraph or (rows, columns), optional
        Keep the total of each of these patterns too. They may overlap.

    Raises
    ------
    InputError
        If the data or an option is wrong.
    ConvergenceError
        If the tolerance is missed.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> model = nm.fit(nx.karate_club_graph())
    >>> round(model.probability(0, 33), 4)
    0.9358
    """
    settings = Settings(solver, tol, max_iter, bins)
    one_of("constraints", constraints, [None, "degree+strength"])
    options: dict[str, Any] = {
        "weight": weight,
        "directed": directed,
        "bipartite": bipartite,
        "self_loops": self_loops,
    }
    plain = all(option is None for option in (law, constraints, blocks, known))
    if plain and (found := bare_degrees(data, Options(domain=domain, **options))):
        return _fit_sums(found[0], law, *found[1], settings)
    network = as_network(data, domain=domain, **options)
    simple = family_for(network.domain, law)
    if simple.weighted and network.weight is None:
        if domain is not None:
            raise InputError(f"law={law!r} has weights, and domain={domain!r} has none; leave out domain")
        # Read it as the model will read data later, so that parallel edges add up. An iterator is used up.
        network = as_network(network if isinstance(data, Iterator) else data, domain=simple.domain, **options)
    frame = frame_of(network)
    family = with_hurdle(simple) if constraints else simple
    term, knowledge = read_priors(network, family, blocks, known)
    ensemble, report = solve(frame, family, Constraints.observed(network, family, term), settings)
    return Model(ModelRecord(frame, margins_of(network), ensemble, report, knowledge))


def fit_degrees(
    degrees: Any,
    in_degrees: Any = None,
    *,
    domain: str = "binary",
    self_loops: bool = False,
    nodes: Any = None,
    law: str | None = None,
    solver: str = "newton",
    tol: float = 1e-9,
    max_iter: int | None = None,
    bins: int | None = None,
) -> Model:
    """Fit a graph model to expected degrees, which may be any non-negative reals.

    Parameters
    ----------
    degrees : list, array, Series or dict
        The degrees, or the out-degrees if ``in_degrees`` is given. A Series or dict brings its labels.
    in_degrees : list, array, Series or dict, optional
    domain : {"binary", "integer", "real"}
    self_loops : bool
    nodes : sequence, optional
        The labels, in order.
    law, solver, tol, max_iter, bins
        As in `fit`.

    Raises
    ------
    InfeasibleError
        If no network has these expected degrees.

    Examples
    --------
    >>> import netmaxent as nm
    >>> nm.fit_degrees([1, 2, 2, 1]).mean_matrix().round(3)[1].tolist()
    [0.5, 0.0, 1.0, 0.5]
    """
    settings = Settings(solver, tol, max_iter, bins)
    one_of("self_loops", self_loops, [True, False, np.True_, np.False_])
    if nodes is None and _labelled(degrees) is None and (pairs := _labelled(in_degrees)) is not None:
        nodes = pairs[0]
    labels, rows = _sequence(
        degrees, None if nodes is None else Labels.checked(nodes, "nodes"), "node", "degree"
    )
    columns = rows if in_degrees is None else _sequence(in_degrees, labels, "node", "in-degree")[1]
    layout = Layout(directed=in_degrees is not None, self_loops=bool(self_loops))
    return _fit_sums(Frame(labels, labels, layout, domain), law, rows, columns, settings)


def fit_margins(
    row_sums: Any,
    column_sums: Any,
    *,
    domain: str = "binary",
    rows: Any = None,
    columns: Any = None,
    law: str | None = None,
    solver: str = "newton",
    tol: float = 1e-9,
    max_iter: int | None = None,
    bins: int | None = None,
) -> Model:
    """Fit a bipartite model to the expected sums of a table's rows and columns.

    Parameters
    ----------
    row_sums, column_sums : list, array, Series or dict
    domain : {"binary", "integer", "real"}
    rows, columns : sequence, optional
        The labels, in order.
    law, solver, tol, max_iter, bins
        As in `fit`.

    Examples
    --------
    >>> import netmaxent as nm
    >>> model = nm.fit_margins({"ann": 3, "bo": 1, "cy": 1, "di": 1}, [2, 2, 2], columns="xyz")
    >>> model.probability(["ann", "bo"], "x").round(3).tolist()
    [1.0, 0.333]
    """
    settings = Settings(solver, tol, max_iter, bins)
    (left, first), (right, second) = (
        _sequence(sums, None if labels is None else Labels.checked(labels, f"{side}s"), side, "sum")
        for sums, labels, side in ((row_sums, rows, "row"), (column_sums, columns, "column"))
    )
    return _fit_sums(Frame(left, right, Layout(bipartite=True), domain), law, first, second, settings)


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
    frame, (values, counts) = frame_of(network), margins_of(network)
    ensemble = CategoricalEnsemble(len(values), counts, frame.attribute_starts())
    error = float(np.abs(ensemble.law(0, np.arange(len(counts))).mean * len(values) / counts - 1).max())
    report = Report(0, error, 1 + len(counts), (error,), 0.0, time.perf_counter() - began)
    knowledge = Knowledge(f"one value for each of {values[0]:,} attributes")
    return Model(ModelRecord(frame, (values, counts), ensemble, report, knowledge))


def _fit_sums(
    frame: Frame, law: str | None, rows: np.ndarray, columns: np.ndarray, settings: Settings
) -> Model:
    one_of("domain", frame.domain, DOMAINS)
    family = family_for(frame.domain, law)
    if family.weighted and not default_family(frame.domain).weighted:
        frame = replace(frame, domain=family.domain)
    if family.weighted and default_family(frame.domain).discrete and rows.sum(dtype=float) >= MAX_INTEGER:
        raise InputError('integer strengths must add up to less than 2**53; use domain="real"')
    ensemble, report = solve(frame, family, Constraints.of_degrees(frame.layout, rows, columns), settings)
    return Model(ModelRecord(frame, (rows, columns), ensemble, report, Knowledge()))


def _labelled(values: Any) -> tuple[Any, Any] | None:
    """The labels and the numbers of a dict, a Series or a networkx degree view."""
    if is_instance(values, "pandas", "Series"):
        return values.index, values.to_numpy()
    if isinstance(values, Mapping) or is_instance(values, "networkx.classes.reportviews", "DiDegreeView"):
        pairs = dict(values)
        return list(pairs), list(pairs.values())
    return None


def _sequence(values: Any, labels: Labels | None, side: str, what: str) -> tuple[Labels, np.ndarray]:
    """Checked degrees in the order of ``labels``, which default to the values' own or to positions."""
    own = None
    if (pairs := _labelled(values)) is not None:
        own, values = Labels.checked(pairs[0], f"{side}s"), pairs[1]
    elif isinstance(values, str | bytes | set | frozenset) or not hasattr(values, "__iter__"):
        raise InputError(f"the {side} {what}s must be a list, array, Series or dict, not {values!r}")
    values = np.asanyarray(values) if hasattr(values, "__array__") else list(values)
    if isinstance(values, np.ndarray) and values.ndim != 1:
        raise InputError(f"the {side} {what}s must have one dimension, not the shape {values.shape}")
    result = labels if labels is not None else own if own is not None else Labels(range(len(values)))
    if len(result) != len(values):
        raise InputError(f"there are {len(result):,} {side}s but {len(values):,} {what}s")
    named = result if own is None else own
    numbers = checked_weights(values, lambda k: f"{side} {named[k]!r}", what)
    if named is not result:
        numbers = numbers[named.positions(result.values, f"{what} for {side}")]
    return result, numbers
