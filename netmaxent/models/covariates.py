"""Covariates in the forms in which users give them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent._util.checks import named, require_memory
from netmaxent.ensemble.walked import patches, row_strips
from netmaxent.errors import InputError, TooLargeError, warn
from netmaxent.io.memory.frames import is_frame
from netmaxent.messages import Hint, Option, Text, Without
from netmaxent.models.priors import warn_of_order
from netmaxent.network.adapters import is_instance
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import Frame, frame_of
from netmaxent.network.labels import Labels
from netmaxent.network.matching import places_among
from netmaxent.network.network import Network, listed_cells

MOST_CELLS = 20_000**2


class Aligned(np.ndarray):
    """Marks a matrix that is known to be in the order of the nodes."""


def require_room_for_covariates(frame: Frame, count: int) -> None:
    """Refuse a model past the limit on cells, or one whose tables would not fit in memory."""
    m, n = frame.shape
    if m * n > MOST_CELLS:
        raise TooLargeError(
            f"covariates take at most {MOST_CELLS:,} cells, which is 20,000 nodes, and this data has {m:,} "
            f"x {n:,}; leave out "
            + Without(covariates=...)
            + ". A coarser prior, "
            + Option(blocks=...)
            + ", has no such limit"
        )
    require_memory(
        8.0 * m * n * (count + 1), f"a fit with covariates on {m:,} x {n:,} cells", "use fewer nodes"
    )


def read_covariates(
    network: Network, covariates: Any, allowed: Allowed | None = None
) -> tuple[list[Hashable], np.ndarray]:
    """The names, and a checked copy of the matrices in the frame's order.

    What is given for a cell that is no part of the model does not matter, so it may be log 0, or missing.
    Such a cell gets the value of one that is.
    """
    frame = frame_of(network)
    if not isinstance(covariates, Mapping) or not covariates:
        raise InputError(
            named("covariates")
            + ' must be a dict of at least one matrix by name, such as {"distance": matrix}'
        )
    require_room_for_covariates(frame, len(covariates))
    values = np.empty((len(covariates), *frame.shape))
    for table, (name, given) in zip(values, covariates.items(), strict=True):
        what = f"the covariate {name!r}"
        table[:] = _matrix(frame, given, what, may_lack_labels=allowed is not None)
        if allowed is not None:
            _fill_forbidden(table, allowed)
        elif frame.layout.hollow and len(table) > 1:
            np.fill_diagonal(table, table[0, 1] if np.isfinite(table[0, 1]) else 0)
        if (problem := _first_not_finite(frame, table)) is not None:
            way_out = _way_out(network, table, allowed)
            raise InputError(
                f"{what} is {problem}; every pair needs a finite value, also one without an edge" + way_out
            )
        if frame.layout.symmetric and not _is_symmetric(table):
            _make_symmetric(frame, table, what)
    return list(covariates), values


def _fill_forbidden(table: np.ndarray, allowed: Allowed) -> None:
    is_forbidden = ~allowed.dense()
    first = table.flat[is_forbidden.argmin()]
    table[is_forbidden] = first if np.isfinite(first) else 0


def _matrix(frame: Frame, given: Any, what: str, may_lack_labels: bool) -> np.ndarray:
    if isinstance(given, str):
        raise InputError(
            f"{what} must be a matrix, not a name; from a table with a row for every pair, make it with "
            f"table.pivot(index=source, columns=target, values={given!r})"
        )
    if is_instance(given, "pandas", "DataFrame"):
        if may_lack_labels:
            given = _with_all_labels(given, frame)
        rows = places_of(frame.rows, given.index, f"the rows of {what}")
        given = given.iloc[rows, places_of(frame.columns, given.columns, f"the columns of {what}")]
    elif is_frame(given):
        raise InputError(
            f"{what} is a table with no index, so its rows have no labels; give a pandas DataFrame, or an "
            "array in the order of the nodes"
        )
    elif not isinstance(given, Aligned):
        warn_of_order(frame, what, "a DataFrame")
    try:
        if is_instance(given, "pandas", "DataFrame"):
            given = given.to_numpy(float, na_value=np.nan)
        matrix = given.toarray() if sparse.issparse(given) else np.asanyarray(given)
        if matrix.dtype.kind not in "biuf":
            if matrix.dtype != object:
                raise TypeError(f"its type is {matrix.dtype}")
            matrix = matrix.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be a matrix of real numbers: {error}") from error
    if matrix.shape != frame.shape:
        raise InputError(
            f"{what} has the shape {matrix.shape}, and the data has {frame.shape}; give one value for each "
            "pair, in the order of the nodes, or a DataFrame with their labels"
        )
    return np.ma.filled(matrix.astype(float), np.nan) if isinstance(matrix, np.ma.MaskedArray) else matrix


def _with_all_labels(table: Any, frame: Frame) -> Any:
    """A pivoted table has no row for a node whose pairs are all left out. Here it gets one of NaN."""
    for axis, side in enumerate((frame.rows, frame.columns)):
        own = table.axes[axis]
        if own.is_unique and places_among(side.values, own.tolist()) is None and own.isin(side.values).any():
            table = table.reindex(list(side.values), axis=axis)
    return table


def places_of(wanted: Labels, given: Any, what: str) -> list[int]:
    """Where each label stands among a table's, which may have more, and may spell numbers as text."""
    labels = Labels.checked(given, f"labels of {what}").values
    places = places_among(wanted.values, labels)
    if places is not None:
        return places
    present = set(labels)
    missing = next(label for label in wanted.values if label not in present)
    raise InputError(f"{what} lack the label {missing!r}")


