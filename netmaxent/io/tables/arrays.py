"""A table whose columns are arrays in memory."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from netmaxent._util.arrays import by_first_appearance
from netmaxent.errors import InputError
from netmaxent.network.labels import is_missing


def objects(values: Sequence[Any]) -> np.ndarray:
    """Values as a flat array, in which a tuple stays one value."""
    return np.fromiter(values, object, len(values))


@dataclass(frozen=True)
class ArrayTable:
    """A `Table` of equally long arrays of numbers or objects. None and NaN are empty cells."""

    columns: Sequence[np.ndarray]
    in_memory: ClassVar[bool] = True
    delimiter: ClassVar[str] = ""
    comments: ClassVar[Sequence[str]] = ()

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def __getitem__(self, rows: Any) -> ArrayTable:
        return ArrayTable([column[rows] for column in self.columns])

    @property
    def widths(self) -> np.ndarray:
        return np.broadcast_to(len(self.columns), len(self))

    @property
    def filled(self) -> np.ndarray:
        return self.widths

    def rows(self) -> list[list[str]]:
        rows = zip(*(column.tolist() for column in self.columns), strict=True)
        return [["" if is_missing(value) else str(value) for value in row] for row in rows]

    def place(self, row: int) -> str:
        return f"row {row}"

    def blank(self, column: int) -> np.ndarray:
        cells = self.columns[column]
        if cells.dtype != object:
            return cells != cells
        if set(map(type, cells)) <= {str, int, tuple}:
            return np.zeros(len(cells), bool)
        return np.fromiter(map(is_missing, cells), bool, len(cells))

    def zeros(self, column: int) -> int:
        return int(np.count_nonzero(self.columns[column][~self.blank(column)] == 0))

    def values(self, columns: Sequence[int]) -> np.ndarray:
        return np.stack([self.columns[k] for k in columns]).ravel("F")

    def nodes(self, columns: Sequence[int]) -> tuple[np.ndarray, list[Any]]:
        parts = [self.columns[k] for k in columns]
        if len({part.dtype.kind for part in parts}) > 1:  # a common type could round large numbers
            parts = [part.astype(object) for part in parts]
        return _coded(np.column_stack(parts).ravel())

    def items(self, first: int) -> tuple[np.ndarray, np.ndarray, list[Any]]:
        columns = range(first, len(self.columns))
        cells = np.column_stack([self.columns[k].astype(object) for k in columns])
        present = ~np.column_stack([self.blank(k) for k in columns])
        return np.nonzero(present)[0], *_coded(cells[present])


def _coded(cells: np.ndarray) -> tuple[np.ndarray, list[Any]]:
    """A code for each cell, and the labels in order of appearance. Whole floats become ints."""
    if cells.dtype == object:
        codes, labels = coded(cells.tolist())
    else:
        codes, distinct = by_first_appearance(cells)
        labels = distinct.tolist()
    if cells.dtype.kind != "i" and all(
        type(label) is int or (type(label) is float and label.is_integer()) for label in labels
    ):
        labels = list(map(int, labels))
    return codes, labels


def coded(values: Sequence[Any]) -> tuple[np.ndarray, list[Any]]:
    """A code for each value, and the distinct values in order of appearance."""
    index: dict[Any, int] = {}
    try:
        codes = np.array([index.setdefault(value, len(index)) for value in values], np.int64)
    except TypeError as error:
        raise InputError(f"a label must be text, a number, a tuple or the like: {error}") from error
    if set(map(type, index)) <= {int, str}:
        return codes, list(index)
    return codes, [label.item() if isinstance(label, np.number | np.str_) else label for label in index]
