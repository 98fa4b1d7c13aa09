"""The cache of compiled kernels, the notice of a compilation, and ``netmaxent compile``."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import netmaxent as nm
from tests.test_package import run

HITS = (
    "from netmaxent._util import compiled, seeds; compiled.random_bits(seeds.state(1));"
    "print(sum(compiled.random_bits.stats.cache_hits.values()))"
)


@pytest.fixture
def install(tmp_path):
    """A copy of the package with no cache, and a way to run code on it."""
    package = Path(nm.__file__).parent
    copy = shutil.copytree(package, tmp_path / "netmaxent", ignore=shutil.ignore_patterns("__pycache__"))
    plain = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def output(code=HITS, home=tmp_path / "home"):
        return run(code, cwd=tmp_path, env={**plain, "HOME": str(home), "XDG_CACHE_HOME": str(home)})

    return copy, output


def test_kernels_work_from_an_install_that_cannot_be_written(install):
    copy, output = install
    for marker in list(copy.rglob("__init__.py")):  # a file in the cache's place stops root too
        (marker.parent / "__pycache__").touch()
    assert [output(), output()] == ["0", "1"]
    assert output(home=copy / "__pycache__") == "0"
    command = "from netmaxent.cli.main import main; print(main(['compile']))"
    assert output(command, home=copy / "__pycache__") == "2"


def test_a_damaged_cache_or_another_kernels_change_means_compiling_again(install):
    copy, output = install
    assert output() == "0"
    for ending in ("nbi", "nbc"):
        for path in copy.rglob(f"*.{ending}"):
            path.write_bytes(b"")
        assert [output(), output()] == ["0", "1"]
    with open(copy / "sampling" / "chains" / "edge_set.py", "a") as file:
        file.write("# changed\n")
    assert output() == "0"


def test_a_person_is_told_once_and_a_log_never(install):
    code = """
import io, sys
class Stream(io.StringIO):
    isatty = lambda self: {}
sys.stderr = Stream()
import numpy as np
from netmaxent.sampling.chains import edge_set
edge_set.{}
print(sys.stderr.getvalue().count("compiling"))
"""
    ends, output = "*np.array([[0], [1]], np.int32)", install[1]
    both = f"find_all(*edge_set.edge_set({ends}), {ends})"
    assert [output(code.format(True, both)) for _ in range(2)] == ["1", "0"]
    shutil.rmtree(install[0] / "sampling" / "chains" / "__pycache__")
    assert output(code.format(False, both)) == "0"


def test_the_command_compiles_every_kernel_and_each_once():
    code = """
import importlib, pkgutil, numba, netmaxent
from netmaxent.cli.main import main
assert main(["compile"]) == 0
for found in pkgutil.walk_packages(netmaxent.__path__, "netmaxent."):
    if not found.name.endswith("__main__"):
        for name, value in vars(importlib.import_module(found.name)).items():
            if isinstance(value, numba.core.dispatcher.Dispatcher) and value.py_func.__module__ == found.name:
                if value.targetoptions.get("inline") != "always":
                    print(name, len(value.signatures))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    said, *lines = done.stdout.splitlines()
    counts = {name: int(count) for name, count in map(str.split, lines)}
    for name in ("_turn_triangle", "_rounds", "_upper_tails", "_ranked_lists"):  # cached within their callers
        del counts[name]
    assert "cached in" in said
    assert len(counts) > 20
    assert {name: count for name, count in counts.items() if count != 1} == {"_swap_sweeps": 2}
