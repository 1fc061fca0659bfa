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
    """As `search`; and by vertex number, the first of the sources that give the best distance."""
    count, origin = stream.graph.vertices.count, stream.graph.index.origin if metric in POINTS_IN_TIME else 0
    best, giver = np.empty(count, stream.time_type), np.full(count, -1, np.int32)
    positions = np.empty(stream.rows if last else 0, np.int32)
    noted = stream.row_of, last.position if last else positions, positions
    for source in sources:
        vertices, found = search(stream, source, metric, scope, last)
        _keep_better(vertices, found, origin, source, metric == "latest_departure", best, giver, noted)
        del vertices, found  # before the next search makes its own
    if last:
        last.position = positions
    giver[sources] = -1
    is_reached = giver >= 0
    return np.flatnonzero(is_reached).astype(np.int32), best[is_reached] + np.int64(origin), giver


@lean_kernel
def _keep_better(
    vertices: Int32s,
    found: Int64s,
    origin: int,
    source: int,
    greatest: bool,
    best: Array,
    giver: Int32s,
    noted: tuple[Int32s, Int32s, Int32s],
) -> None:
    """`noted` has each vertex's row, the positions of this search's last edges, and those to keep, if any."""
    row_of, latest, kept = noted
    for at in range(np.uint64(len(vertices))):
        vertex, offer = np.uint32(vertices[at]), found[at] - origin
        if giver[vertex] < 0 or (offer > best[vertex] if greatest else offer < best[vertex]):
            best[vertex], giver[vertex] = offer, source
            if len(kept):
                kept[np.uint32(row_of[vertex])] = latest[np.uint32(row_of[vertex])]
