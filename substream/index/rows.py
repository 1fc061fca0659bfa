"""Give each vertex a row of a pass's state, so that those that are active together lie together.

Rows are in order of the vertex's first edge, coarsely, and then of its last. At any moment of a pass,
the vertices still active are therefore a few dense runs, which fit the cache where all rows do not.
"""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Int32s, Int64s, frozen
from substream.machine.jit import kernel
from substream.machine.sorting import stable_order
from substream.model.edges import Edges

_BEGINNINGS, _ENDINGS = 2**6, 2**16


class Rows(NamedTuple):
    """Both go on past the indexed vertices: an appended vertex has the row of its own number."""

    row_of: Int32s
    vertex_of: Int32s

    @property
    def size(self) -> int:
        """Where the spare rows begin."""
        return len(self.row_of)

    @property
    def bytes(self) -> int:
        return self.row_of.nbytes + self.vertex_of.nbytes

    def of_edges(self, edges: Edges) -> Edges:
        return edges._replace(tail=self.row_of[edges.tail], head=self.row_of[edges.head])


def number_rows(edges: Edges, vertices: int, rows: int) -> Rows:
    """`edges` are in order of departure."""
    vertex_of, row_of = np.arange(rows, dtype=np.int32), np.arange(rows, dtype=np.int32)
    vertex_of[:vertices] = stable_order(_lifetimes(edges.frozen(), vertices))
    row_of[vertex_of[:vertices]] = np.arange(vertices, dtype=np.int32)
    return Rows(frozen(row_of), frozen(vertex_of))


@kernel
def _lifetimes(edges: Edges, vertices: int) -> Int64s:
    """Per vertex, a key of when it begins and when it ends."""
    count = len(edges.tail)
    seen = np.full((vertices, 2), _ENDINGS - 1, np.uint16)
    for moment in range(_ENDINGS):
        for edge in range(moment * count // _ENDINGS, (moment + 1) * count // _ENDINGS):
            for vertex in (np.uint32(edges.tail[edge]), np.uint32(edges.head[edge])):
                seen[vertex, 0], seen[vertex, 1] = min(seen[vertex, 0], moment), moment
    keys = np.empty(vertices, np.int64)
    for number in range(vertices):
        keys[number] = seen[number, 0] // (_ENDINGS // _BEGINNINGS) * _ENDINGS + seen[number, 1]
    return keys
