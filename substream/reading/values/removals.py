"""Noticing a log of changes, in which some rows end a link rather than make one."""

import re

from substream.model.doubts import Doubt
from substream.reading.cells.names import words_of
from substream.reading.cells.table import Batch
from substream.reading.roles.column_layout import Layout

_BEGINS = re.compile(
    r"add(ed|ition)?|creat(ed?|ion)|insert(ed|ion)?|ins|new|(follow|friend|link|connect|join|open|start)(ed)?"
    r"|subscribed?|begin|formed|up|on|\+"
)
_ENDS = re.compile(
    r"remov(ed?|al)|delet(ed?|ion)|del|rm|drop(ped)?|un(follow|friend|link|subscrib)(ed?)?|disconnect(ed)?"
    r"|dissolved?|revoked?|leave|-"
)
_MAY_END = re.compile(r"down|off|end(ed)?|stop(ped)?|closed?|left|-")
"""These end a link only beside a word that begins one."""
_CHANGES = {"event", "action", "op", "operation", "change"}
_MOST_VALUES = 12


class Removals:
    """Watches the unused columns that speak of adding or removing. The first removal may come late."""

    def __init__(self, layout: Layout, filtered: set[int], conditions: list[str]) -> None:
        """`filtered` are the columns that `conditions`, those of `where`, are about."""
        self._layout, self._conditions = layout, conditions
        self._seen: dict[int, set[str]] = {}
        for at in set(layout.unused) - filtered:
            if layout.profile(at).kind and _CHANGES.isdisjoint(words_of(layout.title(at))):
                continue
            if len(values := layout.profile(at).distinct) <= _MOST_VALUES:
                texts = {value.decode(errors="replace") for value in values}
                if any(self._begins(at, it) or _says(_ENDS, it) for it in texts - {"-"}):
                    self._seen[at] = texts

    def watch(self, batch: Batch) -> None:
        for at, seen in self._seen.items():
            if len(seen) <= _MOST_VALUES and not self._endings(at):
                seen.update(batch.column(at).to_arrow().unique()[: _MOST_VALUES + 1].to_pylist())

    @property
    def doubts(self) -> list[Doubt]:
        for at, seen in sorted(self._seen.items()):
            if (endings := self._endings(at)) and (others := sorted(seen - {*endings, ""})):
                title = self._layout.title(at)
                column = title if title and (self._layout.header or []).count(title) == 1 else at + 1
                where = [f"{column}:{value}" for value in others]
                words = (
                    f"Rows with {endings[0]!r} in column {column!r} were read as edges. If they end a link, "
                    f"keep the others with {' and '.join(f'`where={it}`' for it in where)}."
                )
                return [Doubt("removal_rows", words, [{"where": [*self._conditions, *where]}])]
        return []

    def _begins(self, at: int, value: str) -> bool:
        name = set(words_of(self._layout.title(at)))
        if value in ("1", "+1", "a", "A"):
            return not _CHANGES.isdisjoint(name)
        return _says(_BEGINS, value) and "sign" not in name

    def _endings(self, at: int) -> list[str]:
        seen = self._seen[at]
        begun = any(self._begins(at, value) for value in seen)
        terse = {"-1", "d", "D", "r", "R"} if not seen.isdisjoint(("1", "+1", "a", "A")) else set()
        maybe = {it for it in seen if begun and (_says(_MAY_END, it) or it in terse)}
        return sorted(maybe | {it for it in seen - {"-"} if _says(_ENDS, it)})


def _says(pattern: re.Pattern[str], value: str) -> bool:
    """Also as a word of `edge_removed`."""
    return len(value) < 40 and any(map(pattern.fullmatch, words_of(value) or [value]))
