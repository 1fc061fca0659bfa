"""The text files of a feed, column by column, and the rows in them that cannot be used."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

import numpy as np
import pyarrow.compute as pc

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Floats, Int32s, Int64s
from substream.model.doubts import Code, Doubt, Remedy
from substream.reading.cells.column import Cells
from substream.reading.cells.dates import DAY
from substream.reading.cells.durations import clock_seconds
from substream.reading.cells.numbering import VertexNumbers
from substream.reading.cells.numbers import FINE, plain_numbers
from substream.reading.cells.skipped import Skipped
from substream.reading.cells.table import Batch
from substream.reading.formats.delimited import delimited_batches
from substream.reading.formats.gtfs.feeds import Found
from substream.reading.unpacking.compression import Intake
from substream.reading.unpacking.encodings import Decoder

BLANK = -1
"""A time that was left out, or an id that was."""
_LONGEST_TRIP_DAYS, _EXAMPLES = 31, 5
_OF_TRIPS = ("trips.txt", "stop_times.txt", "frequencies.txt", "transfers.txt")


class Faults:
    """What is wrong with the feeds of one upload."""

    def __init__(self, may_skip: bool) -> None:
        self.skipped = Skipped(may_skip)
        self.of_trips = self.skipped if may_skip else Skipped(True)
        """A fault of one trip never refuses a feed."""
        self.doubts: list[Doubt] = []


class Feed:
    def __init__(self, found: Found, encoding: str | None, faults: Faults, intake: Intake) -> None:
        self._archive, self._encoding, self.prefix = found.archive, encoding, found.prefix
        self._members = {
            name[len(found.folder) :].lower(): name
            for name in self._archive.names
            if name.startswith(found.folder)
        }
        self.faults, self.intake, self.encoding = faults, intake, "utf-8"

    def doubt(self, code: Code, words: str, remedies: Sequence[Remedy] = ()) -> None:
        self.faults.doubts.append(Doubt(code, f"{self.prefix} {words}".lstrip(), remedies))

    def doubt_about(self, code: Code, words: str, numbers: VertexNumbers, which: Array) -> None:
        """Counts the ids after the words, and names the first. Nothing, if there is none."""
        if len(which := np.unique(which)):
            ids = numbers.ids().take(which[:_EXAMPLES])
            named = ", ".join(repr(ids.text(at)[:100]) for at in range(len(ids.start)))
            self.doubt(code, f"{words}: {len(which):,} ({named}{', …' * (len(which) > _EXAMPLES)}).")

    def has(self, file: str) -> bool:
        return file in self._members

    def rows(self, file: str, *required: str) -> Iterator["Rows"]:
        """A file that is absent has no rows."""
        if not self.has(file):
            return
        decoder = Decoder(self._archive.open(self._members[file]), self._encoding, None, False)
        try:
            # An id may begin with #, so only a line that is too short for a row is a comment.
            lines = delimited_batches(chain(decoder, [b""]), ",", self.intake, comments=False)
            batches = (_without_comments(batch, max(2, len(required))) for batch in lines)
            if (first := next((it for it in batches if len(it.lines)), None)) is None:
                return
            if len(first.lines) > 1 and first.column(0).text(0).lower().startswith("sep="):  # Excel's hint
                first = first.take(slice(1, None))
            if first.marked is not None:
                first = first.take(slice(int(first.marked.argmin()), None))
            header = [name.strip().lower() for name in first.rows(1)[0]]
            if missing := [name for name in required if name not in header]:
                raise bad_feed(f"The header lacks {missing[0]}. Add that column.", column=missing[0])
            for batch in chain([first.take(slice(1, None))], batches):
                yield Rows(self, file, header, batch)
        except SubstreamError as error:
            raise SubstreamError(
                error.code, f"{self.prefix}{file}: {error.detail}", file=file, **error.extra
            ) from None
        if decoder.doubts:
            self.encoding = decoder.encoding
            for it in decoder.doubts:
                self.doubt(it.code, f"{file}: {it.message}", it.remedies)

    def reject(
        self,
        file: str,
        column: str,
        lines: Int64s,
        value: Callable[[int], str],
        why: str,
        code: str = "bad_gtfs",
    ) -> None:
        """Fail on the first of these lines, or count them as skipped."""

        def describe(row: int) -> SubstreamError:
            line, text = int(lines[row]), value(row)[:100]
            cause = f"{text!r} {why}" if text else "is missing"
            detail = f"{self.prefix}{file}, line {line}: {column} {cause}."
            return SubstreamError(code, detail, file=file, line=line, column=column, value=text)

        (self.faults.of_trips if file in _OF_TRIPS else self.faults.skipped).add(
            np.arange(len(lines)), describe
        )


def _without_comments(batch: Batch, least_width: int) -> Batch:
    return batch if batch.marked is None else batch.take(~batch.marked | (batch.widths >= least_width))


class Rows:
    """A batch of one file. Reading a column takes the rows with a bad value in it out of `good`."""

    def __init__(self, feed: Feed, file: str, header: list[str], batch: Batch) -> None:
        self._feed, self._file, self._header, self._batch = feed, file, header, batch
        self.lines = batch.lines
        self.good = np.ones(len(batch.lines), bool)

    def __getitem__(self, column: str) -> Cells:
        present = column in self._header
        return self._batch.column(self._header.index(column)) if present else Cells.blank(len(self.lines))

    def check(self, column: str, fine: Array, why: str, code: str = "bad_gtfs") -> None:
        if len(bad := np.flatnonzero(self.good & ~fine)):
            self._feed.reject(self._file, column, self.lines[bad], self[column].take(bad).text, why, code)
            self.good[bad] = False

    def ids(self, column: str, numbers: VertexNumbers, optional: bool = False) -> Int32s:
        """Each id's number. An id that is new gets the next one."""
        cells = self[column]
        self.check(column, (cells.sizes > 0) | optional, "is missing")
        given = self.good & (cells.sizes > 0)
        found = np.full(len(given), BLANK, np.int32)
        found[given] = numbers.number(cells.take(given))
        return found

    def references(self, column: str, numbers: VertexNumbers, known: int, file: str) -> Int32s:
        """The numbers of ids that must be among the `known` ones of another file."""
        found = self.ids(column, numbers)
        self.check(column, found < known, f"is not in {file}")
        return found

    def integers(self, column: str, least: int, most: int = 2**62) -> Int64s:
        numbers = plain_numbers(self[column])
        values, unfit = numbers.ticks(0)
        fine = (numbers.state == FINE) & (numbers.decimals <= 0) & (values >= least) & (values <= most)
        wanted = f"{least} or {most}" if most == least + 1 else f"a whole number of at least {least}"
        self.check(column, fine if unfit is None else fine & ~unfit, f"is not {wanted}")
        return values

    def reals(self, column: str) -> Floats:
        """NaN where there is none."""
        numbers = plain_numbers(self[column])
        return np.where(numbers.state == FINE, numbers.digits * 10.0**-numbers.decimals, np.nan)

    def is_digit(self, column: str, digit: int) -> Array:
        return np.asarray(self.reals(column) == digit)

    def days(self, column: str) -> Int64s:
        """Days since the epoch."""
        dashed = r"^(\d{4})[-/.](\d\d)[-/.](\d\d)$"
        plain = pc.replace_substring_regex(self[column].to_arrow(), dashed, r"\1\2\3")
        numbers = plain_numbers(Cells.from_arrow(plain))
        written = np.clip(numbers.ticks(0)[0], 0, 10**8)
        year, month, day = written // 10_000, written // 100 % 100, written % 100
        months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + (day - 1)
        fine = (numbers.decimals <= 0) & (year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12)
        self.check(column, fine & (days.astype("datetime64[M]") == months), "is not a day such as 20240301")
        return np.asarray(days, np.int64)

    def seconds(self, column: str, optional: bool = False) -> Int32s:
        cells = self[column]
        # A timetable has few distinct times, and numbering them is much quicker than parsing each.
        distinct, given = VertexNumbers(), cells.sizes > 0
        which = distinct.number(cells.take(given))
        times = clock_seconds(distinct.ids())
        fine = (times.state == FINE) & (times.decimals == 0) & (times.digits < _LONGEST_TRIP_DAYS * DAY)
        seconds = np.full(len(given), BLANK, np.int32)
        seconds[given] = np.where(fine, times.digits, BLANK)[which]
        self.check(column, (seconds != BLANK) | (optional & ~given), "is not a time such as 25:10:00")
        return seconds

    def kept(self, *columns: Array) -> list[Array]:
        return [column[self.good] for column in columns]


def gathered(pieces: list[list[Array]], columns: int) -> list[Array]:
    """The batches of a file, joined column by column."""
    if not pieces:
        return [np.empty(0, np.int64) for _ in range(columns)]
    return [np.concatenate(column) for column in zip(*pieces, strict=True)]


def bad_feed(detail: str, **extra: object) -> SubstreamError:
    return SubstreamError("bad_gtfs", detail, **extra)
