"""How often a fit fails on hard inputs, and how long the slowest takes."""

import time

import numpy as np

import netmaxent as nm
from benchmarks.hard_fits import largest_error
from benchmarks.harness import Row, seconds, show

FITS = 21_000


def run():
    errors, times = [], []
    for seed in range(100_000, 100_000 + FITS):
        began = time.perf_counter()
        try:
            errors.append(largest_error(seed))
        except nm.ConvergenceError:
            continue
        finally:
            times.append(time.perf_counter() - began)
    failed = FITS - len(errors)
    yield Row(
        "Hard random fits that raise, per 1,000",
        1000 * failed / FITS,
        "",
        at_most=1,
        detail=f"{failed} of {FITS:,}",
    )
    yield Row("The slowest of them", max(times), "s", at_most=30)
    yield Row("The largest error of the others, by direct summation", max(errors), "", at_most=1e-9)
    triangle = np.triu(np.ones((1000, 1000), int))
    triangle[0, -1], triangle[-1, 0] = 0, 1
    yield Row(
        "Fit a triangle of 1,000 x 1,000 with its far corners exchanged",
        seconds(lambda: nm.fit(triangle, bipartite=True)),
        "s",
    )


if __name__ == "__main__":
    show(run())
