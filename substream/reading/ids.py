"""Ids as text: escaping them for spreadsheets and back, and noticing ones that look alike."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.reading.cells import Cells, matches, to_numpy

FORMULA = r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])"
"""How a cell begins that a spreadsheet may run, or that would read as such a cell escaped."""
_MOST_COMPARED = 100_000


def unescaped(cells: Cells) -> Cells:
    return Cells(cells.data, cells.start + matches(cells.to_arrow(), f"^'{FORMULA}"), cells.end)


def lookalike_warnings(ids: pa.LargeStringArray) -> list[str]:
    """Ids stay as written, so `Ann` and `ann`, or `7` and `7.0`, are two vertices. Often that is a slip."""
    if len(ids) > _MOST_COMPARED or pc.all(pc.ascii_is_decimal(ids)).as_py():
        return []
    plain = pc.utf8_lower(pc.utf8_trim_whitespace(pc.utf8_normalize(ids, "NFKC")))
    plain = pc.replace_substring_regex(plain, r"^(\d+)\.0+$|[\x00\x{200b}\x{feff}]", r"\1")
    forms = to_numpy(plain.dictionary_encode().indices)
    repeated = np.flatnonzero(np.bincount(forms) > 1)
    if not len(repeated):
        return []
    one, other = (ids[int(at)].as_py()[:60] for at in np.flatnonzero(forms == repeated[0])[:2])
    return [
        f"Some ids look alike but are written differently, and are separate vertices: {one!r} and {other!r}."
    ]
