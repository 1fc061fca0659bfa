"""Export, count, append and remove a graph's edges."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Header, Query, Request, Response
from pydantic import Field

from substream.errors import invalid_parameter
from substream.parameters.for_questions import ActivityOptions
from substream.parameters.for_uploads import Reading
from substream.results.export import export_edges
from substream_app.service import TheService
from substream_app.watch import Watch
from substream_app.web import answer_shapes, answers, shapes
from substream_app.web.bodies import FILE_BODY
from substream_app.web.changes import change
from substream_app.web.parameters import (
    Change,
    Name,
    Parameters,
    Shape,
    taking,
)
from substream_app.web.problems import ON_A_GRAPH, QUERY, QUEUED, READING, documented
from substream_app.web.streaming import Streamed

router = APIRouter(tags=["Edges"])
_CHANGE = (*ON_A_GRAPH, *QUEUED, "forbidden")
_EXPORTS = ("csv", "parquet", "arrow")


class ExportQuery(Parameters):
    format: Literal["csv", "parquet", "arrow"] | None = Field(
        None, description="By `Accept`, or CSV, unless set"
    )


@taking(ActivityOptions)
class ActivityQuery(Shape):
    pass


@taking(Reading)
class AppendQuery(Change):
    pass


class RemoveQuery(Change):
    before: str | None = Field(None, description="Drop the edges that depart before this time")
    vertex: str | None = Field(None, description="Erase this vertex and its edges")


@router.get(
    "/v1/graphs/{name}/edges",
    summary="Export the edges",
    response_class=Response,
    responses={
        200: {
            "description": "The edges",
            "content": {answers.CSV: {}, answers.PARQUET: {}, answers.ARROW: {}},
        },
        304: {"description": "The graph's version is the one in `If-None-Match`"},
        **documented(*QUERY),
    },
)
async def export(
    service: TheService, request: Request, name: Name, query: Annotated[ExportQuery, Query()]
) -> Response:
    """In order of departure. Uploading an export gives the same graph.

    `curl localhost:8000/v1/graphs/ferries/edges`
    """
    theirs = request.scope["substream.headers"]
    format: Any = answers.chosen_format(query.format, theirs, _EXPORTS)

    def work(watch: Watch) -> Response:
        opened = watch.open(name)
        ours = answers.version_headers(answers.Version(name, opened.version, opened.tag), format)
        if answers.is_unchanged(ours, theirs):
            return answers.Reply(304, ours, b"")
        ours += [
            (b"content-type", answers.MEDIA_TYPES[format].encode()),
            (b"content-disposition", f'attachment; filename="{name}.{format}"'.encode()),
        ]
        return Streamed(ours, export_edges(opened.stored.contents.edge_list(), format))

    return await service.query(request, work)


@router.get(
    "/v1/graphs/{name}/activity",
    summary="Count the edges over time",
    responses=shapes.listing(answer_shapes.Activity, *QUERY),
)
async def activity(
    service: TheService, request: Request, name: Name, query: Annotated[ActivityQuery, Query()]
) -> Response:
    """How many depart in each of some equal stretches of time.

    `curl 'localhost:8000/v1/graphs/ferries/activity?bins=10'`
    """
    return await answers.ask(
        service, request, name, query, lambda graph: graph.activity(**answers.arguments(query))
    )


@router.post(
    "/v1/graphs/{name}/edges",
    summary="Append edges",
    responses=shapes.ACCEPTED
    | shapes.plain(shapes.Graph, *_CHANGE, *READING, "idempotency_conflict", "bad_request"),
    openapi_extra=FILE_BODY,
)
async def append(
    service: TheService,
    request: Request,
    name: Name,
    query: Annotated[AppendQuery, Query()],
    idempotency_key: Annotated[str | None, Header(max_length=255, description="Makes a retry safe")] = None,
) -> Response:
    """In any format, read as the first upload was. New vertices and old times are fine.

    `curl 'localhost:8000/v1/graphs/ferries/edges?wait=60' --data-binary @examples/night-ferry.csv`
    """
    return await change(
        service, request, name, "append", query, idempotency_key or None, read=query.read_options()
    )


@router.delete(
    "/v1/graphs/{name}/edges",
    summary="Drop old edges, or erase a vertex",
    responses=shapes.ACCEPTED
    | shapes.plain(shapes.Graph, *_CHANGE, "vertex_not_found", "graph_would_be_empty"),
)
async def remove(
    service: TheService, request: Request, name: Name, query: Annotated[RemoveQuery, Query()]
) -> Response:
    """Vertices left with no edge vanish. Once the job ends, an erased id is in none of the graph's files.

    `curl -X DELETE 'localhost:8000/v1/graphs/ferries/edges?before=2025-06-02T07:00&wait=60'`
    """
    if (query.before is None) == (query.vertex is None):
        raise invalid_parameter(
            "before", "Give either `before` or `vertex`. To remove all, delete the graph."
        )
    if query.vertex is not None:
        return await change(service, request, name, "erase_vertex", query, vertex=query.vertex)
    return await change(service, request, name, "drop_edges", query, before=query.before)
