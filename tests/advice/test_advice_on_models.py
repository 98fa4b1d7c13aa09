"""The hints of fits and chains."""

from contextlib import contextmanager
from functools import partial
from unittest import mock

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netmaxent as nm
from netmaxent._util import checks
from netmaxent.ensemble import moments
from netmaxent.models import covariates
from tests.advice.following import Case, File, check_advice
from tests.advice.gap_cases import ALLOWED_CASES
from tests.advice.gaussian_cases import GAUSSIAN_CASES
from tests.advice.swap_cases import SWAP_CASES

EDGES = [(0, 1, 3), (1, 2, 1), (2, 3, 4), (3, 4, 2), (4, 5, 5), (5, 0, 1), (0, 3, 2), (1, 4, 6)]
WEIGHTED = File("weighted.csv", "source,target,km\n" + "".join(f"{a},{b},{w}\n" for a, b, w in EDGES))
DISTANCE = np.abs(np.subtract.outer(np.arange(6.0), np.arange(6.0))) ** 0.5
COVARIATES = {"covariates": {"distance": DISTANCE}}
COVARIATES_FILE = {"covariates": File("distance.csv", pd.DataFrame(DISTANCE).to_csv())}
STRENGTHS = np.linspace(1, 2, 200)
#: Few edges with real weights, whose samples are dense.
RING = File(
    "ring.csv", "source,target,km\n" + "".join(f"{k},{(k + 1) % 400},{1000.5 + k % 3}\n" for k in range(400))
)
KARATE = nx.karate_club_graph()
OVERLAPPING = [set(range(20)), set(range(15, 34))]


@contextmanager
def little_memory(free=1e6):
    with mock.patch.multiple(checks, _ALWAYS_FITS=0, available_memory=lambda: free):
        yield


def sample(data, weight=None, **options):
    return nm.fit(data, weight=weight).sample(seed=1, **options)


def triangles(data, model=None):
    return (model or nm.fit(data)).moments("triangles")


@pytest.fixture(autouse=True)
def methods_as_functions(monkeypatch):
    for function in (sample, triangles):
        monkeypatch.setattr(nm, function.__name__, function, raising=False)


CASES = [
    Case("fit", WEIGHTED, {"weight": "km", "max_iter": 1}),
    Case("fit", WEIGHTED, {"weight": "km", "max_iter": 1, "solver": "gradient"}),
    Case("fit", WEIGHTED, {"weight": "km", "tol": 1e-30}),
    Case("fit", KARATE, {"blocks": OVERLAPPING}, choices={"known": OVERLAPPING}),
    Case(
        "fit",
        WEIGHTED,
        COVARIATES,
        in_shell=COVARIATES_FILE,
        context=partial(mock.patch.object, covariates, "MOST_CELLS", 25),
    ),
    Case("fit_degrees", [5, 4, 3]),
    Case("fit_degrees", [5.5, 4, 3]),
    Case("fit_degrees", [9, 1, 1], {"domain": "integer"}),
    Case("fit_degrees", STRENGTHS, {"domain": "real"}, choices={"bins": 20}, context=little_memory),
    Case("sample", WEIGHTED, {"min_weight": 2.0}, command=["sample", WEIGHTED.name]),
    Case(
        "sample",
        RING,
        {"weight": "km"},
        choices={"min_weight": 30.0},
        command=["sample", RING.name],
        context=little_memory,
    ),
    Case(
        "triangles",
        KARATE,
        choices={"bins": 5},
        context=partial(mock.patch.object, moments, "MOST_GROUPS", 8),
    ),
    Case(
        "rewire",
        RING,
        {"weight": "km", "sweeps": 1, "output": "networkx"},
        command=[],
        context=partial(little_memory, 1.5e7),
    ),
    Case("fit", WEIGHTED, {"constraints": "degree+strength"}, choices={"weight": "km"}),
    Case("fit", WEIGHTED, {"law": "poisson", "domain": "binary"}, command=[]),
    Case("fit", WEIGHTED, {"constraints": "reciprocity", "weight": "km", "directed": True}),
    Case("fit", WEIGHTED, {"constraints": "out-degree", "bins": 3, "directed": True}),
    Case("fit", WEIGHTED, {"constraints": "out-degree", "directed": True, "solver": "gradient"}),
    Case("fit", WEIGHTED, {"constraints": "out-degree", "directed": True, "weight": "km", "tol": 1e-30}),
    Case("fit", WEIGHTED, {"weight": "km", "baseline": pd.DataFrame(DISTANCE)}, command=[]),
    Case("fit_degrees", [5, 4, 3, 4, 5, 9], {"baseline": DISTANCE}),
    Case("fit_degrees", [3, 3, 4, 4], {"forbidden": [(0, 1)]}),
    Case("fit_degrees", [2**52] * 4, {"domain": "integer"}),
    Case("rewire", WEIGHTED, {"keep": "strength"}),
    Case("rewire", WEIGHTED, {"weight": "km", "method": "curveball"}),
    Case("rewire", WEIGHTED, {"weight": "km", "connected": True}),
    Case("rewire", WEIGHTED, {"weight": "km", "keep": "topology", "weight_ratio": 2}),
    Case("rewire", WEIGHTED, {"weight": "km", **COVARIATES}, in_shell=COVARIATES_FILE),
    Case("rewire", WEIGHTED, {"weight": "km", "keep": "rank"}, choices=COVARIATES, in_shell=COVARIATES_FILE),
]


def test_every_hint_works():
    check_advice(
        [*CASES, *GAUSSIAN_CASES, *SWAP_CASES, *ALLOWED_CASES], "families", "ensemble", "solve", "models"
    )


@pytest.mark.parametrize(
    "call", [lambda: nm.SwapModel.from_degrees([5, 4, 3]), lambda: nm.fit_degrees([9, 1, 1])]
)
def test_strengths_are_not_advised_where_they_would_not_help(call):
    with pytest.raises(nm.InfeasibleError, match="allows at most 2$"):
        call()
