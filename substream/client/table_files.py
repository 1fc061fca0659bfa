"""A table in memory as a file that the service reads as the library would read the table."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import IO, Any

import numpy as np
import pyarrow as pa

from substream.errors import SubstreamError


def write_table(source: Any, file: IO[bytes]) -> None:
    """Columns go as Arrow, and rows as JSON."""
    if isinstance(source, Mapping) and list(source) == ["edges"]:
        source = source["edges"]
    try:
        if (columns := _columns_of(source)) is not None:
            arrays = [_array(column) for _, column in columns]
            _write_arrow(pa.Table.from_arrays(arrays, [str(name) for name, _ in columns]), file)
        elif hasattr(source, "__arrow_c_stream__"):
            _write_arrow(source, file)
        else:
            _write_rows(source, file)
    except (pa.ArrowException, TypeError, UnicodeError) as fault:
        raise SubstreamError(
            "unreadable_file",
            f"This {type(source).__name__} cannot be sent as a table ({fault}). "
            "Give a path, a file's bytes, or a table with one row an edge.",
        ) from fault


def _columns_of(source: Any) -> list[tuple[Any, Any]] | None:
    if isinstance(source, np.ndarray):
        if source.dtype.names:
            return [(name, source[name]) for name in source.dtype.names]
        if source.ndim != 2 or (len(source) <= 4 and source.shape[1] > 64):
            raise TypeError(f"its shape is {source.shape}")
        return list(enumerate(source.T))
    if type(source).__module__.startswith("pandas") and hasattr(source, "columns"):
        named_index = set(source.index.names) - {None, *source.columns}  # it may be the time
        return list((source.reset_index(allow_duplicates=True) if named_index else source).items())
    return list(source.items()) if isinstance(source, Mapping) else None


def _array(column: Any) -> pa.Array | pa.ChunkedArray:
    if isinstance(column, pa.Array | pa.ChunkedArray):
        return column
    if isinstance(column, str | bytes | Mapping):
        raise TypeError("a column is no sequence of values")
    # Untyped values go as text: Arrow would round large integers that stand among floats.
    if str(getattr(column, "dtype", "object")).lower() != "object":
        with suppress(pa.ArrowException, TypeError, ValueError):
            return pa.array(column, from_pandas=True)
    return pa.array(map(_text, column), pa.large_string())


def _write_arrow(table: Any, file: IO[bytes]) -> None:
    batches = pa.RecordBatchReader.from_stream(table)
    with pa.ipc.new_stream(file, batches.schema) as writer:
        for batch in batches:
            writer.write_batch(batch)


def _write_rows(rows: Iterable[Any], file: IO[bytes]) -> None:
    file.write(b"[")
    for number, row in enumerate(rows):
        file.write(b",\n" * bool(number) + json.dumps(_cells(row)).encode())
    file.write(b"]")


def _cells(row: Any) -> list[str] | dict[str, str]:
    if hasattr(row, "_asdict"):
        row = row._asdict()
    elif isinstance(row, tuple) and len(row) == 3 and isinstance(row[2], Mapping):  # as NetworkX gives them
        row = {"source": row[0], "target": row[1]} | dict(row[2])
    if isinstance(row, Mapping):
        return {str(key): _text(value) for key, value in row.items()}
    return [_text(value) for value in row] if isinstance(row, list | tuple | np.ndarray) else []


def _text(value: Any) -> str:
    if type(value) in (str, int):
        return str(value)
    from substream.reading.formats.records import cell_text  # slow to import

    return cell_text(value)
