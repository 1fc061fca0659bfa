"""The query parameters of every route. One that is unknown, or given twice, is refused."""

from collections import Counter
from functools import cache
from typing import Annotated, Any, Literal, get_origin, get_type_hints

from fastapi import Path, Request
from pydantic import BaseModel, ConfigDict, Field

from app.store.folder import NAME_PATTERN
from substream.clock import TimeUnit
from substream.errors import invalid_parameter
from substream.index.settings import MAX_SEED, MAX_SKETCH_SIZE, MAX_SUBSTREAMS, IndexSettings, Strategy
from substream.reading.options import ReadOptions
from substream.terms import Metric

Name = Annotated[
    str, Path(json_schema_extra={"pattern": NAME_PATTERN}, description="The graph", examples=["ferries"])
]
Wait = Annotated[
    float, Field(ge=0, le=3600, description="Seconds to wait for the result, before a 202 with the job")
]
Limit = Annotated[int | None, Field(ge=0, le=2**31, description="The most rows to return")]
Offset = Annotated[int, Field(ge=0, le=2**31, description="Rows to skip")]
Source = Annotated[str, Field(description="The id of the vertex where walks begin", examples=["Alder Quay"])]
Target = Annotated[str, Field(description="The id of the vertex where walks end", examples=["Tern Rock"])]
ByMetric = Annotated[Metric, Field(description="What makes a walk the best")]
Normalize = Annotated[bool, Field(description="Divide by the other vertices; reachable edges, by all edges")]
MAX_VERTICES = 1000

_TIME = "a number in the graph's unit, or an ISO 8601 date if it has a time unit"


class Parameters(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Numbers(Parameters):
    numbers: Literal["number", "string"] = Field(
        "number", description="`string` quotes times and distances, for clients that would round them"
    )


class Shape(Numbers):
    format: Literal["json", "csv", "arrow"] | None = Field(
        None, description="By `Accept`, or JSON, unless set"
    )


class Rows(Shape):
    limit: Limit = None
    offset: Offset = 0


class Window(Parameters):
    start: str | None = Field(None, description=f"Use only edges that depart at or after this: {_TIME}")
    end: str | None = Field(None, description=f"Use only edges that arrive at or before this: {_TIME}")


class Walks(Window):
    max_wait: str | None = Field(
        None, description="The longest wait at a vertex on the way: a number, or a duration such as `90m`"
    )


class Reading(Parameters):
    columns: str | None = Field(
        None,
        description="By position, `time,source,target` (`-` skips one), "
        "or by header, `source:from,target:to,time:dep`",
    )
    directed: bool | None = Field(
        None, description="`false` stores each row in both directions. Default: true"
    )
    transition: str | None = Field(None, description="For files with no such column. Default: 1")
    time_unit: TimeUnit | None = Field(None, description="Numeric times count this unit since 1970")
    timezone: str | None = Field(None, description="For dates without a zone, and in answers. Default: UTC")
    date_format: str | None = Field(
        None, description="`dmy`, `mdy`, `ymd`, or a pattern such as `%d/%m/%Y %H:%M`"
    )
    date: str | None = Field(None, description="The service day of a GTFS feed. Default: its busiest")
    on_error: Literal["fail", "skip"] | None = Field(None, description="What a bad row does. Default: fail")
    encoding: str | None = Field(None, description="Such as `utf-8` or `cp1252`. Default: from the bytes")
    delimiter: str | None = Field(
        None, description="A character, or `tab` or `space`. Default: from the text"
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, where the numbers leave it open"
    )
    member: str | None = Field(None, description="The file of an archive, or the sheet of a workbook")

    def read_options(self) -> dict[str, Any]:
        options = self.model_dump(include=set(Reading.model_fields))
        ReadOptions(**options)
        return options


class Indexing(Parameters):
    strategy: Strategy = Field(
        "auto", description="How vertices are given substreams. All give the same answers"
    )
    substreams: int | None = Field(None, ge=1, le=MAX_SUBSTREAMS, description="How many. Default: automatic")
    sketch_size: int = Field(8, ge=1, le=MAX_SKETCH_SIZE, description="For `sketch`")
    seed: int = Field(0, ge=0, le=MAX_SEED, description="For `sketch`")

    def index_settings(self) -> dict[str, Any]:
        return self.model_dump(include=set(IndexSettings.__dataclass_fields__))


class Change(Numbers):
    wait: Wait = 0


async def no_repeats(request: Request) -> None:
    """FastAPI would let the last of two values win."""
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        if count > 1 and name not in lists_of(_model_of(request.scope["endpoint"])):
            raise invalid_parameter(name, f"`{name}` is given {count} times. Give it once.")


@cache
def lists_of(model: type[Parameters]) -> frozenset[str]:
    return frozenset(
        name for name, field in model.model_fields.items() if get_origin(field.annotation) is list
    )


def known_to(endpoint: Any) -> list[str]:
    return list(_model_of(endpoint).model_fields)


@cache
def _model_of(endpoint: Any) -> type[Parameters]:
    model: type[Parameters] = get_type_hints(endpoint)["query"]
    return model
