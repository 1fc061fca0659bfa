"""What a column's name suggests, short of naming a role."""

import re

from substream.reading.cells.names import words_of

_HINTS = {
    "source": "author pu pickup poster follower rater citing lender winner home",
    "target": "parent reply replied do dropoff followee followed ratee cited borrower loser away friend",
    "time": "time year month week hour minute second sec ms millis step tick frame round period created "
    "posted hours minutes seconds secs mins",
    "clock": "hhmm hm clock tod",
    "start": "pickup pick pu checkout takeoff boarding first opened",
    "arrival": "dropoff drop do return returned landing landed delivered delivery alighting",
    "until": "until till stop off expires expiry ends",
    "revision": "updated modified edited changed ingested loaded",
    "last": "last",
    "attribute": "name port age sex gender class group role rank lat lon lng x y",
    "key": "id key no nr number seq row uuid",
    "coarse": "date day week month year hour",
}
_KNOWN = {meaning: frozenset(words.split()) for meaning, words in _HINTS.items()}
_PARTS = {
    "year": "year yr yyyy",
    "month": "month mon mo",
    "day": "day dd dom mday dayofmonth",
    "hour": "hour hr hh hourofday",
    "minute": "minute min minuteofday",
    "second": "second sec ss",
}
_SEAM = re.compile(r"(?<=[A-Z])(?=[A-Z][a-z])|(?<=\D)(?=\d)")
_PART_CALLED = {name: part for part, names in _PARTS.items() for name in names.split()}
_SIDES = re.compile(
    r"from|to|source|target|src|dst|dest|destination|orig|origin|sender|receiver|recipient|payer|payee"
    r"|start|started|end|ended|dep|departure|arr|arrival|pu|do|pickup|dropoff|parent|reply|[0-9]+|[ab]"
)


def hints_in(name: str) -> set[str]:
    words = _parted(name)
    return {meaning for meaning, known in _KNOWN.items() if not known.isdisjoint(words)}


def hints(name: str, meaning: str) -> bool:
    return not _KNOWN[meaning].isdisjoint(_parted(name))


def part_of(name: str) -> tuple[str, str] | None:
    """For `dep_month`, whose part it is and which: `dep` and `month`."""
    words = words_of(name)
    for size in (3, 1):
        if part := _PART_CALLED.get("".join(words[-size:])):
            return "".join(words[:-size]), part
    return None


def stem(name: str) -> tuple[str, ...]:
    """What `from_bank` has in common with `to_bank`, and `Account` with `Account.1`."""
    return tuple(word for word in _parted(name) if not _SIDES.fullmatch(word))


def _parted(name: str) -> list[str]:
    """Also between the words of `PULocationID` and of `account2`."""
    return words_of(_SEAM.sub(" ", name[:100]))
