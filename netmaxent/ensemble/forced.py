"""Finds the cells that the degrees force, and refuses degrees that no network has.

Expected degrees must lie in the convex hull of the degree sequences of all networks. An inequality of that
polytope which holds with equality forces some cells, and its normal is a direction of recession (see
`Parameters`). The sum of these normals gives each group a whole number: a cell is forced full where the
numbers of its row and its column add up to more than 0, and empty where they add up to less.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netmaxent.errors import InfeasibleError
from netmaxent.messages import Hint
from netmaxent.network.layout import Layout

#: Relative room for rounding in fractional degrees: below it an inequality is tight, or still holds.
_TIGHT = 1e-14
ROUNDING = 1e-12
#: An inequality is examined in full if a quick sum puts it within this share of equality.
_NEARLY_TIGHT = 1e-9
#: A hub dwarfs the weight beside it if that is below this share of its own.
DWARFED = 1e-3


class Witness(NamedTuple):
    """The edges of a network that has some margins: the groups of their ends, and what each adds."""

    g: np.ndarray
    h: np.ndarray
    values: np.ndarray


@dataclass(frozen=True)
class Margins:
    """Degrees by group. Unless bipartite, both sides have the same groups."""

    layout: Layout
    rows: np.ndarray
    columns: np.ndarray
    row_count: np.ndarray
    column_count: np.ndarray
    #: Names a node of a group on side 0 or 1, for messages.
    name: Callable[[int, int], str]
    #: Gives the edges themselves, if they are known. Their sums lose nothing to cancellation.
    witness: Callable[[], Witness] | None = None

    def __post_init__(self) -> None:
        first = (self.rows * self.row_count).sum()
        second = (self.columns * self.column_count).sum()
        require_equal_totals(self.layout, first, second)


def require_equal_totals(layout: Layout, of_rows: float, of_columns: float) -> None:
    """Refuse sums of rows and of columns that differ in their total by more than rounding."""
    if abs(of_rows - of_columns) > ROUNDING * max(of_rows, of_columns):
        names = ("row sums", "column sums") if layout.bipartite else ("out-degrees", "in-degrees")
        raise InfeasibleError(
            f"the {names[0]} add up to {of_rows:.15g} and the {names[1]} to {of_columns:.15g}, "
            "but both count the same edges; make the totals equal"
        )


def recession_of(margins: Margins, bounded: bool) -> tuple[np.ndarray, np.ndarray]:
    """The direction of recession by row group and by column group, for weights up to 1 or without bound."""
    return _bounded_recession(margins) if bounded else _unbounded_recession(margins)


def _bounded_recession(margins: Margins) -> tuple[np.ndarray, np.ndarray]:
    """From the inequalities of Gale and Ryser, of Erdős and Gallai, and of Fulkerson, in one form.

    Let a set S of rows have the sums r, and let room(j) be the cells that column j has in those rows: |S|,
    less one for a missing loop, or plus one for a loop that counts twice. Column j, whose sum is c(j), can
    give S no more than either number:

        Σ r(i) over S  <=  Σ min(c(j), room(j)) over all columns.

    With equality, a column with c(j) >= room(j) is full inside S, and one with c(j) <= room(j) is empty
    outside it. The normal is 2 on the rows of S and 0 on the others, and it is 0, -1 or -2 on a column whose
    sum is above, at or below its room.
    """
    _check_room(margins)
    by_row = np.zeros(len(margins.rows))
    by_column = np.zeros(len(margins.columns))
    for inside in _critical_sets(margins):
        size = margins.row_count[inside].sum()
        room = size if margins.layout.bipartite else margins.layout.partners(size, inside)
        need = (margins.rows * margins.row_count)[inside].sum()
        supply = (np.minimum(margins.columns, room) * margins.column_count).sum()
        if need - supply > 4 * ROUNDING * need:
            noun = "row" if margins.layout.bipartite else "node"
            top = margins.name(0, int(np.argmax(np.where(inside, margins.rows, -1))))
            who = top if size == 1 else f"the {size:,} {noun}s of highest degree ({top} is one)"
            raise InfeasibleError(
                f"no binary network has these degrees: {who} would need {need:.10g} edges, "
                f"and the degrees of the partners leave room for {supply:.10g}"
            )
        if supply - need <= _TIGHT * need:
            by_row[inside] += 2
            by_column[margins.columns == room] -= 1
            by_column[margins.columns < room] -= 2
    if margins.layout.symmetric:
        both = by_row + by_column
        return both, both
    # A constant may pass from the rows to the columns. The largest group of rows with edges gets 0.
    sizes = np.where(margins.rows > 0, margins.row_count, 0)
    shift = by_row[np.argmax(sizes)] if len(by_row) else 0
    return by_row - shift, by_column + shift


def _check_room(margins: Margins) -> None:
    counts = margins.column_count.sum(), margins.row_count.sum()
    for side, degrees in enumerate((margins.rows, margins.columns)):
        room = margins.layout.partners(counts[side])
        if len(degrees) and degrees.max() > room * (1 + ROUNDING):
            raise InfeasibleError(
                f"{margins.name(side, int(degrees.argmax()))} has degree {degrees.max():.10g}, but a binary "
                f"network of this size allows at most {room:,}"
            )


def _critical_sets(margins: Margins) -> Iterator[np.ndarray]:
    """Sets of row groups, as masks, among which are all that matter of the tight and violated ones."""
    rows = margins.rows
    count = margins.row_count
    layout = margins.layout
    yield np.zeros(len(rows), bool)
    yield rows > 0
    if not rows.any():
        return

    # The sizes of set to try. Past the largest column sum, no column can give more.
    order = np.argsort(-rows, kind="stable")
    ends = _running_sums(count[order])
    largest = min(int(count[rows > 0].sum()), math.ceil(margins.columns.max()) + 1)
    reordered = layout.directed and layout.hollow  # the worst set of a size then depends on the in-degrees
    sizes = np.arange(1, largest + 1) if reordered else ends[(ends > 0) & (ends <= largest)]

    # A lower bound on the slack at each size. A column that could fill the set may lose its loop.
    need = np.interp(sizes, ends, _running_sums((rows * count)[order]))
    supply, able = _supply(margins, sizes)
    slack = supply - need
    if layout.hollow:
        slack -= np.minimum(sizes, able)
    doubtful = sizes[slack <= _NEARLY_TIGHT * need].tolist()

    if reordered:
        yield from _sets_without_loops(margins, doubtful)
    else:
        for size in doubtful:
            last = order[np.searchsorted(ends, size) - 1]
            yield rows >= rows[last]


def _sets_without_loops(margins: Margins, sizes: list[int]) -> Iterator[np.ndarray]:
    """The worst sets of these sizes in a directed graph, with the ties at their end left out and taken in.

    A node's *score* is its out-degree, plus what its own column cannot give the set for want of a loop.
    """
    count = margins.row_count
    done = 0
    for size in sizes:
        if size <= done:
            continue
        score = margins.rows + np.clip(margins.columns - (size - 1), 0, 1)
        ranked = np.argsort(-score, kind="stable")
        last = ranked[np.searchsorted(np.cumsum(count[ranked]), size)]
        cut = score[last]
        above = score > cut * (1 + _TIGHT)
        reached = score >= cut * (1 - _TIGHT)
        need = (score * count)[above].sum() + cut * (size - count[above].sum())
        supply = (np.minimum(margins.columns, size) * count).sum()
        if need >= supply * (1 - _NEARLY_TIGHT):
            yield above
            yield reached
            done = int(count[reached].sum()) - 1


def _running_sums(values: np.ndarray) -> np.ndarray:
    """The sum before each value, and then that of all."""
    return np.concatenate([[0], np.cumsum(values)])


def _supply(margins: Margins, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each k of ``sizes``: the sum of min(column, k), and how many columns pass k - 1."""
    order = np.argsort(margins.columns, kind="stable")
    columns = margins.columns[order]
    count = margins.column_count[order]
    sums = _running_sums(columns * count)
    counts = _running_sums(count)
    below = np.searchsorted(columns, sizes)
    far_below = np.searchsorted(columns, sizes - 1, "right")
    return sums[below] + sizes * (counts[-1] - counts[below]), counts[-1] - counts[far_below]


