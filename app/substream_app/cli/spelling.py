"""Numbers, durations and dates as a person would write them."""

import re
from collections.abc import Sequence
from decimal import Decimal

from substream.model.clock import UNIT_DIGITS


def exact(number: int | Decimal) -> str:
    text = format(Decimal(number), "f")
    return text.rstrip("0").rstrip(".") if "." in text else text


def duration(length: int | Decimal, unit: str | None) -> str:
    """Exact, and in a form that `--max-wait` takes. Without a unit it is the bare number."""
    if unit is None:
        return exact(length)
    rest, parts = Decimal(length).scaleb(-UNIT_DIGITS[unit]), []
    for mark, seconds in (("d", 86_400), ("h", 3600), ("m", 60)):
        count, rest = divmod(rest, seconds)
        parts += [f"{count:f}{mark}"] if count else []
    return " ".join([*parts, f"{exact(rest)}s"] if rest or not parts else parts)


def dates(stamps: Sequence[str]) -> list[str]:
    """ISO 8601 without what all of them share: the zone's offset, and seconds that are zero."""
    parts = [(stamp[:19].replace("T", " "), *re.split("(?=[Z+-])", stamp[19:])) for stamp in stamps]
    one_zone = len({zone for _, _, zone in parts}) == 1
    width = 16 if all(day.endswith(":00") and not fraction for day, fraction, _ in parts) else 19
    return [day[:width] + fraction + ("" if one_zone else zone) for day, fraction, zone in parts]


def scores(values: Sequence[float]) -> list[str]:
    """With the same decimals throughout, enough for six digits of the greatest."""
    if all(isinstance(value, int) for value in values):
        return [f"{value:,}" for value in values]
    decimals = max(0, 5 - Decimal(max(values) or 1).adjusted())
    return [f"{value:,.{decimals}f}" for value in values]


def counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"
