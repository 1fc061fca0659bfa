"""Find vertices."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.service import TheService
from app.web import shapes
from app.web.answers import arguments, ask
from app.web.parameters import Limit, Name, Rows
from app.web.problems import QUERY

router = APIRouter(tags=["Graphs"])


class SearchQuery(Rows):
    search: str = Field("", max_length=1024, description="Part of an id or a name, in any letter case")
    limit: Limit = 100


@router.get(
    "/v1/graphs/{name}/vertices",
    summary="Find vertices by part of an id or a name",
    responses=shapes.listing(shapes.Vertices, *QUERY),
)
async def vertices(
    service: TheService, request: Request, name: Name, query: Annotated[SearchQuery, Query()]
) -> Response:
    """Whole matches come first, then those that begin with the text.

    `curl 'localhost:8000/v1/graphs/ferries/vertices?search=bay'`
    """
    return await ask(service, request, name, query, lambda graph: graph.vertices(**arguments(query)))
