"""``netmaxent compile``: fills the kernels' cache, for containers and clusters."""

from __future__ import annotations

import argparse
import contextlib
import io
import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import netmaxent as nm
from netmaxent._util.progress import progress_bar
from netmaxent._util.threads import free_cores
from netmaxent.errors import NetMaxEntError
from netmaxent.families import FAMILIES
from netmaxent.inference.projections.projection import MODELS
from netmaxent.inference.resampling import parallel
from netmaxent.network.frame import frame_of
from netmaxent.statistics.built_in import BUILT_IN


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "compile",
        help="compile every kernel now, so that no later call waits",
        description="Compile every kernel and cache it on disk, beside the package or in NUMBA_CACHE_DIR.",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from netmaxent._util.kernel_cache import folder_to_write

    folder = folder_to_write()
    if folder is None:
        raise NetMaxEntError("there is nowhere to keep the kernels; set NUMBA_CACHE_DIR to a writable folder")
    began = time.perf_counter()
    workers = min(free_cores(), len(USES))
    with progress_bar(len(USES), "compiling kernels") as bar:
        for _ in parallel.run(_make_uses, len(USES), workers, None, threads=False, parts=None):
            bar.update()
    print(f"The kernels are compiled, after {time.perf_counter() - began:.0f} s, and cached in {folder}")


def _make_uses(indices: range) -> Iterator[None]:
    """Call these of `USES`, without their warnings and without each process's own notice of compiling."""
    for index in indices:
        with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore", nm.NetMaxEntWarning)
            USES[index]()
        yield None


def _table() -> np.ndarray:
    """Small counts between 12 nodes, without loops."""
    rng = np.random.default_rng(1)
    return (rng.random((12, 12)) < 0.35) * rng.integers(1, 4, (12, 12)) * (1 - np.eye(12))


def _networks() -> Iterator[tuple[nm.Network, nm.Network]]:
    """A binary and an integer network in each layout."""
    table = _table()
    layouts: list[tuple[np.ndarray, dict[str, Any]]] = [
        (table + table.T, {}),
        (table + table.T, {"self_loops": True}),
        (table, {}),
        (table, {"bipartite": True}),
    ]
    for matrix, options in layouts:
        binary = nm.as_network(matrix, domain="binary", **options)
        integer = nm.as_network(matrix, domain="integer", **options)
        yield binary, integer


def _use_chains() -> None:
    import networkx as nx

    for binary, integer in _networks():
        for network, method in ((binary, None), (binary, "swap"), (integer, None)):
            nm.SwapModel(network, method=method).sample(seed=1)
        nm.rewire(integer, law="poisson", seed=1)
        if not binary.self_loops:
            nm.rewire(binary, method="curveball", seed=1)
    counts = np.random.default_rng(1).integers(0, 4, (16, 16))  # over 100 edges
    nm.rewire(counts, bipartite=True, keep="degree+strength", seed=1)
    nm.rewire(_table() > 0, constraints="out-degree", seed=1)
    nm.rewire(np.eye(4), bipartite=True, forbidden=np.eye(4, k=1, dtype=bool), seed=1)
    nx.double_edge_swap(nx.cycle_graph(9), seed=1, backend="netmaxent")
    nx.directed_edge_swap(nx.cycle_graph(9, nx.DiGraph), seed=1, backend="netmaxent")


def _use_searches() -> None:
    table = _table()
    nm.dense_subgraphs(table, top=2, seed=1)
    nm.rank_tiles(nm.as_network(table, domain="binary", bipartite=True), top=2)
    baskets = np.random.default_rng(1).random((200, 16)) < 0.6  # enough for the table of itemsets to grow
    nm.closed_itemsets(baskets, min_support=1)


def _use_statistics() -> None:
    for binary, integer in _networks():
        for record in BUILT_IN.values():
            if frame_of(binary).layout.name in record.layouts and not record.by_attribute:
                record.function(integer if record.weighted else binary)


def _use_generators() -> None:
    nm.SwapModel.from_degrees([2] * 6, connected=True).sample(seed=1)
    for exact in (True, False):
        nm.community_graph(100, overlapping=50, directed=True, exact=exact, seed=1, output="network")


def _use_projections() -> None:
    baskets = nm.as_network(_table(), domain="binary", bipartite=True)
    for model in MODELS:
        nm.project(baskets, model=model, alpha=0.9, correction=None)


def _use_draws() -> None:
    from netmaxent._util.compiled import formula

    for family in (family for family in FAMILIES if not family.signed):
        for function in (family.exceedance, family.weight_above, family.chernoff):
            formula(function)
    for binary, _ in _networks():
        nm.fit(binary).sample(seed=1)
    covariate = np.random.default_rng(1).random((12, 12))
    nm.fit(_table(), covariates={"x": covariate}).sample(seed=1)
    star = [(0, leaf) for leaf in range(1, 800)]  # too many cells to list, and all are forced
    nm.fit(star, forbidden=[(1, 2)])


#: Together they make a small call of every kind that needs a kernel. Each has mostly kernels of its own, so
#: that processes can share them out. The slowest come first.
USES = [_use_chains, _use_searches, _use_statistics, _use_generators, _use_projections, _use_draws]
