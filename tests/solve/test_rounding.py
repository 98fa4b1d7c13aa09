"""One seed gives one draw, however the linear algebra rounds."""

import os
from pathlib import Path

import numpy as np
import pytest

import netmaxent as nm
from tests.test_package import run

DRAWS = """
import zlib, numpy as np, netmaxent as nm
random = np.random.default_rng(1)
models = []
for n in (8, 15, 40, 120, 500):
    counts = (random.random((n, n)) < 3 / n) * random.integers(1, 4, (n, n))
    hollow = counts * (1 - np.eye(n, dtype=int))
    blocks = np.arange(n) % 2
    for matrix, options in [
        (counts > 0, {"self_loops": True}),
        (counts, {"self_loops": True}),
        (counts, {"self_loops": True, "constraints": "degree+strength"}),
        (hollow > 0, {}),
        (hollow > 0, {"constraints": "reciprocity"}),
        (hollow, {"law": "poisson"}),
        (hollow + hollow.T, {"blocks": blocks}),
        (counts > 0, {"bipartite": True}),
    ]:
        models.append(nm.fit(matrix, **options))
for n in range(20_000, 30_000, 1000):  # enough edges for several tasks
    degrees = random.choice([2, 4, 8], n)
    models.append(nm.fit_degrees(degrees, random.permutation(degrees)))
    models.append(nm.fit_degrees(random.integers(2, 9, n)))
draws = [model.sample(seed=1, output="network") for model in models]
for n, overlapping in ((300, 30), (25_000, 0)):
    options = {"overlapping": overlapping, "directed": True, "exact": False}
    draws.append(nm.community_graph(n, **options, seed=1, output="network"))
for draw in draws:
    print(zlib.crc32(draw.source.tobytes() + draw.target.tobytes()))
"""


@pytest.mark.long
def test_draws_are_the_same_on_other_threads_and_processors():
    """Where the BLAS is not OpenBLAS for x86, only the threads differ."""
    root = Path(nm.__file__).parents[1]
    one = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    two = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    first, *others = (
        run(DRAWS, cwd=root, env=os.environ | own).split()
        for own in (one, two, one | {"OPENBLAS_CORETYPE": "Nehalem"})
    )
    assert len(set(first)) == 62
    assert others == [first, first]


@pytest.mark.parametrize("law", [None, "poisson"])
@pytest.mark.parametrize("n", [60, 2000])
def test_with_loops_equal_degrees_have_equal_multipliers(n, law):
    random = np.random.default_rng(1)
    out = random.integers(1, 20, n)
    degrees = out, random.permutation(out)
    model = nm.fit_degrees(*degrees, self_loops=True, law=law)
    for side, multipliers, expected in zip(degrees, model.multipliers, model.expected_degrees(), strict=True):
        assert len(set(multipliers)) == len(set(side))
        assert expected == pytest.approx(side, rel=1e-9)


def test_rounding_does_not_shift_the_rows_against_the_columns():
    """The transposed table has the same equations in another order, and so another rounding."""
    table = np.random.default_rng(1).random((30, 50)) < 0.2
    rows, columns = nm.fit(table, bipartite=True).multipliers
    assert np.r_[nm.fit(table.T, bipartite=True).multipliers] == pytest.approx(
        np.r_[columns, rows], abs=1e-12
    )


def test_a_tolerance_near_rounding_is_still_met():
    degrees = np.tile([2, 4, 8], 6000)
    assert nm.fit_degrees(degrees, degrees[::-1], tol=1e-13).report.error <= 1e-13
