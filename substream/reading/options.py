"""What a user may say about a file, and how large a file may be. Quick to import."""

import codecs
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from datetime import date as Day
from numbers import Integral, Real
from typing import Literal, get_args
from zoneinfo import ZoneInfo

from substream.errors import SubstreamError, invalid_parameter
from substream.model.clock import UNIT_DIGITS, Clock
from substream.parameters.for_uploads import MAX_CONDITIONS, MAX_DAYS, MAX_WALK, TransitionUnit
from substream.terms import CLOCK_PARTS, DAY_PARTS, ROLES, Length, TimeUnit

ROW_RULES = ("every", "bipartite", "split", "missing", "where", "transition_unit")
"""What a row means. These are in `read_as`, and in a job, only where they were given."""
FEED_RULES = ("days", "walk", "walk_speed", "change_time")
"""The same holds for these, which only a GTFS feed takes."""
SERIAL = "serial"
"""The `date_format` of a spreadsheet's day numbers."""
DATE_ORDERS = ("dmy", "mdy", "ymd")
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_SKIP = "-"
_SWITCHES = ("directed", "bipartite")
_NO_TEXTS = (*_SWITCHES, "transition", "every", "where", *FEED_RULES)
_RANGES = {"days": (1, MAX_DAYS), "walk": (0, MAX_WALK), "walk_speed": (0.1, 100)}
_CLASHES = (
    ("transition", "arrival"),
    ("arrival", "until"),
    *(("date", part) for part in DAY_PARTS),
    *(("time", part) for part in CLOCK_PARTS),
)


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `parameters.for_uploads.Reading`, checked."""

    columns: str | None = None
    directed: bool | None = None
    transition: Length | None = None
    time_unit: TimeUnit | None = None
    timezone: str | None = None
    date_format: str | None = None
    date: str | None = None
    on_error: Literal["fail", "skip"] | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    member: str | None = None
    every: Length | None = None
    bipartite: bool | None = None
    split: str | None = None
    missing: str | None = None
    where: str | Sequence[str] | None = None
    transition_unit: TransitionUnit | None = None
    days: int | None = None
    walk: float | None = None
    walk_speed: float | None = None
    change_time: Length | None = None

    @property
    def wants_journeys(self) -> bool:
        return self.walk is not None or self.change_time is not None

    @property
    def change_seconds(self) -> int:
        return math.ceil(Clock(unit="s").length(self.change_time or 0, "change_time"))

    @property
    def conditions(self) -> list[str]:
        return [self.where] if isinstance(self.where, str) else list(self.where or ())

    def __post_init__(self) -> None:
        if self.transition is not None:
            Clock(unit="s").length(self.transition, "transition")
        if self.every is not None and not Clock(unit="s").length(self.every, "every"):
            raise invalid_parameter(
                "every", "`every` is 0. Give a positive number, or a duration such as 20s."
            )
        for name, (least, most) in _RANGES.items():
            kind, words = (Integral, "a whole number") if name == "days" else (Real, "a number")
            if (it := getattr(self, name)) is not None and not (
                isinstance(it, kind) and least <= float(it) <= most
            ):
                raise invalid_parameter(name, f"`{name}` is {it!r}. Give {words} from {least} to {most}.")
        if self.change_seconds > 86_400:
            raise invalid_parameter(
                "change_time", "`change_time` is over a day. Give seconds, or such as 2m."
            )
        if self.walk_speed is not None and not self.wants_journeys:
            raise invalid_parameter("walk_speed", "`walk_speed` needs `walk`. Give that too, as in walk=400.")
        for name in _SWITCHES:
            if getattr(self, name) not in (None, True, False):
                raise invalid_parameter(name, f"`{name}` is {getattr(self, name)!r}. Give true or false.")
        texts = [(it.name, getattr(self, it.name)) for it in fields(self) if it.name not in _NO_TEXTS]
        several = isinstance(self.where, list | tuple)
        if several and len(self.conditions) > MAX_CONDITIONS:
            raise invalid_parameter("where", f"Give `where` at most {MAX_CONDITIONS} times.")
        texts += [("where", str(it)) for it in self.conditions] if several else [("where", self.where)]
        for name, value in texts:
            if value is None:
                continue
            if not isinstance(value, str) or not value:
                raise invalid_parameter(name, f"`{name}` is {value!r}. Give it as text, or leave it out.")
            if remedy := _remedy(name, value):
                raise invalid_parameter(name, f"`{name}` is {value!r}. Give {remedy}.")


@dataclass(frozen=True)
class ReadLimits:
    unpacked_bytes: int = 16 * 2**30
    line_bytes: int = 2**20
    id_bytes: int = 1024
    json_depth: int = 32
    edges: int = 500_000_000


def parse_columns(columns: str) -> dict[str, int | str]:
    """Each role's column: a position from 0, or a name in the header."""
    parts = [part.strip() for part in columns.split(",")]
    named = [part.partition(":") for part in parts if ":" in part]
    pairs: list[tuple[str, int | str]]
    if named:
        pairs = [(role.strip().lower(), name.strip()) for role, _, name in named]
    else:
        pairs = [(part.lower(), place) for place, part in enumerate(parts) if part != _SKIP]
    roles = dict(pairs)
    if 0 < len(named) < len(parts):
        fault = "mixes positions and header names"
    elif unknown := [role for role in roles if role not in ROLES]:
        fault = f"has the unknown role {unknown[0]!r}"
    elif len(roles) < len(pairs) or len(set(roles.values())) < len(roles):
        fault = "uses a role or a column twice"
    elif missing := _lacking(roles):
        fault = f"lacks the role `{missing}`"
    elif clashes := [pair for pair in _CLASHES if set(pair) <= set(roles)]:
        fault = "has both `{}` and `{}`".format(*clashes[0])
    else:
        return roles
    raise invalid_parameter(
        "columns",
        f"`columns` {fault}. Give source, target, time and perhaps transition, arrival or until: "
        "by position as in `time,source,-,target`, or by header as in `source:from,target:to,time:dep`.",
    )


