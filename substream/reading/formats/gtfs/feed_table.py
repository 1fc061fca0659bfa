"""Feeds as a table of edges between stations, with their places and, if wanted, a timetable."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.errors import SubstreamError, invalid_parameter
from substream.machine.arrays import Array, Int32s
from substream.machine.arrow import from_numpy, joined, to_numpy
from substream.model.clock import Clock
from substream.model.doubts import Doubt, choices
from substream.model.texts import Texts
from substream.model.transit import Places, Timetable
from substream.reading.cells.column import Cells
from substream.reading.cells.table import BATCH_ROWS, Batch, Table
from substream.reading.formats.gtfs.feeds import Found
from substream.reading.formats.gtfs.files import Faults, Feed, bad_feed, gathered
from substream.reading.formats.gtfs.footpaths import Neighbourhoods
from substream.reading.formats.gtfs.links import (
    USUAL_WALK,
    WALK_SPEED,
    left_out_without_journeys,
    links_of,
    read_transfers,
)
from substream.reading.formats.gtfs.service_days import Schedule, chosen_days, date_of
from substream.reading.formats.gtfs.stop_times import Legs
from substream.reading.options import ROW_RULES, ReadOptions
from substream.reading.unpacking.compression import Intake

_HEADER = ("source", "target", "time", "arrival", "source_name", "target_name")


class _Stops:
    """Those of all feeds, one feed after the other."""

    def __init__(self, schedules: list[Schedule]) -> None:
        each = [it.stops for it in schedules]
        self.first = np.cumsum([0, *(len(it.station) for it in each)], dtype=np.int32)
        self.ids = _prefixed(schedules, [it.numbers.ids().take(slice(len(it.station))) for it in each])
        self.names = pa.concat_arrays([it.names.to_arrow() for it in each])
        self.station = np.concatenate([it.station + at for it, at in zip(each, self.first, strict=False)])
        self.latitude = np.concatenate([it.latitude for it in each])
        self.longitude = np.concatenate([it.longitude for it in each])
        self.by_id = to_numpy(pc.sort_indices(self.ids).cast(pa.int64()))

    def vertices(self, legs: Legs) -> tuple[Array, Int32s]:
        """The stations that a leg calls at, by id; and each stop's place among them, or -1."""
        is_used, vertex = np.zeros(len(self.ids), bool), np.full(len(self.ids), -1, np.int32)
        is_used[self.station[legs.tail]] = is_used[self.station[legs.head]] = True
        used = self.by_id[is_used[self.by_id]]
        vertex[used] = np.arange(len(used))
        return used, vertex[self.station]

    def places(self, used: Array) -> Places:
        order, ids = self.by_id, Cells.from_arrow(self.ids)
        station = np.argsort(order).astype(np.int32)[self.station[order]]
        every = Places(
            Texts.of(ids.take(order).to_arrow()), station, self.latitude[order], self.longitude[order]
        )
        return every.only_of(ids.take(used).to_arrow())


def gtfs_table(found: list[Found], options: ReadOptions, intake: Intake, earlier: dict[str, Any]) -> Table:
    _check(options, earlier)
    faults = Faults(options.on_error == "skip")
    schedules = [Schedule(Feed(it, options.encoding, faults, intake), options.timezone) for it in found]
    days, stops = chosen_days(schedules, options.date, options.days or 1), _Stops(schedules)
    legs, stays = _legs(schedules, stops, days)
    day = date_of(days[0]).isoformat()
    if not len(stays):
        raise faults.of_trips.nothing_left("No trip is left.") or bad_feed(
            f"No trip on {day} has two stops. Check stop_times.txt, or give another `date`."
        )
    used, vertex = stops.vertices(legs)
    walk = (options.walk or 0) if options.wants_journeys else USUAL_WALK
    near, rules = (
        Neighbourhoods(stops.latitude[used], stops.longitude[used], walk),
        _rules(schedules, stops, vertex, options),
    )
    details: dict[str, Any] = {"encoding": schedules[0].feed.encoding, "date": day}
    details |= {"days": int(options.days)} if options.days else {}
    details |= {"feeds": [it.prefix[:-1] for it in found]} if found[0].prefix else {}
    timetable = None
    if options.wants_journeys:
        legs_between = legs._replace(tail=vertex[legs.tail], head=vertex[legs.head])
        timetable = _timetable(schedules, legs_between, stays, near, rules, options, intake)
        if walk and len(unplaced := used[np.isnan(stops.latitude[used])]):
            words = "Stops without a usable stop_lat and stop_lon get no footpath from `walk`"
            example = stops.ids[int(unplaced[0])].as_py()[:100]
            faults.doubts.append(
                Doubt("inexact_timetable", f"{words}: {len(unplaced):,}, such as {example!r}.")
            )
        speed = float(options.walk_speed or WALK_SPEED)
        details |= {"walk": float(walk), "walk_speed": speed, "change_time": options.change_seconds}
    else:
        count = len(rules[0]) + int(
            (~legs.may_board & stays).sum() + (~legs.may_alight & np.roll(stays, -1)).sum()
        )
        faults.doubts += left_out_without_journeys(near, len(used), count)
    if not options.date:
        words = f"The feed's busiest day, {day}, was read. For another, give `date`."
        faults.doubts.append(Doubt("service_day", words, choices("date", day)))
    return Table(
        "gtfs",
        _batches(legs, stops, intake),
        list(_HEADER),
        positions={role: at for at, role in enumerate(_HEADER[:4])},
        place="edge",
        clock=Clock(0, "s", schedules[0].zone.key),
        details=details,
        doubts=faults.doubts + ([] if faults.skipped.allowed else faults.of_trips.doubts),
        skipped=faults.skipped,
        places=stops.places(used),
        timetable=timetable,
    )


