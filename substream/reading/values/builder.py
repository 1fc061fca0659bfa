"""Collecting edges, batch by batch, into the arrays of an `EdgeList`."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Int32s, Int64s
from substream.model.edges import MAX_SPAN, Edges
from substream.reading.cells.column import Cells
from substream.reading.cells.numbering import VertexNumbers
from substream.reading.cells.numbers import Numbers
from substream.reading.options import ReadLimits, check_edge_count

_STRETCH = 2**20


class EdgeBuilder:
    """A bytearray grows in place, where joining a list of arrays would need the memory twice."""

    def __init__(self, directed: bool, limits: ReadLimits) -> None:
        self.vertices = VertexNumbers()
        self.decimals = 0
        self.count = 0
        self._directed, self._limits = directed, limits
        self._columns = [bytearray() for _ in (*Edges._fields, "until")]
        self._open = bytearray()
        self._start, self._end = 2**63, -(2**63)

    def refine(self, decimals: int) -> None:
        """Make the ticks fine enough for times with this many decimals."""
        if decimals <= self.decimals:
            return
        scale = 10 ** (decimals - self.decimals)
        self.decimals = decimals
        if self.count:
            self._cover(self._start * scale, self._end * scale, anew=True)
            for column in self._columns[2:]:
                ticks = np.frombuffer(column, np.int64)
                ticks *= scale

    def add(self, ends: list[Cells], ticks: list[Int64s], is_open: Array | None) -> list[Int32s]:
        """Gives the vertices' numbers in order of first sight. `ticks` has the columns of times."""
        copies = 1 if self._directed else 2
        check_edge_count(self.count + len(ticks[0]) * copies, self._limits)
        self._cover(int(ticks[0].min()), max(int(later.max()) for later in ticks[1:]))
        tail, head = map(self.vertices.number, ends)
        columns: list[Array] = [tail, head, *ticks]
        if not self._directed:
            back: list[Array] = [head, tail, *ticks]
            columns = [np.stack(pair, axis=1).ravel() for pair in zip(columns, back, strict=True)]
        for column, values in zip(self._columns, columns, strict=False):
            column += values.data
        if is_open is not None:
            self._open += np.repeat(is_open, copies).data
        self.count += len(columns[0])
        return [tail, head]

    def contact_ends(self) -> tuple[Int64s, Array]:
        """Each edge's `until`, and whether its row had none."""
        return np.frombuffer(self._columns[4], np.int64), np.frombuffer(self._open, np.bool_)

    def finish(self, pulse: Callable[[], None]) -> tuple[Edges, pa.LargeStringArray, Int64s]:
        """The edges, their ids in order, and the number that each id had until now."""
        order = self.vertices.order()
        pulse()
        ids = self.vertices.ids().take(order).to_arrow()
        final = np.empty(len(order), np.int32)
        final[order] = np.arange(len(order), dtype=np.int32)
        tail, head = (np.frombuffer(column, np.int32) for column in self._columns[:2])
        for first in range(0, self.count, _STRETCH):
            pulse()
            for ends in (tail[first : first + _STRETCH], head[first : first + _STRETCH]):
                ends[:] = final.take(ends)
        departure, arrival = (np.frombuffer(column, np.int64) for column in self._columns[2:4])
        return Edges(tail, head, departure, arrival), ids, order

    def _cover(self, start: int, end: int, anew: bool = False) -> None:
        self._start, self._end = (start, end) if anew else (min(self._start, start), max(self._end, end))
        if self._end - self._start > MAX_SPAN or max(-self._start, self._end) >= 2**63:
            raise SubstreamError(
                "time_out_of_range",
                f"With {self.decimals} decimals, the times from first to last do not fit 64 bits. "
                "Round them, or count in a larger unit.",
            )


def decimals_of(*columns: Numbers) -> int:
    return max(int(numbers.decimals.max(initial=0)) for numbers in columns)
