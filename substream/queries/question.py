"""The parameters that queries share, checked and turned into ticks."""

import math
from typing import NamedTuple

from substream.clock import Length, Moment
from substream.contents import Contents
from substream.errors import invalid_parameter
from substream.terms import METRICS


class Scope(NamedTuple):
    """Which walks count."""

    start: int
    end: int
    """A window within the graph's extent. It is empty if `start > end`."""
    max_wait: int | None


def scope_of(graph: Contents, start: Moment | None, end: Moment | None, max_wait: Length | None) -> Scope:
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


def check_metric(metric: str) -> None:
    if metric not in METRICS:
        raise invalid_parameter("metric", f"`metric` is {metric!r}. Give one of {', '.join(METRICS)}.")


def page(length: int, limit: int | None, offset: int) -> tuple[int, int]:
    """The first row of a page, and its end."""
    if offset < 0 or (limit is not None and limit < 0):
        name = "offset" if offset < 0 else "limit"
        raise invalid_parameter(name, f"`{name}` is negative. Give a whole number from 0.")
    return min(offset, length), length if limit is None else min(length, offset + limit)
