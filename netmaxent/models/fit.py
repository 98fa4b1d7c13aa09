"""The public ways to fit a model: to data, to degrees, to the margins of a table, or to its categories."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent._util.checks import one_of
from netmaxent.ensemble.categorical import CategoricalEnsemble
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.errors import InputError, public, warn
from netmaxent.families import family_for
from netmaxent.io.gate import bare_degrees
from netmaxent.messages import Hint, Option, Without
from netmaxent.models.allowed import network_and_allowed
from netmaxent.models.combinations import check_combination
from netmaxent.models.covariates import covariates_in_words, read_covariates, warn_of_unlisted
from netmaxent.models.gaussian import gaussian_record, is_gaussian, reading_for
from netmaxent.models.model import Model
from netmaxent.models.of_sums import record_of_sums
from netmaxent.models.priors import read_priors
from netmaxent.models.sequences import Sequences, read_degrees, read_margins
from netmaxent.models.specification import ModelSpecification
from netmaxent.models.storage import ModelRecord
from netmaxent.network.allowed import Allowed
from netmaxent.network.categories import one_hot
from netmaxent.network.dyads import require_reciprocity
from netmaxent.network.frame import frame_of
from netmaxent.network.loops import warn_of_full_diagonal
from netmaxent.network.network import Network, blanks_of, margins_of
from netmaxent.network.one_side import ONE_SIDED, one_side_in_words, side_of
from netmaxent.network.records import Options
from netmaxent.solve.constraints import Constraints
from netmaxent.solve.covariates import fit_covariates
from netmaxent.solve.masked.fit import fit_masked
from netmaxent.solve.one_sided import fit_one_side
from netmaxent.solve.reciprocity import fit_reciprocity
from netmaxent.solve.report import Report
from netmaxent.solve.settings import SolverSettings
from netmaxent.solve.solution import solve

CONSTRAINTS = ("degree+strength", "reciprocity", *ONE_SIDED)


@public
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
    covariates: Any = None,
    forbidden: Any = None,
    baseline: Any = None,
) -> Model:
    """Fit the maximum-entropy model whose expected degrees are those of the data.

    Parameters
    ----------
    data : graph, matrix, DataFrame, Network or path
    weight, domain, directed, bipartite, self_loops
        As in `as_network`.
    law : {"poisson", "gaussian"}, optional
        In place of the domain's own law. The means of Poisson cells are those of proportional fitting. Real
        weights may be fitted, an edge without a weight counts 1, and draws are counts. Gaussian cells keep
        each node's sum of squares too. That is the law of signed data, and it implies ``domain="signed"``.
    solver : {"newton", "gradient"}
        Newton's method, or Jacobi-preconditioned gradient descent.
    tol : float
        The largest relative error that any node's expected degree may have.
    max_iter : int, optional
        The most steps to take: by default 200 for Newton and 20,000 for gradient descent.
    bins : int, optional
        Replace each degree by the mean of its bin, among this many logarithmic bins a side.
    constraints : {"degree+strength", "reciprocity", "out-degree", "in-degree"}, optional
        ``"degree+strength"`` keeps each node's number of neighbours as well as its strength, so that draws
        stay sparse. ``"reciprocity"`` keeps each node's one-way out, one-way in and mutual ties. The last two
        keep one side's sums alone: in bipartite data, those of the rows or of the columns.
    blocks : str, mapping, sequence or list of sets, optional
        Keep the total between each pair of communities too. They are given as a node attribute's name,
        a mapping from nodes, one label a node, or sets of nodes.
    known : iterable of Tile, Subgraph or (rows, columns), optional
        Keep the total of each of these patterns too. They may overlap.
    covariates : dict of matrices, optional
        Keep the total of each over the edges too, weight for weight. A matrix has a value for every pair, and
        is an array in the order of the nodes or a DataFrame with their labels.
    forbidden : pairs, graph, boolean matrix, path, "missing" or "unlisted", optional
        Cells that are no part of the model: never drawn, counted or tested. The data may have NaN there, and
        no edge. ``"missing"`` takes the cells that are NaN, and the rows of an edge table with no weight.
        ``"unlisted"`` takes the pairs for which an edge table has no row.
    baseline : matrix, graph or path, optional
        A non-negative value for each cell, which multiplies its odds, or under the Poisson law its mean. Its
        zeros are forbidden. Under the geometric and exponential laws it must be 0 or 1.

    Returns
    -------
    Model
        It gives the probabilities of edges, the likelihood, and draws of the input's type.

    Raises
    ------
    InputError
        If the data or an option is wrong.
    ConvergenceError
        If the tolerance is missed.

    See Also
    --------
    fit_degrees, fit_margins : The same from the sums alone.
    SwapModel : The null model with exact degrees.
    significance : Tests a statistic against either.

    Notes
    -----
    Of all laws with the data's expected degrees, this one has the most entropy. Its cells are independent:

        P(w) = h(w) exp(θ w) / Z(θ),   with θ = λ(i) + μ(j) in the cell (i, j).

    With h = 1, a cell is Bernoulli in binary data, geometric for integer weights and exponential for real
    ones. The Poisson law has h(w) = 1 / w!. Each pair of blocks, and each known pattern, adds a multiplier to
    the θ of its cells, a covariate x adds β x(i, j), and a baseline b adds log b(i, j). The multipliers
    minimise the convex dual

        Σ log Z(θ) over the cells - Σ multiplier × target over the constraints,

    and so maximise the likelihood of the data. Cells that the constraints force are exactly empty or full.

    A Gaussian cell has a density in proportion to exp(θ w - (γ(i) + δ(j)) w²). Every cell then counts as a
    measurement, and an absent edge as the weight 0.

    References
    ----------
    T. De Bie (2010), Maximum entropy models and subjective interestingness: an application to tiles in
    binary databases.

    J. Park and M. E. J. Newman (2004), Statistical mechanics of networks, Physical Review E 70, 066117.

    T. Squartini and D. Garlaschelli (2011), Analytical maximum-likelihood method to detect patterns in real
    networks, New Journal of Physics 13, 083001.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> model = nm.fit(nx.karate_club_graph())
    >>> round(model.probability(0, 33), 4)
    0.9358
    """
    settings = SolverSettings(solver, tol, max_iter, bins)
    one_of("constraints", constraints, [None, *CONSTRAINTS])
    priors = {"constraints": constraints, "blocks": blocks, "known": known, "covariates": covariates}
    masks = {"forbidden": forbidden, "baseline": baseline}
    check_combination({"law": law, "bins": bins, **priors, **masks}, of_swaps=False)
    options = Options(weight, domain, directed, bipartite, self_loops)
    is_plain = all(option is None for option in (law, *priors.values(), *masks.values()))
    found = bare_degrees(data, options) if is_plain else None
    if found:
        frame, (rows, columns) = found
        return Model(record_of_sums(Sequences(frame, rows, columns), law, settings))

    network, allowed = _network_for(data, law, options, forbidden, baseline)
    if is_gaussian(network, law):
        return Model(gaussian_record(network, allowed, {"bins": bins, **priors}, settings))
    specification = ModelSpecification(law, constraints, masked=allowed is not None)
    if constraints == "reciprocity":
        return _model_of_reciprocity(network, specification, settings)
    if specification.one_sided:
        return _model_of_one_side(network, specification, settings)
    if covariates is not None:
        return _model_of_covariates(network, specification, covariates, allowed, settings)
    if allowed is not None:
        ensemble, report = _of_degrees(network, specification, allowed, settings)
        return _model(network, ensemble, report, replace(specification, words=allowed.words))
    if law == "poisson" and blanks_of(network).zeros:
        warn_of_unlisted(network, law)
    return _model_of_groups(network, specification, blocks, known, settings)


def _network_for(
    data: Any, law: str | None, options: Options, forbidden: Any, baseline: Any
) -> tuple[Network, Allowed | None]:
    """The data, with weights if its law has them, and its allowed cells."""
    network, allowed = network_and_allowed(data, forbidden, baseline, reading_for(law, options))
    if is_gaussian(network, law):
        return network, allowed
    warn_of_full_diagonal(network)
    if law is None:
        _warn_of_zeros_and_ones(network)
    family = family_for(network.domain, law)
    if not family.weighted or network.weight is not None:
        return network, allowed
    if options.domain is not None:
        raise InputError(
            Option(law=law)
            + " has weights, and binary data has none; leave out "
            + Without(domain=options.domain)
        )
    # Read it as the model will read data later, so that parallel edges add up. An iterator is used up.
    again = network if isinstance(data, Iterator) else data
    word = forbidden if isinstance(forbidden, str) and again is data else None
    return network_and_allowed(again, word or allowed, allowed, replace(options, domain=family.domain))


def _warn_of_zeros_and_ones(network: Network) -> None:
    """A table with a row for each pair, and 0 or 1 in it, more often holds answers than counts."""
    if frame_of(network).origin.unsaid_counts:
        warn(
            "the weights are all 0 or 1, and were taken for counts, so a draw can have 2 or more; if they "
            "mean no and yes, pass " + Hint(domain="binary") + ", and otherwise " + Hint(domain="integer")
        )


def _model(network: Network, ensemble: Ensemble, report: Report, specification: ModelSpecification) -> Model:
    return Model(ModelRecord(frame_of(network), margins_of(network), ensemble, report, specification))


def _model_of_groups(
    network: Network, specification: ModelSpecification, blocks: Any, known: Any, settings: SolverSettings
) -> Model:
    """Of degrees, or of degrees and strengths, and of any totals of blocks and known patterns."""
    family = specification.family(network.domain)
    if specification.constraints == "degree+strength":
        specification = replace(specification, words="degree and strength")
    term, specification = read_priors(network, specification, blocks, known)
    constraints = Constraints.observed(network, family, term)
    ensemble, report = solve(frame_of(network), family, constraints, settings)
    return _model(network, ensemble, report, specification)


def _of_degrees(
    network: Network, specification: ModelSpecification, allowed: Allowed | None, settings: SolverSettings
) -> tuple[Ensemble, Report]:
    """The fit of the degrees alone, on the allowed cells."""
    frame = frame_of(network)
    family = specification.family(network.domain)
    if allowed is None:
        return solve(frame, family, Constraints.observed(network, family, None), settings)
    return fit_masked(frame, family, margins_of(network), allowed, network, settings)


def _model_of_covariates(
    network: Network,
    specification: ModelSpecification,
    covariates: Any,
    allowed: Allowed | None,
    settings: SolverSettings,
) -> Model:
    names, values = read_covariates(network, covariates, allowed)
    base, _ = _of_degrees(network, specification, allowed, settings)
    ensemble, report = fit_covariates(network, base, names, values, settings)
    words = covariates_in_words(names)
    if allowed is None:
        warn_of_unlisted(network, specification.law)
    else:
        words += f", and {allowed.words}"
    return _model(network, ensemble, report, replace(specification, covariates=tuple(names), words=words))


def _model_of_reciprocity(
    network: Network, specification: ModelSpecification, settings: SolverSettings
) -> Model:
    require_reciprocity(network)
    if specification.family(network.domain).weighted:
        raise InputError(
            Option(constraints="reciprocity") + " needs binary data; pass " + Hint(domain="binary")
        )
    ensemble, report = fit_reciprocity(network, settings)
    return _model(network, ensemble, report, replace(specification, words="one-way and mutual ties"))


def _model_of_one_side(
    network: Network, specification: ModelSpecification, settings: SolverSettings
) -> Model:
    assert specification.constraints is not None
    frame = frame_of(network)
    family = family_for(network.domain, specification.law)
    side = side_of(frame, specification.constraints)
    ensemble, report = fit_one_side(frame, family, margins_of(network)[side], side, settings)
    words = one_side_in_words(frame, side, "strength" if family.weighted else "degree")
    return _model(network, ensemble, report, replace(specification, words=words))


@public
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
    forbidden: Any = None,
    baseline: Any = None,
) -> Model:
    """Fit a graph model to expected degrees, which may be any non-negative reals.

    Parameters
    ----------
    degrees : list, array, Series or dict
        The degrees, or the out-degrees if ``in_degrees`` is given. A Series or dict brings its labels.
    in_degrees : list, array, Series or dict, optional
        They make the model directed.
    domain : {"binary", "integer", "real"}
        The weights that an edge may have. Unless binary, the degrees are strengths.
    self_loops : bool
        Whether a node may join itself. An undirected loop counts twice.
    nodes : sequence, optional
        The labels, in order.
    law, solver, tol, max_iter, bins, forbidden, baseline
        As in `fit`.

    Returns
    -------
    Model
        Its draws are `Network` objects by default.

    Raises
    ------
    InfeasibleError
        If no network has these expected degrees.

    See Also
    --------
    fit : The same from a network, with the mathematics.
    fit_margins : For a bipartite network.
    SwapModel.from_degrees : Graphs with exactly these degrees.

    Examples
    --------
    >>> import netmaxent as nm
    >>> nm.fit_degrees([1, 2, 2, 1]).mean_matrix().round(3)[1].tolist()
    [0.5, 0.0, 1.0, 0.5]
    """
    settings = SolverSettings(solver, tol, max_iter, bins)
    sums = read_degrees(degrees, in_degrees, nodes, self_loops, domain)
    return Model(record_of_sums(sums, law, settings, forbidden, baseline))


@public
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
    forbidden: Any = None,
    baseline: Any = None,
) -> Model:
    """Fit a bipartite model to the expected sums of a table's rows and columns.

    Parameters
    ----------
    row_sums, column_sums : list, array, Series or dict
        A Series or dict brings its labels.
    domain : {"binary", "integer", "real"}
        The values that a cell may have.
    rows, columns : sequence, optional
        The labels, in order.
    law, solver, tol, max_iter, bins, forbidden, baseline
        As in `fit`.

    Returns
    -------
    Model
        Its draws are `Network` objects by default.

    Raises
    ------
    InfeasibleError
        If no table has these expected sums, as when their totals differ.

    See Also
    --------
    fit : The same from a table, with the mathematics.
    fit_degrees : For a graph.
    SwapModel.from_margins : Binary tables with exactly these sums.

    Notes
    -----
    Under the Poisson law, a cell's mean is its row's sum times its column's, over the total. With a
    ``baseline``, the means are that table balanced to these sums, as RAS or proportional fitting gives it.

    References
    ----------
    T. De Bie (2010), Maximum entropy models and subjective interestingness: an application to tiles in
    binary databases.

    Examples
    --------
    >>> import netmaxent as nm
    >>> model = nm.fit_margins({"ann": 3, "bo": 1, "cy": 1, "di": 1}, [2, 2, 2], columns="xyz")
    >>> model.probability(["ann", "bo"], "x").round(3).tolist()
    [1.0, 0.333]
    """
    settings = SolverSettings(solver, tol, max_iter, bins)
    sums = read_margins(row_sums, column_sums, rows, columns, domain)
    return Model(record_of_sums(sums, law, settings, forbidden, baseline))


@public
def fit_categorical(table: Any) -> Model:
    """Fit the maximum-entropy model of a categorical table: one categorical law for each attribute.

    The model is bipartite and binary. Its rows are the table's, and its columns are ``(attribute, value)``
    pairs; missing values are the value ``None``. A draw has one value of each attribute in every row. It is
    a table like the input (``output="table"``); the other outputs give the bipartite form. Wherever the
    model meets data, the data may be in either form.

    Parameters
    ----------
    table : DataFrame, 2-D array, list of rows, or dict of columns

    Returns
    -------
    Model

    See Also
    --------
    fit
    rank_tiles : Finds values that go together more than this model expects.

    Notes
    -----
    Rows and attributes are independent, and a value has the probability (its count) / (the number of rows).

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
    values, counts = margins_of(network)
    rows = len(values)
    ensemble = CategoricalEnsemble(rows, counts, frame_of(network).attribute_starts())
    expected = ensemble.law(0, np.arange(len(counts))).mean * rows
    error = float(np.abs(expected / counts - 1).max())
    report = Report.of_formula(error, 1 + len(counts), began)
    words = f"one value for each of {values[0]:,} attributes"
    return _model(network, ensemble, report, ModelSpecification(categorical=True, words=words))
