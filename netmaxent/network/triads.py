"""The sixteen classes of directed triads, by the names of Holland and Leinhardt."""

from __future__ import annotations

from netmaxent.network.dyads import IN, MUTUAL, NONE, OUT, REVERSED

TRIADS = (
    *("003", "012", "102", "021D", "021U", "021C", "111D", "111U"),
    *("030T", "030C", "201", "120D", "120U", "120C", "210", "300"),
)

#: The open triad whose centre has these two dyads.
OPEN = {
    (OUT, OUT): "021D",
    (IN, IN): "021U",
    (OUT, IN): "021C",
    (IN, MUTUAL): "111D",
    (OUT, MUTUAL): "111U",
    (MUTUAL, MUTUAL): "201",
}


def corners(ik: int, kj: int, ij: int) -> list[tuple[int, int]]:
    """The states of the two pairs at each of the nodes i, k and j, as it sees them, the lower first."""
    seen = (ik, ij), (REVERSED[ik], kj), (REVERSED[ij], REVERSED[kj])
    return [(int(min(pair)), int(max(pair))) for pair in seen]


def triad_name(ik: int, kj: int, ij: int) -> str:
    """The class of the triad whose pairs have these states."""
    joined = [corner for corner in corners(ik, kj, ij) if NONE not in corner]
    if not joined:
        return {NONE: "003", MUTUAL: "102"}.get(max(ik, kj, ij), "012")
    if len(joined) == 1:
        return OPEN[joined[0]]
    if (MUTUAL, MUTUAL) in joined:
        return "300" if len(set(joined)) == 1 else "210"
    one_way = [corner for corner in joined if MUTUAL not in corner]
    if len(one_way) == 1:
        return "120" + OPEN[one_way[0]][-1]
    return "030T" if (OUT, OUT) in joined else "030C"
