"""Numbers as people write them, with decimal commas and grouped thousands."""

import numpy as np
import pyarrow.compute as pc

from substream.errors import SubstreamError
from substream.machine.arrow import matches
from substream.model.doubts import Doubt, choices
from substream.reading.cells.column import Cells
from substream.reading.cells.numbers import FINE, POINTED, UNREADABLE, Numbers, parsed_numbers, plain_numbers
from substream.reading.cells.spelling import GROUP_MARKS


class NumberReader:
    """The first numbers that show the decimal mark settle it."""

    def __init__(self, mark: str | None, saved_as: str) -> None:
        """`saved_as` is the name of the delimiter, or of a format that has none."""
        self.mark, self._saved_as = mark, saved_as
        self.doubts: list[Doubt] = []

    def read(self, columns: list[Cells]) -> list[Numbers]:
        parsed = [parsed_numbers(cells) for cells in columns]
        if not any(numbers.state.any() for numbers in parsed):
            return parsed
        odd = [np.flatnonzero(numbers.state == UNREADABLE) for numbers in parsed]
        if not self.mark:
            pointed = [cells.take(one.state == POINTED) for cells, one in zip(columns, parsed, strict=True)]
            self.mark = self._comma_mark(list(map(Cells.take, columns, odd))) or self._point_mark(pointed)
        for cells, numbers, rows in zip(columns, parsed, odd, strict=True):
            if self.mark == ",":
                rows = np.flatnonzero(numbers.state)
            numbers.state[numbers.state == POINTED] = FINE
            if len(rows):
                numbers.put(rows, self._spelled_out(cells.take(rows)))
        return parsed

    def _comma_mark(self, odd: list[Cells]) -> str | None:
        texts = [cells.to_arrow() for cells in odd if len(cells.start)]
        shown, doubtful = set(), None
        for text in texts:
            with_comma, with_point = (matches(text, _pattern(mark)) for mark in ",.")
            shown |= {","} if (with_comma & ~with_point).any() else set()
            shown |= {"."} if (with_point & ~with_comma).any() else set()
            both = with_comma & with_point & matches(text, ",")
            doubtful = doubtful or (text[int(both.argmax())].as_py() if both.any() else None)
        if shown:
            return max(shown)
        if doubtful and self._saved_as != "semicolon":
            raise _two_ways(doubtful, ",", ".")
        if doubtful:
            self.doubts.append(_as_decimal_marks("Commas", "."))
            return ","
        return None

    def _point_mark(self, pointed: list[Cells]) -> str | None:
        pointed = [cells for cells in pointed if len(cells.start)]
        if not pointed:
            return None
        # Spreadsheets that group thousands with points save in these ways.
        may_group = self._saved_as in ("semicolon", "tab", "xlsx")
        if may_group and all(matches(cells.to_arrow(), _pattern(",")).all() for cells in pointed):
            if self._saved_as == "semicolon":
                raise _two_ways(pointed[0].text(0), ".", ",")
            self.doubts.append(_as_decimal_marks("Points", ","))
        return "."

    def _spelled_out(self, cells: Cells) -> Numbers:
        text, mark = cells.to_arrow(), self.mark or "."
        well_formed = matches(text, _pattern(mark))
        text = pc.replace_substring_regex(text, f"[{_group_marks(mark)}]", "")
        numbers = plain_numbers(
            Cells.from_arrow(pc.replace_substring(pc.replace_substring(text, ",", "."), "−", "-"))
        )
        numbers.state[~well_formed] = UNREADABLE
        return numbers


def _as_decimal_marks(marks: str, other: str) -> Doubt:
    words = f"{marks} in numbers were read as decimal marks. For thousands, give `decimal={other}`."
    return Doubt("decimal_mark", words, choices("decimal", other))


def _two_ways(value: str, mark: str, other: str) -> SubstreamError:
    detail = (
        f"The {mark!r} in {value!r} may mark decimals or thousands. "
        f"Give `decimal={mark}` for decimals, or `decimal={other}` for thousands."
    )
    return SubstreamError("unreadable_file", detail, value=value, parameter="decimal")


def _group_marks(mark: str) -> str:
    return GROUP_MARKS + ("." if mark == "," else ",")


def _pattern(mark: str) -> str:
    grouped = f"[1-9][0-9]{{0,2}}([{_group_marks(mark)}][0-9]{{3}})+"
    return rf"^\s*[-+−]?(({grouped}|[0-9]+)([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][-+]?[0-9]+)?\s*$"
