"""A start for strengths that is right within a small factor at every node.

Far from the solution, Newton's method learns of the wall at theta = 0 one node at a time. A sweep instead
solves each row's own equation, given the columns, by inverting one table; the hub's column is solved along
with them. The tables are rough and count loops as cells, which Newton's method then corrects.

Here a rate is -theta, and the mean of a cell is exp(-flatten(theta)) in both weighted laws.
"""

from __future__ import annotations

import numpy as np

from netmaxent.families.laws import SimpleLaw
from netmaxent.solve.dual import Dual

_SWEEPS, _STEP, _HALVINGS = 3, 0.2, 18


def swept(dual: Dual, hub: int | None, x: np.ndarray) -> np.ndarray:
    """Improve the multipliers ``x``. With a hub the result is in the hub's form."""
    law, x = dual.template.law.parts[0], x.copy()
    counts = [side.count for side in dual.template.sides]
    degrees = [dual.targets[0, part] / count for part, count in zip(dual.parts, counts, strict=True)]
    live = [side > 0 for side in degrees]
    own = [0.0, 0.0]
    if hub is not None:
        own = [side[hub] for side in degrees]
        live[0][hub] = live[1][hub] = False
    rates = [-x[0, part][mask] for part, mask in zip(dual.parts, live, strict=True)]
    counts, degrees = (
        [side[mask] for side, mask in zip(pair, live, strict=True)] for pair in (counts, degrees)
    )
    beside, offset = 0.0 if hub is None else dual.targets[0, -1] / dual.half, 0.0
    for turn in range(2 * _SWEEPS):
        near, far = turn % 2, 1 - turn % 2
        ratio = own[far] / beside if own[far] else 0.0
        least = rates[far].min()
        rates[near], shift = _solved(law, degrees[near], counts[near], rates[far] - least, counts[far], ratio)
        offset = shift - least
    if hub is None:  # any split of the offset gives the same cells; this one keeps all rates positive
        rates = [side - side.min() + (rates[0].min() + rates[1].min() + offset) / 2 for side in rates]
    else:
        x[0, -1] = -offset
        for side in (0, 1):  # toward a hub with no strength there is no cell to measure from
            if not own[1 - side]:
                rates[side] = rates[side] + abs(offset)
                x[0, -1] += abs(offset)
    for part, mask, side in zip(
        dual.parts, live, [(rates[0] + rates[1]) / 2] * 2 if dual.symmetric else rates, strict=True
    ):
        x[0, part][mask] = -side
        if hub is not None:
            x[0, part][hub] = 0
    return x


def _condensed(values: np.ndarray, places: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean value and the number of nodes in each narrow bin of ``places``."""
    bins = ((places - places.min()) * (4 / _STEP)).astype(np.intp)
    sizes = np.bincount(bins, count)
    return np.bincount(bins, count * values)[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0]


def _solved(
    law: SimpleLaw,
    degrees: np.ndarray,
    count: np.ndarray,
    rates: np.ndarray,
    partners: np.ndarray,
    ratio: float,
) -> tuple[np.ndarray, float]:
    """Rates r and a shift such that each degree is met by the cells r + shift + ``rates``, and by a cell r
    with the hub. The hub's cells take ``ratio`` times as much weight as the others; at 0 there are none.
    """
    logs = np.log(degrees)
    places = np.arange(-logs.max() - 2, np.log(partners.sum()) - logs.min() + 4, _STEP)
    grid = -law.unflatten(places)
    rates, partners = _condensed(rates, law.flatten(-rates - grid[0]), partners)
    spread = np.log(np.exp(places[:, None] - law.flatten(-grid[:, None] - rates)) @ partners)
    if not ratio:
        return -law.unflatten(np.interp(-logs, places - spread, places)), 0.0

    def tables(shift: float) -> tuple[np.ndarray, np.ndarray]:
        """The log of the weight to the hub, and of all other weight, at each point of the grid."""
        others = law.flatten(-grid - max(shift, 0))
        return -law.flatten(-grid + min(shift, 0)), np.interp(others, places, spread) - others

    few, sizes = _condensed(degrees, logs, count)
    wanted, middle, reach = -np.log(few), 0.0, places[-1] - places[0] + 40
    for _ in range(_HALVINGS):  # the shift may have either sign and any order of magnitude
        shift = float(np.copysign(law.unflatten(np.array(places[0] - 3 + abs(middle))), middle))
        table = tables(shift)
        total = -np.logaddexp(*table)
        to_hub, to_others = (np.exp(np.interp(wanted, total, part)) @ sizes for part in table)
        reach /= 2
        middle += reach if to_hub < ratio * to_others else -reach
    return -law.unflatten(np.interp(-logs, total, places)) - min(shift, 0), shift
