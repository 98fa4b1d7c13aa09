"""Nodes in several communities."""

import numpy as np
import pytest

import netmaxent as nm
from netmaxent._util import seeds
from netmaxent.generate.benchmarks import Benchmarks
from netmaxent.generate.factors import SMALL_ODDS, sums_by_series
from netmaxent.generate.specification import specified
from tests.generate.helpers import is_outside, membership_table, mixing_of, out_degrees

SMALL_COMMUNITIES = {"exponent": 2, "max_degree": 50, "min_community": 20, "max_community": 100}


@pytest.mark.parametrize(
    ("overlapping", "memberships", "mixing", "options"),
    [(1000, 2, 0.3, {}), (5000, 3, 0.6, SMALL_COMMUNITIES), (5000, 6, 0.1, SMALL_COMMUNITIES)],
)
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.mostly_long
def test_the_graph_has_what_was_asked_for(overlapping, memberships, mixing, options, exact, directed):
    network = nm.community_graph(
        10_000,
        mean_degree=20,
        mixing=mixing,
        overlapping=overlapping,
        memberships=memberships,
        exact=exact,
        directed=directed,
        **options,
        seed=1,
        output="network",
    )
    counts = np.sort(membership_table(network).sum(axis=1))
    assert counts.tolist() == [1] * (10_000 - overlapping) + [memberships] * overlapping
    assert mixing_of(network) == pytest.approx(mixing, abs=0.01)
    assert out_degrees(network).mean() == pytest.approx(20, rel=0.02)


@pytest.mark.parametrize("directed", [False, True])
def test_a_node_shares_its_inside_edges_evenly(directed):
    network = nm.community_graph(
        10_000,
        mean_degree=20,
        max_degree=40,
        min_community=40,
        max_community=80,
        overlapping=500,
        memberships=3,
        directed=directed,
        seed=1,
        output="network",
    )
    table = membership_table(network)
    overlaps = np.flatnonzero(table.sum(axis=1) == 3)
    neighbours_in = (network.to_scipy() @ table)[overlaps].toarray()
    in_own = neighbours_in[table[overlaps].toarray() == 1].reshape(-1, 3)
    even_share = 0.8 * out_degrees(network)[overlaps, None] / 3
    assert np.mean(np.abs(in_own - even_share) < 1) > 0.95


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.long
def test_expected_degrees_hold_where_nodes_share_several_communities(directed):
    asked = specified(
        200,
        max_degree=20,
        sizes=[50] * 10,
        overlapping=150,
        memberships=3,
        mixing=0.3,
        directed=directed,
        exact=False,
    )
    wiring = Benchmarks(asked).draw(1).wiring
    cover = wiring.plan.cover
    table = np.zeros((200, 10), int)
    table[cover.node, cover.community] = 1
    shared = table @ table.T
    draws = 400
    counts = np.zeros((200, 200))
    for root in range(draws):
        for source, target, _ in wiring.chunks(seeds.state(root)):
            np.add.at(counts, (source, target), 1)
    chance = (counts if directed else counts + counts.T) / draws
    assert chance[shared > 1].sum() > 0.1 * chance.sum()
    for axis, degrees in zip((1, 0), wiring.plan.degrees, strict=True):
        assert np.all(np.abs(chance.sum(axis) - degrees) < 4.5 * np.sqrt(degrees / draws))
    assert chance[shared == 0].sum() / chance.sum() == pytest.approx(0.3, abs=0.005)


def test_the_series_for_small_odds_gives_the_sums_over_all_pairs():
    random = np.random.default_rng(1)
    count = random.integers(1, 9, 50)
    x, y = random.random((2, 50)) * SMALL_ODDS**0.5
    chance = np.outer(x, y) / (1 + np.outer(x, y))
    expected = [chance @ count, (chance * (1 - chance)) @ count]
    np.testing.assert_allclose(sums_by_series(count, x, y), expected, rtol=1e-7)


def test_without_mixing_only_the_overlaps_join_the_communities():
    network = nm.community_graph(1000, overlapping=100, mixing=0, seed=1, output="network")
    assert not is_outside(network).any()
    assert network.to_igraph().is_connected()


def test_the_attributes_are_plain_and_the_same_in_networkx_and_igraph():
    graph = nm.community_graph(300, overlapping=300, seed=1)
    communities = [own for _, own in graph.nodes(data="communities")]
    assert {tuple(map(type, own)) for own in communities} == {(int, int)}
    assert all(first < second for first, second in communities)
    assert nm.community_graph(300, overlapping=300, seed=1, output="igraph").vs["communities"] == communities


def test_no_overlapping_node_is_the_plain_graph():
    plain = nm.community_graph(300, seed=1)
    graph = nm.community_graph(300, overlapping=0, memberships=4, seed=1)
    assert graph.adj == plain.adj
    assert graph.nodes == plain.nodes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"overlapping": 0.1}, "whole number"),
        ({"overlapping": -1}, "whole number"),
        ({"overlapping": 301}, "there are 300"),
        ({"overlapping": 10, "memberships": 1}, "at least 2"),
        ({"memberships": 3}, "needs overlapping="),
        ({"overlapping": 1, "memberships": 50}, "needs as many communities"),
        ({"overlapping": 300, "memberships": 10**9}, "lower memberships"),
        ({"overlapping": 300, "sizes": [200] * 3}, "too few are left"),
    ],
)
def test_a_bad_request_names_the_option(options, message):
    with pytest.raises(nm.NetMaxEntError, match=message):
        nm.community_graph(300, **options)
