"""The closeness of some vertices."""

import numpy as np

from substream.parameters.for_questions import ClosenessOptions
from substream.passes.gauge import gauge_of
from substream.passes.scope import scope_of
from substream.passes.search import search
from substream.passes.stream import Stream
from substream.queries.asking import page, unusual_metric
from substream.ranking.few_sources import together
from substream.results.columns import Plain, vertex_columns
from substream.results.result import Columns, Result


def closeness(stream: Stream, ids: list[str], asked: ClosenessOptions) -> Result:
    graph, scope, gauge = stream.graph, scope_of(stream.graph, asked), gauge_of(stream.graph, asked)
    vertices = np.fromiter(dict.fromkeys(graph.vertices.require_all(ids, "vertex")), np.int32)
    if lanes := together(stream, vertices, scope, gauge):
        scores = lanes.closeness()
    else:
        found = (search(stream, vertex, gauge.metric, scope)[1] for vertex in vertices.tolist())
        scores = np.array([gauge.closeness(gauge.lengths(it)) for it in found], float)
    scores /= max(1, graph.vertices.count - 1) if asked["normalize"] else 1
    first, last = page(len(vertices), asked)
    scores, vertices = graph.vertices.best_first(scores, vertices, last)

    def columns(rows: slice) -> Columns:
        shown = slice(first + rows.start, first + rows.stop)
        return vertex_columns("vertex", graph.vertices, vertices[shown]) | {"closeness": Plain(scores[shown])}

    return Result({"direction": asked["direction"]} | unusual_metric(asked), last - first, columns)