def _first_not_finite(frame: Frame, table: np.ndarray) -> str | None:
    for rows in row_strips(*table.shape):
        wrong = ~np.isfinite(table[rows])
        if wrong.any():
            cells = np.argwhere(wrong) + (rows.start, 0)
            i, j = cells[np.argmax(cells[:, 0] != cells[:, 1])]  # off the diagonal, if any is
            state = "missing" if np.isnan(table[i, j]) else "infinite"
            return f"{state} between {frame.rows[i]!r} and {frame.columns[j]!r}"
    return None


def _way_out(network: Network, table: np.ndarray, allowed: Allowed | None) -> Text:
    """How to leave out the pairs for which a covariate has no finite value."""
    if not np.isfinite(table[network.source, network.target]).all():
        return ", unless it is dropped from the data and listed in " + Option(forbidden=...)
    listed = listed_cells(network)
    if allowed is None and listed is not None and np.isfinite(table[listed.source, listed.target]).all():
        return (
            ", unless " + Hint(forbidden="unlisted") + " leaves out the pairs for which the table has no row"
        )
    return ", unless " + Hint(forbidden=...) + " lists it as no part of the model"


def _is_symmetric(table: np.ndarray) -> bool:
    halves = patches(len(table), len(table), upper=True)
    return all(np.array_equal(table[rows, columns], table[columns, rows].T) for rows, columns in halves)


def _make_symmetric(frame: Frame, table: np.ndarray, what: str) -> None:
    """Average a table with its transpose in place, or refuse it if they differ by more than rounding."""
    for rows in row_strips(*table.shape):
        upper = table[rows, rows.start :]
        lower = table[rows.start :, rows].T
        uneven = np.abs(upper - lower) > 1e-6 * np.abs(upper).max()
        if uneven.any():
            i, j = rows.start + np.argwhere(uneven)[0]
            raise InputError(
                f"the data is undirected, but {what} is {table[i, j]:g} from {frame.rows[i]!r} to "
                f"{frame.rows[j]!r} and {table[j, i]:g} back; make it symmetric"
            )
        mean = (upper + lower) / 2
        upper[:] = mean
        lower[:] = mean


def warn_of_unlisted(network: Network, law: str | None) -> None:
    """Say that the pairs which a table lacks count as zeros, where they may never have been observed.

    That is so in a gravity model, and in a table that spells out other zeros.
    """
    listed = listed_cells(network)
    if listed is None or not (law == "poisson" or len(listed) > len(network.source)):
        return
    if absent := listed.layout.cells(*listed.shape) - len(listed):
        pairs = "1 pair" if absent == 1 else f"{absent:,} pairs"
        warn(
            f"the table has no row for {pairs}, and the fit took those for zeros; if they were not observed, "
            + Hint(forbidden="unlisted")
            + " leaves them out of the model"
        )


def covariates_in_words(names: list[Hashable]) -> str:
    """For a model's description."""
    noun = "covariate" if len(names) == 1 else "covariates"
    return f"the {noun} {', '.join(map(repr, names))}"
