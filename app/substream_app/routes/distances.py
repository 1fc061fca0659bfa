"""Distances: from or to one vertex, between a pair, and between many."""

import json
from decimal import Decimal
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field, StrictInt, ValidationError

from substream.errors import SubstreamError
from substream.graph import Graph
from substream.parameters.for_questions import DistanceOptions, PathOptions, ProfileOptions
from substream.results.result import Distances
from substream.terms import MAX_VERTICES
from substream_app.service import TheService
from substream_app.web import answer_shapes, shapes
from substream_app.web.answers import arguments, ask
from substream_app.web.bodies import question_body
from substream_app.web.parameters import (
    Name,
    Parameters,
    Shape,
    Source,
    Target,
    taking,
)
from substream_app.web.problems import QUERY, invalid_field

router = APIRouter(tags=["Distances"])
_ERRORS = (*QUERY, "vertex_not_found")


@taking(DistanceOptions)
class DistancesQuery(Shape):
    source: list[str] = Field(
        default_factory=list,
        max_length=MAX_VERTICES,
        description="Repeat it for the best of several",
        examples=[["Alder Quay"]],
    )


class PairQuery(Shape):
    source: Source
    target: Target


@taking(PathOptions)
class PathQuery(PairQuery):
    pass


@taking(ProfileOptions)
class ProfileQuery(PairQuery):
    pass


@taking(PathOptions, as_json=True)
class TableBody(Parameters):
    sources: list[str | StrictInt] = Field(min_length=1)
    targets: list[str | StrictInt] = Field(min_length=1)


def distances_of(graph: Graph, query: DistancesQuery) -> Distances:
    given = arguments(query)
    return graph.distances(given.pop("source") or None, **given)


@router.get(
    "/v1/graphs/{name}/distances",
    summary="From one vertex to all others, or from all others to one",
    responses=shapes.listing(answer_shapes.Distances, *_ERRORS),
)
async def distances(
    service: TheService, request: Request, name: Name, query: Annotated[DistancesQuery, Query()]
) -> Response:
    """Best first, ties by id. The vertex itself is not listed.

    `curl 'localhost:8000/v1/graphs/ferries/distances?source=Alder+Quay&limit=5'`
    """
    return await ask(service, request, name, query, lambda graph: distances_of(graph, query))


@router.get(
    "/v1/graphs/{name}/path",
    summary="One best path, edge by edge",
    responses=shapes.listing(answer_shapes.Path, *_ERRORS),
)
async def path(
    service: TheService, request: Request, name: Name, query: Annotated[PathQuery, Query()]
) -> Response:
    """With no path, `distance` is null. To learn only whether there is one, `earliest_arrival` is quickest.

    `curl 'localhost:8000/v1/graphs/ferries/path?source=Alder+Quay&target=Tern+Rock'`
    """
    return await ask(service, request, name, query, lambda graph: graph.path(**arguments(query)))


@router.get(
    "/v1/graphs/{name}/profile",
    summary="The timetable between two vertices",
    responses=shapes.listing(answer_shapes.Profile, *_ERRORS),
)
async def profile(
    service: TheService, request: Request, name: Name, query: Annotated[ProfileQuery, Query()]
) -> Response:
    """Every departure and arrival such that no other walk leaves as late and arrives as early.

    `curl 'localhost:8000/v1/graphs/ferries/profile?source=Alder+Quay&target=Tern+Rock'`
    """
    return await ask(service, request, name, query, lambda graph: graph.profile(**arguments(query)))


_TABLE_EXAMPLE = {"sources": ["Alder Quay", "Birch Bay"], "targets": ["Tern Rock", "Gull Point"]}
_TABLE_CONTENT = {"application/json": {"schema": TableBody.model_json_schema(), "example": _TABLE_EXAMPLE}}


@router.post(
    "/v1/graphs/{name}/table",
    summary="Many sources by many targets",
    responses=shapes.listing(
        answer_shapes.Table, *_ERRORS, "table_too_large", "upload_too_large", "bad_request"
    ),
    openapi_extra={"requestBody": {"required": True, "content": _TABLE_CONTENT}},
)
async def table(
    service: TheService, request: Request, name: Name, query: Annotated[Shape, Query()]
) -> Response:
    """A row per source, with null where there is no path. CSV and Arrow have a row per pair.

    `curl localhost:8000/v1/graphs/ferries/table -d '{"sources": ["Alder Quay"], "targets": ["Tern Rock"]}'`
    """
    body, most = await question_body(request), service.settings.max_table_cells
    return await ask(
        service, request, name, query, lambda graph: graph.table(**_parsed(body), max_cells=most)
    )


def _parsed(body: bytes) -> dict[str, Any]:
    try:
        return dict(TableBody.model_validate(json.loads(body, parse_float=Decimal)))
    except ValidationError as invalid:
        raise invalid_field(invalid.errors()[0], list(TableBody.model_fields)) from None
    except (ValueError, RecursionError, ArithmeticError):
        detail = f"The body is not plain JSON. Send, for example, {json.dumps(_TABLE_EXAMPLE)}."
        raise SubstreamError("bad_request", detail) from None
