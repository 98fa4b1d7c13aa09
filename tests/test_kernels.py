"""The cache of compiled kernels, the notice of a compilation, and ``netmaxent compile``."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import pytest

import netmaxent as nm
from tests.test_package import run

HITS = (
    "from netmaxent._util import compiled, seeds; compiled.random_bits(seeds.state(1));"
    "print(sum(compiled.random_bits.stats.cache_hits.values()))"
)

#: Run first, this hides numba's private parts from the package, as a version that moved them would.
MOVED = """
import pkgutil
resolve = pkgutil.resolve_name
pkgutil.resolve_name = lambda name: resolve(name.replace("numba.core.", "numba.moved."))
"""


@pytest.fixture
def install(tmp_path):
    """A copy of the package with no cache, and a way to run code on it."""
    package = Path(nm.__file__).parent
    copy = shutil.copytree(package, tmp_path / "netmaxent", ignore=shutil.ignore_patterns("__pycache__"))
    plain = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def output(code=HITS, home=tmp_path / "home"):
        return run(code, cwd=tmp_path, env={**plain, "HOME": str(home), "XDG_CACHE_HOME": str(home)})

    return copy, output


@pytest.mark.long
def test_kernels_work_from_an_install_that_cannot_be_written(install):
    copy, output = install
    for marker in list(copy.rglob("__init__.py")):  # a file in the cache's place stops root too
        (marker.parent / "__pycache__").touch()
    assert [output(), output()] == ["0", "1"]
    assert output(home=copy / "__pycache__") == "0"
    command = "from netmaxent.cli.main import main; print(main(['compile']))"
    assert output(command, home=copy / "__pycache__") == "2"


@pytest.mark.long
def test_a_cache_that_someone_else_filled_is_used(install, tmp_path):
    copy, output = install
    as_a_user = []
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("root can write anywhere, and there is no setpriv to give that up")
        as_a_user = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    both = HITS + "; from netmaxent.families import FAMILIES; f = compiled.formula(FAMILIES[0].exceedance)"
    both += "; print(f.cache_hits)"
    assert output(both).split() == ["0", "0"]
    for path in copy.rglob("*.py"):  # as when the layers of a container are unpacked
        os.utime(path, (0, 0))
    (copy / "__pycache__").chmod(0o555)
    command = [*as_a_user, sys.executable, "-c", both + "; print(compiled.random_bits.stats.cache_path)"]
    own = tmp_path / "own"
    environment = {**os.environ, "XDG_CACHE_HOME": str(own), "HOME": str(own), "NUMBA_CACHE_DIR": ""}
    said = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()
    assert said[:2] == ["1", "1"]
    assert own in Path(said[2]).parents  # so the package's folder did refuse


@pytest.mark.parametrize("prelude", ["", MOVED], ids=["own cache", "fallback"])
@pytest.mark.long
def test_two_processes_compile_two_signatures_into_one_cache(prelude, tmp_path):
    """Both choose a file's name before either has written. One's index and the other's code come last."""
    (tmp_path / "firsts.py").write_text(
        "from netmaxent._util.compiled import kernel\n@kernel\ndef first(values):\n    return values[0] + 1\n"
    )
    start = f"""{prelude}
import os, time, numpy as np
from numba.core.caching import IndexDataCacheFile as File
from firsts import first

def before(method, say, wait_for):
    plain = getattr(File, method)
    def held(*arguments):
        open(say, "w").close()
        deadline = time.time() + 120
        while not os.path.exists(wait_for):
            assert time.time() < deadline
            time.sleep(0.01)
        return plain(*arguments)
    setattr(File, method, held)
"""
    whole = "before('_data_name', 'a', 'b'); before('_save_data', 'indexed', 'done'); first(np.array([2]))"
    real = "before('_data_name', 'b', 'indexed'); first(np.array([0.5])); open('done', 'w').close()"
    folders = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(Path(nm.__file__).parents[1])}

    def output(code):
        return run(start + code, cwd=tmp_path, env={**os.environ, **folders})

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(output, [whole, real]))
    assert (tmp_path / "indexed").exists()
    *values, hits = output(
        "print(first(np.array([0.5])), first(np.array([2])), first.stats.cache_hits.total())"
    ).split()
    assert values == ["1.5", "3"]
    assert prelude or hits == "2"


@pytest.mark.long
def test_draws_are_the_same_without_numbas_private_parts(tmp_path):
    code = """
import networkx as nx, netmaxent as nm
from netmaxent._util import numba_internals
assert not numba_internals.lean_options(allocates=False)
print(nm.fit(nx.karate_club_graph()).sample(seed=1).edges)
"""
    drawn = run(MOVED + code, env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)})
    assert drawn == str(nm.fit(nx.karate_club_graph()).sample(seed=1).edges)
    assert list(tmp_path.rglob("*draw_tasks*.nbc"))


def test_one_module_uses_numbas_private_parts():
    private = re.compile(r"\b_nrt\b|\._cache\b|numba\.(core(?! import event$)|misc|np|cpython)", re.MULTILINE)
    sources = Path(nm.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if private.search(path.read_text("utf-8"))] == [
        "numba_internals.py"
    ]


@pytest.mark.long
def test_without_the_compiler_a_fit_works_and_a_draw_says_why_not():
    code = """
import networkx as nx, netmaxent as nm
from netmaxent.cli.main import main
graph = nx.karate_club_graph()
model = nm.fit(graph)
for call in (model.sample, lambda: nm.significance(graph, "triangles"), lambda: nm.community_graph(100)):
    try:
        call()
    except nm.NetMaxEntError as error:
        print("NUMBA_DISABLE_JIT=0" in str(error))
print(main(["compile"]))
"""
    assert run(code, env={**os.environ, "NUMBA_DISABLE_JIT": "1"}).split() == ["True", "True", "True", "2"]


@pytest.mark.long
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
    assert output(f"import netmaxent; netmaxent.__version__ = 'next'; {HITS}") == "0"


@pytest.mark.long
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
    shutil.rmtree(install[0] / "__pycache__")
    assert output(code.format(False, both)) == "0"


@pytest.mark.long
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
    said, *lines = run(code, env={**os.environ, "OMP_NUM_THREADS": "1"}).splitlines()  # in that one process
    counts = {name: int(count) for name, count in map(str.split, lines)}
    for name in ("_turn_triangle", "_rounds", "_upper_tails", "_ranked_lists"):  # cached within their callers
        del counts[name]
    assert "cached in" in said
    assert len(counts) > 20
    assert {name: count for name, count in counts.items() if count != 1} == {"_swap_sweeps": 2}
