"""Warnings for times that may mean something else than they were read as."""

from collections.abc import Iterator

from substream.reading.cells.names import says_date, unit_of
from substream.reading.cells.spelling import SECONDS_IN
from substream.reading.roles.choice import Layout


def time_doubts(layout: Layout, kind: str, has_unit: bool) -> Iterator[str]:
    time, name = layout.profile(layout.positions["time"]), str(layout.label("time"))
    if kind == "clock" and "date" not in layout.positions:
        yield "The times have no day, and count from midnight of 1 January 1970 in UTC."
    if has_unit:
        return
    if time.compact_date_format:
        yield "The times were read as numbers. If they are dates such as 20240131, give `date_format=ymd`."
    if says_date(name) and time.may_be_day_numbers:
        yield (
            "The dates were read as plain numbers. If they are a spreadsheet's day numbers, transitions and "
            "distances count days: save them as dates, or upload the xlsx file."
        )
    if "transition" in layout.positions:
        length = str(layout.label("transition"))
        if (unit := unit_of(length)) and SECONDS_IN[unit] != SECONDS_IN[unit_of(name) or "s"]:
            yield f"`{length}` was added to the times as it stands. If their unit differs, give `time_unit`."
