"""Timing code under an earlier release and under this checkout, each in a fresh process.

The release is exported from git into a temporary folder, where its kernels are compiled anew. To spare that
wait, set ``NETMAXENT_EARLIER`` to a checkout of `RELEASE`.
"""

import atexit
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "e9c98da"

_TIMER = """
import json, time
import numpy as np
import netmaxent as nm
{setup}
def _best(work):
    code = compile(work, "<work>", "exec")
    times = []
    for _ in range({warm} + {repeats}):
        start = time.{clock}()
        exec(code, globals())
        times.append(time.{clock}() - start)
    return min(times[{warm}:])
print(json.dumps([_best(work) for work in {works!r}]))
"""


@cache
def exported(commit=RELEASE):
    """A folder that holds the package as it was at a commit, and lasts as long as this process."""
    if commit == RELEASE and "NETMAXENT_EARLIER" in os.environ:
        folder = Path(os.environ["NETMAXENT_EARLIER"]).resolve()
        if not (folder / "netmaxent" / "__init__.py").is_file():
            raise FileNotFoundError(f"NETMAXENT_EARLIER must be a checkout of commit {commit}")
        return folder
    done = subprocess.run(["git", "archive", commit, "netmaxent"], cwd=ROOT, capture_output=True, check=False)
    if done.returncode:
        raise FileNotFoundError(f"this needs the project's git history, with commit {commit}")
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder


def printed(code, folder):
    """The last line that ``code`` prints, as JSON, with the package in this folder and today's benchmarks."""
    load = f"import sys; sys.path[0] = {str(folder)!r}; import netmaxent; sys.path[0] = {str(ROOT)!r}\n"
    done = subprocess.run([sys.executable, "-c", load + code], check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout.splitlines()[-1])


def now_and_earlier(setup, works, repeats=3, rounds=1, warm=True, clock="perf_counter"):
    """For each statement of ``works``, its best seconds here and at `RELEASE`, as a pair.

    ``setup`` runs first, with ``np`` and ``nm`` imported. Each statement then runs ``repeats`` times, after
    once that is not counted if ``warm``. The two sides take turns for ``rounds`` processes each. On a busy
    machine, ``clock="process_time"`` counts CPU time instead.

    For example: ``[(ours, before)] = now_and_earlier("k = [2] * 9", ["nm.fit_degrees(k)"])``.
    """
    code = _TIMER.format(setup=setup, works=list(works), repeats=repeats, warm=int(warm), clock=clock)
    ours = []
    before = []
    for _ in range(rounds):
        ours.append(printed(code, ROOT))
        before.append(printed(code, exported()))
    return list(zip(_least(ours), _least(before), strict=True))


def _least(rounds):
    return [min(times) for times in zip(*rounds, strict=True)]
