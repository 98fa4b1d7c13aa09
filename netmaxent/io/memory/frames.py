"""Records from data frames. pandas has an index and sparse columns; the others go through narwhals."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent.errors import InputError
from netmaxent.io.base.request import Request
from netmaxent.io.memory.arrays import warn_of_edges
from netmaxent.io.memory.arrow import arrow_cells, arrow_rows
from netmaxent.io.memory.lost_row import warn_of_lost_row
from netmaxent.io.tables import names as naming
from netmaxent.io.tables.arrays import ArrayTable, objects
from netmaxent.io.tables.documents import are_documents, read_documents
from netmaxent.io.tables.indexed import Indexed, Named
from netmaxent.io.tables.read import table_records, warn_of_labels
from netmaxent.io.tables.survey import WIDEST_EDGE_LIST
from netmaxent.messages import Hint
from netmaxent.network.adapters import is_instance
from netmaxent.network.blanks import if_unobserved
from netmaxent.network.labels import Labels
from netmaxent.network.matrices import from_matrix
from netmaxent.network.origin import Origin
from netmaxent.network.records import Records

_CLASSES = {
    "pandas": ("DataFrame",),
    "polars": ("DataFrame", "LazyFrame"),
    "pyarrow": ("Table", "RecordBatch"),
}


def _library(data: Any) -> str | None:
    return next(
        (name for name, classes in _CLASSES.items() if any(is_instance(data, name, x) for x in classes)), None
    )


def is_frame(data: Any) -> bool:
    """Whether data is a frame of pandas, polars or Arrow, or a Series with the ends of edges as its index."""
    return _library(data) is not None or (is_instance(data, "pandas", "Series") and data.index.nlevels == 2)


def frame_records(data: Any, request: Request) -> Records:
    """The records of a data frame, which is a matrix unless it shows otherwise."""
    if is_instance(data, "pandas", "Series"):
        data = data.to_frame("weight" if data.name is None else data.name)
    library = _library(data)
    may_be_plain = request.shape in (None, "matrix") and request.source is None and request.relation is None
    if library == "pandas" and may_be_plain and (records := _plain_matrix(data, request)) is not None:
        warn_of_labels(records)
        warn_of_lost_row(data.columns.tolist(), records, request)
        return records
    frame = columns_of(data)
    if not frame.columns and not frame.has_own_index:
        raise InputError("the table has no columns")
    table, names = frame.table(request)
    if request.source is None and not naming.pairs(list(map(str, names))):
        _refuse_lists(table, names)
    if (documents := _documents(table, request)) is not None:
        return read_documents(documents, replace(request, header=False))
    own_names = [column.name for column in frame.columns]
    came_from_csv = bool(own_names) and naming.is_blank(str(own_names[0]))  # as "Unnamed: 0" shows
    records = table_records(table, names, request, None if came_from_csv else "matrix")
    warn_of_lost_row(own_names, records, request)
    if records.origin.output == "baskets":
        return records
    origin = replace(records.origin, library=library)
    if not origin.lists_edges and not set(origin.label_columns) <= set(own_names):
        origin = replace(origin, label_columns=())  # the index names the rows
    return replace(records, origin=_origin(data, records, origin))


def _documents(table: ArrayTable, request: Request) -> bytes | None:
    """The lines of a frame whose two columns are ids and texts, as its file would have them."""
    names_columns = request.source is not None or request.relation is not None
    if len(table.columns) != 2 or request.shape not in (None, "baskets") or names_columns:
        return None

    def lines(part: ArrayTable) -> list[str]:
        return ["\t".join(" ".join(cell.split()) for cell in row) for row in part.rows()]

    if not are_documents(lines(table[:200]), told=False):
        return None
    return "".join(f"{line}\n" for line in lines(table)).encode(errors="replace")


def _refuse_lists(table: ArrayTable, names: list[Hashable]) -> None:
    for name, column in zip(names, table.columns, strict=True):
        if len(column) and isinstance(column[0], list | set | np.ndarray):
            raise InputError(
                f"the column {name!r} holds lists; for baskets, pass that column alone, as a list, and for "
                "edges, name their ends with " + Hint(source=..., target=...)
            )


def _origin(frame: Any, records: Records, otherwise: Origin) -> Origin:
    """The form "pandas" is a matrix whose index and columns are exactly the labels."""
    if otherwise.library != "pandas" or records.entries is None or otherwise.label_columns:
        return otherwise
    rows = records.labels
    columns = records.column_labels or records.labels
    axes = tuple(frame.index.tolist()), tuple(frame.columns.tolist())
    is_exact = all(
        side.values == axis or (len(axis) == len(side) and side.index.keys() == set(axis))
        for axis, side in zip(axes, (rows, columns), strict=True)
    )
    return Origin("pandas") if is_exact else otherwise


def _has_own_index(frame: Any) -> bool:
    import pandas as pd

    return frame.index.name is not None or not frame.index.equals(pd.RangeIndex(len(frame)))


def _plain_matrix(frame: Any, request: Request) -> Records | None:
    """The records of a pandas frame that can only be a matrix, and so needs no survey."""
    import pandas as pd

    types = set(frame.dtypes)
    if not all(dtype.kind in "biuf" for dtype in types):
        return None
    is_sparse = any(isinstance(dtype, pd.SparseDtype) for dtype in types)
    is_bare = frame.columns.equals(pd.RangeIndex(frame.shape[1])) and frame.index.nlevels == 1
    m, n = frame.shape
    if is_bare:
        ends_come_last = n == 3 and [dtype.kind in "iu" for dtype in frame.dtypes] == [False, True, True]
        needs_survey = 3 < n <= WIDEST_EDGE_LIST or ends_come_last or (1 < n < m and request.options.directed)
    else:
        needs_survey = not _is_labelled_matrix(frame)
    may_be_ragged = n > 3 and frame.iloc[:, -1].isna().any()
    if (needs_survey or may_be_ragged) and not is_sparse:
        return None
    labels = Labels.checked(frame.index, "row labels"), Labels.checked(frame.columns, "column labels")
    if is_sparse:
        return from_matrix(
            _sparse_cells(frame, request.options.takes_gaps), request.options, Origin("sparse pandas"), labels
        )
    cells = frame.to_numpy()
    if request.shape is None and is_bare and cells.dtype != object:
        warn_of_edges(cells)
    records = from_matrix(cells, request.options, Origin("wide table", library="pandas"), labels)
    return replace(records, origin=_origin(frame, records, records.origin))


def _may_start_with_ids(frame: Any, first: str) -> bool:
    """Whether the first column, which has this name, may name the rows."""
    if naming.is_blank(first) or naming.is_id(first) or first == "X":
        return True
    are_numbers = frame.index.dtype.kind == "i" and frame.dtypes.iloc[0].kind in "iu"
    return are_numbers and frame.iloc[:, 0].is_unique


def _is_labelled_matrix(frame: Any) -> bool:
    """Whether a frame of numbers is wide or has named rows, and none of its names says anything more."""
    m, n = frame.shape
    names = list(map(str, frame.columns[:100]))
    if naming.pairs([*map(str, frame.index.names), *names]) or (frame.index.nlevels == 2 and n == 1):
        return False
    if not (m and n):
        return True
    has_ids = _may_start_with_ids(frame, names[0])
    has_more = any(naming.is_time(x) or naming.is_place(x) or naming.is_weight(x) for x in names)
    has_totals = any(naming.is_total(str(axis[-1])) for axis in frame.axes)
    is_numbered = m == n and any(naming.is_automatic(list(map(str, axis))) for axis in frame.axes)
    is_plain = n > WIDEST_EDGE_LIST or isinstance(frame.index[0], str)
    return is_plain and not (has_ids or has_more or has_totals or is_numbered)


def _sparse_cells(frame: Any, takes_gaps: bool) -> Any:
    """The cells of a frame with some sparse columns, one column at a time."""
    rows = []
    values = []
    for name, series in frame.items():
        column = series.array
        if hasattr(column, "sp_index") and column.fill_value == 0:
            kept = column.sp_index.to_int_index().indices
            cells = column.sp_values
        elif not takes_gaps and _is_filled_with_nan(column):
            raise InputError(
                f"the sparse column {name!r} is NaN where it stores nothing; use .fillna(0) first, and "
                + if_unobserved()
            )
        else:
            dense = series.to_numpy(np.float64, na_value=np.nan)
            kept = np.flatnonzero(dense)
            cells = dense[kept]
        rows.append(kept)
        values.append(cells)
    starts = np.cumsum([0, *map(len, rows)])
    return sparse.csc_array((np.concatenate(values), np.concatenate(rows), starts), shape=frame.shape)


def _is_filled_with_nan(column: Any) -> bool:
    return hasattr(column, "sp_index") and column.sp_index.ngaps and column.fill_value != column.fill_value


def through_narwhals(data: Any) -> Any:
    """A frame of polars or Arrow behind one interface. A lazy one is collected."""
    import narwhals

    if is_instance(data, "pyarrow", "RecordBatch"):
        import pyarrow

        data = pyarrow.Table.from_batches([data])
    try:
        return narwhals.from_native(data.collect() if hasattr(data, "collect") else data, eager_only=True)
    except narwhals.exceptions.DuplicateError as error:
        raise InputError(f"two columns have the same name: {error}") from error


def rows_at(data: Any, rows: np.ndarray, added: Mapping[str, np.ndarray]) -> Any:
    """Some rows of a frame as they are, with more columns. A pandas index stays if it is the user's own."""
    if _library(data) == "pandas":
        taken = _pandas_rows(data, rows).assign(**added)
        return taken if _has_own_index(data) else taken.reset_index(drop=True)
    import narwhals

    frame = through_narwhals(data)
    if _library(data) == "pyarrow":
        table = frame.to_native()
        columns = [arrow_rows(column, rows) for column in table.columns]
        frame = through_narwhals(table.from_arrays(columns, schema=table.schema))
    else:
        frame = frame[rows]
    more = (narwhals.new_series(name, values, backend=frame.implementation) for name, values in added.items())
    return frame.with_columns(*more).to_native() if added else frame.to_native()


