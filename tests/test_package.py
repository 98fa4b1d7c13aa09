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


def test_a_missing_extra_names_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"netmaxent\[pandas\]"):
        nm.fit_degrees([1, 1]).sample(output="pandas")
