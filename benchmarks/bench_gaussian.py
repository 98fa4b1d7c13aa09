"""The time of a Gaussian fit, and the level and the reach of its edge p-values."""

import numpy as np

import netmaxent as nm
from benchmarks.harness import Row, seconds, show, slowdown


def fit_of_a_dense_table():
    random = np.random.default_rng(1)
    spread = random.lognormal(0, 0.3, (2000, 1)) * random.lognormal(0, 0.3, 2000)
    table = (
        random.normal(size=(2000, 1)) + random.normal(size=2000) + spread * random.normal(size=(2000, 2000))
    )
    ours = seconds(lambda: nm.fit(table, domain="signed"), 3)
    name = "Gaussian fit of a 2,000 x 2,000 array: NumPy's sum of its squares"
    yield slowdown(name, ours, seconds(lambda: (table**2).sum(), 10), 300)


def level_on_noise():
    random = np.random.default_rng(1)
    for size in (10, 30, 100):
        noise = random.normal(size=(200_000 // size**2, size, size))
        options = {"domain": "signed", "bipartite": True, "alternative": "two-sided"}
        pvalues = np.concatenate([nm.edge_pvalues(table, **options).pvalue for table in noise])
        name = f"Gaussian edge p-values under 0.05, in {size} x {size} noise"
        detail = f"under 0.001: {np.mean(pvalues < 0.001):.3%}"
        yield Row(name, 100 * np.mean(pvalues < 0.05), "%", detail=detail)


def one_outlier():
    table = np.random.default_rng(1).normal(size=(100, 100))
    for size in (6, 10, 30):
        table[0, 0] = size
        model = nm.fit(table, domain="signed", bipartite=True)
        score = (size - model.mean(0, 0)) / np.sqrt(model.variance(0, 0))
        yield Row(f"z-score of a weight of {size} in 100 x 100 standard noise", score, "")


def run():
    yield from fit_of_a_dense_table()
    yield from level_on_noise()
    yield from one_outlier()


if __name__ == "__main__":
    show(run())
