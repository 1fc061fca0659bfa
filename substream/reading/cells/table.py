"""What every format is turned into: rows of text cells, a batch at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Int64s
from substream.model.clock import Clock
from substream.model.doubts import Doubt
from substream.model.transit import Places, Timetable
from substream.reading.cells.column import Cells
from substream.reading.cells.skipped import Skipped

BATCH_ROWS = 2**15
SAMPLE_ROWS = 1000
"""The rows that decide a table's layout. A preview sees the same ones as an upload."""
MOST_COLUMNS = 256
"""Columns beyond these get a role only from `columns` or from a header."""
_GROUP_ROWS, _GROUP_CHARACTERS = 4096, 2**22

Row = TypeVar("Row")


class Batch(NamedTuple):
    lines: Int64s
    """Where the user finds each row, counted from 1."""
    widths: Array
    """Each row's number of cells."""
    column: Callable[[int], Cells]
    marked: Array | None = None
    """The rows of a text file that begin like `#word`: an edge from a hashtag, or a comment."""

    def take(self, which: Array | slice) -> "Batch":
        marked = None if self.marked is None else self.marked[which]
        return Batch(self.lines[which], self.widths[which], lambda at: self.column(at).take(which), marked)

    def rows(self, count: int, most_columns: int = MOST_COLUMNS) -> list[list[str]]:
        widths = np.minimum(self.widths[:count], most_columns).tolist()
        # One column at a time, since each spans the whole batch.
        columns = (self.column(at) for at in range(max(widths, default=0)))
        texts = [list(map(cells.text, range(len(widths)))) for cells in columns]
        return [[column[row] for column in texts[:width]] for row, width in enumerate(widths)]


@dataclass
class Table:
    format: str
    batches: Iterator[Batch]
    header: list[str] | None = None
    """The column names, in formats that keep them apart from the rows."""
    free_form: bool = False
    """Text and sheets: a title or a header may be among the first rows."""
    keyed: bool = False
    """Rows are objects: the order of their keys means nothing, and one may leave out its transition."""
    positions: dict[str, int] | None = None
    """Each role's column, where the format fixes them."""
    place: str = "row"
    """What `Batch.lines` counts."""
    comments: list[str] = field(default_factory=list)
    """The comment lines at the top."""
    clock: Clock | None = None
    """The unit and zone that the file itself declares."""
    share: Callable[[], float] | None = None
    """How much has been read, where the position in the file does not tell."""
    details: dict[str, Any] = field(default_factory=dict)
    """For `read_as`. Like `doubts`, it may grow until the last batch is read."""
    doubts: list[Doubt] = field(default_factory=list)
    undirected: bool = False
    """The file says so of itself."""
    member: str | None = None
    """Its name, where it is one of several files that are read as one."""
    skipped: Skipped | None = None
    """The bad rows that were met on the way to this table."""
    places: Places | None = None
    timetable: Timetable | None = None
    """It numbers the vertices as the edges of all rows will."""


def in_groups(rows: Iterator[Row], consumed: Callable[[], int]) -> Iterator[list[Row]]:
    """Rows of Python values, a batch at a time. `consumed` tells how much text they have come from."""
    group: list[Row] = []
    start = consumed()
    for row in rows:
        group.append(row)
        if len(group) == _GROUP_ROWS or consumed() - start > _GROUP_CHARACTERS:
            yield group
            group, start = [], consumed()
    if group:
        yield group


def cells_of(values: Iterable[Any], text: Callable[[Any], str]) -> Cells:
    try:
        return Cells.from_texts([value if type(value) is str else text(value) for value in values])
    except UnicodeEncodeError as error:
        detail = f"The value {error.object[:60]!a} holds half of a Unicode character. Correct it."
        raise SubstreamError("bad_encoding", detail) from None


def batch_of_rows(rows: Sequence[Sequence[Any]], lines: Sequence[int], text: Callable[[Any], str]) -> Batch:
    """Rows of Python values. Only the columns that are asked for are turned into text."""

    def column(at: int) -> Cells:
        return cells_of((row[at] if at < len(row) else "" for row in rows), text)

    return Batch(np.array(lines, np.int64), np.fromiter(map(len, rows), np.int64, len(rows)), column)


def no_edges(cause: str = "The file holds no edges") -> SubstreamError:
    return SubstreamError("empty_file", f"{cause}. Give at least one row with a source, a target and a time.")
