"""What a source of data says, before any option is applied."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np

from netmaxent._util.checks import named, one_of
from netmaxent.errors import InputError
from netmaxent.messages import Hint, Option, Without
from netmaxent.network.blanks import Gaps
from netmaxent.network.frame import DOMAINS, Origin
from netmaxent.network.labels import Labels
from netmaxent.network.signs import warn_of_lost_signs
from netmaxent.network.weights import checked_weights

#: The options that every function of data takes.
INPUT_OPTIONS = ("weight", "domain", "directed", "bipartite", "self_loops")


@dataclass(frozen=True)
class Options:
    """The input options. Each entry point makes one such record, and passes only that on."""

    weight: Hashable | None = None
    domain: str | None = None
    directed: bool | None = None
    bipartite: Any = None
    self_loops: bool | None = None
    #: Not a user's option: the network keeps the edges' other attributes.
    keep_attributes: bool = False
    #: Set by ``forbidden`` and ``baseline``.
    gaps: Gaps = Gaps.REFUSED
    #: The domain is binary by the entry point's default, and not by the user's word.
    assumes_binary: bool = False

    def __post_init__(self) -> None:
        for name in ("weight", "directed", "bipartite", "self_loops"):
            if isinstance(value := getattr(self, name), np.bool_):
                object.__setattr__(self, name, bool(value))
        if self.weight is False:
            object.__setattr__(self, "weight", None)
        if not isinstance(self.weight, Hashable):
            raise InputError(
                named("weight") + " must be the name of an edge attribute or column, True or None"
            )
        one_of("domain", self.domain, [None, *DOMAINS])
        one_of("directed", self.directed, [None, True, False])
        one_of("self_loops", self.self_loops, [None, True, False])
        if not isinstance(self.bipartite, bool | None):
            if isinstance(self.bipartite, str) or not hasattr(self.bipartite, "__iter__"):
                raise InputError(
                    named("bipartite") + f" must be True, False or the row nodes, not {self.bipartite!r}"
                )
            object.__setattr__(self, "bipartite", list(self.bipartite))
        if self.wants_sides and (self.directed or self.self_loops):
            others = {name: True for name in ("directed", "self_loops") if getattr(self, name)}
            sides = Without(bipartite=True if self.bipartite is True else ...)
            raise InputError(
                "bipartite data has no direction and no self-loops; leave out "
                + sides
                + ", or else "
                + Without(**others)
            )

    def keywords(self) -> dict[str, Any]:
        """The user's options by name, to spell a call with."""
        return {name: getattr(self, name) for name in INPUT_OPTIONS}

    def binary_by_default(self) -> Options:
        """The same options, with the domain binary unless the user named one."""
        return self if self.domain is not None else replace(self, domain="binary", assumes_binary=True)

    def against_two_sides(self) -> dict[str, Any]:
        """The options that do not suit data whose rows and columns are two sides already."""
        given: dict[str, Any] = {name: True for name in ("directed", "self_loops") if getattr(self, name)}
        if self.bipartite is False:
            given["bipartite"] = False
        elif isinstance(self.bipartite, list):
            given["bipartite"] = ...
        return given

    @property
    def unweighted(self) -> bool:
        """Whether edge attributes play no part."""
        return (
            self.weight is None and (self.domain is None or self.presence_only) and not self.keep_attributes
        )

    @property
    def presence_only(self) -> bool:
        """Whether values only tell an edge from no edge."""
        return self.domain == "binary"

    @property
    def signed(self) -> bool:
        """Whether weights may be negative."""
        return self.domain == "signed"

    @property
    def takes_gaps(self) -> bool:
        """Whether a value may be missing."""
        return self.gaps is not Gaps.REFUSED

    def weights(self, values: Any, describe: Callable[[int], str], what: str = "weight") -> np.ndarray:
        """Values as checked weights. Where only presence counts, negative ones are edges too."""
        weights = checked_weights(values, describe, what, self.signed or self.presence_only, self.takes_gaps)
        if self.assumes_binary and np.any(weights < 0):
            warn_of_lost_signs()
        return np.abs(weights, out=weights) if self.presence_only else weights

    @property
    def wants_sides(self) -> bool:
        """Whether the user asked for bipartite data."""
        return self.bipartite is not None and self.bipartite is not False


