"""The rows below a table's header. Those of a further file are brought into the first one's columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from substream.errors import SubstreamError
from substream.model.doubts import Doubt
from substream.reading.cells.column import Cells
from substream.reading.cells.table import Batch, Table, no_edges
from substream.reading.formats.header import Top, find_top
from substream.reading.options import ReadOptions, parse_columns


@dataclass(frozen=True)
class TableRows:
    table: Table
    header: list[str] | None
    first: Batch
    others: Iterator[Batch]

    def batches_under(self, header: list[str] | None, needed: list[int]) -> Iterator[Batch]:
        """`needed` are the columns of `header` that this table must have too."""
        batches, own = chain([self.first], self.others), self.header
        if not header or not own or own == header:
            return batches
        places = [own.index(name) if name in own else None for name in header]
        if lacking := [header[at] for at in needed if at < len(header) and places[at] is None]:
            detail = f"The header lacks {lacking[0]!r}, which the first file has. Give a narrower `member`."
            raise SubstreamError("bad_columns", detail, parameter="member")
        return (_rearranged(batch, places, len(own)) for batch in batches)


def find_rows(table: Table, options: ReadOptions) -> TableRows:
    batches = (batch for batch in table.batches if len(batch.lines))
    first = next(batches, None)
    top = Top(table.header, 0)
    if first is not None and table.free_form:
        wanted = parse_columns(options.columns).values() if options.columns else ()
        top = find_top(table, first, [name for name in wanted if isinstance(name, str)])
        first = (
            first.take(slice(top.first_row, None))
            if top.first_row < len(first.lines)
            else next(batches, None)
        )
    if first is None:
        raise no_edges("The file has a header but no rows" if top.header else "The file holds no edges")
    table.doubts += [Doubt("top_of_table", words) for words in top.warnings]
    return TableRows(table, top.header, first, batches)


def _rearranged(batch: Batch, places: list[int | None], width: int) -> Batch:
    def column(at: int) -> Cells:
        place = places[at] if at < len(places) else None
        return Cells.blank(len(batch.lines)) if place is None else batch.column(place)

    return Batch(batch.lines, batch.widths + len(places) - width, column, batch.marked)
