"""Spans of time in words, such as `90m`, `2 hours` or `PT1H30M`: the same in a file and in a parameter."""

import re
from decimal import Context, Decimal

SECONDS_IN = {
    **dict.fromkeys(("ns", "nanos", "nanosecond", "nanoseconds"), "0.000000001"),
    **dict.fromkeys(("us", "µs", "μs", "micros", "microsecond", "microseconds"), "0.000001"),
    **dict.fromkeys(("ms", "millis", "millisecond", "milliseconds"), "0.001"),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "1"),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), "60"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "3600"),
    **dict.fromkeys(("d", "day", "days"), "86400"),
    **dict.fromkeys(("w", "week", "weeks"), "604800"),
}
_UNIT = "|".join(sorted(SECONDS_IN, key=len, reverse=True))
_PART = rf"([0-9]{{1,20}}(?:[.,][0-9]{{1,20}})?) *({_UNIT})"
DURATION = rf"(?:p(?:[0-9]+[wd])*t?)?(?:{_PART},? *(?:and )?)+"
_EXACT = Context(prec=80)


def spelled_seconds(text: str) -> Decimal | None:
    text = text.strip().lower()
    months = text.startswith("p") and "m" in text.partition("t")[0]
    if len(text) > 200 or months or not re.fullmatch(DURATION, text):
        return None
    total = Decimal(0)
    for count, unit in re.findall(_PART, text):
        total = _EXACT.fma(Decimal(count.replace(",", ".")), Decimal(SECONDS_IN[unit]), total)
    return total
