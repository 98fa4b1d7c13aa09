"""The null of a Monte Carlo test: a model as a test sees it, and where its samples come from.

A MaxEnt model fitted to the data is no valid null for that data. Its draws scatter the degrees again, which
puts k^2 where the data has k (k - 1), so its mean count of paths and cycles is too high by many standard
deviations. The degrees are the model's sufficient statistics, so its exact test conditions on them: that is
the uniform law on the networks with the data's degrees, and it is the default. With weights,
the same argument leads to `ClassChain`.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netmaxent.errors import warn
from netmaxent.inference.inputs import allowed_in
from netmaxent.inference.null_choice import pick_model
from netmaxent.messages import Call, Hint, Without, Worded
from netmaxent.models.model import Model, ensemble_of, null_in_words
from netmaxent.models.null import NullModel, draw
from netmaxent.models.swap_model import SwapModel, data_of, matches_stubs, swap_words, thinned_draws
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import frame_of
from netmaxent.network.loops import count_loops
from netmaxent.network.network import Network, margins_of, weights_of
from netmaxent.network.orientation import in_order
from netmaxent.sampling.chains.departure import Departure
from netmaxent.statistics.balance import sizes_differ

_FEWEST_CHAINS = 8
_SAMPLES_PER_CHAIN = 64
#: A null with this many times the data's edges differs from it by that alone.
TOO_DENSE = 1.25
#: A test has little power if less than this share of the edges moves, or of the weight.
_LITTLE = 1 / 3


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
    #: The user said that loops are edges like any other.
    loops_are_meant: bool = False

    @property
    def allowed(self) -> Allowed | None:
        """The model's forbidden pairs and baseline."""
        return allowed_in(self.model)

    @property
    def moves_signs_alone(self) -> bool:
        """Whether samples have the data's edges, whose weights differ in nothing but their signs."""
        model = self.model
        if not isinstance(model, SwapModel) or model.domain != "signed":
            return False
        return model.keep.startswith("topology") and not sizes_differ(data_of(model))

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
        if output != "network":  # so that no function can tell a sample from the data by its edges' order
            walk = map(in_order, walk)
        return itertools.islice(walk, len(indices))


def null_for(
    network: Network,
    model: NullModel | str | None,
    weighted: bool | None,
    self_loops: bool | None = None,
    signs_only: bool = False,
    **chain: Any,
) -> Null:
    """The null that ``model`` is or names. The other arguments are those of `pick_model`."""
    if not isinstance(model, NullModel):
        model = pick_model(
            network, model, chain, weighted=weighted, self_loops=self_loops, signs_only=signs_only
        )
        if isinstance(model, SwapModel):
            return _thinned(model, network, weighted, self_loops)
    return replace(_given(model, network, weighted), loops_are_meant=bool(self_loops))


def _thinned(swaps: SwapModel, network: Network, weighted: bool | None, self_loops: bool | None) -> Null:
    """A model that the test itself made of the data, whose samples may therefore share their chains."""
    words = swap_words(swaps)
    had_weights = network.weight is not None or frame_of(network).origin.unused_weight is not None
    if weighted is False and had_weights:
        words += ", ignoring weights and signs" if network.domain == "signed" else ", ignoring weights"
    return Null(swaps, words, thinning=1, loops_are_meant=bool(self_loops))


def swap_model_call(network: Network, allowed: Allowed | None, weighted: bool, **options: Any) -> Call:
    """For advice: the call that reads the user's data as it was read here, and makes a `SwapModel` of it.

    It names the options that made ``allowed``, whose values only the user has.
    """
    changes: dict[str, Any] = {}
    if not weighted and network.weight is not None:
        changes["domain"] = "binary"
    if count_loops(network) or frame_of(network).origin.dropped_loops:
        changes["self_loops"] = False
    flags = changes | options  # a command has the flags of its reading already
    if "law" in options:  # alone, that flag asks for a fit
        flags = {"model": "swap"} | flags
    cells = _about_cells(allowed)
    left_out: tuple[str, ...] = ()
    if cells and options.get("keep", "").startswith("topology"):  # on fixed edges, a baseline favours nothing
        cells.pop("baseline", None)
        left_out = ("baseline",)
    return Call("SwapModel", _reading(network, weighted) | changes | options | cells, flags, left_out)


def _about_cells(allowed: Allowed | None) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if allowed is not None and allowed.forbidden_count:
        options["forbidden"] = ...
    if allowed is not None and allowed.log_baseline is not None:
        options["baseline"] = ...
    return options


