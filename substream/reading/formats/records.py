"""Rows of Python values, from JSON or from a program, as a table."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from substream.errors import SubstreamError
from substream.model.doubts import Doubt
from substream.reading.cells.column import Cells
from substream.reading.cells.names import names_an_edge, read_names
from substream.reading.cells.table import MOST_COLUMNS, Batch, Table, batch_of_rows, cells_of, no_edges

Record = tuple[int, Any]
"""A row's line or number, and the row: a sequence or a mapping."""


def records_table(format: str, groups: Iterator[list[Record]], doubts: list[Doubt]) -> Table:
    first = next(groups, None)
    if not first:
        raise no_edges("The list of edges is empty")
    groups = chain([first], groups)
    if not isinstance(first[0][1], Mapping):
        header = getattr(first[0][1], "_fields", None)
        batches = (_batch(group, None) for group in groups)
        return Table(
            format,
            batches,
            list(header) if header else None,
            free_form=_is_header(first[0][1]),
            doubts=doubts,
        )
    keys = list({key: None for _, row in first if isinstance(row, Mapping) for key in row})[
        : 16 * MOST_COLUMNS
    ]
    if not {name.role for name in read_names(list(map(str, keys)))} & {"transition", "arrival"}:
        keys.append("transition")  # any later edge may still bring its own
    header = [str(key).encode(errors="replace").decode() for key in keys]
    return Table(format, (_batch(group, keys) for group in groups), header, keyed=True, doubts=doubts)


def cell_text(value: Any) -> str:
    """A value as a text file would hold it. What is no single value counts as missing."""
    if value is None:
        return ""
    if type(value) is int and value.bit_length() <= 64:
        return str(value)
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, np.timedelta64):
        count, unit = value.astype(np.int64), np.datetime_data(value.dtype)[0]
        return "" if np.isnat(value) else f"{count} {'months' if unit == 'M' else unit}"
    if isinstance(value, int | np.integer):
        # Python refuses to write out an integer of thousands of digits.
        return str(int(value)) if int(value).bit_length() < 10_000 else hex(value)
    if isinstance(value, float | np.floating):
        # Whole floats are what spreadsheets and pandas make of integers.
        whole = abs(float(value)) <= 2**53 and value == int(value)
        return str(int(value)) if whole else "" if np.isnan(value) else str(value)
    if isinstance(value, datetime | date | time):
        return "" if value != value else value.isoformat()
    if isinstance(value, timedelta):
        nanos = value // timedelta(microseconds=1) * 1000 + getattr(value, "nanoseconds", 0)
        return f"{Decimal(nanos).scaleb(-9).normalize():f} s"
    if isinstance(value, np.datetime64):
        return "" if np.isnat(value) else str(value.astype(np.result_type(value, "datetime64[s]")))
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    if isinstance(value, list | tuple | Mapping | np.ndarray) or type(value).__name__ == "NAType":
        return ""
    spells_itself = any("__str__" in vars(kind) for kind in type(value).__mro__[:-1])
    return str(value) if spells_itself else ""


def _is_header(row: Any) -> bool:
    names = isinstance(row, list | tuple) and all(isinstance(cell, str) for cell in row)
    return names and names_an_edge(list(row))


def _batch(records: list[Record], keys: list[Any] | None) -> Batch:
    lines, rows = zip(*records, strict=True)
    if keys is None:
        cells: list[Any] = [row if isinstance(row, list | tuple | np.ndarray) else () for row in rows]
        return batch_of_rows(cells, lines, cell_text)
    objects = [row if type(row) is dict or isinstance(row, Mapping) else {} for row in rows]
    for key in set().union(*objects).difference(keys):
        if read_names([str(key)])[0].role in ("transition", "arrival"):
            line = next(line for line, row in zip(lines, objects, strict=True) if key in row)
            detail = f"Edge {line} has the key {key!r}, which the first edges lack. Give it on every edge."
            raise SubstreamError("bad_row", detail, line=line, column=str(key))

    def column(at: int) -> Cells:
        return (
            cells_of([row.get(keys[at]) for row in objects], cell_text)
            if at < len(keys)
            else Cells.blank(len(rows))
        )

    return Batch(np.array(lines, np.int64), np.full(len(rows), len(keys)), column)
