"""What one API process holds: the catalog, the mapped graphs, the queues and the query threads."""

import asyncio
import gc
import math
import time
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from contextvars import Context
from itertools import count
from pathlib import Path
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from substream.errors import SubstreamError
from substream.progress import WATCHER
from substream.storage.manifest import Manifest
from substream_app.compiling import is_compiling
from substream_app.logs import log_failure
from substream_app.queue.calls import first_lane
from substream_app.queue.choice import queues_for
from substream_app.settings import Settings
from substream_app.store.catalog import Catalog
from substream_app.store.folder import DataFolder
from substream_app.store.jobs import Job
from substream_app.store.open_graphs import OpenGraphs
from substream_app.waiting import Waiting
from substream_app.watch import Watch, Withdrawn
from substream_app.web.metrics import RUNNING_QUERIES

Outcome = TypeVar("Outcome")
_RELEASE_SECONDS = 0.5
_CLOSING_SECONDS = 0.25
"""What a query that is under way still gets when the process is told to stop."""


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.folder = settings, DataFolder(settings.data_dir)
        self.catalog, self.graphs = Catalog(self.folder), OpenGraphs(self.folder)
        self.jobs, self.queues = self.catalog.jobs, queues_for(settings, self.folder.id)
        self.waiting = Waiting(self.jobs, self.queues)
        # A thread for every admitted query, so that none waits behind a slow one.
        self._threads, self._queries = ThreadPoolExecutor(settings.max_queries, "query"), 0
        self._closes_at = math.inf

    def drain(self) -> None:
        self.waiting.draining = True
        self._closes_at = min(self._closes_at, time.monotonic() + _CLOSING_SECONDS)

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
            with RUNNING_QUERIES.track_inprogress():
                yield
        finally:
            self._queries -= 1

    async def query(self, request: Request, work: Callable[[Watch], Outcome]) -> Outcome:
        """On a thread, until the `Watch` stops it. The request's body must have been read."""
        seconds = None if is_compiling.is_set() else self.settings.max_query_seconds
        watch = Watch(self.catalog, self.graphs, seconds, lambda: time.monotonic() > self._closes_at)
        with self.admitted():
            listening = asyncio.create_task(_notice_hang_up(request, watch))
            try:
                return await self.on_query_thread(lambda: Context().run(_watched, work, watch))
            finally:
                listening.cancel()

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
            self.queues.call(first_lane(job), job)
        return job

    async def _release_graphs(self) -> None:
        for turn in count():
            await asyncio.sleep(_RELEASE_SECONDS)
            try:
                await asyncio.to_thread(self._let_go, thorough=turn % 4 == 0)
            except OSError:
                log_failure("upkeep_failed")

    def _let_go(self, thorough: bool) -> None:
        self.graphs.release_stale()
        if not self.folder.remove_retired() or thorough:
            gc.collect()  # the traceback of a failed query can keep its graph mapped


def _watched(work: Callable[[Watch], Outcome], watch: Watch) -> Outcome:
    WATCHER.set(watch)
    while True:
        try:
            outcome = work(watch)
        except Withdrawn:  # begin again with what the folder holds now, which may be nothing
            watch.let_go()
        else:
            watch.has_answer = True
            return outcome


async def _notice_hang_up(request: Request, watch: Watch) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    watch.hung_up = True


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service_of)]
