"""From the rows of any table to edges."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from substream.machine.arrays import Int32s, Int64s
from substream.model.edges import EdgeList
from substream.reading.cells.column import Cells
from substream.reading.cells.numbers import MOST_DECIMALS
from substream.reading.cells.skipped import Skipped
from substream.reading.cells.table import SAMPLE_ROWS, Batch, Table, no_edges
from substream.reading.formats.header import Top, find_top
from substream.reading.formats.own_exports import note_in
from substream.reading.options import ReadLimits, ReadOptions, parse_columns, spell_columns
from substream.reading.roles.choice import find_layout
from substream.reading.values.builder import EdgeBuilder, decimals_of
from substream.reading.values.faults import BadRows, Fault
from substream.reading.values.ids import id_warnings, unescaped
from substream.reading.values.row_checks import id_faults, time_faults, width_fault
from substream.reading.values.times import TimeReader, Times

_ENDS = ("source", "target")


def find_rows(table: Table, options: ReadOptions) -> tuple[Top, Batch, Iterator[Batch]]:
    """The header, the first batch below it, and the other batches."""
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
    table.warnings += top.warnings
    return top, first, batches


class RowReader:
    def __init__(
        self,
        table: Table,
        top: Top,
        first: Batch,
        options: ReadOptions,
        limits: ReadLimits,
        earlier: dict[str, Any],
    ) -> None:
        self._table, self._limits = table, limits
        self.layout = find_layout(table, top.header, _sample(first), options, earlier)
        self.times = TimeReader(table, self.layout, options, earlier)
        self._directed = earlier.get("directed", True) if options.directed is None else options.directed
        self._skipped = table.skipped or Skipped(options.on_error == "skip")
        self._bad_rows = BadRows(self.layout, table.place, self._skipped)
        self._builder = EdgeBuilder(self._directed, limits)
        self._blank_separated = table.details.get("delimiter") == "space"
        self._even = bool(np.mean(first.widths == self.layout.width) >= 0.5)
        header = top.header or []
        self._escaped = note_in(header).escaped
        named = [header.index(f"{role}_name") for role in _ENDS if f"{role}_name" in header]
        self._name_columns = named if len(set(named) - set(self.layout.positions.values())) == 2 else []
        self._names: list[pa.Array] = []
        if (
            options.directed is None
            and not earlier
            and any(c.split()[:2] == ["%", "sym"] for c in table.comments)
        ):
            table.warnings.append("The file calls itself undirected. To read it so, give `directed=false`.")

    def add(self, batch: Batch) -> None:
        ends = [self._text(batch, self.layout.positions[role]) for role in _ENDS]
        times = self.times.read(batch)
        faults = id_faults(ends, self._limits) + time_faults(times, self.layout, self.times.kinds)
        if "delimiter" in self._table.details and not self.layout.given:
            faults.append(width_fault(batch, self.layout, self._blank_separated and self._even))
        keep = self._bad_rows.sift(batch, faults, self._blank_separated)
        if keep is not None:
            batch, ends = batch.take(keep), [cells.take(keep) for cells in ends]
            times = Times(times.departure.take(keep), times.ending.take(keep))
        if len(batch.lines):
            known = self._builder.vertices.count
            numbers = self._builder.add(ends[0], ends[1], *self._ticks(batch, times))
            for at, vertices in zip(self._name_columns, numbers, strict=False):
                known += self._name_new(self._text(batch, at), vertices, known)

    def finish(self, pulse: Callable[[], None]) -> EdgeList:
        if not self._builder.count:
            remedy = "No row is an edge. Check `columns`, `delimiter` and `date_format`."
            raise self._skipped.nothing_left(remedy) or no_edges()
        edges, ids, order = self._builder.finish(pulse)
        names = (
            Cells.from_arrow(pa.concat_arrays(self._names)).take(order).to_arrow() if self._names else None
        )
        warnings = chain(self._table.warnings, self.times.warnings, self._bad_rows.warnings, id_warnings(ids))
        clock = replace(self.times.clock, decimals=self._builder.decimals)
        return EdgeList(edges, ids, clock, self._directed, names, self._read_as(), tuple(warnings))

    def _read_as(self) -> dict[str, Any]:
        layout, table = self.layout, self._table
        header = layout.header if layout.is_named or not table.free_form or layout.given else None
        return {
            "format": table.format,
            "encoding": None,
            **table.details,
            "columns": spell_columns(layout.positions, header),
            "columns_given": layout.given,
            "positions": None if table.keyed else layout.positions,
            "column_count": layout.width,
            "directed": self._directed,
            **self.times.read_as,
            "on_error": "skip" if self._skipped.allowed else "fail",
            "skipped": self._skipped.count,
        }

    def _text(self, batch: Batch, at: int) -> Cells:
        return unescaped(batch.column(at)) if self._escaped else batch.column(at)

    def _name_new(self, names: Cells, vertices: Int32s, known: int) -> int:
        """A vertex keeps the name beside its first mention."""
        new = np.flatnonzero(vertices >= known)
        first = new[np.unique(vertices[new], return_index=True)[1]]
        self._names.append(names.take(first).to_arrow())
        return len(first)

    def _ticks(self, batch: Batch, times: Times) -> tuple[Int64s, Int64s]:
        decimals = max(self._builder.decimals, decimals_of(times.departure, times.ending))
        (departure, unfit), (ending, ending_unfit) = (
            times.departure.ticks(decimals),
            times.ending.ticks(decimals),
        )
        arrival = ending if "arrival" in self.layout.positions else departure + ending
        too_fine = None
        if decimals > MOST_DECIMALS:
            too_fine = np.maximum(times.departure.decimals, times.ending.decimals) > MOST_DECIMALS
        for rows in (too_fine, unfit, ending_unfit, arrival < departure):
            if rows is not None and rows.any():
                complaint = (
                    f"or its arrival does not fit 64 bits with the {decimals} decimals that the file's times "
                    "need. Round the times, or count in a larger unit"
                )
                fault = Fault(rows, "time", complaint, "time_out_of_range")
                raise self._bad_rows.describe(batch, int(rows.argmax()), fault)
        self._builder.refine(decimals)
        return departure, arrival


def _sample(first: Batch) -> Batch:
    """The first rows, without those that may be comments unless that is most of them."""
    sample = first.take(slice(SAMPLE_ROWS))
    if sample.marked is not None and not sample.marked.all():
        usual = np.isin(sample.widths, sample.widths[~sample.marked])
        return sample.take(~sample.marked | usual)
    return sample
