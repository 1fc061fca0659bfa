"""RQ workers that run on threads of one process, so that kernels are loaded once."""

import time
from typing import Any

from redis import RedisError
from redis.client import Pipeline
from rq import Queue, SimpleWorker
from rq.job import Job
from rq.serializers import JSONSerializer

from substream_app.logs import log_failure
from substream_app.queue import Lane, Queues, connect

_HEARTBEAT_SECONDS = 5


class _Loop(SimpleWorker):
    """Locks in the data folder say who has a job, so RQ's heartbeats and retries are not relied on."""

    max_connection_wait_time = 1.0
    _next_heartbeat = 0.0

    def _install_signal_handlers(self) -> None:
        """The main thread has the signals."""

    def subscribe(self) -> None:
        """Jobs are cancelled through the data folder, so this needs no thread for RQ's commands."""

    def heartbeat(self, timeout: int | None = None, pipeline: Pipeline | None = None) -> None:
        """RQ asks for three per call, and one of them before the work."""
        if time.monotonic() > self._next_heartbeat:
            self._next_heartbeat = time.monotonic() + _HEARTBEAT_SECONDS
            super().heartbeat(timeout, pipeline)

    def execute_job(self, job: Job, queue: Queue) -> None:
        """Without RQ's records of a call, which take as long as a small job."""
        try:
            job.func(*job.args)
        except Exception:
            log_failure("call_failed", call=job.id)
        with self.connection.pipeline() as forgetting:
            forgetting.lrem(queue.intermediate_queue_key, 1, job.id)
            forgetting.delete(job.key)
            forgetting.execute()


def take_calls(queues: Queues, lane: Lane) -> None:
    """RQ's loop ends at some errors of Redis, so a new one is started."""
    while True:
        try:
            with connect(queues.url) as redis:
                serializer: Any = JSONSerializer
                queue = Queue(queues.name(lane), connection=redis, serializer=serializer)
                _Loop([queue], connection=redis, serializer=serializer, worker_ttl=45).work(
                    logging_level="CRITICAL"
                )
        except RedisError:
            pass
        except Exception:
            log_failure("loop_failed", lane=lane)
        time.sleep(0.5)
