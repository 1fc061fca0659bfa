"""What the first values of a column say about it."""

import re
from collections import Counter
from functools import cached_property

import numpy as np

from substream.reading.cells.column import Cells
from substream.reading.cells.numbers import FINE, plain_numbers
from substream.reading.cells.spelling import Kind, date_pattern, kind_of, whole
from substream.reading.options import DATE_ORDERS

ENOUGH_ROWS = 10
"""Fewer rows than this show an order or a range by chance."""
_EPOCH_SECONDS = 10**8  # 1973
_EXAMINED = 20
_DAY = "(19|20)[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])"
_MINUTE = _DAY + "([01][0-9]|2[0-3])[0-5][0-9]"
_COMPACT_DATES = {"%Y%m%d": _DAY, "%Y%m%d%H%M": _MINUTE, "%Y%m%d%H%M%S": _MINUTE + "[0-5][0-9]"}


class Profile:
    def __init__(self, cells: Cells, date_format: str | None) -> None:
        self._cells = cells.take(cells.sizes > 0)
        self.count = len(self._cells.start)
        numbers = plain_numbers(self._cells)
        self._plain = numbers.state == FINE
        self.values = (numbers.digits * 10.0**-numbers.decimals)[self._plain]
        """The plain numbers, roughly."""
        self.has_fractions = bool((numbers.decimals > 0).any())
        self._date_format = date_format

    @cached_property
    def kind(self) -> Kind | None:
        """The kind of most cells, so that a bad row does not change how the others are read."""
        if self._date_format not in (None, *DATE_ORDERS):
            pattern = whole(date_pattern(str(self._date_format)))
            texts = self._texts(np.arange(self.count))
            if 2 * sum(bool(re.match(pattern, text[:200])) for text in texts) > len(texts):
                return "date"
        texts = self._texts(np.flatnonzero(~self._plain))
        shares: dict[Kind | None, float] = {"number": len(self.values)}
        for kind, count in Counter(map(kind_of, texts)).items():
            shares[kind] = shares.get(kind, 0) + count * (self.count - len(self.values)) / len(texts)
        return max(shares, key=lambda kind: (shares[kind], kind is not None)) if self.count else None

    @property
    def may_be_time(self) -> bool:
        return self.kind in ("number", "date", "clock")

    @property
    def looks_like_time(self) -> bool:
        """Dates, times of day, or numbers as large as seconds since the epoch."""
        large = 2 * np.count_nonzero(self.values >= _EPOCH_SECONDS) > self.count
        return self.kind in ("date", "clock") or bool(large) or self._grouped_epoch

    @property
    def is_day(self) -> bool:
        """A date without a time."""
        return self.kind == "date" and not any(":" in text for text in self._texts(np.arange(self.count)))

    @property
    def is_arrow(self) -> bool:
        """The middle of `a -> b`."""
        return self._all_match(r"[-=]{1,2}>|→")

    @property
    def compact_date_format(self) -> str | None:
        """The format, if the numbers may be dates such as 20240131."""
        found = (name for name, pattern in _COMPACT_DATES.items() if self._all_match(pattern))
        return next(found, None)

    @property
    def may_be_day_numbers(self) -> bool:
        """A spreadsheet counts these days from 1900 for the years 1968 to 2064."""
        return bool(len(self.values) and 25_000 < self.values.min() <= self.values.max() < 60_000)

    @cached_property
    def distinct(self) -> frozenset[bytes]:
        return frozenset(self._cells.raw())

    @property
    def rises(self) -> bool:
        steps = np.diff(self.values)
        return len(self.values) >= ENOUGH_ROWS and bool((steps >= 0).all() and steps.any())

    @property
    def counts_rows(self) -> bool:
        whole_column = 0 < len(self.values) == self.count
        return whole_column and self.values[0] in (0, 1) and bool((np.diff(self.values) == 1).all())

    def kinship(self, other: "Profile") -> float:
        """The share of values that two columns have in common. Sources and targets have many."""
        return len(self.distinct & other.distinct) / max(1, len(self.distinct | other.distinct))

    @property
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
