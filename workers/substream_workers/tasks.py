"""What the queues call. A call may come twice, or late; then it finds nothing to do."""

from collections.abc import Callable

from substream_app.logs import log_failure
from substream_app.queue.calls import Lane
from substream_app.store.jobs import Job
from substream_workers import build, ranking
from substream_workers.worker import Worker, the_worker

_WORK: dict[Lane, Callable[[Worker, Job], object]] = {
    "changes": lambda worker, job: build.apply_changes(worker, job.graph),
    "rankings": ranking.rank,
    "shards": ranking.rank_shard,
    "turns": ranking.take_turn,
}


def perform(lane: Lane, job_id: str) -> None:
    try:
        job = the_worker().jobs.find(job_id)
        if job and (lane == "changes" or not job.finished):
            _WORK[lane](the_worker(), job)
    except Exception:
        log_failure("call_failed", job=job_id)
