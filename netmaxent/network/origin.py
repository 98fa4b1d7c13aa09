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
_SAVED_AS_THEY_ARE = ("multiplicities", "ignored_weights", "dropped_loops", "redirected", "arcs_from")


class Missing(enum.Enum):
    """Marks a node that lacks an attribute, since ``None`` can be a value."""

    VALUE = 0


@dataclass(frozen=True, eq=False)
class Origin:
    """Where data came from: enough to read more of it alike, and to give results back in kind."""

    kind: str = "network"  #: the default ``output``
    container: type | None = None  #: the class of the graph or sparse matrix
    weight: Hashable | None = None  #: the weights' attribute or column, if they had one
    ends: tuple[Hashable, Hashable] | None = None  #: the names of an edge table's two columns of nodes
    #: What ``weight=True`` would have taken, where the data was read without weights.
    unused_weight: Hashable | None = None
    multiplicities: bool = False  #: the weights count parallel edges
    ignored_weights: bool = False  #: every edge weighs 1, although the data had weights
    dropped_loops: bool = False
    redirected: bool = False  #: ``directed=`` overruled what the data said
    arcs_from: str | None = None  #: "rows" or "columns", where a bipartite graph was a directed one
    #: One value or `Missing` for each node; in bipartite data rows come first, then columns.
    attributes: Mapping[Hashable, Sequence[Any]] = field(default_factory=dict)
    #: The place in `Frame.nodes` of a graph's first, second, ... node, where the two orders differ.
    order: np.ndarray | None = None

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

        ``encode`` turns a label or a value into JSON data, or raises TypeError. ``ends`` is left out unless
        there are any, so that the origins which release 0.1 knows are saved as it saved them.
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
        return {
            "kind": self.kind,
            "container": next(known, None),
            "weight": encode(self.weight),
            **{name: getattr(self, name) for name in _SAVED_AS_THEY_ARE},
            "attributes": attributes,
            **({} if self.ends is None else {"ends": [encode(name) for name in self.ends]}),
        }

    @classmethod
    def from_plain(
        cls, saved: dict[str, Any], decode: Callable[[Any], Any], order: np.ndarray | None
    ) -> Origin:
        """The inverse of `to_plain`. Damaged data raises ValueError, TypeError or LookupError."""
        container, ends = None, None
        if saved["container"] is not None:
            module, name = saved["container"]
            if name not in _CONTAINERS[module]:
                raise ValueError("module and class do not fit together")
            if module != "pandas" or importlib.util.find_spec(module):
                container = getattr(importlib.import_module(module), name)
        if saved.get("ends") is not None:
            source, target = map(decode, saved["ends"])
            ends = source, target
        return cls(
            saved["kind"],
            container,
            decode(saved["weight"]),
            ends,
            **{name: saved[name] for name in _SAVED_AS_THEY_ARE},
            attributes={decode(name): [*map(decode, values)] for name, values in saved["attributes"]},
            order=order,
        )
