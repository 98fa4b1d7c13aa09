"""How often the default tests reject on noise, and how often they find what is planted.

``python -m benchmarks.bench_calibration 600`` runs the grid at one size alone, and a name in `PARTS` those
rows alone.
"""

import sys
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

import netmaxent as nm
from benchmarks.calibration import LEVEL, NULLS, OTHER_TESTS, Case, cases, most_by_chance, rejections
from benchmarks.harness import Row, data, show
from benchmarks.noise import LAYOUTS, NOISES, log_weight_inside, with_heavier_groups, with_planted_triangles

#: These take far longer than drawing a sample, and are run on fewer networks.
SLOW = {
    "modularity",
    "weighted_modularity",
    "weighted_path_length",
    "motifs4",
    "betweenness",
    "closeness",
    *OTHER_TESTS,
}
#: These search from every node. On large networks they are run in the undirected layout alone.
SLOWEST = {"weighted_path_length", "betweenness", "closeness"}
#: By the number of edges: how many networks a cell has, how many if its test is slow, and the nulls to run.
#: ``keep="degree"`` is there to show that the grid can fail.
PLANS = {600: (20, 10, [*NULLS, "degree"]), 30_000: (4, 1, [None, "degree"])}
#: The cells that reject most often in longer runs.
HARDEST = [Case("a·a·ε, sparse", "bipartite", 30_000), Case("a·a·ε, with loops", "directed", 30_000)]


def _pvalues(job):
    case, keep, seed, with_slow = job
    left_out = SLOW
    if with_slow:
        left_out = SLOWEST if case.edges > 600 and case.layout != "undirected" else set()
    return case.pvalues(seed, [name for name in case.tests(keep) if name not in left_out], keep)


def grid(edges, pool):
    """For each null, test and case: the p-values of its networks."""
    trials, slow_trials, nulls = PLANS[edges]
    jobs = [
        (case, keep, seed, seed < slow_trials and keep != "degree")
        for keep in nulls
        for case in cases(edges, keep)
        for seed in range(slow_trials if keep else trials)
    ]
    cells = defaultdict(lambda: defaultdict(list))
    for (case, keep, *_), found in zip(jobs, pool.map(_pvalues, jobs), strict=True):
        for test, pvalue in found.items():
            cells[keep, test][case].append(pvalue)
    return cells


def summary(edges, keep, test, cells):
    """One test over all its cells. The detail names the worst, and any that chance does not allow."""
    counts = {case: int(np.count_nonzero(np.array(pvalues) <= LEVEL)) for case, pvalues in cells.items()}
    trials = len(next(iter(cells.values())))
    failed = [f"{case}: {count}" for case, count in counts.items() if count > most_by_chance(trials)]
    worst = max(counts, key=counts.get)
    detail = f"{len(cells)} cells of {trials}; worst {counts[worst]} ({worst}); failed: {failed or 'none'}"
    name = f"Noise of {edges:,} edges rejected: {test}" + ("" if keep is None else f', keep="{keep}"')
    total = trials * len(cells)
    limit = None if keep == "degree" else most_by_chance(total)
    return Row(name, sum(counts.values()), f"of {total}", at_most=limit, detail=detail)


def hardest_cell(case, trials=40):
    """On other networks than those of the grid."""
    test = "strength_assortativity"
    count = sum(case.pvalues(seed, [test])[test] <= LEVEL for seed in range(200, 200 + trials))
    name = f"Noise of {case.edges:,} edges rejected: {test}, {case}"
    return Row(name, count, f"of {trials}", at_most=most_by_chance(trials))


def planted_triangles():
    graphs = [with_planted_triangles(12, seed) for seed in range(300)]
    options = {"samples": 199, "alternative": "greater"}
    thinned, fitted = (rejections(graphs, "triangles", model=model, **options) for model in (None, "maxent"))
    independent = rejections(graphs, "triangles", model=nm.SwapModel, **options)
    detail = f"{thinned} against {independent} of {len(graphs)}; " + f'model="maxent" {fitted}'
    return Row(
        "Planted triangles found, over independent chains", thinned / independent, at_least=0.9, detail=detail
    )


