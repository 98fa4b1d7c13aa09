"""Tests and draws on a real Dask cluster, with worker processes on the loopback interface."""

import os

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm

distributed = pytest.importorskip("distributed")
pandas = pytest.importorskip("pandas")

KARATE = nx.karate_club_graph()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def null_values(statistic, **options):
    return nm.significance(KARATE, statistic, domain="binary", samples=200, seed=3, **options).null_values


def rows(network):
    ends = [network.rows[k] for k in network.source], [network.columns[k] for k in network.target]
    return list(zip(*ends, *([] if network.weight is None else [network.weight.tolist()]), strict=True))


@pytest.mark.long
def test_a_cluster_gives_the_serial_result(client):
    np.testing.assert_array_equal(null_values("triangles", executor=client), null_values("triangles"))
    model = nm.SwapModel(KARATE, sweeps=5)
    found = null_values(lambda graph: [nx.transitivity(graph), os.getpid()], model=model, executor=client)
    np.testing.assert_array_equal(found[:, 0], null_values(nx.transitivity, model=model))
    assert os.getpid() not in found[:, 1]


@pytest.mark.long
def test_a_cluster_gives_the_serial_result_on_weights(client):
    serial, spread = (
        nm.significance(nx.les_miserables_graph(), "weighted_clustering", samples=19, seed=1, executor=each)
        for each in (None, client)
    )
    assert repr(serial) == repr(spread) and serial.strength_error == spread.strength_error


@pytest.mark.long
def test_an_error_on_the_cluster_names_its_sample(client):
    sizes = null_values(nx.number_of_edges, model="maxent")
    index, largest = sizes.argmax(), sizes.max()
    with pytest.raises(nm.NetMaxEntError, match=f"sample {index}: ZeroDivisionError"):
        null_values(lambda graph: 1 / int(graph.size() - largest), model="maxent", executor=client)


@pytest.mark.long
def test_a_draw_goes_to_parquet(client, tmp_path):
    model = nm.fit(nx.les_miserables_graph(), weight="weight")
    model.sample_dask(seed=1, partitions=4).to_parquet(tmp_path, compute_kwargs={"scheduler": client})
    assert len(list(tmp_path.iterdir())) == 4
    found = pandas.read_parquet(tmp_path).itertuples(index=False, name=None)
    assert list(found) == rows(model.sample(seed=1, output="network"))


@pytest.mark.long
def test_a_worker_is_lost_midway(client, tmp_path):
    edges, mark = set(list(nm.fit(KARATE).samples(101, seed=3))[100].edges), tmp_path / "lost"

    def statistic(graph):
        if set(graph.edges) == edges and not mark.exists():
            mark.touch()
            os._exit(1)  # the worker that has reached sample 100 ends itself
        return graph.size()

    np.testing.assert_array_equal(
        null_values(statistic, model="maxent", executor=client),
        null_values(nx.number_of_edges, model="maxent"),
    )
    assert mark.exists()


@pytest.mark.parametrize(
    "data",
    [
        nx.DiGraph(KARATE),
        nx.davis_southern_women_graph(),
        nx.relabel_nodes(KARATE, {0: "0", 1: (1, 2), 2: 2.5}),
        nx.relabel_nodes(KARATE, lambda k: 2**40 - k),
        np.arange(12).reshape(3, 4) / 7,
        nx.empty_graph(3),
    ],
    ids=["directed", "bipartite", "mixed labels", "large labels", "real", "no edges"],
)
def test_partitions_do_not_change_the_draw(data):
    model = nm.fit(data)
    expected = rows(model.sample(seed=7, output="network"))
    for partitions in (None, 3, 50):
        lazy = model.sample_dask(seed=7, partitions=partitions)
        table = lazy.compute(scheduler="synchronous")
        assert lazy.npartitions == (partitions or 1)
        assert list(table) == ["source", "target", "weight"][: 2 if model.domain == "binary" else 3]
        assert table.dtypes.equals(lazy.dtypes)
        assert list(table.itertuples(index=False, name=None)) == expected


def test_an_unseeded_draw_is_one_draw():
    lazy = nm.fit(KARATE).sample_dask(partitions=2)
    assert lazy.compute(scheduler="synchronous").equals(lazy.compute(scheduler="synchronous"))


def test_wrong_partitions():
    with pytest.raises(nm.InputError, match="partitions"):
        nm.fit(KARATE).sample_dask(partitions=0)


@pytest.mark.long
def test_workers_inside_a_dask_worker(client):
    def test(workers):
        return nm.significance(KARATE, "modularity", samples=39, seed=1, workers=workers).mean

    assert client.submit(test, 2).result() == test(1)
