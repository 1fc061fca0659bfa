"""What the queues call by name. A call may come twice, or late; then it finds nothing to do."""

from workers import build, ranking
from workers.workshop import Workshop

workshop: Workshop


def change(job_id: str) -> None:
    if job := workshop.jobs.find(job_id):
        build.apply_changes(workshop, job.graph)


def rank(job_id: str) -> None:
    if (job := workshop.jobs.find(job_id)) and not job.finished:
        ranking.rank(workshop, job)


def rank_shard(job_id: str, shard: int) -> None:
    if (job := workshop.jobs.find(job_id)) and not job.finished:
        ranking.rank_shard(workshop, job, shard)
