"""Steps for richer models of weights, whose last θ must be negative in every cell.

Far from the solution, a straight Newton step crosses that wall at a few nodes, and halving it stalls all the
others. These steps bend at each wall on its own. To first order they are the straight ones.

Write a = -λ for a node's rate and B = -β for that of a pair of blocks. The node of least rate *leads* its
block, and the heaviest cell of a pair has the rate T = a(leader) + a(other leader) + B. A constant can pass
from a block's nodes to its pairs without changing any cell. So a block's rates are measured from the *zero*
at which its leader has half the least T of the block. Rates that stay above their zero then keep that pair's
cells inside the domain, and B is raised to keep those of the other pairs.

Without loops a leader has no cell with itself. It may then pass below the zero, and the others must stay
above the zero by as much. A node's *slack* is its distance from its own wall.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from netmaxent.ensemble.groups import least_of_each
from netmaxent.ensemble.parameters import Parameters
from netmaxent.solve.hessian import Hessian
from netmaxent.solve.objective import Curvature
from netmaxent.solve.steps import Curve, StraightSteps, bent

#: One step divides a slack by at most this.
_SHRINK = 10.0


class WallSteps(StraightSteps):
    """The bent curve first. Where it must be shortened, the straight line may do better."""

    def __init__(self, template: Parameters) -> None:
        super().__init__(template.family)
        self.family, self.predictor = template.family, template.predictor
        predictor, term = self.predictor, self.predictor.block_term
        # The blocks of columns are numbered after those of rows, as their multipliers are.
        offset = 0 if predictor.layout.symmetric else term.pairs.shape[0]
        self.block = np.concatenate([term.blocks[side] + side * offset for side in predictor.distinct_sides])
        self.blocks = offset + term.pairs.shape[1]
        self.ends = term.pairs.ends[0], term.pairs.ends[1] + offset
        #: Unless bipartite, the same nodes' block on the other side.
        self.twin = (np.arange(self.blocks) + offset) % self.blocks

    def curves(self, x: np.ndarray, direction: np.ndarray, hessian: Curvature) -> list[Curve]:
        assert isinstance(hessian, Hessian)
        return [_Bend(self, x, direction, hessian), *super().curves(x, direction, hessian)]

    def leaders(self, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each block: its first and second node by rate, and whether it lacks the cell of its leaders.

        ``rates`` ends with an infinite one, which stands where a block has no such node.
        """
        first = least_of_each(rates[:-1], self.block, self.blocks)
        others = rates.copy()
        others[first] = np.inf
        second, count = least_of_each(others[:-1], self.block, self.blocks), self.predictor.counts[0]
        node, found = first % len(count), np.isfinite(rates[first])
        alone = found & found[self.twin] & (node == node[self.twin]) & (count[node] == 1)
        return first, second, alone & self.predictor.layout.hollow

    def heaviest(self, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The two ends of the heaviest cell of each pair of blocks."""
        (first, second, alone), (left, right) = self.leaders(rates), self.ends
        loop = alone[left] & (self.twin[left] == right)
        by_left = rates[second[left]] + rates[first[right]] < rates[first[left]] + rates[second[right]]
        return (
            np.where(loop & by_left, second[left], first[left]),
            np.where(loop & ~by_left, second[right], first[right]),
        )


def _shrunk(slack: np.ndarray, change: np.ndarray) -> np.ndarray:
    return slack * np.maximum(bent(np.ones_like(slack), change / slack), 1 / _SHRINK)


class _Bend:
    """The `Curve` from ``x`` along a direction. Each ``change`` is that of a whole straight step."""

    def __init__(self, rule: WallSteps, x: np.ndarray, direction: np.ndarray, hessian: Hessian) -> None:
        self.rule, self.x, self.direction = rule, x, direction
        predictor, term = rule.predictor, rule.predictor.block_term
        self.live = hessian.diagonal[-1, predictor.nodes] > 0
        #: With two statistics, the mean excess of each constraint's edges.
        self.excess = hessian.coupling / hessian.diagonal[0] if len(x) > 1 else None
        forced = (hessian.diagonal[-1:, predictor.blocks] <= 0) & (np.arange(term.size) < term.communities)
        pair_rate = np.where(term.table(1.0 * forced)[0, :-1], np.inf, self._pair_rates(x))
        rate, self.change = self._rates(x), np.append(-direction[-1, predictor.nodes], 0)
        i, j = rule.heaviest(rate)
        #: Each pair's T, and its change.
        self.heaviest = (
            rate[i] + rate[j] + pair_rate,
            self.change[i] + self.change[j] + self._pair_rates(direction),
        )
        self.first, self.second, alone = rule.leaders(rate)
        self.alone = alone & np.isfinite(rate[self.second[rule.twin]])
        least = np.full(rule.blocks, np.inf)
        for ends in rule.ends:
            np.minimum.at(least, ends, sum(rate[self.first[end]] for end in rule.ends) + pair_rate)
        self.zero = (rate[self.first] - least / 2)[rule.block]
        self.rate = rate - np.append(self.zero, 0)

    def _rates(self, x: np.ndarray) -> np.ndarray:
        return np.append(np.where(self.live, -x[-1, self.rule.predictor.nodes], np.inf), np.inf)

    def _pair_rates(self, x: np.ndarray) -> np.ndarray:
        return -self.rule.predictor.block_term.table(x[-1:, self.rule.predictor.blocks])[0, :-1]

    def __call__(self, length: float) -> np.ndarray:
        rule, rate, change = self.rule, self.rate, length * self.change
        result, nodes = self.x + length * self.direction, rule.predictor.nodes
        # A lone leader's wall is minus the next rate, and the others' wall is minus the leader's, or 0.
        leader, following = self.first[self.alone], self.second[rule.twin][self.alone]
        next_rate = _shrunk(rate[following], change[following])
        own = rate[leader] + rate[following], change[leader] + next_rate - rate[following]
        walls = np.zeros((2, rule.blocks))
        walls[:, rule.twin[self.alone]] = np.maximum([-rate[leader], next_rate - _shrunk(*own)], 0)
        wall, new_wall = walls[:, rule.block]
        slack, change = rate[:-1] - wall, change[:-1] - (new_wall - wall)
        (slack[leader], change[leader]), new_wall[leader] = own, -next_rate
        if self.excess is None:
            new_slack = _shrunk(slack, change)
        else:
            new_slack = self._with_presence(result, nodes, np.where(self.live, slack, np.nan), change, leader)
            blocks = rule.predictor.blocks  # a pair's slack is taken to be the rate of its mean edge
            typical = -rule.family.parts[1].from_smooth(-np.log(self.excess[blocks]))
            moved = self._with_presence(result, blocks, typical, -length * self.direction[1, blocks], [])
            np.copyto(result[1, blocks], self.x[1, blocks] + typical - moved, where=np.isfinite(moved))
        bent_rate = self.zero + new_wall + new_slack
        np.copyto(result[-1, nodes], -bent_rate, where=self.live & np.isfinite(bent_rate))
        if rule.predictor.block_term.communities:
            self._raise_pairs(result, length)
        return result

    def _with_presence(
        self, x: np.ndarray, part: slice, slack: np.ndarray, change: np.ndarray, leaders: Any
    ) -> np.ndarray:
        """The new slack of some constraints under a hurdle family. Their θ₀ in ``x`` is bent in place.

        A sparse node's degree is about exp(θ₀) Z₁. A straight step means to multiply it by 1 + z, with
        z = dθ₀ + m dθ₁ for the mean excess m, and a growing degree inflates dθ₁ by that factor too.
        """
        assert self.excess is not None
        family, excess = self.rule.family.parts[1], self.excess[part]
        presence, before = x[0, part], self.x[0, part]
        has_excess = np.isfinite(slack + change) & (excess > 0)
        z = presence - before - np.where(has_excess, excess * change, 0)
        growth = 1 + np.maximum(z, 0)
        presence[:] = before + np.log(growth) + np.clip(z, -1 - np.log(_SHRINK), 0)
        growth[leaders] = 1  # the others' wall rests on their step
        new_slack = _shrunk(slack, change / growth)
        typical = np.minimum(family.from_smooth(-np.log(excess)), -slack)
        old, new = family.moments(np.array([[typical, typical + slack - new_slack]])).log_partition
        presence -= np.where(has_excess, new - old, 0)
        return new_slack

    def _raise_pairs(self, x: np.ndarray, length: float) -> None:
        """Raise B in place, until each pair's heaviest cell has at least half its own bent rate."""
        predictor, term, rate = self.rule.predictor, self.rule.predictor.block_term, self._rates(x)
        i, j = self.rule.heaviest(rate)
        lack = bent(self.heaviest[0], length * self.heaviest[1]) / 2 - rate[i] - rate[j] - self._pair_rates(x)
        starts = term.design.indptr[: term.communities + 1]
        lack = np.where(np.isfinite(lack) & (self.heaviest[0] > 0), np.maximum(lack, 0), 0)[
            term.design.indices[: starts[-1]]
        ]
        x[-1, predictor.blocks][: term.communities] -= np.maximum.reduceat(lack, starts[:-1])
