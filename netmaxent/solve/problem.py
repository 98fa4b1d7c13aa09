"""From the targets of single nodes to a dual on groups, its forced cells and a starting point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from netmaxent.ensemble.forced import Margins, binary_levels, find_hub, weight_beside, weighted_levels
from netmaxent.ensemble.groups import group, per_group
from netmaxent.ensemble.parameters import Parameters, Side
from netmaxent.families.laws import Law
from netmaxent.network.frame import Frame
from netmaxent.solve.dual import Dual
from netmaxent.solve.paths import Path, WeightedPath
from netmaxent.solve.peeling import QUICK_PAIRS, peeled
from netmaxent.solve.sweeps import swept


@dataclass(frozen=True)
class BlockTotals:
    """Constraints on sets of cells that are unions of blocks, a block being a pair of kinds of node."""

    kinds: tuple[np.ndarray, np.ndarray]  #: of each row and each column
    shape: tuple[int, int]  #: how many kinds each side has
    design: sparse.csr_array  #: constraints x blocks; in a triangle, symmetric in the two kinds
    totals: np.ndarray  #: statistics x constraints


@dataclass(frozen=True)
class Targets:
    """What a model must reproduce. Each side has a row for each statistic and a column for each node."""

    sides: tuple[np.ndarray, np.ndarray]
    blocks: BlockTotals | None = None

    @property
    def plain(self) -> bool:
        """Whether the degrees are the only constraints."""
        return self.blocks is None and len(self.sides[0]) == 1


@dataclass(frozen=True)
class Problem:
    """All that a solver needs, and the group of each row and column."""

    path: Path
    guess: np.ndarray
    groups: tuple[np.ndarray, np.ndarray]

    def start(self) -> np.ndarray:
        """The multipliers to start from."""
        if isinstance(self.path, WeightedPath) and not self.path.star:
            return swept(self.path.dual, self.path.hub, self.guess)
        return self.guess


def _grouped(frame: Frame, targets: Targets) -> list[tuple[np.ndarray, int]]:
    keys = [list(side) for side in targets.sides]
    if targets.blocks is not None:
        keys = [[kinds, *key] for kinds, key in zip(targets.blocks.kinds, keys, strict=True)]
    if frame.layout.bipartite:
        return [group(key) for key in keys]
    return [group(keys[0] if frame.layout.symmetric else keys[0] + keys[1])] * 2


def pose(frame: Frame, law: Law, targets: Targets, pairs: int = QUICK_PAIRS) -> Problem:
    """Group the nodes, find the forced cells (see `peeled` for ``pairs``), and guess the multipliers."""
    layout, blocks = frame.layout, targets.blocks
    grouped = _grouped(frame, targets)
    codes = grouped[0][0], grouped[1][0]
    distinct = range(1 if layout.symmetric else 2)
    counts = [np.bincount(grouped[k][0], minlength=grouped[k][1]) for k in distinct]
    degrees = [np.array([per_group(row, *grouped[k]) for row in targets.sides[k]], float) for k in distinct]

    def name(side: int, g: int) -> str:
        label = (frame.rows, frame.columns)[side][int(np.argmax(codes[side] == g))]
        direction = (" (outward)", " (inward)")[side] if layout.directed else ""
        return f"{frame.side_names[side]} {label!r}{direction}"

    margins = [
        Margins(layout, *pair, counts[0], counts[-1], name)
        for pair in zip(degrees[0], degrees[-1], strict=True)
    ]
    levels = [
        binary_levels(own) if part.domain == "binary" else weighted_levels(own)
        for part, own in zip(law.parts, margins, strict=True)
    ]
    strengths_alone = law.parts[0].domain != "binary" and blocks is None and degrees[0].any()
    hub = find_hub(margins[0]) if strengths_alone else None
    if blocks is not None:
        kinds = [per_group(blocks.kinds[k], *grouped[k]) for k in distinct]
        shape, design, totals = blocks.shape, blocks.design, blocks.totals
    elif hub is not None:  # kind 0 is everyone else, and the total among them follows from the strengths
        kinds = [(np.arange(len(count)) == hub).astype(np.intp) for count in counts]
        shape, design = (2, 2), sparse.csr_array([[1.0, 0, 0, 0]])
        totals = np.array([[weight_beside(margins[0], hub) / (2 if layout.symmetric else 1)]])
    else:
        kinds = [np.zeros(len(count), np.intp) for count in counts]
        shape, design, totals = (1, 1), sparse.csr_array((0, 1)), np.zeros((len(margins), 0))
    sides = [
        Side(counts[k], kinds[k], np.array([pair[k] for pair in levels]), np.zeros_like(degrees[k]))
        for k in distinct
    ]
    zeros = np.zeros((len(margins), *shape))
    template = Parameters(law, layout, sides[0], sides[-1], zeros, zeros)
    dual = Dual(template, design, np.hstack([*(degrees[k] * counts[k] for k in distinct), totals]))
    if not targets.plain:
        dual = peeled(dual, pairs)
    if blocks is None:
        dual.checked = slice(0, dual.blocks.start)
    path = WeightedPath(dual, hub) if strengths_alone else Path(dual)
    return Problem(path, _guess(dual), codes)


def _guess(dual: Dual) -> np.ndarray:
    """Multipliers that give each node about its share. Also records what the forced cells supply."""
    template = dual.template
    sides = template.rows, template.columns
    x = np.zeros_like(dual.targets)
    cells = np.ones_like(x)
    for part, near, far in ((dual.rows, *sides), (dual.columns, *sides[::-1])):
        live = dual.targets[0, dual.columns if part is dual.rows else dual.rows] > 0
        cells[:, part] = near.count * max(far.count[live].sum(), 1)
    if template.law.parts[0].domain == "binary" and _forces_ones(template):
        dual.supplied[0], free = dual.forced_and_free()
        cells[0] = np.maximum(free, 1)
    cells[1:] = np.where(dual.targets[0] > 0, dual.targets[0], 1)  # weight is spread over the edges alone
    for s, law in enumerate(template.law.parts):
        wanted = dual.targets[s] - dual.supplied[s]
        live = wanted > 0
        live[dual.blocks] = False
        overall = wanted[live].sum() / cells[s, live].sum() if live.any() else 0.5
        mean = np.where(live, wanted / cells[s], overall)[: dual.blocks.start]
        x[s, : dual.blocks.start] = law.guess(mean, overall)
    if len(x) > 1:  # the weights' log-partition function adds to the odds of presence
        x[0, : dual.blocks.start] -= template.law.parts[1].moments(2 * x[1:, : dual.blocks.start])[0] / 2
    return x


def _forces_ones(template: Parameters) -> bool:
    highest = [side.level[0].max(initial=-np.inf) for side in (template.rows, template.columns)]
    return bool(sum(highest) + template.block_level[0].max(initial=0) > 0)
