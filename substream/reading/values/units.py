"""From what a file or a parameter counts to what the graph counts."""

from dataclasses import dataclass

import numpy as np

from substream.errors import SubstreamError, invalid_parameter
from substream.model.clock import UNIT_DIGITS
from substream.reading.cells.column import Cells
from substream.reading.cells.durations import counted_seconds, duration_seconds
from substream.reading.cells.numbers import FINE, UNREADABLE, Numbers, plain_numbers
from substream.terms import TimeUnit


@dataclass(frozen=True)
class Units:
    graph: TimeUnit | None
    written: TimeUnit | None
    """What the file's plain numbers count."""

    def from_seconds(self, seconds: Numbers) -> Numbers:
        return seconds.shifted(UNIT_DIGITS[self.graph or "s"])

    def from_written(self, numbers: Numbers) -> Numbers:
        return numbers.shifted(UNIT_DIGITS[self.graph or "s"] - UNIT_DIGITS[self.written or "s"])

    def transitions(self, cells: Cells, numbers: Numbers, unit: str | None) -> Numbers:
        """`numbers` are the cells that are plain numbers, which count `unit`. The others may be durations."""
        spelled = np.flatnonzero((numbers.state == UNREADABLE) & (cells.sizes > 0))
        numbers = self.from_seconds(counted_seconds(numbers, unit)) if unit else self.from_written(numbers)
        if len(spelled):
            seconds = duration_seconds(cells.take(spelled))
            if not self.graph and (seconds.state == FINE).any():
                example = cells.text(spelled[seconds.state.argmin()])
                raise needs_unit(f"The transition {example!r} is a duration, but the times are plain numbers")
            numbers.put(spelled, self.from_seconds(seconds))
        return numbers

    def length(self, parameter: str, text: str, in_graph_unit: bool) -> Numbers:
        cells = Cells.from_texts([text])
        number = plain_numbers(cells)
        if number.state[0] != UNREADABLE:
            number = number if in_graph_unit else self.from_written(number)
        elif not self.graph:
            raise needs_unit(f"`{parameter}` is {text!r}, but the times are plain numbers")
        else:
            number = self.from_seconds(duration_seconds(cells))
        if number.state[0] != FINE:
            detail = f"`{parameter}` is {text!r}. Give a number of up to 18 digits, or such as 90m."
            raise invalid_parameter(parameter, detail)
        return number


def needs_unit(cause: str) -> SubstreamError:
    return invalid_parameter("time_unit", f"{cause}. Say what they count with `time_unit`: s, ms, us or ns.")
