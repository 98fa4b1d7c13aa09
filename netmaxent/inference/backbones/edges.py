"""Which edges are heavier than the strengths of their ends explain?"""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from netmaxent._util.checks import one_of
from netmaxent._util.display import Tabular
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.errors import InputError, public, warn
from netmaxent.inference.backbones.edge_tails import disparity_tails, model_tails
from netmaxent.inference.backbones.loops import warn_if_loops_spread, without_loops
from netmaxent.inference.backbones.outliers import warn_of_hidden_outliers
from netmaxent.inference.correction import ALTERNATIVES, CORRECTIONS, adjusted
from netmaxent.inference.inputs import data_and_model
from netmaxent.io.gate import network_of
from netmaxent.messages import Hint, Text, Without
from netmaxent.models.model import Model, ensemble_of
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.network.records import Options
from netmaxent.network.signs import refuse_signs

METHODS = ("model", "disparity")


class EdgePValues(Tabular):
    """What `edge_pvalues` returns: one entry for each edge of the data, the most surprising first.

    Attributes
    ----------
    source, target : list of labels
    weight : ndarray
        1 in binary data.
    expected : ndarray
        The model's mean weight of the cell. For the disparity filter, the mean weight at the end that gave
        the p-value.
    pvalue, log_pvalue : ndarray
        The uncorrected p-value, and its natural logarithm, which never underflows.
    adjusted_pvalue : ndarray
        The least ``alpha`` at which `backbone` keeps the edge, under ``correction``.
    sign : ndarray
        1 where the p-value is that of the upper tail, and -1 for the lower.
    tests : int
        The number of tests over which to correct: under a model all cells but the forbidden ones, and else
        the edges.
    method, alternative : str
    correction : str or None
    """

    def __init__(
        self,
        network: Network,
        model: Model | None,
        alternative: str = "greater",
        correction: str | None = "fdr",
    ) -> None:
        if model is None:
            network = without_loops(network)
            method = "disparity"
            tails = partial(disparity_tails, network)
        else:
            method = "model"
            tails = partial(model_tails, network, ensemble_of(model))
        frame = frame_of(network)
        upper = np.full(len(network.source), alternative != "less")
        log_pvalue, expected = tails(alternative != "less")
        if alternative == "two-sided":  # twice the smaller tail
            lower = tails(False)
            upper = log_pvalue <= lower.log_pvalue
            log_pvalue = np.minimum(np.minimum(log_pvalue, lower.log_pvalue) + math.log(2), 0)
            expected = np.where(upper, expected, lower.expected)
        order = np.lexsort((network.target, network.source, log_pvalue))
        self._network = network
        self._order = order
        self.method = method
        self.alternative = alternative
        self._model = model
        self.source = frame.rows.take(network.source[order])
        self.target = frame.columns.take(network.target[order])
        self.weight = weights_of(network)[order]
        self.expected = expected[order]
        self.log_pvalue = log_pvalue[order]
        self.sign = np.where(upper[order], 1, -1).astype(np.int8)
        self.pvalue = np.exp(self.log_pvalue)
        self.tests = len(order) if model is None else ensemble_of(model).cells
        self.correction = correction
        self.adjusted_pvalue = adjusted(self.pvalue.copy(), self.tests, correction)

    def __len__(self) -> int:
        return len(self.pvalue)

    def _title(self) -> str:
        tail = {"greater": "", "less": " lower-tail", "two-sided": " two-sided"}[self.alternative]
        null = f"among {self.tests:,} cells" if self.method == "model" else "by the disparity filter"
        return f"The{tail} p-values of {len(self):,} edges {null}"

    def _columns(self) -> dict[str, Any]:
        names = ["source", "target", "weight", "expected", "pvalue"]
        if self.alternative == "two-sided":
            names.append("sign")
        return {name: getattr(self, name) for name in [*names, "adjusted_pvalue"]}

    def _notes(self) -> list[Text]:
        tests = f"the {self.tests:,} tests"
        notes: list[Text] = [f"adjusted_pvalue allows for {tests}, by the correction {self.correction!r}."]
        if self.correction is None:
            notes = [f"Neither p-value allows for {tests}."]
        if self.alternative == "greater" and frame_of(self._network).signed:
            notes.append(
                "Only weights above their means count. To find those far below too, pass "
                + Hint(alternative="two-sided")
                + "."
            )
        return notes


