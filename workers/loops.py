"""RQ workers that run on threads of one process, so that kernels are loaded once."""

import time
from typing import Any

from redis import RedisError
from rq import Queue, SimpleWorker
from rq.job import Job
from rq.serializers import JSONSerializer
from rq.timeouts import TimerDeathPenalty

from app.logs import log_failure
from app.queue import Lane, Queues, connect

_DAY = 86_400


class _Loop(SimpleWorker):
    """Locks in the data folder say who has a job, so RQ's heartbeats and retries are not relied on."""

    death_penalty_class = TimerDeathPenalty  # the default one needs the main thread
    max_connection_wait_time = 1.0

    def _install_signal_handlers(self) -> None:
        """The main thread has the signals."""

    def subscribe(self) -> None:
        """Jobs are cancelled through the data folder, so this needs no thread for RQ's commands."""

    def get_heartbeat_ttl(self, job: Job, working_time: float = 0.0) -> int:
        return _DAY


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
