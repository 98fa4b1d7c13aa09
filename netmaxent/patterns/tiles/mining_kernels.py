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
"""

from __future__ import annotations

import numpy as np

from netmaxent._util.compiled import inlined, kernel, lowest_bit, mix

#: The columns of a task. KEYS is where the items of the 64 bits are listed, or -1 if the rows are sparse.
ITEM, TALLY, DEPTH, START, STOP, FREE, KEYS, BIT, ALLOWED = range(9)
#: The entries of ``state``: tasks waiting, itemsets found, the current itemset's length, arena words needed.
WAITING, FOUND, LENGTH, NEEDED = range(4)
SUPPORT = 2**32 - 1
_GOLDEN = -7046029254386353131


@kernel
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
    by_item, last = np.empty(ends[-1], np.int32), ends.copy()
    for cell in range(len(source)):
        item = rank[target[cell]]
        if item >= 0:
            last[item] -= 1
            by_item[last[item]] = source[cell]
            first[source[cell]] += 1
    total = 0
    for row in range(len(first)):
        total += first[row]
        first[row], rows[total] = total, len(ends)
        total += 1
    for item in range(len(ends) - 1, -1, -1):
        for at in range(last[item], ends[item]):
            first[by_item[at]] -= 1
            rows[first[by_item[at]]] = item


@inlined
def _slot(key: int, size: int) -> int:
    return ((key ^ (key >> 29)) * _GOLDEN >> 32) & (size - 1)


@kernel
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


@kernel
def _merge(arena: np.ndarray, start: int, stop: int, keep: int, seen: np.ndarray) -> int:
    """Cut packed rows down to the bits ``keep``, merge equal ones in place, and return their new end."""
    size = 4
    while size < min(stop - start, len(seen)):
        size *= 2
    for slot in range(size):
        seen[slot] = -1
    end = start
    for at in range(start, stop, 2):
        mask, tally = arena[at] & keep, arena[at + 1]
        if mask:
            slot = _slot(mask, size)  # no probing: a missed merge only costs a little time
            if seen[slot] >= 0 and arena[seen[slot]] == mask:
                arena[seen[slot] + 1] += tally
            else:
                seen[slot], arena[end], arena[end + 1] = end, mask, tally
                end += 2
    return end


@kernel
def search(
    rows: np.ndarray,
    longest: int,
    min_support: int,
    state: np.ndarray,
    tasks: np.ndarray,
    arena: np.ndarray,
    current: np.ndarray,
    held: np.ndarray,
    items: np.ndarray,
    offsets: np.ndarray,
    tallies: np.ndarray,
    index: np.ndarray,
    effort: int,
) -> int:
    """Run tasks until none is left, an array may overflow, or ``effort`` is spent. Return the effort left.

    The first task has the item ``len(held) - 1``, which ends every row and is not reported.
    """
    n = len(held) - 1
    count, place = np.zeros(max(n, 64), np.int64), np.full(n, -1, np.int64)
    touched, children, order = np.empty(n + 1, np.int64), np.empty(n, np.int64), np.empty(64, np.int64)
    sums, seen = np.empty(64, np.int64), np.empty(2**14, np.int64)
    waiting, found, length = state[WAITING], state[FOUND], state[LENGTH]
    while waiting and effort > 0:
        t = waiting - 1
        item, tally, depth, keys = tasks[t, ITEM], tasks[t, TALLY], tasks[t, DEPTH], tasks[t, KEYS]
        start, stop, free = tasks[t, START], tasks[t, STOP], tasks[t, FREE]
        size = stop - start
        state[NEEDED] = free + 66 + (size if keys >= 0 else 2 * size + min(size * longest, len(rows)))
        if (
            state[NEEDED] > len(arena)
            or waiting + n > len(tasks)
            or found == len(tallies)
            or offsets[found] + longest > len(items)
        ):
            break
        waiting -= 1
        effort -= 16 + depth
        while length > depth:
            length -= 1
            held[current[length]] = False
        if item < n:
            current[length], held[item] = item, True
            length += 1

        slot, covered = _slot(tally, len(index)), False
        while index[slot] and not covered:
            if (index[slot] ^ tally) >> 32 == 0:
                other, shared = (index[slot] & SUPPORT) - 1, 0
                at, last = offsets[other], offsets[other + 1]
                while shared < length and at < last:
                    shared += held[items[at]]
                    at += 1
                effort -= at - offsets[other]
                covered = shared == length and tallies[other] == tally
            slot = (slot + 1) & (len(index) - 1)
        if covered:
            continue

        # Tally the remaining items: those in every row join the itemset, and frequent ones become tasks.
        packed, end, keep, many = free, free, 0, 0
        if keys >= 0:
            bit, allowed = tasks[t, BIT], tasks[t, ALLOWED]
            if allowed:
                effort -= size
                for at in range(start, stop, 2):
                    arena[end], arena[end + 1] = arena[at], arena[at + 1]
                    end += 2 * (arena[at] >> bit & 1)
                end = _merge(arena, packed, end, allowed, seen)
            for at in range(packed, end, 2):
                mask, weight = arena[at], arena[at + 1]
                while mask:
                    count[lowest_bit(mask)] += weight
                    mask &= mask - 1
            while allowed:
                bit = lowest_bit(allowed)
                allowed &= allowed - 1
                sums[bit], count[bit] = count[bit], 0
                if sums[bit] == tally:
                    current[length], held[arena[keys + bit]] = arena[keys + bit], True
                    length += 1
                elif sums[bit] & SUPPORT >= min_support:
                    keep |= 1 << bit
        else:
            met = 0
            for at in range(start, stop):
                cell = arena[at]
                weight = _row_tally(cell)
                while rows[cell] < item:
                    touched[met] = rows[cell]
                    met += count[rows[cell]] == 0
                    count[rows[cell]] += weight
                    cell += 1
                effort -= cell - arena[at] + 4
            for k in range(met):
                other = touched[k]
                if count[other] & SUPPORT == size:
                    if not held[other]:
                        current[length], held[other] = other, True
                        length += 1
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
                effort -= item // 8
            keys, few = free, min(many, 64)
            packed = end = keys + few
            free = packed + 2 * size
            for k in range(many):
                other = children[k]
                if k < 64:
                    arena[keys + k], sums[k], place[other] = other, count[other], k
                    keep |= 1 << k
                else:  # offset by 64, to tell it from a bit
                    place[other] = free + 64
                    t = waiting + k
                    tasks[t, ITEM], tasks[t, TALLY], tasks[t, KEYS] = other, count[other], -1
                    tasks[t, START] = free
                    free += count[other] & SUPPORT
                    tasks[t, STOP] = tasks[t, FREE] = free
                    tasks[t, DEPTH] = length
                count[other] = 0
            for at in range(start, stop if many > 1 else start):
                cell, mask = arena[at], 0
                while rows[cell] < item:
                    to = place[rows[cell]]
                    if to >= 64:
                        arena[to - 64] = arena[at]
                        place[rows[cell]] += 1
                    else:
                        mask |= (to >= 0) << (to & 63)
                    cell += 1
                arena[end], arena[end + 1] = mask, _row_tally(arena[at])
                end += 2
            for k in range(many):
                place[children[k]] = -1

        if length:
            for k in range(length):
                items[offsets[found] + k] = current[k]
            tallies[found], offsets[found + 1] = tally, offsets[found] + length
            found += 1
            index[slot] = tally & ~SUPPORT | found

        if keep & (keep - 1):
            end = _merge(arena, packed, end, keep, seen)
        few = 0
        while keep:  # by falling support, so that the rarest item runs first and has the most partners
            bit, k = lowest_bit(keep), few
            keep &= keep - 1
            while k and sums[order[k - 1]] & SUPPORT < sums[bit] & SUPPORT:
                order[k] = order[k - 1]
                k -= 1
            order[k] = bit
            few += 1
        for k in range(few):
            t, bit = waiting + k, order[k]
            tasks[t, ITEM], tasks[t, TALLY], tasks[t, DEPTH] = arena[keys + bit], sums[bit], length
            tasks[t, START], tasks[t, STOP], tasks[t, FREE] = packed, end, end
            tasks[t, KEYS], tasks[t, BIT], tasks[t, ALLOWED] = keys, bit, keep
            keep |= 1 << bit
        waiting += max(few, many)
    state[WAITING], state[FOUND], state[LENGTH] = waiting, found, length
    return effort
