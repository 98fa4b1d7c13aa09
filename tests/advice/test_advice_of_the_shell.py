"""Advice about flags that Python has no option for. Each case provokes it, and then does as it says."""

import shutil
from pathlib import Path

import pytest

from netmaxent.cli.main import main
from tests.io.helpers import DATASETS

GRAPH = "generate --nodes 60 --seed 1"
PLANTED = f"{GRAPH} --mixing 0.3 --communities c.csv"
TEST = "test friends.csv --samples 5 --seed 1"

#: The command, its advice, and then the flags to take out of the command and those to add.
CASES = [
    (f"{GRAPH} --count 2", "--count needs -o", "", "-o g.txt"),
    (f"{GRAPH} --count 2", "or --json", "", "--json"),
    (f"{GRAPH} --count 2 -o -", "--count needs -o to name files", "-o -", "-o g.txt"),
    (f"{GRAPH} --directed -o g.graph", "leave out --directed", "--directed", ""),
    (f"{GRAPH} --domain real -o g.graph", "or write .txt or .mtx", "-o g.graph", "-o g.mtx"),
    (f"{GRAPH} --minimum 2 --connected", "--connected needs --exact", "", "--exact"),
    (f"{GRAPH} --exact --domain real", "--domain does not go with --exact", "--domain real", ""),
    (f"{GRAPH} --max-community 30", "--max-community needs --mixing", "", "--mixing 0.3"),
    ("generate --seed 1", "--nodes is needed", "", "--nodes 60"),
    (f"{GRAPH} --minimum 1 --maximum 2", "--exact gives every node its degree", "", "--exact"),
    (f"{GRAPH} --mixing 0.3", "--communities names a file for them", "", "--communities c.csv"),
    (f"{PLANTED} --minimum 3", "use --mean-degree", "--minimum 3", "--mean-degree 6"),
    (f"{PLANTED} -o c.csv", "give each a file of its own", "-o c.csv", "-o g.csv"),
    (f"{PLANTED} --degrees pairs.txt", "a --directed graph may have two", "", "--directed"),
    ("sample friends.csv --count 2", "--count needs -o", "", "-o g.txt"),
    ("sample friends.csv -o g.gexf", "use .csv, .tsv, .txt, .mtx", "-o g.gexf", "-o g.mtx"),
    ("sample friends.csv -o friends.csv", "choose another name", "-o friends.csv", "-o g.csv"),
    ("fit friends.csv -o model.xyz", "use .nmx", "-o model.xyz", "-o model.nmx"),
    (
        "fit pairs.txt --categorical --bins 3 --no-header",
        "--bins does not go with --categorical",
        "--bins 3",
        "",
    ),
    ("backbone trade.csv --weighted --method disparity --tol 1e-6", "--tol has no effect", "--tol 1e-6", ""),
    ("project baskets.csv --no-bipartite", "pass --bipartite", "--no-bipartite", "--bipartite"),
    (
        "tiles baskets.csv --constraints degree+strength",
        "leave out --constraints",
        "--constraints degree+strength",
        "",
    ),
    (f"{TEST} --statistic itemsets", "and --min-support go together", "", "--min-support 2"),
    (f"{TEST} --statistic homophily", "--nodes FILE", "", "--nodes friends-clubs.csv --attribute club"),
    (f"{TEST} --attribute friends-clubs.csv --attribute b", "takes one --attribute", "--attribute b", ""),
]


@pytest.mark.mostly_long
@pytest.mark.parametrize(("command", "advice", "removed", "added"), CASES, ids=[case[1] for case in CASES])
def test_the_advice_works(command, advice, removed, added, capsys):
    shutil.copytree(DATASETS, ".", dirs_exist_ok=True)
    Path("pairs.txt").write_text("4 4\n" * 60)
    main(command.split())
    assert advice in capsys.readouterr().err
    assert removed in command
    status = main([*command.replace(removed, "").split(), *added.split()])
    said = capsys.readouterr().err
    assert status == 0, said
    assert advice not in said
