"""Reads a table as an edge list."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent.errors import InputError, is_about_an_option, warn
from netmaxent.io.base.note import Note
from netmaxent.io.base.request import Request
from netmaxent.io.base.words import LONG, typed
from netmaxent.io.tables import names as naming
from netmaxent.io.tables.arrays import ArrayTable, coded
from netmaxent.io.tables.columns import EdgeColumns, Ends
from netmaxent.io.tables.comments import stated, with_isolated
from netmaxent.io.tables.sides import are_two_sets
from netmaxent.io.tables.survey import Column, Survey
from netmaxent.io.tables.table import Table, usual_width
from netmaxent.messages import Hint, Text, Worded
from netmaxent.network.blanks import Gaps, if_unobserved
from netmaxent.network.directions import with_directions
from netmaxent.network.labels import Labels, is_missing
from netmaxent.network.origin import Origin
from netmaxent.network.records import LazyColumns, Records
from netmaxent.network.weights import MISSING

_PLAIN = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d+)?")
_KUMU_DIRECTIONS = ("directed", "undirected", "mutual", "")


def read_edges(
    table: Table, survey: Survey, columns: EdgeColumns, request: Request, directed: bool | None
) -> Records:
    """The records of an edge list, with what its comments or its columns say of their direction."""
    options = request.options
    said = stated(table.comments)
    ends, others, default = columns
    a, b = ends
    _check_rows(table, survey, ends, request)
    if options.weight is None and default is not None:
        _warn_of_zeros(table, others[default], default)
    if said.bipartite and (options.directed or options.bipartite not in (None, True)):
        raise InputError("the header says bip, and each side numbers its own nodes; read it as bipartite")
    reading = f"edgelist, with the ends in the columns {a.called!r} and {b.called!r}"
    if not survey.names and "weight" in others and others["weight"].position != 2:
        reading += f" and 'weight' in the column {others['weight'].position}"

    def cells(name: Hashable) -> np.ndarray:
        may_weigh = name in (options.weight, default) or str(name).lower() in ("weight", "value")
        if options.keep_attributes and not (may_weigh or table.in_memory):
            return _as_written(table, others[name].position)
        values = table.values([others[name].position])
        is_weight = name == (records.usual_weight() if options.weight is True else options.weight)
        if is_weight and not options.takes_gaps:
            _refuse_missing(values, others[name], ends, table, request)
        return values

    records = Records(
        Labels(()),
        np.zeros(0, int),
        np.zeros(0, int),
        said.directed if directed is None else directed,
        values=LazyColumns(others, cells),
        default_weight=default,
        listed=True,
        place_of=table.place,
        rows=table.places if isinstance(table, ArrayTable) else None,
        reading=reading,
        origin=Origin("edge table", label_columns=(a.called, b.called)),
    )
    return _with_ends(records, table, survey, columns, request)


def _with_ends(
    records: Records, table: Table, survey: Survey, columns: EdgeColumns, request: Request
) -> Records:
    """The records with their nodes: one set, or two."""
    options = request.options
    note = Note(table.comments)
    said = stated(table.comments)
    ends = columns.ends
    a, b = ends
    if not note and (said.bipartite or options.bipartite is True):
        return _as_two_sets(records, table, ends, said.counts)
    codes, labels = table.nodes([a.position, b.position])
    if table.in_memory and not options.wants_sides:
        codes, labels = _matched_as_text(codes, labels)
    nodes = with_isolated(Labels(labels), said.counts[0])
    records = replace(records, labels=nodes, source=codes[::2], target=codes[1::2])
    if note:
        return note.restore(_in_written_order(replace(records, directed=note.directed), note), options)
    if (arcs := _directions(table, columns.others)) is not None:
        return with_directions(records, arcs, options)
    if are_two_sets(records, request, survey, ends):
        return _as_two_sets(records, table, ends, said.counts)
    return records


def _refuse_missing(weights: np.ndarray, column: Column, ends: Ends, table: Table, request: Request) -> None:
    """Refuse a row without a weight, and say how to leave such rows out."""
    if weights.dtype == object:
        missing = np.array(
            [x in MISSING if type(x) is str else is_missing(x) for x in weights.tolist()], bool
        )
    else:
        missing = weights != weights
    if not missing.any():
        return
    k = int(missing.argmax())
    problem = "no weight" if weights[k] is None else f"the weight {weights[k : k + 1].tolist()[0]!r}"
    way_out: Text = "write 0 for no edge, or delete the row"
    if request.relation is None and not missing.all():
        way_out = Hint(relation=column.called) + " keeps only the rows that have a number there"
    codes, labels = table[k : k + 1].nodes([end.position for end in ends])
    edge = labels[codes[0]], labels[codes[1]]
    raise InputError(
        f"edge {edge} on {table.place(k)} has {problem}; " + way_out + ", and " + if_unobserved()
    )


def _matched_as_text(codes: np.ndarray, labels: list[Any]) -> tuple[np.ndarray, list[Any]]:
    """Join 7 and "7" where one end has only ints and the other only text, as after a stacked CSV."""
    if set(map(type, labels)) != {int, str}:
        return codes, labels
    is_text = np.array([type(label) is str for label in labels])[codes]
    numbers = {str(label) for label in labels if type(label) is int}
    if np.any(is_text[2:] != is_text[:-2]) or not (twins := numbers.intersection(labels)):
        return codes, labels
    warn(
        f"one end has numbers and the other text, and labels such as {min(twins)!r} were matched as text; "
        + Hint(bipartite=True)
        + " keeps them apart"
    )
    joined, labels = coded(typed(list(map(str, labels))))
    return joined[codes], labels


def _as_two_sets(records: Records, table: Table, ends: Ends, counts: tuple[int, int]) -> Records:
    """The sources as rows and the targets as columns, each with labels of their own."""
    (source, firsts), (target, seconds) = (table.nodes([end.position]) for end in ends)
    rows = with_isolated(Labels(firsts), counts[0])
    columns = with_isolated(Labels(seconds), counts[1])
    may_mix_sides = firsts and isinstance(firsts[0], str) and not is_about_an_option()
    if may_mix_sides and (both := [x for x in seconds if x in rows.index]):
        way_out = Worded(
            python="pass the row nodes as " + Hint(bipartite=...),
            shell="read it in Python, where the row nodes can be listed",
        )
        warn(
            f"{len(both):,} labels such as {both[0]!r} stand in both columns, and each is now a row and a "
            "column; if the table mixes the sides, " + way_out
        )
    return replace(records, labels=rows, column_labels=columns, source=source, target=target, directed=None)


def _check_rows(table: Table, survey: Survey, ends: Ends, request: Request) -> None:
    """Refuse a row without an end, and unless the user says that they are edges, uneven rows."""
    strict = request.shape is None
    way_out: Text = ""
    if strict and not survey.names:
        way_out = "; if rows are baskets, pass " + Hint(format="baskets")
    for column, end in zip(ends, ("source", "target"), strict=True):
        if (blank := table.blank(column.position)).any():
            if table.in_memory:
                way_out = '; pandas.read_csv keeps the label "NA" only with keep_default_na=False'
            raise InputError(f"{table.place(int(blank.argmax()))} has no {end}" + way_out)
    if not (strict and len(table)) or (survey.padded and not survey.names):
        return
    width = len(survey.names) or usual_width(table.filled)
    may_be_short = survey.names or request.options.gaps is Gaps.MEANT  # a row without its weight
    if (odd := table.filled > width if may_be_short else table.filled != width).any():
        k = int(odd.argmax())
        raise InputError(
            f"{table.place(k)} has {table.filled[k]} fields where {width} were expected; quote any name or "
            "number that holds the delimiter, or pass "
            + Hint(format="edgelist")
            + " to allow uneven rows"
            + way_out
        )


def _warn_of_zeros(table: Table, column: Column, name: Hashable) -> None:
    if count := table.zeros(column.position):
        is_found = column.name is None or naming.is_weight(column.title)
        weighted = Hint(weight=True if is_found else name)
        warn(
            f"the rows with 0 under {name!r} ({count:,}) still count as edges; "
            + weighted
            + " leaves them out"
        )


def _as_written(table: Table, column: int) -> np.ndarray:
    """A column as numbers if all its cells are plain ones, and else as text, such as 007 and 1,234."""
    codes, labels = table.nodes([column])
    texts = [str(label) for label in labels if label != ""]
    parse: type = str
    if all(map(LONG.fullmatch, texts)):
        parse = int
    elif all(map(_PLAIN.fullmatch, texts)):
        parse = float
    return np.array([None if label == "" else parse(label) for label in labels], object)[codes]


def _directions(table: Table, others: Mapping[Hashable, Column]) -> np.ndarray | None:
    """Whether each edge is an arc, if Gephi's column Type or Kumu's column Direction says."""
    for column in others.values():
        title = column.title.lower()
        if title not in ("type", "direction") or not len(table):
            continue
        codes, labels = table.nodes([column.position])
        words = np.array(["" if is_missing(x) else str(x).strip().lower().rstrip(".") for x in labels])
        known = np.isin(words, ("directed", "undirected"))
        is_kumus = title == "direction" and any(words) and np.isin(words, _KUMU_DIRECTIONS).all()
        if known.all() or is_kumus:
            return (words == "directed")[codes]
        if known.any() and title == "type":
            place = table.place(int(known[codes].argmin()))
            raise InputError(f"{place} has a type other than Directed and Undirected")
    return None


def _in_written_order(records: Records, note: Note) -> Records:
    """The same records among all the nodes that netmaxent's note lists, in its order."""
    if not (listed := note.names()):
        return records
    found = records.labels.values
    if isinstance(listed, range) and all(type(label) is int and label in listed for label in found):
        labels = Labels(listed)
        places = np.array(found, np.int64) - listed.start
    else:  # edges that were added by hand may bring new nodes
        names = Labels(list(dict.fromkeys(map(str, [*listed, *found]))))
        labels = Labels(typed(names.values))
        places = names.positions(map(str, found))
    return replace(records, labels=labels, source=places[records.source], target=places[records.target])
