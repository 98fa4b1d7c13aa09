"""Swaps and trades against igraph and NetworKit, and the paper's comparison of swaps with MaxEnt."""

import numpy as np

import netmaxent as nm
from benchmarks.harness import Row, data, power_law_graph, seconds, show, speedup

BASKETS = {
    "retail": "fimi/retail.dat.gz",
    "mushroom": "fimi/mushroom.dat",
    "connect": "fimi/connect.dat.gz",
    "T10I4D100K": "fimi/T10I4D100K.dat.gz",
}


def against_peers():
    import networkit as nk

    graph = power_law_graph(10**5)
    network = nm.as_network(graph)
    peer = nk.Graph(graph.vcount())
    peer.addEdges((network.source.astype(np.uint64), network.target.astype(np.uint64)))

    swaps = seconds(lambda: nm.rewire(network, method="swap", sweeps=5, seed=1))
    theirs = seconds(lambda: graph.rewire(n=5 * graph.ecount()), repeats=2, warm=False)
    yield speedup("Five swap attempts per edge on P(10^5), against igraph", swaps, theirs, 5)
    # Both of NetworKit's calls leave out its preliminary shuffle, which is extra work.
    theirs = seconds(lambda: nk.randomization.EdgeSwitching(peer, 5.0, False).run(), repeats=2, warm=False)
    yield speedup("Five swap attempts per edge on P(10^5), against NetworKit", swaps, theirs, 5)
    trades = seconds(lambda: nm.rewire(network, method="curveball", sweeps=10, seed=1))
    theirs = seconds(lambda: nk.randomization.GlobalCurveball(peer, 10, False, False).run())
    yield speedup("Ten rounds of trades on P(10^5), against NetworKit", trades, theirs, 2)


def against_maxent(name, network):
    """Set-up and draws are timed apart. A hundred samples are one set-up and a hundred times a draw."""
    times = []
    for build in (nm.fit, lambda x: nm.SwapModel(x, method="swap", sweeps=5)):
        setup, model = seconds(lambda build=build: build(network), repeats=1), build(network)
        times.append((setup, seconds(lambda model=model: model.sample(seed=1), repeats=1)))
    for count, samples in ((1, "one sample"), (100, "100 samples")):
        maxent, swaps = (setup + count * draw for setup, draw in times)
        detail = f"{maxent:.3g} s against {swaps:.3g} s, with set-up" + "; scaled from one draw" * (count > 1)
        yield Row(
            f"MaxEnt against five swap attempts per non-zero: {name}, {samples}",
            swaps / maxent,
            detail=detail,
        )


def run():
    yield from against_peers()
    for name, path in BASKETS.items():
        yield from against_maxent(name, nm.read(data(path), format="baskets"))


if __name__ == "__main__":
    show(run())
