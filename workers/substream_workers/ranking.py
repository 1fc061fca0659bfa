"""Ranking jobs. A short one is done at once. A long one is split into shards that any worker can take."""

import threading
from pathlib import Path

from substream.progress import Progress
from substream.queries.ranking import question_of, standings
from substream.ranking.ranker import Question, Ranker, Scored, merged
from substream.storage.folder import open_version
from substream.versions.contents import Contents
from substream_app.logs import log
from substream_app.store.jobs import Job
from substream_app.store.locks import claimed
from substream_app.store.rankings import key_of, options_of, question_in
from substream_workers.shards import Shards
from substream_workers.worker import Reporter, Worker, running

_SPLIT_SECONDS, _SHARD_SECONDS, _MOST_SHARDS = 4.0, 0.5, 256
_PACE_SHARDS = 24

_prepared: dict[tuple[str, int], Ranker] = {}
"""The split ranking that this worker last worked on, so that its threads prepare it once."""
_preparing = threading.Lock()


def owner_lock(worker: Worker, job: Job) -> Path:
    return worker.jobs.home(job) / "ranking.lock"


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
                graph = _graph(worker, job)
                _finish(
                    worker, job, graph, merged(graph, _question(job, graph), map(shards.read, range(plan[0])))
                )
    worker.catalog.tidy_if_free(job.graph)


def rank_shard(worker: Worker, job: Job, shard: int) -> None:
    shards = Shards(worker.jobs.home(job))
    with claimed(shards.lock(shard)) as ours:
        if not ours or shards.is_finished(shard) or not (plan := shards.planned()):
            return
        count, started = plan
        with worker.attempt(job, str(shard)):
            worker.count_attempt(job, str(shard))
            pulse = Reporter(worker, job, silent=True)
            with _preparing:
                if (ranker := _prepared.get((job.id, job.sequence))) is None:
                    ranker = _remember(job, _ranker(worker, job, _graph(worker, job), pulse))
            arrays = ranker.shard(shard, count, pulse)
            worker.check(job)
            shards.write(shard, arrays)
            times = sorted(shards.finished().values())
            recent = times[-_PACE_SHARDS:]
            pace = (
                (len(recent) - 1) / count / (recent[-1] - recent[0]) if recent[-1] > recent[0] + 2 else None
            )
            worker.jobs.report(job, **running("ranking", len(times) / count, started, pace))
            log("info", "shard_done", job=job.id, shard=shard, shards=count)
            if len(times) == count:
                worker.queues.call(job)


def release_prepared(open_jobs: list[Job]) -> None:
    for key in set(_prepared) - {(job.id, job.sequence) for job in open_jobs}:
        _prepared.pop(key, None)


def _begin(worker: Worker, job: Job, shards: Shards) -> None:
    progress, graph, count = Reporter(worker, job), _graph(worker, job), job.parameters["count"]
    ranker = _ranker(worker, job, graph, progress)
    if best := ranker.best_few(count, progress):
        return _finish(worker, job, graph, best)
    if ranker.most_shards == 1 or ranker.is_quicker_than(_SPLIT_SECONDS):
        return _finish(worker, job, graph, ranker.everyone(progress))
    pieces = min(ranker.most_shards, _MOST_SHARDS, int(ranker.seconds / _SHARD_SECONDS))
    _remember(job, ranker)
    worker.jobs.report(job, **running("ranking", 0.0, progress.started))
    shards.plan(pieces, progress.started)
    for shard in range(pieces):
        worker.queues.call(job, shard)
    return None


def _graph(worker: Worker, job: Job) -> Contents:
    return open_version(worker.folder.graph(job.graph), worker.catalog.pinned(job)).contents


def _ranker(worker: Worker, job: Job, graph: Contents, progress: Progress) -> Ranker:
    return Ranker(graph, _question(job, graph), worker.settings.threads, progress)


def _question(job: Job, graph: Contents) -> Question:
    return question_of(graph, options_of(question_in(job.parameters)))


def _remember(job: Job, ranker: Ranker) -> Ranker:
    _prepared.clear()
    _prepared[job.id, job.sequence] = ranker
    return ranker


def _finish(worker: Worker, job: Job, graph: Contents, scored: Scored) -> None:
    catalog, asked = worker.catalog, question_in(job.parameters)
    key = key_of(catalog.pinned(job)["version"], asked, scored.best)
    with worker.folder.scratch() as scratch:
        catalog.rankings.write(standings(graph, _question(job, graph), scored), scratch)
        with worker.folder.deciding(job.graph):
            if worker.jobs.is_open(job):
                catalog.rankings.keep(job.graph, key, scratch, worker.settings.kept_rankings)
    worker.end(job)
