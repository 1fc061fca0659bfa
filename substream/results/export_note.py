"""What an export says about itself, so that uploading it gives the same graph.

Parquet and Arrow keep the note in their schema. CSV has no such place, and a comment line would trip
other readers, so there it is the name of an empty last column.
"""

from typing import NamedTuple

from substream.model.clock import Clock

EXPORT_COLUMNS = ("source", "target", "time", "transition")
SCHEMA_KEY = b"substream"
FORMULA = r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])"
"""How a cell begins that a spreadsheet may run, or that would read as such a cell escaped."""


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
