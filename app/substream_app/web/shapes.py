"""The shapes of graphs, jobs and previews, for the OpenAPI file. No answer is written through these."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema

from substream.model.doubts import Code
from substream.terms import Strategy, TimeUnit
from substream_app.store.jobs import Kind, Status
from substream_app.web.answers import ARROW, CSV, JSON
from substream_app.web.problems import documented

Exact = Annotated[
    Any,
    WithJsonSchema({"type": ["number", "string"], "description": "Exact. A string with `numbers=string`"}),
]
Date = Annotated[str | None, Field(description="ISO 8601, if the graph has a time unit")]
StopName = Annotated[str | None, Field(description="If the graph has names, as a GTFS feed does")]


class Shape(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Problem(BaseModel):
    """RFC 9457. Some codes add fields, such as `parameter`, `line` or `suggestions`."""

    type: str
    title: str
    status: int
    code: str
    detail: str


class IndexSummary(Shape):
    strategy: Strategy
    substreams: int
    largest: int = Field(description="The edges of the largest substream, in either direction")
    total_edges: int = Field(description="Of all substreams, in both directions")
    bytes: int
    build_seconds: float


class WarningDetail(Shape):
    code: Code
    message: str = Field(description="As in `warnings`")
    remedies: list[dict[str, str | bool | int | list[str]]] = Field(
        description="Parameters to add to the upload's. Each set settles it alone. The likeliest is first"
    )


Details = Annotated[list[WarningDetail], Field(description="One for each of `warnings`")]
Candidates = Annotated[
    list[str], Field(description="If the columns are in doubt: values for `columns`, the one taken first")
]


class Graph(Shape):
    name: str
    version: int
    vertices: int
    edges: int
    directed: bool
    start: Exact
    end: Exact
    start_time: Date = None
    end_time: Date = None
    time_unit: TimeUnit | None
    timezone: str | None
    decimals: int = Field(description="The decimal places of the graph's times")
    closeness_floor: Exact
    read_as: dict[str, Any]
    warnings: list[str]
    warning_details: Details = []
    candidates: Candidates = []
    index: IndexSummary


class UnreadableGraph(Shape):
    name: str
    error: Problem


class Graphs(Shape):
    total: int
    results: list[Graph | UnreadableGraph]


class Job(Shape):
    id: str
    kind: Kind
    graph: str
    status: Status
    progress: float = Field(ge=0, le=1)
    phase: str
    remaining_seconds: float | None
    created_at: str
    started_at: str | None
    finished_at: str | None
    result_url: str | None
    error: Problem | None


class Jobs(Shape):
    results: list[Job]


class Connection(Shape):
    departure: Exact
    arrival: Exact
    departure_time: Date = None
    arrival_time: Date = None


class Edge(Connection):
    source: str
    target: str
    source_name: StopName = None
    target_name: StopName = None


class Preview(Shape):
    read_as: dict[str, Any]
    warnings: list[str]
    warning_details: Details
    candidates: Candidates = []
    header: list[str] | None
    roles: list[str | None] = Field(description="What each column was taken for")
    rows: list[list[str | None]]
    edges: list[Edge]


class Health(Shape):
    status: Literal["ok"]


Responses = dict[int | str, dict[str, Any]]


def plain(model: type[BaseModel], *codes: str, status: int = 200) -> Responses:
    return {status: {"model": model, "description": model.__name__}, **documented(*codes)}


def listing(model: type[BaseModel], *codes: str) -> Responses:
    """Rows that also come as CSV or Arrow, and that can be asked for with `If-None-Match`."""
    responses = plain(model, *codes)
    responses[304] = {"description": "The graph's version is the one in `If-None-Match`"}
    responses[200]["content"] = {JSON: {}, CSV: {}, ARROW: {}}
    return responses


ACCEPTED: Responses = {
    202: {"model": Job, "description": "The work goes on in the background. See `Location`"}
}
