"""A result as JSON, CSV or Arrow, a piece at a time. Many rows are written from their columns."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import count
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc

from substream.machine.arrays import Array, frozen
from substream.model.texts import Texts
from substream.results.lines import Pieces, csv_cells, csv_lines, csv_quoted, lines, number_texts
from substream.results.result import Result, Table
from substream.results.sink import Sink
from substream.terms import ABOUT_KEY, NATIVE_KEY, TIME_FIELDS

PIECE_ROWS, PIECES_AT_ONCE = 2**15, 4
_FEW_ROWS = 150


def to_json(fields: dict[str, Any], quote_times: bool = False) -> bytes:
    """Decimals are written digit for digit."""
    return orjson.dumps(_times_quoted(fields) if quote_times else fields, default=_exact)


def result_json(
    result: Result, heading: dict[str, Any], quote_times: bool = False, key: str = "results"
) -> Iterator[bytes | memoryview]:
    fields, is_table = heading | result.about, isinstance(result, Table)
    if len(result) <= _FEW_ROWS and not is_table:
        fields[key] = list(result)
        yield to_json(fields, quote_times)
        return
    opening = to_json(fields, quote_times)[:-1] + (b',"distances":[[' if is_table else f',"{key}":['.encode())
    for first, arrays, is_last in _batches(result, "distance" if is_table else None):
        if is_table:
            rows = _matrix_json(arrays["distance"], first, len(fields["targets"]), quote_times, opening)
        else:
            rows = _rows_json(arrays, quote_times, opening)
        opening = b""
        yield b"".join([rows.data[: -2 if is_table else -1], b"]}"]) if is_last else rows.data


def result_csv(result: Result) -> Iterator[bytes]:
    for first, arrays, _ in _batches(result):
        columns = []
        for array in arrays.values():
            cells = Pieces.of_text(csv_quoted(csv_cells(array))) if _is_text(array) else _number_cells(array)
            columns.append(Pieces.of_text(_with_gaps(array, cells, "", "")) if array.null_count else cells)
        yield csv_lines(columns, first=b"" if first else ",".join(arrays).encode() + b"\n")


def result_arrow(result: Result, heading: dict[str, Any]) -> Iterator[bytes]:
    """An IPC stream. Its schema's metadata holds the fields that JSON has beside the rows."""
    about = {ABOUT_KEY: to_json(heading | result.about), NATIVE_KEY: to_json(vars(result._native()))}
    sink, writer = Sink(), None
    for _, arrays, is_last in _batches(result):
        batch = pa.RecordBatch.from_arrays(list(arrays.values()), list(arrays), metadata=about)
        writer = writer or pa.ipc.new_stream(sink, batch.schema)
        writer.write_batch(batch)
        if is_last:
            writer.close()
        yield sink.drain()


def _batches(result: Result, only: str | None = None) -> Iterator[tuple[int, dict[str, pa.Array], bool]]:
    """Each piece's first row, its arrays, and whether it is the last. Many are looked up at once."""
    firsts = count(0, PIECE_ROWS)
    for columns in result._parts(PIECES_AT_ONCE * PIECE_ROWS):
        arrays = {name: column.arrow() for name, column in columns.items() if only in (None, name)}
        for within in range(0, max(1, *map(len, arrays.values())), PIECE_ROWS):
            first, piece = next(firsts), {name: it.slice(within, PIECE_ROWS) for name, it in arrays.items()}
            yield first, piece, first + PIECE_ROWS >= len(result)


def _rows_json(arrays: dict[str, pa.Array], quote_times: bool, opening: bytes) -> Array:
    """An object per row, each with a comma after it."""
    columns, around, closing = [], [], "{"
    for name, array in arrays.items():
        cells, quote = _json_cells(array, quote_times and name in TIME_FIELDS)
        columns.append(cells)
        around.append(f'{closing}"{name}":{quote}')
        closing = f"{quote},"
    return lines(columns, [*around, f"{quote}}},"], opening)


def _matrix_json(distances: pa.Array, first: int, width: int, quote_times: bool, opening: bytes) -> Array:
    """The cells from number `first` on. The last of a row also begins the next row."""
    cells, quote = _json_cells(distances, quote_times)
    ends = np.arange(first + 1, first + 1 + len(distances)) % width == 0
    after = Pieces(frozen(1 - ends), frozen(2 + ends), np.frombuffer(b"],[", np.uint8))
    return lines([cells, after], [quote, quote, ""], opening)


def _json_cells(array: pa.Array, as_text: bool) -> tuple[Pieces, str]:
    """The cells, and the quote that the caller must put around each."""
    cells = Pieces.of_text(array) if _is_text(array) else _number_cells(array)
    data, quote = cells.utf8, '"' * (as_text or _is_text(array))
    if _is_text(array) and ((data < 0x20) | (data == ord('"')) | (data == ord("\\"))).any():
        return Pieces.of_text(pa.array([orjson.dumps(it) for it in array.to_pylist()])), ""
    return (
        (Pieces.of_text(_with_gaps(array, cells, quote, "null")), "") if array.null_count else (cells, quote)
    )


def _is_text(array: pa.Array) -> bool:
    return bool(pa.types.is_large_string(array.type))


def _number_cells(array: pa.Array) -> Pieces:
    kind, words = array.type, np.frombuffer(array.buffers()[1] or b"", np.int64)
    if pa.types.is_decimal(kind):  # the high words only carry the sign
        return Pieces.of(number_texts(words[2 * array.offset :: 2][: len(array)], kind.scale))
    words = words[array.offset :][: len(array)]
    if not pa.types.is_floating(kind) or not len(words):
        return Pieces.of(number_texts(words, 0))
    # Spelled by orjson, as the few rows are.
    text = np.frombuffer(orjson.dumps(words.view(np.float64), option=orjson.OPT_SERIALIZE_NUMPY), np.uint8)
    marks = np.r_[0, np.flatnonzero(text == ord(",")), len(text) - 1]
    return Pieces(frozen(marks[:-1] + 1), frozen(marks[1:]), text)


def _with_gaps(array: pa.Array, cells: Pieces, quote: str, gap: str) -> pa.Array:
    """The cells in their quotes, and `gap` where the array has a null."""
    offsets = np.r_[0, np.cumsum(cells.ends - cells.starts + 2 * len(quote))]
    return pc.if_else(array.is_valid(), Texts(offsets, lines([cells], [quote, quote])).to_arrow(), gap)


def _exact(value: object) -> orjson.Fragment:
    if isinstance(value, Decimal):
        return orjson.Fragment(_digits(value))
    raise TypeError(f"{type(value)} is not JSON")


def _digits(number: int | Decimal) -> str:
    text = format(number, "f") if isinstance(number, Decimal) else str(number)
    return text.rstrip("0").rstrip(".") if "." in text else text


def _times_quoted(value: Any, name: str = "") -> Any:
    if isinstance(value, dict) and name != "read_as":
        quoted = {key: _times_quoted(item, key) for key, item in value.items()}
        if value.get("measure") in TIME_FIELDS and "summary" in value:
            quoted["summary"] |= {key: _digits(value["summary"][key]) for key in ("max", "sum")}
        return quoted
    if isinstance(value, list):
        return [_times_quoted(item) for item in value]
    return _digits(value) if name in TIME_FIELDS and isinstance(value, int | Decimal) else value
