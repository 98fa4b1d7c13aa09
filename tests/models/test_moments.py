"""Exact moments against enumeration of all graphs, and the models of one side."""

import itertools

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from tests import dense
from tests.frequencies import draws_agree
from tests.models.test_reciprocity import fitted, states


def counts(layout, graphs):
    """Each count in a stack of binary matrices."""
    if layout == "bipartite":
        overlaps = np.triu(graphs @ graphs.transpose(0, 2, 1), 1)
        return {
            "two_paths": overlaps.sum(axis=(1, 2)),
            "butterflies": (overlaps * (overlaps - 1) // 2).sum(axis=(1, 2)),
        }
    joined = (graphs | graphs.transpose(0, 2, 1)) & ~np.eye(graphs.shape[1], dtype=bool)
    degrees = joined.sum(axis=2)
    return {
        "two_paths": (degrees * (degrees - 1) // 2).sum(axis=1),
        "triangles": np.einsum("kab,kbc,kca->k", *[joined] * 3) // 6,
    }


def assert_moments(model, layout, graphs, chances):
    found = {"edges": graphs.sum(axis=(1, 2)), **counts(layout, graphs)}
    wanted = {name: model.moments(name) for name in found}
    if layout == "directed":
        censuses, triads = [nx.triadic_census(nx.DiGraph(graph)) for graph in graphs], model.moments("triads")
        found |= {name: np.array([census[name] for census in censuses]) for name in censuses[0]}
        wanted |= {name: (triads.mean[name], triads.std[name]) for name in censuses[0]}
    for name, values in found.items():
        mean, std = wanted[name]
        assert (mean, std**2) == pytest.approx(
            (chances @ values, chances @ (values - chances @ values) ** 2), abs=1e-9
        ), name


def all_graphs(layout, shape):
    cells = dense.cell_mask(layout, shape)
    graphs = np.zeros((2 ** cells.sum(), *shape), int)
    graphs[:, cells] = list(itertools.product([0, 1], repeat=cells.sum()))
    return graphs, cells


MODELS = {
    "undirected": lambda: nm.fit_degrees([2.5, 2.5, 1.2, 1.2, 1.2, 3.3]),
    "undirected-loops": lambda: nm.fit_degrees([4, 4, 1.5, 2, 0.5], domain="integer", self_loops=True),
    "directed": lambda: nm.fit_degrees([1.5, 1.5, 0.7, 2.3], [2, 2, 1.2, 0.8]),
    "bipartite": lambda: nm.fit_margins([3, 3, 1, 2], [2.5, 2.5, 1, 3], law="poisson"),
}
RICHER = {
    "undirected": lambda: nm.fit(nx.wheel_graph(5), blocks=[0, 0, 1, 1, 1]),
    "directed": lambda: nm.fit(
        np.array([[0, 2, 0, 3], [4, 0, 1, 0], [0, 5, 0, 2], [1, 0, 0, 0]]),
        directed=True,
        constraints="degree+strength",
    ),
    "bipartite": lambda: nm.fit(np.tri(3, 5, 1), constraints="out-degree"),
}


@pytest.mark.parametrize(("layout", "make"), [*MODELS.items(), *RICHER.items()])
@pytest.mark.mostly_long
def test_independent_cells(layout, make):
    model = make()
    p = model.probability(np.array(model.rows)[:, None], model.columns)
    graphs, cells = all_graphs(layout, p.shape)
    assert_moments(model, layout, graphs, np.where(graphs[:, cells], p[cells], 1 - p[cells]).prod(axis=1))
    variances = model.variance(np.array(model.rows)[:, None], model.columns)
    assert model.moments("weight") == pytest.approx(
        (model.mean_matrix()[cells].sum(), variances[cells].sum() ** 0.5)
    )


def test_reciprocity():
    model = fitted(nx.to_numpy_array(nx.DiGraph([(0, 1), (1, 0), (2, 3), (3, 2), (0, 2), (3, 1)]), range(4)))
    (graphs, _), (i, j) = all_graphs("directed", (4, 4)), np.triu_indices(4, 1)
    assert_moments(
        model, "directed", graphs, states(model)[graphs[:, i, j] + 2 * graphs[:, j, i], i, j].prod(axis=1)
    )


def test_a_categorical_table():
    model = nm.fit_categorical({"a": [1, 1, 2, 1], "b": list("xxyy"), "c": [0, 1, 1, 1]})
    rows = [np.eye(2, dtype=int)[list(values)].ravel() for values in itertools.product([0, 1], repeat=3)]
    tables = np.array(list(itertools.product(rows, repeat=4)))
    assert_moments(model, "bipartite", tables, np.where(tables, model.mean_matrix(), 1).prod(axis=(1, 2)))


def test_published_figures(data):
    assert nm.fit(nx.karate_club_graph()).moments("triangles") == pytest.approx(
        (52.849301, 13.712407), abs=1e-6
    )
    clubs = nm.read(data / "published/corporateclub.csv", bipartite=True).to_scipy()
    means = [nm.fit(table).moments("two_paths").mean for table in (clubs, clubs.T)]
    assert means == pytest.approx([449.257, 180.257], abs=1e-3)


def test_counts_that_do_not_suit_are_refused():
    karate, apart = nx.karate_club_graph(), np.abs(np.arange(34)[:, None] - np.arange(34))
    with pytest.raises(nm.InputError, match="for undirected data, moments knows"):
        nm.fit(karate).moments("triads")
    with pytest.raises(nm.InputError, match="with covariates"):
        nm.fit(karate, covariates={"x": apart}).moments("triangles")
    with pytest.raises(nm.TooLargeError, match="bins="):
        nm.fit_degrees(np.linspace(1, 5, 6000)).moments("triangles")


@pytest.mark.parametrize("layout", ["directed", "directed-loops", "bipartite"])
@pytest.mark.parametrize("law", dense.LAWS)
@pytest.mark.parametrize("side", [0, 1])
def test_one_side_spreads_each_sum_evenly(layout, law, side):
    matrix = np.random.default_rng(1).integers(
        0, 2 if law == "binary" else 4, (7, 7 + (layout == "bipartite"))
    )
    matrix[0], matrix[:, 0], matrix[1], matrix[:, 1] = (1, 1, 0, 0) if side else (0, 0, 1, 1)
    matrix, cells = dense.shaped(layout, matrix), dense.cell_mask(layout, matrix.shape)
    model = nm.fit(
        matrix, **dense.LAWS[law], **dense.LAYOUTS[layout], constraints=("out-degree", "in-degree")[side]
    )
    sums, room = (x.sum(axis=1 - side, keepdims=True) for x in (matrix, cells))
    assert model.mean_matrix() == pytest.approx(cells * sums / room)
    assert model.aic(matrix) / 2 + model.log_likelihood(matrix) == pytest.approx(matrix.shape[side])
    assert draws_agree(model, count=300)
