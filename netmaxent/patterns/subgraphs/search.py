"""Cliques and near-cliques that the degrees do not explain."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import whole_number
from netmaxent._util.progress import progress_bar
from netmaxent.errors import InputError
from netmaxent.inference.inputs import data_and_model
from netmaxent.models.model import Model
from netmaxent.patterns.scoring.cover import cover_by_submatrices
from netmaxent.patterns.scoring.evidence import Code, Evidence, Submatrix
from netmaxent.patterns.scoring.results import Ranking, Subgraph
from netmaxent.patterns.subgraphs.climbing import Climber

_LARGEST_DEFAULT_P = 0.25
_FINALISTS = 8  # local optima that are scored exactly in each round
_EXACT_STEPS = 8


def dense_subgraphs(
    data: Any,
    *,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    model: Model | None = None,
    top: int = 10,
    p: float | None = None,
    seed: Any = None,
    progress: bool | None = None,
) -> Ranking[Subgraph]:
    """Find the node sets that hold the most unexpected edges, or weight, for the least description.

    A set's information is -log2 P(it holds at least what it does). Later sets count only the pairs of nodes
    that earlier ones do not cover. The search is local, and may miss the best set; the scores of the sets
    that it returns do not depend on it.

    Parameters
    ----------
    data : undirected or directed graph, square matrix, Network or path
    weight : str or True, optional
        The edge attribute or column with the weights.
    domain, directed, bipartite, self_loops : optional
        As in `as_network`.
    model : Model, optional
        The prior knowledge. By default ``fit(data, weight=weight)``.
    top : int, default 10
        The most subgraphs to return.
    p : float, optional
        The chance that a node is in a subgraph, for the description length. By default the density, so that
        a set as large as an average neighbourhood is expected, but at most 0.25. A smaller p favours
        smaller sets.
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
        Breaks ties and picks further starts.
    progress : bool, optional
        By default a long run shows a progress bar in a terminal or notebook.

    Returns
    -------
    Ranking
        A sequence of `Subgraph`.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> G = nx.gnm_random_graph(200, 600, seed=1)
    >>> G.add_edges_from(nx.complete_graph(7).edges)
    >>> best = nm.dense_subgraphs(G, top=1, seed=1)[0]
    >>> best.nodes, best.edges
    ([0, 1, 2, 3, 4, 5, 6], 21)
    """
    top, random = whole_number("top", top), np.random.default_rng(seeds.root(seed))
    network, model = data_and_model(
        data,
        model,
        weight,
        domain=domain,
        directed=directed,
        bipartite=bipartite,
        self_loops=self_loops,
    )
    evidence = Evidence(network, model)
    frame = evidence.frame
    if frame.layout.bipartite:
        raise InputError(
            "the data is bipartite, so its dense parts are tiles: use rank_tiles or netmaxent tiles"
        )
    code = Code(min(evidence.density or 1, _LARGEST_DEFAULT_P) if p is None else p, frame.size)
    found = _search(evidence, code, top, random, progress) if top and len(evidence.network.source) else []
    # A late round may find what an early one missed, so the order is settled afterwards.
    submatrices = list(
        cover_by_submatrices(evidence, found, [code.length(len(submatrix.rows)) for submatrix in found])
    )
    subgraphs = [
        Subgraph(
            nodes=frame.rows.take(submatrix.rows),
            description_length=code.length(len(submatrix.rows)),
            **evidence.report(submatrix, submatrices[:k]),
        )
        for k, submatrix in enumerate(submatrices)
    ]
    return Ranking(Subgraph, subgraphs, "compression ratio", code.p)


def _search(
    evidence: Evidence, code: Code, top: int, random: np.random.Generator, progress: bool | None
) -> list[Submatrix]:
    found: list[Submatrix] = []

    def best_of(sets: list[np.ndarray]) -> tuple[float, np.ndarray]:
        ratios = [
            evidence.score(Submatrix(s, s, loops=False), found).bits / code.length(len(s)) for s in sets
        ]
        return (max(ratios), sets[int(np.argmax(ratios))]) if sets else (0.0, np.zeros(0, np.intp))

    with progress_bar(top, "subgraphs", progress) as bar:
        climber = Climber(evidence, code, random)
        while len(found) < top:
            ratio, nodes = best_of(climber.search(_FINALISTS))
            if ratio == 0:
                break
            for _ in range(_EXACT_STEPS):  # the bound's optimum may lie a few nodes from the true one
                better, moved = best_of(climber.neighbours(nodes))
                if better <= ratio:
                    break
                ratio, nodes = better, moved
            found.append(Submatrix(nodes, nodes, loops=False))
            climber.cover(nodes)
            bar.update()
    return found
