"""The keywords of each question."""

from collections.abc import Sequence
from typing import Annotated, TypedDict

from substream.parameters.keywords import About
from substream.terms import (
    MAX_ROWS,
    MAX_SEED,
    MAX_VERTICES,
    MAX_WINDOWS,
    Direction,
    Id,
    Length,
    Measure,
    Metric,
    Moment,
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
    block: Annotated[
        Id | Sequence[Id] | None,
        About(
            "Answer as if no edge left this vertex, which can still be reached. Repeat it for several",
            metavar="VERTEX",
            most=MAX_VERTICES,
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
    via: Annotated[bool, About("Add the last edge of a best walk, or with `target` the first", False)]


class ProfileOptions(Walks, Page, total=False):
    pass


class ClosenessOptions(PathOptions, Page, total=False):
    floor: Annotated[
        Length | None,
        About(
            "Closeness counts a shorter distance as this one. Default: the least transition, or 1 hop",
            metavar="LENGTH",
        ),
    ]
    max_distance: Annotated[
        Length | None, About("Count only the pairs within this distance", metavar="LENGTH")
    ]
    direction: Annotated[Direction, About("Walks that begin at the vertex, or that end there", "out")]
    normalize: Annotated[bool, About("Divide by the other vertices, by their pairs, or by all edges", False)]


class RankingOptions(ClosenessOptions, total=False):
    measure: Annotated[Measure, About("What to rank by", "closeness")]
    summary: Annotated[bool, About("Add the mean, the maximum and the sum over all vertices", False)]
    samples: Annotated[
        int | None,
        About("Estimate betweenness from this many sources. Default: exact", None, "COUNT", 1, MAX_ROWS),
    ]
    seed: Annotated[int, About("Chooses the sample", 0, "NUMBER", 0, MAX_SEED)]


class TimelineOptions(ClosenessOptions, total=False):
    window: Annotated[Length | None, About("Each window's length. Default: a tenth of the time")]
    step: Annotated[Length | None, About("From one window's start to the next. Default: `window`")]


class ActivityOptions(Window, total=False):
    bins: Annotated[int, About("The most stretches to cut the time into", 100, least=1, most=MAX_WINDOWS)]


class SpreadOptions(ActivityOptions, Walks, total=False):
    pass
