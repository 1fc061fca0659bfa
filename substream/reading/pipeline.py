"""Reading a graph from any source. Each format becomes a `Table`, and one reader turns tables into edges."""

import io
import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeVar

import pyarrow as pa

from substream.machine.threads import elsewhere
from substream.model.edges import EdgeList
from substream.progress import Progress, silent
from substream.reading.cells.dates import MonthComesFirst
from substream.reading.cells.table import SAMPLE_ROWS, Batch, Table
from substream.reading.formats.detection import open_file
from substream.reading.formats.in_memory import memory_table
from substream.reading.heartbeat import Heartbeat
from substream.reading.options import ReadLimits, ReadOptions
from substream.reading.unpacking.compression import Intake
from substream.reading.values.row_reader import RowReader, find_rows

Result = TypeVar("Result")

PREVIEW_ROWS = 20
_NO_OPTIONS, _DEFAULT_LIMITS = ReadOptions(), ReadLimits()


def read_edges(
    source: object,
    options: ReadOptions = _NO_OPTIONS,
    limits: ReadLimits = _DEFAULT_LIMITS,
    progress: Progress = silent,
) -> EdgeList:
    """Read a path, a file's bytes, a table, an array, a dict of columns or a list of rows."""
    return read_more(source, {}, options, limits, progress)


def read_more(
    source: object,
    read_as: dict[str, Any],
    options: ReadOptions = _NO_OPTIONS,
    limits: ReadLimits = _DEFAULT_LIMITS,
    progress: Progress = silent,
) -> EdgeList:
    """Read a further piece of the graph whose first upload gave `read_as`, in that graph's unit."""
    source = _rereadable(source)
    options = replace(options, on_error=options.on_error or read_as.get("on_error"))
    with Heartbeat(progress) as heart:
        graph = _in_either_date_order(lambda chosen: _read(source, read_as, chosen, limits, heart), options)
    heart.share = 1.0
    heart.pulse()
    return graph


def preview(
    source: object,
    options: ReadOptions = _NO_OPTIONS,
    limits: ReadLimits = _DEFAULT_LIMITS,
    truncated: bool = False,
) -> dict[str, Any]:
    """How the start of a file would be read. `truncated` says that the bytes are no more than that start."""
    source = _rereadable(source)
    return _in_either_date_order(lambda chosen: _preview(source, chosen, limits, truncated), options)


def _rereadable(source: object) -> object:
    """A late row may show that the dates were misread, and the source is then read again."""
    if isinstance(source, io.IOBase):
        content = source.read()
        return content.encode(errors="surrogateescape") if isinstance(content, str) else content
    if isinstance(source, pa.RecordBatchReader):
        return source.read_all()
    return list(source) if isinstance(source, Iterator) else source


def _in_either_date_order(read: Callable[[ReadOptions], Result], options: ReadOptions) -> Result:
    try:
        return read(options)
    except MonthComesFirst:
        return read(replace(options, date_format="mdy"))


def _preview(source: object, options: ReadOptions, limits: ReadLimits, truncated: bool) -> dict[str, Any]:
    with _opened(source, options, Intake(limits, truncated), {}) as table:
        top, first, _ = find_rows(table, options)
        reader = RowReader(table, top, first, options, limits, {})
        reader.add(first.take(slice(SAMPLE_ROWS)))
        graph = reader.finish(lambda: None)
        rows = first.rows(PREVIEW_ROWS)
    warnings = list(graph.warnings)
    if doubt := reader.times.doubt():
        warnings.append(f"Unless a later row settles it, an upload is refused: {doubt.detail}")
    roles = {at: role for role, at in reader.layout.positions.items()}
    width = max(len(top.header or ()), *map(len, rows))
    edges = zip(*(column[:PREVIEW_ROWS].tolist() for column in graph.edges), strict=True)
    return {
        "read_as": graph.read_as,
        "warnings": warnings,
        "header": top.header,
        "roles": [roles.get(at) for at in range(width)],
        "rows": rows,
        "edges": [
            {
                "source": graph.ids[tail].as_py(),
                "target": graph.ids[head].as_py(),
                "departure": graph.clock.number(departure),
                "arrival": graph.clock.number(arrival),
            }
            for tail, head, departure, arrival in edges
        ],
    }


def warm_up() -> None:
    """Compile every kernel that reading uses. Each has one signature, whatever the format."""
    read_edges(b'"a" b 1.5\n' + b"".join(b"%d b 2\n" % vertex for vertex in range(3000)))
    read_edges(b'[{"source": "a", "target": "b", "time": "1 Jan 2024"}]')


def _read(
    source: object, earlier: dict[str, Any], options: ReadOptions, limits: ReadLimits, heart: Heartbeat
) -> EdgeList:
    with _opened(source, options, Intake(limits, pulse=heart.pulse), earlier) as table:
        top, first, others = find_rows(table, options)
        reader = RowReader(table, top, first, options, limits, earlier)
        with closing(_read_ahead(first, others)) as batches:
            for batch in batches:
                reader.add(batch)
                heart.share = max(heart.share, 0.9 * min(1.0, table.share() if table.share else 0.0))
                heart.pulse()
    if doubt := reader.times.doubt():
        raise doubt
    return reader.finish(heart.pulse)


@contextmanager
def _opened(source: object, options: ReadOptions, intake: Intake, earlier: dict[str, Any]) -> Iterator[Table]:
    file: IO[bytes]
    if isinstance(source, str | os.PathLike):
        file = Path(source).open("rb")  # noqa: SIM115
    elif isinstance(source, bytes | bytearray | memoryview):
        file = io.BytesIO(source)
    else:
        yield memory_table(source, intake)
        return
    with file:
        size = file.seek(0, os.SEEK_END) if file.seekable() else 0
        if size:
            file.seek(0)
        table = open_file(file, options, intake, earlier)
        table.share = table.share or (lambda: file.tell() / size if size else 0.0)
        yield table


def _read_ahead(first: Batch, others: Iterator[Batch]) -> Generator[Batch, None, None]:
    """A second thread unpacks and splits the next batch while this one is parsed."""
    with ThreadPoolExecutor(1, "substream-reading", elsewhere()) as pool:
        batch: Batch | None = first
        while batch is not None:
            following = pool.submit(next, others, None)
            yield batch
            batch = following.result()
