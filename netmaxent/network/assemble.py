"""Applies the input options to records, giving a `Network`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.messages import Hint, Option
from netmaxent.network.allowed import CellList
from netmaxent.network.blanks import Blanks
from netmaxent.network.cells import cell_sums
from netmaxent.network.directions import warn_of_unsaid_direction
from netmaxent.network.edge_attributes import RECORD, EdgeAttributes, merged_attributes, taken
from netmaxent.network.frame import Frame
from netmaxent.network.layout import Layout
from netmaxent.network.network import Network
from netmaxent.network.origin import Origin
from netmaxent.network.records import Options, Records
from netmaxent.network.sides import with_sides
from netmaxent.network.signs import signed_sums
from netmaxent.network.weights import MAX_INTEGER


def assemble(records: Records, options: Options) -> Network:
    """Choose weights, sides and direction, then merge repeated edges."""
    if options.domain is None and (records.entries is not None or options.weight is not None):
        options = replace(options, domain=records.domain)
    weights, origin = _chosen_weights(records, options)
    given_weights = weights
    if weights is not None and options.takes_gaps:
        weights = np.nan_to_num(weights, nan=0.0)
    if options.signed:
        _warn_of_unused_signs(records, weights)
    domain = _domain_of(records, weights, options)
    if weights is None and domain != "binary":
        origin = _with_ignored_weights_noted(origin, records)
    if options.domain is None and domain == "integer" and records.listed and _are_zeros_and_ones(weights):
        origin = replace(origin, unsaid_counts=True)
    records = with_sides(replace(records, origin=origin), options)
    rows = records.labels
    origin = records.origin
    bipartite = records.column_labels is not None
    columns = rows if records.column_labels is None else records.column_labels
    directed = _is_directed(records, options)
    if not bipartite and records.directed not in (None, directed):
        origin = replace(origin, redirected=True)

    source = records.source.astype(np.int32)
    target = records.target.astype(np.int32)
    kept = np.ones(len(source), bool) if weights is None else weights != 0
    has_loops = False
    if not bipartite:
        loops = int((kept & (source == target)).sum())
        origin = _with_loops_noted(origin, loops, options)
        has_loops = loops > 0 or records.self_loops
        if options.self_loops is False:
            kept &= source != target
    weights = _kept_weights(weights, kept, domain)
    if not kept.all():
        source = source[kept]
        target = target[kept]

    as_listed = bipartite or (directed and records.directed is not False)
    unsaid = all(said is None for said in (records.directed, options.directed, records.entries))
    source, target, weights = _merged(source, target, weights, as_listed, unsaid, records)
    if directed and not as_listed:
        source, target, weights = _both_ways(source, target, weights)
    layout = Layout(directed, bipartite, has_loops if options.self_loops is None else options.self_loops)
    frame = Frame(rows, columns, layout, domain, origin)
    others: EdgeAttributes = {}
    if options.keep_attributes:
        others = _other_attributes(records, frame, np.flatnonzero(kept), source, target, as_listed)
    blanks = _blanks(records, given_weights, frame, both_ways=directed and not as_listed)
    return Network(frame, source, target, weights, read_as=records.reading, attributes=others, blanks=blanks)


def _blanks(records: Records, weights: np.ndarray | None, frame: Frame, both_ways: bool) -> Blanks:
    """The cells of the records that are no edges."""
    if weights is None:
        return Blanks()

    def cells(which: np.ndarray, layout: Layout) -> CellList:
        source = records.source[which].astype(np.int32)
        target = records.target[which].astype(np.int32)
        if both_ways:
            source, target, _ = _both_ways(source, target, None)
        return CellList.of(layout, frame.shape, source, target)

    is_gap = np.isnan(weights)
    is_table = records.listed and records.entries is None
    zeros = cells(weights == 0, frame.layout) if is_table else None
    gaps = cells(is_gap, replace(frame.layout, self_loops=True)) if is_gap.any() else None
    return Blanks(zeros, gaps)


def _chosen_weights(records: Records, options: Options) -> tuple[np.ndarray | None, Origin]:
    """The weight of each record, if any, and an origin that says which were taken or left unused."""
    origin = records.origin
    if records.entries is not None:
        return records.entries, origin
    if options.weight is None:
        if records.values:
            origin = replace(origin, unused_weight=records.usual_weight())
        return None, origin
    name = records.weight_name(options.weight)
    if name is None:  # each record counts 1, so repeats add up
        name = None if options.weight is True else options.weight
        origin = replace(origin, weight=name, multiplicities=name is None and records.multigraph)
        return np.ones(len(records.source)), origin
    return records.weights(name, options), replace(origin, weight=name)


def _warn_of_unused_signs(records: Records, weights: np.ndarray | None) -> None:
    """Some data has the sizes of its weights in one column, and their signs in another."""
    name = records.called("sign")
    if name is None or weights is None or np.any(weights < 0):
        return
    if any(str(sign).startswith("-") for sign in records.values[name]):
        warn(
            f"no weight is negative, and the signs under {name!r} are not used; multiply the two, or pass "
            + Hint(weight=name)
        )


def _with_ignored_weights_noted(origin: Origin, records: Records) -> Origin:
    """Warn if a weighted domain gives each edge the weight 1, although the edges have their own."""
    name = records.usual_weight()
    if name is None:
        return origin
    ones = "without " + Option(weight=...) + ", every edge has the weight 1; "
    warn(ones + Hint(weight=name) + " uses its own")
    return replace(origin, ignored_weights=True)


def _is_directed(records: Records, options: Options) -> bool:
    if records.column_labels is not None:
        return False
    return bool(records.directed if options.directed is None else options.directed)


def _with_loops_noted(origin: Origin, loops: int, options: Options) -> Origin:
    """Note that so many loops are dropped, with a warning, or are kept without the user's word."""
    if options.self_loops is False:
        if loops:
            noun = "self-loop" if loops == 1 else "self-loops"
            warn(f"dropped {loops:,} {noun}, as " + Option(self_loops=False))
        return replace(origin, dropped_loops=True)
    if loops and options.self_loops is None:
        return replace(origin, unsaid_loops=True)
    return origin


