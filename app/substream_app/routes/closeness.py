"""Closeness of some vertices, and how a vertex fares as time passes."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from substream.parameters.for_questions import ClosenessOptions, SpreadOptions, TimelineOptions
from substream.terms import MAX_VERTICES
from substream_app.service import TheService
from substream_app.web import answer_shapes, shapes
from substream_app.web.answers import arguments, ask
from substream_app.web.parameters import (
    Name,
    Shape,
    Source,
    taking,
)
from substream_app.web.problems import QUERY

router = APIRouter(tags=["Closeness"])
_ERRORS = (*QUERY, "vertex_not_found")


@taking(ClosenessOptions)
class ClosenessQuery(Shape):
    vertex: list[str] = Field(
        max_length=MAX_VERTICES, description="Repeat it for several", examples=[["Alder Quay"]]
    )


@taking(TimelineOptions)
class TimelineQuery(Shape):
    vertex: str = Field(examples=["Alder Quay"])


@taking(SpreadOptions)
class SpreadQuery(Shape):
    source: Source


@router.get(
    "/v1/graphs/{name}/closeness",
    summary="Closeness of the named vertices",
    responses=shapes.listing(answer_shapes.Closeness, *_ERRORS),
)
async def closeness(
    service: TheService, request: Request, name: Name, query: Annotated[ClosenessQuery, Query()]
) -> Response:
    """The sum of 1 / max(fastest duration, `closeness_floor`) over the other vertices.

    `curl 'localhost:8000/v1/graphs/ferries/closeness?vertex=Alder+Quay&vertex=Birch+Bay'`
    """
    return await ask(service, request, name, query, lambda graph: graph.closeness(**arguments(query)))


@router.get(
    "/v1/graphs/{name}/timeline",
    summary="Closeness and reach over a sliding window",
    responses=shapes.listing(answer_shapes.Timeline, *_ERRORS),
)
async def timeline(
    service: TheService, request: Request, name: Name, query: Annotated[TimelineQuery, Query()]
) -> Response:
    """The last window is the first that reaches the end, and is cut off there.

    `curl 'localhost:8000/v1/graphs/ferries/timeline?vertex=Alder+Quay&window=4h&step=1h'`
    """
    return await ask(service, request, name, query, lambda graph: graph.timeline(**arguments(query)))


@router.get(
    "/v1/graphs/{name}/spread",
    summary="How many vertices a source has reached as time passes",
    responses=shapes.listing(answer_shapes.Spread, *_ERRORS),
)
async def spread(
    service: TheService, request: Request, name: Name, query: Annotated[SpreadQuery, Query()]
) -> Response:
    """`reach` counts the vertices whose earliest arrival is at the stretch's `end` or before.

    `curl 'localhost:8000/v1/graphs/ferries/spread?source=Alder+Quay&bins=10'`
    """
    return await ask(service, request, name, query, lambda graph: graph.spread(**arguments(query)))