@dataclass
class Records:
    """Nodes and edge records as a graph, matrix or file lists them, repeats and all."""

    labels: Labels
    source: np.ndarray
    target: np.ndarray
    #: ``None`` where the source does not say: records are then arcs only if the user says so.
    directed: bool | None
    #: Where the source has two sides of its own; ``target`` then points into these.
    column_labels: Labels | None = None
    #: Edge attributes or columns by name: numbers, or objects with ``None`` where an edge has no value.
    values: Mapping[Hashable, Any] = field(default_factory=dict)
    #: Turns a value that is used as a weight into a number, where the source may spell numbers as text.
    as_number: Callable[[Any], Any] | None = None
    #: The key in ``values`` that ``weight=True`` takes if none is called weight or value.
    default_weight: Hashable | None = None
    #: A matrix's values, which count whatever ``weight`` is.
    entries: np.ndarray | None = None
    #: The nodes are the labels of a matrix's two axes together, and an axis lacks some.
    axes_differ: bool = False
    #: Parallel edges are meant, so ``weight=True`` may count them.
    multigraph: bool = False
    #: The records come from a file or a table, which may list every undirected edge both ways.
    listed: bool = False
    #: Says where a record stands, such as "line 3", for messages.
    place_of: Callable[[int], str] | None = None
    #: Each record's row in a table in memory, where that is not its own position.
    rows: np.ndarray | None = None
    #: The format and the columns that were taken, for `Network.reading`.
    reading: str = ""
    #: What a file that netmaxent wrote says of its weights and loops; the options overrule both.
    domain: str | None = None
    self_loops: bool = False
    origin: Origin = field(default_factory=Origin)

    def __len__(self) -> int:
        return len(self.source)

    def describe(self, record: int) -> str:
        """Name an edge in a message."""
        columns = self.labels if self.column_labels is None else self.column_labels
        ends = self.labels[self.source[record]], columns[self.target[record]]
        place = "" if self.place_of is None else f" on {self.place_of(record)}"
        return f"{'edge' if self.entries is None else 'cell'} {ends!r}{place}"

    def taken(self, kept: np.ndarray) -> Records:
        """The records at some positions, which may repeat, among the same nodes."""
        values = self.values
        place_of = self.place_of

        def column(name: Hashable) -> Any:
            whole = values[name]
            return whole[kept] if isinstance(whole, np.ndarray) else [whole[k] for k in kept.tolist()]

        return replace(
            self,
            source=self.source[kept],
            target=self.target[kept],
            values=LazyColumns(values, column),
            entries=None if self.entries is None else self.entries[kept],
            rows=kept if self.rows is None else self.rows[kept],
            place_of=place_of and (lambda k: place_of(kept[k])),
        )

    def weights(self, name: Hashable, options: Options) -> np.ndarray:
        """One of `values` as checked weights."""
        values = self.values[name]
        if self.as_number:
            values = list(map(self.as_number, values))
        return options.weights(values, self.describe)

    def usual_weight(self) -> Hashable | None:
        """The key of `values` that looks like the weights, if any does."""
        for wanted in ("weight", "value"):
            if (name := self.called(wanted)) is not None:
                return name
        if self.default_weight is None and not self.multigraph:
            return self.called("sign")
        return self.default_weight

    def called(self, word: str) -> Hashable | None:
        """The key of `values` that is this word, in any case."""
        found = [name for name in self.values if str(name).lower() == word]
        return word if word in found else next(iter(found), None)

    def weight_name(self, weight: Hashable) -> Hashable | None:
        """The key of `values` that the option ``weight`` means; ``None`` stands for multiplicities."""
        if weight is None or not len(self):
            return None
        if weight is True:
            if (name := self.usual_weight()) is not None or self.multigraph:
                return name
        elif weight in self.values:
            return weight
        names = ", ".join(map(repr, self.values)) or "no attributes"
        way_out = "; name one with " + Hint(weight=...) if self.values and weight is True else ""
        raise InputError(Option(weight=weight) + f" finds no weights: the edges have {names}" + way_out)


def attribute_columns(dicts: Sequence[Mapping[Hashable, Any]], missing: Any) -> dict[Hashable, list[Any]]:
    """Turn one dict an item into one list an attribute."""
    names = dict.fromkeys(chain.from_iterable(filter(None, dicts)))
    return {name: [attributes.get(name, missing) for attributes in dicts] for name in names}


class LazyColumns(Mapping[Hashable, Any]):
    """Columns by name, each made only if it is asked for."""

    def __init__(self, names: Iterable[Hashable], make: Callable[[Any], Any]) -> None:
        self._names = dict.fromkeys(names)
        self._make = make

    def __getitem__(self, name: Hashable) -> Any:
        if name not in self._names:
            raise KeyError(name)
        return self._make(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def edge_columns(dicts: Sequence[Mapping[Hashable, Any]]) -> LazyColumns:
    """One column an attribute, from one dict an edge, with ``None`` where an edge has no value."""
    return LazyColumns(
        chain.from_iterable(dicts), lambda name: [attributes.get(name) for attributes in dicts]
    )
