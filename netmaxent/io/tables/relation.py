"""The option ``relation`` for an edge table: which of its rows are kept."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from netmaxent._util.checks import named
from netmaxent.errors import InputError
from netmaxent.io.base.request import listing
from netmaxent.io.tables.survey import Column, Survey
from netmaxent.io.tables.table import Table
from netmaxent.messages import Hint, Option
from netmaxent.network.labels import is_missing
from netmaxent.network.weights import MISSING


def related_rows(table: Table, survey: Survey, relation: Any) -> tuple[Table, str]:
    """The rows that ``relation`` keeps, and the words for them in `Network.reading`."""
    if not isinstance(relation, Mapping):
        return _rows_with_a_number(table, survey, relation)
    kept = np.ones(len(table), bool)
    conditions = []
    for name, wanted in relation.items():
        column = survey.find("relation", name)
        is_several = isinstance(wanted, Collection) and not isinstance(wanted, str | bytes)
        values = list(wanted) if is_several else [wanted]
        kept &= _rows_with(table, column, values)
        conditions.append(f"{column.called!r} is {' or '.join(map(repr, values))}")
    words = " and ".join(conditions)
    if not kept.any():
        raise InputError(Option(relation=...) + f" keeps no row, since there is none where {words}")
    return table[kept], f"the rows where {words}"


def _cells(table: Table, column: Column) -> tuple[np.ndarray, list[str]]:
    """A code for each row's cell, and the text for each code."""
    codes, labels = table.nodes([column.position])
    return codes, list(map(_text, labels))


def _text(value: Any) -> str:
    return "" if is_missing(value) else str(value).strip()


def _loosely(text: str) -> str:
    """One spelling for a value that files and libraries write in several: 2.0, TRUE, a date at midnight."""
    if text.lower() in ("true", "false"):
        return text.lower()
    return re.sub(r"(?<=\d)(\.0*|[ T]00:00:00)$", "", re.sub(r"^(-?\d+\.\d*[1-9])0+$", r"\1", text))


def _rows_with(table: Table, column: Column, values: list[Any]) -> np.ndarray:
    """Which rows have one of the values in a column. They match as text, which is all that a shell has."""
    codes, texts = _cells(table, column)
    spellings = list(map(_loosely, texts))
    is_wanted = np.zeros(len(texts), bool)
    for value in values:
        spelling = _loosely(_text(value))
        if spelling not in spellings:
            raise InputError(
                f"no row has {value!r} under {column.called!r}; for "
                + Option(relation=...)
                + f", it has {listing(texts)}"
            )
        is_wanted |= [other == spelling for other in spellings]
    return is_wanted[codes]


def _rows_with_a_number(table: Table, survey: Survey, name: Any) -> tuple[Table, str]:
    """The rows that have a value in a column of numbers."""
    if isinstance(name, str):
        for column in survey.columns:
            if name in column.labels and column.is_text:
                raise InputError("name the column too, as in " + Hint(relation={column.called: name}))
    column = survey.find("relation", name)
    if column.is_text:
        example = {column.called: min(column.labels)}
        raise InputError(
            "the option "
            + named("relation")
            + f" does not apply to the column {column.called!r} as a whole; "
            "name a value too, as in " + Hint(relation=example)
        )
    codes, texts = _cells(table, column)
    kept = np.array([text not in MISSING for text in texts], bool)[codes]
    if not kept.any():
        raise InputError(
            Option(relation=...) + f" keeps no row, since none has a value under {column.called!r}"
        )
    return table[kept], f"the rows with a value under {column.called!r}"
