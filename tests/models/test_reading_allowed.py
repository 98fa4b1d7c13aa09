"""``forbidden`` and ``baseline`` in each form, against dense matrices."""

from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io, sparse

import netmaxent as nm
from netmaxent.io.gate import conform
from netmaxent.models.allowed import network_and_allowed, read_allowed
from netmaxent.models.covariates import read_covariates
from netmaxent.network.frame import Frame, frame_of
from netmaxent.network.labels import Labels
from netmaxent.network.layout import Layout
from netmaxent.network.records import Options

pytestmark = pytest.mark.filterwarnings("error")
NAMES = ["Di", "Ada", "Ed", "Cy", "Bo"]
PATH = nx.path_graph(NAMES)
PAIRS = [("Ed", "Di"), ("Ada", "Bo")]
TRIPLES = [(*pair, w) for pair, w in zip([*PATH.edges, *PAIRS], [1.0, 4.0, 2.0, 3.0, 6.0, 5.0], strict=True)]
WEIGHTED = nx.Graph(nx.empty_graph(NAMES))
WEIGHTED.add_weighted_edges_from(TRIPLES)
BASE = nx.to_numpy_array(WEIGHTED)
MASK = BASE > 4
LAYOUTS = [
    Layout(),
    Layout(self_loops=True),
    Layout(True),
    Layout(True, self_loops=True),
    Layout(bipartite=True),
]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def dense(allowed):
    """The baseline of every cell, with 0 where there is none."""
    i, j = np.indices(allowed.listed.shape)
    values = 1.0 if allowed.log_baseline is None else np.exp(allowed.log_baseline)[allowed.listed.find(i, j)]
    return np.where(allowed.lacks(i, j), 0, values)


def read(data=PATH, forbidden=None, baseline=None, **options):
    return network_and_allowed(data, forbidden, baseline, Options(**options))[1]


def forbidden_pairs(data, forbidden, **options):
    network, allowed = network_and_allowed(data, forbidden, None, Options(**options))
    cells = allowed.listed if allowed.lists_forbidden else allowed.listed.others()
    return {frame_of(network).pair(i, j) for i, j in zip(cells.source, cells.target, strict=True)}


def labelled(matrix):
    """With the labels in another order, and one more."""
    return pd.DataFrame(matrix, NAMES, NAMES).reindex(
        index=[*sorted(NAMES), "Zoe"], columns=["Zoe", *NAMES[::-1]], fill_value=matrix[0, 0]
    )


def written(name, content):
    if isinstance(content, str):
        Path(name).write_text(content)
    else:
        content(name)
    return name


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


MASKS = {
    "list": lambda: PAIRS,
    "lists": lambda: [list(pair) for pair in PAIRS],
    "both ways": lambda: PAIRS + [pair[::-1] for pair in PAIRS] + [("Cy", "Cy")],
    "set": lambda: set(map(frozenset, PAIRS)),
    "iterator": lambda: iter(PAIRS),
    "names": lambda: np.array(PAIRS),
    "pandas": lambda: pd.DataFrame(PAIRS, columns=["left", "right"]),
    "polars": lambda: pl.DataFrame(PAIRS, orient="row"),
    "networkx": lambda: nx.Graph([*PAIRS]),
    "edges": lambda: nx.Graph(PAIRS).edges(data=True),
    "igraph": lambda: igraph.Graph.TupleList(PAIRS),
    "dict": lambda: {"Ed": ["Di"], "Ada": ["Bo"]},
    "Network": lambda: nm.as_network(PAIRS),
    "bools": lambda: MASK,
    "ones": lambda: MASK.astype(int).tolist(),
    "sparse": lambda: sparse.coo_matrix(MASK),
    "labelled": lambda: labelled(MASK),
    "some labels": lambda: nx.to_pandas_adjacency(nx.Graph(PAIRS)) > 0,
    "file": lambda: written("a.txt", lines(PAIRS, " ")),
    "header": lambda: Path(written("a.csv", "one,other\n" + lines(PAIRS))),
    "matrix file": lambda: written("a.csv", labelled(MASK).to_csv),
    "graph file": lambda: written("a.gml", nm.as_network(PAIRS).write),
}


@pytest.mark.parametrize("form", MASKS)
def test_each_form_of_forbidden_pairs(form):
    assert np.array_equal(dense(read(forbidden=MASKS[form]())), ~MASK & ~np.eye(5, dtype=bool))


