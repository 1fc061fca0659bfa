"""Which rows count, and which ends they have: `where`, `split`, `missing` and `bipartite`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.compute as pc

from substream.errors import SubstreamError, invalid_parameter
from substream.machine.arrays import Array
from substream.machine.arrow import joined, to_numpy
from substream.model.doubts import Doubt
from substream.reading.cells.column import Cells
from substream.reading.cells.names import words_of
from substream.reading.cells.table import Batch
from substream.reading.formats.own_exports import note_in
from substream.reading.options import ReadOptions
from substream.reading.roles.choice import position_of
from substream.reading.roles.column_layout import Layout
from substream.reading.values.ids import unescaped

ENDS = ("source", "target")
_MOST_COMPARED = 100


@dataclass(frozen=True)
class Rows:
    batch: Batch
    ends: list[Cells]

    def take(self, which: Array) -> "Rows":
        return Rows(self.batch.take(which), [cells.take(which) for cells in self.ends])


class Selection:
    def __init__(self, layout: Layout, options: ReadOptions, earlier: dict[str, Any]) -> None:
        self._layout, self._options = layout, options
        self._escaped = note_in(layout.header).escaped
        self.missing = [] if options.missing is None else [it.strip() for it in options.missing.split(",")]
        self._prefixes = (earlier.get("prefixes") or _prefixes(layout)) if options.bipartite else None
        self._left_out = {"where": 0, "missing": 0}
        self._notes: list[Doubt] = []
        self._near_misses: dict[str, None] = {}
        self._columns: dict[str, int] = {}
        self.wanted: dict[int, list[str]] = {}
        """The texts that `where` keeps, by column."""
        for condition in options.conditions:
            self._add_condition(condition, earlier)

    def rows(self, batch: Batch) -> Rows:
        """With `split`, a row comes once for each of its targets."""
        for at, values in self.wanted.items():
            kept = _among(cells := self.text(batch, at), values)
            self._note_near_misses(at, cells.take(~kept))
            self._left_out["where"] += int((~kept).sum())
            batch = batch.take(kept)
        rows = Rows(batch, [self.text(batch, self._layout.positions[role]) for role in ENDS])
        if self._options.split and len(batch.lines):
            rows = _parted(rows, self._options.split)
        if self.missing:
            unknown = _among(rows.ends[0], self.missing) | _among(rows.ends[1], self.missing)
            self._left_out["missing"] += int(unknown.sum())
            rows = rows.take(~unknown)
        if self._prefixes:
            rows = Rows(rows.batch, list(map(_prefixed, self._prefixes, rows.ends)))
        return rows

    def text(self, batch: Batch, at: int) -> Cells:
        return unescaped(batch.column(at)) if self._escaped else batch.column(at)

    @property
    def read_as(self) -> dict[str, Any]:
        options = self._options
        rules = {
            "bipartite": options.bipartite or None,
            "prefixes": self._prefixes,
            "split": options.split,
            "missing": options.missing,
            "where": options.conditions or None,
            "where_positions": self._columns or None,
            "left_out": self._left_out if self.missing or options.conditions else None,
        }
        return {name: value for name, value in rules.items() if value is not None}

    @property
    def doubts(self) -> list[Doubt]:
        count = self._left_out["missing"]
        words = f"{count:,} {'row was' if count == 1 else 'rows were'} left out for an id that is not known."
        doubts = self._notes + ([Doubt("rows_left_out", words)] if count else [])
        if near := list(self._near_misses):
            flags = " and ".join(f"`where={it}`" for it in near)
            words = f"Rows whose text is nearly that of `where` were left out. To keep them, add {flags}."
            doubts.append(Doubt("rows_left_out", words, [{"where": [*self._options.conditions, *near]}]))
        return doubts

    def nothing_left(self) -> SubstreamError | None:
        causes = [f"`{name}` left out {count:,}" for name, count in self._left_out.items() if count]
        detail = f"No row is left: {' and '.join(causes)}. Check the spelling: letter case counts."
        return SubstreamError("empty_file", detail) if causes else None

    def _note_near_misses(self, at: int, dropped: Cells) -> None:
        """Such as `Add` for `add`."""
        column = next(name for name, place in self._columns.items() if place == at)
        wanted = [
            words for value in self.wanted[at] if (words := words_of(value.lower())) and value[0] != "-"
        ]
        for text in dropped.to_arrow().unique()[:_MOST_COMPARED].to_pylist():
            if (
                len(self._near_misses) < 5
                and len(text) < 100
                and text[:1] != "-"
                and words_of(text.lower()) in wanted
            ):
                self._near_misses[f"{column}:{text}"] = None

    def _add_condition(self, condition: str, earlier: dict[str, Any]) -> None:
        header, width = self._layout.header, self._layout.width
        inherited = condition in earlier.get("where", ())
        # A name may have colons of its own.
        for cut in (at for at, character in enumerate(condition) if character == ":"):
            column, value = condition[:cut].strip(), condition[cut + 1 :]
            at = position_of(column, header or [], "where")
            if at is None and column.isdecimal() and len(column) < 6 and 0 < int(column) <= width:
                at = int(column) - 1
            if at is None and inherited and not header and width == earlier["column_count"]:
                at = earlier.get("where_positions", {}).get(column)
            if at is not None:
                self._columns[column] = at
                self.wanted.setdefault(at, []).append(value)
                return
        column = condition.partition(":")[0]
        if not inherited:
            names = f"one of {', '.join(map(repr, header[:30]))}, or " if header else ""
            remedy = f"Give {names}a position from 1 to {width}."
            raise invalid_parameter("where", f"`where` names the column {column!r}. {remedy}")
        words = f"`where` was not used for {column!r}, since these rows have no such column."
        self._notes = [Doubt("unused_parameter", words)]


def _prefixes(layout: Layout) -> list[str]:
    names = [layout.title(layout.positions[role]) for role in ENDS]
    return names if all(names) and names[0] != names[1] else list(ENDS)


def _prefixed(name: str, ids: Cells) -> Cells:
    """An empty id stays empty, to be reported."""
    data, start, end = Cells.from_arrow(joined(f"{name}:", ids.to_arrow()))
    return Cells(data, start, np.where(ids.sizes > 0, end, start))


def _among(cells: Cells, texts: list[str]) -> Array:
    return to_numpy(pc.is_in(cells.to_arrow(), Cells.from_texts(texts).to_arrow()))


def _parted(rows: Rows, mark: str) -> Rows:
    """Empty parts are dropped, but a cell with no other keeps one, to be reported."""
    lists = pc.split_pattern(rows.ends[1].to_arrow(), mark)
    parts = Cells.from_arrow(pc.utf8_trim_whitespace(lists.flatten()))
    row = to_numpy(pc.list_parent_indices(lists))
    filled = parts.sizes > 0
    kept = filled | ((np.bincount(row, filled) == 0)[row] & (np.diff(row, prepend=-1) > 0))
    return Rows(rows.batch.take(row[kept]), [rows.ends[0].take(row[kept]), parts.take(kept)])
