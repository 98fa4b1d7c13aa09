"""Pairs of a frame's nodes, with or without values, in each form that ``forbidden`` and ``baseline`` take."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent.errors import InputError, warn
from netmaxent.io.base.request import SHAPES, Request, listing
from netmaxent.io.base.source import Source
from netmaxent.io.formats.format import Format
from netmaxent.io.gate import listed_records
from netmaxent.io.memory.frames import is_frame
from netmaxent.io.memory.rows import is_collection
from netmaxent.io.read import file_records
from netmaxent.io.tables.dialect import table_of
from netmaxent.network.adapters import is_instance
from netmaxent.network.blanks import Gaps
from netmaxent.network.frame import Frame, frame_of
from netmaxent.network.labels import Labels, is_missing
from netmaxent.network.matching import places_among
from netmaxent.network.network import Network
from netmaxent.network.placing import Placed, placed
from netmaxent.network.records import Options, Records

_BYTES_SEEN = 2**16
_FORMS = "a list of pairs, a table, a graph or a matrix"


class PairReader:
    """Reads against one frame. With ``valued``, each pair has a number, which is not checked here."""

    def __init__(self, frame: Frame, valued: bool, gaps: Gaps, encoding: str | None) -> None:
        self._frame = frame
        self._valued = valued
        options = Options(valued or None, "signed" if valued else "binary", gaps=gaps)
        self._of_pairs = Request(replace(options, bipartite=False), "edgelist", encoding=encoding)
        self._of_any = Request(replace(options, bipartite=frame.layout.bipartite), encoding=encoding)
        #: Whether a matrix had no labels, and was taken in the order of the nodes.
        self.by_position = False
        #: Whether a pair may be meant to stand several times.
        self.multigraph = False

    def read(self, given: Any) -> np.ndarray | Placed:
        """A dense matrix in the frame's order, with NaN in any gap, or else the pairs that are listed."""
        if isinstance(given, str | os.PathLike):
            return self._placed(self._numbered(file_records(given, self._of_any, self._settled)))
        if isinstance(given, Network):
            return self._placed(_network_records(given))
        if sparse.issparse(given):
            return self._sparse(given)
        if isinstance(given, np.ndarray):
            return self._array(given)
        if is_frame(given):
            return self._table(given)
        is_graph = any(is_instance(given, module, "Graph") for module in ("networkx", "igraph"))
        if is_graph or isinstance(given, Mapping) or type(given).__module__.startswith("networkx"):
            return self._placed(listed_records(given, self._of_any))
        if isinstance(given, Iterable) and not isinstance(given, bytes):
            return self._rows(list(given))
        raise InputError(f"expected {_FORMS}, not {given!r}")

    def _require_shape(self, shape: tuple[int, ...]) -> None:
        if shape != self._frame.shape:
            listed = "(source, target, value)" if self._valued else "(source, target)"
            raise InputError(
                f"the matrix has the shape {shape}, and the data has {self._frame.shape}; give a cell for "
                f"each pair, in the order of the nodes, or a list of tuples {listed}"
            )

    def _sparse(self, matrix: Any) -> Placed:
        self._require_shape(matrix.shape)
        _require_real(matrix.dtype)
        self.by_position = True
        if matrix.format != "csr" or not matrix.has_canonical_format:
            matrix = sparse.csr_array(matrix.astype(np.float64))  # so that repeated entries cannot overflow
            matrix.sum_duplicates()
        rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
        return Placed(rows, matrix.indices.astype(np.int32), matrix.data, True)

    def _array(self, array: np.ndarray) -> np.ndarray | Placed:
        if not array.size:
            return self._rows([])
        has_names = array.dtype.kind in "OU" and any(isinstance(x, str | tuple) for x in array.flat[:2])
        is_narrow = array.ndim == 2 and array.shape[1] == 2 and array.dtype != bool and not self._valued
        if is_narrow and not has_names and array.shape == self._frame.shape:
            raise _ambiguity(array.shape)
        if array.dtype.names or is_narrow or (has_names and array.ndim == 2):
            return self._placed(listed_records(array, self._of_pairs))
        self._require_shape(array.shape)
        self.by_position = True
        return _numbers(array)

    def _rows(self, rows: list[Any]) -> np.ndarray | Placed:
        if not rows:
            return Placed(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0), None)
        if isinstance(rows[0], Mapping):
            return self._placed(listed_records(rows, self._of_pairs))
        if not all(map(is_collection, {type(row): row for row in rows}.values())):
            raise InputError(f"expected {_FORMS}; write a single pair as [(source, target)]")
        widths = set(map(len, rows))
        if len(widths) == 1 and self._are_matrix(rows):
            return self._array(np.array(rows))
        if not widths <= {2, 3}:
            raise InputError(f"expected {_FORMS}, and a row has {max(widths - {2, 3})} items")
        records = listed_records(rows, self._of_pairs)
        return self._placed(replace(records, directed=False) if isinstance(rows[0], Set) else records)

    def _are_matrix(self, rows: list[Any]) -> bool:
        """Whether equally long rows are to be read as an array of them is. Short tuples are pairs."""
        first = rows[0]
        if isinstance(first, Set) or not all(
            x is None or isinstance(x, numbers.Real | np.bool_) for x in first
        ):
            return False
        if (
            not isinstance(first, tuple)
            or len(first) > 3
            or all(isinstance(x, bool | np.bool_) for x in first)
        ):
            return True
        shape = len(rows), len(first)
        width_of_pairs = 3 if self._valued else 2
        if shape != self._frame.shape or len(first) != width_of_pairs:
            return shape == self._frame.shape
        if self._valued or set().union(*rows) <= {0, 1}:
            raise _ambiguity(shape)
        return False

    def _table(self, table: Any) -> np.ndarray | Placed:
        matrix = self._labelled_matrix(table) if is_instance(table, "pandas", "DataFrame") else None
        if matrix is not None:
            return matrix
        table = table.collect() if is_instance(table, "polars", "LazyFrame") else table
        has_two_columns = getattr(table, "shape", ())[1:] == (2,)
        types = [str(dtype).lower() for dtype in getattr(table, "dtypes", ())] if has_two_columns else []
        may_be_mask = any(name.startswith(("bool", "sparse")) for name in types)
        lists_pairs = has_two_columns and not may_be_mask and not self._valued
        return self._placed(listed_records(table, self._of_pairs if lists_pairs else self._of_any))

    def _labelled_matrix(self, table: Any) -> np.ndarray | None:
        """The cells of a dense pandas frame that has all the labels on its two axes."""
        frame = self._frame
        if table.shape[1] < frame.shape[1] or any(str(dtype).startswith("Sparse") for dtype in table.dtypes):
            return None
        columns = places_among(frame.columns.values, table.columns.tolist())
        rows = columns and places_among(frame.rows.values, table.index.tolist())
        if not rows:
            return None
        for axis, what in ((table.index, "row labels"), (table.columns, "column labels")):
            Labels.checked(axis, what)
        cells = table.iloc[rows, columns].to_numpy()
        if table.columns.tolist() == [0, 1] and cells.dtype != bool and not self._valued:
            raise _ambiguity(table.shape)
        return _numbers(cells)

    def _settled(self, format: Format, source: Source, request: Request) -> Request:
        """The labels tell a narrow table of pairs from a matrix, and whether its first row is a header."""
        if format.name not in SHAPES:
            return request
        head = source.data[: source.data.find(b"\n", _BYTES_SEEN) + 1 or None]
        table = table_of(head, request)
        if not len(table) or table.comments or not 2 <= table.filled.max() <= 3:
            return request
        m, n = self._frame.shape
        if table.filled.max() - n in (0, 1) and (len(table) - m in (0, 1) or head != source.data):
            return request  # it has the shape of a matrix
        known = {*map(str, self._frame.rows.values), *map(str, self._frame.columns.values)}
        first, last = (table[[k]].rows()[0][:2] for k in (0, -1))
        if not known.issuperset(last):
            return request
        return replace(self._of_pairs, header=known.isdisjoint(first))

    def _numbered(self, records: Records) -> Records:
        """A file's matrix without labels goes by the nodes' numbers, whether those start at 0 or at 1."""
        sides = [records.labels, records.column_labels or records.labels]
        if records.entries is None or not all(side.positional for side in sides):
            return records
        self._require_shape((len(sides[0]), len(sides[1])))
        rows, columns = map(by_number, (self._frame.rows, self._frame.columns))
        return replace(records, labels=rows, column_labels=records.column_labels and columns)

    def _placed(self, records: Records) -> Placed:
        self.multigraph = records.multigraph
        if records.directed and records.origin.output.startswith("dict"):  # a pair may be at one end alone
            records = replace(records, directed=None)
        elif records.entries is not None and records.column_labels is not None:
            records = replace(records, directed=True)
        return placed(records, self._values(records), self._frame)

    def _values(self, records: Records) -> np.ndarray | None:
        if records.entries is not None:
            return records.entries
        if not self._valued:
            _warn_of_flags(records)
            return None
        name = self._frame.origin.weight
        name = name if name in records.values else records.usual_weight()
        if name is not None:
            return records.weights(name, self._of_any.options)
        if records.values:
            warn(f"each edge counts 1; to use one of {listing(list(records.values))}, call it weight")
        return np.ones(len(records))


