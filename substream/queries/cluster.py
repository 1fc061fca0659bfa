"""A ranking's shards on a `concurrent.futures.Executor`.

An executor cannot address one worker. So a task only names the graph, and a worker that can neither find
nor open it says so. One task then carries the graph. It goes to that worker, since the others are busy.
"""

import math
import os
import pickle
import secrets
import socket
import threading
import warnings
from collections.abc import Generator, Hashable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing, suppress
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any, cast

from substream.errors import SubstreamError
from substream.journeys.stop_ranker import AnyRanker, ranker_for
from substream.progress import Progress
from substream.ranking.ranker import Question, Scored, Shard, merged
from substream.storage.folder import open_version
from substream.storage.manifest import Manifest
from substream.versions.contents import Contents

_SHARD_SECONDS, _LEAST_SHARDS, _MOST_SHARDS = 0.5, 16, 1024
_LOOK_SECONDS, _MOST_KEPT = 0.2, 4

_preparing = threading.Lock()
_kept: dict[Hashable, Any] = {}
"""A worker's graphs and compiled questions, the least recent first."""
_in_this_process: dict[Hashable, AnyRanker] = {}
"""For an executor of threads, or of processes that are forked meanwhile."""


@dataclass(frozen=True)
class Address:
    """How a worker finds a graph: among those that it has, or in the folder where it is saved."""

    folder: Path | None = None
    manifest: Manifest | None = None
    token: str = field(default_factory=lambda: secrets.token_hex(16))


Cluster = tuple[Executor, Address]


@dataclass(frozen=True)
class _Task:
    address: Address
    question: Question
    shard: int
    shards: int
    graph: bytes | None = None
    attempt: str = field(default_factory=lambda: secrets.token_hex(8))
    """Dask would answer an equal task from its memory."""


def on_cluster(
    executor: Executor,
    address: Address,
    graph: Contents,
    question: Question,
    ranker: AnyRanker,
    progress: Progress,
) -> Scored:
    count = min(ranker.most_shards, _MOST_SHARDS, max(_LEAST_SHARDS, int(ranker.seconds / _SHARD_SECONDS)))
    _in_this_process[address.token, question] = ranker
    try:
        with closing(_shards(executor, graph, address, question, count, progress)) as shards:
            return merged(graph, question, shards)
    finally:
        _in_this_process.pop((address.token, question), None)


def _shards(
    executor: Executor, graph: Contents, address: Address, question: Question, count: int, progress: Progress
) -> Generator[Shard, None, None]:
    """As they are finished. Closing cancels those that have not begun."""
    running: dict[Future[Shard | str], tuple[int, int, str | None]] = {}
    supplied_at: dict[str, float] = {}  # by worker, how many shards were finished when its delivery was
    waiting, finished, packed = list(range(count)), 0, cache(lambda: _packed(graph))

    def submit(shard: int, for_worker: str | None = None) -> None:
        task = _Task(address, question, shard, count, packed() if for_worker else None)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # Dask's, of what has to be sent
            running[executor.submit(_score, task)] = shard, finished, for_worker

    try:
        tried_at = -1
        while finished < count:
            if tried_at < finished or not running:
                for shard in waiting:
                    submit(shard)
                waiting, tried_at = [], finished
            progress("ranking", finished / count)
            for future in wait(running, _LOOK_SECONDS, FIRST_COMPLETED).done:
                (shard, sent_at, for_worker), outcome = running.pop(future), future.result()
                if not isinstance(outcome, str):
                    finished += 1
                    supplied_at |= {for_worker: finished} if for_worker else {}
                    yield outcome
                elif sent_at >= supplied_at.get(outcome, 0):
                    supplied_at[outcome] = math.inf
                    submit(shard, outcome)
                else:
                    waiting.append(shard)
        progress("ranking", 1.0)
    finally:
        for future in running:
            future.cancel()


def _packed(graph: Contents) -> bytes:
    """Without the index, which is most of a graph and of no use to a ranking."""
    parts: dict[str, Any] = {it.name: getattr(graph, it.name) for it in fields(graph)} | {"index": None}
    return pickle.dumps(Contents(**parts), protocol=5)  # which keeps arrays read-only, as kernels expect


def _score(task: _Task) -> Shard | str:
    """On a worker. Gives the worker's name if it lacks the graph."""
    key = task.address.token, task.question
    with _preparing:
        if (ranker := _in_this_process.get(key) or _recall(key)) is None:
            if (graph := _recall(task.address.token) or _obtained(task)) is None:
                return f"{socket.gethostname()} {os.getpid()}"
            _keep(task.address.token, graph)
            _keep(key, ranker := ranker_for(graph, task.question, 1))
    return ranker.shard(task.shard, task.shards)


def _obtained(task: _Task) -> Contents | None:
    if task.graph:
        return cast(Contents, pickle.loads(task.graph))
    if task.address.folder and task.address.manifest:
        with suppress(OSError, SubstreamError):  # not on this machine, or saved over since
            return open_version(task.address.folder, task.address.manifest).contents
    return None


def _recall(key: Hashable) -> Any:
    return _keep(key, _kept[key]) if key in _kept else None


def _keep(key: Hashable, value: Any) -> Any:
    _kept.pop(key, None)
    _kept[key] = value
    if len(_kept) > _MOST_KEPT:
        del _kept[next(iter(_kept))]
    return value
