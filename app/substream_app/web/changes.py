"""Turning a request into a job that changes a graph."""

import asyncio
import hashlib
import json
import secrets
from dataclasses import replace
from typing import Any

from fastapi import Request, Response

from substream_app.logs import log
from substream_app.service import Service
from substream_app.store.jobs import BODY, Job, Kind
from substream_app.web.answers import change_response
from substream_app.web.bodies import receive_file
from substream_app.web.parameters import Change


async def change(
    service: Service,
    request: Request,
    name: str,
    kind: Kind,
    query: Change,
    key: str | None = None,
    **parameters: Any,
) -> Response:
    """All that can be refused is refused before the body is read."""
    job = Job(secrets.token_hex(12), kind, name, f"/v1/graphs/{name}", parameters)

    def check() -> Job:
        upload = service.catalog.check(job)
        # A retry joins the job. Where its id differs, as when that upload fails, the worker sees the key.
        keyed = job if key is None else replace(job, id=_digest(name, upload, key))
        service.check_room(keyed)
        return keyed

    job = await asyncio.to_thread(check)
    with service.folder.scratch() as scratch:
        if kind in ("upload", "append"):
            checksum = await receive_file(request, scratch / BODY, service.settings.max_upload_bytes)
            if key is not None:
                given = parameters | {"key": _digest(key)}
                job = replace(job, parameters=given, fingerprint=_digest(checksum, parameters))
        job = await asyncio.to_thread(service.submit, job, scratch)
    log("info", "job_accepted", request_id=request.scope["substream.id"], job=job.id, kind=kind, graph=name)
    return await change_response(service, job, query)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]
