"""Which edges are heavier than the strengths of their ends explain?"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from netmaxent._util.display import Tabular
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.inference.correction import checked_level, significant
from netmaxent.inference.inputs import data_and_model
from netmaxent.models.model import Model, ensemble_of
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, exported


class EdgePValues(Tabular):
    """What `edge_pvalues` returns: one entry for each edge of the data, the most surprising first.

    Attributes
    ----------
    source, target : list of labels
    weight : ndarray
        1 in binary data.
    expected : ndarray
        The model's mean weight of the cell.
    pvalue, log_pvalue : ndarray
        P(the cell weighs at least this much), uncorrected, and its natural logarithm, which never underflows.
    tests : int
        The number of cells, edges or not, over which to correct.
    """

    def __init__(self, network: Network, ensemble: Ensemble) -> None:
        frame, law = frame_of(network), ensemble.law(network.source, network.target)
        weight = np.ones(len(network.source), np.int64) if network.weight is None else network.weight
        log_pvalue = law.log_sf(weight)
        self._network, self._order = network, np.lexsort((network.target, network.source, log_pvalue))
        self.source = frame.rows.take(network.source[self._order])
        self.target = frame.columns.take(network.target[self._order])
        self.weight, self.expected = weight[self._order], law.mean[self._order]
        self.log_pvalue = log_pvalue[self._order]
        self.pvalue = np.exp(self.log_pvalue)
        self.tests = frame.layout.cells(*frame.shape)

    def __len__(self) -> int:
        return len(self.pvalue)

    def _title(self) -> str:
        return f"Uncorrected p-values of {len(self):,} edges among {self.tests:,} cells"

    def _columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("source", "target", "weight", "expected", "pvalue")}


def significant_edges(edges: EdgePValues, alpha: float, correction: str | None) -> Network:
    """The backbone, with its edges in the data's order."""
    network, passed = edges._network, significant(edges.pvalue, edges.tests, alpha, correction)
    kept = np.sort(edges._order[passed])
    weight = None if network.weight is None else network.weight[kept]
    return Network(frame_of(network), network.source[kept], network.target[kept], weight)


def edge_pvalues(
    data: Any,
    *,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    model: Model | None = None,
) -> EdgePValues:
    """For each edge, the exact probability that the model makes it at least as heavy.

    Parameters
    ----------
    data : graph, matrix, Network or path
    weight : str or True, optional
        The edge attribute with the weights. In binary data an edge's p-value is its probability.
    domain, directed, bipartite, self_loops : optional
        As in `as_network`.
    model : Model, optional
        By default ``fit(data, weight=weight)``.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> edges = nm.edge_pvalues(nx.les_miserables_graph(), weight="weight")
    >>> len(edges), edges.source[0], edges.target[0]
    (254, 'Myriel', 'MmeMagloire')
    """
    network, model = data_and_model(
        data,
        model,
        weight,
        domain=domain,
        directed=directed,
        bipartite=bipartite,
        self_loops=self_loops,
    )
    return EdgePValues(network, ensemble_of(model))


def backbone(
    data: Any,
    *,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    model: Model | None = None,
    alpha: float = 0.05,
    correction: str | None = "fdr",
) -> Any:
    """Keep the edges that are significantly heavy, and all nodes. The result has the data's type.

    Parameters
    ----------
    data, weight, domain, directed, bipartite, self_loops, model
        As in `edge_pvalues`.
    alpha : float
    correction : {"fdr", "holm", "bonferroni", None}
        Benjamini-Hochberg, Holm, Bonferroni or none.
        Every cell counts as a test, whether or not it holds an edge.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> print(nm.backbone(nx.les_miserables_graph(), weight="weight"))
    Graph with 77 nodes and 7 edges
    """
    alpha = checked_level(alpha, correction)
    edges = edge_pvalues(
        data,
        weight=weight,
        model=model,
        domain=domain,
        directed=directed,
        bipartite=bipartite,
        self_loops=self_loops,
    )
    kept = significant_edges(edges, alpha, correction)
    is_table = frame_of(kept).origin.output == "table"  # a categorical table has no empty cells
    return kept if is_table else exported(kept, None)
