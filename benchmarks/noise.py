"""Networks with no structure beyond their degrees, and how often a test finds some. Tests use it too."""

import os
import warnings
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import stats

import netmaxent as nm
from netmaxent.statistics.built_in import BUILT_IN

LEVEL = 0.05
#: The entry that stands for a statistic with many, in the uncorrected test.
ENTRIES = {"rich_club": [3], "triads": ["030T"], "motifs4": ["cycle", "bi-fan"]}
_REAL = {
    "undirected": "formats/got-edges.csv",
    "directed": "published/coliInterNoAutoRegVec.txt",
    "bipartite": "published/sipoo.csv",
}


def _random(layout, seed):
    if layout == "bipartite":
        return nm.as_network(np.random.default_rng(seed).random((60, 80)) < 0.08)
    return nm.as_network(nx.fast_gnp_random_graph(120, 0.05, seed=seed, directed=layout == "directed"))


@cache
def _power_law(layout):
    degrees = nm.power_law_degrees(120, 2.3, minimum=2, maximum=40, seed=1)
    if layout == "undirected":
        return nm.fit_degrees(degrees)
    return (nm.fit_margins if layout == "bipartite" else nm.fit_degrees)(degrees, np.roll(degrees, 1))


@cache
def _shuffler(layout):
    path, directed = Path(os.environ["NETMAXENT_DATA"]) / _REAL[layout], layout == "directed" or None
    network = nm.read(path, directed=directed, domain="binary")
    return nm.SwapModel(network, sweeps=10 * nm.SwapModel(network).sweeps)


SOURCES = {
    "G(n, p) or a random matrix": _random,
    "MaxEnt draws": lambda layout, seed: _power_law(layout).sample(seed=seed),
    "shuffles of real data": lambda layout, seed: _shuffler(layout).sample(seed=seed),
}
CASES = [(name, layout) for name, record in BUILT_IN.items() for layout in record.layouts]


@cache
def noise(source, layout, seed, weighted=False):
    """One network from a source, if asked with independent weights."""
    network = SOURCES[source](layout, seed)
    if not weighted:
        return network
    matrix = network.to_scipy().toarray() * 1.0
    matrix *= np.random.default_rng(seed).lognormal(size=matrix.shape)
    if layout == "undirected":
        matrix = np.triu(matrix) + np.triu(matrix, 1).T
    return nm.as_network(matrix, bipartite=layout == "bipartite")


def rejections(networks, statistic, model=None, **options):
    """In how many of the networks the test rejects at `LEVEL`. ``model`` may be a function of the network."""
    count = 0
    for seed, network in enumerate(networks):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* is undefined")
            null = model(network) if callable(model) else model
            pvalue = nm.significance(network, statistic, model=null, seed=[seed, 1], **options).pvalue
        if statistic in ENTRIES:
            (pvalue,) = (pvalue[key] for key in ENTRIES[statistic] if key in pvalue)
        count += pvalue <= LEVEL
    return count


def most_by_chance(trials):
    """A calibrated test rejects more often than this in under one run of a thousand."""
    return int(stats.binom.isf(1e-3, trials, LEVEL))


def with_planted_triangles(count, seed):
    """A sparse random graph in which some paths of two edges are closed."""
    graph, rng = nx.gnm_random_graph(300, 900, seed=seed), np.random.default_rng(seed)
    for centre in rng.choice([node for node, degree in graph.degree if degree > 1], count):
        graph.add_edge(*rng.choice(list(graph[centre]), 2, replace=False).tolist())
    return nm.as_network(graph)
