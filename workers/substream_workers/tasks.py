"""What the queues call by name. A call may come twice, or late; then it finds nothing to do."""

from substream_workers import build, ranking
from substream_workers.worker import the_worker


def change(job_id: str) -> None:
    if job := the_worker().jobs.find(job_id):
        build.apply_changes(the_worker(), job.graph)


def rank(job_id: str) -> None:
    if (job := the_worker().jobs.find(job_id)) and not job.finished:
        ranking.rank(the_worker(), job)


def rank_shard(job_id: str, shard: int) -> None:
    if (job := the_worker().jobs.find(job_id)) and not job.finished:
        ranking.rank_shard(the_worker(), job, shard)
