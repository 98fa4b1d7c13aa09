"""Gives the user's function objects like the data: the same class, dtype, index and attributes."""

from __future__ import annotations

import copy
import enum
import numbers
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent.network.adapters import is_instance
from netmaxent.network.frame import Frame
from netmaxent.network.labels import Labels
from netmaxent.network.network import Network, exported

_IMMUTABLE = (numbers.Number, str, bytes, type(None), enum.Enum, np.bool_, np.datetime64)


@dataclass(frozen=True)
class Likeness:
    """Makes a fresh object for each call, which the function may change as it likes. It holds no edges."""

    frame: Frame
    #: The node attributes whose values could be changed in place.
    mutable: list[Hashable]
    #: Restores what `exported` does not know about the data.
    restore: Callable[[Any], Any] | None

    @classmethod
    def of(cls, data: Any, frame: Frame) -> Likeness:
        attributes = frame.origin.attributes
        mutable = [
            name
            for name, values in attributes.items()
            if not all(issubclass(each, _IMMUTABLE) for each in set(map(type, values)))
        ]
        return cls(frame, mutable, _restorer(data, frame))

    @property
    def output(self) -> str:
        return self.frame.origin.kind

    def __call__(self, network: Network) -> Any:
        frame = self.frame
        if self.mutable:
            attributes, memo = dict(frame.origin.attributes), {id(x): x for x in frame.nodes.values}
            for name in self.mutable:
                attributes[name] = [_copied(value, memo) for value in attributes[name]]
            frame = replace(frame, origin=replace(frame.origin, attributes=attributes))
        weight = None if network.weight is None else network.weight.copy()
        plain = exported(Network(frame, network.source.copy(), network.target.copy(), weight))
        return plain if self.restore is None else self.restore(plain)


def edge_attributes(data: Any) -> list[Hashable]:
    """The names of the attributes on a graph's edges."""
    if is_instance(data, "networkx", "Graph"):
        return list(dict.fromkeys(name for *_, values in data.edges(data=True) for name in values))
    return data.es.attributes() if is_instance(data, "igraph", "Graph") else []


def _copied(value: Any, memo: dict[int, Any]) -> Any:
    """A deep copy, in which whatever ``memo`` holds stays itself."""
    try:
        return copy.deepcopy(value, memo)
    except (TypeError, copy.Error):  # a handle, such as an open file, is not data
        return value


def _restorer(data: Any, frame: Frame) -> Callable[[Any], Any] | None:
    output = frame.origin.kind
    if output == "networkx":
        return partial(_with_graph_attributes, dict(data.graph))
    if output == "igraph":
        return partial(_with_graph_attributes, {name: data[name] for name in data.attributes()})
    if output in ("numpy", "scipy") and (isinstance(data, np.ndarray) or sparse.issparse(data)):
        return partial(_as_matrix, type(data), data.dtype)
    if output in ("pandas", "table") and is_instance(data, "pandas", "DataFrame"):
        if output == "table":
            columns = Labels(list(dict.fromkeys(name for name, _ in frame.columns.values)))
        else:
            columns = frame.columns
        places = _places(data.index, frame.rows), _places(data.columns, columns)
        return partial(_as_data_frame, data.index, data.columns, list(data.dtypes), places)
    return None


def _with_graph_attributes(attributes: dict[Any, Any], graph: Any) -> Any:
    holder, memo = graph.graph if is_instance(graph, "networkx", "Graph") else graph, dict[int, Any]()
    for name, value in attributes.items():
        holder[name] = _copied(value, memo)
    return graph


def _holds(dtype: Any, values: np.ndarray) -> bool:
    """Whether a sample's weights fit in the data's dtype. A draw can be heavier than any cell of the data."""
    dtype = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))  # pandas' own dtypes wrap NumPy's
    if not isinstance(dtype, np.dtype) or dtype.kind not in "biuf" or values.dtype.kind not in "iuf":
        return True
    with np.errstate(over="ignore", invalid="ignore"):
        cast = values.astype(dtype)
    rounds = dtype.kind == values.dtype.kind == "f"
    return bool(np.isfinite(cast).all() if rounds else np.array_equal(cast, values))


def _as_matrix(container: type, dtype: np.dtype, matrix: Any) -> Any:
    if _holds(dtype, matrix if isinstance(matrix, np.ndarray) else matrix.tocoo().data):
        matrix = matrix.astype(dtype, copy=False)
    return matrix.view(container) if issubclass(container, np.matrix | np.ma.MaskedArray) else matrix


def _places(index: Any, labels: Labels) -> np.ndarray:
    """Where each label of a pandas index stands among the network's."""
    return labels.positions(index.tolist())


def _as_data_frame(
    index: Any, columns: Any, dtypes: Sequence[Any], places: tuple[np.ndarray, np.ndarray], table: Any
) -> Any:
    table = table.iloc[places].set_axis(range(len(columns)), axis=1)
    if len(set(dtypes)) == 1 and _holds(dtypes[0], table.to_numpy()):
        table = table.astype(dtypes[0])
    else:
        table = table.astype({k: t for k, t in enumerate(dtypes) if _holds(t, table[k].to_numpy())})
    return table.set_axis(index.copy(), axis=0).set_axis(columns.copy(), axis=1)
