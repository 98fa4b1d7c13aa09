"""Which null model a test means. `pick_model` is the one rule, for Python and for the command line."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from netmaxent.errors import InputError, warn
from netmaxent.messages import Hint, Option
from netmaxent.models.combinations import RICHER
from netmaxent.models.fit import fit, fit_categorical
from netmaxent.models.null import NullModel
from netmaxent.models.swap_chains import CONSTRAINTS
from netmaxent.models.swap_model import SwapModel, with_loops_in_place
from netmaxent.models.swap_signs import signs_of
from netmaxent.network.network import Network

NAMED = ("swap", "maxent")
_ONLY_FOR_CHAINS = ("method", "sweeps", "keep", "weight_ratio", "connected")
#: They say which pairs can be joined, and nothing of which null is meant.
_ABOUT_CELLS = ("forbidden", "baseline")
_FOR_BOTH = ("law", "blocks", "covariates", *_ABOUT_CELLS)


def check_model(model: Any) -> None:
    """Refuse a ``model`` that names no null."""
    if not (model is None or isinstance(model, NullModel) or (isinstance(model, str) and model in NAMED)):
        given = repr(model) if isinstance(model, str) else f"a {type(model).__name__}"
        raise InputError(f'model must be "swap", "maxent", a SwapModel or a model from nm.fit, not {given}')


def pick_model(
    data: Any,
    name: str | None,
    options: Mapping[str, Any],
    *,
    weighted: bool | None,
    self_loops: bool | None,
    signs_only: bool = False,
    as_rewire: bool = False,
) -> NullModel:
    """The model that a name in `NAMED`, or none, means together with some options of `fit` or `SwapModel`.

    ``weighted`` says whether the statistic sees weights, if that is known, and ``signs_only`` that it sees
    nothing of them but their signs. The first row that applies wins:

        "maxent", or no name and options that `_mean_a_fit`     `fit`, or `fit_categorical`
        ``as_rewire``, ``keep`` or ``law``                      `SwapModel`, with its own defaults
        anything else                                           `exact_model`, with those of a test
    """
    for_chains = [option for option in options if option in _ONLY_FOR_CHAINS]
    for_fits = [option for option, value in options.items() if _is_only_for_fits(option, value)]
    if name == "maxent" or (name is None and not for_chains and _mean_a_fit(options, for_fits)):
        _refuse(for_chains, "a fitted model runs no chain")
        return fit_categorical(data) if "categorical" in options else fit(data, **options)
    _refuse(for_fits, "exact degrees fit nothing")
    if as_rewire or "keep" in options or "law" in options:
        return SwapModel(data, **options)
    if "weight_ratio" in options or options.get("constraints") == "degree+strength":
        weighted = True
    return exact_model(data, name, weighted, self_loops, signs_only, **options)


def exact_model(
    network: Network,
    name: str | None,
    weighted: bool | None,
    self_loops: bool | None,
    signs_only: bool = False,
    **chain: Any,
) -> SwapModel:
    """The swaps that "swap" means, or no name. ``chain`` goes to `SwapModel`."""
    if weighted is False:
        chain["domain"] = "binary"
    elif name is None and network.weight is not None:
        chain["keep"] = _default_keep(chain, signs_only)
        if signs_only and network.domain == "signed" and "weight_ratio" not in chain:
            network = signs_of(network)
    if self_loops:
        return SwapModel(network, self_loops=True, **chain)
    return with_loops_in_place(network, **chain)


def _default_keep(chain: dict[str, Any], signs_only: bool) -> str:
    """The weights stay with their nodes, unless another option of the chain cannot keep them there.

    For a statistic of signs the edges stay too, since clustering alone changes the triangles' counts.
    """
    cannot = chain.get("method") == "curveball" or chain.get("covariates") is not None
    if cannot or chain.get("constraints") not in (None, "degree+strength"):
        return "degree"
    if signs_only and not any(option in chain for option in (*RICHER, "baseline")):
        return "topology+strength"
    return "degree+strength"


def _is_only_for_fits(option: str, value: Any) -> bool:
    if option == "constraints":
        return value not in CONSTRAINTS
    return option not in _ONLY_FOR_CHAINS + _FOR_BOTH


def _mean_a_fit(options: Mapping[str, Any], only_for_fits: list[str]) -> bool:
    """Whether options of `fit` ask for one. Warns where the exact null was as likely to be meant."""
    names = [option for option in options if option not in _ABOUT_CELLS]
    constraints = options.get("constraints")
    if names == ["blocks"] or (names == ["constraints"] and constraints == "degree+strength"):
        warn(
            Option(**{names[0]: ...})
            + " alone tests against a fitted model; add "
            + Hint(model="swap")
            + " for the exact null"
        )
    if "covariates" in options or constraints not in (None, "degree+strength"):  # these ask for swaps
        return bool(only_for_fits)
    return bool(names)


def _refuse(options: list[str], reason: str) -> None:
    if options:
        raise InputError(Option(**{options[0]: ...}) + f" has no effect: {reason}")
