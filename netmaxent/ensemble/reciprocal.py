"""The model that keeps each node's one-way and mutual ties (RBCM).

The independent unit is the pair of nodes i and j. It is empty, has an arc from i, has an arc from j, or is
mutual, with the weights 1, x(i) y(j), x(j) y(i) and z(i) z(j). A state that the constraints rule out has the
weight 0.

References
----------
D. Garlaschelli and M. I. Loffredo (2006), Multispecies grand-canonical models for networks with reciprocity,
Physical Review E 73, 015101.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import xlogy

from netmaxent.ensemble.ensemble import Sampler
from netmaxent.ensemble.grouped import GroupedEnsemble
from netmaxent.ensemble.parameters import Parameters, Side
from netmaxent.ensemble.saved import Arrays, Saved, require
from netmaxent.ensemble.skipping import Edges
from netmaxent.ensemble.walked import WalkedEnsemble
from netmaxent.families.base import Law
from netmaxent.families.bernoulli import Bernoulli
from netmaxent.network.dyads import IN, MUTUAL, NONE, OUT, dyad_states
from netmaxent.network.layout import Layout


class ReciprocalEnsemble(WalkedEnsemble):
    """A cell alone follows a Bernoulli law, but it depends on its mirror image.

    ``logs`` has log x, log y and log z of each group. ``possible`` has a bit for each state that a pair of
    groups may take.
    """

    independent = False
    file_version = 3

    def __init__(self, group: np.ndarray, logs: np.ndarray, possible: np.ndarray) -> None:
        super().__init__(Bernoulli, Layout(directed=True), (group, group))
        self.logs = logs
        self.possible = possible
        self._factors = np.exp(logs)

    def weights(self, g: Any, h: Any) -> np.ndarray:
        """The weight of each state (first axis), for broadcasting groups."""
        x, y, z = self._factors
        possible = self.possible[g, h]
        weights = 1.0, x[g] * y[h], y[g] * x[h], z[g] * z[h]
        return np.array([weight * _has_state(possible, state) for state, weight in enumerate(weights)])

    def pair_states(self, g: Any, h: Any) -> np.ndarray:
        weights = self.weights(g, h)
        return weights / weights.sum(axis=0)

    def group_law(self, g: Any, h: Any) -> Law:
        weights = self.weights(g, h)
        with np.errstate(divide="ignore"):
            log_present = np.log(weights[OUT] + weights[MUTUAL])
            log_absent = np.log(weights[NONE] + weights[IN])
        return Bernoulli((log_present - log_absent)[None])

    def _may_have(self, state: int) -> np.ndarray:
        """Which groups may have a pair in this state."""
        return np.asarray(_has_state(self.possible, state).any(axis=1))

    def multipliers(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of the one-way ties."""
        log_x, log_y, _ = self.logs
        out = np.where(self._may_have(OUT), log_x, -np.inf)
        into = np.where(self._may_have(IN), log_y, -np.inf)
        return self._by_node(out, into)

    def over_pairs(self, function: Any) -> float:
        """The sum over all pairs of nodes of a function of their states' probabilities."""
        strips = (function(self.pair_states(g, h)) * cells for g, h, cells in self.strips())
        return sum(float(strip.sum()) for strip in strips) / 2

    def entropy(self) -> float:
        return self.over_pairs(lambda p: -xlogy(p, p).sum(axis=0))

    def log_likelihood(self, source: np.ndarray, target: np.ndarray, weight: np.ndarray | None) -> float:
        if np.any(source == target):
            return -np.inf
        i, j, state = dyad_states(self.shape[0], source, target)
        p = self.pair_states(self.groups[0][i], self.groups[0][j])
        certain = p[NONE] == 0
        if certain.sum() < round(self.over_pairs(lambda p: p[NONE] == 0)):
            return -np.inf
        with np.errstate(divide="ignore"):
            joined = np.log(p[state, np.arange(len(state))]).sum() - np.log(p[NONE][~certain]).sum()
        return float(joined + self.over_pairs(lambda p: xlogy(p[NONE] > 0, p[NONE])))

    def free_parameters(self, beyond_degrees: int) -> int:
        return min(max(3 * self.shape[0] - 1, 0), 3 * self.observations // 2)

    def sampler_above(self, min_weight: float) -> Sampler:
        """By Cauchy and Schwarz, a pair's odds of any tie are at most b(i) b(j), where b² = x² + y² + z²."""
        count = self.counts[0]
        factors = self._factors * [self._may_have(state) for state in (OUT, IN, MUTUAL)]
        totals = factors[:2] @ count
        if totals.all():  # x and y may trade a factor, and are best of one size
            factors[:2] *= np.sqrt(totals[::-1] / totals)[:, None]
        bound = np.sqrt((factors**2).sum(axis=0))
        is_isolated = bound == 0

        # Of a pair that cannot be empty, the end with more such pairs is proposed with everyone.
        certain = _has_state(self.possible, NONE) == 0
        certain_pairs = certain @ count
        is_proposed_with_all = (certain & (certain_pairs[:, None] >= certain_pairs)).any(axis=1)
        recession = np.where(is_proposed_with_all, 1.0, 0.0)
        recession[is_isolated] -= 2

        multipliers = np.log(np.where(is_isolated, 1, bound))
        side = Side(count, np.zeros(len(count), np.intp), recession[None], multipliers[None])
        parameters = Parameters.without_blocks(Bernoulli, Layout(), (side, side))
        return _PairSampler(self, GroupedEnsemble(parameters, self.groups), self.expected_edges())

    def to_arrays(self) -> Arrays:
        return {"row_group": self.groups[0], "tie_value": self.logs, "tie_states": self.possible}

    @classmethod
    def from_saved(cls, saved: Saved) -> ReciprocalEnsemble:
        frame = saved.frame
        require(frame.layout == Layout(directed=True) and not frame.weighted, "reciprocity and the layout")
        group = saved.indices("row_group")
        logs = saved.reals("tie_value")
        possible = saved.arrays["tie_states"]
        require(group.shape == (frame.size,) and np.all(group < frame.size), "nodes and groups")
        count = np.bincount(group)
        size = len(count)
        require(count.all() and logs.shape == (3, size), "nodes and groups")
        require(possible.shape == (size, size) and possible.dtype == np.uint8, "the states")
        require(np.all(possible & 0b1111), "the states")
        require(np.isfinite(logs).all() and np.all(logs < np.log(np.finfo(float).max)), "the multipliers")
        return cls(group, logs, possible)


@dataclass(frozen=True)
class _PairSampler:
    """A `Sampler`. It draws pairs from an undirected model that has more, and thins them to pick states."""

    model: ReciprocalEnsemble
    proposal: GroupedEnsemble
    expected_edges: float

    def draw(self, state: np.ndarray, part: int = 0, parts: int = 1) -> Edges:
        i, j, _ = self.proposal.sampler.draw(state, part, parts)
        group = self.model.groups[0]
        chances = self.model.pair_states(group[i], group[j])
        # A uniform number below the chance of the proposal falls on one of the states, or past them all.
        end_of_out, end_of_mutual, end_of_in = np.cumsum(chances[[OUT, MUTUAL, IN]], axis=0)
        keys = (i.astype(np.uint64) << np.uint64(32)) | j.astype(np.uint64)
        pick = _uniform(state, keys) * self.proposal.law(i, j).probability
        there = pick < end_of_mutual
        back = (end_of_out <= pick) & (pick < end_of_in)
        arcs = np.column_stack([there, back])
        return np.column_stack([i, j])[arcs], np.column_stack([j, i])[arcs], None


def _has_state(possible: np.ndarray, state: int) -> np.ndarray:
    """The bit of a state."""
    return (possible >> state) & 1


def _uniform(state: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """A uniform number for each key that depends on it and the state alone."""
    from netmaxent._util.compiled import mix

    z = mix(mix(keys + state[0]) + state[1])
    return (z >> np.uint64(11)) * 2.0**-53
