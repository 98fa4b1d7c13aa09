"""Fits `ReciprocalEnsemble`. Nodes with the same numbers of one-way out, one-way in and mutual ties group.

The dual is the sum of log Z over the pairs of nodes, less each multiplier times its target.

Where the constraints rule a state out, its probability falls without end as the error does, and all others
settle. So the fit stops once on its way, and the states that have fallen since are taken out. The data's
own never are. The fit is then repeated, until none falls.
"""

from __future__ import annotations

import time

import numpy as np

from netmaxent._util.checks import require_memory
from netmaxent.ensemble.groups import group, per_group
from netmaxent.ensemble.reciprocal import ReciprocalEnsemble
from netmaxent.families.bernoulli import Bernoulli
from netmaxent.messages import Option, Worded
from netmaxent.network.dyads import IN, MUTUAL, NONE, OUT, REVERSED, dyad_states
from netmaxent.network.frame import frame_of
from netmaxent.network.layout import Layout
from netmaxent.network.network import Network
from netmaxent.solve.objective import Point, Preconditioner, jacobi
from netmaxent.solve.report import Report, checked_report
from netmaxent.solve.settings import SolverSettings
from netmaxent.solve.solvers import minimise
from netmaxent.solve.steps import StraightSteps

_STATES = OUT, IN, MUTUAL
#: Where the reverse of each stands among them.
_REVERSE = [1, 0, 2]
#: The fit stops at these errors.
_STOPS = 1e-5, 1e-9
#: Between them, a state that is ruled out falls to well below this share.
_FALLEN = 0.6
_BYTES_A_PAIR = 40.0


def fit_reciprocity(network: Network, settings: SolverSettings) -> tuple[ReciprocalEnsemble, Report]:
    """The model of a directed network without loops."""
    began = time.perf_counter()
    n = frame_of(network).size
    i, j, state = dyad_states(n, network.source, network.target)
    # Each pair is listed from both its ends.
    i, j = np.concatenate([i, j]), np.concatenate([j, i])
    state = np.concatenate([state, REVERSED[state]])
    ties = [np.bincount(i[state == own], minlength=n) for own in _STATES]
    codes, size = group(ties)
    require_memory(
        _BYTES_A_PAIR * size**2,
        f"reciprocity among {size:,} groups of nodes",
        "use "
        + Worded(python="nm.SwapModel", shell="netmaxent rewire")
        + ", which takes "
        + Option(constraints="reciprocity")
        + " too",
    )
    count = np.bincount(codes)
    degrees = np.array([per_group(own, codes, size) for own in ties], float)
    possible = _possible_states(degrees, count)
    seen = _seen_states(frame_of(network).layout, codes[i], codes[j], state, count)
    # As if sparse, x(i) y(j) is the product of two degrees over the number of such ties.
    totals = np.maximum(degrees @ count, 1)
    start = np.log(np.where(degrees > 0, degrees / np.sqrt(totals)[:, None], 1))

    rule = StraightSteps(Bernoulli)
    history: list[float] = []
    with np.errstate(all="ignore"):
        while True:
            dual = _Dual(codes, degrees * count, possible)
            x = start
            stops = []
            for tol in (_STOPS[0], min(_STOPS[1], settings.tol)):
                steps = settings.steps - max(len(history) - 1, 0)
                x, errors = minimise(dual, rule, x, settings.solver, tol, steps)
                history[-1:] = errors
                stops.append(dual.model(x))
            earlier, model = stops
            went_on = history[-1] < _STOPS[0] / 100
            fallen = _fallen(earlier, model) & ~seen if went_on else np.zeros_like(seen)
            if not fallen.any():
                return model, checked_report(history, size, 0.0, began, settings, "direct")
            possible = possible & ~fallen


def _possible_states(degrees: np.ndarray, count: np.ndarray) -> np.ndarray:
    """For each pair of groups, a bit for each state of which both ends have ties."""
    has = dict(zip(_STATES, degrees > 0, strict=True))
    possible = np.full((len(count), len(count)), 1 << NONE, np.uint8)
    for state in _STATES:
        possible[np.outer(has[state], has[REVERSED[state]])] |= 1 << state
    single = np.flatnonzero(count == 1)  # such a group has no pair within itself
    possible[single, single] = 1 << NONE
    return possible


