"""What the first values of a column say about it."""

import re
from collections import Counter
from functools import cached_property

import numpy as np

from substream.machine.arrays import Array
from substream.reading.cells.column import Cells
from substream.reading.cells.dates import DateReader, MonthComesFirst
from substream.reading.cells.durations import clock_seconds
from substream.reading.cells.numbers import FINE, Numbers, plain_numbers
from substream.reading.cells.spelling import MONTHS, Kind, date_pattern, kind_of, whole
from substream.reading.options import DATE_ORDERS, SERIAL

ENOUGH_ROWS = 10
"""Fewer rows than this show an order or a range by chance."""
_EPOCH_SECONDS = 10**8  # 1973
DAY_NUMBERS = (25_000, 60_000)
"""A spreadsheet counts these days from 1900 for the years 1968 to 2064."""
_EXAMINED = 20
_TENTHS = 10.0 ** -np.r_[0:64, -64:0]
"""By the number of decimals, which may be negative. Looking up is far quicker than raising to a power."""
_DAY = "(19|20)[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])"
_MINUTE = _DAY + "([01][0-9]|2[0-3])[0-5][0-9]"
_COMPACT_DATES = {"%Y%m%d": _DAY, "%Y%m%d%H%M": _MINUTE, "%Y%m%d%H%M%S": _MINUTE + "[0-5][0-9]"}


