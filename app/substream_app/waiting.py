"""Lets a request wait for a job without polling delays, and without a thread."""

import asyncio
from collections import defaultdict
from contextlib import suppress

from substream_app.queue.calls import Queues
from substream_app.store.jobs import Job, Jobs

_RECHECK_SECONDS = 0.5
"""Announcements can be lost, so the disk is asked too."""


class Waiting:
    def __init__(self, jobs: Jobs, queues: Queues) -> None:
        self._jobs, self._queues = jobs, queues
        self._waiters: dict[str, set[asyncio.Event]] = defaultdict(set)
        self.draining = False
        """Set when the process is told to stop. Waiting requests then get their 202 at once."""

    async def for_end(self, job: Job, seconds: float) -> Job:
        """The job as it is when it ends or the time is up."""
        ended, clock = asyncio.Event(), asyncio.get_running_loop().time
        deadline = clock() + seconds
        self._waiters[job.id].add(ended)
        try:
            while True:
                job = self._jobs.find(job.id) or job
                if job.finished or clock() >= deadline or self.draining:
                    return job
                with suppress(TimeoutError):
                    await asyncio.wait_for(ended.wait(), min(_RECHECK_SECONDS, deadline - clock()))
                ended.clear()
        finally:
            self._waiters[job.id].discard(ended)
            if not self._waiters[job.id]:
                del self._waiters[job.id]

    async def listen(self) -> None:
        async for job_id in self._queues.endings():
            for ended in self._waiters.get(job_id, ()):
                ended.set()
