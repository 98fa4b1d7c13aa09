"""A random network, as other programs write it, reads back equal or gets a message that names the cure.

The messages are followed as a user would: each option that one names is given its true value, and the
reading must then be right.
"""

import csv
import random
import re
import warnings
from dataclasses import dataclass

import igraph
import networkx as nx
import pandas as pd
import polars as pl
import pytest

import netmaxent as nm
from tests.io.helpers import edges, workbook

CASES = 80
ONE_SET = [
    ("source", "target"),
    ("From", "To"),
    ("u", "v"),
    ("node1", "node2"),
    ("protein_a", "protein_b"),
    ("origin_port", "dest_port"),
    ("employer", "employee"),
    ("boss", "worker"),
    ("quelle", "ziel"),
]
TWO_SETS = [("user_id", "item_id"), ("author", "paper"), ("pupil", "lesson")]
WEIGHTS = ["weight", "count", "total_amount", "euros"]
WORDS = [
    a + b for a in ("al", "be", "co", "du", "en", "fi", "go", "hu") for b in ("ra", "lin", "mon", "t", "sy")
]
LABELS = {
    "from 0": lambda k: k,
    "from 1": lambda k: k + 1,
    "large": lambda k: 70_000 + 13 * k,
    "words": WORDS.__getitem__,
    "codes": lambda k: f"G{k:03}",
}
EXTRAS = {
    "id": lambda rng, k: k + 1,
    "year": lambda rng, k: rng.randint(1995, 2020),
    "date": lambda rng, k: f"2019-03-{rng.randint(1, 28):02}",
    "timestamp": lambda rng, k: 1_400_000_000 + 20 * k,
    "channel": lambda rng, k: rng.choice(["mail", "phone", "visit"]),
    "comment": lambda rng, k: rng.choice(["checked", None, None]),
    "distance": lambda rng, k: round(rng.uniform(0.1, 90), 2),
}


@dataclass
class Case:
    table: pd.DataFrame
    ends: tuple[str, str]
    weight: str | None
    bipartite: bool

    def edges(self):
        key = tuple if self.bipartite else frozenset
        weights = self.table[self.weight] if self.weight else [1] * len(self.table)
        return {key(ends): w for *ends, w in zip(*(self.table[x] for x in self.ends), weights, strict=True)}


