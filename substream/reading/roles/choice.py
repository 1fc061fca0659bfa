"""Deciding which column plays which role, from `columns`, an earlier upload, the header or the values."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from typing import Any

from substream.errors import SubstreamError
from substream.reading.cells.column import Cells
from substream.reading.cells.names import read_names, same_name
from substream.reading.cells.table import MOST_COLUMNS, Batch, Table
from substream.reading.options import ReadOptions, parse_columns, spell_columns
from substream.reading.roles.by_names import named_readings
from substream.reading.roles.by_values import Positions, readings
from substream.reading.roles.column_profile import Profile

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+\w+")


@dataclass(frozen=True)
class Layout:
    positions: Positions
    header: list[str] | None
    width: int
    """The number of columns."""
    given: bool
    """The user named the columns, so a row's further cells are no cause for doubt."""
    profile: Callable[[int], Profile]

    @property
    def is_named(self) -> bool:
        """Whether the header is surely one. A row that only seems to be may hold ids, which are not shown."""
        return self.header is not None and any(name.role for name in read_names(self.header))

    def label(self, role: str) -> str | int:
        """A column as the user knows it: by name, or counted from 1."""
        at = self.positions[role]
        return self.header[at] if self.header and at < len(self.header) and self.header[at] else at + 1


def find_layout(
    table: Table, header: list[str] | None, sample: Batch, options: ReadOptions, earlier: dict[str, Any]
) -> Layout:
    """`earlier` is the `read_as` of the upload that this piece continues, or empty."""
    date_format = options.date_format or earlier.get("date_format")
    profile = cache(lambda at: Profile(sample.column(at), date_format))
    width = len(header) if header else Counter(sample.widths.tolist()).most_common(1)[0][0]
    if table.positions:
        return Layout(table.positions, header, width, False, profile)
    if options.columns:
        widest = max(width, int(sample.widths.max()))
        return Layout(_given(options.columns, header, widest, sample), header, width, True, profile)

    found = _as_named_earlier(header, earlier) or (named_readings(header, profile) if header else None)
    if earlier.get("positions") and not table.keyed and not (found and len(found) == 1):
        found = found or [_as_placed_earlier(earlier, width, sample, profile, table.warnings)]
        return Layout(
            _only(found, header, sample), header, width, bool(earlier.get("columns_given")), profile
        )
    if found is None:
        found = _from_values(table, header, width, sample, profile)
    return Layout(_only(found, header, sample), header, width, False, profile)


def _given(columns: str, header: list[str] | None, width: int, sample: Batch) -> Positions:
    positions: Positions = {}
    for role, column in parse_columns(columns).items():
        at = column if isinstance(column, int) else _position_of(column, header or [])
        if at is None and header:
            fault = f"names {column!r}, but the header has {', '.join(map(repr, header[:30]))}"
        elif at is None:
            fault = (
                f"names {column!r}, but the file has no header. Give positions, as in `source,target,time`"
            )
        elif at >= width:
            fault = f"puts `{role}` in column {at + 1}, but the rows have {width}. Check it, and `delimiter`"
        elif at in positions.values():
            fault = f"uses the column {column!r} twice"
        else:
            positions[role] = at
            continue
        raise SubstreamError("bad_columns", f"`columns` {fault}.", parameter="columns", rows=sample.rows(5))
    return positions


def _position_of(name: str, header: list[str]) -> int | None:
    found = [at for at, other in enumerate(header) if other.strip() == name]
    found = found or [at for at, other in enumerate(header) if same_name(other, name)]
    if len(found) > 1:
        detail = f"The header has {name!r} more than once. Give `columns` by position."
        raise SubstreamError("bad_columns", detail, parameter="columns")
    return found[0] if found else None


def _as_named_earlier(header: list[str] | None, earlier: dict[str, Any]) -> list[Positions] | None:
    """Under the same header, the same columns: the user may have chosen against its names."""
    if not header or not earlier.get("columns_given") or ":" not in earlier["columns"]:
        return None
    found = {
        role: _position_of(str(name), header) for role, name in parse_columns(earlier["columns"]).items()
    }
    positions = {role: at for role, at in found.items() if at is not None}
    return [positions] if len(set(positions.values())) == len(found) else None


