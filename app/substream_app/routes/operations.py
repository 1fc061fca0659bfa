"""Health, readiness and metrics."""

import asyncio
import os
import shutil
from typing import Annotated

from fastapi import APIRouter, Query, Response

from substream.errors import SubstreamError
from substream_app.service import Service, TheService
from substream_app.web import shapes
from substream_app.web.answers import json_response
from substream_app.web.metrics import exposition
from substream_app.web.parameters import Parameters
from substream_app.web.problems import documented

router = APIRouter(tags=["Operations"])
_LEAST_FREE_BYTES = 2**20


@router.get("/health", summary="Whether the process answers", responses=shapes.plain(shapes.Health))
async def health(query: Annotated[Parameters, Query()]) -> Response:
    """Queries on stored graphs work whenever this does. Needs no key.

    `curl localhost:8000/health`
    """
    return json_response({"status": "ok"})


@router.get(
    "/ready", summary="Whether new work can be done", responses=shapes.plain(shapes.Health, "not_ready")
)
async def ready(service: TheService, query: Annotated[Parameters, Query()]) -> Response:
    """If not, `missing` names what is: `redis`, `worker` or `disk`. Needs no key.

    `curl localhost:8000/ready`
    """
    if missing := await asyncio.to_thread(_missing, service):
        raise SubstreamError("not_ready", " ".join(missing.values()), missing=list(missing))
    return json_response({"status": "ok"})


@router.get(
    "/metrics",
    summary="Prometheus metrics",
    response_class=Response,
    responses={200: {"description": "The metrics", "content": {"text/plain": {}}}, **documented()},
)
async def metrics(service: TheService, query: Annotated[Parameters, Query()]) -> Response:
    """Requests and their latency by route, running queries, open jobs, job times, and the disk.

    `curl localhost:8000/metrics`
    """
    return Response(
        await asyncio.to_thread(exposition, service.catalog), media_type="text/plain; version=0.0.4"
    )


def _missing(service: Service) -> dict[str, str]:
    """Each with its remedy."""
    missing = {}
    try:
        if not service.queues.has_worker():
            missing["worker"] = "No worker is running: start `substream worker` on the same data folder."
    except SubstreamError as error:
        missing["redis"] = error.detail
    staging = service.folder.staging
    if not os.access(staging, os.W_OK) or shutil.disk_usage(staging).free < _LEAST_FREE_BYTES:
        missing["disk"] = "The data folder is full or cannot be written."
    return missing
