"""Ids as text: escaping them for spreadsheets and back, and noticing ones that look wrong."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.machine.arrow import matches, to_numpy
from substream.model.doubts import Doubt
from substream.reading.cells.column import Cells
from substream.results.export_note import FORMULA

_MOST_COMPARED = 100_000
_HARMLESS = frozenset(b"abcdefghijklmnopqrstuvwxyz0123456789_-:@")
_SLIPS = {
    r'[\r\n]|^"[^"]*$': "has a line break or an open quote. Check that each quote in the file is closed",
    r"^\d[.,]\d+E\+\d\d$": "may have been rounded by a spreadsheet, which merges vertices",
}


def unescaped(cells: Cells) -> Cells:
    return Cells(cells.data, cells.start + matches(cells.to_arrow(), f"^'{FORMULA}"), cells.end)


def bytes_in(ids: pa.Array) -> bytes:
    """Each byte that occurs. It spares most files every search through their ids."""
    data, start, end = Cells.from_arrow(ids)
    return bytes(np.flatnonzero(np.bincount(data[start[0] : end[-1]])).tolist())


def spelling_doubts(ids: pa.LargeStringArray) -> list[Doubt]:
    """Ids stay as written, also where that looks like a slip."""
    if len(ids) > _MOST_COMPARED or _HARMLESS.issuperset(used := bytes_in(ids)):
        return []
    odd = ((matches(ids, pattern), cause) for pattern, cause in _SLIPS.items())
    notes = [f"The id {ids[int(rows.argmax())].as_py()[:60]!r} {cause}." for rows, cause in odd if rows.any()]
    return [Doubt("odd_ids", words) for words in notes] + _lookalikes(ids, used)


def _lookalikes(ids: pa.LargeStringArray, used: bytes) -> list[Doubt]:
    """`Ann` and `ann`, or `7` and `7.0`, are two vertices."""
    plain = ids if used.isascii() else pc.replace_substring(pc.utf8_normalize(ids, "NFKC"), "’", "'")
    plain = pc.utf8_lower(pc.utf8_trim_whitespace(plain))
    if not used.isascii() or b"." in used or b"\0" in used:
        plain = pc.replace_substring_regex(plain, r"^(\d+)\.0+$|[\x00\x{200b}\x{feff}]", r"\1")
    forms = to_numpy(plain.dictionary_encode().indices)
    repeated = np.flatnonzero(np.bincount(forms) > 1)
    if not len(repeated):
        return []
    one, other = (ids[int(at)].as_py()[:60] for at in np.flatnonzero(forms == repeated[0])[:2])
    words = (
        f"Some ids look alike but are written differently, and are separate vertices: {one!r} and {other!r}."
    )
    return [Doubt("lookalike_ids", words)]
