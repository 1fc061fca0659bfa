"""What every worker does now and then: queue the work that nobody has, and remove what nobody needs."""

import time

from redis import RedisError

from substream_app.logs import log
from substream_app.memory import release_memory
from substream_app.queue import task_name
from substream_app.store.jobs import Job
from substream_app.store.locks import is_held
from substream_workers.ranking import owner_lock, release_prepared
from substream_workers.shards import Shards
from substream_workers.worker import Worker

_TIDY_SECONDS, _IDLE_SECONDS = 30, 2


class Upkeep:
    def __init__(self, worker: Worker) -> None:
        self._worker, self._next_tidy, self._has_redis = worker, 0.0, True
        self._unattended: set[str] = set()
        self._released = 0.0

    def round(self) -> None:
        worker = self._worker
        open_jobs = worker.jobs.all_open()
        release_prepared(open_jobs)
        self._release_memory(idle=not open_jobs)
        try:
            worker.queues.announce_worker()
            self._call_again(open_jobs)
            self._has_redis = True
        except RedisError as error:
            if self._has_redis:
                log("warning", "redis_unreachable", message=str(error))
            self._has_redis = False
        worker.folder.sweep_staging()
        worker.jobs.keep_newest(worker.settings.kept_jobs)
        if time.monotonic() > self._next_tidy:
            self._next_tidy = time.monotonic() + _TIDY_SECONDS
            worker.folder.keep_reserve()
            for name in worker.folder.graph_names():
                worker.catalog.tidy_if_free(name)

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
            for shard in self._tasks_of(job):
                if (name := task_name(job, shard)) not in waiting and not self._is_taken(job, shard):
                    unattended.add(name)
                    if name in self._unattended:
                        self._worker.queues.call(job, shard)
        self._unattended = unattended

    def _tasks_of(self, job: Job) -> list[int | None]:
        shards = Shards(self._worker.jobs.home(job))
        plan = shards.planned() if job.kind == "ranking" else None
        return [shard for shard in range(plan[0] if plan else 0) if not shards.is_finished(shard)] or [None]

    def _is_taken(self, job: Job, shard: int | None) -> bool:
        if job.kind != "ranking":
            return is_held(self._worker.folder.writer_lock(job.graph))
        home = self._worker.jobs.home(job)
        return is_held(owner_lock(self._worker, job) if shard is None else Shards(home).lock(shard))
