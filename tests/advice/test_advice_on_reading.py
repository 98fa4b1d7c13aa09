"""The hints of reading data, and of what a network can be turned into."""

import json
from dataclasses import replace
from functools import partial
from itertools import combinations, zip_longest
from unittest import mock

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import netmaxent as nm
from netmaxent._util import checks
from tests.advice.following import Case, File, check_advice, follow_in_shell, hints_in
from tests.advice.gap_cases import GAP_CASES
from tests.io.helpers import saved, workbook

RING = [(k, (k + 1) % 6) for k in range(6)]
NAMES = ["Ada", "Bo", "Cy", "Di", "Ed", "Flo"]
PAIRS = [(NAMES[a], NAMES[b]) for a, b in [*RING, (0, 3)]]
CELLS = np.array([[0, 1, 1, 0], [1, 0, 0, 1], [1, 0, 0, 1], [0, 1, 1, 0]])
ENDS = {"source": "a", "target": "b"}


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def with_values(header, *columns):
    """A table of `PAIRS` with these columns after the ends."""
    return header + "\n" + lines((*pair, *values) for pair, *values in zip(PAIRS, *columns, strict=False))


def read(name, content, choices=None, **options):
    return Case("read", File(name, content), options, choices or {})


def convert(data, choices=None, **options):
    return Case("as_network", data, options, choices or {})


def graphml(graph, **marks):
    nx.set_node_attributes(graph, marks, "bipartite")
    return "\n".join(nx.generate_graphml(graph))


def sample(data, weight=None, domain=None, **options):
    return nm.fit(data, weight=weight, domain=domain).sample(seed=1, **options)


def as_metis(data):
    network = data if isinstance(data, nm.Network) else nm.read(data)
    network.write("out.metis")


@pytest.fixture(autouse=True)
def methods_as_functions(monkeypatch):
    for function in (sample, as_metis):
        monkeypatch.setattr(nm, function.__name__, function, raising=False)


def memory_of(free):
    return partial(mock.patch.multiple, checks, _ALWAYS_FITS=0, available_memory=lambda: free)


EDGES = "source,target\n" + lines(PAIRS)
KM = with_values("source,target,km", range(1, 8))
SIGNS = "source,target,weight,sign\n" + lines(
    (*pair, 1 + k % 4, 1 if k % 3 else -1) for k, pair in enumerate(combinations([*NAMES, "Gus", "Hal"], 2))
)
TYPED = with_values("source,target,type", ["seen", "told"] * 4)
FRIENDS = [(k + 1, (k + 1) % 12 + 1, (k + 3) % 12 + 1, (k + 7) % 12 + 1) for k in range(12)]
LISTS = [[*row] for row in ("abcd", "bd", "cadeb", "dbc", "ea")]
LETTERS = [(a, b) for a in ("kim", "lou", "max") for b in ("figs", "nuts")]

TEXT = [
    read("latin.csv", EDGES.replace("Bo", "Bö").encode("cp1252"), {"encoding": "cp1252"}),
    read("ascii.csv", EDGES.replace("Bo", "Bö"), {"encoding": "utf-8"}, encoding="ascii"),
    read("commas.tsv", "source\ttarget\tkm\n" + lines([(*p, "1,200") for p in PAIRS], "\t"), weight="km"),
    read("points.csv", "source;target;km\n" + lines([(*p, "1.200") for p in PAIRS], ";"), weight="km"),
    read("tilde.csv", lines(PAIRS, "~"), {"delimiter": "~"}),
    read("tilde.csv", lines(PAIRS, "~"), {"delimiter": "~"}, format="edgelist"),
    read("years.csv", "plot,3,5,8\nA,1,0,2\nB,0,4,1\nC,2,2,0\nD,1,0,0\n".replace("plot", "zz")),
    read("counted.csv", lines([range(4), *CELLS])),
    read("words.txt", "foo bar\n" + lines(PAIRS, " ")),
    read("words.csv", "foo,bar\n" + lines(PAIRS)),
    read("sizes.txt", "6 6\n" + lines(RING, " ")),
]

