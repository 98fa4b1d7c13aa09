"""Small random graphs, and their best subgraphs by trying every set of nodes."""

import itertools

import numpy as np

import netmaxent as nm

KINDS = {
    "undirected": {},
    "directed": {},
    "integer": {},
    "real": {},
    "poisson": {"law": "poisson"},
    "integer, sparse": {"constraints": "degree+strength"},
    "real, sparse": {"constraints": "degree+strength"},
}
_P = 0.25


def finds_the_best(kind, seed):
    """Whether the first subgraph of a random graph of this kind is the best of all sets."""
    random, binary = np.random.default_rng(seed), kind.endswith("directed")
    n = random.integers(6, 15 if binary else 9)
    matrix = 1.0 * (random.random((n, n)) < random.uniform(0.15, 0.7)) * (1 - np.eye(n))
    if not binary:
        weights = random.lognormal(1, random.choice([0.5, 1, 2]), (n, n))
        matrix *= weights if "real" in kind else 1 + np.ceil(weights)
    if kind != "directed":
        matrix = np.triu(matrix) + np.triu(matrix).T
    if not matrix.any():
        return True
    network = nm.as_network(matrix, directed=kind == "directed")
    model = nm.fit(network, **KINDS[kind])
    sets = np.array([inside for inside in itertools.product([False, True], repeat=n) if sum(inside) > 1])
    if binary:
        bits = _binary_bits(matrix, model, sets)
    else:
        bits = [
            nm.score_tile(network, x, x, model=model, p=_P).self_information
            for x in map(np.flatnonzero, sets)
        ]
    best = np.max(bits / (sets.sum(axis=1) * np.log2((1 - _P) / _P) - n * np.log2(1 - _P)))
    return (
        max((x.ratio for x in nm.dense_subgraphs(network, model=model, top=1, p=_P, seed=1)), default=0)
        >= best - 1e-7
    )


def _binary_bits(matrix, model, sets):
    """The law of every set's edges, built up one cell at a time."""
    chance, observed = model.mean_matrix(), np.zeros(len(sets))
    pmf = np.tile(np.eye(1, int(matrix.sum()) + 1), (len(sets), 1))
    for i, j in (itertools.permutations if model.directed else itertools.combinations)(range(len(matrix)), 2):
        inside = sets[:, i] & sets[:, j]
        moved = pmf[inside, :-1] * chance[i, j]
        pmf[inside, :-1] -= moved
        pmf[inside, 1:] += moved
        observed += inside * matrix[i, j]
    return -np.log2((pmf * (np.arange(pmf.shape[1]) >= observed[:, None])).sum(axis=1))
