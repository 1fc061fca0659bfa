"""The RQ queues. They only wake workers: what is to be done is on disk, and a lost call is made again."""

import secrets
from contextlib import suppress
from typing import Literal

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry
from rq import Queue
from rq.serializers import JSONSerializer

from substream.errors import SubstreamError
from substream_app.store.jobs import Job

Lane = Literal["changes", "rankings", "shards"]
"""Each has threads of its own in every worker, so that a long ranking holds up no upload."""

TASKS: dict[Lane, str] = {
    "changes": "substream_workers.tasks.change",
    "rankings": "substream_workers.tasks.rank",
    "shards": "substream_workers.tasks.rank_shard",
}
_WORKER_SECONDS = 6


def connect(url: str) -> Redis:
    return Redis.from_url(url, socket_connect_timeout=1, socket_timeout=2, retry=Retry(NoBackoff(), 1))


def task_name(job: Job, shard: int | None) -> str:
    return job.id if shard is None else f"{job.id}_{shard}"


class Queues:
    def __init__(self, url: str, folder_id: str) -> None:
        self.url, self.redis, self._prefix = url, connect(url), f"substream-{folder_id}"
        self.endings = f"{self._prefix}-endings"
        """The channel that carries the id of each job that ends."""
        self._queues = {
            lane: Queue(self.name(lane), connection=self.redis, serializer=JSONSerializer) for lane in TASKS
        }

    def name(self, lane: Lane) -> str:
        return f"{self._prefix}-{lane}"

    def require(self) -> None:
        try:
            self.redis.ping()
        except RedisError:
            raise SubstreamError(
                "queue_unavailable",
                "Redis is unreachable, so no new work is taken. Queries still work. Retry soon.",
            ) from None

    def call(self, job: Job, shard: int | None = None) -> None:
        lane: Lane = "changes" if job.kind != "ranking" else "rankings" if shard is None else "shards"
        with suppress(RedisError), self.redis.pipeline() as together:
            self._queues[lane].enqueue_call(
                TASKS[lane],
                args=(job.id,) if shard is None else (job.id, shard),
                job_id=f"{task_name(job, shard)}-{secrets.token_hex(4)}",
                failure_ttl=60,
                pipeline=together,
            )
            together.execute()

    def waiting(self) -> set[str]:
        """The names of the tasks that are in a queue."""
        return {call.split("-")[0] for queue in self._queues.values() for call in queue.get_job_ids()}

    def announce_end(self, job_id: str) -> None:
        with suppress(RedisError):
            self.redis.publish(self.endings, job_id)

    def announce_worker(self) -> None:
        self.redis.set(f"{self._prefix}-worker", 1, ex=_WORKER_SECONDS)

    def has_worker(self) -> bool:
        return bool(self.redis.exists(f"{self._prefix}-worker"))
