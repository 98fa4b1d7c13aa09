"""Reciprocity, covariates, connected samples and exact moments, each beside the tool that offers it."""

import contextlib
import io
import warnings

import networkx as nx
import numpy as np
import pandas as pd

import netmaxent as nm
from benchmarks.harness import Row, data, peak_megabytes, power_law_graph, seconds, show, speedup


def reciprocity():
    import NuMeTriS

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)  # it drops the loops
        mail = nm.read(data("directed/email-Eu-core.txt"), directed=True, self_loops=False)
    matrix = mail.to_scipy().toarray().astype(float)
    with contextlib.redirect_stdout(io.StringIO()):
        NuMeTriS.Graph(matrix[:100, :100].copy()).solver("RBCM")  # compiles
        peer = NuMeTriS.Graph(matrix)
        theirs = seconds(lambda: peer.solver("RBCM"), repeats=1, warm=False)
    ours = seconds(lambda: nm.fit(mail, constraints="reciprocity"))
    yield speedup("Fit email-Eu-core's reciprocity: NuMeTriS's solver", ours, theirs, 50)


def gravity():
    import statsmodels.api as sm

    table = pd.read_csv(data("published/Baci_Gravity_2007.csv.gz"))
    flows, distance = (
        table.pivot(index="iso3_o", columns="iso3_d", values=x) for x in ("tradeflow_baci", "distw")
    )
    pairs = table[table.iso3_o != table.iso3_d]
    dummies = pd.get_dummies(pairs.iso3_o), pd.get_dummies(pairs.iso3_d, drop_first=True)
    glm = sm.GLM(
        pairs.tradeflow_baci, np.column_stack([np.log(pairs.distw), *dummies]), sm.families.Poisson()
    )
    ours = seconds(lambda: nm.fit(flows, law="poisson", covariates={"distance": np.log(distance)}))
    yield speedup("Fit trade given distance: statsmodels' GLM", ours, seconds(glm.fit, 1, warm=False), 20)


def many_nodes(n=10_000):
    code = f"""
import numpy as np, netmaxent as nm, scipy.spatial.distance as d
random = np.random.default_rng(1)
distance = d.cdist(*[random.random(({n}, 2))] * 2)
network = nm.fit_degrees(nm.power_law_degrees({n}, minimum=3, seed=1)).sample(seed=1)
nm.fit(network, covariates={{"distance": distance}})
"""
    peak = []
    took = seconds(lambda: peak.append(peak_megabytes(code)), 1, warm=False)
    yield Row(f"Fit {n:,} nodes given distance, in a fresh process", took, "s", detail=f"{peak[0]:,.0f} MB")


def from_degrees():
    import igraph

    degrees = power_law_graph(10**5).connected_components().giant().degree()
    for connected, method, target in ((False, "edge_switching_simple", 4), (True, "vl", 1)):
        ours = seconds(lambda c=connected: nm.SwapModel.from_degrees(degrees, connected=c).sample(seed=1))
        theirs = seconds(lambda m=method: igraph.Graph.Degree_Sequence(degrees, method=m), 2, warm=False)
        name = f"A {'connected ' * connected}graph with P(10^5)'s giant's degrees: igraph's {method}"
        yield speedup(name, ours, theirs, target)


def small_world():
    football = nx.Graph(nm.read(data("undirected/football.gml")).to_networkx().edges)
    ours = seconds(lambda: nm.small_world(football, samples=99, seed=1)) / 99
    theirs = seconds(lambda: nx.sigma(football, nrand=1, seed=1), 1, warm=False)
    yield speedup("Small-world sigma of football, for each reference graph: networkx", ours, theirs, 100)


def moments():
    internet = nm.read(data("undirected/as-22july06.gml.gz"))
    model = nm.fit(internet)
    draws = seconds(lambda: nm.significance(internet, "triangles", model=model, samples=999, seed=1), 1)
    ours = seconds(lambda: model.moments("triangles"))
    yield speedup("Exact moments of as-22july06's triangles: 999 draws", ours, draws, 100)


def run():
    for part in (gravity, many_nodes, from_degrees, small_world, moments, reciprocity):
        yield from part()


if __name__ == "__main__":
    show(run())
