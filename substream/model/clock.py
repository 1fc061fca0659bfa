"""A graph's time: whole ticks inside, exact decimal numbers and dates outside."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np

from substream.errors import invalid_parameter
from substream.model.spans import spelled_seconds
from substream.terms import Length, Moment, TimeUnit

UNIT_DIGITS: dict[str, int] = {"s": 0, "ms": 3, "us": 6, "ns": 9}


_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_TWO_FACED = re.compile(r"[0-9],[0-9]{3}|^[^P]*[0-9] *M\b")
"""`1,500s` may be thousands, and `1M` a month."""
_SECOND_FRACTION = re.compile(r"(?<=:\d\d)[.,](\d{1,30})")


@dataclass(frozen=True)
class Clock:
    """A time of `x` in the graph's unit is `x * 10**decimals` ticks.

    With a `unit`, times count that unit from the epoch, and dates are read and shown in `timezone`.
    """

    decimals: int = 0
    unit: TimeUnit | None = None
    timezone: str = "UTC"

    @property
    def ticks_per_unit(self) -> int:
        return int(10**self.decimals)

    def number(self, ticks: int) -> int | Decimal:
        if not self.decimals:
            return ticks
        whole, rest = divmod(abs(ticks), self.ticks_per_unit)
        return Decimal(f"{'-' * (ticks < 0)}{whole}.{rest:0{self.decimals}}".rstrip("0").rstrip("."))

    def iso(self, ticks: int) -> str | None:
        """The date of a tick; None without a unit, or outside the years 1 to 9999."""
        if self.unit is None:
            return None
        digits = self.decimals + UNIT_DIGITS[self.unit]
        seconds, rest = divmod(ticks, 10**digits)
        try:
            text = (_EPOCH + timedelta(seconds=seconds)).astimezone(ZoneInfo(self.timezone)).isoformat()
        except OverflowError:
            return None
        fraction = f".{rest:0{digits}}".rstrip("0") if rest else ""
        return text[:19] + fraction + text[19:].replace("+00:00", "Z")

    def moment(self, value: Moment, parameter: str) -> Fraction:
        """A number or a date as exact ticks. The caller rounds in the direction that keeps its meaning."""
        number = _exact(value)
        if number is not None:
            return number * self.ticks_per_unit
        seconds = self._epoch_seconds(value)
        if seconds is None:
            dates = " or an ISO 8601 date such as 2024-03-01T08:00:00Z" if self.unit else ""
            raise invalid_parameter(parameter, f"`{parameter}` is {value!r}. Give a number{dates}.")
        return self._seconds_as_ticks(seconds, parameter)

    def length(self, value: Length, parameter: str) -> Fraction:
        """A number or a duration such as `90m` or `2 hours` as exact ticks."""
        number = _exact(value)
        seconds = _duration_seconds(value) if number is None else None
        if number is not None and number >= 0:
            return number * self.ticks_per_unit
        if seconds is not None and seconds >= 0:
            return self._seconds_as_ticks(seconds, parameter)
        durations = ", or a duration such as 90m" if self.unit else ""
        raise invalid_parameter(
            parameter, f"`{parameter}` is {value!r}. Give a number that is not negative{durations}."
        )

    def _seconds_as_ticks(self, seconds: Fraction, parameter: str) -> Fraction:
        if self.unit is None:
            raise invalid_parameter(
                parameter,
                f"This graph's times are plain numbers, so `{parameter}` must be one too. "
                "To use dates and durations, upload the graph with `time_unit`.",
            )
        return seconds * int(10 ** (self.decimals + UNIT_DIGITS[self.unit]))

    def _epoch_seconds(self, value: Moment) -> Fraction | None:
        fraction = Fraction(0)
        if isinstance(value, np.datetime64):
            value = f"{value}Z" if "T" in str(value) else f"{value}T00:00Z"
        if isinstance(value, datetime):
            value = value.isoformat()  # keeps the nanoseconds of a pandas Timestamp
        # A `+` that was typed into a URL arrives as a space.
        text = re.sub(r"(:\d\d(?:[.,]\d+)?) (\d\d:?\d\d)$", r"\1+\2", str(value).strip())
        if digits := _SECOND_FRACTION.search(text):
            fraction, text = Fraction(f"0.{digits[1]}"), _SECOND_FRACTION.sub("", text, count=1)
        try:
            date = datetime.fromisoformat(text)
        except ValueError:
            return None
        if date.tzinfo is None:
            date = date.replace(tzinfo=ZoneInfo(self.timezone))
        return Fraction((date - _EPOCH) // _MICROSECOND, 10**6) + fraction


def _exact(value: object) -> Fraction | None:
    if isinstance(value, float):
        return Fraction(str(value)) if math.isfinite(value) else None
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        return None
    # An exponent such as 1e999999999 would take minutes to write out.
    return Fraction(number) if number.is_finite() and abs(number.adjusted()) < 400 else None


def _duration_seconds(value: object) -> Fraction | None:
    if isinstance(value, timedelta):
        return Fraction(value // _MICROSECOND, 10**6)
    text = str(value).strip()
    if clock := re.fullmatch(r"([0-9]{1,20}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]{1,20})?)", text):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + Fraction(clock[3])
    seconds = None if _TWO_FACED.search(text) else spelled_seconds(text)
    return None if seconds is None else Fraction(seconds)
