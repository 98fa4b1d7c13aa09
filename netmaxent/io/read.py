"""Reads a file of any supported format."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent._util.checks import one_of
from netmaxent.errors import InputError, warn
from netmaxent.io.formats.gml import read_gml
from netmaxent.io.formats.markup import read_markup
from netmaxent.io.formats.metis import read_metis
from netmaxent.io.formats.mtx import read_mtx
from netmaxent.io.formats.pajek import read_pajek
from netmaxent.io.names import BY_ENDING, FORMATS
from netmaxent.io.note import Note
from netmaxent.io.source import load, naming
from netmaxent.io.tables import baskets, edgelist
from netmaxent.io.tables.dialect import Dialect, first_lines, parsed, table_of, without_comments
from netmaxent.io.tables.headers import without_titles
from netmaxent.io.tables.matrix import read_matrix
from netmaxent.io.tables.shape import shape_of
from netmaxent.io.words import warn_of_twins
from netmaxent.network.assemble import assemble
from netmaxent.network.network import Network
from netmaxent.network.records import Options, Records

_TABLES = ("edgelist", "matrix", "baskets")
_SIGNATURES = {
    "mtx": rb"(?im)^\s?%+ ?matrixmarket",
    "graphml": rb"(?s)\A\s*(?=<).*?<(\w+:)?graphml[\s>]",
    "gexf": rb"(?s)\A\s*(?=<).*?<(\w+:)?gexf[\s>]",
    "pajek": rb"(?im)^[ \t]*\*vertices[ \t]+\d",
    "gml": rb'(?im)(^[ \t]*|" +)graph\s*\[\s*(\]|#|\w+[\s\["])',
}
#: The share of records with a reverse, above which a list of unknown direction is probably directed.
_MANY_MUTUAL = 0.02


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a network, a matrix or baskets from a file, which may be compressed or in an archive.

    What is left out is told from the file. Where it can be read two ways, the error or the warning names
    the option that settles it.

    Parameters
    ----------
    path : str or path
    format : {"edgelist", "matrix", "baskets", "gml", "graphml", "gexf", "pajek", "metis", "mtx"}, optional
    weight, domain, directed, bipartite, self_loops : optional
        As in `as_network`. In an edge list, ``bipartite=True`` takes the first column as the rows.
    delimiter : str, optional
        The character between the fields of a table; ``" "`` stands for any run of spaces and tabs.
    header : bool, optional
        Whether the first row of a table names its columns.
    decimal : {".", ","}, optional
        The decimal mark in a table.
    encoding : str, optional
        Needed only for text that is not Unicode or Windows-1252.

    Returns
    -------
    Network
        Its labels are ints if all of them are plain whole numbers, and else the text as it was typed.

    Examples
    --------
    >>> import netmaxent as nm
    >>> path = getfixture("tmp_path") / "trade.csv"
    >>> _ = path.write_text("From;To;Tonnes\\nNA;ZA;1,5\\nZA;BW;4\\n")
    >>> network = nm.read(path, weight="Tonnes", directed=True)
    >>> network.nodes, network.weight.tolist()
    (['NA', 'ZA', 'BW'], [1.5, 4.0])
    """
    options = Options(weight, domain, directed, bipartite, self_loops)
    records = file_records(path, format, options, Dialect(delimiter, header, decimal, encoding))
    with naming(path):
        return assemble(records, options)


def file_records(
    path: str | os.PathLike[str], format: str | None, options: Options, dialect: Dialect | None = None
) -> Records:
    """The records of a file. An error's message starts with the file's name."""
    one_of("format", format, [None, *FORMATS])
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not a {type(path).__name__}; for data in memory use as_network")
    dialect = dialect or Dialect()
    with naming(path):
        data, ending = load(path, dialect.encoding)
        records = _parsed(data, format, BY_ENDING.get(ending), options, dialect)
    records.from_file = True
    if records.column_labels is None and records.entries is None:
        _judge_repeats(records, options)
    return records


