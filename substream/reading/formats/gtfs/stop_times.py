"""From a trip's calls at stops to its legs from each stop to the next."""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array
from substream.model.doubts import Doubt
from substream.reading.cells.numbers import FINE, plain_numbers
from substream.reading.formats.gtfs.files import BLANK, Feed, gathered
from substream.reading.formats.gtfs.stops import Stops
from substream.reading.formats.gtfs.trips import Trips

_FILE = "stop_times.txt"
_ON_DEMAND = ("location_id", "location_group_id", "start_pickup_drop_off_window")


class Calls(NamedTuple):
    """Times are seconds into the service day."""

    line: Array
    trip: Array
    sequence: Array
    stop: Array
    arrival: Array
    departure: Array
    distance: Array
    """Along the trip's shape, or NaN."""

    def take(self, which: Array) -> "Calls":
        return Calls(*(column[which] for column in self))


class Legs(NamedTuple):
    """By trip, and in the order of travel."""

    trip: Array
    tail: Array
    head: Array
    departure: Array
    arrival: Array


def read_calls(feed: Feed, trips: Trips, stops: Stops) -> Calls:
    pieces, on_demand = [], 0
    for rows in feed.rows(_FILE, "trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"):
        rows.good &= sum(rows[column].sizes for column in _ON_DEMAND) == 0
        on_demand += int(np.count_nonzero(~rows.good))
        trip = rows.references("trip_id", trips.numbers, len(trips.service), "trips.txt")
        stop = rows.references("stop_id", stops.numbers, len(stops.station), "stops.txt")
        sequence = rows.integers("stop_sequence", 0)
        arrival, departure = rows.seconds("arrival_time", True), rows.seconds("departure_time", True)
        arrival = np.where(arrival == BLANK, departure, arrival)
        departure = np.where(departure == BLANK, arrival, departure)
        along = plain_numbers(rows["shape_dist_traveled"])
        distance = np.where(along.state == FINE, along.digits * 10.0**-along.decimals, np.nan)
        pieces.append(rows.kept(rows.lines, trip, sequence, stop, arrival, departure, distance))
    if on_demand:
        words = f"On-demand calls have no timetable and were left out: {on_demand:,}."
        feed.doubts.append(Doubt("inexact_timetable", words))
    return Calls(*gathered(pieces, len(Calls._fields)))


def legs_of(calls: Calls, feed: Feed, trips: Trips) -> Legs:
    order = np.lexsort((calls.sequence, calls.trip))
    feed.intake.pulse()
    calls = calls.take(order)
    calls = calls.take(~np.isin(calls.trip, _broken_trips(calls, feed, trips)))
    feed.intake.pulse()
    _interpolate(calls)
    tail = np.flatnonzero(calls.trip[:-1] == calls.trip[1:])
    return Legs(
        calls.trip[tail],
        calls.stop[tail],
        calls.stop[tail + 1],
        calls.departure[tail],
        calls.arrival[tail + 1],
    )


def _broken_trips(calls: Calls, feed: Feed, trips: Trips) -> Array:
    """No part of such a trip can be trusted, so `on_error=skip` leaves all of it out."""
    first, last = np.diff(calls.trip, prepend=-1) != 0, np.diff(calls.trip, append=-1) != 0
    timed = np.flatnonzero(calls.arrival != BLANK)
    earlier, later = timed[:-1], timed[1:]
    backwards = (calls.trip[earlier] == calls.trip[later]) & (calls.arrival[later] < calls.departure[earlier])
    faults = {
        "has a stop_sequence twice": np.flatnonzero(~first & (np.diff(calls.sequence, prepend=-1) == 0)),
        "has no time at its first or last stop": np.flatnonzero((first | last) & (calls.arrival == BLANK)),
        "leaves this stop before it arrives there": np.flatnonzero(calls.departure < calls.arrival),
        "arrives here before it left the stop before (past midnight, 00:10 is 24:10)": later[backwards],
    }
    for why, rows in faults.items():
        feed.reject(_FILE, "trip_id", calls.line[rows], trips.numbers.ids().take(calls.trip[rows]).text, why)
    return np.concatenate([calls.trip[rows] for rows in faults.values()])


def _interpolate(calls: Calls) -> None:
    """In place: by distance where each stop of the gap has one that rises, and otherwise evenly."""
    blank = np.flatnonzero(calls.arrival == BLANK)
    timed = np.flatnonzero(calls.arrival != BLANK)
    gap = np.searchsorted(timed, blank)
    before, after = timed[gap - 1], timed[gap]
    faults_until = np.cumsum(~(np.diff(calls.distance, prepend=np.nan) >= 0))
    length = calls.distance[after] - calls.distance[before]
    measured = (faults_until[after] == faults_until[before]) & (length > 0)
    done = np.where(measured, calls.distance[blank] - calls.distance[before], blank - before)
    span = calls.arrival[after] - calls.departure[before]
    elapsed = np.floor(span * done / np.where(measured, length, after - before) + 0.5)
    calls.arrival[blank] = calls.departure[blank] = calls.departure[before] + elapsed
