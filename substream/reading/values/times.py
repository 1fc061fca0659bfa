"""The time columns of a table, as exact numbers in the graph's unit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from substream.errors import SubstreamError, invalid_parameter
from substream.machine.arrow import joined
from substream.model.clock import UNIT_DIGITS, Clock
from substream.reading.cells.column import Cells
from substream.reading.cells.dates import DateReader
from substream.reading.cells.decimal_marks import NumberReader
from substream.reading.cells.durations import clock_seconds, duration_seconds
from substream.reading.cells.names import says_date, unit_of
from substream.reading.cells.numbers import FINE, UNREADABLE, Numbers, plain_numbers
from substream.reading.cells.table import Batch, Table
from substream.reading.formats.own_exports import note_in
from substream.reading.options import ReadOptions
from substream.reading.roles.choice import Layout
from substream.reading.values.doubts import time_doubts
from substream.terms import TimeUnit


@dataclass(frozen=True)
class Times:
    departure: Numbers
    ending: Numbers
    """The arrival where the table has that column, and otherwise the transition."""


class TimeReader:
    def __init__(self, table: Table, layout: Layout, options: ReadOptions, earlier: dict[str, Any]) -> None:
        self._layout, self._optional_transition = layout, table.keyed
        self.kinds = {
            role: layout.profile(at).kind or "number"
            for role, at in layout.positions.items()
            if role in ("time", "arrival")
        }
        date_format = options.date_format or earlier.get("date_format")
        declared = table.clock or note_in(layout.header).clock
        # The unit that the file's numbers count, where anyone has said so.
        written_in = (declared and declared.unit) or options.time_unit or earlier.get("time_unit")
        if compact := layout.profile(layout.positions["time"]).compact_date_format:
            called_date = says_date(str(layout.label("time"))) and not (written_in or earlier)
            if called_date or date_format == "ymd":
                self.kinds, date_format = dict.fromkeys(self.kinds, "date"), compact
        dated = self.kinds["time"] != "number" or "date" in layout.positions
        zone = options.timezone or (declared.timezone if declared else earlier.get("timezone", "UTC"))
        if earlier:
            self.clock = Clock(0, earlier.get("time_unit"), earlier.get("timezone", "UTC"))
        else:
            self.clock = Clock(0, options.time_unit or written_in or ("s" if dated else None), zone)
        self._unit: TimeUnit | None = self.clock.unit or written_in
        self._written_in: TimeUnit | None = written_in or self._unit
        if dated and not self._unit and self.kinds["time"] != "duration":
            raise _needs_unit("These rows have dates, but the graph's times are plain numbers")

        self._dates = DateReader(date_format, zone)
        # Only a file of the first upload's kind is taken to share its decimal mark.
        delimiter = table.details.get("delimiter")
        habit = earlier.get("decimal") if delimiter and delimiter == earlier.get("delimiter") else None
        self._numbers = NumberReader(options.decimal or habit, delimiter or table.format)
        given = options.transition if options.transition is not None else earlier.get("transition")
        self._default_text = "1" if given is None else str(given).strip()
        self._default = self._read_default(in_graph_unit=options.transition is None)
        self._notes = list(time_doubts(layout, self.kinds["time"], self._unit is not None))
        if (
            options.transition is not None
            and not table.keyed
            and {"transition", "arrival"} & set(layout.positions)
        ):
            self._notes.append(
                "`transition` was not used: the file has such a column. Give `columns` to skip it."
            )

    @property
    def warnings(self) -> list[str]:
        return [*self._notes, *self._numbers.warnings, *self._dates.warnings]

    @property
    def read_as(self) -> dict[str, Any]:
        return {
            "time_unit": self.clock.unit,
            "timezone": self.clock.timezone,
            "date_format": self._dates.date_format,
            "decimal": self._numbers.mark,
            "transition": self._default_text,
        }

    def doubt(self) -> SubstreamError | None:
        return self._dates.doubt()

    def read(self, batch: Batch) -> Times:
        positions = self._layout.positions
        cells = {
            role: batch.column(positions[role])
            for role in ("time", "arrival", "transition")
            if role in positions
        }
        numeric = [role for role in cells if self.kinds.get(role, "number") == "number"]
        values = dict(zip(numeric, self._numbers.read([cells[role] for role in numeric]), strict=True))
        for role in cells:
            if role == "transition":
                values[role] = self._transitions(cells[role], values[role])
            elif role in values:
                values[role] = self._from_written(values[role])
            else:
                values[role] = self._from_seconds(self._seconds(role, cells[role], batch))
        ending = values.get("arrival") or values.get("transition") or self._defaults(len(batch.lines))
        return Times(values["time"], ending)

    def _seconds(self, role: str, cells: Cells, batch: Batch) -> Numbers:
        if self.kinds[role] == "date":
            return self._dates.read(cells)
        if self.kinds[role] == "duration":
            return duration_seconds(cells)
        positions = self._layout.positions
        if "date" not in positions:
            return clock_seconds(cells)
        # `day time day time`: the arrival has a day of its own just before it.
        own_day = role == "arrival" and self._layout.profile(positions[role] - 1).is_day
        day = batch.column(positions[role] - 1 if own_day else positions["date"])
        return self._dates.read(Cells.from_arrow(joined(day.to_arrow(), cells.to_arrow(), between=" ")))

    def _transitions(self, cells: Cells, numbers: Numbers) -> Numbers:
        spelled = np.flatnonzero((numbers.state == UNREADABLE) & (cells.sizes > 0))
        unit = unit_of(str(self._layout.label("transition"))) if self._unit else None
        if unit:
            rows = np.flatnonzero((numbers.state == FINE) & (numbers.digits > 0))
            counts = Cells.from_arrow(joined(cells.take(rows).to_arrow(), unit))
            numbers.put(rows, self._from_seconds(duration_seconds(counts)))
        else:
            numbers = self._from_written(numbers)
        if len(spelled):
            seconds = duration_seconds(cells.take(spelled))
            if not self._unit and (seconds.state == FINE).any():
                example = cells.text(spelled[seconds.state.argmin()])
                raise _needs_unit(
                    f"The transition {example!r} is a duration, but the times are plain numbers"
                )
            numbers.put(spelled, self._from_seconds(seconds))
        if self._optional_transition:
            absent = np.flatnonzero(cells.sizes == 0)
            numbers.put(absent, self._defaults(len(absent)))
        return numbers

    def _defaults(self, rows: int) -> Numbers:
        return Numbers(*(np.full(rows, values[0]) for values in self._default))

    def _read_default(self, in_graph_unit: bool) -> Numbers:
        cells = Cells.from_texts([self._default_text])
        number = plain_numbers(cells)
        if number.state[0] != UNREADABLE:
            number = number if in_graph_unit else self._from_written(number)
        elif not self._unit:
            raise _needs_unit(f"`transition` is {self._default_text!r}, but the times are plain numbers")
        else:
            number = self._from_seconds(duration_seconds(cells))
        if number.state[0] != FINE:
            detail = (
                f"`transition` is {self._default_text!r}. Give a number of up to 18 digits, or such as 90m."
            )
            raise invalid_parameter("transition", detail)
        return number

    def _from_seconds(self, seconds: Numbers) -> Numbers:
        return seconds.shifted(UNIT_DIGITS[self._unit or "s"])

    def _from_written(self, numbers: Numbers) -> Numbers:
        return numbers.shifted(UNIT_DIGITS[self._unit or "s"] - UNIT_DIGITS[self._written_in or "s"])


def _needs_unit(cause: str) -> SubstreamError:
    return invalid_parameter("time_unit", f"{cause}. Say what they count with `time_unit`: s, ms, us or ns.")
