"""The queue between machines: RQ on the user's Redis or Valkey. Each thread of a worker is one RQ worker."""

import asyncio
import logging
import secrets
import threading
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager, suppress

import redis.asyncio
from redis import Redis, RedisError, exceptions
from redis.backoff import NoBackoff
from redis.retry import Retry
from rq import Queue, SimpleWorker
from rq.exceptions import NoSuchJobError
from rq.serializers import JSONSerializer
from rq.timeouts import TimerDeathPenalty

from substream.errors import SubstreamError
from substream_app.logs import log, log_failure
from substream_app.queue.calls import LANES, WORKER_SECONDS, Call, Lane, Task
from substream_app.settings import StartError
from substream_app.store.jobs import Job

_TASK = "substream_workers.tasks.perform"
_KEPT_SECONDS, _HEARTBEAT_SECONDS, _IDLE_SECONDS, _RETRY_SECONDS = 60, 30, 5, 0.5

# In our own words, because a server's may quote the command that held the password.
_WRONG_PASSWORD = "Redis refuses the user name or the password. Correct them in SUBSTREAM_REDIS_URL."
_UNREACHABLE = "Redis is unreachable. Start it, or check SUBSTREAM_REDIS_URL."
_REFUSALS = {
    exceptions.AuthenticationError: _WRONG_PASSWORD,
    exceptions.OutOfMemoryError: "Redis is full. Raise its `maxmemory`, or remove other programs' keys.",
    exceptions.NoPermissionError: "Redis denies this user a command, a key or a channel. Widen its ACL.",
    exceptions.ReadOnlyError: "Redis is a read-only replica. Point SUBSTREAM_REDIS_URL at the primary.",
    exceptions.ResponseError: "Redis refuses to write. Its own log says why.",
}


def connect(url: str) -> Redis:
    return Redis.from_url(url, socket_connect_timeout=1, socket_timeout=2, retry=Retry(NoBackoff(), 1))


def check_at_start(url: str) -> None:
    """Refuse what waiting will not mend. A Redis that is down or full is no reason not to answer queries."""
    try:
        with connect(url) as connection:
            connection.ping()
    except exceptions.AuthenticationError:
        raise StartError(_WRONG_PASSWORD) from None
    except RedisError:
        pass
    except (ValueError, TypeError):
        raise StartError(
            "SUBSTREAM_REDIS_URL has a port or an option that is wrong. Its form is redis://:PASSWORD@HOST:PORT/0."
        ) from None


class _Worker(SimpleWorker):
    death_penalty_class = TimerDeathPenalty  # the default needs the main thread
    max_connection_wait_time = 1.0


class OnRedis:
    def __init__(self, url: str, folder_id: str) -> None:
        self._url, self._redis, self._prefix = url, connect(url), f"substream-{folder_id}"
        self._queues = {lane: self._queue(lane, self._redis) for lane in LANES}
        self._workers: set[_Worker] = set()
        self._fault: str | None = None

    def require(self) -> None:
        with self._explained():
            self._redis.set(f"{self._prefix}-probe", 1, ex=1)  # a full Redis still answers a ping

    def call(self, lane: Lane, job: Job) -> None:
        with suppress(RedisError):
            self._queues[lane].enqueue_call(
                _TASK,
                args=(lane, job.id),
                job_id=f"{job.id}-{secrets.token_hex(4)}",
                description=f"{job.kind} of {job.graph}",
                timeout=-1,
                result_ttl=_KEPT_SECONDS,
                failure_ttl=_KEPT_SECONDS,
            )

    def has_worker(self) -> bool:
        self.require()
        with self._explained():
            return bool(self._redis.exists(f"{self._prefix}-worker"))

    def announce_end(self, job_id: str) -> None:
        with suppress(RedisError):
            self._redis.publish(f"{self._prefix}-endings", job_id)

    async def endings(self) -> AsyncIterator[str]:
        while True:
            with suppress(RedisError, OSError):
                async with (
                    redis.asyncio.Redis.from_url(self._url, socket_connect_timeout=1) as connection,
                    connection.pubsub() as feed,
                ):
                    await feed.subscribe(f"{self._prefix}-endings")
                    while True:
                        if message := await feed.get_message(ignore_subscribe_messages=True, timeout=5):
                            yield message["data"].decode()
            await asyncio.sleep(_RETRY_SECONDS)

    def take_calls(self, threads: dict[Lane, int], task: Task) -> None:
        """RQ finds the task by its name."""
        logging.getLogger("rq").setLevel(logging.CRITICAL)  # or each thread reports each retry
        threading.Thread(target=self._keep_long_calls_alive, daemon=True).start()
        for lane, count in threads.items():
            for _ in range(count):
                threading.Thread(target=self._keep_working, args=(lane,), daemon=True).start()

    def announce_worker(self) -> None:
        with self._explained():
            self._redis.set(f"{self._prefix}-worker", 1, ex=WORKER_SECONDS)

    def waiting(self) -> set[Call]:
        with self._explained():
            return {
                Call(lane, it.partition("-")[0]) for lane in LANES for it in self._queues[lane].get_job_ids()
            }

    def leave(self) -> None:
        with suppress(RedisError):
            for worker in self._workers.copy():
                worker.register_death()  # type: ignore[no-untyped-call]

    def _queue(self, lane: Lane, connection: Redis) -> Queue:
        return Queue(f"{self._prefix}-{lane}", connection=connection, serializer=JSONSerializer)

    def _keep_working(self, lane: Lane) -> None:
        while True:
            try:
                with connect(self._url) as connection:
                    self._work(self._queue(lane, connection))
            except RedisError:  # `announce_worker` reports it
                pass
            except Exception:
                log_failure("loop_failed", lane=lane)
            time.sleep(_RETRY_SECONDS)

    def _work(self, queue: Queue) -> None:
        """The steps of RQ's `work`, which runs only on a main thread. Ends when Redis has forgotten us."""
        worker = _Worker([queue], connection=queue.connection, serializer=JSONSerializer, worker_ttl=45)
        worker.register_birth()  # type: ignore[no-untyped-call]
        self._workers.add(worker)
        try:
            while True:
                worker.check_for_suspension(burst=False)
                if taken := worker.dequeue_job_and_maintain_ttl(_IDLE_SECONDS, _IDLE_SECONDS):
                    worker.execute_job(*taken)
                elif worker not in _Worker.all(queue=queue, serializer=JSONSerializer):
                    return
        finally:
            self._workers.discard(worker)
            worker.register_death()  # type: ignore[no-untyped-call]

    def _keep_long_calls_alive(self) -> None:
        while True:
            time.sleep(_HEARTBEAT_SECONDS)
            for worker in self._workers.copy():
                with suppress(RedisError, NoSuchJobError):
                    for execution in list(worker.executions.values()):
                        worker.maintain_heartbeats(execution.job, execution)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """A fault is logged when it begins, and not again."""
        try:
            yield
        except RedisError as error:
            fault = next(
                (words for kind, words in _REFUSALS.items() if isinstance(error, kind)), _UNREACHABLE
            )
            if fault != self._fault:
                self._fault = fault
                log(
                    "warning",
                    "redis_unreachable" if fault == _UNREACHABLE else "redis_refuses",
                    message=fault,
                )
            raise SubstreamError(
                "queue_unavailable", f"{fault} Until then no new work is taken. Queries still work."
            ) from None
        self._fault = None
