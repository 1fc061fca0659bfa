"""Contacts that last: a row gives an edge at `time`, `time + every`, and so on before `until`."""

import math
import re
from collections.abc import Callable, Iterator

import numpy as np

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Int64s
from substream.model.doubts import Doubt, Remedy
from substream.model.edges import MAX_SPAN, Edges
from substream.reading.cells.names import read_names, words_of
from substream.reading.options import ReadLimits, spell_columns
from substream.reading.roles.column_layout import Layout

_TRAVEL = re.compile(
    r"\b(arr\w*|dep\w*|drop\w*|pickup|received|deliver\w*|return\w*|land\w*|trip|ride|flight|station|stop"
    r"|airport|port|orig\w*|dest\w*|location|place|city|zone)\b"
)
_MOST_STEPS = 100


def repeated(
    first: Edges,
    until: Int64s,
    is_open: Array,
    every: int,
    limits: ReadLimits,
    most: int | None,
    pulse: Callable[[], None],
) -> Edges:
    """`first` has each contact's first edge. A preview needs only the `most` first of each."""
    until = np.where(is_open, until.max(), until)
    every = min(every, MAX_SPAN)
    counts = np.maximum(1, -((first.departure - until) // every))
    if (total := counts.sum(dtype=np.float64)) > limits.edges:
        raise SubstreamError(
            "too_many_edges",
            f"The contacts would give {total:,.0f} edges, and the limit is {limits.edges:,}. "
            "Give a longer `every`.",
            limit=limits.edges,
            parameter="every",
        )
    counts = counts if most is None else np.minimum(counts, most)
    last = first.arrival + (counts - 1) * every
    if (last < first.arrival).any() or int(last.max()) - int(first.departure.min()) > MAX_SPAN:
        detail = "The contacts' last arrivals do not fit 64 bits. Round the times, or count in a larger unit."
        raise SubstreamError("time_out_of_range", detail)
    later = np.arange(counts.sum())
    later -= np.repeat(np.cumsum(counts) - counts, counts)
    later *= every
    columns: list[Array] = []
    for column in first:
        pulse()
        columns.append(np.repeat(column, counts))
    columns[2] += later
    columns[3] += later
    return Edges(*columns)


def contact_doubts(layout: Layout, undirected: bool) -> Iterator[Doubt]:
    """For a start and an end that were read as a trip, or whose end was left out."""
    if (lasting := layout.lasting()) is None:
        return
    names = {role: " ".join(words_of(layout.title(at))) for role, at in lasting.items()}
    if "arrival" in layout.positions:
        # `stop` is a place in `from_stop`, but no sign of travel as a name of the end.
        travels = _TRAVEL.search(" ".join(it for it in names.values() if it != "stop"))
        named = read_names([names["until"]])[0].role in ("arrival", "target")
        if travels or not (undirected or (named and "from" not in names["source"].split())):
            return
    remedy: Remedy = {"columns": spell_columns(lasting, layout.header), "every": likely_step(layout, lasting)}
    read = "a trip that arrives at its end" if "arrival" in layout.positions else "one moment"
    words = (
        f"Each row was read as {read}. If it is a contact that lasts, give `columns={remedy['columns']}` "
        f"and how often it can pass something on, such as `every={remedy['every']}`."
    )
    yield Doubt("lasting_contacts", words, [remedy])


def likely_step(layout: Layout, positions: dict[str, int]) -> str:
    """The step in which the times were taken, unless that would give a contact very many edges."""
    start, end = (layout.profile(positions[role]) for role in (layout.lead, "until"))
    lengths = end.moments - start.moments
    lengths = lengths[lengths > 0]
    step = usual = float(np.median(lengths)) if len(lengths) else 1.0
    if len(lengths) and lengths.max() < 2**53 and not (lengths % 1).any():
        times = np.r_[start.moments, end.moments]
        step = math.gcd(*map(int, np.r_[lengths, np.diff(np.unique(times[~np.isnan(times)]))]))
    if step * _MOST_STEPS < usual or step % 1:
        step = 10.0 ** math.floor(math.log10(usual / 10))
    return np.format_float_positional(step, trim="-") + ("" if start.kind == "number" else "s")
