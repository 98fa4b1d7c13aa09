"""Looks cells up in a `Mask`, by their keys in `edge_set`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netmaxent._util.compiled import subroutine
from netmaxent.sampling.chains.edge_set import NONE, find

if TYPE_CHECKING:
    from netmaxent.sampling.chains.mask import Mask


@subroutine
def forbids(mask: Mask, key: int) -> bool:
    if not len(mask.heads):
        return False
    is_listed = find(mask.edges, mask.heads, key) != NONE
    return is_listed == mask.lists_forbidden


@subroutine
def log_baseline(mask: Mask, key: int) -> float:
    """It is 0 in a forbidden cell, which a chain may pass through but never stays in."""
    if not len(mask.log_baseline):
        return 0.0
    place = find(mask.edges, mask.heads, key)
    return 0.0 if place == NONE else mask.log_baseline[place]
