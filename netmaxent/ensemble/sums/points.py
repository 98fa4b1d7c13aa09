"""Chooses the points over whose pairs the sums of a model run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from netmaxent.ensemble.groups import Grouping, least_of_each
from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums.bands import walk_of
from netmaxent.ensemble.sums.basis import Basis
from netmaxent.ensemble.sums.pairs import AllPairs, Segments, Strip
from netmaxent.ensemble.sums.panels import Panels, Resolution, resolution_for
from netmaxent.ensemble.terms import Predictor

#: Up to so many pairs of groups, for one statistic and for two, every group stands for itself.
DIRECT_PAIRS = 70_000, 2_500_000
#: Many blocks seldom fill a grid, so with two statistics they may have so many times as many.
_MORE_AMONG_MANY = 4


class OwnPairs(NamedTuple):
    """Where a strip has a group with itself, and the `Points.share` of those pairs."""

    index: Any
    share: np.ndarray
    empty: Any  #: the index of those that have no cell


class Points:
    """The points of both sides, and the walk over their pairs. ``predictor`` is on the points.

    Where the points are few, a function's values are ``stored`` in a table and reduced afterwards.

    A group that stands for itself on both sides counts its own pairs of nodes exactly, since to subtract its
    loops afterwards could cancel.
    """

    def __init__(self, predictor: Predictor, bases: list[Basis], accuracy: float, stored: bool) -> None:
        self.bases = (bases[0], bases[-1])
        self.stored = stored
        self._blocks = predictor.block_term.pairs.shape
        self.pairs = AllPairs(predictor, half=not accuracy) if stored else walk_of(predictor)
        #: A bound on the relative error of sums, beyond rounding; 0 if the points are the groups.
        self.accuracy = accuracy
        #: How much more than once a node meets itself: e in (2) of the package's notes.
        self.extra = predictor.layout.extra_loops
        #: For each point of rows, the same group's point of columns if their pair is special, or else -1.
        self.mate = np.full(len(bases[0].points), -1)
        if self.extra:
            #: The groups that stand for themselves on both sides.
            self.exact = (bases[0].place >= 0) & (bases[-1].place >= 0)
            self.mate[bases[0].place[self.exact]] = bases[-1].place[self.exact]
        #: Whether some group has a D, in (3) of the package's notes.
        self.has_diagonal = bool(self.extra) and not self.exact.all()

    @cached_property
    def segments(self) -> tuple[Segments, Segments]:
        return self.pairs.segments(0), self.pairs.segments(1)

    @cached_property
    def members(self) -> list[sparse.csc_array]:
        """For each side, which points (second axis) are in each block."""
        members = []
        for basis, blocks in zip(self.bases, self._blocks, strict=True):
            size = len(basis.points)
            listed = np.ones(size), basis.points.block, np.arange(size + 1)
            members.append(sparse.csc_array(listed, (blocks, size)))
        return members

    def share(self, rows: np.ndarray) -> np.ndarray:
        """The factor by which loops change the number of cells between these points and their mates."""
        return 1 + self.extra / self.bases[0].points.count[rows]

    @cached_property
    def own_pairs(self) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray]:
        """The rows and the columns of all pairs of mates, and their `share`."""
        rows = np.flatnonzero(self.mate >= 0)
        return (rows, self.mate[rows]), self.share(rows)

    def strips(self) -> Iterable[tuple[Strip, OwnPairs]]:
        """The walk. That over the groups themselves is short and is repeated, so it is kept."""
        return self._strips() if self.accuracy else self._kept_strips

    def _strips(self) -> Iterator[tuple[Strip, OwnPairs]]:
        for strip in self.pairs.strips():
            rows, index = strip.find(self.mate)
            share = self.share(rows)
            empty = [places[share == 0] for places in index]
            yield strip, OwnPairs((..., *index), share, (..., *empty))

    @cached_property
    def _kept_strips(self) -> list[tuple[Strip, OwnPairs]]:
        return list(self._strips())


class PointChoice:
    """The `Points` of the models that differ from ``template`` by their multipliers alone."""

    def __init__(self, template: Parameters) -> None:
        self._template = template
        self._distinct = template.predictor.distinct_sides
        self._statistics = len(template.family.parts)
        self._many_blocks = template.predictor.block_term.pairs.many

    @cached_property
    def direct(self) -> Points | None:
        """The groups themselves, if they are few enough."""
        predictor = self._template.predictor
        sides = self._template.sides
        pairs = walk_of(predictor).size if self._many_blocks else len(sides[0]) * len(sides[1])
        most = DIRECT_PAIRS[self._statistics - 1]
        if self._many_blocks and self._statistics > 1:
            most *= _MORE_AMONG_MANY
        if pairs > most:
            return None
        bases = [Basis(sides[side]) for side in self._distinct]
        return Points(predictor, bases, accuracy=0, stored=not self._many_blocks)

    @cached_property
    def _strata(self) -> list[Grouping]:
        return [self._template.sides[side].strata() for side in self._distinct]

    def __call__(self, parameters: Parameters, wanted: float) -> tuple[Points, Parameters]:
        """Points for sums with the ``wanted`` relative error, and the model on them."""
        if self.direct is not None:
            return self.direct, parameters
        resolution = resolution_for(self._statistics, wanted)
        stored = self._statistics == 1 and not self._many_blocks
        bases = self._panels(parameters, resolution, stored)
        on_points = parameters.with_sides(bases[0].points, bases[-1].points)
        return Points(on_points.predictor, bases, resolution.accuracy, stored), on_points

    def _panels(self, parameters: Parameters, resolution: Resolution, stored: bool) -> list[Basis]:
        family = parameters.family
        sides = parameters.sides
        strata = self._strata
        # The group with the greatest last multiplier leads its stratum.
        leaders = [least_of_each(-sides[side].multipliers[-1], *strata[side]) for side in self._distinct]
        shifts = [np.zeros(len(own)) for own in leaders]
        if family.parts[-1].needs_negative_theta:
            shifts = _shifts(parameters.with_sides(sides[0].take(leaders[0]), sides[1].take(leaders[-1])))
        result: list[Basis] = []
        for side in self._distinct:
            own = np.zeros(len(sides[side]), bool)
            if parameters.layout.hollow:  # only a leader's missing loop can outweigh the rest of its row
                own[leaders[0]] = True
                own[leaders[-1]] = True
            result.append(
                Panels(sides[side], family, strata[side].codes, shifts[side], own, resolution, stored)
            )
        return result


def _shifts(leaders: Parameters) -> list[np.ndarray]:
    """For each stratum of each side, the most that a partner and their blocks add to the last multiplier.

    With this shift the singularity of a group's heaviest cell lies at 0, where the family's smooth coordinate
    expects it. ``leaders`` has the leading group of each stratum.
    """
    term = leaders.predictor.block_term
    own = [side.multipliers[-1] for side in leaders.sides]
    reach = [np.full(len(side), -np.inf) for side in own]
    for strip in walk_of(leaders.predictor).strips():
        ends = np.broadcast_arrays(strip.g, strip.h)
        free = np.isfinite(leaders.natural(*ends)[-1])
        g = ends[0][free]
        h = ends[1][free]
        block = leaders.block_multipliers[-1].take(term.pair(g, h))
        np.maximum.at(reach[0], g, block + own[1][h])
        np.maximum.at(reach[1], h, block + own[0][g])
    if leaders.layout.symmetric:
        reach = [np.maximum(*reach)] * 2
    # A stratum with no free cell may have any shift that makes its multipliers negative.
    return [np.where(np.isfinite(far), far, -near - 1) for far, near in zip(reach, own, strict=True)]
