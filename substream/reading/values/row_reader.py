"""From the rows of any table to edges."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from substream.errors import SubstreamError
from substream.machine.arrays import Int32s, Int64s
from substream.model.doubts import Doubt, choices
from substream.model.edges import EdgeList, coarsest
from substream.reading.cells.column import Cells
from substream.reading.cells.numbers import MOST_DECIMALS
from substream.reading.cells.skipped import Skipped
from substream.reading.cells.table import SAMPLE_ROWS, Batch, Table, no_edges
from substream.reading.formats.table_rows import TableRows
from substream.reading.options import ReadLimits, ReadOptions, spell_columns
from substream.reading.roles.choice import find_layout, konect_kind
from substream.reading.values.builder import EdgeBuilder, decimals_of
from substream.reading.values.contacts import contact_doubts, likely_step, repeated
from substream.reading.values.end_doubts import direction_doubts, id_meaning_doubts, two_kinds_doubts
from substream.reading.values.faults import BadRows, Fault
from substream.reading.values.ids import spelling_doubts
from substream.reading.values.removals import Removals
from substream.reading.values.row_checks import id_faults, time_faults, width_fault
from substream.reading.values.selection import ENDS, Selection
from substream.reading.values.times import TimeReader, Times


class RowReader:
    def __init__(
        self, rows: TableRows, options: ReadOptions, limits: ReadLimits, earlier: dict[str, Any]
    ) -> None:
        table = rows.table
        self._tables: list[Table] = []
        self._options, self._limits, self._is_first = options, limits, not earlier
        self.layout = find_layout(table, rows.header, _sample(rows.first), options, earlier)
        if "until" in self.layout.positions and options.every is None and self.layout.given:
            raise self._needs_every()
        self.times = TimeReader(table, self.layout, options, earlier)
        self._selection = Selection(self.layout, options, earlier)
        self._removals = Removals(self.layout, set(self._selection.wanted), options.conditions)
        self._directed = earlier.get("directed", True) if options.directed is None else options.directed
        self._skipped = table.skipped or Skipped(options.on_error == "skip")
        self._bad_rows = BadRows(self.layout, self._skipped)
        self._builder = EdgeBuilder(self._directed, limits)
        self._even = bool(np.mean(rows.first.widths == self.layout.width) >= 0.5)
        header = rows.header or []
        named = [header.index(f"{role}_name") for role in ENDS if f"{role}_name" in header]
        self._name_columns = named if len(set(named) - set(self.layout.positions.values())) == 2 else []
        self._names: list[pa.Array] = []

    @property
    def has_edges(self) -> bool:
        return self._builder.count > 0

    def begin(self, rows: TableRows) -> Iterator[Batch]:
        """The batches of the next table, for `add`."""
        table = rows.table
        self._tables.append(replace(table, batches=iter(()), share=None))
        self._bad_rows.place = f"{table.member}: {table.place}" if table.member else table.place.capitalize()
        return rows.batches_under(
            self.layout.header, [*self.layout.positions.values(), *self._selection.wanted]
        )

    def add(self, batch: Batch) -> None:
        self._removals.watch(batch)
        rows = self._selection.rows(batch)
        if not len(rows.batch.lines):
            return
        times = self.times.read(rows.batch)
        faults = id_faults(rows.ends, self._limits) + self.times.faults
        faults += time_faults(times, self.layout, self.times.kinds)
        delimiter = self._tables[-1].details.get("delimiter")
        if delimiter and not self.layout.given:
            faults.append(width_fault(rows.batch, self.layout, delimiter == "space" and self._even))
        keep = self._bad_rows.sift(rows.batch, faults, delimiter == "space")
        if keep is not None:
            rows, times = rows.take(keep), times.take(keep)
        if len(rows.batch.lines):
            known = self._builder.vertices.count
            numbers = self._builder.add(rows.ends, self._ticks(rows.batch, times), times.is_open)
            for at, vertices in zip(self._name_columns, numbers, strict=False):
                known += self._name_new(self._selection.text(rows.batch, at), vertices, known)

    def finish(self, pulse: Callable[[], None], most_repeats: int | None = None) -> EdgeList:
        """A preview needs only the `most_repeats` first edges of a contact that lasts."""
        if not self.has_edges:
            remedy = "No row is an edge. Check `columns`, `delimiter` and `date_format`."
            raise self._skipped.nothing_left(remedy) or self._selection.nothing_left() or no_edges()
        edges, ids, order = self._builder.finish(pulse)
        names = (
            Cells.from_arrow(pa.concat_arrays(self._names)).take(order).to_arrow() if self._names else None
        )
        clock = replace(self.times.clock, decimals=self._builder.decimals)
        graph = EdgeList(edges, ids, clock, self._directed, names, self._read_as())
        graph = replace(graph, doubts=tuple({it.message: it for it in self._doubts(graph)}.values()))
        if self.times.every:
            step = int(self.times.every.digits[0]) * 10 ** (
                clock.decimals - int(self.times.every.decimals[0])
            )
            edges = repeated(edges, *self._builder.contact_ends(), step, self._limits, most_repeats, pulse)
        if "until" in self.layout.positions:
            edges, clock = coarsest(edges, clock)
        table = self._tables[0]
        return replace(graph, edges=edges, clock=clock, places=table.places, timetable=table.timetable)

    def _doubts(self, graph: EdgeList) -> Iterator[Doubt]:
        table, layout = self._tables[0], self.layout
        for one in self._tables:
            yield from one.doubts
        if "until" in layout.positions and not self.times.every:
            until, is_open = self._builder.contact_ends()
            if is_open.any() or (until > graph.edges.departure).any():
                error = self._needs_every()
                words = f"Each contact gave one edge, at its start. {error.detail}"
                yield Doubt("lasting_contacts", words, error.extra["remedies"])
        if table.format != "gtfs":
            yield from self._meaning_doubts(graph)
        yield from self.times.doubts(graph)
        yield from self._selection.doubts
        yield from self._bad_rows.doubts
        yield from spelling_doubts(graph.ids)

    def _meaning_doubts(self, graph: EdgeList) -> Iterator[Doubt]:
        """What kind of graph it is was settled with the first upload."""
        table, layout, options = self._tables[0], self.layout, self._options
        yield from id_meaning_doubts(graph, self._selection.missing, options.split)
        yield from self._removals.doubts
        if not self._is_first:
            return
        if options.bipartite is None:
            yield from two_kinds_doubts(graph, layout, konect_kind(table) == "bip")
        if not layout.given and "until" not in layout.positions:
            yield from contact_doubts(layout, not self._directed)
        if options.directed is None and (
            table.undirected or "transition" not in layout.positions or table.keyed
        ):
            yield from direction_doubts(graph, table.undirected)

    def _needs_every(self) -> SubstreamError:
        step = likely_step(self.layout, self.layout.positions)
        detail = f"Say how often a contact gives an edge before its `until`, as with `every={step}`."
        return SubstreamError("invalid_parameter", detail, parameter="every", remedies=choices("every", step))

    def _read_as(self) -> dict[str, Any]:
        layout, table = self.layout, self._tables[0]
        header = layout.header if layout.is_named or not table.free_form or layout.given else None
        return {
            "format": table.format,
            "encoding": None,
            **table.details,
            **({"files": len(self._tables)} if table.member else {}),
            "columns": spell_columns(layout.positions, header),
            "columns_given": layout.given,
            "positions": None if table.keyed else layout.positions,
            "column_count": layout.width,
            "directed": self._directed,
            **self.times.read_as,
            **self._selection.read_as,
            "on_error": "skip" if self._skipped.allowed else "fail",
            "skipped": self._skipped.count,
        }

    def _name_new(self, names: Cells, vertices: Int32s, known: int) -> int:
        """A vertex keeps the name beside its first mention."""
        new = np.flatnonzero(vertices >= known)
        first = new[np.unique(vertices[new], return_index=True)[1]]
        self._names.append(names.take(first).to_arrow())
        return len(first)

    def _ticks(self, batch: Batch, times: Times) -> list[Int64s]:
        """Departures, arrivals, and the ends of contacts if there are any."""
        columns = [times.departure, times.ending, *filter(None, [times.until])]
        decimals = max(self._builder.decimals, decimals_of(*columns, *filter(None, [self.times.every])))
        ticks, unfit = map(list, zip(*(numbers.ticks(decimals) for numbers in columns), strict=True))
        if "arrival" not in self.layout.positions:
            ticks[1] = ticks[0] + ticks[1]
        if decimals > MOST_DECIMALS:
            finest = np.maximum.reduce([numbers.decimals for numbers in columns])
            unfit.insert(0, finest == finest.max())
        for rows in (*unfit, ticks[1] < ticks[0]):
            if rows is not None and rows.any():
                complaint = (
                    f"or its arrival does not fit 64 bits with the {decimals} decimals that the file's times "
                    "need. Round the times, or count in a larger unit"
                )
                fault = Fault(rows, self.layout.lead, complaint, "time_out_of_range")
                raise self._bad_rows.describe(batch, int(rows.argmax()), fault)
        self._builder.refine(decimals)
        return ticks


def _sample(first: Batch) -> Batch:
    """The first rows, without those that may be comments unless that is most of them."""
    sample = first.take(slice(SAMPLE_ROWS))
    if sample.marked is not None and not sample.marked.all():
        usual = np.isin(sample.widths, sample.widths[~sample.marked])
        return sample.take(~sample.marked | usual)
    return sample
