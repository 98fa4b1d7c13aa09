"""Fits with forbidden pairs and baselines, and the non-edges that they draw."""

import tempfile
import time
import warnings

import numpy as np
from scipy import sparse, stats

import netmaxent as nm
from benchmarks.harness import Row, data, peak_megabytes, power_law_graph, seconds, show, slowdown, speedup

NETWORKS = {
    "polblogs": "directed/polblogs.gml",
    "the 755 US airports": "published/usairports-edges.csv",
    "the 1,574 US airports": "weighted/out.opsahl-usairport",
    "the Internet": "undirected/as-22july06.gml.gz",
}
#: Proportional fitting is stopped here, so that a ratio of times is then a lower bound.
MOST_PASSES = 12_000


def own_edges_forbidden():
    network = nm.as_network(power_law_graph(10**6))
    degrees = np.bincount(np.r_[network.source, network.target], minlength=10**6)
    distinct = (degrees + 1e-3) * np.random.default_rng(1).uniform(0.99, 1.01, len(degrees))
    ours = seconds(lambda: nm.fit_degrees(degrees, forbidden=network), 2)
    baseline = seconds(lambda: nm.fit_degrees(distinct), 2)
    yield slowdown("P(10^6) with its edges forbidden, over as many distinct degrees", ours, baseline, 5)
    with tempfile.TemporaryDirectory() as folder:
        sparse.save_npz(path := f"{folder}/edges.npz", network.to_scipy(), compressed=False)
        code = (
            f"import netmaxent as nm, scipy.sparse; edges = scipy.sparse.load_npz({path!r}); "
            "nm.fit_degrees(edges.sum(1), forbidden=edges)"
        )
        yield Row("The same: peak memory", peak_megabytes(code), "MB", at_most=2000)


def tables(n=10**5):
    """Baselines with ten cells a row: anywhere, in a band, or in weakly joined blocks."""
    random = np.random.default_rng(1)
    rows = np.repeat(np.arange(n), 10)
    anywhere = random.integers(0, n, len(rows))
    near = (rows + random.integers(-50, 50, len(rows))) % n
    in_blocks = np.where(random.random(len(rows)) < 0.001, anywhere, rows // 1000 * 1000 + anywhere % 1000)
    for name, columns, spread in [
        ("random", anywhere, 1),
        ("banded", near, 1),
        ("weakly joined", in_blocks, 1),
        ("very uneven", anywhere, 5),
        ("nearly even", anywhere, 0.2),
    ]:
        columns[::10] = np.arange(n)
        baseline = sparse.csr_array((random.lognormal(0, spread, len(rows)), (rows, columns)), (n, n))
        later = baseline.copy()
        later.data *= random.lognormal(0, min(spread, 1), later.nnz)
        yield name, baseline, later.sum(1), later.sum(0)


def proportional_fitting(baseline, row_sums, column_sums):
    """The number of passes to a relative error of 1e-9."""
    transposed = baseline.T.tocsr()
    across = baseline @ np.ones(len(column_sums))
    for passes in range(1, MOST_PASSES):
        by_row = row_sums / across
        across = baseline @ (column_sums / (transposed @ by_row))
        if np.abs(by_row * across / row_sums - 1).max() <= 1e-9:
            return passes
    return MOST_PASSES


def balancing(name, baseline, *sums):
    ours = seconds(lambda: nm.fit_margins(*sums, law="poisson", baseline=baseline), 2, warm=False)
    start = time.perf_counter()
    passes = proportional_fitting(baseline, *sums)
    peer = time.perf_counter() - start
    if passes <= 5000:
        row = slowdown(f"Balancing a {name} table of 10^6 cells, over proportional fitting", ours, peer, 5)
    else:
        row = speedup(f"Balancing a {name} table of 10^6 cells, against proportional fitting", ours, peer, 3)
    row.detail += f" for {passes:,} passes" + (", unfinished" if passes == MOST_PASSES else "")
    return row


def area_under_curve(network, others):
    """That of the product of the network's degrees, for its edges against other pairs, which may repeat."""
    degrees = np.bincount(np.r_[network.source, network.target], minlength=len(network.nodes))
    first, second = (degrees[pairs.source] * degrees[pairs.target] for pairs in (network, others))
    if others.weight is not None:
        second = np.repeat(second, others.weight)
    return stats.mannwhitneyu(first, second).statistic / len(first) / len(second)


def non_edges(name, path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)
        network = nm.read(data(path), domain="binary", directed=False, self_loops=False)
    areas = []
    for law in ("poisson", None):
        model = nm.fit_degrees(nm.fit(network).degrees, nodes=network.nodes, law=law, forbidden=network)
        areas.append(np.mean([area_under_curve(network, draw) for draw in model.samples(10, seed=1)]))
    what = f"Product of degrees against matched non-edges of {name}: AUC's distance from 0.5"
    detail = "AUC {:.3f}, and {:.3f} if no pair may repeat; means of 10 draws".format(*areas)
    return Row(what, abs(areas[0] - 0.5), "", at_most=0.04, detail=detail)


def run():
    yield from own_edges_forbidden()
    for table in tables():
        yield balancing(*table)
    for name, path in NETWORKS.items():
        yield non_edges(name, path)


if __name__ == "__main__":
    show(run())
