"""What may say when an edge arrives: a column of arrivals, one of transitions, or none."""

import numpy as np

from substream.reading.cells.names import words_of
from substream.reading.roles.column_profile import ENOUGH_ROWS, Profile
from substream.reading.roles.evidence import CLEAR, Evidence, Guess
from substream.reading.roles.hints import stem

_LATENESS = {"dep", "departure", "arr", "arrival", "start", "end"}
_HIGHEST_RATING = 20


def completed(table: Evidence, guess: Guess) -> list[Guess]:
    """Every whole reading that has these ends and this departure."""
    taken = set(guess.positions.values())
    arrivals, transitions = (
        [at for at in table.claims.get(role, []) if at not in taken] for role in ("arrival", "transition")
    )
    if arrivals and (not transitions or any(table.profile(at).kind for at in arrivals)):
        return _named_arrivals(table, guess, arrivals)
    if transitions:
        return _named_transitions(table, guess, transitions)
    return _later_times(table, guess) if table.claims else _next_column(table, guess)


def _named_arrivals(table: Evidence, guess: Guess, places: list[int]) -> list[Guess]:
    time = guess.positions.get("time")
    places = [at for at in places if table.profile(at).kind] or places
    if len(guess.positions) > 3:  # beside a day, it is a time of day too
        places = [at for at in places if not table.profile(at).is_day] or places
    places = table.strongest(places)
    twins = [at for at in places if time is not None and stem(table.title(at)) == stem(table.title(time))]
    return [guess.plus({"arrival": at}, {f"arrival {at}": 1}) for at in twins or places]


def _named_transitions(table: Evidence, guess: Guess, places: list[int]) -> list[Guess]:
    places = [at for at in places if table.profile(at).kind] or places
    if lengths := [at for at in places if "delay" not in words_of(table.title(at))]:
        return [guess.plus({"transition": at}, {f"transition {at}": 1}) for at in table.strongest(lengths)]
    # A delay is how long a message takes, but how late a train is.
    guesses = [guess.plus({}, {"may be lateness": 2})]
    for at in table.strongest(places):
        late = not _LATENESS.isdisjoint(words_of(table.title(at))) or table.name(at).strength < 3
        if not (table.profile(at).values < 0).any():
            guesses.append(guess.plus({"transition": at}, {f"transition {at}": 1 if late else 3}))
    return guesses


def _later_times(table: Evidence, guess: Guess) -> list[Guess]:
    """Two times that follow one another may be a departure and an arrival, whatever their names."""
    if (time := guess.positions.get("time")) is None:
        return [guess]
    departure, guesses = table.profile(time), [guess]
    for at in (*table.claims.get("time", []), *table.free):
        other = table.profile(at)
        if at in guess.positions.values() or table.hints(at, "revision") or table.hints(time, "revision"):
            continue
        hinted, as_clearly = table.hints(at, "arrival"), table.name(at) == table.name(time)
        alike = table.name(at).role == "time" and _differ_in_one_word(table.title(at), table.title(time))
        if as_clearly and table.hints(time, "arrival") and not hinted:
            return []
        if not (hinted or ((as_clearly or alike) and other.looks_like_time)):
            continue
        follows = other.follows(departure, closely=True) or (hinted and other.is_never_before(departure))
        if follows and not table.hints(at, "until"):
            points = (2 * CLEAR if hinted else CLEAR - 1) if as_clearly else -1
            guesses.append(guess.plus({"arrival": at}, {"follows": points + 2, "not named an arrival": -2}))
        elif departure.follows(other, closely=True):
            if as_clearly:
                return [guess.plus({}, {"is the later time": -CLEAR})]
            guesses.append(
                guess.plus({"time": at, "arrival": time}, {"follows": 1, "less clearly named": -2})
            )
    return guesses


def _differ_in_one_word(one: str, other: str) -> bool:
    """As `out_time` and `in_time` do."""
    words, others = set(words_of(one)), set(words_of(other))
    return len(words) > 1 and len(words - others) == len(others - words) == 1


def _next_column(table: Evidence, guess: Guess) -> list[Guess]:
    """Without names, the ending is just after the time, or seldom after the ends that follow the time."""
    last = max(at for role, at in guess.positions.items() if role not in ("source", "target"))
    at = last + 1
    while at in guess.positions.values():
        at += 1
    time, other = table.profile(last), table.profile(at) if at in table.free else None
    if other is None or other.kind is None or table.name(at).role == "other":
        return [guess]
    beside = guess.plus({}, {"apart from the time": -3 * (at > last + 1)})

    def ending(role: str, points: int, place: int = at) -> Guess:
        return beside.plus({role: place}, {"has an ending": points})

    if "date" in guess.positions and other.is_day and table.profile(at + 1).kind == "clock":
        return [ending("arrival", 6, at + 1)]
    if "time" in guess.positions and len(guess.positions) > 3 and time.is_unparted_clock:
        return [ending("arrival", 2) if other.is_unparted_clock else ending("transition", 2)]
    if time.kind == other.kind == "clock":
        either = [ending(role, 6).plus({}, {role: 1}) for role in ("arrival", "transition")]
        return either if other.follows(time) else either[1:]
    if other.kind in ("duration", "clock"):
        return [ending("transition", 4), guess]
    if other.follows(time) and (time.looks_like_time or time.count >= ENOUGH_ROWS):
        return [ending("arrival", 6 if time.looks_like_time else 3), guess]
    if other.kind == "date" or (other.values < 0).any() or _is_another_time(time, other):
        return [guess]
    unlikely = _is_a_label(time, other) or not (table.title(at) or "0").isdigit()
    counts = other.counts_rows and other.count >= ENOUGH_ROWS
    lasting = ending("transition", 2 + 2 * other.looks_like_time)
    return [lasting.plus({}, {"may be a label": -3 if counts else -1 * unlikely}), guess]


def _is_another_time(time: Profile, other: Profile) -> bool:
    """A second in nanoseconds is as large as a time since the epoch, but durations vary far more."""
    if not other.looks_like_time:
        return False
    if not (len(time.values) and len(other.values)) or 1000 * other.values.max() > time.values.min():
        return True
    return other.is_recent and bool(0 < np.ptp(other.values) < other.values.min() / 3)


def _is_a_label(time: Profile, other: Profile) -> bool:
    """Flags anywhere. Beside real times, also ratings and classes, and amounts."""
    if other.distinct in ({b"0"}, {b"0", b"1"}):
        return True
    if not time.looks_like_time or len(other.distinct) < 2 or not len(other.values):
        return False
    return bool(other.values.max() <= _HIGHEST_RATING) or (other.has_fractions and not time.has_fractions)
