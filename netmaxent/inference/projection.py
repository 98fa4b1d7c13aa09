"""Which pairs on one side of bipartite data share more neighbours than the degrees explain?"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent._util.checks import one_of, require_memory
from netmaxent._util.progress import progress_bar
from netmaxent.errors import InputError
from netmaxent.inference.correction import checked_level, significant
from netmaxent.inference.inputs import data_and_model
from netmaxent.inference.pair_law import PairLaw
from netmaxent.models.model import Model, ensemble_of
from netmaxent.network import export
from netmaxent.network.frame import Frame, Origin, frame_of
from netmaxent.network.layout import Layout
from netmaxent.network.network import Network, exported

SIDES = ("rows", "columns")
METHODS = ("exact", "poisson")


class _Pairs:
    """The pairs of one side that share a neighbour. They are walked twice and never stored."""

    def __init__(self, own: np.ndarray, other: np.ndarray, group: np.ndarray, others: int) -> None:
        self.order = np.argsort(group, kind="stable")
        place, sizes = np.argsort(self.order), np.bincount(group)
        matrix = sparse.csr_array((np.ones(len(own), bool), (place[own], other)), (len(group), others))
        flipped = matrix.tocsc()
        flipped.sort_indices()
        self.lists = tuple(x.astype(np.int64) for m in (matrix, flipped) for x in (m.indptr, m.indices))
        self.groups, self.starts = len(sizes), np.concatenate([[0], np.cumsum(sizes)])
        largest = np.zeros(len(sizes), np.int64)
        np.maximum.at(largest, group[self.order], np.diff(self.lists[0]))
        self.first_slot = np.concatenate([[0], np.cumsum(largest + 1)])
        self.offset = self.first_slot[group[self.order]]
        self.work = np.zeros((4, max(self.first_slot[-1], len(group))), np.int64)

    def tally(self, g: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The pairs that begin in a group, by slot: the slot, second group, overlap and number of pairs."""
        from netmaxent.inference import overlaps

        found = overlaps.tally(self.lists, self.starts[g], self.starts[g + 1], self.offset, self.work)
        slot, pairs = found[:, np.argsort(found[0])]
        second = np.searchsorted(self.first_slot, slot, "right") - 1
        return slot, second, slot - self.first_slot[second], pairs

    def collect(self, g: int, slot: np.ndarray, marks: np.ndarray, size: int) -> np.ndarray:
        """The ``size`` pairs in some slots of a group: both nodes, the overlap and the slot's mark."""
        from netmaxent.inference import overlaps

        self.work[2, slot] = marks + 1
        found = overlaps.collect(self.lists, self.starts[g], self.starts[g + 1], self.offset, self.work, size)
        self.work[2, slot] = 0
        found[:2] = np.sort(self.order[found[:2]], axis=0)
        found[3] -= 1
        return found


def _side_frame(frame: Frame, side: int) -> Frame:
    """One side as an undirected graph, with its node attributes less the mark of the side."""
    labels, origin = (frame.rows, frame.columns)[side], frame.origin
    part = slice(len(frame.rows), None) if side else slice(len(frame.rows))
    mark = "type" if origin.output == "igraph" else "bipartite"
    attributes = {name: values[part] for name, values in origin.attributes.items() if name != mark}
    output = "igraph" if origin.output == "igraph" else "networkx"
    return Frame(labels, labels, Layout(), "integer", Origin(output, attributes=attributes))


