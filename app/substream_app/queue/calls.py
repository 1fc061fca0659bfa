"""What both kinds of queue offer."""

from collections.abc import AsyncIterator, Callable
from typing import Literal, NamedTuple, Protocol, get_args

from substream_app.store.jobs import Job

Lane = Literal["changes", "rankings", "shards", "turns"]
"""Each has threads of its own in every worker, so that long work of one kind holds up no other."""
LANES: tuple[Lane, ...] = get_args(Lane)

WORKER_SECONDS = 6
"""A worker that has been silent for this long is missing."""


class Call(NamedTuple):
    lane: Lane
    job_id: str


Task = Callable[[Lane, str], None]


def first_lane(job: Job) -> Lane:
    return "rankings" if job.kind == "ranking" else "changes"


class Queues(Protocol):
    """`require`, `has_worker`, `announce_worker` and `waiting` may raise `queue_unavailable`."""

    def require(self) -> None: ...

    def call(self, lane: Lane, job: Job) -> None: ...

    def has_worker(self) -> bool: ...

    def announce_end(self, job_id: str) -> None: ...

    def endings(self) -> AsyncIterator[str]:
        """The id of each job that ends, from now on."""

    def take_calls(self, threads: dict[Lane, int], task: Task) -> None:
        """Start the threads that make this process a worker."""

    def announce_worker(self) -> None: ...

    def waiting(self) -> set[Call]:
        """The calls that this worker may yet get."""

    def leave(self) -> None:
        """The worker ends."""
