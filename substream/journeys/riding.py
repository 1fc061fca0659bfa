"""A timetable in one direction, laid out for the scan. Inbound, it is mirrored: a time `t` is `-t`."""

from collections.abc import Sequence

import numpy as np

from substream.journeys.scan import ALIGHTS, ARRIVAL, BOARDS, DEPARTURE, HEAD, NONE, TAIL, hand_overs, scan
from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.vectors import LANES, new_cells
from substream.model.transit import Timetable
from substream.passes.scope import Scope
from substream.terms import MIRRORED

_WEIGHTS = {"fastest": (-1, 1), "earliest_arrival": (0, 1), "latest_departure": (-1, 0)}


class Riding:
    def __init__(self, timetable: Timetable, stops: int, inbound: bool) -> None:
        it, self.stops, self._inbound, self._longest = timetable, stops, inbound, timetable.longest_walk
        columns: list[Array] = [
            it.tail,
            it.head,
            it.departure,
            it.arrival,
            it.stays,
            it.may_board,
            it.may_alight,
        ]
        link_tail, link_head = (it.link_head, it.link_tail) if inbound else (it.link_tail, it.link_head)
        if inbound:
            mirrored: list[Array] = [
                it.head,
                it.tail,
                -it.arrival,
                -it.departure,
                np.roll(it.stays, -1),
                it.may_alight,
                it.may_board,
            ]
            columns = [column[::-1] for column in mirrored]
        tail, head, departure, arrival, stays, *rules = columns
        self._base = int(departure.min()) - self._longest
        self._span = int(arrival.max()) + self._longest - self._base
        departure, arrival = departure - self._base, arrival - self._base
        order = np.argsort(departure << 31 | arrival, kind="stable")
        row = np.empty(len(order), np.int32)
        row[order] = stops + np.arange(len(order))
        before = np.where(stays, np.roll(row, 1), -1)
        self._legs = legs = np.column_stack(
            [it.astype(np.int32)[order] for it in (tail, head, departure, arrival, before, *rules)]
        )
        self._departures = legs[:, DEPARTURE].astype(np.int64)
        links = np.argsort(link_tail, kind="stable")
        walks = links[link_tail[links] != link_head[links]]
        self._walks = (self._firsts(link_tail[walks]), link_head[walks], it.link_seconds[walks])
        boardable = np.flatnonzero(legs[:, BOARDS]).astype(np.int32)
        boardable = boardable[np.argsort(legs[boardable, TAIL], kind="stable")]
        self._onward = hand_overs(
            legs,
            self._firsts(link_tail),
            link_head[links],
            it.change_seconds[links],
            boardable,
            self._firsts(legs[boardable, TAIL]),
        )
        self._idle: dict[int, list[Array]] = {1: [], LANES: []}

    @property
    def work(self) -> int:
        """The rows that a whole scan writes."""
        return 3 * len(self._legs) + len(self._onward[1])

    def distances(self, sources: Sequence[int], metric: str, scope: Scope) -> tuple[Int64s, Array]:
        """For at most `LANES` sources, a row each: the distances, and which of them exist."""
        own = MIRRORED.get(metric, metric) if self._inbound else metric
        start, end = (-scope.end, -scope.start) if self._inbound else (scope.start, scope.end)
        best, leads, zero, rows = self._scan(sources, start, end, _WEIGHTS[own])
        self._idle[1 if len(sources) == 1 else LANES].append(rows)
        on_foot, by_ride = (leads > NONE) & (leads >= max(start - end, NONE)), best > NONE // 2
        # As in the scan, the greatest is the best.
        walk_from, ride_from = {
            "fastest": (0, 0),
            "earliest_arrival": (-start, -zero),
            "latest_departure": (end, zero),
        }[own]
        found = np.maximum(
            np.where(on_foot, leads + walk_from, -(2**62)), np.where(by_ride, best + ride_from, -(2**62))
        )
        present = on_foot | by_ride
        present[np.arange(len(sources)), sources] = False
        return found if metric == "latest_departure" else -found, present

    def rides(self, source: int, last_walks: Int64s, scope: Scope) -> tuple[Int64s, Int64s]:
        """Outbound: departures and arrivals at a target, with `last_walks` from each stop to it, or -1."""
        *_, zero, rows = self._scan([source], scope.start, scope.end, (0, 0))
        starts, walk = rows[self.stops :], last_walks[self._legs[:, HEAD]]
        arrival = self._base + walk + self._legs[:, ARRIVAL]
        ends_there = (starts >= 0) & (walk >= 0) & (self._legs[:, ALIGHTS] > 0)
        ends_there &= (self._departures + self._base >= scope.start) & (arrival <= scope.end)
        return starts[ends_there].astype(np.int64) + zero, arrival[ends_there]

    def _scan(
        self, sources: Sequence[int], start: int, end: int, weights: tuple[int, int]
    ) -> tuple[Int64s, Int64s, int, Array]:
        """A row per source of best values and of leads; the time that they count from; the scan's rows."""
        lanes = 1 if len(sources) == 1 else LANES
        since, until = (min(max(it - self._base, -1), self._span + 1) for it in (start, end))
        first, last = np.searchsorted(self._departures, (since, until + 1)).tolist()
        try:
            rows = self._idle[lanes].pop()
        except IndexError:
            count = self.stops + len(self._legs)
            rows = np.empty(count, np.int32) if lanes == 1 else new_cells(count, np.int32)
        rows[: self.stops] = rows[self.stops + first : self.stops + last] = NONE
        leads, alighted, best = np.full((3, self.stops, *rows.shape[1:]), NONE, np.int32)
        first_walk, walk_head, walk_seconds = self._walks
        for lane, source in zip(leads.reshape(self.stops, lanes).T, sources, strict=False):
            walks = slice(first_walk[source], first_walk[source + 1])
            lane[walk_head[walks]], lane[source] = -walk_seconds[walks], 0
        window = (first, last, since, until, self._longest)
        scan(self._legs, self._onward, self._walks, window, weights, leads, rows, alighted, best)
        best, leads = (
            it.reshape(self.stops, lanes).T[: len(sources)].astype(np.int64, order="C")
            for it in (best, leads)
        )
        return best, leads, self._base + since, rows

    def _firsts(self, stops: Int32s) -> Int64s:
        return np.cumsum(np.bincount(stops + 1, minlength=self.stops + 1))
