"""The backbone of a weighted network: the edges that its strengths do not explain."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netmaxent._util.checks import check_share
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.errors import public, warn
from netmaxent.inference.backbones.edges import EdgePValues, null_of, ranked_edges, tested_edges
from netmaxent.inference.correction import checked_level, significant
from netmaxent.inference.nulls import TOO_DENSE, fit_call
from netmaxent.io.memory.frames import is_frame, rows_at
from netmaxent.messages import A_FIT, Hint, Option, Text, Without
from netmaxent.models.model import Model
from netmaxent.network.edge_attributes import RECORD, attributes_of, taken
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, exported
from netmaxent.network.records import Options

_MANY = 0.2
_NEARLY_ALL = 0.9
#: The fraction of the edges that advice suggests.
_FIFTH = 0.2


@dataclass(frozen=True)
class Cut:
    """Which edges a backbone keeps: those that pass a test, or else a fraction of them."""

    alpha: float = 0.05
    correction: str | None = "fdr"
    fraction: float | None = None

    def __post_init__(self) -> None:
        checked_level(self.alpha, self.correction)
        check_share("fraction", self.fraction, "edges")

    def count(self, edges: EdgePValues) -> int:
        """How many are kept, from the top of the table."""
        if self.fraction is not None:
            return int(self.fraction * len(edges) + 0.5)
        return int(significant(edges.pvalue, edges.tests, self.alpha, self.correction).sum())


def kept_edges(edges: EdgePValues, cut: Cut) -> Network:
    """The backbone, with its edges in the data's order."""
    network, order = ranked_edges(edges)
    count = cut.count(edges)
    if cut.fraction is None:
        _check_test(edges, cut, count)
    else:
        _check_fraction(edges, cut, count)
    rank = np.argsort(order[:count])
    kept = order[rank]
    attributes = taken(attributes_of(network), kept)
    if edges.alternative == "two-sided":
        if "sign" in attributes:
            warn("the edges' own attribute 'sign' is replaced by that of the two-sided test")
        attributes["sign"] = edges.sign[rank]
    weight = None if network.weight is None else network.weight[kept]
    return Network(
        frame_of(network), network.source[kept], network.target[kept], weight, attributes=attributes
    )


def _check_fraction(edges: EdgePValues, cut: Cut, count: int) -> None:
    """Warn of options that a fraction overrules, and of a cut that keeps nothing or falls among ties."""
    total = len(edges)
    logs = edges.log_pvalue
    fraction = Option(fraction=cut.fraction)
    if cut.alpha != Cut.alpha or cut.correction not in (Cut.correction, None):
        unused = Without(alpha=..., correction=...)
        warn(fraction + " takes the place of a test, so " + unused + " have no effect")
    if total and not count:
        warn(fraction + f" of {total:,} edges is none of them")
    elif count < total and logs[count - 1] == logs[count]:
        with_ties = int(np.count_nonzero(logs <= logs[count]))
        digits = len(str(total))  # enough to tell one edge from the next
        warn(
            f"{np.count_nonzero(logs == logs[count]):,} edges tie at the cut, and those of the first "
            "nodes were kept; " + Hint(fraction=round(with_ties / total, digits)) + " keeps all of them"
        )


def _check_test(edges: EdgePValues, cut: Cut, count: int) -> None:
    """Warn if a test keeps no edge, nearly all, or many only because the data is sparser than the null."""
    total = len(edges)
    if not total:
        return
    network = ranked_edges(edges)[0]
    weighted = frame_of(network).weighted
    null = null_of(edges)
    if null is not None and _keeps_too_many(null, count, total):
        way_out = _way_to_fewer(network, null)
        warn(
            f"{count:,} of {total:,} edges are kept. A model of the strengths alone spreads the weight over "
            "all pairs, so in sparse data an edge is surprising just for existing; " + way_out
        )
    elif weighted and not count:
        way_out = Hint(fraction=_FIFTH) + " keeps the most surprising fifth, with no test"
        uncorrected = np.count_nonzero(edges.pvalue <= cut.alpha)
        if uncorrected:
            way_out = Hint(correction=None) + f" keeps {uncorrected:,}, and " + way_out
        warn(f"none of the {total:,} edges is significant; " + way_out)


