"""From a trip's calls at stops to its legs from each stop to the next."""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array
from substream.reading.cells.dates import DAY
from substream.reading.formats.gtfs.files import BLANK, Feed, gathered
from substream.reading.formats.gtfs.stops import Stops
from substream.reading.formats.gtfs.trips import Trips, mark_faulty

_FILE, _MOST_WRAPS = "stop_times.txt", 7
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
    may_board: Array
    may_alight: Array

    def take(self, which: Array) -> "Calls":
        return Calls(*(column[which] for column in self))


class Legs(NamedTuple):
    """By trip, and in the order of travel."""

    trip: Array
    tail: Array
    head: Array
    departure: Array
    arrival: Array
    may_board: Array
    may_alight: Array

    def take(self, which: Array) -> "Legs":
        return Legs(*(column[which] for column in self))


def read_calls(feed: Feed, trips: Trips, stops: Stops) -> Calls:
    pieces, on_demand = [], 0
    for rows in feed.rows(_FILE, "trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"):
        rows.good &= sum(rows[column].sizes for column in _ON_DEMAND) == 0
        on_demand += int(np.count_nonzero(~(has_timetable := rows.good.copy())))
        trip = rows.references("trip_id", trips.numbers, len(trips.service), "trips.txt")
        stop = rows.references("stop_id", stops.numbers, len(stops.station), "stops.txt")
        sequence = rows.integers("stop_sequence", 0)
        arrival, departure = rows.seconds("arrival_time", True), rows.seconds("departure_time", True)
        arrival = np.where(arrival == BLANK, departure, arrival)
        departure = np.where(departure == BLANK, arrival, departure)
        more = (
            rows.reals("shape_dist_traveled"),
            ~rows.is_digit("pickup_type", 1),
            ~rows.is_digit("drop_off_type", 1),
        )
        pieces.append(rows.kept(rows.lines, trip, sequence, stop, arrival, departure, *more))
        mark_faulty(trips.faulty, trip, has_timetable & ~rows.good)
    if on_demand:
        words = f"On-demand calls have no timetable and were left out: {on_demand:,}."
        feed.doubt("inexact_timetable", words)
    calls = Calls(*gathered(pieces, len(Calls._fields)))
    return calls._replace(may_board=calls.may_board > 0, may_alight=calls.may_alight > 0)


def legs_of(calls: Calls, running: Array, feed: Feed, trips: Trips) -> Legs:
    """Of the trips that are marked as `running`. A warning names each that gives none."""
    calls = calls.take(running[calls.trip])
    order = np.lexsort((calls.sequence, calls.trip))
    feed.intake.pulse()
    calls = _without_repeats(calls.take(order), feed, trips)
    _unwrap(calls, feed, trips)
    # With `on_error=skip`, a trip goes on without its bad rows.
    faulty = np.flatnonzero(trips.faulty & running & (not feed.faults.skipped.allowed))
    calls = calls.take(~np.isin(calls.trip, faulty))
    faulty = np.r_[faulty, _broken_trips(calls, feed, trips)]
    calls = calls.take(~np.isin(calls.trip, faulty))
    feed.intake.pulse()
    _interpolate(calls)
    tail = np.flatnonzero(calls.trip[:-1] == calls.trip[1:])
    short = np.setdiff1d(np.flatnonzero(running), np.r_[faulty, calls.trip[tail]])
    if not feed.faults.skipped.allowed:
        feed.doubt_about("trips_left_out", "Trips with a fault were left out", trips.numbers, faulty)
    feed.doubt_about(
        "trips_left_out", "Trips with fewer than two timed stops were left out", trips.numbers, short
    )
    return Legs(
        calls.trip[tail],
        calls.stop[tail],
        calls.stop[tail + 1],
        calls.departure[tail],
        calls.arrival[tail + 1],
        calls.may_board[tail],
        calls.may_alight[tail + 1],
    )


def _without_repeats(calls: Calls, feed: Feed, trips: Trips) -> Calls:
    said = (calls.trip, calls.sequence, calls.stop, calls.arrival, calls.departure)
    repeats = np.logical_and.reduce([np.diff(column, prepend=-2) == 0 for column in said])
    words = f"A row that {_FILE} repeats was read once. The trips with such rows"
    feed.doubt_about("feed_mended", words, trips.numbers, calls.trip[repeats])
    return calls.take(~repeats)


def _unwrap(calls: Calls, feed: Feed, trips: Trips) -> None:
    """In place: where a trip's clock falls by over half a day, it has passed midnight."""
    timed = np.flatnonzero(calls.arrival != BLANK)
    times = np.column_stack([calls.arrival[timed], calls.departure[timed]]).ravel()
    trip = calls.trip[timed].repeat(2)
    begins, falls = np.diff(trip, prepend=-1) != 0, -np.diff(times, prepend=0)
    wraps = ~begins & (falls > DAY // 2) & (falls < DAY)
    if wraps.any():
        passed = np.cumsum(wraps)
        times += DAY * (passed - np.maximum.accumulate(passed * begins)).clip(max=_MOST_WRAPS)
        calls.arrival[timed], calls.departure[timed] = times[::2], times[1::2]
        words = "Times that start again at midnight were read as the next day's, 00:10 as 24:10. The trips"
        feed.doubt_about("feed_mended", words, trips.numbers, trip[wraps])


def _broken_trips(calls: Calls, feed: Feed, trips: Trips) -> Array:
    """No part of such a trip can be trusted."""
    first, last = np.diff(calls.trip, prepend=-1) != 0, np.diff(calls.trip, append=-1) != 0
    timed = np.flatnonzero(calls.arrival != BLANK)
    earlier, later = timed[:-1], timed[1:]
    backwards = (calls.trip[earlier] == calls.trip[later]) & (calls.arrival[later] < calls.departure[earlier])
    faults = {
        "has a stop_sequence twice": np.flatnonzero(~first & (np.diff(calls.sequence, prepend=-1) == 0)),
        "has no time at its first or last stop": np.flatnonzero((first | last) & (calls.arrival == BLANK)),
        "leaves this stop before it arrives there": np.flatnonzero(calls.departure < calls.arrival),
        "arrives here before it left the stop before": later[backwards],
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
