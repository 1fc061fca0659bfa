"""How numbers, dates and durations are written. The patterns serve both Python's `re` and Arrow's RE2."""

import re
from functools import cache
from typing import Literal

from substream.model.spans import DURATION

Kind = Literal["number", "date", "clock", "duration"]

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month_name>{'|'.join(MONTHS)})[a-z]{{0,6}}\.?"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}"
_GAP = "[ \u00a0\u202f]"
_ZONE = r"(?P<zone>z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_hour>[0-9]{1,2}):?(?P<zone_minute>[0-5][0-9])?)?"
_FRACTION = r"(?P<nanos>[0-9]{1,9})0*"
_CLOCK = (
    rf"(?P<hour>[0-9]{{1,2}})[:.](?P<minute>[0-9]{{2}})(?:[:.](?P<second>[0-9]{{2}})(?:[.,]{_FRACTION})?)?"
    rf"{_GAP}?(?:(?P<half>[ap])\.?m\.?)? ?{_ZONE}"
)
_TIME = rf"(?:(?:t|_|,? +|,? at ){_CLOCK})?"
_YEAR = "(?P<year>[0-9]{4}|[0-9]{2})"
_DAY = "(?P<day>[0-9]{1,2})"

# `one` and `two` are a day and a month, in an order that the text does not tell.
DATES = (
    rf"(?P<year>[0-9]{{4}})[-/.](?P<month>[0-9]{{1,2}})[-/.]{_DAY}{_TIME}",
    rf"(?P<one>[0-9]{{1,2}})[-/.] ?(?P<two>[0-9]{{1,2}})[-/.] ?{_YEAR}{_TIME}",
    rf"(?:{_WEEKDAY},? )?{_DAY}(?:st|nd|rd|th|\.)?[-/ ]?{_MONTH}[-/, ]{{0,2}}{_YEAR}{_TIME}",
    rf"(?:{_WEEKDAY},? )?{_MONTH}[- ]+{_DAY}(?:st|nd|rd|th)?[-, ]+{_YEAR}{_TIME}",
    rf"{_WEEKDAY} {_MONTH} +{_DAY} {_CLOCK} ?(?P<year>[0-9]{{4}})",
    r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})t(?P<hour>[0-9]{2})(?P<minute>[0-9]{2})"
    rf"(?:(?P<second>[0-9]{{2}})(?:[.,]{_FRACTION})?)?{_ZONE}",
)
YEAR_FIRST = rf"(?P<year>[0-9]{{2}})[-/.](?P<month>[0-9]{{1,2}})[-/.]{_DAY}{_TIME}"
_CODES = {
    "Y": "(?P<year>[0-9]{4})",
    "y": "(?P<year>[0-9]{2})",
    "m": "(?P<month>[0-9]{1,2})",
    "d": _DAY,
    "M": "(?P<minute>[0-9]{1,2})",
    "S": "(?P<second>[0-9]{1,2})",
    "f": _FRACTION,
    "p": r"(?P<half>[ap])\.?m\.?",
    "z": _ZONE,
    **dict.fromkeys("HI", "(?P<hour>[0-9]{1,2})"),
    **dict.fromkeys("bB", _MONTH),
    **dict.fromkeys("aA", _WEEKDAY),
}

CLOCK = (
    r"(?:(?P<day>[0-9]{1,6}) days?,? )?(?P<hour>[0-9]{1,6}):(?P<minute>[0-5][0-9])"
    rf"(?::(?P<second>[0-5][0-9])(?:[.,]{_FRACTION})?)?(?:{_GAP}?(?P<half>[ap])\.?m\.?)?"
)
GROUP_MARKS = " \u00a0\u202f'’"
_NUMBER = (
    r"[-+−]?(?:(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[-+]?[0-9]+)?"
    rf"|[0-9]{{1,3}}(?:[,{GROUP_MARKS}][0-9]{{3}})+(?:[.,][0-9]+)?|[0-9]{{1,3}}(?:\.[0-9]{{3}})+(?:,[0-9]+)?)"
)
_KINDS: tuple[tuple[Kind, str], ...] = (
    ("number", _NUMBER),
    ("clock", CLOCK),
    ("duration", DURATION),
    *(("date", pattern) for pattern in DATES),
)
_MAY_BE_TIME = re.compile(r"(?is)\s*(?:[-+−.,]*|pt?|[a-z]{3,9}[-., ].*)[0-9]")
"""Every kind begins so, and most ids do not."""


def whole(pattern: str) -> str:
    """The pattern for a whole cell, in any letter case."""
    return rf"(?i)^\s*(?:{pattern})\s*$"


def date_pattern(date_format: str) -> str:
    """A format in the codes of `strptime`, as a pattern with the groups of `DATES`."""
    # Without a mark between two numbers, only their widths tell where one ends.
    unparted = re.search("%[YymdHIMS]%[YymdHIMS]", date_format)
    codes = {code: part.replace("{1,2}", "{2}") for code, part in _CODES.items()} if unparted else _CODES
    return re.sub(
        r"%(.)|[!-/:-@\[-`{-~]", lambda part: codes[part[1]] if part[1] else "\\" + part[0], date_format
    )


def kind_of(cell: str) -> Kind | None:
    if cell.isascii() and cell.isdigit():
        return "number"
    if len(cell) > 80 or not _MAY_BE_TIME.match(cell):
        return None
    cell = cell.strip()
    return next((kind for kind, pattern in _compiled_kinds() if pattern.fullmatch(cell)), None)


@cache
def _compiled_kinds() -> list[tuple[Kind, re.Pattern[str]]]:
    return [(kind, re.compile(pattern, re.IGNORECASE)) for kind, pattern in _KINDS]


def is_time(cell: str) -> bool:
    return kind_of(cell) in ("number", "date", "clock")