TABLES = [
    read(
        "two.csv",
        with_values("source,target,km,cost", [1.5, 2] * 4, [3, 2.5] * 4),
        {"weight": "cost"},
        weight=True,
    ),
    read("gap.csv", KM.replace(",3\n", ",\n"), weight="km"),
    read("zero.csv", KM.replace(",3\n", ",0\n")),
    read("long.csv", lines(PAIRS * 4) + "Ada,Cy,Di\n"),
    read("mixed.csv", EDGES, {"bipartite": ["Ada", "Cy", "Ed"]}, bipartite=True),
    read("typed.csv", TYPED, relation="seen"),
    read("typed.csv", TYPED, relation="type"),
    read("three.csv", lines([(a, b, NAMES[(k + 2) % 6]) for k, (a, b) in enumerate(PAIRS[:6])])),
    read("lists.csv", "a,b,c,d\nb,a\nc,a,d,e,b\nd,a,c\ne,c\n"),
    read("lists.xlsx", workbook({"Lists": LISTS})),
    read("lists.parquet", pd.DataFrame(zip_longest(*LISTS)).T.add_prefix("V").to_parquet),
    read("friends.csv", "id,friend1,friend2,friend3\n" + lines(FRIENDS)),
    read("later.txt", "40 4 7\n20 7 9\n40 9 4\n60 4 7\n30 7 9\n", {"source": 1, "target": 2}, directed=True),
    read("sites.csv", "site,code,tit,jay,owl\nA,x,0,3,1\nB,y,2,0,0\nC,z,0,1,4\n"),
    read("twice.csv", "site,tit,jay\nA,0,3\nA,2,0\nC,0,1\n", format="matrix"),
    read("square.csv", "a,b,c,d\n1,1,0,1\n0,1,1,0\n1,0,0,0\n0,1,1,1\n"),
    read("shared.csv", ",a,b,c,x\na,0,1,1,0\nb,1,0,0,1\nc,1,0,0,1\ny,0,1,1,0\n"),
    read("case.csv", ",ADA,BO,CY\nAda,0,1,1\nBo,1,0,0\nCy,1,0,0\n"),
    read("buyers.csv", "user,item\n" + lines(LETTERS)),
    read("apart.csv", "source,target\n" + lines(LETTERS)),
    read("baskets.csv", lines(PAIRS), format="baskets", directed=True),
    read(
        "unclear.csv",
        "colour,shape,kind\n" + lines(zip("aabbcc", "klmklm", "uvuvuv", strict=True)),
        {"source": 0, "target": 1},
    ),
    Case(
        "read",
        File("letters.csv", "source,target\n" + lines(LETTERS)),
        {"bipartite": True, "nodes": File("nodes.csv", "id\nkim\nlou\nmax\nfigs\nnuts\nyams\n")},
    ),
]

GEXF = """<gexf version="1.2"><graph><nodes><node id="a"/><node id="b"/><node id="c"/></nodes>
<edges><edge source="a" target="b" type="odd"/><edge source="b" target="c"/></edges></graph></gexf>"""
PAJEK = '*Vertices 3\n*Arcs :1 "likes"\n1 2\n2 3\n*Arcs :2 "knows"\n3 1\n'
TWO_GRAPHS = {"graphs": [{"nodes": {"a": {}, "b": {}}, "edges": [{"source": "a", "target": "b"}]}] * 2}
LINKS = {"nodes": [{"id": name} for name in NAMES], "links": [{"a": a, "b": b} for a, b in PAIRS]}
SPACED = nx.path_graph(["Ada B", "Bo C", "Cy D"])

