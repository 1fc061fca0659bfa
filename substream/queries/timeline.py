"""A vertex's closeness and reach in a sliding window."""

from dataclasses import replace

import numpy as np

from substream.errors import invalid_parameter
from substream.parameters.for_questions import TimelineOptions
from substream.passes.gauge import gauge_of
from substream.passes.scope import scope_of
from substream.passes.search import search
from substream.passes.stream import Stream
from substream.queries.asking import page, unusual_metric
from substream.results.columns import Plain, time_columns
from substream.results.result import Result, short_columns
from substream.terms import MAX_WINDOWS, Length
from substream.versions.contents import Contents

_DEFAULT_WINDOWS = 10


def timeline(stream: Stream, vertex_id: str, asked: TimelineOptions) -> Result:
    """Windows begin a step apart. The last is the first that reaches the end, and is cut off there."""
    graph, scope = stream.graph, scope_of(stream.graph, asked)
    vertex, span = graph.vertices.require(vertex_id, "vertex"), scope.end - scope.start
    gauge = gauge_of(graph, asked | {"start": None, "end": None})  # each window has an origin of its own
    window = _whole_ticks(graph, asked["window"], "window", max(1, -(-span // _DEFAULT_WINDOWS)))
    step = _whole_ticks(graph, asked["step"], "step", window)
    count = 0 if span < 0 else 1 + min(span // step, max(0, -((window - span) // step)))
    first, end = page(count, asked)
    if end - first > MAX_WINDOWS:
        raise invalid_parameter(
            "step",
            f"That makes {count:,} windows, and {MAX_WINDOWS:,} is the most. "
            "Give a longer `step`, a narrower `start` and `end`, or a `limit`.",
        )
    starts = [scope.start + number * step for number in range(first, end)]
    ends = [min(start + window, scope.end) for start in starts]
    closeness, reached = np.empty(len(starts)), np.empty(len(starts), np.int64)
    for number, (since, until) in enumerate(zip(starts, ends, strict=True)):
        found = search(stream, vertex, gauge.metric, scope._replace(start=since, end=until))[1]
        lengths = replace(gauge, origin=since if gauge.metric == "earliest_arrival" else until).lengths(found)
        closeness[number], reached[number] = gauge.closeness(lengths), len(lengths)
    closeness /= max(1, graph.vertices.count - 1) if asked["normalize"] else 1
    columns = time_columns(graph.clock, start=np.array(starts, np.int64), end=np.array(ends, np.int64))
    columns |= {"closeness": Plain(closeness), "reach": Plain(reached)}
    about = {"vertex": vertex_id, "window": graph.clock.number(window), "step": graph.clock.number(step)}
    return Result(about | {"total": count} | unusual_metric(asked), len(starts), short_columns(columns))


def _whole_ticks(graph: Contents, length: Length | None, parameter: str, default: int) -> int:
    ticks = default if length is None else graph.clock.length(length, parameter)
    if ticks < 1 or ticks != int(ticks) or ticks >= 2**63:
        raise invalid_parameter(
            parameter,
            f"`{parameter}` is {length}. Give a positive multiple of {graph.clock.number(1)}, "
            "the resolution of this graph's times, that fits 64 bits.",
        )
    return int(ticks)
