"""Tells whether a table is an edge list, a matrix or baskets.

Each of `_SIGNS` looks at the survey and gives a `Verdict` or nothing. They come in order from the surest, and
the first that speaks decides. A verdict that names a doubt is a warning, or a refusal if it has no shape.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.tables import names as naming
from netmaxent.io.tables.names import Match
from netmaxent.io.tables.neighbours import are_neighbours
from netmaxent.io.tables.survey import (
    ALIKE,
    ENOUGH_FOR_A_FRAME,
    LISTS,
    WIDEST_EDGE_LIST,
    Column,
    Role,
    Survey,
    affinity,
    share_of_loops,
)
from netmaxent.io.tables.table import is_even, usual_width
from netmaxent.messages import Hint, Text, joined
from netmaxent.network.blanks import Gaps

_WHAT = {
    "edgelist": "an edge list",
    "matrix": "a matrix",
    "baskets": "baskets",
    "adjlist": "an adjacency list",
}
#: More columns of numbers than this are seldom an edge list.
_WIDE = 5
#: Ends are equal in at most about this share of the rows.
_FEW_LOOPS = 0.03


class Verdict(NamedTuple):
    """A shape, or None to refuse; and where there is a doubt, its cause and the other formats that fit."""

    shape: str | None
    doubt: str = ""
    rivals: tuple[str, ...] = ()
    #: A further way out, for the message.
    advice: Text = ""


EDGES = Verdict("edgelist")
MATRIX = Verdict("matrix")
BASKETS = Verdict("baskets")
NEIGHBOURS = Verdict("neighbours")


def shape_of(survey: Survey) -> str:
    """Choose "edgelist", "matrix", "baskets" or "neighbours"."""
    shape, doubt, rivals, advice = next(filter(None, (sign(survey) for sign in _SIGNS)))
    if shape is None:
        things = " or ".join(_WHAT[name] for name in rivals)
        ways = joined(" or ", [Hint(format=name) for name in rivals])
        raise InputError(f"{doubt}, so the table may be {things}; pass " + ways + advice)
    if doubt:
        ways = joined(", and ", [Hint(format=name) + f" reads {_WHAT[name]}" for name in rivals])
        confirm = " (" + Hint(format=shape) + " confirms this reading)"
        warn(f"{doubt}, and the table was read as {_WHAT[shape]}; " + ways + advice + confirm)
    return shape


def _labelled_cells(survey: Survey) -> Verdict | None:
    """Rows have names of their own, so a named pair of numbers, such as home and away, may be mere counts."""
    if survey.usual == "edgelist" or not survey.rows or (pair := survey.sure_pair) is None:
        return None
    match, a, b = pair
    rows = survey.row_names
    if rows is None or rows.position or not (a.is_numeric and b.is_numeric):
        return None
    if survey.count == len(survey.columns) - 1 and rows.labels <= {c.title for c in survey.columns[1:]}:
        return MATRIX
    if not rows.is_text or survey.text_columns not in ([], [rows]) or naming.is_row_number(rows.title):
        return None
    doubt = f"each row has a name, and the numbers under {a.called!r} and {b.called!r} may be nodes or counts"
    if match <= Match.DIRECTED and share_of_loops(a, b) <= 0.25:
        if not rows.is_nameless or naming.is_series(rows.cells):
            return None
        if survey.usual is None:
            return Verdict("edgelist", doubt, ("matrix",))
    return Verdict("matrix", doubt, ("edgelist",))


def _named_ends(survey: Survey) -> Verdict | None:
    """The file's ending says so, or the columns are source and target, or a named pair that holds text."""
    if survey.usual == "edgelist" or not survey.rows:
        return EDGES
    if (pair := survey.sure_pair) is None:
        return None
    match, a, b = pair
    return EDGES if match <= Match.DIRECTED or a.is_text or b.is_text else None