def _signature(data: bytes) -> str | None:
    head = data[: 2**16]
    for format, pattern in _SIGNATURES.items():
        if re.search(pattern, head):
            return format
    if re.match(rb'(?i)\s*(<\?xml|<!doctype|<html|\{\s*"|\[\s*[\[{]|version https://git-lfs)', head):
        raise InputError(
            f"the file starts with {head.lstrip()[:24].decode(errors='ignore')!r}, "
            "as no supported format does; if it is a web page or a pointer, download the data itself"
        )
    return None


def _parsed(data: bytes, told: str | None, hint: str | None, options: Options, dialect: Dialect) -> Records:
    if told in (None, "edgelist") and (own := edgelist.written_delimiter(data)):
        table = table_of(data, replace(dialect, delimiter=dialect.delimiter or own))
        return edgelist.read_edges(table, options, own != " ", strict=told is None)
    format = told or _signature(data) or (None if hint in _TABLES else hint)
    if format in (None, *_TABLES):
        return _table_records(data, format, hint, options, dialect)
    for name in ("delimiter", "header", "decimal"):
        if getattr(dialect, name) is not None:
            raise InputError(f"the option {name} is for tables, and this file is {format}")
    if format in ("graphml", "gexf"):
        return read_markup(data, format, options)
    if format == "metis":
        return read_metis(data)
    return {"gml": read_gml, "pajek": read_pajek, "mtx": read_mtx}[str(format)](data, options)


def _table_records(
    data: bytes, told: str | None, hint: str | None, options: Options, dialect: Dialect
) -> Records:
    data, comments = without_comments(data)
    data, dicts = edgelist.without_dicts(data) if told in (None, "edgelist") else (data, None)
    declared = dicts is not None or hint == "edgelist" or edgelist.declares_edges(comments)
    format = told or ("edgelist" if declared else None)
    may_be_text = format in (None, "baskets") and dialect.delimiter in (None, "\t")
    if may_be_text and baskets.are_documents(first_lines(data), "baskets" in (format, hint)):
        return baskets.read_documents(data, options, dialect.header)
    table = parsed(data, comments, dialect)
    if not len(table) and format is None:
        raise InputError("the file has no data, only comments or empty rows")
    table = without_titles(table, dialect.header)
    format = format or shape_of(table, options, hint)
    if format == "matrix":
        records = read_matrix(table, options, dialect.header)
    elif format == "baskets":
        records = baskets.read_baskets(table, options, dialect.header)
    else:
        records = edgelist.read_edges(table, options, False if dicts else dialect.header, strict=told is None)
    if dicts and not options.unweighted:
        records.values = edgelist.dict_values(dicts, table)
    elif dicts and b"'weight':" in dicts[0]:
        records.origin = replace(records.origin, unused_weight="weight")
    for labels in (records.labels, records.column_labels):
        warn_of_twins(() if labels is None or Note(comments) else labels.values)
    return records


def _judge_repeats(records: Records, options: Options) -> None:
    """Let repeated edges be weights where nothing else is, and warn of a direction that went unsaid."""
    counting = options.weight is True and not records.values
    unsaid = records.directed is None and options.directed is None and not options.wants_sides
    if not (counting or unsaid):
        return
    source, target = records.source, records.target
    keys = np.minimum(source, target).astype(np.int64)  # the pair, and in the last bit its direction
    keys <<= 32
    keys += np.maximum(source, target)
    keys <<= 1
    keys += source > target
    keys.sort()
    if counting and np.any(keys[1:] == keys[:-1]):
        records.multigraph = True
    mutual = int(np.count_nonzero((keys[1:] ^ keys[:-1]) == 1))
    if unsaid and mutual and 2 * mutual >= _MANY_MUTUAL * len(keys):
        warn(
            f"{mutual:,} pair{'s are' if mutual > 1 else ' is'} listed in both directions, but the file "
            "does not say that it is directed and was read as undirected; "
            "pass directed=True or directed=False"
        )
