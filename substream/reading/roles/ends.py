"""The pairs of columns that may be the source and the target, and what speaks for each."""

from itertools import combinations, pairwise, product

from substream.reading.cells.names import words_of
from substream.reading.roles.column_profile import ENOUGH_ROWS
from substream.reading.roles.evidence import Clues, Evidence, Guess, closer
from substream.reading.roles.hints import stem

_NEAR = 12
"""Columns that are no neighbours are paired only among this many."""
Pair = tuple[int, int]


def possible_ends(table: Evidence) -> list[Guess]:
    if "source" in table.claims or "target" in table.claims:
        return _named(table)
    free = [at for at in table.free if at != table.index]
    if not table.claims:
        pairs = combinations(free[: _NEAR if table.header else _NEAR // 2], 2)
        return [_unnamed(table, pair) for pair in pairs]
    apart = [pair for pair in combinations(free[:_NEAR], 2) if pair not in pairwise(free)]
    return [_unnamed(table, it).plus({}, _open_choice(it, it in apart)) for it in (*pairwise(free), *apart)]


def _unnamed(table: Evidence, pair: Pair) -> Guess:
    """The source comes first, unless the names suggest otherwise."""
    ends = max(pair, (pair[1], pair[0]), key=lambda it: _by_names(table, it).get("names suggest ends", 0))
    return _guess(ends, _likeness(table, ends) | _by_names(table, ends))


def with_kinship(table: Evidence, readings: list[Guess]) -> list[Guess]:
    """Sources and targets share their ids. That counts against a pair where another shares far more."""
    if "source" in table.claims and "target" in table.claims:
        return readings
    shared = {pair: _kinship(table, pair) for pair in set(map(_pair_of, readings))}
    most = max(shared.values(), default=0)

    def clues(kinship: float) -> Clues:
        fewer = 4 * kinship < most if table.claims else closer(most, kinship)
        return {"share few ids": -6 * fewer}

    return [guess.plus({}, clues(shared[_pair_of(guess)])) for guess in readings]


def _kinship(table: Evidence, pair: Pair) -> float:
    one, other = map(table.profile, pair)
    if one.has_fractions or other.has_fractions:
        return 0
    shared = one.kinship(other)
    if one.count >= ENOUGH_ROWS or one.kind is None or table.claims:
        return shared
    # A few numbers meet by chance.
    timed = table.header and any(table.profile(at).looks_like_time for at in table.free[:_NEAR])
    return shared if timed and shared >= 0.5 and one.count > 2 else 0


def _named(table: Evidence) -> list[Guess]:
    sources, targets = (_named_end(table, role) for role in ("source", "target"))
    pairs = [pair for pair in product(sources, targets) if pair[0] != pair[1]]
    twins = [pair for pair in pairs if _are_twins(table, pair)]
    both_named = "source" in table.claims and "target" in table.claims
    guesses = []
    for pair in pairs:
        clues = _open_choice(pair) | ({} if both_named else _likeness(table, pair) | _by_names(table, pair))
        clues["names do not match"] = -4 * bool(twins and pair not in twins)
        clues["tell more apart"] = 2 * (
            pair in twins and any(_refines(table, pair, it) for it in twins if it != pair)
        )
        guesses.append(_guess(pair, clues))
    if both_named and len(pairs) == 1:
        rivals = _finer_twins(table, pairs[0])
        guesses += [_guess(pair, _open_choice(pair) | {"less clearly named": -2}) for pair in rivals]
    if [name.lower() for name in table.header if name.lower() in ("head", "tail")] == ["head", "tail"]:
        # An edge runs from its tail to its head, but a knowledge graph's facts run from head to tail.
        guesses = [_guess(ends, _open_choice(ends)) for pair in pairs for ends in (pair, (pair[1], pair[0]))]
    return guesses


def _named_end(table: Evidence, role: str) -> list[int]:
    if role not in table.claims:
        return table.free[: 2 * _NEAR]
    places = table.claims[role][:_NEAR]
    if len(places) > 1:
        places = [at for at in places if not table.profile(at).has_fractions] or places
    return table.strongest(places)


def _finer_twins(table: Evidence, named: Pair) -> list[Pair]:
    """Such as an account beside each of two banks."""
    sources, targets = (
        [at for at in (*table.claims[role], *table.free[: 2 * _NEAR]) if at not in named]
        for role in ("source", "target")
    )
    vaguely = table.name(named[0]).strength < 3

    def may_be_ends(pair: Pair) -> bool:
        unnamed = not table.name(pair[0]).role
        if unnamed and not (vaguely and pair[0] < pair[1]):
            return False
        if not _are_twins(table, pair) or table.hints(pair[0], "attribute"):
            return False
        measures = any(it.has_fractions or it.kind in ("date", "clock") for it in map(table.profile, pair))
        beside = unnamed and pair[0] - named[0] == pair[1] - named[1]
        return not measures and _refines(table, pair, named, or_equals=beside)

    return list(filter(may_be_ends, product(sources, targets)))


def _refines(table: Evidence, fine: Pair, coarse: Pair, or_equals: bool = False) -> bool:
    """Whether the one pair has more ids, each of which mostly goes with one id of the other."""
    ids, groups = ([cell for at in pair for cell in table.profile(at).rows] for pair in (fine, coarse))
    more = len(set(ids)) + or_equals > len(set(groups))
    return more and len(set(zip(ids, groups, strict=True))) <= 1.2 * len(set(ids))


def _are_twins(table: Evidence, pair: Pair) -> bool:
    one, other = (stem(table.title(at)) for at in pair)
    return one == other != ()


def _by_names(table: Evidence, pair: Pair) -> Clues:
    if not table.header:
        return {}
    source, target = pair
    called_ids = all(words_of(table.title(at))[1:][-1:] == ["id"] for at in pair)
    hinted = table.hints(source, "source") and not table.hints(source, "target")
    return {
        "names match": 5
        if _are_twins(table, pair) and not table.hints(source, "attribute")
        else 2 * called_ids,
        "names suggest ends": 2 * hinted + 2 * table.hints(target, "target"),
        "named as something else": -2 * any(table.name(at).role == "other" for at in pair),
    }


def _likeness(table: Evidence, pair: Pair) -> Clues:
    one, other = map(table.profile, pair)
    return {
        "dates as ids": -10 * any(it.kind in ("date", "clock") for it in (one, other)),
        "a number and a word": -3 * ((one.kind == "number") != (other.kind == "number")),
        "fractions as ids": -4 * (one.has_fractions != other.has_fractions),
    }


def _open_choice(pair: Pair, apart: bool = False) -> Clues:
    """Under a header the order of columns says nothing, so each pair has a point of its own."""
    return {f"ends {pair}": 1, "no neighbours": -4 * apart}


def _guess(pair: Pair, clues: Clues) -> Guess:
    return Guess({"source": pair[0], "target": pair[1]}, clues)


def _pair_of(guess: Guess) -> Pair:
    return guess.positions["source"], guess.positions["target"]
