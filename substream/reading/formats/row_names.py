"""R writes a name before each row, and leaves that column out of the header."""

from substream.reading.cells.names import read_names
from substream.reading.cells.spelling import is_time


def has_row_names(header: list[str], rows: list[list[str]]) -> bool:
    """As against rows with a further cell at their end, where the header's names fit as they stand."""
    full = [row for row in rows if len(row) == len(header) + 1]
    if len(header) < 3 or 2 * len(full) <= len(rows) or any(len(row) > len(header) + 1 for row in rows):
        return False
    names = [row[0] for row in rows]
    if len(set(names)) < len(names):
        return False
    if len(rows) > 1 and names == [str(at) for at in range(1, len(rows) + 1)]:
        return True
    shifted, unshifted = _fit(header, [row[1:] for row in full]), _fit(header, full)
    numbers = [int(name) for name in names if name.isdecimal() and len(name) < 19]
    if shifted[:2] == unshifted[:2] and len(numbers) == len(names) > 2 and numbers == sorted(numbers):
        # What is left of 1, 2, 3 after a filter, unless these are the sources of a chain.
        return unshifted[2] <= max(shifted[2], len(rows) // 2)
    return shifted > unshifted


def _fit(header: list[str], rows: list[list[str]]) -> tuple[bool, int, int]:
    """Whether the time's column has times, how many look like real ones, and how many ids both ends have."""
    roles = [name.role for name in read_names(header)]
    columns = dict(zip(reversed(roles), reversed(list(zip(*rows, strict=True))[: len(roles)]), strict=True))
    times = columns.get("time", ())
    real = sum(
        is_time(cell) and (len(cell) > 8 or not cell.isdigit()) and "." not in cell[:4] for cell in times
    )
    sources, targets = (
        columns.get("source", [row[0] for row in rows]),
        columns.get("target", [row[1] for row in rows]),
    )
    return 2 * sum(map(is_time, times)) > len(times), real, len(set(sources) & set(targets))
