"""Seeds give independent graphs, keep the graphs that they gave, and agree on what is feasible."""

import zlib
from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from tests.generate.helpers import CROWDED, membership_table, mixing_of

pytestmark = pytest.mark.filterwarnings("ignore:the share")


def fingerprint(graph):
    """The edges between communities, with each end known only by what no relabelling changes."""
    community = dict(graph.nodes(data="community"))
    volume = Counter()
    for node, degree in graph.degree:
        volume[community[node]] += degree
    mark = {node: (degree, volume[community[node]]) for node, degree in graph.degree}
    return Counter(frozenset([mark[u], mark[v]]) for u, v in graph.edges if community[u] != community[v])


def share_in_common(one, other):
    return (one & other).total() / one.total()


def test_a_relabelled_graph_has_the_same_fingerprint():
    graph = nm.community_graph(**CROWDED, seed=1)
    random = np.random.default_rng(1)
    copy = nx.relabel_nodes(graph, dict(enumerate(random.permutation(500).tolist())))
    number = random.permutation(500)
    for node in copy:
        copy.nodes[node]["community"] = number[copy.nodes[node]["community"]]
    assert share_in_common(fingerprint(graph), fingerprint(copy)) == 1


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.long
def test_seeds_share_no_edges_between_communities(directed):
    graphs = [nm.community_graph(**CROWDED, directed=directed, seed=seed) for seed in range(1, 21)]
    for one, other in combinations(map(fingerprint, graphs), 2):
        assert share_in_common(one, other) < 0.1


@pytest.mark.parametrize(
    ("seed", "checksum"),
    [(1, 2852470036), (3, 4235581881), (8, 1565437320), (9, 535133023), (16, 3570938552), (19, 527065716)],
)
def test_a_seed_whose_first_attempt_succeeds_has_the_graph_of_release_0_2(seed, checksum):
    graph = nm.community_graph(**CROWDED, seed=seed)
    assert zlib.crc32(repr([list(graph.edges), list(graph.nodes(data="community"))]).encode()) == checksum


@pytest.mark.parametrize("options", [{"n": 25}, {"n": 50, "mean_degree": 15, "mixing": 0.1}])
def test_a_small_request_is_feasible_for_every_seed(options):
    for seed in range(12):
        network = nm.community_graph(**options, seed=seed, output="network")
        edges = len(network.source)
        assert edges == options["n"] * options.get("mean_degree", 10) / 2
        assert mixing_of(network) == pytest.approx(options.get("mixing", 0.2), abs=4.5 / edges)


def test_a_request_that_no_attempt_meets_is_refused_alike_for_every_seed():
    messages = set()
    for seed in range(4):
        with pytest.raises(nm.InfeasibleError, match="cannot hold these degrees") as caught:
            nm.community_graph(**CROWDED | {"mean_degree": 25, "community_exponent": 3}, seed=seed)
        messages.add(str(caught.value))
    assert len(messages) == 1


def test_stratified_sizes_vary_but_their_number_does_not():
    sizes = set()
    for seed in range(10):
        network = nm.community_graph(1000, min_community=10, max_community=50, seed=seed, output="network")
        sizes.add(tuple(membership_table(network).sum(axis=0)))
    assert len(sizes) == 10
    assert len({len(own) for own in sizes}) == 1
