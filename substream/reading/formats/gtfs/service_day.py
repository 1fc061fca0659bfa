"""The legs that are run on one day, as a table of edges between stations."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from substream.errors import invalid_parameter
from substream.machine.arrays import Array
from substream.machine.arrow import from_numpy
from substream.model.clock import Clock
from substream.model.doubts import Doubt, choices
from substream.reading.cells.column import Cells
from substream.reading.cells.dates import DAY
from substream.reading.cells.numbering import VertexNumbers
from substream.reading.cells.table import BATCH_ROWS, Batch, Table
from substream.reading.formats.gtfs.calendar import Calendar
from substream.reading.formats.gtfs.files import Feed, bad_feed
from substream.reading.formats.gtfs.stop_times import Legs, legs_of, read_calls
from substream.reading.formats.gtfs.stops import Stops, read_stops, read_timezone
from substream.reading.formats.gtfs.trips import Frequencies, read_trips
from substream.reading.options import ReadOptions, check_edge_count
from substream.reading.unpacking.archives import ZipArchive, several_members
from substream.reading.unpacking.compression import Intake

_HEADER = ("source", "target", "time", "arrival", "source_name", "target_name")
_EPOCH = date(1970, 1, 1)


def feed_folder(archive: ZipArchive, member: str | None) -> str | None:
    """Where in the archive a feed's files are, if it is one. `member` may name one of several folders."""
    parts = (name.rpartition("/") for name in archive.names)
    folders = [folder + slash for folder, slash, file in parts if file.lower() == "stop_times.txt"]
    if member is not None:
        return next((folder for folder in folders if folder.strip("/") == member.strip("/")), None)
    if len(folders) > 1 and "" not in folders:
        raise several_members(folders, "feeds")
    if not folders and {"stops.txt", "trips.txt"} <= {name.rpartition("/")[2] for name in archive.names}:
        raise bad_feed("The feed has no timetable. Add stop_times.txt.", file="stop_times.txt")
    return min(folders, default=None)


def gtfs_table(archive: ZipArchive, folder: str, options: ReadOptions, intake: Intake) -> Table:
    if options.columns:
        raise invalid_parameter("columns", "A GTFS feed has no columns to choose. Leave `columns` out.")
    feed, services = Feed(archive, folder, options, intake), VertexNumbers()
    stops, trips = read_stops(feed), read_trips(feed, services)
    zone = ZoneInfo(read_timezone(feed, options.timezone))
    calendar = Calendar(feed, services)
    day = _chosen_day(*calendar.trips_by_day(trips.runs_by_service(services.count)), options.date)
    calls, repeats = read_calls(feed, trips, stops), trips.frequencies

    # A trip of an earlier day counts from this day's midnight on. The clocks may take an hour from a day.
    midnight = int(datetime.combine(_date(day), time(), zone).timestamp())
    latest = int(
        calls.departure.max(initial=0) + (repeats.start + repeats.runs * repeats.headway).max(initial=0)
    )
    days = range(day - (latest + 3600) // DAY, day + 1)
    running = {one: calendar.running(one)[trips.service] for one in days}
    legs = legs_of(calls.take(np.logical_or.reduce(list(running.values()))[calls.trip]), feed, trips)

    def batches() -> Iterator[Batch]:
        count = 0
        for one, runs in running.items():
            for leg, shift in _runs(legs, runs, repeats, intake):
                intake.pulse()
                shift = shift + _day_start(one, zone)
                kept = (legs.departure[leg] + shift >= midnight) | (one == day)
                yield _batch(legs, stops, leg[kept], shift[kept], count)
                count += int(kept.sum())
        if not count:
            raise feed.skipped.nothing_left("No trip is left.") or bad_feed(
                f"No trip on {_date(day)} has two stops. Check stop_times.txt, or give another `date`."
            )

    if not options.date:
        words = f"The feed's busiest day, {_date(day)}, was read. For another, give `date`."
        feed.doubts.append(Doubt("service_day", words, choices("date", _date(day).isoformat())))
    return Table(
        "gtfs",
        batches(),
        list(_HEADER),
        positions={role: at for at, role in enumerate(_HEADER[:4])},
        place="edge",
        clock=Clock(0, "s", zone.key),
        details={"encoding": feed.encoding, "date": _date(day).isoformat()},
        doubts=feed.doubts,
        skipped=feed.skipped,
    )


def _chosen_day(days: Array, trips: Array, given: str | None) -> int:
    """The busiest day is the first of those with the most trips."""
    if not len(days):
        raise bad_feed("No trip runs on any day. Check the service_id values of trips.txt and the calendar.")
    busiest = int(days[trips.argmax()])
    day = busiest if given is None else (date.fromisoformat(given) - _EPOCH).days
    if day not in days:
        raise bad_feed(
            f"No trip starts on {_date(day)}. The feed runs from {_date(days[0])} to {_date(days[-1])}. "
            f"Give another `date`, such as its busiest day, {_date(busiest)}.",
            parameter="date",
        )
    return day


def _date(day: int) -> date:
    return _EPOCH + timedelta(int(day))


def _day_start(day: int, zone: ZoneInfo) -> int:
    """Twelve hours before noon, which is not midnight on a day when the clocks change."""
    return int(datetime.combine(_date(day), time(12), zone).timestamp()) - DAY // 2


def _runs(legs: Legs, running: Array, repeats: Frequencies, intake: Intake) -> Iterator[tuple[Array, Array]]:
    """Batches of legs, each with the seconds by which this run of it is later than its listed times."""
    listed = np.flatnonzero(running[legs.trip] & ~np.isin(legs.trip, repeats.trip))
    for start in range(0, len(listed), BATCH_ROWS):
        leg = listed[start : start + BATCH_ROWS]
        yield leg, np.zeros(len(leg), np.int64)

    first = np.searchsorted(legs.trip, repeats.trip)
    length = np.searchsorted(legs.trip, repeats.trip, "right") - first
    sizes = length * repeats.runs * running[repeats.trip]
    check_edge_count(total := sum(sizes.tolist()), intake.limits)
    ends = np.cumsum(sizes)
    for start in range(0, total, BATCH_ROWS):
        place = np.arange(start, min(start + BATCH_ROWS, total))
        period = np.searchsorted(ends, place, "right")
        run, step = np.divmod(place - (ends[period] - sizes[period]), length[period])
        leaves = repeats.start[period] + run * repeats.headway[period]
        yield first[period] + step, leaves - legs.departure[first[period]]


def _batch(legs: Legs, stops: Stops, leg: Array, shift: Array, done: int) -> Batch:
    ends = [stops.station[end[leg]] for end in (legs.tail, legs.head)]
    columns = [
        *map(stops.ids.take, ends),
        *(Cells.from_arrow(from_numpy(times[leg] + shift)) for times in (legs.departure, legs.arrival)),
        *map(stops.names.take, ends),
    ]
    return Batch(np.arange(len(leg)) + done + 1, np.full(len(leg), len(columns)), columns.__getitem__)
