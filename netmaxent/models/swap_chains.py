"""Chooses the chain that the options of `SwapModel` ask for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netmaxent._util.checks import one_of, refuse_together, true_or_false
from netmaxent.ensemble.covariates import CovariateEnsemble
from netmaxent.errors import InputError
from netmaxent.models.covariates import Aligned, covariates_in_words, read_covariates
from netmaxent.models.fit import fit
from netmaxent.models.model import ensemble_of
from netmaxent.models.priors import communities_of
from netmaxent.network.dyads import require_connected, require_reciprocity
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.network.one_side import SIDES, side_of
from netmaxent.network.weights import MAX_INTEGER
from netmaxent.sampling.chains.chain import Chain
from netmaxent.sampling.chains.degree_chain import DegreeChain
from netmaxent.sampling.chains.one_sided_chain import OneSidedChain
from netmaxent.sampling.chains.slot_chain import Kept, SlotChain
from netmaxent.sampling.chains.strength_chain import StrengthChain
from netmaxent.sampling.chains.stub_chain import StubChain
from netmaxent.sampling.chains.weight_chain import WeightChain

METHODS = ("swap", "curveball")
KEEPS = ("strength", "degree", "topology")
LAWS = ("poisson",)
CONSTRAINTS = ("reciprocity", *SIDES)
_RICHER = ("constraints", "blocks", "covariates", "connected")


@dataclass(frozen=True)
class ChainOptions:
    """The options of `SwapModel` that say what it samples, checked against each other."""

    method: str | None = None
    keep: str | None = None
    law: str | None = None
    constraints: str | None = None
    blocks: Any = None
    covariates: Any = None
    connected: bool = False

    def __post_init__(self) -> None:
        for name, choices in (
            ("method", METHODS),
            ("keep", KEEPS),
            ("law", LAWS),
            ("constraints", CONSTRAINTS),
        ):
            one_of(name, getattr(self, name), [None, *choices])
        true_or_false("connected", self.connected)
        if self.law is not None and self.keep not in (None, "strength"):
            raise InputError(
                f'law="{self.law}" keeps the strengths and nothing else; leave out keep="{self.keep}"'
            )
        given = self.given
        refuse_together(
            given, "constraints", ("blocks", "covariates", *["connected"] * (self.constraints in SIDES))
        )
        refuse_together(given, "blocks", ("covariates",))
        for name in ["method"] * (self.method == "curveball") + ["keep"] * (self.keep == "topology"):
            refuse_together(given, name, _RICHER)
        if self.constraints not in SIDES:
            refuse_together(given, "law", _RICHER)

    @property
    def given(self) -> dict[str, str]:
        """The options that were given, as a message writes them."""
        words = {
            name: f'{name}="{value}"' if isinstance(value, str) else f"{name}="
            for name, value in vars(self).items()
            if value is not None and name != "connected"
        }
        return words | ({"connected": "connected=True"} if self.connected else {})


def chain_for(data: Network, options: ChainOptions) -> Chain:
    """The chain for data whose weights, under a ``law``, are counts."""
    keep = "degree" if data.weight is None else options.keep or "strength"
    if data.weight is None and options.keep == "topology":
        raise InputError('keep="topology" permutes the weights, and the data has none; pass weight=True')
    if options.constraints in SIDES:
        return OneSidedChain(
            data, side_of(frame_of(data), options.constraints), keep, options.law is not None
        )
    if richer := [options.given[name] for name in _RICHER if name in options.given]:
        if keep != "degree":
            raise InputError(
                f'{richer[0]} moves edges, and cannot keep strengths; pass keep="degree" to move the weights '
                'with them, or domain="binary" to leave them out'
            )
        return SlotChain(data, _kept(data, options))
    if keep == "degree":
        return DegreeChain(data, options.method)
    if options.method == "curveball":
        raise InputError(
            'trades move edges, and cannot keep strengths or the topology; use method="swap", '
            'or keep="degree"'
        )
    if keep == "topology":
        return WeightChain(data)
    return StrengthChain(data) if options.law is None else StubChain(data)


def _kept(data: Network, options: ChainOptions) -> Kept:
    frame, kept = frame_of(data), Kept(options.constraints == "reciprocity", bool(options.connected))
    if kept.reciprocity:
        require_reciprocity(data)
    if kept.connected:
        require_connected(data, "connected=True")
    if options.blocks is not None:
        rows, columns = communities_of(frame, options.blocks)
        kept = replace(kept, blocks=np.concatenate([rows, columns]) if data.bipartite else rows)
    if options.covariates is not None:
        names, values = read_covariates(frame, options.covariates)
        aligned = dict(zip(names, values.view(Aligned), strict=True))
        fitted = ensemble_of(fit(data, domain="binary", covariates=aligned))
        assert isinstance(fitted, CovariateEnsemble)
        weights = fitted.covariates.effect(slice(None), slice(None))
        kept = replace(kept, weights=weights, covariates=covariates_in_words(names))
    return kept


def as_counts(data: Network) -> Network:
    """The data with integer weights. An edge without a weight counts once."""
    frame, weight = frame_of(data), weights_of(data)
    if np.any(weight != np.floor(weight)) or weight.sum() > MAX_INTEGER:
        raise InputError(
            'law="poisson" matches stubs, so the weights must be counts; round them, '
            'or use nm.fit(law="poisson"), which takes real weights'
        )
    origin = replace(frame.origin, ignored_weights=frame.origin.ignored_weights or data.weight is None)
    return Network(replace(frame, domain="integer", origin=origin), data.source, data.target, weight)