class Profile:
    def __init__(self, cells: Cells, date_format: str | None) -> None:
        self._rows = cells
        self._cells = cells.take(cells.sizes > 0)
        self.count = len(self._cells.start)
        numbers = plain_numbers(self._cells)
        self._plain = numbers.state == FINE
        self.values = _roughly(numbers)[self._plain]
        """The plain numbers, roughly."""
        self.has_fractions = bool((numbers.decimals > 0).any())
        self._date_format = date_format

    @cached_property
    def kind(self) -> Kind | None:
        """The kind of most cells, so that a bad row does not change how the others are read."""
        if self._date_format not in (None, SERIAL, *DATE_ORDERS):
            pattern = whole(date_pattern(str(self._date_format)))
            texts = self._texts(np.arange(self.count))
            if 2 * sum(bool(re.match(pattern, text[:200])) for text in texts) > len(texts):
                return "date"
        if 2 * len(self.values) > self.count:
            return "number"
        texts = self._texts(np.flatnonzero(~self._plain))
        shares: dict[Kind | None, float] = {"number": len(self.values)}
        for kind, count in Counter(map(kind_of, texts)).items():
            shares[kind] = shares.get(kind, 0) + count * (self.count - len(self.values)) / len(texts)
        return max(shares, key=lambda kind: (shares[kind], kind is not None)) if self.count else None

    @cached_property
    def may_be_time(self) -> bool:
        return self.kind in ("number", "date", "clock")

    @cached_property
    def looks_like_time(self) -> bool:
        """Dates, times of day, or numbers as large as seconds since the epoch."""
        large = 2 * np.count_nonzero(self.values >= _EPOCH_SECONDS) > self.count
        return self.kind in ("date", "clock") or bool(large) or self._grouped_epoch

    @cached_property
    def is_day(self) -> bool:
        """A date without a time."""
        return self.kind == "date" and not any(":" in text for text in self._texts(np.arange(self.count)))

    @cached_property
    def is_recent(self) -> bool:
        """Whether the numbers count seconds, or a thousandth part of them, to between 1995 and 2040."""
        middle = self.values[len(self.values) // 2] if len(self.values) else 0
        return any(0.8e9 < middle / 1000**power < 2.2e9 for power in range(4))

    @cached_property
    def is_whole_days(self) -> bool:
        """Also dates that are all at midnight, as a spreadsheet or a data frame writes days."""
        if self.is_day or self.kind != "date":
            return self.is_day
        return self._all_match(r"[^:]*[ T]0?0:00(:00([.,]0+)?)?(Z|[-+][0-9:]+)?")

    @cached_property
    def is_instant(self) -> bool:
        """Whether it tells both the day and the time."""
        return self.looks_like_time and self.kind != "clock" and not self.is_whole_days

    @cached_property
    def is_unparted_clock(self) -> bool:
        """Times of day such as `1730` and `905`."""
        return self.within(0, 2400) and (self.values % 100 < 60).mean() > 0.98

    @cached_property
    def is_month(self) -> bool:
        return self._all_match(f"(?i)({'|'.join(MONTHS)})[a-z]*")

    @cached_property
    def is_arrow(self) -> bool:
        """The middle of `a -> b`."""
        return not len(self.values) and self._all_match(r"[-=]{1,2}>|→")

    @cached_property
    def compact_date_format(self) -> str | None:
        """The format, if the numbers may be dates such as 20240131."""
        if len(self.values) and self.values[0] < 19_000_000:
            return None
        found = (name for name, pattern in _COMPACT_DATES.items() if self._all_match(pattern))
        return next(found, None)

    @cached_property
    def rows(self) -> list[bytes]:
        """With the empty cells, so that two columns can be laid side by side."""
        return self._rows.raw()

    @cached_property
    def distinct(self) -> frozenset[bytes]:
        return frozenset(self.rows) - {b""}

    @cached_property
    def moments(self) -> Array:
        """Each row's number, or its date or time of day in seconds, roughly. NaN where it has none."""
        if self.kind == "date":
            try:
                numbers = DateReader(self._date_format, "UTC").read(self._rows)
            except MonthComesFirst:
                numbers = DateReader("mdy", "UTC").read(self._rows)
        else:
            numbers = clock_seconds(self._rows) if self.kind == "clock" else plain_numbers(self._rows)
        return np.where(numbers.state == FINE, _roughly(numbers), np.nan)

    @cached_property
    def rises(self) -> bool:
        steps = np.diff(self.values)
        return len(self.values) >= ENOUGH_ROWS and bool((steps >= 0).all() and steps.any())

    @cached_property
    def counts_rows(self) -> bool:
        whole_column = 0 < len(self.values) == self.count
        return whole_column and self.values[0] in (0, 1) and bool((np.diff(self.values) == 1).all())

    def within(self, least: int, most: int) -> bool:
        """Whether these are whole numbers in a range, but for a stray one."""
        if self.kind != "number" or self.has_fractions or not len(self.values):
            return False
        return bool(((self.values >= least) & (self.values <= most)).mean() > 0.98)

    def follows(self, earlier: "Profile", closely: bool = False) -> bool:
        """Whether it stays a little after another column, as arrivals do. `closely` allows for no doubt."""
        if self.kind != earlier.kind or self.looks_like_time != earlier.looks_like_time:
            return False
        start, end = _side_by_side(earlier, self)
        if not len(start) or (self.kind == "date" and not closely):
            return self.looks_like_time and not closely
        gaps = end - start
        if closely and (earlier.is_whole_days != self.is_whole_days or not gaps.any()):
            return False
        few = len(gaps) < ENOUGH_ROWS and self.looks_like_time
        if (gaps >= 0).mean() < (0.98 if closely else 0.5 if few else 0.9):
            return False
        if self.looks_like_time:
            return self.kind != "number" or bool(np.median(gaps) <= max(np.ptp(start), start.min() / 20))
        steady = np.ptp(gaps) == 0 or np.std(gaps) < np.std(end)
        return bool(steady and np.median(gaps) <= np.ptp(start) > 0)

    def is_never_before(self, other: "Profile") -> bool:
        return self.kind == other.kind and not (self.moments < other.moments).any()

    def orders(self, other: "Profile") -> bool:
        """Whether sorting the rows by this column sorts them by the other too."""
        own, others = _side_by_side(self, other)
        steps = np.diff(others[np.lexsort((-others, own))])
        return len(own) > 1 and bool(
            (steps >= 0).all() and (steps.any() or self.looks_like_time or self.rises)
        )

    def kinship(self, other: "Profile") -> float:
        """The share of values that two columns have in common. Sources and targets have many."""
        shared = len(self.distinct & other.distinct)
        return shared / max(1, len(self.distinct) + len(other.distinct) - shared)

    @cached_property
    def _grouped_epoch(self) -> bool:
        if self.kind != "number" or 2 * len(self.values) > self.count:
            return False
        texts = self._texts(np.flatnonzero(~self._plain))
        return all(re.match(r"\d{9}|\d{3}(\D\d{3}){2}|\d+(\D\d{3}){3}", text) for text in texts)

    def _all_match(self, pattern: str) -> bool:
        texts = self._texts(np.arange(self.count))
        return bool(texts) and all(re.fullmatch(pattern, text) for text in texts)

    def _texts(self, rows: np.ndarray) -> list[str]:
        return [self._cells.text(row) for row in rows[:: max(1, len(rows) // _EXAMINED)]]


def _roughly(numbers: Numbers) -> Array:
    values: Array = numbers.digits * _TENTHS[numbers.decimals]
    return values


def _side_by_side(one: Profile, other: Profile) -> tuple[Array, Array]:
    both = ~np.isnan(one.moments + other.moments)
    return one.moments[both], other.moments[both]
