"""The roles of columns without names, from their values.

Each function gives every reading that the evidence leaves standing. With no evidence, that is the
usual order alone: source, target, time, transition.
"""

import numpy as np

from substream.reading.roles.column_profile import ENOUGH_ROWS, Profile

Positions = dict[str, int]


def readings(profiles: list[Profile], weighted: bool) -> list[Positions]:
    """`weighted` says that the file calls itself KONECT's, whose third column is a weight."""
    used = {at: profile for at, profile in enumerate(profiles) if profile.count and not profile.is_arrow}
    places = list(used)
    if len(places) < 3:
        return [{"source": 0, "target": 1, "time": 2}]
    if weighted and len(places) > 3:
        return [{"source": places[0], "target": places[1], "time": places[3]}]
    if len(places) > 3 and used[places[0]].counts_rows:
        first, second, third = (used[at] for at in places[:3])
        rest = {at: used[at] for at in places[1:]}
        timed = any(profile.looks_like_time for profile in rest.values())
        if (
            timed
            and (not third.looks_like_time or second.looks_like_time)
            and _is_index(first, second, third)
        ):
            return _without_index(rest)
        if not timed and _closer(second.kinship(third), first.kinship(second)) and first.count >= ENOUGH_ROWS:
            time_first = {"time": places[0], "source": places[1], "target": places[2]}
            with_index = [reading for reading in _without_index(rest) if used[reading["time"]].may_be_time]
            return [*with_index, time_first]
        if not timed and second.kind is None and third.kind is None and used[places[3]].may_be_time:
            return _without_index(rest)
    return _without_index(used)


def _is_index(first: Profile, second: Profile, third: Profile) -> bool:
    """Row numbers, as against the sources of a chain such as `1 2 w t`, `2 3 w t`."""
    if second.kind != "number" or third.kind != "number" or second.looks_like_time:
        return True
    return second.kinship(third) > first.kinship(second) and len(third.distinct) > 1


def _closer(kinship: float, rival: float) -> bool:
    return kinship >= 0.1 and kinship > 4 * rival


def _without_index(columns: dict[int, Profile]) -> list[Positions]:
    places = list(columns)
    first, second, third = (columns[at] for at in places[:3])
    if len(places) > 3 and first.looks_like_time and second.looks_like_time:
        pair = {"source": places[2], "target": places[3]}
        if first.kind in ("date", "clock"):
            return [pair | times for times in _times({at: columns[at] for at in places[:2]})]
        if not any(columns[at].looks_like_time for at in places[2:]) and _arrives(first, second):
            return [pair | {"time": places[0], "arrival": places[1]}]
    later = {at: columns[at] for at in places[2:] if columns[at].kind}
    time_first = [{"time": places[0], "source": places[1], "target": places[2]}]
    time_later = [
        {"source": places[0], "target": places[1]} | times for times in _times(later or {places[2]: third})
    ]
    if second.kind in ("date", "clock") and not third.looks_like_time and not first.looks_like_time:
        return [{"source": places[0], "time": places[1], "target": places[2]}]
    if later and third.kind is None and _closer(first.kinship(third), first.kinship(second)):
        # Facts such as `ann likes bob 5` have a label between the two ends.
        return [*(reading | {"target": places[2]} for reading in time_later), *time_later]
    if not first.may_be_time:
        return time_later
    if not later:
        # Sources are of their targets' kind, so `1 2 x` is a row with a bad time.
        return time_first if second.kind == third.kind or first.looks_like_time else time_later
    for_first, for_later = _votes(first, second, third, list(later.values()))
    if second.looks_like_time and not for_first and not for_later and not first.looks_like_time:
        return [{"source": places[0], "time": places[1], "target": places[2]}, *time_later]
    return time_later + time_first if for_first and for_later else time_first if for_first else time_later


