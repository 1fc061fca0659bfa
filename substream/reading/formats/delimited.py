"""CSV and its kin: which character parts the cells, and the rows that it gives."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from substream.errors import SubstreamError
from substream.reading.cells.names import names_an_edge
from substream.reading.cells.spelling import is_time
from substream.reading.cells.table import Batch, Table
from substream.reading.formats.split import split
from substream.reading.options import DELIMITERS
from substream.reading.unpacking.compression import Intake
from substream.reading.unpacking.encodings import next_chunk

_SNIFFED_LINES = 40
_DECLARATION = re.compile(rb'"?sep=([\t -/:-@|])"?[ \t]*(?=[\r\n])', re.IGNORECASE)
_TOP_COMMENTS = re.compile(rb"(?:\s*+[#%][^\r\n]*+){0,200}+")
_COMMENTS = re.compile(rb"(?:\s*+[#%](?=\s)[^\r\n]*+)*+")
_LIKE_A_DATE = re.compile(r"([^\W\d]+[.,]? ){0,2}[0-9]{1,4}[-/. ]+\w+[-/.,: ]+[0-9]{2}.{0,20}:[0-9]{2}")
_LINES = re.compile(rb"(?:\s*+[^\r\n]++){0,%d}+" % _SNIFFED_LINES)


def delimited_table(
    chunks: Iterator[bytes],
    delimiter: str | None,
    usual: str | None,
    intake: Intake,
    within_cells: str | None = None,
) -> Table:
    """`usual` is the delimiter to prefer among those that fit equally well. `within_cells` is never one."""
    start = sample = b""
    while (
        start.rstrip().endswith(sample)
        and len(start) < 2**22
        and (chunk := next_chunk(chunks, start, 1)) is not None
    ):
        start += chunk
        sample = _matched(_LINES, start[len(_matched(_COMMENTS, start)) :])
    if declared := _DECLARATION.match(start):
        start, delimiter = start[declared.end() :], delimiter or declared[1].decode()
    delimiter = delimiter or _sniff(sample[: 2**18], usual, within_cells)
    name = next((name for name, character in DELIMITERS.items() if character == delimiter), delimiter)
    comments = [line.strip().decode() for line in _matched(_TOP_COMMENTS, start).splitlines() if line.strip()]
    return Table(
        "csv",
        delimited_batches(chain([start], chunks), delimiter, intake),
        free_form=True,
        place="line",
        comments=comments,
        undirected=any(comment.split()[:2] == ["%", "sym"] for comment in comments),
        details={"delimiter": name},
    )


def likely_delimiter(rows: Batch) -> str | None:
    """For rows that the usual delimiters did not part: a mark that each has equally often."""
    lines = [" ".join(row) for row in rows.rows(_SNIFFED_LINES)]
    for mark in ":~^!#$&*=+/\\@_":
        if len({line.count(mark) for line in lines}) == 1 and lines[0].count(mark) > 1:
            return mark
    return None


def _matched(pattern: re.Pattern[bytes], text: bytes) -> bytes:
    found = pattern.match(text)
    return found[0] if found else b""


def delimited_batches(
    chunks: Iterator[bytes], delimiter: str, intake: Intake, comments: bool = True
) -> Iterator[Batch]:
    text, line = next(chunks), 1
    longest = intake.limits.line_bytes
    while True:
        following = next_chunk(chunks, text, line)
        final = following is None and not intake.truncated
        batch, used, line, too_long = split(text, delimiter, line, final, longest, comments)
        if too_long:
            raise SubstreamError(
                "line_too_long",
                f"Line {line} is longer than {longest:,} bytes. Give one edge a line, and close every quote.",
                line=line,
                limit=longest,
            )
        if len(batch.lines):
            yield batch
        if following is None:
            return
        text = text[used:] + following


def _sniff(sample: bytes, usual: str | None, within_cells: str | None) -> str:
    """The delimiter that turns most lines into rows of one width, with three cells and a time."""
    present = [mark for mark in DELIMITERS.values() if mark == " " or mark.encode() in sample]
    present = [mark for mark in present if mark == " " or mark != within_cells]
    if len(present) == 1:
        return " "
    rows = {mark: split(sample, mark).batch.rows(_SNIFFED_LINES, 64) for mark in present}
    if (
        len(named := [mark for mark in present if mark != " " and any(map(names_an_edge, rows[mark][:1]))])
        == 1
    ):
        return named[0]

    def fit(mark: str) -> tuple[bool, int, bool, int]:
        edges = [row for row in rows[mark] if len(row) >= 3 and any(map(_may_be_time, row))]
        alike = max(Counter(map(len, edges)).values(), default=0)
        # Blanks also occur within cells, and empty last cells make rows uneven. So an explicit
        # delimiter that gives edges wins, unless the blanks explain its marks.
        explicit = mark != " " and 2 * len(edges) >= len(rows[mark]) > 0 and not _blanks_explain(mark, edges)
        parted = 0 if edges else sum(len(row) > 1 for row in rows[mark])
        count = len(edges) if explicit else alike - (mark != " " and alike > 0)
        return explicit, count, mark == usual and alike > 0, parted

    return max(present, key=fit)


def _may_be_time(cell: str) -> bool:
    """Also a date that cannot be read: cut at its blanks, a piece of it might pass for the time."""
    return is_time(cell) or bool(_LIKE_A_DATE.match(cell))


def _blanks_explain(mark: str, rows: list[list[str]]) -> bool:
    """Whether these are blank-separated rows with decimal commas, or with tabs among the blanks."""
    if mark == ",":
        return all(re.fullmatch(r"([^,\s]+\s+){2,}(-?\d+(,\d+)?\s*)+", ",".join(row)[:200]) for row in rows)
    if mark == "\t":
        aligned = len({len(row) for row in rows}) > 1 and len({sum(map(bool, row)) for row in rows}) == 1
        return aligned or all(re.fullmatch(r"\d+ +\d+", row[0]) and " " not in row[1] for row in rows)
    return False
