"""``forbidden`` and ``baseline`` as users give them, turned into an `Allowed`.

Time and memory are linear in the pairs that are listed. Only a dense matrix is looked at cell by cell.
"""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent._util.checks import named, require_memory
from netmaxent.errors import InputError, about, caller_takes, warn
from netmaxent.io.base.request import Request
from netmaxent.io.gate import requested_network
from netmaxent.io.pairs import PairReader
from netmaxent.messages import Hint, Option, Text, Without
from netmaxent.models.priors import warn_of_order
from netmaxent.network.admitted import refuse_allowed_gaps, refuse_forbidden_edges
from netmaxent.network.allowed import Allowed, CellList
from netmaxent.network.blanks import Gaps
from netmaxent.network.cells import cell_sums
from netmaxent.network.frame import Frame, frame_of
from netmaxent.network.network import Network, blanks_of, listed_cells
from netmaxent.network.placing import Placed
from netmaxent.network.records import Options

#: The values of ``forbidden`` by which the data itself says which pairs were not observed.
WORDS = ("missing", "unlisted")
#: Values of a baseline that differ by less than this share are equal, also in single precision.
_ROUNDING = 1e-6
_BYTES_A_CELL = 80


def network_and_allowed(
    data: Any, forbidden: Any, baseline: Any, options: Options
) -> tuple[Network, Allowed | None]:
    """The data, which may have gaps in forbidden cells, and its allowed cells. ``None`` if all are alike."""
    return requested_with_allowed(data, forbidden, baseline, Request(options))


def requested_with_allowed(
    data: Any, forbidden: Any, baseline: Any, request: Request
) -> tuple[Network, Allowed | None]:
    """`network_and_allowed`, with the options of tables and files."""
    if forbidden is None and baseline is None:
        return requested_network(data, request), None
    word = _word(forbidden)
    options = replace(request.options, gaps=gaps_for(forbidden, baseline))
    network = requested_network(data, replace(request, options=options))
    frame = frame_of(network)
    if word:
        mask = _missing(network) if word == "missing" else _unlisted(network)
        cause: Text = "another row for that pair has no weight"
    else:
        mask = _mask(frame, forbidden, request.encoding)
        cause = named("forbidden") + " rules it out"
    if mask is not None:
        refuse_forbidden_edges(network, mask, cause)
    allowed = _with_baseline(frame, mask, baseline, request.encoding, gaps=Gaps.TOLERATED)
    if allowed is not None and allowed is not mask:
        refuse_forbidden_edges(network, allowed, named("baseline") + " is 0 there")
    refuse_allowed_gaps(network, allowed)
    return network, _in_short(allowed)


def gaps_for(forbidden: Any, baseline: Any) -> Gaps:
    """How data with these options takes its missing values."""
    if forbidden is None and baseline is None:
        return Gaps.REFUSED
    return Gaps.MEANT if _word(forbidden) else Gaps.TOLERATED


def read_allowed(frame: Frame, forbidden: Any, baseline: Any) -> Allowed | None:
    """The allowed cells of a model of sums alone. Here "missing" means the gaps of the baseline."""
    word = _word(forbidden)
    if word == "unlisted" or (word and baseline is None):
        raise InputError(
            Without(forbidden=word)
            + " looks for gaps in the data, and sums have none; list the pairs instead"
        )
    mask = None if word else _mask(frame, forbidden, None)
    return _in_short(_with_baseline(frame, mask, baseline, None, Gaps.MEANT if word else Gaps.TOLERATED))


def _word(forbidden: Any) -> str | None:
    if not isinstance(forbidden, str):
        return None
    if forbidden not in WORDS and not os.path.exists(os.path.expanduser(forbidden)):
        raise InputError(Option(forbidden=forbidden) + ' is no file, and neither "missing" nor "unlisted"')
    return forbidden if forbidden in WORDS else None


