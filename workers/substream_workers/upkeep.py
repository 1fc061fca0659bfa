"""What every worker does now and then: queue the work that nobody has, and remove what nobody needs."""

import gc
import time
from collections.abc import Iterator
from contextlib import suppress

from substream.errors import SubstreamError
from substream_app.memory import release_memory
from substream_app.queue.calls import Call, Lane
from substream_app.store.jobs import Job
from substream_app.store.locks import is_held
from substream_workers.ranking import owner_lock
from substream_workers.shards import Shards
from substream_workers.worker import Worker

_TIDY_SECONDS, _IDLE_SECONDS = 30, 2


class Upkeep:
    def __init__(self, worker: Worker) -> None:
        self._worker, self._next_tidy = worker, 0.0
        self._unattended: set[Call] = set()
        self._released = 0.0

    def round(self) -> None:
        worker = self._worker
        open_jobs = worker.jobs.all_open()
        worker.prepared.keep_only(open_jobs)
        self._release_memory(idle=not open_jobs)
        with suppress(SubstreamError):  # the queue has logged why
            worker.queues.announce_worker()
            self._call_again(open_jobs)
        if not worker.folder.remove_retired() or open_jobs:
            gc.collect()  # the traceback of a stopped job can keep its graph mapped
        worker.folder.sweep_staging()
        worker.jobs.keep_newest(worker.settings.kept_jobs)
        if time.monotonic() > self._next_tidy:
            self._next_tidy = time.monotonic() + _TIDY_SECONDS
            worker.folder.keep_reserve()
            for name in worker.folder.graph_names():
                worker.catalog.tidy(name)

    def _release_memory(self, idle: bool) -> None:
        """Not between jobs that follow each other closely, unless they have done so for a while."""
        now, worked = time.monotonic(), self._worker.last_worked
        is_due = (idle and worked + _IDLE_SECONDS < now) or self._released + _TIDY_SECONDS < now
        if is_due and self._released < worked + _IDLE_SECONDS:
            self._released = now
            release_memory()

    def _call_again(self, open_jobs: list[Job]) -> None:
        """Only for tasks that were unattended in the last round too: one may be just passing to a worker."""
        waiting, unattended, graphs = self._worker.queues.waiting(), set(), set()
        for job in open_jobs:
            if job.kind != "ranking":
                if job.graph in graphs:
                    continue  # whoever takes a graph's first change takes the others
                graphs.add(job.graph)
            for lane in self._in_want(job):
                if (call := Call(lane, job.id)) not in waiting:
                    unattended.add(call)
                    if call in self._unattended:
                        self._worker.queues.call(lane, job)
        self._unattended = unattended

    def _in_want(self, job: Job) -> Iterator[Lane]:
        worker, shards = self._worker, Shards(self._worker.jobs.home(job))
        if job.kind != "ranking":
            if not is_held(worker.folder.writer_lock(job.graph)):
                yield "changes"
        elif taken := [is_held(shards.lock(shard)) for shard in shards.unfinished()]:
            if not all(taken):
                yield "shards"
            if not any(taken):
                yield "turns"
        elif not is_held(owner_lock(worker, job)):
            yield "rankings"
