"""Small fits, fits with a covariate, and hard fits with blocks.

``python -m benchmarks.bench_fits small_fits tiny_fits`` runs some parts alone.
"""

import sys
import time
import tracemalloc
import warnings

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

import netmaxent as nm
from benchmarks.earlier import RELEASE, now_and_earlier
from benchmarks.hard_fits import tiny_fit
from benchmarks.harness import Row, data, seconds, show, slowdown, speedup

_SMALL_DATA = """
import networkx as nx
from benchmarks.harness import power_law_graph
karate = nx.karate_club_graph()
novel = nx.les_miserables_graph()
power_law = power_law_graph(10**4)
model = nm.fit(karate)
"""
_SMALL_CALLS = {
    "Fit the karate club": "nm.fit(karate)",
    "Fit it with weights": "nm.fit(karate, weight='weight')",
    "Fit it with its two clubs": "nm.fit(karate, blocks='club')",
    "Fit Les Misérables": "nm.fit(novel)",
    "Fit Les Misérables with weights": "nm.fit(novel, weight='weight')",
    "Fit P(10^4)": "nm.fit(power_law)",
    "Draw from the karate club's model": "model.sample(seed=1)",
}


def small_fits(clock="perf_counter"):
    """Two runs of one release differ by up to 5%."""
    times = now_and_earlier(_SMALL_DATA, _SMALL_CALLS.values(), repeats=60, rounds=3, clock=clock)
    for name, (ours, before) in zip(_SMALL_CALLS, times, strict=True):
        yield slowdown(f"{name}, over {RELEASE}", ours, before, 1.05)


def spatial_network(n, decay, directed=False):
    """Power-law degrees at points of the unit square, and the distances d. Edges thin as exp(-decay d)."""
    random = np.random.default_rng(1)
    places = random.random((n, 2))
    distance = cdist(places, places)
    degrees = np.array(nm.power_law_degrees(n, minimum=3, seed=1), float)
    tries = int(degrees.sum() * (1 + decay) / (1 if directed else 2))
    i, j = random.choice(n, (2, tries), p=degrees / degrees.sum())
    kept = (i != j) & (random.random(tries) < np.exp(-decay * distance[i, j]))
    edges = sparse.csr_array((np.ones(kept.sum()), (i[kept], j[kept])), (n, n))
    return nm.as_network((edges if directed else edges + edges.T) > 0, directed=directed), distance


def covariate(cases=((4000, 5, False), (4000, 0, False), (4000, 5, True), (10_000, 5, False)), **options):
    for n, decay, directed in cases:
        setup = "from benchmarks.bench_fits import spatial_network\n"
        setup += f"network, distance = spatial_network({n}, {decay}, {directed})"
        work = "nm.fit(network, covariates={'distance': distance})"
        [times] = now_and_earlier(setup, [work], repeats=4 if n < 5000 else 2, warm=False, **options)
        name = f"Fit {n:,} {'directed ' if directed else ''}nodes given a distance that matters"
        name += "" if decay else " little"
        yield speedup(f"{name}: {RELEASE}", *times, 3)


def covariate_memory(cases=((4000, False), (4000, True), (10_000, False))):
    """What the fit allocates at its peak, which includes the model's own copy of the covariate."""
    for n, directed in cases:
        network, distance = spatial_network(n, 5, directed)
        tracemalloc.start()
        nm.fit(network, covariates={"distance": distance})
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        name = f"Memory of a fit of {n:,} {'directed ' if directed else ''}nodes, over its covariate's"
        yield Row(name, peak / distance.nbytes, at_most=2, detail=f"{peak / 1e6:,.0f} MB")


def louvain_with_both():
    import networkx as nx

    graph = nm.read(data("weighted/hep-th.gml.gz"), weight="weight", directed=False).to_networkx()
    blocks = nx.community.louvain_communities(graph, seed=1)
    peer = seconds(lambda: nx.community.louvain_communities(graph, seed=1), 2, warm=False)
    options = {"weight": "weight", "constraints": "degree+strength", "blocks": blocks}
    ours = seconds(lambda: nm.fit(graph, **options), 2, warm=False)
    yield slowdown(f"Degree and strength of hep-th in {len(blocks):,} blocks, over Louvain", ours, peer, 5)


def tiny_fits(count=400):
    times = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)
        tiny_fit(0)()  # it imports the linear programs
        for seed in range(count):
            fit = tiny_fit(seed)
            began = time.perf_counter()
            fit()
            times.append(time.perf_counter() - began)
    name = f"The slowest of {count} fits of under ten nodes, with three blocks and weights up to 10^10"
    yield Row(name, max(times), "s", at_most=0.5, detail=f"median {np.median(times):.2g} s")


def run(parts=("small_fits", "covariate", "covariate_memory", "louvain_with_both", "tiny_fits")):
    for part in parts:
        yield from globals()[part]()


if __name__ == "__main__":
    show(run(sys.argv[1:]) if sys.argv[1:] else run())