def _unbounded_recession(margins: Margins) -> tuple[np.ndarray, np.ndarray]:
    """From the two inequalities that weights without bound have.

    A strength is at least 0, and with equality its cells are empty. Without loops, the row sum and the column
    sum of one node add up to at most the sum of the matrix, and with equality all other cells are empty.
    """
    by_row = np.zeros(len(margins.rows))
    by_column = np.zeros(len(margins.columns))
    hub = find_hub(margins)
    is_star = hub is not None and weight_beside(margins, hub) == 0
    for recession, strengths in ((by_row, margins.rows), (by_column, margins.columns)):
        if is_star:
            recession[:] = -1
            recession[hub] = 1
        recession[strengths == 0] = -2
    return by_row, by_column


def find_hub(margins: Margins) -> int | None:
    """Without loops, the group of the one strongest node: no other can force a star or pass 0."""
    if not margins.layout.hollow or not margins.rows.any():
        return None
    hub = int(np.argmax(margins.rows + margins.columns))
    return hub if margins.row_count[hub] == 1 else None


def weight_beside(margins: Margins, hub: int) -> float:
    """The sum of the matrix outside the hub's row and column."""
    own = margins.rows
    others = margins.columns
    side = int(own[hub] > others[hub])  # the smaller of the hub's two strengths loses less to rounding
    if side:
        own, others = others, own
    terms = others * margins.row_count
    terms[hub] = -own[hub]
    rest = float(terms.sum())
    if abs(rest) < DWARFED * own[hub]:
        if margins.witness is not None:
            g, h, values = margins.witness()
            return float(values[(g != hub) & (h != hub)].sum()) / margins.layout.cell_share
        rest = math.fsum(terms)
    if rest < -ROUNDING * own[hub]:
        raise InfeasibleError(
            f"{margins.name(side, hub)} has strength {own[hub]:.15g}, but all the other nodes together can "
            f"take only {own[hub] + rest:.15g}; lower it, or allow " + Hint(self_loops=True)
        )
    if rest > _TIGHT * own[hub]:
        return rest
    is_exact = rest >= 1 and np.all(terms % 1 == 0)  # whole numbers have no rounding
    return rest if is_exact else 0.0