def fit_call(network: Network, **options: Any) -> Call:
    """As `swap_model_call`, for a fit of weighted data with no forbidden pairs."""
    reading = _reading(network, weighted=True)
    if frame_of(network).origin.dropped_loops:
        reading["self_loops"] = False
    return Call("fit", reading | options, flags=options)


def _reading(network: Network, weighted: bool) -> dict[str, Any]:
    """The options that give the user's data the weights and the layout that it has here."""
    origin = frame_of(network).origin
    reading: dict[str, Any] = {}
    if weighted:
        reading["weight"] = True if origin.weight is None else origin.weight
    if weighted and network.domain == "signed":
        reading["domain"] = "signed"
    if network.bipartite:
        reading["bipartite"] = True
    elif origin.redirected or (network.directed and origin.output not in ("networkx", "igraph")):
        reading["directed"] = network.directed
    return reading


def stuck_in_words(departure: Departure) -> str:
    """That a null with classes of weights moves too little, or else the empty text."""
    if min(departure.moved, departure.weight_moved) >= _LITTLE * departure.most:
        return ""
    return (
        f"the null can move only {departure.moved:.0%} of the edges, with {departure.weight_moved:.0%} of "
        "the weight, so the test can miss real structure"
    )


def _given(model: NullModel, network: Network, weighted: bool | None) -> Null:
    if isinstance(model, SwapModel):
        if weighted is False and model.keep == "strength":
            _warn_of_loose_degrees(model, network)
        elif model.keep == "strength" and not matches_stubs(model) and allowed_in(model) is not None:
            _warn_of_loose_weights(model, network)
        kept = margins_of if model.keep == "strength" else _degrees
        own = _agree(kept(network), kept(data_of(model)))
        if own:
            return Null(model, swap_words(model))
        return Null(model, f"{swap_words(model)} (those of other data)", foreign=True)
    assert isinstance(model, Model)
    if weighted is False and _always_complete(model, network):
        _warn_of_complete_samples(model, network)
    fitted = model.degrees if model.bipartite or model.directed else [model.degrees]
    is_own = _agree(margins_of(network), fitted, _rounding(network))
    return Null(model, null_in_words(model), calibrated=not is_own)


def _warn_of_loose_degrees(model: SwapModel, network: Network) -> None:
    # The call under test may name the weights, which a binary model would refuse.
    has_weights = not frame_of(model).origin.ignored_weights
    in_python = "pass " + Hint(model=swap_model_call(network, allowed_in(model), has_weights, keep="degree"))
    in_shell = "pass " + Hint(keep="degree")
    if matches_stubs(model):
        in_shell = "leave out " + Without(law="poisson")
    warn(
        "the statistic ignores weights, and the null keeps the strengths but not the degrees; that alone can "
        "make it significant. To keep the degrees, " + Worded(in_python, in_shell)
    )


def _warn_of_loose_weights(model: SwapModel, network: Network) -> None:
    """To forbid pairs the user must make the model, whose default is not that of a test."""
    usual = swap_model_call(network, allowed_in(model), True, keep="degree+strength")
    warn(
        "the null keeps the strengths, but neither the degrees nor the list of weights; that alone can make "
        "the statistic significant. To keep those too, as a test does by default, pass " + Hint(model=usual)
    )


def _warn_of_complete_samples(model: Model, network: Network) -> None:
    in_python = Hint(model=swap_model_call(network, allowed_in(model), True, keep="degree"))
    laws = ["law"] if model.domain == "signed" else []  # the Gaussian law takes no binary data
    warn(
        "the statistic ignores weights, and samples with real weights are complete graphs; for samples with "
        "the data's degrees, pass " + Worded(in_python, Hint(domain="binary").with_no(*laws))
    )


def _degrees(network: Network) -> Sequence[np.ndarray]:
    """`margins_of` the edges, whatever their weights."""
    return margins_of(Network(frame_of(network), network.source, network.target))


def _agree(observed: Sequence[np.ndarray], kept: Sequence[np.ndarray], rounding: float = 0) -> bool:
    """Whether the data's sums are a model's, side by side. An undirected model may give only one side."""
    return all(np.allclose(a, b, rtol=1e-9, atol=rounding) for a, b in zip(observed, kept, strict=False))


def _rounding(network: Network) -> float:
    """Signed weights can cancel, which leaves a sum that is all rounding."""
    return 1e-9 * np.abs(weights_of(network)).max(initial=0) if network.domain == "signed" else 0


def _always_complete(model: Model, network: Network) -> bool:
    """Whether the weights are real, and no edge of the data is ever absent from a sample."""
    if network.weight is None or network.weight.dtype.kind != "f":
        return False
    return bool(np.all(ensemble_of(model).law(network.source, network.target).log_absent == -np.inf))
