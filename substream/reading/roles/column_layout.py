"""A table's columns, once their roles are settled."""

from collections.abc import Callable
from dataclasses import dataclass

from substream.reading.cells.names import read_names
from substream.reading.cells.table import MOST_COLUMNS
from substream.reading.roles.column_profile import Profile
from substream.reading.roles.evidence import Positions
from substream.reading.roles.hints import hints


@dataclass(frozen=True)
class Layout:
    positions: Positions
    header: list[str] | None
    width: int
    """The number of columns."""
    given: bool
    """The user named the columns, so a row's further cells are no cause for doubt."""
    profile: Callable[[int], Profile]

    @property
    def is_named(self) -> bool:
        """Whether the header is surely one. A row that only seems to be may hold ids, which are not shown."""
        return self.header is not None and any(name.role for name in read_names(self.header))

    @property
    def lead(self) -> str:
        """The role that stands for the departure, which may be in several columns."""
        return next(role for role in ("time", "date", "day", "month") if role in self.positions)

    @property
    def unused(self) -> list[int]:
        return [at for at in range(min(self.width, MOST_COLUMNS)) if at not in self.positions.values()]

    def title(self, at: int) -> str:
        return self.header[at].strip() if self.header and at < len(self.header) else ""

    def label(self, role: str) -> str | int:
        """A column as the user knows it: by name, or counted from 1."""
        at = self.positions[role]
        return self.header[at] if self.header and self.title(at) else at + 1

    def lasting(self) -> Positions | None:
        """The same columns as contacts that last, if one of them may be the end."""
        ends = [self.positions["arrival"]] if "arrival" in self.positions else []
        time = self.profile(self.positions[self.lead])
        meanings = ["until", *(["last"] if hints(self.title(self.positions[self.lead]), "start") else [])]
        hinted = [at for at in self.unused if any(hints(self.title(at), it) for it in meanings)]
        ends += [at for at in hinted if self.profile(at).is_never_before(time)]
        kept = {role: at for role, at in self.positions.items() if role != "arrival"}
        return kept | {"until": ends[0]} if ends else None
