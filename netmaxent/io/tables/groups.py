"""Finds a matrix whose rows or columns stand under the names of their groups, as in a spreadsheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netmaxent.errors import warn
from netmaxent.io.tables import names as naming
from netmaxent.io.tables.survey import is_number
from netmaxent.io.tables.text import TextTable
from netmaxent.network.weights import MISSING

_MOST_LEVELS = 5


def without_groups(table: TextTable, rows: Sequence[Sequence[str]]) -> TextTable | None:
    """The innermost header, the innermost names of the rows, and the cells; None if there are no groups."""
    if len(rows) < 3:
        return None
    width = max(map(len, rows))
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    corner = _leading_text(rows[max(len(rows) // 2, 2) :])
    if not 0 < corner <= min(_MOST_LEVELS, width - 2):
        return None
    top = next((k for k, row in enumerate(rows[:_MOST_LEVELS]) if _are_names(row[corner:])), None)
    if top is None or not _is_header(rows[top], corner):
        return None
    if top == 0 and (corner == 1 or rows[0][corner - 1]):
        return None  # a plain matrix, perhaps after an index
    if rows[0][0] and not (_are_groups(rows[0][corner:]) and not naming.pairs(rows[top])):
        return None  # a title, and not the name that pandas gives a level of the columns
    start = top + 1
    if corner > 1 and start < len(rows) and all(rows[start][:corner]) and not any(rows[start][corner:]):
        start += 1  # pandas gives the names of the index's levels a row of their own
    if start == len(rows) or not _are_names([row[corner - 1] for row in rows[start:]]):
        return None
    warn(
        f"the names of the matrix were taken from {table.place(top)} and from the last of the columns before "
        "its numbers, and the groups above and beside them were skipped"
    )
    table = table[np.r_[top, start : len(table)]]
    skipped = np.minimum(table.widths - 1, corner - 1)
    return replace(table, first=table.first + skipped, widths=table.widths - skipped)


def _leading_text(rows: Sequence[Sequence[str]]) -> int:
    """How many columns come before those that hold nothing but numbers."""
    columns = map(set, zip(*rows, strict=True))
    has_text = [any(cell not in MISSING and not is_number(cell) for cell in column) for column in columns]
    return max((k + 1 for k, text in enumerate(has_text) if text), default=0)


def _are_names(cells: Sequence[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def _are_groups(cells: Sequence[str]) -> bool:
    """Whether a row has several words, the first of them above the first column of numbers."""
    return bool(cells[0]) and len(set(cells) - {""}) > 1 and not any(map(is_number, cells))


def _is_header(row: Sequence[str], corner: int) -> bool:
    """Whether a row is empty above the groups, and holds no cells of the matrix."""
    if any(row[: corner - 1]):
        return False
    if not row[corner - 1]:
        return True
    return not any(map(is_number, row[corner:]))
