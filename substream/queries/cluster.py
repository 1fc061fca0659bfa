"""A ranking's shards on a `concurrent.futures.Executor`.

In general, an executor cannot address one worker. So a task only names the graph, and a worker that can
neither find nor open it says so. One task then carries the graph. It goes to that worker, since the
others are busy.
"""

import math
import os
import pickle
import secrets
import socket
import sys
import threading
import warnings
from collections.abc import Generator, Hashable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing, suppress
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any, cast
from weakref import WeakValueDictionary

import numpy as np

from substream.errors import SubstreamError
from substream.journeys.stop_ranker import ranker_for
from substream.model.edges import Edges
from substream.progress import Progress
from substream.ranking.ranker import Question, Scored, Shard, merged
from substream.storage.folder import open_version
from substream.storage.manifest import Manifest
from substream.versions.contents import Contents

_SHARD_VERTICES, _LARGE_SHARD, _ENOUGH_SHARDS, _MOST_SHARDS = 512, 8, 32, 256
"""Once there are enough shards they grow eightfold, since each makes a pass over all steps."""
_LOOK_SECONDS, _MOST_KEPT = 0.2, 4

_preparing = threading.Lock()
_kept: dict[Hashable, Any] = {}
"""A worker's graphs and compiled questions, the least recent first."""
_in_this_process = WeakValueDictionary[str, Contents]()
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
    attempt: str = field(default_factory=lambda: secrets.token_hex(16))

    def __dask_tokenize__(self) -> str:
        """Dask would take seconds to hash a graph, and would answer an equal task from its memory."""
        return self.attempt


def on_cluster(
    executor: Executor, address: Address, graph: Contents, question: Question, progress: Progress
) -> Scored:
    """Only the workers compile the question, so that they need not wait for us."""
    most = math.ceil(graph.vertices.count / _SHARD_VERTICES)
    count = min(_MOST_SHARDS, max(min(most, _ENOUGH_SHARDS), most // _LARGE_SHARD))
    _in_this_process[address.token] = graph
    with closing(_shards(executor, graph, address, question, count, progress)) as shards:
        return merged(graph, question, shards)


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
            running[executor.submit(_score, task, **_towards(for_worker))] = shard, finished, for_worker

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


def _worker_name() -> str:
    if dask := sys.modules.get("distributed"):
        with suppress(ValueError):
            return str(dask.get_worker().address)
    return f"{socket.gethostname()} {os.getpid()}"


def _towards(worker: str | None) -> dict[str, Any]:
    """Dask does not give a task to whoever is idle, but its executor takes these wishes."""
    is_dask = worker and "://" in worker
    return {"workers": [worker], "allow_other_workers": True, "priority": 1} if is_dask else {}


def _packed(graph: Contents) -> bytes:
    """Without the index, which is of no use to a ranking, and with times as small differences."""
    tail, head, departure, arrival = graph.indexed
    columns = (tail, head, np.diff(departure, prepend=departure[0]), arrival - departure)
    narrow = [it.astype(np.min_scalar_type(it.max())) for it in columns]
    parts = {it.name: getattr(graph, it.name) for it in fields(graph)} | {"index": None, "indexed": None}
    # This protocol keeps arrays read-only, as kernels expect.
    return pickle.dumps((parts, int(departure[0]), narrow), protocol=5)


def _unpacked(packed: bytes) -> Contents:
    parts, first, (tail, head, gaps, transitions) = pickle.loads(packed)
    departure = first + np.cumsum(gaps, dtype=np.int64)
    edges = Edges(
        tail.astype(np.int32), head.astype(np.int32), departure, departure + transitions.astype(np.int64)
    )
    return Contents(**parts | {"indexed": edges.frozen()})


def _score(task: _Task) -> Shard | str:
    """On a worker. Gives the worker's name if it lacks the graph."""
    key = task.address.token, task.question
    with _preparing:
        if (ranker := _recall(key)) is None:
            if (graph := _recall(task.address.token) or _obtained(task)) is None:
                return _worker_name()
            _keep(task.address.token, graph)
            ranker = _keep(key, ranker_for(graph, task.question, 1))
    return cast(Shard, ranker.shard(task.shard, task.shards))


def _obtained(task: _Task) -> Contents | None:
    if graph := _in_this_process.get(task.address.token):
        return graph
    if task.graph:
        return _unpacked(task.graph)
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
