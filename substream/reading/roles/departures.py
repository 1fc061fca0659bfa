"""The columns that may say when an edge leaves, alone or together, and what speaks for each choice."""

from substream.reading.cells.dates import DAY
from substream.reading.cells.names import says_date
from substream.reading.options import CLOCK_PARTS, DAY_PARTS
from substream.reading.roles.column_profile import DAY_NUMBERS, ENOUGH_ROWS
from substream.reading.roles.evidence import Clues, Evidence, Guess, Positions, closer
from substream.reading.roles.hints import part_of

_MOST = 24
_DATED, _EPOCH, _LARGE = 18, 12, 10
_RANGES = {"year": (1000, 2999), "month": (1, 12), "day": (1, 31), "hour": (0, 24)}
_RANGES |= {"minute": (0, 59), "second": (0, 59)}


def possible_departures(table: Evidence) -> list[Guess]:
    parts = _named_parts(table)
    named = [at for at in table.claims.get("time", []) if at not in parts.values() or "year" not in parts]
    named = [at for at in named if table.profile(at).kind] or named
    times = [at for at in table.free if table.profile(at).may_be_time]
    times = sorted(times, key=lambda at: not table.profile(at).looks_like_time)[:_MOST]
    if composed := _composed(table, named, sorted(times), parts):
        return composed
    if named:
        return _named(table, named, times, parts)
    guesses = [Guess({"time": at}, _by_values(table, at)) for at in sorted(times)]
    if not table.claims and len(table.free) > 2:
        guesses += _in_a_row(table)
        if not any(at > table.free[1] for at in times):  # so that its first cell is reported
            guesses.append(Guess({"time": table.free[2]}, {"is no time": -2}))
    return guesses


def _named(table: Evidence, named: list[int], free: list[int], parts: Positions) -> list[Guess]:
    best = table.strongest(named)[:_MOST]
    guesses = []
    for at in best:
        profile, others = table.profile(at), [it for it in best if it != at]
        clues = {
            f"time {at}": 1,
            "looks like a time": 2 * profile.looks_like_time,
            "finer": 5 * any(_refines(table, at, it) for it in others),
        }
        guesses.append(Guess({"time": at}, clues))
    finer = [{"time": at} for at in (*named, *free) if at not in best and _refines(table, at, best[0])]
    if not finer and (clock := _clock_in(parts)):
        if parts.get("day") in best and table.profile(parts["day"]).within(0, 10**5):
            finer = [{"day": parts["day"]} | clock]
        elif _days(table, best):
            finer = [{"date": best[0]} | clock]
    return guesses + [Guess(it, {f"finer {it}": 1, "less clearly named": -1}) for it in finer]


def _refines(table: Evidence, at: int, coarse: int) -> bool:
    """Whether a column tells the same time as another, but more closely. A row's id only seems to."""
    fine, rough = table.profile(at), table.profile(coarse)
    called_time = table.name(at).role == "time" or table.hints(at, "time")
    if any(table.hints(at, meaning) for meaning in ("arrival", "until", "revision")):
        return False
    if not (called_time or fine.kind == "date"):
        is_coarse = rough.is_whole_days or table.hints(coarse, "coarse")
        if (
            not is_coarse
            or table.hints(at, "key")
            or fine.counts_rows
            or not (fine.looks_like_time or fine.count >= ENOUGH_ROWS)
        ):
            return False
    within_days = rough.is_whole_days and fine.looks_like_time and not fine.is_whole_days
    by_unit = called_time and table.hints(coarse, "coarse") and not table.hints(at, "coarse")
    closely = len(fine.distinct) + by_unit > len(rough.distinct)
    return (within_days or closely) and fine.orders(rough) and not fine.follows(rough, closely=True)


