"""The top of a text file or a sheet: titles, a count of vertices, the header, and where the rows begin."""

from collections import Counter
from typing import NamedTuple

from substream.reading.cells.names import names_an_edge, read_names, same_name
from substream.reading.cells.spelling import is_time, kind_of
from substream.reading.cells.table import Batch, Table
from substream.reading.formats.row_names import has_row_names
from substream.reading.formats.split import split
from substream.reading.options import delimiter_character

TOP_ROWS = 30
_ROW_NAMES = "The header is a name short, so the first column was taken for row names."


class Top(NamedTuple):
    header: list[str] | None
    first_row: int
    warnings: tuple[str, ...] = ()


def find_top(table: Table, batch: Batch, wanted: list[str]) -> Top:
    """`wanted` are the header names that `columns` asks for."""
    rows = batch.rows(TOP_ROWS, 4096)
    marked = [batch.marked is not None and bool(batch.marked[at]) for at in range(len(rows))]
    if len(rows) > 1 and _numbers_the_columns(rows[0], rows[1]):
        return Top(rows[0], 1, (f"{table.place.capitalize()} {batch.lines[0]} was read as a header.",))
    blank_separated = table.details.get("delimiter") == "space"
    edges = [at for at, row in enumerate(rows) if is_edge(row) and not _has_names(row, wanted)]
    width = Counter(len(rows[at]) for at in edges).most_common(1)[0][0] if edges else 0
    first = next((at for at in edges if len(rows[at]) == width or not marked[at]), len(rows))

    # A title may look like an edge, as in `Contacts of 2024`. A clear header below it settles that.
    named = [at for at, row in enumerate(rows[: first + 4]) if _is_header(row, wanted, clear=at > first)]
    if blank_separated and edges:
        # Between blanks, the words of a title such as `Calls from Ann to Bob` are cells too.
        named = [at for at in named if len(rows[at]) <= width or _is_header(rows[at], wanted, clear=True)]
    if named and (named[0] < first or not _shares_ids(rows[first], rows[named[0] + 1 :])):
        at = max((at for at in named if at < first and edges), default=named[0])
        titles = [above for above in range(at) if not marked[above]]
        header = _with_row_names(_unmarked(rows[at], marked[at]), rows[at + 1 :])
        notes = (_ROW_NAMES,) if len(header) > len(rows[at]) else ()
        return Top(header, at + 1, _left_out(table, batch, titles, rows) + notes)
    if not edges:
        return Top(None, next((at for at in range(len(rows)) if not marked[at]), 0))

    # Rows above the first edge that name its vertices are broken edges, and must be reported as such.
    while first and not _is_count(rows[first - 1]) and _shares_ids(rows[first - 1], rows[first:]):
        first -= 1
    titles = [above for above in range(first) if not marked[above]]
    header = _with_row_names(rows[first - 1], rows[first:]) if first - 1 in titles else []
    if len(header) == width or (len(header) >= 3 and not blank_separated):
        note = f"{table.place.capitalize()} {batch.lines[first - 1]} was read as a header."
        return Top(header, first, (*_left_out(table, batch, titles[:-1], rows), note))
    return Top(_commented_header(table, width, wanted), first, _left_out(table, batch, titles, rows))


def is_edge(row: list[str]) -> bool:
    return sum(map(bool, row)) >= 3 and any(map(is_time, reversed(row)))


def _numbers_the_columns(row: list[str], below: list[str]) -> bool:
    """pandas writes `,0,1,2` or `0,1,2` above a table without names. The latter may also be an edge."""
    if len(row) > 3 and row == ["", *map(str, range(len(row) - 1))]:
        return True
    unlike = any(kind_of(cell) != "number" for cell in below[:3]) or any(len(cell) > 8 for cell in below[2:4])
    return len(row) >= 3 and row == list(map(str, range(len(row)))) and unlike and is_edge(below)


def _with_row_names(header: list[str], rows: list[list[str]]) -> list[str]:
    return ["", *header] if has_row_names(header, rows) else header


def _is_count(row: list[str]) -> bool:
    return len(row) == 1 and row[0].isdigit()


def _has_names(row: list[str], wanted: list[str]) -> bool:
    return bool(wanted) and all(any(cell == name or same_name(cell, name) for cell in row) for name in wanted)


def _is_header(row: list[str], wanted: list[str], clear: bool) -> bool:
    if _has_names(row, wanted):
        return True
    if len(row) < 3 or sum(map(is_time, row)) > (len(row) - 3) // 2:
        return False
    if clear or any(map(is_time, row)):
        return names_an_edge(row)
    return len({name.role for name in read_names(row)} - {None, "other"}) >= 2


def _shares_ids(row: list[str], below: list[list[str]]) -> bool:
    cells = {cell for other in below for cell in other if cell}
    numeric = len(row) > 1 and kind_of(row[0]) is not None
    return numeric or not cells.isdisjoint(row[:2])


def _unmarked(row: list[str], marked: bool) -> list[str]:
    return [row[0].lstrip("#%"), *row[1:]] if marked else row


def _commented_header(table: Table, width: int, wanted: list[str]) -> list[str] | None:
    """A header written as a comment, as in `# FromNodeId ToNodeId Time`."""
    for comment in reversed(table.comments[-5:]):
        text = comment.lstrip("#% \t").encode()
        for delimiter in (delimiter_character(table.details["delimiter"]), " ", ","):
            for row in split(text, delimiter).batch.rows(1):
                if len(row) == width and _is_header(row, wanted, clear=True):
                    return row
    return None


def _left_out(table: Table, batch: Batch, titles: list[int], rows: list[list[str]]) -> tuple[str, ...]:
    lines = [str(batch.lines[at]) for at in titles if not _is_count(rows[at])]
    return (f"Text above the table was left out ({table.place} {', '.join(lines)}).",) if lines else ()
