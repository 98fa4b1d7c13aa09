"""The statistic of a test, built in or the user's own, and the data as it must be read for it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent.errors import InputError, NetMaxEntError, message_of, reword, warn
from netmaxent.inference.inputs import read_as_model
from netmaxent.inference.significance.likeness import Likeness, edge_attributes
from netmaxent.inference.significance.values import Value
from netmaxent.io.base.request import listing
from netmaxent.io.gate import network_of
from netmaxent.messages import Hint, Option, Text, Without, flattened
from netmaxent.models.null import NullModel
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.network.records import Options
from netmaxent.statistics.attribute import Attribute
from netmaxent.statistics.built_in import BUILT_IN, BuiltIn, built_in


@dataclass(frozen=True)
class Statistic:
    """A function of a `Network`, with what a test must know about it."""

    name: str
    function: Callable[[Any], Any]
    #: Whether it sees weights. ``None`` for the user's function, which may.
    weighted: bool | None
    #: Threads can share the work.
    releases_gil: bool = False
    #: For the user's function: turns a network into an object like the data.
    likeness: Likeness | None = None
    #: As in `BuiltIn`.
    signs_only: bool = False
    by_pairs: bool = False
    by_paths: bool = False
    keyed_by: str | None = None
    #: How the data or its attribute was taken, in words.
    remark: str = ""

    @property
    def output(self) -> str:
        """The type that the function gets."""
        return "network" if self.likeness is None else self.likeness.output

    def __call__(self, network: Network, where: str) -> Value:
        argument = network if self.likeness is None else self.likeness(network)
        try:
            result = self.function(argument)
        except Exception as error:
            if self.likeness is None and isinstance(error, NetMaxEntError):
                raise
            raise NetMaxEntError(
                f"the statistic failed on {where}: {type(error).__name__}: "
                + message_of(error)
                + self._likely_cause(error)
            ) from error
        try:
            return Value.of(result)
        except TypeError as error:
            raise InputError(f"the statistic failed on {where}: " + message_of(error)) from None

    def check_direction(self, network: Network, observed: Value) -> None:
        """Warn if the user's function tells apart the two ends in a list of undirected edges.

        Their order follows that of the nodes, which the data has set, so it differs between the data and
        its samples even where nothing else does.
        """
        if self.likeness is None or not self.likeness.orders_ends:
            return
        turned = Network(frame_of(network), network.target, network.source, network.weight)
        try:
            same = observed.is_close(self(turned, "the data"))
        except NetMaxEntError:  # it may look pairs up in the one order that samples have
            return
        if not same:
            warn(
                "the statistic changes when the two ends of each edge are exchanged, but the edges were read "
                "as undirected, so its p-value may be wrong; pass "
                + Hint(directed=True)
                + " or "
                + Hint(bipartite=True)
                + " if the order means something"
            )

    def _likely_cause(self, error: Exception) -> Text:
        if isinstance(error, KeyError) and self.output in ("networkx", "igraph"):
            return " (its graphs have no edge attribute but the one that " + Option(weight=...) + " names)"
        if isinstance(error, AttributeError | TypeError) and self.output == "network":
            return (
                " (for a file or a Network, the function gets a Network; "
                "have it call to_networkx(), to_igraph() or to_scipy() on that)"
            )
        if self.output != "networkx" and str(getattr(self.function, "__module__", "")).startswith("networkx"):
            return (
                " (the function gets the data's own type; pass nm.as_network(data).to_networkx() as the data)"
            )
        return ""


def data_and_statistics(
    data: Any,
    statistics: Sequence[Any],
    model: NullModel | None,
    attribute: Any,
    options: Options,
) -> list[tuple[Network, Statistic]]:
    """Each statistic with the data as it is read for it, in the positions of the model if there is one.

    Those that read the data alike get the same `Network`.
    """
    records = [BUILT_IN.get(each) if isinstance(each, str) else None for each in statistics]
    if attribute is not None and not any(record and record.by_attribute for record in records):
        takers = " and ".join(repr(name) for name, record in BUILT_IN.items() if record.by_attribute)
        raise InputError(Without(attribute=...) + f" has no effect: it is for {takers}")
    needs_sides = any(record and record.layouts == ("bipartite",) for record in records)
    if model is None and needs_sides and _may_be_a_table(data, options):
        options = replace(options, bipartite=True)
    ignore_weights = all(record and not record.weighted for record in records)
    has_signs = options.domain == "signed" or (isinstance(data, Network) and data.domain == "signed")
    drops_signs = has_signs and ignore_weights and model is not None and model.domain == "binary"
    if drops_signs:  # some nulls of the edges cannot be made with signs
        options = replace(options, domain=None, weight=None)
    if isinstance(data, Iterator) and len(statistics) > 1:  # it may be read twice
        data = list(data)
    may_find_weights = model is None and options.weight is None and not isinstance(data, Network)
    as_given = with_weights = values = None
    tests = []
    for statistic, record in zip(statistics, records, strict=True):
        needs_sizes = record is not None and record.weighted and not record.signs_only
        with reading_for([statistic] if needs_sizes else []):
            if needs_sizes and may_find_weights:
                with_weights = with_weights or _with_its_weights(data, statistic, options)
                network = with_weights
            else:
                as_given = as_given or _as_given(data, model, options)
                network = as_given
        if callable(statistic):
            if network.weight is None and options.weight is None and options.domain is None:
                _warn_of_unused_weights(data, network, model)
            tests.append((network, _own_statistic(statistic, data, network)))
            continue
        if record and record.by_attribute and attribute is not None:
            values = values or Attribute.of(frame_of(network), attribute)
        measure = named_statistic(statistic, network, values, had_signs=drops_signs)
        _require_its_domain(measure, network, model, options)
        tests.append((network, measure))
    return tests


@contextmanager
def reading_for(weighted: Sequence[str]) -> Iterator[None]:
    """A negative weight is refused with two ways out, which these built-ins cannot take. Say so."""
    try:
        yield
    except InputError as error:
        message = message_of(error)
        parts = flattened(message, lambda worded: worded.python)
        hints = [part.options for part in parts if isinstance(part, Hint)]
        if weighted and {"domain": "signed"} in hints:
            name = weighted[0]
            plain = name.removeprefix("weighted_")
            reword(error, message + f". Then test {plain!r}, since {name!r} needs positive weights")
        raise


def _require_its_domain(
    statistic: Statistic, network: Network, model: NullModel | None, options: Options
) -> None:
    """Refuse data that lacks the weights or the signs of a built-in, or has signs that it cannot take."""
    name = statistic.name
    whose = "data" if model is None else "model"
    is_signed = network.domain == "signed"
    if statistic.signs_only and not is_signed:
        raise InputError(
            f"{name!r} needs positive and negative edges, and the {whose} is {network.domain}; "
            f"{'read' if model is None else 'make'} it with " + Hint(domain="signed")
        )
    if statistic.weighted and network.weight is None:
        if options.domain is None:
            way_out = "make it with " + Hint(weight=True)
        else:
            way_out = "leave out " + Without(domain=options.domain)
        raise InputError(f"{name!r} needs weights, and the {whose} is binary; " + way_out)
    if statistic.weighted and is_signed and not statistic.signs_only:
        way_out = Hint(statistic=name.removeprefix("weighted_")) + " for the edges, whatever their signs"
        if not network.bipartite:
            way_out = Hint(statistic="balance") + " for the signs, or " + way_out
        raise InputError(
            f"{name!r} has no meaning for signed weights. In its place, test "
            + way_out
            + "; or give it the positive edges alone, or the weights' absolute values, as the data"
        )


def named_statistic(
    name: Any, network: Network, attribute: Attribute | None = None, had_signs: bool = False
) -> Statistic:
    """The built-in of this name. It gets the attribute if it takes one.

    ``had_signs`` says that the network was signed data before it was read as binary.
    """
    frame = frame_of(network)
    record = built_in(name, frame.layout)
    function = record.function
    remarks = [_remark_on_signs(name, record, network)] if had_signs or network.domain == "signed" else []
    if record.by_attribute:
        if attribute is None:
            raise InputError(_attribute_wanted(name, list(frame.origin.attributes)))
        function = partial(function, attribute=attribute)
        remarks.append(record.by_attribute(network, attribute))
    return Statistic(
        name,
        function,
        record.weighted,
        releases_gil=frame.layout.name not in record.by_igraph,
        signs_only=record.signs_only,
        by_pairs=record.by_pairs,
        by_paths=record.by_paths,
        keyed_by=record.keyed_by,
        remark=" ".join(filter(None, remarks)),
    )


def _remark_on_signs(name: str, record: BuiltIn, network: Network) -> str:
    if not record.weighted:
        return f"For {name}, a negative edge counts like a positive one."
    if record.signs_only and network.directed:
        return "Directions are ignored. Where two nodes have an arc each way, each arc makes a triangle."
    return ""


def _attribute_wanted(name: str, attributes: list[Hashable]) -> Text:
    if not attributes:
        return (
            f"{name!r} needs "
            + Hint(attribute=...)
            + ", and the nodes have no attributes; pass a dict of values by node"
        )
    have = listing(attributes)
    return f"{name!r} needs an attribute of the nodes, which have {have}; pass " + Hint(
        attribute=attributes[0]
    )


def _own_statistic(function: Callable[[Any], Any], data: Any, network: Network) -> Statistic:
    name = str(getattr(function, "__name__", "<lambda>")).replace("<lambda>", "statistic")
    return Statistic(name, function, None, likeness=Likeness.of(data, frame_of(network)))


def _as_given(data: Any, model: NullModel | None, options: Options) -> Network:
    if model is None:
        return network_of(data, options)
    return read_as_model(data, model, options)


def _may_be_a_table(data: Any, options: Options) -> bool:
    """Whether a bare square matrix has what few graphs have: entries on the diagonal, and no symmetry."""
    if any(said is not None for said in (options.bipartite, options.directed, options.self_loops)):
        return False
    if not (isinstance(data, np.ndarray) or sparse.issparse(data)) or data.shape != data.shape[:1] * 2:
        return False
    as_graph = network_of(data, Options(domain=options.domain, gaps=options.gaps))
    return as_graph.directed and as_graph.self_loops


def _with_its_weights(data: Any, name: str, options: Options) -> Network:
    try:
        return network_of(data, replace(options, weight=True))
    except InputError as error:
        reading = f"{name!r} needs weights, so the data is read with " + Option(weight=True)
        reword(error, reading + ": " + message_of(error))
        raise


def _warn_of_unused_weights(data: Any, network: Network, model: NullModel | None) -> None:
    usual = frame_of(network).origin.unused_weight
    names = edge_attributes(data)
    if usual is not None:
        names = [usual, *names]
    names = list(dict.fromkeys(names))
    if not names:
        return
    verb = "pass" if model is None else "make the model with"
    warn(
        f"the statistic gets the edges without their {', '.join(map(repr, names[:5]))}; to use weights, "
        f"{verb} "
        + Hint(weight=names[0])
        + ", or pass "
        + Hint(domain="binary")
        + " to say that they are not needed"
    )
