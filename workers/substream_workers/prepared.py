"""The split rankings that this worker has prepared, so that its threads do not do so for each shard."""

import threading
from collections.abc import Callable
from typing import NamedTuple

from substream.journeys.stop_ranker import AnyRanker
from substream_app.store.holds import Holds
from substream_app.store.jobs import Job

_MOST = 4
"""Each may take as much memory as its graph."""


class Ready(NamedTuple):
    ranker: AnyRanker
    holds: Holds


class Prepared:
    def __init__(self) -> None:
        self._ready: dict[tuple[str, int], Ready] = {}
        self._preparing: dict[tuple[str, int], threading.Lock] = {}

    def get(self, job: Job, prepare: Callable[[], Ready]) -> Ready:
        key = job.id, job.sequence
        with self._preparing.setdefault(key, threading.Lock()):
            self._ready[key] = ready = self._ready.pop(key, None) or prepare()
        for least_recent in list(self._ready)[:-_MOST]:
            self._ready.pop(least_recent, None)
        return ready

    def keep_only(self, open_jobs: list[Job]) -> None:
        for key in set(self._preparing) - {(job.id, job.sequence) for job in open_jobs}:
            self._preparing.pop(key)
        for key, ready in list(self._ready.items()):
            if key not in self._preparing or ready.holds.are_wanted():
                self._ready.pop(key, None)
