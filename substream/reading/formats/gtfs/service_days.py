"""The legs that one feed runs on some days, with their times since the epoch."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from substream.machine.arrays import Array
from substream.reading.cells.dates import DAY
from substream.reading.cells.numbering import VertexNumbers
from substream.reading.formats.gtfs.calendar import Calendar
from substream.reading.formats.gtfs.files import Feed, bad_feed
from substream.reading.formats.gtfs.stop_times import Legs, legs_of, read_calls
from substream.reading.formats.gtfs.stops import read_stops, read_timezone
from substream.reading.formats.gtfs.trips import read_trips
from substream.reading.options import check_edge_count

_EPOCH = date(1970, 1, 1)


class Schedule:
    def __init__(self, feed: Feed, timezone: str | None) -> None:
        self.feed, services = feed, VertexNumbers()
        self.stops, self.trips = read_stops(feed), read_trips(feed, services)
        self.zone, self._calendar = ZoneInfo(read_timezone(feed, timezone)), Calendar(feed, services)
        self.trips_by_day = self._calendar.trips_by_day(self.trips.runs_by_service(services.count))
        words = "Trips whose service_id is in no calendar never run. Such services"
        feed.doubt_about("trips_left_out", words, services, self._calendar.unknown)

    def legs(self, days: range, earlier_legs: int) -> list[tuple[Legs, Array]]:
        """Day by day and vehicle by vehicle, each with whether the leg before it is the same vehicle's."""
        calls, repeats = read_calls(self.feed, self.trips, self.stops), self.trips.frequencies
        # A trip of an earlier day counts from the first midnight on. The clocks may take an hour from a day.
        midnight = int(datetime.combine(date_of(days[0]), time(), self.zone).timestamp())
        latest = int(
            calls.departure.max(initial=0) + (repeats.start + repeats.runs * repeats.headway).max(initial=0)
        )
        first = days[0] - max(1, (latest + 3600) // DAY)
        running = {it: self._calendar.running(it)[self.trips.service] for it in range(first, days.stop)}
        legs = legs_of(calls, np.logical_or.reduce(list(running.values())), self.feed, self.trips)
        pieces = []
        for day, runs in running.items():
            self.feed.intake.pulse()
            dated, stays = self._runs(legs, runs, day, earlier_legs)
            kept = (dated.departure >= midnight) | (day in days)
            pieces.append((dated.take(kept), (stays & np.roll(kept, 1))[kept]))
            earlier_legs += int(kept.sum())
        return pieces

    def _runs(self, legs: Legs, running: Array, day: int, earlier_legs: int) -> tuple[Legs, Array]:
        repeats = self.trips.frequencies
        listed = np.flatnonzero(running[legs.trip] & ~np.isin(legs.trip, repeats.trip))
        first = np.searchsorted(legs.trip, repeats.trip)
        length = np.searchsorted(legs.trip, repeats.trip, "right") - first
        sizes = length * repeats.runs * running[repeats.trip]
        check_edge_count(earlier_legs + len(listed) + sum(sizes.tolist()), self.feed.intake.limits)
        period = np.repeat(np.arange(len(sizes)), sizes)
        run, step = np.divmod(np.arange(len(period)) - (np.cumsum(sizes) - sizes)[period], length[period])
        later = repeats.start[period] + run * repeats.headway[period] - legs.departure[first[period]]
        # Times count from twelve hours before noon, which is not midnight on a day when the clocks change.
        noon = int(datetime.combine(date_of(day), time(12), self.zone).timestamp())
        shift = np.r_[np.zeros(len(listed), np.int64), later] + (noon - DAY // 2)
        dated = legs.take(np.r_[listed, first[period] + step])
        stays = np.r_[np.diff(legs.trip[listed], prepend=-1) == 0, step > 0]
        return dated._replace(departure=dated.departure + shift, arrival=dated.arrival + shift), stays


def chosen_days(schedules: list[Schedule], given: str | None, count: int) -> range:
    """The busiest day is the first of those with the most trips."""
    days, trips = map(np.concatenate, zip(*(it.trips_by_day for it in schedules), strict=True))
    if not len(days):
        raise bad_feed("No trip runs on any day. Check the service_id values of trips.txt and the calendar.")
    busiest = int(days.min() + np.bincount(days - days.min(), trips).argmax())
    first = busiest if given is None else (date.fromisoformat(given) - _EPOCH).days
    chosen = range(first, min(first + count, int(days.max()) + 1))
    if not np.isin(chosen, days).any():
        raise bad_feed(
            f"No trip starts on {date_of(first)}. "
            f"The feed runs from {date_of(days.min())} to {date_of(days.max())}. "
            f"Give another `date`, such as its busiest day, {date_of(busiest)}.",
            parameter="date",
        )
    for it in schedules:
        if idle := np.setdiff1d(np.arange(first, first + count), it.trips_by_day[0]).tolist():
            others = f" and {len(idle) - 1} more of the days" * (len(idle) > 1)
            it.feed.doubt("service_day", f"No trip starts on {date_of(idle[0])}{others}.")
    return chosen


def date_of(day: int) -> date:
    return _EPOCH + timedelta(int(day))
