"""Sums over pairs of groups that are computed as they are needed: quadratic time, but linear memory.

A hurdle family has two multipliers a node, which interpolation in one variable cannot follow.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums.base import MomentSums, Strata, Summation, Sums
from netmaxent.families.base import Law
from netmaxent.families.hurdle import Hurdle

_CHUNK = 2**17


class Factors(NamedTuple):
    """One end's share of each cell, in the terms of `Hurdle`."""

    against: np.ndarray  #: exp(-θ₀); 0 where the cell is forced full, and infinite where forced empty
    numerator: np.ndarray  #: a(θ₁)
    denominator: np.ndarray  #: b(θ₁)


class _Stratum(NamedTuple):
    """Some near groups of one block and recession."""

    groups: np.ndarray
    factors: Factors


class Stream(Summation):
    """Sums the moments of a hurdle family in a kernel, and other functions in chunks of rows."""

    def __init__(self, parameters: Parameters, strata: Strata | None) -> None:
        super().__init__(parameters, strata)
        if not issubclass(parameters.family, Hurdle):
            raise NotImplementedError(f"sums of the {parameters.family.name} family cannot be streamed")
        self._fraction = parameters.family.excess_family.mean_as_fraction
        self._near = [list(self._near_strata(side)) for side in parameters.predictor.distinct_sides]

    def moments(self) -> MomentSums | None:
        sums: list[Sums] = [_Compiled(self.parameters, self, moment) for moment in range(6)]
        return MomentSums(sums[0], sums[1:3], sums[3:]) if np.isfinite(sums[0].total()) else None

    def sums(self, function: Callable[[Law], np.ndarray]) -> Sums:
        return _Chunked(self.parameters, function)

    def _factors(self, theta: np.ndarray) -> Factors:
        return Factors(np.exp(-theta[0]), *self._fraction(theta[1]))

    def _near_strata(self, side: int) -> Iterator[_Stratum]:
        near, (stratum, size) = self.parameters.sides[side], self.strata[side]
        order = np.argsort(stratum, kind="stable")
        for groups in np.split(order, np.searchsorted(stratum[order], np.arange(1, size))):
            yield _Stratum(groups, self._factors(near.multipliers.take(groups, axis=1)))

    def _far_factors(self, side: int, g: int) -> Factors:
        """All of θ but the near group's own multipliers, for the cells of the stratum of group g."""
        p = self.parameters
        near, far = p.sides[side], p.sides[1 - side]
        pair = (far.block, near.block[g]) if side else (near.block[g], far.block)
        theta = far.multipliers + p.block_multipliers[:, pair[0], pair[1]]
        recession = near.recession[:, [g]] + far.recession + p.block_recession[:, pair[0], pair[1]]
        return self._factors(np.where(recession == 0, theta, np.copysign(np.inf, recession)))

    def dot(self, moment: int, vector: np.ndarray, side: int) -> np.ndarray:
        """`Sums.dot` for one of the moments, as `hurdle_kernel` numbers them."""
        from netmaxent.ensemble.sums.hurdle_kernel import moment_sums

        near, far = self.parameters.sides[side], self.parameters.sides[1 - side]
        weight, own_weight = far.count * vector, (far.count + self.parameters.layout.diagonal - 1) * vector
        result = np.empty(len(near))
        for groups, factors in self._near[-1 if side else 0]:
            place = np.full(len(far), -1)
            if self.parameters.layout.diagonal != 1:
                place[groups] = np.arange(len(groups))
            partners = self._far_factors(side, groups[0])
            result[groups] = moment_sums(moment, factors, partners, weight, place, own_weight)
        return near.count * result


@dataclass
class _Compiled(Sums):
    parameters: Parameters
    stream: Stream
    moment: int

    @cached_property
    def _total(self) -> float:
        return super().total()

    def total(self) -> float:
        return self._total

    def dot(self, vector: np.ndarray, side: int = 0) -> np.ndarray:
        return self.stream.dot(self.moment, vector, side)

    def explicit(self) -> np.ndarray:
        def moment(law: Law) -> np.ndarray:
            log_partition, means, covariances = law.moments(law.theta)
            return [log_partition, *means, *covariances][self.moment]

        return _Chunked(self.parameters, moment).explicit()


@dataclass
class _Chunked(Sums):
    parameters: Parameters
    function: Callable[[Law], np.ndarray]

    def _chunks(self, side: int) -> Iterator[np.ndarray]:
        """The sums for one node of each near group, some groups at a time."""
        p = self.parameters
        near, far, extra = p.sides[side], p.sides[1 - side], p.layout.diagonal - 1
        everyone = np.arange(len(far))[None, :]
        for chunk in np.array_split(np.arange(len(near))[:, None], len(near) * len(far) // _CHUNK + 1):
            theta = p.natural(everyone, chunk) if side else p.natural(chunk, everyone)
            partners = far.count + extra * (chunk == everyone)
            theta[:, partners == 0] = -np.inf
            yield self.function(p.family(theta)) * partners

    def dot(self, vector: np.ndarray, side: int = 0) -> np.ndarray:
        return self.parameters.sides[side].count * np.concatenate([x @ vector for x in self._chunks(side)])

    def explicit(self) -> np.ndarray:
        return self.parameters.rows.count[:, None] * np.concatenate(list(self._chunks(0)))