def _check(options: ReadOptions, earlier: dict[str, Any]) -> None:
    if earlier:
        raise bad_feed(
            "A feed cannot be appended: its night trips would count twice, and its ids could meet another "
            "agency's. Upload it again with `replace=true`, with `days` for more days, "
            "or with all feeds in one zip."
        )
    if options.columns:
        raise invalid_parameter("columns", "A GTFS feed has no columns to choose. Leave `columns` out.")
    usual = {"directed": True, "time_unit": "s", "bipartite": False}
    for name in ("directed", "time_unit", *ROW_RULES) if options.wants_journeys else ():
        if getattr(options, name) not in (None, [], (), usual.get(name)):
            raise invalid_parameter(name, f"`{name}` does not go with `walk` or `change_time`. Leave it out.")


def _legs(schedules: list[Schedule], stops: _Stops, days: range) -> tuple[Legs, Array]:
    """Stops and trips are numbered through all feeds."""
    pieces: list[list[Array]] = []
    first_trip = 0
    for schedule, first in zip(schedules, stops.first, strict=False):
        for legs, stays in schedule.legs(days, sum(len(it[0]) for it in pieces)):
            pieces.append([legs.trip + first_trip, legs.tail + first, legs.head + first, *legs[3:], stays])
        first_trip += len(schedule.trips.service)
    *columns, stays = gathered(pieces, len(Legs._fields) + 1)
    return Legs(*columns), stays


def _rules(schedules: list[Schedule], stops: _Stops, vertex: Int32s, options: ReadOptions) -> list[Array]:
    pieces = []
    for it, own in zip(schedules, np.split(vertex, stops.first[1:-1]), strict=True):
        # Where the rules are only counted, a file that cannot be read does not matter.
        with suppress(*() if options.wants_journeys else [SubstreamError]):
            pieces.append(read_transfers(it.feed, it.stops, own, quietly=not options.wants_journeys))
    return gathered(pieces, 3)


def _timetable(
    schedules: list[Schedule],
    legs: Legs,
    stays: Array,
    near: Neighbourhoods,
    rules: list[Array],
    options: ReadOptions,
    intake: Intake,
) -> Timetable:
    vertices = 1 + int(max(legs.tail.max(), legs.head.max()))
    calls = np.maximum(*(np.bincount(it, minlength=vertices) for it in (legs.tail, legs.head)))
    links = links_of(near, rules, calls, options, intake.limits)
    trips = [it.trips.numbers.ids().take(slice(len(it.trips.service))) for it in schedules]
    return Timetable(
        legs.tail,
        legs.head,
        legs.departure,
        legs.arrival,
        stays,
        legs.may_board,
        legs.may_alight,
        legs.trip.astype(np.int32),
        Texts.of(_prefixed(schedules, trips)),
        Texts.of(_prefixed(schedules, [it.trips.route for it in schedules])),
        links.tail,
        links.head,
        links.seconds,
        np.where(links.tail == links.head, links.seconds, links.seconds.clip(options.change_seconds)),
    )


def _prefixed(schedules: list[Schedule], ids: list[Cells]) -> pa.Array:
    return pa.concat_arrays(
        [joined(it.feed.prefix, own.to_arrow()) for it, own in zip(schedules, ids, strict=True)]
    )


def _batches(legs: Legs, stops: _Stops, intake: Intake) -> Iterator[Batch]:
    ids, names = Cells.from_arrow(stops.ids), Cells.from_arrow(stops.names)
    for start in range(0, len(legs.trip), BATCH_ROWS):
        intake.pulse()
        some = legs.take(leg := np.arange(start, min(start + BATCH_ROWS, len(legs.trip))))
        ends = [stops.station[some.tail], stops.station[some.head]]
        times = (Cells.from_arrow(from_numpy(it)) for it in (some.departure, some.arrival))
        columns = [*map(ids.take, ends), *times, *map(names.take, ends)]
        yield Batch(leg + 1, np.full(len(leg), len(columns)), columns.__getitem__)
