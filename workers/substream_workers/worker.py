"""What a worker's tasks share, and the frame around each: attempts, progress, cancelling and failure."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from typing import Any

from substream.errors import SubstreamError
from substream.machine.cgroups import memory_limit
from substream_app.logs import log, log_failure
from substream_app.queue.choice import queues_for
from substream_app.settings import Settings, load_settings
from substream_app.store.catalog import Catalog
from substream_app.store.folder import DataFolder
from substream_app.store.holds import Holds
from substream_app.store.jobs import Job, cancelled
from substream_app.web.problems import disk_full
from substream_workers.prepared import Prepared

MAX_ATTEMPTS = 5
_REPORT_SECONDS = 0.2


class Interrupted(Exception):
    """The worker is stopping, or must let go of the graph's files. The job stays open."""


class Worker:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.folder = settings, DataFolder(settings.data_dir)
        self.catalog = Catalog(self.folder)
        self.jobs, self.queues = self.catalog.jobs, queues_for(settings, self.folder.id)
        self.prepared = Prepared()
        self.stopping = False
        self.busy: set[object] = set()
        self.last_worked = 0.0
        self._suspects = threading.Lock()

    @contextmanager
    def attempt(self, job: Job, part: str = "job") -> Iterator[None]:
        """Work on a job that this thread has claimed. A failure ends the job, and goes no further.

        The body must begin with `count_attempt`.
        """
        token, marks = object(), self.jobs.home(job) / f"attempts-{part}"
        self.busy.add(token)
        try:
            # Jobs that were running when a worker died run one at a time, so that only the cause is blamed.
            with self._suspects if marks.exists() else nullcontext():
                yield
        except Exception as failure:
            if isinstance(failure, Interrupted) or getattr(failure, "code", None) == "not_ready":
                with suppress(OSError):
                    os.truncate(marks, max(0, marks.stat().st_size - 1))
            elif self.jobs.is_open(job):
                self.end(job, _as_error(failure, job))
        finally:
            self.last_worked = time.monotonic()
            self.busy.discard(token)

    def count_attempt(self, job: Job, part: str = "job") -> int:
        """How many came before. The file's length is the count: that takes no room on a full disk."""
        with (self.jobs.home(job) / f"attempts-{part}").open("ab") as marks:
            if (earlier := marks.tell()) >= MAX_ATTEMPTS:
                limit = memory_limit()
                raise SubstreamError(
                    "worker_crashed",
                    f"The worker died {MAX_ATTEMPTS} times during this job, most likely for lack of memory. "
                    f"Give it more{f' than {limit / 1e6:,.0f} MB' if limit else ''}, or use a smaller graph.",
                )
            marks.truncate(earlier + 1)
        return earlier

    def check(self, job: Job) -> None:
        if self.stopping:
            raise Interrupted
        if not self.jobs.is_open(job):
            raise cancelled("The job was cancelled.")

    def end(
        self, job: Job, error: SubstreamError | None = None, result: dict[str, Any] | None = None
    ) -> None:
        with self.folder.deciding(job.graph):
            self.jobs.end(job, error, result)
        self.queues.announce_end(job.id)
        log("info", "job_ended", job=job.id, kind=job.kind, graph=job.graph, error=error and error.code)


@cache
def the_worker() -> Worker:
    return Worker(load_settings())


class Reporter:
    """A job's `Progress`. It raises when the job is cancelled, or must be interrupted."""

    def __init__(self, worker: Worker, job: Job, silent: bool = False) -> None:
        self._worker, self._job, self._silent = worker, job, silent
        self.started, self._due, self._share = time.time(), 0.0, 0.0
        self.holds = Holds()
        """On the files that the job reads."""

    def __call__(self, phase: str, share: float) -> None:
        if (now := time.time()) < self._due:
            return
        self._due, self._share = now + _REPORT_SECONDS, max(self._share, share)
        self._worker.check(self._job)
        if self.holds.are_wanted():
            raise Interrupted
        if not self._silent:
            self._worker.jobs.report(self._job, **running(phase, self._share, self.started))


def running(phase: str, share: float, started: float, pace: float | None = None) -> dict[str, Any]:
    """A job's state. `pace` is the share done per second, where the time since `started` does not tell it."""
    seconds = time.time() - started
    pace = pace or (share / seconds if share > 0.02 and seconds > 0.5 else None)
    remaining = round((1 - share) / pace, 1) if pace else None
    state = {"status": "running", "phase": phase, "progress": round(min(share, 1.0), 4)}
    return state | {"started": started, "remaining_seconds": remaining}


def _as_error(failure: Exception, job: Job) -> SubstreamError:
    if error := failure if isinstance(failure, SubstreamError) else disk_full(failure):
        return error
    log_failure("job_failed", job=job.id)
    if isinstance(failure, MemoryError):
        return SubstreamError(
            "worker_crashed", "The worker ran out of memory. Give it more, or use a smaller graph."
        )
    return SubstreamError(
        "internal_error", f"This is a fault in Substream. The worker's log has its cause under {job.id}."
    )
