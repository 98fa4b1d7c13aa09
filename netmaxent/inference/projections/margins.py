"""Tables with given sums of rows and columns: the cells that the sums force, and a model of the others.

In the model each column has exactly its sum, and picks its rows as in `subsets`. The rows' weights are fitted
so that their expected sums hold. Given the rows' sums as well, all tables are equally likely in it. So it is
the law of exact degrees, but for a condition that `conditional_law` then imposes on the rows under test.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special
from scipy.sparse import linalg

from netmaxent._util.checks import require_memory
from netmaxent.errors import ConvergenceError
from netmaxent.inference.projections.subsets import BYTES, Normalisers, Subsets
from netmaxent.messages import Hint

_TOLERANCE = 1e-7
_MOST_STEPS = 200
#: The most by which one step may change the logarithm of a weight.
_LONGEST_STEP = 4.0


@dataclass(frozen=True)
class Part:
    """Some groups of rows, and the columns in which their cells are free. Sums count only those cells."""

    #: The first of the groups, which are consecutive.
    first: int
    #: By group: a row's sum, and the number of rows.
    degrees: np.ndarray
    counts: np.ndarray
    #: The distinct sums of the columns, and the number of columns with each.
    sizes: np.ndarray
    repeats: np.ndarray
    #: The number of other columns that all these rows must have.
    full: int

    @cached_property
    def fitted(self) -> tuple[np.ndarray, Subsets]:
        """The logarithms of the groups' weights, and the law of the columns under them."""
        require_memory(
            3 * BYTES * len(self.degrees) * len(self.sizes),
            f"a model of {len(self.degrees):,} by {len(self.sizes):,} distinct degrees",
            "use a part of the data",
        )
        return _fit(self)

    @cached_property
    def normalisers(self) -> Normalisers:
        """Those of the fitted weights, without any few rows."""
        return Normalisers(self.fitted[0], self.counts)

    @cached_property
    def variances(self) -> np.ndarray:
        """By group: the variance of a row's sum in the model."""
        inclusion = self.fitted[1].inclusion
        return self.repeats @ (inclusion * (1 - inclusion))

    @cached_property
    def push(self) -> np.ndarray:
        """By size: what the fixed sums of all rows add to the log odds of any one row in such a column.

        Let independent cells have the chances p. Holding each row to its sum turns them into q, which are
        nearer to 0 and 1. A column's ones then have the mean Σ q, where they must have Σ p, and Newton's step
        on its log odds is Σ (p - q) / Σ p (1 - p). That is of the order of one over a row's variance.
        """
        rows = Subsets(self.fitted[1].log_y, self.repeats, self.degrees)
        variance = self.counts @ (rows.inside * rows.outside)
        return self.counts @ (rows.inside - rows.inclusion) / np.maximum(variance, 1e-9)


class Margins:
    """The sums of a binary table, with its rows in groups of equal sum, the largest first.

    The s largest rows hold at most Σ min(k, s) ones, over the columns' sums k (Gale and Ryser). Where they
    hold just that, each column is full in those rows or empty in all others. Such cuts divide the rows into
    parts that vary independently. A row has every column that a row of a later part can have. Full and empty
    rows are the simplest cases.

    Attributes
    ----------
    group : array by row
    degrees : array by group
    """

    def __init__(self, row_sums: np.ndarray, column_sums: np.ndarray) -> None:
        negated, self.group, counts = np.unique(-row_sums, return_inverse=True, return_counts=True)
        self.degrees = -negated
        sizes, repeats = np.unique(column_sums, return_counts=True)
        rows_before = np.concatenate([[0], np.cumsum(counts)])
        ones_before = np.concatenate([[0], np.cumsum(counts * self.degrees)])
        smaller = np.searchsorted(sizes, rows_before)
        ones_of_smaller = np.concatenate([[0], np.cumsum(sizes * repeats)])[smaller]
        others = len(column_sums) - np.concatenate([[0], np.cumsum(repeats)])[smaller]
        cuts = np.flatnonzero(ones_before == ones_of_smaller + rows_before * others)

        self._parts: list[Part] = []
        for first, stop in itertools.pairwise(cuts):
            free = (sizes > rows_before[first]) & (sizes < rows_before[stop])
            full = int(others[stop])
            part = Part(
                first=int(first),
                degrees=self.degrees[first:stop] - full,
                counts=counts[first:stop],
                sizes=sizes[free] - rows_before[first],
                repeats=repeats[free],
                full=full,
            )
            self._parts += [part] * (stop - first)

    def part_of(self, g: int) -> Part:
        """The part that has a group."""
        return self._parts[g]


def _fit(part: Part) -> tuple[np.ndarray, Subsets]:
    """Newton's method on the convex function Σ log e(k) over the columns, less Σ d log x over the rows."""
    columns = part.repeats.sum()
    scale = np.minimum(part.degrees, columns - part.degrees)
    totals = part.counts * part.degrees
    log_weights = special.logit(part.degrees / columns)
    subsets = Subsets(log_weights, part.counts, part.sizes)
    for _ in range(_MOST_STEPS):
        excess = part.repeats @ subsets.inclusion - part.degrees
        if np.all(np.abs(excess) <= _TOLERANCE * scale):
            return log_weights, subsets
        step = _newton_step(part, subsets, part.counts * excess)
        step /= max(np.abs(step).max() / _LONGEST_STEP, 1)
        value = part.repeats @ subsets.log_normaliser - totals @ log_weights
        rounding = 1e-9 * totals.sum()
        for length in 0.5 ** np.arange(30):
            trial = log_weights + length * step
            subsets = Subsets(trial, part.counts, part.sizes)
            if part.repeats @ subsets.log_normaliser - totals @ trial <= value + rounding:
                break
        log_weights = trial
    raise ConvergenceError(
        "the model of the degrees was not found; " + Hint(model="swap") + " samples them without one"
    )


def _newton_step(part: Part, subsets: Subsets, gradient: np.ndarray) -> np.ndarray:
    """Solve C step = -gradient by conjugate gradients, for the covariance C of the groups' sums."""
    variance = part.counts * (part.repeats @ (subsets.inclusion * (1 - subsets.inclusion)))
    variance = np.maximum(variance, 1e-9)
    deviation = np.sqrt(variance)
    # One factor on all weights changes nothing, so C is singular in this direction. It is given a unit root.
    idle = deviation / np.linalg.norm(deviation)
    covariance_times = subsets.covariance(part.repeats)

    def correlation_times(vector: np.ndarray) -> np.ndarray:
        product = covariance_times((vector / deviation)[:, None])[:, 0]
        return product / deviation + idle * (idle @ vector)

    correlation = linalg.LinearOperator((len(gradient),) * 2, correlation_times, dtype=float)
    solution, _ = linalg.cg(correlation, -gradient / deviation, rtol=1e-3)
    return solution / deviation
