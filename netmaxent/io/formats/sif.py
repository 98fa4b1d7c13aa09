"""Cytoscape's simple interaction format: each line has a node, a relation and one target or more."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from netmaxent.errors import InputError
from netmaxent.io.formats.format import Format
from netmaxent.io.request import Request, chosen, listing
from netmaxent.io.source import Source
from netmaxent.io.tables.dialect import table_of
from netmaxent.network.labels import Labels
from netmaxent.network.records import Records


def read(source: Source, request: Request) -> Records:
    """The edges of all relations or of the one asked for, among all the nodes. A lone name is a node."""
    delimiter = request.delimiter or ("\t" if b"\t" in source.data else " ")
    table = table_of(source.data, replace(request, delimiter=delimiter))[bool(request.header) :]
    if (broken := (table.filled == 2) | table.blank(0)).any():
        raise InputError(
            f"{table.place(int(broken.argmax()))} is not a node, a relation and a target; "
            'if each line is two nodes, pass format="edgelist"'
        )
    fields, rows = table.fields()
    column = fields - table.first[rows]
    named = (column != 1) & (table.length[fields] > 0)
    codes, distinct = table.distinct(fields[named])
    rows, is_target = rows[named], column[named] > 1
    rows, sources, targets = rows[is_target], codes[~is_target], codes[is_target]
    relation, firsts = table.distinct(table.column(1)[rows])
    names = table.texts(firsts)
    # The format says that an entry which is repeated counts once.
    kept = np.sort(
        np.unique(np.column_stack([sources[rows], targets, relation]), axis=0, return_index=True)[1]
    )
    if request.relation is not None:
        k = chosen("relation", request.relation, names, "relation of the file")
        kept, names = kept[relation[kept] == k], names[k : k + 1]
    records = Records(
        Labels(table.labels(distinct)),
        sources[rows],
        targets,
        None,
        place_of=lambda k: table.place(rows[k]),
        reading=f"sif, with the relation{'s' * (len(names) > 1)} {listing(names)}" if names else "",
    )
    return records.taken(kept)


FORMAT = Format("sif", read, (".sif",), options=("relation", "delimiter", "header"))
