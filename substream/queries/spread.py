"""How many vertices a source has reached by the end of each of some equal stretches of time."""

import numpy as np

from substream.parameters.for_questions import SpreadOptions
from substream.passes.scope import scope_of
from substream.passes.search import search
from substream.passes.stream import Stream
from substream.queries.activity import stretches
from substream.results.columns import Plain, time_columns
from substream.results.result import Result, short_columns


def spread(stream: Stream, source_id: str, asked: SpreadOptions) -> Result:
    graph, scope = stream.graph, scope_of(stream.graph, asked)
    starts, ends = stretches(scope, asked["bins"])
    arrivals = search(stream, graph.vertices.require(source_id, "source"), "earliest_arrival", scope)[1]
    reached = np.cumsum(np.bincount(np.searchsorted(ends, arrivals), minlength=len(ends)))
    columns = time_columns(graph.clock, start=starts, end=ends) | {"reach": Plain(reached)}
    return Result({"source": source_id}, len(ends), short_columns(columns))
