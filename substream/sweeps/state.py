"""What a kernel call of a sweep is to do, and the memory in which it does so."""

from typing import NamedTuple

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.vectors import LANES

STARTS, COSTS, BITS, ARRIVALS = range(4)
"""What the values are. The last are bits too, of sources that all leave at time 0."""
BITS_PER_CELL = 32 * LANES
MOST_FINAL = 512
"""The most distances that a lane gets from one call of `sweep.advance`."""
MOST_ARRIVALS = 128


class Task(NamedTuple):
    mode: int
    batch_width: int
    cells: int
    """Of 16 sources, per pass. A batch whose state would be too large takes several passes."""
    places: tuple[int, int]
    """The sources, by their places in the wave."""
    words: tuple[int, int]
    """A single pass may take several tasks, each of which goes on where the last one ended."""
    is_first: bool
    is_last: bool
    misses_cache: bool


class State(NamedTuple):
    """Every slot that is used is retired, so a pass leaves its cells clean."""

    values: Array
    answers: Array
    bits: Int32s
    """In place of both, for sources that all leave at one time: a cell of bits per slot."""
    departures: Array
    """Those times, as cells."""
    final: Int64s
    """A word of answers, by its first retirement, and which of them. With bits, an arrival and its cells."""
    arrived: Array
    """With bits, for each of those, the lanes of every cell."""
    cursor: Int64s
    """The next word."""
