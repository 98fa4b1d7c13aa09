"""The numbers that ``--degrees`` and ``--sizes`` take: a file of them, or a list such as 17,17."""

from __future__ import annotations

import os
import re

import numpy as np

from netmaxent.errors import InputError
from netmaxent.io.base.source import STANDARD_INPUT, load, naming
from netmaxent.io.base.text import decoded
from netmaxent.network.weights import MISSING

#: A sign is let in, so that the generator can say which node's number is negative.
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
#: Quotes and brackets, as a spreadsheet or Python puts them around numbers, count as blanks.
_WORD = re.compile(r"""[^\s,;"'\[\]]+""")
#: A spreadsheet's errors, such as #N/A and #DIV/0!, are no comments.
_COMMENT = re.compile(r"(?!#N/A|#[A-Z/0]+[!?])[#%].*")
_IN = re.compile(r"(?i)(?<![a-z])in(deg|(?![a-z]))")
_OUT = re.compile(r"(?i)(?<![a-z])out")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")

#: A line's number in the file, and its words.
_Row = tuple[int, list[str]]


def is_list(value: str) -> bool:
    """Whether the value of a flag is the numbers themselves."""
    return all(map(_NUMBER.fullmatch, value.split(","))) and not os.path.exists(value)


def read_sequence(value: str, pairs: bool) -> np.ndarray:
    """One row of numbers. If ``pairs`` are allowed, two columns give a row for out and one for in."""
    if is_list(value):
        return np.array(value.split(","), float)
    with naming(value):
        source, _ = load(STANDARD_INPUT if value == "-" else value)
        lines = decoded(source.data, None).decode().split("\n")
        rows = [(k, _WORD.findall(_COMMENT.sub("", line))) for k, line in enumerate(lines, 1)]
        rows = [row for row in rows if row[1]]
        if not rows:
            raise InputError("the file has only comments")
        first, words = rows[0]
        if len(rows[-1][1]) == 1:
            _check_gaps(lines, first, rows[-1][0])
        if any(_NUMBER.fullmatch(word) or word in MISSING or word[0] == "#" for word in words):  # no header
            return _numbers(rows, "", pairs)
        return _numbers(rows[1:], lines[first - 1], pairs)


def _check_gaps(lines: list[str], first: int, last: int) -> None:
    """In a single column, an empty line may be a missing number."""
    for line in range(first, last):
        if not _WORD.search(lines[line - 1]):
            raise InputError(f"line {line} is empty; fill in its number, or delete it")


def _numbers(rows: list[_Row], header: str, pairs: bool) -> np.ndarray:
    if not rows:
        raise InputError("the file has a header and no numbers")
    width = len(rows[0][1])
    for line, words in rows:
        _check_row(line, words, rows[0])
    table = np.array([words for _, words in rows], float)
    if width == 1 or len(rows) == 1:
        _check_points(rows, table)
        return table.ravel()
    if not pairs or width > 2:
        raise InputError(
            f"line {rows[0][0]} has {width} numbers; give one a line, with no column of names. "
            "Only the degrees of a --directed graph may have two, out and in"
        )
    _check_points(rows, table)
    out = _OUT.search(header)
    into = _IN.search(header)
    if not header:
        return table.T
    if out is None or into is None:
        raise InputError(f"two columns are the out-degrees and the in-degrees, not {header.strip()[:60]!r}")
    return table.T if out.start() < into.start() else table.T[::-1]


def _check_row(line: int, words: list[str], first: _Row) -> None:
    for word in words:
        if not _NUMBER.fullmatch(word):
            raise InputError(f"line {line} has {word[:40]!r} where a number belongs; give the numbers alone")
    if len(words) != len(first[1]):
        raise InputError(
            f"line {line} has {len(words)} numbers and line {first[0]} has {len(first[1])}; give one a line, "
            "with a decimal point and no mark for thousands"
        )


def _check_points(rows: list[_Row], table: np.ndarray) -> None:
    """Among whole numbers, 2.390 may be a hub of 2390."""
    pointed = [(line, word) for line, words in rows for word in words if "." in word]
    if 0 < len(pointed) < table.size and all(_THOUSANDS.fullmatch(word) for _, word in pointed):
        line, word = pointed[0]
        raise InputError(
            f"{word!r} on line {line} may have a mark for thousands; leave it out, or write {word}0 if it is "
            "a fraction"
        )