def random_case(rng):
    bipartite, label = rng.random() < 0.25, LABELS[rng.choice(list(LABELS))]
    n = rng.randint(6, 20)
    if bipartite:
        shift = 0 if isinstance(label(0), int) and rng.random() < 0.5 else 20  # ids may overlap
        pairs = [(i, j + shift) for i in range(n) for j in range(n // 2)]
    else:
        pairs = [(i, j) if rng.random() < 0.5 else (j, i) for i in range(n) for j in range(i)]
    pairs = rng.sample(pairs, rng.randint(12, min(len(pairs), 60)))
    pairs = sorted(pairs) if rng.random() < 0.5 else pairs
    ends, weight = rng.choice(TWO_SETS if bipartite else ONE_SET), rng.choice([None, *WEIGHTS])
    columns = {name: [label(pair[k]) for pair in pairs] for k, name in enumerate(ends)}
    if weight:
        scale = rng.choice([1, 0.25])
        columns[weight] = [scale * rng.randint(1, 9) for _ in pairs]
    for name in rng.sample(list(EXTRAS), rng.choice([0, 1, 1, 2, 3])):
        columns[name] = [EXTRAS[name](rng, k) for k in range(len(pairs))]
    order = list(columns)
    if rng.random() < 0.7:
        rng.shuffle(order)
        first, second = sorted(map(order.index, ends))
        order[first], order[second] = ends
    return Case(pd.DataFrame(columns)[order], ends, weight, bipartite)


def numbered(table):
    return table.set_axis(map(str, range(1, len(table) + 1)))


def to_excel(table, path):
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    path.write_bytes(workbook({"Sheet1": [list(table), *rows]}))


R = {"quoting": csv.QUOTE_NONNUMERIC}
TABLE_WRITERS = {
    "pandas": lambda table, path: table.to_csv(path),
    "pandas without its index": lambda table, path: table.to_csv(path, index=False, sep="\t"),
    "pandas after a filter": lambda table, path: table.set_axis(range(3, 3 + 2 * len(table), 2)).to_csv(path),
    "write.csv": lambda table, path: numbered(table).to_csv(path, **R),
    "write.table": lambda table, path: numbered(table).to_csv(path, sep=" ", index_label=False, **R),
    "Excel's CSV": lambda table, path: table.to_csv(
        path, index=False, sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n"
    ),
    "a header in a comment": lambda table, path: path.write_text("# " + table.to_csv(index=False)),
    "Excel": to_excel,
    "Parquet": lambda table, path: table.to_parquet(path),
}
FRAMES = {
    "pandas": lambda table: table,
    "pandas after a filter": lambda table: table.set_axis(range(3, 3 + 2 * len(table), 2)),
    "polars": pl.from_pandas,
}


def attempt(reader, data, options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            network, messages = reader(data, **options), []
        except nm.InputError as error:
            network, messages = None, [str(error)]
    return network, " ".join([*messages, *(str(warning.message) for warning in caught)])


def follow(reader, data, case, truth):
    """Whether the first reading was right. Fails if the messages do not lead to the right one."""
    options = {"weight": True} if case.weight else {}
    for step in range(5):
        network, messages = attempt(reader, data, options)
        if network is not None and network.bipartite == case.bipartite and edges(network) == case.edges():
            return step == 0
        named = {name: truth[name] for name in re.findall(r"\b(\w+)=", messages) if name in truth}
        assert options | named != options, f"{network!r} with {options}: {messages!r}\n{case.table.head(8)}"
        options |= named
    raise AssertionError(f"{options} do not settle it")


def truth_of(case, header=True):
    source, target = case.ends if header else map(list(case.table).index, case.ends)
    truth = {"format": "edgelist", "source": source, "target": target, "bipartite": case.bipartite}
    return truth | ({"weight": case.weight} if case.weight else {})


@pytest.mark.long
@pytest.mark.parametrize("writer", TABLE_WRITERS)
def test_tables_with_extra_columns_in_any_order(tmp_path, writer):
    rng, at_once, cases = random.Random(writer), 0, 25 if writer == "Excel" else CASES
    for _ in range(cases):
        case = random_case(rng)
        TABLE_WRITERS[writer](case.table, tmp_path / "table")
        header = {} if writer in ("Parquet", "a header in a comment") else {"header": True}
        at_once += follow(nm.read, tmp_path / "table", case, truth_of(case) | header)
    assert at_once > 0.7 * cases


@pytest.mark.parametrize("library", FRAMES)
@pytest.mark.long
def test_frames_with_extra_columns_in_any_order(library):
    rng = random.Random(library)
    cases = [random_case(rng) for _ in range(CASES)]
    at_once = sum(follow(nm.as_network, FRAMES[library](x.table), x, truth_of(x)) for x in cases)
    assert at_once > 0.7 * len(cases)


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.long
def test_tables_without_a_header(tmp_path, index):
    """Bare numbers cannot show which column is which, so the ends stand before any other small numbers."""
    rng = random.Random(index)
    for _ in range(CASES):
        case = random_case(rng)
        ahead = [x for x in case.table if x in ("id", "date", "timestamp", "channel") and rng.random() < 0.5]
        order = [*ahead, *case.ends, *([case.weight] if case.weight else [])]
        case.table = case.table[order + [name for name in case.table if name not in order]]
        case.table.to_csv(tmp_path / "table", header=False, index=index)
        if case.bipartite and not set(case.table[case.ends[0]]).isdisjoint(case.table[case.ends[1]]):
            continue  # nothing tells such a file from one graph
        truth = truth_of(case, header=False) | {"header": False}
        truth |= {end: truth[end] + index for end in ("source", "target")}
        if case.weight:
            truth["weight"] = str(len(ahead) + 3 + index)
        follow(nm.read, tmp_path / "table", case, truth)


GRAPH_WRITERS = {
    "edgelist": nx.write_edgelist,
    "weighted edgelist": nx.write_weighted_edgelist,
    "pajek": nx.write_pajek,
    "adjacency": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "ncol": lambda graph, path: as_igraph(graph).write_ncol(str(path)),
    "igraph's pajek": lambda graph, path: as_igraph(graph).write_pajek(str(path)),
    "igraph's table": lambda graph, path: named_table(as_igraph(graph)).to_csv(path),
}


def as_igraph(graph):
    theirs = igraph.Graph.from_networkx(nx.relabel_nodes(graph, str), vertex_attr_hashable="name")
    theirs.vs["id"] = theirs.vs["name"]  # where releases before 1.0 look for Pajek's labels
    return theirs


def named_table(graph):
    table, names = graph.get_edge_dataframe(), graph.vs["name"]
    return table.assign(**{end: [names[k] for k in table[end]] for end in ("source", "target")})


@pytest.mark.parametrize("writer", GRAPH_WRITERS)
@pytest.mark.mostly_long
def test_graphs_as_networkx_and_igraph_write_them(tmp_path, writer):
    rng = random.Random(writer)
    for _ in range(CASES // 2):
        case = random_case(rng)
        if case.bipartite or not case.weight:
            continue
        table = case.table.rename(columns={case.weight: "weight"})
        GRAPH_WRITERS[writer](nx.from_pandas_edgelist(table, *case.ends, "weight"), tmp_path / "graph")
        follow(nm.read, tmp_path / "graph", case, {"format": "edgelist", "source": 0, "target": 1})