def _lists(survey: Survey) -> Verdict | None:
    """Each row has a label and then a list: of other rows' labels, or else, after a colon, of items."""
    options = survey.options
    if not options.wants_sides and are_neighbours(survey):
        return NEIGHBOURS
    if survey.usual != LISTS or len(survey.columns) < 2:
        return None
    if not np.ptp(survey.widths) and any(len(set(row[1:])) < len(row[1:]) for row in survey.rows):
        return None  # a matrix
    return NEIGHBOURS if options.directed is not None or options.bipartite is False else BASKETS


def _basket_file(survey: Survey) -> Verdict | None:
    """The file's ending suggests baskets, and no row repeats an item or has a time or a weight."""
    if survey.usual != "baskets" or survey.sure_pair:
        return None
    widths = survey.widths
    if np.all(widths == 2) and not survey.options.wants_sides:
        return Verdict("edgelist", "every row has two fields", ("baskets",))
    if not is_even(widths) or len(widths) < 2:
        return BASKETS
    if not survey.options.unweighted or any(len(set(row)) < len(row) for row in survey.rows[:20]):
        return None
    if widths.max() == 1 and survey.columns[0].is_text:
        return None  # rows with an unknown delimiter
    if survey.text_columns and sum(column.is_numeric for column in survey.columns) > 1:
        return None  # items are all of one sort
    if np.ptp(widths) or not 3 <= widths[0] <= _WIDE:
        return BASKETS
    if survey.having(Role.TIME) or survey.having(Role.WEIGHT):
        return None
    return Verdict("baskets", f"every row has {widths[0]} fields", ("edgelist",))


def _one_column(survey: Survey) -> Verdict | None:
    if len(survey.columns) > 1:
        return None
    if survey.in_memory and survey.number_columns:
        return MATRIX
    advice = "" if survey.in_memory else " or " + Hint(delimiter=...)
    return Verdict(None, "every row has one field", ("baskets",), advice)


def _are_numbered_items(survey: Survey) -> bool:
    """Whether rows of whole numbers, under names such as item1 or V1, vary in length and repeat none."""
    titles = [column.title for column in survey.columns]
    if len(titles) < 4 or not (survey.is_unnamed or naming.are_items(titles)):
        return False
    is_triangle = len(set(survey.widths)) == len(survey.widths)
    if is_even(survey.widths) or is_triangle:
        return False
    are_whole = all(column.is_whole for column in survey.columns if column.labels)
    return are_whole and all(len(set(row) - {""}) == len(row) for row in survey.rows)


def _uneven_rows(survey: Survey) -> Verdict | None:
    """Rows without a header differ in length: baskets, unless only cells after two ends come and go."""
    widths = survey.widths
    if not np.ptp(widths):
        return None
    if survey.has_header:
        return BASKETS if _are_numbered_items(survey) else None
    if survey.names and not survey.text_columns and not _are_numbered_items(survey):
        return None  # a frame of numbers with gaps
    if survey.options.gaps is Gaps.MEANT and survey.padded and not survey.text_columns:
        return None  # a matrix with gaps
    if is_even(widths) and usual_width(widths) == 2:
        return EDGES  # whose reader names the broken line
    return _ragged_edges_or_baskets(survey)


def _ragged_edges_or_baskets(survey: Survey) -> Verdict | None:
    """What uneven rows are, unless they are a table with a broken line or a matrix with empty cells."""
    widths = survey.widths
    first = survey.columns[0]
    are_items = any(b.position >= max(widths.min(), 2) for _, b in survey.sharing_pairs)
    is_broken = is_even(widths) and usual_width(widths) > 2 and not are_items
    if is_broken or (survey.padded and survey.text_columns == [survey.row_names]):
        return None
    if widths.min() >= 2 and not are_items:
        if widths.max() <= 2 * _WIDE and _has_values_after_ends(survey):
            return EDGES
        if survey.padded or (widths.max() == 3 and (first.is_numeric or survey.sharing_pairs)):
            return Verdict(
                None, f"rows have {widths.min()} to {widths.max()} fields", ("edgelist", "baskets")
            )
    return _baskets_or_lists(survey)