BASELINES = {
    "array": lambda: BASE,
    "any diagonal": lambda: BASE + np.diag([np.inf, np.nan, -1, 2, 0]),
    "lists": lambda: BASE.tolist(),
    "sparse": lambda: sparse.csc_array(BASE),
    "labelled": lambda: labelled(BASE),
    "triples": lambda: TRIPLES[::-1],
    "both ways": lambda: TRIPLES + [(v, u, w) for u, v, w in TRIPLES],
    "dict": lambda: {(u, v): w for u, v, w in TRIPLES},
    "table": lambda: pd.DataFrame(TRIPLES, columns=["from", "to", "tonnes"]),
    "networkx": lambda: WEIGHTED,
    "arcs": lambda: WEIGHTED.to_directed(),
    "multigraph": lambda: nx.MultiGraph([(u, v) for u, v, w in TRIPLES for _ in range(int(w))]),
    "igraph": lambda: igraph.Graph.TupleList(TRIPLES, weights=True),
    "Network": lambda: nm.as_network(TRIPLES, weight=True),
    "file": lambda: written("a.csv", "one,other,prior\n" + lines(TRIPLES)),
    "bare file": lambda: written("a.txt", lines(TRIPLES, " ")),
    "matrix file": lambda: written("a.csv", labelled(BASE).to_csv),
}


@pytest.mark.parametrize("form", BASELINES)
def test_each_form_of_a_baseline(form):
    assert dense(read(baseline=BASELINES[form]())) == pytest.approx(BASE)


@given(
    st.sampled_from(LAYOUTS),
    st.integers(0, 1000),
    st.floats(0, 1),
    st.sampled_from([np.array, sparse.csr_array]),
)
def test_any_mask_with_any_baseline(layout, seed, share, form):
    random = np.random.default_rng(seed)
    mask = random.random((6, 6)) < share
    baseline = random.poisson(1.5, (6, 6)).astype(float)
    if layout.symmetric:
        mask, baseline = (np.triu(each) + np.triu(each, 1).T for each in (mask, baseline))
    is_cell = ~mask & ~(np.eye(6, dtype=bool) & layout.hollow)
    frame = Frame(Labels(range(6)), Labels(range(6)), layout, "binary")
    alone = read_allowed(frame, form(mask), None)
    if alone is None:
        assert is_cell.sum() == (30 if layout.hollow else 36)
    else:
        assert np.array_equal(dense(alone), is_cell)
        assert len(alone.listed) == min(alone.count, alone.forbidden_count)
    both = read_allowed(frame, form(mask), form(np.where(mask, np.nan, baseline)))
    assert dense(both) == pytest.approx(baseline * is_cell)


def test_in_directed_data_a_pair_is_an_arc_and_an_undirected_edge_is_two():
    arcs = nx.path_graph(NAMES, nx.DiGraph)
    assert forbidden_pairs(arcs, PAIRS) == set(PAIRS)
    assert forbidden_pairs(arcs, nx.Graph(PAIRS)) == {*PAIRS, *(pair[::-1] for pair in PAIRS)}


def test_bipartite_pairs_come_in_either_order_unless_the_sides_share_labels():
    web = pd.DataFrame([[1, 0, 1], [0, 1, 1]], ["bee", "fly"], ["rose", "iris", "sage"])
    wanted = {("bee", "iris"), ("fly", "rose")}
    graph = nm.as_network(web).to_networkx()
    for form in ([("iris", "bee"), ("fly", "rose")], nx.complement(graph), web == 0, (web == 0).T):
        assert forbidden_pairs(web, form) == wanted
    for form in ([(0, 1), (1, 0)], nx.complement(nm.as_network(web.to_numpy()).to_networkx())):
        assert forbidden_pairs(web.to_numpy(), form) == {(0, 1), (1, 0)}
    with pytest.raises(nm.InputError, match="lies within one side"):
        read(web, [("bee", "fly")])


def test_numbers_are_labels_and_not_positions():
    graph = nx.path_graph([3, 1, 4, 2])
    mask = np.zeros((4, 4), int)
    mask[[0, 1], [1, 0]] = 1
    files = (
        written("a.txt", "2 1\n"),
        written("b.txt", lines(mask, " ")),
        written("c.mtx", lambda path: io.mmwrite(path, sparse.coo_array(mask))),
    )
    for form in (np.array([[2, 1]]), [[2, 1]], [("1", "2")], pd.DataFrame([[1, 2]]), *files):
        assert forbidden_pairs(graph, form) == {(1, 2)}
    with pytest.warns(nm.NetMaxEntWarning, match="in the order in which the data first lists"):
        read(list(graph.edges), np.zeros((4, 4), bool))


