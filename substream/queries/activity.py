"""How many edges depart in each of some equal stretches of time."""

import numpy as np

from substream.errors import invalid_parameter
from substream.machine.arrays import Int64s
from substream.parameters.for_questions import ActivityOptions
from substream.passes.scope import Scope, scope_of
from substream.results.columns import Plain, time_columns
from substream.results.result import Result, short_columns
from substream.terms import MAX_WINDOWS
from substream.versions.contents import Contents


def activity(graph: Contents, asked: ActivityOptions) -> Result:
    starts, ends = stretches(scope_of(graph, asked), asked["bins"])
    counts = np.zeros(len(starts), np.int64)
    for edges in filter(None, (graph.indexed, graph.appended)):
        counts += np.searchsorted(edges.departure, ends, "right") - np.searchsorted(edges.departure, starts)
    columns = time_columns(graph.clock, start=starts, end=ends) | {"edges": Plain(counts)}
    return Result({}, len(starts), short_columns(columns))


def stretches(scope: Scope, bins: int) -> tuple[Int64s, Int64s]:
    """The first and the last tick of each. All but the last are equally long."""
    if not 1 <= bins <= MAX_WINDOWS:
        raise invalid_parameter("bins", f"`bins` is {bins}. Give a whole number from 1 to {MAX_WINDOWS}.")
    width = max(1, -(-(scope.end - scope.start + 1) // bins))
    starts = list(range(scope.start, scope.end + 1, width))
    return np.array(starts, np.int64), np.array([min(it + width - 1, scope.end) for it in starts], np.int64)