def _has_values_after_ends(survey: Survey) -> bool:
    """Whether there are weights or times, or two columns of one sort are followed by one of another."""
    first, second, *rest = survey.columns
    changes = first.is_text == second.is_text and any(c.is_text != first.is_text for c in rest if c.labels)
    return bool(changes or survey.having(Role.WEIGHT) or survey.having(Role.TIME))


def _baskets_or_lists(survey: Survey) -> Verdict:
    """Baskets, with a doubt if each row may be a node and its neighbours."""
    first, second = survey.columns[:2]
    items = {item for row in survey.rows for item in row[1:]}
    are_nodes = items <= first.labels or (first.counts_rows and second.is_numeric)
    if first.is_distinct and len(survey.widths) > 3 and are_nodes:
        doubt = "each row starts with a label of its own"
        ids = Hint(format="baskets", source=0) + " take those labels as ids"
        if not survey.in_lines:  # only a text file can be an adjacency list
            return Verdict("baskets", doubt, (), ids)
        return Verdict("baskets", doubt, ("adjlist",), ", and " + ids)
    if survey.delimiter == " " and first.is_text:
        rivals = ("edgelist", "adjlist") if survey.in_lines else ("edgelist",)
        return Verdict("baskets", "rows of words differ in length", rivals)
    return BASKETS


def _columns_of_items(survey: Survey) -> Verdict | None:
    """Three columns of text or more are called items, or draw on one stock of labels."""
    texts = survey.text_columns
    is_pooled = len(survey.sharing_pairs) > 1
    if len(texts) < 3:
        return None
    if naming.are_items([column.title for column in survey.columns]):
        return BASKETS
    has_single_items = survey.is_unnamed and not all(texts[1].cells)
    if np.ptp(survey.widths) and not survey.number_columns and (is_pooled or has_single_items):
        return BASKETS
    if not (is_pooled or (survey.count == 1 and not survey.names)):
        return None
    a, b = survey.sharing_pairs[0] if is_pooled else texts[:2]
    ends = ", or the ends, such as " + Hint(source=a.called, target=b.called)
    return Verdict(None, f"{len(texts)} columns hold names", ("edgelist", "baskets"), ends)


def _names_nodes(column: Column) -> bool:
    return naming.is_node(column.title) or naming.is_id(column.title)


def _text_for_ends(survey: Survey) -> Verdict | None:
    """There is text that does more than name the rows, and no block of a matrix's cells follows it."""
    texts = survey.text_columns
    numbers = survey.number_columns
    if not texts:
        return None
    if survey.sharing_pairs or len(numbers) < 2:
        is_list_of_values = len(survey.columns) == 2 and texts == [survey.row_names]
        if survey.in_memory and survey.names and is_list_of_values and not _names_nodes(survey.columns[1]):
            cause = f"each cell of the column {texts[0].called!r} is a name of its own and not a number"
            return Verdict(None, cause, ("edgelist", "matrix"))
        return EDGES
    leading = [column for column in texts if column.position < numbers[0].position]
    if leading == [survey.row_names] or (not leading and len(texts) == 1 and len(numbers) > 2):
        return None
    is_wide = len(numbers) > 2 if survey.row_names else len(numbers) > 3 and len(texts) == 1
    are_cells = np.mean(survey.cells == 0) >= 0.25 or naming.is_series([column.title for column in numbers])
    return MATRIX if is_wide and are_cells else EDGES


# From here on the table is all numbers, but perhaps for a column that names the rows.


def _one_number(survey: Survey) -> Verdict | None:
    if len(survey.number_columns) > 1:
        return None
    first = survey.columns[0]
    if first.role is Role.ROW_NUMBER and first.is_nameless:
        return MATRIX
    has_two_ends = len(survey.columns) == 2 and survey.columns[1].role is Role.END
    return MATRIX if survey.in_memory and not has_two_ends else EDGES


def _zeros_and_ones(survey: Survey) -> Verdict | None:
    """Only 0 and 1, in a table too large to list the edges between two nodes."""
    is_large = survey.count > (4 if len(survey.number_columns) == 2 else 1)
    is_likely = is_large or survey.usual == "matrix" or survey.row_names is not None
    return MATRIX if is_likely and np.isin(survey.cells, (0, 1)).all() else None


