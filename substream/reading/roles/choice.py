"""Deciding which column plays which role, from `columns`, an earlier upload, the header or the values."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from substream.errors import SubstreamError
from substream.model.doubts import Doubt, choices
from substream.reading.cells.names import read_names, same_name
from substream.reading.cells.table import Batch, Table
from substream.reading.formats.delimited import likely_delimiter
from substream.reading.options import ReadOptions, parse_columns, spell_columns
from substream.reading.roles.column_layout import Layout
from substream.reading.roles.column_profile import Profile
from substream.reading.roles.evidence import Evidence, Positions
from substream.reading.roles.weighing import Verdict, weigh

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+\w+")
_USUAL = {"source": 0, "target": 1, "time": 2}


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

    evidence = Evidence(header, max(width, 3), profile)
    if same := _as_named_earlier(header, width, earlier):
        return Layout(same, header, width, False, profile)
    if evidence.claims:
        verdict = weigh(evidence)
    elif earlier.get("positions") and not table.keyed:
        placed = _as_placed_earlier(earlier, width, sample, profile, table.doubts)
        return Layout(placed, header, width, bool(earlier.get("columns_given")), profile)
    else:
        verdict = _from_values(table, evidence, width, sample)
    layout = Layout(_best(verdict, header, sample), header, width, False, profile)
    if options.every is not None and (lasting := layout.lasting()):
        layout = replace(layout, positions=lasting)
    if len(verdict.readings) > 1:
        table.doubts.append(_rivals(layout, verdict.readings))
    elif not evidence.claims:
        table.doubts += _left_out(layout)
    return layout


def _given(columns: str, header: list[str] | None, width: int, sample: Batch) -> Positions:
    positions: Positions = {}
    for role, column in parse_columns(columns).items():
        at = column if isinstance(column, int) else position_of(column, header or [])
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


def position_of(name: str, header: list[str], parameter: str = "columns") -> int | None:
    found = [at for at, other in enumerate(header) if other.strip() == name]
    found = found or [at for at, other in enumerate(header) if same_name(other, name)]
    if len(found) > 1:
        detail = f"The header has {name!r} more than once. Give `{parameter}` by position."
        raise SubstreamError("bad_columns", detail, parameter=parameter)
    return found[0] if found else None


def _as_named_earlier(header: list[str] | None, width: int, earlier: dict[str, Any]) -> Positions | None:
    """Under the same header, the same columns: the user may have chosen against its names."""
    alike = width == earlier.get("column_count")
    if not header or not (earlier.get("columns_given") or alike):
        return None
    if ":" not in earlier["columns"]:
        # Columns whose names are repeated can be chosen only by position.
        repeated = alike and earlier.get("columns_given") and len(set(header)) < len(header)
        return earlier["positions"] if repeated else None
    found = {role: position_of(str(name), header) for role, name in parse_columns(earlier["columns"]).items()}
    positions = {role: at for role, at in found.items() if at is not None}
    if len(set(positions.values())) < len(found):
        return None
    names = read_names(header)
    own_ending = any(
        it.role in ("arrival", "transition") for at, it in enumerate(names) if at not in found.values()
    )
    return None if own_ending and len(found) == 3 and not earlier.get("columns_given") else positions


def _as_placed_earlier(
    earlier: dict[str, Any], width: int, sample: Batch, profile: Callable[[int], Profile], doubts: list[Doubt]
) -> Positions:
    if width == earlier["column_count"]:
        return dict(earlier["positions"])
    candidates = [earlier["positions"]] if max(earlier["positions"].values()) < width else []
    candidates += weigh(Evidence(None, width, profile)).readings or [_USUAL]
    cause = f"These rows have {width} columns, but the graph's first upload had {earlier['column_count']}"
    if all(one == candidates[0] and one.items() <= earlier["positions"].items() for one in candidates):
        columns = spell_columns(candidates[0])
        words = f"{cause}. They were read as {columns}."
        doubts.append(Doubt("columns_differ", words, choices("columns", columns)))
        return dict(candidates[0])
    raise _ambiguous(cause, candidates, None, sample)


def _from_values(table: Table, evidence: Evidence, width: int, sample: Batch) -> Verdict:
    konect, free = konect_kind(table), evidence.free
    if int(sample.widths.max()) < 3 or (konect and width == 3 and not evidence.profile(2).looks_like_time):
        cause = "KONECT's third column is a weight" if width == 3 else "The rows have fewer than three cells"
        mark = likely_delimiter(sample)
        raise SubstreamError(
            "bad_columns",
            f"{cause}, as in {sample.rows(1, 4)[0]!s:.200}. An edge needs a source, a target and a time. "
            + (
                f"Give `delimiter={mark}`."
                if mark
                else "If the file has them, give `delimiter` or `columns`."
            ),
            line=int(sample.lines[0]),
            rows=sample.rows(5),
            remedies=choices("delimiter", mark) if mark else [],
        )
    if konect and len(free) > 3:
        return Verdict([{"source": free[0], "target": free[1], "time": free[3]}])
    verdict = weigh(evidence) if len(free) > 2 else Verdict([])
    best = (verdict.readings or [_USUAL])[0]
    if table.keyed:  # the order of keys means nothing
        return Verdict([best, best | {"source": best["target"], "target": best["source"]}], tied=True)
    return verdict if verdict.readings else Verdict([best])


def konect_kind(table: Table) -> str | None:
    """`sym`, `asym` or `bip`, if the file calls itself KONECT's."""
    found = _KONECT.match(table.comments[0]) if table.comments else None
    return found[1] if found else None


