"""The data and the null model of an analysis."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from netmaxent.errors import InputError
from netmaxent.io.gate import as_network, conform
from netmaxent.models.fit import fit
from netmaxent.models.model import Model
from netmaxent.models.null import NullModel
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network


def data_and_model(
    data: Any, model: Any, weight: Hashable | None, *, cells: bool, **options: Any
) -> tuple[Network, Any]:
    """The data in the model's positions, and the model, which by default is fitted with ``options``.

    ``cells`` says that the analysis needs the law of each cell, and not only samples.
    """
    if model is None:
        network = as_network(data, weight=weight, **options)
        return network, fit(network)
    if not isinstance(model, NullModel):
        raise InputError(f"model must be a fitted model, such as nm.fit(data), not {type(model).__name__}")
    if cells and not isinstance(model, Model):
        raise InputError(f"a {type(model).__name__} has no probabilities of edges; use a model from nm.fit")
    return conform(data, frame_of(model), weight), model
