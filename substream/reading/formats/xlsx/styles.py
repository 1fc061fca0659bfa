"""A sheet keeps dates and times as counts of days. Only a cell's number format tells them from numbers."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from substream.reading.formats.xlsx.parts import Workbook

Spelling = Callable[[str], str]

_MILLISECONDS_A_DAY = 86_400_000
# Formats that a workbook may use without defining them. From 27 on they are the East Asian ones.
_BUILT_IN = {
    **dict.fromkeys((14, 15, 16, 17, *range(27, 32), 36, *range(50, 59)), "d"),
    **dict.fromkeys((18, 19, 20, 21, *range(32, 36), 45, 47), "h"),
    22: "d h",
    46: "[h]",
}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm')


def number_spellings(workbook: Workbook) -> dict[str, Spelling]:
    """For each cell style that is not a plain number, how to write its values as text."""
    codes = {str(number): code for number, code in _BUILT_IN.items()}
    formats: list[str] = []
    for name, attributes, _, (parent, _, _) in workbook.linked("styles"):
        if (name, parent) == ("numFmt", "numFmts"):
            codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")[:255]
        elif (name, parent) == ("xf", "cellXfs") and len(formats) < 2**17:
            formats.append(attributes.get("numFmtId", ""))
    spellings = {number: _spelling(code, workbook.counts_from_1904) for number, code in codes.items()}
    return {str(at): found for at, number in enumerate(formats) if (found := spellings.get(number))}


def plain_number(value: str) -> str:
    """The shortest decimal that gives the float: a sheet writes 0.1 as 0.10000000000000001."""
    if value.isdigit():
        return value
    try:
        number = float(value)
    except ValueError:
        return value
    return str(int(number)) if number.is_integer() and abs(number) <= 2**53 else repr(number)


def _spelling(code: str, from_1904: bool) -> Spelling | None:
    if re.fullmatch("00+", code):
        return lambda value: plain_number(value).zfill(len(code))  # an id that is shown as 007
    letters = set(_LITERALS.sub("", code.lower()))
    timed = not letters.isdisjoint("hs[")
    if not letters.isdisjoint("yd") or ("m" in letters and not timed):
        return partial(_date, from_1904, timed)
    return partial(_clock, from_1904, "[" in letters) if timed else None


def _date(from_1904: bool, timed: bool, value: str) -> str:
    try:
        days = float(value)
        # Excel counts a 29 February 1900 that never was.
        start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30 if days >= 60 else 31)
        moment = start + timedelta(milliseconds=round(days * _MILLISECONDS_A_DAY))
    except (ValueError, OverflowError):
        return value
    return moment.isoformat() if timed or not days.is_integer() else moment.date().isoformat()


def _clock(from_1904: bool, elapsed: bool, value: str) -> str:
    try:
        seconds, milliseconds = divmod(round(abs(days := float(value)) * _MILLISECONDS_A_DAY), 1000)
    except (ValueError, OverflowError):
        return value
    if days > 366 and not elapsed:
        return _date(from_1904, True, value)  # the format hides the day
    fraction = f".{milliseconds:03}" if milliseconds else ""
    return f"{'-' * (days < 0)}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{fraction}"
