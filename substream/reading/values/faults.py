"""Rows that are no edges: which are comments, and what is wrong with the others."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from substream.errors import SubstreamError
from substream.machine.arrays import Array
from substream.model.doubts import Doubt
from substream.reading.cells.skipped import Skipped
from substream.reading.cells.table import Batch
from substream.reading.roles.column_layout import Layout

_SHOWN_CHARACTERS = 100


class Fault(NamedTuple):
    rows: Array
    role: str | None
    """The column at fault, or None for the row as a whole."""
    complaint: str | Callable[[int], str]
    code: str = "bad_row"


class BadRows:
    def __init__(self, layout: Layout, skipped: Skipped) -> None:
        self._layout, self._skipped = layout, skipped
        self.place = "Row"
        """What stands before the number of a line."""
        self._comments, self._first_comment = 0, 0
        self._hashtags = False

    def sift(self, batch: Batch, faults: list[Fault], blank_separated: bool) -> Array | None:
        """The rows to keep, or None for all."""
        faults = [fault for fault in faults if fault.rows.any()]
        if not faults:
            self._hashtags |= batch.marked is not None and bool(batch.marked.any())
            return None
        bad = np.logical_or.reduce([fault.rows for fault in faults])
        broken = np.flatnonzero(bad & ~self._comment_rows(batch, bad, blank_separated))
        broken = broken[np.unique(batch.lines[broken], return_index=True)[1]]  # `split` repeats a row
        self._skipped.add(
            broken, lambda row: self.describe(batch, row, next(fault for fault in faults if fault.rows[row]))
        )
        keep: Array = ~bad
        return keep

    def describe(self, batch: Batch, row: int, fault: Fault) -> SubstreamError:
        line = int(batch.lines[row])
        complaint = fault.complaint if isinstance(fault.complaint, str) else fault.complaint(row)
        where = f"{self.place} {line}"
        if fault.role is None:
            value = " ".join(batch.take(slice(row, row + 1)).rows(1)[0])[:_SHOWN_CHARACTERS]
            column = min(int(batch.widths[row]), self._layout.width) + 1
            return SubstreamError(
                fault.code, f"{where} {complaint}: {value!r}.", line=line, column=column, value=value
            )
        label = self._layout.label(fault.role)
        value = batch.column(self._layout.positions[fault.role]).text(row)[:_SHOWN_CHARACTERS]
        cause = f"{value!r} {complaint}" if value else "is missing"
        detail = f"{where}, column {label!r}: the {fault.role} {cause}."
        return SubstreamError(fault.code, detail, line=line, column=label, value=value)

    @property
    def doubts(self) -> list[Doubt]:
        words = (
            f"Lines that begin with # or % and are no edges were read as comments: {self._comments:,}, "
            f"the first on line {self._first_comment}."
        )
        return self._skipped.doubts + ([Doubt("comment_lines", words)] if self._comments else [])

    def _comment_rows(self, batch: Batch, bad: Array, blank_separated: bool) -> Array:
        """A `#word` line that is no edge is a comment, unless it has the shape of the file's edges."""
        if batch.marked is None:
            return np.zeros(len(bad), bool)
        self._hashtags |= bool((batch.marked & ~bad).any())
        if blank_separated:
            like_edge = (batch.widths == self._layout.width) & self._hashtags
        else:
            like_edge = batch.widths >= (2 if self._hashtags else self._layout.width)
        comments: Array = batch.marked & bad & ~like_edge
        if comments.any():
            self._first_comment = self._first_comment or int(batch.lines[comments.argmax()])
            self._comments += int(comments.sum())
        return comments
