import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import netmaxent as nm

PACKAGE = Path(nm.__file__).parent


def run(code, **options):
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_importing_and_fitting_load_nothing_heavy():
    code = "import sys, netmaxent; netmaxent.fit_degrees([3, 2, 2, 2, 1]); print(*sys.modules)"
    assert not {"numba", "networkx", "igraph", "pandas", "matplotlib", "dask"} & set(run(code).split())


def test_kernels_work_from_an_install_that_cannot_be_written(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "netmaxent", ignore=shutil.ignore_patterns("__pycache__"))
    for marker in list(copy.rglob("__init__.py")):  # a file in the cache's place stops root too
        (marker.parent / "__pycache__").touch()
    code = (
        "from netmaxent._util import compiled, seeds; compiled.random_bits(seeds.state(1));"
        "print(sum(compiled.random_bits.stats.cache_hits.values()))"
    )

    def hits(cache):
        plain = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        return run(code, cwd=tmp_path, env={**plain, "HOME": str(cache), "XDG_CACHE_HOME": str(cache)})

    assert [hits(tmp_path / "home"), hits(tmp_path / "home")] == ["0", "1"]
    assert hits(copy / "__pycache__") == "0"


def test_a_missing_extra_names_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"netmaxent\[pandas\]"):
        nm.fit_degrees([1, 1]).sample(output="pandas")
