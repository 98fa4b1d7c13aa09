"""What every command shares: statuses, messages and JSON."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

from netmaxent.cli import common, fit
from netmaxent.cli.main import build_parser, main
from tests.io.helpers import DATASETS

COMMANDS = re.findall(r"(?m)^    (\w+)", build_parser().format_help())
FRIENDS = str(DATASETS / "friends.csv")


@pytest.mark.parametrize("argv", [["--version"], ["--help"], *([name, "--help"] for name in COMMANDS)])
def test_help_and_version(capsys, argv):
    with pytest.raises(SystemExit) as stop:
        main(argv)
    assert stop.value.code == 0 and "netmaxent" in capsys.readouterr().out


@pytest.mark.parametrize(
    "argv", [[], ["fit"], ["fit", FRIENDS, "--domain", "complex"], ["fit", FRIENDS, "-o", "no/such/folder"]]
)
def test_wrong_flags_get_one_line(capsys, argv):
    with pytest.raises(SystemExit) as stop:
        main(argv)
    assert stop.value.code == 2 and len(capsys.readouterr().err.splitlines()) == 1


def test_messages_speak_in_flags_and_cannot_steer_the_terminal(tmp_path, capsys):
    (path := tmp_path / "\x1b[31m.txt").write_text("1 2\n2 1\n2 3\n")
    assert main(["fit", str(path), "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["edges"] == 2
    assert "--directed or --undirected" in err
    assert all(line.startswith(("netmaxent: warning: ", "netmaxent: reading: ")) for line in err.splitlines())
    assert main(["fit", str(path), "--format", "gml"]) == 2
    assert "\x1b" not in capsys.readouterr().err


def test_json_is_valid_for_any_value():
    value = {1: np.float32("nan"), "a": np.array([np.inf, 2]), "b": (np.int64(3), np.bool_(True), b"x")}
    assert json.dumps(common.plain(value)) == '{"1": null, "a": [null, 2.0], "b": [3, true, "b\'x\'"]}'


def test_an_interrupt_has_no_traceback(monkeypatch, capsys):
    def interrupted(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(fit, "run", interrupted)
    assert main(["fit", FRIENDS]) == 130
    assert capsys.readouterr().err == "netmaxent: interrupted\n"


def test_a_closed_pipe_is_quiet():
    command = [sys.executable, "-m", "netmaxent", "fit", FRIENDS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_fit_loads_no_heavy_package():
    code = (
        f"import sys; from netmaxent.cli.main import main; assert main(['fit', {FRIENDS!r}, '--json']) == 0;"
        "print({'numba', 'networkx', 'igraph', 'pandas', 'matplotlib', 'dask'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "set()"
