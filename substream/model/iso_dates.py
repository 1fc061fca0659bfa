"""Many ticks as ISO 8601 text at once, spelled exactly as `Clock.iso` spells one."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.machine.arrays import Int64s
from substream.model.clock import UNIT_DIGITS, Clock

_DAY = 86_400
_FIRST, _LAST = -62_135_596_800 + 2 * _DAY, 253_402_300_799 - 2 * _DAY
"""The years 1 to 9999, less what a zone can add."""


def iso_dates(ticks: Int64s, clock: Clock) -> pa.Array:
    digits = clock.decimals + UNIT_DIGITS[clock.unit or "s"]
    seconds, rest = np.divmod(ticks, 10 ** min(digits, 18))
    if len(ticks) < 200 or digits > 18 or seconds.min() < _FIRST or seconds.max() > _LAST:
        return pa.array([clock.iso(tick) for tick in ticks.tolist()], pa.large_string())
    offsets = _offsets(seconds, ZoneInfo(clock.timezone))
    local = pa.array(seconds + offsets, pa.timestamp("s")).cast(pa.string())
    pieces = [pc.binary_replace_slice(local, 10, 11, "T")]
    if rest.any():
        fraction = pc.binary_replace_slice(pa.array(rest + 10**digits).cast(pa.string()), 0, 1, ".")
        pieces.append(pc.ascii_rtrim(fraction, ".0"))
    distinct, which = np.unique(offsets, return_inverse=True)
    zones = [clock.iso(int(ticks[np.argmax(which == number)])) or "" for number in range(len(distinct))]
    pieces.append(pa.array([zone[19:].lstrip(".0123456789") for zone in zones]).take(which))
    return pc.binary_join_element_wise(*pieces, "").cast(pa.large_string())


def _offsets(seconds: Int64s, zone: ZoneInfo) -> Int64s:
    """The zone is asked once per day, and per tick only on the days when it changes."""

    def offset(second: int) -> int:
        date = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=second)).astimezone(zone)
        return int((date.utcoffset() or timedelta()).total_seconds())

    if zone.key == "UTC":
        return np.zeros_like(seconds)
    days, which = np.unique(seconds // _DAY, return_inverse=True)
    early, late = (np.array([offset(day * _DAY + end) for day in days.tolist()]) for end in (0, _DAY - 1))
    offsets: Int64s = early[which]
    changing = np.flatnonzero((early != late)[which])
    offsets[changing] = [offset(second) for second in seconds[changing].tolist()]
    return offsets
