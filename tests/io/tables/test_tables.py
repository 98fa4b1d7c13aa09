"""Edge lists, matrices and baskets as people save them. A warning that a test does not expect fails it."""

import itertools
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netmaxent as nm
from tests.io.helpers import contents, edges

pytestmark = pytest.mark.filterwarnings("error")

PLAIN = "source,target,weight\nZoë,Bo,1.5\nBo,NA,2\nNA,Zoë,1200\n"
ARCS = {("Zoë", "Bo"): 1.5, ("Bo", "NA"): 2, ("NA", "Zoë"): 1200}


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("utf-32"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.strip(),
        PLAIN.replace(",", ";"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", " , "),
        PLAIN.replace(",", "\xa0,"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", " ").replace(".", ","),
        PLAIN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        PLAIN.replace(",", ";").replace(".", ",").replace("1200", "1 200,0"),
        PLAIN.replace("1200", '"1,200"'),
        PLAIN.replace("1.5", '"1,5"'),
        PLAIN.replace("1200", "1.2E3"),
        PLAIN.replace("Bo", '"Bo"'),
        PLAIN.replace("Bo", ' "Bo" '),
        PLAIN.replace("source,target,weight", "SOURCE,Target ,Weight"),
        PLAIN.replace("source,target,weight", "giver,taker,euros"),
        PLAIN.replace("source,target,weight\n", ""),
        PLAIN.replace("\n", "\n\n"),
        PLAIN.replace("\n", ",\n") + ",,,\n",
        PLAIN.replace("\n", ",note\n"),
        "".join(f",{line}\n" for line in PLAIN.split()),
        "# a comment, with commas\n% another\n" + PLAIN + "# the end",
        "#" + PLAIN,
        "sep=;\n" + PLAIN.replace(",", ";"),
        "```csv\n" + PLAIN + "```\n",
        "weight,target,source\n1.5,Bo,Zoë\n2,NA,Bo\n1200,Zoë,NA\n",
        ",giver,taker,euros\n0,Zoë,Bo,1.5\n1,Bo,NA,2\n2,NA,Zoë,1200\n",
        '"from" "to" "weight"\n"1" "Zoë" "Bo" 1.5\n"2" "Bo" "NA" 2\n"3" "NA" "Zoë" 1200\n',
        "Zoë Bo 1.5 # the first\nBo NA 2\nNA Zoë 1200\n",
    ],
)
def test_one_edge_list_in_many_spellings(read, text):
    network = read(text, weight=True, directed=True)
    assert (network.nodes, edges(network)) == (["Zoë", "Bo", "NA"], ARCS)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (PLAIN.encode("cp1252"), "line 2 is not UTF-8.*encoding="),
        ("Gifts of 2020\n\n" + PLAIN, "line 1 as a title"),
        ("Gifts,,\n,,\n" + PLAIN.partition("\n")[2], "line 1 as a title"),
        ("A list of some gifts\n" + PLAIN.partition("\n")[2].replace(",", " "), "line 1 as a title"),
    ],
)
def test_guesses_are_announced(read, text, warning):
    with pytest.warns(nm.NetMaxEntWarning, match=warning):
        assert edges(read(text, weight=True, directed=True)) == ARCS


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("NA,null\n007,1e3\n7,1000\n", ["NA", "null", "007", "1e3", "7", "1000"]),
        ("007 7\n7 8\n", ["007", "7", "8"]),
        ("NA 1\n1 2\n2 3\n", ["NA", "1", "2", "3"]),
        ("5 0\n0 -3\n", [5, 0, -3]),
        ("1 99999999999999999999\n", ["1", "99999999999999999999"]),
        ('"New York" Rome\nRome "San José"\n', ["New York", "Rome", "San José"]),
        ("New York\tRome\nRome\tSan José\n", ["New York", "Rome", "San José"]),
        ('"a,b","say ""hi"""\n"two\n# lines",c\n', ["a,b", 'say "hi"', "two\n# lines", "c"]),
        ("#ml,#ai\n#ai,C#\n", ["#ml", "#ai", "C#"]),
        ("node1,node2\na,b\n", ["a", "b"]),
        ("node1,node2\nnode3,node4\n", ["node1", "node2", "node3", "node4"]),
        ("u v\nv w\n", ["u", "v", "w"]),
        ("first,second\n1,2\n2,3\n", [1, 2, 3]),
        ("1 2\t5\n2\t3 1\n", [1, 2, 3]),
        ("source,target\n", []),
        ("source,target\nsource,a\n", ["source", "a"]),
        ("a,b,weight\na,b,2\n", ["a", "b"]),
    ],
)
def test_labels_stay_as_typed(read, text, nodes):
    assert read(text).nodes == nodes


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("# c\na b\n\nb c\nd\nc a\n", {}, "line 5 has no target"),
        ("a,b\nb,c\nSmith, J.,c\nc,a\n", {}, "line 3 has 3 fields"),
        (PLAIN + "Total,,1203.5\n", {}, "line 5 has no target"),
        (PLAIN.replace("1.5", "1,5"), {}, "line 2 has 4 fields"),
        (PLAIN.replace(",2", ",#DIV/0!"), {"weight": True}, "line 3 has the weight '#DIV/0!'"),
        (PLAIN.replace(",2", ",-2"), {"weight": True}, "line 3 has the weight -2"),
        (PLAIN.replace(",2", ",nan"), {"weight": True}, "line 3 has the weight nan"),
        (PLAIN.replace(",2", ",1_0"), {"weight": True}, "line 3 has the weight '1_0'"),
        (PLAIN.replace(",2", ","), {"weight": True}, "line 3 has no weight"),
        (PLAIN, {"weight": "wieght"}, "the edges have 'weight'"),
        ("a b\nb c\n", {"weight": True}, "finds no weights"),
        ('a,b\n"c,d\ne,f\n', {}, "line 2 has a quote"),
        ("a\tb\t1,234\nb\tc\t5\n", {"weight": True}, "'1,234' on line 1.*decimal="),
        ("a,b,c\nb,c,d\nc,d,a\n", {}, 'format="edgelist" or format="baskets"'),
        ("a,1,5\nb,2,3\n", {}, 'format="edgelist" or format="matrix"'),
        ("a:b\nb:c\n", {}, "delimiter="),
        ("x,A,B\nfox,1,0\nowl,1\nbat,0,1\n", {}, "line 3 has 2 fields"),
        ("x,A,B\nfox,1,0\nowl,NA,1\nbat,0,1\n", {}, "column 2 of line 3 has the value 'NA'"),
        ("x,A,A\nfox,1,0\nowl,1,1\n", {}, "column 2 shares the name 'A'"),
        ("x,2001,2002,2003\nfox,1,0,0\nowl,1,1,0\n", {}, "header=True or header=False"),
        ("a b c\nb\nc a\n", {"format": "baskets", "directed": True}, "always bipartite"),
        ("# only this\n", {}, "no data"),
        ("", {}, "empty"),
        ("<!DOCTYPE html><html>Not found</html>", {}, "web page"),
        (b"\x80\x04\x95\x00\x00\x01\x02", {}, "not a text file"),
        (PLAIN, {"format": "csv"}, "choose from"),
        (PLAIN, {"encoding": "klingon"}, "klingon"),
        (PLAIN, {"delimiter": "::"}, "one ASCII character"),
    ],
)
def test_refusals_name_the_line_or_the_option(read, text, options, message):
    with pytest.raises(nm.InputError, match=message):
        read(text, **options)