def _named_numbers(survey: Survey) -> Verdict | None:
    """Two columns are a named pair, or are all that there is beside named weights."""
    ends = len(survey.having(Role.END))
    weights = survey.having(Role.WEIGHT)
    is_asked = ends > 1 and any(column.is_asked_weight for column in weights)
    is_named = ends == 2 and any(naming.is_weight(column.title) for column in weights)
    return EDGES if survey.sure_pair or is_asked or is_named else None


def _named_rows(survey: Survey) -> Verdict | None:
    """Each row has a name of its own, and then numbers."""
    names = survey.row_names
    numbers = survey.number_columns
    if names is None or not names.is_text or names.position > numbers[0].position:
        return None
    if len(numbers) > 2 or survey.names:
        return MATRIX
    if survey.options.weight is not None:
        return EDGES
    return Verdict(None, "each row has a name and two numbers", ("edgelist", "matrix"))


def _fractions(survey: Survey) -> Verdict | None:
    """No two columns could number nodes."""
    return MATRIX if sum(column.is_whole for column in survey.number_columns) < 2 else None


def _adjacency(survey: Survey) -> Verdict | None:
    """The numbers are square, and symmetric or without a diagonal."""
    if len(survey.number_columns) != survey.count or (survey.count < 3 and not survey.names):
        return None
    corner = survey.cells[:12, :12]  # a sample starts with at least this many rows in their order
    is_symmetric = np.array_equal(corner, corner.T)
    is_hollow = not corner.diagonal().any()
    may_be_triples = survey.count == 3 and survey.options.weight is not None and not survey.in_memory
    if may_be_triples and is_symmetric != is_hollow:
        return Verdict(None, "three rows have three numbers", ("edgelist", "matrix"))
    return MATRIX if is_symmetric or is_hollow else None


def _bare_numbers(survey: Survey) -> Verdict | None:
    """Rows start with two whole numbers, and are narrow or have few zeros."""
    numbers = survey.number_columns
    ids = survey.row_names
    width = len(numbers)
    if not (numbers[0].is_whole and numbers[1].is_whole):
        return None
    if survey.usual == "matrix" and not _has_clear_ends(survey):
        return None
    if ids is not None and ids.position == 0 and (ids.role is not Role.TIME or width > 3):
        return _after_an_index(survey) if width == 2 and ids.role is Role.ROW_NUMBER else None
    if width == 2:
        return EDGES
    if not survey.is_unnamed and (width > _WIDE or naming.is_series([column.title for column in numbers])):
        return None
    zeros = np.mean(survey.cells[:, 2:] == 0)
    return _three_numbers(survey, zeros) if width == 3 else _many_numbers(survey, zeros)


def _three_numbers(survey: Survey, zeros: float) -> Verdict:
    """Two ends and a weight, unless they may be cells. ``zeros`` is their share in the third column."""
    cells = survey.cells
    weighted = survey.options.weight is not None
    if zeros >= 0.2 and not weighted and len(np.unique(cells[:, :2], axis=0)) < len(cells):
        return Verdict(None, "rows of three numbers have many zeros and repeats", ("edgelist", "matrix"))
    asks_for_edges = weighted or survey.options.directed is not None
    if not (survey.is_unnamed or asks_for_edges) and len(survey.having(Role.END)) == 3:
        return Verdict("edgelist", "three columns of whole numbers have unfamiliar names", ("matrix",))
    return EDGES


def _many_numbers(survey: Survey, zeros: float) -> Verdict | None:
    """Four numbers a row or more. ``zeros`` is their share after the first two columns."""
    cells = survey.cells
    width = len(survey.number_columns)
    weighted = survey.options.weight is not None
    if zeros >= 0.1 or (survey.names and width > _WIDE):
        return None
    if width > _WIDE and np.all(np.diff(cells) > 0):
        return BASKETS
    if width > _WIDE or (survey.count <= width and not weighted):
        return Verdict(None, f"every row has {width} numbers", ("edgelist", "matrix", "baskets"))
    return EDGES if weighted else Verdict("edgelist", f"every row has {width} numbers", ("matrix",))


