"""A result as JSON, CSV or Arrow. Many rows are written from their columns, not one by one."""

from decimal import Decimal
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc

from substream.arrays import frozen
from substream.export import csv_cells, csv_quoted
from substream.lines import Pieces, lines, number_texts
from substream.results import Result, Table
from substream.terms import ABOUT_KEY, TIME_FIELDS
from substream.texts import Texts

_FEW_ROWS = 150


def to_json(fields: dict[str, Any], quote_times: bool = False) -> bytes:
    """Decimals are written digit for digit."""
    return orjson.dumps(_times_quoted(fields) if quote_times else fields, default=_exact)


def result_json(
    result: Result, heading: dict[str, Any], quote_times: bool = False, key: str = "results"
) -> bytes:
    fields = heading | result.about
    if isinstance(result, Table):
        return _table_json(result, fields, quote_times)
    if len(result) <= _FEW_ROWS:
        fields[key] = list(result)
        return to_json(fields, quote_times)
    columns, around, closing = [], [], "{"
    for name, array in _arrays(result).items():
        cells, quote = _json_cells(array, quote_times and name in TIME_FIELDS)
        columns.append(cells)
        around.append(f'{closing}"{name}":{quote}')
        closing = f"{quote},"
    opening = to_json(fields, quote_times)[:-1] + f',"{key}":['.encode()
    return b"".join([lines(columns, [*around, f"{quote}}},"], opening).data[:-1], b"]}"])


def result_csv(result: Result) -> bytes:
    arrays, columns = _arrays(result), []
    for array in arrays.values():
        cells = _text_cells(csv_quoted(csv_cells(array))) if _is_text(array) else _number_cells(array)
        columns.append(_text_cells(_with_gaps(array, cells, "", "")) if array.null_count else cells)
    around = ["", *[","] * (len(columns) - 1), "\n"]
    return lines(columns, around, ",".join(arrays).encode() + b"\n").tobytes()


def result_arrow(result: Result, heading: dict[str, Any]) -> bytes:
    """An IPC stream. Its schema's metadata holds the fields that JSON has beside the rows."""
    table = result.to_arrow().replace_schema_metadata({ABOUT_KEY: to_json(heading | result.about)})
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue())


def _arrays(result: Result) -> dict[str, pa.Array]:
    table = result.to_arrow()
    return {name: table[name].chunk(0) for name in table.column_names}


def _table_json(result: Table, fields: dict[str, Any], quote_times: bool) -> bytes:
    cells, quote = _json_cells(result.column("distance"), quote_times)
    ends = np.arange(1, len(result) + 1) % len(result.about["targets"]) == 0
    after = Pieces(frozen(1 - ends), frozen(2 + ends), np.frombuffer(b"],[", np.uint8))
    rows = lines([cells, after], [quote, quote, ""], to_json(fields)[:-1] + b',"distances":[[')
    return b"".join([rows.data[:-2], b"]}"])


def _json_cells(array: pa.Array, as_text: bool) -> tuple[Pieces, str]:
    """The cells, and the quote that the caller must put around each."""
    cells = _text_cells(array) if _is_text(array) else _number_cells(array)
    data, quote = cells.utf8, '"' * (as_text or _is_text(array))
    if _is_text(array) and ((data < 0x20) | (data == ord('"')) | (data == ord("\\"))).any():
        return _text_cells(pa.array([orjson.dumps(it) for it in array.to_pylist()])), ""
    return (_text_cells(_with_gaps(array, cells, quote, "null")), "") if array.null_count else (cells, quote)


def _is_text(array: pa.Array) -> bool:
    return bool(pa.types.is_large_string(array.type))


def _text_cells(array: pa.Array) -> Pieces:
    return Pieces.of(Texts.of(array))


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
        return {key: _times_quoted(item, key) for key, item in value.items()}
    if isinstance(value, list):
        return [_times_quoted(item) for item in value]
    return _digits(value) if name in TIME_FIELDS and isinstance(value, int | Decimal) else value
