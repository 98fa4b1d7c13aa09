"""Swaps with forbidden pairs and baselines: their time beside plain swaps, and as the listed pairs grow."""

import numpy as np
from scipy import sparse

import netmaxent as nm
from benchmarks.harness import Row, peak_megabytes, power_law_graph, seconds, show, slowdown


def few_allowed(n):
    """An n x n table on a log-normal baseline with 10 n cells, a third of which hold a one."""
    random = np.random.default_rng(1)
    baseline = sparse.random_array((n, n), density=10 / n, rng=random, format="csr")
    baseline.data = random.lognormal(size=baseline.nnz)
    table = baseline.copy()
    table.data = 1.0 * (random.random(table.nnz) < table.data / (table.data + 2.5))
    table.eliminate_zeros()
    return nm.as_network(table, bipartite=True), baseline


def few_forbidden():
    network = nm.as_network(power_law_graph(10**5))
    edges = network.to_scipy()
    forbidden = nm.rewire(network, seed=1, output="scipy") > edges
    plain = nm.SwapModel(network, sweeps=30)
    masked = nm.SwapModel(network, forbidden=forbidden, sweeps=30)
    name = f"30 sweeps of P(10^5) with {forbidden.nnz // 2:,} forbidden pairs, over 30 with none"
    yield slowdown(name, seconds(lambda: masked.sample(seed=1)), seconds(lambda: plain.sample(seed=1)))


def sparse_baselines():
    times = []
    for n in (10**4, 10**5):
        table, baseline = few_allowed(n)
        model = nm.SwapModel(table, baseline=baseline)
        times.append(seconds(lambda model=model: model.sample(seed=1), 1))
    yield slowdown("A sample on a baseline of 10^6 cells, over one of 10^5", times[1], times[0])
    code = """
import netmaxent as nm
from benchmarks.bench_masked_swaps import few_allowed
table, baseline = few_allowed(10**5)
nm.rewire(table, baseline=baseline, sweeps=2, seed=1)
"""
    yield Row("Memory of a sample on a 10^5 x 10^5 baseline of 10^6 cells", peak_megabytes(code), "MB")


def run():
    yield from few_forbidden()
    yield from sparse_baselines()


if __name__ == "__main__":
    show(run())
