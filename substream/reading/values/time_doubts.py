"""Warnings for times that may mean something else than they were read as."""

from collections.abc import Iterator

import numpy as np

from substream.model.doubts import Doubt, choices
from substream.model.edges import EdgeList
from substream.model.spans import SECONDS_IN
from substream.reading.cells.dates import DAY
from substream.reading.cells.names import says_date, unit_of, words_of
from substream.reading.options import SERIAL
from substream.reading.roles.column_layout import Layout
from substream.reading.roles.column_profile import DAY_NUMBERS
from substream.terms import CLOCK_PARTS

_RECENT_DAY_NUMBERS = (36_526, 50_000)


def number_doubts(graph: EdgeList, layout: Layout) -> Iterator[Doubt]:
    """For times that were read as plain numbers."""
    time, name = layout.profile(layout.positions["time"]), str(layout.label("time"))
    if time.compact_date_format:
        words = "The times were read as numbers. If they are dates such as 20240131, give `date_format=ymd`."
        yield Doubt("compact_dates", words, choices("date_format", "ymd"))
    if _may_be_day_numbers(graph, says_date(name)):
        words = (
            "The times were read as plain numbers. If they are a spreadsheet's day numbers, transitions and "
            f"distances count days. To read them as dates, give `date_format={SERIAL}`."
        )
        yield Doubt("day_numbers", words, choices("date_format", SERIAL))
    if "transition" in layout.positions:
        length = str(layout.label("transition"))
        if (unit := unit_of(length)) and SECONDS_IN[unit] != SECONDS_IN[unit_of(name) or "s"]:
            words = (
                f"`{length}` was added to the times as it stands. If their unit differs, give `time_unit`."
            )
            yield Doubt("duration_unit", words, choices("time_unit", "s", "ms"))


def _may_be_day_numbers(graph: EdgeList, called_date: bool) -> bool:
    """Seconds from midnight fall in the same range, but they are whole, and often in steps of 20."""
    ticks, scale = graph.edges.departure, graph.clock.ticks_per_unit
    surely = called_date or bool((ticks[:1000] % scale).any())
    least, most = (bound * scale for bound in (DAY_NUMBERS if surely else _RECENT_DAY_NUMBERS))
    if not least < int(ticks[0]) < most or not least < int(ticks.min()) <= int(ticks.max()) < most:
        return False
    steps = np.diff(np.unique(ticks[:1000])).astype(np.int64)
    return surely or not len(steps) or bool((steps % (10 * scale)).any())


def unit_doubts(layout: Layout) -> Iterator[Doubt]:
    """For dates beside a transition column that was given no unit."""
    name = layout.label("transition")
    if layout.profile(layout.positions["transition"]).values.any() and not unit_of(str(name)):
        words = (
            f"The transitions in column {name!r} have no unit, and were read as seconds. "
            "If they count something else, give `transition_unit`: ms, m, h or d."
        )
        yield Doubt("duration_unit", words, choices("transition_unit", "m", "h", "d", "ms", "s"))


def whole_day_doubts(layout: Layout) -> Iterator[Doubt]:
    """For edges that were given the default transition."""
    if _counts_whole_days(layout):
        words = (
            "The times are whole days, and an edge arrives just after its day begins, so nothing passes on "
            "within a day. To let it, give `transition=0`."
        )
        yield Doubt("whole_days", words, choices("transition", "0", "1"))


def _counts_whole_days(layout: Layout) -> bool:
    positions = layout.positions
    if "time" not in positions:
        return set(CLOCK_PARTS).isdisjoint(positions)
    time = layout.profile(positions["time"])
    if time.kind != "number" or "date" in positions or "day" in positions:
        return time.is_whole_days
    if time.compact_date_format:
        return time.compact_date_format == "%Y%m%d"
    if time.is_recent:
        return not (time.values % DAY).any()
    if "day" not in words_of(str(layout.label("time"))) or time.has_fractions:
        return False
    # One step a day is the usual model of numbered days, so it is in doubt only where it cuts a chain.
    sources, targets = (layout.profile(positions[role]).rows for role in ("source", "target"))
    return not set(zip(sources, time.rows, strict=True)).isdisjoint(zip(targets, time.rows, strict=True))
