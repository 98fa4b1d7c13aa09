"""Computes `Sums` over the cells of one model, by evaluating functions at all pairs of its points."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netmaxent._util.checks import require_memory
from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums.pairs import Strip
from netmaxent.ensemble.sums.points import OwnPairs, PointChoice
from netmaxent.ensemble.sums.sums import DirectSums, StoredSums, StreamedSums, Sums
from netmaxent.families.base import Law, OutsideError
from netmaxent.messages import Hint

_CHUNK = 10_000
#: So few always fit in memory, and to word a refusal for each of their sums would slow a small fit.
_FEW_PAIRS = 2**15

_Functions = Callable[[np.ndarray], list[np.ndarray]]


class MomentSums(NamedTuple):
    """The `Sums` of each of the family's `Moments`."""

    log_partition: Sums
    means: list[Sums]
    covariances: list[Sums]


class Summation:
    """Sums over the cells of a model, with a relative error below ``wanted`` where rounding allows it.

    A caller that sums many times keeps one ``choice``. Multipliers outside the family's domain raise
    `OutsideError`, here or in `moments`.
    """

    def __init__(
        self, parameters: Parameters, choice: PointChoice | None = None, wanted: float = 1e-12
    ) -> None:
        self.parameters = parameters
        self.points, self._on_points = (choice or PointChoice(parameters))(parameters, wanted)

    def sums(self, function: Callable[[Law], np.ndarray], products: bool = False) -> Sums:
        """Sums of a smooth function of the cells' law, which is 0 on those that are certainly absent.

        With ``products``, they can be multiplied with vectors.
        """
        family = self.parameters.family
        (sums,) = self._summed(lambda theta: [function(family(theta))], count=1, kept=int(products))
        return sums

    def moments(self, covariances: bool = True) -> MomentSums:
        """The sums that the dual needs."""
        family = self.parameters.family
        statistics = len(self.parameters.family.parts)
        kept = statistics * (statistics + 1) // 2 if covariances else 0

        def flat(theta: np.ndarray) -> list[np.ndarray]:
            if not family.admits(theta):
                raise OutsideError
            moments = family.moments(theta)
            return [moments.log_partition, *moments.means, *moments.covariances[:kept]]

        if family.parts[-1].needs_negative_theta and not family.admits(self._heaviest_cells()):
            raise OutsideError
        sums = self._summed(flat, 1 + statistics + kept, kept)
        return MomentSums(sums[0], sums[1 : 1 + statistics], sums[1 + statistics :])

    def _heaviest_cells(self) -> np.ndarray:
        """θ of a few cells, among which a step that leaves the domain usually shows at once."""
        g, h = (np.argsort(side.multipliers[-1])[-4:] for side in self._on_points.sides)
        theta = self._on_points.natural(g[:, None], h[None])
        is_of_two_groups = self.points.mate[g][:, None] != h
        return theta[:, is_of_two_groups]

    def _summed(self, functions: _Functions, count: int, kept: int) -> list[Sums]:
        """The sums of ``count`` functions of θ, of which the last ``kept`` are to be multiplied."""
        pairs = self.points.pairs
        stored = self.points.stored
        if pairs.size > _FEW_PAIRS:
            require_memory(
                16.0 * (count if stored else kept) * pairs.size,
                f"a model that must keep {pairs.size:,} pairs of groups of nodes apart",
                "use " + Hint(bins=...) + ", or fewer blocks or known patterns",
            )
        return self._stored(functions, count) if stored else self._streamed(functions, count, kept)

    def _evaluated(self, functions: _Functions) -> Iterator[tuple[Strip, OwnPairs, list[np.ndarray]]]:
        for strip, own in self.points.strips():
            theta = strip.theta(self._on_points)
            theta[own.empty] = -np.inf
            yield strip, own, functions(theta)

    def _stored(self, functions: _Functions, count: int) -> list[Sums]:
        points = self.points
        pairs = self.points.pairs
        left, right = self.points.bases
        rooms = pairs.rooms(count)
        for strip, _, values in self._evaluated(functions):
            for row, room in zip(values, rooms, strict=True):
                pairs.keep(strip, row, room)
        own, share = points.own_pairs
        tables = []
        for room in rooms:
            room[own] *= share
            table = right.converted(left.converted(room).T).T if points.accuracy else room
            tables.append(pairs.values(table))
        kind = StoredSums if points.accuracy else DirectSums
        diagonals = self._diagonals(functions, count)
        return [
            kind(self.parameters.predictor, points, *each) for each in zip(diagonals, tables, strict=True)
        ]

    def _streamed(self, functions: _Functions, count: int, kept: int) -> list[Sums]:
        predictor = self.parameters.predictor
        points = self.points
        pairs = self.points.pairs
        rooms = pairs.rooms(kept)
        mass = [basis.mass for basis in points.bases]
        sums = [np.zeros((count, len(points.segments[side].point))) for side in predictor.distinct_sides]
        sums = [sums[0], sums[-1]]  # in a triangle, one array twice
        for strip, own, listed in self._evaluated(functions):
            values = np.array(listed, float)
            values[own.index] *= own.share
            pairs.add(strip, values, mass, sums)
            for row, room in zip(values[count - kept :], rooms, strict=True):
                pairs.keep(strip, row, room)
        matrices = [None] * (count - kept) + [pairs.values(room) for room in rooms]
        parts = zip(self._diagonals(functions, count), matrices, zip(*sums, strict=True), strict=True)
        return [StreamedSums(predictor, points, *each) for each in parts]

    def _diagonals(self, functions: _Functions, count: int) -> list[np.ndarray | None]:
        """D of each function, by (3) of the package's notes."""
        points = self.points
        if not points.has_diagonal:
            return [None] * count
        rows = self.parameters.rows
        diagonals = np.empty((count, len(rows)))
        for top in range(0, len(rows), _CHUNK):
            part = slice(top, top + _CHUNK)
            groups = np.arange(top, min(top + _CHUNK, len(rows)))
            theta = self.parameters.natural(groups, groups)
            theta[:, points.exact[part]] = -np.inf
            diagonals[:, part] = np.multiply(functions(theta), points.extra * rows.count[part])
        return list(diagonals)
