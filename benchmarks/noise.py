"""Networks with no structure beyond their nodes' own properties, as uneven as real data. Tests use them too.

Each kind is a function of a layout, a rough number of edges and a random generator, which gives a matrix.
Some kinds also have pairs that are forbidden or favoured, which a test must be told of.
"""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.spatial.distance import cdist

import netmaxent as nm
from netmaxent.statistics.views import graph_ends

LAYOUTS = ("undirected", "directed", "bipartite")
#: Real data to shuffle: a small file, and a large one.
_REAL = {
    "undirected": ("formats/got-edges.csv", "weighted/out.opsahl-usairport"),
    "directed": ("published/coliInterNoAutoRegVec.txt", "directed/email-Eu-core.txt"),
    "bipartite": ("published/sipoo.csv", "text/groceries.csv"),
}


def _shape(layout, edges, density=None):
    """By default sparse: the mean degree is about 8 at 600 edges, and 30 at 30,000."""
    cells = 2 * edges ** (4 / 3) if density is None else edges / density
    if layout == "bipartite":
        return round(np.sqrt(cells / 1.5)), round(np.sqrt(cells * 1.5))
    return (round(np.sqrt(cells * (2 if layout == "undirected" else 1))),) * 2


def _as_layout(matrix, layout):
    """Without the cells that the layout lacks."""
    if layout == "undirected":
        return np.triu(matrix, 1) + np.triu(matrix, 1).T
    if layout == "directed":
        np.fill_diagonal(matrix, 0)
    return matrix


def _activities(layout, shape, random, sigma=1.0):
    """A log-normal number for each row, as a column, and one for each column. A node has one for both."""
    rows = random.lognormal(0, sigma, shape[0])
    columns = random.lognormal(0, sigma, shape[1]) if layout == "bipartite" else rows
    return rows[:, None], columns


def _uniform(layout, edges, random, density=None):
    shape = _shape(layout, edges, density)
    chance = edges ** (-1 / 3) / 2 if density is None else density
    return _as_layout(random.random(shape) < chance, layout)


def _uneven(layout, edges, random, baseline=1):
    """A draw of the MaxEnt model with log-normal odds, in which hubs have ten times the usual degree."""
    shape = _shape(layout, edges)
    a, b = _activities(layout, shape, random)
    odds = a * b / (a.mean() * b.mean()) * edges ** (-1 / 3) * 0.6 * baseline / np.mean(baseline)
    return _as_layout(random.random(shape) < odds / (1 + odds), layout)


def _distances(layout, edges, random, dimensions):
    """Between the rows and the columns, as random points in the unit square, or on a line."""
    shape = _shape(layout, edges)
    rows = random.random((shape[0], dimensions))
    columns = random.random((shape[1], dimensions)) if layout == "bipartite" else rows
    return cdist(rows, columns)


def _nearness(layout, edges, random):
    """A baseline that falls with distance, as in a connectome."""
    return np.exp(-_distances(layout, edges, random, 2) / 0.1)


def _apart_in_time(layout, edges, random):
    """About 60% of the pairs, whose seasons do not overlap, as for plants and their pollinators."""
    return _distances(layout, edges, random, 1) > 0.22


def _avoiding(layout, edges, random, forbidden):
    return _uneven(layout, edges, random, baseline=~forbidden)


def _clustered(layout, edges, random):
    return _uneven(layout, edges, random, _nearness(layout, edges, random))


