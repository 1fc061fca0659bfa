"""How a group of parameters is declared, and how a function takes one as its keywords. Quick to import."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, wraps
from typing import Any, Literal, TypeVar, cast, get_args, get_origin, get_type_hints

from substream.errors import invalid_parameter

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class About:
    """What `help()`, the OpenAPI file and `--help` say of a parameter."""

    help: str
    default: Any = None
    metavar: str | None = None
    least: int | None = None
    most: int | None = None
    """For a parameter that may be repeated, the most values."""
    kind: Any = None
    """Filled in from the annotation."""

    @property
    def repeats(self) -> bool:
        origins: list[object] = [get_origin(it) for it in get_args(self.kind)]
        return Sequence in origins

    @property
    def is_text(self) -> bool:
        """Outside Python, ids, times and durations are all written as text."""
        return str in get_args(self.kind)

    def checked(self, name: str, value: Any) -> Any:
        """For a choice, or a whole number with bounds."""
        if get_origin(self.kind) is Literal:
            if value in get_args(self.kind):
                return value
            remedy = f"Give one of {', '.join(get_args(self.kind))}."
        elif value is self.default or (hasattr(value, "__index__") and self.least <= value <= self.most):
            return value if value is None else int(value)
        else:
            remedy = f"Give a whole number from {self.least} to {self.most}."
        raise invalid_parameter(name, f"`{name}` is {value!r}. {remedy}")


@cache
def members(group: type) -> dict[str, About]:
    """Of a `TypedDict` whose fields are `Annotated[type, About(...)]`."""
    fields = get_type_hints(group, include_extras=True).items()
    return {name: replace(get_args(it)[1], kind=get_args(it)[0]) for name, it in fields}


def defaults_of(group: type) -> dict[str, Any]:
    return {name: about.default for name, about in members(group).items()}


def spelled_out(function: Function) -> Function:
    """Show the members of `**name: Unpack[Group]` in the function's signature and its help."""
    signature, declared = inspect.signature(function), members(_group_of(function))
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=it.default, annotation=it.kind)
        for name, it in declared.items()
    ]
    own = list(signature.parameters.values())[:-1]
    vars(function)["__signature__"] = signature.replace(parameters=own + keywords)
    lines = (f"{name}: {about.help}." for name, about in declared.items())
    function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", *lines])
    return function


def completer(function: Callable[..., Any]) -> Callable[[Mapping[str, Any]], Any]:
    """What gives keywords for the function every member, and refuses unknown ones and unknown choices."""
    group = _group_of(function)
    defaults, known = defaults_of(group), {*inspect.signature(function).parameters}
    choices = {name: about for name, about in members(group).items() if get_origin(about.kind) is Literal}

    def complete(named: Mapping[str, Any]) -> dict[str, Any]:
        for name, value in named.items():
            if name not in known:
                raise TypeError(f"{function.__qualname__}() got an unexpected keyword argument {name!r}")
            if name in choices:
                choices[name].checked(name, value)
        return {**defaults, **named}

    return complete


def with_defaults(function: Function) -> Function:
    """As `spelled_out`. The function's keywords also go through its `completer`."""
    complete = completer(spelled_out(function))

    @wraps(function)
    def checked(*given: Any, **named: Any) -> Any:
        return function(*given, **complete(named))

    return cast(Function, checked)


def _group_of(function: Callable[..., Any]) -> type:
    *_, rest = (kind for name, kind in function.__annotations__.items() if name != "return")
    return cast(type, get_args(rest)[0])
