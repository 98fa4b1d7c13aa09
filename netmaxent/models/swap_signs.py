"""What the options of `SwapModel` mean for signed data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent.errors import InputError
from netmaxent.messages import Hint, Option, Without
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.network.one_side import ONE_SIDED

#: The options, with these values or with any, whose chains cannot keep positive and negative degrees.
_UNSIGNED = {
    "law": None,
    "covariates": None,
    "method": ("curveball",),
    "constraints": ("reciprocity",),
    "keep": ("strength", "rank"),
}


def signs_of(network: Network) -> Network:
    """The same edges, with the weights 1 and -1."""
    frame = replace(frame_of(network), domain="signed")
    return Network(frame, network.source, network.target, np.sign(weights_of(network)))


def check_signed(given: Mapping[str, Any]) -> None:
    """Refuse those of the given options that have no meaning with signs."""
    refused = {
        name: given[name]
        for name, values in _UNSIGNED.items()
        if name in given and (values is None or given[name] in values)
    }
    if refused:
        raise InputError(
            Option(**refused)
            + " is not supported for signed data, whose swaps keep each node's positive and negative "
            "degrees; leave out " + Without(**refused)
        )
    if given.get("constraints") in ONE_SIDED and "keep" not in given:
        raise InputError(
            Option(constraints=given["constraints"])
            + " moves signed weights only among each node's own edges; to ask for that, pass "
            + Hint(keep="degree")
        )
