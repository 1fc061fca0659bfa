"""Times on a grid, such as whole minutes or days, as codes of 16 bits. A register holds twice as many.

Departures must lie on the grid, and arrivals on it or one fixed `lag` after it, as a transition of
one second gives. A code is twice the grid point, plus 1 for a lag. Codes are in the order of the
times, and an arrival's code less a departure's is the code of the duration.
"""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Int64s
from substream.machine.jit import inlined, lean_kernel
from substream.machine.layout import ONE
from substream.model.edges import Edges

MOST_POINTS = 2**14 - 2
_LONGEST = 2**62
"""A grid point after the end must still fit 64 bits."""


class Grid(NamedTuple):
    spacing: int
    lag: int

    def code_within(self, length: int) -> int:
        """The greatest code of a duration that is at most `length`."""
        points, rest = divmod(length, self.spacing)
        return 2 * points + (0 < self.lag <= rest)

    def code_of_wait(self, length: int) -> int:
        """The same for a departure less an arrival."""
        points, rest = divmod(length, self.spacing)
        return 2 * points + (self.spacing - self.lag <= rest)


def on_grid(edges: Edges, span: int) -> tuple[Edges, Grid] | None:
    """The edges with codes for times, if they have such a grid. They are in order of departure."""
    edges, finest = edges.frozen(), span // MOST_POINTS + 1
    spacing = 1 if finest == 1 else _spacing(edges.departure, finest)
    if spacing < finest or span >= _LONGEST:
        return None
    codes = np.empty((2, len(edges.tail)), np.int64)
    lag = _encode(edges, spacing, max(0, span.bit_length() - 31), *codes)
    return None if lag < 0 else (Edges(edges.tail, edges.head, *codes), Grid(spacing, lag))


@lean_kernel
def _spacing(departures: Int64s, finest: int) -> int:
    """The greatest common divisor of the gaps, or any number below `finest` if it is."""
    spacing = 0
    for edge in range(ONE, np.uint64(len(departures))):
        gap = departures[edge] - departures[edge - ONE]
        while gap:
            spacing, gap = gap, spacing % gap
            if spacing < finest:
                return int(spacing)
    return spacing


@lean_kernel
def _encode(edges: Edges, spacing: int, shift: int, departures: Int64s, arrivals: Int64s) -> int:
    """Return the lag, or -1 if there are several. With no way out of its loop, this becomes vector code."""
    any_lag, every_lag, origin, inverse = 0, -1, edges.departure[0], 2.0**shift / spacing
    for edge in range(np.uint64(len(departures))):
        arrival = edges.arrival[edge] - origin
        point = _nearest_point(arrival, shift, inverse)
        point -= point * spacing > arrival
        late = arrival - point * spacing
        any_lag, every_lag = any_lag | late, every_lag & (late | -np.int64(late == 0))
        departures[edge] = 2 * _nearest_point(edges.departure[edge] - origin, shift, inverse)
        arrivals[edge] = 2 * point + (late > 0)
    return any_lag if any_lag in (0, every_lag) else -1


@inlined
def _nearest_point(time: int, shift: int, inverse: float) -> int:
    """Far quicker than dividing. The 31 leading bits are enough, and AVX2 converts no wider numbers."""
    return int(np.int64(np.int32(np.int32(time >> shift) * inverse + 0.5)))
