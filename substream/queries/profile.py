"""Every connection between two vertices that no other beats."""

import numpy as np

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
    walks = walks_between(stream, source, target, "fastest", scope, NEVER)
    arriving = (walks.edges.head == target) & (source != target)
    departure, arrival = walks.value[arriving], walks.edges.arrival[arriving]
    order = np.lexsort((-departure, arrival))
    order = order[np.diff(np.maximum.accumulate(departure[order]), prepend=-1) > 0]
    first, end = page(len(order), asked)

    def columns(rows: slice) -> Columns:
        shown, origin = order[first:end][rows], graph.index.origin
        return time_columns(graph.clock, departure=departure[shown] + origin, arrival=arrival[shown] + origin)

    return Result({"source": source_id, "target": target_id, "total": len(order)}, end - first, columns)
