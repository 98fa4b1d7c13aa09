"""Closed itemsets: sets of columns to which none can be added without losing a row."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from netmaxent._util.checks import whole_number
from netmaxent._util.display import ROWS_SHOWN, Tabular
from netmaxent.errors import InputError, TooLargeError, public, warn
from netmaxent.io.gate import network_of
from netmaxent.messages import Hint
from netmaxent.network.frame import frame_of
from netmaxent.network.labels import Labels
from netmaxent.network.network import Network
from netmaxent.network.records import Options
from netmaxent.network.signs import warn_of_lost_signs
from netmaxent.patterns.tiles.mining import MODEST, Mined, Miner

MAX_ITEMSETS = 5_000_000


class Itemsets(Tabular, Sequence[Any]):
    """The result of `closed_itemsets`: a sequence of ``(items, support)``, in no particular order.

    ``items`` is a tuple of column labels in the data's order, made only when it is asked for.

    Attributes
    ----------
    min_support : int
        The least support, as a number of rows.
    supports, sizes : ndarray
        The number of rows and of items of each itemset.
    """

    def __init__(self, mined: Mined, labels: Labels) -> None:
        self._mined = mined
        self._labels = labels
        self.min_support = mined.min_support
        self.supports = mined.supports

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self._mined.offsets)

    def count_by_size(self) -> dict[int, int]:
        """How many itemsets there are of each size that occurs."""
        return {size: count for size, count in enumerate(np.bincount(self.sizes).tolist()) if count}

    def __len__(self) -> int:
        return len(self.supports)

    def __getitem__(self, index: Any) -> Any:
        k = range(len(self))[index]
        if isinstance(k, range):
            return [self[each] for each in k]
        start, stop = self._mined.offsets[k : k + 2].tolist()
        positions = sorted(self._mined.items[start:stop].tolist())
        return tuple(map(self._labels.values.__getitem__, positions)), int(self.supports[k])

    def __iter__(self) -> Iterator[tuple[tuple[Any, ...], int]]:
        return map(self.__getitem__, range(len(self)))

    def _title(self) -> str:
        return f"{len(self):,} closed itemsets with a support of at least {self.min_support:,}"

    def _columns(self) -> Mapping[str, Any]:
        return {"items": [items for items, _ in self], "size": self.sizes, "support": self.supports}

    def _shown(self) -> Mapping[str, Any]:
        order = np.argsort(-self.supports, kind="stable")
        return {"support": self.supports[order], "items": [list(self[k][0]) for k in order[:ROWS_SHOWN]]}


@public
def closed_itemsets(
    data: Any,
    min_support: float | None,
    *,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    max_itemsets: int = MAX_ITEMSETS,
    progress: bool | None = None,
) -> Itemsets:
    """Find the non-empty closed itemsets: sets of columns to which none can be added without losing a row.

    Parameters
    ----------
    data : baskets, matrix, graph, Network or path
        A row holds the items at which it is not zero. In a graph, a node's items are its (out-)neighbours.
    min_support : int, float or None
        The fewest rows that must hold an itemset: a count if an int, a share of all rows if a float.
        ``None`` chooses about the lowest support that gives at most 500,000 itemsets, or fewer if their
        tiles are large.
    domain, directed, bipartite, self_loops : optional
        As in `as_network`.
    max_itemsets : int, default 5,000,000
        Past this many itemsets, or 64 times as many items in them, the search stops with `TooLargeError`.
    progress : bool, optional
        By default a long run shows a progress bar in a terminal or notebook.

    Returns
    -------
    Itemsets
        A sequence of ``(items, support)``.

    See Also
    --------
    rank_tiles : The few itemsets that say most beyond the sums of the rows and columns.
    significance : Whether the data has more of them than chance explains.

    Notes
    -----
    An itemset's support is the number of rows that hold all of its items. It is closed if every larger set
    has a smaller support. So any itemset has the support of the smallest closed one that contains it. Their
    number can grow exponentially as ``min_support`` falls.

    References
    ----------
    T. De Bie (2010), Maximum entropy models and subjective interestingness: an application to tiles in binary
    databases.

    Examples
    --------
    >>> import netmaxent as nm, numpy as np
    >>> itemsets = nm.closed_itemsets(np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1], [1, 1, 0]]), 2)
    >>> sorted(itemsets)
    [((0, 1), 3), ((1,), 4), ((1, 2), 2)]
    >>> itemsets.count_by_size()
    {1: 1, 2: 2}
    """
    options = Options(None, domain, directed, bipartite, self_loops)
    if not isinstance(data, Network) or options != Options():
        data = network_of(data, options)
    if data.domain == "signed":
        warn_of_lost_signs()
    warn_if_baskets_became_edges(data)
    return Itemsets(mine(data, min_support, max_itemsets, progress), frame_of(data).columns)


def warn_if_baskets_became_edges(network: Network) -> None:
    """Rows of two items are read as edges, but whoever mines itemsets may have meant baskets."""
    if frame_of(network).origin.may_be_baskets:
        warn(
            "every row has two items, and was read as an edge; "
            + Hint(format="baskets")
            + " reads the rows as baskets ("
            + Hint(format="edgelist")
            + " confirms this reading)"
        )


def mine(
    network: Network,
    min_support: float | None,
    max_itemsets: int,
    progress: bool | None,
    max_frequency: float = 1,
) -> Mined:
    """The itemsets of `closed_itemsets`, as positions."""
    limit = whole_number("max_itemsets", max_itemsets, 1)
    miner = Miner(network, progress, max_frequency)
    modest = min(limit, MODEST)
    if min_support is None:
        return miner.mine_modestly(modest)
    count = _as_count(min_support, frame_of(network).shape[0])
    mined = miner.mine(count, limit)
    if mined is None:
        fewer = miner.mine_modestly(modest, too_low=count)
        raise TooLargeError(
            f"a support of {count:,} gives closed itemsets past the limit of {limit:,}; "
            + Hint(min_support=fewer.min_support)
            + f" gives {len(fewer.supports):,}"
        )
    return mined


def _as_count(min_support: Any, rows: int) -> int:
    if isinstance(min_support, numbers.Integral):
        return whole_number("min_support", min_support, 1)
    if not isinstance(min_support, numbers.Real) or not 0 < float(min_support) <= 1:
        raise InputError(
            "min_support must be an int (a number of rows) or a float above 0 and at most 1 "
            f"(a fraction of the rows), not {min_support!r}"
        )
    # 0.07 of 100 rows is 7, though the product of the floats is a little more.
    return max(1, math.ceil(float(min_support) * rows * (1 - 1e-12)))
