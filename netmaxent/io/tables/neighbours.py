"""Tables in which each row has a node and then its neighbours, as a survey's nominations do."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.base.request import Request
from netmaxent.io.base.words import typed
from netmaxent.io.tables import names as naming
from netmaxent.io.tables.survey import LISTS, Column, Survey
from netmaxent.io.tables.table import Table
from netmaxent.messages import Hint
from netmaxent.network.labels import Labels
from netmaxent.network.origin import Origin
from netmaxent.network.records import Records
from netmaxent.network.weights import MISSING


def _plain(cell: Any) -> str:
    """A label's text. pandas turns whole numbers into floats where their column has a gap."""
    return re.sub(r"^(-?\d+)\.0$", r"\1", str(cell).strip())


def _nobody(ids: set[str]) -> frozenset[str]:
    """What fills the places that a row does not need."""
    return (MISSING | {"0"}) - (ids - {""})


def _ids(survey: Survey) -> Column:
    first, second, *_ = survey.columns
    starts_a_series = naming.is_series([column.title for column in survey.columns[1:3]])
    has_index = first.is_nameless and second.is_distinct and not starts_a_series
    return second if has_index else first


def _listing_columns(survey: Survey) -> Sequence[Column]:
    """The longest series such as friend1, friend2, friend3; or else all the columns after the ids."""
    rest = survey.columns[_ids(survey).position + 1 :]
    runs = [list(run) for _, run in groupby(rest, lambda column: naming.stem(column.title))]
    longest = max(runs, key=len, default=[])
    return longest if len(longest) > 1 else rest


def are_neighbours(survey: Survey) -> bool:
    """Whether each row has an id, and then other rows' ids: none twice, and with gaps only at its end."""
    if len(survey.columns) < 2 or not (survey.usual == LISTS or _has_form_of_lists(survey)):
        return False
    ids = list(map(_plain, _ids(survey).cells))
    nobody = _nobody(set(ids))
    named: set[str] = set()
    odd = 0
    for own, *cells in zip(ids, *(column.cells for column in _listing_columns(survey)), strict=True):
        row = list(map(_plain, cells))
        others = [cell for cell in row if cell not in nobody]
        named.update(others)
        odd += own in others or len(set(others)) < len(others) or others != row[: len(others)]
    if not named or 20 * odd > len(ids):
        return False
    if all(label.isdecimal() and len(label) < 20 for label in (*ids, *named)):
        return _cover_each_other(list(map(int, ids)), list(map(int, named)))
    seen = len(ids) / survey.count  # a sample has only this share of the ids
    return len(named.intersection(ids)) >= 0.7 * seen * len(named)


def _has_form_of_lists(survey: Survey) -> bool:
    """Whether a header has a series of three columns after the ids, or of two if some rows are short."""
    if survey.is_unnamed or survey.sure_pair or survey.count < 4 or not _ids(survey).is_distinct:
        return False
    columns = _listing_columns(survey)
    titles = [column.title for column in columns]
    if len(columns) < 2 or naming.are_items(["", *titles]):
        return False
    is_ragged = not all(columns[-1].cells)
    signs = [naming.is_series(titles), is_ragged, len(columns) > 2]
    return sum(signs) >= 2


def _cover_each_other(ids: list[int], named: list[int]) -> bool:
    """Whether numbers lie among the ids, and reach over most of their span."""
    inside = [number for number in named if min(ids) <= number <= max(ids)]
    return len(inside) >= 0.8 * len(named) and 2 * (max(inside) - min(inside)) > max(ids) - min(ids)


def read_neighbours(table: Table, survey: Survey, request: Request) -> Records:
    """An arc from each row's node to each node that it lists."""
    ids = _ids(survey)
    columns = _listing_columns(survey)
    if (blank := table.blank(ids.position)).any():
        raise InputError(f"{table.place(int(blank.argmax()))} starts with no node")
    source, heads = table.nodes([ids.position])
    stop = None if survey.usual == LISTS else columns[-1].position + 1
    rows, target, items = table.items(columns[0].position, stop)

    nodes = {_plain(label): label for label in heads}
    nobody = _nobody(set(nodes)) - ({"0"} if survey.usual == LISTS else set())
    for label in items:
        if _plain(label) not in nobody:
            nodes.setdefault(_plain(label), label)
    place = {text: k for k, text in enumerate(nodes)}
    source = np.array([place[_plain(label)] for label in heads])[source[rows]]
    target = np.array([place.get(_plain(label), -1) for label in items], np.intp)[target]
    kept = target >= 0

    where = f"the columns {columns[0].called!r} to {columns[-1].called!r}" if survey.names else "each list"
    if request.options.directed is None:
        warn(
            f"the ids in {where} were read as the targets of arcs from the row's own node; "
            + Hint(format="baskets")
            + " reads baskets, and "
            + Hint(format="matrix")
            + " a matrix ("
            + Hint(directed=True)
            + " confirms this reading)"
        )
    return Records(
        Labels(list(nodes.values()) if table.in_memory else typed(list(nodes))),
        source[kept],
        target[kept],
        True,
        listed=True,
        reading=f"lists of neighbours, in {where}" if survey.names else "lists of neighbours",
        origin=Origin("edge table", label_columns=("source", "target")),
    )