def _seen_states(
    layout: Layout, g: np.ndarray, h: np.ndarray, state: np.ndarray, count: np.ndarray
) -> np.ndarray:
    """Likewise, the states that the data has. Its ties have these groups at their ends, and these states."""
    size = len(count)
    seen = np.full((size, size), 1 << NONE, np.uint8)
    np.bitwise_or.at(seen, (g, h), (1 << state).astype(np.uint8))
    keys, ties = np.unique(g * size + h, return_counts=True)
    g, h = np.divmod(keys, max(size, 1))
    is_full = ties == count[g] * layout.partners(count[h], g == h)
    seen[g[is_full], h[is_full]] ^= 1 << NONE
    return seen


def _fallen(earlier: ReciprocalEnsemble, later: ReciprocalEnsemble) -> np.ndarray:
    """For each pair of groups, a bit for each state whose probability has fallen."""
    bits = np.zeros_like(later.possible)
    for g, h, _ in later.strips():
        before = earlier.pair_states(g, h)
        after = later.pair_states(g, h)
        for state, fell in enumerate((after < _FALLEN * before) & (after < _STOPS[0])):
            bits[g[:, 0]] |= fell.astype(np.uint8) << state
    return bits


class _Dual:
    """An `Objective` of log x, log y and log z."""

    def __init__(self, codes: np.ndarray, targets: np.ndarray, possible: np.ndarray) -> None:
        self.codes = codes
        self.targets = targets
        self.possible = possible

    def model(self, x: np.ndarray) -> ReciprocalEnsemble:
        return ReciprocalEnsemble(self.codes, x, self.possible)

    def relative(self, residual: np.ndarray) -> float:
        return float(np.abs(residual / np.maximum(self.targets, 1)).max(initial=0))

    def evaluate(self, x: np.ndarray, wanted: float) -> Point:
        model = self.model(x)
        log_partition = 0.0
        means = np.empty_like(x)
        tables = np.empty((4, *self.possible.shape))
        for g, h, pairs in model.strips():
            p = model.weights(g, h)
            rows = slice(g[0, 0], g[-1, 0] + 1)
            partition = p.sum(axis=0)
            log_partition += float(np.vdot(pairs, np.log(partition))) / 2
            p /= partition
            expected = pairs * p[1:]
            means[:, rows] = expected.sum(axis=2)
            out, _, mutual = expected
            # The covariances, in the order in which `_Hessian` takes them.
            tables[0, rows] = out * (1 - p[OUT])
            tables[1, rows] = -out * p[IN]
            tables[2, rows] = -out * p[MUTUAL]
            tables[3, rows] = mutual * (1 - p[MUTUAL])
        return Point.at(self, x, log_partition, self.targets, means - self.targets, lambda: _Hessian(*tables))


class _Hessian:
    """A `Curvature`, from the covariances of a pair's states, summed between groups.

    A direction v adds v[a](g) + v[reversed a](h) to the log-weight of the state a between g and h.
    """

    def __init__(
        self, out: np.ndarray, out_in: np.ndarray, out_mutual: np.ndarray, mutual: np.ndarray
    ) -> None:
        self._tables = [
            [out, out_in, out_mutual],
            [out_in, out.T, out_mutual.T],
            [out_mutual, out_mutual.T, mutual],
        ]
        self._own = np.array([[table.sum(axis=1) for table in row] for row in self._tables])
        self.diagonal = np.einsum("aag->ag", self._own)

    def times(self, v: np.ndarray, movable: np.ndarray) -> np.ndarray:
        across = [
            sum(table @ other for table, other in zip(row, v[_REVERSE], strict=True)) for row in self._tables
        ]
        return np.einsum("abg,bg->ag", self._own, v) + across

    def preconditioner(self, movable: np.ndarray) -> Preconditioner:
        """By the 3 x 3 block of each group."""
        scale = np.sqrt(jacobi(self.diagonal, movable))
        scaled = (self._own * scale * scale[:, None]).transpose(2, 0, 1)
        inverse = np.linalg.inv(scaled * (1 - np.eye(3)) + (1 + 1e-6) * np.eye(3))
        return lambda residual: scale * np.einsum("gab,bg->ag", inverse, scale * residual)

    def dense(self) -> np.ndarray:
        return np.block(
            [[np.diag(self._own[a, b]) + self._tables[a][_REVERSE[b]] for b in range(3)] for a in range(3)]
        )
