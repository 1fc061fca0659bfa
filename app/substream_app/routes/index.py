"""Describe a graph's index, or build it again."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from substream.parameters.for_questions import Page
from substream.parameters.for_uploads import Indexing
from substream_app.service import TheService
from substream_app.web import answer_shapes, shapes
from substream_app.web.answers import arguments, ask
from substream_app.web.changes import change
from substream_app.web.parameters import (
    Change,
    Name,
    Shape,
    taking,
)
from substream_app.web.problems import ON_A_GRAPH, QUERY, QUEUED

router = APIRouter(tags=["Index"])


@taking(Page)
class IndexQuery(Shape):
    pass


@taking(Indexing)
class RebuildQuery(Change):
    pass


@router.get(
    "/v1/graphs/{name}/index",
    summary="Describe the index",
    responses=shapes.listing(answer_shapes.Index, *QUERY),
)
async def describe_index(
    service: TheService, request: Request, name: Name, query: Annotated[IndexQuery, Query()]
) -> Response:
    """Each substream's edges and vertices, outbound and inbound, and the mean edges that a query reads.

    `curl localhost:8000/v1/graphs/ferries/index`
    """
    return await ask(service, request, name, query, lambda graph: graph.index(**arguments(query)))


@router.put(
    "/v1/graphs/{name}/index",
    summary="Build the index again with other settings",
    responses=shapes.ACCEPTED | shapes.plain(shapes.Graph, *ON_A_GRAPH, *QUEUED, "forbidden", "too_slow"),
)
async def rebuild_index(
    service: TheService, request: Request, name: Name, query: Annotated[RebuildQuery, Query()]
) -> Response:
    """From the stored edges. The old version answers until the new one is ready.

    `curl -X PUT 'localhost:8000/v1/graphs/ferries/index?strategy=sketch&substreams=4&wait=60'`
    """
    return await change(service, request, name, "reindex", query, index=query.of_group(Indexing))
