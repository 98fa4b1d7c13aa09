"""Strength sequences that are hard to fit, and a check of a fit that sums over single cells."""

import numpy as np
from scipy import sparse

import netmaxent as nm


def _pareto(index):
    return lambda rng, n: 1 + rng.pareto(index, n)


def _hub(share):
    def make(rng, n):
        strengths = 1 + rng.pareto(2.5, n)
        strengths[0] = strengths[1:].sum() * share / (1 - share)
        return strengths

    return make


def _two_hubs(rng, n):
    strengths = 1 + rng.pareto(2.5, n)
    rest = strengths[2:].sum()
    strengths[:2] = 1000 * rest, 1000.3 * rest
    return strengths


CASES = {
    **{f"Pareto {index}": _pareto(index) for index in (0.8, 1.0, 1.5, 2.5)},
    "twelve orders": lambda rng, n: 10 ** rng.uniform(-6, 6, n),
    **{f"hub with {share:.1%}": _hub(share) for share in (0.02, 0.2, 0.4, 0.49, 0.499)},
    "two giant hubs": _two_hubs,
}


def sequences(case, n, directed, seed=0):
    """The strengths of a case, or its out- and in-strengths: the first draw that a network can have."""
    rng = np.random.default_rng(seed)
    while True:
        out = into = CASES[case](rng, n)
        if directed:
            into = CASES[case](rng, n)
            if "hub" in case:  # the hubs keep their share; the others are scaled to the same total
                hubs = 1 + ("two" in case)
                into[:hubs] = out[:hubs]
                into[hubs:] *= out[hubs:].sum() / into[hubs:].sum()
            else:
                into *= out.sum() / into.sum()
        if (out + into).max() < out.sum():
            return (out, into) if directed else (out,)


def fit_case(case, n, directed, domain, seed=0):
    return nm.fit_degrees(*sequences(case, n, directed, seed), domain=domain)


def direct_error(model, nodes=12, mean=None, degrees=None):
    """The largest relative error, by summing `mean`, at nodes spread from the weakest to the strongest."""
    mean, degrees = mean or model.mean, model.degrees if degrees is None else degrees
    degrees = degrees if model.directed or model.bipartite else (degrees,)
    rows, columns = np.asarray(model.rows), np.asarray(model.columns)
    worst = 0.0
    for side, targets in enumerate(degrees):
        order = np.argsort(targets)
        chosen = {*order[np.linspace(0, len(order) - 1, nodes).astype(int)], *order[-3:], *range(2)}
        for k in chosen:
            means = mean(rows, columns[k]) if side else mean(rows[k], columns)
            total = means.sum() + (means[k] if len(degrees) == 1 else 0)
            worst = max(worst, abs(total - targets[k]) / (targets[k] or 1))
    return worst


def sparse_weights(graph, directed=False, sigma=1.0, hub=1.0, whole=False):
    """An igraph graph as a Network with log-normal weights, which at its hub are ``hub`` times as large."""
    rng, ends = np.random.default_rng(1), np.array(graph.get_edgelist())
    if directed:
        ends = np.where(rng.random((len(ends), 1)) < 0.5, ends, ends[:, ::-1])
    weights = rng.lognormal(0, sigma, len(ends))
    weights[(ends == np.argmax(graph.degree())).any(axis=1)] *= hub
    matrix = sparse.csr_array((np.ceil(10 * weights) if whole else weights, ends.T), (graph.vcount(),) * 2)
    return nm.as_network(matrix if directed else matrix + matrix.T)


def direct_error_of_both(model, network, nodes=12):
    """`direct_error` of the strengths and of the degrees, under a model of both."""
    degrees = nm.as_network(network, domain="binary").degrees()
    return max(direct_error(model, nodes), direct_error(model, nodes, model.probability, degrees))
