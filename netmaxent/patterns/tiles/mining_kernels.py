"""Depth-first search for closed itemsets.

Items are numbered from the most frequent. A *task* extends an itemset by one item, and may go on only with
the items of the sibling tasks that run after it. Its rows take one of two forms:

sparse
    The rows' offsets in ``rows``, delivered to all siblings in one pass.
packed
    Once at most 64 items remain: (bit mask, tally) pairs, in which equal rows are merged.

A *tally* is a sum over rows that holds their number in its low half and a hash of them in its high half. An
itemset is dropped, with all below it, if an earlier result has the same tally and contains it. Items that
the search has passed therefore need not be carried along, and a clash of hashes does no harm.

The innermost loops index with unsigned numbers, which spares them the test for an index from the end.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netmaxent._util.compiled import allocating_kernel, kernel, lowest_bit, mix, prefetch, subroutine

#: The columns of a task. KEYS is where the items of the 64 bits are listed, or -1 if the rows are sparse.
ITEM, TALLY, DEPTH, START, STOP, FREE, KEYS, BIT, ALLOWED = range(9)
#: The entries of ``state``: tasks waiting, itemsets found, the current itemset's length, arena words needed.
WAITING, FOUND, LENGTH, NEEDED = range(4)
SUPPORT = 2**32 - 1
_GOLDEN = -7046029254386353131
#: A sparse task's rows lie far apart, so they are fetched so many rows before they are read.
_AHEAD = 12


class Stack(NamedTuple):
    """Where the search stands, between calls too."""

    state: np.ndarray
    tasks: np.ndarray
    arena: np.ndarray  #: the rows of the waiting tasks
    current: np.ndarray  #: the items of the itemset at hand
    held: np.ndarray  #: by item: whether it is one of them


class Results(NamedTuple):
    """The itemsets so far, as in `Mined`, with their tallies and the hash table of `reindex`."""

    items: np.ndarray
    offsets: np.ndarray
    tallies: np.ndarray
    table: np.ndarray


class _Scratch(NamedTuple):
    tally: np.ndarray  #: by item or bit; 0 between tasks
    place: np.ndarray  #: by item: its bit, or 64 more than where its next row goes; -1 between tasks
    touched: np.ndarray
    children: np.ndarray  #: the items that extend the itemset at hand
    order: np.ndarray
    sums: np.ndarray  #: by bit: its tally
    seen: np.ndarray  #: for `_merge`


class _Packed(NamedTuple):
    """The packed rows in ``arena[start:end]``, for the extensions by the bits ``keep``."""

    keys: int
    start: int
    end: int
    keep: int


@allocating_kernel
def sort_rows(
    source: np.ndarray,
    target: np.ndarray,
    rank: np.ndarray,
    ends: np.ndarray,
    first: np.ndarray,
    rows: np.ndarray,
) -> None:
    """Write each row's items in order, then ``len(ends)``, to ``rows``, and add its offset to ``first``.

    ``rank`` gives a column's item, or -1, and ``ends`` the items' cumulative supports.
    """
    by_item = np.empty(ends[-1], np.int32)
    last = ends.copy()
    for cell in range(len(source)):
        item = rank[target[cell]]
        if item >= 0:
            last[item] -= 1
            by_item[last[item]] = source[cell]
            first[source[cell]] += 1
    total = 0
    for row in range(len(first)):
        total += first[row]
        first[row] = total
        rows[total] = len(ends)
        total += 1
    for item in range(len(ends) - 1, -1, -1):
        for at in range(last[item], ends[item]):
            first[by_item[at]] -= 1
            rows[first[by_item[at]]] = item


@subroutine
def _slot(key: int, size: int) -> int:
    return ((key ^ (key >> 29)) * _GOLDEN >> 32) & (size - 1)


@subroutine
def _row_tally(offset: int) -> int:
    return int(np.int64(mix(np.uint64(offset + 1)))) << 32 | 1


@kernel
def reindex(tallies: np.ndarray, index: np.ndarray) -> None:
    """Enter results in an empty hash table, each as the high half of its tally and its number plus one."""
    for k in range(len(tallies)):
        slot = _slot(tallies[k], len(index))
        while index[slot]:
            slot = (slot + 1) & (len(index) - 1)
        index[slot] = tallies[k] & ~SUPPORT | (k + 1)


@subroutine
def _merge(arena: np.ndarray, start: int, stop: int, keep: int, seen: np.ndarray) -> int:
    """Cut packed rows down to the bits ``keep``, merge equal ones in place, and return their new end."""
    size = 4
    while size < min(stop - start, len(seen)):
        size *= 2
    for slot in range(size):
        seen[slot] = -1
    end = start
    for at in range(start, stop, 2):
        mask = arena[at] & keep
        tally = arena[at + 1]
        if mask:
            slot = _slot(mask, size)  # no probing: a missed merge only costs a little time
            if seen[slot] >= 0 and arena[seen[slot]] == mask:
                arena[seen[slot] + 1] += tally
            else:
                seen[slot] = end
                arena[end] = mask
                arena[end + 1] = tally
                end += 2
    return end


@allocating_kernel
def search(rows: np.ndarray, min_support: int, stack: Stack, results: Results, effort: int) -> int:
    """Run tasks until none is left, an array may overflow, or ``effort`` is spent. Return the effort left.

    The first task has the item ``len(held) - 1``, which ends every row and is not reported.
    """
    n = len(stack.held) - 1
    scratch = _Scratch(
        np.zeros(max(n, 64), np.int64),
        np.full(n, -1, np.int64),
        np.empty(n + 1, np.int64),
        np.empty(n, np.int64),
        np.empty(64, np.int64),
        np.empty(64, np.int64),
        np.empty(2**14, np.int64),
    )
    while stack.state[WAITING] and effort > 0 and _has_room(len(rows), stack, results):
        effort -= _run_task(rows, min_support, stack, results, scratch)
    return effort


@subroutine
def _has_room(cells: int, stack: Stack, results: Results) -> bool:
    """Whether every array can hold what the next task may add. Notes how large the arena must be."""
    state = stack.state
    tasks = stack.tasks
    longest = len(stack.current)
    t = state[WAITING] - 1
    size = tasks[t, STOP] - tasks[t, START]
    state[NEEDED] = (
        tasks[t, FREE] + 66 + (size if tasks[t, KEYS] >= 0 else 2 * size + min(size * longest, cells))
    )
    return (
        state[NEEDED] <= len(stack.arena)
        and t + len(stack.held) <= len(tasks)
        and state[FOUND] < len(results.tallies)
        and results.offsets[state[FOUND]] + longest <= len(results.items)
    )


@subroutine
def _run_task(rows: np.ndarray, min_support: int, stack: Stack, results: Results, scratch: _Scratch) -> int:
    """Replace the last task by its children, and note its closed itemset if it is new. Returns the effort."""
    state, tasks, _, current, held = stack
    state[WAITING] -= 1
    t = state[WAITING]
    item = tasks[t, ITEM]
    tally = tasks[t, TALLY]
    depth = tasks[t, DEPTH]
    for k in range(depth, state[LENGTH]):
        held[current[k]] = False
    state[LENGTH] = depth
    if item < len(held) - 1:
        _hold(stack, item)
    if t:  # the next task's look-up
        prefetch(results.table, _slot(tasks[t - 1, TALLY], len(results.table)))
    slot, effort = _look_up(tally, stack, results)
    if slot < 0:
        return 16 + depth + effort
    many = 0
    if tasks[t, KEYS] >= 0:
        packed, work = _count_packed(t, min_support, stack, scratch)
    else:
        many, work = _count_sparse(t, rows, min_support, stack, scratch)
        packed = _deliver(t, many, rows, stack, scratch)
    if state[LENGTH]:
        found = state[FOUND]
        start = results.offsets[state[FOUND]]
        for k in range(state[LENGTH]):
            results.items[start + k] = current[k]
        results.tallies[found] = tally
        results.offsets[found + 1] = start + state[LENGTH]
        results.table[slot] = (tally & ~SUPPORT) | (found + 1)
        state[FOUND] = found + 1
    state[WAITING] += max(_push_packed(packed, stack, scratch), many)
    return 16 + depth + effort + work


@subroutine
def _hold(stack: Stack, item: int) -> None:
    stack.current[stack.state[LENGTH]] = item
    stack.held[item] = True
    stack.state[LENGTH] += 1


@subroutine
def _look_up(tally: int, stack: Stack, results: Results) -> tuple[int, int]:
    """The free slot for this tally, or -1 if a result with it holds the itemset at hand; and the effort."""
    items, offsets, tallies, table = results
    slot = _slot(tally, len(table))
    length = stack.state[LENGTH]
    effort = 0
    while table[slot]:
        if (table[slot] ^ tally) >> 32 == 0:
            other = (table[slot] & SUPPORT) - 1
            shared = 0
            at = offsets[other]
            last = offsets[other + 1]
            while shared < length and at < last:
                shared += stack.held[items[at]]
                at += 1
            effort += at - offsets[other]
            if shared == length and tallies[other] == tally:
                return -1, effort
        slot = (slot + 1) & (len(table) - 1)
    return slot, effort


@subroutine
def _select(arena: np.ndarray, start: int, stop: int, bit: int, end: int) -> int:
    """Copy the packed rows that have a bit to ``end``, and return where they end.

    Few rows have it, so 64 are tested at a time, in a loop that the compiler turns into vector instructions.
    """
    for first in range(start, stop, 128):
        chosen = 0
        for k in range(min(stop - first, 128) >> 1):
            chosen |= (arena[np.uint64(first + 2 * k)] >> bit & 1) << k
        while chosen:
            at = first + 2 * lowest_bit(chosen)
            chosen &= chosen - 1
            arena[end] = arena[at]
            arena[end + 1] = arena[at + 1]
            end += 2
    return end


@subroutine
def _count_packed(t: int, min_support: int, stack: Stack, scratch: _Scratch) -> tuple[_Packed, int]:
    """Tally a packed task's remaining items. Those in every row join the itemset; frequent ones are kept."""
    tasks = stack.tasks
    arena = stack.arena
    count = scratch.tally
    sums = scratch.sums
    keys = tasks[t, KEYS]
    bit = tasks[t, BIT]
    allowed = tasks[t, ALLOWED]
    start = tasks[t, FREE]
    end = start
    keep = 0
    effort = 0
    if allowed:
        effort = tasks[t, STOP] - tasks[t, START]
        end = _select(arena, tasks[t, START], tasks[t, STOP], bit, start)
        end = _merge(arena, start, end, allowed, scratch.seen)
    met = 0
    for at in range(start, end, 2):
        mask = arena[at]
        weight = arena[at + 1]
        met |= mask
        while mask:
            count[lowest_bit(mask)] += weight
            mask &= mask - 1
    while met:
        bit = lowest_bit(met)
        met &= met - 1
        sums[bit] = count[bit]
        count[bit] = 0
        if sums[bit] == tasks[t, TALLY]:
            _hold(stack, arena[keys + bit])
        else:
            keep |= (sums[bit] & SUPPORT >= min_support) << bit
    return _Packed(keys, start, end, keep), effort


