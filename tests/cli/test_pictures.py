import shutil
import sys
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from netmaxent.cli.main import COMMANDS, main

RUNS = [
    "fit friends.csv",
    "sample trade.csv --weighted --directed --seed 1",
    "rewire friends.csv --seed 1",
    "test friends.csv --samples 20 --seed 1",
    "backbone trade.csv --weighted --directed",
    "project baskets.csv --format baskets --side columns --correction none --alpha 0.3",
    "tiles baskets.csv --format baskets",
    "subgraphs friends.csv --seed 1",
    "generate --nodes 200 --directed --domain integer --seed 1",
    "generate --nodes 200 --seed 1",
    "fit trade.csv --weighted --directed --constraints degree+strength",
    "tiles pets.csv --categorical",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parents[2] / "datasets", tmp_path / "data"))


@pytest.mark.long
@pytest.mark.parametrize("words", RUNS)
def test_every_command_draws_and_prints_the_same(words, capsys):
    assert len({run.split()[0] for run in RUNS}) == len(set(COMMANDS) - {"compile", "report"})
    assert main(words.split()) == 0
    plain = capsys.readouterr()
    assert main([*words.split(), "--plot", "x.PNG"]) == 0
    assert capsys.readouterr() == plain
    pixels = imread("x.PNG")
    assert (abs(pixels[..., 0] - pixels[..., 2]) > 0.2).any()  # only data has colour


@pytest.mark.parametrize(("name", "start"), [("x.svg", b"<?xml"), ("x.pdf", b"%PDF")])
def test_one_seed_gives_one_file(name, start):
    def picture():
        assert main([*RUNS[3].split(), "--plot", name]) == 0
        return Path(name).read_bytes()

    assert (first := picture()) == picture() and first.startswith(start)


@pytest.mark.parametrize(
    ("name", "message"), [("x.docx", "must end in"), ("no/x.png", "no folder"), ("x.png", "netmaxent[plot]")]
)
def test_a_picture_that_cannot_be_made_is_refused_before_reading(name, message, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "absent.csv", "--plot", name])
    assert message in capsys.readouterr().err


def test_a_failure_leaves_the_old_picture_and_no_output(monkeypatch):
    def full_disk(self, file, **options):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    Path("x.png").write_text("old")
    before = set(Path().iterdir())
    assert main(["rewire", "friends.csv", "-o", "x.png", "--plot", "x.png"]) == 2
    monkeypatch.setattr(Figure, "savefig", full_disk)
    assert main(["rewire", "friends.csv", "-o", "out.txt", "--plot", "x.png"]) == 2
    assert set(Path().iterdir()) == before and Path("x.png").read_text() == "old"
