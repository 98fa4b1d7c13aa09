"""Checks data against the cells that a model allows."""

from __future__ import annotations

import numpy as np

from netmaxent.errors import InputError
from netmaxent.messages import Option, Text
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, blanks_of


def refuse_forbidden_edges(network: Network, allowed: Allowed, cause: Text) -> None:
    """Refuse an edge in a forbidden cell. ``cause`` says what forbids it."""
    frame = frame_of(network)
    is_wrong = allowed.forbids(network.source, network.target)
    is_wrong &= ~allowed.listed.layout.lacks_cell(network.source, network.target)
    if not is_wrong.any():
        return
    k = int(is_wrong.argmax())
    edge = frame.pair(network.source[k], network.target[k])
    others = np.count_nonzero(is_wrong) - 1
    count = f" (and {others:,} more)" if others else ""
    way_out = "drop such edges from the data, or allow their pairs"
    if others and is_wrong.all():
        way_out += ". To draw other pairs with the data's degrees, give those to nm.fit_degrees"
    raise InputError(f"the data has the edge {edge!r}{count}, but " + cause + f"; {way_out}")


def refuse_allowed_gaps(network: Network, allowed: Allowed | None) -> None:
    """Refuse a missing value in a cell that is part of the model."""
    gaps = blanks_of(network).gaps
    if gaps is None:
        return
    lacks = frame_of(network).layout.lacks_cell if allowed is None else allowed.lacks
    gaps = gaps.take(~np.broadcast_to(lacks(gaps.source, gaps.target), len(gaps)))
    if len(gaps):
        pair = frame_of(network).pair(gaps.source[0], gaps.target[0])
        raise InputError(
            f"the data has no value for the pair {pair!r}, which is not forbidden; if a gap means no edge, "
            "fill it with 0, and otherwise make the model with the pair in " + Option(forbidden=...)
        )
