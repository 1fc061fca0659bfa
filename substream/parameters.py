"""Every keyword of a question or an upload, declared once. Quick to import.

The library, the client, the routes with their OpenAPI file, and the command line all take them from here.
"""

from typing import Annotated, Literal, TypedDict

from substream.keywords import About
from substream.terms import (
    MAX_ROWS,
    MAX_SEED,
    MAX_SKETCH_SIZE,
    MAX_SUBSTREAMS,
    MAX_WINDOWS,
    Direction,
    Id,
    Length,
    Measure,
    Metric,
    Moment,
    Strategy,
    TimeUnit,
)

_TIME = "a number in the graph's unit, or an ISO 8601 date if it has a time unit"


class Window(TypedDict, total=False):
    start: Annotated[
        Moment | None, About(f"Use only edges that depart from then on: {_TIME}", metavar="TIME")
    ]
    end: Annotated[Moment | None, About(f"Use only edges that arrive by then: {_TIME}", metavar="TIME")]


class Walks(Window, total=False):
    """Which walks count. `passes.scope` turns these into ticks."""

    max_wait: Annotated[
        Length | None,
        About(
            "The longest wait at a vertex on the way: a number, or a duration such as `90m`", metavar="LENGTH"
        ),
    ]


class Page(TypedDict, total=False):
    limit: Annotated[int | None, About("The most rows to return", least=0, most=MAX_ROWS)]
    offset: Annotated[int, About("Rows to skip", 0, least=0, most=MAX_ROWS)]


class PathOptions(Walks, total=False):
    metric: Annotated[Metric, About("What makes a walk the best", "fastest")]


class DistanceOptions(PathOptions, Page, total=False):
    target: Annotated[Id | None, About("In place of a source: from all others to this one", metavar="VERTEX")]
    max_distance: Annotated[Length | None, About("Keep the distances up to this", metavar="LENGTH")]


class ProfileOptions(Walks, Page, total=False):
    pass


class ClosenessOptions(Walks, Page, total=False):
    direction: Annotated[Direction, About("Walks that begin at the vertex, or that end there", "out")]
    normalize: Annotated[bool, About("Divide by the other vertices; reachable edges, by all edges", False)]


class RankingOptions(ClosenessOptions, total=False):
    measure: Annotated[Measure, About("`reach` counts vertices, `reachable_edges` usable edges", "closeness")]
    summary: Annotated[bool, About("Add the mean, the maximum and the sum over all vertices", False)]


class TimelineOptions(ClosenessOptions, total=False):
    window: Annotated[Length | None, About("Each window's length. Default: a tenth of the time")]
    step: Annotated[Length | None, About("From one window's start to the next. Default: `window`")]


class ActivityOptions(Window, total=False):
    bins: Annotated[int, About("The most stretches to cut the time into", 100, least=1, most=MAX_WINDOWS)]


class SpreadOptions(ActivityOptions, Walks, total=False):
    pass


class Reading(TypedDict, total=False):
    """None means "not given": the file decides, or the default holds. `reading.options` checks these."""

    columns: Annotated[
        str | None,
        About(
            "By position, `time,source,target` (`-` skips one), "
            "or by header, `source:from,target:to,time:dep`",
            metavar="ROLES",
        ),
    ]
    directed: Annotated[bool | None, About("Whether a row is one way, or stored in both. Default: one way")]
    transition: Annotated[
        Length | None, About("How long an edge takes, if no column says. Default: 1", metavar="LENGTH")
    ]
    time_unit: Annotated[TimeUnit | None, About("Numeric times count this unit since 1970")]
    timezone: Annotated[
        str | None, About("For dates without a zone, and in answers. Default: UTC", metavar="ZONE")
    ]
    date_format: Annotated[
        str | None, About("`dmy`, `mdy`, `ymd`, or a pattern such as `%d/%m/%Y %H:%M`", metavar="ORDER")
    ]
    date: Annotated[str | None, About("The service day of a GTFS feed. Default: its busiest", metavar="DAY")]
    on_error: Annotated[Literal["fail", "skip"] | None, About("What a bad row does. Default: fail")]
    encoding: Annotated[
        str | None, About("Such as `cp1250` or `shift_jis`. Default: from the bytes", metavar="NAME")
    ]
    delimiter: Annotated[
        str | None, About("A character, or `tab` or `space`. Default: from the text", metavar="MARK")
    ]
    decimal: Annotated[
        Literal[".", ","] | None, About("The decimal mark, where the numbers leave it open", metavar="MARK")
    ]
    member: Annotated[str | None, About("The file of an archive, or the sheet of a workbook", metavar="NAME")]


class Indexing(TypedDict, total=False):
    strategy: Annotated[
        Strategy, About("How vertices are given substreams. All give the same answers", "auto")
    ]
    substreams: Annotated[
        int | None, About("How many. Default: automatic", metavar="COUNT", least=1, most=MAX_SUBSTREAMS)
    ]
    sketch_size: Annotated[int, About("For the `sketch` strategy", 8, "COUNT", 1, MAX_SKETCH_SIZE)]
    seed: Annotated[int, About("For the `sketch` strategy", 0, "NUMBER", 0, MAX_SEED)]


class Uploading(Reading, Indexing, total=False):
    pass
