"""Dates as exact seconds since the epoch."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Int64s
from substream.machine.arrow import to_numpy
from substream.model.doubts import Code, Doubt, choices
from substream.reading.cells.column import Cells, captures
from substream.reading.cells.numbers import FINE, NO_SUCH_TIME, UNREADABLE, Numbers, plain_numbers
from substream.reading.cells.spelling import DATES, MONTHS, YEAR_FIRST, date_pattern, whole
from substream.reading.options import DATE_ORDERS, SERIAL

DAY = 86_400
_DOTTED = re.compile(r"\s*[0-9]+\. ?[0-9]+\.")
_EPOCH = datetime(1970, 1, 1)
_EPOCH_DAY_NUMBER = 25_569
_YEARS = (-719_161 * DAY, 2_932_895 * DAY)  # what `datetime` can hold, with a day to spare


class MonthComesFirst(Exception):
    """Earlier rows were taken as day first, and a later one shows otherwise. The read must start again."""


class Fields:
    """The named groups of a pattern, as numbers. A group that is absent or empty counts as 0."""

    def __init__(self, groups: dict[str, Cells], rows: Array) -> None:
        self._groups = {name: cells.take(rows) for name, cells in groups.items()}
        self._blank = Cells.blank(int(rows.sum()))

    def __contains__(self, name: str) -> bool:
        return name in self._groups

    def __getitem__(self, name: str) -> Int64s:
        return plain_numbers(self.cells(name)).ticks(0)[0]

    def cells(self, name: str) -> Cells:
        return self._groups.get(name, self._blank)

    def letter(self, name: str, at: int = 0) -> Array:
        """The code of one character in lower case, or 0."""
        cells = self.cells(name)
        codes = np.zeros(len(cells.start), np.int64)
        codes[cells.sizes > at] = cells.data[cells.start[cells.sizes > at] + at] | 32
        return codes

    def time_of_day(self) -> tuple[Int64s, Int64s, Array]:
        """Seconds, nanoseconds, and which rows can be a time."""
        hour, minute, second, half = self["hour"], self["minute"], self["second"], self.letter("half")
        possible = (minute < 60) & (second < 60) & ((half == 0) | (hour <= 12))
        hour = np.where(half == 0, hour, hour % 12 + 12 * (half == ord("p")))
        nanos = self["nanos"] * 10 ** (9 - self.cells("nanos").sizes)
        return 3600 * hour + 60 * minute + second, nanos, possible


def of_day_numbers(days: Numbers) -> Numbers:
    """A spreadsheet's, as local times to the second: their fractions are rounded as they are saved."""
    count = days.digits * 10.0**-days.decimals
    possible = (days.state == FINE) & (count > 60) & (count < 2_958_466)  # it has a 29 February 1900
    local = np.rint((np.where(possible, count, 0) - _EPOCH_DAY_NUMBER) * DAY).astype(np.int64)
    return Numbers.of_seconds(
        local, np.zeros_like(local), np.where(possible, FINE, UNREADABLE).astype(np.uint8)
    )


