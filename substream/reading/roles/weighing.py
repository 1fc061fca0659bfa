"""Weighing whole readings of a table against one another.

A reading is a pair of ends, a departure and an ending. Each brings clues, from names and from values.
Another reading is a rival if it is close behind and has a point that the best one lacks. So where nothing
speaks for anything, the usual order wins unopposed: source, target, time, transition.
"""

from dataclasses import dataclass

from substream.reading.roles.departures import possible_departures
from substream.reading.roles.endings import completed
from substream.reading.roles.ends import possible_ends, with_kinship
from substream.reading.roles.evidence import CLEAR, Evidence, Guess, Positions
from substream.reading.roles.usual_order import order_clues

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
                if (order := {} if table.claims else order_clues(table, guess.positions)) is not None:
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
