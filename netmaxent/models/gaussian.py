"""When `fit` takes the Gaussian law, and what it checks and says first."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent._util.checks import one_of, require_memory
from netmaxent.errors import InputError, warn
from netmaxent.families import LAWS
from netmaxent.families.gaussian import Gaussian
from netmaxent.messages import Hint, Option, Without, Worded
from netmaxent.models.combinations import as_given
from netmaxent.models.specification import ModelSpecification
from netmaxent.models.storage import ModelRecord
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import frame_of
from netmaxent.network.loops import count_loops
from netmaxent.network.network import Network, margins_of, weights_of
from netmaxent.network.records import Options
from netmaxent.solve.gaussian.fit import fit_gaussian
from netmaxent.solve.settings import SolverSettings

#: The table of weights, the marks of its cells, and the four tables of the Hessian.
_BYTES_A_CELL = 44.0
#: With this share of empty cells, they are likelier to be absent edges than measured zeros.
_SPARSE = 0.25
_SWAPS = Worded(python="nm.SwapModel or nm.rewire", shell="netmaxent rewire or netmaxent test")


def reading_for(law: str | None, options: Options) -> Options:
    """The Gaussian law reads any real weights, unless a domain is named."""
    if law != Gaussian.name:
        return options
    if options.domain == "binary":
        raise InputError(
            Option(law=law) + " has weights, and binary data has none; leave out " + Without(domain="binary")
        )
    return replace(options, domain=options.domain or Gaussian.domain)


def is_gaussian(network: Network, law: str | None) -> bool:
    """Whether a fit is Gaussian. No other law goes with signed data."""
    one_of("law", law, [None, *LAWS])
    is_signed = frame_of(network).signed
    if is_signed and law not in (None, Gaussian.name):
        raise InputError(Without(law=law) + " has no negative weights; leave it out for the Gaussian law")
    return is_signed or law == Gaussian.name


def gaussian_record(
    network: Network, allowed: Allowed | None, others: Mapping[str, Any], settings: SolverSettings
) -> ModelRecord:
    """The model of any weights. ``others`` are the options of `fit` that ask for richer or coarser ones."""
    _refuse_others(others, allowed)
    frame = replace(frame_of(network), domain=Gaussian.domain)  # its draws are signed, whatever the data is
    network = Network(frame, network.source, network.target, network.weight)
    m, n = frame.shape
    way_out = "for sparse data, use the swaps of " + _SWAPS
    require_memory(_BYTES_A_CELL * m * n, f"a Gaussian fit of all {m:,} x {n:,} cells", way_out)
    _warn_if_sparse(network, frame.layout.cells(m, n) if allowed is None else allowed.count)
    _warn_of_even_diagonal(network)
    ensemble, report = fit_gaussian(network, allowed, settings)
    specification = ModelSpecification(
        Gaussian.name, masked=allowed is not None, words="" if allowed is None else allowed.words
    )
    return ModelRecord(frame, margins_of(network), ensemble, report, specification)


def _refuse_others(others: Mapping[str, Any], allowed: Allowed | None) -> None:
    given = as_given(others)
    if given:
        raise InputError(
            "the Gaussian law, which is that of signed data, keeps each node's sum and sum of squares and "
            "nothing else; leave out " + Without(**given)
        )
    if allowed is not None and allowed.log_baseline is not None:
        raise InputError(
            "under the Gaussian law a baseline can only say which pairs are allowed, so it must be 0 or 1; "
            "make it so, or leave out " + Without(baseline=...)
        )


def _warn_if_sparse(network: Network, cells: int) -> None:
    absent = cells - len(network.source)
    if absent > _SPARSE * cells:
        warn(
            f"{absent:,} of the {cells:,} pairs have no edge, and the Gaussian law counts each of them as a "
            "measured weight of 0. For a sparse network, use the swaps of "
            + _SWAPS
            + ", which keep each node's positive and negative edges"
        )


def _warn_of_even_diagonal(network: Network) -> None:
    """One value all along the diagonal, as in a matrix of correlations, is mostly a convention."""
    frame = frame_of(network)
    if not frame.origin.unsaid_loops or count_loops(network) < frame.size:
        return
    loops = weights_of(network)[network.source == network.target]
    if np.allclose(loops, loops[0], rtol=1e-6, atol=0):
        warn(
            f"the diagonal is {loops[0]:g} throughout, and the model counts it in each node's mean and "
            "variance; pass "
            + Hint(self_loops=False)
            + " to leave it out, or "
            + Hint(self_loops=True)
            + " if that is meant"
        )
