"""Departures that are spread over columns: a day or its parts, and a time of day or its parts."""

from substream.reading.cells.dates import DAY
from substream.reading.cells.names import says_date
from substream.reading.roles.column_profile import DAY_NUMBERS
from substream.reading.roles.evidence import Evidence, Guess, Positions
from substream.reading.roles.hints import part_of
from substream.reading.roles.time_clues import DATED, LARGE
from substream.terms import CLOCK_PARTS, DAY_PARTS

_RANGES = {"year": (1000, 2999), "month": (1, 12), "day": (1, 31), "hour": (0, 24)}
_RANGES |= {"minute": (0, 59), "second": (0, 59)}


def days_by_names(table: Evidence, named: list[int], free: list[int], parts: Positions) -> list[Guess]:
    """A day and a time of day, under a header that names one of them. Neither would do alone."""
    if not (table.claims or parts):
        return []
    profile = table.profile
    days = [{"date": at} for at in table.strongest(whole_days(table, named)) or whole_days(table, free)]
    if not days and "year" in parts:
        days = [{part: parts[part] for part in DAY_PARTS if part in parts}]
    elif not days and "day" in parts and any(profile(at).kind == "clock" for at in named):
        days = [{"day": parts["day"]}]
    taken = {*parts.values(), *whole_days(table, named)}
    named, free = ([at for at in places if at not in taken] for places in (named, free))
    return [guess for day in days for guess in _on_day(table, day, named, free, parts)]


def _on_day(
    table: Evidence, day: Positions, named: list[int], free: list[int], parts: Positions
) -> list[Guess]:
    """The day with each time of day that may go with it, and any reason to take one column alone."""
    profile, best = table.profile, table.strongest(named)

    def at_time(clock: Positions) -> Guess:
        return Guess(day | clock, {f"{clock} on {day}": 2})

    def alone(at: int, points: int = 1) -> Guess:
        return Guess({"time": at}, {f"time {at}": points})

    hinted = [at for at in free if table.hints(at, "clock") or table.hints(at, "start")]
    if clocks := [at for at in (*named, *hinted) if profile(at).kind == "clock"]:
        return [at_time({"time": at}) for at in table.strongest(clocks)]
    numbers = [at for at in best or hinted if profile(at).within(0, DAY)]
    if clocks := [at for at in numbers if profile(at).is_unparted_clock]:
        may_count = [alone(at) for at in clocks if profile(at).values.max() < 100]
        return [at_time({"time": at}) for at in clocks] + may_count
    if any(profile(at).is_instant for at in best or free) and (best or "date" not in day):
        return []
    if "hour" in parts:
        return [at_time(clock_in(parts))]
    day_strength = table.name(day["date"]).strength if "date" in day else 3
    if best and numbers:
        named_better = table.name(best[0]).strength > day_strength
        return [at_time({"second": numbers[0]}), alone(numbers[0], 3 if named_better else 1)]
    clocks = [at for at in free if profile(at).kind == "clock"]
    if "date" not in day:
        return [at_time({"time": clocks[0]} if clocks else {})]
    # An unnamed `01:30` may also be a duration, or nothing of use.
    return [at_time({"time": clocks[0]}), alone(day["date"])] if clocks and day_strength and not named else []


def whole_days(table: Evidence, places: list[int]) -> list[int]:
    def is_day(at: int) -> bool:
        profile = table.profile(at)
        if profile.kind == "date":
            return profile.is_whole_days
        numbered = profile.compact_date_format == "%Y%m%d" or profile.within(*DAY_NUMBERS)
        return numbered and says_date(table.title(at))

    return list(filter(is_day, places))


def clock_in(parts: Positions) -> Positions:
    return {part: parts[part] for part in CLOCK_PARTS if part in parts}


def named_parts(table: Evidence) -> Positions:
    """The columns of one date, such as `dep_year` and `dep_month`. A year is one only with its month."""
    dates: dict[str, Positions] = {}
    for at, title in enumerate(table.header):
        if (found := part_of(title)) and table.name(at).role in (None, "time"):
            dates.setdefault(found[0], {}).setdefault(found[1], at)
    parts = max(dates.values(), key=len, default={})
    parts = {part: at for part, at in parts.items() if _may_be(table, part, at, parts)}
    if "year" in parts and "month" in parts and ("day" in parts or "time" not in table.claims):
        return parts
    return {part: at for part, at in parts.items() if part not in ("year", "month")}


def _may_be(table: Evidence, part: str, at: int, parts: Positions) -> bool:
    profile = table.profile(at)
    if (part == "day" and "month" not in parts) or (part == "minute" and "hour" not in parts):
        return profile.kind == "number"
    spelled = (part == "month" and profile.is_month) or (part == "year" and profile.within(0, 99))
    return spelled or profile.within(*_RANGES[part])


def days_by_values(table: Evidence) -> list[Guess]:
    """Without names, a date's columns are neighbours, and go from the largest part to the smallest."""
    profile, guesses = table.profile, []
    in_parts = len(table.free) > 4 and not any(profile(at).looks_like_time for at in table.free)
    for at in table.free:
        if profile(at).is_day:
            day, points = {"date": at}, DATED
        elif in_parts and profile(at).within(1900, 2100) and profile(at + 1).within(1, 12):
            day, points = {part: at + place for place, part in enumerate(DAY_PARTS)}, LARGE
            if not profile(at + 2).within(1, 31):
                continue
            guesses.append(Guess(day, {f"dated {at}": points}))
        else:
            continue
        clock = at + len(day)
        unparted = profile(clock).is_unparted_clock and profile(clock).values.max() >= 100
        if profile(clock).kind == "clock" or unparted:
            surely = 8 if profile(clock).kind == "clock" else 3
            guesses.append(Guess(day | {"time": clock}, {f"dated {at}": points, "time of day": surely}))
    return guesses
