"""Timing, memory and reporting for the benchmarks.

A benchmark is a module ``benchmarks/bench_*.py`` whose ``run()`` yields `Row`s.
"""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Row:
    """One figure beside its target. ``detail`` holds the raw measurements behind a ratio."""

    name: str
    value: float
    unit: str = "x"
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    def __str__(self):
        target = verdict = ""
        if self.at_least is not None:
            target, verdict = f">= {self.at_least:g}", "met" if self.value >= self.at_least else "MISSED"
        elif self.at_most is not None:
            target, verdict = f"<= {self.at_most:g}", "met" if self.value <= self.at_most else "MISSED"
        figure = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"| {self.name} | {figure} {self.unit} | {target} | {verdict} | {self.detail} |"


def seconds(work, repeats=3, warm=True):
    """The best wall time of several calls, after one that is not counted."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def speedup(name, ours, peer, at_least=None):
    """How many times as fast as a peer, from the two times in seconds."""
    return Row(name, peer / ours, at_least=at_least, detail=f"{ours:.3g} s against {peer:.3g} s")


def slowdown(name, ours, baseline, at_most=None):
    """How many times as long as a baseline, from the two times in seconds."""
    return Row(name, ours / baseline, at_most=at_most, detail=f"{ours:.3g} s against {baseline:.3g} s")


def peak_megabytes(code):
    """The peak resident memory of a fresh Python process that runs ``code`` (Linux)."""
    probe = "\nprint(next(x for x in open('/proc/self/status') if x.startswith('VmHWM')).split()[1])"
    done = subprocess.run([sys.executable, "-c", code + probe], check=True, stdout=subprocess.PIPE, text=True)
    return int(done.stdout.split()[-1]) * 1024 / 1e6


def data(name):
    """The path of a public data file."""
    if "NETMAXENT_DATA" not in os.environ:
        raise FileNotFoundError(f"set NETMAXENT_DATA to the folder that holds {name}")
    return Path(os.environ["NETMAXENT_DATA"]) / name


def power_law_graph(n):
    """P(n): a seeded igraph graph with n nodes, 3n edges and degree exponent 2.5."""
    import random

    import igraph

    igraph.set_random_number_generator(random.Random(1))
    graph = igraph.Graph.Static_Power_Law(n, 3 * n, 2.5, finite_size_correction=False)
    igraph.set_random_number_generator(None)  # igraph's own generator, the fast one, for the timed calls
    return graph


def show(rows):
    """Print rows as a Markdown table, each as soon as it is measured."""
    print("\n| Benchmark | Measured | Target | Verdict | Detail |\n|---|---|---|---|---|", flush=True)
    for row in rows:
        print(row, flush=True)
