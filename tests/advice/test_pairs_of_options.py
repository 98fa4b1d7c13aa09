"""No option is ignored in silence, alone or beside another: it changes the result, or the call says so."""

import itertools
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm

RANDOM = np.random.default_rng(1)
SIZE = 24
ARCS = nx.gnm_random_graph(SIZE, 150, seed=1, directed=True)
nx.set_edge_attributes(ARCS, {edge: int(1 + RANDOM.lognormal(1, 2)) for edge in ARCS.edges}, "flow")
FEW_ARCS = ARCS.subgraph(range(8))
GROUPS = [node % 2 for node in ARCS]
DISTANCE = {"distance": RANDOM.random((SIZE, SIZE))}
#: Three blocks of rows and columns, among noise.
BLOCKS = np.kron(np.eye(3), np.ones((10, 20)))
TABLE = RANDOM.random(BLOCKS.shape) < 0.1 + 0.8 * BLOCKS * RANDOM.uniform(0.4, 1.1, (30, 1))


def fitted(model):
    return model.mean_matrix().tolist(), model.report.history


def sampled(model):
    return str(model), model.sample(seed=1, output="numpy").tolist()


def first_edges(graph):
    """Its entries differ from sample to sample."""
    return {node: graph.out_degree(node, weight="flow") + k for k, node in enumerate(sorted(graph[0]))}


def tabled(result):
    return str(result), result.to_pandas().to_csv()


@dataclass
class Function:
    """A call, and values for its options that are not their defaults."""

    name: str
    arguments: tuple
    values: dict
    summary: Callable
    always: dict = field(default_factory=dict)
    #: Pairs in which the first rightly changes nothing, since the second already meets it.
    implied: tuple = ()

    def outcome(self, options):
        """The result, and its summary with the warnings. Both are ``None`` if the call is refused."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                result = getattr(nm, self.name)(*self.arguments, **(self.always | options))
            except nm.NetMaxEntError:
                return None, None
            return result, (self.summary(result), [str(warning.message) for warning in caught])


TEST = {"alternative": ["two-sided"], "correction": ["bonferroni"]}
CHAIN = {
    "method": ["swap", "curveball"],
    "sweeps": [3],
    "keep": ["strength", "degree", "topology", "degree+strength", "topology+strength", "rank"],
    "weight_ratio": [3],
    "law": ["poisson"],
    "constraints": ["reciprocity", "out-degree", "degree+strength"],
    "blocks": [GROUPS],
    "covariates": [DISTANCE],
    "connected": [True],
    "forbidden": [list(nx.non_edges(ARCS))[::3]],
    "baseline": [DISTANCE["distance"]],
}
PRIORS = {
    "law": ["poisson", "gaussian"],
    "solver": ["gradient"],
    "tol": [1e-300],
    "bins": [2],
    "constraints": ["reciprocity", "out-degree", "degree+strength"],
    "blocks": [GROUPS],
    "known": [[(range(6), range(6))]],
    "covariates": [DISTANCE],
}
EDGE_TEST = {"model": [nm.fit(ARCS, weight="flow", law="poisson")], "method": ["disparity"]}
FUNCTIONS = [
    Function("fit", (ARCS,), PRIORS, fitted, {"max_iter": 25}),
    Function("fit", (ARCS,), PRIORS, fitted, {"weight": "flow", "max_iter": 25}),
    Function("SwapModel", (ARCS,), CHAIN, sampled, {"sweeps": 2}),
    Function(
        "SwapModel",
        (ARCS,),
        CHAIN,
        sampled,
        {"weight": "flow", "sweeps": 2},
        implied=(
            ("constraints=degree+strength", "keep=degree+strength"),
            ("constraints=degree+strength", "weight_ratio"),
        ),
    ),
    Function(
        "significance",
        (ARCS, first_edges),
        {"weight": ["flow"], "model": ["maxent"], "attribute": [GROUPS], "missing": [7], **TEST},
        tabled,
        {"samples": 19, "seed": 1, "missing": 0},
    ),
    Function("edge_pvalues", (ARCS,), EDGE_TEST | TEST, tabled, {"weight": "flow"}),
    Function(
        "backbone",
        (ARCS,),
        {"alpha": [0.8], "fraction": [0.3], **EDGE_TEST, **TEST},
        lambda graph: list(graph.edges(data=True)),
        {"weight": "flow", "correction": None},
    ),
    Function(
        "project",
        (TABLE,),
        {
            "side": ["columns"],
            "model": ["maxent", "swap"],
            "method": ["poisson"],
            "alpha": [0.3],
            "samples": [49],
            "seed": [2],
            **TEST,
        },
        lambda table: table.to_csv(),
        {"output": "table", "correction": None},
        implied=(("model=maxent", "method=poisson"),),
    ),
    Function(
        "rank_tiles",
        (TABLE,),
        {
            "model": [nm.fit(TABLE, blocks=np.arange(90) % 2)],
            "min_support": [4],
            "min_items": [10],
            "max_frequency": [0.3],
            "top": [5],
            "budget": [450],
            "p": [0.05],
            "measure": ["area"],
            "candidates": [[[0, 1, 2], [4, 5, 6], [8, 9, 10, 11], [0, 11]]],
            "null_samples": [5],
            "max_itemsets": [40],
        },
        tabled,
        implied=(("budget", "top"),),  # two limits, of which this one is reached later
    ),
    Function(
        "dense_subgraphs",
        (FEW_ARCS,),
        {
            "weight": ["flow"],
            "directed": [False],
            "model": [nm.fit(FEW_ARCS, blocks=GROUPS[:8])],
            "top": [2],
            "p": [0.02],
            "null_samples": [2],
        },
        tabled,
        {"top": 1, "seed": 1},
    ),
    Function(
        "community_graph",
        (120,),
        {
            "degrees": [[6, 10] * 60],
            "exponent": [2.0],
            "mean_degree": [8],
            "max_degree": [16],
            "mixing": [0.3],
            "sizes": [[30, 40, 50]],
            "community_exponent": [0.0],
            "min_community": [25],
            "max_community": [35],
            "overlapping": [10],
            "memberships": [3],
            "directed": [True],
            "exact": [False],
        },
        lambda graph: (list(graph.edges), list(graph.nodes(data=True))),
        {"seed": 1},
    ),
]


def ignored(function):
    """The options, each with the one beside it, that change nothing in silence."""
    settings = [(name, k) for name, values in function.values.items() for k in range(len(values))]
    known = {}

    def outcome(*chosen):
        if frozenset(chosen) not in known:
            known[frozenset(chosen)] = function.outcome(
                {name: function.values[name][k] for name, k in chosen}
            )
        return known[frozenset(chosen)]

    def words(name, k):
        value = function.values[name][k]
        return f"{name}={value}" if isinstance(value, str) else name

    for setting, beside in itertools.product(settings, [(), *((other,) for other in settings)]):
        if beside and beside[0][0] == setting[0]:
            continue
        result, summary = outcome(setting, *beside)
        name, k = setting
        value = function.values[name][k]
        is_the_default = isinstance(value, str) and getattr(result, name, None) == value  # as the result says
        if result is not None and not is_the_default and summary == outcome(*beside)[1]:
            yield words(*setting), words(*beside[0]) if beside else ""


@pytest.mark.long
@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.name)
def test_no_option_is_ignored(function):
    assert set(ignored(function)) == set(function.implied)
