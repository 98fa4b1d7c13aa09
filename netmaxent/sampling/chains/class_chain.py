"""The chain that keeps degrees exactly and strengths nearly, by keeping classes of similar weights.

Let a cell's law have the form P(w_ij = w) ∝ h(w) f_i(w) f_j(w), as the geometric, exponential, Poisson and
degree-and-strength models do. A network's probability then depends only on how many edges of each weight each
node has. Given those numbers all networks are equally likely, so the uniform law on them is the exact test of
all such models at once. A class of similar weights stands in for one weight.

A state gives each edge a class. There are two moves, each of which leaves the uniform law invariant:

- A *swap* exchanges the nodes in two slots of one class, as in `slot_chain`. It needs two empty cells.
- A *trade* exchanges two classes around a 4-cycle (`class_trades`). It needs none, so it moves dense data.

Suppose that w_ij = a_i a_j ε on edges that were placed with no regard to a. The law of an edge then has the
further factor exp(-log a_i log a_j / var(log ε)), which an empty cell lacks. Swaps that ignored it would join
nodes of like activity too often, by many standard deviations. So swaps keep three more things, which trades
keep anyway:

- the number of edges between each two strata of activity, since only nodes of one stratum change slots;
- the sum over the edges of the product of their ends' activities, to within what a few swaps change. That is
  the statistic on which the factor depends, and strata alone hold it too loosely;
- in large networks, each node's number of neighbours in each stratum. Otherwise a node's classes would tie
  down how active its neighbours are, which in the data varies by chance.

Activities are estimated from each node's classes, which no move changes. So where there is no such factor,
the test stays exact.

In signed data the two signs have classes of their own. Nodes that differ in hostility give the same kind of
factor, so their share of negative edges is a second *trait* beside the activity, and is treated like it.

Two kinds of data have moves of their own, in `class_worms`: signs on edges that stay, and few allowed cells.
The second cannot keep strata, and keeps the sums of products alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from netmaxent.ensemble.groups import group
from netmaxent.network.allowed import Allowed, CellList
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.network.orientation import in_order, is_upright, transposed
from netmaxent.sampling.chains.activity import ends_by_side, strata_for
from netmaxent.sampling.chains.chain import Chain, as_state, numpy_generator, totals_in_words
from netmaxent.sampling.chains.class_worms import ClassWorms, TwoClassWorms
from netmaxent.sampling.chains.dealing import dealing_in_words, with_dealt_weights
from netmaxent.sampling.chains.degree_chain import require_swappable
from netmaxent.sampling.chains.departure import Yardstick
from netmaxent.sampling.chains.gauge import Gauge
from netmaxent.sampling.chains.mask import turned
from netmaxent.sampling.chains.slot_chain import Kept
from netmaxent.sampling.chains.slots import Neighbours, Rules, Slots, Windows
from netmaxent.sampling.chains.weight_classes import WeightClasses

#: Swaps and trades take turns after so many sweeps, since each must first index the edges anew.
_SWEEPS_A_TURN = 6
#: In a sweep, trades read each edge about so often, in dense data or where nothing else moves.
_MANY_READS = 12
_FEW_READS = 3  # elsewhere
#: Data is dense if this share of its cells hold an edge.
_DENSE = 0.25
#: Among so few edges, swaps make excursions as in `slot_chain`, which reach what single moves cannot.
_FEW_EDGES = 100
#: If less than this share of the cells is allowed, blind swaps mostly fail, and worms take their place.
_FEW_CELLS = 0.25
#: Among so few allowed cells they are cheap, and are added if there are no strata to keep.
_TINY = 5000
#: From so many edges on, swaps keep each node's neighbours in each stratum.
_MANY_EDGES = 5000
#: In sparse data the strata are merged into so many for that, since more would leave too few moves.
_COARSE_STRATA = 4
#: How far the sum of the activities' products may stray, in variances of the activity, times the number of
#: strata. A swap changes that sum by about a third of this.
_LEEWAY = 10
#: The same for worms, which change one edge at a time, and so the sum by about one such variance.
_WORM_LEEWAY = 2
_LONGEST = 128
_WITHOUT_STRATA = (
    "With so few allowed pairs, samples keep only roughly how often strong nodes are joined, which alone can "
    "make the assortativity of strengths significant."
)


def _neighbour_strata(edges: int, fill: float) -> int:
    """The number of strata in each of which a node keeps its number of neighbours."""
    if edges < _MANY_EDGES:
        return 1
    return strata_for(edges) if fill >= _DENSE else _COARSE_STRATA


class ClassChain(Chain):
    """Uniform on the networks with the data's numbers of edges at each node in each class of weights.

    With ``keep="topology+strength"``, on those of them that have the data's edges. A state holds each edge's
    class, plus 1, as its weight. The chain runs on the data or on its transpose, whichever is upright.
    """

    # A few edges, mostly heavy ones among hubs, can take very long to move. Where they stay, a test is on
    # the safe side, and its result says how much moved. So the pilot does not wait for them.
    slack = 0.05
    classes: WeightClasses

    def __init__(self, data: Network, keep: str, kept: Kept, ratio: float) -> None:
        require_swappable(data)
        self._data = data
        self._kept = kept
        self._turned = not is_upright(data)
        upright = in_order(transposed(data) if self._turned else data)
        frame = replace(frame_of(upright), domain="integer")
        self.classes = WeightClasses(upright, ratio)
        order = np.argsort(self.classes.codes, kind="stable")  # so that a class lies together in memory
        self.start = Network(
            frame, upright.source[order], upright.target[order], self.classes.codes[order] + 1
        )
        self.keep = keep
        self.weight_ratio = ratio
        self.edges = len(data.source)
        self.rigid = self.edges < 2
        self.longest = max(_LONGEST, 8 * self.cheap_sweeps)
        self.caveat = kept.caveat
        self.words = self._words()
        self._upright = upright
        self._block = self._blocks_by_side()

        self._allowed = kept.allowed
        if kept.allowed is not None and self._turned:
            self._allowed = turned(kept.allowed)
        cells = frame.layout.cells(*frame.shape)
        open_cells = cells if kept.allowed is None else kept.allowed.count
        fill = self.edges / max(open_cells, 1)
        self.edges_stay = fill == 1 or keep == "topology+strength"
        self._reads = _MANY_READS if self.edges_stay or fill >= _DENSE else _FEW_READS
        is_tiny = strata_for(self.edges) == 1 and open_cells <= _TINY
        self._needs_worms = self._worms_apply and (is_tiny or open_cells < _FEW_CELLS * cells)
        self._strata = 1 if self._needs_worms or keep == "degree" else strata_for(self.edges)
        self._neighbour_strata = min(_neighbour_strata(self.edges, fill), self._strata)
        self.is_blind = kept.blocks is None and not (self._needs_worms or self.edges_stay)
        if self._needs_worms and self._traits:
            self.caveat = _WITHOUT_STRATA

    @property
    def _worms_apply(self) -> bool:
        """Whether worms can move the edges among allowed cells. They keep no blocks and no connection."""
        kept = self._kept
        return kept.allowed is not None and kept.blocks is None and not (kept.connected or self.edges_stay)

    def _words(self) -> str:
        frame = frame_of(self._data)
        signs = "positive and negative " if frame.domain == "signed" else ""
        degrees = f"exact {signs}{totals_in_words(frame, 'degrees')}"
        parts = ["the same edges"] if self.keep == "topology+strength" else []
        if signs or not parts:
            parts.append(f"and {degrees}" if parts and self.classes.signs_only else degrees)
        parts += self._kept.words()
        if not self.classes.signs_only:
            parts.append(self._weights_in_words())
        return ", ".join(parts)

    def _weights_in_words(self) -> str:
        if self.classes.exact:
            return "and exact strengths (each node keeps its own weights)"
        within = f"within a factor of {self.weight_ratio:.10g}"
        return f"and nearly exact strengths (each node keeps its own weights {within})"

    def _blocks_by_side(self) -> np.ndarray:
        """The block of each node of `ends_by_side`."""
        frame = frame_of(self._data)
        blocks = np.zeros(frame.size, np.int64) if self._kept.blocks is None else self._kept.blocks
        if frame.layout.directed:
            return np.tile(blocks, 2)
        return np.roll(blocks, -len(frame.rows)) if self._turned else blocks

    @cached_property
    def _kind(self) -> np.ndarray:
        """A number that nodes of `ends_by_side` share if they agree in side, block and stratum."""
        stratum = self.classes.merged_strata(1 if self.edges_stay else self._strata)
        is_target = np.arange(len(stratum)) >= len(self.start.rows)
        return group([1 * is_target, self._block, stratum]).codes

    def _slots(self, network: Network) -> Slots:
        """Slots exchange nodes if they agree in class of weight, node's kind, and neighbour's stratum."""
        by_side = ends_by_side(network)
        classes = weights_of(network)[:, None] * (self._kind.max() + 1) + self._kind[by_side]
        of_neighbour = self.classes.merged_strata(self._neighbour_strata)[by_side[:, ::-1]]
        classes = classes * (of_neighbour.max() + 1) + of_neighbour
        ends = np.column_stack([network.source, network.target + self._rules.shift])
        return Slots.of(ends, classes, self._rules.unordered)

    @cached_property
    def _traits(self) -> list[np.ndarray]:
        """Those traits of the nodes whose sums of products are kept."""
        if self.edges_stay or self.keep == "degree" or strata_for(self.edges) == 1:
            return []
        return self.classes.traits

    @cached_property
    def _leeway(self) -> np.ndarray:
        variances = np.array([trait[ends_by_side(self.start)].var() for trait in self._traits])
        leeway = _WORM_LEEWAY if self._needs_worms else _LEEWAY / self._strata
        return leeway * variances + 1e-9  # and some rounding

    @cached_property
    def _rules(self) -> Rules:
        frame = frame_of(self.start)
        if self.edges_stay:
            edges = CellList(frame.layout, frame.shape, self._upright.source, self._upright.target)
            return Rules.for_layout(frame, self.edges, Allowed(edges, lists_forbidden=False))
        by_role = np.empty((frame.size, len(self._traits), 2))
        for k, trait in enumerate(self._traits):
            by_role[:, k] = np.column_stack(np.split(trait, 2) if frame.layout.directed else [trait, trait])
        rules = Rules.for_layout(frame, self.edges, self._allowed)
        return rules._replace(traits=by_role, leeway=self._leeway)

    def _products(self, network: Network) -> np.ndarray:
        """For each trait, the sum over the edges of the product of their ends' values."""
        ends = ends_by_side(network)
        return np.array([np.sum(trait[ends[:, 0]] * trait[ends[:, 1]]) for trait in self._traits], float)

    @cached_property
    def _products_of_data(self) -> np.ndarray:
        return self._products(self.start)

    @cached_property
    def _windows(self) -> Windows:
        rules = self._rules._replace(excess=np.zeros(len(self._traits)))
        return Windows.by_trial(self._slots(self.start), rules, frame_of(self.start).size, self.edges)

    @cached_property
    def _worms(self) -> ClassWorms | TwoClassWorms | None:
        if self.edges_stay:
            only_signs_move = self.classes.is_negative.tolist() == [True, False] and self._kept.blocks is None
            return TwoClassWorms(self.start) if only_signs_move else None
        if self._needs_worms:
            assert self._allowed is not None
            return ClassWorms(self.start, self._allowed, self._traits, self._leeway)
        return None

    def _steps(self) -> list[Callable[[Network, int, np.ndarray], tuple[Network, int]]]:
        """The moves, which take turns."""
        if isinstance(self._worms, TwoClassWorms):
            return [self._worms]
        steps = [] if self._worms is None else [self._worms]
        if self.edges <= _FEW_EDGES or not (self.edges_stay or self._needs_worms):
            return [*steps, self._swapped, self._traded]
        return [*steps, self._traded]

    def _swapped(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int]:
        from netmaxent.sampling.chains.class_swaps import shuffle_slots

        frame = frame_of(network)
        slots = self._slots(network)
        rules = self._rules._replace(excess=self._products(network) - self._products_of_data)
        if self._kept.connected:
            around = Neighbours.of(slots.node, frame.size, rules, self._windows.small, self._windows.window)
            moves, _ = slots.run(rules, 2 * sweeps * self.edges, state, around)
        elif self.edges <= _FEW_EDGES:
            moves, _ = slots.run(rules, sweeps * self.edges, state)
        else:
            moves = shuffle_slots(slots, rules, sweeps, state)
        source = slots.ends[:, 0].copy()
        target = slots.ends[:, 1] - rules.shift
        return as_state(frame, source, target, network.weight), moves

    def _traded(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int]:
        from netmaxent.sampling.chains.class_trades import trade_classes

        codes = weights_of(network).astype(np.int32)
        work = self._reads * sweeps * self.edges
        moves = trade_classes(ends_by_side(network), codes, self._block, work, state)
        return Network(frame_of(network), network.source, network.target, codes), moves

    def advance(self, network: Network, sweeps: int, state: np.ndarray) -> tuple[Network, int, int]:
        turn = max(_SWEEPS_A_TURN, math.ceil(self.cheap_sweeps / 4))
        steps = self._steps()
        moves = 0
        for done in range(0, sweeps, turn):
            for step in steps:
                network, made = step(network, min(turn, sweeps - done), state)
                moves += made
        return network, moves, max(2 * sweeps * self.edges, moves)

    def gauge(self) -> Gauge:
        """The shares of the edges, and of the weight, that have moved; and that of each sign's edges."""
        yardstick = Yardstick(self._upright, self.classes)
        typical = np.exp(self.classes.level - self.classes.level.max())

        def shares(network: Network) -> list[float]:
            codes = weights_of(network) - 1
            moved = yardstick.has_moved(network, codes)
            values = [moved.mean(), np.average(moved, weights=typical[codes])]
            negative = self.classes.is_negative[codes]
            if 0 < negative.sum() < len(codes):
                values += [moved[negative].mean(), moved[~negative].mean()]
            return [float(value) for value in values]

        return shares

    def finish(self, network: Network, state: np.ndarray) -> Network:
        weight = self.classes.dealt(ends_by_side(network), weights_of(network) - 1, numpy_generator(state))
        return self._as_data(network, weight)

    def _as_data(self, network: Network, weight: np.ndarray) -> Network:
        """A state's edges with these weights, in the data's frame."""
        ends = (network.target, network.source) if self._turned else (network.source, network.target)
        return Network(frame_of(self._data), *ends, weight)


class SignedDegreeChain(ClassChain):
    """Uniform on the networks with the data's positive and negative degrees: each sign is one class.

    The weights of each sign are dealt out as by `DegreeChain`.
    """

    slack = 0.01

    def __init__(self, data: Network, kept: Kept) -> None:
        super().__init__(data, "degree", kept, math.inf)
        self.weight_ratio = None

    def _weights_in_words(self) -> str:
        return dealing_in_words(self._data).removeprefix(", ") + " of the same sign"

    def finish(self, network: Network, state: np.ndarray) -> Network:
        is_negative = self.classes.is_negative[weights_of(network) - 1]
        sample = self._as_data(network, np.where(is_negative, -1.0, 1.0))
        weight = weights_of(sample)
        for sign in (1, -1):
            chosen = sign * weight > 0
            data = _part(self._data, sign * weights_of(self._data) > 0)
            weight[chosen] = with_dealt_weights(data, _part(sample, chosen), state).weight
        return sample


def _part(network: Network, chosen: np.ndarray) -> Network:
    return Network(
        frame_of(network), network.source[chosen], network.target[chosen], weights_of(network)[chosen]
    )
