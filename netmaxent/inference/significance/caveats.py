"""What else a null moves, which can alone make a statistic significant. The samples show it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netmaxent.inference.nulls import Null, swap_model_call
from netmaxent.inference.significance.statistic import Statistic
from netmaxent.inference.significance.values import Table
from netmaxent.messages import Hint, Text, Worded
from netmaxent.models.swap_model import SwapModel, keeps_reciprocity, moves_loops, yardstick_of
from netmaxent.network.dyads import MUTUAL, components
from netmaxent.network.frame import frame_of
from netmaxent.network.loops import count_loops
from netmaxent.network.network import Network
from netmaxent.sampling.chains.departure import Departure, Yardstick
from netmaxent.statistics.balance import agreeing_pairs
from netmaxent.statistics.correlations import looks_like_correlations
from netmaxent.statistics.views import dyads, graph_ends

#: Mutual ties, components and pairs that agree in sign are counted in so many samples.
_COUNTED = 32
#: The standard deviations by which such a count must differ from the data's to be told.
_FAR = 3
#: Noise in which nodes differ in hostility has shifted the balance by less than this.
_SLIGHT = 0.01
_CORRELATIONS = (
    "The data looks like a matrix of correlations. Those are transitive by construction and the samples are "
    "not, so even independent series show clustering and balance. For a valid test, shift or shuffle each "
    "series on its own, and compute the correlations anew."
)


class Facts(NamedTuple):
    """What is measured of one network beside the statistic, or ``None``."""

    departure: Departure | None
    mutual_ties: int | None
    components: int | None
    agreeing_pairs: int | None


@dataclass(frozen=True)
class Probe:
    """Measures those `Facts` that bear on some tests."""

    yardstick: Yardstick | None
    mutual_ties: bool
    components: bool
    agreeing_pairs: bool

    @classmethod
    def of(cls, network: Network, statistics: Sequence[Statistic], null: Null) -> Probe:
        by_pairs = any(statistic.by_pairs for statistic in statistics)
        by_paths = any(statistic.by_paths for statistic in statistics)
        mutual_ties = by_pairs and network.directed and not keeps_reciprocity(null.model)
        connected = by_paths and isinstance(null.model, SwapModel) and _components(network) == 1
        signed_arcs = network.directed and any(statistic.signs_only for statistic in statistics)
        return cls(yardstick_of(null.model), mutual_ties, connected, signed_arcs)

    def __call__(self, sample: Network, index: int) -> Facts:
        counted = index < _COUNTED
        return Facts(
            None if self.yardstick is None else self.yardstick(sample),
            _mutual_ties(sample) if counted and self.mutual_ties else None,
            _components(sample) if counted and self.components else None,
            agreeing_pairs(sample) if counted and self.agreeing_pairs else None,
        )


def departure_of(facts: Sequence[Facts]) -> Departure | None:
    """That of all the samples together, if it was measured."""
    departures = [each.departure for each in facts if each.departure is not None]
    return Departure.overall(departures) if departures else None


def _mutual_ties(network: Network) -> int:
    return int(dyads(network)[3][MUTUAL].sum()) // 2


def _components(network: Network) -> int:
    return components(frame_of(network).size, *graph_ends(network))[0]


def notes(network: Network, statistic: Statistic, null: Null, facts: Sequence[Facts]) -> list[Text]:
    """What else the null changes that can alone make the statistic significant, each with the way out."""
    found = [
        _reciprocity_note(network, statistic, null, [each.mutual_ties for each in facts[:_COUNTED]]),
        _components_note(network, statistic, null, [each.components for each in facts[:_COUNTED]]),
        _agreement_note(network, statistic, null, [each.agreeing_pairs for each in facts[:_COUNTED]]),
        _signs_note(network, statistic, null),
    ]
    if statistic.weighted is not False and looks_like_correlations(network):
        found.append(_CORRELATIONS)
    loops = count_loops(network)
    if loops and statistic.likeness is None and moves_loops(null.model) and not null.loops_are_meant:
        found.append(
            f"The null turns the data's self-loops ({loops:,}) into other edges, which alone can make "
            f"{statistic.name} significant. To leave them out, make the model with "
            + Hint(self_loops=False)
            + "."
        )
    return [note for note in found if note]


def _spread_if_far(observed: int, counts: list[int | None]) -> str:
    """The mean and the deviation of some counts in words, if the data's lies far from them."""
    values = np.array(counts, float)
    if abs(observed - values.mean()) <= _FAR * max(values.std(), 1):
        return ""
    return f"{values.mean():,.1f} ± {values.std():,.1f}"