@subroutine
def _count_sparse(
    t: int, rows: np.ndarray, min_support: int, stack: Stack, scratch: _Scratch
) -> tuple[int, int]:
    """The same for a sparse task. Returns the number of frequent items, its ``children``, and the effort."""
    arena = stack.arena
    count = scratch.tally
    touched = scratch.touched
    children = scratch.children
    item = stack.tasks[t, ITEM]
    start = stack.tasks[t, START]
    stop = stack.tasks[t, STOP]
    met = many = effort = 0
    for at in range(start, stop):
        ahead = arena[min(at + _AHEAD, stop - 1)]
        prefetch(rows, ahead)
        prefetch(rows, ahead + 15)
        cell = arena[at]
        weight = _row_tally(cell)
        while rows[np.uint64(cell)] < item:
            met_item = np.uint32(rows[np.uint64(cell)])
            before = count[met_item]
            count[met_item] = before + weight
            touched[np.uint64(met)] = met_item
            met += before == 0
            cell += 1
        effort += cell - arena[at] + 4
    for k in range(met):
        other = touched[k]
        if count[other] & SUPPORT == stop - start:
            if not stack.held[other]:
                _hold(stack, other)
        elif count[other] & SUPPORT >= min_support:
            children[many] = other
            many += 1
            continue
        count[other] = 0
    if many > 64:  # list them in rising order
        many = 0
        for other in range(item):
            if count[other]:
                children[many] = other
                many += 1
        effort += item // 8
    return many, effort


