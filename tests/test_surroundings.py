"""Interrupts, threads, and limits on memory."""

import _thread
import gc
import pickle
import signal
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import igraph
import networkx as nx
import pytest

import netmaxent as nm
from netmaxent._util import checks
from netmaxent.ensemble.skipping import SkipSampler
from netmaxent.errors import silenced
from netmaxent.models import model as models
from netmaxent.network import export
from netmaxent.sampling.chains import chain, degree_chain

KARATE = nx.karate_club_graph()


@pytest.mark.parametrize(
    "call",
    [
        lambda: nm.rewire(KARATE, sweeps=5),
        lambda: nm.fit(KARATE).sample(),
        lambda: nm.significance(KARATE, "triangles", model="maxent", workers=2),
    ],
    ids=["chain", "draw in parts", "workers"],
)
def test_an_interrupt_does_not_wait_for_a_long_step(call, monkeypatch):
    """``interrupt_main`` wakes no wait, which is how Ctrl-C arrives on Windows."""
    released, waited, once = threading.Event(), [], threading.Lock()

    def deaf(*_):
        if once.acquire(blocking=False):
            time.sleep(0.2)  # until the main thread waits
            _thread.interrupt_main()
        waited.append(released.wait(30))

    monkeypatch.setattr(chain, "_LONG", 0)
    monkeypatch.setattr(models, "_EDGES_A_THREAD", 10)
    monkeypatch.setattr(models, "free_cores", lambda: 2)
    monkeypatch.setattr(degree_chain.DegreeChain, "advance", deaf)
    monkeypatch.setattr(SkipSampler, "draw", deaf)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
        assert threading.active_count() > 1 and not waited
    finally:
        released.set()
        signal.signal(signal.SIGINT, before)


def test_an_interrupt_never_reaches_igraphs_search(monkeypatch):
    search, ended = igraph.Graph.community_leiden, []

    def interrupted(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        ended.append(search(*arguments, **options))
        return ended[-1]

    monkeypatch.setattr(igraph.Graph, "community_leiden", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            nm.significance(KARATE, "modularity")
        assert len(ended) == 1 and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_step_in_a_thread_gives_the_same_sample(monkeypatch):
    plain = nm.rewire(KARATE, seed=1)
    monkeypatch.setattr(chain, "_LONG", 0)
    assert nx.utils.graphs_equal(nm.rewire(KARATE, seed=1), plain)


@pytest.mark.parametrize(
    ("line", "folder", "file"),
    [
        ("0::/slurm/job/step", "", "memory.max"),
        ("4:memory:/slurm/job/step", "memory", "memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_cgroup_above_counts(line, folder, file, tmp_path, monkeypatch):
    (step := tmp_path / folder / "slurm/job/step").mkdir(parents=True)
    (step / file).write_text("max\n")
    (step.parent / file).write_text("1000000\n")
    (tmp_path / "own").write_text(f"2:cpu:/\n{line}\n")
    monkeypatch.setattr(checks, "_CGROUPS", tmp_path)
    monkeypatch.setattr(checks, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(checks, "_container_limit", checks._container_limit.__wrapped__)
    with pytest.raises(nm.TooLargeError, match="0.0 GB are free"):
        nm.power_law_degrees(10**6)


@pytest.mark.parametrize(
    ("raised", "kind"), [(MemoryError, nm.TooLargeError), (OverflowError, nm.InputError)]
)
def test_raw_errors_become_the_packages_own(raised, kind, monkeypatch):
    def fail(*_):
        raise raised

    draws = nm.fit(KARATE).samples(2)
    monkeypatch.setattr(export, "require_room", fail)
    for call in (lambda: nm.rewire(KARATE), nm.as_network(KARATE).to_scipy, lambda: next(draws)):
        with pytest.raises(kind) as caught:
            call()
        assert isinstance(caught.value, raised)
    assert pickle.loads(pickle.dumps(nm.fit)) is nm.fit


@pytest.mark.long
def test_threads_leave_no_filter_and_no_paused_collector():
    def work(seed):
        with silenced("nothing"):
            return nm.significance(KARATE, "triangles", samples=39, seed=seed), nm.fit(KARATE).sample()

    work(0)
    before = list(warnings.filters)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(work, range(40)))
    assert warnings.filters == before and gc.isenabled()
