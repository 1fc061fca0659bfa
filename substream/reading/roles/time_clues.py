"""What the values of a column without a known name say for its being the time."""

from substream.reading.roles.column_profile import ENOUGH_ROWS
from substream.reading.roles.evidence import Clues, Evidence, closer

DATED, _EPOCH, LARGE = 18, 12, 10


def time_clues(table: Evidence, at: int) -> Clues:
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
        return {f"dated {at}": DATED}
    if not profile.looks_like_time:
        return {}
    own = {f"large {at}": _EPOCH if profile.is_recent else LARGE}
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
