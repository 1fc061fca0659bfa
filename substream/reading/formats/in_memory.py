"""Tables that a program holds: pandas, Polars, Arrow, NumPy, columns in a dict, rows in a list."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from substream.errors import SubstreamError
from substream.machine.arrow import from_numpy
from substream.reading.cells.table import Table, cells_of, in_groups, no_edges
from substream.reading.formats.arrow_table import arrow_table
from substream.reading.formats.records import cell_text, records_table
from substream.reading.options import check_edge_count
from substream.reading.unpacking.compression import Intake


def memory_table(source: Any, intake: Intake) -> Table:
    library = type(source).__module__.partition(".")[0]
    if isinstance(source, np.ndarray):
        return _from_columns("numpy", _array_columns(source), intake)
    if library == "pandas" and hasattr(source, "columns"):
        if any(name is not None and name not in source.columns for name in source.index.names):
            source = source.reset_index(allow_duplicates=True)  # a named index may be the time
        return _from_columns("pandas", [(str(name), column) for name, column in source.items()], intake)
    if hasattr(source, "__arrow_c_stream__"):
        try:
            table = pa.RecordBatchReader.from_stream(source).read_all()
        except pa.ArrowException as error:
            raise _not_a_table(f"Arrow cannot take this {type(source).__name__} ({error})") from None
        return arrow_table(
            "polars" if library == "polars" else "arrow", table.schema, table.to_batches(), len(table), intake
        )
    if isinstance(source, Mapping):
        if list(source) == ["edges"]:
            return memory_table(source["edges"], intake)
        return _from_columns("columns", [(str(name), column) for name, column in source.items()], intake)
    if isinstance(source, Iterable) and not isinstance(source, str | bytes):
        rows = source if isinstance(source, list | tuple) else list(source)
        check_edge_count(len(rows), intake.limits)
        return records_table("rows", in_groups(enumerate(map(_flattened, rows), 1), lambda: 0), [])
    raise _not_a_table(f"A value of type {type(source).__name__} is no table")


def _flattened(row: Any) -> Any:
    """NetworkX gives edges as `(source, target, attributes)`."""
    if isinstance(row, tuple) and len(row) == 3 and isinstance(row[2], Mapping):
        return {"source": row[0], "target": row[1], **row[2]}
    return row


def _array_columns(array: np.ndarray) -> list[tuple[str, Any]]:
    if array.dtype.names and array.ndim == 1:
        return [(name, array[name]) for name in array.dtype.names]
    if array.ndim != 2:
        raise _not_a_table(f"The array has the shape {array.shape}")
    if array.shape[0] <= 4 and array.shape[1] > 64:
        raise _not_a_table(f"The array has the shape {array.shape}, and may need transposing")
    return [(str(at), array[:, at]) for at in range(array.shape[1])]


def _from_columns(format: str, columns: list[tuple[str, Any]], intake: Intake) -> Table:
    if not columns:
        raise no_edges("The table has no columns")
    arrays = [_as_arrow(name, column) for name, column in columns]
    if len({len(array) for array in arrays}) > 1:
        lengths = ", ".join(
            f"{name} has {len(array)}" for (name, _), array in zip(columns, arrays, strict=True)
        )
        raise _not_a_table(f"The columns differ in length: {lengths}")
    table = pa.Table.from_arrays(arrays, [name for name, _ in columns])
    return arrow_table(format, table.schema, table.to_batches(), len(table), intake)


def _as_arrow(name: str, column: Any) -> pa.Array | pa.ChunkedArray:
    if (
        isinstance(column, str | bytes | Mapping)
        or not isinstance(column, Iterable)
        or getattr(column, "ndim", 1) != 1
    ):
        raise _not_a_table(f"The column {name!r} is no sequence of values")
    if isinstance(column, pa.Array | pa.ChunkedArray):
        return column
    if type(column) is np.ndarray and column.dtype.kind in "iuf" and column.dtype.itemsize <= 8:
        return from_numpy(column.astype(column.dtype.newbyteorder("="), copy=False))
    # Arrow would make floats of a mix of floats and integers, and lose the last digits of large ones.
    if str(getattr(column, "dtype", "object")).lower() != "object":
        try:
            return pa.array(column, from_pandas=True)
        except (pa.ArrowException, TypeError, ValueError):
            pass
    return cells_of(column, cell_text).to_arrow()


def _not_a_table(cause: str) -> SubstreamError:
    detail = f"{cause}. Give a path, a file's bytes, or a table with one row an edge."
    return SubstreamError("unreadable_file", detail)
