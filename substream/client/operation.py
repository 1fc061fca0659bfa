"""Turns a generator of steps into a plain method or a coroutine method, as its class demands."""

from collections.abc import Callable, Coroutine
from functools import wraps
from types import MethodType
from typing import Any, Concatenate, Generic, ParamSpec, overload

from substream.client.calls import Outcome, Steps
from substream.client.connection import AsyncConnection, Connection

Arguments = ParamSpec("Arguments")


class Blocking:
    _connection: Connection


class Awaiting:
    _connection: AsyncConnection


class operation(Generic[Arguments, Outcome]):
    """A decorator. Type checkers see the generator's parameters, and its outcome or a coroutine of it."""

    def __init__(self, steps: Callable[Concatenate[Any, Arguments], Steps[Outcome]]) -> None:
        @wraps(steps)
        def blocking(owner: Blocking, /, *given: Arguments.args, **named: Arguments.kwargs) -> Outcome:
            return owner._connection.run(steps(owner, *given, **named))

        @wraps(steps)
        async def awaiting(owner: Awaiting, /, *given: Arguments.args, **named: Arguments.kwargs) -> Outcome:
            return await owner._connection.run(steps(owner, *given, **named))

        self._blocking, self._awaiting = blocking, awaiting

    @overload
    def __get__(self, owner: Blocking, kind: type) -> Callable[Arguments, Outcome]: ...
    @overload
    def __get__(self, owner: Awaiting, kind: type) -> Callable[Arguments, Coroutine[Any, Any, Outcome]]: ...
    @overload
    def __get__(self, owner: None, kind: type) -> Callable[..., Any]: ...
    def __get__(self, owner: object, kind: type) -> Any:
        method = self._awaiting if issubclass(kind, Awaiting) else self._blocking
        return method if owner is None else MethodType(method, owner)
