"""The kernel of `skipping`, which explains the method."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netmaxent._util.compiled import (
    branch,
    call,
    kernel,
    random_exponential,
    random_unit,
    subroutine,
)

if TYPE_CHECKING:
    from netmaxent.ensemble.skipping import BlockTables, CellRule, EdgeBuffer, SortedNodes

_UNKNOWN = -1.0


class _Rectangle(NamedTuple):
    """The cells between the rows of a task and the columns of a stratum, by their places."""

    top: int
    height: int
    left: int
    right: int
    first_offset: float  #: what the pair of blocks adds to the first θ; infinite if the cells are forced
    last_offset: float  #: and to the last θ
    peak: float  #: the largest last θ


@kernel
def draw_tasks(
    rows: SortedNodes,
    columns: SortedNodes,
    blocks: BlockTables,
    rule: CellRule,
    task_starts: np.ndarray,
    first_task: int,
    last_task: int,
    seed: np.ndarray,
    state: np.ndarray,
    edges: EdgeBuffer,
) -> int:
    """Write the edges of some tasks to the buffer. Returns their number, or -1 if they do not fit.

    ``state`` is room for each task's own generator.
    """
    count = 0
    for task in range(first_task, last_task):
        branch(seed, task, state)
        before = count
        count = _draw_task(
            rows, columns, blocks, rule, task_starts[task], task_starts[task + 1], state, edges, count
        )
        if count < 0:
            break
        _name_ends(rows, columns, rule.symmetric, edges, before, count)
    return count


@subroutine
def _name_ends(
    rows: SortedNodes, columns: SortedNodes, symmetric: bool, edges: EdgeBuffer, start: int, stop: int
) -> None:
    """Turn some edges' places into nodes. In a loop of their own, these reads of memory overlap."""
    for k in range(start, stop):
        i = rows.nodes[edges.source[k]]
        j = columns.nodes[edges.target[k]]
        edges.source[k] = min(i, j) if symmetric else i
        edges.target[k] = max(i, j) if symmetric else j


@subroutine
def _draw_task(
    rows: SortedNodes,
    columns: SortedNodes,
    blocks: BlockTables,
    rule: CellRule,
    top: int,
    bottom: int,
    state: np.ndarray,
    edges: EdgeBuffer,
    count: int,
) -> int:
    """Draw the rows from ``top`` to ``bottom``, one stratum of columns at a time."""
    g = rows.group_at[top]
    last = len(rows.multipliers) - 1
    row_peak = -math.inf
    for other in range(g, rows.group_at[bottom - 1] + 1):
        row_peak = max(row_peak, rows.multipliers[last, other])
    for pair in range(blocks.starts[rows.block[g]], blocks.starts[rows.block[g] + 1]):
        block = blocks.columns[pair]
        for stratum in range(columns.block_starts[block], columns.block_starts[block + 1]):
            h = columns.stratum_starts[stratum]
            left = max(columns.group_starts[h], top if rule.symmetric else 0)
            right = columns.group_starts[columns.stratum_starts[stratum + 1]]
            first_offset = _offset(rows, columns, blocks, 0, g, h, pair)
            if first_offset > -math.inf and left < right and count >= 0:
                last_offset = _offset(rows, columns, blocks, last, g, h, pair)
                peak = row_peak + columns.stratum_peaks[stratum] + last_offset
                cells = _Rectangle(top, bottom - top, left, right, first_offset, last_offset, peak)
                count = _draw_rectangle(rows, columns, cells, rule, state, edges, count)
    return count


@subroutine
def _offset(
    rows: SortedNodes, columns: SortedNodes, blocks: BlockTables, statistic: int, g: int, h: int, pair: int
) -> float:
    """What the pair of blocks of two groups adds to a θ, or an infinity if their cells are forced."""
    recession = rows.recession[statistic, g] + columns.recession[statistic, h]
    recession += blocks.recession[statistic, pair]
    return blocks.multipliers[statistic, pair] if recession == 0 else math.copysign(math.inf, recession)


