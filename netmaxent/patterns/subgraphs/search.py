"""Cliques and near-cliques that the degrees do not explain."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import whole_number
from netmaxent._util.progress import progress_bar
from netmaxent.errors import InputError, public
from netmaxent.inference.inputs import data_and_model
from netmaxent.messages import A_FIT, Hint
from netmaxent.models.model import Model
from netmaxent.network.records import Options
from netmaxent.patterns.scoring.cover import cover_by_submatrices
from netmaxent.patterns.scoring.evidence import Code, Evidence, Submatrix
from netmaxent.patterns.scoring.results import Ranking, Subgraph
from netmaxent.patterns.scoring.search_test import SearchTest, has_search_test
from netmaxent.patterns.subgraphs.climbing import Climber
from netmaxent.patterns.subgraphs.screening import estimated_bits

_LARGEST_DEFAULT_P = 0.25
_FINALISTS = 8  # local optima that are scored exactly in each round
_EXACT_STEPS = 8
_EXACT_MOVES = 3
# The beam search among small sets.
_SMALL = 12  # their largest size
_STARTS = 24  # of each kind
_BEAM = 6  # its width
_BEAM_STEPS = 5


@public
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
    null_samples: int | None = None,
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
    null_samples : int, optional
        Run the same search on so many samples with exactly the data's degrees, and give each subgraph its
        ``search_pvalue``. With 19, the least is 0.05.
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
        Breaks ties, picks further starts, and draws those samples.
    progress : bool, optional
        By default a long run shows a progress bar in a terminal or notebook.

    Returns
    -------
    Ranking
        A sequence of `Subgraph`.

    See Also
    --------
    rank_tiles : The same for blocks of bipartite data.
    fit : With ``known``, a model that expects the sets found so far.
    plot.subgraphs : A picture of the sets in their graph.

    Notes
    -----
    The sets are ranked by their information over their description length. For k of N nodes, with w edges
    or that much weight among them, and W for the same under the model, that ratio is

        -log2 P(W >= w) / (k log2((1 - p) / p) + N log2(1 / (1 - p))).

    Loops do not count. Any search finds such sets in noise too. The ``search_pvalue`` allows for that: it is
    (1 + the samples whose best set has at least the set's ``added_ratio``) / (1 + all samples).

    References
    ----------
    T. De Bie (2010), Maximum entropy models and subjective interestingness: an application to tiles in binary
    databases.

    Subjective interestingness of subgraph patterns, Machine Learning, doi:10.1007/s10994-015-5539-3.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> G = nx.gnm_random_graph(200, 600, seed=1)
    >>> G.add_edges_from(nx.complete_graph(7).edges)
    >>> best = nm.dense_subgraphs(G, top=1, seed=1)[0]
    >>> best.nodes, best.edges
    ([0, 1, 2, 3, 4, 5, 6], 21)
    """
    top = whole_number("top", top)
    root = seeds.root(seed)
    options = Options(weight, domain, directed, bipartite, self_loops)
    network, model = data_and_model(data, model, options)
    evidence = Evidence(network, model)
    frame = evidence.frame
    if frame.layout.bipartite:
        raise InputError(
            "the data is bipartite, so its dense parts are tiles: use rank_tiles or netmaxent tiles"
        )
    if evidence.ensemble.family.signed:
        raise InputError(
            "the search for dense subgraphs needs weights that are not negative, which those of the Gaussian "
            "law can be; to search by the presence of edges, pass " + Hint(domain="binary").with_no(A_FIT)
        )
    code = Code(min(evidence.density or 1, _LARGEST_DEFAULT_P) if p is None else p, frame.size)
    test = None if null_samples is None else SearchTest(evidence, model, null_samples)
    random = np.random.default_rng(root)
    subgraphs = _subgraphs(evidence, code, top, random, progress)

    def best_ratio(noise: Evidence) -> float:
        return max((each.added_ratio for each in _subgraphs(noise, code, top, random, False)), default=0.0)

    if test is not None:
        subgraphs = test.applied(subgraphs, best_ratio, root, progress)
    return Ranking(Subgraph, subgraphs, "compression ratio", code.p, testable=has_search_test(model))


def _subgraphs(
    evidence: Evidence, code: Code, top: int, random: np.random.Generator, progress: bool | None
) -> list[Subgraph]:
    found = _search(evidence, code, top, random, progress) if top and len(evidence.network.source) else []
    # A late round may find what an early one missed, so the order is settled afterwards.
    submatrices = list(
        cover_by_submatrices(evidence, found, [code.length(len(submatrix.rows)) for submatrix in found])
    )
    return [
        Subgraph(
            nodes=evidence.frame.rows.take(submatrix.rows),
            description_length=code.length(len(submatrix.rows)),
            **evidence.report(submatrix, submatrices[:k]),
        )
        for k, submatrix in enumerate(submatrices)
    ]


def _best_small_sets(
    evidence: Evidence, code: Code, climber: Climber, starts: list[np.ndarray]
) -> list[np.ndarray]:
    """Add and drop single nodes around the best sets so far, by a finer estimate than the climbs have."""
    ratios: dict[tuple[int, ...], float] = {}
    best: list[tuple[int, ...]] = []
    expanded: set[tuple[int, ...]] = set()
    for _ in range(_BEAM_STEPS):
        sets = sorted({tuple(nodes.tolist()) for nodes in starts if len(nodes) <= _SMALL} - ratios.keys())
        if not sets:
            break
        bits = estimated_bits(evidence, sets, climber.is_open)
        ratios.update(zip(sets, bits / code.length(np.array(list(map(len, sets)))), strict=True))
        best = sorted(ratios, key=ratios.__getitem__, reverse=True)
        beam = [nodes for nodes in best[: 2 * _BEAM] if nodes not in expanded][:_BEAM]
        starts = [near for nodes in beam for near in climber.neighbours(np.array(nodes), _SMALL // 2)]
        expanded.update(beam)
    return [np.array(nodes) for nodes in best[:_FINALISTS]]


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
            optima = climber.search(_STARTS)
            finalists = optima[:_FINALISTS]
            if not optima or len(optima[0]) <= _SMALL:
                small = _best_small_sets(evidence, code, climber, optima + climber.surprising_pairs(_STARTS))
                finalists = small + [nodes for nodes in finalists if len(nodes) > _SMALL]
            ratio, nodes = best_of(finalists)
            if ratio == 0:
                break
            for _ in range(_EXACT_STEPS):  # the bound's optimum may lie a few nodes from the true one
                better, moved = best_of(climber.neighbours(nodes, _EXACT_MOVES))
                if better <= ratio:
                    break
                ratio = better
                nodes = moved
            found.append(Submatrix(nodes, nodes, loops=False))
            climber.cover(nodes)
            bar.update()
    return found
