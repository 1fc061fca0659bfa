"""Usable edges in order of departure, a slice of time at once, so that few are in memory together."""

from itertools import pairwise

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.bits import lowest_bit
from substream.machine.jit import inlined, kernel, lean_kernel
from substream.machine.layout import ONE, VALUE
from substream.machine.legs import Leg, word_at, word_range
from substream.machine.step_table import arrival_at, departure_at, head_at, tail_at
from substream.model.edges import Edges, by_departure, concatenated
from substream.passes.stream import Stream
from substream.passes.usable_edges import Usable
from substream.passes.workspace import Workspace

SLICE_EDGES = 2**15
_MOST_SLICES = 256
"""Each looks at every word of the bitmap."""
_SAMPLE_BITS = 14
_EARLIEST, _LATEST = 0, 1


class TimeSlices:
    """Edges are between vertices' own rows, never spare ones. An instant is not split between slices.

    In the workspace, the rows that the edges name are marked and get the value 0. `touched` then
    counts the edges that leave each.
    """

    def __init__(self, stream: Stream, usable: Usable, workspace: Workspace) -> None:
        self.usable, self.workspace, self._spares = usable, workspace, (stream.first_spare, stream.owner)
        self._spans = [np.empty((len(leg.words), 2), leg.table.dtype) for leg in usable.legs]
        rows, seen = (workspace.state, workspace.marks, workspace.touched), 0
        thinning = max(0, usable.edges.bit_length() - _SAMPLE_BITS)
        sample = np.empty(-(-usable.edges >> thinning), np.int64)
        for leg, spans in zip(usable.legs, self._spans, strict=True):
            seen = _survey(leg, self._spares, rows, spans, sample, thinning, seen)
        count, cuts = min(_MOST_SLICES, -(-usable.edges // SLICE_EDGES)), []
        if count > 1:
            sample.sort()
            cuts = np.unique(sample[np.arange(1, count) * len(sample) // count]).tolist()
        self.times: list[tuple[int, int]] = list(pairwise([0, *cuts, stream.forever])) if count else []

    def departing(self, first: int, end: int) -> Edges:
        pieces = [
            _departing(leg, self._spares, spans, first, end, self.usable.edges)
            for leg, spans in zip(self.usable.legs, self._spans, strict=True)
        ]
        return by_departure(pieces[0] if len(pieces) == 1 else concatenated(*pieces))


@inlined
def _own_row(row: np.uint32, spares: tuple[int, Int32s]) -> np.uint32:
    return row if row < spares[0] else np.uint32(spares[1][row - spares[0]])


@lean_kernel
def _survey(
    leg: Leg,
    spares: tuple[int, Int32s],
    rows: tuple[Array, Array, Int32s],
    spans: Array,
    sample: Int64s,
    thinning: int,
    seen: int,
) -> int:
    """Also note the span of each word's departures, and a sample of them all."""
    table, (state, marks, leaving) = leg.table, rows
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        earliest, latest = np.iinfo(table.dtype).max, -1
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            tail, departure = _own_row(tail_at(table, at), spares), departure_at(table, at)
            for row in (tail, _own_row(head_at(table, at), spares)):
                leaving[row] *= marks[row]
                state[row, VALUE], marks[row] = 0, 1
            leaving[tail] += 1
            earliest, latest = min(earliest, departure), max(latest, departure)
            sample[np.uint64(seen >> thinning)] = departure
            seen += 1
        spans[index, _EARLIEST], spans[index, _LATEST] = earliest, latest
    return seen


@kernel
def _departing(
    leg: Leg, spares: tuple[int, Int32s], spans: Array, since: int, until: int, most: int
) -> Edges:
    table, steps, size = leg.table, np.empty(most + 1, np.uint32), np.uint64(0)
    first, end = word_range(leg)
    for index in range(np.uint64(first), np.uint64(end)):
        if (spans[index, _EARLIEST] < until) & (spans[index, _LATEST] >= since):
            first_step, bits = word_at(leg, index)
            while bits:
                steps[size] = first_step + lowest_bit(bits)
                bits &= bits - ONE
                size += np.uint64(since <= departure_at(table, steps[size]) < until)
    edges = Edges(
        np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int64), np.empty(size, np.int64)
    )
    for edge, at in enumerate(steps[:size]):
        edges.tail[edge] = _own_row(tail_at(table, at), spares)
        edges.head[edge] = _own_row(head_at(table, at), spares)
        edges.departure[edge], edges.arrival[edge] = departure_at(table, at), arrival_at(table, at)
    return edges