def _missing(network: Network) -> Allowed | None:
    gaps = blanks_of(network).gaps
    if gaps is not None:
        layout = frame_of(network).layout
        return Allowed(CellList.of(layout, gaps.shape, gaps.source, gaps.target), lists_forbidden=True)
    _require_weights_read(network, "missing")
    warn(Without(forbidden="missing") + " has no effect, since no value is missing")
    return None


def _unlisted(network: Network) -> Allowed:
    """Only the pairs that have a row with a number are allowed."""
    listed = listed_cells(network)
    if listed is None:
        _require_weights_read(network, "unlisted")
        raise InputError(
            Without(forbidden="unlisted") + " is for a table that lists pairs with their weights, zeros too"
        )
    return Allowed(listed, lists_forbidden=False)


def _require_weights_read(network: Network, word: str) -> None:
    name = frame_of(network).origin.unused_weight
    if name is not None:
        raise InputError(
            Option(forbidden=word) + " goes by the weights, and they were not read; pass " + Hint(weight=name)
        )


def _mask(frame: Frame, forbidden: Any, encoding: str | None) -> Allowed | None:
    """A dense matrix lists whichever of its forbidden and its allowed cells are fewer."""
    if forbidden is None or isinstance(forbidden, Allowed):
        return forbidden
    reader = PairReader(frame, valued=False, gaps=Gaps.TOLERATED, encoding=encoding)
    lists_forbidden = True
    with about("forbidden"):
        pairs = reader.read(forbidden)
        values = pairs if isinstance(pairs, np.ndarray) else pairs.values
        if values is not None and values.dtype.kind == "f" and np.isnan(values).any():
            raise InputError("the matrix has a missing value; each cell must be true or false")
        if isinstance(pairs, np.ndarray):
            is_forbidden = pairs.astype(bool, copy=False)
            lists_forbidden = 2 * int(np.count_nonzero(is_forbidden)) <= is_forbidden.size
            pairs = _cells_where(is_forbidden if lists_forbidden else ~is_forbidden)
        elif values is not None:
            pairs = pairs._replace(values=None).take(values != 0)
    if reader.by_position:
        warn_of_order(frame, "the matrix of forbidden pairs", "a DataFrame")
    pairs = _both_ways(pairs, frame)
    if frame.layout.symmetric and pairs.directed:
        pairs = _folded(pairs, frame, "forbidden")
    return Allowed(CellList.of(frame.layout, frame.shape, pairs.source, pairs.target), lists_forbidden)


def _cells_where(is_listed: np.ndarray) -> Placed:
    count = int(np.count_nonzero(is_listed))
    require_memory(_BYTES_A_CELL * count, f"a list of {count:,} cells", "use fewer nodes")
    source, target = (ends.astype(np.int32) for ends in np.nonzero(is_listed))
    return Placed(source, target, None, True)


def _with_baseline(
    frame: Frame, mask: Allowed | None, baseline: Any, encoding: str | None, gaps: Gaps
) -> Allowed | None:
    """The cells that the mask allows and in which the baseline is positive."""
    if baseline is None:
        return mask
    if isinstance(baseline, Allowed):
        return baseline
    reader = PairReader(frame, valued=True, gaps=gaps, encoding=encoding)
    with about("baseline"):
        pairs = reader.read(baseline)
    if reader.by_position:
        warn_of_order(frame, "the baseline", "a DataFrame")
    if isinstance(pairs, np.ndarray):
        is_listed = pairs != 0
        pairs = _cells_where(is_listed)._replace(values=pairs[is_listed])
    pairs = _positive(_both_ways(pairs, frame), frame, mask, gaps)
    if frame.layout.symmetric and pairs.directed is False:
        ends = pairs.source, pairs.target
        pairs = pairs._replace(source=np.minimum(*ends), target=np.maximum(*ends))
    count = len(pairs.source)
    pairs = _merged(pairs)
    if len(pairs.source) < count and not reader.multigraph:
        warn(f"added up the values of {count - len(pairs.source):,} repeated pairs of the baseline")
    if frame.layout.symmetric and pairs.directed is not False:
        pairs = _folded(pairs, frame, "baseline")
    assert pairs.values is not None
    log_baseline = np.log(pairs.values)
    listed = CellList(frame.layout, frame.shape, pairs.source, pairs.target)
    return Allowed(listed, lists_forbidden=False, log_baseline=log_baseline if log_baseline.any() else None)


