"""Tells the names of the columns from the data, in a table of text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from netmaxent.errors import InputError, warn
from netmaxent.io.base.request import Request
from netmaxent.io.tables import names as naming
from netmaxent.io.tables.groups import without_groups
from netmaxent.io.tables.names import Match
from netmaxent.io.tables.survey import is_date, is_number, mostly_numbers
from netmaxent.io.tables.table import is_even, sample, usual_width
from netmaxent.io.tables.text import TextTable, split
from netmaxent.io.tables.titles import count_titles
from netmaxent.messages import Hint
from netmaxent.network.weights import MISSING

Rows = Sequence[Sequence[str]]


def body_and_names(table: TextTable, request: Request) -> tuple[TextTable, list[str]]:
    """The rows of data, and the names of the columns if the first row or a comment has any."""
    rows = sample(table)[1]
    if not rows:
        return table, []
    may_be_matrix = request.shape in (None, "matrix") and request.source is None and request.relation is None
    if may_be_matrix and request.header is not False and (matrix := without_groups(table, rows)) is not None:
        return matrix[1:], ["", *sample(matrix[:1])[1][0][1:]]
    titles = 0 if request.header is False else count_titles(table, rows)
    table = table[titles:]
    first, *body = rows[titles:]
    commented = commented_names(table)
    if request.header is None and naming.pairs(commented) and (not first[0] or any(map(is_number, first))):
        return table, commented  # the first row is no second header, though it may lack an end
    if request.header or (request.header is None and _is_header(table, first, body, request)):
        return table[1:], ["", *first] if _lacks_corner(table, first, body) else first
    return table, commented


def _column(rows: Rows, k: int) -> list[str]:
    return [row[k] for row in rows if k < len(row) and row[k] not in MISSING]


def _is_header(table: TextTable, first: list[str], body: Rows, request: Request) -> bool:
    """Whether the first row names the columns. The signs come in order, from the surest."""
    even = is_even(table.filled[1:]) or is_even(table.widths)
    match = naming.best_match(first)
    is_wide = len(first) >= max(map(len, body), default=0) - 1
    if request.shape == "baskets":
        return is_wide and _names_items(table, first, body)
    if _has_asked_name(first, request) or _has_empty_corner(first, body):
        return True
    if match is Match.SOURCE_TARGET and even:
        return True
    if not (is_wide or even):
        return False

    above = _words_above_measures(first, body)
    if 2 * len(above) >= max(min(len(first), 200), 3) or any(naming.is_weight(first[k]) for k in above):
        return True
    if any(is_number(name) or is_date(name) for name in first):
        return even and _numbers_the_columns(table, first, body)

    return _are_names(table, first, body, above)


def _are_names(table: TextTable, first: list[str], body: Rows, above: list[int]) -> bool:
    """Whether a first row of nothing but words is a header. Those at ``above`` stand above numbers."""
    if _comes_again(table, [name for k, name in enumerate(first) if k not in above], body):
        return False
    known = sum(map(naming.is_known, first))
    is_familiar = (
        naming.best_match(first) not in (None, Match.NUMBERED)
        or naming.are_items(first)
        or _are_made_up(first)
        or (known > 1 and len(first) < 6)
        or sum(map(naming.ends_with_id, first)) > 1
    )
    if above or is_familiar:
        return True
    if _heads_lists(first) and not is_even(table.filled):
        if not naming.is_known(first[0]):
            _warn_of_header(table)
        return True
    has_pairs = is_even(table.filled) or (is_even(table.widths) and table.filled.min() > 1)
    return len(first) > 1 and has_pairs and _unfamiliar_words(table, first, body, known > 0)


def _are_made_up(first: list[str]) -> bool:
    """Whether a row is like ``V1, V2, V3``, as R writes for want of names."""
    return len(first) > 2 and naming.is_automatic(first) and not first[0].isdecimal()


def _heads_lists(first: list[str]) -> bool:
    """Whether a row is like ``pupil, friend1, friend2``."""
    return len(first) > 2 and naming.is_series(first[-2:]) and not naming.is_series(first[:2])


def _is_measured(cells: Sequence[str]) -> bool:
    return bool(cells) and 4 * sum(is_number(cell) or is_date(cell) for cell in cells) >= 3 * len(cells)


def _form(label: str) -> str:
    """What labels of one series have in common, as n1 and n2 do, or a and b."""
    return "a" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "0", label)


def _comes_again(table: TextTable, words: Sequence[str], body: Rows) -> bool:
    """Whether any of the first row's words, or one of its series, is a label further down."""
    words = [word for word in words[:10] if word]
    forms = {_form(cell) for cell in {cell for row in body for cell in row[:10]} if not is_number(cell)}
    return any(_form(word) in forms or word in MISSING for word in words) or (
        len(table) > len(body) + 1 and any(table[1:].holds(word) for word in words[:2])
    )


