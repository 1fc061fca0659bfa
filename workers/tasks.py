"""What the queues call by name. A call may come twice, or late; then it finds nothing to do."""

from workers import build, ranking
from workers.workshop import the_workshop


def change(job_id: str) -> None:
    if job := the_workshop().jobs.find(job_id):
        build.apply_changes(the_workshop(), job.graph)


def rank(job_id: str) -> None:
    if (job := the_workshop().jobs.find(job_id)) and not job.finished:
        ranking.rank(the_workshop(), job)


def rank_shard(job_id: str, shard: int) -> None:
    if (job := the_workshop().jobs.find(job_id)) and not job.finished:
        ranking.rank_shard(the_workshop(), job, shard)
