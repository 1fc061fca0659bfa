"""Exact, portable columns as the types that a data frame's user expects."""

from dataclasses import dataclass
from datetime import datetime

import pyarrow as pa
import pyarrow.compute as pc

_IDS = ("vertex", "source", "target", "via")


@dataclass(frozen=True)
class Native:
    """What holds for the whole graph, so that a column's type does not depend on the rows at hand."""

    integer_ids: bool = False
    timezone: str = "UTC"


def as_floats(array: pa.Array) -> pa.Array:
    """Through text, which gives the nearest float."""
    return array.cast(pa.string()).cast(pa.float64()) if pa.types.is_decimal(array.type) else array


def native_table(table: pa.Table, native: Native) -> pa.Table:
    def converted(name: str) -> pa.Array:
        array = table[name]
        if name in _IDS and native.integer_ids:
            return array.cast(pa.int64())
        if name == "time" or name.endswith("_time"):
            return _as_dates(array, native.timezone)
        return as_floats(array)

    return pa.table({name: converted(name) for name in table.column_names})


def _as_dates(texts: pa.Array, timezone: str) -> pa.Array:
    unit = "ns" if pc.any(pc.match_substring_regex(texts, r"\.\d{7}")).as_py() else "us"
    texts = pc.replace_substring_regex(texts, r"(\.\d{9})\d+", r"\1")
    try:
        return texts.cast(pa.timestamp(unit, timezone))
    except pa.ArrowInvalid:  # before time zones, an offset had seconds
        dates = [text and datetime.fromisoformat(text) for text in texts.to_pylist()]
        return pa.array(dates, pa.timestamp("us", timezone))
