"""Threads, processes and executors give the serial result."""

import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from netmaxent.inference import parallel

KARATE = nx.karate_club_graph()


def null_values(statistic, **options):
    return nm.significance(KARATE, statistic, samples=150, seed=3, **options).null_values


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


def test_an_error_in_a_worker_names_its_sample():
    sizes = null_values(nx.number_of_edges)
    index, largest = sizes.argmax(), sizes.max()
    assert (sizes == largest).sum() == 1
    with pytest.raises(nm.NetMaxEntError, match=f"sample {index}: ZeroDivisionError"):
        null_values(lambda graph: 1 / int(graph.size() - largest), workers=2)


def test_the_users_executors_stay_open():
    expected = null_values(nx.number_of_edges)
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))):
        with pool:
            np.testing.assert_array_equal(null_values(lambda graph: graph.size(), executor=pool), expected)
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
        null_values("triangles", executor=pool, workers=workers), null_values("triangles")
    )
    assert 3 <= pool.copies <= most < pool.calls / 2


def test_a_statistic_that_cannot_be_sent():
    lock = threading.Lock()
    with pytest.raises(nm.InputError, match="ThreadPoolExecutor"):
        null_values(lambda _: lock.locked(), workers=2)


def test_a_script_without_a_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import networkx as nx, netmaxent as nm\n"
        "def size(graph): return graph.size()\n"
        "print(nm.significance(nx.karate_club_graph(), size, samples=150, seed=3, workers=2).mean)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300, check=True)
    assert (float(done.stdout), done.stderr) == (null_values(nx.number_of_edges).mean(), "")
