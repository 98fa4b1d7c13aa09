"""Excel workbooks, those of NodeXL and Kumu too. A sheet is read as its CSV would be."""

from __future__ import annotations

from dataclasses import replace

from netmaxent._util.checks import named
from netmaxent.errors import InputError, warn
from netmaxent.io.base.request import Request, chosen, listing
from netmaxent.io.base.source import Source, edges_and_nodes, lists_nodes
from netmaxent.io.formats.format import Format, signature
from netmaxent.io.formats.workbook import UNCALCULATED, Workbook
from netmaxent.io.tables.dialect import table_of
from netmaxent.io.tables.nodes import Nodes, text_nodes, with_nodes, with_unlisted
from netmaxent.io.tables.read import SPREADSHEET_ERRORS, text_records
from netmaxent.io.tables.text import TextTable
from netmaxent.messages import Hint
from netmaxent.network.records import Records

#: What Gephi, NodeXL, Kumu and others call their two sheets.
_EDGE_SHEETS = ("edges", "connections", "links")
_NODE_SHEETS = ("nodes", "vertices", "elements")


def read(source: Source, request: Request) -> Records:
    """The records of the sheet asked for, else of the sheets of edges and nodes, else of the first."""
    book = Workbook(source.data)
    name, nodes = _sheets(book, request.sheet)
    decimal = request.decimal or "."
    table = replace(book.table(name, decimal), decimal=decimal)
    if request.delimiter is not None:
        table = _split_further(table, request)
    records = text_records(replace(table, in_lines=False), request)
    _refuse_failed_formulas(records, name)
    records = replace(records, reading=f"xlsx, the sheet {name!r} as {records.reading}")
    if records.directed is None and records.column_labels is None:
        records = replace(records, directed=_nodexl_direction(book))
    if nodes is None or request.nodes is not None:
        return records
    where = f"the sheet {nodes!r}"
    listed = text_nodes(book.table(nodes), records)
    if not len(listed.labels):
        return records
    return with_nodes(records, with_unlisted(listed, records, where), where)


def _split_further(table: TextTable, request: Request) -> TextTable:
    """The fields of a CSV whose lines a spreadsheet has put whole into one column."""
    if table.filled.max(initial=0) > 1:
        raise InputError(
            "the option " + named("delimiter") + " does not apply to a sheet with several columns"
        )
    return table_of("".join(f"{row[0]}\n" for row in table.rows()).encode(), request)


def nodes_of(source: Source, records: Records) -> Nodes:
    """The nodes on a workbook's sheet of nodes, or else on its first."""
    book = Workbook(source.data)
    name = _called(book, _NODE_SHEETS) or next(filter(lists_nodes, book.filled), book.filled[0])
    return text_nodes(book.table(name), records)


def _sheets(book: Workbook, sheet: str | int | None) -> tuple[str, str | None]:
    """The name of the sheet to be read, and that of its nodes if it has any."""
    if sheet is not None:
        return book.names[chosen("sheet", sheet, book.names, "sheet of the workbook")], None
    if (edges := _called(book, _EDGE_SHEETS)) and (nodes := _called(book, _NODE_SHEETS)):
        return edges, nodes
    edges, nodes = edges_and_nodes(book.filled)
    if edges is not None:
        return edges, nodes
    name = _called(book, _EDGE_SHEETS) or book.filled[0]
    if len(book.filled) > 1:
        warn(f"read the sheet {name!r}; " + Hint(sheet=...) + f" chooses among {listing(book.filled)}")
    return name, None


def _called(book: Workbook, usual: tuple[str, ...]) -> str | None:
    """The only sheet that has one of these names, if there is just one."""
    found = [name for name in book.filled if name.strip().lower() in usual]
    return found[0] if len(found) == 1 else None


def _refuse_failed_formulas(records: Records, sheet: str) -> None:
    for side in (records.labels, records.column_labels):
        if side is not None and (marks := side.index.keys() & {UNCALCULATED, *SPREADSHEET_ERRORS}):
            raise InputError(
                f"the sheet {sheet!r} has {min(map(str, marks))} where a node belongs; "
                "mend those formulas or delete their rows"
            )


def _nodexl_direction(book: Workbook) -> bool | None:
    """NodeXL keeps the setting "Graph Directedness" on a hidden sheet, with its value beside it."""
    if "Misc" not in book.filled:
        return None
    for row in book.table("Misc").rows():
        for setting, value in zip(row, row[1:], strict=False):
            if setting == "Graph Directedness":
                return {"Directed": True, "Undirected": False}.get(value)
    return None


FORMAT = Format(
    "xlsx",
    read,
    (".xlsx", ".xlsm"),
    signature(rb"\APK\x03\x04"),
    ("source", "relation", "sheet", "delimiter", "header", "decimal"),
    binary=True,
)