def _keeps_too_many(null: Ensemble, count: int, total: int) -> bool:
    if count >= _NEARLY_ALL * total:
        return True
    return count >= _MANY * total and null.expected_edges() > TOO_DENSE * total


def _way_to_fewer(network: Network, null: Ensemble) -> Text:
    """The nulls for sparse data know neither signs nor forbidden pairs."""
    if null.family.signed or null.allowed is not None:
        return Hint(fraction=_FIFTH) + " keeps the most surprising fifth, with no test"
    way_out = "use " + Hint(method="disparity", correction=None).with_no(A_FIT)
    if frame_of(network).weighted:
        way_out += ", or " + Hint(fraction=_FIFTH, model=fit_call(network, constraints="degree+strength"))
    return way_out


@public
def backbone(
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
    alpha: float = 0.05,
    correction: str | None = "fdr",
    fraction: float | None = None,
) -> Any:
    """Keep the edges that are significantly heavy, with their attributes, and all nodes.

    The result has the data's type. A warning says if it has none of the edges, nearly all, or many only
    because the data is sparser than the model.

    Parameters
    ----------
    data, weight, domain, directed, bipartite, self_loops, model, method, alternative
        As in `edge_pvalues`. After a two-sided test, edges carry ``sign``: 1 if heavy, and -1 if light.
    alpha : float
    correction : {"fdr", "holm", "bonferroni", None}
        Benjamini-Hochberg, Holm, Bonferroni or none. Under a model, every cell that is not forbidden counts
        as a test, with or without an edge. The disparity filter is usually run with ``None``.
    fraction : float, optional
        In place of a test, keep this share of the edges: those with the smallest p-values.

    Returns
    -------
    graph, matrix, table or Network
        Of the data's type; a `Network` for a file. The disparity filter's has no self-loops.

    See Also
    --------
    edge_pvalues : The p-value of every edge, with its formula.
    project : The significant pairs of bipartite data.

    Notes
    -----
    An edge is kept if its ``adjusted_pvalue`` is at most ``alpha``. By default the k smallest of m p-values
    are kept, for the largest k at which the k-th is at most alpha k / m. Every null here has thinner tails
    than real weights, so a backbone picks out heavy edges, and does not show that their placing is more than
    chance.

    References
    ----------
    M. Á. Serrano, M. Boguñá and A. Vespignani (2009), Extracting the multiscale backbone of complex weighted
    networks, PNAS 106, 6483-6488.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> G = nx.les_miserables_graph()
    >>> print(nm.backbone(G, weight="weight"))
    Graph with 77 nodes and 7 edges
    >>> print(nm.backbone(G, weight="weight", method="disparity", correction=None))
    Graph with 77 nodes and 9 edges
    """
    cut = Cut(alpha, correction, fraction)
    options = Options(weight, domain, directed, bipartite, self_loops, keep_attributes=True)
    kept = kept_edges(tested_edges(data, model, options, method, alternative, correction), cut)
    origin = frame_of(kept).origin
    attributes = dict(attributes_of(kept))
    rows = attributes.pop(RECORD, None)
    names = getattr(data, "column_names", getattr(data, "columns", ())) if is_frame(data) else ()
    if (
        rows is not None
        and origin.lists_edges
        and set(origin.label_columns) <= set(names)
        and None not in rows.tolist()
    ):
        order = np.argsort(rows)  # no row was merged with another, so they come back as they were given
        return rows_at(
            data,
            rows[order].astype(np.intp),
            {"sign": attributes["sign"][order]} if alternative == "two-sided" else {},
        )
    kept = Network(frame_of(kept), kept.source, kept.target, kept.weight, attributes=attributes)
    if origin.output == "table":  # a categorical table has no empty cells
        return kept
    return exported(kept, None)
