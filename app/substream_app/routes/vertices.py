"""Find vertices."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from substream.parameters.for_questions import Page
from substream_app.service import TheService
from substream_app.web import answer_shapes, shapes
from substream_app.web.answers import arguments, ask
from substream_app.web.parameters import (
    Limit,
    Name,
    Shape,
    taking,
)
from substream_app.web.problems import QUERY

router = APIRouter(tags=["Graphs"])


@taking(Page)
class SearchQuery(Shape):
    search: str = Field("", max_length=1024, description="Part of an id or a name, in any letter case")
    limit: Limit = 100


@router.get(
    "/v1/graphs/{name}/vertices",
    summary="Find vertices by part of an id or a name",
    responses=shapes.listing(answer_shapes.Vertices, *QUERY),
)
async def vertices(
    service: TheService, request: Request, name: Name, query: Annotated[SearchQuery, Query()]
) -> Response:
    """Whole matches come first, then those that begin with the text.

    `curl 'localhost:8000/v1/graphs/ferries/vertices?search=bay'`
    """
    return await ask(service, request, name, query, lambda graph: graph.vertices(**arguments(query)))