def _names_items(table: TextTable, first: list[str], body: Rows) -> bool:
    """Whether the first row of baskets has names such as item1, which are no items themselves."""
    has_ids = _heads_lists(first) and naming.is_known(first[0])
    are_names = naming.are_items(first) or has_ids or _are_made_up(first)
    return are_names and not _comes_again(table, first[1:], body)


def _has_asked_name(first: list[str], request: Request) -> bool:
    """Whether an option calls a column by a word of the first row."""
    related = request.relation if isinstance(request.relation, Mapping) else ()
    asked = [name.lower() for name in (request.source, request.target, *related) if isinstance(name, str)]
    return any(not name.isdecimal() and name in map(str.lower, first) for name in asked)


def _has_empty_corner(first: list[str], body: Rows) -> bool:
    """Whether only the first row lacks a name of its own, and none of its words is an item below."""
    if first[0] or len(first) <= 2 or not all(row[0] for row in body):
        return False
    items = {cell for row in body for cell in row[1:] if cell and not is_number(cell)}
    return items.isdisjoint(first)


def _words_above_measures(first: list[str], body: Rows) -> list[int]:
    """The columns in which a word stands above numbers or dates."""
    words = [k for k, name in enumerate(first[:200]) if name not in MISSING and not is_number(name)]
    return [k for k in words if not is_date(first[k]) and _is_measured(_column(body, k))]


def _numbers_the_columns(table: TextTable, first: list[str], body: Rows) -> bool:
    """Whether a first row with numbers in it is a header: of years, of numbered sites, or 0, 1, 2, ..."""
    numbers = [int(name) for name in first if name.isdecimal() and len(name) < 20]
    if len(numbers) < sum(map(is_number, first)) or len(set(numbers)) < len(numbers) or not body:
        return False
    if len(first) > 1 and naming.is_automatic(first) and len(numbers) == len(first):
        return _counts_the_columns(table, first, body)
    if len(numbers) == len(first) and _are_years(numbers, body):
        _warn_of_header(table)
        return True
    return _numbers_after_a_word(table, first, body, numbers)


def _numbers_after_a_word(table: TextTable, first: list[str], body: Rows, numbers: list[int]) -> bool:
    """Whether a first row such as "plot,3,5,8", which has these distinct numbers, is a header."""
    if len(first) < 3 or is_number(first[0]) or is_date(first[0]) or _comes_again(table, first[:1], []):
        return False
    if first[0] in ("?", "-", "."):
        return False  # a mark for a missing end
    if naming.best_match(first) in (Match.DIRECTED, Match.ONE_SET) and not _comes_again(
        table, first[:2], body
    ):
        return True
    if first[0] not in _column(body, 0) and (naming.is_known(first[0]) or _is_measured(_column(body, 0))):
        if len(numbers) > 1 and len(first) < 5 and not naming.is_known(first[0]):
            _warn_of_header(table)
        return len(numbers) > 1
    if len(numbers) == len(first) - 1 > 2 and numbers == sorted(numbers) and first[0] not in _column(body, 0):
        raise InputError(
            f"{table.place(0)} may be data or may number the columns; pass "
            + Hint(header=True)
            + " or "
            + Hint(header=False)
        )
    return False


