"""The options of an upload, for type checkers and editors. The service checks their values."""

from typing import Literal, TypedDict

from substream.clock import Length, TimeUnit
from substream.index.settings import Strategy


class Reading(TypedDict, total=False):
    columns: str | None
    directed: bool | None
    transition: Length | None
    time_unit: TimeUnit | None
    timezone: str | None
    date_format: str | None
    date: str | None
    on_error: Literal["fail", "skip"] | None
    encoding: str | None
    delimiter: str | None
    decimal: Literal[".", ","] | None
    member: str | None


class Indexing(TypedDict, total=False):
    strategy: Strategy
    substreams: int | None
    sketch_size: int
    seed: int


class Uploading(Reading, Indexing, total=False):
    pass