@subroutine
def _deliver(t: int, many: int, rows: np.ndarray, stack: Stack, scratch: _Scratch) -> _Packed:
    """Pack a sparse task's rows for its first 64 children, and write the tasks and rows of the others."""
    tasks = stack.tasks
    arena = stack.arena
    count = scratch.tally
    place = scratch.place
    item = tasks[t, ITEM]
    start = tasks[t, START]
    stop = tasks[t, STOP]
    keys = tasks[t, FREE]
    packed = end = keys + min(many, 64)
    free = packed + 2 * (stop - start)
    keep = 0
    for k in range(many):
        other = scratch.children[k]
        if k < 64:
            arena[keys + k] = other
            scratch.sums[k] = count[other]
            place[other] = k
            keep |= 1 << k
        else:
            child = t + k
            place[other] = free + 64
            tasks[child, ITEM] = other
            tasks[child, TALLY] = count[other]
            tasks[child, KEYS] = -1
            tasks[child, START] = free
            tasks[child, DEPTH] = stack.state[LENGTH]
            free += count[other] & SUPPORT
            tasks[child, STOP] = tasks[child, FREE] = free
        count[other] = 0
    for at in range(start, stop if many > 1 else start):
        prefetch(rows, arena[min(at + _AHEAD, stop - 1)])
        row = cell = arena[at]
        mask = 0
        while rows[np.uint64(cell)] < item:
            met_item = np.uint32(rows[np.uint64(cell)])
            to = place[met_item]
            if to >= 64:
                arena[np.uint64(to - 64)] = row
                place[met_item] = to + 1
            else:
                mask |= (to >= 0) << (to & 63)
            cell += 1
        arena[end] = mask
        arena[end + 1] = _row_tally(row)
        end += 2
    for k in range(many):
        place[scratch.children[k]] = -1
    return _Packed(keys, packed, end, keep)


@subroutine
def _push_packed(packed: _Packed, stack: Stack, scratch: _Scratch) -> int:
    """Write a task for each kept bit, and return how many. The rarest runs first, with the most partners."""
    keys, start, end, keep = packed
    tasks = stack.tasks
    order = scratch.order
    sums = scratch.sums
    if keep & (keep - 1):
        end = _merge(stack.arena, start, end, keep, scratch.seen)
    few = 0
    while keep:
        bit = lowest_bit(keep)
        k = few
        keep &= keep - 1
        while k and sums[order[k - 1]] & SUPPORT < sums[bit] & SUPPORT:
            order[k] = order[k - 1]
            k -= 1
        order[k] = bit
        few += 1
    waiting = stack.state[WAITING]
    length = stack.state[LENGTH]
    for k in range(few):
        t = waiting + k
        bit = order[k]
        tasks[t, ITEM] = stack.arena[keys + bit]
        tasks[t, TALLY] = sums[bit]
        tasks[t, DEPTH] = length
        tasks[t, START] = start
        tasks[t, STOP] = end
        tasks[t, FREE] = end
        tasks[t, KEYS] = keys
        tasks[t, BIT] = bit
        tasks[t, ALLOWED] = keep
        keep |= 1 << bit
    return few
