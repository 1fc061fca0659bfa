"""What the usual names in a header mean."""

import re
import unicodedata
from typing import NamedTuple

from substream.model.spans import SECONDS_IN

_WORDS = {
    "source": "source src from u sender origin orig tail caller payer ego",
    "target": "target dst dest destination tgt to v j receiver recipient head callee payee alter sink",
    "time": "time t ts timestamp datetime date when epoch unixtime unixts unix day onset",
    "departure": "departure dep depart departs departed start started begin sent",
    "arrival": "arrival arr arrive arrives arrived end ended finish finished received terminus",
    "transition": "transition duration dur lambda λ delay latency traveltime travel traversal elapsed",
    "other": "weight w rating score label amount value count sign type index idx unnamed cost price zone "
    "bytes packets balance",
}
_MEANING = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_FILLERS = frozenset(("id", "ids", "node", "vertex", "at", "ut", "utc", "stamp", "in", "of", "the"))
_PLACES = frozenset(("station", "stop", "place", "location", "airport", "city", "node", "vertex", "id"))
_HUMP, _WORD = re.compile(r"(?<=[a-z])(?=[A-Z])"), re.compile(r"[^\W_]+")
_PAIRED = re.compile(r"(?:node|vertex|id|user|person|actor|ind|individual|v|n|u)(?:id)?([12ab])(?:id)?")


class Name(NamedTuple):
    role: str | None
    """A role, or `other` for a column that surely has none."""
    strength: int = 0
    """Among names for one role, `source` beats `source_ip`, which beats `source_name`."""


def read_names(header: list[str]) -> list[Name]:
    words = [words_of(name) for name in header]
    names = [_read_name(parts) for parts in words]
    if ["i"] in words:
        # `u,i` are a user and an item. `i,j` are the ends of a contact.
        names[words.index(["i"])] = Name("target" if ["u"] in words else "source", 2)
    return names


def names_an_edge(row: list[str]) -> bool:
    return {name.role for name in read_names(row)} >= {"source", "target", "time"}


def says_date(name: str) -> bool:
    return not {"date", "datetime", "day"}.isdisjoint(words_of(name))


def unit_of(name: str) -> str | None:
    """The unit in a name such as `duration_min` or `Time (ms)`."""
    units = [word for word in words_of(name)[1:] if word in SECONDS_IN]
    return units[-1] if units else None


def same_name(one: str, other: str) -> bool:
    return words_of(one) == words_of(other) != []


def words_of(name: str) -> list[str]:
    name = _HUMP.sub(" ", unicodedata.normalize("NFKC", name[:100]))
    return _WORD.findall(name.lower())


def _read_name(words: list[str]) -> Name:
    if words[:1] == ["substream"]:
        return Name("other")  # the note of an export
    if paired := _PAIRED.fullmatch("".join(words)):
        return Name("source" if paired[1] in "1a" else "target", 2)
    core = [word for at, word in enumerate(words) if word not in _FILLERS and not (at and word in SECONDS_IN)]
    # A single letter means something only on its own.
    known = [word for word in core if word in _MEANING and (len(word) > 1 or len(core) == 1 or word == "t")]
    meanings = {_MEANING[word] for word in known}
    strength = 1 if {"name", "port"} & set(core) else 3 if len(known) == len(core) else 2
    if "other" in meanings:
        return Name("other")
    if "transition" in meanings:
        return Name("transition", strength)
    if "time" in meanings or words[-1:] == ["at"]:
        ends = "arrival" in meanings or "to" in core or (core[:1] == ["stop"])
        return Name("arrival" if ends else "time", strength)
    if len(ends_of_edge := meanings & {"source", "target"}) == 1:
        return Name(ends_of_edge.pop(), strength)
    if len(meanings) == 1:
        at_place = not _PLACES.isdisjoint(words)
        if "departure" in meanings:
            return Name("source" if at_place else "time", strength)
        return Name("target" if at_place else "arrival", strength)
    return Name(None)
