"""Build the index: schedule the steps, group the vertices, and find each group's substream."""

import time
from typing import NamedTuple

import numpy as np

from substream.errors import SubstreamError
from substream.index import auto, greedy, sketch
from substream.index.bitmaps import GROUPS, Groups, edges_from, every_step, joined, reachable_steps
from substream.index.index import Index, Side
from substream.index.order import Outlook, look_ahead
from substream.index.rows import Rows, number_rows
from substream.index.settings import IndexSettings
from substream.index.steps import Steps, has_cycles, mirrored, time_type, to_steps
from substream.index.tail import tail_limit
from substream.machine.arrays import frozen
from substream.machine.sorting import stable_order
from substream.machine.threads import in_parallel, watched
from substream.model.edges import Edges
from substream.progress import Progress, part, silent

MAX_SECONDS = 3600
_PAPER_SUBSTREAMS = 256
_FEW_EDGES = 80_000
"""Drafting so few is mostly Python, in which threads only wait for each other."""


class _Draft(NamedTuple):
    steps: Steps
    outlook: Outlook
    vertices: int
    rows: Rows


def build_index(
    edges: Edges,
    vertices: int,
    settings: IndexSettings,
    threads: int | None = None,
    progress: Progress = silent,
) -> Index:
    """`edges` are in order of departure."""
    began, size = time.perf_counter(), len(edges.tail)
    origin, vertex_rows = int(edges.departure[0]), vertices + tail_limit(size)
    dtype = time_type(int(edges.arrival.max()) - origin)

    def schedule() -> tuple[Rows, Steps]:
        rows = number_rows(edges, vertices, vertex_rows)
        return rows, to_steps(edges, vertex_rows, origin, dtype, rows.row_of)

    rows, steps = watched(schedule, lambda: progress("ordering", 0), size)

    def draft(inbound: bool) -> _Draft:
        own = mirrored(steps) if inbound else steps
        return _Draft(own, look_ahead(own, vertex_rows), vertices, rows)

    drafting = threads if size > _FEW_EDGES else 1
    drafts = watched(
        lambda: in_parallel(draft, [False, True], drafting), lambda: progress("ordering", 0.2), size
    )
    shares = [0.0, 0.0]

    def finish(direction: int, count: int) -> Side:
        def report(phase: str, share: float) -> None:
            shares[direction] = share
            progress(phase, 0.4 + 0.3 * sum(shares))

        assigning = 0.0 if settings.strategy == "auto" else 0.8
        groups = _groups(drafts[direction], settings, count, part(report, 0, assigning))
        return _side(drafts[direction], groups, settings.strategy == "none", part(report, assigning, 1))

    count = settings.substreams or _PAPER_SUBSTREAMS
    room = auto.budget(size) - rows.bytes
    automatic = settings.strategy == "auto" and settings.substreams is None
    if automatic:
        count = watched(lambda: _choose_count(drafts, room, drafting), lambda: progress("sizing", 0.3), size)
    while True:
        sides = in_parallel(lambda direction: finish(direction, count), [0, 1], threads)  # noqa: B023
        # The forecast is a sample, so it can fall short.
        if not automatic or count <= auto.FEWEST or sum(side.bytes for side in sides) <= room:
            break
        count = max(auto.FEWEST, count // 2)
    seconds = round(time.perf_counter() - began, 4)
    return Index(sides[0], sides[1], origin, rows, has_cycles(steps), settings, seconds)


def _choose_count(drafts: list[_Draft], room: int, threads: int | None) -> int:
    forecasts = in_parallel(lambda it: auto.forecast(it.steps, it.rows.size, it.outlook), drafts, threads)
    fixed = sum(array.nbytes for it in drafts for array in it.steps) + 12 * drafts[0].vertices
    sources = max(len(it.outlook.sources) for it in drafts)
    return auto.choose_count(forecasts[0] + forecasts[1], room - fixed, sources)


def _groups(draft: _Draft, settings: IndexSettings, count: int, progress: Progress) -> Groups:
    steps, outlook, rows = draft.steps, draft.outlook, draft.rows.size
    if settings.strategy in ("auto", "none"):
        return auto.groups_along(outlook, count if settings.strategy == "auto" else 1)
    sources = draft.rows.row_of[np.sort(draft.rows.vertex_of[outlook.sources])]
    count = min(count, len(sources))
    if settings.strategy == "greedy":
        _refuse_if_slow("greedy", greedy.seconds(steps, rows, outlook, count))
        chosen = greedy.assign(steps, rows, sources, outlook, count, progress)
    else:
        _refuse_if_slow("sketch", sketch.seconds(len(sources), count, settings.sketch_size))
        chosen = sketch.assign(steps, rows, sources, count, settings.sketch_size, settings.seed, progress)
    sizes = np.bincount(chosen)
    return Groups(sources[stable_order(chosen)], sizes[sizes > 0])


def _refuse_if_slow(strategy: str, seconds: float) -> None:
    if seconds > MAX_SECONDS:
        raise SubstreamError(
            "too_slow",
            f"`strategy={strategy}` would take about {seconds / 3600:.1f} hours on this graph. "
            "Use `strategy=auto`, which gives the same answers, or fewer `substreams`.",
            estimated_seconds=round(seconds),
        )


def _side(draft: _Draft, groups: Groups, whole_stream: bool, progress: Progress) -> Side:
    steps, first = draft.steps, draft.outlook.first[draft.rows.row_of[: draft.vertices]]
    pieces = [every_step(0)]
    if whole_stream:
        pieces.append(every_step(len(steps.table)))
        first = np.where(first < len(steps.table), np.int32(0), first)
    else:
        for number, wave in enumerate(groups.waves()):
            progress("indexing", GROUPS * number / len(groups.sizes))
            pieces.append(reachable_steps(steps, draft.rows.size, wave, draft.outlook))
    bitmaps = joined(pieces)
    progress("indexing", 1.0)

    substream_of = np.zeros(draft.vertices, np.uint16)
    substream_of[draft.rows.vertex_of[groups.members]] = np.repeat(
        np.arange(len(groups.sizes)) + 1, groups.sizes
    )
    members = np.bincount(substream_of)
    by_substream = stable_order(substream_of.astype(np.int64) << 31 | first)
    sizes, read = edges_from(bitmaps, steps.real, first[by_substream], members)
    return Side(steps, bitmaps, frozen(substream_of), frozen(first), sizes, members, int(read.sum()))
