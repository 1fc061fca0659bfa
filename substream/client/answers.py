"""The service's answers as the library's values."""

import json
from decimal import Decimal
from typing import Any, TypeVar

import pyarrow as pa

from substream.errors import SubstreamError
from substream.results.frames import Native
from substream.results.result import Result
from substream.terms import ABOUT_KEY, NATIVE_KEY, TIME_FIELDS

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
    metadata = table.schema.metadata or {}
    native = fields_of(metadata.get(NATIVE_KEY, b"{}"))  # the first release sends none
    return kind._of_table(
        fields_of(metadata.get(ABOUT_KEY, b"")),
        table,
        Native(native.get("integer_ids", False), native.get("timezone", "UTC")),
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
