"""What is known of a table's columns, and the form in which it is held for or against a reading."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from substream.reading.cells.names import Name, read_names
from substream.reading.cells.table import MOST_COLUMNS
from substream.reading.roles.column_profile import ENOUGH_ROWS, Profile
from substream.reading.roles.hints import hints_in

Positions = dict[str, int]
Clues = dict[str, int]
"""Points for a reading, or against it, by their reason. A reason with a column's number is that column's."""

CLEAR = 4
"""The lead in points at which a rival is no longer plausible."""


@dataclass(frozen=True)
class Guess:
    """Some of a reading, or all of it."""

    positions: Positions
    clues: Clues

    @cached_property
    def score(self) -> int:
        return sum(self.clues.values())

    def plus(self, positions: Positions, clues: Clues) -> "Guess":
        return Guess(self.positions | positions, self.clues | clues)

    def has_a_point_over(self, other: "Guess") -> bool:
        return any(self.clues.get(it, 0) > other.clues.get(it, 0) for it in self.clues | other.clues)


class Evidence:
    def __init__(self, header: list[str] | None, width: int, profile: Callable[[int], Profile]) -> None:
        self.header, self.profile, self._width = header or [], profile, min(width, MOST_COLUMNS)
        self._names = read_names(self.header)
        self._hints = list(map(hints_in, self.header))
        self.claims: dict[str, list[int]] = {}
        """The columns whose names give them each role."""
        for at, name in enumerate(self._names):
            if name.role not in (None, "other"):
                self.claims.setdefault(str(name.role), []).append(at)
        self._hand_places_over()
        self._hand_times_over()

    def title(self, at: int) -> str:
        return self.header[at] if at < len(self.header) else ""

    def name(self, at: int) -> Name:
        return self._names[at] if at < len(self._names) else Name(None)

    def hints(self, at: int, meaning: str) -> bool:
        return at < len(self._hints) and meaning in self._hints[at]

    def strongest(self, places: list[int]) -> list[int]:
        most = max((self.name(at).strength for at in places), default=0)
        return [at for at in places if self.name(at).strength == most]

    @cached_property
    def free(self) -> list[int]:
        """The columns that hold something, and that no name has spoken for."""
        places = [at for at in range(self._width) if not (self.claims and self.name(at).role)]
        places = [at for at in places if self.profile(at).count and not self.profile(at).is_arrow]
        if self.claims:
            return [at for at in places if self.title(at).strip() or not self.profile(at).counts_rows]
        row_labels = len(self.header) > 3 and not self.header[0] and all(self.header[1:])  # pandas and R
        return [at for at in places if at or not row_labels]

    @cached_property
    def index(self) -> int | None:
        """A first column of row numbers, as against the sources of a chain such as `1 2 w t`, `2 3 w t`."""
        if self.claims or len(self.free) < 4 or not self.profile(self.free[0]).counts_rows:
            return None
        first, second, third, *others = map(self.profile, self.free)
        paired = second.kinship(third) > first.kinship(second) and len(third.distinct) > 1
        if second.looks_like_time:
            counts = True
        elif third.looks_like_time:
            counts = False
        elif any(profile.looks_like_time for profile in others):
            counts = paired or second.kind != "number" or third.kind != "number"
        elif second.kind is None and third.kind is None:
            counts = others[0].may_be_time
        else:
            counts = first.count >= ENOUGH_ROWS and closer(second.kinship(third), first.kinship(second))
        return self.free[0] if counts else None

    def _hand_places_over(self) -> None:
        """`start` and `end`, or `departure` and `arrival`, may name places."""
        claims, profile = self.claims, self.profile
        if {"source", "target"} & set(claims) or "arrival" not in claims or len(claims.get("time", [])) < 2:
            return
        start, end = claims["time"][0], claims["arrival"][0]
        others = [at for at in claims["time"][1:] if profile(at).may_be_time]
        if others and not profile(start).looks_like_time and not profile(end).looks_like_time:
            claims |= {"source": [start], "target": [end], "time": others, "arrival": claims["arrival"][1:]}

    def _hand_times_over(self) -> None:
        """`from` and `to` may name times."""
        claims = self.claims
        if "time" in claims or not {"source", "target"} <= set(claims):
            return
        start, end = claims["source"][-1], claims["target"][-1]
        has_others = (
            len(claims["source"]) > 1 and self.name(start).strength > self.name(claims["source"][0]).strength
        )
        if self.profile(start).kind == "date" or (
            has_others and not self.free and self.profile(start).may_be_time
        ):
            claims |= {"time": [start], "arrival": [end]}
            for role in ("source", "target"):
                claims[role].pop()
                if not claims[role]:
                    del claims[role]


def closer(kinship: float, rival: float) -> bool:
    return kinship >= 0.1 and kinship > 4 * rival
