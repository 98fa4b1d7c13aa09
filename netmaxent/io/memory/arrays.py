"""Records from the arrays of NumPy and SciPy."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent.errors import InputError, warn
from netmaxent.io.base.request import Request
from netmaxent.io.tables.arrays import ArrayTable
from netmaxent.io.tables.read import PAIRS, table_records
from netmaxent.io.tables.shape import possible_ends
from netmaxent.io.tables.survey import Survey
from netmaxent.messages import Hint, Option, Without
from netmaxent.network.blanks import if_unobserved
from netmaxent.network.matrices import from_matrix
from netmaxent.network.origin import Origin
from netmaxent.network.records import Records


def sparse_records(matrix: Any, request: Request) -> Records:
    """The records of a sparse matrix."""
    if request.shape not in (None, "matrix") or request.source is not None:
        given = request.given("format", "source", "target")
        raise InputError("a sparse matrix is always read as a matrix; leave out " + Without(**given))
    return from_matrix(matrix, request.options, Origin("scipy", type(matrix)))


def array_records(array: np.ndarray, request: Request) -> Records:
    """An array is a matrix unless the user says otherwise, or it has named fields or starts with text."""
    if np.ma.is_masked(array):
        if not request.options.takes_gaps or array.dtype.kind not in "biuf":
            raise InputError(
                "the array has masked cells; if they mean no edge, use .filled(0), and " + if_unobserved()
            )
        array = np.ma.filled(array.astype(np.float64), np.nan)
    array = np.asarray(array)
    names = list(array.dtype.names or ())
    is_flat = array.ndim == 2 and len(array) in (2, 3) and array.shape[1] > 4
    if is_flat and request.shape == "edgelist" and request.source is None:
        raise InputError(
            f"an edge list has a row for each edge, and this array has only {len(array)}, and long ones; "
            "pass its transpose, or name two of its columns with " + Hint(source=..., target=...)
        )
    if names and array.ndim == 1:
        columns = [array[name] for name in names]
    elif _is_table(array, request):
        columns = list(array.T)
    else:
        if request.source is not None:
            raise InputError("an array has no column of names; leave out " + Without(source=...))
        if request.shape is None and array.ndim == 2 and array.dtype.kind in "iuf":
            warn_of_edges(array)
        return from_matrix(array, request.options, Origin("numpy"))
    records = table_records(ArrayTable(columns), names, request, None if names else PAIRS)
    forms = {"edge table": "edge array", "wide table": "numpy", "baskets": "baskets"}
    return replace(records, origin=replace(records.origin, output=forms[records.origin.output]))


def _is_table(array: np.ndarray, request: Request) -> bool:
    """Whether the user says that rows are edges or baskets, or they are pairs of names, with any weights."""
    if array.ndim != 2 or not array.shape[1]:
        return False
    if request.shape is not None:
        return request.shape in ("edgelist", "baskets")
    if array.shape[1] not in (2, 3) or array.dtype.kind not in "OU":
        return False
    has_names = any(isinstance(x, str) for x in array[:1, :2].flat)
    has_more_text = any(isinstance(x, str) for x in array[:1, 2:].flat)
    return has_names and not has_more_text


def warn_of_edges(array: np.ndarray) -> None:
    """Warn of a matrix of numbers whose rows, or whose columns, could as well be edges."""
    as_it_is = "pass " + Hint(format="edgelist")
    transposed = "pass its transpose with " + Option(format="edgelist")
    for table, way_out in ((array.T, as_it_is), (array, transposed)):
        if len(table) in (2, 3) and (table is not array or len(table) == 2 < 10 < table.shape[1]):
            ends = ArrayTable(list(table[:2]))
            if len(ends) > len(table) and possible_ends(Survey(ends)):
                warn(
                    f"the array of {array.shape[0]:,} x {array.shape[1]:,} was read as a matrix; "
                    "if it lists edges, " + way_out + ", and otherwise " + Hint(format="matrix")
                )
