"""How a vertex or the whole graph fares as time passes."""

import numpy as np

from substream.arrays import Int64s
from substream.clock import Length
from substream.columns import Plain, time_columns
from substream.contents import Contents
from substream.errors import invalid_parameter
from substream.queries.distances import closeness_of, in_units, reach
from substream.queries.question import Scope, page
from substream.queries.stream import Stream
from substream.results import Result, short_columns
from substream.terms import MAX_WINDOWS

_DEFAULT_WINDOWS = 10


def timeline(
    stream: Stream,
    vertex_id: str,
    lengths: tuple[Length | None, Length | None],
    scope: Scope,
    normalize: bool,
    rows: tuple[int | None, int],
) -> Result:
    """Windows begin a step apart. The last is the first that reaches the end, and is cut off there."""
    graph, span = stream.graph, scope.end - scope.start
    vertex = graph.vertices.require(vertex_id, "vertex")
    window = _whole_ticks(graph, lengths[0], "window", max(1, -(-span // _DEFAULT_WINDOWS)))
    step = _whole_ticks(graph, lengths[1], "step", window)
    count = 0 if span < 0 else 1 + min(span // step, max(0, -((window - span) // step)))
    first, end = page(count, *rows)
    if end - first > MAX_WINDOWS:
        raise invalid_parameter(
            "step",
            f"That makes {count:,} windows, and {MAX_WINDOWS:,} is the most. "
            "Give a longer `step`, a narrower `start` and `end`, or a `limit`.",
        )
    starts = [scope.start + number * step for number in range(first, end)]
    ends = [min(start + window, scope.end) for start in starts]
    closeness, reached = np.empty(len(starts)), np.empty(len(starts), np.int64)
    for number, times in enumerate(zip(starts, ends, strict=True)):
        durations = reach(stream, vertex, "fastest", Scope(*times, scope.max_wait))[1]
        closeness[number], reached[number] = closeness_of(graph, durations), len(durations)
    columns = time_columns(graph.clock, start=np.array(starts, np.int64), end=np.array(ends, np.int64))
    columns |= {"closeness": Plain(in_units(graph, closeness, normalize)), "reach": Plain(reached)}
    about = {"vertex": vertex_id, "window": graph.clock.number(window), "step": graph.clock.number(step)}
    return Result(about | {"total": count}, len(starts), short_columns(columns))


def activity(graph: Contents, bins: int, scope: Scope) -> Result:
    """How many edges depart in each of some equal stretches of time."""
    starts, ends = _bins(scope, bins)
    counts = np.zeros(len(starts), np.int64)
    for edges in filter(None, (graph.indexed, graph.appended)):
        counts += np.searchsorted(edges.departure, ends, "right") - np.searchsorted(edges.departure, starts)
    columns = time_columns(graph.clock, start=starts, end=ends) | {"edges": Plain(counts)}
    return Result({}, len(starts), short_columns(columns))


def spread(stream: Stream, source_id: str, bins: int, scope: Scope) -> Result:
    """How many vertices a source has reached by the end of each such stretch."""
    graph, (starts, ends) = stream.graph, _bins(scope, bins)
    arrivals = reach(stream, graph.vertices.require(source_id, "source"), "earliest_arrival", scope)[1]
    reached = np.cumsum(np.bincount(np.searchsorted(ends, arrivals), minlength=len(ends)))
    columns = time_columns(graph.clock, start=starts, end=ends) | {"reach": Plain(reached)}
    return Result({"source": source_id}, len(ends), short_columns(columns))


def _bins(scope: Scope, bins: int) -> tuple[Int64s, Int64s]:
    """The first and the last tick of each. All but the last are equally long."""
    if not 1 <= bins <= MAX_WINDOWS:
        raise invalid_parameter("bins", f"`bins` is {bins}. Give a whole number from 1 to {MAX_WINDOWS}.")
    width = max(1, -(-(scope.end - scope.start + 1) // bins))
    starts = list(range(scope.start, scope.end + 1, width))
    return np.array(starts, np.int64), np.array([min(it + width - 1, scope.end) for it in starts], np.int64)


def _whole_ticks(graph: Contents, length: Length | None, parameter: str, default: int) -> int:
    ticks = default if length is None else graph.clock.length(length, parameter)
    if ticks < 1 or ticks != int(ticks) or ticks >= 2**63:
        raise invalid_parameter(
            parameter,
            f"`{parameter}` is {length}. Give a positive multiple of {graph.clock.number(1)}, "
            "the resolution of this graph's times, that fits 64 bits.",
        )
    return int(ticks)