@subroutine
def _draw_rectangle(
    rows: SortedNodes,
    columns: SortedNodes,
    cells: _Rectangle,
    rule: CellRule,
    state: np.ndarray,
    edges: EdgeBuffer,
    count: int,
) -> int:
    """Add a rectangle's edges, as places, to the ``count`` in the buffer. Returns their number, or -1."""
    last = len(rows.multipliers) - 1
    weighted = rule.variates > 0
    per_row = 1 / cells.height
    row = -1
    column = cells.left
    h = columns.group_at[column]  # the column's group
    group_end = -1
    upper = rows.group_at[cells.top]
    lower = rows.group_at[cells.top + cells.height - 1]
    # A cell's chance is at most ``bound`` from here on, and at least ``squeeze`` until ``group_end``.
    bound = 0.0
    squeeze = 0.0
    mean_skip = 0.0
    while True:
        if column >= group_end:
            group_end = columns.group_starts[h + 1]
            first = rows.multipliers[0, upper] + columns.multipliers[0, h] + cells.first_offset
            bound = call(rule.exceedance, (first, cells.peak if last else first, rule.least))
            if last:  # with two statistics, the order of the rows gives no lower bound
                squeeze = 0.0
            elif lower == upper:
                squeeze = bound
            else:
                squeeze = _UNKNOWN
            if bound <= 0:
                return count
            mean_skip = -1 / math.log1p(-bound)

        # Skip to the next candidate. The cells are visited down each column.
        row += 1
        if bound < 1:
            skip = random_exponential(state) * mean_skip
            if skip >= float(cells.right - column) * cells.height:
                return count
            row += int(skip)
        step = int(row * per_row)  # an integer division would cost more than all the rest
        row -= step * cells.height
        while row >= cells.height or row < 0:
            correction = 1 if row > 0 else -1
            step += correction
            row -= correction * cells.height
        column += step
        if column >= cells.right:
            return count
        if column >= group_end:
            h = columns.group_at[column]
        place = cells.top + row
        if not _is_cell(rows, columns, rule, place, column):
            continue

        # Keep it with the chance p / bound. Below the squeeze, p need not be computed.
        if column < group_end and squeeze == _UNKNOWN:
            first = rows.multipliers[0, lower] + columns.multipliers[0, h] + cells.first_offset
            squeeze = call(rule.exceedance, (first, first, rule.least))
        weight = 1.0
        if column >= group_end or squeeze < bound or weighted:
            u = random_unit(state) * bound
            in_doubt = column >= group_end or u >= squeeze
            if in_doubt or weighted:
                g = rows.group_at[place]
                first = rows.multipliers[0, g] + columns.multipliers[0, h] + cells.first_offset
                theta = rows.multipliers[last, g] + columns.multipliers[last, h] + cells.last_offset
                if in_doubt and u >= call(rule.exceedance, (first, theta, rule.least)):
                    continue
                if weighted:
                    weight = _weight(rule, theta, state)
                if weight == 0:
                    continue

        if count == len(edges.source):
            return -1
        edges.source[count] = place
        edges.target[count] = column
        if weighted:
            edges.weight[count] = weight
        count += 1


@subroutine
def _is_cell(rows: SortedNodes, columns: SortedNodes, rule: CellRule, row: int, column: int) -> bool:
    """Whether two places have a cell. If symmetric, the sides have one order, and the upper half counts."""
    if rule.symmetric:
        return column > row if rule.hollow else column >= row
    return not rule.hollow or rows.nodes[row] != columns.nodes[column]


@kernel
def draw_cells(cells: np.ndarray, rule: CellRule, task: int, seed: np.ndarray, state: np.ndarray) -> None:
    """Replace the θ of each cell of a task by a draw of its weight, without skipping any."""
    branch(seed, task, state)
    for k in range(len(cells)):
        theta = cells[k]
        cells[k] = 0.0
        if theta > -math.inf and random_unit(state) < call(rule.exceedance, (theta, theta, rule.least)):
            cells[k] = _weight(rule, theta, state)


@subroutine
def _weight(rule: CellRule, theta: float, state: np.ndarray) -> float:
    """The family's ``weight_above``, with new random numbers until it answers."""
    while True:
        exponential = random_exponential(state)
        uniform = random_unit(state) if rule.variates > 1 else 0.0
        weight = call(rule.weight_above, (theta, rule.least, exponential, uniform))
        if not math.isnan(weight):
            return weight
