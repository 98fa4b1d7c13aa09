"""A table gives the same reading and warnings from its file and from the frame that pandas or polars makes.

The fixture `read` checks that for every table of text that a test reads. The frames are made from a plain CSV
of the table's cells, since delimiters, titles and comments are for the user to tell pandas about.
"""

import csv
import io
import re
import warnings

import pandas as pd
import polars as pl

import netmaxent as nm
from netmaxent.io.base.request import Request
from netmaxent.io.base.text import decoded
from netmaxent.io.tables.comments import Stated, stated
from netmaxent.io.tables.dialect import table_of, without_colons, without_comments
from netmaxent.io.tables.header import body_and_names
from tests.io.helpers import as_text, outcome

DIALECT = ("delimiter", "header", "decimal", "encoding")
PACKED = (b"PK", b"\x1f\x8b", b"BZh", b"\xfd7z")
OF_THE_TEXT = re.compile(
    r"skipped line|line \d+ (was read as|counts up|is not)|decimal mark|empty lines|groups"
)
FOR_FILES_ALONE = 'format="adjlist" reads an adjacency list, and '
OF_THE_TYPES = re.compile("one end has numbers and the other text")
#: Labels that pandas and polars change into numbers, and numbers that they leave as text.
CHANGED = re.compile(r"0\d+|\d+\.0|\de\d|\d{19,}|[\d. ]+,\d+|1\.200")


def plain_csv(content, options):
    """The table as plain CSV and whether that has a header; None if the file says more than a frame can."""
    request = Request(
        **{name: options[name] for name in ("format", "source", "target", *DIALECT) if name in options}
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        text = decoded(content, request.encoding)
        table, names = body_and_names(table_of(text, request), request)
    rows = table.rows()
    if not rows or stated(table.comments) != Stated() or re.search(rb"netmaxent:|[{]", text):
        return None
    if without_colons(without_comments(text)[0], request.delimiter):
        return None
    if any(CHANGED.fullmatch(cell) for row in rows for cell in row):
        return None
    rows = [names, *rows] if names else rows
    width = max(map(len, rows))
    csv.writer(plain := io.StringIO()).writerows([*row, *[""] * (width - len(row))] for row in rows)
    return plain.getvalue(), bool(names)


def frames(text, has_header):
    header = 0 if has_header else None
    yield pd.read_csv(io.StringIO(text), header=header, keep_default_na=False, na_values=[""])
    yield pl.read_csv(text.encode(), has_header=has_header, infer_schema_length=None)


def without_names(messages):
    """Without a header, a file's columns go by their positions, and those of polars by made-up names."""
    return [re.sub(r"""['"](column_\d+|weight)['"]|\d+|True""", "_", message) for message in messages]


def shape_of(network):
    return re.match(r"\w+", network.reading)[0]


def check_frames(path, options):
    if path.suffix not in (".csv", ".tsv", ".txt"):
        return
    network, said = outcome(nm.read, path, **options)
    if isinstance(network, nm.InputError):
        return
    content = path.read_bytes()
    if shape_of(network) not in ("edgelist", "matrix", "baskets", "lists") or content.startswith(PACKED):
        return
    if (plain := plain_csv(content, options)) is None:
        return
    said = [message.replace(FOR_FILES_ALONE, "") for message in said if not OF_THE_TEXT.search(message)]
    options = {name: value for name, value in options.items() if name not in DIALECT}
    for frame in frames(*plain):
        found, told = outcome(nm.as_network, frame, **options)
        if isinstance(found, nm.InputError):
            found = after_the_advice(frame, str(found), network, options)
        elif shape_of(found) != shape_of(network):
            found = once_named(frame, found, told, options | {"format": shape_of(network)})
        else:
            told = [message for message in told if not OF_THE_TYPES.search(message)]
            assert without_names(told) == without_names(said)
        assert by_position(found, frame) == as_text(network)


def by_position(network, frame):
    """`as_text`, with the names that polars makes up for a matrix's columns as the numbers of a file."""
    if not (isinstance(frame, pl.DataFrame) and set(network.columns) <= set(frame.columns)):
        return as_text(network)
    numbers = {name: str(k) for k, name in enumerate(network.columns) if re.fullmatch(r"column_\d+", name)}
    return as_text(network, lambda label: numbers.get(label, str(label)))


def after_the_advice(frame, refusal, network, options):
    """A frame is refused if its matrix has gaps, its text may be categories, or it is taken for a matrix."""
    if "fill it with 0" in refusal and "is not a number" not in refusal:
        frame = frame.fillna(0) if isinstance(frame, pd.DataFrame) else frame.fill_null(0)
    elif "fit_categorical" in refusal:
        source, target = (int(k) for k in re.search(r"columns (\d+) and (\d+)", network.reading).groups())
        options = options | {"source": source, "target": target}
    else:
        assert "is a name of its own" in refusal or len(frame) < 10
        options = options | {"format": shape_of(network)}
    return outcome(nm.as_network, frame, **options)[0]


def once_named(frame, found, told, options):
    """A frame of numbers is a matrix if it is small or has no names, and then a warning names the option."""
    is_small = len(frame) < 10
    assert shape_of(found) == "matrix"
    assert is_small or frame.columns[0] in (0, "column_0", "column_1")
    assert is_small or any(f'format="{options["format"]}"' in message for message in told)
    return outcome(nm.as_network, frame, **options)[0]
