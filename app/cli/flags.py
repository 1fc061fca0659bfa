"""The flags that several commands share. They have the names of the API's parameters."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from typing import IO, Annotated, Any, Literal

from typer import Option

Format = Literal["table", "csv", "json"]
AsFormat = Annotated[Format | None, Option(help="[default: table on a terminal, csv in a pipe]")]
Url = Annotated[
    str | None, Option(metavar="URL", help="The service.  [default: SUBSTREAM_URL, or http://127.0.0.1:8000]")
]


@dataclass(frozen=True)
class Walks:
    start: Annotated[str | None, Option(metavar="TIME", help="Use only edges that depart from then on.")] = (
        None
    )
    end: Annotated[str | None, Option(metavar="TIME", help="Use only edges that arrive by then.")] = None
    max_wait: Annotated[
        str | None, Option(metavar="LENGTH", help="The longest wait at a vertex, such as 600 or 10m.")
    ] = None


@dataclass(frozen=True)
class Reading:
    columns: Annotated[
        str | None,
        Option(metavar="ROLES", help="Such as time,source,target or source:from,target:to,time:dep."),
    ] = None
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="Whether a row is one way.  [default: directed]")
    ] = None
    transition: Annotated[
        str | None, Option(metavar="LENGTH", help="How long an edge takes, if no column says.  [default: 1]")
    ] = None
    time_unit: Annotated[
        Literal["s", "ms", "us", "ns"] | None, Option(help="Numeric times count this unit since 1970.")
    ] = None
    timezone: Annotated[str | None, Option(metavar="ZONE", help="For dates without one.  [default: UTC]")] = (
        None
    )
    date_format: Annotated[
        str | None, Option(metavar="ORDER", help="dmy, mdy, ymd, or a pattern such as '%d/%m/%Y %H:%M'.")
    ] = None
    date: Annotated[
        str | None, Option(metavar="DAY", help="The service day of a GTFS feed.  [default: its busiest]")
    ] = None
    on_error: Annotated[Literal["fail", "skip"] | None, Option(help="For a bad row.  [default: fail]")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1250 or shift_jis.")] = None
    delimiter: Annotated[str | None, Option(metavar="MARK", help="A character, or tab or space.")] = None
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark: a point or a comma.")] = (
        None
    )
    member: Annotated[
        str | None, Option(metavar="NAME", help="The file of an archive, or the sheet of a workbook.")
    ] = None


def given(group: Walks | Reading) -> dict[str, Any]:
    return {name: value for name, value in vars(group).items() if value is not None}


def source_of(file: str) -> IO[bytes] | str:
    if file == "-" and sys.stdin is None:
        raise OSError("Standard input is closed")
    return sys.stdin.buffer if file == "-" else file


def flag_of(parameter: str) -> str:
    return f"--{parameter.replace('_', '-')}"


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees a flag for each field of a parameter that is a dataclass. The command gets the dataclass."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: it.annotation for name, it in own.items() if is_dataclass(it.annotation)}
    flags: list[inspect.Parameter] = []
    for name, parameter in own.items():
        members = inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]
        flags += [member.replace(kind=member.KEYWORD_ONLY) for member in members]

    @wraps(command)
    def flat(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    vars(flat)["__signature__"] = inspect.Signature(flags)
    flat.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return flat
