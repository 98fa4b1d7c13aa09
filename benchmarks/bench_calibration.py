"""How often the tests reject on noise, and how often they find planted triangles."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import netmaxent as nm
from benchmarks.harness import Row, data, show
from benchmarks.noise import CASES, SOURCES, most_by_chance, noise, rejections, with_planted_triangles
from netmaxent.statistics.built_in import BUILT_IN

TRIALS, SAMPLES = 100, 79


def calibration(case):
    statistic, layout = case
    weighted = BUILT_IN[statistic].weighted
    groups = [[noise(source, layout, seed, weighted) for seed in range(TRIALS)] for source in SOURCES]
    exact = [rejections(networks, statistic, samples=SAMPLES) for networks in groups]
    detail = f"by source {exact}"
    if not weighted:
        fitted = [rejections(networks, statistic, "maxent", samples=SAMPLES) for networks in groups]
        detail += f'; model="maxent" {fitted}'
    trials = TRIALS * len(SOURCES)
    name = f"Noise rejected at 5%: {statistic}, {layout}"
    return Row(name, sum(exact), f"of {trials}", at_most=most_by_chance(trials), detail=detail)


def power():
    graphs = [with_planted_triangles(12, seed) for seed in range(300)]
    options = {"samples": 199, "alternative": "greater"}
    thinned, fitted = (rejections(graphs, "triangles", model=model, **options) for model in (None, "maxent"))
    independent = rejections(graphs, "triangles", model=nm.SwapModel, **options)
    detail = f"{thinned} against {independent} of {len(graphs)}; " + f'model="maxent" {fitted}'
    yield Row(
        "Planted triangles found, over independent chains", thinned / independent, at_least=0.9, detail=detail
    )


def run():
    data("")  # the shuffles need the public data
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:  # nothing here is timed
        yield from pool.map(calibration, CASES)
    yield from power()


if __name__ == "__main__":
    show(run())
