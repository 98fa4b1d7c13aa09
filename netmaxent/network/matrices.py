"""Records from a matrix: whether its sides are the same nodes, and whether it is symmetric."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent.errors import InputError, TooLargeError, is_about_an_option, message_of, warn
from netmaxent.messages import Hint, Option, Without
from netmaxent.network.frame import MAX_NODES
from netmaxent.network.labels import Labels
from netmaxent.network.matching import places_among
from netmaxent.network.origin import Origin
from netmaxent.network.records import Options, Records

#: Fractions that differ by less than this share are equal up to rounding, also in single precision.
_ROUNDING = 1e-6


def from_matrix(
    matrix: Any, options: Options, origin: Origin, labels: tuple[Labels, Labels] | None = None
) -> Records:
    """The records of a dense or sparse matrix, with its row and column labels if it has any."""
    if matrix.ndim != 2:
        raise InputError(f"a matrix has two dimensions, not {matrix.ndim}; for degrees, use fit_degrees")
    if sum(matrix.shape) > MAX_NODES:
        raise TooLargeError(f"a matrix of shape {matrix.shape} passes the limit of {MAX_NODES:,} nodes")
    rows, columns = labels or (Labels(range(matrix.shape[0])), Labels(range(matrix.shape[1])))
    source, target, entries = _non_zero(matrix)
    records = Records(rows, source, target, None, columns, entries=entries, origin=origin, reading="matrix")
    if options.self_loops is False and entries.dtype.kind == "f":
        entries = _with_finite_diagonal(records, entries, options)
    try:
        entries = options.weights(entries, records.describe)
    except InputError as error:
        if entries.dtype.kind not in "OUS":
            raise
        raise InputError(
            message_of(error) + "; a table of categories needs the model of fit_categorical"
        ) from None
    records.entries = entries
    shared = None if options.bipartite is True else _one_set(rows, columns, options)
    if shared is None:
        return records
    nodes, places = shared
    records = replace(records, labels=nodes, column_labels=None, target=places[target])
    records.axes_differ = len(nodes) > min(matrix.shape)
    uneven = _first_asymmetry(records, entries, options)
    if uneven is not None and options.directed is False:
        raise InputError(
            Option(directed=False) + f", but the cell {uneven!r} differs from its mirror image; "
            "symmetrise the matrix (A + A.T) or leave out " + Without(directed=False)
        )
    return _oriented(records, uneven is not None or bool(options.directed))


def _with_finite_diagonal(records: Records, entries: np.ndarray, options: Options) -> np.ndarray:
    """A diagonal that is to be dropped may be NaN, as in a survey, or infinite, as Fisher's z makes it."""
    rows, columns = records.labels, records.column_labels
    is_odd = np.isinf(entries) if options.takes_gaps else ~np.isfinite(entries)
    if not is_odd.any() or columns is None or len(rows) != len(columns):
        return entries
    places = places_among(columns.values, rows.values)
    if places is None:
        return entries
    return np.where(is_odd & (records.source == np.array(places)[records.target]), 1.0, entries)


def arcs_unless_mirrored(records: Records, options: Options) -> Records:
    """Records that list the cells of a matrix: undirected if each has its mirror image, and else directed."""
    name = records.weight_name(options.weight) if records.entries is None else None
    values = np.ones(len(records)) if records.entries is None else records.entries
    if name is not None:
        values = records.weights(name, options)
    return _oriented(
        records, bool(options.directed) or _first_asymmetry(records, values, options) is not None
    )


def _oriented(records: Records, directed: bool) -> Records:
    kept = records if directed else records.taken(np.flatnonzero(records.source <= records.target))
    return replace(kept, directed=directed)


def _differ_in_case(rows: Labels, columns: Labels) -> bool:
    """Whether both sides have the same words in other cases. A and a are a usual way to tell sides apart."""
    if len(rows) != len(columns) or not isinstance(rows[0], str) or len(rows[0]) < 3:
        return False
    return {str(x).casefold() for x in rows.values} == {str(x).casefold() for x in columns.values}


