"""The keywords of an upload: how its file is read, and how its index is built."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict

from substream.parameters.keywords import About
from substream.terms import (
    MAX_SEED,
    MAX_SKETCH_SIZE,
    MAX_SUBSTREAMS,
    Length,
    Strategy,
    TimeUnit,
)

MAX_CONDITIONS, MAX_DAYS, MAX_WALK = 100, 366, 100_000
TransitionUnit = Literal["ms", "s", "m", "h", "d"]


class Reading(TypedDict, total=False):
    """None means "not given": the file decides, or the default holds. `reading.options` checks these."""

    columns: Annotated[
        str | list[Any] | Mapping[Any, Any] | None,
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
        str | None,
        About(
            "`dmy`, `mdy`, `ymd`, `serial` for a spreadsheet's day numbers, or such as `%d/%m/%Y %H:%M`",
            metavar="ORDER",
        ),
    ]
    date: Annotated[str | None, About("The service day of a GTFS feed. Default: its busiest", metavar="DAY")]
    days: Annotated[
        int | None, About("How many service days, from `date` on. Default: 1", None, "COUNT", 1, MAX_DAYS)
    ]
    walk: Annotated[
        float | None,
        About("Read a feed as journeys, with footpaths up to this long", None, "METRES", 0, MAX_WALK),
    ]
    walk_speed: Annotated[float | None, About("In metres a second. Default: 1.2", metavar="SPEED")]
    change_time: Annotated[
        Length | None,
        About("Read a feed as journeys, with at least this time between two vehicles", metavar="LENGTH"),
    ]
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
    member: Annotated[
        str | None,
        About("The file of an archive, several as in `*.txt`, or the sheet of a workbook", metavar="NAME"),
    ]
    every: Annotated[
        Length | None,
        About("A row is a contact that gives an edge this often, up to its `until`", metavar="LENGTH"),
    ]
    bipartite: Annotated[
        bool | None, About("Sources and targets are different kinds, and each id gets its column's name")
    ]
    split: Annotated[
        str | None, About("A character at which a target cell parts into several targets", metavar="MARK")
    ]
    missing: Annotated[
        str | None,
        About("Ids that mean not known, with commas between. Their rows are left out", metavar="IDS"),
    ]
    where: Annotated[
        str | Sequence[str] | None,
        About(
            "Keep the rows with this text in this column. If repeated, one value of each column must match",
            metavar="COLUMN:VALUE",
            most=MAX_CONDITIONS,
        ),
    ]
    transition_unit: Annotated[
        TransitionUnit | None, About("What a transition column counts. Default: the unit of the times")
    ]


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
