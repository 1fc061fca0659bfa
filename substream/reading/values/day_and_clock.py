"""A time that is spread over several columns: a day or its parts, and a time of day or its parts."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from substream.machine.arrays import Array, Int64s
from substream.machine.arrow import matches
from substream.reading.cells.column import Cells
from substream.reading.cells.dates import DAY, DateReader, of_day_numbers
from substream.reading.cells.durations import (
    clock_seconds,
    unparted_clock_seconds,
    whole_numbers,
    whole_seconds,
)
from substream.reading.cells.numbers import FINE, UNREADABLE, Numbers, plain_numbers
from substream.reading.cells.spelling import MONTHS
from substream.reading.cells.table import Batch
from substream.reading.roles.column_layout import Layout
from substream.reading.roles.column_profile import DAY_NUMBERS
from substream.reading.values.faults import Fault
from substream.terms import DAY_PARTS

_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
_LONGEST_NIGHT = 20 * 3600
"""An arrival that is only a little before its departure is a slip, and not on the next day."""


def is_spread(layout: Layout) -> bool:
    """A time that has its own date needs no other."""
    if {"date", *DAY_PARTS}.isdisjoint(layout.positions):
        return False
    time = layout.profile(layout.positions["time"]) if "time" in layout.positions else None
    return time is None or time.kind == "clock" or not time.looks_like_time


@dataclass
class DayAndClock:
    layout: Layout
    dates: DateReader
    faults: list[Fault] = field(default_factory=list)
    """Of the last batch, by the column at fault."""
    overnight: bool = False

    def read(self, batch: Batch, ending: str | None) -> dict[str, Numbers]:
        """Seconds since the epoch for `time`, and for `ending` if that is a time of day too."""
        self.faults = []
        positions = self.layout.positions
        midnight = self._midnights(batch)
        clock = self._clock(batch, "time") if "time" in positions else self._clock_in_parts(batch)
        times = {"time": self._sum(midnight, clock)}
        if ending:
            end = self._clock(batch, ending)
            if (own_day := self._own_day(positions[ending])) is not None:
                midnight = self.dates.midnights(batch.column(own_day))
            else:
                back = _seconds_and_nanos(clock)[0] - _seconds_and_nanos(end)[0]
                next_day = (back > DAY - _LONGEST_NIGHT) & (back < DAY) & (end.state == FINE)
                self.overnight |= bool(next_day.any())
                midnight = midnight._replace(digits=midnight.digits + DAY * next_day)
            times[ending] = self._sum(midnight, end)
        return times

    def _own_day(self, at: int) -> int | None:
        """As in `day time day time`."""
        beside = (it for it in (at - 1, at + 1) if it in self.layout.unused)
        return next((it for it in beside if self.layout.profile(it).is_day), None)

    def _sum(self, midnight: Numbers, clock: Numbers) -> Numbers:
        state = np.maximum(midnight.state, clock.state)
        state[midnight.decimals > 0] = UNREADABLE
        seconds, nanos = _seconds_and_nanos(clock)
        return self.dates.in_zone(midnight.digits + seconds, nanos, state)

    def _clock(self, batch: Batch, role: str) -> Numbers:
        at = self.layout.positions[role]
        read = clock_seconds if self.layout.profile(at).kind == "clock" else unparted_clock_seconds
        return read(batch.column(at))

    def _clock_in_parts(self, batch: Batch) -> Numbers:
        seconds = np.zeros(len(batch.lines), np.int64)
        most = DAY
        for role, size in _SECONDS.items():
            if role in self.layout.positions:
                seconds += size * self._part(batch, role, 0, most // size)
                most = size - 1
        return whole_seconds(seconds)

    def _midnights(self, batch: Batch) -> Numbers:
        positions = self.layout.positions
        if "date" in positions:
            cells = batch.column(positions["date"])
            numbered = self.layout.profile(positions["date"]).within(*DAY_NUMBERS)
            days = of_day_numbers(plain_numbers(cells)) if numbered else self.dates.midnights(cells)
            self.faults.append(Fault(days.state != FINE, "date", "is not a date (see `date_format`)"))
            return days
        if "year" not in positions:  # days that are only counted
            return whole_seconds(DAY * self._part(batch, "day", 0, 10**6))
        year = self._part(batch, "year", 0, 9999)
        year += (year < 100) * np.where(year < 69, 2000, 1900)
        months = (12 * (year - 1970) + self._month(batch) - 1).astype("datetime64[M]")
        first, following = (it.astype("datetime64[D]").astype(np.int64) for it in (months, months + 1))
        if "day" in positions:
            first += self._part(batch, "day", 1, 31) - 1
            self.faults.append(Fault(first >= following, "day", "is past the end of its month"))
        return whole_seconds(DAY * first)

    def _month(self, batch: Batch) -> Int64s:
        at = self.layout.positions["month"]
        if self.layout.profile(at).kind == "number":
            return self._part(batch, "month", 1, 12)
        names = pc.utf8_lower(batch.column(at).to_arrow())
        month: Array = np.select([matches(names, f"^{name}") for name in MONTHS], list(range(1, 13)))
        self.faults.append(Fault(month == 0, "month", "is not the English name of a month"))
        return month

    def _part(self, batch: Batch, role: str, least: int, most: int) -> Int64s:
        cells: Cells = batch.column(self.layout.positions[role])
        values, state = whole_numbers(cells, least, most)
        self.faults.append(Fault(state != FINE, role, f"is not a whole number from {least} to {most}"))
        return values


def _seconds_and_nanos(clock: Numbers) -> tuple[Int64s, Int64s]:
    if not clock.decimals.any():
        return clock.digits, np.zeros_like(clock.digits)
    scale = 10 ** clock.decimals.astype(np.int64)
    return clock.digits // scale, clock.digits % scale * (10**9 // scale)
