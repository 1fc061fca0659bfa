"""The clients: upload and list graphs, and watch jobs."""

from abc import ABC, abstractmethod
from contextlib import ExitStack
from dataclasses import replace as replaced
from typing import Generic, Literal, Self, Unpack

from substream.client.answers import Fields, fields_of
from substream.client.bodies import body_of
from substream.client.calls import Call, Steps
from substream.client.connection import RETRIES, TIMEOUT, AsyncConnection, Connection
from substream.client.endpoint import Endpoint, graph_path, job_path
from substream.client.jobs import answer, change
from substream.client.operation import Awaiting, Blocking, operation
from substream.client.remote_graph import AsyncRemoteGraph, Remote, RemoteGraph
from substream.errors import SubstreamError
from substream.notices import warn_of
from substream.parameters.for_uploads import Reading, Uploading
from substream.parameters.keywords import spelled_out
from substream.parameters.python_values import plainly
from substream.progress import Progress, silent

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
_PREVIEW_BYTES = 64 * 2**20
_WORTH_ASKING_BYTES = 8 * 2**20


class _Client(ABC, Generic[Remote]):
    url: str

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.url!r})"

    @abstractmethod
    def graph(self, name: str) -> Remote:
        """The graph of that name. This sends nothing: the first query tells whether it exists."""

    @operation
    @spelled_out
    def upload(
        self,
        name: str,
        source: object,
        *,
        replace: bool = False,
        progress: Progress = silent,
        **options: Unpack[Uploading],
    ) -> Steps[Remote]:
        """Send whatever `substream.read` takes, with the same options, and wait until it is built."""
        path = graph_path(name)
        table, plain = yield lambda: plainly(source, options)
        with ExitStack() as opened:
            body = yield lambda: body_of(table, opened, progress)
            if body.size > _WORTH_ASKING_BYTES:
                yield from _check_first(name, replace)
            yield from change(Call("PUT", path, {**plain, "replace": replace}, body), progress)
        warn_of(fields_of((yield from answer(path, {}))).get("warning_details", ()))
        return self.graph(name)

    @operation
    @spelled_out
    def preview(self, source: object, **options: Unpack[Reading]) -> Steps[Fields]:
        """How a file would be read: `read_as`, `warnings`, its first `rows`, and their `edges`."""
        table, plain = yield lambda: plainly(source, options)
        with ExitStack() as opened:
            body = yield lambda: body_of(table, opened)
            asked = {**plain, "truncated": body.size > _PREVIEW_BYTES}
            start = replaced(body, size=min(body.size, _PREVIEW_BYTES))
            response = yield Call("POST", "/v1/preview", asked, start, repeatable=True)
        return fields_of(response.content, "read_as")

    @operation
    def graphs(self) -> Steps[list[Fields]]:
        """Each graph's description, by name."""
        return _listed((yield from answer("/v1/graphs", {})))

    @operation
    def jobs(
        self, *, graph: str | None = None, status: Status | None = None, limit: int = 100, offset: int = 0
    ) -> Steps[list[Fields]]:
        """The open jobs, then the others, newest first."""
        asked = {"graph": graph, "status": status, "limit": limit, "offset": offset}
        return _listed((yield from answer("/v1/jobs", asked)))

    @operation
    def job(self, id: str, *, wait: float = 0) -> Steps[Fields]:
        """A job as it is when it ends, or after `wait` seconds."""
        return fields_of((yield from answer(job_path(id), {"wait": wait})), "status")

    @operation
    def cancel(self, id: str) -> Steps[Fields]:
        """The job afterwards. One that has already taken effect stays as it is."""
        response = yield Call("POST", f"{job_path(id)}/cancel", repeatable=True)
        return fields_of(response.content, "status")


class Client(_Client[RemoteGraph], Blocking):
    """A Substream service. Threads may share one client.

    `url` defaults to SUBSTREAM_URL, then to http://127.0.0.1:8000, and `key` to SUBSTREAM_API_KEY, then
    to SUBSTREAM_READ_KEY. `timeout` bounds the silence within one request, not the wait for a job.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        key: str | None = None,
        timeout: float | None = TIMEOUT,
        retries: int = RETRIES,
    ) -> None:
        self._connection = Connection(Endpoint(url, key, timeout), retries)
        self.url = self._connection.endpoint.url

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.http.close()

    def graph(self, name: str) -> RemoteGraph:
        return RemoteGraph(self._connection, name)


class AsyncClient(_Client[AsyncRemoteGraph], Awaiting):
    """A `Client` whose methods are awaited, all but `graph`."""

    def __init__(
        self,
        url: str | None = None,
        *,
        key: str | None = None,
        timeout: float | None = TIMEOUT,
        retries: int = RETRIES,
    ) -> None:
        self._connection = AsyncConnection(Endpoint(url, key, timeout), retries)
        self.url = self._connection.endpoint.url

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def aclose(self) -> None:
        await self._connection.http.aclose()

    def graph(self, name: str) -> AsyncRemoteGraph:
        return AsyncRemoteGraph(self._connection, name)


def _check_first(name: str, replace: bool) -> Steps[None]:
    """httpx reads no answer until it has sent the whole file. So find a wrong key or a taken name first."""
    try:
        yield Call("GET", graph_path(name))
    except SubstreamError as error:
        if error.code in ("unauthorized", "unreachable"):
            raise
        return
    if not replace:
        raise SubstreamError("graph_exists", f"A graph {name!r} exists. Add `replace=true` to replace it.")


def _listed(body: bytes) -> list[Fields]:
    return list(fields_of(body, "results")["results"])