def _reciprocity_note(network: Network, statistic: Statistic, null: Null, ties: list[int | None]) -> Text:
    if ties[0] is None or not statistic.by_pairs:
        return ""
    observed = _mutual_ties(network)
    spread = _spread_if_far(observed, ties)
    if not spread:
        return ""
    if statistic.weighted:  # no null keeps both the mutual ties and the strengths
        model = swap_model_call(network, null.allowed, True, keep="topology+strength")
        way_out = "To test the weights alone, pass " + Hint(model=model).with_no(*model.left_out)
        if null.allowed is None:
            way_out += "; to ignore directions, pass " + _as_undirected(null)
    elif null.allowed is not None:
        way_out = "No swaps keep both those and forbidden pairs or a baseline"
    else:
        model = swap_model_call(network, None, False, constraints="reciprocity")
        way_out = "To look beyond reciprocity, pass " + Hint(model=model)
    effect = "makes most triads" if statistic.name == "triads" else f"can make {statistic.name}"
    return (
        f"The data has {observed:,} mutual ties and the null has {spread}, which alone {effect} significant. "
        + way_out
        + "."
    )


def _as_undirected(null: Null) -> Text:
    """A model that the user made is directed, and would refuse this option."""
    hint = Hint(directed=False)
    return hint if null.thinning else hint.with_no("model")


def _agreement_note(network: Network, statistic: Statistic, null: Null, pairs: list[int | None]) -> Text:
    """Two arcs that agree act as one edge, so the counts of triangles vary more than in the samples."""
    if pairs[0] is None or not statistic.signs_only:
        return ""
    observed = agreeing_pairs(network)
    spread = _spread_if_far(observed, pairs)
    if not spread:
        return ""
    note = (
        f"The data has {observed:,} mutual ties whose two arcs have one sign, and the null has {spread}, "
        f"which alone can make {statistic.name} significant."
    )
    if null.allowed is not None:
        return note
    return note + " To give each pair the sum of its arcs, pass " + _as_undirected(null) + "."


def _signs_note(network: Network, statistic: Statistic, null: Null) -> Text:
    model = null.model
    if not statistic.signs_only or not isinstance(model, SwapModel) or model.keep == "topology+strength":
        return ""
    if model.keep == "topology":
        cause = "The null shuffles the signs freely, so nodes that are more hostile than others"
        conflicts = []
    else:
        cause = "The null moves the edges too, so the number and the places of the triangles"
        conflicts = ["constraints", "blocks", "connected", "baseline"]
    in_shell = Hint(keep="topology+strength").with_no(*conflicts)
    own_edges = swap_model_call(network, null.allowed, True, keep="topology+strength")
    return (
        f"{cause} can alone make {statistic.name} significant. To keep the edges and each node's signs, pass "
        + Worded(Hint(model=own_edges), in_shell)
        + "."
    )


def slight_note(statistic: Statistic, table: Table) -> str:
    """The null of signs is exact if the odds of a negative edge are a product of its two ends' hostilities.

    Other laws of hostility shift the shares of the triangles a little, which large data can detect.
    """
    observed = table.cells[0]
    if not statistic.signs_only or not np.isfinite(table.cells).all():
        return ""
    gap = np.abs(observed - table.cells[1:].mean(axis=0))
    stands_out = gap > 2 * table.cells[1:].std(axis=0)
    triangles = observed.sum() if len(observed) > 1 else 1  # one number is a share already
    if not stands_out.any() or gap.max() >= _SLIGHT * triangles:
        return ""
    return (
        f"The data differs from the null in under {_SLIGHT:.0%} of its triangles. In large data, so little "
        "can come from nodes that differ in hostility, which the null allows for only nearly."
    )


def _components_note(network: Network, statistic: Statistic, null: Null, parts: list[int | None]) -> Text:
    spread = "" if parts[0] is None or not statistic.by_paths else _spread_if_far(1, parts)
    if not spread:
        return ""
    if statistic.weighted:
        model = swap_model_call(network, null.allowed, True, keep="degree+strength", connected=True)
    else:
        model = swap_model_call(network, null.allowed, False, connected=True)
    return (
        f"The data is connected, and the samples fall into {spread} parts, which alone changes the length of "
        "paths. For connected samples, pass " + Hint(model=model) + "."
    )
