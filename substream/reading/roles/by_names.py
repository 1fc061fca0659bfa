"""The roles of columns with names. Values fill in what the names leave open."""

from collections.abc import Callable
from itertools import islice, product

from substream.reading.cells.names import read_names
from substream.reading.cells.table import MOST_COLUMNS
from substream.reading.roles.by_values import Positions
from substream.reading.roles.column_profile import Profile


def named_readings(header: list[str], profile: Callable[[int], Profile]) -> list[Positions] | None:
    """Every reading that fits the header. None if it has no name that we know."""
    names = read_names(header)
    claims: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        if name.role not in (None, "other"):
            claims.setdefault(str(name.role), []).append(at)
    _hand_places_over(claims, profile)
    if not claims:
        return None
    day = _separate_day(claims, profile)
    for role, places in claims.items():
        if role not in ("source", "target"):
            places = [at for at in places if profile(at).kind] or places
        strongest = max(names[at].strength for at in places)
        claims[role] = [at for at in places if names[at].strength == strongest]
    if "arrival" in claims and "transition" in claims:
        # `arrival_delay` is no transition, and an `arrival` column says all that is needed.
        del claims["transition" if profile(claims["arrival"][0]).kind else "arrival"]

    free = [at for at, name in enumerate(names[:MOST_COLUMNS]) if name.role is None and profile(at).count]
    free = [at for at in free if header[at].strip() or not profile(at).counts_rows]
    if "time" not in claims:
        times = [at for at in free if profile(at).may_be_time]
        ends = sum(role not in claims for role in ("source", "target"))
        claims["time"] = [at for at in times if profile(at).looks_like_time] or times[ends:] or times
        free = [at for at in free if [at] != claims["time"]]
    if "source" not in claims and "target" not in claims:
        pairs = _pairs(free, profile)
    else:
        pairs = list(islice(product(claims.get("source", free), claims.get("target", free)), 50))
    claims.pop("source", None), claims.pop("target", None)
    found = (
        {"source": source, "target": target, **dict(zip(claims, places, strict=True)), **day}
        for source, target in pairs
        for places in islice(product(*claims.values()), 50)
    )
    readings = [reading for reading in found if len(set(reading.values())) == len(reading)]
    if [name.lower() for name in header if name.lower() in ("head", "tail")] == ["head", "tail"]:
        # An edge runs from its tail to its head, but a knowledge graph's facts run from head to tail.
        readings += [one | {"source": one["target"], "target": one["source"]} for one in readings]
    lengths = claims.get("transition", [])
    if len(lengths) == 1 and names[lengths[0]].strength < 3 and "delay" in header[lengths[0]].lower():
        readings += [{role: at for role, at in one.items() if role != "transition"} for one in readings]
    return readings


def _hand_places_over(claims: dict[str, list[int]], profile: Callable[[int], Profile]) -> None:
    """`start` and `end`, or `departure` and `arrival`, may name places. `from` and `to` may name times."""
    if "source" in claims or "target" in claims or "arrival" not in claims or len(claims.get("time", [])) < 2:
        return
    start, end = claims["time"][0], claims["arrival"][0]
    others = [at for at in claims["time"][1:] if profile(at).may_be_time]
    if others and not profile(start).looks_like_time and not profile(end).looks_like_time:
        claims |= {"source": [start], "target": [end], "time": others, "arrival": claims["arrival"][1:]}
        if not claims["arrival"]:
            del claims["arrival"]


def _separate_day(claims: dict[str, list[int]], profile: Callable[[int], Profile]) -> Positions:
    """A column of days beside a column of times of day."""
    days = [at for at in claims.get("time", []) if profile(at).is_day]
    clocks = [at for at in claims.get("time", []) if profile(at).kind == "clock"]
    if len(days) != 1 or not clocks:
        return {}
    claims["time"] = clocks
    if ends := [at for at in claims.get("arrival", []) if profile(at).kind == "clock"]:
        claims["arrival"] = ends
    return {"date": days[0]}


def _pairs(free: list[int], profile: Callable[[int], Profile]) -> list[tuple[int, int]]:
    """Neighbouring columns that may be the two ends: the ones with values in common, if there are any."""
    pairs = [(free[at], free[at + 1]) for at in range(len(free) - 1)]
    kinships = [profile(one).kinship(profile(other)) for one, other in pairs]
    best = max(kinships, default=0)
    return [pair for pair, kinship in zip(pairs, kinships, strict=True) if 4 * kinship >= best]
