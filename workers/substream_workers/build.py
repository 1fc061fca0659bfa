"""The jobs that make a new version of a graph. One worker at a time takes a graph's jobs, in order."""

import math
import time
from bisect import bisect_left

from substream.errors import SubstreamError
from substream.index.settings import IndexSettings
from substream.machine.cgroups import memory_limit
from substream.progress import Progress, part
from substream.reading.options import ReadOptions
from substream.reading.pipeline import read_edges, read_more
from substream.storage.folder import Stored, load, unwritten, write_files
from substream.versions import changes
from substream.versions.contents import Contents, build_contents
from substream_app.store.catalog import not_found
from substream_app.store.holds import Holds
from substream_app.store.jobs import BODY, Job, cancelled
from substream_app.store.locks import claimed
from substream_workers.room import Room
from substream_workers.worker import Reporter, Worker


def apply_changes(worker: Worker, name: str) -> None:
    # The queue is looked at again after the lock is let go: a call in between found it held.
    while not worker.stopping and _next_change(worker, name):
        with claimed(worker.folder.writer_lock(name)) as ours:
            if not ours:
                return
            if job := _next_change(worker, name):
                with worker.attempt(job):
                    _apply(worker, job)
                if worker.jobs.is_open(job):
                    return


def _next_change(worker: Worker, name: str) -> Job | None:
    return next((job for job in worker.jobs.all_open(name) if job.kind != "ranking"), None)


def _apply(worker: Worker, job: Job) -> None:
    catalog = worker.catalog
    try:
        if catalog.is_due(job):
            _build(worker, job)
        if job.kind in ("upload", "erase_vertex"):
            _forget_the_past(worker, job)
    finally:
        catalog.tidy(job.graph)
    if job.kind == "erase_vertex":
        worker.folder.sweep_staging()  # a build that was killed has left its files there
        waiting = Reporter(worker, job)
        while not worker.folder.remove_retired(job.graph):  # they notice within a second, and let go
            waiting("waiting for readers", 1.0)
            time.sleep(0.02)
    if "graph" in (manifest := catalog.manifest(job.graph)):
        worker.end(job, result={"name": job.graph, "version": manifest["version"]} | manifest["graph"])


def _build(worker: Worker, job: Job) -> None:
    room, progress = Room(memory_limit(), has_died=worker.count_attempt(job) > 0), Reporter(worker, job)
    progress("reading" if job.kind in ("upload", "append") else "preparing", 0.0)
    version = unwritten(*_changed(worker, job, room, progress.holds, part(progress, 0, 0.85)))
    with worker.folder.scratch() as scratch:
        worker.catalog.publish(job, write_files(version, scratch, part(progress, 0.85, 1)), scratch)


def _changed(
    worker: Worker, job: Job, room: Room, holds: Holds, progress: Progress
) -> tuple[Contents, Stored | None]:
    threads, limits, given = worker.settings.threads, worker.settings.read_limits, job.parameters
    body, reading, building = worker.jobs.home(job) / BODY, part(progress, 0, 0.5), part(progress, 0.5, 1)
    if job.kind == "upload":
        settings, options = IndexSettings(**given["index"]), ReadOptions(**given["read"])
        with room.reading(limits) as within:
            return build_contents(
                read_edges(body, options, within, reading), settings, threads, building
            ), None
    if "files" not in worker.catalog.manifest(job.graph):
        raise not_found(job.graph)
    earlier = load(worker.folder.graph(job.graph), mapper=holds)
    graph = earlier.contents
    if job.kind == "append":
        with room.reading(limits) as within:
            piece = read_more(
                body, graph.read_as, ReadOptions(**given["read"]), within, part(progress, 0, 0.2)
            )
        if (edges := graph.edge_count + len(piece.edges.tail)) > limits.edges:
            raise SubstreamError(
                "too_many_edges",
                f"The graph would have more than {limits.edges:,} edges. "
                "Drop old ones, or raise SUBSTREAM_MAX_EDGES.",
            )

        def rebuilding(phase: str, share: float) -> None:
            room.require(edges)  # only now: an append that leaves the index alone reports nothing
            progress(phase, share)

        return changes.append(graph, piece, threads, part(rebuilding, 0.2, 1)), earlier
    if job.kind == "drop_edges":
        limit = math.ceil(graph.clock.moment(given["before"], "before"))
        room.require(graph.edge_count - bisect_left(graph.indexed.departure, limit, key=int))
        return changes.drop_before(graph, given["before"], threads, progress), None
    room.require(graph.edge_count)
    if job.kind == "erase_vertex":
        return changes.erase_vertex(graph, given["vertex"], threads, progress), None
    return build_contents(graph.edge_list(), IndexSettings(**given["index"]), threads, progress), None


def _forget_the_past(worker: Worker, job: Job) -> None:
    """Rankings of the old graph name its vertices, and those under way keep its files."""
    catalog, erased = worker.catalog, job.kind == "erase_vertex"
    with worker.folder.deciding(job.graph):
        catalog.rankings.forget(job.graph)
        for other, ranked in catalog.open_rankings(job.graph) if erased else ():
            if ranked.get("sequence", 0) < job.sequence:
                worker.jobs.end(other, cancelled("A vertex was erased. Ask for the ranking again."))
        if erased:
            worker.jobs.forget_quotes(job.graph, job.parameters["vertex"])
