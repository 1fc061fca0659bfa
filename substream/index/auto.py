"""The `auto` strategy: groups along the order of the sources, and as many as pay."""

import numpy as np

from substream.index.bitmaps import GROUPS, Groups, edges_from, reachable_steps
from substream.index.order import Outlook
from substream.index.steps import Steps
from substream.machine.arrays import Floats, Int32s

CHOICES = (64, 256, 1024, 4096)
FEWEST = 8
_SAMPLES = GROUPS // len(CHOICES)
_WORD_BYTES = 12
_QUERY_OVERHEAD = 1000
"""What a query costs before it reads anything, in edges."""
_DEPTH_POWER = 0.15
"""Tried from 0 to 0.5 on messages, contacts and timetables. Higher powers starve the small sources."""


def groups_along(outlook: Outlook, count: int) -> Groups:
    """Cut the order into groups that are smaller where sources reach more, and so differ more."""
    return _cut(outlook.sources, _weight_so_far(outlook), count)


def _weight_so_far(outlook: Outlook) -> Floats:
    weight = outlook.depth.take(outlook.sources).astype(np.float64)
    weight += 1
    return np.cumsum(np.power(weight, _DEPTH_POWER, out=weight), out=weight)


def _cut(sources: Int32s, weight: Floats, count: int) -> Groups:
    count = min(count, len(sources))
    ends = np.searchsorted(weight, np.arange(1, count + 1) * (weight[-1] / count)) + 1
    ends[-1] = len(sources)
    # No group may be empty.
    earlier = np.arange(1, count + 1)
    ends = np.minimum(np.maximum.accumulate(ends - earlier), len(sources) - count) + earlier
    return Groups(sources, np.diff(ends, prepend=0))


def forecast(steps: Steps, vertices: int, outlook: Outlook) -> Floats:
    """Per choice of k: the mean edges that a query would read, and the bytes. One pass samples them all."""
    sample, counts, weight = [], [], _weight_so_far(outlook)
    for choice in CHOICES:
        members, sizes = _cut(outlook.sources, weight, choice)
        ends = np.cumsum(sizes)
        for number in (2 * np.arange(_SAMPLES) + 1) * len(sizes) // (2 * _SAMPLES):
            sample.append(members[ends[number] - sizes[number] : ends[number]])
        counts.append(len(sizes))
    groups = Groups(np.concatenate(sample), np.array([len(group) for group in sample]))
    bitmaps = reachable_steps(steps, vertices, groups, outlook)
    first_steps = np.concatenate([np.sort(outlook.first[group]) for group in sample])
    read = edges_from(bitmaps, steps.real, first_steps, groups.sizes)[1]
    read, queries, words = (
        column.reshape(-1, _SAMPLES).mean(axis=1) for column in (read, groups.sizes, np.diff(bitmaps.offsets))
    )
    return np.stack([read / queries + _QUERY_OVERHEAD, _WORD_BYTES * words * counts], axis=1)


def budget(edges: int) -> int:
    """The most bytes of an index whose k is automatic: steps and substreams, in both directions."""
    return max(64 * edges, 64 * 2**20)


def choose_count(forecasts: Floats, room: int, sources: int) -> int:
    """The largest k that fits `room` bytes, as long as each step up saves a query a tenth of its work."""
    read, size = forecasts.T
    if size[0] > room:
        # Long spans and many holds can fill the budget with steps alone. A few substreams still pay.
        return max(FEWEST, int(CHOICES[0] * room / size[0]))
    if sources <= CHOICES[1] and size[1] <= room:
        return CHOICES[1]  # a substream for each
    chosen = 0
    while chosen + 1 < len(CHOICES) and size[chosen + 1] <= room and read[chosen + 1] < 0.9 * read[chosen]:
        chosen += 1
    return CHOICES[chosen]
