"""Ranking jobs. A short one is done at once. A long one is split into shards that any worker can take."""

import threading
from pathlib import Path

from app.logs import log
from app.store.jobs import Job
from app.store.locks import claimed
from app.store.rankings import key_of
from substream.contents import Contents
from substream.progress import Progress
from substream.queries.question import scope_of
from substream.ranking.ranker import Ranker, Scored
from substream.ranking.standings import question_of, standings
from substream.storage.folder import open_version
from workers.shards import Shards
from workers.workshop import Reporter, Workshop, running

_SPLIT_SECONDS, _SHARD_SECONDS, _MOST_SHARDS = 4.0, 0.5, 256
_PACE_SHARDS = 24

_prepared: dict[tuple[str, int], Ranker] = {}
"""The split ranking that this worker last worked on, so that its threads prepare it once."""
_preparing = threading.Lock()


def owner_lock(workshop: Workshop, job: Job) -> Path:
    return workshop.jobs.home(job) / "ranking.lock"


def rank(workshop: Workshop, job: Job) -> None:
    """Also merges the shards, once all are there."""
    shards = Shards(workshop.jobs.home(job))
    with claimed(owner_lock(workshop, job)) as ours:
        if not ours:
            return
        with workshop.attempt(job):
            if (plan := shards.planned()) is None:
                workshop.count_attempt(job)
                _begin(workshop, job, shards)
            elif len(shards.finished()) == plan[0]:
                workshop.count_attempt(job, "merge")
                _finish(workshop, job, _graph(workshop, job), Scored(*shards.merged(plan[0])))
    workshop.catalog.tidy_if_free(job.graph)


def rank_shard(workshop: Workshop, job: Job, shard: int) -> None:
    shards = Shards(workshop.jobs.home(job))
    with claimed(shards.lock(shard)) as ours:
        if not ours or shards.is_finished(shard) or not (plan := shards.planned()):
            return
        count, started = plan
        with workshop.attempt(job, str(shard)):
            workshop.count_attempt(job, str(shard))
            pulse = Reporter(workshop, job, silent=True)
            with _preparing:
                if (ranker := _prepared.get((job.id, job.sequence))) is None:
                    ranker = _remember(job, _ranker(workshop, job, _graph(workshop, job), pulse))
            sources = ranker.shard(shard, count)
            scores = ranker.scores(sources, pulse, threads=1)
            workshop.check(job)
            shards.write(shard, sources, scores)
            times = sorted(shards.finished().values())
            recent = times[-_PACE_SHARDS:]
            pace = (
                (len(recent) - 1) / count / (recent[-1] - recent[0]) if recent[-1] > recent[0] + 2 else None
            )
            workshop.jobs.report(job, **running("ranking", len(times) / count, started, pace))
            log("info", "shard_done", job=job.id, shard=shard, shards=count)
            if len(times) == count:
                workshop.queues.call(job)


def release_prepared(open_jobs: list[Job]) -> None:
    for key in set(_prepared) - {(job.id, job.sequence) for job in open_jobs}:
        _prepared.pop(key, None)


def _begin(workshop: Workshop, job: Job, shards: Shards) -> None:
    progress, graph, count = Reporter(workshop, job), _graph(workshop, job), job.parameters["count"]
    ranker = _ranker(workshop, job, graph, progress)
    if best := ranker.best_few(count, progress):
        return _finish(workshop, job, graph, best)
    if ranker.most_shards == 1 or ranker.is_quicker_than(_SPLIT_SECONDS):
        return _finish(workshop, job, graph, ranker.everyone(progress))
    pieces = min(ranker.most_shards, _MOST_SHARDS, int(ranker.seconds / _SHARD_SECONDS))
    _remember(job, ranker)
    workshop.jobs.report(job, **running("ranking", 0.0, progress.started))
    shards.plan(pieces, progress.started)
    for shard in range(pieces):
        workshop.queues.call(job, shard)
    return None


def _graph(workshop: Workshop, job: Job) -> Contents:
    return open_version(workshop.folder.graph(job.graph), workshop.catalog.pinned(job)).contents


def _ranker(workshop: Workshop, job: Job, graph: Contents, progress: Progress) -> Ranker:
    asked = job.parameters["question"]
    scope = scope_of(graph, asked["start"], asked["end"], asked["max_wait"])
    return Ranker(
        graph, question_of(asked["measure"], asked["direction"], scope), workshop.settings.threads, progress
    )


def _remember(job: Job, ranker: Ranker) -> Ranker:
    _prepared.clear()
    _prepared[job.id, job.sequence] = ranker
    return ranker


def _finish(workshop: Workshop, job: Job, graph: Contents, scored: Scored) -> None:
    catalog, asked = workshop.catalog, job.parameters["question"]
    key = key_of(catalog.pinned(job)["version"], asked, scored.best)
    with workshop.folder.scratch() as scratch:
        catalog.rankings.write(standings(graph, asked["measure"], scored), scratch)
        with workshop.folder.deciding(job.graph):
            if workshop.jobs.is_open(job):
                catalog.rankings.keep(job.graph, key, scratch, workshop.settings.kept_rankings)
    workshop.end(job)
