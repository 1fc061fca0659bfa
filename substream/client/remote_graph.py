"""A graph on the service: its queries, and the calls that change or export it."""

import os
import secrets
from contextlib import ExitStack
from pathlib import Path
from typing import Generic, Literal, TypeVar, Unpack, cast

from substream.client.bodies import body_of
from substream.client.calls import Call, Steps
from substream.client.connection import AsyncConnection, Connection
from substream.client.jobs import change
from substream.client.operation import Awaiting, Blocking, operation
from substream.client.questions import Queries
from substream.parameters.for_uploads import Indexing, Reading
from substream.parameters.keywords import spelled_out
from substream.parameters.python_values import plainly
from substream.progress import Progress, silent
from substream.terms import Id, Moment

Remote = TypeVar("Remote")
_FORMATS = {".parquet": "parquet", ".arrow": "arrow", ".arrows": "arrow"}


class _Graph(Queries, Generic[Remote]):
    """Changes return the graph, so that `graph = graph.append(...)` works here as in the library."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    @operation
    @spelled_out
    def append(
        self,
        source: object,
        *,
        idempotency_key: str | None = None,
        progress: Progress = silent,
        **options: Unpack[Reading],
    ) -> Steps[Remote]:
        """Add edges, read as the first ones were. Appends with one `idempotency_key` count once."""
        headers = {"idempotency-key": idempotency_key or secrets.token_hex(16)}
        table, plain = yield lambda: plainly(source, options, is_first=False)
        with ExitStack() as opened:
            body = yield lambda: body_of(table, opened, progress)
            call = Call("POST", f"{self._path}/edges", plain, body, headers, repeatable=True)
            return (yield from self._change(call, progress))

    @operation
    def drop_before(self, time: Moment, *, progress: Progress = silent) -> Steps[Remote]:
        """Remove the edges that depart before `time`."""
        return self._change(Call("DELETE", f"{self._path}/edges", {"before": time}), progress)

    @operation
    def erase(self, vertex: Id, *, progress: Progress = silent) -> Steps[Remote]:
        """Remove a vertex and its edges."""
        return self._change(Call("DELETE", f"{self._path}/edges", {"vertex": vertex}), progress)

    @operation
    @spelled_out
    def rebuild(self, *, progress: Progress = silent, **settings: Unpack[Indexing]) -> Steps[Remote]:
        """Build the index again with other settings."""
        return self._change(Call("PUT", f"{self._path}/index", settings), progress)

    @operation
    def export(
        self, file: str | os.PathLike[str], *, format: Literal["csv", "parquet", "arrow"] | None = None
    ) -> Steps[None]:
        """Write the edges to a file, which appears only once it is whole. Its ending sets the format."""
        path = Path(file).resolve()
        partial = path.with_name(f".{path.name[:50]}.{secrets.token_hex(4)}")
        asked = {"format": format or _FORMATS.get(Path(file).suffix.lower(), "csv")}
        if path.exists() and not path.is_file():
            raise OSError(f"{file} is not a regular file, so an export cannot take its place")
        try:
            with partial.open("xb") as sink:
                yield Call("GET", f"{self._path}/edges", asked, sink=sink)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)

    @operation
    def delete(self) -> Steps[None]:
        """Delete the graph, and cancel its open jobs."""
        yield Call("DELETE", self._path)

    def _change(self, call: Call, progress: Progress) -> Steps[Remote]:
        yield from change(call, progress)
        return cast(Remote, self)


class RemoteGraph(_Graph["RemoteGraph"], Blocking):
    """From `Client.graph` or `Client.upload`. Each query is answered by the graph's latest version."""

    def __init__(self, connection: Connection, name: str) -> None:
        super().__init__(name)
        self._connection = connection


class AsyncRemoteGraph(_Graph["AsyncRemoteGraph"], Awaiting):
    """A `RemoteGraph` whose methods are awaited."""

    def __init__(self, connection: AsyncConnection, name: str) -> None:
        super().__init__(name)
        self._connection = connection
