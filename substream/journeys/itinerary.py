"""The legs and footpaths of a journey whose departure and arrival are known, with the fewest vehicles."""

import numpy as np

from substream.machine.arrays import Int64s
from substream.model.transit import Timetable

Step = tuple[int, int, int, int, int]
"""Tail, head, departure, arrival, and the trip, which is -1 on foot."""
_NEVER = 2**62


def walks_at(timetable: Timetable, stops: int, stop: int, towards: bool) -> Int64s:
    """The seconds on foot from this stop to each, or from each `towards` it. -1 without a footpath."""
    near, far = (
        (timetable.link_head, timetable.link_tail) if towards else (timetable.link_tail, timetable.link_head)
    )
    seconds = np.full(stops, -1, np.int64)
    seconds[far[near == stop]] = timetable.link_seconds[near == stop]
    seconds[stop] = 0
    return seconds


def itinerary(timetable: Timetable, stops: int, source: int, target: int, start: int, end: int) -> list[Step]:
    """Each round rides one more vehicle. A journey with a ride must exist between `start` and `end`."""
    it = timetable
    legs = np.flatnonzero((it.departure >= start) & (it.arrival <= end))
    place, tail, head = np.arange(len(legs)), it.tail[legs], it.head[legs]
    run_begins = np.maximum.accumulate(place * ~(it.stays[legs] & (np.diff(legs, prepend=-2) == 1)))
    lead, last_walk = walks_at(it, stops, source, False), walks_at(it, stops, target, True)
    ready, rounds = np.where(lead < 0, _NEVER, start + lead), []
    for _ in range(len(legs)):
        boarded = np.maximum.accumulate(
            np.where(it.may_board[legs] & (it.departure[legs] >= ready[tail]), place, -1)
        )
        left = np.flatnonzero(it.may_alight[legs] & (boarded >= run_begins))
        left = left[np.argsort(-it.arrival[legs[left]], kind="stable")]
        alighted, by_leg = np.full(stops, _NEVER), np.zeros(stops, np.int64)
        alighted[head[left]], by_leg[head[left]] = (
            it.arrival[legs[left]],
            left,
        )  # the earliest is written last
        rounds.append((boarded, by_leg, alighted))
        if (arrivals := np.where(last_walk < 0, _NEVER, alighted + last_walk)).min() <= end:
            break
        np.minimum.at(ready, it.link_head, alighted[it.link_tail] + it.change_seconds)
    stop, onward, steps = int(arrivals.argmin()), target, list[Step]()
    while rounds:
        boarded, by_leg, alighted = rounds.pop()
        if onward != stop:
            seconds = walks_at(it, stops, stop, False)[onward]
            steps.append((stop, onward, alighted[stop], alighted[stop] + seconds, -1))
        for leg in legs[boarded[by_leg[stop]] : by_leg[stop] + 1][::-1]:
            steps.append((it.tail[leg], it.head[leg], it.departure[leg], it.arrival[leg], it.trip[leg]))
        onward, leaves = steps[-1][0], steps[-1][2]
        if rounds:
            links = np.flatnonzero(it.link_head == onward)
            stop = int(
                it.link_tail[links[(rounds[-1][2][it.link_tail[links]] + it.change_seconds[links]).argmin()]]
            )
    if onward != source:
        steps.append((source, onward, leaves - lead[onward], leaves, -1))
    return steps[::-1]
