"""The service's answers as the library's values."""

import json
from decimal import Decimal
from typing import Any, TypeVar

import pyarrow as pa

from substream.errors import SubstreamError
from substream.results.columns import Ready
from substream.results.result import Result
from substream.terms import ABOUT_KEY, TIME_FIELDS

Kind = TypeVar("Kind", bound=Result)
Fields = dict[str, Any]


def fields_of(body: bytes, *required: str) -> Fields:
    """A JSON object, with exact times."""
    try:
        fields = json.loads(body, parse_float=Decimal)
    except ValueError:
        fields = None
    if not isinstance(fields, dict) or not fields.keys() >= set(required):
        raise _not_ours()
    times = TIME_FIELDS | {"max", "sum"} if fields.get("measure") in TIME_FIELDS else TIME_FIELDS
    return {name: _floats_except(times, value, name) for name, value in fields.items()}


def result_of(kind: type[Kind], body: bytes) -> Kind:
    try:
        table = pa.ipc.open_stream(body).read_all()
    except (pa.ArrowException, OSError):
        raise _not_ours() from None
    about = fields_of((table.schema.metadata or {}).get(ABOUT_KEY, b""))
    return kind(
        about,
        len(table),
        lambda rows: {name: Ready(table[name][rows].combine_chunks()) for name in table.column_names},
    )


def _floats_except(times: frozenset[str], value: Any, name: str) -> Any:
    match value:
        case dict():
            return {key: _floats_except(times, item, key) for key, item in value.items()}
        case list():
            return [_floats_except(times, item, name) for item in value]
        case Decimal() if name not in times:
            return float(value)
    return value


def _not_ours() -> SubstreamError:
    return SubstreamError(
        "bad_response", "The answer is not one of Substream's. Check the URL, and any proxy on the way."
    )
