"""The shapes of the answers to questions, for the OpenAPI file."""

from typing import Literal

from pydantic import Field

from substream.terms import Direction, Measure, Metric
from substream_app.web.shapes import Connection, Date, Edge, Exact, IndexSummary, Shape, StopName


class Answer(Shape):
    graph: str
    version: int
    warnings: list[str] = Field([], description="If the window lies outside the days of a GTFS feed")


class Vertex(Shape):
    vertex: str
    name: StopName = None


class PlacedVertex(Vertex):
    latitude: float | None = Field(None, description="Where a GTFS feed gives positions")
    longitude: float | None = None


class Vertices(Answer):
    total: int
    results: list[PlacedVertex]


class Distance(Vertex):
    distance: Exact
    time: Date = None
    source: str | None = Field(None, description="With several sources: the one that gives the distance")
    source_name: StopName = None
    via: str | None = Field(
        None,
        description="With `via`: the vertex before this one on a best walk; with `target`, the one after",
    )
    via_name: StopName = None
    departure: Exact = Field(None, description="With `via`: of the edge between the two")
    arrival: Exact = None
    departure_time: Date = None
    arrival_time: Date = None


class Substream(Shape):
    id: int
    edges: int


class Distances(Answer):
    metric: Metric
    source: str | None = None
    sources: list[str] | None = None
    target: str | None = None
    reached: int
    substream: Substream | None
    results: list[Distance]


class PathEdge(Edge):
    mode: Literal["ride", "walk"] | None = Field(None, description="On a graph of journeys")
    route: str | None = Field(None, description="A ride's `route_id`")
    trip: str | None = Field(None, description="A ride's `trip_id`")


class Path(Answer):
    metric: Metric
    source: str
    target: str
    distance: Exact | None
    time: Date = None
    edges: list[PathEdge]


class Table(Answer):
    metric: Metric
    sources: list[str]
    targets: list[str]
    distances: list[list[Exact | None]]


class Profile(Answer):
    source: str
    target: str
    walk: int | None = Field(
        None, description="On a graph of journeys: the seconds of a footpath between the two"
    )
    total: int
    results: list[Connection]


class VertexCloseness(Vertex):
    closeness: float


class Closeness(Answer):
    metric: Metric = "fastest"
    direction: Direction
    results: list[VertexCloseness]


class Rank(Vertex):
    rank: int
    closeness: float | None = None
    reach: float | None = None
    reachable_edges: float | None = None
    eccentricity: Exact = None
    betweenness: float | None = None
    standard_error: float | None = Field(None, description="With `samples`")


class Ranking(Answer):
    measure: Measure
    metric: Metric = "fastest"
    samples: int | None = Field(None, description="With `samples`: how many sources were drawn")
    direction: Direction
    total: int
    summary: dict[Literal["mean", "max", "sum"], Exact] | None = None
    results: list[Rank]


class Stretch(Shape):
    start: Exact
    end: Exact
    start_time: Date = None
    end_time: Date = None


class StretchReach(Stretch):
    reach: int


class StretchCloseness(StretchReach):
    closeness: float


class StretchEdges(Stretch):
    edges: int


class Timeline(Answer):
    metric: Metric = "fastest"
    vertex: str
    window: Exact
    step: Exact
    total: int
    results: list[StretchCloseness]


class Spread(Answer):
    source: str
    results: list[StretchReach]


class Activity(Answer):
    results: list[StretchEdges]


class SubstreamSize(Substream):
    direction: Direction
    vertices: int


class Index(Answer, IndexSummary):
    sketch_size: int
    seed: int
    appended_edges: int = Field(description="Read after each substream, until the index is next built")
    mean_edges_read: dict[Direction, float] = Field(description="By a query, over all vertices")
    substream_bytes: dict[Direction, int]
    results: list[SubstreamSize]
