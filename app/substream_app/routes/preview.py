"""How a file would be read."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from substream.reading.options import ReadOptions
from substream.reading.pipeline import preview
from substream_app.routes.graphs import UploadQuery
from substream_app.service import TheService
from substream_app.web import shapes
from substream_app.web.answers import json_response
from substream_app.web.bodies import FILE_BODY, file_chunks
from substream_app.web.problems import READING

router = APIRouter(tags=["Graphs"])
_MOST_BYTES = 64 * 2**20


class PreviewQuery(UploadQuery):
    truncated: bool = Field(False, description="The body is only the start of the file")


@router.post(
    "/v1/preview",
    summary="See how a file would be read",
    responses=shapes.plain(shapes.Preview, *READING, "bad_request", "forbidden", "too_many_queries"),
    openapi_extra=FILE_BODY,
)
async def preview_file(
    service: TheService, request: Request, query: Annotated[PreviewQuery, Query()]
) -> Response:
    """Takes an upload's body and parameters, looks at its first 64 MiB at most, and stores nothing.

    `curl localhost:8000/v1/preview --data-binary @examples/ferries.csv`
    """
    options, start, truncated = ReadOptions(**query.read_options()), bytearray(), query.truncated
    with service.admitted():
        async for chunk in file_chunks(request, service.settings.max_upload_bytes):
            start += chunk
            if len(start) > _MOST_BYTES:
                truncated = True
                break
    limits = service.settings.read_limits
    return json_response(
        await service.query(request, lambda _: preview(start, options, limits, truncated)), query
    )
