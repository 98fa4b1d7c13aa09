import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import netmaxent as nm
from netmaxent.generate.benchmarks import Benchmarks
from netmaxent.generate.specification import specified
from netmaxent.network.frame import frame_of
from tests.generate.helpers import membership_table, mixing_of, out_degrees

LFR = {"mean_degree": 15, "max_degree": 100, "min_community": 120, "max_community": 1000}


def measured(network):
    """The communities, the mixing and the (out-)degrees of a graph, which must be simple."""
    return (
        np.array(frame_of(network).origin.attributes["community"]),
        mixing_of(network),
        out_degrees(network),
    )


def exponent_of(values, low, high):
    """By maximum likelihood, for the discrete law between two bounds."""
    logs, support = np.log(values[(values >= low) & (values <= high)]).mean(), np.arange(low, high + 1.0)
    return optimize.minimize_scalar(lambda a: a * logs + np.log((support**-a).sum()), bounds=(0, 5)).x


@pytest.mark.parametrize("mixing", [0.05, 0.3, 0.8])
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.mostly_long
def test_the_graph_has_what_was_asked_for(mixing, exact, directed):
    network = nm.community_graph(
        20_000, mixing=mixing, exact=exact, directed=directed, **LFR, seed=1, output="network"
    )
    community, realised, degrees = measured(network)
    assert realised == pytest.approx(mixing, abs=0.01) and degrees.mean() == pytest.approx(15, rel=0.02)
    assert 120 <= np.bincount(community).min() < np.bincount(community).max() <= 1000
    assert exponent_of(degrees, *((8, 100) if exact else (25, 80))) == pytest.approx(
        2.5, abs=0.03 if exact else 0.35
    )
    assert not exact or (degrees.min() >= 1 and degrees.max() <= 100)
    assert abs(stats.spearmanr(community, np.arange(20_000))[0]) < 0.03
    if directed:
        assert abs(np.corrcoef(*network.degrees())[0, 1]) < 0.1


def test_the_sizes_follow_their_law_and_each_node_has_the_mixing():
    network = nm.community_graph(
        100_000, max_degree=30, min_community=30, max_community=300, seed=1, output="network"
    )
    community, _, degrees = measured(network)
    assert exponent_of(np.bincount(community), 30, 300) == pytest.approx(1.5, abs=0.05)
    crossing = community[network.source] != community[network.target]
    outside = sum(np.bincount(ends, crossing, len(degrees)) for ends in (network.source, network.target))
    assert np.mean(np.abs(outside - 0.2 * degrees) < 1) > 0.98


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.long
def test_expected_degrees_hold_inside_and_outside(directed):
    asked = specified(
        200,
        mean_degree=8,
        max_degree=25,
        mixing=0.3,
        min_community=30,
        max_community=60,
        directed=directed,
        exact=False,
    )
    wiring = Benchmarks(asked).draw(1).wiring
    community = wiring.plan.cover.community
    totals = np.zeros((2, 2, 200))
    for root in range(600):
        for i, j, _ in wiring.chunks(nm._util.seeds.state(root)):
            for end, nodes in enumerate((i, j)):
                np.add.at(totals, (1 * (community[i] != community[j]), end * directed, nodes), 1 / 600)
    wanted = np.multiply.outer([0.7, 0.3], wiring.plan.degrees * [[1], [directed]])
    assert np.all(np.abs(totals - wanted) <= 4.5 * np.sqrt(wanted / 600))


