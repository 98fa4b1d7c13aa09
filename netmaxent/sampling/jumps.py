"""The compiled sampler of independent cells.

Within a task's rows and a stratum of columns, cells are visited column by column, so an upper bound on
their probability only falls. The gap to the next candidate under that bound is geometric, and a candidate
is kept with the ratio of its own probability to the bound. That is exact, and takes time linear in the edges.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from netmaxent._util.compiled import branch, inlined, kernel, random_exponential, random_unit

_BINARY, _INTEGER, _REAL = 0, 1, 2


@inlined
def _chance(domain: int, hurdle: bool, first: float, theta: float, min_weight: float) -> float:
    """P(weight > min_weight). ``first`` and ``theta`` are the first and last natural parameters."""
    if domain == _BINARY:
        return 1 / (1 + math.exp(-first))
    if theta >= 0:  # only a bound can be outside the domain
        return 1.0
    steps = min_weight if domain == _REAL else math.floor(min_weight) + (0.0 if hurdle else 1.0)
    tail = math.exp(theta * steps) if steps > 0 else 1.0
    if not hurdle or first == math.inf:
        return tail
    rate = -theta if domain == _REAL else -math.expm1(theta)
    return tail / (1 + math.exp(math.log(rate) - first))


@inlined
def _forced(level: float, value: float) -> float:
    return value if level == 0 else math.copysign(math.inf, level)


@kernel
def draw_tasks(rows: Any, columns: Any, blocks: Any, law: Any, tasks: Any, output: Any) -> int:
    """Write the edges of some tasks to the output arrays. Returns their number, or -1 if they do not fit."""
    row_nodes, row_runs, _, row_kind, row_level, row_value, _, _ = rows
    nodes, runs, run_starts, kind, level, value, strata, peaks = columns
    block_level, block_value = blocks
    domain, symmetric, hollow, min_weight = law
    task_starts, first_task, last_task, seed = tasks
    source, target, weight = output
    last = len(value) - 1
    hurdle = last > 0
    state = np.empty(4, np.uint64)
    count = 0
    for task in range(first_task, last_task):
        branch(seed, task, state)
        top, height = task_starts[task], task_starts[task + 1] - task_starts[task]
        g0, g1 = row_runs[top], row_runs[top + height - 1]
        per_row = 1 / height
        row_peak = row_value[last, g0 : g1 + 1].max()
        for stratum in range(len(peaks)):
            h = strata[stratum]
            column, end = run_starts[h], run_starts[strata[stratum + 1]]
            if symmetric:
                column = max(column, top)
            a, b = row_kind[g0], kind[h]
            level0 = row_level[0, g0] + level[0, h] + block_level[0, a, b]
            if level0 < 0 or column >= end:
                continue
            level1 = row_level[last, g0] + level[last, h] + block_level[last, a, b]
            block0, block1 = _forced(level0, block_value[0, a, b]), _forced(level1, block_value[last, a, b])
            peak = row_peak + peaks[stratum] + block1
            row, h, run_end = -1, -1, -1
            bound = sure = scale = 0.0
            while True:
                if column >= run_end:  # a new group of columns: tighten the bound
                    h = runs[column]
                    run_end = run_starts[h + 1]
                    first = row_value[0, g0] + value[0, h] + block0
                    bound = _chance(domain, hurdle, first, peak if hurdle else first, min_weight)
                    if bound <= 0:
                        break
                    scale = -1 / math.log1p(-bound)
                    first = row_value[0, g1] + value[0, h] + block0
                    sure = (
                        0.0
                        if hurdle
                        else bound
                        if g0 == g1
                        else _chance(domain, False, first, first, min_weight)
                    )
                row += 1
                if bound < 1:
                    gap = random_exponential(state) * scale
                    if gap >= float(end - column) * height:
                        break
                    row += int(gap)
                step = int(row * per_row)  # an integer division would cost more than all the rest
                row -= step * height
                while row >= height or row < 0:
                    step, row = (step + 1, row - height) if row > 0 else (step - 1, row + height)
                column += step
                if column >= end:
                    break
                place = top + row
                if (symmetric and column < place) or (hollow and row_nodes[place] == nodes[column]):
                    continue
                theta = 0.0
                if column >= run_end or sure < bound or domain != _BINARY:
                    u = random_unit(state) * bound
                    if column >= run_end or u >= sure or domain != _BINARY:
                        g, k = row_runs[place], runs[column]
                        theta = row_value[last, g] + value[last, k] + block1
                        first = row_value[0, g] + value[0, k] + block0
                        if (column >= run_end or u >= sure) and u >= _chance(
                            domain, hurdle, first, theta, min_weight
                        ):
                            continue
                if count == len(source):
                    return -1
                i, j = row_nodes[place], nodes[column]
                source[count], target[count] = (min(i, j), max(i, j)) if symmetric else (i, j)
                if domain != _BINARY:
                    excess = random_exponential(state) / -theta
                    weight[count] = (
                        min_weight + excess
                        if domain == _REAL
                        else np.floor(min_weight) + 1 + np.floor(excess)
                    )
                count += 1
    return count
