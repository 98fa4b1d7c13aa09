"""Piecewise Chebyshev interpolation over the groups of one side.

Sums over cells are smooth in each multiplier. Groups whose multipliers are close share a panel of
`NODES` stand-ins, so that a few hundred stand-ins carry a million groups.

Interpolation at n Chebyshev points converges as ρ^-n, where ρ = d + √(1 + d²) and d is the distance of the
nearest singularity in half-widths of the panel. The smooth coordinate has d >= π / 0.375, so ρ > 16.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from netmaxent.ensemble.groups import group, per_group
from netmaxent.ensemble.parameters import Side
from netmaxent.families.base import SimpleLaw

NODES, _WIDTH = 11, 0.75
#: A bound on the relative error of interpolated sums, for panels of this width and degree.
ACCURACY = 2e-13
_POINTS = chebyshev.chebpts1(NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, NODES - 1))
_CHUNK = 4096


@dataclass(frozen=True)
class Panels:
    """Stand-ins for a side: the nodes of all panels, and then the groups that stand for themselves."""

    points: Side
    basis: sparse.csr_array  #: groups x points: the Chebyshev polynomials at each group, times its size
    place: np.ndarray  #: a group's own point, or -1 if it is interpolated
    panels: int

    @cached_property
    def transposed(self) -> sparse.csc_array:
        return self.basis.T

    @cached_property
    def mass(self) -> np.ndarray:
        """The column sums of `basis`."""
        return self.transposed @ np.ones(self.basis.shape[0])

    def to_coefficients(self, values: np.ndarray) -> np.ndarray:
        """Turn rows of values at the points into what `basis` multiplies."""
        end = self.panels * NODES
        blocks = _TO_COEFFICIENTS @ values[:end].reshape(self.panels, NODES, values.shape[1])
        return np.concatenate([blocks.reshape(end, values.shape[1]), values[end:]])


def build_panels(
    side: Side, family: type[SimpleLaw], stratum: np.ndarray, shift: np.ndarray, own: np.ndarray
) -> Panels:
    """Panels within each stratum, in the family's smooth coordinate of ``multiplier + shift[stratum]``.

    Groups in the mask ``own``, and those of thinly filled panels, stand for themselves.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        x = family.to_smooth(side.multipliers[0] + shift[stratum])
    own = own | ~np.isfinite(x)
    x = np.where(own, 0, x)
    step = ((x - x.min()) / _WIDTH).astype(np.intp) + 1
    step[own] = 0
    panel, size = group([step * len(shift) + stratum])
    filled = np.bincount(panel, minlength=size) > NODES
    filled[panel[own]] = False
    own = ~filled[panel]
    low, high = np.full(size, np.inf), np.full(size, -np.inf)
    np.minimum.at(low, panel, x)
    np.maximum.at(high, panel, x)
    centre, radius = (low + high) / 2, (high - low) / 2
    position = np.clip((x - centre[panel]) / np.where(radius > 0, radius, 1)[panel], -1, 1)

    member = per_group(np.arange(len(side)), panel, size)[filled]
    nodes = (
        family.from_smooth(centre[filled, None] + radius[filled, None] * _POINTS)
        - shift[stratum[member], None]
    )
    selves = np.flatnonzero(own)
    like = np.concatenate([np.repeat(member, NODES), selves])
    value = np.concatenate([nodes.ravel(), side.multipliers[0, selves]])
    points = replace(side.take(like), multipliers=value[None])
    place = np.full(len(side), -1)
    place[selves] = nodes.size + np.arange(len(selves))

    index = np.int32 if len(side) * NODES < 2**31 else np.int64
    patterns = ((np.cumsum(filled)[:, None] - 1) * NODES + np.arange(NODES)).astype(index)
    weights, columns = _polynomials(position, side.count), patterns.take(panel, axis=0)
    weights[selves, 1:], columns[selves] = 0, place[selves, None]
    starts = np.arange(0, weights.size + 1, NODES, dtype=index)
    basis = sparse.csr_array((weights.ravel(), columns.ravel(), starts), shape=(len(side), len(points)))
    return Panels(points, basis, place, len(member))


def _polynomials(position: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """Multiples of the Chebyshev polynomials, in pieces that stay in the processor's cache."""
    values = np.empty((len(position), NODES))
    for start in range(0, len(position), _CHUNK):
        part = slice(start, start + _CHUNK)
        twice = 2 * position[part]
        terms = np.empty((NODES, len(twice)))
        terms[0], terms[1] = factor[part], factor[part] * position[part]
        for k in range(2, NODES):
            np.multiply(twice, terms[k - 1], out=terms[k])
            terms[k] -= terms[k - 2]
        values[part] = terms.T
    return values