def _lacking(roles: Collection[str]) -> str | None:
    """The parts of a date stand in for `time`, and each needs the larger ones."""
    needed = ["source", "target"]
    if "year" in roles or "month" in roles:
        needed += ["year", "month"]
    elif set(CLOCK_PARTS).isdisjoint(roles):
        needed.append("time")
    elif "day" not in roles:
        needed.append("date")
    return next((role for role in needed if role not in roles), None)


def spell_columns(positions: dict[str, int], header: list[str] | None = None) -> str:
    """The value of `columns` that says this: by name where the header's names allow it."""
    if header and max(positions.values()) < len(header):
        names = {role: header[positions[role]].strip() for role in ROLES if role in positions}
        if all(name and "," not in name and header.count(name) == 1 for name in names.values()):
            return ",".join(f"{role}:{name}" for role, name in names.items())
    roles = {place: role for role, place in positions.items()}
    return ",".join(roles.get(place, _SKIP) for place in range(max(roles) + 1))


def delimiter_character(delimiter: str) -> str:
    return "\t" if delimiter == "\\t" else DELIMITERS.get(delimiter.lower(), delimiter)


def _remedy(name: str, value: str) -> str | None:
    """What to give in place of a malformed value; None for a good one."""
    if re.search("[\ud800-\udfff]", value):
        return "valid Unicode text"
    match name:
        case "columns":
            parse_columns(value)
        case "time_unit" if value not in UNIT_DIGITS:
            return "s, ms, us or ns"
        case "transition_unit" if value not in get_args(TransitionUnit):
            return "ms, s, m, h or d"
        case "split" if len(value) != 1:
            return "one character, such as ; or |"
        case "where" if not value.partition(":")[0].strip() or ":" not in value:
            return "a column's name or position, a colon and the text to keep, as in event:add"
        case "on_error" if value not in ("fail", "skip"):
            return "fail or skip"
        case "decimal" if value not in (".", ","):
            return "a point or a comma"
        case "delimiter" if not re.fullmatch(r"[\x01-\t\x1f !#-/:-@\[-`{-~]", delimiter_character(value)):
            return f"one punctuation character, or one of {', '.join(DELIMITERS)}"
        case "date_format" if value not in (*DATE_ORDERS, SERIAL) and not _is_date_pattern(value):
            return (
                "dmy, mdy, ymd, serial, or a pattern with a year, a month and a day, such as %d/%m/%Y %H:%M. "
                "Its codes are %Y %y %m %b %B %d %H %I %M %S %f %p %z %a %A"
            )
        case "timezone" | "date" | "encoding":
            return _lookup_remedy(name, value)
    return None


def _lookup_remedy(name: str, value: str) -> str | None:
    try:
        if name == "timezone":
            ZoneInfo(value)
        elif name == "date":
            Day.fromisoformat(value)
        elif codecs.lookup(value).name in (
            "idna",
            "punycode",
            "unicode-escape",
            "raw-unicode-escape",
            "utf-7",
        ):
            raise LookupError(value)
        else:
            "a".encode(value)  # refuses codecs that are not for text, such as zlib
    except (LookupError, ValueError, OSError):
        return {
            "timezone": "an IANA name such as Europe/Helsinki or UTC",
            "date": "a day such as 2024-03-01",
            "encoding": "a name such as utf-8, utf-16, cp1252 or shift_jis",
        }[name]
    return None


def _is_date_pattern(pattern: str) -> bool:
    codes = "".join(re.findall("%(.?)", pattern)).translate(str.maketrans("ybBIA", "YmmHa"))
    once = len(set(codes)) == len(codes) == pattern.count("%")
    return once and len(pattern) <= 100 and set("Ymd") <= set(codes) <= set("YmdHMSfpza")


def check_edge_count(count: int, limits: ReadLimits) -> None:
    if count > limits.edges:
        raise SubstreamError(
            "too_many_edges",
            f"The graph has more than {limits.edges:,} edges. "
            "Upload a part of it, or raise the limit on edges.",
            limit=limits.edges,
        )