def _composed(table: Evidence, named: list[int], free: list[int], parts: Positions) -> list[Guess]:
    """A day and a time of day, under a header that names one of them. Neither would do alone."""
    if not (table.claims or parts):
        return []
    profile = table.profile
    days = [{"date": at} for at in table.strongest(_days(table, named)) or _days(table, free)]
    if not days and "year" in parts:
        days = [{part: parts[part] for part in DAY_PARTS if part in parts}]
    elif not days and "day" in parts and any(profile(at).kind == "clock" for at in named):
        days = [{"day": parts["day"]}]
    taken = {*parts.values(), *_days(table, named)}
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
        return [at_time(_clock_in(parts))]
    day_strength = table.name(day["date"]).strength if "date" in day else 3
    if best and numbers:
        named_better = table.name(best[0]).strength > day_strength
        return [at_time({"second": numbers[0]}), alone(numbers[0], 3 if named_better else 1)]
    clocks = [at for at in free if profile(at).kind == "clock"]
    if "date" not in day:
        return [at_time({"time": clocks[0]} if clocks else {})]
    # An unnamed `01:30` may also be a duration, or nothing of use.
    return [at_time({"time": clocks[0]}), alone(day["date"])] if clocks and day_strength and not named else []


def _days(table: Evidence, places: list[int]) -> list[int]:
    def is_day(at: int) -> bool:
        profile = table.profile(at)
        if profile.kind == "date":
            return profile.is_whole_days
        numbered = profile.compact_date_format == "%Y%m%d" or profile.within(*DAY_NUMBERS)
        return numbered and says_date(table.title(at))

    return list(filter(is_day, places))


def _clock_in(parts: Positions) -> Positions:
    return {part: parts[part] for part in CLOCK_PARTS if part in parts}


def _named_parts(table: Evidence) -> Positions:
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


def _in_a_row(table: Evidence) -> list[Guess]:
    """Without names, a date's columns are neighbours, and go from the largest part to the smallest."""
    profile, guesses = table.profile, []
    in_parts = len(table.free) > 4 and not any(profile(at).looks_like_time for at in table.free)
    for at in table.free[:_MOST]:
        if profile(at).is_day:
            day, points = {"date": at}, _DATED
        elif in_parts and profile(at).within(1900, 2100) and profile(at + 1).within(1, 12):
            day, points = {part: at + place for place, part in enumerate(DAY_PARTS)}, _LARGE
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


def _by_values(table: Evidence, at: int) -> Clues:
    profile = table.profile(at)
    leads = not table.claims and at in table.free[: 1 + (table.index is not None)]
    clues = _by_size(table, at) | {
        # Files are also sorted by source, so a first column in order is no evidence alone.
        "in order": (1 if profile.looks_like_time else 4)
        * (profile.rises and (not leads or at == table.index)),
        "never changes": -7 * (leads and profile.count >= ENOUGH_ROWS and len(profile.distinct) == 1),
        "below zero": -1 * bool((profile.values < 0).any()),
        "name suggests a time": 3 * table.hints(at, "time"),
        "named as something else": -2 * (table.name(at).role == "other"),
    }
    if table.claims:
        return clues | {f"time {at}": 1}
    if at == table.index:
        clues["counts the rows"] = -4 if table.profile(table.free[1]).within(0, 10**7) else -8
    if len(table.free) > 3 and at == table.free[3] and profile.count >= ENOUGH_ROWS:
        before = table.profile(table.free[2])
        a_weight = before.kind == "number" and not before.rises and not before.looks_like_time
        varied = (1 if profile.rises else 4) * len(before.distinct) < len(profile.distinct)
        clues["more varied than a weight"] = 3 * (a_weight and varied)
    return clues


def _by_size(table: Evidence, at: int) -> Clues:
    profile = table.profile(at)
    if profile.kind in ("date", "clock"):
        return {f"dated {at}": _DATED}
    if not profile.looks_like_time:
        return {}
    own = {f"large {at}": _EPOCH if profile.is_recent else _LARGE}
    front = [it for it in table.free if it != table.index][:4]
    if table.claims or at not in front[:3] or len(front) < 3:
        return own
    # Ids may be large numbers too.
    first, second, third = map(table.profile, front[:3])
    if not second.looks_like_time or second.kind != "number":
        return own
    if not first.looks_like_time:
        paired = (
            second.count >= ENOUGH_ROWS and closer(second.kinship(third), 0) and not third.follows(second)
        )
        return {} if paired or (at == front[1] and third.looks_like_time) else own
    if third.looks_like_time:
        return {"large": _EPOCH}
    arrives = len(front) > 3 and not table.profile(front[3]).looks_like_time and second.follows(first)
    return own if arrives and at == front[0] else {}
