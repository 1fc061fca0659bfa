"""Which services run on which days. Days count from the epoch."""

import numpy as np

from substream.machine.arrays import Array, Int64s
from substream.reading.cells.numbering import VertexNumbers
from substream.reading.formats.gtfs.files import Feed, bad_feed, gathered

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_EPOCH_WEEKDAY = _WEEKDAYS.index("thursday")
_ADDED, _REMOVED = 1, 2


class Calendar:
    def __init__(self, feed: Feed, services: VertexNumbers) -> None:
        if not (feed.has("calendar.txt") or feed.has("calendar_dates.txt")):
            raise bad_feed("The feed has neither calendar.txt nor calendar_dates.txt. Add one of them.")
        weekly = _read_weekly(feed, services)
        self._service, self._day, self._added = _read_exceptions(feed, services)
        self._first, self._last, self._weekdays = np.zeros((3, services.count), np.int64)
        service = weekly[0]
        self._first[service], self._last[service], self._weekdays[service] = weekly[1:]
        self.unknown = np.setdiff1d(np.arange(services.count), np.r_[service, self._service])
        """The services that only trips name."""

    def running(self, day: int) -> Array:
        """For each service, whether it runs."""
        runs = self._usually_runs(np.arange(len(self._first)), day)
        today = self._day == day
        runs[self._service[today]] = self._added[today]
        return runs

    def trips_by_day(self, trips: Int64s) -> tuple[Int64s, Int64s]:
        """The days with any trip, and their numbers of trips, given each service's."""
        weekly = np.flatnonzero((self._weekdays > 0) & (self._first <= self._last))
        first, last = self._first[weekly], self._last[weekly]
        bounds = np.concatenate([first, last, self._day])
        if not len(bounds):
            return bounds, bounds
        days = np.arange(bounds.min(), bounds.max() + 2)
        counts = np.zeros(len(days), np.int64)
        for weekday in range(7):
            weights = trips[weekly] * (self._weekdays[weekly] >> weekday & 1)
            changes = np.zeros(len(days), np.int64)
            np.add.at(changes, first - days[0], weights)
            np.add.at(changes, last + 1 - days[0], -weights)
            on_weekday = slice((weekday - _EPOCH_WEEKDAY - days[0]) % 7, None, 7)
            counts[on_weekday] = np.cumsum(changes)[on_weekday]
        change = self._added.astype(np.int64) - self._usually_runs(self._service, self._day)
        np.add.at(counts, self._day - days[0], change * trips[self._service])
        return days[counts > 0], counts[counts > 0]

    def _usually_runs(self, service: Array, day: Array | int) -> Array:
        on_weekday = self._weekdays[service] >> (day + _EPOCH_WEEKDAY) % 7 & 1
        runs: Array = (on_weekday == 1) & (self._first[service] <= day) & (day <= self._last[service])
        return runs


def _read_weekly(feed: Feed, services: VertexNumbers) -> list[Array]:
    pieces = []
    for rows in feed.rows("calendar.txt", "service_id", "start_date", "end_date", *_WEEKDAYS):
        weekdays = np.sum([rows.integers(name, 0, 1) << at for at, name in enumerate(_WEEKDAYS)], axis=0)
        columns = rows.ids("service_id", services), rows.days("start_date"), rows.days("end_date"), weekdays
        pieces.append(rows.kept(rows.lines, *columns))
    lines, *weekly = gathered(pieces, 5)
    return _one_each(feed, "calendar.txt", services, weekly[0], lines, weekly)


def _read_exceptions(feed: Feed, services: VertexNumbers) -> list[Array]:
    pieces = []
    for rows in feed.rows("calendar_dates.txt", "service_id", "date", "exception_type"):
        kind = rows.integers("exception_type", _ADDED, _REMOVED)
        pieces.append(rows.kept(rows.lines, rows.ids("service_id", services), rows.days("date"), kind))
    lines, service, day, kind = gathered(pieces, 4)
    key = day * services.count + service
    return _one_each(feed, "calendar_dates.txt", services, key, lines, [service, day, kind == _ADDED])


def _one_each(
    feed: Feed, file: str, services: VertexNumbers, key: Array, lines: Int64s, columns: list[Array]
) -> list[Array]:
    """A row may repeat an earlier one of its key, but not contradict it. The service comes first."""
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    differs = np.logical_or.reduce([column != column[first][group] for column in columns])
    ids = services.ids().take(columns[0][differs])
    feed.reject(file, "service_id", lines[differs], ids.text, "contradicts an earlier line")
    return [column[first] for column in columns]
