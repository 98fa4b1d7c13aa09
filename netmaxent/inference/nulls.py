"""The null of a Monte Carlo test: which one a call means, and where its samples come from.

A MaxEnt model fitted to the data is no valid null for that data. Its draws scatter the degrees again, which
puts k^2 where the data has k (k - 1), so its mean count of paths and cycles is too high by many standard
deviations. The degrees are the model's sufficient statistics, so its exact test conditions on them: that is
the uniform law on the networks with the data's degrees, and it is the default.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from netmaxent.errors import warn
from netmaxent.models.fit import fit
from netmaxent.models.model import Model, ensemble_of, null_in_words
from netmaxent.models.null import NullModel, draw
from netmaxent.models.swap_model import SwapModel, data_of, swap_words, thinned_draws
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, margins_of

NAMED = ("swap", "maxent")
_FEWEST_CHAINS, _SAMPLES_PER_CHAIN = 8, 64
#: A null with this many times the data's edges differs from it by that alone.
TOO_DENSE = 1.25


@dataclass(frozen=True)
class Null:
    """A model under test. Sample k is item k of the model's ``samples``, unless it is thinned."""

    model: NullModel
    words: str
    #: False for a MaxEnt model that has the degrees of the very data under test.
    calibrated: bool = True
    #: Samples are taken along a few chains, this many times as far apart as usual; 0 if they are independent.
    thinning: int = 0
    #: A `SwapModel` that has other sums than the data under test.
    foreign: bool = False

    def chains(self, samples: int) -> list[range] | None:
        """The samples of each chain, if thinned. They depend on ``samples`` alone, not on the workers."""
        if not self.thinning:
            return None
        count = min(max(-(-samples // _SAMPLES_PER_CHAIN), _FEWEST_CHAINS), samples)
        return [range(k * samples // count, (k + 1) * samples // count) for k in range(count)]

    def draws(self, root: int, indices: range, output: str) -> Iterator[Network]:
        """The samples with these indices, which if thinned are those of one chain."""
        if not self.thinning:
            return (draw(self.model, root, index, output) for index in indices)
        assert isinstance(self.model, SwapModel)
        walk = thinned_draws(self.model, root, indices.start, output, self.thinning)
        return itertools.islice(walk if output == "network" else map(_in_order, walk), len(indices))


def null_for(network: Network, model: NullModel | str | None, weighted: bool | None) -> Null:
    """The null that ``model`` names. ``weighted`` says whether the statistic sees weights, if known."""
    has_weights = network.weight is not None
    if isinstance(model, NullModel):
        return _given(model, network, weighted)
    if model == "maxent":
        return _given(fit(network), network, weighted)
    if model is None and has_weights and weighted is None:
        fitted = fit(network)
        _warn_if_dense(fitted, network)
        return _given(fitted, network, weighted)
    swaps = swaps_for(network, model, weighted)
    ignored = weighted is False and (has_weights or frame_of(network).origin.unused_weight is not None)
    return Null(swaps, swap_words(swaps) + ", ignoring weights" * ignored, thinning=1)


def swaps_for(network: Network, model: str | None, weighted: bool | None, **chain: Any) -> SwapModel:
    """The exact null that ``model`` means if it is "swap" or left out. ``chain`` goes to `SwapModel`."""
    if weighted is False:
        return SwapModel(network, domain="binary", **chain)
    return SwapModel(network, keep="degree" if model is None else None, **chain)


def _given(model: NullModel, network: Network, weighted: bool | None) -> Null:
    if isinstance(model, SwapModel):
        if weighted is False and model.keep == "strength":
            warn(
                "the statistic ignores weights, and the null keeps the strengths but not the degrees; that "
                "alone can make it significant. The default null keeps the degrees"
            )
        kept = margins_of if model.keep == "strength" else _degrees
        own = _agree(kept(network), kept(data_of(model)))
        return Null(model, swap_words(model) + " (those of other data)" * (not own), foreign=not own)
    assert isinstance(model, Model)
    if weighted is False and _always_complete(model, network):
        warn(
            "the statistic ignores weights, and samples with real weights are complete graphs; leave them out"
        )
    fitted = model.degrees if model.bipartite or model.directed else [model.degrees]
    return Null(model, null_in_words(model), calibrated=not _agree(margins_of(network), fitted))


def _degrees(network: Network) -> Sequence[np.ndarray]:
    """`margins_of` the edges, whatever their weights."""
    return margins_of(Network(frame_of(network), network.source, network.target))


def _agree(observed: Sequence[np.ndarray], kept: Sequence[np.ndarray]) -> bool:
    """Whether the data's sums are a model's, side by side. An undirected model may give only one side."""
    return all(np.allclose(a, b, rtol=1e-9, atol=0) for a, b in zip(observed, kept, strict=False))


def _always_complete(model: Model, network: Network) -> bool:
    """Whether the weights are real, and no edge of the data is ever absent from a sample."""
    if network.weight is None or network.weight.dtype.kind != "f":
        return False
    return bool(np.all(ensemble_of(model).law(network.source, network.target).log_absent == -np.inf))


def _warn_if_dense(model: Model, network: Network) -> None:
    drawn, edges = ensemble_of(model).expected_edges(), len(network.source)
    if drawn > TOO_DENSE * edges:
        warn(
            f"the null keeps only the strengths, so its samples have about {drawn:,.0f} edges and the data "
            f"has {edges:,}; that alone can make a statistic significant. To keep the degrees, pass "
            'model=nm.SwapModel(data, weight=True, keep="degree"), or domain="binary" to leave the weights '
            'out; model="maxent" says that this null is meant'
        )


def _in_order(network: Network) -> Network:
    """Edges sorted as the data's are, so that no function can tell a sample from the data by their order."""
    order = np.lexsort([network.target, network.source])
    weight = None if network.weight is None else network.weight[order]
    return Network(frame_of(network), network.source[order], network.target[order], weight)
