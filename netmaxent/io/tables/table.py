"""What the readers need of a table, whether it is text or columns in memory."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

#: A sample has at most this many rows, and fewer in a table so wide that they would pass this many cells.
_ROWS_SEEN = 400
_CELLS_SEEN = 10_000
_FEWEST_SEEN = 24


class Table(Protocol):
    """Rows of cells. Columns and rows go by their positions."""

    @property
    def in_memory(self) -> bool:
        """Whether cells are Python's or NumPy's values, and not text."""

    @property
    def in_lines(self) -> bool:
        """Whether the rows are the lines of a text file, which other formats could read too."""

    @property
    def index(self) -> np.ndarray | None:
        """Numbers for the rows that are no column. They name the rows of a matrix if no column does."""

    @property
    def delimiter(self) -> str:
        """What stood between the cells of text; " " is any run of blanks."""

    @property
    def comments(self) -> Sequence[str]:
        """The lines that were set aside as comments."""

    @property
    def widths(self) -> np.ndarray:
        """The number of cells in each row."""

    @property
    def filled(self) -> np.ndarray:
        """`widths` without the empty fields at the end of a line of text."""

    def __len__(self) -> int: ...

    def __getitem__(self, rows: Any) -> Table: ...

    def rows(self) -> list[list[str]]:
        """Every row as text, with "" for an empty cell."""

    def place(self, row: int) -> str:
        """Where a row stands, such as "line 3"."""

    def blank(self, column: int) -> np.ndarray:
        """Which rows have nothing in a column."""

    def zeros(self, column: int) -> int:
        """How many rows have 0 in a column."""

    def values(self, columns: Sequence[int]) -> np.ndarray:
        """The cells of some columns, row after row: numbers, or objects if some are not. Empty is None."""

    def nodes(self, columns: Sequence[int]) -> tuple[np.ndarray, list[Any]]:
        """A code for each cell of some columns, row after row, and the labels in order of appearance."""

    def items(self, first: int, stop: int | None = None) -> tuple[np.ndarray, np.ndarray, list[Any]]:
        """The row and the code of each cell that is not empty in a range of columns, and the labels."""


def sample(table: Table) -> tuple[np.ndarray, list[list[str]]]:
    """Some positions, and their rows without empty last cells: the first rows, then some from all over."""
    width = max(int(table.widths[:_FEWEST_SEEN].max(initial=1)), 1)
    half = max(min(_ROWS_SEEN, _CELLS_SEEN // width), _FEWEST_SEEN) // 2
    positions = np.arange(min(len(table), 2 * half))
    if len(table) > 2 * half:
        positions[half:] = np.linspace(half, len(table) - 1, half)
    rows = table[positions].rows()
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return positions, rows


def usual_width(widths: np.ndarray) -> int:
    """The most common width; of two as common, the one that comes first."""
    if widths.min() == widths.max():
        return int(widths[0])
    counts = np.bincount(widths)
    return int(widths[np.argmax(counts[widths] == counts.max())])


def is_even(widths: np.ndarray) -> bool:
    """Whether rows have one width, but for a few that may be broken."""
    return not len(widths) or int((widths != usual_width(widths)).sum()) <= max(1, len(widths) // 10)
