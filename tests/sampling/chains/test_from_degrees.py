"""Uniform graphs from a bare sequence."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netmaxent as nm
from tests.sampling.chains.swap_spaces import all_spaces, as_matrix, margins_of, space, uniformity
from tests.sampling.chains.test_richer_chains import SPACES, draws, is_connected


def model_of(layout, sums, **options):
    if layout == "bipartite":
        return nm.SwapModel.from_margins(*sums)
    return nm.SwapModel.from_degrees(*sums, self_loops=layout.endswith("loops"), **options)


@pytest.mark.parametrize("layout", SPACES)
def test_draws_are_uniform(layout):
    outcomes = space(layout, *SPACES[layout])
    assert uniformity(draws(model_of(layout, SPACES[layout]), outcomes, 15), outcomes) > 1e-3


@pytest.mark.parametrize(
    ("layout", "n"),
    [("undirected", 5), ("undirected+loops", 4), ("directed", 3), ("directed+loops", 3), ("bipartite", 3)],
)
@pytest.mark.mostly_long
def test_every_small_sequence_is_realised_or_refused_as_enumeration_says(layout, n):
    spaces, sides = all_spaces(layout, (n, n)), 1 if layout.startswith("undirected") else 2
    for values in itertools.product(range(n + 1 + (sides == 1)), repeat=n * sides):
        sums = tuple(values[k : k + n] for k in range(0, len(values), n))
        lists = sums if layout == "bipartite" else [list(zip(*sums, strict=True))]
        if any(list(side) != sorted(side) for side in lists) or sum(sums[0]) != sum(sums[-1]):
            continue
        for connected in (False, True)[: 2 - (layout == "bipartite")]:
            outcomes = [x.tobytes() for x in spaces.get(sums, ()) if not connected or is_connected(layout, x)]
            if outcomes:
                model = model_of(layout, sums, **({"connected": True} if connected else {}))
                assert as_matrix(nm.SwapModel(model._data, sweeps=0).sample()).tobytes() in outcomes
            else:
                with pytest.raises(nm.InfeasibleError):
                    model_of(layout, sums, **({"connected": True} if connected else {}))


@settings(max_examples=150)
@given(st.sampled_from(list(SPACES)), st.integers(2, 25), st.floats(0, 1), st.integers(0, 2**32))
def test_the_degrees_of_any_graph_are_realised(layout, n, density, seed):
    rng = np.random.default_rng(seed)
    matrix = 1 * (rng.random((n, n)) < density * np.outer(*rng.random((2, n))) * 3)
    matrix = np.triu(matrix) if layout.startswith("undirected") else matrix
    matrix[np.diag_indices(n)] *= layout not in ("undirected", "directed")
    options = {"connected": True} if layout != "bipartite" and is_connected(layout, matrix) else {}
    start = as_matrix(model_of(layout, margins_of(layout, matrix), **options)._data)
    assert margins_of(layout, start) == margins_of(layout, matrix) and start.max() <= 1
    assert not options or is_connected(layout, start)


@pytest.mark.parametrize(
    ("sums", "options", "message"),
    [
        ([[1, 1, 1]], {}, "add up to 3, but each edge has two ends"),
        ([[3, 3, 1, 1]], {}, "would need 6 edges"),
        ([[5, 1, 1, 1]], {}, "allows at most 3"),
        ([{"a": 1.5, "b": 1.5, "c": 1}], {}, "node 'a' has the degree 1.5"),
        ([[1, 1], [2, 1]], {}, "make the totals equal"),
        ([[1, 1, 1, 1]], {"connected": True}, "at least 3 edges, and these degrees give 2"),
        ([[2, 2, 2, 0]], {"connected": True}, "node 3 has no edge"),
    ],
)
def test_a_sequence_that_no_graph_has_says_why(sums, options, message):
    with pytest.raises(nm.InfeasibleError, match=message):
        nm.SwapModel.from_degrees(*sums, **options)


def test_labels_and_empty_sequences():
    graph = nx.les_miserables_graph()
    draw = nm.SwapModel.from_degrees(graph.degree).sample(seed=1, output="networkx")
    assert dict(draw.degree) == dict(graph.degree)
    assert [len(nm.SwapModel.from_degrees(zeros).sample().source) for zeros in ([], [0], [0, 0])] == [0, 0, 0]


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.long
def test_the_estimated_length_of_a_large_graph_is_enough(connected):
    """The start joins all hubs to each other, so their assortativity is the last thing to settle."""
    degrees = nm.power_law_degrees(12_000, 2.4, minimum=2, graphical=True, maximum=700, seed=1)
    model = nm.SwapModel.from_degrees(degrees, connected=connected)
    assert model.sweeps < 30
    longer = nm.SwapModel(model.sample(seed=0), connected=connected, sweeps=5 * model.sweeps)
    short, long = (
        np.array([np.log(degrees[x.source]) @ np.log(degrees[x.target]) for x in each.samples(20, seed=1)])
        for each in (model, longer)
    )
    assert abs(short.mean() - long.mean()) < 3.5 * np.hypot(short.std(), long.std()) / 20**0.5