@st.composite
def requests(draw):
    """Any options: each power law or a sequence in its place, and with or without overlaps."""
    n = draw(st.integers(2, 60) | st.integers(60, 3000))
    asked = {
        "n": n,
        "mixing": draw(st.floats(0, 1)),
        "directed": draw(st.booleans()),
        "exact": draw(st.booleans()),
    }
    random = np.random.default_rng(draw(st.integers(0, 100)))
    if draw(st.booleans()):
        asked["overlapping"] = draw(st.integers(0, min(n, 300)))
        asked["memberships"] = draw(st.integers(2, 6))
    if draw(st.integers(0, 2)):
        asked["exponent"] = draw(st.floats(1.1, 4))
        asked["mean_degree"] = draw(st.floats(0.5, 30))
        asked["max_degree"] = draw(st.none() | st.integers(1, 200))
    else:
        graph = nx.gnm_random_graph(n, draw(st.integers(1, 5 * n)), seed=1, directed=asked["directed"])
        asked["degrees"] = nm.as_network(graph).degrees()
    if draw(st.integers(0, 2)):
        asked["community_exponent"] = draw(st.floats(0, 3))
        asked["min_community"] = draw(st.none() | st.integers(1, 100))
        asked["max_community"] = draw(st.none() | st.integers(1, 1000))
    else:
        count = draw(st.integers(1, 1 + n // 10))
        asked["sizes"] = 1 + random.multinomial(seats_of(asked) - count, random.dirichlet([3] * count))
    return asked


def seats_of(asked):
    return asked["n"] + asked.get("overlapping", 0) * (asked.get("memberships", 2) - 1)


def assert_communities_as_asked(network, asked):
    table = membership_table(network)
    sizes = table.sum(axis=0)
    assert sizes.sum() == seats_of(asked)
    assert np.count_nonzero(table.sum(axis=1) == asked.get("memberships", 2)) == asked.get("overlapping", 0)
    if "sizes" in asked:
        assert np.array_equal(sizes, asked["sizes"])
    else:
        assert (asked["min_community"] or 1) <= sizes.min()
        assert sizes.max() <= (asked["max_community"] or np.inf)


def assert_edges_as_asked(network, asked):
    edges = max(len(network.source), 1)
    noise = 0 if asked["exact"] else 4 / edges**0.5
    degrees = out_degrees(network)
    mean = np.mean(asked["degrees"]) if "degrees" in asked else asked["mean_degree"]
    assert mixing_of(network) == pytest.approx(asked["mixing"], abs=max(0.01, 5 / edges) + noise)
    assert degrees.mean() == pytest.approx(mean, rel=max(0.02, 5 / edges) + noise)
    if asked["exact"] and "degrees" in asked:
        assert np.array_equal(network.degrees(), asked["degrees"])
    elif asked["exact"]:
        assert np.atleast_2d(network.degrees()).sum(axis=0).min() > 0
        assert degrees.max() <= (asked["max_degree"] or np.inf)


@pytest.mark.filterwarnings("ignore:the share")
@settings(max_examples=120)
@given(asked=requests())
@pytest.mark.long
def test_any_request_gives_such_a_graph_for_every_seed_or_a_refusal(asked):
    refusals = []
    for seed in range(3):
        try:
            network = nm.community_graph(**asked, seed=seed, output="network")
        except nm.InfeasibleError as error:
            assert any(name in str(error) for name in asked if name != "n")
            refusals.append(str(error))
        else:
            assert_communities_as_asked(network, asked)
            assert_edges_as_asked(network, asked)
    assert refusals == refusals[:1] * 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mean_degree": 30, "max_degree": 20}, "above max_degree=20"),
        ({"mean_degree": 1.2, "max_degree": 30}, "raise mean_degree or the exponent"),
        ({"max_degree": 100, "max_community": 50}, "raise max_community, or lower max_degree"),
        ({"min_community": 300, "max_community": 320}, "lower min_community or raise max_community"),
        ({"min_community": 600}, "min_community"),
        ({"max_degree": 1000}, "needs more than n=1,000"),
        ({"mixing": 1.5}, "from 0 to 1"),
        ({"exponent": 1}, "exponent must be"),
        ({"max_degree": 2.5}, "whole number"),
        ({"output": "graph"}, "choose from"),
    ],
)
def test_a_bad_request_names_the_parameter(options, message):
    with pytest.raises(nm.InputError, match=message):
        nm.community_graph(1000, **options)


def test_hubs_that_take_the_others_mixing_are_mentioned():
    with pytest.warns(nm.NetMaxEntWarning, match="own mixing is 0.0.*lower max_degree=316") as caught:
        graph = nm.community_graph(10_000, exponent=2, community_exponent=3, seed=0)
    truth = graph.nodes(data="community")
    own = np.mean([np.mean([truth[u] != truth[v] for v in graph[u]]) for u in graph])
    assert f"is {own:.3f} on average" in str(caught[0].message)


def test_no_community_is_too_large_for_its_mixing():
    for seed in range(7):
        network = nm.community_graph(
            10_000, mixing=0.79, max_community=9000, community_exponent=1, seed=seed, output="network"
        )
        assert measured(network)[1] == pytest.approx(0.79, abs=0.01)


def test_a_graph_too_large_is_refused_at_once():
    with pytest.raises(nm.TooLargeError):
        nm.community_graph(10**9)


def test_graphs_carry_their_communities_and_repeat_with_a_seed():
    graph, other = (
        nm.community_graph(500, mixing=0.1, seed=1, output=name) for name in ("networkx", "igraph")
    )
    truth = [community for _, community in graph.nodes(data="community")]
    assert set(map(type, truth)) == {int} and other.vs["community"] == truth
    assert other.get_edgelist() == list(graph.edges)
    found = nx.community.louvain_communities(graph, seed=1)
    assert sum(max(np.bincount([truth[node] for node in members])) for members in found) > 480
