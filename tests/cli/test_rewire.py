import json

import networkx as nx
import pytest

from netmaxent.cli.main import main


@pytest.fixture
def path(tmp_path):
    nx.write_graphml(nx.les_miserables_graph(), tmp_path / "in.graphml")
    return tmp_path / "in.graphml"


@pytest.mark.parametrize(
    ("flags", "weight"), [([], None), (["--weighted"], "weight"), (["--weighted", "--keep", "degree"], None)]
)
def test_writes_a_network_with_the_same_degrees(path, flags, weight, capsys):
    out = path.with_name("out.graphml")
    assert main(["rewire", str(path), "-o", str(out), "--seed", "1", "--sweeps", "9", "--json", *flags]) == 0
    before, after = nx.read_graphml(path), nx.read_graphml(out)
    assert dict(after.degree(weight=weight)) == dict(before.degree(weight=weight))
    facts = json.loads(capsys.readouterr().out)
    assert facts["edges"] == after.size() and facts["sweeps"] == 9 and set(after.edges) != set(before.edges)


def test_a_seed_repeats(path, capsys):
    printed = []
    for seed in "112":
        main(["rewire", str(path), "--seed", seed])
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1] != printed[2]


@pytest.mark.parametrize("flags", [["--sweeps", "-1"], ["--weighted", "--method", "curveball"]])
def test_bad_input_is_one_line_and_no_file(path, flags, capsys):
    out = path.with_name("out.csv")
    assert main(["rewire", str(path), "-o", str(out), *flags]) == 2
    assert capsys.readouterr().err.count("\n") == 1 and not out.exists()