def _tall(layout, edges, random):
    return random.random((20, edges // 2)) < 0.1


@cache
def _shuffler(layout, large):
    path = Path(os.environ["NETMAXENT_DATA"]) / _REAL[layout][large]
    options = {} if layout == "bipartite" else {"directed": layout == "directed", "self_loops": False}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)  # of merged and dropped edges
        network = nm.read(path, domain="binary", **options)
    return nm.SwapModel(network, sweeps=10 * nm.SwapModel(network).sweeps)


def _shuffled(layout, edges, random):
    return _shuffler(layout, edges > 5000).sample(seed=random, output="numpy")


def _with_loops(kind, share, layout, edges, random):
    matrix = kind(layout, edges, random)
    np.fill_diagonal(matrix, matrix.max() * (random.random(len(matrix)) < share))
    return matrix


def _weighted(mean, topology, layout, edges, random, **known):
    """w = mean(a, b) ε on the edges of a topology, with log-normal a, b and ε."""
    present = topology(layout, edges, random, **known)
    a, b = _activities(layout, present.shape, random)
    return _as_layout(present * mean(a, b) * random.lognormal(0, 0.5, present.shape), layout)


def _signed(chance, sizes, layout, edges, random):
    """An edge is negative with the chance(a, b), for the log-normal hostilities a and b of its ends."""
    matrix = sizes(layout, edges, random)
    a, b = _activities(layout, matrix.shape, random, sigma=1.5)
    is_negative = random.random(matrix.shape) < chance(a, b)
    return _as_layout(np.where(is_negative, -1.0, 1.0) * matrix, layout)


def _by_odds(a, b):
    """The odds of a negative edge are a b / 5."""
    return a * b / (5 + a * b)


def _by_either_end(a, b):
    """Each end makes the edge negative by a chance of its own. The exact test is not made for this law."""
    return 1 - 10 / (10 + a) * 10 / (10 + b)


def _gaussian(layout, edges, random):
    """A complete matrix, in which each node has a mean and a spread of its own."""
    shape = _shape(layout, edges, 1)
    a, b = _activities(layout, shape, random, sigma=0.5)
    mean = np.log(a * b)
    a, b = _activities(layout, shape, random, sigma=0.3)
    return _as_layout(random.normal(mean, a * b), layout)


def _independent(law, layout, edges, random):
    present = _uneven(layout, edges, random)
    return _as_layout(present * law(random, present.shape), layout)


def _by_degrees(layout, edges, random):
    present = _uneven(layout, edges, random)
    mean = np.sqrt(np.outer(present.sum(axis=1), present.sum(axis=0)))
    return _as_layout(present * mean * random.lognormal(0, 0.5, present.shape), layout)


def _counts(layout, edges, random):
    a, b = _activities(layout, _shape(layout, edges, 0.4), random)
    return _as_layout(random.poisson(0.4 * a * b), layout)


@cache
def _degree_and_strength(layout, edges):
    matrix = _weighted(np.multiply, _uneven, layout, edges, np.random.default_rng(1))
    return nm.fit(_read(np.ceil(5 * matrix), layout), constraints="degree+strength")


def _drawn(layout, edges, random):
    return _degree_and_strength(layout, edges).sample(seed=random, output="numpy")


@dataclass(frozen=True)
class Noise:
    matrix: Callable
    weighted: bool = False
    layouts: tuple = LAYOUTS
    signed: bool = False
    #: The edges have structure, and only their signs are noise.
    clustered: bool = False
    #: For "forbidden" or "baseline", the function that makes it. ``matrix`` takes that as an option.
    known: dict = field(default_factory=dict)


_HALF_FULL = partial(_uniform, density=0.5)
_COMPLETE = partial(_uniform, density=1)
_PRODUCT = partial(_weighted, np.multiply, _uneven)
NOISES = {
    "G(n, p)": Noise(_uniform),
    "uneven degrees": Noise(_uneven),
    "shuffled real data": Noise(_shuffled),
    "a loop at every node": Noise(partial(_with_loops, _uniform, 1), layouts=LAYOUTS[:2]),
    "loops at half the nodes": Noise(partial(_with_loops, _uneven, 0.5), layouts=LAYOUTS[:2]),
    "tall tables": Noise(_tall, layouts=LAYOUTS[2:]),
    "log-normal weights": Noise(partial(_independent, lambda random, n: random.lognormal(size=n)), True),
    "Poisson weights": Noise(partial(_independent, lambda random, n: 1 + random.poisson(2, n)), True),
    "a·a·ε, sparse": Noise(_PRODUCT, True),
    "a·a·ε, half full": Noise(partial(_weighted, np.multiply, _HALF_FULL), True),
    "a·a·ε, complete": Noise(partial(_weighted, np.multiply, _COMPLETE), True),
    "a·a·ε, with loops": Noise(partial(_with_loops, _PRODUCT, 1), True, LAYOUTS[:2]),
    "√(k·k)·ε": Noise(_by_degrees, True),
    "(a + a)·ε": Noise(partial(_weighted, np.add, _uneven), True),
    "degree-and-strength draws": Noise(_drawn, True),
    "Poisson counts": Noise(_counts, True),
    "random signs": Noise(partial(_signed, lambda a, b: 0.3, _uneven), True, signed=True),
    "signs by hostility": Noise(partial(_signed, _by_odds, _uneven), True, signed=True),
    "a·a·ε, signs by hostility": Noise(partial(_signed, _by_odds, _PRODUCT), True, signed=True),
    "Gaussian cells": Noise(_gaussian, True, signed=True),
    "clustered, signs by hostility": Noise(
        partial(_signed, _by_odds, _clustered), True, LAYOUTS[:2], signed=True, clustered=True
    ),
    "clustered, signs by either end": Noise(
        partial(_signed, _by_either_end, _clustered), True, LAYOUTS[:2], signed=True, clustered=True
    ),
    "forbidden pairs": Noise(_avoiding, known={"forbidden": _apart_in_time}),
    "a baseline": Noise(_uneven, known={"baseline": _nearness}),
    "a·a·ε, with forbidden pairs": Noise(
        partial(_weighted, np.multiply, _avoiding), True, known={"forbidden": _apart_in_time}
    ),
}


def _read(matrix, layout, domain=None):
    if layout == "bipartite":
        return nm.as_network(matrix, domain=domain, bipartite=True)
    return nm.as_network(matrix, domain=domain, directed=layout == "directed")


def noise_and_known(name, layout, edges, seed):
    """One network of a kind in `NOISES`, and its ``forbidden`` or ``baseline`` as options of a model."""
    kind = NOISES[name]
    random = np.random.default_rng([seed, list(NOISES).index(name), LAYOUTS.index(layout)])
    known = {option: make(layout, edges, random) for option, make in kind.known.items()}
    matrix = kind.matrix(layout, edges, random, **known)
    return _read(matrix, layout, "signed" if kind.signed else None), known


def noise(name, layout, edges, seed):
    """One network of a kind in `NOISES`."""
    return noise_and_known(name, layout, edges, seed)[0]


def _groups_by_degree(degree, random):
    """Four groups of unequal sizes, with the hubs mostly in the last."""
    score = np.log1p(degree) + random.normal(0, 0.3, len(degree))
    return np.searchsorted(np.quantile(score, [0.4, 0.7, 0.9]), score)


#: Attributes that say nothing of who is joined to whom. Each is a function of the degrees and a generator.
ATTRIBUTES = {
    "groups": lambda degree, random: random.choice(4, len(degree), p=[0.4, 0.3, 0.2, 0.1]),
    "groups by degree": _groups_by_degree,
    "amounts": lambda degree, random: random.lognormal(size=len(degree)),
    "amounts by degree": lambda degree, random: degree * random.lognormal(0, 0.3, len(degree)),
}


def random_attribute(name, network, seed):
    """A value of a kind in `ATTRIBUTES` for each node, but for a tenth of them, which have none."""
    random = np.random.default_rng([seed, list(ATTRIBUTES).index(name)])
    degree = np.bincount(np.concatenate(graph_ends(network)), minlength=len(network.nodes))
    values = zip(network.nodes, ATTRIBUTES[name](degree, random).tolist(), strict=True)
    return {node: value for node, value in values if random.random() > 0.1}


def with_planted_triangles(count, seed):
    """A sparse random graph in which some paths of two edges are closed."""
    graph, rng = nx.gnm_random_graph(300, 900, seed=seed), np.random.default_rng(seed)
    for centre in rng.choice([node for node, degree in graph.degree if degree > 1], count):
        graph.add_edge(*rng.choice(list(graph[centre]), 2, replace=False).tolist())
    return nm.as_network(graph)


def with_heavier_groups(seed, density=0.25, factor=2):
    """About 600 edges with w = a·a·ε, whose weights are multiplied within each of three groups."""
    random = np.random.default_rng(seed)
    matrix = _weighted(np.multiply, partial(_uniform, density=density), "undirected", 600, random)
    group = random.integers(3, size=len(matrix))
    return nm.as_network(matrix * np.where(group[:, None] == group, factor, 1)), group


def log_weight_inside(group, network):
    """The mean log weight of the edges within groups."""
    return np.log(network.weight[group[network.source] == group[network.target]]).mean()
