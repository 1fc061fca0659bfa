"""The time columns of a table, as exact numbers in the graph's unit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from substream.errors import SubstreamError
from substream.machine.arrays import Array
from substream.machine.arrow import matches
from substream.model.clock import Clock
from substream.model.doubts import Doubt
from substream.model.edges import EdgeList
from substream.reading.cells.column import Cells
from substream.reading.cells.dates import DateReader, of_day_numbers
from substream.reading.cells.decimal_marks import NumberReader
from substream.reading.cells.durations import clock_seconds, duration_seconds
from substream.reading.cells.names import says_date, unit_of
from substream.reading.cells.numbers import FINE, Numbers
from substream.reading.cells.table import Batch, Table
from substream.reading.formats.own_exports import note_in
from substream.reading.options import SERIAL, ReadOptions
from substream.reading.roles.column_layout import Layout
from substream.reading.values.day_and_clock import DayAndClock, is_spread
from substream.reading.values.faults import Fault
from substream.reading.values.time_doubts import number_doubts, unit_doubts, whole_day_doubts
from substream.reading.values.units import Units, needs_unit


@dataclass(frozen=True)
class Times:
    departure: Numbers
    ending: Numbers
    """The arrival where the table has that column, and otherwise the transition."""
    until: Numbers | None = None
    """The departure itself, where a contact has no end."""
    is_open: Array | None = None

    def take(self, which: Array) -> "Times":
        lasting = (
            ()
            if self.until is None or self.is_open is None
            else (self.until.take(which), self.is_open[which])
        )
        return Times(self.departure.take(which), self.ending.take(which), *lasting)


class TimeReader:
    def __init__(self, table: Table, layout: Layout, options: ReadOptions, earlier: dict[str, Any]) -> None:
        self._layout, self._options, self._earlier = layout, options, earlier
        self._optional_transition = table.keyed
        positions = layout.positions
        self._end = next((role for role in ("arrival", "until") if role in positions), None)
        self.kinds: dict[str, str] = {"time": self._kind("time", "number")}
        if self._end:  # contacts may all be without an end
            self.kinds[self._end] = self._kind(
                self._end, self.kinds["time"] if self._end == "until" else "number"
            )
        date_format = options.date_format or earlier.get("date_format")
        declared = table.clock or note_in(layout.header).clock
        # The unit that the file's numbers count, where anyone has said so.
        written_in = (declared and declared.unit) or options.time_unit or earlier.get("time_unit")
        spread = is_spread(layout)
        day = "date" if spread and "date" in positions else layout.lead
        if compact := layout.profile(positions[day]).compact_date_format:
            called_date = says_date(str(layout.label(day))) and not (written_in or earlier)
            if called_date or date_format == "ymd" or day == "date":
                date_format = compact
                self.kinds = self.kinds if spread else dict.fromkeys(self.kinds, "date")
        if date_format == SERIAL and not layout.profile(positions[layout.lead]).looks_like_time:
            self.kinds = {role: SERIAL if kind == "number" else kind for role, kind in self.kinds.items()}
        self._dates = DateReader(date_format, zone := options.timezone or _zone(declared, earlier))
        self._spread = DayAndClock(layout, self._dates) if spread else None
        if spread:
            within_day = [it for it in self.kinds if it == "time" or _is_within_day(layout, it)]
            self.kinds |= dict.fromkeys(within_day, "clock")
        self._dated = self.kinds["time"] != "number" or "date" in positions
        if earlier:
            self.clock = Clock(0, earlier.get("time_unit"), earlier.get("timezone", "UTC"))
        else:
            self.clock = Clock(0, options.time_unit or written_in or ("s" if self._dated else None), zone)
        self._units = Units(self.clock.unit or written_in, written_in or self.clock.unit)
        if self._dated and not self._units.graph and self.kinds["time"] != "duration":
            raise needs_unit("These rows have dates, but the graph's times are plain numbers")

        # Only a file of the first upload's kind is taken to share its decimal mark.
        delimiter = table.details.get("delimiter")
        habit = earlier.get("decimal") if delimiter and delimiter == earlier.get("delimiter") else None
        self._numbers = NumberReader(options.decimal or habit, delimiter or table.format)
        given = options.transition if options.transition is not None else earlier.get("transition")
        self._default_text = "1" if given is None else str(given).strip()
        self._default = self._units.length("transition", self._default_text, options.transition is None)
        self._every_text = (
            None if options.every is None or self._end != "until" else str(options.every).strip()
        )
        self.every = (
            self._units.length("every", self._every_text, self._inherits("every"))
            if self._every_text
            else None
        )
        self._transition_unit = self._unit_of_transitions(is_export=bool(declared and declared.unit))

    @property
    def read_as(self) -> dict[str, Any]:
        rules = {"every": self._every_text, "transition_unit": self._options.transition_unit}
        rules["time_of_day"] = "hhmm" if self._spread and self._kind("time", "clock") != "clock" else None
        return {
            "time_unit": self.clock.unit,
            "timezone": self.clock.timezone,
            "date_format": self._dates.order,
            "decimal": self._numbers.mark,
            "transition": self._default_text,
            **{name: value for name, value in rules.items() if value},
        }

    @property
    def faults(self) -> list[Fault]:
        """Of the last batch, in the columns of a date's parts."""
        return self._spread.faults if self._spread else []

    def refusal(self) -> SubstreamError | None:
        return self._dates.refusal()

    def doubts(self, graph: EdgeList) -> Iterator[Doubt]:
        layout, options = self._layout, self._options
        if self.kinds["time"] == "clock" and not self._spread:
            yield Doubt("no_day", "The times have no day, and count from midnight of 1 January 1970 in UTC.")
        if self._spread and self._spread.overnight:
            yield Doubt(
                "overnight", "Rows that end at an earlier time of day were taken to end on the next day."
            )
        if not self._units.graph:
            yield from number_doubts(graph, layout)
        yield from self._unused()
        yield from self._numbers.doubts
        yield from self._dates.doubts
        if self._earlier:
            return  # what follows was settled with the first upload
        has_transitions = (
            "transition" in layout.positions and layout.profile(layout.positions["transition"]).count
        )
        if has_transitions and self._dated and not (options.transition_unit or options.time_unit):
            yield from unit_doubts(layout)
        if not (has_transitions or self._end) and options.transition is None:
            yield from whole_day_doubts(layout)

    def read(self, batch: Batch) -> Times:
        positions = self._layout.positions
        values: dict[str, Numbers] = {}
        if self._spread:
            seconds = self._spread.read(
                batch, self._end if self.kinds.get(self._end or "") == "clock" else None
            )
            values = {role: self._units.from_seconds(it) for role, it in seconds.items()}
        roles = [role for role in (*self.kinds, "transition") if role in positions and role not in values]
        cells = {role: batch.column(positions[role]) for role in roles}
        numeric = [role for role in roles if self.kinds.get(role, "number") in ("number", SERIAL)]
        numbers = dict(zip(numeric, self._numbers.read([cells[role] for role in numeric]), strict=True))
        for role in roles:
            if role == "transition":
                values[role] = self._transitions(cells[role], numbers[role])
            elif self.kinds[role] == "number":
                values[role] = self._units.from_written(numbers[role])
            elif self.kinds[role] == SERIAL:
                local, _, state = of_day_numbers(numbers[role])
                values[role] = self._units.from_seconds(
                    self._dates.in_zone(local, np.zeros_like(local), state)
                )
            else:
                read = {"date": self._dates.read, "duration": duration_seconds, "clock": clock_seconds}
                values[role] = self._units.from_seconds(read[self.kinds[role]](cells[role]))
        ending = values.get("arrival") or values.get("transition") or self._defaults(len(batch.lines))
        if "until" not in values:
            return Times(values["time"], ending)
        is_open = _is_open(batch.column(positions["until"]), values["until"])
        values["until"].put(is_open, values["time"].take(is_open))
        return Times(values["time"], ending, values["until"], is_open)

    def _kind(self, role: str, otherwise: str) -> str:
        at = self._layout.positions.get(role)
        return otherwise if at is None else self._layout.profile(at).kind or otherwise

    def _inherits(self, name: str) -> bool:
        return bool(getattr(self._options, name) == self._earlier.get(name))

    def _unused(self) -> Iterator[Doubt]:
        positions, options = self._layout.positions, self._options
        causes = {}
        if (
            options.transition is not None
            and not self._optional_transition
            and {"transition", "arrival"} & set(positions)
        ):
            causes["transition"] = "the file has such a column. Give `columns` to skip it"
        if "transition" not in positions and not self._inherits("transition_unit"):
            causes["transition_unit"] = "no column is the transition. Name one with `columns`"
        if "until" not in positions and not self._inherits("every"):
            causes["every"] = "no column has the role `until`. Name one with `columns`"
        for name, cause in causes.items():
            yield Doubt("unused_parameter", f"`{name}` was not used: {cause}.")

    def _unit_of_transitions(self, is_export: bool) -> str | None:
        """What a piece says of itself goes before what it inherits."""
        if "transition" not in self._layout.positions:
            return None
        given, own = self._options.transition_unit, unit_of(str(self._layout.label("transition")))
        if given and not self._units.graph:
            raise needs_unit(f"`transition_unit` is {given!r}, but the times are plain numbers")
        if given and not (self._inherits("transition_unit") and (own or is_export)):
            return given
        return own if self._units.graph else None

    def _transitions(self, cells: Cells, numbers: Numbers) -> Numbers:
        numbers = self._units.transitions(cells, numbers, self._transition_unit)
        if self._optional_transition:
            absent = np.flatnonzero(cells.sizes == 0)
            numbers.put(absent, self._defaults(len(absent)))
        return numbers

    def _defaults(self, rows: int) -> Numbers:
        return Numbers(*(np.full(rows, values[0]) for values in self._default))


def _zone(declared: Clock | None, earlier: dict[str, Any]) -> str:
    return declared.timezone if declared else str(earlier.get("timezone", "UTC"))


def _is_within_day(layout: Layout, role: str) -> bool:
    profile = layout.profile(layout.positions[role])
    return profile.kind == "clock" or not profile.looks_like_time


def _is_open(cells: Cells, until: Numbers) -> Array:
    """R, databases and Gephi each have their word for a contact that has not ended."""
    is_open: Array = cells.sizes == 0
    if len(rows := np.flatnonzero((until.state != FINE) & ~is_open)):
        is_open[rows] = matches(cells.take(rows).to_arrow(), r"(?i)^(n/?a|nan|nat|null|none|\+?inf(inity)?)$")
    return is_open
