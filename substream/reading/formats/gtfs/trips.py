"""The trips of a feed, and how often each is run."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from substream.machine.arrays import Array, Int64s
from substream.reading.cells.column import Cells
from substream.reading.cells.dates import DAY
from substream.reading.cells.numbering import VertexNumbers
from substream.reading.formats.gtfs.files import Feed, bad_feed, gathered


class Frequencies(NamedTuple):
    """`trip` leaves its first stop `runs` times, from `start` on and `headway` apart."""

    trip: Array
    start: Array
    headway: Array
    runs: Array


@dataclass(frozen=True)
class Trips:
    numbers: VertexNumbers
    service: Array
    route: Cells
    frequencies: Frequencies
    faulty: Array
    """Marks those that have a bad row."""

    def runs_by_service(self, services: int) -> Int64s:
        runs = np.ones(len(self.service), np.int64)
        runs[self.frequencies.trip] = 0
        np.add.at(runs, self.frequencies.trip, self.frequencies.runs)
        return np.bincount(self.service, runs, services).astype(np.int64)


def read_trips(feed: Feed, services: VertexNumbers) -> Trips:
    numbers, pieces, routes = VertexNumbers(), [], []
    for rows in feed.rows("trips.txt", "trip_id", "service_id"):
        service = rows.ids("service_id", services)
        pieces.append(rows.kept(rows.lines, rows.ids("trip_id", numbers), service))
        routes.append(rows["route_id"].take(rows.good).to_arrow())
    lines, trip, service_of_row = gathered(pieces, 3)
    if not len(trip):
        raise bad_feed("The feed has no trips. Add trips.txt.", file="trips.txt")
    first = np.unique(trip, return_index=True)[1]
    service, faulty = service_of_row[first], np.zeros(len(first), bool)
    other = service[trip] != service_of_row
    ids = numbers.ids().take(trip[other])
    feed.reject("trips.txt", "trip_id", lines[other], ids.text, "has another service on an earlier line")
    route = Cells.from_arrow(pa.concat_arrays(routes)).take(first)
    return Trips(numbers, service, route, _read_frequencies(feed, numbers, faulty), faulty)


def mark_faulty(faulty: Array, trip: Array, bad: Array) -> None:
    faulty[trip[bad & (trip >= 0) & (trip < len(faulty))]] = True


def _read_frequencies(feed: Feed, trips: VertexNumbers, faulty: Array) -> Frequencies:
    known, pieces, estimated = trips.count, [], False
    for rows in feed.rows("frequencies.txt", "trip_id", "start_time", "end_time", "headway_secs"):
        trip = rows.references("trip_id", trips, known, "trips.txt")
        start, end = rows.seconds("start_time"), rows.seconds("end_time")
        end = np.where(start - end > DAY // 2, end + DAY, end)  # written from midnight again
        rows.check("end_time", end >= start, "is before start_time")
        pieces.append(rows.kept(trip, start, end, rows.integers("headway_secs", 1, 2**31)))
        mark_faulty(faulty, trip, ~rows.good)
        estimated |= any(exact != b"1" for exact in rows["exact_times"].raw())
    if estimated:
        words = (
            "Some trips have a headway but no exact times. They leave at start_time and then once a headway."
        )
        feed.doubt("inexact_timetable", words)
    trip, start, end, headway = gathered(pieces, 4)
    # No run leaves at end_time itself: that is where the next period begins.
    return Frequencies(trip, start, headway, -((start - end) // headway))
