"""A built index: for each direction, the steps and the substreams over them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from substream.index.bitmaps import Bitmaps
from substream.index.rows import Rows
from substream.index.settings import IndexSettings
from substream.index.steps import Steps
from substream.machine.arrays import Array, Int32s, Int64s


class Side(NamedTuple):
    """One direction. Substream 0 is empty, and serves the vertices without an edge in that direction."""

    steps: Steps
    bitmaps: Bitmaps
    substream_of: Array
    first: Int32s
    """Per vertex, the step at which its queries start."""
    sizes: Int64s
    """Per substream, its edges."""
    members: Int64s
    """Per substream, its vertices."""
    edges_read: int
    """The edges that the queries of all vertices read together."""

    @property
    def substream_bytes(self) -> int:
        return sum(array.nbytes for array in (*self.bitmaps, self.substream_of, self.first))

    @property
    def bytes(self) -> int:
        return self.substream_bytes + sum(array.nbytes for array in self.steps)


@dataclass(frozen=True)
class Index:
    outbound: Side
    inbound: Side
    origin: int
    """The tick that is time 0 in the outbound steps."""
    rows: Rows
    has_cycles: bool
    settings: IndexSettings
    build_seconds: float

    def summary(self) -> dict[str, Any]:
        sides = (self.outbound, self.inbound)
        return {
            "strategy": self.settings.strategy,
            "substreams": max(len(side.sizes) for side in sides) - 1,
            "largest": max(int(side.sizes.max()) for side in sides),
            "total_edges": sum(int(side.sizes.sum()) for side in sides),
            "bytes": sum(side.bytes for side in sides) + self.rows.bytes,
            "build_seconds": self.build_seconds,
        }
