"""A table whose columns are arrays in memory."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from netmaxent._util.arrays import by_first_appearance
from netmaxent.errors import InputError
from netmaxent.io.base.words import typed
from netmaxent.network.labels import is_missing


def objects(values: Sequence[Any]) -> np.ndarray:
    """Values as a flat array, in which a tuple stays one value."""
    return np.fromiter(values, object, len(values))


@dataclass(frozen=True)
class ArrayTable:
    """A `Table` of equally long arrays of numbers or objects. None and NaN are empty cells."""

    columns: Sequence[np.ndarray]
    #: A data frame may hold what a reader of CSV left in it, such as blanks around labels.
    is_frame: bool = False
    index: np.ndarray | None = None
    #: Where the rows stood in the whole table, if these are only some.
    places: np.ndarray | None = None
    in_memory: ClassVar[bool] = True
    in_lines: ClassVar[bool] = False
    delimiter: ClassVar[str] = ""
    comments: ClassVar[Sequence[str]] = ()

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def __getitem__(self, rows: Any) -> ArrayTable:
        places = np.arange(len(self)) if self.places is None else self.places
        return replace(
            self, columns=[column[rows] for column in self.columns], index=None, places=places[rows]
        )

    @property
    def widths(self) -> np.ndarray:
        return np.broadcast_to(len(self.columns), len(self))

    @property
    def filled(self) -> np.ndarray:
        return self.widths

    def rows(self) -> list[list[str]]:
        rows = zip(*(column.tolist() for column in self.columns), strict=True)
        return [list(map(self._text, row)) for row in rows]

    def _text(self, value: Any) -> str:
        if is_missing(value):
            return ""
        return str(whole_as_int(value) if self.is_frame else value).strip()

    def place(self, row: int) -> str:
        return f"row {row if self.places is None else self.places[row]}"

    def blank(self, column: int) -> np.ndarray:
        cells = self.columns[column]
        if cells.dtype != object:
            return cells != cells
        if set(map(type, cells)) <= {str, int, tuple}:
            return np.zeros(len(cells), bool)
        return np.fromiter(map(is_missing, cells), bool, len(cells))

    def without_empty_rows(self) -> ArrayTable:
        """The table without the rows that a reader of CSV makes of empty lines."""
        empty = self.blank(0)
        for column in range(1, len(self.columns)):
            if not empty.any():
                break
            empty = empty & self.blank(column)
        return self[~empty] if empty.any() else self

    def zeros(self, column: int) -> int:
        return int(np.count_nonzero(self.columns[column][~self.blank(column)] == 0))

    def values(self, columns: Sequence[int]) -> np.ndarray:
        return np.stack([self.columns[k] for k in columns]).ravel("F")

    def nodes(self, columns: Sequence[int]) -> tuple[np.ndarray, list[Any]]:
        parts = [self.columns[k] for k in columns]
        if len({part.dtype.kind for part in parts}) > 1:  # a common type could round large numbers
            parts = [part.astype(object) for part in parts]
        return self._labelled(np.column_stack(parts).ravel())

    def items(self, first: int, stop: int | None = None) -> tuple[np.ndarray, np.ndarray, list[Any]]:
        columns = range(len(self.columns))[first:stop]
        cells = np.column_stack([self.columns[k].astype(object) for k in columns])
        present = ~np.column_stack([self.blank(k) for k in columns])
        codes, labels = self._labelled(cells[present])
        if self.is_frame and not present.all():
            labels = list(map(whole_as_int, labels))
        return np.nonzero(present)[0], codes, labels

    def _labelled(self, cells: np.ndarray) -> tuple[np.ndarray, list[Any]]:
        codes, labels = _coded(cells)
        if not (self.is_frame and cells.dtype == object and _are_padded(labels)):
            return codes, labels
        joined, labels = coded([str(label).strip() for label in labels])
        return joined[codes], typed(labels)


def whole_as_int(value: Any) -> Any:
    """A whole number as an int. pandas makes floats of those in a column with a gap."""
    return int(value) if type(value) is float and value.is_integer() and abs(value) <= 2**53 else value


def _are_padded(labels: list[Any]) -> bool:
    """Whether some labels are the same but for the blanks around them, which a file would lose."""
    padded = [label for label in labels if type(label) is str and label != label.strip()]
    if not padded or not set(map(type, labels)) <= {str, int}:
        return False
    return len({str(label).strip() for label in labels}) < len(set(map(str, labels)))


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
    index: dict[Any, int] = defaultdict(itertools.count().__next__)  # a new value gets the next number
    try:
        codes = np.fromiter(map(index.__getitem__, values), np.int64, len(values))
    except TypeError as error:
        raise InputError(f"a label must be text, a number, a tuple or the like: {error}") from error
    if set(map(type, index)) <= {int, str}:
        return codes, list(index)
    return codes, [label.item() if isinstance(label, np.number | np.str_) else label for label in index]
