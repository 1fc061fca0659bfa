"""A result as JSON, CSV or Arrow. Many rows are written from their columns, not one by one."""

from decimal import Decimal
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc

from substream.export import csv_cells, csv_quoted, decimal_text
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
    table, pieces, opening = result.to_arrow(), [], "{"
    for name, column in zip(table.column_names, table.columns, strict=True):
        cells, quote = _json_cells(column.combine_chunks(), quote_times and name in TIME_FIELDS)
        pieces += [f'{opening}"{name}":{quote}', cells]
        opening = f"{quote},"
    rows = _joined(*pieces, f"{quote}}},")
    return b"".join([to_json(fields, quote_times)[:-1], f',"{key}":['.encode(), rows.utf8.data[:-1], b"]}"])


def result_csv(result: Result) -> bytes:
    table, pieces = result.to_arrow(), []
    for column in table.columns:
        array = column.combine_chunks()
        cells = csv_quoted(csv_cells(array)) if pa.types.is_large_string(array.type) else _number_cells(array)
        pieces += [cells.fill_null(_text("")), ","]
    return b"".join([",".join(table.column_names).encode(), b"\n", _joined(*pieces[:-1], "\n").utf8.data])


def result_arrow(result: Result, heading: dict[str, Any]) -> bytes:
    """An IPC stream. Its schema's metadata holds the fields that JSON has beside the rows."""
    table = result.to_arrow().replace_schema_metadata({ABOUT_KEY: to_json(heading | result.about)})
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue().to_pybytes())


def _table_json(result: Table, fields: dict[str, Any], quote_times: bool) -> bytes:
    cells, _ = _json_cells(result.column("distance"), quote_times, bare=False)
    ends = np.arange(1, len(cells) + 1) % len(result.about["targets"]) == 0
    after = pa.array([",", "],["], pa.large_string()).take(ends.astype(np.int8))
    return b"".join([to_json(fields)[:-1], b',"distances":[[', _joined(cells, after).utf8.data[:-2], b"]}"])


def _json_cells(array: pa.Array, as_text: bool, bare: bool = True) -> tuple[pa.Array, str]:
    """The cells, and the quote that the caller must put around each. Without `bare` they carry their own."""
    if pa.types.is_large_string(array.type):
        data, as_text = Texts.of(array).utf8, True
        if ((data < 0x20) | (data == ord('"')) | (data == ord("\\"))).any():
            return pa.array([orjson.dumps(it) for it in array.to_pylist()]).cast(pa.large_string()), ""
    else:
        array = _number_cells(array)
    if bare and not array.null_count:
        return array, '"' * as_text
    if as_text:
        array = pc.binary_join_element_wise(_text('"'), array, _text('"'), _text(""))
    return array.fill_null(_text("null")), ""


def _number_cells(array: pa.Array) -> pa.Array:
    if not len(array):
        return pa.array([], pa.large_string())
    if pa.types.is_decimal(array.type):
        ticks = np.frombuffer(array.buffers()[1], np.int64)[2 * array.offset :: 2][: len(array)]
        return pc.if_else(array.is_valid(), decimal_text(ticks, array.type.scale), None)
    if pa.types.is_floating(array.type):  # spelled as the few rows are
        text = orjson.dumps(np.from_dlpack(array), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
        return pc.split_pattern(pa.array([text]).cast(pa.large_string()), ",").values
    return array.cast(pa.large_string())


def _joined(*pieces: pa.Array | str) -> Texts:
    arguments = [_text(piece) if isinstance(piece, str) else piece for piece in pieces]
    return Texts.of(pc.binary_join_element_wise(*arguments, _text("")))


def _text(text: str) -> pa.Scalar:
    return pa.scalar(text, pa.large_string())


def _exact(value: object) -> orjson.Fragment:
    if isinstance(value, Decimal):
        return orjson.Fragment(_digits(value))
    raise TypeError(f"{type(value)} is not JSON")


def _digits(number: int | Decimal) -> str:
    text = format(number, "f") if isinstance(number, Decimal) else str(number)
    return text.rstrip("0").rstrip(".") if "." in text else text


def _times_quoted(value: Any, name: str = "") -> Any:
    if isinstance(value, dict):
        return {key: _times_quoted(item, key) for key, item in value.items()}
    if isinstance(value, list):
        return [_times_quoted(item) for item in value]
    return _digits(value) if name in TIME_FIELDS and isinstance(value, int | Decimal) else value
