"""The closeness of some vertices."""

import numpy as np

from substream.machine.sorting import least_first
from substream.parameters.for_questions import ClosenessOptions
from substream.passes.one_value import harmonic_sum
from substream.passes.scope import scope_of
from substream.passes.search import search
from substream.passes.stream import Stream
from substream.queries.asking import in_units, page
from substream.results.columns import Plain, vertex_columns
from substream.results.result import Columns, Result


def closeness(stream: Stream, ids: list[str], asked: ClosenessOptions) -> Result:
    graph, scope = stream.graph, scope_of(stream.graph, asked)
    numbers = [graph.vertices.require(it, "vertex") for it in dict.fromkeys(ids)]
    sums = np.array(
        [harmonic_sum(search(stream, it, "fastest", scope)[1], graph.floor) for it in numbers], float
    )
    vertices, scores = np.array(numbers, np.int32), in_units(graph, sums, asked["normalize"])
    first, last = page(len(numbers), asked)
    order = least_first(-scores.view(np.int64), graph.vertices.tie_keys(vertices), last)[first:]

    def columns(rows: slice) -> Columns:
        shown = order[rows]
        return vertex_columns("vertex", graph.vertices, vertices[shown]) | {"closeness": Plain(scores[shown])}

    return Result({"direction": asked["direction"]}, len(order), columns)
