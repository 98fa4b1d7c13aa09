"""Records whose direction is mixed, or goes unsaid."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from netmaxent.errors import warn
from netmaxent.network.records import Options, Records

#: The share of records with a reverse, above which a list of unknown direction is probably directed.
_MANY_MUTUAL = 0.02


def with_reverses(records: Records, mutual: np.ndarray) -> Records:
    """Directed records, in which each of the ``mutual`` ones is an arc both ways."""
    back = np.flatnonzero(mutual & (records.source != records.target))
    return replace(
        records.taken(np.concatenate([np.arange(len(records)), back])),
        source=np.concatenate([records.source, records.target[back]]),
        target=np.concatenate([records.target, records.source[back]]),
        directed=True,
    )


def with_directions(records: Records, arcs: np.ndarray, options: Options) -> Records:
    """Records of which each is an arc or an edge. Among arcs, an edge becomes an arc each way."""
    if arcs.all() or not arcs.any() or options.directed is False or options.wants_sides:
        return replace(records, directed=bool(arcs.any()))
    warn(f"the data mixes arcs with {int((~arcs).sum()):,} undirected edges, each now an arc both ways")
    return with_reverses(records, ~arcs)


def judge_repeats(records: Records, options: Options) -> Records:
    """Let a list's repeated edges be its weights where nothing else is, and warn of an unsaid direction."""
    counting = options.weight is True and not records.multigraph and records.usual_weight() is None
    two_sided = records.column_labels is not None or options.wants_sides
    unsaid = records.directed is None and options.directed is None and not two_sided
    if not records.listed or records.entries is not None or not (counting or unsaid):
        return records
    source, target = records.source, records.target
    keys = np.minimum(source, target).astype(np.int64)  # the pair, and in the last bit its direction
    keys <<= 32
    keys += np.maximum(source, target)
    keys <<= 1
    keys += source > target
    keys.sort()
    mutual = int(np.count_nonzero((keys[1:] ^ keys[:-1]) == 1))
    if unsaid and mutual and 2 * mutual >= _MANY_MUTUAL * len(keys):
        warn(
            f"{mutual:,} pair{'s are' if mutual > 1 else ' is'} listed in both directions, but the data "
            "does not say that it is directed and was read as undirected; "
            "pass directed=True or directed=False"
        )
    return replace(records, multigraph=True) if counting and np.any(keys[1:] == keys[:-1]) else records