def validated_pairs(
    data: Any,
    side: str,
    model: Model | None,
    alpha: float,
    correction: str | None,
    method: str,
    output: str | None,
    progress: bool | None = None,
    **input_options: Any,
) -> tuple[Network, np.ndarray]:
    """The projection, and the p-value of each of its edges."""
    one_of("side", side, SIDES)
    one_of("method", method, METHODS)
    alpha, axis = checked_level(alpha, correction), SIDES.index(side)
    if isinstance(model, Model) and not model.bipartite:
        raise InputError("a projection needs a bipartite model; fit it with bipartite=True")
    options = {name: value for name, value in input_options.items() if value is not None}
    if model is None:
        options = {"bipartite": True, "domain": "binary"} | options
    network, model = data_and_model(data, model, None, **options)
    if not network.bipartite:
        raise InputError("a projection needs bipartite data; leave out bipartite=False")
    frame = _side_frame(frame_of(network), axis)
    output, ends = export.resolve(frame, output), (network.source, network.target)
    law = PairLaw(ensemble_of(model), axis)
    pairs = _Pairs(ends[axis], ends[1 - axis], law.group, frame_of(network).shape[1 - axis])
    tests = math.comb(frame.size, 2)

    slots, pvalues, held = [np.empty((3, 0), np.int64)], [np.empty(0)], 0
    with progress_bar(frame.size, side, progress) as bar:
        for g in range(pairs.groups):
            slot, second, shared, count = pairs.tally(g)
            pvalue = law.tails(g, second, shared, method, alpha)
            # A correction by rank needs all p-values up to alpha at once.
            keep = np.flatnonzero(
                significant(pvalue, tests, alpha, correction if correction == "bonferroni" else None)
            )
            held += len(keep)
            require_memory(
                96 * held, f"ranking {held:,} p-values", 'lower alpha, or use correction="bonferroni"'
            )
            slots.append(np.stack([np.full(len(keep), g), slot[keep], count[keep]]))
            pvalues.append(pvalue[keep])
            bar.update(int(pairs.starts[g + 1] - pairs.starts[g]))
    table, pvalue = np.concatenate(slots, axis=1), np.concatenate(pvalues)
    keep = significant(pvalue, tests, alpha, correction, table[2])
    (first, slot, count), pvalue = table[:, keep], pvalue[keep]

    edges, way_out = int(count.sum()), "lower alpha, or use a stricter correction"
    require_memory(120 * edges, f"a projection with {edges:,} edges", way_out)
    export.require_room(frame, output, edges, way_out)
    parts = [np.empty((4, 0), np.int64)]
    with progress_bar(edges, "edges", progress) as bar:
        for g in np.unique(first):
            own = np.arange(*np.searchsorted(first, [g, g + 1]))
            parts.append(pairs.collect(g, slot[own], own, count[own].sum()))
            bar.update(parts[-1].shape[1])
    found = np.concatenate(parts, axis=1)
    source, target, weight, mark = found[:, np.argsort(found[0] * frame.size + found[1])]
    return Network(frame, source, target, weight), pvalue[mark]


def with_pvalues(network: Network, pvalue: np.ndarray, output: str | None) -> Any:
    """A projection as the type that ``output`` names. Only graphs have room for the p-values."""
    frame, output = frame_of(network), export.resolve(frame_of(network), output)
    if output != "networkx":
        result = exported(network, output)
        if output == "igraph":
            result.es["pvalue"] = pvalue.tolist()
        return result
    assert network.weight is not None
    graph = Network(frame, network.source[:0], network.target[:0]).to_networkx()
    ends = frame.rows.take(network.source), frame.rows.take(network.target)
    edges = zip(*ends, network.weight.tolist(), pvalue.tolist(), strict=True)
    graph.add_edges_from((u, v, {"weight": shared, "pvalue": p}) for u, v, shared, p in edges)
    return graph


def project(
    data: Any,
    *,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    side: str = "rows",
    model: Model | None = None,
    alpha: float = 0.05,
    correction: str | None = "fdr",
    method: str = "exact",
    output: str | None = None,
    progress: bool | None = None,
) -> Any:
    """Join the pairs on one side of bipartite data that share significantly many neighbours.

    Parameters
    ----------
    data : graph, matrix, Network or path
        Read as bipartite. Only the presence of an edge counts.
    domain, directed, bipartite, self_loops : optional
        As in `as_network`.
    side : {"rows", "columns"}
    model : Model, optional
        By default the binary model of both sides' degrees.
    alpha : float
    correction : {"fdr", "holm", "bonferroni", None}
        Benjamini-Hochberg, Holm, Bonferroni or none.
        Every pair counts as a test, even if it shares nothing.
    method : {"exact", "poisson"}
        The Poisson-binomial tail, or that of a Poisson law with the same mean, which is faster.
    output : {"networkx", "igraph", "scipy", "numpy", "pandas", "network"}, optional
        By default igraph for igraph data, and otherwise networkx. The last four hold only the weights.
    progress : bool, optional
        By default a bar appears on long runs in a terminal or notebook.

    Returns
    -------
    graph
        All nodes of the side. Edges carry ``weight``, the shared neighbours, and the uncorrected ``pvalue``.

    Examples
    --------
    >>> import netmaxent as nm, numpy as np
    >>> data = np.kron(np.eye(3), np.ones((2, 20)))
    >>> list(nm.project(data).edges(data="weight"))
    [(0, 1, 20), (2, 3, 20), (4, 5, 20)]
    """
    network, pvalue = validated_pairs(
        data,
        side,
        model,
        alpha,
        correction,
        method,
        output,
        progress,
        domain=domain,
        directed=directed,
        bipartite=bipartite,
        self_loops=self_loops,
    )
    return with_pvalues(network, pvalue, output)