def _kept_weights(weights: np.ndarray | None, kept: np.ndarray, domain: str) -> np.ndarray | None:
    """The weights of the records that are kept, as the domain needs them."""
    if domain == "binary":
        return None
    if weights is None:
        return np.ones(np.count_nonzero(kept))
    return weights if kept.all() else weights[kept]


def _both_ways(
    source: np.ndarray, target: np.ndarray, weights: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Undirected edges as two arcs each. A loop stays one."""
    off = source != target
    if weights is not None:
        weights = np.concatenate([weights, weights[off]])
    return np.concatenate([source, target[off]]), np.concatenate([target, source[off]]), weights


def _other_attributes(
    records: Records, frame: Frame, used: np.ndarray, source: np.ndarray, target: np.ndarray, as_listed: bool
) -> EdgeAttributes:
    """What the ``used`` records hold besides the weight, for the edges that were made of them."""
    values = {
        name: records.values[name]
        for name in records.values
        if name != frame.origin.weight or not frame.weighted
    }
    if frame.origin.library:
        values[RECORD] = np.arange(len(records)) if records.rows is None else records.rows
    if not values:
        return {}

    def keys(i: np.ndarray, j: np.ndarray) -> np.ndarray:
        i, j = (i, j) if as_listed else (np.minimum(i, j), np.maximum(i, j))
        return i.astype(np.int64) << 32 | j

    pairs, pair = np.unique(keys(records.source[used], records.target[used]), return_inverse=True)
    return taken(
        merged_attributes(values, used, pair, len(pairs)), np.searchsorted(pairs, keys(source, target))
    )


def _domain_of(records: Records, weights: np.ndarray | None, options: Options) -> str:
    """The domain that the user asked for, checked, or else the narrowest that holds the weights."""
    if weights is None or options.domain in ("binary", "real", "signed"):
        return options.domain or "binary"
    fractional = weights != np.floor(weights)
    exact = 2 * weights.sum() < MAX_INTEGER
    if options.domain is None:
        if records.entries is not None and np.all((weights == 0) | (weights == 1)):
            return "binary"
        if options.takes_gaps and _are_zeros_and_ones(weights):  # such a matrix in long form
            return "binary"
        return "integer" if exact and not fractional.any() else "real"
    if fractional.any():
        k = int(fractional.argmax())
        raise InputError(
            Option(domain="integer") + f", but {records.describe(k)} has the fractional weight {weights[k]}; "
            "use " + Hint(domain="real") + " or round the weights"
        )
    if not exact:
        raise InputError("integer weights must add up to less than 2**52; use " + Hint(domain="real"))
    return "integer"


def _are_zeros_and_ones(weights: np.ndarray | None) -> bool:
    """Whether some weights are 0, and all others 1."""
    return weights is not None and not weights.all() and bool(np.all((weights == 0) | (weights == 1)))


def _merged(
    source: np.ndarray,
    target: np.ndarray,
    weights: np.ndarray | None,
    ordered: bool,
    unsaid: bool,
    records: Records,
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Distinct edges, sorted, with repeats added up. Whether they have a direction may be ``unsaid``."""
    ends = (source, target) if ordered else (np.minimum(source, target), np.maximum(source, target))
    edges = cell_sums(ends[0], ends[1], weights)
    repeats = len(source) - len(edges[0])
    if repeats and not ordered and records.listed:
        if unsaid:
            warn_of_unsaid_direction(source, target, len(edges[0]))
        if 2 * repeats >= np.count_nonzero(source != target) and _mirrored(source, target, weights):
            once = source <= target
            warn(
                f"every edge is listed in both directions; {(~once).sum():,} mirror images were counted once"
            )
            ends = source[once], target[once]
            weights = None if weights is None else weights[once]
            edges = cell_sums(*ends, weights)
            repeats = len(ends[0]) - len(edges[0])
    if repeats and not (records.origin.multiplicities and weights is not None):
        how = "" if weights is None else ", adding their weights"
        if weights is not None and weights.min() < 0:
            source, target, weights, signs = signed_sums(ends[0], ends[1], weights)
            edges = source, target, weights
            how += signs
        noun = "edge" if repeats == 1 else "edges"
        warn(f"merged {repeats:,} repeated {noun}{how}")
    return edges


def _mirrored(source: np.ndarray, target: np.ndarray, weights: np.ndarray | None) -> bool:
    """Whether the records above the diagonal are those below it, weight for weight."""
    up = source < target
    down = source > target
    if not up.any() or up.sum() != down.sum():
        return False
    halves = (
        cell_sums(low[half], high[half], None if weights is None else weights[half])
        for low, high, half in ((source, target, up), (target, source, down))
    )
    return all(a is None or np.array_equal(a, b) for a, b in zip(*halves, strict=True))  # type: ignore[arg-type]
