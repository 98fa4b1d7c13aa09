"""Seeded random inputs that have a fit, and are hard to fit: near the boundary, or with very wide weights."""

import warnings
from functools import partial

import numpy as np

import netmaxent as nm

SHAPES = ("random", "nested", "nearly nested", "two hubs")
LAYOUTS = ("undirected", "undirected with loops", "directed", "directed with loops", "bipartite")


def _edges(random, shape, m, n):
    if shape == "random":
        return random.random((m, n)) < random.uniform(0.05, 0.95)
    if shape == "two hubs":
        edges = random.random((m, n)) < random.choice([0, 0.02, 0.2])
        edges[:2], edges[:, :2] = random.random((2, n)) < 0.9, random.random((m, 2)) < 0.9
        return edges
    rank = random.random(max(m, n))
    edges = rank[:m, None] + rank[:n] > random.uniform(0.5, 1.5)
    for _ in range(random.integers(1, 4) * (shape == "nearly nested")):
        edges[random.integers(m), random.integers(n)] ^= True
    return edges


def _laid_out(layout, matrix):
    if layout.startswith("undirected"):
        matrix = np.triu(matrix) + np.triu(matrix, 1).T
    return matrix * (1 - np.eye(len(matrix))) if layout.endswith("directed") else matrix


def hard_fit(seed):
    """A description, a call that fits, and the sums of the rows and of the columns that the fit must have."""
    random = np.random.default_rng(seed)
    shape, layout, m = random.choice(SHAPES), random.choice(LAYOUTS), int(10 ** random.uniform(0.5, 1.7))
    n = int(10 ** random.uniform(0.5, 1.7)) if layout == "bipartite" else m
    domain, orders = str(random.choice(["binary", "integer", "real"])), random.choice([1, 4, 8, 12])
    matrix = 1.0 * _edges(random, shape, m, n)
    if domain != "binary":
        by_node = random.random(max(m, n))
        logs = random.random((m, n)) if random.random() < 0.5 else (by_node[:m, None] + by_node[:n]) / 2
        weights = 10 ** (orders * logs)
        matrix *= np.round(weights) if domain == "integer" else weights / 10 ** (orders / 2)
    kind = random.choice(["plain", "fractional", "richer"])
    if kind == "fractional":  # a mixture with a little of any other network is still feasible
        share = 10 ** random.uniform(-9, -2)
        matrix = (1 - share) * matrix + share * random.random((m, n)) * (
            random.random((m, n)) < random.random()
        )
    matrix, options = _laid_out(layout, matrix), {"domain": domain}
    if domain != "binary" and random.random() < 0.2:
        options["law"] = "poisson"
    loops = np.diag(matrix) * layout.startswith("undirected") if m == n else 0
    sums = matrix.sum(axis=1) + loops, matrix.sum(axis=0) + loops
    if layout != "bipartite":
        options["self_loops"] = layout.endswith("loops")
    if kind == "fractional":
        fit = nm.fit_margins if layout == "bipartite" else nm.fit_degrees
        call = partial(fit, *sums[: 2 - layout.startswith("undirected")], **options)
    else:
        options |= {"bipartite": layout == "bipartite", "directed": layout.startswith("directed")}
        if kind == "richer":
            if "law" not in options and domain != "binary" and random.random() < 0.7:
                options["constraints"] = "degree+strength"
            if "constraints" not in options or random.random() < 0.4:
                options["blocks"] = random.integers(0, random.integers(2, 5), m + n * (layout == "bipartite"))
        call = partial(_fit_matrix, matrix, **options)
    names = ", ".join(name for name in ("law", "constraints", "blocks") if name in options)
    return f"{kind} {shape}, {layout}, {m} x {n}, {domain} over {orders} orders; {names}", call, sums


def tiny_fit(seed):
    """A call that fits degree and strength to under ten nodes in three blocks, with weights up to 10^10."""
    random = np.random.default_rng(seed)
    layout = random.choice(LAYOUTS)
    m = random.integers(2, 6) if layout == "bipartite" else random.integers(4, 10)
    n = random.integers(2, 5) if layout == "bipartite" else m
    edges = _edges(random, random.choice(SHAPES), m, n)
    by_node = random.random(max(m, n))
    by_cell = random.random((m, n))
    logs = random.choice([by_cell, by_cell**4, by_cell.round(), (by_node[:m, None] + by_node[:n]) / 2])
    matrix = _laid_out(layout, edges * np.round(10 ** (10 * logs)))
    options = {"directed": layout.startswith("directed"), "bipartite": layout == "bipartite"}
    if layout != "bipartite":
        options["self_loops"] = layout.endswith("loops")
    blocks = random.integers(0, 3, m + n * (layout == "bipartite"))
    domain = str(random.choice(["integer", "real"]))
    return partial(_fit_matrix, matrix, domain, constraints="degree+strength", blocks=blocks, **options)


def _fit_matrix(matrix, domain, directed, bipartite, self_loops=None, **options):
    network = nm.as_network(
        matrix, format="matrix", domain=domain, directed=directed, bipartite=bipartite, self_loops=self_loops
    )
    return nm.fit(network, **options)


def largest_error(seed):
    """The largest relative error of a sum, from the model's matrix of means. A failed fit raises."""
    _, call, sums = hard_fit(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)
        model = call()
    means = model.mean_matrix()
    loops = 0 if model.directed or model.bipartite else np.diag(means)
    found, wanted = np.r_[means.sum(axis=1) + loops, means.sum(axis=0) + loops], np.concatenate(sums)
    return np.max(np.abs(found - wanted) / np.where(wanted > 0, wanted, 1e-300))
