"""Runs every example, and checks the answer that it gives."""

import re
import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
OFFLINE = {
    "demo": r"(?s)2.4 times as many triangles.*wrote report.html",
    "planted": r"(?s)0.1 +1.00 +1.00.*0.8 +0.0\d +0.0\d",
    "picture": r"wrote picture.png",
}
PUBLIC = {
    "airports": r"(?s)-2.03.*against 0.2[56].*against 0.(39|40)",
    "backbone": r"IND +NPL",
    "cliques": r"expected: .*Daenerys",
    "communities": r"\n(9\d|1\d\d) of 115 teams",
    "gravity": r"power -1.0153",
    "hubs": r"2390 +2390.0 .* 29%",
    "motifs": r"120U +542 +[1-9]\d\.\d +[1-9]\d\.\d",
    "nestedness": r"total only.*p = 0.00(.*\n.*margins.*p = (0.9|1.0)){2}",
    "projection": r"flour \+ sugar",
    "reciprocity": r"(?s)030T +40 +1\d\.\d.*120U +79 +-[789]\.\d +-?0\.\d",
    "two_nulls": r"(?s)z = -0.\d, p = 0.[4-6].*z = -3.*Bi-fans of E. coli \| 203 \|.*p = 0.010 \|.*z = -0",
    "teams": r"POWER, MARGARET",
}
PAPER = {
    "convergence": r"\| KDD \| \d+ \| \d\d? \| \d \|",
    "databases": r"\| Mushroom \| 119 \| 8,124 \| 81 \| 51,672 \| 23.0 \|",
    "itemsets": r"\| Mushroom \| 810 \| [\d,]+ \|",
    "networks": r"\| Internet \| 22,963 \| 161 \| 1 to 2,390 \|",
    "tiles": r"(?s)support svm vector.*\| 20 x 20 \| 1 \|",
}


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(EXAMPLES)

    def run(name, *words):
        monkeypatch.setattr(sys, "argv", [name, *words])
        runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
        output = capsys.readouterr().out
        assert all(Path(picture).stat().st_size for picture in re.findall(r"wrote (\S+)", output))
        return output

    return run


def test_no_example_is_left_out():
    assert {file.stem for file in EXAMPLES.glob("*.py")} == {*OFFLINE, *PUBLIC, "public_data"}
    assert {file.stem for file in EXAMPLES.glob("paper/*.py")} == {
        *PAPER,
        "abstracts",
        "common",
        "planted_tiles",
    }


@pytest.mark.parametrize("name", OFFLINE)
@pytest.mark.long
def test_without_public_data(run, name):
    assert re.search(OFFLINE[name], run(name))


@pytest.mark.parametrize("name", PUBLIC)
def test_on_public_data(run, data, name):
    assert re.search(PUBLIC[name], run(name))


@pytest.mark.parametrize("name", PAPER)
def test_the_paper(run, data, name):
    assert re.search(PAPER[name], run(f"paper/{name}", "--quick"))


@pytest.mark.parametrize("name", [*PUBLIC, "paper/databases"])
def test_absent_data_is_explained(run, monkeypatch, name):
    monkeypatch.setenv("NETMAXENT_DATA", ".")
    with pytest.raises(SystemExit, match="no such file"):
        run(name)
    monkeypatch.delenv("NETMAXENT_DATA")
    with pytest.raises(SystemExit, match="NETMAXENT_DATA is not set"):
        run(name)
