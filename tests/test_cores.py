"""Work that takes the free cores unasked."""

import os
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import loky
import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from netmaxent._util import threads
from netmaxent.ensemble.skipping import SkipSampler
from netmaxent.inference.resampling import parallel
from netmaxent.inference.significance import monte_carlo
from netmaxent.models import model as models
from tests.test_package import run


@pytest.fixture
def eight_cores(monkeypatch):
    monkeypatch.setattr(threads, "all_cores", lambda: 8)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


@pytest.mark.parametrize(
    ("limit", "cores"), [("3", 3), ("2,1", 2), ("64", 8), ("", 8), ("0", 8), ("many", 8)]
)
def test_the_limit_of_openmp_holds(limit, cores, eight_cores, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", limit)
    assert threads.free_cores() == cores


@pytest.mark.long
@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no CPU affinity")
def test_the_affinity_holds():
    pin = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]);"
    assert run(pin + "from netmaxent._util.threads import free_cores; print(free_cores())") == "1"


@pytest.mark.long
def test_a_worker_stays_on_one_thread(eight_cores):
    with ThreadPoolExecutor(1) as pool, loky.ProcessPoolExecutor(1) as processes:
        assert pool.submit(threads.free_cores).result() == processes.submit(threads.free_cores).result() == 1


@pytest.mark.parametrize("options", [{}, {"domain": "integer"}])
def test_a_large_draw_is_the_same_on_any_cores(options, monkeypatch):
    model, parts = nm.fit_degrees(np.random.default_rng(1).integers(1, 30, 50_000), **options), []
    draw = SkipSampler.draw
    monkeypatch.setattr(SkipSampler, "draw", lambda *given: parts.append(given[2:]) or draw(*given))
    found = []
    for cores in (1, 3):
        monkeypatch.setattr(models, "free_cores", lambda cores=cores: cores)
        found.append(model.sample(seed=1))
    assert sorted(parts) == [(), (0, 3), (1, 3), (2, 3)]
    for name in ("source", "target", "weight"):
        assert np.array_equal(*(getattr(each, name) for each in found))


def test_only_a_built_in_on_large_data_takes_the_cores(monkeypatch):
    asked, plain = [], parallel.run
    monkeypatch.setattr(monte_carlo, "free_cores", lambda: 3)
    monkeypatch.setattr(
        parallel, "run", lambda *given, **more: asked.append(given[2]) or plain(*given, **more)
    )
    large = nx.gnm_random_graph(500, 2500, seed=1)
    default, single = (nm.significance(large, "triangles", samples=40, seed=1, workers=n) for n in (None, 1))
    assert np.array_equal(default.null_values, single.null_values)
    nm.significance(large, nx.number_of_edges, samples=3, seed=1)
    nm.significance(nx.karate_club_graph(), "triangles", samples=3, seed=1)
    assert asked == [3, 1, 1, 1]


def test_a_chain_in_a_thread_ends_when_it_is_no_longer_wanted():
    (ended := threading.Event()).set()
    with threads.stopped_by(ended), pytest.raises(CancelledError):
        nm.rewire(nx.karate_club_graph(), sweeps=10**8, seed=1)