FORMATS = [
    read("colons.adjlist", partial(nx.write_adjlist, SPACED, delimiter=":"), {"delimiter": ":"}),
    read("marks.adjlist", "Ada B,Bo C\nCy D,Ed F\n"),
    read("two.dl", "dl n=2 nm=2\ndata:\n0 1\n1 0\n0 1\n0 0\n", {"relation": 1}),
    read("comments.txt", "# a\nb 1\nc 2\n# b\nd 3\n# c\n"),
    read("two.json", json.dumps(TWO_GRAPHS), {"relation": 1}),
    read("links.json", json.dumps(LINKS), ENDS),
    read("odd.gexf", GEXF),
    read("edges.metis", "2 1\n2 3\n3 4\n4 1\n"),
    read("edges.mtx", "%%MatrixMarket matrix coordinate pattern general\n" + lines(RING, " ")),
    read("bare.mtx", lines(RING, " "), format="mtx"),
    read("half.mtx", "4 4 3\n2 1 1\n3 2 1\n4 3 1\n"),
    read("layers.npy", saved(np.save, np.array([CELLS, CELLS])), {"relation": 1}),
    read("two.npz", saved(np.savez, a=CELLS, b=CELLS), {"relation": "b"}),
    read("edges.net", EDGES, {"format": "edgelist"}, format="pajek"),
    read("two.net", PAJEK, {"relation": "likes"}),
    read("header.sif", "source\tinteraction\ttarget\n" + lines([(a, "pp", b) for a, b in PAIRS], "\t")),
    read("pairs.sif", lines(PAIRS, " "), format="sif"),
    read("ends.sif", lines([(a, b, "pp") for a, b in PAIRS], " ")),
    read("comment.sif", "#note\n" + lines([(a, "pp", b) for a, b in PAIRS], " ")),
    read("commas.sif", lines([(a, "pp", b) for a, b in PAIRS])),
    read(
        "two.xlsx",
        workbook({"May": [("source", "target"), *PAIRS], "June": [("source", "target"), *PAIRS]}),
        {"sheet": "June"},
    ),
]

#: No graph with these degrees lacks a loop.
FORCED_LOOP = File("star.csv", "source,target\nAda,Ada\nAda,Bo\nAda,Cy\n")

NETWORKS = [
    read("km.csv", KM.replace("km", "weight"), domain="real"),
    read("half.csv", KM.replace(",3\n", ",2.5\n"), weight="km", domain="integer"),
    convert([("a", "b", 2**52), ("b", "c", 1)], weight=True, domain="integer"),
    read("signed.csv", SIGNS, weight="sign"),
    read("signs.csv", SIGNS, domain="signed"),
    Case("project", File("votes.csv", lines(np.kron(np.diag([1, -1, 1]), np.ones((2, 20), int))))),
    Case("backbone", File("signs.csv", SIGNS), {"domain": "signed", "weight": "sign", "method": "disparity"}),
    read("both.csv", EDGES + lines(pair[::-1] for pair in PAIRS)),
    read("edges.csv", EDGES, bipartite=True, directed=True),
    read("arcs.csv", ",a,b,c\na,0,1,0\nb,0,0,1\nc,1,0,0\n", directed=False),
    read("wide.csv", ",x,y,z\na,0,1,0\nb,1,0,1\n", bipartite=False),
    read("some.graphml", graphml(nx.path_graph("abcd"), a=0), {"bipartite": ["a", "c"]}),
    read("back.graphml", graphml(nx.path_graph("abcd", nx.DiGraph), a=0, b=1, c=0, d=1)),
    convert(nx.Graph([(0, 1), (2, 3)]), {"bipartite": [0, 2]}, bipartite=True),
    convert(nx.Graph([(0, 1, {"km": 2}), (1, 2, {"km": 3})]), {"weight": "km"}, weight=True),
    Case("fit", File("edges.csv", EDGES), {"constraints": "reciprocity"}),
    Case("fit", File("edges.csv", EDGES), {"constraints": "out-degree"}),
    Case("fit", File("loop.csv", EDGES + "Bo,Bo\n"), {"constraints": "reciprocity", "directed": True}),
    Case("fit", File("loops.csv", EDGES + lines(zip(NAMES, NAMES, strict=True)))),
    Case("as_metis", FORCED_LOOP, command=["rewire", FORCED_LOOP.name, "--seed", "1", "-o", "out.metis"]),
    Case("sample", nx.cycle_graph(1000), context=memory_of(4e5)),
    Case("sample", nx.MultiGraph(RING * 2000), {"weight": True}, context=memory_of(4e5)),
    Case("sample", dict(nx.to_dict_of_lists(nx.cycle_graph(6))), {"domain": "real"}),
]

