"""Degree and strength on a million nodes, and as many blocks as Louvain's method finds."""

import tempfile
import time

import networkx as nx
import numpy as np
from scipy import sparse

import netmaxent as nm
from benchmarks.harness import Row, data, peak_megabytes, power_law_graph, seconds, show, slowdown
from benchmarks.strengths import direct_error_of_both, sparse_weights

BOTH = {"constraints": "degree+strength"}
NETWORKS = {
    "netscience": ("weighted/netscience.gml", [None, "value"]),
    "hep-th": ("weighted/hep-th.gml.gz", [None, "weight"]),
    "astro-ph": ("large/astro-ph.graph.gz", [None]),
    "email-Enron": ("large/email-Enron.txt.gz", [None]),
}


def degree_and_strength():
    graph = power_law_graph(10**5)
    small, large = sparse_weights(graph), sparse_weights(power_law_graph(10**6))
    alone, both = seconds(lambda: nm.fit(small)), seconds(lambda: nm.fit(small, **BOTH))
    yield slowdown("Degree and strength of P(10^5), over strength alone", both, alone, 15)
    start = time.perf_counter()
    model = nm.fit(large, **BOTH)
    yield slowdown(
        "Degree and strength of P(10^6), over that of P(10^5)", time.perf_counter() - start, both, 15
    )
    errors = [direct_error_of_both(model, large)]
    took = [
        seconds(work, 1, False)
        for work in (
            lambda: model.sample(seed=1),
            lambda: model.log_likelihood(large),
            lambda: nm.edge_pvalues(large, model=model),
        )
    ]
    yield Row(
        "The same: first draw",
        took[0],
        "s",
        detail="likelihood {1:.2g} s, edge p-values {2:.2g} s".format(*took),
    )
    with tempfile.TemporaryDirectory() as folder:
        sparse.save_npz(path := f"{folder}/weights.npz", large.to_scipy(), compressed=False)
        code = f"import netmaxent; netmaxent.fit({path!r}, **{BOTH})"
        yield Row("The same: peak memory of the fit", peak_megabytes(code), "MB", at_most=2000)
    for options in ({"hub": 1000}, {"whole": True, "directed": True}):
        network = sparse_weights(graph, **options)
        errors.append(direct_error_of_both(nm.fit(network, **BOTH), network))
    detail = (
        "P(10^6) {:.1g}; P(10^5) with its hub's weights times 1,000 {:.1g}; directed counts {:.1g}".format(
            *errors
        )
    )
    yield Row("The same: largest error by direct summation", max(errors), "", at_most=1e-9, detail=detail)


def louvain():
    for name, (file, weights) in NETWORKS.items():
        for weight in weights:
            network = nm.read(data(file), weight=weight, directed=False)
            graph, start = network.to_networkx(), time.perf_counter()
            blocks = nx.community.louvain_communities(graph, weight=weight, seed=1)
            peer = time.perf_counter() - start
            ours = seconds(lambda: nm.fit(graph, weight=weight, blocks=blocks), 2, False)  # noqa: B023
            with tempfile.TemporaryDirectory() as folder:
                number = {node: k for k, members in enumerate(blocks) for node in members}
                np.save(path := f"{folder}/blocks.npy", [number[node] for node in network.nodes])
                peak = peak_megabytes(
                    f"import numpy, netmaxent; netmaxent.fit({str(data(file))!r}, weight={weight!r}, "
                    f"directed=False, blocks=numpy.load({path!r}))"
                )
            what = f"{len(blocks):,} blocks of {name}, {'weighted' if weight else 'binary'}"
            yield slowdown(f"{what}, over networkx's Louvain", ours, peer, 5)
            yield Row(f"{what}: peak memory", peak, "MB", at_most=1000)


def ring():
    def fit(cliques):
        network, blocks = nm.as_network(nx.ring_of_cliques(cliques, 3)), np.arange(3 * cliques) // 3
        with tempfile.TemporaryDirectory() as folder:

            def work():
                nm.fit(network, blocks=blocks).save(f"{folder}/ring.nmx")
                nm.load(f"{folder}/ring.nmx").sample(seed=1)

            return seconds(work)

    yield slowdown(
        "Fit, save, load and draw a ring of 10,000 cliques, over 1,000", fit(10_000), fit(1000), 15
    )


def run():
    for part in (degree_and_strength, ring, louvain):
        yield from part()


if __name__ == "__main__":
    show(run())
