"""The paper's Algorithm 1: each vertex joins the substream that is then the smallest."""

import numpy as np

from substream.index.bitmaps import GROUPS, Bitmaps, reachable_steps, singly
from substream.index.order import Outlook
from substream.index.steps import Steps
from substream.machine.arrays import Int32s, Int64s, Words
from substream.machine.bits import count_bits
from substream.machine.jit import kernel
from substream.progress import Progress

_SECONDS_PER_STEP, _SECONDS_PER_WORD = 2e-9, 0.5e-9


def seconds(steps: Steps, vertices: int, outlook: Outlook, count: int) -> float:
    """An estimate, from the reach of a sample of the sources."""
    sources = outlook.sources
    sample = sources[:: -(-len(sources) // GROUPS)]
    words = len(reachable_steps(steps, vertices, singly(sample), outlook).words) / len(sample)
    return len(sources) * (len(steps.table) / GROUPS * _SECONDS_PER_STEP + words * count * _SECONDS_PER_WORD)


def assign(
    steps: Steps, vertices: int, sources: Int32s, outlook: Outlook, count: int, progress: Progress
) -> Int32s:
    """The substream, from 0, of each source in turn."""
    held, sizes = np.zeros((len(steps.real), count), np.uint64), np.zeros(count, np.int64)
    chosen = np.empty(len(sources), np.int32)
    for first in range(0, len(sources), GROUPS):
        some = sources[first : first + GROUPS]
        reach = reachable_steps(steps, vertices, singly(some), outlook)
        _assign(reach, steps.real, held, sizes, chosen[first:])
        progress("assigning", (first + len(some)) / len(sources))
    return chosen


@kernel
def _assign(reach: Bitmaps, real: Words, held: Words, sizes: Int64s, chosen: Int32s) -> None:
    for source in range(len(reach.offsets) - 1):
        grown = sizes.copy()
        for index in range(reach.offsets[source], reach.offsets[source + 1]):
            edges, theirs = reach.words[index] & real[reach.places[index]], held[reach.places[index]]
            for substream in range(len(sizes)):
                grown[substream] += count_bits(edges & ~theirs[substream])
        best = chosen[source] = grown.argmin()
        sizes[best] = grown[best]
        for index in range(reach.offsets[source], reach.offsets[source + 1]):
            held[reach.places[index], best] |= reach.words[index]
