"""The columns that may say when an edge leaves, alone or together, and what speaks for each choice."""

from substream.reading.roles.column_profile import ENOUGH_ROWS
from substream.reading.roles.days import clock_in, days_by_names, days_by_values, named_parts, whole_days
from substream.reading.roles.evidence import Evidence, Guess, Positions
from substream.reading.roles.time_clues import time_clues

_MOST = 24


def possible_departures(table: Evidence) -> list[Guess]:
    parts = named_parts(table)
    named = [at for at in table.claims.get("time", []) if at not in parts.values() or "year" not in parts]
    named = [at for at in named if table.profile(at).kind] or named
    times = [at for at in table.free if table.profile(at).may_be_time]
    times = sorted(times, key=lambda at: not table.profile(at).looks_like_time)[:_MOST]
    if composed := days_by_names(table, named, sorted(times), parts):
        return composed
    if named:
        return _named(table, named, times, parts)
    guesses = [Guess({"time": at}, time_clues(table, at)) for at in sorted(times)]
    if not table.claims and len(table.free) > 2:
        guesses += days_by_values(table)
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
    if not finer and (clock := clock_in(parts)):
        if parts.get("day") in best and table.profile(parts["day"]).within(0, 10**5):
            finer = [{"day": parts["day"]} | clock]
        elif whole_days(table, best):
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
