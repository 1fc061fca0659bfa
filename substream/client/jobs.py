"""Calls that may become a job, and waiting for its end."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Protocol, runtime_checkable
from urllib.parse import parse_qs, urlencode, urlsplit

import httpx

from substream.client.answers import Fields, fields_of
from substream.client.bodies import json_body
from substream.client.calls import Call, Steps
from substream.client.endpoint import job_path, spelled
from substream.errors import SubstreamError
from substream.progress import Progress, silent

_PATIENCE = 4
"""A job outlives a restart of the service, so the wait for it should too."""
_LONGEST_QUERY = 4000
"""Proxies commonly refuse a URL of 8,000 bytes."""


@runtime_checkable
class Countdown(Protocol):
    """A `Progress` that also wants the service's estimate, which is better than one from the shares."""

    def expect(self, seconds: float | None) -> None: ...


def change(call: Call, progress: Progress) -> Steps[None]:
    """An interrupt, or an exception from `progress`, cancels the job. A lost connection does not."""
    response = yield call
    if response.status_code != 202:
        return
    job = _job_in(response)
    try:
        yield from _await_end(job, progress)
    except BaseException as failure:
        from_the_service = isinstance(failure, SubstreamError) and "job" in failure.extra
        if not from_the_service and not isinstance(failure, GeneratorExit):
            with suppress(SubstreamError):
                yield Call("POST", f"{job_path(job['id'])}/cancel", patience=0)
        raise


def answer(path: str, parameters: Mapping[str, Any], progress: Progress = silent) -> Steps[bytes]:
    """The body of a query's answer. A ranking's job is never cancelled, as others may have joined it."""
    asked = dict(parameters)
    if path.endswith("/ranking"):
        asked["wait"] = _wait_for(progress)
    while True:
        try:
            response: httpx.Response = yield from _ask(path, asked)
        except SubstreamError as error:
            if error.code != "ranking_not_kept" or not asked.pop("version", None):
                raise
            continue
        if response.status_code != 202:
            return response.content
        job = yield from _await_end(_job_in(response), progress)
        # The rest of `result_url` is the page and format of whoever asked first. Without the version,
        # a graph that keeps changing would be ranked again and again.
        asked["version"] = parse_qs(urlsplit(job["result_url"]).query).get("version", [None])[0]


def _ask(path: str, asked: dict[str, Any]) -> Steps[httpx.Response]:
    fields = {name: spelled(value) for name, value in asked.items() if value is not None}
    if len(urlencode(fields, True, errors="replace")) > _LONGEST_QUERY:
        in_url = {"wait": fields.pop("wait", None)}  # where it lengthens the timeout
        try:
            response: httpx.Response = yield Call("POST", path, in_url, json_body(fields), repeatable=True)
            return response
        except SubstreamError as error:
            # The first release has no such form, and says one of these.
            if error.code not in ("method_not_allowed", "forbidden"):
                raise
    by_get: httpx.Response = yield Call("GET", path, asked)
    return by_get


def _await_end(job: Fields, progress: Progress) -> Steps[Fields]:
    while job["status"] in ("queued", "running"):
        progress(job["phase"], job["progress"])
        if isinstance(progress, Countdown):
            progress.expect(job["remaining_seconds"])
        call = Call("GET", job_path(job["id"]), {"wait": _wait_for(progress)}, patience=_PATIENCE)
        try:
            job = _job_in((yield call))
        except SubstreamError as error:
            error.extra["job"] = job["id"]
            raise
    if job["error"]:
        raise SubstreamError.from_problem(job["error"] | {"job": job["id"]})
    progress(job["phase"], 1.0)
    return job


def _job_in(response: httpx.Response) -> Fields:
    return fields_of(response.content, "id", "status")


def _wait_for(progress: Progress) -> float:
    """The service answers at once when the job ends, so this only sets how often progress is heard."""
    return 20 if progress is silent else 0.25
