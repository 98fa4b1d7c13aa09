"""Loops among the edges under test. A diagonal is often no data, as in a table of co-occurrences."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from netmaxent.errors import warn
from netmaxent.messages import Hint
from netmaxent.models.model import Model, ensemble_of
from netmaxent.network.edge_attributes import attributes_of, taken
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of

#: Loops matter if they pass their mean by so many standard deviations, and by this share of the other weight.
_DEVIATIONS = 4.0
_SHARE = 0.05


def without_loops(network: Network) -> Network:
    """The network as ``self_loops=False`` reads it, for the disparity filter. Warns if it had any."""
    if not network.self_loops:
        return network
    kept = np.flatnonzero(network.source != network.target)
    if loops := len(network.source) - len(kept):
        warn(
            f"the disparity filter leaves out self-loops, so the data's {loops:,} count in no strength or "
            "degree, and are not in the result"
        )
    frame = frame_of(network)
    frame = replace(
        frame,
        layout=replace(frame.layout, self_loops=False),
        origin=replace(frame.origin, dropped_loops=True),
    )
    weight = None if network.weight is None else network.weight[kept]
    attributes = taken(attributes_of(network), kept)
    return Network(frame, network.source[kept], network.target[kept], weight, attributes=attributes)


def warn_if_loops_spread(network: Network, model: Model) -> None:
    """A model fitted to heavy loops moves their weight to other cells, which then all seem too light."""
    if not network.self_loops or ensemble_of(model).family.signed:  # a Gaussian fit has its own warning
        return
    weight = weights_of(network)
    observed = float(weight[network.source == network.target].sum())
    others = float(weight.sum()) - observed
    nodes = np.arange(len(frame_of(network).rows))
    law = ensemble_of(model).law(nodes, nodes)
    excess = observed - law.mean.sum()
    if others > 0 and excess > max(_DEVIATIONS * math.sqrt(law.variance.sum()), _SHARE * others):
        warn(
            f"the model spreads the self-loops over the other cells, and so expects {excess / others:.0%} "
            "more there than the data has; "
            + Hint(self_loops=False)
            + " leaves them out, and "
            + Hint(self_loops=True)
            + " says that this is meant"
        )
