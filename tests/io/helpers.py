"""What the tests of files share."""

from pathlib import Path

DATASETS = Path(__file__).parents[2] / "datasets"


def edges(network):
    """The weight of each edge, by its labels."""
    weights = [1] * len(network.source) if network.weight is None else network.weight.tolist()
    key = tuple if network.directed or network.bipartite else frozenset
    ends = zip(network.source, network.target, weights, strict=True)
    return {key((network.rows[i], network.columns[j])): weight for i, j, weight in ends}


def contents(network):
    """All that makes two networks equal. Labels are compared with their types."""
    kind = network.directed, network.bipartite, network.self_loops, network.domain
    return kind, repr(network.rows), repr(network.columns), edges(network)