def _one_set(rows: Labels, columns: Labels, options: Options) -> tuple[Labels, np.ndarray] | None:
    """The nodes, and the place of each column among them, if rows and columns are one set of nodes."""
    if rows.values == columns.values:
        return rows, np.arange(len(rows))
    places = places_among(columns.values, rows.values) if len(rows) == len(columns) else None
    if places is not None:
        return rows, np.array(places)
    numbered = isinstance(rows.values, range) or isinstance(columns.values, range)
    shared = [] if numbered else [label for label in columns.values if label in rows.index]
    if options.bipartite is None and not options.directed:
        if 2 * len(shared) > max(len(rows), len(columns)) and isinstance(shared[0], str):
            warn(
                f"the rows and the columns share {len(shared):,} labels but not all, and were read as two "
                "sides; " + Hint(bipartite=False) + " reads one graph"
            )
        elif not numbered and _differ_in_case(rows, columns):
            warn(
                "the rows and the columns have the same labels but for their case, and were read as two "
                "sides; spell them alike for one graph (" + Hint(bipartite=True) + " confirms this reading)"
            )
        return None
    if not shared and is_about_an_option():
        raise InputError(
            f"the matrix of {len(rows)} x {len(columns)} has other labels on its rows than on its columns, "
            "and the data has one set of nodes"
        )
    if not shared:
        raise InputError(
            f"a matrix of {len(rows)} x {len(columns)} whose rows and columns differ can only be bipartite; "
            "leave out " + Without(**options.against_two_sides()) + ", or give both sides the same labels"
        )
    nodes = Labels(list(dict.fromkeys([*rows.values, *columns.values])))
    return nodes, nodes.positions(columns.values)


def _non_zero(matrix: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if sparse.issparse(matrix):
        listed = matrix.tocoo()
        wide = np.result_type(listed.dtype, np.float64)  # repeated entries must not overflow as they add up
        summed = sparse.coo_array((listed.data.astype(wide), (listed.row, listed.col)), shape=matrix.shape)
        if not listed.has_canonical_format:
            summed = summed.tocsr().tocoo()
        if matrix.dtype == bool:
            summed.data = np.minimum(summed.data, 1)
        kept = summed.data != 0
        return summed.row[kept], summed.col[kept], summed.data[kept]
    present = matrix != 0 if matrix.dtype.kind in "biuf" else np.ones(matrix.shape, bool)
    source, target = np.nonzero(present)
    return source, target, matrix[source, target]


def _first_asymmetry(records: Records, values: np.ndarray, options: Options) -> tuple[Hashable, ...] | None:
    """The labels of a cell that differs from its mirror image by more than rounding, if there is one."""
    n = len(records.labels)
    if options.takes_gaps and (is_gap := np.isnan(values)).any():
        uneven = _first_asymmetry(records, is_gap.astype(float), options)
        return uneven or _first_asymmetry(records, np.where(is_gap, 0, values), options)
    values = values != 0 if options.presence_only else values
    cells = sparse.coo_array((values, (records.source, records.target)), shape=(n, n))
    is_dense = 4 * len(values) > n * n
    matrix = cells.toarray() if is_dense else cells.tocsr()
    if is_dense and not options.presence_only:  # mostly the first row tells, which spares the transposes
        is_clear = np.abs(matrix[0] - matrix[:, 0]) > _ROUNDING * max(values.max(), -values.min())
        if is_clear.any():
            return tuple(records.labels.take([0, is_clear.argmax()]))
    differ = matrix != matrix.T
    if differ.sum() and not options.presence_only and np.any(values != np.floor(values)):
        difference = abs(matrix - matrix.T)
        differ = difference > _ROUNDING * abs(matrix)
        if options.signed:  # a value near 0 is what is left of larger terms, and has their rounding
            differ = differ * (difference > _ROUNDING * np.median(np.abs(values[values != 0])))
    rows = np.flatnonzero(differ.sum(axis=1))
    if not len(rows):
        return None
    columns = differ[rows[:1]].nonzero()[1]
    return tuple(records.labels.take([rows[0], columns[0]]))
