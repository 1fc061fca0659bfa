"""Flags, made from the library's groups of parameters."""

import inspect
import shlex
import sys
from collections.abc import Callable
from functools import wraps
from typing import IO, Annotated, Any, Literal, is_typeddict

from typer import Option

from substream.parameters.keywords import About, members

Format = Literal["table", "csv", "json"]
AsFormat = Annotated[Format | None, Option(help="[default: table on a terminal, csv in a pipe]")]
Url = Annotated[
    str | None, Option(metavar="URL", help="The service.  [default: SUBSTREAM_URL, or http://127.0.0.1:8000]")
]


_SPELLINGS = {"directed": "--directed/--undirected", "bipartite": "--bipartite/--no-bipartite"}
_NOT_FLAGS = ("offset", "summary")


def source_of(file: str) -> IO[bytes] | str:
    if file == "-" and sys.stdin is None:
        raise OSError("Standard input is closed")
    return sys.stdin.buffer if file == "-" else file


def flag_of(parameter: str) -> str:
    return f"--{parameter.replace('_', '-')}"


def flags_of(parameter: str, value: object) -> str:
    """As it would be typed into a shell."""
    if parameter in _SPELLINGS:
        return _SPELLINGS[parameter].split("/")[value in (False, "false")]
    values = value if isinstance(value, list) else [value]
    return " ".join(f"{flag_of(parameter)} {shlex.quote(str(it))}" for it in values)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees a flag for each member of a parameter that is a group. The command gets those that are set.

    A member is left out where the command has a parameter of that name itself.
    """
    own = inspect.signature(command).parameters
    groups = {
        name: {key: about for key, about in members(it.annotation).items() if key not in (*own, *_NOT_FLAGS)}
        for name, it in own.items()
        if is_typeddict(it.annotation)
    }
    flags: list[inspect.Parameter] = []
    for name, parameter in own.items():
        if name in groups:
            flags += [_flag(*member) for member in groups[name].items()]
        else:
            flags.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @wraps(command)
    def flat(**values: Any) -> None:
        for name, group in groups.items():
            given = {key: values.pop(key) for key in group}
            values[name] = {key: value for key, value in given.items() if value != group[key].default}
        command(**values)

    vars(flat)["__signature__"] = inspect.Signature(flags)
    flat.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return flat


def _flag(name: str, about: About) -> inspect.Parameter:
    kind: Any = list[str] | None if about.repeats else str | None if about.is_text else about.kind
    words, _, default = about.help.replace("`", "").partition(". Default: ")
    words += f".  [default: {default}]" if default else "."
    option = Option(_SPELLINGS.get(name, flag_of(name)), metavar=about.metavar, help=words)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=about.default, annotation=Annotated[kind, option]
    )