def planted_weights(density, trials=40):
    """By a test that knows the groups, and by one that must find them."""
    known = searched = 0
    for seed in range(trials):
        network, group = with_heavier_groups(seed, density)
        inside = partial(log_weight_inside, group)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nm.NetMaxEntWarning)
            known += nm.significance(network, inside, samples=99, seed=seed).pvalue <= LEVEL
            searched += nm.significance(network, "weighted_modularity", samples=99, seed=seed).pvalue <= LEVEL
    name = f"Weights doubled within three groups, 600 edges at density {density}: found"
    return Row(name, known, f"of {trials}", 0.9 * trials, detail=f"by weighted_modularity: {searched}")


def signs(trials=100, edges=600):
    """Balance on noise with signs, beside a plain shuffle of them; and on real data."""
    for case in cases(edges):
        if "balance" in case.tests():
            default, shuffled = (
                sum(case.pvalues(seed, ["balance"], keep)["balance"] <= LEVEL for seed in range(trials))
                for keep in (None, "topology")
            )
            name = f"Noise of {edges:,} edges rejected: balance, {case}"
            detail = f'keep="topology": {shuffled}'
            yield Row(name, default, f"of {trials}", at_most=most_by_chance(trials), detail=detail)
    for file in ("tribes.csv", "bitcoin-alpha.csv"):
        result = nm.significance(data(f"signed/{file}"), "balance", domain="signed", seed=1)
        detail = f"{result.observed:.3f} against {result.mean:.3f} ± {result.std:.3f}"
        yield Row(f"The p-value of balance in {file}", result.pvalue, "", at_most=LEVEL, detail=detail)


def pairs(trials=30, edges=600):
    """Noise with forbidden pairs or a baseline, under a null that is told of them, and one that is not."""
    for case in cases(edges):
        kind = NOISES[case.noise]
        if not kind.known:
            continue
        test = "weighted_clustering" if kind.weighted else "triangles"
        if case.layout == LAYOUTS[2]:
            test = "weighted_modularity" if kind.weighted else "butterflies"
        told, untold = (
            sum(case.pvalues(seed, [test], told=told)[test] <= LEVEL for seed in range(trials))
            for told in (True, False)
        )
        name = f"Noise of {edges:,} edges rejected: {test}, {case}"
        detail = f"if the null is not told: {untold}"
        yield Row(name, told, f"of {trials}", at_most=most_by_chance(trials), detail=detail)


def signs_at_scale(trials=12):
    """Where the odds of a negative edge are no product, large data shows that the null is not exact."""
    for name in ("clustered, signs by hostility", "clustered, signs by either end", "Gaussian cells"):
        case = Case(name, LAYOUTS[0], 30_000)
        count = sum(case.pvalues(seed, ["balance"])["balance"] <= LEVEL for seed in range(trials))
        name = f"Noise of {case.edges:,} edges rejected: balance, {case}"
        yield Row(name, count, f"of {trials}", at_most=most_by_chance(trials))


PARTS = {"signs": signs, "signs_at_scale": signs_at_scale, "pairs": pairs}


def run(sizes=PLANS):
    data("")  # the shuffles need the public data
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:  # nothing here is timed
        for edges in sizes:
            for (keep, test), cells in grid(edges, pool).items():
                yield summary(edges, keep, test, cells)
        if 30_000 in sizes:
            yield from pool.map(hardest_cell, HARDEST)
            yield from signs_at_scale()
        if 600 in sizes:
            yield from pool.map(planted_weights, [0.05, 0.25, 1])
            yield planted_triangles()
            yield from signs()
            yield from pairs()


if __name__ == "__main__":
    words = sys.argv[1:]
    show(PARTS[words[0]]() if words and words[0] in PARTS else run([*map(int, words)] or PLANS))