def _as_placed_earlier(
    earlier: dict[str, Any], width: int, sample: Batch, profile: Callable[[int], Profile], warnings: list[str]
) -> Positions:
    if width == earlier["column_count"]:
        return dict(earlier["positions"])
    candidates = [earlier["positions"]] if max(earlier["positions"].values()) < width else []
    candidates += readings([profile(at) for at in range(min(width, MOST_COLUMNS))], weighted=False)
    cause = f"These rows have {width} columns, but the graph's first upload had {earlier['column_count']}"
    if all(one == candidates[0] and one.items() <= earlier["positions"].items() for one in candidates):
        warnings.append(f"{cause}. They were read as {spell_columns(candidates[0])}.")
        return dict(candidates[0])
    raise _ambiguous(cause, candidates, None, sample)


def _from_values(
    table: Table, header: list[str] | None, width: int, sample: Batch, profile: Callable[[int], Profile]
) -> list[Positions]:
    konect = next(filter(None, map(_KONECT.match, table.comments[:1])), None)
    if int(sample.widths.max()) < 3 or (konect and width == 3 and not profile(2).looks_like_time):
        cause = "KONECT's third column is a weight" if width == 3 else "The rows have fewer than three cells"
        raise SubstreamError(
            "bad_columns",
            f"{cause}, as in {sample.rows(1, 4)[0]!s:.200}. An edge needs a source, a target and a time. "
            "If the file has them, give `delimiter` or `columns`.",
            line=int(sample.lines[0]),
            rows=sample.rows(5),
        )
    if konect and konect[1] == "bip":
        table.warnings.append(
            "The file calls itself bipartite, but a source and a target with one id are one vertex."
        )
    profiles = [profile(at) for at in range(min(max(width, 3), MOST_COLUMNS))]
    if header and len(header) > 3 and not header[0] and all(header[1:]):
        profiles[0] = Profile(Cells.blank(0), None)  # the row labels of pandas and R
    found = readings(profiles, weighted=konect is not None)
    if table.keyed:
        ends = [(one["source"], one["target"]) for one in found[:1]]
        return [one | {"source": s, "target": t} for one in found for s, t in permutations(ends[0])]
    if len(found) == 1:
        if header and "transition" in found[0] and read_names(header)[found[0]["transition"]].role == "other":
            del found[0]["transition"]
        table.warnings += _doubts(found[0], header, profiles)
    return found


def _doubts(positions: Positions, header: list[str] | None, profiles: list[Profile]) -> Iterator[str]:
    """What speaks against a reading, though too weakly to refuse it."""
    unused = [at for at, profile in enumerate(profiles) if profile.count and at not in positions.values()]
    if (at := positions.get("transition")) and (
        (header and not header[at].isdigit()) or profiles[at].distinct in ({b"0"}, {b"0", b"1"})
    ):
        yield f"Column {at + 1} was read as the transition. If it is not, give `columns`."
    if positions["time"] == 0 and 3 in unused and profiles[3].kind in ("number", "duration"):
        yield "Column 4 was left out. If it is the transition, give `columns`."
    for at in unused:
        if positions["target"] < at < positions["time"] and profiles[at].kind is None:
            yield f"Column {at + 1} was left out. If it is part of an id or the target, give `columns`."


def _only(found: list[Positions], header: list[str] | None, sample: Batch) -> Positions:
    if len(found) == 1:
        return found[0]
    if found:
        raise _ambiguous("The columns can be read in more than one way", found, header, sample)
    raise SubstreamError(
        "bad_columns",
        f"No source, target and time were found among the columns {', '.join(header or [])[:500]}. "
        "Name them with `columns`, as in `source:from,target:to,time:dep`.",
        parameter="columns",
        rows=sample.rows(5),
    )


def _ambiguous(cause: str, found: list[Positions], header: list[str] | None, sample: Batch) -> SubstreamError:
    candidates = list(dict.fromkeys(spell_columns(positions, header) for positions in found))[:8]
    rows = ([header] if header else []) + sample.rows(5)
    shown = " / ".join(" ".join(row)[:120] for row in rows[:3])
    choices = " or ".join(f"`columns={candidate}`" for candidate in candidates)
    detail = f"{cause}. The first rows are: {shown}. Give {choices}."
    return SubstreamError("ambiguous_columns", detail, rows=rows, candidates=candidates)
