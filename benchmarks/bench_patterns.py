"""Closed itemsets beside pyfim, the tile cover, and the search for dense subgraphs.

rustyfim 0.2.2 is no peer: its miner of closed itemsets fails on more than eight items.
"""

import warnings

import fim
import numpy as np

import netmaxent as nm
from benchmarks import small_graphs
from benchmarks.harness import Row, data, peak_megabytes, power_law_graph, seconds, show, speedup

SUPPORTS = {"mushroom.dat": 81, "retail.dat.gz": 9, "connect.dat.gz": 40_534, "T10I4D100K.dat.gz": 100}


def mining(name, support):
    """Our time and pyfim's, each from its own form of the data in memory."""
    network = nm.read(data(f"fimi/{name}"))
    matrix = network.to_scipy().tocsr()
    baskets = [row.tolist() for row in np.split(matrix.indices, matrix.indptr[1:-1])]
    peer = min(
        seconds(lambda miner=miner: miner(baskets, target="c", supp=-support), repeats=2, warm=False)
        for miner in (fim.eclat, fim.fpgrowth)
    )
    return network, seconds(lambda: nm.closed_itemsets(network, support)), peer


def itemsets():
    for name, support in SUPPORTS.items():
        network, ours, peer = mining(name, support)
        yield speedup(f"Closed itemsets of {name.partition('.')[0]}, against pyfim", ours, peer, at_least=3)
        if name.startswith("retail"):
            retail, retail_peer = network, peer
    ours = seconds(lambda: nm.rank_tiles(retail, min_support=9, top=50), repeats=2)
    detail = f"{ours:.3g} s with the fit and the mining, against {retail_peer:.3g} s"
    yield Row(
        "Top 50 tiles of retail, over pyfim's mining time", ours / retail_peer, at_most=4, detail=detail
    )


def subgraph_seconds(network):
    return seconds(lambda: nm.dense_subgraphs(network, seed=1), repeats=1, warm=False)


def run():
    yield from itemsets()
    code = (
        f"import netmaxent as nm; nm.rank_tiles({str(data('fimi/retail.dat.gz'))!r}, min_support=9, top=50)"
    )
    yield Row("Top 50 tiles of retail from its file, peak memory", peak_megabytes(code), "MB", at_most=1000)

    found = [
        small_graphs.finds_the_best(kind, seed) for kind in small_graphs.KINDS for seed in range(1000, 1100)
    ]
    yield Row(
        "Small random graphs whose best subgraph is found",
        100 * np.mean(found),
        "%",
        at_least=98,
        detail=f"{sum(found)} of {len(found)}, binary and weighted",
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)  # the file lists every edge both ways
        enron = nm.read(data("large/email-Enron.txt.gz"))
    whole = subgraph_seconds(enron)
    yield Row("Top 10 subgraphs of email-Enron", whole, "s", detail="with the fit")
    matrix, order = enron.to_scipy().tocsr(), np.random.default_rng(1).permutation(len(enron.nodes))
    parts = [order[: round(share * len(order))] for share in (0.35, 0.6)]
    for name, networks in (
        (
            "random node subsets of email-Enron",
            [nm.as_network(matrix[part][:, part]) for part in parts] + [enron],
        ),
        ("power-law graphs", [nm.as_network(power_law_graph(n)) for n in (15_000, 45_000, 135_000)]),
    ):
        edges = [len(each.source) for each in networks]
        times = [whole if each is enron else subgraph_seconds(each) for each in networks]
        detail = "; ".join(f"{m:,} edges in {t:.3g} s" for m, t in zip(edges, times, strict=True))
        power = np.polyfit(np.log(edges), np.log(times), 1)[0]
        yield Row(
            f"Subgraph search on {name}: time as a power of edges", power, "", at_most=1.2, detail=detail
        )


if __name__ == "__main__":
    show(run())
