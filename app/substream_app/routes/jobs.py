"""Watch and cancel background work."""

import asyncio
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Path, Query, Response
from pydantic import Field

from substream.terms import MAX_ROWS
from substream_app.service import TheService
from substream_app.store.jobs import Status
from substream_app.web import shapes
from substream_app.web.answers import json_response
from substream_app.web.parameters import (
    Parameters,
    Wait,
)

router = APIRouter(tags=["Jobs"])
JobId = Annotated[str, Path(examples=["5f0c9a1e7b3d2c4a6e8f1b0d"])]


class JobsQuery(Parameters):
    graph: str | None = Field(None, description="Only this graph's")
    status: Status | None = None
    limit: int = Field(100, ge=0, le=MAX_ROWS)
    offset: int = Field(0, ge=0, le=MAX_ROWS, description="Rows to skip")


class JobQuery(Parameters):
    wait: Wait = Field(0, description="Seconds to wait for the job to end")


@router.get("/v1/jobs", summary="List jobs", responses=shapes.plain(shapes.Jobs))
async def list_jobs(service: TheService, query: Annotated[JobsQuery, Query()]) -> Response:
    """The open ones, then the others, newest first.

    `curl 'localhost:8000/v1/jobs?graph=ferries'`
    """
    matching = (
        job.describe(service.settings.path_prefix)
        for job in service.jobs.newest_first()
        if query.graph in (None, job.graph) and query.status in (None, job.status)
    )
    rows = islice(matching, query.offset, query.offset + query.limit)
    return json_response({"results": await asyncio.to_thread(lambda: list(rows))})


@router.get("/v1/jobs/{id}", summary="Describe a job", responses=shapes.plain(shapes.Job, "job_not_found"))
async def describe_job(service: TheService, id: JobId, query: Annotated[JobQuery, Query()]) -> Response:
    """Its phase and progress, and in the end its `result_url` or its `error`.

    `curl 'localhost:8000/v1/jobs/JOB?wait=10'`
    """
    job = await service.waiting.for_end(service.jobs.require(id), query.wait)
    return json_response(job.describe(service.settings.path_prefix))


@router.post(
    "/v1/jobs/{id}/cancel",
    summary="Cancel a job",
    responses=shapes.plain(shapes.Job, "job_not_found", "forbidden"),
)
async def cancel_job(service: TheService, id: JobId, query: Annotated[Parameters, Query()]) -> Response:
    """A job that has already taken effect stays as it is; `status` tells which.

    `curl -X POST localhost:8000/v1/jobs/JOB/cancel`
    """
    job = await asyncio.to_thread(service.catalog.cancel, id)
    await asyncio.to_thread(service.queues.announce_end, id)
    return json_response(job.describe(service.settings.path_prefix))
