"""The flags that say how to read a file, the line that says how it was read, and standard streams."""

import json
import os
import subprocess
import sys

import pytest

import netmaxent as nm
from netmaxent.cli.main import main
from tests.io.helpers import DATASETS

FRIENDS = str(DATASETS / "friends.csv")
TABLE = "a,b,c\n1,Zoë,lou\n2,lou,max\n3,max,Zoë\n4,max,ned\n"


def run(*argv, **options):
    command = [sys.executable, "-m", "netmaxent", *argv]
    return subprocess.run(
        command, check=True, stderr=subprocess.PIPE, **{"stdout": subprocess.PIPE} | options
    )


@pytest.mark.parametrize("command", ["fit", "sample"])
def test_commands_say_how_they_read(capsys, command):
    reading = nm.read(FRIENDS).reading
    assert main([command, FRIENDS, "--json"]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["reading"], err) == (reading, f"netmaxent: reading: {reading}\n")


def test_a_terminal_shows_the_reading_before_the_work(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["fit", FRIENDS, "--bins", "0"]) == 2
    assert [line.split(": ")[1] for line in capsys.readouterr().err.splitlines()] == ["reading", "error"]


def test_advice_can_be_pasted_as_flags(tmp_path, capsys):
    (path := tmp_path / "x.txt").write_text("50 4 7\n20 7 9\n40 9 4\n60 4 8\n80 8 9\n")
    (nodes := tmp_path / "nodes.csv").write_text("id,team\n4,a\n5,a\n7,a\n8,b\n9,b\n")
    assert main(["fit", str(path)]) == 0
    assert "--source 1 --target 2" in capsys.readouterr().err
    assert main(["fit", str(path), "--source", "1", "--target", "2", "--nodes", str(nodes), "--json"]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["nodes"], "warning" in err) == (5, False)


def test_a_relation_by_its_flag(tmp_path, capsys):
    (path := tmp_path / "x.dl").write_text("dl n=2 nm=2 data: 0 1 1 0 0 0 0 0")
    assert main(["fit", str(path)]) == 2
    assert "choose one with --relation: 0 to 1" in capsys.readouterr().err
    assert main(["fit", str(path), "--relation", "0", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["edges"] == 1


def test_a_categorical_table_may_have_a_title(tmp_path, capsys):
    (path := tmp_path / "x.csv").write_text("Our boats,\nhull,sail\nwood,red\nsteel,red\nwood,white\n")
    assert main(["fit", str(path), "--categorical", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["rows"], result["columns"]) == (3, 4)


@pytest.mark.long
def test_a_dash_is_a_standard_stream_in_utf_8(tmp_path):
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    for output in ([], ["-o", "-"]):
        done = run("sample", "-", "--seed", "1", *output, input=TABLE.encode(), env=environment, cwd=tmp_path)
        assert "Zoë lou\n".encode() in done.stdout and b"wrote" not in done.stdout
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(
    "command",
    [["sample", FRIENDS], ["rewire", FRIENDS], ["backbone", FRIENDS], ["generate", "--nodes", "20"]],
)
def test_the_note_can_be_left_out(command, tmp_path, capsys):
    for flags in ([], ["--no-note"]):
        assert main([*command, *flags]) == 0
        printed = capsys.readouterr().out
        assert main([*command, *flags, "-o", str(tmp_path / "x.csv")]) == 0
        assert ("#" in printed) == ("#" in (tmp_path / "x.csv").read_text()) == (not flags)


@pytest.mark.long
def test_a_model_goes_through_a_pipe():
    model = run("fit", FRIENDS, "-o", "-").stdout
    assert (
        run("sample", "-", "--seed", "1", input=model).stdout == run("sample", FRIENDS, "--seed", "1").stdout
    )


@pytest.mark.skipif(sys.platform == "win32", reason="there is no /dev/stdout")
def test_standard_output_is_appended_to(tmp_path):
    (log := tmp_path / "log").write_bytes(b"before\n")
    with open(log, "ab") as file:
        run("fit", FRIENDS, "-o", "/dev/stdout", stdout=file)
    before, _, model = log.read_bytes().partition(b"\n")
    (tmp_path / "model.nmx").write_bytes(model)
    assert (before, nm.load(tmp_path / "model.nmx").nodes) == (b"before", nm.read(FRIENDS).nodes)


def test_standard_output_takes_one_thing(capsys):
    assert main(["sample", FRIENDS, "-o", "-", "--count", "2"]) == 2
    assert main(["sample", FRIENDS, "-o", "-", "--json"]) == 0
    assert "edge_list" in json.loads(capsys.readouterr().out)
