"""Fits of public networks, checked by summing the cells one by one."""

import numpy as np
import pytest

import netmaxent as nm
from benchmarks.strengths import direct_error

pytestmark = pytest.mark.filterwarnings("ignore::netmaxent.NetMaxEntWarning")

FILES = {
    "undirected/as-22july06.gml.gz": {},
    "directed/wiki-Vote.txt.gz": {},
    "directed/polblogs.gml": {},
    "directed/email-Eu-core.txt": {"directed": True},
    "weighted/out.opsahl-usairport": {"weight": True},
    "weighted/foodweb-baydry.konect": {"weight": True},
    "weighted/netscience.gml": {"weight": True},
    "weighted/hep-th.gml.gz": {"weight": True},
    "weighted/gravity_zeros_flows.csv": {"weight": True, "directed": True},
    "weighted/marvel-unimodal-edges.csv": {"weight": True},
    "fimi/retail.dat.gz": {},
    "fimi/mushroom.dat": {},
    "bipartite/finches.csv": {},
}


def exactly(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", FILES)
def test_expected_degrees_are_the_degrees(data, name):
    network = nm.read(data / name, **FILES[name])
    model = nm.fit(network)
    assert np.hstack(model.expected_degrees()) == exactly(np.hstack(network.degrees()))
    assert direct_error(model) < 1e-9
    assert model.report.iterations <= 30
    assert model.log_likelihood(network) == pytest.approx(-model.entropy())


@pytest.mark.parametrize(
    "name", [name for name in FILES if name.startswith("weighted") and "hep" not in name]
)
def test_degree_and_strength(data, name):
    network = nm.read(data / name, **FILES[name])
    model, matrix = nm.fit(network, constraints="degree+strength"), network.to_scipy().toarray()
    nodes = np.array(model.nodes)
    for found, wanted in (
        (model.mean_matrix(), matrix),
        (model.probability(nodes[:, None], nodes), matrix > 0),
    ):
        assert found.sum(axis=0) == exactly(wanted.sum(axis=0))
        assert found.sum(axis=1) == exactly(wanted.sum(axis=1))
    assert len(model.sample(seed=1).source) == pytest.approx(len(network.source), rel=0.08)


@pytest.mark.parametrize(
    "name", ["directed/email-Eu-core.txt", "directed/polblogs.gml", "undirected/football.gml"]
)
def test_blocks(data, name):
    network = nm.read(data / name, **FILES.get(name, {}))
    if "email" in name:
        departments = dict(np.loadtxt(data / "directed/email-Eu-core-department-labels.txt", int).tolist())
        labels = blocks = [departments[int(node)] for node in network.nodes]
    else:
        labels, blocks = [value for _, value in network.to_networkx().nodes(data="value")], "value"
    found, wanted = nm.fit(network, blocks=blocks).mean_matrix(), network.to_scipy().toarray()
    members = np.equal.outer(np.unique(labels), labels) * 1.0
    assert members @ found @ members.T == exactly(members @ wanted @ members.T)
    assert np.r_[found.sum(axis=0), found.sum(axis=1)] == exactly(
        np.r_[wanted.sum(axis=0), wanted.sum(axis=1)]
    )


def test_known_tiles_carry_no_information(data):
    baskets = nm.read(data / "text/groceries.csv")
    tiles = nm.rank_tiles(baskets, min_support=20, top=5)
    model = nm.fit(baskets, known=tiles)
    means = model.mean_matrix()
    assert np.r_[means.sum(axis=1), means.sum(axis=0)] == exactly(np.hstack(baskets.degrees()))
    for tile in tiles:
        assert tile.self_information > 10
        assert nm.score_tile(baskets, tile.rows, tile.columns, model=model).self_information == 0
    assert nm.rank_tiles(baskets, model=model, min_support=20, top=1)[0].columns not in [
        t.columns for t in tiles
    ]


def test_mushroom_as_attributes(data):
    table = np.loadtxt(data / "fimi/mushroom.dat", int)
    model = nm.fit_categorical(table)
    assert model.expected_degrees()[0] == exactly(23)
    assert model.expected_degrees()[1] == exactly(
        [(table[:, k] == value).sum() for k, value in model.columns]
    )
    draw = model.sample(seed=1)
    assert draw.shape == (8124, 23)
    assert all(np.isin(draw[:, k], table[:, k]).all() for k in range(23))
