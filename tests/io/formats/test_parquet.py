"""Parquet: the index that pandas saves, folders of parts, and repeats of long labels."""

import json

import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import netmaxent as nm
from netmaxent.cli.main import main
from tests.io.helpers import contents, edges, saved

pytestmark = pytest.mark.filterwarnings("error::netmaxent.NetMaxEntWarning")

KARATE = nx.karate_club_graph()
TABLE = nx.to_pandas_edgelist(KARATE)


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(1, 4, name="id"), pd.RangeIndex(3, 0, -1), pd.Index([2, 3, 1], name="id")]
)
def test_the_index_of_a_table_of_nodes(tmp_path, index):
    nodes = pd.DataFrame({"floor": [3, 1, 1]}, index)
    nodes.to_parquet(tmp_path / "nodes.parquet")
    for given in (nodes, pa.Table.from_pandas(nodes), tmp_path / "nodes.parquet"):
        graph = nm.as_network([(1, 2), (2, 3)], nodes=given).to_networkx()
        assert dict(graph.nodes(data="floor")) == nodes["floor"].to_dict()


def test_a_range_index_names_rows_or_holds_ends(read):
    counts = pd.DataFrame({"tit": [0, 2, 1], "jay": [3, 0, 0]}, pd.RangeIndex(101, 104, name="hide"))
    assert contents(read(counts.to_parquet())) == contents(nm.as_network(counts))
    assert read(counts.to_parquet()).rows == [101, 102, 103]
    tree = pd.DataFrame({"parent": [0, 0, 1]}, pd.RangeIndex(1, 4, name="child"))
    assert set(edges(read(tree.to_parquet(), directed=True))) == {(1, 0), (2, 0), (3, 1)}


def test_the_folder_of_a_draw(tmp_path, capsys):
    model = nm.fit(nx.les_miserables_graph(), weight="weight")
    model.sample_dask(seed=1, partitions=12).to_parquet(tmp_path, write_metadata_file=True)
    expected = edges(model.sample(seed=1, output="network"))
    assert edges(nm.read(tmp_path, weight=True)) == expected
    assert edges(nm.as_network(f"{tmp_path}/", source=0, target=1, weight=True)) == expected
    assert main(["sample", str(tmp_path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["reading"].startswith("a folder of parquet")


def test_a_folder_with_a_subfolder_for_each_value(tmp_path):
    TABLE.to_parquet(tmp_path, partition_cols=["source"])
    (tmp_path / "_SUCCESS").touch()
    assert edges(nm.read(tmp_path, weight=True)) == edges(nm.as_network(KARATE, weight=True))
    assert len(nm.read(tmp_path, relation={"source": 0}).source) == KARATE.degree[0]


def test_folders_that_hold_no_one_table(tmp_path):
    with pytest.raises(nm.InputError, match="holds no Parquet files"):
        nm.read(tmp_path)
    TABLE.to_parquet(tmp_path / "edges.parquet")
    with pytest.raises(nm.InputError, match="sheet does not apply"):
        nm.read(tmp_path, sheet=0)
    pd.DataFrame({"id": range(34)}).to_parquet(tmp_path / "nodes.parquet")
    with pytest.raises(nm.InputError, match="nodes.parquet has the columns 'id'.*nodes="):
        nm.read(tmp_path)
    (tmp_path / "nodes.parquet").write_bytes(b"PAR1")
    with pytest.raises(nm.InputError, match="nodes.parquet: this is not a whole Parquet file"):
        nm.read(tmp_path)


@pytest.mark.long
def test_a_long_label_is_held_once_or_refused(read):
    label = "x" * 90_000
    long = pa.DictionaryArray.from_arrays([0] * 100_000, [label])
    table = pa.table({"source": long, "target": ["a", "b"] * 50_000})
    network = read(
        saved(lambda file: pq.write_table(table, file, store_schema=False)), weight=True, directed=True
    )
    assert edges(network) == {(label, "a"): 50_000, (label, "b"): 50_000}
    assert edges(nm.as_network(table, weight=True, directed=True)) == edges(network)

    table = pa.table({"source": [label] * 2_000, "target": ["a"] * 2_000})
    encoding = {"use_dictionary": False, "column_encoding": {"source": "DELTA_BYTE_ARRAY"}}
    with pytest.raises(nm.TooLargeError, match="200 times"):
        read(saved(lambda file: pq.write_table(table, file, **encoding)))


def test_nodes_that_are_an_index_alone(tmp_path):
    nodes = pd.DataFrame(index=pd.Index([3, 1, 2], name="id"))
    nodes.to_parquet(tmp_path / "nodes.parquet")
    for given in (nodes, pa.Table.from_pandas(nodes), tmp_path / "nodes.parquet"):
        assert nm.as_network([(1, 2)], nodes=given).nodes == [3, 1, 2]
