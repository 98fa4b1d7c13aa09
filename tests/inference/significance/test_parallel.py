"""Threads, processes and executors give the serial result."""

import importlib
import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from netmaxent.inference.resampling import parallel

KARATE = nx.karate_club_graph()


def null_values(statistic, **options):
    return nm.significance(KARATE, statistic, domain="binary", samples=150, seed=3, **options).null_values


@pytest.mark.long
@pytest.mark.parametrize("null", [nm.fit, nm.SwapModel])
def test_workers(null):
    model = null(KARATE)
    expected = null_values("assortativity", model=model)
    for workers in (3, -1):
        np.testing.assert_array_equal(null_values("assortativity", model=model, workers=workers), expected)
    found = null_values(
        lambda graph: [graph.degree[0], nx.transitivity(graph), os.getpid()], model=model, workers=2
    )
    np.testing.assert_allclose(found[:, 1], null_values("transitivity", model=model), rtol=1e-14)
    assert os.getpid() not in found[:, 2]


@pytest.mark.long
def test_thinned_chains_do_not_depend_on_the_workers():
    expected = null_values("transitivity")
    np.testing.assert_array_equal(null_values("transitivity", workers=3), expected)
    np.testing.assert_allclose(null_values(nx.transitivity, workers=2), expected, rtol=1e-14)
    np.testing.assert_array_equal(null_values("modularity", workers=2), null_values("modularity"))


@pytest.mark.long
def test_workers_follow_the_working_folder_and_the_environment(tmp_path, monkeypatch):
    def statistic(graph):
        return int(Path("number").read_text()) + int(os.environ.get("NUMBER", 0))

    for folder, variable in ((1, 10), (2, 10), (2, 20)):
        (tmp_path / str(folder)).mkdir(exist_ok=True)
        monkeypatch.chdir(tmp_path / str(folder))
        monkeypatch.setenv("NUMBER", str(variable))
        Path("number").write_text(str(folder))
        assert set(null_values(statistic, workers=2)) == {folder + variable}
    monkeypatch.delenv("NUMBER")
    assert set(null_values(statistic, workers=2)) == {2}


@pytest.mark.long
def test_an_error_in_a_worker_names_its_sample():
    sizes = null_values(nx.number_of_edges, model="maxent")
    index, largest = sizes.argmax(), sizes.max()
    assert (sizes == largest).sum() == 1
    with pytest.raises(nm.NetMaxEntError, match=f"sample {index}: ZeroDivisionError"):
        null_values(lambda graph: 1 / int(graph.size() - largest), model="maxent", workers=2)


@pytest.mark.long
def test_the_users_executors_stay_open():
    expected = null_values(nx.transitivity)
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))):
        with pool:
            np.testing.assert_array_equal(null_values(lambda g: nx.transitivity(g), executor=pool), expected)
            assert pool.submit(abs, -1).result() == 1


class TakingTurns(Executor):
    """Three workers with memories of their own, which count the copies of the job that they are sent."""

    def __init__(self, monkeypatch):
        self.memories, self.calls, self.copies = [type(parallel._received)() for _ in range(3)], 0, 0
        self.monkeypatch = monkeypatch

    def submit(self, function, *arguments):
        self.monkeypatch.setattr(parallel, "_received", self.memories[self.calls % 3])
        self.monkeypatch.setattr(parallel, "_this_worker", lambda: str(self.calls % 3))
        self.calls += 1
        self.copies += any(isinstance(x, bytes) for x in arguments)
        future = Future()
        future.set_result(function(*arguments))
        return future


@pytest.mark.parametrize(("workers", "most"), [(3, 3), (1, 6)])
def test_the_model_is_sent_once_or_on_demand(monkeypatch, workers, most):
    pool = TakingTurns(monkeypatch)
    np.testing.assert_array_equal(
        null_values("triangles", model="maxent", executor=pool, workers=workers),
        null_values("triangles", model="maxent"),
    )
    assert 3 <= pool.copies <= most < pool.calls / 2


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Writes a module of the user's, and imports or reloads it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    names = set()

    def edit(name, code):
        (tmp_path / f"{name}.py").write_text(code)
        importlib.invalidate_caches()
        names.add(name)
        return importlib.reload(sys.modules[name]) if name in sys.modules else importlib.import_module(name)

    yield edit
    for name in names:
        del sys.modules[name]


@pytest.mark.long
def test_workers_run_the_code_that_this_process_runs(edit):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for value in (1, 22):
            helper = edit("users_helper", f"def value(): return {value}")
            module = edit("users_module", "import users_helper\ndef f(graph): return users_helper.value()")
            assert set(null_values(module.f, executor=pool)) == {value}
        helper.value = lambda: 333
        assert set(null_values(module.f, executor=pool)) == {333}


@pytest.mark.long
def test_own_workers_are_replaced_when_code_that_goes_by_name_changes(edit):
    for value in (1, 22):
        code = f"import threading\nlock = threading.Lock()\ndef f(graph): return lock.locked() + {value}"
        assert set(null_values(edit("users_module", code).f, workers=2)) == {value}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.long
def test_workers_in_a_forked_child_of_a_process_that_used_them():
    code = """
import multiprocessing, os, signal
from netmaxent.inference.resampling import parallel

def show():
    signal.alarm(120)  # a deadlock ends in a failure
    batches = parallel.run(iter, 10, 2, None, threads=False, parts=None)
    print(sum(sum(values) for _, values in batches), flush=True)

show()
if not os.fork():
    show()
    os._exit(0)
os.wait()
child = multiprocessing.get_context("fork").Process(target=show)
child.start()
child.join()
show()
"""
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=300, check=True
    )
    assert done.stdout.split() == ["45"] * 4


@pytest.mark.long
def test_a_statistic_that_cannot_be_sent():
    lock = threading.Lock()
    with pytest.raises(nm.InputError, match="ThreadPoolExecutor"):
        null_values(lambda _: lock.locked(), workers=2)


@pytest.mark.long
def test_a_script_without_a_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import networkx as nx, netmaxent as nm\n"
        "def closure(graph): return nx.transitivity(graph)\n"
        "K = nx.karate_club_graph()\n"
        "print(nm.significance(K, closure, domain='binary', samples=150, seed=3, workers=2).mean)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300, check=True)
    assert (float(done.stdout), done.stderr) == (null_values(nx.transitivity).mean(), "")
