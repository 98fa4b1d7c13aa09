"""One call of each kind that the other topics time, here and in the last release. None may be slower."""

import tempfile

from benchmarks.earlier import RELEASE, now_and_earlier
from benchmarks.harness import data, show, slowdown

#: The same code timed twice on a shared machine differs by up to about this factor.
NOISE = 1.1

SETUP = """
import warnings
import networkx as nx, pandas as pd
from benchmarks.harness import data, power_law_graph
from benchmarks.strengths import sparse_weights
warnings.simplefilter("ignore")
random = np.random.default_rng(0)
graph = power_law_graph(10**5)
network = nm.as_network(graph)
in_networkx = network.to_networkx()
model = nm.fit(network)
degrees = np.array(graph.degree())
strengths = random.lognormal(size=10**5)
weights = sparse_weights(power_law_graph(10**4))
connected = nm.as_network(power_law_graph(10**4).connected_components().giant())
novel = nm.as_network(nx.les_miserables_graph(), weight=True)
internet = nm.read(data("undirected/as-22july06.gml.gz"))
football = nm.read(data("undirected/football.gml"))
email = nm.read(data("directed/email-Eu-core.txt"), directed=True, self_loops=False)
airports = nm.read(data("weighted/out.opsahl-usairport"), weight=True)
groceries = nm.read(data("text/groceries.csv"), format="baskets")
retail = nm.read(data("fimi/retail.dat.gz"))
distance = random.random((1005, 1005))
table = pd.DataFrame({"source": network.source, "target": network.target})
table.to_csv(numbers := f"{folder}/numbers.txt", sep=" ", index=False, header=False)
table = "n" + table.astype(str)
table.to_csv(names := f"{folder}/names.csv", index=False)
nx.write_gexf(nx.gnm_random_graph(5000, 20_000, seed=1), gexf := f"{folder}/graph.gexf")
davis = nx.davis_southern_women_graph()
"""

CALLS = {
    "Read numbers": "nm.read(numbers)",
    "Read names": "nm.read(names)",
    "Read GML": "nm.read(data('undirected/as-22july06.gml.gz'))",
    "Read GEXF": "nm.read(gexf)",
    "Read baskets": "nm.read(data('fimi/retail.dat.gz'))",
    "Take a data frame": "nm.as_network(table)",
    "Take a networkx graph": "nm.as_network(in_networkx)",
    "Fit a networkx graph": "nm.fit(in_networkx)",
    "Fit degrees": "nm.fit_degrees(degrees)",
    "Fit margins": "nm.fit(retail)",
    "Fit distinct strengths": "nm.fit_degrees(strengths, domain='real')",
    "Fit degree and strength": "nm.fit(weights, constraints='degree+strength')",
    "Fit blocks": "nm.fit(email, blocks=np.arange(1005) % 42)",
    "Fit reciprocity": "nm.fit(email, constraints='reciprocity')",
    "Fit a covariate": "nm.fit(email, covariates={'x': distance})",
    "Draw a Network": "model.sample(seed=1)",
    "Draw a networkx graph": "model.sample(seed=1, output='networkx')",
    "Swap": "nm.rewire(network, method='swap', sweeps=5, seed=1)",
    "Trade": "nm.rewire(network, method='curveball', sweeps=10, seed=1)",
    "Swap a table": "nm.rewire(groceries, method='swap', sweeps=20, seed=1)",
    "Swap and stay connected": "nm.rewire(connected, connected=True, sweeps=10, seed=1)",
    "Swap and keep reciprocity": "nm.rewire(email, constraints='reciprocity', sweeps=20, seed=1)",
    "Swap weights": "nm.rewire(novel, sweeps=2000, seed=1)",
    "Test triangles": "nm.significance(internet, 'triangles', samples=39, seed=1)",
    "Test a function": "nm.significance(football, lambda g: len(g.source), samples=199, seed=1)",
    "Small world": "nm.small_world(football, samples=49, seed=1)",
    "Project": "nm.project(groceries, side='columns', method='exact')",
    "Backbone": "nm.backbone(airports, weight=True)",
    "Closed itemsets": "nm.closed_itemsets(retail, 5)",
    "Tiles of retail": "nm.rank_tiles(retail, min_support=9, top=50)",
    "Tiles of a small table": "nm.rank_tiles(davis)",
    "Subgraphs": "nm.dense_subgraphs(internet, top=3, seed=1)",
    "Power-law degrees": "nm.power_law_degrees(10**6, seed=1)",
    "Community graph": "nm.community_graph(10**5, seed=1, output='network')",
    "The same with expected degrees": "nm.community_graph(10**5, exact=False, seed=1, output='network')",
}


def run():
    data("")
    with tempfile.TemporaryDirectory() as folder:
        times = now_and_earlier(f"folder = {folder!r}" + SETUP, CALLS.values(), rounds=2)
    for name, (ours, before) in zip(CALLS, times, strict=True):
        yield slowdown(f"{name}, over {RELEASE}", ours, before, NOISE)


if __name__ == "__main__":
    show(run())
