"""The text files of a feed, column by column, and the rows in them that cannot be used."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Int32s, Int64s
from substream.model.doubts import Doubt
from substream.reading.cells.column import Cells
from substream.reading.cells.dates import DAY
from substream.reading.cells.durations import clock_seconds
from substream.reading.cells.numbering import VertexNumbers
from substream.reading.cells.numbers import FINE, plain_numbers
from substream.reading.cells.skipped import Skipped
from substream.reading.cells.table import Batch
from substream.reading.formats.delimited import delimited_table
from substream.reading.options import ReadOptions
from substream.reading.unpacking.archives import ZipArchive
from substream.reading.unpacking.compression import Intake
from substream.reading.unpacking.encodings import Decoder

BLANK = -1
"""A time that was left out, or an id that was."""
_LONGEST_TRIP_DAYS = 31


class Feed:
    def __init__(self, archive: ZipArchive, folder: str, options: ReadOptions, intake: Intake) -> None:
        self._archive, self._encoding, self.intake = archive, options.encoding, intake
        self._members = {
            name[len(folder) :].lower(): name for name in archive.names if name.startswith(folder)
        }
        self.skipped = Skipped(options.on_error == "skip")
        self.doubts: list[Doubt] = []
        self.encoding = "utf-8"

    def has(self, file: str) -> bool:
        return file in self._members

    def rows(self, file: str, *required: str) -> Iterator["Rows"]:
        """A file that is absent has no rows."""
        if not self.has(file):
            return
        decoder = Decoder(self._archive.open(self._members[file]), self._encoding, None, False)
        try:
            batches = delimited_table(iter(decoder), ",", None, self.intake).batches
            if (first := next(batches, None)) is None:
                return
            header = [name.strip().lower() for name in first.rows(1)[0]]
            if missing := [name for name in required if name not in header]:
                raise bad_feed(f"The header lacks {missing[0]}. Add that column.", column=missing[0])
            for batch in chain([first.take(slice(1, None))], batches):
                yield Rows(self, file, header, batch)
        except SubstreamError as error:
            raise SubstreamError(error.code, f"{file}: {error.detail}", file=file, **error.extra) from None
        if decoder.doubts:
            self.encoding = decoder.encoding
            self.doubts += [replace(it, message=f"{file}: {it.message}") for it in decoder.doubts]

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
            detail = f"{file}, line {line}: {column} {cause}."
            return SubstreamError(code, detail, file=file, line=line, column=column, value=text)

        self.skipped.add(np.arange(len(lines)), describe)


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

    def days(self, column: str) -> Int64s:
        """Days since the epoch."""
        numbers = plain_numbers(self[column])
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
