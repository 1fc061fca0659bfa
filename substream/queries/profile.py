"""Every connection between two vertices that no other beats."""

from typing import Any

import numpy as np

from substream.journeys.rider import Rider
from substream.parameters.for_questions import ProfileOptions
from substream.passes.scope import scope_of
from substream.passes.search import NEVER, walks_between
from substream.passes.stream import Stream
from substream.queries.asking import page
from substream.results.columns import time_columns
from substream.results.result import Columns, Result


def profile(stream: Stream, source_id: str, target_id: str, asked: ProfileOptions) -> Result:
    graph, scope = stream.graph, scope_of(stream.graph, asked)
    source, target = graph.vertices.require(source_id, "source"), graph.vertices.require(target_id, "target")
    about: dict[str, Any] = {"source": source_id, "target": target_id}
    if isinstance(stream, Rider):
        departure, arrival, about["walk"] = stream.connections(source, target, scope)
    else:
        walks = walks_between(stream, source, target, "fastest", scope, NEVER)
        arriving = (walks.edges.head == target) & (source != target)
        departure, arrival = (it[arriving] + graph.index.origin for it in (walks.value, walks.edges.arrival))
    order = np.lexsort((-departure, arrival))
    latest = np.maximum.accumulate(departure[order])
    order = order[np.diff(latest, prepend=latest[:1] - 1) != 0]
    first, end = page(len(order), asked)

    def columns(rows: slice) -> Columns:
        shown = order[first:end][rows]
        return time_columns(graph.clock, departure=departure[shown], arrival=arrival[shown])

    return Result(about | {"total": len(order)}, end - first, columns)