def test_the_named_options_settle_it(read):
    for decimal, weight in ((",", 1.234), (".", 1234)):
        assert read("a\tb\t1,234\nb\tc\t5\n", weight=True, decimal=decimal).weight.tolist() == [weight, 5]
    assert read("a:b\nb:c\n", delimiter=":").nodes == ["a", "b", "c"]
    assert read("cat,dog\na,b\n", header=True).nodes == ["a", "b"]
    assert read("from,to\na,b\n", header=False).nodes == ["from", "to", "a", "b"]
    assert read("да нет\n".encode("cp1251"), encoding="cp1251").nodes == ["да", "нет"]
    assert len(read("a,b,c\nb,c,d\nc,d,a\n", format="baskets").source) == 9
    assert read(PLAIN.replace("weight", "KM"), weight="km").domain == "real"


@pytest.mark.parametrize(
    ("head", "directed"),
    [
        ("# Directed graph (each unordered pair of nodes is saved once)\n", True),
        ("# Undirected graph\n", False),
        ("# directed: false\n", False),
        ("% asym unweighted\n", True),
        ("% sym unweighted\n", False),
    ],
)
def test_direction_comes_from_the_header(read, head, directed):
    assert read(head + "1 2\n2 3\n").directed is directed


def test_pairs_both_ways_ask_about_direction(read):
    with pytest.warns(nm.NetMaxEntWarning) as caught:
        assert not read("1 2\n2 1\n2 3\n").directed
    assert "directed=True" in str(caught[0].message)
    assert len(read("1 2\n2 1\n2 3\n", directed=True).source) == 3