def test_nothing_forbidden_is_no_mask():
    for form in ([], set(), np.zeros((0, 2), int), np.eye(5, dtype=bool), nx.Graph()):
        assert read(forbidden=form) is None
    assert read(baseline=np.ones((5, 5))) is None


def test_the_input_stays_as_it_was():
    matrix = sparse.csr_array(([1.0, 1, 2], [1, 1, 0], [0, 2, 3]), (2, 2))
    assert dense(read(nx.path_graph(2), baseline=matrix))[0, 1] == pytest.approx(2)
    assert matrix.data.tolist() == [1, 1, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"forbidden": [("Ada", "Edd"), ("Ada", "Adaa")]},
            "forbidden: there is no node 'Edd'; did you mean 'Ed'",
        ),
        ({"forbidden": labelled(MASK).rename(columns={"Cy": "Sy"})}, "there is no node 'Zoe'"),
        ({"forbidden": ("Ada", "Bo")}, r"a single pair as \[\(source, target\)\]"),
        ({"forbidden": np.nonzero(MASK)}, r"the shape \(2, 4\), and the data has \(5, 5\)"),
        ({"forbidden": True}, "expected a list of pairs"),
        ({"forbidden": "absent"}, "is no file"),
        ({"forbidden": np.triu(MASK)}, r"differs between \('Di', 'Ed'\) and its mirror image"),
        ({"forbidden": nx.DiGraph(PAIRS)}, "make it symmetric"),
        ({"forbidden": np.where(MASK, np.nan, 0)}, "each cell must be true or false"),
        ({"forbidden": [("Ada", "Di")]}, r"the edge \('Di', 'Ada'\), but forbidden rules it out"),
        ({"forbidden": PATH}, "nm.fit_degrees"),
        ({"forbidden": "unlisted"}, "is for a table"),
        ({"baseline": TRIPLES[1:]}, "but baseline is 0 there"),
        ({"baseline": -BASE}, r"baseline is -1 at \('Di', 'Ada'\)"),
        ({"baseline": np.ma.masked_equal(BASE, 0)}, "baseline is missing at"),
        ({"baseline": BASE + np.triu(BASE)}, "make it symmetric"),
        ({"baseline": [*TRIPLES, ("Ada", "Di", 7)]}, "make it symmetric"),
        ({"baseline": BASE[:3, :3]}, r"the shape \(3, 3\)"),
        ({"baseline": BASE.astype(complex)}, "real numbers"),
        ({"data": np.eye(3)[:, :2], "forbidden": np.array([[0, 1], [1, 0], [0, 0]])}, "may list pairs"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(nm.InputError, match=message):
        read(**options)


GAPS = np.where(MASK, np.nan, BASE)
ROWS = [(u, v, None if weight > 4 else weight) for u, v, weight in TRIPLES]
WITH_GAPS = {
    "labelled": lambda: pd.DataFrame(GAPS, NAMES, NAMES),
    "nullable": lambda: pd.DataFrame(GAPS, NAMES, NAMES).astype("Int64"),
    "sparse frame": lambda: pd.DataFrame(GAPS, NAMES, NAMES).astype(pd.SparseDtype(float)),
    "array": lambda: GAPS + np.diag([np.nan] * 5),
    "masked": lambda: np.ma.array(BASE, mask=MASK),
    "sparse": lambda: sparse.csr_array(GAPS),
    "lists": lambda: np.where(MASK, None, BASE).tolist(),
    "rows": lambda: ROWS,
    "pandas": lambda: pd.DataFrame(ROWS, columns=["source", "target", "n"]),
    "polars": lambda: pl.DataFrame(ROWS, ["source", "target", "n"], orient="row"),
    "graph": lambda: nx.Graph([(u, v, {} if w is None else {"weight": w}) for u, v, w in ROWS]),
    "empty": lambda: written("a.csv", "source,target,n\n" + lines(ROWS).replace("None", "")),
    "NA": lambda: written("a.csv", lines(ROWS).replace("None", "NA")),
    "short": lambda: written("a.txt", lines(ROWS, " ").replace(" None", "")),
    "matrix": lambda: written("a.csv", pd.DataFrame(GAPS, NAMES, NAMES).to_csv),
    "R's matrix": lambda: written("a.csv", pd.DataFrame(GAPS, NAMES, NAMES).to_csv(na_rep="NA")),
    "bare matrix": lambda: written("a.csv", lines(GAPS).replace("nan", "")),
    "savetxt": lambda: written("a.txt", lambda path: np.savetxt(path, GAPS)),
    "npy": lambda: written("a.npy", lambda path: np.save(path, GAPS)),
    "parquet": lambda: written("a.parquet", pd.DataFrame(ROWS, columns=["source", "target", "n"]).to_parquet),
}


@pytest.mark.parametrize("form", WITH_GAPS)
def test_missing_values_in_each_form(form):
    network, allowed = network_and_allowed(WITH_GAPS[form](), "missing", None, Options(weight=True))
    assert repr(network) == "<Network: undirected, no self-loops, integer; 5 nodes, 4 edges>"
    assert np.array_equal(network.to_scipy().toarray(), np.nan_to_num(GAPS))
    assert np.array_equal(dense(allowed), ~MASK & ~np.eye(5, dtype=bool))


def test_a_gap_must_be_forbidden():
    network, allowed = network_and_allowed(GAPS, MASK, None, Options())
    again = conform(GAPS, frame_of(network), allowed=allowed)
    assert np.array_equal(again.to_scipy().toarray(), np.nan_to_num(GAPS))
    with pytest.raises(nm.InputError, match=r"no value for the pair \(1, 4\), which is not forbidden"):
        read(GAPS, [(0, 2)])
    with pytest.raises(nm.InputError, match=r"no value for the pair \(0, 3\)"):
        conform(np.where(BASE == 0, np.nan, GAPS), frame_of(network), allowed=allowed)
    with pytest.raises(nm.InputError, match="the model forbids it"):
        conform(BASE, frame_of(network), allowed=allowed)


def test_a_gap_on_the_diagonal_counts_if_the_model_has_loops():
    network, allowed = network_and_allowed(GAPS, MASK, None, Options(self_loops=True))
    with pytest.raises(nm.InputError, match=r"no value for the pair \(0, 0\)"):
        conform(GAPS + np.diag([np.nan] * 5), frame_of(network), allowed=allowed)


def test_a_gap_in_one_direction_makes_a_matrix_directed():
    matrix = np.nan_to_num(GAPS)
    matrix[0, 2] = np.nan
    assert forbidden_pairs(matrix, "missing") == {(0, 2)}
    assert forbidden_pairs(GAPS, "missing", domain="binary", directed=True) == {
        (0, 2),
        (2, 0),
        (1, 4),
        (4, 1),
    }


def test_missing_with_nothing_to_find():
    with pytest.warns(nm.NetMaxEntWarning, match="no value is missing"):
        assert read(BASE, "missing") is None
    with pytest.raises(nm.InputError, match='pass weight="weight"'):
        read(ROWS, "missing")
    with pytest.raises(nm.InputError, match="another row for that pair has no weight"):
        read([*ROWS, ("Di", "Ed", 2)], "missing", weight=True)


def test_sums_take_their_gaps_from_the_baseline():
    frame = frame_of(nm.as_network(BASE))
    assert dense(read_allowed(frame, "missing", GAPS)) == pytest.approx(np.nan_to_num(GAPS))
    with pytest.raises(nm.InputError, match="sums have none"):
        read_allowed(frame, "missing", None)


def test_unlisted_pairs_are_those_without_a_number():
    rows = [("a", "b", 2), ("b", "a", 0), ("b", "c", 1), ("c", "a", None)]
    wanted = {("a", "c"), ("c", "a"), ("c", "b")}
    assert forbidden_pairs(rows, "unlisted", weight=True, directed=True) == wanted
    assert forbidden_pairs(nm.as_network(rows[:3], weight=True, directed=True), "unlisted") == wanted


def test_a_covariate_may_lack_what_is_forbidden():
    rows = pd.DataFrame(
        [("a", "b", 2, 5.0), ("b", "a", 0, 6.0), ("b", "c", 1, 7.0)], columns=[*"uv", "flow", "km"]
    )
    network, allowed = network_and_allowed(rows, "unlisted", None, Options("flow", directed=True))
    km = {"km": rows.pivot(index="u", columns="v", values="km")}
    [values] = read_covariates(network, km, allowed)[1]
    assert values[[0, 1, 1], [1, 0, 2]].tolist() == [5, 6, 7]
    assert np.isfinite(values).all()
    km["km"].loc["b", "c"] = np.nan
    with pytest.raises(nm.InputError, match="missing between 'b' and 'c'"):
        read_covariates(network, km, allowed)
