"""Reading edge lists: against networkx, and at ten times the size."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas

import netmaxent as nm
from benchmarks.harness import Row, peak_megabytes, seconds, show, slowdown, speedup

LINES = 3_000_000


def write_edges(path, lines, template="%d\t%d\n"):
    """Random edges among a third as many nodes, with heavy-tailed degrees, in no order."""
    rng = np.random.default_rng(1)
    with open(path, "w") as file:
        for _ in range(lines // 100_000):
            ends = (rng.random(200_000) ** 2 * (lines // 3)).astype(np.int64)
            file.write(template * 100_000 % tuple(ends.tolist()))
    return path


def fresh(setup, work):
    """Seconds and peak megabytes of ``work`` in a new process, leaving out what ``setup`` takes."""
    with tempfile.NamedTemporaryFile("r") as log:
        timed = f"import time\nstart = time.perf_counter()\nkept = {work}\ntook = time.perf_counter() - start"
        quiet = "import warnings\nwarnings.simplefilter('ignore')"
        peak = peak_megabytes(f"{quiet}\n{setup}\n{timed}\nopen({log.name!r}, 'w').write(str(took))")
        return float(log.read()), peak - peak_megabytes(setup)


def ours(path):
    return fresh("import netmaxent", f"netmaxent.read({str(path)!r})")


def over_pandas(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # some edges are repeated
        warm = seconds(lambda: nm.read(path), 5)
        peer = seconds(lambda: pandas.read_csv(path, sep="\t", header=None), 5)
    return slowdown("Read 3 million lines of numbers, over pandas.read_csv", warm, peer, 4)


def run():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        for labels, template in (("names", "user%d\tuser%d\n"), ("numbers", "%d\t%d\n")):
            write_edges(path, LINES, template)
            took, memory = min(ours(path) for _ in range(2))
            peer, _ = fresh("import networkx", f"networkx.read_edgelist({str(path)!r})")
            yield speedup(f"Read 3 million lines of {labels}, against networkx (timed once)", took, peer, 5)
        yield over_pandas(path)
        long_took, long_memory = ours(write_edges(path, 10 * LINES))
        detail = f"{long_took:.3g} s against {took:.3g} s; linear is 10"
        yield Row("Read 30 million lines: time over that of 3 million", long_took / took, detail=detail)
        detail = f"{long_memory:,.0f} MB against {memory:,.0f} MB; linear is 10"
        yield Row("Read 30 million lines: memory over that of 3 million", long_memory / memory, detail=detail)


if __name__ == "__main__":
    show(run())
