"""Every failure as an RFC 9457 problem."""

import difflib
import errno
import json
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from substream.errors import CODES, SubstreamError, invalid_parameter
from substream_app.web.parameters import known_to

MEDIA_TYPE = "application/problem+json"
_EVERYWHERE = ("invalid_parameter", "unauthorized", "foreign_origin", "internal_error")
ON_A_GRAPH = ("graph_not_found", "graph_corrupt", "format_too_new")
QUERY = (*ON_A_GRAPH, "too_many_queries", "deadline_exceeded", "not_ready")
QUEUED = ("too_many_jobs", "queue_unavailable", "disk_full", "job_cancelled", "worker_crashed")
READING = tuple(list(CODES)[list(CODES).index("empty_file") : list(CODES).index("too_many_edges") + 1])


def problem_response(error: SubstreamError) -> Response:
    headers = {}
    if error.status in (429, 503):
        headers["Retry-After"] = "1" if error.code == "too_many_queries" else "5"
    if error.status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    return Response(json.dumps(error.problem()), error.status, headers, MEDIA_TYPE)


def disk_full(error: BaseException) -> SubstreamError | None:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return SubstreamError(
            "disk_full",
            "The data folder has no room left. Nothing stored was changed. Free some space and retry.",
        )
    return None


def documented(*codes: str) -> dict[int | str, dict[str, Any]]:
    """A route's errors, for the OpenAPI file."""
    lines: dict[int, list[str]] = {}
    for code in dict.fromkeys((*codes, *_EVERYWHERE)):
        lines.setdefault(CODES[code].status, []).append(f"- `{code}`: {CODES[code].title}")
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": "\n".join(lines[status]), "content": content} for status in sorted(lines)}


def handle_errors(app: FastAPI) -> None:
    async def respond(request: Request, error: Exception) -> Response:
        response = problem_response(_translated(request, error))
        if isinstance(error, HTTPException) and error.headers:
            response.headers.update(error.headers)
        return response

    for kind in (SubstreamError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, respond)


def invalid_field(fault: Any, known: list[str]) -> SubstreamError:
    """One of pydantic's errors, in words."""
    name = next((part for part in fault["loc"] if part not in ("query", "path", "header")), "body")
    if fault["type"] == "extra_forbidden":
        near = difflib.get_close_matches(str(name)[:100], known, 1)
        hint = f"Did you mean `{near[0]}`?" if near else f"This route takes {', '.join(known) or 'none'}."
        return invalid_parameter(name, f"The parameter `{name}` is unknown. {hint}")
    if fault["type"] == "missing":
        return invalid_parameter(name, f"`{name}` is missing. /docs shows what this route needs.")
    return invalid_parameter(name, f"`{name}` is {str(fault.get('input'))[:100]!r}. {fault['msg']}.")


def _translated(request: Request, error: Exception) -> SubstreamError:
    if isinstance(error, SubstreamError):
        return error
    if isinstance(error, RequestValidationError):
        fault = min(error.errors(), key=lambda it: it["type"] != "extra_forbidden")
        return invalid_field(fault, known_to(request.scope["endpoint"]))
    assert isinstance(error, HTTPException)
    code = {404: "not_found", 405: "method_not_allowed"}.get(error.status_code, "bad_request")
    return SubstreamError(
        code, f"{request.method} {request.url.path[:200]}: {error.detail}. /docs lists the routes."
    )
