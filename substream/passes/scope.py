"""The parameters that say which walks count, checked and turned into ticks."""

import math
from typing import NamedTuple, cast

from substream.errors import invalid_parameter
from substream.parameters.for_questions import Walks, Window
from substream.versions.contents import Contents


class Scope(NamedTuple):
    start: int
    end: int
    """A window within the graph's extent. It is empty if `start > end`."""
    max_wait: int | None


def scope_of(graph: Contents, asked: Window) -> Scope:
    walks = cast(Walks, asked)
    start, end, max_wait = walks.get("start"), walks.get("end"), walks.get("max_wait")
    first, last = graph.extent.start, graph.extent.end
    if start is None and end is None and max_wait is None:
        return Scope(first, last, None)
    earliest = first if start is None else graph.clock.moment(start, "start")
    latest = last if end is None else graph.clock.moment(end, "end")
    if start is not None and end is not None and earliest > latest:
        raise invalid_parameter("end", f"`end` ({end}) is before `start` ({start}). Swap them.")
    wait = (
        None if max_wait is None else min(math.floor(graph.clock.length(max_wait, "max_wait")), last - first)
    )
    earliest, latest = max(math.ceil(earliest), first), min(math.floor(latest), last)
    return Scope(earliest, latest, wait) if earliest <= latest else Scope(first + 1, first, wait)
