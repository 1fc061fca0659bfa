"""The paper's Algorithm 2: each vertex joins the substream whose sketch is most like its own."""

import numpy as np

from substream.index.steps import Steps
from substream.machine.arrays import Array, Int32s, Words
from substream.machine.jit import inlined, kernel, lean_kernel
from substream.machine.layout import ONE
from substream.machine.step_table import head_at, tail_at
from substream.machine.threads import watched
from substream.progress import Progress

EMPTY = 2**32 - 1
"""Pads the sketch of a set with fewer elements. No edge is given this rank."""

_SECONDS_PER_ELEMENT = 4e-9


def seconds(sources: int, count: int, size: int) -> float:
    return sources * count * size * _SECONDS_PER_ELEMENT


def assign(
    steps: Steps, vertices: int, sources: Int32s, count: int, size: int, seed: int, progress: Progress
) -> Int32s:
    """The substream, from 0, of each source in turn."""
    sketch = watched(
        lambda: sketches(steps, vertices, size, seed), lambda: progress("sketching", 0.0), len(steps.table)
    )
    held, members = np.full((count, size), EMPTY, np.uint32), np.zeros(count, np.int64)
    chosen = np.empty(len(sources), np.int32)
    stride = max(1, int(0.1 / seconds(1, count, size)))
    for first in range(0, len(sources), stride):
        _assign(sketch[sources[first : first + stride]], held, members, chosen[first:])
        progress("assigning", min(1.0, (first + stride) / len(sources)))
    return chosen


def sketches(steps: Steps, vertices: int, size: int, seed: int) -> Array:
    """Per row, the `size` least ranks among the edges that it can reach."""
    sketch = np.full((vertices + len(steps.owner), size), EMPTY, np.uint32)
    _look_back(steps.table, steps.real, seed, sketch)
    return sketch


@kernel
def rank_of(step: int, seed: int) -> int:
    """A permutation of the numbers below `EMPTY`, chosen by the seed."""
    rank = np.uint32(step)
    while True:
        rank = np.uint32((rank + np.uint32(seed)) * np.uint32(0x9E3779B1))
        rank = np.uint32((rank ^ rank >> np.uint32(15) ^ np.uint32(seed)) * np.uint32(0x2C1B3C6D))
        rank = np.uint32(rank ^ rank >> np.uint32(13))
        if rank != EMPTY:
            return int(np.int64(rank))


@inlined
def _merge(into: Array, row: int, other: Array, other_row: int, extra: int, merged: Array) -> None:
    mine = theirs = 0
    for place in range(len(merged)):
        least = min(into[row, mine], other[other_row, theirs], extra)
        merged[place] = least
        if least != EMPTY:
            mine += into[row, mine] == least
            theirs += other[other_row, theirs] == least
            extra = EMPTY if extra == least else extra
    for place in range(len(merged)):
        into[row, place] = merged[place]


@kernel
def _look_back(table: Array, real: Words, seed: int, sketch: Array) -> None:
    """A tail reaches the edge, and all that the head reaches from then on."""
    merged = np.empty(sketch.shape[1], np.uint32)
    for at in range(len(table) - 1, -1, -1):
        tail, head = tail_at(table, at), head_at(table, at)
        own = rank_of(at, seed) if real[at >> 6] >> np.uint64(at & 63) & ONE else EMPTY
        if min(own, sketch[head, 0]) < sketch[tail, -1]:
            _merge(sketch, tail, sketch, head, own, merged)


@lean_kernel
def _distance(held: Array, substream: int, sketch: Array, source: int) -> float:
    """The estimate of the Jaccard distance."""
    mine = theirs = np.uint64(0)
    shared = union = 0
    for _ in range(held.shape[1]):
        left, right = held[np.uint64(substream), mine], sketch[np.uint64(source), theirs]
        present = min(left, right) != EMPTY
        shared += present & (left == right)
        union += present
        mine += np.uint64(left <= right)
        theirs += np.uint64(right <= left)
    return 1 - shared / union


@kernel
def _assign(sketch: Array, held: Array, members: Array, chosen: Int32s) -> None:
    merged = np.empty(sketch.shape[1], np.uint32)
    for source in range(len(sketch)):
        best, least = 0, np.inf
        for substream in range(len(held)):
            weight = 0.5 * (members[substream] + 1)
            if weight < least:
                apart = held[substream, -1] < sketch[source, 0]
                cost = weight * (2.0 if apart else _distance(held, substream, sketch, source) + 1)
                if cost < least:
                    best, least = substream, cost
        chosen[source] = best
        members[best] += 1
        _merge(held, best, sketch, source, EMPTY, merged)
