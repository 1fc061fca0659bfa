"""Recognising the note that our own exports carry."""

import re
from contextlib import suppress
from typing import Any

from substream.errors import SubstreamError
from substream.model.clock import Clock
from substream.reading.options import ReadOptions
from substream.results.export_note import Note

_NOTE = re.compile(r"substream(?= )( escaped)?(?: time_unit=(\w+) timezone=(\S+))?")


def read_note(text: str) -> Note | None:
    if found := _NOTE.fullmatch(text):
        unit: Any = found[2]
        with suppress(SubstreamError):
            ReadOptions(time_unit=unit, timezone=found[3])
            return Note(bool(found[1]), Clock(0, unit, found[3]) if unit else None)
    return None


def note_in(header: list[str] | None) -> Note:
    return next(filter(None, map(read_note, header or ())), Note())
