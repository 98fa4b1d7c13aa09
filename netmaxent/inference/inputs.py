"""The data and the null model of an analysis."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from netmaxent.errors import InputError
from netmaxent.io.gate import conform, network_of
from netmaxent.messages import Without
from netmaxent.models.fit import fit
from netmaxent.models.model import Model, ensemble_of
from netmaxent.models.null import NullModel
from netmaxent.models.swap_model import SwapModel, allowed_of
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.network.records import Options


def data_and_model(data: Any, model: Any, options: Options) -> tuple[Network, Model]:
    """The data in the model's positions, and the model, which by default is fitted with ``options``."""
    if model is None:
        network = network_of(data, options)
        return network, fit(network)
    if not isinstance(model, NullModel):
        raise InputError(f"model must be a fitted model, such as nm.fit(data), not {type(model).__name__}")
    if not isinstance(model, Model):
        raise InputError(f"a {type(model).__name__} has no probabilities of edges; use a model from nm.fit")
    return read_as_model(data, model, options), model


def allowed_in(model: NullModel) -> Allowed | None:
    """The forbidden pairs and the baseline of a null of either kind."""
    if isinstance(model, SwapModel):
        return allowed_of(model)
    assert isinstance(model, Model)
    return ensemble_of(model).allowed


def read_as_model(data: Any, model: NullModel, given: Options) -> Network:
    """The data read as the model's own was, in its positions. Input options must agree with the model."""
    frame = frame_of(model)
    wanted = {
        "domain": given.domain,
        "directed": given.directed,
        "bipartite": None if given.bipartite is None else given.wants_sides,
        "self_loops": given.self_loops,
    }
    for name, value in wanted.items():
        if value not in (None, getattr(model, name)):
            raise InputError(
                Without(**{name: value})
                + f" does not agree with the model ({frame}); make the model with that option, "
                "or leave it out"
            )
    origin = replace(
        frame.origin,
        dropped_loops=frame.origin.dropped_loops or given.self_loops is False,
        redirected=frame.origin.redirected or given.directed is not None,
    )
    frame = replace(frame, origin=origin)
    return conform(
        data, frame, given.weight, keep_attributes=given.keep_attributes, allowed=allowed_in(model)
    )