def _positive(pairs: Placed, frame: Frame, mask: Allowed | None, gaps: Gaps) -> Placed:
    """The baseline's positive cells. What it has in a forbidden cell, or in none, does not matter."""
    assert pairs.values is not None
    values = pairs.values.astype(np.float64, copy=False)
    counts = (values != 0) & ~frame.layout.lacks_cell(pairs.source, pairs.target)
    if mask is not None:
        counts &= ~mask.forbids(pairs.source, pairs.target)
    if gaps is Gaps.MEANT:
        counts &= ~np.isnan(values)
    is_wrong = counts & ~(np.isfinite(values) & (values > 0))
    if is_wrong.any():
        k = int(is_wrong.argmax())
        pair = frame.pair(pairs.source[k], pairs.target[k])
        if np.isnan(values[k]):
            raise InputError(
                named("baseline") + f" is missing at {pair!r}; fill its gaps with 0, which forbids a pair"
            )
        raise InputError(
            named("baseline")
            + f" is {values[k]:g} at {pair!r}; it must be finite and not negative, and 0 forbids a pair"
        )
    return pairs._replace(values=values).take(counts)


def _both_ways(pairs: Placed, frame: Frame) -> Placed:
    """In directed data, an undirected pair stands for two cells."""
    if pairs.directed is not False or not frame.layout.directed:
        return pairs
    return pairs.joined(pairs.take(pairs.source != pairs.target).flipped())


def _merged(pairs: Placed) -> Placed:
    """Distinct pairs, sorted, with the values of repeats added up."""
    return Placed(*cell_sums(pairs.source, pairs.target, pairs.values), pairs.directed)


def _folded(pairs: Placed, frame: Frame, option: str) -> Placed:
    """The upper triangle, sorted. A pair that is listed both ways must agree, and arcs must all be so."""
    upper = _merged(pairs.take(pairs.source <= pairs.target))
    lower = _merged(pairs.take(pairs.source > pairs.target).flipped())
    mirror = CellList(frame.layout, frame.shape, upper.source, upper.target).find(lower.source, lower.target)
    has_mirror = mirror >= 0
    if upper.values is not None and lower.values is not None:
        both = lower.take(has_mirror)
        assert both.values is not None
        differs = ~np.isclose(both.values, upper.values[mirror[has_mirror]], rtol=_ROUNDING, atol=0)
        _refuse_uneven(both.take(differs), frame, option)
    if not pairs.directed:
        return _merged(upper.joined(lower.take(~has_mirror)))
    _refuse_uneven(lower.take(~has_mirror), frame, option)
    is_alone = upper.source != upper.target
    is_alone[mirror] = False
    _refuse_uneven(upper.take(is_alone), frame, option)
    return upper


def _refuse_uneven(pairs: Placed, frame: Frame, option: str) -> None:
    if not len(pairs.source):
        return
    pair = frame.pair(pairs.source[0], pairs.target[0])
    as_arcs: Text = "" if caller_takes("in_degrees") else ", or read the data with " + Hint(directed=True)
    raise InputError(
        "the data is undirected, but "
        + named(option)
        + f" differs between {pair!r} and its mirror image; make it symmetric"
        + as_arcs
    )


def _in_short(allowed: Allowed | None) -> Allowed | None:
    """Without a baseline, the shorter of the two lists, and ``None`` if nothing is forbidden."""
    if allowed is None or allowed.log_baseline is not None:
        return allowed
    if not allowed.forbidden_count:
        return None
    if len(allowed.listed) <= min(allowed.count, allowed.forbidden_count):
        return allowed
    return Allowed(allowed.listed.others(), not allowed.lists_forbidden)
