"""Searches for patterns, community graphs and reading files, each over its time in the earlier release."""

import tempfile

from benchmarks.earlier import RELEASE, now_and_earlier
from benchmarks.harness import data, show, slowdown

#: Repeated runs of one side differ by about this factor.
NOISE = 1.1

SETUP = """
import os, warnings
import networkx as nx
from benchmarks.bench_files import write_edges
from benchmarks.bench_generate import LFR
from benchmarks.harness import power_law_graph

warnings.simplefilter("ignore")
os.chdir({folder!r})
baskets = {baskets!r}
retail = nm.read(baskets)
davis = nx.davis_southern_women_graph()
novel = nx.les_miserables_graph()
power_law = nm.as_network(power_law_graph(15_000))
write_edges("names.txt", 10**6, "user%d\\tuser%d\\n")
nx.write_gexf(nx.gnm_random_graph(5000, 20_000, seed=1), "graph.gexf")
"""

CALLS = {
    "Tiles of Davis's women, which now have supports": "nm.rank_tiles(davis)",
    "Top 50 tiles of retail, which now have supports": "nm.rank_tiles(retail, min_support=9, top=50)",
    "Subgraphs of Les Misérables": "nm.dense_subgraphs(novel, seed=1)",
    "Subgraphs of P(15,000)": "nm.dense_subgraphs(power_law, seed=1)",
    "LFR graph of 10^5 nodes, exact": "nm.community_graph(10**5, **LFR, seed=1, output='network')",
    "LFR graph of 10^5 nodes, expected": (
        "nm.community_graph(10**5, **LFR, exact=False, seed=1, output='network')"
    ),
    "Read retail's baskets": "nm.read(baskets)",
    "Read a million lines of names": "nm.read('names.txt')",
    "Read 20,000 edges of GEXF": "nm.read('graph.gexf')",
}


def run(clock="perf_counter"):
    baskets = data("fimi/retail.dat.gz").resolve()
    with tempfile.TemporaryDirectory() as folder:
        setup = SETUP.format(folder=folder, baskets=str(baskets))
        times = now_and_earlier(setup, CALLS.values(), rounds=2, clock=clock)
    for name, (ours, before) in zip(CALLS, times, strict=True):
        yield slowdown(f"{name}: over {RELEASE}", ours, before, at_most=NOISE)


if __name__ == "__main__":
    show(run())
