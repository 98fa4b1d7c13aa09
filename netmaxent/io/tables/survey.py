"""The role of each column of a table, from its name and a sample of its values."""

from __future__ import annotations

import enum
import operator
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, zip_longest

import numpy as np

from netmaxent.io.base.request import chosen
from netmaxent.io.tables import names as naming
from netmaxent.io.tables.names import Match
from netmaxent.io.tables.table import Table, sample
from netmaxent.network.records import Options
from netmaxent.network.weights import MISSING

#: Anything that may be a number: under either decimal mark, with its thousands grouped, or a truth value.
_NUMBER = re.compile(
    r"[-+]?(?=[.,]?\d)(\d*|\d{1,3}([.,' \xa0\u202f]\d{3})+)([.,]\d*)?([eE][-+]?\d+)?|(?i:true|false)"
)
_DATE = re.compile(
    r"(\d{4}-\d\d|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](\d\d?|[A-Za-z]{3})[-/.](\d\d){1,2})([ T]\d.*)?"
    r"|\d\d?:\d\d([:.]\d+)*( ?[AP]M)?"
)
_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
#: Seconds and milliseconds since 1970, from 1995 to 2037.
_CLOCKS = ((8e8, 2.14e9), (8e11, 2.14e12))
_MOST_COMPARED = 12
#: For `Survey.usual`: each row was written as a label, a colon and a list.
LISTS = "lists"
#: Beyond this many columns of numbers, only their names can show that a table is an edge list.
WIDEST_EDGE_LIST = 30
#: The `affinity` above which two columns of numbers may be one set of nodes.
ALIKE = 0.3
#: With fewer rows than this, what the numbers in a column look like is chance.
FEWEST_TELLING = 5
#: A data frame of numbers with fewer rows than this is a matrix, unless its names say otherwise.
ENOUGH_FOR_A_FRAME = 10


def is_number(text: str) -> bool:
    """Whether a cell may be a number."""
    return text.isdecimal() or _NUMBER.fullmatch(text) is not None


def mostly_numbers(cells: Sequence[str]) -> bool:
    """Whether half the cells or more may be numbers."""
    return 2 * sum(map(is_number, cells)) >= len(cells)


def is_date(text: str) -> bool:
    """Whether a cell is a date or a time of day."""
    return _DATE.fullmatch(text) is not None