class DateReader:
    def __init__(self, date_format: str | None, timezone: str) -> None:
        self.date_format = date_format
        """As given, or the order of day and month once the data has shown it."""
        self._zone = None if timezone == "UTC" else ZoneInfo(timezone)
        self._patterns = [YEAR_FIRST, *DATES] if date_format == "ymd" else list(DATES)
        self._custom = date_format not in (None, SERIAL, *DATE_ORDERS)
        if date_format and self._custom:
            # The time of day may be in a column of its own.
            day_alone = re.sub(r"[ T_,]*%[HI][^YymbBd]*$", "", date_format)
            self._patterns[:0] = map(date_pattern, dict.fromkeys((date_format, day_alone)))
        self._doubtful: str | None = None
        self._doubts: dict[Code, Doubt] = {}

    def read(self, cells: Cells) -> Numbers:
        return self._read(cells, zoned=True)

    def midnights(self, cells: Cells) -> Numbers:
        """Days as their local midnights, for `in_zone` once a time of day has been added."""
        return self._read(cells, zoned=False)

    def in_zone(self, local: Int64s, nanos: Int64s, state: Array) -> Numbers:
        self._to_utc(local, state, state == FINE)
        return Numbers.of_seconds(local, nanos, state)

    @property
    def order(self) -> str | None:
        """`date_format`, or day first for dates with dots: nearly all who write them so mean that."""
        return self.date_format or ("dmy" if self._doubtful and _DOTTED.match(self._doubtful) else None)

    @property
    def doubts(self) -> list[Doubt]:
        words = (
            f"Dates with dots, such as {self._doubtful!r}, were read day first. "
            "If the month is first, give `date_format=mdy`."
        )
        assumed = Doubt("date_order", words, choices("date_format", "dmy", "mdy"))
        return [*self._doubts.values(), *([assumed] if self.order != self.date_format else [])]

    def refusal(self) -> SubstreamError | None:
        """What is due if no further row shows the order of day and month."""
        if self._doubtful and not self.order:
            return SubstreamError(
                "ambiguous_dates",
                f"No date shows whether the day or the month comes first in {self._doubtful!r}. "
                "Give `date_format=dmy` for day first, or `date_format=mdy` for month first.",
                value=self._doubtful,
                parameter="date_format",
                candidates=["dmy", "mdy"],
            )
        return None

    def _read(self, cells: Cells, zoned: bool) -> Numbers:
        if not self._custom and (numbers := self._iso(cells.to_arrow(), zoned)):
            return numbers
        numbers = Numbers.unreadable(len(cells.start))
        left = np.flatnonzero(cells.sizes)
        for pattern in self._patterns:
            if len(left) and not ("<one>" in pattern and self.date_format not in (None, "dmy", "mdy")):
                found, groups = captures(cells.take(left).to_arrow(), whole(pattern))
                if found.any():
                    rows = left[found]
                    numbers.put(rows, self._assemble(Fields(groups, found), cells.take(rows), zoned))
                left = left[~found]
        return numbers

    def _iso(self, text: pa.Array, zoned: bool) -> Numbers | None:
        """Arrow reads a column of nothing but ISO 8601 ten times as fast as a pattern does."""
        for zone in ("UTC", None):
            try:
                text[:1].cast(pa.timestamp("ns", zone))
                instants = to_numpy(text.cast(pa.timestamp("ns", zone)).view(pa.int64()))
            except pa.ArrowInvalid:
                continue
            seconds, nanos = np.divmod(instants, 10**9)
            state = np.zeros(len(text), np.uint8)
            self._to_utc(seconds, state, np.full(len(text), zoned and zone is None))
            return Numbers.of_seconds(seconds, nanos, state)
        return None

    def _assemble(self, fields: Fields, cells: Cells, zoned: bool) -> Numbers:
        year, short = fields["year"], fields.cells("year").sizes == 2
        year = year + short * np.where(year < 69, 2000, 1900)
        day, month = self._day_and_month(fields, cells)
        if "one" in fields and short.any() and self.date_format == "dmy":
            note = "Dates with two-digit years were read as day, month, year. If the year is first, give "
            self._note(Doubt("date_order", note + "`date_format=ymd`.", choices("date_format", "ymd")))
        months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
        first, following = (start.astype("datetime64[D]").astype(np.int64) for start in (months, months + 1))
        clock, nanos, possible = fields.time_of_day()
        possible &= (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first) & (year >= 1)
        possible &= (clock + (nanos > 0) <= DAY) & (fields["zone_hour"] < 24)
        sign = fields.letter("sign")
        offset = (3600 * fields["zone_hour"] + 60 * fields["zone_minute"]) * np.where(sign == ord("-"), -1, 1)
        seconds = (first + day - 1) * DAY + clock - offset
        state = np.where(possible, FINE, UNREADABLE).astype(np.uint8)
        self._to_utc(seconds, state, zoned & possible & (sign == 0) & (fields.letter("zone") == 0))
        return Numbers.of_seconds(seconds, nanos, state)

    def _day_and_month(self, fields: Fields, cells: Cells) -> tuple[Int64s, Int64s]:
        if "month_name" in fields:
            codes = sum(fields.letter("month_name", at) << 8 * at for at in range(3))
            known = [codes == int.from_bytes(name.encode(), "little") for name in MONTHS]
            return fields["day"], np.select(known, list(range(1, 13)))
        if "one" not in fields:
            return fields["day"], fields["month"]
        one, two = fields["one"], fields["two"]
        if self.date_format is None:
            shows = (np.minimum(one, two) <= 12) & (np.maximum(one, two) > 12) & (np.maximum(one, two) <= 31)
            if shows.any():
                self.date_format = "dmy" if one[shows.argmax()] > 12 else "mdy"
                if self.date_format == "mdy" and self._doubtful:
                    raise MonthComesFirst
            elif (differs := (one != two) & (np.maximum(one, two) <= 12)).any():
                self._doubtful = self._doubtful or cells.text(int(differs.argmax()))
        return (two, one) if self.date_format == "mdy" else (one, two)

    def _to_utc(self, seconds: Int64s, state: Array, local: Array) -> None:
        """In place. The zone is asked once a day, and for each time only on days when its offset changes."""
        if self._zone is None:
            return
        rows = np.flatnonzero(local)
        days, day_of = np.unique(seconds[rows] // DAY, return_inverse=True)
        offsets = self._offsets(days * DAY, 0)
        changing = rows[(offsets != self._offsets((days + 1) * DAY, 1))[day_of]]
        times, time_of = np.unique(seconds[changing], return_inverse=True)
        before, after = self._offsets(times, 0)[time_of], self._offsets(times, 1)[time_of]
        seconds[rows] -= offsets[day_of]
        seconds[changing] = times[time_of] - before
        state[changing[before < after]] = NO_SUCH_TIME
        if (before > after).any():
            note = (
                f"Some times occur twice in {self._zone}, as the clocks go back. The earlier one was taken."
            )
            self._note(Doubt("repeated_hour", note))

    def _note(self, doubt: Doubt) -> None:
        self._doubts[doubt.code] = doubt

    def _offsets(self, local: Int64s, fold: int) -> Int64s:
        epoch = _EPOCH.replace(tzinfo=self._zone)
        dates = (epoch + timedelta(seconds=time) for time in np.clip(local, *_YEARS).tolist())
        offsets = (date.replace(fold=fold).utcoffset() or timedelta() for date in dates)
        return np.array([offset.total_seconds() for offset in offsets], np.int64)
