"""Moves weight around alternating cycles of any length, within a list of cells.

Two placings of weight with the same sums at the nodes differ by cycles whose cells in turn gain and lose.
Where few cells are allowed, the shortest of them may be long, and no blind proposal finds one. A *worm* does:

1. It adds δ to a random cell, or takes δ from it. The sums at its ends, the *tail* and the *head*, are off.
2. The head picks a random other cell of its node, and tries to make the opposite change there. If
   Metropolis's rule accepts that, the node's sum is right again, and the head moves to the cell's far end.
3. When the head's change cancels the tail's, all sums are right, and the worm has *closed*. One that takes
   too long is taken back.

The reverse of a worm has the same tail, δ and number of steps, and makes the same choices with the same
chances. Only Metropolis's ratios differ, and they multiply to that of the two states. So the move is
reversible under the product of the cells' laws. Any alternating cycle can be followed, so every state can be
reached.

A factor for each node changes no state's weight, since the sums are fixed. But it decides where the head
lingers. So the factors are roughly those of the MaxEnt model, under which the head is as likely anywhere.

Each cell has two *halves*, one at each of its nodes. A loop has both at one node.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse, special
from scipy.sparse.csgraph import connected_components

from netmaxent._util import seeds
from netmaxent._util.threads import checkpoint

#: A long worm is taken back after so many steps for each half of its component, ...
_LONG_WORM = 16
#: ... and a short one after so many times the square of a node's mean number of cells.
_SHORT_WORM = 4
_FEW_STEPS = 200
#: A brood's trial lasts so many sweeps. Until it has had so many worms, it may last so many times as long.
_TRIAL_SWEEPS = 4
_TRIAL_WORMS = 100
_LONGEST_TRIAL = 5
_HALVES_PER_CALL = 5 * 10**6
#: The fit of the nodes' factors ends after so many passes, or once one changes a step's chance this little.
_PASSES = 300
_ROUGHLY = 0.01
_LONGEST_STEP = 20
_TINY = 1e-300


class CellLaw(NamedTuple):
    """A cell's value w has the weight b^w, for its baseline b, or b^w / w! if ``poisson``."""

    binary: bool = False
    whole: bool = True
    poisson: bool = False


BINARY = CellLaw(binary=True)


class Halves(NamedTuple):
    """The halves of the free cells, in the order of their nodes, which are in the order of the components."""

    node: np.ndarray
    twin: np.ndarray  #: the cell's other half
    theta: np.ndarray  #: the logarithm of the cell's baseline, times the factors of its two nodes
    start: np.ndarray  #: each node's first half
    mean: np.ndarray  #: of each node's cells


class Broods(NamedTuple):
    """The worms of a sweep. Those of one brood start at random halves of one component."""

    first: np.ndarray  #: the component's first half
    size: np.ndarray  #: its number of halves
    longest: np.ndarray  #: the steps after which a worm is taken back
    worms: np.ndarray  #: their number


class Limits(NamedTuple):
    """What else a binary state must obey. ``pair`` and ``products`` go by cell; in a kernel, by half."""

    #: If given, cells with the same number stand for one pair of nodes, and at most one of them has an edge.
    pair: np.ndarray = np.zeros(0, np.int64)
    #: The sum of each column over the edges must stay within its ``leeway`` of the first state's.
    products: np.ndarray = np.zeros((0, 0))
    leeway: np.ndarray = np.zeros(0)
    taken: np.ndarray = np.zeros(0, bool)  #: for a kernel: which pairs have an edge
    excess: np.ndarray = np.zeros(0)  #: for a kernel: how far each sum is off


class Trail(NamedTuple):
    """A state, and what an open worm has done to it. A half holds ``value + net * δ``."""

    value: np.ndarray
    net: np.ndarray
    touched: np.ndarray  #: a list of the cells that the worm has changed, each by its first half
    is_touched: np.ndarray


