"""Runs one job on many indices: here, in threads or processes, on any executor, or on a Dask cluster."""

from __future__ import annotations

import itertools
import math
import multiprocessing
import os
import pickle
import platform
import sys
import threading
import uuid
from collections import OrderedDict
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from netmaxent._util.checks import whole_number
from netmaxent._util.threads import all_cores, checkpoint, first_done, stopped_by
from netmaxent.errors import InputError, silenced
from netmaxent.inference.resampling import shipping

#: Gives one value for each of some indices, as it computes them.
Job = Callable[[range], Iterator[Any]]
Batches = Generator[tuple[range, list[Any]], None, None]

_BATCHES_PER_WORKER = 32
_IDLE_SECONDS = 30
_IMPORTING_PROCESS = os.getpid()
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
#: In a worker process: the latest jobs that it was sent, by name.
_received: OrderedDict[str, Job] = OrderedDict()


def _is_dask(executor: Any) -> bool:
    return "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)


def checked_workers(workers: Any, executor: Any) -> int | None:
    """Check both options, and turn ``workers=-1`` into the number of cores."""
    if not (executor is None or isinstance(executor, Executor) or _is_dask(executor)):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a dask.distributed.Client, not {executor!r}"
        )
    if workers is None:
        return None
    if isinstance(workers, int) and workers == -1:
        return all_cores()
    return whole_number("workers (or -1 for all cores)", workers, 1)


def run(
    job: Job, count: int, workers: int | None, executor: Any, *, threads: bool, parts: list[range] | None
) -> Batches:
    """Yield ``(indices, values)`` for all indices below ``count``, as they end. Closing cancels what is left.

    ``threads`` says that the job releases the GIL, and ``parts`` that it must get just these ranges.
    """
    if executor is None and workers in (None, 1):
        for part in parts or [range(count)]:
            yield from ((range(k, k + 1), [value]) for k, value in zip(part, job(part), strict=True))
    elif _is_dask(executor):
        width = workers or max(sum(executor.nthreads().values()), 8)  # an adaptive cluster may start empty
        yield from _on_dask(job, parts or _batches(count, width), executor)
    else:
        width = workers or getattr(executor, "_max_workers", None) or all_cores()
        batches = parts or _batches(count, width)
        if executor is not None:
            yield from _on_executor(job, batches, width, executor)
        elif threads or multiprocessing.current_process().daemon:  # a Dask worker can start no process
            pool = ThreadPoolExecutor(width)
            try:
                yield from _on_executor(job, batches, width, pool)
            finally:
                pool.shutdown(wait=False)
        else:
            yield from _on_processes(job, batches, width)


def _batches(count: int, width: int) -> list[range]:
    size = math.ceil(count / (width * _BATCHES_PER_WORKER))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def _run_batch(job: Job, indices: range) -> list[Any]:
    return list(job(indices))


def _run_in_thread(job: Job, indices: range, ended: threading.Event) -> tuple[str, list[Any]]:
    values = []
    with stopped_by(ended):
        for value in job(indices):
            checkpoint()
            values.append(value)
    return "", values


def _this_worker() -> str:
    return f"{platform.node()}:{os.getpid()}"


def _run_named(name: str, packed: bytes | None, indices: range) -> tuple[str, list[Any] | None]:
    """In a worker process: who it is, and a batch's values, or ``None`` if the job has yet to reach it."""
    job = _received.get(name)
    if job is None and packed is not None:
        job = _received[name] = pickle.loads(packed)
        if len(_received) > 2:
            _received.popitem(last=False)
    return _this_worker(), None if job is None else _run_batch(job, indices)


def _on_executor(job: Job, batches: list[range], width: int, executor: Executor) -> Batches:
    """An executor cannot address its workers, so batches carry the job at first and while one lacks it."""
    packed = None if isinstance(executor, ThreadPoolExecutor) else shipping.packed(job)
    name = uuid.uuid4().hex
    waiting = enumerate(batches)
    running: dict[Any, range] = {}
    lacking: set[str] = set()
    ended = threading.Event()

    def submit(indices: range, with_job: bool) -> None:
        if packed is None:
            running[executor.submit(_run_in_thread, job, indices, ended)] = indices
        else:
            running[executor.submit(_run_named, name, packed if with_job else None, indices)] = indices

    try:
        while True:
            for number, indices in itertools.islice(waiting, 2 * width - len(running)):
                submit(indices, number < width or bool(lacking))
            if not running:
                return
            done = first_done(running)
            for future in [future for future in running if future in done]:
                indices = running.pop(future)
                worker, values = future.result()
                if values is None:
                    lacking.add(worker)
                    submit(indices, True)
                else:
                    lacking.discard(worker)
                    yield indices, values
    finally:
        ended.set()
        for future in running:
            future.cancel()


@contextmanager
def _process_pool(workers: int, limits: dict[str, str]) -> Iterator[Any]:
    """loky's workers do not import the main script, so it needs no guard. They serve the next call too.

    loky replaces them when their environment changes, which it does with the user's code.
    """
    import loky

    environment = limits | {"NETMAXENT_CODE_VERSION": shipping.code_version()}
    if os.getpid() == _IMPORTING_PROCESS and multiprocessing.parent_process() is None:
        yield loky.get_reusable_executor(workers, timeout=_IDLE_SECONDS, env=environment)
        return
    # A forked child inherits loky's pool without the threads that run it, and would wait for it for ever.
    # Any child of multiprocessing waits for its own children before it ends, so none may stay idle.
    with loky.ProcessPoolExecutor(workers, env=environment) as pool:
        yield pool


def _run_as_caller(job: Job, folder: str, environment: dict[str, str], indices: range) -> Iterator[Any]:
    """In a worker process, which has the working folder and the environment of the call that started it."""
    os.chdir(folder)
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update(environment.items() - os.environ.items())
    return job(indices)


def _on_processes(job: Job, batches: list[range], workers: int) -> Batches:
    threads = str(max(all_cores() // workers, 1))
    limits = {name: os.environ.get(name, threads) for name in _THREAD_LIMITS}
    job = partial(_run_as_caller, job, os.getcwd(), os.environ | limits)
    with (
        _process_pool(workers, limits) as pool,
        closing(_on_executor(job, batches, workers, pool)) as results,
    ):
        try:
            for batch in results:  # noqa: UP028 (yield from would cancel the futures before the pool ends)
                yield batch
        except BaseException:
            pool.shutdown(kill_workers=True)
            raise


def _on_dask(job: Job, parts: list[range], client: Any) -> Batches:
    """The job is itself a task, not scattered data, so that the scheduler can restore it after a loss."""
    from distributed import as_completed

    name = uuid.uuid4().hex
    with silenced("Sending large graph"):
        shared = client.submit(pickle.loads, shipping.packed(job), key=f"netmaxent-model-{name}")
    batches = {f"netmaxent-samples-{name}{k:x}": batch for k, batch in enumerate(parts)}
    futures = client.map(_run_batch, [shared] * len(batches), list(batches.values()), key=list(batches))
    try:
        for future in as_completed(futures, loop=client.loop):
            yield batches[future.key], future.result()
    finally:
        client.cancel([*futures, shared])
