"""Rows that are no edges: the first one fails the read, or all are skipped and reported."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from substream.arrays import Array
from substream.errors import SubstreamError
from substream.reading.layout import Layout
from substream.reading.table import Batch

_EXAMPLES = 5
_SHOWN_CHARACTERS = 100


class Fault(NamedTuple):
    rows: Array
    role: str | None
    """The column at fault, or None for the row as a whole."""
    complaint: str | Callable[[int], str]
    code: str = "bad_row"


class BadRows:
    def __init__(self, layout: Layout, place: str, skip: bool) -> None:
        self._layout, self._place, self._skip = layout, place, skip
        self.skipped = 0
        self._examples: list[SubstreamError] = []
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
        for row in broken[: _EXAMPLES - len(self._examples)]:
            error = self.describe(batch, int(row), next(fault for fault in faults if fault.rows[row]))
            if not self._skip:
                raise _with_remedy(error, "Correct it, or give `on_error=skip` to load the other rows.")
            self._examples.append(error)
        self.skipped += len(broken)
        keep: Array = ~bad
        return keep

    def describe(self, batch: Batch, row: int, fault: Fault) -> SubstreamError:
        line = int(batch.lines[row])
        complaint = fault.complaint if isinstance(fault.complaint, str) else fault.complaint(row)
        where = f"{self._place.capitalize()} {line}"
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

    def nothing_left(self) -> SubstreamError | None:
        remedy = "No row is an edge. Check `columns`, `delimiter` and `date_format`."
        return _with_remedy(self._examples[0], remedy) if self._examples else None

    @property
    def warnings(self) -> list[str]:
        notes = []
        if self.skipped:
            rows = "1 bad row was" if self.skipped == 1 else f"{self.skipped:,} bad rows were"
            notes.append(f"{rows} skipped. " + " ".join(error.detail for error in self._examples))
        if self._comments:
            notes.append(
                f"Lines that begin with # or % and are no edges were read as comments: {self._comments:,}, "
                f"the first on line {self._first_comment}."
            )
        return notes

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


def _with_remedy(error: SubstreamError, remedy: str) -> SubstreamError:
    return SubstreamError(error.code, f"{error.detail} {remedy}", **error.extra)
