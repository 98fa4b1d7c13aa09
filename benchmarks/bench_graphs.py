"""The ways in and out of networkx and igraph, each beside the least that its library needs for the job."""

import networkx as nx

import netmaxent as nm
from benchmarks.harness import power_law_graph, seconds, show, slowdown, speedup


def as_networkx(model):
    """The row of a draw as a networkx graph, and the graph that networkx makes of the same edges."""
    draw, kept = model.sample(seed=1, output="network"), []
    edges = list(zip(draw.source.tolist(), draw.target.tolist(), strict=True))
    ours = seconds(lambda: kept.append(model.sample(seed=1, output="networkx")), 1, warm=False)
    kept.clear()
    graph = nx.empty_graph(10**6)
    peer = seconds(lambda: graph.add_edges_from(edges), 1, warm=False)
    return speedup("Draw like P(10^6) as a networkx graph: add_edges_from (timed once)", ours, peer, 2), graph


def run():
    graph = power_law_graph(10**6)

    def fit_afresh():
        graph.add_edge(0, 0).delete()  # igraph forgets that the graph is simple
        return seconds(lambda: nm.fit(graph), 1, warm=False)

    fit = min(fit_afresh() for _ in range(3))
    yield slowdown(
        "Fit P(10^6) as an igraph graph, over get_edgelist()", fit, seconds(graph.get_edgelist), 0.5
    )

    model = nm.fit(graph)
    row, graph = as_networkx(model)
    yield row

    degrees, fit = seconds(lambda: [d for _, d in graph.degree]), seconds(lambda: nm.fit(graph))
    yield slowdown("Fit that networkx graph, over listing its degrees", fit, degrees, 4)
    ours = seconds(lambda: nm.as_network(graph), 2)
    peer = seconds(lambda: nx.to_scipy_sparse_array(graph), 1, False)
    yield speedup("as_network of that graph: to_scipy_sparse_array (timed once)", ours, peer, 5)


if __name__ == "__main__":
    show(run())
