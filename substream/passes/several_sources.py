"""The best distances from several vertices, and which of them gives each."""

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.jit import lean_kernel
from substream.passes.last_edges import LastEdges
from substream.passes.scope import Scope
from substream.passes.search import search
from substream.passes.stream import Stream
from substream.terms import POINTS_IN_TIME


def best_of(
    stream: Stream, sources: list[int], metric: str, scope: Scope, last: LastEdges | None
) -> tuple[Int32s, Int64s, Int32s]:
    """Of the sources that give the best distance, the first is named."""
    count, origin = stream.graph.vertices.count, stream.graph.index.origin if metric in POINTS_IN_TIME else 0
    best, giver = np.empty(count, stream.time_type), np.full(count, -1, np.int32)
    positions = np.empty(stream.rows if last else 0, np.int32)
    for source in sources:
        vertices, found = search(stream, source, metric, scope, last)
        _keep_better(vertices, found, origin, source, metric == "latest_departure", best, giver)
        if last:
            rows = stream.row_of.take(vertices.compress(giver.take(vertices) == source))
            positions[rows] = last.position.take(rows)
        del vertices, found  # before the next search makes its own
    if last:
        last.position = positions
    giver[sources] = -1
    vertices, found = np.empty(count, np.int32), np.empty(count, np.int64)
    size = _close_gaps(best, origin, vertices, found, giver)
    return vertices[:size], found[:size], giver[:size]


@lean_kernel
def _keep_better(
    vertices: Int32s, found: Int64s, origin: int, source: int, greatest: bool, best: Array, giver: Int32s
) -> None:
    for at, vertex in enumerate(vertices):
        offer = found[at] - origin
        if giver[vertex] < 0 or (offer > best[vertex] if greatest else offer < best[vertex]):
            best[vertex], giver[vertex] = offer, source


@lean_kernel
def _close_gaps(best: Array, origin: int, vertices: Int32s, found: Int64s, giver: Int32s) -> int:
    size = 0
    for vertex in range(len(best)):
        vertices[size], found[size], giver[size] = vertex, best[vertex] + origin, giver[vertex]
        size += giver[vertex] >= 0
    return size
