"""Typed Arrow columns as a table. Each value is spelled out exactly, and then read like any other text."""

from collections.abc import Iterable, Iterator
from functools import cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.errors import SubstreamError
from substream.machine.arrow import from_numpy, joined, to_numpy
from substream.model.clock import Clock
from substream.reading.cells.column import Cells
from substream.reading.cells.table import BATCH_ROWS, Batch, Table
from substream.reading.formats.own_exports import read_note
from substream.reading.options import ReadOptions, check_edge_count
from substream.reading.unpacking.compression import Intake, damage_reported
from substream.results.export_note import SCHEMA_KEY

_MOST_TEXT = 2**30


def arrow_table(
    format: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch], rows: int | None, intake: Intake
) -> Table:
    """`rows` is their number, where it is known beforehand."""
    check_edge_count(rows or 0, intake.limits)
    done = 0

    def text_batches() -> Iterator[Batch]:
        nonlocal done
        for whole in batches:
            intake.pulse()
            for first in range(0, whole.num_rows, BATCH_ROWS):
                part = whole.slice(first, BATCH_ROWS)
                lines = np.arange(done + 1, done + part.num_rows + 1)
                done += part.num_rows
                yield Batch(lines, np.full(len(lines), part.num_columns), cache(partial(_cells, part)))

    # pandas and Polars number the columns of a table that has no names.
    unnamed = all(
        name in (str(at), f"f{at}", f"column_{at}", f"column_{at + 1}")
        for at, name in enumerate(schema.names)
    )
    table = Table(
        format, text_batches(), None if unnamed else list(schema.names), clock=_declared_clock(schema)
    )
    table.share = (lambda: done / rows) if rows else None
    return table


def _declared_clock(schema: pa.Schema) -> Clock | None:
    if note := read_note((schema.metadata or {}).get(SCHEMA_KEY, b"").decode(errors="replace")):
        return note.clock
    for zone in (field.type.tz for field in schema if pa.types.is_timestamp(field.type) and field.type.tz):
        try:
            return Clock(timezone=ReadOptions(timezone=zone).timezone or "UTC")
        except SubstreamError:
            continue  # a fixed offset
    return None


def _cells(batch: pa.RecordBatch, at: int) -> Cells:
    if at >= batch.num_columns:
        return Cells.blank(batch.num_rows)
    with damage_reported("Arrow or Parquet", "unreadable_file"):
        cells = _spelled(batch.column(at))
    _check_text(int(cells.sizes.sum()))
    return cells


def _check_text(size: int) -> None:
    """Rows may all point to one long value, and so stand for far more text than the file holds."""
    if size > _MOST_TEXT:
        detail = (
            f"A column has over {_MOST_TEXT:,} bytes in {BATCH_ROWS:,} rows. Leave out columns of long text."
        )
        raise SubstreamError("unpacked_too_large", detail, limit=_MOST_TEXT)


def _spelled(column: pa.Array) -> Cells:
    kind, types = column.type, pa.types
    if isinstance(kind, pa.BaseExtensionType):
        if kind.extension_name == "arrow.uuid":
            return Cells.from_texts([str(value or "") for value in column.to_pylist()])
        return _spelled(column.storage)
    if types.is_dictionary(kind):
        return _from_dictionary(column)
    if types.is_run_end_encoded(kind):
        rows = column.offset + np.arange(len(column))
        return _spelled(column.values).take(np.searchsorted(to_numpy(column.run_ends), rows, "right"))
    if (types.is_string_view(kind) or types.is_binary_view(kind)) and len(column):
        # Each view is four words, the first of them its length.
        views = np.frombuffer(column.buffers()[1], np.uint32, 4 * len(column), 16 * column.offset)
        _check_text(int(views[::4][to_numpy(column.is_valid())].sum()))
    if types.is_nested(kind) or types.is_null(kind) or types.is_interval(kind):
        return Cells.blank(len(column))
    if types.is_timestamp(kind) and kind.tz:
        column = joined(column.view(pa.timestamp(kind.unit)), "Z")
    elif types.is_duration(kind):
        column = joined(column.view(pa.int64()), kind.unit)
    elif types.is_floating(kind):
        column = _floats(column if kind.bit_width > 16 else column.cast(pa.float32()))
    try:
        return Cells.from_arrow(column)
    except pa.ArrowInvalid:
        return Cells.blank(len(column))  # binary data that is not text


def _from_dictionary(column: pa.DictionaryArray) -> Cells:
    """Rows point into the dictionary's text, so a long value that is repeated costs its bytes once."""
    if not len(column.dictionary):
        return Cells.blank(len(column))
    present = to_numpy(column.indices.is_valid())
    indices = to_numpy(pc.fill_null(column.indices.cast(pa.int64()), from_numpy(np.zeros(1, np.int64))[0]))
    if len(column.dictionary) > len(column):
        used, indices = np.unique(indices, return_inverse=True)
        values = column.dictionary.take(from_numpy(used))
    else:
        values = column.dictionary
    data, start, end = _spelled(values).take(indices)
    return Cells(data, start, np.where(present, end, start))


def _floats(column: pa.Array) -> pa.Array:
    """The shortest decimal that gives the float. Whole ones are written as the integers that they were."""
    missing = pa.nulls(1, pa.large_string())[0]
    whole = pc.and_(
        pc.equal(pc.floor(column), column), pc.less(pc.abs(column), from_numpy(np.array([2.0**53]))[0])
    )
    integers = column.cast(pa.int64(), safe=False).cast(pa.large_string())
    if pc.all(whole).as_py():
        return integers
    return pc.if_else(pc.is_nan(column), missing, pc.if_else(whole, integers, column.cast(pa.large_string())))
