"""Ranking jobs. A short one is done at once. A long one is split into shards that any worker can take.

A split ranking has one call in the queue, and whoever takes it puts it back before beginning a shard. So it
spreads to every free thread, and several rankings take turns.
"""

import time
from pathlib import Path

from substream.journeys.stop_ranker import AnyRanker, ranker_for
from substream.queries.ranking import question_of, standings
from substream.ranking.ranker import Question, Scored, merged
from substream.storage.folder import open_version
from substream.versions.contents import Contents
from substream_app.logs import log
from substream_app.store.holds import Holds
from substream_app.store.jobs import Job
from substream_app.store.locks import claimed
from substream_app.store.rankings import key_of, options_of, question_in
from substream_workers.prepared import Ready
from substream_workers.shards import Shards
from substream_workers.worker import Reporter, Worker, running

_SPLIT_SECONDS, _SHARD_SECONDS, _MOST_SHARDS = 4.0, 0.5, 256
_PACE_SHARDS = 24
_TURN_SECONDS = 10


def owner_lock(worker: Worker, job: Job) -> Path:
    return worker.jobs.home(job) / "ranking.lock"


def turn_lock(worker: Worker, job: Job) -> Path:
    return worker.jobs.home(job) / "turn.lock"


def rank(worker: Worker, job: Job) -> None:
    """Also merges the shards, once all are there."""
    shards = Shards(worker.jobs.home(job))
    with claimed(owner_lock(worker, job)) as ours:
        if not ours:
            return
        with worker.attempt(job):
            if (plan := shards.planned()) is None:
                worker.count_attempt(job)
                _begin(worker, job, shards)
            elif len(shards.finished()) == plan[0]:
                worker.count_attempt(job, "merge")
                graph = _graph(worker, job, Holds())
                _finish(
                    worker, job, graph, merged(graph, _question(job, graph), map(shards.read, range(plan[0])))
                )
    worker.catalog.tidy(job.graph)


def rank_shard(worker: Worker, job: Job, call_others: bool = True) -> bool:
    """The first shard that nobody has. Whether one was finished."""
    shards = Shards(worker.jobs.home(job))
    unfinished = shards.unfinished()
    for shard in unfinished:
        with claimed(shards.lock(shard)) as ours:
            if ours and not shards.is_finished(shard) and not worker.stopping:
                if call_others and shard != unfinished[-1]:
                    worker.queues.call("shards", job)
                with worker.attempt(job, str(shard)):
                    worker.count_attempt(job, str(shard))
                    _score(worker, job, shards, shard)
                return shards.is_finished(shard)
    return False


def take_turn(worker: Worker, job: Job) -> None:
    """On a spare thread, for a ranking that gets no other: a shard of a long one can take minutes."""
    until = time.monotonic() + _TURN_SECONDS
    with claimed(turn_lock(worker, job)) as ours:
        while ours and time.monotonic() < until and rank_shard(worker, job, call_others=False):
            pass


def _score(worker: Worker, job: Job, shards: Shards, shard: int) -> None:
    if not (plan := shards.planned()):
        return
    (count, started), pulse = plan, Reporter(worker, job, silent=True)
    ranker, pulse.holds = worker.prepared.get(
        job, lambda: Ready(_ranker(worker, job, _graph(worker, job, pulse.holds), pulse), pulse.holds)
    )
    arrays = ranker.shard(shard, count, pulse)
    worker.check(job)
    shards.write(shard, arrays)
    times = sorted(shards.finished().values())
    recent = times[-_PACE_SHARDS:]
    pace = (len(recent) - 1) / count / (recent[-1] - recent[0]) if recent[-1] > recent[0] + 2 else None
    worker.jobs.report(job, **running("ranking", len(times) / count, started, pace))
    log("info", "shard_done", job=job.id, shard=shard, shards=count)
    if len(times) == count:
        worker.queues.call("rankings", job)


def _begin(worker: Worker, job: Job, shards: Shards) -> None:
    progress, count = Reporter(worker, job), job.parameters["count"]
    graph = _graph(worker, job, progress.holds)
    ranker = _ranker(worker, job, graph, progress)
    if best := ranker.best_few(count, progress):
        return _finish(worker, job, graph, best)
    if ranker.most_shards == 1 or ranker.is_quicker_than(_SPLIT_SECONDS):
        return _finish(worker, job, graph, ranker.everyone(progress))
    pieces = min(ranker.most_shards, _MOST_SHARDS, int(ranker.seconds / _SHARD_SECONDS))
    worker.prepared.get(job, lambda: Ready(ranker, progress.holds))
    worker.jobs.report(job, **running("ranking", 0.0, progress.started))
    shards.plan(pieces, progress.started)
    return worker.queues.call("shards", job)


def _graph(worker: Worker, job: Job, holds: Holds) -> Contents:
    return open_version(worker.folder.graph(job.graph), worker.catalog.pinned(job), mapper=holds).contents


def _ranker(worker: Worker, job: Job, graph: Contents, progress: Reporter) -> AnyRanker:
    return ranker_for(graph, _question(job, graph), worker.settings.threads, progress)


def _question(job: Job, graph: Contents) -> Question:
    return question_of(graph, options_of(question_in(job.parameters)))


def _finish(worker: Worker, job: Job, graph: Contents, scored: Scored) -> None:
    catalog, asked = worker.catalog, question_in(job.parameters)
    ranked = catalog.pinned(job)
    key = key_of(ranked["version"], asked, scored.best)
    with worker.folder.scratch() as scratch:
        catalog.rankings.write(standings(graph, _question(job, graph), scored), ranked, scratch)
        with worker.folder.deciding(job.graph):
            if worker.jobs.is_open(job):
                catalog.rankings.keep(job.graph, key, scratch, worker.settings.kept_rankings)
    worker.end(job)