def test_gephi_types(read):
    text = "Source,Target,Type,Id,Weight\na,b,Directed,0,2\nb,c,{},1,3\n"
    assert edges(read(text.format("Directed"), weight=True)) == {("a", "b"): 2, ("b", "c"): 3}
    with pytest.warns(nm.NetMaxEntWarning, match="mixes"):
        mixed = read(text.format("Undirected"), weight=True)
    assert edges(mixed) == {("a", "b"): 2, ("b", "c"): 3, ("c", "b"): 3}


def test_two_sided_lists(read):
    konect = read("% bip unweighted\n% 3 3 2\n1 1\n1 2\n2 1\n", "out.x")
    assert (konect.rows, konect.columns, len(konect.source)) == ([1, 2, 3], [1, 2], 3)
    assert set(edges(read("user,item\n1,1\n2,1\n", bipartite=True))) == {(1, 1), (2, 1)}
    assert read("a x\nx b\n", bipartite=["x"]).rows == ["x"]
    many = "".join(f"r{i},c{j}\n" for i in range(10) for j in range(10))
    with pytest.warns(nm.NetMaxEntWarning, match="bipartite=False"):
        assert len(read(many).rows) == 10
    assert len(read(many, bipartite=False).rows) == 20


@pytest.mark.parametrize("twins", [("é", "e\u0301"), ("Ada", "ADA"), ("12", "12.0")])
def test_labels_that_look_alike(read, twins):
    with pytest.warns(nm.NetMaxEntWarning, match="look alike"):
        assert len(read("{} 5\n{} 5\n".format(*twins), header=False).nodes) == 3


def test_a_row_that_looks_like_a_comment(read):
    with pytest.warns(nm.NetMaxEntWarning, match="skipped line 3 as a comment"):
        assert read("#a comment\na,b\n#N/A,c\nb,c\n").nodes == ["a", "b", "c"]


def test_repeats_can_be_the_weights(read):
    assert edges(read("a b\na b\nb c\n", weight=True, directed=True)) == {("a", "b"): 2, ("b", "c"): 1}


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist])
def test_what_networkx_writes(tmp_path, write):
    graph = nx.les_miserables_graph()
    write(graph, tmp_path / "x.txt")
    assert edges(nm.read(tmp_path / "x.txt", weight=True)) == edges(nm.as_network(graph, weight=True))


@pytest.mark.parametrize(
    "text",
    [
        "species,A,B,C\nred fox,3,0,1\nowl,0,2,5\n",
        ",A,B,C\nred fox  ,3,0,1\nowl      ,0,2,5\n",
        '"";"A";"B";"C"\n"red fox  ";3,0;0;1\n"owl";0;2;5\n',
        '"A" "B" "C"\n"red fox" 3 0 1\n"owl" 0 2 5\n',
        "species  A B C\nred fox  3 0 1\nowl      0 2 5\n",
        "\tA\tB\tC\nred fox\t3\t0\t1\nowl\t0\t2\t5\n",
    ],
)
def test_labelled_matrices(read, text):
    network = read(text)
    assert (network.rows, network.columns) == (["red fox", "owl"], ["A", "B", "C"])
    assert network.to_scipy().toarray().tolist() == [[3, 0, 1], [0, 2, 5]]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("species,A,B,C\nfox,3,,1\nowl,,2,5\n", "2 empty cells"),
        ("species,A,B,C,Total\nfox,3,0,1,4\nowl,0,2,5,7\nTotal,3,2,6,11\n", "adds up"),
        ("Survey,,,\nspecies,A,B,C\nfox,3,0,1\nowl,0,2,5\n", "title"),
        ("species,A,B,C,Remarks\nfox,3,0,1,seen\nowl,0,2,5,heard\n", "Remarks"),
    ],
)
def test_spreadsheet_habits(read, text, warning):
    with pytest.warns(nm.NetMaxEntWarning, match=warning):
        assert read(text).to_scipy().toarray().tolist() == [[3, 0, 1], [0, 2, 5]]