class Worms:
    """The move on cells with these ``ends``, a row for each, among the states with the sums of ``values``.

    Sources and targets that have sums of their own must be numbered apart.
    """

    def __init__(
        self,
        ends: np.ndarray,
        values: np.ndarray,
        law: CellLaw,
        log_baseline: np.ndarray | None = None,
        limits: Limits = Limits(),  # noqa: B008
    ) -> None:
        self._first = values
        self._law = law
        self._limits = limits
        free = np.flatnonzero(_may_change(ends, values, law))
        ends, self._component = _by_component(ends[free])
        #: The number of cells that may change. If it is 0, there is only one state.
        self.free = len(free)
        theta = np.zeros(len(free)) if log_baseline is None else log_baseline[free]
        if self.free and (law.binary or law.poisson):
            theta = _with_factors(ends, values[free], theta, law)

        order = np.argsort(ends.ravel(), kind="stable")
        place = np.empty(len(order), np.int32)
        place[order] = np.arange(len(order))
        cells = np.bincount(ends.ravel())
        start = np.concatenate([[0], np.cumsum(cells)])
        self._cell = free[order >> 1]  # of each half
        self._halves = Halves(
            node=ends.ravel()[order].astype(np.int32),
            twin=place[order ^ 1],
            theta=theta[order >> 1],
            start=start,
            mean=_at_nodes(ends, values[free]) / cells,
        )
        self._limits_by_half = limits
        if len(limits.pair):
            self._limits_by_half = limits._replace(
                pair=limits.pair[self._cell], products=limits.products[self._cell]
            )

    def run(self, values: np.ndarray, sweeps: int, state: np.ndarray) -> tuple[np.ndarray, int, int]:
        """New values after some sweeps, the number of times that a cell changed, and the steps made."""
        values, changed, steps = self._run(values, self._broods, sweeps, state)
        return values, changed, int(steps.sum())

    def _run(
        self, values: np.ndarray, broods: Broods, sweeps: int, state: np.ndarray
    ) -> tuple[np.ndarray, int, np.ndarray]:
        from netmaxent.sampling.chains.worm_kernels import worm_sweeps

        size = len(self._cell)
        trail = Trail(
            value=values[self._cell].astype(float),
            net=np.zeros(size, np.int32),
            touched=np.empty(self.free, np.int32),
            is_touched=np.zeros(size, bool),
        )
        limits = self._limits_at(values)
        steps = np.zeros(len(broods.worms), np.int64)
        changed = 0
        at_once = max(_HALVES_PER_CALL // max(size, 1), 1)
        for done in range(0, sweeps, at_once):
            checkpoint()
            now = min(at_once, sweeps - done)
            changed += worm_sweeps(self._halves, self._law, limits, trail, broods, steps, now, state)
        values = values.copy()
        values[self._cell] = trail.value
        return values, changed, steps

    def _limits_at(self, values: np.ndarray) -> Limits:
        limits = self._limits
        if not len(limits.pair):
            return limits
        taken = np.bincount(limits.pair, values) > 0
        excess = limits.products[values > 0].sum(axis=0) - limits.products[self._first > 0].sum(axis=0)
        return self._limits_by_half._replace(taken=taken, excess=excess)

    @cached_property
    def _broods(self) -> Broods:
        """Those of a sweep, whose numbers of worms come from a trial with a seed of its own.

        A sweep that simply ended after so many steps would favour the states in which long worms end.
        """
        broods, steps_a_sweep = _empty_broods(self._halves, self._component)
        enough = _TRIAL_SWEEPS * steps_a_sweep + _FEW_STEPS
        worms = np.zeros_like(enough)
        steps = np.zeros_like(enough)
        values = self._first
        state = seeds.state(0)
        while True:
            # Most of the steps are those of a few long worms, so a mean needs many worms.
            goes_on = (steps < enough) | ((worms < _TRIAL_WORMS) & (steps < _LONGEST_TRIAL * enough))
            if not goes_on.any():
                return broods._replace(worms=np.ceil(steps_a_sweep * worms / steps).astype(np.int64))
            more = np.where(goes_on, worms + 1, 0)
            values, _, made = self._run(values, broods._replace(worms=more), 1, state)
            worms += more
            steps += made


def _empty_broods(halves: Halves, component: np.ndarray) -> tuple[Broods, np.ndarray]:
    """A brood of long worms for each component, one of short worms if it is large, and their steps a sweep.

    Among scattered cells a worm must go far to close. Along a band of cells, one that does so treads the same
    ground over and over, and short ones move more.
    """
    nodes = np.bincount(component)
    starts = halves.start[np.concatenate([[0], np.cumsum(nodes)])]
    first = starts[:-1]
    size = np.diff(starts)
    short = _SHORT_WORM * (size // nodes) ** 2 + _FEW_STEPS
    is_large = short < size
    broods = Broods(
        first=np.concatenate([first, first[is_large]]),
        size=np.concatenate([size, size[is_large]]),
        longest=np.concatenate([_LONG_WORM * size + 10 * _FEW_STEPS, short[is_large]]),
        worms=np.zeros(len(size) + is_large.sum(), np.int64),
    )
    return broods, np.concatenate([2 * size, size[is_large]])


def _at_nodes(ends: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each node's sum of a value of the cells."""
    return np.bincount(ends.ravel(), np.repeat(values, 2))


def _components(tails: np.ndarray, heads: np.ndarray, size: int, connection: str) -> np.ndarray:
    graph = sparse.csr_array((np.ones(len(tails), bool), (tails, heads)), (size, size))
    return connected_components(graph, connection=connection)[1].astype(np.int64)


def _may_change(ends: np.ndarray, values: np.ndarray, law: CellLaw) -> np.ndarray:
    """Which cells may differ between two states. Some of them may still be forced, in a few ways.

    In the residual graph, node u stands for "u has too much" and u + size for "u has too little". A cell that
    can change leads from one to the other, and can change for good only if that arc is on a cycle.
    """
    if not len(ends):
        return np.zeros(0, bool)
    size = int(ends.max()) + 1
    can_lose = ends[values > 0]
    can_gain = ends[values == 0] if law.binary else ends
    tails = np.concatenate([can_lose, can_gain + size]).ravel()
    heads = np.concatenate([can_lose + size, can_gain])[:, ::-1].ravel()
    strong = _components(tails, heads, 2 * size, "strong")
    free = strong[ends[:, 0]] == strong[ends[:, 1] + size]
    # A weighted cell that can lose and gain is such a cycle by itself. But a tree of them cannot change.
    component = _components(ends[free, 0], ends[free, 1], size, "weak")
    nodes = np.bincount(component)
    cells = np.bincount(component[ends[free, 0]], minlength=len(nodes))
    return free & (cells >= nodes)[component[ends[:, 0]]]


def _by_component(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends with their nodes numbered anew, component by component, and each node's component."""
    nodes, ends = np.unique(ends.ravel(), return_inverse=True)
    ends = ends.reshape(-1, 2)
    component = _components(ends[:, 0], ends[:, 1], len(nodes), "weak")
    order = np.argsort(component, kind="stable")
    return np.argsort(order)[ends], component[order]


def _with_factors(ends: np.ndarray, values: np.ndarray, log_baseline: np.ndarray, law: CellLaw) -> np.ndarray:
    """θ_ij = log b_ij + λ_i + λ_j, such that independent cells have about the right sums.

    In each pass, a node's λ makes up half of the error in the log of its sum, or if binary of its odds.
    """
    sums = _at_nodes(ends, values)
    cells = np.bincount(ends.ravel())
    typical_delta = np.sqrt(np.maximum(sums / cells, 1))
    theta = log_baseline - log_baseline.max()
    for _ in range(_PASSES):
        checkpoint()
        expected = _at_nodes(ends, special.expit(theta) if law.binary else np.exp(theta))
        error = np.log(sums) - np.log(np.maximum(expected, _TINY))
        if law.binary:
            error -= np.log(cells - sums) - np.log(np.maximum(cells - expected, _TINY))
        step = np.clip(error / 2, -_LONGEST_STEP, _LONGEST_STEP)
        theta = theta + step[ends[:, 0]] + step[ends[:, 1]]
        if np.max(np.abs(error) * typical_delta) < _ROUGHLY:
            break
    return theta