IN_MEMORY = [
    convert(np.array(RING).T, {"source": 0, "target": 1}, format="edgelist"),
    convert(CELLS, format="matrix", source=0),
    convert(np.array(RING)),
    convert({"kim": ["figs", "nuts"], "lou": ["figs"]}),
    convert(pd.DataFrame([(a, b, [1]) for a, b in PAIRS], columns=["a", "b", "tags"]), ENDS),
    convert(sparse.csr_array(CELLS), format="edgelist"),
    convert([("a", "b", {"km": 2})], source=0, target=1),
    convert([]),
    convert([("a", "b"), ("b", "c", "d")]),
    convert([[1, 1, 0], [0, 1]]),
    convert([[1, 2, 3], [0], [0, 3], [0, 2]]),
    convert([list(pair) for pair in RING]),
    convert([(a, str(b)) for a, b in RING]),
    convert(
        pd.DataFrame({"colour": ["red", "blue"] * 3, "size": [*"SSMMLL"], "kind": [*"xyzxyz"]}),
        {"source": 0, "target": 1},
    ),
    convert(pd.DataFrame([(a, b, 0.5 + a) for a, b in RING]).iloc[:, [2, 0, 1]].set_axis([*"pqr"], axis=1)),
    convert(pd.DataFrame(zip_longest("abcd", "ba", "cadeb", "dac", "ec")).T),
]

CASES = TEXT + TABLES + FORMATS + NETWORKS + IN_MEMORY


def test_every_hint_works():
    check_advice(CASES + GAP_CASES, "io", "network")


def test_hints_work_from_a_function_without_the_options_of_reading():
    taken = {"weight", "domain", "directed", "bipartite", "self_loops"}
    cases = [case for case in CASES if case.function == "read" and case.options.keys() <= taken]
    check_advice([replace(case, function="fit", command=[]) for case in cases])


@pytest.mark.parametrize("method", ["to_networkx", "to_igraph", "to_pandas", "to_scipy"])
def test_a_method_without_output_does_not_advise_it(method):
    network = nm.as_network(nx.cycle_graph(1000))
    with memory_of(1e4)(), pytest.raises(nm.TooLargeError, match="use a smaller network$"):
        getattr(network, method)()


def test_samples_advise_the_compact_output_while_they_are_drawn():
    draws = nm.fit(nx.MultiGraph(RING * 2000), weight=True).samples(1, seed=1)
    with memory_of(4e5)(), pytest.raises(nm.TooLargeError, match='output="network"'):
        next(draws)


def test_hints_of_the_files_beside_the_data():
    edges = File("edges.csv", EDGES)
    nodes = File("nodes.csv", "id,team,x\n" + lines((name, k % 2, k * k) for k, name in enumerate(NAMES)))
    categories = File("kinds.csv", "a,a\na,b\nb,a\nb,b\n")
    cases = [
        Case("fit", edges, {"blocks": "team"}, {"nodes": nodes}),
        Case("fit", edges, {"covariates": "distance:x"}, {"nodes": nodes}),
        Case("fit", categories, command=["fit", categories.name, "--categorical"]),
    ]
    followed = set().union(*map(follow_in_shell, cases))
    assert followed == set(hints_in("cli/reading.py", "cli/priors.py", "cli/covariates.py"))