def _has_clear_ends(survey: Survey) -> bool:
    """Whether a data frame's columns hold edges so clearly that it is read as its file would be."""
    if survey.options.directed and survey.count > len(survey.columns):
        return True  # no matrix of this shape has a direction
    if survey.is_unnamed or survey.count < ENOUGH_FOR_A_FRAME or (ends := possible_ends(survey)) is None:
        return False
    a, b = ends
    others = [column for column in survey.number_columns if column not in ends]
    others = [column for column in others if column.role is Role.END]
    recur = len(a.labels | b.labels) < 1.5 * len(a.cells) or survey.count > len(a.cells)
    is_asked = survey.options.weight is not None or survey.options.directed is not None
    stand_out = all(min(affinity(a, c), affinity(b, c)) <= ALIKE for c in others)
    return recur and share_of_loops(a, b) <= _FEW_LOOPS and (is_asked or stand_out)


def _after_an_index(survey: Survey) -> Verdict | None:
    """Two columns of whole numbers follow the row numbers that R or pandas wrote."""
    if survey.is_unnamed:
        return EDGES
    if possible_ends(survey, fewest=3):
        return Verdict("edgelist", "each row has a number of its own and two others", ("matrix",))
    return None


def _any_numbers(survey: Survey) -> Verdict:
    titles = [column.title for column in survey.number_columns]
    rows = survey.row_names
    is_labelled = (rows is not None and rows.is_date and rows.is_nameless) or (
        len(titles) > 2 and not survey.is_unnamed and naming.is_series(titles)
    )
    ends = None if is_labelled else possible_ends(survey, fewest=4 if survey.is_unnamed or rows else 3)
    if ends is None:
        return MATRIX
    advice = ", such as one with " + Hint(source=ends[0].called, target=ends[1].called)
    return Verdict("matrix", "two columns of whole numbers may be the ends of edges", ("edgelist",), advice)


_SIGNS = (
    _labelled_cells,
    _named_ends,
    _lists,
    _basket_file,
    _one_column,
    _uneven_rows,
    _columns_of_items,
    _text_for_ends,
    _one_number,
    _zeros_and_ones,
    _named_numbers,
    _named_rows,
    _fractions,
    _adjacency,
    _bare_numbers,
    _any_numbers,
)


def possible_ends(survey: Survey, fewest: int = 4) -> tuple[Column, Column] | None:
    """The two columns of a matrix that could best be ends. Two cells are often equal, two ends seldom."""
    numbers = survey.number_columns
    if len(numbers) > WIDEST_EDGE_LIST or survey.count < max(len(numbers) + 1, fewest):
        return None
    if len(numbers) > 2 * _WIDE:
        return next(iter(survey.lone_pairs), None)
    if len(numbers) > 3 and all(affinity(a, b) > ALIKE for a, b in combinations(numbers, 2)):
        return None  # the other columns of an edge list are unlike its ends
    pairs = []
    for a, b in combinations([column for column in numbers if column.is_whole], 2):
        loops = share_of_loops(a, b)
        nodes = len(a.labels | b.labels)
        repeats = 1 - len(set(zip(a.cells, b.cells, strict=True))) / len(a.cells)
        recur = len(numbers) <= 3 or nodes < 1.5 * len(a.cells) or survey.count > len(a.cells)
        if nodes > 2 and recur and (loops <= _FEW_LOOPS or (loops <= 0.25 and repeats <= 0.05)):
            pairs.append((a, b))
    return max(pairs, key=lambda pair: _fitness(*pair), default=None)


def _fitness(a: Column, b: Column) -> tuple[bool, bool]:
    """Ends have several labels each, and mostly draw on one stock. Of equal pairs, the first is taken."""
    return min(len(a.labels), len(b.labels)) > 2, affinity(a, b) > ALIKE