def by_number(side: Labels) -> Labels:
    """The labels that the rows of a bare matrix have: the nodes' numbers, from the lowest."""
    numbers = side.integers
    if numbers is None or np.ptp(numbers) >= len(side):
        raise InputError("the matrix needs the nodes' labels in its first row and its first column")
    return Labels(range(int(numbers.min()), int(numbers.max()) + 1))


def _network_records(network: Network) -> Records:
    frame = frame_of(network)
    columns = frame.columns if network.bipartite else None
    values: Any = {} if network.weight is None else {"weight": network.weight}
    directed = network.directed or network.bipartite
    return Records(frame.rows, network.source, network.target, directed, columns, values)


def _ambiguity(shape: tuple[int, ...]) -> InputError:
    return InputError(
        f"{shape[0]:,} rows of {shape[1]} numbers may be a matrix of the data's shape, or may list pairs; "
        "give a matrix as an array (of bools, for a mask), and pairs as a table with the columns source and "
        "target"
    )


def _require_real(dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biuf":
        raise InputError(f"the matrix must hold real numbers or bools, and its type is {dtype}")


def _numbers(cells: np.ndarray) -> np.ndarray:
    """A plain array, with NaN for whatever is masked or missing."""
    if np.ma.is_masked(cells):
        cells = np.ma.filled(cells.astype(object if cells.dtype == object else float), np.nan)
    if cells.dtype == object:
        try:
            cells = np.reshape([np.nan if is_missing(x) else float(x) for x in cells.flat], cells.shape)
        except (TypeError, ValueError) as error:
            raise InputError(f"the matrix must hold real numbers or bools: {error}") from error
    _require_real(cells.dtype)
    return np.asarray(cells)


def _warn_of_flags(records: Records) -> None:
    """A table may list all pairs, and mark those that are meant in its third column."""
    if not records.listed or len(records.values) != 1:
        return
    [name] = records.values
    if any(str(value).lower() == "false" for value in records.values[name]):
        warn(f"the rows with False under {name!r} count like the others; keep only the rows that are meant")
