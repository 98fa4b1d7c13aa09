"""Every public file loads with its published counts, and the command fits it."""

import json

import pytest

import netmaxent as nm
from netmaxent.cli.main import main
from tests.io.helpers import edges

pytestmark = pytest.mark.filterwarnings("ignore::netmaxent.NetMaxEntWarning")

#: Nodes or (rows, columns), edges, whether directed, and flags where the file does not say.
FILES = {
    "undirected/as-22july06.gml.gz": (22_963, 48_436, False),
    "undirected/football.gml": (115, 613, False),
    "directed/polblogs.gml": (1_490, 19_025, True),
    "directed/email-Eu-core.txt": (1_005, 25_571, True, "--directed"),
    "directed/wiki-Vote.txt.gz": (7_115, 103_689, True),
    "weighted/out.opsahl-usairport": (1_574, 28_236, True),
    "weighted/celegansneural.gml": (297, 2_345, True),
    "weighted/foodweb-baydry.konect": (128, 2_137, True),
    "weighted/netscience.gml": (1_589, 2_742, False),
    "weighted/hep-th.gml.gz": (8_361, 15_751, False),
    "weighted/gravity_zeros_flows.csv": (166, 17_088, True, "--directed", "--weighted"),
    "weighted/marvel-unimodal-edges.csv": (327, 9_891, False),
    "bipartite/finches.csv": ((13, 17), 122, False),
    "bipartite/marvel-bimodal-edges.csv.gz": ((6_439, 12_651), 96_104, False),
    "fimi/mushroom.dat": ((8_124, 119), 186_852, False),
    "fimi/connect.dat.gz": ((67_557, 129), 2_904_951, False),
    "fimi/retail.dat.gz": ((88_162, 16_470), 908_576, False),
    "fimi/T10I4D100K.dat.gz": ((100_000, 870), 1_010_228, False),
    "text/groceries.csv": ((9_835, 169), 43_367, False),
    "text/kdd_abstracts.tsv": ((704, 9_687), 82_431, False),
    "large/email-Enron.txt.gz": (36_692, 183_831, False),
    "large/astro-ph.graph.gz": (16_706, 121_251, False),
    "formats/jazz.net": (198, 2_742, False),
    "formats/diseasome.gexf": (1_419, 2_738, False),
    "formats/celegans.gexf": (306, 2_148, False),
    "formats/got-network.graphml": (107, 352, False),
    "formats/got-edges.csv": (107, 352, False),
    "formats/chesapeake.mtx": (39, 170, False),
}


@pytest.mark.parametrize("name", FILES)
def test_counts_and_fit(data, capsys, name):
    nodes, count, directed, *flags = FILES[name]
    assert main(["fit", str(data / name), "--json", *flags]) == 0
    result = json.loads(capsys.readouterr().out)
    size = (result["rows"], result["columns"]) if result["bipartite"] else result["nodes"]
    assert (size, result["edges"], result["directed"]) == (nodes, count, directed)
    assert result["error"] <= 1e-9


@pytest.mark.parametrize(
    ("name", "domain", "least", "most"),
    [
        ("weighted/out.opsahl-usairport", "integer", 1, 1_489_618),
        ("weighted/foodweb-baydry.konect", "real", 1.6e-8, 317.06),
        ("weighted/netscience.gml", "real", 0.0526, 4.75),
        ("weighted/hep-th.gml.gz", "real", 0.0435, 34.01),
        ("weighted/marvel-unimodal-edges.csv", "integer", 5, 744),
        ("formats/got-edges.csv", "integer", 4, 96),
    ],
)
def test_weights(data, name, domain, least, most):
    network = nm.read(data / name, weight=True)
    assert network.domain == domain
    assert (network.weight.min(), network.weight.max()) == pytest.approx((least, most), rel=0.02)


def test_two_formats_of_one_network_agree(data):
    table, markup = (
        nm.read(data / "formats" / x, weight=True) for x in ("got-edges.csv", "got-network.graphml")
    )
    assert edges(table) == edges(markup)


def test_every_word_of_the_abstracts_is_counted(data):
    assert nm.read(data / "text/kdd_abstracts.tsv", weight=True).weight.sum() == 143_555
