"""Reading a graph from any source. Each format becomes a `Table`, and one reader turns tables into edges."""

import io
import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO, Any, TypeVar

import pyarrow as pa

from substream.machine.threads import elsewhere
from substream.model.doubts import Doubt, choices, described
from substream.model.edges import EdgeList
from substream.progress import Progress, silent
from substream.reading.cells.dates import MonthComesFirst
from substream.reading.cells.table import SAMPLE_ROWS, Batch, no_edges
from substream.reading.formats.detection import open_file, within_member
from substream.reading.formats.in_memory import memory_table
from substream.reading.formats.table_rows import TableRows, find_rows
from substream.reading.heartbeat import Heartbeat
from substream.reading.options import ROW_RULES, ReadLimits, ReadOptions
from substream.reading.unpacking.compression import Intake
from substream.reading.values.row_reader import RowReader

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
    unset = [name for name in ("on_error", *ROW_RULES) if getattr(options, name) in (None, [], ())]
    options = replace(options, **{name: read_as.get(name) for name in unset})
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
    with _opened(source, options, Intake(limits, truncated), {}) as tables:
        first = next(tables)
        reader = RowReader(first, options, limits, {})
        rows = first.first.rows(PREVIEW_ROWS)
        for batch in chain.from_iterable(map(reader.begin, chain([first], tables))):
            reader.add(batch.take(slice(SAMPLE_ROWS)))
            if not reader.has_edges and (options.where or options.missing):
                reader.add(batch.take(slice(SAMPLE_ROWS, None)))
            if reader.has_edges or not (options.where or options.missing):
                break
        graph = reader.finish(lambda: None, PREVIEW_ROWS)
    doubts = list(graph.doubts)
    if refusal := reader.times.refusal():
        words = f"Unless a later row settles it, an upload is refused: {refusal.detail}"
        doubts.insert(0, Doubt("date_order", words, choices("date_format", *refusal.extra["candidates"])))
    roles = {at: role for role, at in reader.layout.positions.items()}
    width = max(len(first.header or ()), *map(len, rows))
    edges = zip(*(column[:PREVIEW_ROWS].tolist() for column in graph.edges), strict=True)
    return {
        "read_as": graph.read_as,
        **described(doubts),
        "header": first.header,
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
    with _opened(source, options, Intake(limits, pulse=heart.pulse), earlier) as tables:
        first = next(tables)
        reader = RowReader(first, options, limits, earlier)
        for rows in chain([first], tables):
            share = rows.table.share or (lambda: 0.0)
            with within_member(rows.table.member), closing(_read_ahead(reader.begin(rows))) as batches:
                for batch in batches:
                    reader.add(batch)
                    heart.share = max(heart.share, 0.9 * min(1.0, share()))
                    heart.pulse()
    if refusal := reader.times.refusal():
        raise refusal
    return reader.finish(heart.pulse)


@contextmanager
def _opened(
    source: object, options: ReadOptions, intake: Intake, earlier: dict[str, Any]
) -> Iterator[Iterator[TableRows]]:
    """At least one table, and several only for the files of an archive."""
    file: IO[bytes]
    if isinstance(source, str | os.PathLike):
        file = Path(source).open("rb")  # noqa: SIM115
    elif isinstance(source, bytes | bytearray | memoryview):
        file = io.BytesIO(source)
    else:
        yield iter([find_rows(memory_table(source, intake), options)])
        return
    with file:
        yield _with_rows(file, options, intake, earlier)


def _with_rows(
    file: IO[bytes], options: ReadOptions, intake: Intake, earlier: dict[str, Any]
) -> Iterator[TableRows]:
    size = file.seek(0, os.SEEK_END) if file.seekable() else 0
    if size:
        file.seek(0)
    found = False
    for table in open_file(file, options, intake, earlier):
        if table.member or not table.share:
            table.share = lambda: file.tell() / size if size else 0.0
        with within_member(table.member):
            yield find_rows(table, options)
            found = True
    if not found:
        raise no_edges("No file that `member` matches holds an edge")


def _read_ahead(batches: Iterator[Batch]) -> Generator[Batch, None, None]:
    """A second thread unpacks and splits the next batch while this one is parsed."""
    with ThreadPoolExecutor(1, "substream-reading", elsewhere()) as pool:
        batch = next(batches, None)
        while batch is not None:
            following = pool.submit(next, batches, None)
            yield batch
            batch = following.result()