def _rivals(layout: Layout, readings: list[Positions]) -> Doubt:
    if "until" in layout.positions:
        readings = [replace(layout, positions=it).lasting() or it for it in readings]
    candidates = list(dict.fromkeys(spell_columns(it, layout.header) for it in readings))
    best, rival = readings[:2]

    def column(at: int) -> str:
        return f"column {at + 1}" + (f" ({layout.title(at)[:60]!r})" if layout.title(at) else "")

    changes = [f"{column(at)} may be the {role}" for role, at in rival.items() if best.get(role) != at]
    changes = changes or [f"{column(at)} may be no {role}" for role, at in best.items() if role not in rival]
    others = " or ".join(f"`columns={it}`" for it in candidates[1:])
    words = f"The columns were read as {candidates[0]}, but {' and '.join(changes)}. If so, give {others}."
    return Doubt("rival_columns", words, choices("columns", *candidates))


def _left_out(layout: Layout) -> Iterator[Doubt]:
    """Words between the target and the time may be the rest of a name that has blanks."""
    positions = layout.positions
    for at in range(positions["target"] + 1, positions[layout.lead]):
        if at in layout.unused and layout.profile(at).count and layout.profile(at).kind is None:
            readings = (spell_columns(it, layout.header) for it in (positions, positions | {"target": at}))
            words = f"Column {at + 1} was left out. If it is part of an id or the target, give `columns`."
            yield Doubt("column_left_out", words, choices("columns", *readings))
            return


def _best(verdict: Verdict, header: list[str] | None, sample: Batch) -> Positions:
    if verdict.tied:
        raise _ambiguous("The columns can be read in more than one way", verdict.readings, header, sample)
    if verdict.readings:
        return dict(verdict.readings[0])
    raise SubstreamError(
        "bad_columns",
        f"No source, target and time were found among the columns {', '.join(header or [])[:500]}. "
        "Name them with `columns`, as in `source:from,target:to,time:dep`.",
        parameter="columns",
        rows=sample.rows(5),
    )


def _ambiguous(cause: str, found: list[Positions], header: list[str] | None, sample: Batch) -> SubstreamError:
    candidates = list(dict.fromkeys(spell_columns(positions, header) for positions in found))
    rows = ([header] if header else []) + sample.rows(5)
    shown = " / ".join(" ".join(row)[:120] for row in rows[:3])
    offers = " or ".join(f"`columns={candidate}`" for candidate in candidates)
    detail = f"{cause}. The first rows are: {shown}. Give {offers}."
    return SubstreamError("ambiguous_columns", detail, rows=rows, candidates=candidates)