def _votes(first: Profile, second: Profile, third: Profile, later: list[Profile]) -> tuple[bool, bool]:
    """Whether something speaks for a time in the first column, and for one after the second."""
    dated = [profile.kind in ("date", "clock") for profile in (first, *later)]
    if any(dated):
        return dated[0], any(dated[1:])
    # Where the ids are large numbers too, size tells nothing.
    sized = not second.looks_like_time
    for_first = sized and first.looks_like_time
    for_later = any(profile.looks_like_time for profile in later) and (sized or not first.looks_like_time)
    many = first.count >= ENOUGH_ROWS
    before, after = first.kinship(second), second.kinship(third)
    pair_first, pair_later = many and _closer(before, after), many and _closer(after, before)
    if for_first != for_later:
        # The other column may still be the time, if it alone is in order or its neighbours are no pair.
        if for_first:
            return True, third.rises and not first.rises and not pair_later
        return pair_later and first.rises and third.looks_like_time, True
    for_first |= first.has_fractions and not second.has_fractions
    for_first |= second.kind is None and third.kind is None
    for_first |= pair_later and len(first.distinct) > 1
    for_later |= third.has_fractions and not second.has_fractions
    # A first column in order is no evidence alone, since files are also sorted by source.
    for_later |= pair_first or (third.rises and not first.rises) or (pair_later and not first.rises)
    return for_first, for_later


def _times(columns: dict[int, Profile]) -> list[Positions]:
    """The time, and what may follow it, among the columns after the two vertices."""
    places = [at for at in columns if columns[at].may_be_time] or list(columns)
    timed = [at for at in places if columns[at].looks_like_time]
    time = (timed or places)[0]
    one, other = columns[time], columns.get(time + 1)
    alone = {"time": time}
    if other is None:
        return [alone, *({"time": at} for at in timed[1:])]
    lasting, arriving = alone | {"transition": time + 1}, alone | {"arrival": time + 1}
    weighted = {"time": time + 1}
    if one.is_day and other.kind == "clock":
        day = {"date": time, "time": time + 1}
        after = columns.get(time + 2)
        if after is None or after.kind in ("number", "duration"):
            return [day if after is None else day | {"transition": time + 2}]
        return [day | {"transition": time + 2}, day | {"arrival": time + 2 + after.is_day}][after.is_day :]
    if other.kind == "duration" or (other.kind == "clock" and one.kind != "clock"):
        return [lasting]
    if one.kind == other.kind == "clock":
        return [arriving, lasting]
    if one.kind == other.kind == "date" or (other.looks_like_time and _arrives(one, other)):
        return [arriving]
    if other.looks_like_time and (one.kind != other.kind or _alike_in_size(one, other)):
        return [alone, weighted, lasting, arriving]
    if (other.values < 0).any():
        return [alone] if timed else [alone, weighted]
    if timed or one.count < ENOUGH_ROWS:
        return [lasting]
    if _arrives(one, other):
        return [arriving]
    if other.rises and not one.rises:
        return [weighted] if len(other.distinct) > len(one.distinct) else [lasting, weighted]
    few_values = 4 * len(one.distinct) < len(other.distinct) and not one.rises
    return [weighted, lasting] if few_values else [lasting]


def _alike_in_size(one: Profile, other: Profile) -> bool:
    """A second in nanoseconds is as large as a time since the epoch, but far below the times beside it."""
    return not (len(one.values) and len(other.values)) or bool(1000 * other.values.max() > one.values.min())


def _arrives(departure: Profile, arrival: Profile) -> bool:
    """Whether the second column stays at or a little above the first."""
    if not len(departure.values) > 0 or len(departure.values) != len(arrival.values):
        return departure.looks_like_time and arrival.looks_like_time
    gaps = arrival.values - departure.values
    if departure.looks_like_time:
        return bool((gaps >= 0).mean() >= (0.9 if len(gaps) >= ENOUGH_ROWS else 0.5))
    return bool((gaps >= 0).mean() >= 0.9 and np.median(gaps) <= np.ptp(departure.values) > 0) and (
        np.ptp(gaps) == 0 or bool(np.std(gaps) < np.std(arrival.values))
    )
