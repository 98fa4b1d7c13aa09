"""What is remembered of the object or file that data came from."""

from __future__ import annotations

import enum
import importlib
import importlib.util
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from netmaxent.errors import warn

#: The only classes that a saved origin can name, by module. Subclasses come first.
_CONTAINERS = {
    "networkx": ["MultiDiGraph", "MultiGraph", "DiGraph", "Graph"],
    "scipy.sparse": [
        f"{f}_{k}" for f in ("csr", "csc", "coo", "lil", "dok", "dia", "bsr") for k in ("array", "matrix")
    ],
    "pandas": ["DataFrame"],
    "numpy": ["ndarray"],
    "builtins": ["dict", "list", "tuple", "set", "frozenset"],
}
#: Whose tables draws can be. "columns" is a dict of lists, and "records" a list of dicts.
LIBRARIES = ("pandas", "polars", "pyarrow", "columns", "records")
_SAVED_AS_THEY_ARE = ("multiplicities", "ignored_weights", "dropped_loops", "redirected", "arcs_from")


class Missing(enum.Enum):
    """Marks a node that lacks an attribute, since ``None`` can be a value."""

    VALUE = 0


@dataclass(frozen=True, eq=False)
class Origin:
    """Where data came from: enough to read more of it alike, and to give results back in kind."""

    output: str = "network"  #: the form that the data had, and so the default ``output``
    container: type | None = None  #: the class of the graph, the sparse matrix, or each pair or basket
    weight: Hashable | None = None  #: the weights' attribute or column, if they had one
    library: str | None = None  #: whose data frame a table was
    label_columns: tuple[Hashable, ...] = ()  #: the columns of a table that held the ends, or the rows' names
    #: What ``weight=True`` would have taken, where the data was read without weights.
    unused_weight: Hashable | None = None
    multiplicities: bool = False  #: the weights count parallel edges
    ignored_weights: bool = False  #: every edge weighs 1, although the data had weights
    dropped_loops: bool = False
    unsaid_loops: bool = False  #: the data has loops, and ``self_loops=`` did not say that it may
    unsaid_counts: bool = False  #: a table of 0 and 1 was taken for counts, and ``domain=`` did not say so
    may_be_baskets: bool = False  #: nothing but their two fields said that the rows were edges
    redirected: bool = False  #: ``directed=`` overruled what the data said
    arcs_from: str | None = None  #: "rows" or "columns", where a bipartite graph was a directed one
    #: One value or `Missing` for each node; in bipartite data rows come first, then columns.
    attributes: Mapping[Hashable, Sequence[Any]] = field(default_factory=dict)
    #: The place in `Frame.nodes` of a graph's first, second, ... node, where the two orders differ.
    order: np.ndarray | None = None

    @property
    def weight_name(self) -> Hashable:
        """What results call their weights."""
        return "weight" if self.weight is None else self.weight

    @property
    def lists_edges(self) -> bool:
        """Whether the data was a table with a row for each edge."""
        return len(self.label_columns) == 2

    def container_of(self, output: str) -> Any:
        """The class for an ``output``, if the data came in that form and had one."""
        return self.container if self.output == output else None

    def moved(self, places: np.ndarray, size: int) -> Origin:
        """The origin of the same data after node k has moved to ``places[k]``, among ``size`` nodes."""
        attributes = {name: [Missing.VALUE] * size for name in self.attributes}
        for name, values in self.attributes.items():
            for place, value in zip(places.tolist(), values, strict=True):
                attributes[name][place] = value
        order = places if self.order is None else places[self.order]
        unmoved = len(order) < size or np.array_equal(order, np.arange(size))
        return replace(self, attributes=attributes, order=None if unmoved else order)

    def to_plain(self, encode: Callable[[Any], Any]) -> dict[str, Any]:
        """JSON data for a model file, without `order`, which is an array.

        ``encode`` turns a label or a value into JSON data, or raises TypeError. What only data frames
        have is left out for other data, which a file of version 1 can then hold.
        """
        attributes = []
        for name, values in self.attributes.items():
            try:
                attributes.append([encode(name), [encode(value) for value in values]])
            except TypeError as error:
                warn(f"the node attribute {name!r} is not saved: {error}")
        known = (
            [module, base.__name__]
            for base in getattr(self.container, "__mro__", ())
            for module, names in _CONTAINERS.items()
            if base.__name__ in names and base.__module__.startswith(module)
        )
        table = {"library": self.library, "label_columns": [encode(name) for name in self.label_columns]}
        return {
            "kind": self.output,
            "container": next(known, None),
            "weight": encode(self.weight),
            **{name: getattr(self, name) for name in _SAVED_AS_THEY_ARE},
            "attributes": attributes,
            **(table if self.library else {}),
        }

    @classmethod
    def from_plain(
        cls, saved: dict[str, Any], decode: Callable[[Any], Any], order: np.ndarray | None
    ) -> Origin:
        """The inverse of `to_plain`. Damaged data raises ValueError, TypeError or LookupError."""
        container = None
        if saved["container"] is not None:
            module, name = saved["container"]
            if name not in _CONTAINERS[module]:
                raise ValueError("module and class do not fit together")
            if module != "pandas" or importlib.util.find_spec(module):
                container = getattr(importlib.import_module(module), name)
        if saved.get("library") not in (None, *LIBRARIES):
            raise ValueError("the library of the table is not known")
        weight = decode(saved["weight"])
        label_columns = tuple(map(decode, saved.get("label_columns", ())))
        hash((weight, label_columns))  # a name that is a list raises TypeError
        return cls(
            saved["kind"],
            container,
            weight,
            saved.get("library"),
            label_columns,
            **{name: saved[name] for name in _SAVED_AS_THEY_ARE},
            attributes={decode(name): [*map(decode, values)] for name, values in saved["attributes"]},
            order=order,
        )
