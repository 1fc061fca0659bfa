"""The sheet of a workbook that holds the edges, as a table."""

import re
from array import array
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from substream.reading.cells.table import Batch, Table, batch_of_rows, in_groups, no_edges
from substream.reading.formats.header import TOP_ROWS, is_edge
from substream.reading.formats.xlsx.parts import Workbook, damaged, unescaped
from substream.reading.formats.xlsx.styles import number_spellings, plain_number
from substream.reading.unpacking.archives import ZipArchive, no_such_member, several_members
from substream.reading.unpacking.compression import Intake

_MOST_COLUMNS = 1024

Row = tuple[int, list[str]]


def sheet_table(archive: ZipArchive, member: str | None, intake: Intake) -> Table:
    workbook = Workbook(archive, intake)
    reader = _SheetReader(workbook, intake)
    if member is not None and member not in workbook.sheets:
        raise no_such_member(member, list(workbook.sheets))
    name = member or _edge_sheet(workbook, reader)
    groups = in_groups(reader.rows(name), lambda: reader.characters)
    return Table("xlsx", map(_batch, groups), free_form=True, details={"member": name})


def _edge_sheet(workbook: Workbook, reader: "_SheetReader") -> str:
    names = [name for name, sheet in workbook.sheets.items() if not sheet.hidden]
    if len(names) > 1:
        tops = {name: [row for _, row in islice(reader.rows(name), TOP_ROWS)] for name in names}
        names = [name for name in names if any(map(is_edge, tops[name]))] or list(filter(tops.get, names))
        names = [name for name in names if "edge" in name.lower()] or names
    if len(names) > 1:
        raise several_members(names, "sheets")
    if not names:
        raise no_edges("The workbook is empty")
    return names[0]


def _batch(rows: list[Row]) -> Batch:
    lines, cells = zip(*rows, strict=True)
    return batch_of_rows(cells, lines, str)


class _SheetReader:
    def __init__(self, workbook: Workbook, intake: Intake) -> None:
        self._workbook, self._intake, self._spellings = workbook, intake, number_spellings(workbook)
        self.characters = 0
        """In the rows so far. Shared text counts each time that it is used."""
        # One buffer, since a string object for each would take ten times the file's bytes.
        self._shared, self._bounds = bytearray(), array("q", [0])
        for name, _, text, (parent, _, _) in workbook.linked("sharedStrings"):
            if name == "t" and parent != "rPh":  # rPh is a pronunciation guide
                self._shared += unescaped(text).encode()
                workbook.check_length(len(self._shared) - self._bounds[-1])
            elif name == "si":
                self._bounds.append(len(self._shared))

    def rows(self, sheet: str) -> Iterator[Row]:
        """Empty rows are left out, as are padding and the empty cells at the end of a row."""
        line, at, value, size = 0, -1, "", 0
        row: list[str] = []
        for name, attributes, text, (parent, _, _) in self._workbook.elements(
            self._workbook.sheets[sheet].part
        ):
            if name == "v" or (name == "t" and parent != "rPh"):
                value += text
                self._workbook.check_length(len(value))
            elif name == "c":
                at = _column(attributes["r"].rstrip("0123456789")) if "r" in attributes else at + 1
                if value and at < _MOST_COLUMNS and (cell := self._text(value, attributes).strip(" \t")):
                    row += [""] * (at + 1 - len(row))
                    row[at] = cell
                    size += len(cell)
                    self._workbook.check_length(size)
                value = ""
            elif name == "row":
                number = attributes.get("r", "")
                line = int(number) if number.isdecimal() and len(number) < 10 else line + 1
                self.characters += size
                self._intake.check_size(self.characters)
                if row:
                    yield line, row
                row, at, size = [], -1, 0

    def _text(self, value: str, attributes: dict[str, str]) -> str:
        match attributes.get("t", "n"):
            case "n":
                return self._spellings.get(attributes.get("s", "0"), plain_number)(value)
            case "s":
                at = int(value) if value.isdecimal() and len(value) < 12 else len(self._bounds)
                if at + 1 >= len(self._bounds):
                    raise damaged("a cell points to text that is not there")
                return self._shared[self._bounds[at] : self._bounds[at + 1]].decode()
            case "b":
                return "TRUE" if value == "1" else "FALSE"
            case "e":
                return ""  # `#N/A` must not become a vertex
        return unescaped(value)


@lru_cache(_MOST_COLUMNS)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise damaged(f"a cell is in the column {letters[:20]!r}")
    return sum(26**at * (ord(letter) - ord("A") + 1) for at, letter in enumerate(reversed(letters))) - 1
