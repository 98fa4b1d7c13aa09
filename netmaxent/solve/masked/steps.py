"""The start and the steps of a fit on the allowed cells."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from netmaxent.network.allowed import CellList
from netmaxent.solve.masked.dual import Anchor, MaskedDual, MaskedHessian
from netmaxent.solve.objective import Curvature, jacobi
from netmaxent.solve.steps import Curve, StraightSteps, bent
from netmaxent.solve.walls import WallSteps

_PASSES = 4
#: A node's removed cells may have this many times its sum, and so cost it two digits.
_OUTWEIGHS = 100.0
#: Where θ must be negative they may have less, since their walls hold the steps back.
_OUTWEIGHS_AT_WALLS = 5.0


def first_anchor(dual: MaskedDual) -> Anchor:
    """The family's guess. Where all cells are listed and θ is a logarithm, some proportional fitting."""
    wanted = dual.free_targets
    is_live = (wanted > 0) & (dual.free > 0)
    log_baseline = dual.split.allowed.log_baseline
    offset = np.zeros(len(dual.listed.cells)) if log_baseline is None else log_baseline[dual.forced == 0]
    if not is_live.any():
        return Anchor(np.full_like(wanted, -1), offset - 2)
    overall = wanted[is_live].sum() / dual.free[is_live[0]].sum()
    mean = np.where(is_live, wanted / dual.free, overall)
    if dual.bulk is not None or dual.family.parts[0].needs_negative_theta:
        x = dual.family.start(mean, np.array([[overall]]))
    else:
        x = _proportional(dual, offset, np.where(is_live, wanted, 0)[0], mean[0], overall)
    return Anchor(x, offset + dual.listed.value(x))


def _proportional(
    dual: MaskedDual, offset: np.ndarray, wanted: np.ndarray, mean: np.ndarray, overall: float
) -> np.ndarray:
    """Multipliers that give exp θ about the ``wanted`` sums. In binary data those are sums of odds."""
    predictor = dual.predictor
    cells = dual.listed.cells
    if dual.family.parts[0].bounded:
        wanted = wanted / (1 - np.minimum(mean, 1 - 1e-9))
    largest = offset.max()
    matrix = cells.matrix(np.exp(offset - largest))
    factor = np.ones(predictor.size)
    for side in [0, 1] * _PASSES:
        part = predictor.sides[side]
        sums = cells.times(matrix, factor[predictor.sides[1 - side]], side)
        ideal = wanted[part] / sums
        ideal = np.where(np.isfinite(ideal) & (ideal > 0), ideal, factor[part])
        # In a triangle both ends move at once, so each goes half the way.
        factor[part] = np.sqrt(factor[part]) * np.sqrt(ideal) if cells.layout.symmetric else ideal
    return (np.log(factor) - largest / 2)[None]


class MaskedSteps(StraightSteps):
    """Straight where θ is a logarithm, and else bent at every wall. They stop if nodes must leave the bulk.

    The bulk bends as `WallSteps` does. A listed cell whose θ would rise past its `bent` step has an *excess*,
    which its two ends take back. The lighter end takes more, since that changes the sums least, and each node
    takes the most that any of its cells asks. To lower a multiplier crosses no wall.
    """

    def __init__(self, dual: MaskedDual) -> None:
        super().__init__(dual.family)
        self._dual = dual
        self._walls = None if dual.bulk is None else WallSteps(dual.bulk)

    def curves(self, x: np.ndarray, direction: np.ndarray, hessian: Curvature) -> list[Curve]:
        assert isinstance(hessian, MaskedHessian)
        here = self._dual.moved(x)
        if len(outweighing(self._dual, here.x)):
            return []
        straight = super().curves(x, direction, hessian)
        if self.capped:
            return straight
        # Newton's direction has H d = -g. Far off, Jacobi's -g / diag(H) often gets further.
        movable = self.movable(x, hessian)
        node_by_node = hessian.times(direction, movable) * jacobi(hessian.diagonal, movable)
        return [
            self._bent(x, here, direction, hessian),
            *straight,
            self._bent(x, here, node_by_node, hessian),
        ]

    def _bent(self, x: np.ndarray, here: Anchor, direction: np.ndarray, hessian: MaskedHessian) -> Curve:
        listed = self._dual.listed
        variance = [hessian.diagonal[0, end] for end in listed.ends]
        in_bulk = None
        if self._walls is not None and hessian.of_bulk is not None:
            in_bulk = self._walls.curves(here.x, direction, hessian.of_bulk)[0]

        def along(length: float) -> np.ndarray:
            step = length * direction if in_bulk is None else in_bulk(length) - here.x
            change = listed.value(step)
            excess = np.maximum(here.theta + change - bent(here.theta, change), 0)
            taken_back = np.zeros(x.shape[1])
            for end, of_other_end in zip(listed.ends, variance[::-1], strict=True):
                np.maximum.at(taken_back, end, excess * (of_other_end / (variance[0] + variance[1])))
            return x + step - taken_back

        return along


def outweighing(dual: MaskedDual, x: np.ndarray) -> CellList:
    """Cells of the bulk that do not exist, and that weigh so much that one of their ends must leave it."""
    heavy = _heavy_removed(dual, x)
    if len(heavy) or dual.bulk is None or not dual.family.parts[0].needs_negative_theta:
        return heavy
    # A hub whose missing loop has a positive θ would lose the digits of its heavy cells.
    rows, columns = dual.predictor.sides
    hubs = np.zeros(0, np.intp)
    if dual.predictor.layout.hollow:
        nodes = np.flatnonzero(dual.in_bulk[rows] & dual.in_bulk[columns] & (x[0, rows] + x[0, columns] > 0))
        hubs = nodes[np.isfinite(dual.bulk.natural(nodes, nodes)[0])]
    return replace(heavy, source=hubs, target=hubs)


def balanced(dual: MaskedDual, anchor: Anchor) -> Anchor:
    """The same cells, with the bulk's largest multiplier the same on both sides. That loses fewest digits."""
    rows, columns = dual.predictor.sides
    if not dual.in_bulk.any() or dual.predictor.layout.symmetric:
        return anchor
    own = np.where(dual.in_bulk, anchor.x[0], -np.inf)
    shift = (own[columns].max() - own[rows].max()) / 2
    x = anchor.x.copy()
    x[0, rows] += shift
    x[0, columns] -= shift
    return anchor._replace(x=x)


def _heavy_removed(dual: MaskedDual, x: np.ndarray) -> CellList:
    """The heavier removed cells of the nodes whose removed cells outweigh their sum too far."""
    removed = dual.removed
    if not len(removed.cells):
        return removed.cells
    mean = dual.family(removed.value(x)[None]).mean
    sums = removed.adjoint(mean)
    limit = _OUTWEIGHS_AT_WALLS if dual.family.parts[0].needs_negative_theta else _OUTWEIGHS
    is_outweighed = sums > limit * dual.targets[0]
    is_heavy = np.zeros(len(mean), bool)
    if is_outweighed.any():
        typical = sums / removed.adjoint(np.ones(len(mean)))
        for end in removed.ends:
            is_heavy |= is_outweighed[end] & (mean >= typical[end] / 2)
    return removed.cells.take(is_heavy)
