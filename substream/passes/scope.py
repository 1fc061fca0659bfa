"""The parameters that say which walks count, checked and turned into ticks."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from substream.errors import invalid_parameter
from substream.parameters.for_questions import Walks, Window
from substream.terms import MAX_VERTICES, Id
from substream.versions.contents import Contents


class Scope(NamedTuple):
    start: int
    end: int
    """A window within the graph's bounds. It is empty if `start > end`."""
    max_wait: int | None
    block: tuple[int, ...] = ()
    """The vertices whose outgoing edges do not count."""


_whole = lru_cache(Scope)


def scope_of(graph: Contents, asked: Window) -> Scope:
    walks: Walks = asked  # type: ignore[assignment]
    start, end, max_wait = walks.get("start"), walks.get("end"), walks.get("max_wait")
    (first, last), given = graph.window, walks.get("block")
    if graph.timetable:
        graph.timetable.refuse_unanswered(asked)
    block = () if given is None else _blocked(graph, ids_of(given))
    if start is None and end is None and max_wait is None:
        return Scope(first, last, None, block) if block else _whole(first, last, None)
    earliest = first if start is None else graph.clock.moment(start, "start")
    latest = last if end is None else graph.clock.moment(end, "end")
    walk = graph.extent.start - first  # an open side leaves time for any footpath
    earliest, latest = (
        min(earliest, latest - walk) if start is None else earliest,
        max(latest, earliest + walk) if end is None else latest,
    )
    if start is not None and end is not None and earliest > latest:
        raise invalid_parameter("end", f"`end` ({end}) is before `start` ({start}). Swap them.")
    wait = (
        None if max_wait is None else min(math.floor(graph.clock.length(max_wait, "max_wait")), last - first)
    )
    earliest, latest = max(math.ceil(earliest), graph.bounds[0]), min(math.floor(latest), graph.bounds[1])
    return Scope(earliest, latest, wait, block) if earliest <= latest else Scope(first + 1, first, wait)


def ids_of(given: Id | Sequence[Id] | None) -> list[str]:
    if isinstance(given, str):
        return [given]
    if isinstance(given, int | np.integer):
        return [str(given)]
    return [] if given is None else list(map(str, given))


def _blocked(graph: Contents, ids: list[str]) -> tuple[int, ...]:
    if len(ids) > MAX_VERTICES:
        raise invalid_parameter(
            "block", f"`block` has {len(ids):,} vertices, and {MAX_VERTICES:,} is the most. Give fewer."
        )
    return tuple(graph.vertices.require_all(ids, "block"))
