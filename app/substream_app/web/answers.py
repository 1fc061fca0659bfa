"""Results, graphs and jobs as HTTP responses."""

import re
from collections.abc import Callable
from itertools import chain
from typing import Any, NamedTuple

from fastapi import Request, Response
from starlette.types import Receive, Scope, Send

from substream.errors import SubstreamError
from substream.graph import Graph
from substream.results.rendering import (
    PIECE_ROWS,
    PIECES_AT_ONCE,
    result_arrow,
    result_csv,
    result_json,
    to_json,
)
from substream.results.result import Path, Result
from substream.storage.folder import description
from substream_app.service import Service
from substream_app.store.jobs import Job
from substream_app.watch import Watch
from substream_app.web.access import Headers
from substream_app.web.parameters import Change, Numbers, Shape
from substream_app.web.streaming import Streamed

JSON, CSV, ARROW = "application/json", "text/csv", "application/vnd.apache.arrow.stream"
PARQUET = "application/vnd.apache.parquet"
MEDIA_TYPES = {"json": JSON, "csv": f"{CSV}; charset=utf-8", "arrow": ARROW, "parquet": PARQUET}
_FORMATS = {JSON: "json", CSV: "csv", ARROW: "arrow", PARQUET: "parquet"}
STREAMED_ROWS = PIECES_AT_ONCE * PIECE_ROWS
"""Fewer are quicker when they are made at once, and read with a known length."""


class Version(NamedTuple):
    """What an answer was computed on."""

    name: str
    number: int
    tag: str


class Reply(Response):
    """Takes its headers ready-made, which is most of what a small response costs."""

    def __init__(self, status: int, headers: list[tuple[bytes, bytes]], *pieces: bytes | memoryview) -> None:
        self.status_code, self.raw_headers, self.background, self._pieces = status, headers, None, pieces

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
        for piece in self._pieces[:-1]:
            await send({"type": "http.response.body", "body": piece, "more_body": True})
        await send({"type": "http.response.body", "body": self._pieces[-1]})


def chosen_format(
    given: str | None, headers: Headers, offered: tuple[str, ...] = ("json", "csv", "arrow")
) -> str:
    accept = headers.get(b"accept", b"*/*")
    if given or accept == b"*/*":
        return given or offered[0]
    wishes: dict[str, float] = {}
    for wish in accept.decode("latin-1").lower().split(","):
        weight = re.search(r"; *q=([01](\.\d*)?)", wish)
        if (format := _FORMATS.get(wish.partition(";")[0].strip(), "")) in offered:
            wishes[format] = float(weight[1]) if weight else 1.0
    return max(wishes, key=wishes.__getitem__) if any(wishes.values()) else offered[0]


def version_headers(version: Version, format: str) -> list[tuple[bytes, bytes]]:
    return [
        (b"etag", f'"{version.tag}-{format}"'.encode()),
        (b"cache-control", b"private, no-cache"),
        (b"vary", b"accept"),
        (b"substream-graph", version.name.encode()),
        (b"substream-version", b"%d" % version.number),
    ]


def is_unchanged(ours: list[tuple[bytes, bytes]], theirs: Headers) -> bool:
    known = theirs.get(b"if-none-match")
    return known is not None and ours[0][1] in known


def answer(version: Version, query: Shape, headers: Headers, compute: Callable[[], Result]) -> Response:
    format = chosen_format(query.format, headers)
    ours = version_headers(version, format)
    if is_unchanged(ours, headers):
        return Reply(304, ours, b"")
    result, heading = compute(), {"graph": version.name, "version": version.number}
    if format == "json":
        pieces = result_json(
            result, heading, query.numbers == "string", "edges" if type(result) is Path else "results"
        )
    else:
        pieces = result_csv(result) if format == "csv" else result_arrow(result, heading)
    ours.append((b"content-type", MEDIA_TYPES[format].encode()))
    if len(result) > STREAMED_ROWS:
        # The rows are sorted for the first piece, and a failure can still be told.
        return Streamed(ours, chain([next(pieces)], pieces))
    body = list(pieces)
    return Reply(200, [*ours, (b"content-length", b"%d" % sum(map(len, body)))], *body)


async def ask(
    service: Service, request: Request, name: str, query: Shape, compute: Callable[[Graph], Result]
) -> Response:
    """Answer on a query thread, from one whole version of the graph."""
    headers = request.scope["substream.headers"] if request.method == "GET" else {b"accept": _accept(request)}

    def work(watch: Watch) -> Response:
        opened = watch.open(name)
        return answer(
            Version(name, opened.version, opened.tag), query, headers, lambda: compute(opened.graph)
        )

    return await service.query(request, work)


def arguments(query: Shape) -> dict[str, Any]:
    """Parameters have the names that the library gives them."""
    return {name: value for name, value in query.__dict__.items() if name not in ("format", "numbers")}


def json_response(
    fields: dict[str, Any], query: Numbers | None = None, status: int = 200, **headers: str
) -> Response:
    return Response(to_json(fields, bool(query and query.numbers == "string")), status, headers, JSON)


def job_response(service: Service, job: Job) -> Response:
    """For a job that has no result yet, or never will."""
    if job.error:
        raise SubstreamError.from_problem(job.error | {"job": job.id})
    prefix = service.settings.path_prefix
    return json_response(job.describe(prefix), status=202, location=f"{prefix}/v1/jobs/{job.id}")


async def change_response(service: Service, job: Job, query: Change) -> Response:
    if query.wait:
        job = await service.waiting.for_end(job, query.wait)
    if not (query.wait and job.result):
        return job_response(service, job)
    if job.kind == "upload":
        return json_response(
            description(job.result), query, 201, location=service.settings.path_prefix + job.result_url
        )
    return json_response(description(job.result), query)


def _accept(request: Request) -> bytes:
    return request.headers.get("accept", "*/*").encode("latin-1")
