"""A graph's edges as CSV, Parquet or Arrow. Uploading an export gives the same graph."""

import io
from collections.abc import Callable, Iterator
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.arrays import Int64s
from substream.columns import decimal_array, from_numpy
from substream.edges import EdgeList
from substream.errors import invalid_parameter
from substream.lines import Pieces, csv_lines, number_texts
from substream.reading.cells import joined, matches
from substream.reading.ids import FORMULA
from substream.reading.note import EXPORT_COLUMNS, SCHEMA_KEY, Note

_BATCH_ROWS = 2**16
_NAME_COLUMNS = ("source_name", "target_name")
# Beside what CSV demands: padding and comment marks, and whatever a spreadsheet may take for a delimiter.
_NEEDS_QUOTES = r'[",;|\t\r\n]|^[ #%`]| $'


def export_edges(edge_list: EdgeList, format: Literal["csv", "parquet", "arrow"]) -> Iterator[bytes]:
    """The file, a piece at a time. An undirected graph gives each edge in both directions, as stored."""
    if format == "csv":
        return _csv(edge_list)
    if format not in ("parquet", "arrow"):
        raise invalid_parameter("format", f"`format` is {format!r}. Give csv, parquet or arrow.")
    return _typed(edge_list, format)


def csv_cells(text: pa.Array) -> pa.Array:
    """An apostrophe before each cell that a spreadsheet may run, or that already looks escaped."""
    return pc.replace_substring_regex(text, f"^({FORMULA})", r"'\1", max_replacements=1)


def _csv(graph: EdgeList) -> Iterator[bytes]:
    labels = _labels(graph)
    note = Note(any(matches(text, f"^{FORMULA}").any() for text in labels), graph.clock).spelled()
    yield ",".join(_header(graph) + ([note] if note else [])).encode() + b"\n"
    for columns in _batches(graph, [csv_quoted(csv_cells(text)) for text in labels], _decimal_text):
        yield csv_lines(list(map(Pieces.of_text, columns)), ending=",\n" if note else "\n")


def _typed(graph: EdgeList, format: str) -> Iterator[bytes]:
    import pyarrow.parquet as pq  # slow to import

    labels, decimals = _labels(graph), graph.clock.decimals
    time = _decimal_array(np.empty(0, np.int64), decimals).type
    types = [pa.string(), pa.string(), time, time, pa.string(), pa.string()]
    note = Note(clock=graph.clock).spelled()
    schema = pa.schema(zip(_header(graph), types, strict=False), {SCHEMA_KEY: note} if note else None)
    sink = _Sink()
    if format == "parquet":
        writer = pq.ParquetWriter(sink, schema, compression="zstd", use_dictionary=False)
    else:
        writer = pa.ipc.new_stream(sink, schema)
    with writer:
        for columns in _batches(graph, labels, _decimal_array):
            writer.write_batch(pa.RecordBatch.from_arrays(columns, schema.names).cast(schema))
            yield sink.drain()
    yield sink.drain()


def _header(graph: EdgeList) -> list[str]:
    return [*EXPORT_COLUMNS, *(() if graph.names is None else _NAME_COLUMNS)]


def _labels(graph: EdgeList) -> list[pa.Array]:
    return [graph.ids] if graph.names is None else [graph.ids, graph.names]


def _batches(
    graph: EdgeList, labels: list[pa.Array], times: Callable[[Int64s, int], pa.Array]
) -> Iterator[list[pa.Array]]:
    for first in range(0, len(graph.edges.tail), _BATCH_ROWS):
        tail, head, departure, arrival = graph.edges.take(slice(first, first + _BATCH_ROWS))
        source, target, *names = (text.take(from_numpy(end)) for text in labels for end in (tail, head))
        time, transition = (times(ticks, graph.clock.decimals) for ticks in (departure, arrival - departure))
        yield [source, target, time, transition, *names]


def csv_quoted(text: pa.Array) -> pa.Array:
    in_quotes = joined('"', pc.replace_substring(text, '"', '""'), '"')
    return pc.if_else(pc.match_substring_regex(text, _NEEDS_QUOTES), in_quotes, text)


def _decimal_array(ticks: Int64s, decimals: int) -> pa.Array:
    return decimal_array(ticks, 19, decimals)


def _decimal_text(ticks: Int64s, decimals: int) -> pa.Array:
    """Arrow would write small decimals with an exponent, and all with their trailing zeros."""
    return number_texts(ticks, decimals).to_arrow()


class _Sink(io.RawIOBase):
    """Holds what a writer has written until it is sent on."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, data: Any, /) -> int:
        self._pieces.append(bytes(data))
        return len(self._pieces[-1])

    def drain(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)