def _are_years(numbers: list[int], body: Rows) -> bool:
    """Whether numbers are three years or more in even steps, above cells that are none."""
    years = range(1900, 2101)
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    if len(numbers) < 3 or len(steps) > 1 or not all(number in years for number in numbers):
        return False
    return set(map(str, years)).isdisjoint(cell for row in body for cell in row)


def _counts_the_columns(table: TextTable, first: list[str], body: Rows) -> bool:
    """Whether 0, 1, 2 numbers the columns, as pandas does: above text, or above a matrix's zeros."""
    if not all(mostly_numbers(_column(body, k)) for k in range(min(len(first), 10))):
        return first[0] == "0" and not table[1:].holds("0")
    is_hollow = len(table) - 1 == len(first) > 2 and all(
        row[k : k + 1] == ["0"] for k, row in enumerate(body[:12])
    )
    if is_hollow or (len(first) > 3 and sum("0" in row[2:] for row in body) > len(body) / 2):
        warn(
            f"{table.place(0)} counts up and was read as a header; "
            + Hint(header=False)
            + " reads it as data"
        )
        return True
    return False


def _unfamiliar_words(table: TextTable, first: list[str], body: Rows, partly_known: bool) -> bool:
    """Whether words that are no labels below are a header, and not an edge that touches no other."""
    numbered = naming.is_series(first[:2]) or naming.is_series(first) or bool(naming.pairs(first))
    if not numbered and (len(body) < 2 or any(re.search(r"\d", name) for name in first[:2])):
        return False
    times = Counter(label for row in body for label in row[:2])
    lone = sum(all(times[label] == 1 for label in row[:2]) for row in body)
    coded = all(re.search(r"\d", label) for label in times)
    if numbered or partly_known or coded or (5 * lone < len(body) and table.delimiter != " "):
        if not naming.is_automatic(first):
            _warn_of_header(table)
        return True
    warn(f"{table.place(0)} was read as data; if it names the columns, pass " + Hint(header=True))
    return False


def _warn_of_header(table: TextTable) -> None:
    warn(f"{table.place(0)} was read as the names of the columns; if it is data, pass " + Hint(header=False))


def _lacks_corner(table: TextTable, names: list[str], body: Rows) -> bool:
    """Whether the header has no cell above the rows' names, as R writes it."""
    if not (body and names[0] and usual_width(table.widths[1:]) >= len(names) + 1):
        return False
    widest = table.widths.max() if table.delimiter == " " else max(map(len, body))
    if widest != len(names) + 1:
        return False
    firsts = [row[0] for row in body]
    if all(x.isdecimal() and len(x) < 20 for x in firsts):
        return len(set(firsts)) == len(firsts)
    return (
        all(mostly_numbers(row[1:]) for row in body) and naming.best_match(names) is not Match.SOURCE_TARGET
    )


def commented_names(table: TextTable) -> list[str]:
    """The names in the last of the opening comments that has one for each column, and looks like a header."""
    head = table[:1000]
    for comment in reversed(table.comments[:50]):
        line = re.sub(r"(?i)^[#%\s]*((columns?|fields|format)\s*:)?", "", comment).encode() + b"\n"
        for delimiter in (table.delimiter, ",", "\t", " "):
            names = [name.strip('"') for name in split(line, delimiter).rows()[0]]
            if not max(head.filled.max(), 2) <= len(names) <= head.widths.max() or any(map(is_number, names)):
                continue
            delimited = len(names) > 2 and delimiter == table.delimiter != " "
            if delimited or naming.pairs(names) or all(map(naming.is_known, names)):
                return names
    return []
