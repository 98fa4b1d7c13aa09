"""Sums of a function of the cells over all pairs of groups, and the choice of a way to compute them."""

from __future__ import annotations

from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums.base import Strata, Summation
from netmaxent.ensemble.sums.grid import Grid
from netmaxent.ensemble.sums.streamed import Stream
from netmaxent.errors import TooLargeError

#: With two statistics, up to this many pairs of groups a table is kept, which needs no compiler.
TABLE_PAIRS = 2_500_000
MOST_GROUPS = 25_000


def summation_of(parameters: Parameters, strata: Strata | None = None) -> Summation:
    """The way to sum over the cells of this model. A caller that sums many times passes the ``strata``."""
    m, n = map(len, parameters.sides)
    if len(parameters.family.parts) == 1 or m * n <= TABLE_PAIRS:
        return Grid(parameters, strata)
    if m * n > MOST_GROUPS**2:
        raise TooLargeError(
            f"degree and strength tell {m:,} x {n:,} groups of nodes apart, and the limit is "
            f"{MOST_GROUPS:,} x {MOST_GROUPS:,}; use bins=, or fit the strengths alone"
        )
    return Stream(parameters, strata)
