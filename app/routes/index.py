"""Describe a graph's index, or build it again."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.service import TheService
from app.web import shapes
from app.web.answers import arguments, ask
from app.web.changes import change
from app.web.parameters import Change, Indexing, Name, Rows
from app.web.problems import ON_A_GRAPH, QUERY, QUEUED

router = APIRouter(tags=["Index"])


class RebuildQuery(Change, Indexing):
    pass


@router.get(
    "/v1/graphs/{name}/index", summary="Describe the index", responses=shapes.listing(shapes.Index, *QUERY)
)
async def describe_index(
    service: TheService, request: Request, name: Name, query: Annotated[Rows, Query()]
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
    return await change(service, request, name, "reindex", query, index=query.index_settings())
