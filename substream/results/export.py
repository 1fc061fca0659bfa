"""A graph's edges as CSV, Parquet or Arrow. Uploading an export gives the same graph."""

from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np
import pyarrow as pa

from substream.errors import invalid_parameter
from substream.machine.arrays import Int64s
from substream.machine.arrow import from_numpy, matches
from substream.model.edges import EdgeList
from substream.results.columns import decimal_array
from substream.results.export_note import EXPORT_COLUMNS, FORMULA, SCHEMA_KEY, Note
from substream.results.lines import Pieces, csv_cells, csv_lines, csv_quoted, number_texts
from substream.results.sink import Sink

_BATCH_ROWS = 2**16
_NAME_COLUMNS = ("source_name", "target_name")


def export_edges(edge_list: EdgeList, format: Literal["csv", "parquet", "arrow"]) -> Iterator[bytes]:
    """The file, a piece at a time. An undirected graph gives each edge in both directions, as stored."""
    if format == "csv":
        return _csv(edge_list)
    if format not in ("parquet", "arrow"):
        raise invalid_parameter("format", f"`format` is {format!r}. Give csv, parquet or arrow.")
    return _typed(edge_list, format)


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
    sink = Sink()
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


def _decimal_array(ticks: Int64s, decimals: int) -> pa.Array:
    return decimal_array(ticks, 19, decimals)


def _decimal_text(ticks: Int64s, decimals: int) -> pa.Array:
    """Arrow would write small decimals with an exponent, and all with their trailing zeros."""
    return number_texts(ticks, decimals).to_arrow()
