"""Upload, list, describe and delete graphs."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from substream.parameters.for_questions import Page
from substream.parameters.for_uploads import Indexing, Uploading
from substream.queries.asking import page
from substream_app.service import TheService
from substream_app.web import shapes
from substream_app.web.answers import json_response
from substream_app.web.bodies import FILE_BODY
from substream_app.web.changes import change
from substream_app.web.parameters import (
    Change,
    Name,
    Numbers,
    Parameters,
    taking,
)
from substream_app.web.problems import ON_A_GRAPH, QUEUED, READING, documented

router = APIRouter(tags=["Graphs"])


@taking(Uploading)
class UploadQuery(Change):
    replace: bool = Field(False, description="Replace the graph if the name is taken")


@taking(Page)
class ListQuery(Numbers):
    pass


@router.put(
    "/v1/graphs/{name}",
    summary="Upload a graph and build its index",
    status_code=202,
    responses=shapes.ACCEPTED
    | shapes.plain(
        shapes.Graph, "graph_exists", "forbidden", "bad_request", "too_slow", *READING, *QUEUED, status=201
    ),
    openapi_extra=FILE_BODY,
)
async def upload_graph(
    service: TheService, request: Request, name: Name, query: Annotated[UploadQuery, Query()]
) -> Response:
    """Once accepted, the upload is on disk and will be built. Of two that replace one name, the later wins.

    `curl -T examples/ferries.csv 'localhost:8000/v1/graphs/ferries?wait=60'`
    """
    given = {
        "read": query.read_options(),
        "index": query.of_group(Indexing),
        "replace": query.replace,
    }
    return await change(service, request, name, "upload", query, None, **given)


@router.get("/v1/graphs", summary="List the graphs", responses=shapes.plain(shapes.Graphs))
async def list_graphs(service: TheService, query: Annotated[ListQuery, Query()]) -> Response:
    """By name. A graph that cannot be read is listed with its `error`.

    `curl localhost:8000/v1/graphs`
    """
    graphs = await asyncio.to_thread(service.catalog.describe_all)
    first, end = page(len(graphs), query.of_group(Page))
    return json_response({"total": len(graphs), "results": graphs[first:end]}, query)


@router.get(
    "/v1/graphs/{name}", summary="Describe a graph", responses=shapes.plain(shapes.Graph, *ON_A_GRAPH)
)
async def describe_graph(service: TheService, name: Name, query: Annotated[Numbers, Query()]) -> Response:
    """Its size and times, how its file was read, and its index.

    `curl localhost:8000/v1/graphs/ferries`
    """
    return json_response(await asyncio.to_thread(service.catalog.describe, name), query)


@router.delete(
    "/v1/graphs/{name}",
    summary="Delete a graph",
    status_code=204,
    responses=documented("graph_not_found", "forbidden", "format_too_new", "disk_full"),
)
async def delete_graph(service: TheService, name: Name, query: Annotated[Parameters, Query()]) -> Response:
    """Also cancels the graph's open jobs, and stops its queries.

    `curl -X DELETE localhost:8000/v1/graphs/ferries`
    """
    await asyncio.to_thread(service.catalog.delete, name)
    return Response(status_code=204)