def ranked_edges(edges: EdgePValues) -> tuple[Network, np.ndarray]:
    """The data, and the place among its edges of each row of the table."""
    return edges._network, edges._order


def null_of(edges: EdgePValues) -> Ensemble | None:
    """The model against which the edges were tested. The disparity filter has none."""
    return None if edges._model is None else ensemble_of(edges._model)


def tested_edges(
    data: Any, model: Any, options: Options, method: str, alternative: str, correction: str | None
) -> EdgePValues:
    """`edge_pvalues`, with the input options as one record."""
    one_of("method", method, METHODS)
    one_of("alternative", alternative, ALTERNATIVES)
    one_of("correction", correction, CORRECTIONS)
    if method == "model":
        network, fitted = data_and_model(data, model, options)
        if model is None and options.self_loops is None:
            warn_if_loops_spread(network, fitted)
        if frame_of(fitted).signed:
            warn_of_hidden_outliers(network, ensemble_of(fitted))
    elif model is None:
        network = network_of(data, options)
        refuse_signs(network, "the disparity filter")
        fitted = None
    else:
        raise InputError(
            Without(method="disparity")
            + " uses no fitted model; leave out either that or "
            + Without(model=...)
        )
    if network.weight is None and len(network.source) and model is None and options.domain is None:
        warn_of_no_weights(network)
    return EdgePValues(network, fitted, alternative, correction)


def warn_of_no_weights(network: Network) -> None:
    """An edge without a weight can be surprising only for being there."""
    name = frame_of(network).origin.unused_weight
    if name is None:
        way_out = "if it has any, name them with " + Hint(weight=...)
    else:
        way_out = "pass " + Hint(weight=True) + f" to use its {name!r}"
    way_out += ", or " + Hint(domain="binary") + " if that is meant"
    warn("the data was read without weights, so only the presence of edges is tested; " + way_out)


@public
def edge_pvalues(
    data: Any,
    *,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    model: Model | None = None,
    method: str = "model",
    alternative: str = "greater",
    correction: str | None = "fdr",
) -> EdgePValues:
    """For each edge, the exact probability that the null makes it at least as heavy.

    Parameters
    ----------
    data : graph, matrix, Network or path
    weight : str or True, optional
        The edge attribute with the weights. In binary data an edge's p-value is its probability.
    domain, directed, bipartite, self_loops : optional
        As in `as_network`.
    model : Model, optional
        By default ``fit(data, weight=weight)``, which suits dense flows.
    method : {"model", "disparity"}
        The disparity filter suits sparse data. It needs no model, and judges an edge by its share of the
        strength of either end. It leaves self-loops out, with a warning.
    alternative : {"greater", "less", "two-sided"}
        Whether heavy edges count, or light ones, or both. Pairs without an edge are never listed.
    correction : {"fdr", "holm", "bonferroni", None}
        For ``adjusted_pvalue``: Benjamini-Hochberg, Holm, Bonferroni or none. Under a model every cell that
        is not forbidden counts as a test, and under the disparity filter every edge.

    Returns
    -------
    EdgePValues
        A table of the edges, the most surprising first.

    See Also
    --------
    backbone : The network of the edges that pass.
    project : Tests of pairs in bipartite data.

    Notes
    -----
    Under a model, the p-value is P(W >= w) in the edge's own cell. For whole weights with the mean m that
    is by default (m / (1 + m))^w, and for real ones exp(-w / m). For signed ones it is Φ((m - w) / σ),
    which is small only far above the mean, so these mostly want ``alternative="two-sided"``. Under the
    disparity filter it is (1 - w / s)^(k - 1) at an end with k edges and the strength s, and the smaller of
    the two ends counts.

    References
    ----------
    M. Á. Serrano, M. Boguñá and A. Vespignani (2009), Extracting the multiscale backbone of complex weighted
    networks, PNAS 106, 6483-6488.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> edges = nm.edge_pvalues(nx.les_miserables_graph(), weight="weight")
    >>> len(edges), edges.source[0], edges.target[0]
    (254, 'Myriel', 'MmeMagloire')
    >>> int((edges.adjusted_pvalue <= 0.05).sum())
    7
    """
    options = Options(weight, domain, directed, bipartite, self_loops)
    return tested_edges(data, model, options, method, alternative, correction)