@pytest.mark.parametrize(
    "matrix",
    [
        [[0, 1, 1], [1, 0, 0], [1, 0, 0]],
        [[0, 2, 7], [1, 0, 0], [1, 4, 0]],
        [[1, 0, 1], [0, 0, 0], [1, 1, 0], [0, 1, 0]],
        [[3, 0, 0, 2.5, 0], [0, 1, 8, 0, 0]],
    ],
)
def test_bare_matrices_are_read_as_arrays_are(tmp_path, matrix):
    np.savetxt(tmp_path / "m.txt", matrix)
    assert contents(nm.read(tmp_path / "m.txt")) == contents(nm.as_network(np.array(matrix)))


def test_adjacency_matrix_is_matched_by_name(read):
    assert edges(read(",b,a,c\na,2,0,0\nb,0,0,1\nc,0,0,0\n")) == {("a", "b"): 2, ("b", "c"): 1}
    assert read("x,y,z\n0,1,1\n1,0,0\n1,0,0\n").nodes == ["x", "y", "z"]
    assert read("species,2001,2002,2003\nfox,1,0,0\nowl,1,1,0\n").columns == [2001, 2002, 2003]
    assert read("w,x,y,z,species\n1,0,0,4,fox\n1,1,0,2,owl\n").rows == ["fox", "owl"]
    assert read("plot,x,y,z\n101,1,0,0\n205,1,1,0\n").rows == [101, 205]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("tea,rye bread ,jam\njam\nrye bread,tea\n", "b.csv"),
        ("tea,rye bread,jam\njam,,\nrye bread,tea,\n", "b.csv"),
        ("Item1,Item2,Item3\ntea,rye bread,jam\njam,,\nrye bread,tea,\n", "b.csv"),
        ('tea "rye bread" jam \njam \n"rye bread" tea \n', "b.dat"),
    ],
)
def test_baskets(read, text, name):
    network = read(text, name)
    assert network.columns == ["tea", "rye bread", "jam"]
    assert network.to_scipy().toarray().tolist() == [[1, 1, 1], [0, 0, 1], [1, 1, 0]]


def test_texts_with_ids(read):
    text = 'd7\tto be or not to be , that is "it\nd9\tit is not what it is said to be\n'
    network = read(text, "t.tsv", weight=True)
    assert network.rows == ["d7", "d9"]
    assert (edges(network)["d7", "be"], edges(network)["d7", '"it'], network.weight.sum()) == (2, 1, 19)


@given(
    st.lists(st.integers(0, 5000) | st.integers(0, 10**9), min_size=2, max_size=40),
    st.sampled_from([None, "007", "-4", "1e3", "9:", "/1", "é"]),
)
def test_numbered_lines_keep_their_labels(tmp_path_factory, numbers, odd):
    words = [*map(str, numbers), *[odd] * (odd is not None)]
    path = tmp_path_factory.mktemp("numbers") / "edges.txt"
    path.write_text("".join(f"{a} {b}\n" for a, b in itertools.pairwise(words)), encoding="utf-8")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        network = nm.read(path, format="edgelist", directed=True, header=False)
    labels = list(map(int, words)) if odd in (None, "-4") else words
    assert network.nodes == list(dict.fromkeys(labels))
    found = {
        (network.nodes[u], network.nodes[v]) for u, v in zip(network.source, network.target, strict=True)
    }
    assert found == set(itertools.pairwise(labels))
