"""What an export says about itself, so that uploading it gives the same graph.

Parquet and Arrow keep the note in their schema. CSV has no such place, and a comment line would trip
other readers, so there it is the name of an empty last column.
"""

import re
from contextlib import suppress
from typing import Any, NamedTuple

from substream.clock import Clock
from substream.errors import SubstreamError
from substream.reading.options import ReadOptions

EXPORT_COLUMNS = ("source", "target", "time", "transition")
SCHEMA_KEY = b"substream"
_NOTE = re.compile(r"substream(?= )( escaped)?(?: time_unit=(\w+) timezone=(\S+))?")


class Note(NamedTuple):
    escaped: bool = False
    """Some ids or names were made safe for spreadsheets."""
    clock: Clock | None = None

    def spelled(self) -> str:
        """Empty if there is nothing to say."""
        words = ["escaped"] if self.escaped else []
        if self.clock and self.clock.unit:
            words += [f"time_unit={self.clock.unit}", f"timezone={self.clock.timezone}"]
        return " ".join(["substream", *words]) if words else ""


def read_note(text: str) -> Note | None:
    if found := _NOTE.fullmatch(text):
        unit: Any = found[2]
        with suppress(SubstreamError):
            ReadOptions(time_unit=unit, timezone=found[3])
            return Note(bool(found[1]), Clock(0, unit, found[3]) if unit else None)
    return None


def note_in(header: list[str] | None) -> Note:
    return next(filter(None, map(read_note, header or ())), Note())
