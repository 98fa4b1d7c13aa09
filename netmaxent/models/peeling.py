"""Cells that constraints on blocks force: whatever is empty or full, again and again."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from netmaxent.models.dual import Dual


def peeled(dual: Dual) -> Dual:
    """The same constraints, with levels that also force every one that can be met in only one way.

    Each round scales the old levels up, so that its own verdicts count only on cells that were free.
    """
    binary = dual.template.law.parts[0].domain == "binary"
    factor = 3 + dual.design.sum(axis=0).max()
    verdict, first = -1.0 * (dual.targets == 0), True
    verdict[:, : dual.blocks.start] = 0  # nodes of degree 0 have their levels already
    while first or verdict.any():
        old = dual.template
        levels = [side.level for side in old.sides]
        if max(np.abs(level).max() for level in (*levels, old.block_level)) * factor > 2**50:
            break  # the sums would stop being exact; the solver approaches what is left to within tol
        rows, columns = (
            replace(side, level=factor * side.level + verdict[:, part])
            for side, part in zip(old.sides, dual.parts, strict=True)
        )
        template = replace(
            old,
            rows=rows,
            columns=rows if dual.symmetric else columns,
            block_level=factor * old.block_level + dual.block_terms(verdict),
        )
        dual, verdict, first = Dual(template, dual.design, dual.targets), np.zeros_like(verdict), False
        if binary:
            ones, free = dual.forced_and_free()
            wanted = dual.targets[0] - ones
            verdict[0] = (free > 0) * (1.0 * (wanted >= free * (1 - 1e-13)) - (wanted <= 0))
    return dual
