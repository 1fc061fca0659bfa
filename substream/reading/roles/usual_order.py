"""What the order of columns says, where they have no known names. Under a header it says less."""

from substream.reading.roles.column_profile import ENOUGH_ROWS
from substream.reading.roles.evidence import Clues, Evidence, Positions


def order_clues(table: Evidence, positions: Positions) -> Clues | None:
    """None for an order that nobody writes."""
    ends = left, right = sorted((positions["source"], positions["target"]))
    times = sorted(at for at in positions.values() if at not in ends)
    unused = [at for at in table.free if at not in positions.values() and at != table.index]
    unused = [at for at in unused if table.name(at).role != "other"]
    before = _before(
        table, [at for at in unused if at < left and not _may_end(table, at, times[-1])], ends, times
    )
    between = _between(table, [at for at in unused if left < at < right], ends)
    if before is None or between is None:
        return None
    passed_over = any(right < at < times[0] and table.profile(at).kind for at in unused)
    clues = {
        "a time between the ends": -9 * (left < times[0] < right),
        "a number before the time": -passed_over,
    }
    return clues | before | between


def _between(table: Evidence, unused: list[int], ends: list[int]) -> Clues | None:
    """Facts such as `ann likes bob 5` have a label between their ends."""
    if not unused:
        return {}
    if table.header:
        return {"columns between the ends": -7 if any(table.profile(at).kind for at in ends) else -1}
    return None if len(unused) > 1 or table.profile(unused[0]).kind else {"columns between the ends": -6}


def _before(table: Evidence, unused: list[int], ends: list[int], times: list[int]) -> Clues | None:
    """The ends come first, or after the row's own id."""
    if not unused:
        return {}
    leading = table.profile(unused[0])
    ids = [at for at in table.free if at not in times]
    first, second = (len(table.profile(at).distinct) for at in ids[:2])
    fewer, more = sorted(len(table.profile(at).distinct) for at in ends)
    is_key = unused[0] == ids[0] and first == leading.count > 1
    are_labels = 4 * fewer <= more or 4 * more < min(first, second)
    if are_labels or not (table.header or (is_key and times[0] > ends[1])):
        return None
    surely = table.header or first >= ENOUGH_ROWS
    larger = leading.looks_like_time and not table.profile(ends[0]).looks_like_time
    return {
        f"columns before {ends[0]}": (-4 if surely else -5) if is_key else -7,
        "a row's id is far larger": 3 * larger,
    }


def _may_end(table: Evidence, at: int, time: int) -> bool:
    """As the second column of `departure arrival source target`."""
    start, end, following = (table.profile(it) for it in (time, at, at + 1))
    large_ids = following.looks_like_time and following.kind == start.kind
    is_ending = end.looks_like_time or end.kind == "duration"
    return at == time + 1 and start.looks_like_time and is_ending and not large_ids