def _pandas_rows(frame: Any, rows: np.ndarray) -> Any:
    import pandas as pd

    is_arrow = np.array([isinstance(dtype, pd.ArrowDtype) for dtype in frame.dtypes])
    taken = frame.iloc[:, ~is_arrow].iloc[rows].copy()
    for k in np.flatnonzero(is_arrow).tolist():
        cells = arrow_rows(frame.iloc[:, k].array.__arrow_array__(), rows)
        taken.insert(k, frame.columns[k], pd.arrays.ArrowExtensionArray(cells), allow_duplicates=True)
    return taken


def columns_of(data: Any) -> Indexed:
    """The names and the cells of a frame's columns, and those of its index."""
    if _library(data) == "pandas":
        levels = [data.index.get_level_values(k) for k in range(data.index.nlevels)]
        return Indexed(
            [Named(name, _pandas_cells(series)) for name, series in data.items()],
            [Named(level.name, _pandas_cells(level)) for level in levels],
        )
    frame = through_narwhals(data)
    return Indexed([Named(name, _narwhals_cells(frame.get_column(name))) for name in frame.columns])


def _narwhals_cells(column: Any) -> np.ndarray:
    import narwhals

    if is_instance(column.to_native(), "pyarrow", "ChunkedArray"):
        return arrow_cells(column.to_native())
    has_numbers = column.dtype.is_integer() or column.dtype.is_float()
    fits_numpy = column.dtype not in (narwhals.Int128, narwhals.UInt128)
    if has_numbers and fits_numpy and not column.null_count():
        return column.to_numpy()
    return objects(column.to_list())


def _pandas_cells(values: Any) -> np.ndarray:
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
        return values.to_numpy()
    cells = values.to_numpy(object, copy=True)
    cells[np.asarray(values.isna())] = None
    return cells
