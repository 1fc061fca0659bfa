"""Weighing whole readings of a table against one another.

A reading is a pair of ends, a departure and an ending. Each brings clues, from names and from values.
Another reading is a rival if it is close behind and has a point that the best one lacks. So where nothing
speaks for anything, the usual order wins unopposed: source, target, time, transition.
"""

from dataclasses import dataclass

from substream.reading.roles.column_profile import ENOUGH_ROWS
from substream.reading.roles.departures import possible_departures
from substream.reading.roles.endings import completed
from substream.reading.roles.ends import possible_ends, with_kinship
from substream.reading.roles.evidence import CLEAR, Clues, Evidence, Guess, Positions

_MOST_CANDIDATES = 8
_WORTH_COMPLETING = 4 * CLEAR


@dataclass(frozen=True)
class Verdict:
    readings: list[Positions]
    """The best, then its plausible rivals. Empty if the table has no edges in any reading."""
    tied: bool = False


def weigh(table: Evidence) -> Verdict:
    departures, guesses = possible_departures(table), []
    for ends in possible_ends(table):
        for departure in departures:
            if set(ends.positions.values()).isdisjoint(departure.positions.values()):
                guess = ends.plus(departure.positions, departure.clues)
                if (order := {} if table.claims else _by_order(table, guess.positions)) is not None:
                    guesses.append(guess.plus({}, order))
    guesses = with_kinship(table, guesses)
    least = max((guess.score for guess in guesses), default=0) - _WORTH_COMPLETING
    guesses = sorted((it for it in guesses if it.score > least), key=lambda it: -it.score)[:100]
    whole = [reading for guess in guesses for reading in completed(table, guess)]
    whole.sort(key=lambda it: (-it.score, it.positions["source"]) if not table.claims else (-it.score,))
    if not whole:
        return Verdict([])
    best = whole[0]
    rivals = [it for it in whole[1:] if best.score - it.score < CLEAR and it.has_a_point_over(best)]
    rivals = [it for it in rivals if not _drops_a_role(it, best, rivals)]
    tied = bool(rivals) and rivals[0].score == best.score
    return Verdict([it.positions for it in (best, *rivals)][:_MOST_CANDIDATES], tied)


def _drops_a_role(rival: Guess, best: Guess, others: list[Guess]) -> bool:
    """A doubt about the ends is no reason to offer a reading with less of the times."""
    if all(rival.positions[role] == best.positions[role] for role in ("source", "target")):
        return False
    return any(rival.positions.items() < it.positions.items() and it.score > rival.score for it in others)


def _by_order(table: Evidence, positions: Positions) -> Clues | None:
    """How usual this order is among columns without known names. None for one that nobody writes."""
    (source, target), profile = sorted((positions["source"], positions["target"])), table.profile
    times = [at for role, at in positions.items() if role not in ("source", "target")]
    unused = [at for at in table.free if at not in positions.values() and at != table.index]
    unused = [at for at in unused if table.name(at).role != "other"]
    before = [at for at in unused if at < source and not _may_end(table, at, max(times))]
    between = [at for at in unused if source < at < target]
    words = profile(source).kind is None and profile(target).kind is None
    if not table.header and (len(between) > 1 or any(profile(at).kind for at in between)):
        return None
    clues = {
        "a label between the ends": bool(between)
        * (-1 if table.header and words else -7 if table.header else -6),
        "a time between the ends": -9 * (source < times[0] < target),
        "a number before the time": -1 * any(target < at < min(times) and profile(at).kind for at in unused),
    }
    if before:
        ids = [at for at in table.free if at not in times]
        first, second = (len(profile(at).distinct) for at in ids[:2])
        fewer, more = sorted(len(profile(at).distinct) for at in (source, target))
        is_key = first == profile(before[0]).count > 1 and before[0] == ids[0]
        are_labels = 4 * fewer <= more or 4 * more < min(first, second)
        if are_labels or not (table.header or (is_key and min(times) > target)):
            return None
        clues[f"columns before {source}"] = (
            -7 if not is_key else -4 if table.header or first >= ENOUGH_ROWS else -5
        )
        clues["a row's id is far larger"] = 3 * (
            profile(before[0]).looks_like_time > profile(source).looks_like_time
        )
    return clues


def _may_end(table: Evidence, at: int, time: int) -> bool:
    """As the second column of `departure arrival source target`."""
    start, end, following = (table.profile(it) for it in (time, at, at + 1))
    if (
        at != time + 1
        or not start.looks_like_time
        or (following.looks_like_time and following.kind == start.kind)
    ):
        return False
    return end.looks_like_time or end.kind == "duration"