def _rough(text: str) -> float:
    """A cell's value under either decimal mark; NaN for text. Grouped thousands count as a fraction."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return {"true": 1, "false": 0}.get(text.lower(), 1000.5 if is_number(text) else np.nan)


class Role(enum.Enum):
    """What a column may be in an edge list."""

    ROW_NUMBER = enum.auto()
    TIME = enum.auto()
    END = enum.auto()
    WEIGHT = enum.auto()
    OTHER = enum.auto()


@dataclass(frozen=True, eq=False)
class Column:
    """A column's name and some of its cells."""

    position: int
    name: Hashable | None  #: None where the table has no header
    cells: Sequence[str]
    rows: np.ndarray  #: where the cells stand in the table
    is_asked_weight: bool = False
    #: The table is a matrix that pandas has stacked, so level_0 holds its rows, and is no old index.
    is_stacked: bool = False

    @property
    def title(self) -> str:
        """The name as text."""
        return "" if self.name is None else str(self.name).strip()

    @property
    def is_nameless(self) -> bool:
        """Whether the header has a gap above the column."""
        return self.name is not None and naming.is_blank(self.title) and not self.is_stacked

    @property
    def called(self) -> Hashable:
        """What ``source=`` and messages call the column."""
        return self.name if self.title else self.position

    @cached_property
    def labels(self) -> set[str]:
        """The distinct cells, without those that say that there is no value."""
        return set(self.cells) - MISSING

    @cached_property
    def is_numeric(self) -> bool:
        """Whether most cells are numbers. The others may be mistakes, which the reader will name."""
        numbers = set(filter(is_number, self.labels))
        if len(numbers) in (0, len(self.labels)):
            return bool(numbers)
        return 2 * sum(cell in numbers for cell in self.cells) >= sum(c in self.labels for c in self.cells)

    @cached_property
    def is_date(self) -> bool:
        return bool(self.labels) and all(map(is_date, self.labels))

    @property
    def is_text(self) -> bool:
        return bool(self.labels) and not (self.is_numeric or self.is_date)

    @cached_property
    def values(self) -> np.ndarray:
        """The rough value of each cell, or NaN."""
        rough = {label: _rough(label) for label in self.labels}
        return np.array([rough.get(cell, np.nan) for cell in self.cells], float)

    @cached_property
    def numbers(self) -> np.ndarray:
        """The finite `values`."""
        return self.values[np.isfinite(self.values)]

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and not (self.numbers % 1).any()

    @property
    def is_distinct(self) -> bool:
        return len({*self.cells} - {""}) == len(self.cells)

    @property
    def counts_rows(self) -> bool:
        """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
        return self.is_numeric and any(np.array_equal(self.values, self.rows + first) for first in (0, 1))

    def lies_within(self, low: float, high: float) -> bool:
        """Whether the cells are numbers between two bounds."""
        return self.is_numeric and bool(np.all((low <= self.numbers) & (self.numbers <= high)))

    @property
    def is_clock(self) -> bool:
        """Whether the numbers are of the size that Unix times have, or spell dates as 20190826 does."""
        are_dates = self.is_numeric and all(map(_PACKED_DATE.fullmatch, self.labels))
        return are_dates or any(self.lies_within(*span) for span in _CLOCKS)

    @property
    def are_years(self) -> bool:
        return self.is_whole and self.lies_within(1900, 2100)

    @property
    def may_be_codes(self) -> bool:
        """Whether the numbers may be years or ids: large, and close together or under a name such as pmid."""
        if not self.is_whole or not self.lies_within(1000, np.inf):
            return False
        is_narrow = len(self.cells) >= FEWEST_TELLING and self.numbers.max() < 1.2 * self.numbers.min()
        return self.are_years or is_narrow or self.title.lower().endswith("id")

    @property
    def describes_rows(self) -> bool:
        """Whether name and numbers agree that the column says when or where, and so holds no cells."""
        if naming.is_time(self.title):
            return self.are_years or self.is_clock
        return naming.is_place(self.title) and self.is_numeric and not self.is_whole

    @cached_property
    def role(self) -> Role:
        title = self.title
        if self.is_nameless:
            return Role.ROW_NUMBER if self.position < 2 and self.labels else Role.OTHER
        if self.is_asked_weight or (naming.is_weight(title) and self.is_numeric):
            return Role.WEIGHT
        if (naming.is_row_number(title) and self.is_distinct) or (title == "X" and self.counts_rows):
            return Role.ROW_NUMBER
        if naming.is_time(title) or self.is_date or (self.is_clock and not naming.is_id(title)):
            return Role.TIME
        if self.is_numeric and not self.is_whole:
            return Role.WEIGHT
        if naming.is_trait(title) or self._names_nothing():
            return Role.OTHER
        return Role.END

    def _names_nothing(self) -> bool:
        """Whether the cells are empty, or true and false, or one sign, as in "a -> b"."""
        is_sign = len(self.labels) == 1 and not any(map(str.isalnum, self.cells[0]))
        are_truths = bool(self.labels) and {x.lower() for x in self.labels} <= {"true", "false"}
        return not any(self.cells) or is_sign or are_truths


def share_of_loops(a: Column, b: Column) -> float:
    """The share of the rows in which two columns are equal. It is small for two ends."""
    return sum(map(operator.eq, a.cells, b.cells)) / max(len(a.cells), 1)


def affinity(a: Column, b: Column) -> float:
    """How much two columns look like one set of nodes, from 0 to 1.

    Text has 1 if some labels stand in both columns, which is no accident. Small numbers meet by accident, and
    large ones may miss each other in a sample, so numbers have the share of their span that both cover.
    """
    if a.is_text and b.is_text:
        shared = len(a.labels & b.labels)
        return float(20 * shared >= min(len(a.labels), len(b.labels)) and len(a.labels | b.labels) > 2)
    if not (a.is_whole and b.is_whole and len(a.numbers) and len(b.numbers)):
        return 0.0
    lows = (a.numbers.min(), b.numbers.min())
    highs = (a.numbers.max(), b.numbers.max())
    return max(min(highs) - max(lows) + 1, 0) / (max(highs) - min(lows) + 1)


class Survey:
    """All that is known of a table before it is read."""

    def __init__(
        self,
        table: Table,
        names: Sequence[Hashable] = (),
        options: Options | None = None,
        usual: str | None = None,
    ) -> None:
        self.options = options or Options()
        #: What such a table is unless it shows otherwise: a matrix for a data frame, baskets for a .dat file.
        self.usual = usual
        positions, self.rows = sample(table)
        self.widths = np.array([len(row) for row in self.rows])
        self.names = list(names)
        self.count = len(table)
        self.in_memory = table.in_memory
        self.in_lines = table.in_lines
        self.delimiter = table.delimiter
        #: Short rows are made up with empty cells, as a spreadsheet writes them.
        self.padded = not len(table) or bool(table.widths.min() == table.widths.max())
        cells = list(zip_longest(*self.rows, fillvalue=""))
        width = max(len(names), len(cells), min(int(table.filled.max(initial=0)), 100)) or 2
        cells += [("",) * len(self.rows)] * (width - len(cells))
        asked = isinstance(self.options.weight, str) and self.options.weight.strip().lower()
        is_stacked = self.names[:-1] == ["level_0", "level_1"]
        self.columns: list[Column] = []
        for k, name in zip_longest(range(width), names):
            is_asked = name is not None and str(name).strip().lower() == asked
            self.columns.append(Column(k, name, cells[k], positions, is_asked, is_stacked))

    def find(self, option: str, choice: Hashable) -> Column:
        """The column that an option names."""
        return self.columns[chosen(option, choice, [column.name for column in self.columns], "column")]

    @cached_property
    def is_unnamed(self) -> bool:
        """Whether the table has no header, or one that only numbers the columns."""
        return naming.is_automatic([str(name) for name in self.names if not naming.is_blank(str(name))])

    @property
    def has_header(self) -> bool:
        """Whether the columns have names. Those that a data frame makes up for want of any are none."""
        return bool(self.names) and not (self.in_memory and self.is_unnamed)

    def having(self, role: Role) -> list[Column]:
        """The first columns with a role."""
        return [column for column in self.columns[:100] if column.role is role]

    @cached_property
    def named_pairs(self) -> list[tuple[Match, Column, Column]]:
        """The columns whose names belong together and whose values may be ends, the likeliest first."""
        titles = [column.title for column in self.columns[: len(self.names)]]
        found = [(p.match, self.columns[p.source], self.columns[p.target]) for p in naming.pairs(titles)]

        def are_flags(match: Match, a: Column, b: Column) -> bool:
            is_binary = a.labels | b.labels <= {"0", "1"} and self.count >= FEWEST_TELLING
            return is_binary and match is not Match.SOURCE_TARGET and len(self.having(Role.END)) > 3

        def may_be_end(column: Column, match: Match) -> bool:
            if match is Match.SOURCE_TARGET:
                return not column.is_date
            named_otherwise = naming.is_time(column.title) or naming.is_trait(column.title)
            is_id = column.role is Role.ROW_NUMBER or (column.is_clock and not named_otherwise)
            return column.role is Role.END or is_id or not (any(column.cells) or named_otherwise)

        found = [pair for pair in found if not are_flags(*pair)]
        return [(match, a, b) for match, a, b in found if may_be_end(a, match) and may_be_end(b, match)]

    @cached_property
    def sure_pair(self) -> tuple[Match, Column, Column] | None:
        """The likeliest named pair, unless its names are just two among those of a matrix's columns."""
        if not self.named_pairs or self.named_pairs[0][0] is Match.NUMBERED:
            return None
        _, a, b = self.named_pairs[0]
        are_words = a.is_numeric and share_of_loops(a, b) > 0.25 and len(self.number_columns) > 5
        return None if are_words else self.named_pairs[0]

    @cached_property
    def sharing_pairs(self) -> list[tuple[Column, Column]]:
        """The columns of text that hold the same labels in different rows."""
        texts = [c for c in self.columns[:100] if c.is_text and c.role is Role.END][:_MOST_COMPARED]
        return [(a, b) for a, b in combinations(texts, 2) if affinity(a, b) and share_of_loops(a, b) < 0.5]

    @cached_property
    def lone_pairs(self) -> list[tuple[Column, Column]]:
        """The columns of whole numbers that draw on one stock of many labels, which no third column has."""
        columns = [c for c in self.columns[:WIDEST_EDGE_LIST] if c.is_whole and len(c.labels) >= 10]
        alike = [(a, b) for a, b in combinations(columns, 2) if affinity(a, b) > ALIKE]
        partners = Counter(column for pair in alike for column in pair)
        return [
            (a, b)
            for a, b in alike
            if partners[a] == partners[b] == 1 and share_of_loops(a, b) < 0.05 and a.labels & b.labels
        ]

    @cached_property
    def row_names(self) -> Column | None:
        """The column that would name the rows if the table were a matrix."""
        first, *rest = self.columns
        if first.role is Role.ROW_NUMBER:
            named_too = first.is_numeric and rest and rest[0].is_text and rest[0].is_distinct
            return rest[0] if named_too and not (self.usual == "matrix" and not first.title) else first
        if first.is_distinct and (not first.is_numeric or self._are_ids(first)):
            return first
        return next((column for column in rest if column.is_text and column.is_distinct), None)

    def _are_ids(self, first: Column) -> bool:
        """Whether a first column of distinct numbers names the rows."""
        if self.in_memory and not (self.has_header and first.is_whole):
            return False
        heads_columns = list(first.cells) == self.names[1:]
        return naming.is_node(first.title) or first.role is Role.TIME or heads_columns

    @cached_property
    def _after_index(self) -> list[Column]:
        return self.columns[self.columns[0].role is Role.ROW_NUMBER :]

    @cached_property
    def text_columns(self) -> list[Column]:
        """The columns of text, without an index."""
        return [column for column in self._after_index if column.is_text]

    @cached_property
    def number_columns(self) -> list[Column]:
        """The columns that would hold the cells if the table were a matrix."""
        return [column for column in self._after_index if column.is_numeric and column is not self.row_names]

    @cached_property
    def cells(self) -> np.ndarray:
        """The sample of `number_columns`, with 0 for a cell that is no number."""
        return np.nan_to_num(np.column_stack([column.values for column in self.number_columns]))
