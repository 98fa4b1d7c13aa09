"""Chooses the chain that the options of `SwapModel` ask for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from netmaxent._util.checks import named, one_of, real_number, true_or_false
from netmaxent.errors import InputError
from netmaxent.messages import Hint, Message, Option, Text, Worded, joined
from netmaxent.models.combinations import RICHER, as_given, check_combination
from netmaxent.models.covariates import Aligned, covariates_in_words, read_covariates
from netmaxent.models.fit import fit
from netmaxent.models.model import ensemble_of
from netmaxent.models.priors import communities_of
from netmaxent.models.swap_masks import masked_chain
from netmaxent.models.swap_signs import check_signed
from netmaxent.network.allowed import Allowed
from netmaxent.network.dyads import require_connected, require_reciprocity
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.network.one_side import ONE_SIDED, side_of
from netmaxent.network.weights import MAX_INTEGER
from netmaxent.sampling.chains.chain import Chain
from netmaxent.sampling.chains.class_chain import ClassChain, SignedDegreeChain
from netmaxent.sampling.chains.degree_chain import DegreeChain
from netmaxent.sampling.chains.one_sided_chain import OneSidedChain
from netmaxent.sampling.chains.slot_chain import Kept, RankChain, SlotChain
from netmaxent.sampling.chains.strength_chain import StrengthChain
from netmaxent.sampling.chains.stub_chain import StubChain
from netmaxent.sampling.chains.weight_chain import WeightChain
from netmaxent.sampling.chains.weight_ratio import chain_at_best_ratio

METHODS = ("swap", "curveball")
#: The values of ``keep`` that cut the weights into classes.
BY_CLASSES = ("degree+strength", "topology+strength")
KEEPS = ("strength", "degree", "topology", *BY_CLASSES, "rank")
LAWS = ("poisson",)
CONSTRAINTS = ("reciprocity", *ONE_SIDED, "degree+strength")


@dataclass
class ChainOptions:
    """The options of `SwapModel` that say what it samples, checked against each other."""

    method: str | None = None
    keep: str | None = None
    law: str | None = None
    constraints: str | None = None
    blocks: Any = None
    covariates: Any = None
    connected: bool = False
    weight_ratio: float | None = None
    forbidden: Any = None
    baseline: Any = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("method", METHODS),
            ("keep", KEEPS),
            ("law", LAWS),
            ("constraints", CONSTRAINTS),
        ):
            one_of(name, getattr(self, name), [None, *choices])
        self.connected = true_or_false("connected", self.connected)
        if self.weight_ratio is not None and real_number("weight_ratio", self.weight_ratio) < 1:
            raise InputError(
                named("weight_ratio")
                + " is the factor by which the weights of a class may differ, so it is at least 1, "
                f"not {self.weight_ratio!r}"
            )
        if self.constraints == self.keep == "degree+strength":  # they mean the same
            self.constraints = None
        check_combination(vars(self), of_swaps=True)
        if self.constraints == "degree+strength":
            self.keep = "degree+strength"
            self.constraints = None
        if self.weight_ratio is not None and self.keep is None:
            self.keep = "degree+strength"
        if self.keep == "rank" and self.covariates is None:
            raise InputError(
                Option(keep="rank")
                + " deals the weights by the rank of a covariate, such as the distance; pass "
                + Hint(covariates=...)
                + " too"
            )


def chain_for(data: Network, options: ChainOptions, allowed: Allowed | None) -> Chain:
    """The chain that the options ask for, of what `data_for` gave."""
    keep = _keep(data, options)
    stubs = options.law is not None
    if options.constraints in ONE_SIDED:
        return OneSidedChain(data, side_of(frame_of(data), options.constraints), keep, stubs)
    if keep == "topology":
        return WeightChain(data)
    if keep in BY_CLASSES:
        return _class_chain(data, keep, options, allowed)
    if data.domain == "signed":
        return SignedDegreeChain(data, _kept(data, options, allowed))
    given = as_given(vars(options))
    richer = [Option(**{name: given[name]}) for name in RICHER if name in given]
    if richer:
        if keep == "strength":
            raise InputError(_way_to_move_weights(richer[0], options))
        return _richer_chain(data, options, allowed)
    if allowed is not None:
        return masked_chain(data, Kept(allowed=allowed), keep, stubs)
    if keep == "degree":
        return DegreeChain(data, options.method)
    return StubChain(data) if stubs else StrengthChain(data)


def data_for(data: Network, options: ChainOptions) -> Network:
    """The data as its chain takes it: under a ``law``, as counts. Refuses options that signs do not suit."""
    if data.domain == "signed":
        check_signed(as_given(vars(options)))
    return data if options.law is None else _as_counts(data)


def _keep(data: Network, options: ChainOptions) -> str:
    if data.weight is None and options.keep not in (None, "degree"):
        name = frame_of(data).origin.unused_weight
        condition = "if it has any, " if name is None else ""
        raise InputError(
            Option(keep=options.keep)
            + f" needs weights, and the data was read without; {condition}pass "
            + Hint(weight=True if name is None else name)
        )
    if data.weight is None:
        return "degree"
    keep = options.keep or ("degree+strength" if data.domain == "signed" else "strength")
    if options.method == "curveball" and keep != "degree":
        raise InputError(
            "trades move edges, and cannot keep strengths or the topology; use "
            + Hint(method="swap")
            + ", or "
            + Hint(keep="degree")
        )
    return keep


def _kept(data: Network, options: ChainOptions, allowed: Allowed | None) -> Kept:
    frame = frame_of(data)
    kept = Kept(options.constraints == "reciprocity", bool(options.connected), allowed=allowed)
    if kept.reciprocity:
        require_reciprocity(data)
    if kept.connected:
        require_connected(data, Option(connected=True))
    if options.blocks is not None:
        rows, columns = communities_of(frame, options.blocks)
        kept = replace(kept, blocks=np.concatenate([rows, columns]) if data.bipartite else rows)
    return kept


def _way_to_move_weights(option: Option, options: ChainOptions) -> Message:
    ways: list[Text] = []
    if options.covariates is not None:
        ways.append(Hint(keep="rank") + " to deal the weights by the first covariate")
    elif options.constraints is None:
        ways.append(Hint(keep="degree+strength") + " to keep them nearly")
    ways.append(Hint(keep="degree") + " to move the weights with the edges")
    ways.append("or " + Hint(domain="binary") + " to leave them out")
    return option + " moves edges, and cannot keep strengths exactly; pass " + joined(", ", ways)


def _class_chain(data: Network, keep: str, options: ChainOptions, allowed: Allowed | None) -> ClassChain:
    chain_at = partial(ClassChain, data, keep, _kept(data, options, allowed))
    if options.weight_ratio is None:
        return chain_at_best_ratio(data, chain_at)
    return chain_at(float(options.weight_ratio))


def _richer_chain(data: Network, options: ChainOptions, allowed: Allowed | None) -> Chain:
    kept = _kept(data, options, allowed)
    if options.covariates is None:
        return SlotChain(data, kept)
    names, values = read_covariates(data, options.covariates, allowed)
    aligned = dict(zip(names, values.view(Aligned), strict=True))
    fitted = fit(
        data, domain="binary", self_loops=data.self_loops or None, covariates=aligned, forbidden=allowed
    )
    covariates = ensemble_of(fitted).covariates
    assert covariates is not None
    kept = replace(
        kept, weights=covariates.effect(slice(None), slice(None)), covariates=covariates_in_words(names)
    )
    if options.keep == "rank":
        return RankChain(data, kept, names[0], values[0])
    if allowed is None or kept.connected:
        return SlotChain(data, kept)
    return masked_chain(data, kept, "degree", stubs=False)


def _as_counts(data: Network) -> Network:
    """The data with integer weights. An edge without a weight counts once."""
    frame = frame_of(data)
    weight = weights_of(data)
    if np.any(weight != np.floor(weight)) or weight.sum() > MAX_INTEGER:
        raise InputError(
            Option(law="poisson")
            + " matches stubs, so the weights must be counts; round them, or use "
            + Worded(python="nm.fit", shell="netmaxent sample")
            + ", whose fitted model takes real weights"
        )
    origin = replace(frame.origin, ignored_weights=frame.origin.ignored_weights or data.weight is None)
    return Network(replace(frame, domain="integer", origin=origin), data.source, data.target, weight)
