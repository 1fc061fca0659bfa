"""What one API process holds: the catalog, the mapped graphs, the queues and the query threads."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from substream.errors import SubstreamError
from substream.storage.manifest import Manifest
from substream_app.queue import Queues
from substream_app.settings import Settings
from substream_app.store.catalog import Catalog
from substream_app.store.folder import DataFolder
from substream_app.store.jobs import Job
from substream_app.store.open_graphs import OpenGraphs
from substream_app.waiting import Waiting

Outcome = TypeVar("Outcome")
_RELEASE_SECONDS = 2


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.folder = settings, DataFolder(settings.data_dir)
        self.catalog, self.graphs = Catalog(self.folder), OpenGraphs(self.folder)
        self.jobs, self.queues = self.catalog.jobs, Queues(settings.queue_url(), self.folder.id)
        self.waiting = Waiting(self.jobs, self.queues)
        # A thread for every admitted query, so that none waits behind a slow one.
        self._threads, self._queries = ThreadPoolExecutor(settings.max_queries, "query"), 0

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        chores = [asyncio.create_task(chore) for chore in (self.waiting.listen(), self._release_graphs())]
        try:
            yield
        finally:
            for chore in chores:
                chore.cancel()
            await asyncio.gather(*chores, return_exceptions=True)

    @contextmanager
    def admitted(self) -> Iterator[None]:
        if self._queries >= self.settings.max_queries:
            raise SubstreamError(
                "too_many_queries",
                f"{self._queries} queries are running, which is SUBSTREAM_MAX_QUERIES. Retry soon.",
            )
        self._queries += 1
        try:
            yield
        finally:
            self._queries -= 1

    async def query(self, work: Callable[[], Outcome]) -> Outcome:
        with self.admitted():
            return await self.on_query_thread(work)

    def on_query_thread(self, work: Callable[[], Outcome]) -> asyncio.Future[Outcome]:
        """For a query that is admitted."""
        return asyncio.get_running_loop().run_in_executor(self._threads, work)

    def check_room(self, job: Job) -> None:
        """Refuse new work that could not be queued. A job that is known already is no new work."""
        if (known := self.jobs.find(job.id)) and not known.finished:
            return
        if (waiting := self.jobs.count_open()) >= self.settings.max_queued_jobs:
            raise SubstreamError(
                "too_many_jobs",
                f"{waiting} jobs are open, which is SUBSTREAM_MAX_QUEUED_JOBS. Retry when some have ended.",
            )
        self.queues.require()

    def submit(self, job: Job, scratch: Path, version: Manifest | None = None) -> Job:
        self.check_room(job)
        job, is_new = self.catalog.accept(job, scratch, version)
        if is_new:
            self.queues.call(job)
        return job

    async def _release_graphs(self) -> None:
        while True:
            await asyncio.sleep(_RELEASE_SECONDS)
            await asyncio.to_thread(self.graphs.release_stale)


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service_of)]
